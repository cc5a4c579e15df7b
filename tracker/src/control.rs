//! An instance's tracker, as every thread but the audio thread sees it.

use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU16, AtomicU32};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, JoinHandle, Thread};
use std::time::Duration;

use crate::adjustment::Adjustment;
use crate::calibration::{Alignment, Calibration};
use crate::clock;
use crate::hub::Hub;
use crate::mutex::lock;
use crate::port::Port;
use crate::receiver::{Receiver, Subscriber, Update};
use crate::recorder::{Recorder, Recording, Row};
use crate::status::Status;
use crate::webcam::Choice;

/// How often recorded poses and a changed calibration go to the disk.
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// The webcam stays on for this long after the last sound, and with no editor open, in a host that stops its plugins.
const USED_FOR_S: u32 = 120;

/// The handle for the editor and the parameters. Clones are the same tracker.
#[derive(Clone)]
#[doc(hidden)]
pub struct Tracker(Arc<Shared>);

/// Sockets and files are no work for the audio thread, which is where parameters change. So it only leaves
/// its requests in atomics, and wakes the instance's worker thread to carry them out.
struct Shared {
    hub: Arc<Hub>,
    subscriber: Arc<Subscriber>,
    tracking: AtomicBool,
    port: AtomicU16,
    recentre: AtomicBool,
    ended: AtomicBool,
    worker: OnceLock<Thread>,
    /// Held while a port is joined or left, which takes a while. `joined` never is.
    switching: Mutex<()>,
    joined: Mutex<Option<Arc<Port>>>,
    is_recording: AtomicBool,
    recorder: Mutex<Recorder>,
    /// A copy of the recorder's, so that the editor does not wait for the disk.
    recording: Mutex<Recording>,
}

/// These neither lock nor allocate, and may be called from any thread.
impl Tracker {
    pub fn set_port(&self, port: u16) {
        self.wake_if(self.0.port.swap(port, Relaxed) != port);
    }

    pub fn set_tracking(&self, tracking: bool) {
        self.wake_if(self.0.tracking.swap(tracking, Relaxed) != tracking);
    }

    /// The ADM object to follow, or 0 for none.
    pub fn set_object(&self, object: u16) {
        self.wake_if(self.0.subscriber.object.swap(object, Relaxed) != object);
    }

    /// Says that somebody uses this instance, so that it may start the webcam if the user has chosen that.
    pub fn note_listener(&self) {
        let now = clock::now() as u32;
        self.wake_if(self.0.subscriber.used_until.swap(now + USED_FOR_S, Relaxed) <= now);
    }

    pub(crate) fn recentre_soon(&self) {
        self.wake_if(!self.0.recentre.swap(true, Relaxed));
    }

    pub(crate) fn is_recording(&self) -> bool {
        self.0.is_recording.load(Relaxed)
    }

    fn wake_if(&self, changed: bool) {
        if changed && let Some(worker) = self.0.worker.get() {
            worker.unpark();
        }
    }
}

impl Tracker {
    pub(crate) fn new(
        hub: Arc<Hub>,
        updates: triple_buffer::Input<Update>,
        rows: rtrb::Consumer<Row>,
    ) -> Self {
        Self(Arc::new(Shared {
            hub,
            subscriber: Arc::new(Subscriber {
                updates: Mutex::new(updates),
                object: AtomicU16::new(0),
                used_until: AtomicU32::new(0),
            }),
            tracking: AtomicBool::new(false),
            port: AtomicU16::new(0),
            recentre: AtomicBool::new(false),
            ended: AtomicBool::new(false),
            worker: OnceLock::new(),
            switching: Mutex::default(),
            joined: Mutex::default(),
            is_recording: AtomicBool::new(false),
            recorder: Mutex::new(Recorder::new(rows)),
            recording: Mutex::default(),
        }))
    }

    pub fn status(&self) -> Status {
        let object = self.0.subscriber.object.load(Relaxed);
        let of_port = self.with_port(|receiver| receiver.status(object, clock::now())).unwrap_or_default();
        Status {
            other_machines: self.0.hub.hears_other_machines(),
            webcam: self.0.hub.webcam.status(self.0.port.load(Relaxed), of_port.webcam.report),
            recording: lock(&self.0.recording).clone(),
            config_error: self.0.hub.config_error().or(of_port.config_error),
            ..of_port
        }
    }

