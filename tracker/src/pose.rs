//! A pose as Euler angles, as a quaternion, and in the settings.

pub(crate) use earbeam_dsp::internal::{angles_of, rotation_of};
use earbeam_dsp::{Pose, Setting, Settings};
use glam::{DQuat, DVec3};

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
