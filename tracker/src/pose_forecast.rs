//! The forecasts of a pose's two halves, its position and its rotation.

use earbeam_dsp::Pose;
use glam::{DQuat, DVec4};

use crate::pose::pose_of;
use crate::predictor::Forecast;

/// A rotation is predicted as the four parts of its quaternion, which have no seam at ±180° and no pole.
/// At this length a degree is 3.5 mm, so that heads and trackers move and tremble about as much in it as in
/// position, and one predictor suits both.
pub(crate) const QUATERNION_M: f64 = 0.4;

/// Where each half of the pose is going, if a tracker has sent it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PoseForecast {
    pub position: Option<Forecast<3>>,
    pub rotation: Option<Forecast<4>>,
}

impl PoseForecast {
    /// The coordinates of a head that faces front.
    pub(crate) const FRONT: [f64; 4] = [0.0, 0.0, 0.0, QUATERNION_M];

    pub(crate) fn pose(position: [f64; 3], rotation: [f64; 4]) -> Pose {
        pose_of(position.into(), DQuat::from_vec4(DVec4::from(rotation).normalize_or(DVec4::W)))
    }

    /// The last pose that was measured.
    pub(crate) fn last(&self) -> Option<Pose> {
        Self::of_halves(
            self.position.map(|forecast| forecast.last),
            self.rotation.map(|forecast| forecast.last),
        )
    }

    pub(crate) fn is_timed(&self) -> bool {
        self.position.is_some_and(|forecast| forecast.is_timed)
            && self.rotation.is_some_and(|forecast| forecast.is_timed)
    }

    /// The pose at `time`, if it is now `now`.
    pub(crate) fn at(&self, time: f64, now: f64) -> Option<Pose> {
        let position = self.position.map(|forecast| forecast.at(time, now));
        Self::of_halves(position, self.rotation.map(|forecast| forecast.at(time, now)))
    }

    fn of_halves(position: Option<[f64; 3]>, rotation: Option<[f64; 4]>) -> Option<Pose> {
        let is_known = position.is_some() || rotation.is_some();
        is_known.then(|| Self::pose(position.unwrap_or_default(), rotation.unwrap_or(Self::FRONT)))
    }
}
