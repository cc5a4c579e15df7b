//! Decodes one port's packets, and holds what they have said. Every instance of a process on that port shares it.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU16, AtomicU32};
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use crate::adjustment::{Adjustment, Unconfirmed};
use crate::calibration::{Alignment, Calibration, Centre};
use crate::head::{Head, RawPose};
use crate::mutex::lock;
use crate::object::Object;
use crate::packet::{self, Content, Dialect, MAX_OBJECT, Report};
use crate::pose_forecast::PoseForecast;
use crate::status::{State, Status};
use crate::traffic::Traffic;
use crate::webcam::{SeatFinder, WebcamStatus};

/// The camera's process reports many times a second, and has gone after this much silence.
const REPORT_TIMEOUT_S: f64 = 0.5;

/// All that the audio thread needs from a port.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Update {
    pub port: u16,
    pub forecast: PoseForecast,
    pub object: Object,
}

/// One instance's end of a port. The audio thread holds the other end of `updates`, and takes no lock.
pub(crate) struct Subscriber {
    pub updates: Mutex<triple_buffer::Input<Update>>,
    /// The ADM object that it follows, or 0.
    pub object: AtomicU16,
    /// The second up to which somebody counts as using the instance. Nobody uses one that a host makes to look at.
    pub used_until: AtomicU32,
}

/// What a process that joins a port late has missed.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Snapshot {
    /// When the last packet arrived.
    latest: f64,
    calibration: Calibration,
    centre: Option<Centre>,
    sent: RawPose,
    traffic: Traffic,
    /// By number, those of which anything has been said.
    objects: BTreeMap<String, Object>,
}

impl Snapshot {
    /// Puts its times on a clock that is ahead by `seconds`.
    pub(crate) fn shift(&mut self, seconds: f64) {
        for time in self.traffic.times().into_iter().chain(self.sent.times()).chain([&mut self.latest]) {
            *time += seconds;
        }
    }
}

/// What is known on a port.
pub(crate) struct Receiver {
    pub number: u16,
    pub head: Head,
    objects: [Object; MAX_OBJECT as usize],
    traffic: Traffic,
    latest: f64,
    /// The last from the camera's process, and when it came.
    report: Option<(f64, Report)>,
    seat_finder: SeatFinder,
    /// Why the port is not open.
    pub closed: Option<State>,
    /// Whether another process has the port. That one acts on a packet that recentres, and does the saving.
    pub is_guest: bool,
    /// Why processes cannot share the port.
    pub sharing_error: Option<String>,
    pub unconfirmed: Unconfirmed,
    pub subscribers: Vec<Arc<Subscriber>>,
    /// When the calibration changed, if it has not been saved since.
    pub unsaved: Option<f64>,
}

impl Receiver {
    pub(crate) fn new(number: u16) -> Self {
        Self {
            number,
            head: Head::default(),
            objects: [Object::default(); _],
            traffic: Traffic::default(),
            latest: 0.0,
            report: None,
            seat_finder: SeatFinder::default(),
            closed: None,
            is_guest: false,
            sharing_error: None,
            unconfirmed: Unconfirmed::default(),
            subscribers: Vec::new(),
            unsaved: None,
        }
    }

    pub(crate) fn receive(&mut self, bytes: &[u8], arrived: f64) {
        self.latest = arrived.max(self.latest);
        let now = self.latest;
        let messages = match packet::decode(bytes, self.head.calibration().decode_options()) {
            Ok(messages) => messages,
            Err(what) => return self.traffic.not_understood(what, now),
        };
        // A report is no sign that poses come.
        let mut counted =
            messages.iter().filter(|message| !matches!(message.content, Content::Report(_))).peekable();
        if counted.peek().is_some() {
            self.traffic.understood(counted.map(|message| message.dialect), now);
        }
        for message in messages {
            match message.content {
                Content::Pose { position, rotation, age_s } => {
                    let changed = self.head.receive(message.dialect, position, rotation, age_s, now);
                    self.traffic.posed(changed, now);
                    if message.dialect == Dialect::Webcam {
                        self.look_for_seat(now);
                    }
                }
                Content::Report(report) => self.take_report(*report, now),
                Content::Object(objects, change) => {
                    let named = (1..).zip(&mut self.objects).filter(|(number, _)| objects.includes(*number));
                    for (_, object) in named {
                        object.change(change);
                    }
                }
                Content::Recentre if !self.is_guest => self.recentre(now),
                Content::Recentre | Content::Nothing => {}
            }
        }
        self.publish();
    }

    pub(crate) fn recentre(&mut self, now: f64) {
        self.align(self.head.centred_here(), now);
    }

    pub(crate) fn align(&mut self, Alignment { calibration, centre }: Alignment, now: f64) {
        self.adjust(Adjustment::Calibration(calibration), now);
        self.adjust(Adjustment::Centre(centre), now);
    }

