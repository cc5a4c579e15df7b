//! What the host's thread, the audio thread and the editor of one instance share.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, Weak};

use atomic_float::AtomicF32;
use earbeam_dsp::{Direction, Format};
use earbeam_files::config::Config;
use earbeam_files::scene::View;
use earbeam_tracker::host::Tracker;

use crate::assets::{Assets, Role};
use crate::flag::Flag;
use crate::guard::lock;
use crate::history::History;
use crate::loaded_preset::LoadedPreset;
use crate::meters::Meters;
use crate::params::{Id, Parameters};
use crate::set_up::{self, SetUp};
use crate::test_sound;
use crate::window_size::WindowSize;

/// Every instance in the process.
static OPEN: Mutex<Vec<Weak<Instance>>> = Mutex::new(Vec::new());
static NEXT_SERIAL: AtomicU64 = AtomicU64::new(0);

/// The audio that an instance was last activated for.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bus {
    pub format: Format,
    pub outputs: usize,
}

/// One Earbeam.
pub(crate) struct Instance {
    /// No other instance in the process ever has the same.
    pub serial: u64,
    pub params: Parameters,
    pub assets: Assets,
    pub tracker: Tracker,
    pub meters: Meters,
    pub test_sound: test_sound::Request,
    pub config: Config,
    pub bus: Mutex<Option<Bus>>,
    /// Why the sound passes through untouched, if the bus is one that Earbeam cannot work on.
    pub why_passing: Mutex<Option<String>>,
    /// Where the input's channels stand, if the host has said.
    pub channel_directions: Mutex<Option<Vec<Direction>>>,
    /// The host says that it is bouncing.
    pub is_offline: Flag,
    pub window: Mutex<WindowSize>,
    pub preset: Mutex<Option<LoadedPreset>>,
    pub history: Mutex<History>,
    /// Degrees that the standalone's demo adds to the azimuth, so that the setting itself stays the user's.
    pub orbit: AtomicF32,
    /// The objects of the master that the standalone plays.
    pub master: Mutex<Option<Arc<View>>>,
    /// A project was loaded, and the audio thread has not seen it yet.
    pub was_loaded: Flag,
    /// The project was saved in a format that this version knows only in part.
    pub is_from_later_version: Flag,
    /// Another instance gave this one its set-up, and the host has not been told yet.
    pub was_given_set_up: Flag,
    /// The audio thread met a fault, and is silent until the host activates it again.
    pub has_failed: Flag,
    /// It plays on a sound card of its own, so it always has the limiter and never bounces.
    pub is_standalone: Flag,
}

impl Instance {
    /// An instance with the user's set-up. The editor reports a configuration that cannot be read.
    pub(crate) fn new(config: Config, tracker: Tracker) -> Arc<Self> {
        let set_up = SetUp::read(&config).unwrap_or_default();
        let instance = Arc::new(Self {
            serial: NEXT_SERIAL.fetch_add(1, Relaxed),
            params: Parameters::new(&set_up.settings(), &tracker),
            assets: Assets::default(),
            tracker,
            meters: Meters::default(),
            test_sound: test_sound::Request::default(),
            config,
            bus: Mutex::default(),
            why_passing: Mutex::default(),
            channel_directions: Mutex::default(),
            is_offline: Flag::default(),
            window: Mutex::default(),
            preset: Mutex::default(),
            history: Mutex::default(),
            orbit: AtomicF32::new(0.0),
            master: Mutex::default(),
            was_loaded: Flag::default(),
            is_from_later_version: Flag::default(),
            was_given_set_up: Flag::default(),
            has_failed: Flag::default(),
            is_standalone: Flag::default(),
        });
        instance.assets.set_layout(set_up.loudspeakers());
        instance.assets.name(Role::Head, set_up.head_file);
        let mut open = lock(&OPEN);
        open.retain(|each| each.strong_count() > 0);
        open.push(Arc::downgrade(&instance));
        instance
    }

    /// Differs whenever something has changed that the editor shows and no host tells it of.
    pub(crate) fn summary(&self) -> impl PartialEq + use<> {
        let flags = (self.was_given_set_up.get(), self.has_failed.get());
        let output = (self.meters.latency(), self.meters.speakers(), lock(&self.bus).clone());
        let values: Vec<f32> = Id::all().map(|id| self.params.get(id)).collect();
        let slots = self.assets.slots();
        (flags, output, values, slots.revision, slots.layout, self.tracker.status())
    }

    /// The other instances of this user in the process.
    pub(crate) fn others(&self) -> Vec<Arc<Self>> {
        let open: Vec<_> = lock(&OPEN).iter().filter_map(Weak::upgrade).collect();
        open.into_iter().filter(|each| !std::ptr::eq(&**each, self) && each.config == self.config).collect()
    }

    /// The one of them with this serial number, if it is still open.
    pub(crate) fn other(&self, serial: u64) -> Option<Arc<Self>> {
        self.others().into_iter().find(|other| other.serial == serial)
    }

    /// This instance's room, head and tracker.
    pub(crate) fn set_up(&self) -> SetUp {
        let slots = self.assets.slots();
        SetUp::of(&self.params.settings(), slots.get(Role::Head).path.clone(), slots.layout.as_ref())
    }

    /// Takes another instance's set-up. Only an editor can tell the host, which it does when it is next open.
    pub(crate) fn take_set_up(&self, set_up: &SetUp) {
        let settings = set_up.settings();
        self.assets.set_layout(set_up.loudspeakers());
        for setting in set_up::SETTINGS {
            self.params.store(setting, settings.get(setting));
        }
        self.assets.choose(Role::Head, set_up.head_file.clone());
        self.was_given_set_up.set(true);
    }
}
