//! The ports of this process, and what the user's configuration says about them.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, Weak};

use earbeam_files::config::{Config, ConfigError};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::calibration::{Calibration, Centre};
use crate::clock;
use crate::file_watch::FileWatch;
use crate::mutex::lock;
use crate::port::Port;
use crate::preference::Preference;
use crate::receiver::{Receiver, Subscriber};
use crate::webcam::{Choice, Webcam};

const TRACKER_SECTION: &str = "tracker";
const WEBCAM_SECTION: &str = "webcam";
/// So that dragging a slider does not write the file at every step.
const SAVE_AFTER_S: f64 = 0.2;
/// How soon a save that has failed is tried again.
const RETRY_S: f64 = 2.0;

/// The tracker's section of the configuration.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Saved {
    other_machines: bool,
    /// By port number.
    ports: BTreeMap<String, SavedPort>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct SavedPort {
    #[serde(default)]
    calibration: Calibration,
    centre: Option<Centre>,
}

pub(crate) struct Hub {
    config: Config,
    config_watch: Mutex<FileWatch>,
    config_error: Mutex<Option<ConfigError>>,
    ports: Mutex<Vec<Arc<Port>>>,
    /// Whether packets from other machines are heard.
    other_machines: Arc<Preference<bool>>,
    /// Held while a preference is read or saved, so that an old file cannot undo a new choice.
    choosing: Mutex<()>,
    /// When a choice last failed to be saved.
    choice_failed: Mutex<Option<f64>>,
    pub webcam: Webcam,
}

impl Hub {
    /// The hub that all of a user's instances share. It goes with the last of them, since the library may be
    /// unloaded then.
    pub(crate) fn of(user: &Config) -> Arc<Self> {
        static SHARED: Mutex<Vec<Weak<Hub>>> = Mutex::new(Vec::new());
        let mut shared = lock(&SHARED);
        shared.retain(|hub| hub.strong_count() > 0);
        shared.iter().filter_map(Weak::upgrade).find(|hub| hub.config == *user).unwrap_or_else(|| {
            let hub = Self::new(user.clone());
            shared.push(Arc::downgrade(&hub));
            hub
        })
    }

    pub(crate) fn new(config: Config) -> Arc<Self> {
        let hub = Self {
            config,
            config_watch: Mutex::default(),
            config_error: Mutex::default(),
            ports: Mutex::default(),
            other_machines: Arc::default(),
            choosing: Mutex::default(),
            choice_failed: Mutex::default(),
            webcam: Webcam::default(),
        };
        hub.other_machines.take_saved(hub.load().other_machines);
        hub.read_webcam_choice();
        Arc::new(hub)
    }

    /// Has a port publish to `subscriber`, opening it if nobody has.
    pub(crate) fn join(&self, number: u16, subscriber: &Arc<Subscriber>) -> Arc<Port> {
        let mut ports = lock(&self.ports);
        let port = ports.iter().find(|port| port.number == number).cloned().unwrap_or_else(|| {
            self.read_choices();
            let saved = self.load().ports.remove(&number.to_string()).unwrap_or_default();
            let mut receiver = Receiver::new(number);
            receiver.head.calibrate(saved.calibration, saved.centre, clock::now());
            let folder = self.config.path().parent().unwrap_or(Path::new("."));
            ports.push_mut(Arc::new(Port::open(receiver, self.other_machines.clone(), folder))).clone()
        });
        let mut receiver = lock(&port.receiver);
        receiver.subscribers.push(subscriber.clone());
        receiver.publish_to(subscriber);
        drop(receiver);
        port
    }

    /// Frees the ports that have no subscriber.
    pub(crate) fn close_unused(&self) {
        for port in lock(&self.ports).extract_if(.., |port| lock(&port.receiver).subscribers.is_empty()) {
            port.close();
            self.save(&port, f64::INFINITY);
            self.save_choices_again(f64::INFINITY);
        }
    }

    /// Keeps the configuration and an open port in step. A guest saves only when it closes or takes over.
    pub(crate) fn poll(&self, port: &Port, now: f64) {
        if !lock(&port.receiver).is_guest {
            self.save(port, now);
        }
        if lock(&self.config_watch).has_changed(self.config.path(), now) {
            self.read_choices();
        }
        self.save_choices_again(now);
        if !self.webcam.choice.get().on {
            lock(&port.receiver).forget_webcam(now);
        }
    }

