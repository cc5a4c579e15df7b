//! What the editor shows of the tracker.

use std::fmt;

use earbeam_dsp::{Pose, Settings};

use crate::calibration::Calibration;
use crate::object::Object;
use crate::pose::add_pose;
use crate::recorder::Recording;
use crate::webcam::WebcamStatus;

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
