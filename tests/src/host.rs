//! A small CLAP host for the built plugin.

use std::ffi::CString;
use std::sync::OnceLock;

use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
#[cfg(any(target_os = "linux", windows))]
use clack_extensions::gui::Window;
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_host::events::event_types::{ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::prelude::*;
use clack_host::process::PluginAudioProcessor;
use clack_host::utils::SecondsTime;

use crate::signal::Audio;
use crate::{RATE, built};

/// The longest block that the plugin is told to expect.
pub const MAX_BLOCK: usize = 8_192;

/// A parameter as a host sees it.
#[derive(Clone, Debug)]
pub struct Parameter {
    /// What projects hold.
    pub id: ClapId,
    /// What users see.
    pub name: String,
    /// Its greatest value. The least is 0.
    pub max: f64,
    /// The value of a new instance.
    pub default: f64,
    /// Whether it may have a lane.
    pub is_automatable: bool,
}

impl Parameter {
    /// A change to `value` at a frame.
    pub fn change(&self, frame: usize, value: f64) -> ParamValueEvent {
        ParamValueEvent::new(frame as u32, self.id, Pckn::match_all(), value)
    }
}

/// One instance of the plugin.
pub struct Plugin {
    processor: Option<PluginAudioProcessor<()>>,
    instance: PluginInstance<()>,
    params: PluginParams,
    ports: [AudioPorts; 2],
    replies: EventBuffer,
    /// Every parameter, in the plugin's order.
    pub parameters: Vec<Parameter>,
    /// The frame at which the transport is playing. With none, blocks have no transport.
    pub playing_at: Option<usize>,
}

impl Plugin {
    /// An instance that is not active, with parameters as typed. Tracking is off unless they turn it on, so
    /// that no test opens a port that is not its own.
    pub fn new(typed: &[(&str, &str)]) -> Self {
        static ENTRY: OnceLock<PluginEntry> = OnceLock::new();
        // SAFETY: the library is this workspace's own plugin.
        let entry =
            ENTRY.get_or_init(|| unsafe { PluginEntry::load(built("bundled/Earbeam.clap")) }.unwrap());
        let host = HostInfo::new("Earbeam's tests", "Earbeam", "", "1").unwrap();
        let mut instance = PluginInstance::new(|_| (), |_| (), entry, c"org.earbeam.earbeam", &host).unwrap();
        let handle = instance.plugin_handle();
        let params: PluginParams = handle.get_extension().unwrap();
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&handle, index, &mut buffer).unwrap();
            assert_eq!(info.min_value, 0.0);
            let name = String::from_utf8_lossy(info.name).into();
            let is_automatable = info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE);
            Parameter { id: info.id, name, max: info.max_value, default: info.default_value, is_automatable }
        };
        let parameters = (0..params.count(&handle)).map(describe).collect();
        let ports = [(); 2].map(|()| AudioPorts::with_capacity(16, 1));
        let mut plugin = Self {
            processor: None,
            instance,
            params,
            ports,
            replies: EventBuffer::with_capacity(64),
            parameters,
            playing_at: None,
        };
        plugin.set(&[("Tracking", "Off")]);
        plugin.set(typed);
        plugin
    }

    /// A stereo instance that is ready to play.
    pub fn playing(typed: &[(&str, &str)]) -> Self {
        let mut plugin = Self::new(typed);
        assert!(plugin.activate(RATE as f64));
        plugin
    }

    /// The same, listening for a tracker on `port`.
    pub fn listening(port: u16, typed: &[(&str, &str)]) -> Self {
        Self::playing(&[&[("OSC Port", port.to_string().as_str()), ("Tracking", "On")], typed].concat())
    }

    /// Whether the plugin agreed. One that is active is deactivated first.
    pub fn activate(&mut self, sample_rate: f64) -> bool {
        self.deactivate();
        let configuration =
            PluginAudioConfiguration { sample_rate, min_frames_count: 1, max_frames_count: MAX_BLOCK as u32 };
        self.processor = self.instance.activate(|_, _| (), configuration).ok().map(Into::into);
        self.processor.is_some()
    }

    /// Does nothing unless it is active.
    pub fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.into_stopped());
        }
    }

    /// The audio thread's side, for starting, stopping and resetting.
    pub fn processor(&mut self) -> &mut PluginAudioProcessor<()> {
        self.processor.as_mut().expect("an active plugin")
    }

    /// The parameter with this name.
    pub fn parameter(&self, name: &str) -> Parameter {
        self.parameters.iter().find(|each| each.name == name).unwrap_or_else(|| panic!("no {name}")).clone()
    }

    /// A parameter's present value.
    pub fn value(&mut self, parameter: &Parameter) -> f64 {
        self.params.get_value(&self.instance.plugin_handle(), parameter.id).unwrap()
    }

    /// How a value is shown.
    pub fn text_of(&mut self, parameter: &Parameter, value: f64) -> String {
        let mut buffer = [0; 256];
        let text =
            self.params.value_to_text(&self.instance.plugin_handle(), parameter.id, value, &mut buffer);
        String::from_utf8(text.unwrap().to_vec()).unwrap()
    }

    /// What typed text means, if anything.
    pub fn value_of(&mut self, parameter: &Parameter, text: &str) -> Option<f64> {
        self.params.text_to_value(&self.instance.plugin_handle(), parameter.id, &CString::new(text).unwrap())
    }

    /// A change at a frame to what is typed.
    pub fn typed(&mut self, frame: usize, name: &str, text: &str) -> ParamValueEvent {
        let parameter = self.parameter(name);
        parameter
            .change(frame, self.value_of(&parameter, text).unwrap_or_else(|| panic!("{name} refuses {text}")))
    }

    /// Changes parameters between blocks.
    pub fn set(&mut self, typed: &[(&str, &str)]) {
        let changes: Vec<_> = typed.iter().map(|(name, text)| self.typed(0, name, text)).collect();
        self.flush(&changes);
    }

    /// Sends changes without any audio.
    pub fn flush(&mut self, changes: &[ParamValueEvent]) {
        let (changes, mut replies) = (InputEvents::from_buffer(&changes), self.replies.as_output());
        match &mut self.processor {
            Some(processor) => {
                self.params.flush_active(&mut processor.plugin_handle(), &changes, &mut replies)
            }
            None => {
                let mut handle = self.instance.inactive_plugin_handle().unwrap();
                self.params.flush(&mut handle, &changes, &mut replies)
            }
        }
    }

    /// The state that a project keeps.
    pub fn save(&mut self) -> Vec<u8> {
        let (handle, mut state) = (self.instance.plugin_handle(), Vec::new());
        handle.get_extension::<PluginState>().unwrap().save(&handle, &mut state).unwrap();
        state
    }

    /// Whether the plugin took the state.
    pub fn load(&mut self, mut state: &[u8]) -> bool {
        let handle = self.instance.plugin_handle();
        handle.get_extension::<PluginState>().unwrap().load(&handle, &mut state).is_ok()
    }

    /// Whether the plugin describes a parameter at this place.
    pub fn has_parameter_at(&mut self, index: usize) -> bool {
        self.params
            .get_info(&self.instance.plugin_handle(), index as u32, &mut ParamInfoBuffer::new())
            .is_some()
    }

    /// Tells the plugin whether a bounce is under way.
    pub fn set_offline(&mut self, is_offline: bool) {
        let handle = self.instance.plugin_handle();
        let mode = if is_offline { RenderMode::Offline } else { RenderMode::Realtime };
        handle.get_extension::<PluginRender>().unwrap().set(&handle, mode).unwrap();
    }

    /// The reported latency, in frames.
    pub fn latency(&mut self) -> usize {
        let handle = self.instance.plugin_handle();
        handle.get_extension::<PluginLatency>().unwrap().get(&handle) as usize
    }

    /// The numbers of inputs and outputs of each layout, in the plugin's order.
    pub fn layouts(&mut self) -> Vec<(usize, usize)> {
        let handle = self.instance.plugin_handle();
        let layouts: PluginAudioPortsConfig = handle.get_extension().unwrap();
        let describe = |index| {
            let mut buffer = AudioPortsConfigBuffer::new();
            let layout = layouts.get(&handle, index, &mut buffer).unwrap();
            assert_eq!(layout.id.get(), index);
            let [input, output] = [layout.main_input, layout.main_output].map(Option::unwrap);
            (input.channel_count as usize, output.channel_count as usize)
        };
        (0..layouts.count(&handle)).map(describe).collect()
    }

    /// Deactivates the plugin and chooses a layout.
    pub fn select(&mut self, layout: (usize, usize)) {
        self.deactivate();
        let index = self.layouts().iter().position(|each| *each == layout).expect("such a layout");
        let handle = self.instance.plugin_handle();
        let layouts: PluginAudioPortsConfig = handle.get_extension().unwrap();
        layouts.select(&handle, ClapId::new(index as u32)).unwrap();
    }

    /// One block, which the host does without allocating. The frames of `changes` count from its start.
    pub fn process(&mut self, input: &mut [Vec<f32>], output: &mut [Vec<f32>], changes: &[ParamValueEvent]) {
        let transport = self.playing_at.map(playing_transport);
        self.playing_at = self.playing_at.map(|frame| frame + input[0].len());
        let [inputs, outputs] = &mut self.ports;
        let channels = AudioPortBufferType::f32_input_only(input.iter_mut().map(InputChannel::variable));
        let inputs = inputs.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
        let channels = AudioPortBufferType::f32_output_only(output.iter_mut().map(Vec::as_mut_slice));
        let mut outputs = outputs.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        self.replies.clear();
        let processor =
            self.processor.as_mut().expect("an active plugin").ensure_processing_started().unwrap();
        let changes = InputEvents::from_buffer(&changes);
        processor
            .process(&inputs, &mut outputs, &changes, &mut self.replies.as_output(), None, transport.as_ref())
            .unwrap();
    }

    /// Plays on from where the plugin is. The latency is left in.
    pub fn play(&mut self, input: &Audio) -> Audio {
        self.play_in_blocks(input, &[], |_| 512)
    }

    /// Plays with a lane of `changes`. `block` is given each block's first frame, and says how long it is.
    pub fn play_in_blocks(
        &mut self,
        input: &Audio,
        changes: &[ParamValueEvent],
        mut block: impl FnMut(usize) -> usize,
    ) -> Audio {
        let (handle, mut buffer) = (self.instance.plugin_handle(), AudioPortInfoBuffer::new());
        let port =
            handle.get_extension::<PluginAudioPorts>().unwrap().get(&handle, 0, false, &mut buffer).unwrap();
        let (mut played, mut start) = (vec![Vec::new(); port.channel_count as usize], 0);
        while start < input[0].len() {
            let span = start..(start + block(start)).min(input[0].len());
            let due = changes.iter().filter(|change| span.contains(&(change.time() as usize)));
            let due: Vec<_> = due.map(|change| change.with_time(change.time() - start as u32)).collect();
            let mut piece: Audio = input.iter().map(|channel| channel[span.clone()].to_vec()).collect();
            // A host's output buffers hold whatever was there before.
            let mut output = vec![vec![f32::NAN; span.len()]; played.len()];
            self.process(&mut piece, &mut output, &due);
            for (channel, block) in played.iter_mut().zip(output) {
                channel.extend(block);
            }
            start = span.end;
        }
        played
    }

    /// Plays from a reset.
    pub fn bounce(&mut self, input: &Audio) -> Audio {
        self.processor().reset();
        self.play(input)
    }
}