    pub(crate) fn choose_webcam(&self, choice: Choice) {
        self.choose(&self.webcam.choice, choice, |choice| {
            self.update(WEBCAM_SECTION, |saved: &mut Choice| saved.clone_from(choice))
        });
    }

    pub(crate) fn allow_other_machines(&self, allowed: bool) {
        self.choose(&self.other_machines, allowed, |&allowed| {
            self.update(TRACKER_SECTION, |saved: &mut Saved| saved.other_machines = allowed)
        });
    }

    /// `save` tells whether it succeeded.
    fn choose<T: Clone + PartialEq>(
        &self,
        preference: &Preference<T>,
        value: T,
        save: impl FnOnce(&T) -> bool,
    ) {
        let _alone = lock(&self.choosing);
        preference.set(value.clone());
        if save(&value) {
            preference.take_saved(value);
        } else {
            *lock(&self.choice_failed) = Some(clock::now());
        }
    }

    /// Saves the choices that could not be saved, unless another process has made newer ones.
    fn save_choices_again(&self, now: f64) {
        if lock(&self.choice_failed).take_if(|failed| now - *failed > RETRY_S).is_none() {
            return;
        }
        self.read_choices();
        if let Some(choice) = self.webcam.choice.unsaved() {
            self.choose_webcam(choice);
        }
        if let Some(allowed) = self.other_machines.unsaved() {
            self.allow_other_machines(allowed);
        }
    }

    /// Runs the camera, if the user wants it, for the first port that somebody listens on.
    pub(crate) fn poll_webcam(&self, now: f64) {
        let is_listened_to = |port: &&Arc<Port>| {
            let receiver = lock(&port.receiver);
            // Poses must not go to another program's port.
            let is_used = |subscriber: &Arc<Subscriber>| now < subscriber.used_until.load(Relaxed).into();
            receiver.closed.is_none() && receiver.subscribers.iter().any(is_used)
        };
        self.webcam.poll(&self.config, now, || {
            lock(&self.ports).iter().find(is_listened_to).map(|port| port.number)
        });
    }

    /// Saves a port's calibration, if it changed a while before `now`.
    fn save(&self, port: &Port, now: f64) {
        if lock(&port.receiver).unsaved.take_if(|changed| now - *changed > SAVE_AFTER_S).is_none() {
            return;
        }
        // The head is read while the file is locked, so that of two writers the later has the newer one.
        let is_saved = self.update(TRACKER_SECTION, |saved: &mut Saved| {
            let head = &lock(&port.receiver).head;
            let kept = SavedPort { calibration: head.calibration(), centre: head.centre() };
            saved.ports.insert(port.number.to_string(), kept);
        });
        if !is_saved {
            lock(&port.receiver).unsaved.get_or_insert(clock::now() + RETRY_S);
        }
    }

    pub(crate) fn hears_other_machines(&self) -> bool {
        self.other_machines.get()
    }

    pub(crate) fn config_error(&self) -> Option<String> {
        lock(&self.config_error).as_ref().map(ConfigError::to_string)
    }

    fn read_choices(&self) {
        let _alone = lock(&self.choosing);
        self.read_webcam_choice();
        match self.config.read::<Saved>(TRACKER_SECTION) {
            Ok(saved) => self.other_machines.take_saved(saved.other_machines),
            Err(_) => lock(&self.config_watch).forget(),
        }
    }

    /// A file that cannot be read gives no permission to film.
    fn read_webcam_choice(&self) {
        self.webcam.choice.take_saved(self.config.read(WEBCAM_SECTION).unwrap_or_default());
    }

    fn load(&self) -> Saved {
        let read = self.config.read::<Saved>(TRACKER_SECTION);
        *lock(&self.config_error) = read.as_ref().err().cloned();
        read.unwrap_or_default()
    }

    /// Tells whether the change was saved.
    fn update<T: Default + Serialize + DeserializeOwned>(
        &self,
        section: &str,
        change: impl FnOnce(&mut T),
    ) -> bool {
        let outcome = self.config.update(section, change);
        *lock(&self.config_error) = outcome.clone().err();
        outcome.is_ok()
    }
}
