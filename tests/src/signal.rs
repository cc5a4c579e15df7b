//! Test signals, as a list of channels, and their levels.

use std::f64::consts::TAU;

use crate::RATE;

/// A list of channels.
pub type Audio = Vec<Vec<f32>>;

/// SplitMix64, so that every run draws the same numbers.
pub struct Random(pub u64);

impl Random {
    /// From 0 up to 1.
    pub fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// From 0 up to `end`.
    pub fn below(&mut self, end: usize) -> usize {
        (self.uniform() * end as f64) as usize
    }

    /// With a standard deviation of 1.
    pub fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.uniform()).ln()).sqrt() * (TAU * self.uniform()).cos()
    }
}

/// Independent white noise in each channel, with peaks of 0.05.
pub fn noise(channels: usize, frames: usize) -> Audio {
    let mut random = Random(1);
    (0..channels).map(|_| (0..frames).map(|_| 0.1 * (random.uniform() as f32 - 0.5)).collect()).collect()
}

/// A sum of sines, each with peaks of 0.05.
pub fn tones(hz: &[f64], frames: usize) -> Vec<f32> {
    let sample =
        |frame| hz.iter().map(|hz| 0.05 * (TAU * hz * frame as f64 / RATE as f64).sin()).sum::<f64>();
    (0..frames).map(|frame| sample(frame) as f32).collect()
}

/// The largest magnitude, or infinity if a sample is not finite.
pub fn peak(samples: &[f32]) -> f32 {
    samples
        .iter()
        .map(|sample| if sample.is_finite() { sample.abs() } else { f32::INFINITY })
        .fold(0.0, f32::max)
}

/// The sum of the squares.
pub fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|&sample| f64::from(sample).powi(2)).sum()
}

/// The level of the difference from `reference`, relative to it, from frame `from` on.
pub fn difference_db(audio: &Audio, reference: &Audio, from: usize) -> f64 {
    let (mut error, mut whole) = (0.0, 0.0);
    for (channel, reference) in audio.iter().zip(reference) {
        let differences = channel[from..].iter().zip(&reference[from..]).map(|(one, other)| one - other);
        error += energy(&differences.collect::<Vec<_>>());
        whole += energy(&reference[from..]);
    }
    assert!(whole > 0.0 && whole.is_finite(), "the reference is silent or not finite");
    10.0 * (error / whole).log10()
}
