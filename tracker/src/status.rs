//! What the editor shows of the tracker.

use std::fmt;

use earbeam_dsp::{Pose, Settings};
use serde::{Deserialize, Serialize};

use crate::calibration::Calibration;
use crate::object::Object;
use crate::packet::Dialect;
use crate::pose::add_pose;
use crate::recorder::Recording;
use crate::webcam::WebcamStatus;

/// A sender is lost after this much silence.
const LOST_S: f64 = 1.0;
/// A living head never gives the very same numbers for this long.
const FROZEN_S: f64 = 3.0;
/// One mistyped packet is shown for long enough to be read.
const COMPLAINT_S: f64 = 10.0;

#[derive(Clone, Debug, Default, PartialEq)]
#[doc(hidden)]
pub struct Status {
    pub state: State,
    /// The calibrated pose, before prediction and without the listener's settings.
    pub pose: Option<Pose>,
    /// The ADM object that this instance follows.
    pub object: Object,
    pub calibration: Calibration,
    pub recentred: bool,
    /// Whether the poses say how old they are, so that Prediction is not used.
    pub is_timed: bool,
    pub other_machines: bool,
    pub webcam: WebcamStatus,
    pub recording: Recording,
    /// Why the calibration could not be read or saved, or the port cannot be shared with other processes.
    pub config_error: Option<String>,
}

impl Status {
    /// Adds the pose to `settings` and puts the followed object in the source's place, for drawing.
    pub fn apply(&self, settings: &mut Settings) {
        add_pose(settings, self.pose.unwrap_or_default());
        self.object.apply(settings);
    }
}

/// How the port is doing.
#[derive(Clone, Debug, Default, PartialEq)]
#[doc(hidden)]
pub enum State {
    #[default]
    Off,
    Listening {
        port: u16,
    },
    Busy {
        port: u16,
    },
    /// Another process of this user's has the port, and does not share it.
    Refused {
        port: u16,
        cause: Refusal,
    },
    Failed {
        port: u16,
        cause: String,
    },
    Receiving {
        dialects: String,
        rate_hz: f32,
    },
    /// Packets arrive, but have held the very same pose for seconds, as opentrack's do without a face.
    Frozen {
        dialects: String,
    },
    Lost {
        seconds: u64,
    },
    NotUnderstood {
        what: String,
    },
}

/// Why another Earbeam does not share its port.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(hidden)]
pub enum Refusal {
    OtherVersion,
    Full,
    Silent,
}

impl fmt::Display for State {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Off => write!(out, "Tracking is off."),
            Self::Listening { port } => write!(out, "Listening on port {port}. No pose has arrived yet."),
            Self::Busy { port } => {
                write!(out, "Port {port} is in use by another program. Close it or choose another port.")
            }
            Self::Refused { port, cause } => {
                let advice = match cause {
                    Refusal::OtherVersion => "another version of Earbeam. Update both to share it",
                    Refusal::Full => "too many Earbeams. Have the DAW run them in one process",
                    Refusal::Silent => "an Earbeam that does not answer. Close it or choose another port",
                };
                write!(out, "Port {port} is in use by {advice}.")
            }
            Self::Failed { port, cause } => {
                write!(out, "Port {port} cannot be opened: {cause}. Choose another port.")
            }
            Self::Receiving { dialects, rate_hz } if *rate_hz < 0.5 => write!(out, "Receiving {dialects}."),
            Self::Receiving { dialects, rate_hz } => write!(out, "Receiving {dialects} at {rate_hz:.0} Hz."),
            Self::Frozen { dialects } => {
                write!(out, "Receiving {dialects}, but the pose does not change. Can the tracker see you?")
            }
            Self::Lost { seconds } => {
                write!(out, "Nothing from the tracker for {seconds} s. Its last pose is held.")
            }
            Self::NotUnderstood { what } => write!(out, "Packets arrive that are not understood: {what}"),
        }
    }
}

/// What has arrived on an open port. Times are in seconds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Traffic {
    /// When each dialect was last heard.
    dialects: Vec<(Dialect, f64)>,
    /// When a pose last came, and when one last differed.
    pose: Option<(f64, f64)>,
    complaint: Option<(f64, String)>,
    packet: f64,
    /// When the present count of packets began, and how many have followed.
    counting: Option<(f64, u32)>,
    rate_hz: f32,
}

