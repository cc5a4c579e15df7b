//! What every part of the editor sees in a frame, and acts through.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use earbeam_dsp::{Format, Input, Setting, Settings, wrap_degrees};
use earbeam_files::scene::View;
use earbeam_tracker::host::{Status, Tracker, Turns};
use nice_plug::context::gui::GuiContext;

use super::browser::{Browser, Purpose};
use super::extension::Extension;
use super::gestures::Gestures;
use crate::assets::{Role, Slots};
use crate::guard::lock;
use crate::history::{Step, Value};
use crate::instance::Instance;
use crate::params::Id;
use crate::set_up::{self, SetUp};
use crate::test_sound::TestSound;

/// The rate that is shown until a host has activated the plugin.
const ASSUMED_RATE: u32 = 48_000;

/// A line for the user at the top of the window. Unless it is a failure, the next edit clears it.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Message {
    Done(String),
    Warning(String),
    Failed(String),
}

/// What the editor is learning of the face in the webcam.
#[derive(Default)]
pub(super) struct FaceCalibration {
    /// The last distance between the pupils that the camera gave. Whoever types looks away.
    pub seen_mm: Option<f32>,
    pub turns: Option<Turns>,
    /// The last frame in which the turns were watched.
    pub pass: u64,
}

/// One instance as the window has it.
pub(super) struct Model {
    pub instance: Arc<Instance>,
    pub host: Gestures,
    /// Only the standalone has one.
    pub extension: Option<Arc<dyn Extension>>,
    /// The parameters.
    pub settings: Settings,
    /// What plays: the parameters, moved by the tracker, with a layout that fits the bus.
    pub live: Settings,
    pub status: Status,
    pub slots: Slots,
    pub format: Format,
    /// The objects of a master that plays.
    pub master: Option<Arc<View>>,
    /// The channels that the host takes.
    pub outputs: usize,
    /// The user's saved set-up.
    pub set_up: SetUp,
    pub browser: Option<Browser>,
    pub face: FaceCalibration,
    pub message: Option<Message>,
    /// Whether the message belongs to the step under way.
    pub has_just_spoken: bool,
    /// What the user is doing now, as the values that would undo it.
    pub step: Step,
    /// Files that the user has picked, to be switched to once they play.
    awaited: Vec<Role>,
    /// The test sounds that have a button in this frame.
    offered: Vec<TestSound>,
}

impl Model {
    pub(super) fn new(
        instance: Arc<Instance>,
        host: GuiContext,
        extension: Option<Arc<dyn Extension>>,
    ) -> Option<Self> {
        let set_up = SetUp::read(&instance.config);
        Some(Self {
            host: Gestures::new(instance.clone(), host),
            extension,
            master: None,
            instance,
            settings: Settings::default(),
            live: Settings::default(),
            status: Status::default(),
            slots: Slots::default(),
            format: Format::new(ASSUMED_RATE, 2).ok()?,
            outputs: 2,
            message: set_up.as_ref().err().map(|error| Message::Failed(error.to_string())),
            set_up: set_up.unwrap_or_default(),
            browser: None,
            face: FaceCalibration::default(),
            has_just_spoken: false,
            step: Step::default(),
            awaited: Vec::new(),
            offered: Vec::new(),
        })
    }

    /// Reads the instance at the start of a frame.
    pub(super) fn refresh(&mut self, status: Status) {
        self.switch_to_loaded_files();
        if self.instance.was_given_set_up.take() {
            for setting in set_up::SETTINGS {
                self.host.announce(setting.into(), self.instance.params.get(setting));
            }
        }
        if let Some(bus) = lock(&self.instance.bus).clone() {
            self.format = bus.format;
            self.outputs = bus.outputs;
        }
        self.settings = self.instance.params.settings();
        self.master = lock(&self.instance.master).clone();
        self.live = self.settings;
        self.live.input = self.input();
        self.live.azimuth = wrap_degrees(self.live.azimuth + self.instance.orbit.load(Relaxed));
        self.live.layout = self.playing_layout();
        status.apply(&mut self.live);
        self.status = status;
    }

