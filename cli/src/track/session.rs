//! Where the poses go, and who is told how the camera is doing.

use std::net::{Ipv4Addr, UdpSocket};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use earbeam_camera::{Camera, Centre, Frame, Sighting};
use earbeam_dsp::Pose;
use earbeam_tracker::host::{Origin, Report, Sight, pose_packet};

use super::table::Table;
use super::watch::Watch;
use crate::console::note;

/// How soon a sleeper notices that it is to stop.
const NAP: Duration = Duration::from_millis(20);
/// A pose this old is from before the computer slept, and says nothing of the present.
const STALE_S: f32 = 1.0;

/// A port of this machine. Nothing is ever sent further.
pub(super) struct Outlet {
    socket: UdpSocket,
    port: u16,
}

impl Outlet {
    pub(super) fn to(port: u16) -> Result<Self> {
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).context("--send: no socket can be opened")?;
        Ok(Self { socket, port })
    }

    /// Nobody may be listening yet, which is no error.
    pub(super) fn send(&self, packet: &[u8]) {
        self.socket.send_to(packet, (Ipv4Addr::LOCALHOST, self.port)).ok();
    }
}

enum Audience {
    /// Gets a line whenever things change, and poses that count from the first half second.
    User { centre: Centre, told: (Sight, String) },
    /// Get the report, and poses that count from the camera.
    Editors(Arc<Mutex<Report>>),
}

pub(super) struct Session {
    audience: Audience,
    outlet: Option<Outlet>,
    table: Option<Table>,
    watch: Watch,
    is_stopping: &'static AtomicBool,
}

impl Session {
    pub(super) fn for_user(
        port: Option<u16>,
        table: Option<Table>,
        is_stopping: &'static AtomicBool,
    ) -> Result<Self> {
        let audience = Audience::User { centre: Centre::default(), told: Default::default() };
        let outlet = port.map(Outlet::to).transpose()?;
        Ok(Self { audience, outlet, table, watch: Watch::default(), is_stopping })
    }

    pub(super) fn for_editors(
        outlet: Outlet,
        report: Arc<Mutex<Report>>,
        is_stopping: &'static AtomicBool,
    ) -> Self {
        let audience = Audience::Editors(report);
        Self { audience, outlet: Some(outlet), table: None, watch: Watch::default(), is_stopping }
    }

    pub(super) fn is_attended(&self) -> bool {
        matches!(self.audience, Audience::Editors(_))
    }

    pub(super) fn is_sending(&self) -> bool {
        self.outlet.is_some()
    }

    pub(super) fn is_writing(&self) -> bool {
        self.table.is_some()
    }

    pub(super) fn is_stopping(&self) -> bool {
        self.is_stopping.load(Relaxed)
    }

    pub(super) fn sleep_until(&self, moment: Instant) {
        while let Some(left) = moment.checked_duration_since(Instant::now()).filter(|_| !self.is_stopping()) {
            thread::sleep(left.min(NAP));
        }
    }

    pub(super) fn into_table(self) -> Option<Table> {
        self.table
    }

    /// Takes what was found in a frame that was exposed at `taken`.
    pub(super) fn take(&mut self, frame: &Frame, sighting: Option<Sighting>, taken: Instant) {
        if let Some(sighting) = &sighting {
            self.pass_on(frame.time_s, sighting.pose, taken);
        }
        let (sight, message) = self.watch.judge(frame, sighting.as_ref());
        self.tell(sight, message);
        self.report(|report| {
            let thousandths = |share: f32| (1e3 * share).round() as i16;
            let line = |line: &Vec<[f32; 2]>| line.iter().map(|point| point.map(thousandths)).collect();
            report.sketch = sighting.iter().flat_map(|sighting| &sighting.sketch).map(line).collect();
            report.height = (1_000 * frame.picture.height() / frame.picture.width()).min(4_000) as u16;
            report.pupils_mm = sighting.and_then(|sighting| sighting.pupils_m).map(|metres| 1e3 * metres);
        });
    }

    fn pass_on(&mut self, time_s: f64, pose: Pose, taken: Instant) {
        if let Some(table) = &mut self.table {
            table.add(time_s, pose);
        }
        let (origin, Pose { x, y, z, yaw, pitch, roll }) = match &mut self.audience {
            Audience::User { centre, .. } => {
                centre.add(time_s, pose);
                (Origin::Seat, centre.relative(pose))
            }
            Audience::Editors(_) => (Origin::Camera, pose),
        };
        let age_s = taken.elapsed().as_secs_f32();
        if let Some(outlet) = self.outlet.as_ref().filter(|_| age_s < STALE_S) {
            outlet.send(&pose_packet(origin, [x, y, z, yaw, pitch, roll], age_s));
        }
    }

    pub(super) fn tell_trouble(&mut self, message: String) {
        self.watch = Watch::default();
        self.tell(Sight::Unavailable, message);
        self.report(|report| report.sketch.clear());
    }

    pub(super) fn tell_cameras(&self, cameras: &[Camera]) {
        self.report(|report| report.cameras = cameras.iter().map(|camera| camera.name.clone()).collect());
    }

    pub(super) fn tell_camera(&self, camera: &Camera) {
        self.report(|report| report.camera = Some(camera.name.clone()));
        if !self.is_attended() {
            let sending =
                self.outlet.as_ref().map(|outlet| format!(", and poses go to port {}", outlet.port));
            note(format_args!("{} is on{}. Ctrl-C stops.", camera.name, sending.unwrap_or_default()));
        }
    }

    fn tell(&mut self, sight: Sight, message: String) {
        if let Audience::User { told, .. } = &mut self.audience {
            // A message with a frame rate in it changes while nothing else does.
            let is_news = sight != told.0 || (sight == Sight::Unavailable && message != told.1);
            if is_news && sight != Sight::Starting {
                note(&message);
            }
            *told = (sight, message);
        } else {
            self.report(|report| {
                report.sight = sight;
                report.message = message;
            });
        }
    }

    fn report(&self, change: impl FnOnce(&mut Report)) {
        if let Audience::Editors(report) = &self.audience {
            change(&mut report.lock().unwrap_or_else(PoisonError::into_inner));
        }
    }
}