impl Traffic {
    pub(crate) fn understood(&mut self, dialects: impl Iterator<Item = Dialect>, now: f64) {
        for dialect in dialects {
            match self.dialects.iter_mut().find(|(known, _)| *known == dialect) {
                Some((_, heard)) => *heard = now,
                None => self.dialects.push((dialect, now)),
            }
        }
        match &mut self.counting {
            Some((since, count)) if now - self.packet < LOST_S => {
                *count = count.saturating_add(1);
                if now - *since >= 0.5 {
                    self.rate_hz = (f64::from(*count) / (now - *since)) as f32;
                    *since = now;
                    *count = 0;
                }
            }
            _ => (self.counting, self.rate_hz) = (Some((now, 0)), 0.0),
        }
        self.packet = now;
    }

    pub(crate) fn posed(&mut self, changed: bool, now: f64) {
        let unchanged = self.pose.filter(|(came, _)| !changed && now - came < LOST_S);
        self.pose = Some((now, unchanged.map_or(now, |(_, since)| since)));
    }

    pub(crate) fn not_understood(&mut self, what: String, now: f64) {
        self.complaint = Some((now, what));
    }

    /// Every time that it holds, for a change of clock.
    pub(crate) fn times(&mut self) -> Vec<&mut f64> {
        let mut times = vec![&mut self.packet];
        times.extend(self.dialects.iter_mut().map(|(_, heard)| heard));
        times.extend(self.pose.iter_mut().flat_map(|(came, changed)| [came, changed]));
        times.extend(self.complaint.iter_mut().map(|(came, _)| came));
        times.extend(self.counting.iter_mut().map(|(since, _)| since));
        times
    }

    pub(crate) fn state(&self, port: u16, now: f64) -> State {
        let heard = self.dialects.iter().filter(|(_, heard)| now - heard < LOST_S);
        let dialects = heard.map(|(dialect, _)| dialect.label()).collect::<Vec<_>>().join(" and ");
        match (self.pose, &self.complaint) {
            (Some((came, changed)), _) if now - came < LOST_S && came - changed > FROZEN_S => {
                State::Frozen { dialects }
            }
            _ if !dialects.is_empty() => State::Receiving { dialects, rate_hz: self.rate_hz },
            (_, Some((came, what)))
                if now - came < COMPLAINT_S && (self.counting.is_none() || *came > self.packet) =>
            {
                State::NotUnderstood { what: what.clone() }
            }
            (Some((came, _)), _) => State::Lost { seconds: (now - came) as u64 },
            (None, _) => State::Listening { port },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Poses at 50 Hz from `from` until `until` seconds.
    fn stream(traffic: &mut Traffic, from: u32, until: u32, changing: bool) {
        for now in (50 * from..=50 * until).map(|tick| f64::from(tick) / 50.0) {
            traffic.understood([Dialect::Opentrack].into_iter(), now);
            traffic.posed(changing, now);
        }
    }

    #[test]
    fn the_state_follows_a_tracker_that_starts_loses_the_face_and_stops() {
        let mut traffic = Traffic::default();
        assert_eq!(traffic.state(9_000, 1.0), State::Listening { port: 9_000 });
        stream(&mut traffic, 1, 3, true);
        assert_eq!(traffic.state(9_000, 3.0).to_string(), "Receiving opentrack at 50 Hz.");
        stream(&mut traffic, 3, 7, false);
        assert_eq!(traffic.state(9_000, 7.0), State::Frozen { dialects: "opentrack".into() });
        assert_eq!(traffic.state(9_000, 12.5), State::Lost { seconds: 5 });
    }

    #[test]
    fn a_strange_packet_is_shown_unless_a_tracker_is_heard_as_well() {
        let mut traffic = Traffic::default();
        traffic.not_understood("/gyrosc/quat".into(), 0.0);
        assert_eq!(traffic.state(9_000, 2.0), State::NotUnderstood { what: "/gyrosc/quat".into() });
        stream(&mut traffic, 2, 3, true);
        assert!(matches!(traffic.state(9_000, 3.0), State::Receiving { .. }));
        assert_eq!(traffic.state(9_000, 5.0), State::Lost { seconds: 2 });
    }
}
