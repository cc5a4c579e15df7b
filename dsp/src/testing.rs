//! Signals and measures for the unit tests.

use crate::plumbing::simd::{Bins, LANES, Reals};

/// Seeded white noise between -1 and 1.
pub fn noise(seed: u64, length: usize) -> Vec<f32> {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
    let mut next = move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 40) as f32 / (1 << 23) as f32 - 1.0
    };
    (0..length).map(|_| next()).collect()
}

/// Convolution by its definition, as long as `input`.
pub fn convolve(input: &[f32], taps: &[f32]) -> Vec<f32> {
    let sample =
        |at: usize| input[..=at].iter().rev().zip(taps).map(|(&x, &h)| f64::from(x * h)).sum::<f64>();
    (0..input.len()).map(|at| sample(at) as f32).collect()
}

pub fn energy(samples: &[f32]) -> f32 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() as f32
}

/// The energy of the difference, in dB over that of `wanted`.
pub fn error_db(found: &[f32], wanted: &[f32]) -> f32 {
    let difference: Vec<_> = found.iter().zip(wanted).map(|(a, b)| a - b).collect();
    10.0 * (energy(&difference) / energy(wanted)).log10()
}

pub fn noisy_chunk(seed: u64) -> Bins {
    let values = noise(seed, 2 * LANES);
    let part = |from: usize| Reals(values[from..from + LANES].try_into().unwrap());
    Bins { re: part(0), im: part(LANES) }
}
