//! What the editor's camera process says of itself. It is promised to no other program.

use std::ops::Range;

use rosc::OscType;
use serde::{Deserialize, Serialize};

use super::arguments::Rejection;
use super::osc;

pub(super) const ADDRESS: &str = "/earbeam/camera";
/// A report has about a kilobyte.
const MAX_BYTES: usize = 4_096;
/// A third to three times an adult's. The face's scale is divided by it, so it must stay clear of zero.
const PLAUSIBLE_PUPILS_MM: Range<f32> = 20.0..200.0;

/// How the camera is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[doc(hidden)]
pub enum Sight {
    #[default]
    Starting,
    Following,
    NoFace,
    Dark,
    Slow,
    /// It gives no pictures.
    Unavailable,
}

/// What the camera's process tells the editors. It holds no picture.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[doc(hidden)]
pub struct Report {
    pub sight: Sight,
    /// What is happening and what to do.
    pub message: String,
    /// The name of the camera that is open, and those of all.
    pub camera: Option<String>,
    pub cameras: Vec<String>,
    /// The distance between the pupils, at the scale of the poses.
    pub pupils_mm: Option<f32>,
    /// The picture's height, and lines along the face, in thousandths of its width.
    pub height: u16,
    pub sketch: Vec<Vec<[i16; 2]>>,
}

impl Report {
    pub fn packet(&self) -> Vec<u8> {
        osc::encode(ADDRESS, vec![OscType::String(toml::to_string(self).unwrap_or_default())])
    }

    pub(super) fn read(arguments: &[OscType]) -> Result<Self, Rejection> {
        let mut report: Self = match arguments {
            [OscType::String(text)] if text.len() <= MAX_BYTES => {
                toml::from_str(text).or(Err(Rejection::WrongValues))?
            }
            _ => return Err(Rejection::WrongValues),
        };
        report.pupils_mm.take_if(|mm| !PLAUSIBLE_PUPILS_MM.contains(mm));
        Ok(report)
    }
}