/// The editor.
impl Plugin {
    fn gui(&mut self) -> (PluginGui, PluginMainThreadHandle<'_>) {
        let handle = self.instance.plugin_handle();
        (handle.get_extension().unwrap(), handle)
    }

    /// Makes an editor, which is not shown yet.
    pub fn create_editor(&mut self) {
        let (gui, handle) = self.gui();
        let api_type = GuiApiType::default_for_current_platform().unwrap();
        gui.create(&handle, GuiConfiguration { api_type, is_floating: false }).unwrap();
    }

    /// Puts the editor into a window that outlives it.
    #[cfg(windows)]
    pub fn embed_editor(&mut self, parent: &crate::win32::Frame) {
        let (gui, handle) = self.gui();
        // SAFETY: the frame's handle is that of a window.
        unsafe { gui.set_parent(&handle, Window::from_win32_hwnd(parent.handle())) }.unwrap();
    }

    /// Puts the editor into a window that outlives it.
    #[cfg(target_os = "linux")]
    pub fn embed_editor(&mut self, parent: u32) {
        let (gui, handle) = self.gui();
        // SAFETY: an X11 window is a number, which the server checks.
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(parent.into())) }.unwrap();
    }

    /// Shows the editor, or hides it.
    pub fn show_editor(&mut self, is_shown: bool) {
        let (gui, handle) = self.gui();
        if is_shown { gui.show(&handle) } else { gui.hide(&handle) }.unwrap();
    }

    /// The editor's width and height, in pixels.
    pub fn editor_size(&mut self) -> (u32, u32) {
        let (gui, handle) = self.gui();
        gui.get_size(&handle).map(|size| (size.width, size.height)).unwrap()
    }

    /// Gives the editor a new size, as a user does by its edge.
    pub fn resize_editor(&mut self, width: u32, height: u32) {
        let (gui, handle) = self.gui();
        gui.set_size(&handle, GuiSize { width, height }).unwrap();
    }

    /// Closes the editor.
    pub fn destroy_editor(&mut self) {
        let (gui, handle) = self.gui();
        gui.destroy(&handle);
    }
}

fn playing_transport(frame: usize) -> TransportEvent {
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::IS_PLAYING | TransportFlags::HAS_SECONDS_TIMELINE,
        song_pos_seconds: SecondsTime::from_float(frame as f64 / RATE as f64),
        // SAFETY: the other fields are plain numbers, which the flags say to ignore.
        ..unsafe { std::mem::zeroed() }
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.deactivate();
    }
}

/// A saved state with its JSON changed.
pub fn edited(state: &[u8], edit: impl FnOnce(&mut serde_json::Value)) -> Vec<u8> {
    // In CLAP, the JSON follows its length.
    let mut json = serde_json::from_slice(&state[8..]).unwrap();
    edit(&mut json);
    let json = json.to_string();
    [&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()
}
