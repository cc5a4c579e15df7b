//! A validation gate: it holds back poses that the head cannot have reached, at a constant velocity and a bounded
//! acceleration.

use glam::Vec3;

use super::axes::Placement;

/// No head starts or stops harder than this, or turns faster.
const MAX_ACCELERATION_M_S2: f32 = 15.0;
const MAX_TURN_RAD_S: f32 = 12.0;
/// How fast a head may be going when it is first seen.
const FIRST_SPEED_M_S: f32 = 1.5;
/// What noise adds, in a dim picture: across the line of sight as a share of the distance, and to the angle.
const NOISE: f32 = 0.015;
const NOISE_RAD: f32 = 0.15;
/// Distance is judged by size alone, so its noise is this many times as large.
const DEPTH_NOISE: f32 = 3.0;
/// After a longer gap, the head may be anywhere.
const FORGOTTEN_S: f32 = 0.25;

#[derive(Clone, Copy)]
struct Admitted {
    time_s: f64,
    head: Placement,
    velocity: Option<Vec3>,
}

#[derive(Default)]
pub(super) struct MotionGate {
    last: Option<Admitted>,
    has_held_back: bool,
}

impl MotionGate {
    /// Whether the head can have come here from its last pose that was admitted.
    pub(super) fn admits(&mut self, time_s: f64, head: Placement) -> bool {
        let seconds = self.last.map_or(0.0, |last| (time_s - last.time_s) as f32);
        let last = self.last.filter(|_| seconds > 0.0 && seconds < FORGOTTEN_S);
        if last.is_some_and(|last| !last.reaches(head, seconds)) {
            self.has_held_back = true;
            return false;
        }
        // A leap that has been believed in the end is no measure of speed.
        let last = last.filter(|_| !self.has_held_back);
        let velocity = last.map(|last| (head.position - last.head.position) / seconds);
        *self = Self { last: Some(Admitted { time_s, head, velocity }), has_held_back: false };
        true
    }
}

impl Admitted {
    fn reaches(&self, head: Placement, seconds: f32) -> bool {
        let surprise = head.position - self.head.position - self.velocity.unwrap_or_default() * seconds;
        let in_depth = surprise.project_onto(head.position);
        let unknown_speed = if self.velocity.is_some() { 0.0 } else { FIRST_SPEED_M_S };
        let possible_m = unknown_speed * seconds + 0.5 * MAX_ACCELERATION_M_S2 * seconds.powi(2);
        let noise_m = NOISE * head.position.length();
        (surprise - in_depth).length() < possible_m + noise_m
            && in_depth.length() < possible_m + DEPTH_NOISE * noise_m
            && head.rotation.angle_between(self.head.rotation) < MAX_TURN_RAD_S * seconds + NOISE_RAD
    }
}

#[cfg(test)]
mod tests {
    use earbeam_dsp::Pose;

    use super::*;

    /// The frames of two seconds whose poses are held back.
    fn held_back(rate_hz: f32, pose: impl Fn(f32) -> Pose) -> Vec<usize> {
        let mut gate = MotionGate::default();
        let is_held = |frame: &usize| {
            let time_s = *frame as f32 / rate_hz;
            !gate.admits(time_s.into(), Pose { x: pose(time_s).x - 0.6, ..pose(time_s) }.into())
        };
        (0..2 * rate_hz as usize).filter(is_held).collect()
    }

    #[test]
    fn the_quickest_dodge_and_shake_of_the_head_pass_at_any_frame_rate() {
        for rate_hz in [7.5, 15.0, 30.0, 120.0] {
            // 8 m/s² and 500° a second.
            let pose = |time_s: f32| Pose {
                y: 0.125 * (8.0 * time_s).cos(),
                yaw: 40.0 * (12.5 * time_s).sin(),
                ..Pose::default()
            };
            assert_eq!(held_back(rate_hz, pose), [], "{rate_hz} Hz");
        }
    }

    #[test]
    fn a_leap_is_held_back_and_one_that_lasts_is_believed_in_the_end() {
        let still = Pose::default();
        for leap in [Pose { y: 0.03, ..still }, Pose { x: 0.06, ..still }, Pose { yaw: 40.0, ..still }] {
            assert_eq!(held_back(30.0, |time_s| if time_s == 1.0 { leap } else { still }), [30]);
        }
        let held = held_back(30.0, |time_s| Pose { y: if time_s < 1.0 { 0.0 } else { 0.3 }, ..still });
        assert_eq!(held, [30, 31, 32, 33, 34]);
    }
}