    /// Changes the calibration for every instance on this port, in any process, and keeps it for the user.
    pub fn calibrate(&self, change: impl FnOnce(&mut Calibration)) {
        let Some(mut calibration) = self.with_port(|receiver| receiver.head.calibration()) else { return };
        change(&mut calibration);
        self.with_port(|receiver| {
            receiver.adjust(Adjustment::Calibration(calibration.limited()), clock::now())
        });
    }

    /// Takes the present pose as sitting in the centre seat and facing front.
    pub fn recentre(&self) {
        self.with_port(|receiver| receiver.recentre(clock::now()));
    }

    /// Lets poses count as they are sent again.
    pub fn forget_centre(&self) {
        self.with_port(|receiver| receiver.adjust(Adjustment::Centre(None), clock::now()));
    }

    /// There is none while no port is open.
    pub fn alignment(&self) -> Option<Alignment> {
        self.with_port(|receiver| receiver.head.alignment())
    }

    pub fn set_alignment(&self, alignment: Alignment) {
        self.with_port(|receiver| receiver.align(alignment, clock::now()));
    }

    /// Only the user's own choice may call this: never a preset or a project.
    pub fn choose_webcam(&self, choice: Choice) {
        self.0.hub.choose_webcam(choice);
        self.wake_if(true);
    }

    /// Only the user's own choice may call this: never a preset or a project.
    pub fn allow_other_machines(&self, allowed: bool) {
        self.0.hub.allow_other_machines(allowed);
    }

    pub fn start_recording(&self, path: &Path) {
        self.with_recorder(|recorder| recorder.start(path));
    }

    pub fn stop_recording(&self) {
        self.with_recorder(Recorder::stop);
    }

    pub(crate) fn start_worker(&self) -> Option<JoinHandle<()>> {
        let tracker = self.clone();
        let worker =
            thread::Builder::new().name("earbeam-tracker".into()).spawn(move || tracker.work()).ok()?;
        self.0.worker.set(worker.thread().clone()).ok();
        Some(worker)
    }

    /// Ends the worker, frees the port and the camera, and finishes a recording.
    pub(crate) fn end(&self, worker: Option<JoinHandle<()>>) {
        self.0.ended.store(true, Relaxed);
        self.wake_if(true);
        if let Some(worker) = worker {
            worker.join().ok();
        }
        self.switch_port();
        self.0.hub.poll_webcam(clock::now());
        self.stop_recording();
    }

    fn work(&self) {
        while !self.0.ended.load(Relaxed) {
            self.switch_port();
            if self.0.recentre.swap(false, Relaxed) {
                self.recentre();
            }
            self.with_recorder(Recorder::drain);
            if let Some(port) = self.joined() {
                lock(&port.receiver).publish_to(&self.0.subscriber);
                self.0.hub.poll(&port, clock::now());
            }
            self.0.hub.poll_webcam(clock::now());
            thread::park_timeout(POLL_INTERVAL);
        }
    }

    /// Joins the port that is asked for, and leaves any other.
    pub(crate) fn switch_port(&self) {
        let shared = &*self.0;
        let _alone = lock(&shared.switching);
        let listens = shared.tracking.load(Relaxed) && !shared.ended.load(Relaxed);
        let wanted = listens.then(|| shared.port.load(Relaxed));
        let old = self.joined();
        if old.as_ref().map(|port| port.number) == wanted {
            return;
        }
        // The new port opens first, because closing waits for a thread.
        if let Some(old) = &old {
            lock(&old.receiver).subscribers.retain(|each| !Arc::ptr_eq(each, &shared.subscriber));
            lock(&shared.subscriber.updates).write(Update::default());
        }
        let new = wanted.map(|number| shared.hub.join(number, &shared.subscriber));
        *lock(&shared.joined) = new;
        if old.is_some() {
            shared.hub.close_unused();
        }
    }

    fn joined(&self) -> Option<Arc<Port>> {
        lock(&self.0.joined).clone()
    }

    fn with_port<T>(&self, action: impl FnOnce(&mut Receiver) -> T) -> Option<T> {
        self.joined().map(|port| action(&mut lock(&port.receiver)))
    }

    fn with_recorder(&self, action: impl FnOnce(&mut Recorder)) {
        let mut recorder = lock(&self.0.recorder);
        action(&mut recorder);
        self.0.is_recording.store(recorder.recording.is_on(), Relaxed);
        lock(&self.0.recording).clone_from(&recorder.recording);
    }
}