    /// Gives the webcam a centre if it has none. That is the owner's job, so that all processes get the same.
    fn look_for_seat(&mut self, now: f64) {
        let mut calibration = self.head.calibration();
        let is_looking = !self.is_guest && !calibration.webcam.has_centre();
        let Some(pose) = self.head.webcam_pose().filter(|_| is_looking) else {
            self.seat_finder = SeatFinder::default();
            return;
        };
        if let Some(seat) = self.seat_finder.observe(now, pose.point, pose.angles) {
            calibration.webcam.centre = Some(seat);
            self.adjust(Adjustment::Calibration(calibration), now);
        }
    }

    /// Another camera stands elsewhere, so the seat must be found again.
    fn take_report(&mut self, report: Report, now: f64) {
        let mut calibration = self.head.calibration();
        if !self.is_guest
            && let Some(camera) = report.camera.as_deref().map(checksum)
            && camera != calibration.webcam.camera
        {
            calibration.webcam.camera = camera;
            calibration.webcam.forget_centre();
            self.adjust(Adjustment::Calibration(calibration), now);
        }
        self.report = Some((now, report));
    }

    /// A webcam that has been switched off is no tracker that was lost: the sound goes back to the seat.
    pub(crate) fn forget_webcam(&mut self, now: f64) {
        if self.head.forget_webcam(now - REPORT_TIMEOUT_S) {
            self.traffic = Traffic::default();
            self.publish();
        }
    }

    /// Makes a change, of which the other processes will be told.
    pub(crate) fn adjust(&mut self, adjustment: Adjustment, now: f64) {
        if self.apply(adjustment, now) {
            self.unconfirmed.add(adjustment);
        }
    }

    /// Takes a change from another process, unless one from this process is on its way to replace it.
    pub(crate) fn adopt(&mut self, adjustment: Adjustment, now: f64) {
        if !self.unconfirmed.outranks(adjustment) {
            self.apply(adjustment, now);
        }
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let known = (1..=MAX_OBJECT).zip(self.objects).filter(|(_, object)| *object != Object::default());
        Snapshot {
            latest: self.latest,
            calibration: self.head.calibration(),
            centre: self.head.centre(),
            sent: self.head.sent(),
            traffic: self.traffic.clone(),
            objects: known.map(|(number, object)| (number.to_string(), object)).collect(),
        }
    }

    /// Takes what another process knows. That one may be newer than this, so what it has never heard is kept.
    pub(crate) fn catch_up(&mut self, snapshot: Snapshot, now: f64) {
        self.latest = snapshot.latest.min(now).max(self.latest);
        self.adopt(Adjustment::Calibration(snapshot.calibration), now);
        self.adopt(Adjustment::Centre(snapshot.centre), now);
        self.head.catch_up(snapshot.sent, self.latest);
        self.traffic = snapshot.traffic;
        for (number, object) in (1..=MAX_OBJECT).zip(&mut self.objects) {
            if let Some(known) =
                snapshot.objects.get(&number.to_string()).filter(|known| known.is_plausible())
            {
                *object = *known;
            }
        }
        self.publish();
    }

    /// Tells whether anything changed. If nothing did, the prediction goes on undisturbed.
    fn apply(&mut self, adjustment: Adjustment, now: f64) -> bool {
        let before = self.head.alignment();
        let after = match adjustment {
            Adjustment::Calibration(calibration) => Alignment { calibration, ..before },
            Adjustment::Centre(centre) => Alignment { centre, ..before },
        };
        let changes = after != before;
        if changes {
            self.head.calibrate(after.calibration, after.centre, now);
            self.unsaved.get_or_insert(now);
            self.publish();
        }
        changes
    }

    fn publish(&self) {
        for subscriber in &self.subscribers {
            self.publish_to(subscriber);
        }
    }

    pub(crate) fn publish_to(&self, subscriber: &Subscriber) {
        let object = self.object(subscriber.object.load(Relaxed));
        lock(&subscriber.updates).write(Update { port: self.number, forecast: self.head.forecast(), object });
    }

    pub(crate) fn status(&self, object: u16, now: f64) -> Status {
        let report = self
            .report
            .as_ref()
            .filter(|(came, _)| now - came < REPORT_TIMEOUT_S)
            .map(|(_, report)| report.clone());
        Status {
            webcam: WebcamStatus { report, ..WebcamStatus::default() },
            state: self.closed.clone().unwrap_or_else(|| self.traffic.state(self.number, now)),
            pose: self.head.forecast().last(),
            object: self.object(object),
            calibration: self.head.calibration(),
            is_timed: self.head.forecast().is_timed(),
            recentred: self.head.centre().is_some(),
            config_error: self.sharing_error.clone(),
            ..Status::default()
        }
    }

    fn object(&self, number: u16) -> Object {
        self.objects.get(usize::from(number).wrapping_sub(1)).copied().unwrap_or_default()
    }
}

/// Of a camera's name. It is saved with the calibration, so it must stay the same in every version.
fn checksum(name: &str) -> u32 {
    name.bytes().fold(0, |sum: u32, byte| sum.wrapping_mul(31).wrapping_add(byte.into()))
}
