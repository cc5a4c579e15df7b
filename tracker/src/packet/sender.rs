//! The programs that mean different things by SPARTA's addresses.

use serde::{Deserialize, Serialize};

use super::arguments::{Parts, signed};
use super::message::Rotation;

/// Whose meaning `/ypr`, `/quaternion` and their relatives have. A packet does not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[doc(hidden)]
pub enum Sender {
    #[default]
    Sparta,
    Binauraliser,
    Bridgehead,
    AxRotate,
    OpenNx,
}

impl Sender {
    pub const ALL: &[Self] =
        &[Self::Sparta, Self::Binauraliser, Self::Bridgehead, Self::AxRotate, Self::OpenNx];

    pub fn label(self) -> &'static str {
        match self {
            Self::Sparta => "SPARTA ambiBIN, 6DoFconv",
            Self::Binauraliser => "SPARTA binauraliser",
            Self::Bridgehead => "Supperware Bridgehead",
            Self::AxRotate => "nvsonic aXRotate",
            Self::OpenNx => "opennx SPARTA",
        }
    }

    /// The head's rotation from the one that it sends.
    pub(super) fn head_rotation(self, sent: Rotation) -> Rotation {
        match sent {
            Rotation::Angles(parts) => Rotation::Angles(signed(parts, self.angle_signs())),
            Rotation::Quaternion(parts) => Rotation::Quaternion(self.quaternion(parts)),
        }
    }

    /// What its yaw, pitch and roll are multiplied by.
    fn angle_signs(self) -> [f64; 3] {
        match self {
            Self::Sparta => [1.0, -1.0, 1.0],
            Self::Binauraliser => [-1.0, 1.0, -1.0],
            Self::Bridgehead => [-1.0, 1.0, 1.0],
            Self::AxRotate => [1.0, 1.0, -1.0],
            Self::OpenNx => [1.0, -1.0, -1.0],
        }
    }

    fn quaternion(self, sent @ [w, x, y, z]: Parts<4>) -> Parts<4> {
        match self {
            Self::Sparta | Self::AxRotate | Self::OpenNx => sent,
            Self::Binauraliser => signed(sent, [1.0, -1.0, -1.0, -1.0]),
            Self::Bridgehead => signed([w, y, x, z], [1.0, 1.0, -1.0, 1.0]),
        }
    }
}
