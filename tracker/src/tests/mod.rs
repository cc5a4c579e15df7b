//! Tests that span the tracker's parts, and what they share.

mod bad_packets;
mod calibration;
mod dialects;
mod movement;
pub(super) mod ports;
mod recording;
mod sharing;
mod webcam;

use earbeam_dsp::{Pose, Settings};
use rosc::{OscMessage, OscPacket, OscType};

use crate::follower::{Block, Timeline};
use crate::pose::add_pose;
use crate::receiver::Receiver;

/// SplitMix64, so that every run draws the same numbers.
pub(super) struct Random(pub u64);

impl Random {
    pub(super) fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub(super) fn exponential(&mut self) -> f64 {
        -(1.0 - self.uniform()).ln()
    }

    fn normal(&mut self) -> f64 {
        (2.0 * self.exponential()).sqrt() * (std::f64::consts::TAU * self.uniform()).cos()
    }
}

fn message(address: &str, args: Vec<OscType>) -> Vec<u8> {
    rosc::encoder::encode(&OscPacket::Message(OscMessage { addr: address.into(), args })).unwrap()
}

pub(super) fn osc(address: &str, values: &[f32]) -> Vec<u8> {
    message(address, values.iter().copied().map(OscType::Float).collect())
}

fn bundle(elements: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = b"#bundle\0\0\0\0\0\0\0\0\x01".to_vec();
    for element in elements {
        bytes.extend((element.len() as u32).to_be_bytes());
        bytes.extend(element);
    }
    bytes
}

/// opentrack's packet for a pose in Earbeam's frame.
fn opentrack([x, y, z, yaw, pitch, roll]: [f64; 6]) -> Vec<u8> {
    [100.0 * y, 100.0 * z, -100.0 * x, -yaw, pitch, -roll].into_iter().flat_map(f64::to_le_bytes).collect()
}

/// A port that has heard these packets, a second apart.
fn after(packets: &[Vec<u8>]) -> Receiver {
    let mut receiver = Receiver::new(9_000);
    for (second, packet) in (1..).zip(packets) {
        receiver.receive(packet, f64::from(second));
    }
    receiver
}

/// The default settings, with a port's pose and one of its objects.
fn settings_of(receiver: &Receiver, object: u16) -> Settings {
    let mut settings = Settings::default();
    receiver.status(object, 0.0).apply(&mut settings);
    settings
}

fn coordinates(Pose { x, y, z, yaw, pitch, roll }: Pose) -> [f64; 6] {
    [x, y, z, yaw, pitch, roll].map(f64::from)
}

#[track_caller]
fn assert_pose(receiver: &Receiver, expected: [f64; 6]) {
    let pose = coordinates(receiver.head.forecast().last().expect("a pose"));
    assert!(
        pose.iter().zip(expected).all(|(is, expected)| (is - expected).abs() < 1e-3),
        "{pose:?}, not {expected:?}"
    );
}

fn block(port: u16) -> Block {
    Block {
        frames: 256,
        rate: 48_000,
        timeline: Timeline::Stopped,
        lag: 1_280,
        latency: 192,
        flight_s: 0.004,
        tracking: true,
        port,
        object: 0,
        recentre: false,
        bypassed: false,
    }
}
