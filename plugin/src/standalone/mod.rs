//! What `earbeam-app` needs of the plugin: its processor and its editor, with no DAW. Nothing here is promised
//! to any other program.

mod host;

use std::error::Error;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use earbeam_dsp::{Format, Layout, Loudspeakers, Pose, Setting, Settings};
use earbeam_files::config::Config;
use earbeam_files::scene::View;
use earbeam_files::{Preset, layout};
use earbeam_tracker::host::{State, Timeline};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::{Editor, EditorHandle};
pub use nice_plug::prelude::PluginState;

use crate::assets::Role;
pub use crate::assets::file_name;
pub use crate::editor::browser::{Browser, Outcome};
pub use crate::editor::extension::{Extension, Fitting};
use crate::editor::window::Window;
pub use crate::flag::Flag;
pub use crate::guard::lock;
use crate::instance::Instance;
use crate::processor::Processor;
use crate::state;

/// The editor's colours and type.
pub mod theme {
    pub use crate::editor::theme::{ERROR, LISTENER, RAISED, SOURCE, TEXT, WARNING, install, strong};
}

/// The editor's controls.
pub mod widgets {
    pub use crate::editor::widgets::{callout, filled, heading, list, note, row, segments, tinted};
}

/// The audio thread's side of an Earbeam.
pub struct Player(Processor);

impl Player {
    pub fn new(user: Config) -> Self {
        let processor = Processor::new(user);
        processor.instance().is_standalone.set(true);
        Self(processor)
    }

    pub fn controls(&self) -> Controls {
        Controls(self.0.instance().clone())
    }

    /// Gets ready to play, for a master's field if it has a view. Not for the audio thread.
    pub fn activate(&mut self, format: Format, outputs: usize, master: Option<Arc<View>>) {
        *lock(&self.0.instance().master) = master;
        self.0.activate(format, outputs);
    }

    /// The settings that played last, as the tracker had moved them.
    pub fn heard(&self) -> Settings {
        self.0.heard()
    }

    /// Processes a block in place, with `orbit` degrees added to the azimuth.
    pub fn process(&mut self, channels: &mut [&mut [f32]], orbit: f32) {
        self.0.instance().orbit.store(orbit, Relaxed);
        self.0.process(channels, Timeline::Absent);
    }
}

/// Every other thread's side. Clones are the same Earbeam.
#[derive(Clone)]
pub struct Controls(Arc<Instance>);

impl Controls {
    pub fn config(&self) -> &Config {
        &self.0.config
    }

    pub fn settings(&self) -> Settings {
        self.0.params.settings()
    }

    /// The output channels that the layout needs.
    pub fn channels(&self) -> usize {
        self.settings().loudspeakers(self.0.assets.slots().layout.as_ref()).channels()
    }

    /// The loudspeakers that play on so many outputs.
    pub fn loudspeakers(&self, outputs: usize) -> Loudspeakers {
        let mut settings = self.settings();
        if self.channels() > outputs {
            settings.layout = Layout::Pair;
        }
        settings.loudspeakers(self.0.assets.slots().layout.as_ref())
    }

    /// Where the head is taken to be, and whether a tracker sees it there now.
    pub fn pose(&self) -> (Pose, bool) {
        let (mut settings, status) = (self.settings(), self.0.tracker.status());
        status.apply(&mut settings);
        (settings.pose(), status.pose.is_some() && matches!(status.state, State::Receiving { .. }))
    }

    pub fn set(&self, setting: Setting, plain: f32) {
        self.0.params.store(setting, plain);
    }

    /// What a DAW would keep.
    pub fn state(&self) -> PluginState {
        state::of(&self.0)
    }

    pub fn restore(&self, saved: &PluginState) {
        state::load(&self.0, saved);
    }

    /// The most that the limiter has taken off since the last call.
    pub fn take_reduction_db(&self) -> f32 {
        self.0.meters.limiter.take_reduction_db()
    }

    /// Takes a preset's settings, and waits for its files.
    pub fn apply(&self, preset: &Preset) -> Result<(), String> {
        let assets = &self.0.assets;
        if let Some(path) = preset.path(Setting::Layout) {
            assets.set_layout(Some(layout::load(path).map_err(|error| error.to_string())?));
        }
        for (setting, plain) in preset.values() {
            self.set(setting, plain);
        }
        if preset.holds(Setting::Layout)
            && self.settings().layout == Layout::File
            && assets.slots().layout.is_none()
        {
            return Err("layout: no file is named; give its path, as in --set layout=FILE".into());
        }
        for role in Role::ALL {
            if let Some(path) = role.named_by(preset) {
                assets.choose(role, path);
                assets.wait();
                assets.slots().get(role).cause.clone().map_or(Ok(()), Err)?;
            }
            let is_switched_on =
                role.switch().is_some_and(|switch| preset.values().any(|value| value == switch));
            if is_switched_on && assets.slots().get(role).path.is_none() {
                let name = role.setting().spec().name;
                return Err(format!("{name}: no file is named; give its path, as in --set {name}=FILE"));
            }
        }
        Ok(())
    }

    /// Opens the editor, and gives what runs it until it is closed.
    ///
    /// # Safety
    ///
    /// The process must have no other window.
    pub unsafe fn open_window(
        &self,
        extension: Arc<dyn Extension>,
    ) -> Result<impl FnOnce() -> Result<(), String>, Box<dyn Error>> {
        // SAFETY: the caller vouches for it.
        unsafe { nice_plug_egui::baseview::assume_standalone_in_process() };
        let host = GuiContext::new(Arc::new(host::Host(self.0.clone())));
        let opened = Window::new(self.0.clone(), Some(extension)).spawn(None, false, None, host, None)?;
        Ok(move || {
            let outcome = <Window as Editor>::Handle::run_until_closed(opened.window);
            drop(opened.handle);
            outcome.map_err(|cause| cause.to_string())
        })
    }
}
