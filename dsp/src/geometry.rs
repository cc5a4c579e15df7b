//! Places and directions: x forward, y left, z up, in metres from the centre seat; angles in degrees.

use std::ops::{Index, IndexMut};

use glam::{DQuat, EulerRot, Quat, Vec3};
use rustfft::num_complex::Complex32;

use crate::plumbing::portable;

/// The speed of sound in air at 20 °C.
pub const SPEED_OF_SOUND_M_S: f32 = 343.0;

/// The same angle between -180° and 180°.
pub fn wrap_degrees(degrees: f32) -> f32 {
    if degrees.abs() <= 180.0 { degrees } else { (degrees + 180.0).rem_euclid(360.0) - 180.0 }
}

/// One value for each ear.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ears<T> {
    /// The left ear's.
    pub left: T,
    /// The right ear's.
    pub right: T,
}

impl<T> Ears<T> {
    /// Calls `each` with 0 for the left ear and 1 for the right.
    pub fn from_fn(mut each: impl FnMut(usize) -> T) -> Self {
        Self { left: each(0), right: each(1) }
    }
}

/// The left ear is 0 and the right ear 1, as in a file's channels.
impl<T> Index<usize> for Ears<T> {
    type Output = T;

    fn index(&self, ear: usize) -> &T {
        if ear == 0 { &self.left } else { &self.right }
    }
}

impl<T> IndexMut<usize> for Ears<T> {
    fn index_mut(&mut self, ear: usize) -> &mut T {
        if ear == 0 { &mut self.left } else { &mut self.right }
    }
}

/// A direction, in degrees.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Direction {
    /// Positive to the left.
    pub azimuth: f32,
    /// Positive upward.
    pub elevation: f32,
}

impl Direction {
    /// The direction with these angles.
    pub const fn new(azimuth: f32, elevation: f32) -> Self {
        Self { azimuth, elevation }
    }

    /// The direction in which a vector points; straight ahead if it has no length.
    pub fn of([x, y, z]: [f32; 3]) -> Self {
        Self { azimuth: y.atan2(x).to_degrees(), elevation: z.atan2(x.hypot(y)).to_degrees() }
    }

    /// The point that lies `metres` away in this direction.
    pub fn at(self, metres: f32) -> [f32; 3] {
        (self.unit() * metres).to_array()
    }

    pub(crate) fn unit(self) -> Vec3 {
        let Complex32 { re: forward, im: left } = portable::cis(self.azimuth.to_radians());
        let Complex32 { re: level, im: up } = portable::cis(self.elevation.to_radians());
        Vec3::new(forward * level, left * level, up)
    }
}

/// Where a head is and which way it faces. Yaw applies first, then pitch, then roll, each about
/// the head's own axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose {
    /// Metres forward.
    pub x: f32,
    /// Metres to the left.
    pub y: f32,
    /// Metres up.
    pub z: f32,
    /// Degrees to the left.
    pub yaw: f32,
    /// Degrees upward.
    pub pitch: f32,
    /// Degrees with the right ear down.
    pub roll: f32,
}

impl Pose {
    /// A point of the room in the head's own frame.
    pub fn sees(&self, point: [f32; 3]) -> [f32; 3] {
        (self.rotation().inverse() * (Vec3::from(point) - self.position())).to_array()
    }

    pub(crate) fn position(&self) -> Vec3 {
        Vec3::new(self.x, self.y, self.z)
    }

    pub(crate) fn rotation(&self) -> Quat {
        Quat::from_rotation_z(self.yaw.to_radians())
            * Quat::from_rotation_y(-self.pitch.to_radians())
            * Quat::from_rotation_x(self.roll.to_radians())
    }
}

/// The rotation with this yaw, pitch and roll in degrees.
pub fn rotation_of(angles: [f64; 3]) -> DQuat {
    let [yaw, pitch, roll] = angles.map(f64::to_radians);
    DQuat::from_euler(EulerRot::ZYX, yaw, -pitch, roll)
}

/// A rotation's yaw, pitch and roll in degrees. Looking up is a negative turn about y, which points left.
pub fn angles_of(rotation: DQuat) -> [f64; 3] {
    let (yaw, down, roll) = rotation.to_euler(EulerRot::ZYX);
    [yaw, -down, roll].map(f64::to_degrees)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seen(pose: Pose, azimuth: f32, elevation: f32) -> (f32, f32) {
        let direction = Direction::of(pose.sees(Direction::new(azimuth, elevation).at(2.0)));
        (direction.azimuth.round(), direction.elevation.round())
    }

    #[test]
    fn turning_left_looking_up_and_leaning_right_move_the_room_the_other_way() {
        assert_eq!(seen(Pose { yaw: 40.0, ..Pose::default() }, 0.0, 0.0), (-40.0, 0.0));
        assert_eq!(seen(Pose { pitch: 20.0, ..Pose::default() }, 0.0, 0.0), (0.0, -20.0));
        assert_eq!(seen(Pose { roll: 15.0, ..Pose::default() }, 90.0, 0.0), (90.0, -15.0));
        assert_eq!(seen(Pose { y: 2.0, ..Pose::default() }, 0.0, 0.0), (-45.0, 0.0));
    }

    #[test]
    fn pitch_is_about_the_turned_heads_own_axis() {
        assert_eq!(seen(Pose { yaw: 90.0, pitch: 30.0, ..Pose::default() }, 90.0, 30.0), (0.0, 0.0));
    }
}
