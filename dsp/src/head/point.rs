//! Both ears' HRIRs from one direction.

use glam::Vec3;

use crate::geometry::Ears;

#[derive(Clone)]
pub struct Point {
    pub direction: Vec3,
    pub responses: Ears<Vec<f32>>,
    /// When the sound arrives within each response.
    pub onsets_s: Ears<f32>,
    /// When it arrives at each ear, after it would have reached the middle of the head.
    pub arrivals_s: Ears<f32>,
}
