//! Impulse responses from transfer functions, which simulations give at any frequencies.

use std::f32::consts::{PI, TAU};
use std::io;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::container::MAX_VALUES;
use super::rows::{Rows, Shape};
use crate::error::invalid;

/// The spacing that uneven frequencies are interpolated to: 13 ms of response.
const UNEVEN_STEP_HZ: f32 = 75.0;
/// Frequencies are even if each step is within this share of the mean one.
const EVEN_TOLERANCE: f32 = 0.05;
/// Steps of under 0.4 Hz at 48 kHz, and so over 2 s of response.
pub(super) const MAX_BINS: usize = 1 << 16;
const LEAST_BINS: usize = 8;
/// The room left in front of the loudest moment.
const LEAD_S: f32 = 0.002;
/// With less than this share of their energy in the last eighth, the responses start after time 0 as they are.
const QUIET_END: f64 = 1e-3;

/// The sample rate, which is twice the highest frequency, and the responses.
pub(super) fn responses(hertz: &[f32], real: Rows, imaginary: Rows) -> io::Result<(f32, Rows)> {
    if real.shape != imaginary.shape || hertz.len() != real.shape.length {
        return Err(invalid("Data.Real, Data.Imag and the frequencies in N differ in shape"));
    }
    if hertz.len() < LEAST_BINS || hertz[0] < 0.0 || !hertz.is_sorted_by(|low, high| low < high) {
        return Err(invalid(format!("N does not hold at least {LEAST_BINS} rising frequencies")));
    }
    if imaginary.rows.iter().flatten().all(|&value| value == 0.0) {
        return Err(invalid("its spectra have no phase, and so no delay between the ears"));
    }
    let top_hz = hertz[hertz.len() - 1];
    let step_hz = (top_hz - hertz[0]) / (hertz.len() - 1) as f32;
    let is_even =
        hertz.array_windows().all(|[low, high]| (high - low - step_hz).abs() < EVEN_TOLERANCE * step_hz);
    let bins = (top_hz / if is_even { step_hz } else { UNEVEN_STEP_HZ }).round().max(1.0) as usize;
    if bins > MAX_BINS || 2 * bins * real.rows.len() > MAX_VALUES {
        return Err(invalid(format!("its responses would hold more than the limit of {MAX_VALUES} numbers")));
    }

    let inverse = RealFftPlanner::new().plan_fft_inverse(2 * bins);
    let mut rows = Vec::with_capacity(real.rows.len());
    for (real, imaginary) in real.rows.into_iter().zip(imaginary.rows) {
        let known = real.iter().zip(&imaginary).map(|(&re, &im)| Complex32::new(re, im) / (2 * bins) as f32);
        let mut spectrum = on_even_bins(&polar(hertz, known), top_hz, bins);
        spectrum[0].im = 0.0;
        spectrum[bins].im = 0.0;
        let mut response = inverse.make_output_vec();
        inverse.process(&mut spectrum, &mut response).map_err(invalid)?;
        rows.push(response);
    }
    make_causal(&mut rows, (LEAD_S * 2.0 * top_hz) as usize);
    Ok((2.0 * top_hz, Rows { shape: Shape { length: 2 * bins, ..real.shape }, rows }))
}

#[derive(Clone, Copy)]
struct Polar {
    hertz: f32,
    magnitude: f32,
    phase: f32,
}

/// Magnitudes and unwrapped phases from 0 Hz up. Below the first frequency, the response is a pure delay.
fn polar(hertz: &[f32], values: impl Iterator<Item = Complex32>) -> Vec<Polar> {
    let mut points: Vec<Polar> = Vec::with_capacity(hertz.len() + 1);
    for (&hertz, value) in hertz.iter().zip(values) {
        if points.is_empty() && hertz > 0.0 {
            points.push(Polar { hertz: 0.0, magnitude: value.norm(), phase: 0.0 });
        }
        // Widely spaced phases may be turns apart, so each is taken nearest to what the delay so far predicts.
        let last = points.last().filter(|last| last.hertz > 0.0);
        let predicted = last.map_or(0.0, |last| last.phase * (hertz / last.hertz).min(2.0));
        let phase = predicted + (value.arg() - predicted + PI).rem_euclid(TAU) - PI;
        points.push(Polar { hertz, magnitude: value.norm(), phase });
    }
    points
}

fn on_even_bins(points: &[Polar], top_hz: f32, bins: usize) -> Vec<Complex32> {
    let at = |hertz: f32| {
        let above = points.partition_point(|point| point.hertz < hertz).clamp(1, points.len() - 1);
        let (low, high) = (points[above - 1], points[above]);
        let between =
            |from: f32, to: f32| from + (to - from) * (hertz - low.hertz) / (high.hertz - low.hertz);
        Complex32::from_polar(between(low.magnitude, high.magnitude), between(low.phase, high.phase))
    };
    (0..=bins).map(|bin| at(top_hz * bin as f32 / bins as f32)).collect()
}

/// A transfer function is relative to the middle of the head, so the near ear's response starts before time 0
/// and comes out at the end. Rotating all responses alike brings it round, and keeps their differences.
fn make_causal(rows: &mut [Vec<f32>], lead: usize) {
    let length = rows[0].len();
    let mut energy = vec![0.0_f64; length];
    for row in rows.iter() {
        for (sum, &sample) in energy.iter_mut().zip(row) {
            *sum += f64::from(sample).powi(2);
        }
    }
    if energy[length - length / 8..].iter().sum::<f64>() < QUIET_END * energy.iter().sum::<f64>() {
        return;
    }
    let loudest = (0..length).max_by(|&one, &other| energy[one].total_cmp(&energy[other])).unwrap_or(0);
    let turn = (lead.min(length / 3) + length - loudest) % length;
    for row in rows.iter_mut() {
        row.rotate_right(turn);
    }
}
