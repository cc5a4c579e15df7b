//! Earbeam as VST3 and CLAP hosts see it.

use std::sync::{Arc, Mutex};

use earbeam_dsp::Format;
use earbeam_files::config::Config;
use earbeam_tracker::host::Timeline;
use nice_plug::prelude::*;

use crate::editor::window::Window;
use crate::guard::{contained, lock};
use crate::instance::Instance;
use crate::processor::Processor;
use crate::state;

/// The processor for the plugin that the framework is about to make.
static NEXT: Mutex<Option<Processor>> = Mutex::new(None);

/// The plugin.
pub(crate) struct Earbeam(Processor);

impl Earbeam {
    /// Makes one of the framework's wrappers, and gives the instance inside it too. The framework makes its
    /// plugin with `Default` and never shows it again, so the processor is laid ready beforehand.
    pub(crate) fn wrapped<Wrapper>(make: impl FnOnce() -> Wrapper) -> (Wrapper, Arc<Instance>) {
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        let _turn = lock(&ONE_AT_A_TIME);
        let processor = Processor::new(Config::of_user());
        let instance = processor.instance().clone();
        *lock(&NEXT) = Some(processor);
        (make(), instance)
    }
}

impl Default for Earbeam {
    fn default() -> Self {
        Self(lock(&NEXT).take().unwrap_or_else(|| Processor::new(Config::of_user())))
    }
}

const fn layout(name: &'static str, inputs: u32, outputs: u32) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        names: PortNames { layout: Some(name), ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Earbeam {
    const NAME: &'static str = "Earbeam";
    const VENDOR: &'static str = "Earbeam";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");

    /// The first is the default. CLAP hosts keep a layout by its place, so the list grows only at its end.
    /// Surround has as many outputs as inputs because the framework loses any inputs beyond its outputs.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        layout("Stereo", 2, 2),
        layout("Mono to stereo", 1, 2),
        layout("5.1", 6, 6),
        layout("7.1", 8, 8),
        layout("7.1.4", 12, 12),
        layout("7.1.2", 10, 10),
        layout("3.0", 3, 3),
        layout("Quad", 4, 4),
        layout("5.0", 5, 5),
        layout("6.1", 7, 7),
        layout("Stereo to 4 loudspeakers", 2, 4),
        layout("Stereo to 6 loudspeakers", 2, 6),
        layout("Stereo to 8 loudspeakers", 2, 8),
        layout("Mono", 1, 1),
        layout("Stereo to 3 loudspeakers", 2, 3),
        layout("Stereo to 5 loudspeakers", 2, 5),
        layout("Stereo to 10 loudspeakers", 2, 10),
        layout("Stereo to 12 loudspeakers", 2, 12),
        layout("Stereo to 16 loudspeakers", 2, 16),
        layout("Ambisonics, order 2", 9, 9),
        layout("Ambisonics, order 3", 16, 16),
        layout("Ambisonics, order 4", 25, 25),
        layout("Ambisonics, order 5", 36, 36),
        layout("Ambisonics, order 6", 49, 49),
        layout("Ambisonics, order 7", 64, 64),
    ];

    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    type Editor = Window;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.0.instance().clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window> {
        Some(Window::new(self.0.instance().clone(), None))
    }

    fn filter_state(state: &mut PluginState) {
        state::tidy(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let count = |channels: Option<NonZeroU32>| channels.map_or(0, |count| count.get() as usize);
        let (inputs, outputs) = (count(layout.main_input_channels), count(layout.main_output_channels));
        let rate = config.sample_rate.round() as u32;
        let named = lock(&self.0.instance().channel_directions).clone().filter(|named| named.len() == inputs);
        let format =
            named.map_or_else(|| Format::likely(rate, inputs), |named| Format::with_directions(rate, named));
        let latency = contained(|| match format {
            Ok(format) => self.0.activate(format, outputs),
            // A host drops a plugin that refuses, and the track falls silent or loses its settings.
            Err(error) => {
                let notice = format!("Earbeam passes the sound through untouched: {error}.");
                nice_warn!("{notice}");
                self.0.pass_through(inputs, notice);
                0
            }
        });
        latency.map(|latency| context.set_latency_samples(latency as u32)).is_some()
    }

    fn reset(&mut self) {
        self.0.reset();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let transport = context.transport();
        let timeline = match transport.pos_samples() {
            Some(frame) if transport.playing => Timeline::Playing(frame),
            Some(_) => Timeline::Stopped,
            None => Timeline::Absent,
        };
        let Some(timing) = self.0.process(buffer.as_slice(), timeline) else { return ProcessStatus::Normal };
        // The framework tells the host only of a change, which a filter file's delay can make.
        context.set_latency_samples(timing.latency as u32);
        timing.tail.map_or(ProcessStatus::KeepAlive, |frames| ProcessStatus::Tail(frames as u32))
    }
}

impl ClapPlugin for Earbeam {
    const CLAP_ID: &'static str = "org.earbeam.earbeam";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("3-D sound from two loudspeakers, with head tracking");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Mixing,
        ClapFeature::Stereo,
        ClapFeature::Mono,
        ClapFeature::Surround,
    ];
}

impl Vst3Plugin for Earbeam {
    const VST3_CLASS_ID: [u8; 16] = *b"EarbeamTransaur1";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Spatial];
}
