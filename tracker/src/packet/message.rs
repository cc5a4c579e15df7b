//! What a packet can say, in Earbeam's frame.

use serde::{Deserialize, Serialize};

use super::arguments::Parts;
use super::objects::Objects;
use super::report::Report;

/// Ten turns, for a gyroscope that does not wrap.
pub(super) const MAX_DEGREES: f64 = 3_600.0;

/// A family of packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Dialect {
    Opentrack,
    OpentrackOsc,
    Sparta,
    Iem,
    Adm,
    Brt,
    Mach1,
    Vmc,
    Virtuoso,
    Nuendo,
    Earbeam,
    /// The camera that the editor runs.
    Webcam,
}

impl Dialect {
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Opentrack => "opentrack",
            Self::OpentrackOsc => "opentrack OSC",
            Self::Sparta => "SPARTA",
            Self::Iem => "IEM",
            Self::Adm => "ADM-OSC",
            Self::Brt => "BRT",
            Self::Mach1 => "Mach1",
            Self::Vmc => "VMC",
            Self::Virtuoso => "Virtuoso",
            Self::Nuendo => "Nuendo",
            Self::Earbeam => "Earbeam",
            Self::Webcam => "the webcam",
        }
    }
}

/// Which way the head faces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rotation {
    /// Yaw, pitch and roll, in degrees.
    Angles(Parts<3>),
    /// w, x, y and z, of any length.
    Quaternion(Parts<4>),
}

/// What a message changes of an object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Change {
    /// Azimuth, elevation and distance.
    Polar(Parts<3>),
    /// Forward, left and up.
    Cartesian(Parts<3>),
    /// Linear, from 0 to 1.
    Gain(f64),
    Mute(bool),
    /// `dRef`, from 0 to 1: the distance inside which the level is constant.
    Reference(f64),
    /// `dMax`: the metres in a distance of 1.
    Metres(f64),
}

/// What a message says.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Content {
    /// One half of a pose, or both. The position is in metres if the scale is 1.
    Pose {
        position: Option<Parts<3>>,
        rotation: Option<Rotation>,
        /// How long ago it was measured, if the sender knows.
        age_s: Option<f64>,
    },
    Report(Box<Report>),
    Object(Objects, Change),
    Recentre,
    /// Understood, and nothing to act on: a query, or a property that Earbeam does not follow.
    Nothing,
}

impl Content {
    pub(super) fn position(position: Parts<3>) -> Self {
        Self::Pose { position: Some(position), rotation: None, age_s: None }
    }

    pub(super) fn rotation(rotation: Rotation) -> Self {
        Self::Pose { position: None, rotation: Some(rotation), age_s: None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Message {
    pub dialect: Dialect,
    pub content: Content,
}
