//! The tracked head: its two halves put together from messages, calibrated and predicted.

use glam::{DQuat, DVec3, DVec4};
use serde::{Deserialize, Serialize};

use crate::calibration::{Alignment, Calibration, Centre, MAX_SENT};
use crate::claim::{Claim, Stream};
use crate::packet::{Dialect, LEAST_QUATERNION_LENGTH, Parts, Rotation};
use crate::pose::angles_of;
use crate::pose_forecast::{PoseForecast, QUATERNION_M};
use crate::predictor::Predictor;

/// The pose as it was sent, and by whom.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct RawPose {
    point: Option<[f64; 3]>,
    angles: Option<[f64; 3]>,
    /// The last angles from the sender of `point`.
    axes: [f64; 3],
    /// Kept as sent, since its parts may come one at a time.
    quaternion: Option<[f64; 4]>,
    point_claim: Claim,
    angles_claim: Claim,
}

impl RawPose {
    /// Every time that it holds, for a change of clock.
    pub(crate) fn times(&mut self) -> [&mut f64; 2] {
        [&mut self.point_claim.heard, &mut self.angles_claim.heard]
    }

    fn is_plausible(&self) -> bool {
        let triples = [self.point, self.angles, Some(self.axes)].into_iter().flatten().flatten();
        triples.chain(self.quaternion.into_iter().flatten()).all(|value| value.abs() < MAX_SENT)
    }
}

/// The head that the senders on one port describe.
#[derive(Debug, Default)]
pub(crate) struct Head {
    calibration: Calibration,
    centre: Option<Centre>,
    sent: RawPose,
    position: Predictor<3>,
    rotation: Predictor<4>,
}

impl Head {
    pub(crate) fn calibration(&self) -> Calibration {
        self.calibration
    }

    pub(crate) fn centre(&self) -> Option<Centre> {
        self.centre
    }

    pub(crate) fn alignment(&self) -> Alignment {
        Alignment { calibration: self.calibration, centre: self.centre }
    }

    pub(crate) fn sent(&self) -> RawPose {
        self.sent
    }

    pub(crate) fn forecast(&self) -> PoseForecast {
        PoseForecast { position: self.position.forecast(), rotation: self.rotation.forecast() }
    }

    pub(crate) fn calibrate(&mut self, calibration: Calibration, centre: Option<Centre>, now: f64) {
        self.calibration = calibration.limited();
        self.centre = centre.filter(Centre::is_plausible);
        self.restart(now);
    }

    /// The alignment in which the present pose is the centre. A half that nobody has sent keeps its centre.
    pub(crate) fn centred_here(&self) -> Alignment {
        let RawPose { point, angles, axes, point_claim, angles_claim, .. } = self.sent;
        let Self { mut calibration, mut centre, .. } = *self;
        if let Some(point) = point {
            if point_claim.is_webcams() {
                calibration.webcam.centre = Some(Centre::new(point, axes));
            } else {
                let centre = centre.get_or_insert_default();
                centre.point = point;
                centre.axes = axes;
            }
        }
        if let Some(angles) = angles {
            let centre = if angles_claim.is_webcams() { &mut calibration.webcam.centre } else { &mut centre };
            centre.get_or_insert_default().angles = angles;
        }
        Alignment { calibration, centre }
    }

    /// The webcam's last pose as it was sent, if the position is the webcam's.
    pub(crate) fn webcam_pose(&self) -> Option<Centre> {
        let point = self.sent.point.filter(|_| self.sent.point_claim.is_webcams())?;
        Some(Centre::new(point, self.sent.axes))
    }

    /// Lets go of the halves that the webcam sent before `time`, and tells whether there were any.
    pub(crate) fn forget_webcam(&mut self, time: f64) -> bool {
        let is_stale = |claim: &Claim| claim.is_webcams() && claim.heard < time;
        let (point, angles) = (is_stale(&self.sent.point_claim), is_stale(&self.sent.angles_claim));
        if point {
            self.sent.point = None;
            self.sent.point_claim = Claim::default();
            self.position = Predictor::default();
        }
        if angles {
            self.sent.angles = None;
            self.sent.angles_claim = Claim::default();
            self.rotation = Predictor::default();
        }
        point || angles
    }

    /// Takes the pose that another process had heard by `now`, as the next sample, so that a movement goes on
    /// unbroken. A half that the other has never heard stays as it is.
    pub(crate) fn catch_up(&mut self, sent: RawPose, now: f64) {
        if !sent.is_plausible() {
            return;
        }
        if sent.angles.is_some() {
            self.sent.angles = sent.angles;
            self.sent.quaternion = sent.quaternion;
            self.sent.angles_claim = sent.angles_claim;
        }
        let has_moved = sent.point.is_some() && sent.point != self.sent.point;
        if sent.point.is_some() {
            self.sent.point = sent.point;
            self.sent.axes = sent.axes;
            self.sent.point_claim = sent.point_claim;
        }
        if let Some(sample) = self.rotation_sample() {
            self.rotation.observe(now, sample);
        }
        if has_moved && let Some(sample) = self.position_sample() {
            self.position.observe(now, sample);
        }
    }

