//! The poses that `earbeam track` sends.

use rosc::OscType;

use super::arguments::{Rejection, all};
use super::message::{Content, Rotation};
use super::osc;

pub(super) const SEAT_POSE: &str = "/earbeam/pose";
/// It passes between the editor's camera process and its port, and is promised to nobody else.
pub(super) const CAMERA_POSE: &str = "/earbeam/camera/pose";
/// Nothing can be predicted from an older pose.
const MAX_AGE_S: f64 = 1.0;

/// What a pose counts from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(hidden)]
pub enum Origin {
    Seat,
    /// The receiver knows where the seat is.
    Camera,
}

/// The packet for x, y, z, yaw, pitch and roll, whose picture was taken `age_s` ago.
#[doc(hidden)]
pub fn pose_packet(origin: Origin, pose: [f32; 6], age_s: f32) -> Vec<u8> {
    let address = if origin == Origin::Seat { SEAT_POSE } else { CAMERA_POSE };
    osc::encode(address, pose.into_iter().chain([age_s]).map(OscType::Float).collect())
}

/// Six numbers, and perhaps an age.
pub(super) fn pose(arguments: &[OscType]) -> Result<Content, Rejection> {
    let [x, y, z, yaw, pitch, roll, age_s] = match all(arguments) {
        Ok([x, y, z, yaw, pitch, roll]) => [x, y, z, yaw, pitch, roll, None],
        Err(_) => all(arguments)?,
    };
    if age_s.is_some_and(|age_s| !(0.0..=MAX_AGE_S).contains(&age_s)) {
        return Err(Rejection::WrongValues);
    }
    let rotation = Rotation::Angles([yaw, pitch, roll]);
    Ok(Content::Pose { position: Some([x, y, z]), rotation: Some(rotation), age_s })
}
