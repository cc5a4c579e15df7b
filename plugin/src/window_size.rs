//! The editor's size.

use serde::{Deserialize, Serialize};

/// In the system's points.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
pub(crate) struct WindowSize {
    pub width: f32,
    pub height: f32,
}

impl WindowSize {
    pub(crate) const SMALLEST: Self = Self { width: 860.0, height: 580.0 };
    const LARGEST: f32 = 8_192.0;

    pub(crate) fn limited(self) -> Self {
        Self {
            width: self.width.clamp(Self::SMALLEST.width, Self::LARGEST),
            height: self.height.clamp(Self::SMALLEST.height, Self::LARGEST),
        }
    }
}

/// What a 1080p laptop at 150% has left under its task bar and inside a host's frame.
impl Default for WindowSize {
    fn default() -> Self {
        Self { width: 1_040.0, height: 600.0 }
    }
}
