//! The interaural time and level differences (ITD and ILD) of the average person: the far ear over the near one.
//!
//! A canceller needs only this ratio to be right, and a dummy head's fine structure is no one else's.
//! `cargo xtask fit-average` fits the smooth model here; docs/how-it-works.md has the method.

use std::f32::consts::{LN_10, TAU};

use glam::Vec3;
use rustfft::num_complex::Complex32;

use super::point::Point;
use super::terms::{TERMS, terms};
use crate::plumbing::maths::interpolate;
use crate::plumbing::portable;

/// How far away the people's loudspeakers were.
pub const DISTANCE_M: f32 = 1.0;
/// The delay at this frequency is taken as the arrival time, as it hardly changes higher up.
const ARRIVAL_HZ: f32 = 4_000.0;

/// How late each of KEMAR's measurements is for no fault of the head's. The loudspeaker was set up anew for
/// each elevation, up to 6 cm nearer or further, and that would put a tilted listener's ears out of step.
pub fn ring_offsets_s(points: &[Point]) -> impl Iterator<Item = f32> {
    let ahead: Vec<_> =
        points.iter().filter(|point| point.direction.y.abs() < 1e-3 && point.direction.x > -1e-3).collect();
    let ring = move |point: &Point| {
        ahead.iter().find(|ahead| (ahead.direction.z - point.direction.z).abs() < 1e-3).copied()
    };
    points.iter().map(move |point| ring(point).map_or(0.0, |ahead| ahead.arrivals_s.left))
}

/// At each of some frequencies, the terms' factors for the ILD in dB and for the ITD, as a phase delay, in µs.
pub struct Interaural {
    hz: Vec<f32>,
    ilds: Vec<Vec<f32>>,
    itds: Vec<Vec<f32>>,
}

impl Interaural {
    pub fn fitted() -> Self {
        let numbers = |line: &str| line.split(',').map(str::parse).collect::<Result<Vec<f32>, _>>().ok();
        let rows: Vec<_> = include_str!("../../data/average.csv").lines().filter_map(numbers).collect();
        Self {
            hz: rows.iter().map(|row| row[0]).collect(),
            ilds: rows.iter().map(|row| row[1..=TERMS].to_vec()).collect(),
            itds: rows.iter().map(|row| row[TERMS + 1..].to_vec()).collect(),
        }
    }

    /// The ITD in seconds, and the rest of the far ear's spectrum over the near ear's on bins of `bin_hz`.
    pub fn far_ear(&self, direction: Vec3, bin_hz: f32) -> (f32, impl Iterator<Item = Complex32>) {
        let terms = terms([direction.x, direction.y.abs(), direction.z]);
        let sums = |rows: &[Vec<f32>], unit: f32| -> Vec<f32> {
            rows.iter()
                .map(|row| unit * row.iter().zip(terms).map(|(factor, term)| factor * term).sum::<f32>())
                .collect()
        };
        let ilds_nepers = sums(&self.ilds, LN_10 / 20.0);
        let itds_s = sums(&self.itds, 1e-6);
        let itd_s = interpolate(&self.hz, &itds_s, ARRIVAL_HZ);
        let (lowest, highest) = (self.hz[0], self.hz[self.hz.len() - 1]);
        let value = move |index: u16| {
            let hz = f32::from(index) * bin_hz;
            let ild = interpolate(&self.hz, &ilds_nepers, hz) * (hz / lowest).min(1.0).powi(2);
            let further_delay_s = interpolate(&self.hz, &itds_s, hz) - itd_s;
            portable::exp(Complex32::new(-ild, -TAU * hz.min(highest) * further_delay_s))
        };
        (itd_s, (0..).map(value))
    }
}
