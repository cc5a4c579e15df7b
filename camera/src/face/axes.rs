//! Poses as vectors and rotations. x is forward, y left and z up, in metres.

use earbeam_dsp::Pose;
use earbeam_dsp::internal::{angles_of, rotation_of};
use glam::{Quat, Vec3};

/// Where a head is and which way it faces.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    /// The point between the ears.
    pub position: Vec3,
    /// Turns the head's axes into those of `position`.
    pub rotation: Quat,
}

impl Placement {
    /// Where a point of the head's own frame is.
    pub(super) fn place(&self, point: Vec3) -> Vec3 {
        self.position + self.rotation * point
    }
}

impl From<Pose> for Placement {
    fn from(pose: Pose) -> Self {
        let rotation = rotation_of([pose.yaw, pose.pitch, pose.roll].map(f64::from));
        Self { position: Vec3::new(pose.x, pose.y, pose.z), rotation: rotation.as_quat() }
    }
}

impl From<Placement> for Pose {
    fn from(Placement { position, rotation }: Placement) -> Self {
        let [yaw, pitch, roll] = angles_of(rotation.as_dquat()).map(|degrees| degrees as f32);
        Self { x: position.x, y: position.y, z: position.z, yaw, pitch, roll }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_placement_sees_the_room_as_the_engine_does() {
        let pose = Pose { x: -0.6, y: 0.1, z: -0.2, yaw: 35.0, pitch: 20.0, roll: -15.0 };
        let (head, point) = (Placement::from(pose), Vec3::new(1.0, 0.5, -0.3));
        let seen = head.rotation.inverse() * (point - head.position);
        assert!(seen.abs_diff_eq(pose.sees(point.into()).into(), 1e-5));
        assert!(seen.abs_diff_eq(Pose::from(head).sees(point.into()).into(), 1e-5));
    }
}
