//! Simulated heads, trackers and hosts, on a clock of their own.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use super::*;
use crate::host::{Origin, pose_packet};
use crate::steering::{Lead, Steering};

const HOP_S: f64 = 256.0 / 48_000.0;
/// The engine's lag and the sound's flight.
const LAG_S: f64 = 0.0174;

type Movement = fn(f64) -> [f64; 6];

fn sway(time: f64) -> [f64; 6] {
    let wave = |size: f64, hz: f64| size * (TAU * hz * time).sin();
    [wave(0.05, 0.23), wave(0.1, 0.4), 0.0, wave(25.0, 0.35), 0.0, 0.0]
}

/// 20 cm in 0.6 s with the least jerk, as people reach, and a rest before going back.
fn reach(time: f64) -> [f64; 6] {
    let done = ((time.rem_euclid(2.0) - 1.4) / 0.6).max(0.0);
    let way = done.powi(3) * (10.0 - 15.0 * done + 6.0 * done * done);
    [0.0, 0.2 * if time.rem_euclid(4.0) < 2.0 { way } else { 1.0 - way }, 0.0, 0.0, 0.0, 0.0]
}

fn still(_: f64) -> [f64; 6] {
    [0.05, 0.1, 0.0, 10.0, 0.0, 0.0]
}

#[derive(Clone, Copy, Debug)]
struct Rig {
    hz: f64,
    late_s: f64,
    /// In mm, and 0.3° for each.
    noise: f64,
    /// The mean of a further delay, which now and then is several times as long.
    jitter_s: f64,
    /// The mean length of the stalls that come three times a second, after which the queued packets crowd in.
    stall_s: f64,
    loss: f64,
    /// Whether the latest pose is sent 250 times a second, as opentrack does.
    repeats: bool,
    /// Whether each packet says how old its pose is, as `earbeam track` does.
    is_timed: bool,
    prediction_s: f64,
    /// The hops that the host asks for at a time, and whether as one block.
    hops: usize,
    one_block: bool,
}

const WEBCAM: Rig = Rig {
    hz: 30.0,
    late_s: 0.06,
    noise: 1.0,
    jitter_s: 0.0,
    stall_s: 0.0,
    loss: 0.0,
    repeats: false,
    is_timed: false,
    prediction_s: 0.06,
    hops: 1,
    one_block: true,
};
const GOOD: Rig = Rig { hz: 100.0, late_s: 0.01, noise: 0.0, prediction_s: 0.01, ..WEBCAM };

type Packets = VecDeque<(f64, Vec<u8>)>;

impl Rig {
    fn packets(&self, movement: Movement, seconds: f64) -> Packets {
        let (mut random, mut packets, mut arrived) = (Random(7), Packets::new(), -1.0_f64);
        for sent in (0..(seconds * self.hz) as u32).map(|frame| f64::from(frame) / self.hz) {
            let mut pose = movement(sent - self.late_s);
            for (value, size) in pose.iter_mut().zip([1e-3, 1e-3, 1e-3, 0.3, 0.3, 0.3]) {
                *value += self.noise * size * random.normal();
            }
            let stall_s = if random.uniform() < 3.0 / self.hz { self.stall_s } else { 0.0 };
            arrived = (arrived + 0.2 / self.hz).max(sent + (self.jitter_s + stall_s) * random.exponential());
            if self.repeats {
                let ticks =
                    (250.0 * arrived).ceil() as u32..(250.0 * (arrived + 1.0 / self.hz)).ceil() as u32;
                packets.extend(ticks.map(|tick| (f64::from(tick) / 250.0, opentrack(pose))));
            } else if self.is_timed {
                let age_s = (arrived - sent + self.late_s) as f32;
                packets
                    .push_back((arrived, pose_packet(Origin::Seat, pose.map(|value| value as f32), age_s)));
            } else if random.uniform() >= self.loss {
                packets.push_back((arrived, opentrack(pose)));
            }
        }
        packets
    }

    /// The pose that the engine is given at each hop.
    fn play(&self, mut packets: Packets, seconds: f64) -> Vec<[f64; 6]> {
        let (mut receiver, mut steering, mut poses) = (after(&[]), Steering::default(), Vec::new());
        for hop in 0..(seconds / HOP_S) as usize {
            let into = hop % self.hops;
            let now = (hop - into) as f64 * HOP_S;
            while let Some((arrived, packet)) = packets.pop_front_if(|(arrived, _)| *arrived <= now) {
                receiver.receive(&packet, arrived);
            }
            let (hops, into) = if self.one_block { (self.hops, into) } else { (1, 0) };
            if into == 0 {
                steering.begin_block(now, hops as f64 * HOP_S);
            }
            poses.push(coordinates(steering.pose(
                &receiver.head.forecast(),
                into as f64 * HOP_S,
                Lead { known_s: LAG_S, prediction_s: self.prediction_s },
            )));
        }
        poses
    }

