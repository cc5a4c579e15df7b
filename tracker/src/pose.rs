//! A pose as Euler angles, as a quaternion, and in the settings.

use earbeam_dsp::{Pose, Setting, Settings};
use glam::{DQuat, DVec3, EulerRot};

/// The rotation with this yaw, pitch and roll in degrees.
pub(crate) fn rotation_of(angles: [f64; 3]) -> DQuat {
    let [yaw, pitch, roll] = angles.map(f64::to_radians);
    DQuat::from_euler(EulerRot::ZYX, yaw, -pitch, roll)
}

pub(crate) fn angles_of(rotation: DQuat) -> [f64; 3] {
    let (yaw, down, roll) = rotation.to_euler(EulerRot::ZYX);
    [yaw, -down, roll].map(f64::to_degrees)
}

pub(crate) fn pose_of(position: DVec3, rotation: DQuat) -> Pose {
    let [x, y, z] = position.as_vec3().to_array();
    let [yaw, pitch, roll] = angles_of(rotation).map(|degrees| degrees as f32);
    Pose { x, y, z, yaw, pitch, roll }
}

/// Adds a tracked pose to the listener's settings.
pub(crate) fn add_pose(settings: &mut Settings, Pose { x, y, z, yaw, pitch, roll }: Pose) {
    use Setting::{ListenerX, ListenerY, ListenerZ, Pitch, Roll, Yaw};
    for (setting, value) in
        [(ListenerX, x), (ListenerY, y), (ListenerZ, z), (Yaw, yaw), (Pitch, pitch), (Roll, roll)]
    {
        settings.set(setting, setting.limit(settings.get(setting)) + value);
    }
}
