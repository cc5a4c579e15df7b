//! The ports of this process, and what the user's configuration says about them.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, Weak};

use earbeam_files::config::{Config, ConfigError};
use serde::{Deserialize, Serialize};

use crate::calibration::{Calibration, Centre};
use crate::clock;
use crate::heard::{Heard, Mailbox};
use crate::mutex::lock;
use crate::permission::Permission;
use crate::port::Port;
use crate::webcam::{Choice, Webcam};

const SECTION: &str = "tracker";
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
    ports: Mutex<Vec<Arc<Port>>>,
    other_machines: Arc<Permission>,
    /// Held while the permission is read or saved, so that an old file cannot undo a new choice.
    deciding: Mutex<()>,
    config_error: Mutex<Option<ConfigError>>,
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
        let (ports, other_machines, deciding, config_error, choice_failed, webcam) = Default::default();
        let hub = Self { config, ports, other_machines, deciding, config_error, choice_failed, webcam };
        hub.other_machines.take_saved(hub.load().other_machines);
        hub.webcam.read_choice(&hub.config);
        Arc::new(hub)
    }

    /// Has a port deliver to `mailbox`, opening it if nobody has.
    pub(crate) fn join(&self, number: u16, mailbox: &Arc<Mailbox>) -> Arc<Port> {
        let mut ports = lock(&self.ports);
        let port = ports.iter().find(|port| port.number == number).cloned().unwrap_or_else(|| {
            self.read_choices();
            let saved = self.load().ports.remove(&number.to_string()).unwrap_or_default();
            let mut heard = Heard::new(number);
            heard.head.calibrate(saved.calibration, saved.centre, clock::now());
            let folder = self.config.path().parent().unwrap_or(Path::new("."));
            ports.push_mut(Arc::new(Port::open(heard, self.other_machines.clone(), folder))).clone()
        });
        let mut heard = lock(&port.heard);
        heard.mailboxes.push(mailbox.clone());
        heard.deliver(mailbox);
        drop(heard);
        port
    }

    /// Frees the ports that deliver to nobody.
    pub(crate) fn close_unused(&self) {
        for port in lock(&self.ports).extract_if(.., |port| lock(&port.heard).mailboxes.is_empty()) {
            port.close();
            self.save(&port, f64::INFINITY);
            self.save_choices_again(f64::INFINITY);
        }
    }

    /// Keeps the configuration and an open port in step. A guest saves only when it closes or takes over.
    pub(crate) fn tend(&self, port: &Port, now: f64) {
        if !lock(&port.heard).is_guest {
            self.save(port, now);
        }
        if self.other_machines.may_have_changed(self.config.path(), now) {
            self.read_choices();
        }
        self.save_choices_again(now);
        if !self.webcam.choice().on {
            lock(&port.heard).forget_webcam(now);
        }
    }

    pub(crate) fn choose_webcam(&self, choice: Choice) {
        let outcome = self.webcam.choose(&self.config, choice);
        if outcome.is_err() {
            *lock(&self.choice_failed) = Some(clock::now());
        }
        *lock(&self.config_error) = outcome.err();
    }

    /// Saves the choices that could not be saved, unless another process has made newer ones.
    fn save_choices_again(&self, now: f64) {
        if lock(&self.choice_failed).take_if(|failed| now - *failed > RETRY_S).is_none() {
            return;
        }
        self.read_choices();
        if let Some(choice) = self.webcam.unsaved_choice() {
            self.choose_webcam(choice);
        }
        if let Some(allowed) = self.other_machines.unsaved() {
            self.allow_other_machines(allowed);
        }
    }

    /// Runs the camera, if the user wants it, for the first port that somebody listens on.
    pub(crate) fn tend_webcam(&self, now: f64) {
        let is_listened_to = |port: &&Arc<Port>| {
            let heard = lock(&port.heard);
            // Poses must not go to another program's port.
            let is_used = |mailbox: &Arc<Mailbox>| now < mailbox.used_until.load(Relaxed).into();
            heard.closed.is_none() && heard.mailboxes.iter().any(is_used)
        };
        self.webcam.tend(&self.config, now, || {
            lock(&self.ports).iter().find(is_listened_to).map(|port| port.number)
        });
    }

    /// Saves a port's calibration, if it changed a while before `now`.
    fn save(&self, port: &Port, now: f64) {
        if lock(&port.heard).unsaved.take_if(|changed| now - *changed > SAVE_AFTER_S).is_none() {
            return;
        }
        // The head is read while the file is locked, so that of two writers the later has the newer one.
        let is_saved = self.update(|saved| {
            let head = &lock(&port.heard).head;
            let kept = SavedPort { calibration: head.calibration(), centre: head.centre() };
            saved.ports.insert(port.number.to_string(), kept);
        });
        if !is_saved {
            lock(&port.heard).unsaved.get_or_insert(clock::now() + RETRY_S);
        }
    }

    pub(crate) fn hears_other_machines(&self) -> bool {
        self.other_machines.is_given()
    }

    pub(crate) fn allow_other_machines(&self, allowed: bool) {
        let _alone = lock(&self.deciding);
        self.other_machines.give(allowed);
        if self.update(|saved| saved.other_machines = allowed) {
            self.other_machines.take_saved(allowed);
        } else {
            *lock(&self.choice_failed) = Some(clock::now());
        }
    }

    pub(crate) fn config_error(&self) -> Option<String> {
        lock(&self.config_error).as_ref().map(ConfigError::to_string)
    }

    fn read_choices(&self) {
        self.webcam.read_choice(&self.config);
        let _alone = lock(&self.deciding);
        match self.config.read::<Saved>(SECTION) {
            Ok(saved) => self.other_machines.take_saved(saved.other_machines),
            Err(_) => self.other_machines.read_again(),
        }
    }

    fn load(&self) -> Saved {
        let read = self.config.read::<Saved>(SECTION);
        *lock(&self.config_error) = read.as_ref().err().cloned();
        read.unwrap_or_default()
    }

    /// Tells whether the change was saved.
    fn update(&self, change: impl FnOnce(&mut Saved)) -> bool {
        let outcome = self.config.update(SECTION, change);
        *lock(&self.config_error) = outcome.clone().err();
        outcome.is_ok()
    }
}
