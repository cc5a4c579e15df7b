//! The embedded KEMAR measurements, as `cargo xtask pack-kemar` writes them.
//!
//! Each direction is its azimuth and elevation in hundredths of a degree, then the left ear's 512 samples
//! as the 16-bit integers that were recorded. Every number is zigzag LEB128. The right ear's response is the
//! left ear's to the mirrored direction.

use super::hrir_set::Measurement;
use crate::{Direction, Ears};

pub const RATE: f32 = 44_100.0;
const DISTANCE_M: f32 = 1.4;
const SAMPLES: usize = 512;

pub fn measurements() -> Vec<Measurement> {
    let number = |bytes: &[u8]| {
        let zigzag = bytes.iter().rev().fold(0, |sum, byte| sum << 7 | i32::from(byte & 0x7f));
        ((zigzag >> 1) ^ -(zigzag & 1)) as f32
    };
    let numbers: Vec<_> =
        include_bytes!("../../data/kemar.bin").split_inclusive(|byte| byte & 0x80 == 0).map(number).collect();
    let rows = || {
        numbers
            .chunks_exact(2 + SAMPLES)
            .map(|row| (Direction::new(row[0] / 100.0, row[1] / 100.0), &row[2..]))
    };
    let measurement = |(direction, left): (Direction, &[f32])| {
        let mirrored = |other: Direction| {
            other.elevation == direction.elevation
                && crate::wrap_degrees(other.azimuth + direction.azimuth).abs() < 0.1
        };
        let right = rows().find(|(other, _)| mirrored(*other)).map_or(left, |(_, right)| right);
        let responses = Ears { left: left.to_vec(), right: right.to_vec() };
        Measurement { direction, distance_m: DISTANCE_M, responses, delays_s: Ears::default() }
    };
    rows().map(measurement).collect()
}