    fn switch_to_loaded_files(&mut self) {
        self.slots = self.instance.assets.slots();
        for role in self.awaited.extract_if(.., |role| !self.slots.get(*role).is_loading) {
            if let Some((setting, plain)) = role.switch().filter(|_| self.slots.get(role).cause.is_none()) {
                self.host.set(setting, plain);
            }
        }
    }

    pub(super) fn is_awaiting(&self) -> bool {
        !self.awaited.is_empty()
    }

    /// Waits for the files that are being read.
    pub(super) fn finish_loading(&mut self) {
        self.instance.assets.wait();
        self.switch_to_loaded_files();
    }

    /// Opens the file dialog where it last was.
    pub(super) fn browse(&mut self, purpose: Purpose) {
        self.browser = Some(Browser::new(purpose, None));
    }

    /// Loads a file, and switches to it if it is good.
    pub(super) fn choose(&mut self, role: Role, path: PathBuf) {
        self.set_file(role, Some(path));
        self.awaited.push(role);
    }

    /// Loads a file, or removes one.
    pub(super) fn set_file(&mut self, role: Role, path: Option<PathBuf>) {
        self.remember(self.file_value(role));
        self.instance.assets.choose(role, path);
    }

    /// The tracker, for a change to its calibration or its centre that can be undone.
    pub(super) fn edit_tracker(&mut self) -> &Tracker {
        if let Some(value) = self.tracker_value() {
            self.remember(value);
        }
        &self.instance.tracker
    }

    /// Notes that a test sound has a button, and tells whether it plays.
    pub(super) fn offer(&mut self, sound: TestSound) -> bool {
        self.offered.push(sound);
        self.instance.test_sound.get() == Some(sound)
    }

    pub(super) fn toggle(&self, sound: TestSound) {
        let request = &self.instance.test_sound;
        request.set(Some(sound).filter(|&sound| request.get() != Some(sound)));
    }

    /// No noise goes on once the button that would stop it has gone.
    pub(super) fn stop_sound_not_offered(&mut self) {
        let offered = std::mem::take(&mut self.offered);
        if self.instance.test_sound.get().is_some_and(|sound| !offered.contains(&sound)) {
            self.instance.test_sound.set(None);
        }
    }

    pub(super) fn end_fitting(&self) {
        if let Some(extension) = &self.extension {
            extension.end_fitting();
        }
    }

    pub(super) fn say(&mut self, message: Message) {
        self.message = Some(message);
        self.has_just_spoken = true;
    }

    /// What a double click sets: the user's own set-up, or else Earbeam's default.
    pub(super) fn default_of(&self, setting: Setting) -> f32 {
        self.set_up.settings().get(setting)
    }

    pub(super) fn reset(&mut self, settings: &[Setting]) {
        for &setting in settings {
            self.host.set(setting, self.default_of(setting));
        }
    }

    /// Whether the input goes to the output as it is, so that no prediction holds.
    pub(super) fn is_bypassed(&self) -> bool {
        self.instance.params.is_on(Id::Bypass) || lock(&self.instance.why_passing).is_some()
    }

    /// What the input is taken as.
    pub(super) fn input(&self) -> Input {
        if self.master.is_some() { Input::Ambisonic } else { self.settings.input.for_format(&self.format) }
    }

    /// Makes this instance's room, head and tracker those of new instances.
    pub(super) fn save_set_up(&mut self) {
        let mut set_up = self.instance.set_up();
        set_up.imperial = self.set_up.imperial;
        if let Ok(saved) = SetUp::read(&self.instance.config) {
            self.remember(Value::DefaultSetUp(saved));
        }
        let message = match set_up.save(&self.instance.config) {
            Ok(()) => {
                self.set_up = set_up;
                Message::Done("New instances will start with this room and head.".into())
            }
            Err(error) => Message::Failed(error.to_string()),
        };
        self.say(message);
    }

    /// Gives this instance's room, head and tracker to the others that are open.
    pub(super) fn share_set_up(&mut self) {
        let others = self.instance.others();
        let set_up = self.instance.set_up();
        for other in &others {
            self.remember(Value::SetUpOf(other.serial, other.set_up()));
            other.take_set_up(&set_up);
        }
        self.say(Message::Done(match others.len() {
            0 => "No other Earbeam is open in this program.".into(),
            1 => "1 other instance now has this room and head.".into(),
            count => format!("{count} other instances now have this room and head."),
        }));
    }
}