    /// Takes what a message says of the pose, and tells whether that changed it.
    pub(crate) fn receive(
        &mut self,
        dialect: Dialect,
        position: Option<Parts<3>>,
        rotation: Option<Rotation>,
        age_s: Option<f64>,
        now: f64,
    ) -> bool {
        let stream = Stream { dialect, whole: position.is_some() && rotation.is_some() };
        let before = self.sent;
        let position = position.filter(|_| self.sent.point_claim.admits(stream, now));
        let angles = rotation.and_then(|rotation| self.angles_with(rotation));
        let turns = angles.is_some() && self.sent.angles_claim.admits(stream, now);
        // A stream that is not admitted must leave nothing among the parts of the one that is.
        if angles.is_some() && !turns {
            self.sent.quaternion = before.quaternion;
        }

        if let Some(parts) = position {
            self.sent.point = Some(merged(self.sent.point.unwrap_or_default(), parts));
        }
        if turns {
            self.sent.angles = angles;
        }
        if self.sent.point_claim.dialect() == self.sent.angles_claim.dialect() {
            self.sent.axes = self.sent.angles.unwrap_or_default();
        } else if position.is_some() {
            self.sent.axes = angles.unwrap_or_default();
        }

        let changed = (before.point, before.angles) != (self.sent.point, self.sent.angles);
        // opentrack ends with a pose of all zeros, however near to it the head was.
        let is_all_zeros = [self.sent.point, self.sent.angles] == [Some([0.0; 3]); 2];
        if changed && dialect == Dialect::Opentrack && is_all_zeros {
            self.restart(now);
        }
        if turns && let Some(sample) = self.rotation_sample() {
            self.rotation.observe_aged(now, age_s, sample);
        }
        // A tracked point that is off the middle of the head moves when the head turns, but each half comes
        // at its own rate. So the position is sampled only when its own sender has measured again.
        let has_new_sample = before.point != self.sent.point || (position.is_some() && turns);
        if has_new_sample && let Some(sample) = self.position_sample() {
            self.position.observe_aged(now, age_s, sample);
        }
        changed
    }

    /// The angles once `rotation` has been applied; none while a quaternion has no length.
    fn angles_with(&mut self, rotation: Rotation) -> Option<[f64; 3]> {
        match rotation {
            Rotation::Angles(parts) => Some(merged(self.sent.angles.unwrap_or_default(), parts)),
            Rotation::Quaternion(parts) => {
                let kept = self.sent.quaternion.unwrap_or([1.0, 0.0, 0.0, 0.0]);
                let [w, x, y, z] = merged(kept, parts);
                self.sent.quaternion = Some([w, x, y, z]);
                let quaternion = DQuat::from_xyzw(x, y, z, w);
                (quaternion.length() > LEAST_QUATERNION_LENGTH).then(|| angles_of(quaternion.normalize()))
            }
        }
    }

    fn restart(&mut self, now: f64) {
        if let Some(sample) = self.rotation_sample() {
            self.rotation.revise(now, sample);
        }
        if let Some(sample) = self.position_sample() {
            self.position.revise(now, sample);
        }
    }

    /// How the poses of one half's sender are to be read. `None` for a webcam whose seat is not known yet.
    fn alignment_for(&self, claim: &Claim) -> Option<(Calibration, Centre)> {
        let webcam = &self.calibration.webcam;
        if claim.is_webcams() {
            return webcam.centre.map(|centre| (webcam.as_calibration(), centre));
        }
        Some((self.calibration, self.centre.unwrap_or_default()))
    }

    fn facing(&self) -> Option<DQuat> {
        let (angles, alignment) = (self.sent.angles?, self.alignment_for(&self.sent.angles_claim));
        Some(alignment.map_or(DQuat::IDENTITY, |(calibration, centre)| calibration.rotation(&centre, angles)))
    }

    fn position_sample(&self) -> Option<[f64; 3]> {
        let (point, alignment) = (self.sent.point?, self.alignment_for(&self.sent.point_claim));
        let facing = self.facing().unwrap_or(DQuat::IDENTITY);
        let position = alignment
            .map_or(DVec3::ZERO, |(calibration, centre)| calibration.position(&centre, point, facing));
        Some(position.into())
    }

    /// Of a rotation's two quaternions, the one that continues the last sample.
    fn rotation_sample(&self) -> Option<[f64; 4]> {
        let last = self.rotation.forecast().map_or(PoseForecast::FRONT, |forecast| forecast.last);
        let sample = DVec4::from(self.facing()?) * QUATERNION_M;
        Some(if sample.dot(last.into()) < 0.0 { -sample } else { sample }.into())
    }
}

fn merged<const N: usize>(kept: [f64; N], parts: Parts<N>) -> [f64; N] {
    std::array::from_fn(|index| parts[index].unwrap_or(kept[index]))
}
