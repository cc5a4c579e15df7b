//! From what a tracker measures to the middle of the head, relative to the centre seat.

use std::ops::RangeInclusive;

use glam::{DQuat, DVec3};
use serde::{Deserialize, Serialize};

use crate::packet::{DecodeOptions, Sender};
use crate::pose::rotation_of;

/// No listening room is larger than this around its tracker's origin.
const MAX_METRES: f64 = 25.0;
/// No tracker's coordinate or angle is as large as this, at any scale.
pub(crate) const MAX_SENT: f64 = 1e5;

/// What the user has said about the tracker on one port.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[doc(hidden)]
pub struct Calibration {
    pub sender: Sender,
    /// For each of [`Self::AXES`].
    pub invert: [bool; 6],
    /// Real metres in one of the tracker's.
    pub scale: f32,
    /// From the tracked point to the middle of the head: forward, left and up.
    pub offset_m: [f32; 3],
    /// What takes the place of all that, and of the centre, for the editor's webcam.
    pub webcam: WebcamCalibration,
}

/// What is known of this user's face and seat. It is apart from the other trackers' calibration, so that a
/// user can change between them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[doc(hidden)]
pub struct WebcamCalibration {
    /// The distance between the pupils, as the user gave it.
    pub pupils_mm: Option<f32>,
    /// The face's size over that of the model's.
    pub scale: f32,
    /// How far the point between the ears is in front of the model's.
    pub ears_forward_m: Option<f32>,
    /// For a camera that shows what a mirror would.
    pub is_mirrored: bool,
    /// Until there is one, the webcam moves nothing.
    pub(crate) centre: Option<Centre>,
    /// A checksum of the name of the camera that saw that centre.
    pub(crate) camera: u32,
}

impl Default for WebcamCalibration {
    fn default() -> Self {
        Self {
            pupils_mm: None,
            scale: 1.0,
            ears_forward_m: None,
            is_mirrored: false,
            centre: None,
            camera: 0,
        }
    }
}

impl WebcamCalibration {
    /// From a child's to the widest adult's.
    pub const PUPILS_MM: RangeInclusive<f32> = 45.0..=80.0;
    const SCALES: RangeInclusive<f32> = 0.6..=1.4;
    const EARS_M: RangeInclusive<f32> = -0.05..=0.05;

    pub fn has_centre(&self) -> bool {
        self.centre.is_some()
    }

    /// The next pose that the listener keeps becomes the centre.
    pub fn forget_centre(&mut self) {
        self.centre = None;
    }

    /// Sizes the face by the true distance between the pupils, and the one that the camera reports.
    pub fn size_by_pupils(&mut self, true_mm: f32, seen_mm: f32) {
        self.pupils_mm = Some(true_mm);
        self.scale = true_mm / seen_mm;
    }

    fn limited(self) -> Self {
        Self {
            pupils_mm: self.pupils_mm.filter(|mm| Self::PUPILS_MM.contains(mm)),
            scale: limit(self.scale, Self::SCALES, 1.0),
            ears_forward_m: self.ears_forward_m.map(|metres| limit(metres, Self::EARS_M, 0.0)),
            centre: self.centre.filter(Centre::is_plausible),
            ..self
        }
    }

    /// The same, said as for any tracker.
    pub(crate) fn as_calibration(&self) -> Calibration {
        let sideways = self.is_mirrored;
        Calibration {
            invert: [false, sideways, false, sideways, false, sideways],
            scale: self.scale,
            offset_m: [self.ears_forward_m.unwrap_or(0.0), 0.0, 0.0],
            ..Calibration::default()
        }
    }
}

fn limit(value: f32, range: RangeInclusive<f32>, default: f32) -> f32 {
    if value.is_finite() { value.clamp(*range.start(), *range.end()) } else { default }
}

/// All that the user sets on one port.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(hidden)]
pub struct Alignment {
    pub(crate) calibration: Calibration,
    pub(crate) centre: Option<Centre>,
}

impl Default for Calibration {
    fn default() -> Self {
        Self {
            sender: Sender::default(),
            invert: [false; 6],
            scale: 1.0,
            offset_m: [0.0; 3],
            webcam: WebcamCalibration::default(),
        }
    }
}

impl Calibration {
    pub const AXES: [&str; 6] = ["X", "Y", "Z", "Yaw", "Pitch", "Roll"];
    pub const SCALES: RangeInclusive<f32> = 0.001..=100.0;
    pub const OFFSETS_M: RangeInclusive<f32> = -0.5..=0.5;
    /// From between an adult's eyes to between the ears, roughly.
    pub const FROM_EYES_M: [f32; 3] = [-0.085, 0.0, -0.02];

    /// With every number in its range, whatever a file held.
    pub(crate) fn limited(self) -> Self {
        let offset_m = self.offset_m.map(|metres| limit(metres, Self::OFFSETS_M, 0.0));
        Self { scale: limit(self.scale, Self::SCALES, 1.0), offset_m, webcam: self.webcam.limited(), ..self }
    }

    pub(crate) fn decode_options(&self) -> DecodeOptions {
        DecodeOptions { sender: self.sender, max_position: MAX_METRES / f64::from(self.scale) }
    }

    /// Which way the head faces. The rotations are composed, not their angles subtracted, so that turning
    /// in front of a tilted camera is still a pure turn.
    pub(crate) fn rotation(&self, centre: &Centre, angles: [f64; 3]) -> DQuat {
        self.inverted(centre.angles).inverse() * self.inverted(angles)
    }

    /// Where the middle of the head is, when the tracked point is at `point` and the head faces `rotation`.
    pub(crate) fn position(&self, centre: &Centre, point: [f64; 3], rotation: DQuat) -> DVec3 {
        let [x, y, z, ..] = self.signs();
        let moved =
            (DVec3::from(point) - DVec3::from(centre.point)) * DVec3::new(x, y, z) * f64::from(self.scale);
        let offset = DVec3::from(self.offset_m.map(f64::from));
        self.inverted(centre.axes).inverse() * moved + (rotation * offset - offset)
    }

    fn inverted(&self, angles: [f64; 3]) -> DQuat {
        let [.., yaw, pitch, roll] = self.signs();
        rotation_of((DVec3::from(angles) * DVec3::new(yaw, pitch, roll)).into())
    }

    fn signs(&self) -> [f64; 6] {
        self.invert.map(|is_inverted| if is_inverted { -1.0 } else { 1.0 })
    }
}

/// What the tracker said, before any calibration, while the listener sat in the centre seat facing front.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Centre {
    pub point: [f64; 3],
    pub angles: [f64; 3],
    /// The angles from the tracker that gave `point`. Another tracker's say nothing about its axes.
    pub axes: [f64; 3],
}

impl Centre {
    /// Of one tracker that sends both halves.
    pub(crate) fn new(point: [f64; 3], angles: [f64; 3]) -> Self {
        Self { point, angles, axes: angles }
    }

    pub(crate) fn is_plausible(&self) -> bool {
        [self.point, self.angles, self.axes].as_flattened().iter().all(|value| value.abs() < MAX_SENT)
    }
}
