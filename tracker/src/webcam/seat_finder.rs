//! Finds the centre seat in a webcam's poses.
//!
//! Whoever has just clicked a button is looking at it. So the centre is not the pose of that moment, but the
//! next one that the listener keeps.

use std::collections::VecDeque;

use glam::DVec3;

use crate::calibration::Centre;

/// Time to read the request and to face front.
const GRACE_S: f64 = 1.5;
/// The centre is the mean over this long.
const STILL_S: f64 = 1.0;
/// A head at rest stays within these.
const STILL_M: f64 = 0.015;
const STILL_DEGREES: f64 = 4.0;
/// A listener who has not come to rest by then gets the mean of all the poses.
const TIMEOUT_S: f64 = 8.0;
/// After a longer gap, the listener has been away.
const GAP_S: f64 = 0.5;
/// More than come within the timeout at 240 poses a second.
const MOST_POSES: usize = 2_048;

#[derive(Clone, Copy, Debug)]
struct Sample {
    time: f64,
    point: DVec3,
    angles: DVec3,
}

#[derive(Debug, Default)]
pub(crate) struct SeatFinder(VecDeque<Sample>);

impl SeatFinder {
    /// Takes a pose, and gives the seat once it is known.
    pub(crate) fn observe(&mut self, time: f64, point: [f64; 3], angles: [f64; 3]) -> Option<Centre> {
        if self.0.back().is_some_and(|last| time - last.time > GAP_S) {
            self.0.clear();
        }
        // Angles are unwrapped from the first, so that a camera upside down has a mean roll.
        let first = self.0.front().map_or(angles.into(), |first| first.angles);
        let angles = first + (DVec3::from(angles) - first + 180.0).rem_euclid(DVec3::splat(360.0)) - 180.0;
        self.0.push_back(Sample { time, point: point.into(), angles });

        let waited = time - self.0.front()?.time;
        let recent = self.0.iter().filter(|sample| time - sample.time <= STILL_S);
        let [point, angles] = if waited > TIMEOUT_S || self.0.len() >= MOST_POSES {
            mean(self.0.iter())
        } else {
            let [point, angles] = mean(recent.clone());
            let is_near = |sample: &Sample| {
                sample.point.distance(point) < STILL_M && sample.angles.distance(angles) < STILL_DEGREES
            };
            (waited >= GRACE_S + STILL_S && recent.clone().all(is_near)).then_some([point, angles])?
        };
        self.0.clear();
        Some(Centre::new(point.into(), angles.into()))
    }
}

fn mean<'a>(samples: impl Iterator<Item = &'a Sample> + Clone) -> [DVec3; 2] {
    let count = samples.clone().count() as f64;
    let point: DVec3 = samples.clone().map(|sample| sample.point).sum();
    let angles: DVec3 = samples.map(|sample| sample.angles).sum();
    [point / count, angles / count]
}