    /// What the error of the pose leaves of a 40 dB canceller with loudspeakers at ±30°. Its crosstalk grows
    /// in step with the error, and is at -24 dB for 5 mm sideways and at -23 dB for 5° of yaw.
    fn separation_db(&self, movement: Movement) -> f64 {
        let poses = self.play(self.packets(movement, 17.0), 17.0);
        let leaks = poses.windows(2).enumerate().skip((1.0 / HOP_S) as usize).map(|(first, window)| {
            // The engine takes the mean of two poses, and that half a hop is part of its lag.
            let truth = movement((first as f64 + 0.5) * HOP_S + LAG_S);
            let error = |axis: usize| (window[0][axis] + window[1][axis]) / 2.0 - truth[axis];
            (error(1) / 0.079).powi(2) + (error(3) / 71.0).powi(2) + 1e-4
        });
        let leaks: Vec<f64> = leaks.collect();
        -10.0 * (leaks.iter().sum::<f64>() / leaks.len() as f64).log10()
    }

    #[track_caller]
    fn keeps(&self, movement: Movement, least_db: f64) {
        let separation = self.separation_db(movement);
        println!("{separation:.1} dB with {self:?}");
        assert!(separation >= least_db, "{separation:.1} dB with {self:?}");
    }
}

#[test]
fn a_swaying_head_keeps_35_db_with_a_good_tracker_and_27_with_a_late_noisy_webcam() {
    GOOD.keeps(sway, 35.0);
    WEBCAM.keeps(sway, 27.0);
}

#[test]
fn poses_that_say_their_age_do_as_well_as_the_right_prediction_whatever_is_set_and_however_they_are_delayed()
{
    // The right setting allows for a buffer of one block, as is done for these poses.
    let right = Rig { prediction_s: WEBCAM.late_s + HOP_S, ..WEBCAM };
    for movement in [sway, reach] {
        let least_db = right.separation_db(movement) - 1.0;
        for (prediction_s, jitter_s) in [(0.0, 0.0), (0.15, 0.0), (0.02, 0.005)] {
            Rig { is_timed: true, prediction_s, jitter_s, ..WEBCAM }.keeps(movement, least_db);
        }
    }
}

#[test]
fn a_head_that_reaches_and_rests_gains_5_db_from_prediction() {
    WEBCAM.keeps(reach, Rig { prediction_s: 0.0, ..WEBCAM }.separation_db(reach) + 5.0);
}

#[test]
fn a_still_head_loses_nothing_to_prediction() {
    WEBCAM.keeps(still, 36.0);
    Rig { noise: 3.0, ..WEBCAM }.keeps(still, 30.0);
}

#[test]
fn every_rate_from_10_to_1000_hz_is_predicted() {
    for (hz, least_db) in
        [(10.0, 28.0), (20.0, 32.0), (60.0, 35.0), (250.0, 35.0), (500.0, 35.0), (1_000.0, 35.0)]
    {
        let rig = Rig { hz, noise: 0.2, ..GOOD };
        rig.keeps(sway, least_db);
        rig.keeps(reach, least_db - 8.0);
    }
}

#[test]
fn repeats_jitter_and_lost_packets_cost_little() {
    Rig { repeats: true, ..WEBCAM }.keeps(sway, 26.0);
    Rig { jitter_s: 0.005, prediction_s: 0.063, ..WEBCAM }.keeps(sway, 26.0);
    Rig { loss: 0.2, ..WEBCAM }.keeps(sway, 25.0);
    Rig { jitter_s: 0.005, loss: 0.1, prediction_s: 0.014, ..GOOD }.keeps(sway, 31.0);
}

#[test]
fn packets_that_are_held_up_and_then_crowd_in_are_not_taken_for_a_stop_and_a_dash() {
    Rig { stall_s: 0.025, ..GOOD }.keeps(sway, 32.0);
    Rig { stall_s: 0.025, ..WEBCAM }.keeps(sway, 27.0);
    Rig { stall_s: 0.025, ..GOOD }.keeps(reach, 30.0);
    Rig { stall_s: 0.025, ..WEBCAM }.keeps(reach, 19.0);
}

#[test]
fn a_host_may_ask_for_2048_frames_at_once_or_in_a_burst() {
    for one_block in [true, false] {
        Rig { hops: 8, one_block, ..GOOD }.keeps(sway, 34.0);
        Rig { hops: 8, one_block, ..WEBCAM }.keeps(sway, 25.0);
    }
}

