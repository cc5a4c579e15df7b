//! What the window and the supervisor share: the user's requests one way, and how things stand the other.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use earbeam_plugin::standalone::{Flag, lock};

use crate::backend::{Device, StreamInfo};
use crate::options::Audio;
use crate::player::{Cue, Transport};
use crate::source::Source;

/// What the user wants to hear, and where.
#[derive(Clone)]
pub(super) struct Request {
    pub audio: Audio,
    /// The same without this run's flags, which is what is saved.
    pub remembered: Audio,
    pub source: Source,
}

impl Request {
    /// Takes a choice made in the window. Only what it changes is remembered, since flags hold for one run.
    pub(super) fn choose(&mut self, chosen: Audio) {
        fn remember<T: Clone + PartialEq>(remembered: &mut T, before: &T, chosen: &T) {
            if chosen != before {
                *remembered = chosen.clone();
            }
        }
        let Audio { backend, output_device, input_device, rate, buffer, inputs, outputs } =
            &mut self.remembered;
        remember(backend, &self.audio.backend, &chosen.backend);
        remember(output_device, &self.audio.output_device, &chosen.output_device);
        remember(input_device, &self.audio.input_device, &chosen.input_device);
        remember(rate, &self.audio.rate, &chosen.rate);
        remember(buffer, &self.audio.buffer, &chosen.buffer);
        remember(inputs, &self.audio.inputs, &chosen.inputs);
        remember(outputs, &self.audio.outputs, &chosen.outputs);
        self.audio = chosen;
    }
}

/// How things stand.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Report {
    /// None while there is a problem with the device.
    pub stream: Option<StreamInfo>,
    pub device_problem: Option<String>,
    pub file_problem: Option<String>,
    pub save_problem: Option<String>,
    /// Why the computer's sound does not come to Earbeam.
    pub advice: Option<String>,
    pub devices: Vec<Device>,
}

pub(super) struct Shared {
    pub request: Mutex<Request>,
    pub report: Mutex<Report>,
    pub wants_devices: Flag,
    /// Where the user wants to go in the files, and those that play.
    pub cue: Mutex<Option<Cue>>,
    pub transport: Mutex<Option<Arc<Transport>>>,
    pub is_closing: Arc<AtomicBool>,
    /// The window, once it has drawn.
    pub window: Mutex<Option<egui::Context>>,
}

impl Shared {
    pub(super) fn new(request: Request, is_closing: Arc<AtomicBool>) -> Arc<Self> {
        Arc::new(Self {
            request: Mutex::new(request),
            report: Mutex::default(),
            wants_devices: Flag::default(),
            cue: Mutex::default(),
            transport: Mutex::default(),
            is_closing,
            window: Mutex::default(),
        })
    }

    pub(super) fn repaint(&self) {
        if let Some(window) = &*lock(&self.window) {
            window.request_repaint();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Backend;

    #[test]
    fn a_change_in_the_window_is_remembered_without_the_flags_of_this_run() {
        let flags = Audio {
            backend: Backend::System,
            input_device: Some("microphone".into()),
            rate: 8_000,
            ..Audio::default()
        };
        let mut request =
            Request { audio: flags.clone(), remembered: Audio::default(), source: Source::Input };
        request.choose(Audio { buffer: 1_024, ..flags.clone() });
        assert_eq!(request.audio, Audio { buffer: 1_024, ..flags });
        assert_eq!(request.remembered, Audio { buffer: 1_024, ..Audio::default() });
    }
}
