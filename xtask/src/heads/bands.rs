//! The rate, the FFT bins and the bands in which heads are compared.

use std::ops::RangeInclusive;

use earbeam_dsp::Head;
use realfft::num_complex::Complex32;

pub const RATE: u32 = 48_000;
/// The third octaves that mean separation is taken over, 250 Hz to 5 kHz.
pub const AVERAGED: RangeInclusive<u8> = 24..=37;

pub fn bin_hz() -> f32 {
    RATE as f32 / Head::taps(RATE) as f32
}

/// The bins of a band `octaves` wide.
pub fn band(hz: f32, octaves: f32) -> RangeInclusive<usize> {
    let edge = |side: f32| (hz * (side * octaves / 2.0).exp2() / bin_hz()).round() as usize;
    edge(-1.0)..=edge(1.0)
}

/// The bins of the third octave with this standard number, which is ten times the logarithm of its centre.
pub fn third_octave(number: u8) -> RangeInclusive<usize> {
    band(10_f32.powf(f32::from(number) / 10.0), 1.0 / 3.0)
}

pub fn power(bins: &[Complex32]) -> f32 {
    bins.iter().map(Complex32::norm_sqr).sum()
}

pub fn mean(values: impl ExactSizeIterator<Item = f32>) -> f32 {
    let count = values.len();
    values.sum::<f32>() / count as f32
}