fn steps(poses: &[[f64; 6]], axis: usize) -> impl Iterator<Item = f64> {
    poses
        .windows(2)
        .map(move |pair| f64::from(earbeam_dsp::wrap_degrees((pair[1][axis] - pair[0][axis]) as f32)))
}

#[test]
fn when_packets_stop_at_full_speed_the_last_pose_is_held_exactly() {
    let packets = WEBCAM.packets(sway, 2.6);
    let last = coordinates(after(&[packets.back().unwrap().1.clone()]).head.forecast().last().unwrap());
    let poses = WEBCAM.play(packets, 6.0);
    assert!(poses[(2.6 / HOP_S) as usize..].iter().all(|pose| (pose[1] - last[1]).abs() < 0.07));
    assert!(poses[(3.0 / HOP_S) as usize..].iter().all(|pose| *pose == last));
    assert!(steps(&poses[100..], 1).all(|step| step.abs() < 0.008));
}

#[test]
fn a_jump_a_return_and_opentracks_last_packet_glide_without_overshoot() {
    for (pause_s, aim) in [(0.004, 0.0), (0.033, -0.3), (0.033, 0.15), (2.0, 0.4)] {
        let mut packets = WEBCAM.packets(still, 2.0);
        packets.push_back((packets.back().unwrap().0 + pause_s, opentrack([0.0, aim, 0.0, 0.0, 0.0, 0.0])));
        let poses = &WEBCAM.play(packets, 5.5)[200..];
        assert!(steps(poses, 1).all(|step| step.abs() < 0.06 * (aim - 0.1_f64).abs()), "{aim}");
        assert!(
            poses.iter().all(|pose| (aim.min(0.095) - 1e-6..aim.max(0.105) + 1e-6).contains(&pose[1])),
            "{aim}"
        );
        assert_eq!(poses.last().unwrap()[1], f64::from(aim as f32));
    }
}

#[test]
fn a_head_that_spins_passes_180_degrees_smoothly() {
    let poses = GOOD.play(
        GOOD.packets(|time| [0.0, 0.1, 0.0, (90.0 * time + 180.0) % 360.0 - 180.0, 0.0, 0.0], 9.0),
        8.9,
    );
    let worst = steps(&poses[200..], 3).map(|step| (step - 90.0 * HOP_S).abs()).fold(0.0, f64::max);
    assert!(worst < 0.1, "a step is {worst}° off");
}

#[test]
fn angles_in_packets_of_their_own_are_predicted_like_one_packet() {
    let packets = |split: bool| {
        let times = (0..300).map(|tick| f64::from(tick) / 50.0);
        let each = times.flat_map(|time| {
            let (yaw, pitch) = (sway(time)[3] as f32, 100.0 * sway(time)[1] as f32);
            let apart = vec![(time, osc("/yaw", &[yaw])), (time + 1e-4, osc("/pitch", &[pitch]))];
            if split { apart } else { vec![(time + 1e-4, osc("/ypr", &[yaw, pitch, 0.0]))] }
        });
        GOOD.play(each.collect(), 5.9)
    };
    let worst = packets(true)
        .iter()
        .zip(packets(false))
        .skip(100)
        .map(|(one, other)| (one[4] - other[4]).abs())
        .fold(0.0, f64::max);
    assert!(worst < 0.5, "{worst}°");
}

#[test]
fn a_webcams_noise_leaves_half_the_corners_that_a_plain_forecast_has() {
    let (mut packets, mut receiver) = (WEBCAM.packets(sway, 9.0), after(&[]));
    let plain: Vec<_> = (0..(9.0 / HOP_S) as usize)
        .map(|hop| {
            let now = hop as f64 * HOP_S;
            while let Some((arrived, packet)) = packets.pop_front_if(|(arrived, _)| *arrived <= now) {
                receiver.receive(&packet, arrived);
            }
            coordinates(
                receiver.head.forecast().at(now + LAG_S + WEBCAM.prediction_s, now).unwrap_or_default(),
            )
        })
        .collect();
    let corners = |poses: &[[f64; 6]]| {
        poses[200..]
            .windows(3)
            .map(|three| (three[0][1] - 2.0 * three[1][1] + three[2][1]).powi(2))
            .sum::<f64>()
            .sqrt()
    };
    let (rounded, plain) = (corners(&WEBCAM.play(WEBCAM.packets(sway, 9.0), 9.0)), corners(&plain));
    assert!(rounded < 0.5 * plain, "{rounded} against {plain}");
}
