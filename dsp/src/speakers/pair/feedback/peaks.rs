//! How much a tuned loop amplifies at each frequency, so that what feeds it can be held to `max_boost`.

use std::f32::consts::TAU;

use rustfft::num_complex::Complex32;

use super::bass::BassFilter;
use super::shadow::{Fitter, IN_BAND, MODELLING_S};
use super::tuning::Tuning;
use crate::plumbing::grid::Grid;
use crate::plumbing::maths::lerp;
use crate::plumbing::matrix_gain::power_gains;
use crate::plumbing::simd::{LANES, Reals};
use crate::speakers::pair::plant::Plant;

/// From the ears' signals to the loudspeakers, at one frequency.
type Matrix = [[Complex32; 2]; 2];

/// Gives the filter that holds the loop's bass, and fills `peaks` with the greatest power gain behind it.
/// `lags` are the shadows' delays in samples.
pub fn find(
    grid: &Grid,
    plant: &Plant,
    fitter: &Fitter,
    tuning: &Tuning,
    lags: [f32; 2],
    peaks: &mut [Reals],
) -> BassFilter {
    let hz = &fitter.hz[..IN_BAND];
    let matrices: [Matrix; IN_BAND] =
        std::array::from_fn(|point| matrix(grid, plant, fitter, tuning, lags, point));
    let bass = BassFilter::new(hz, &matrices.map(|matrix| greatest_power(matrix) * plant.most_gain.powi(-2)));
    let at_points: [f32; IN_BAND] = std::array::from_fn(|point| {
        let [own, other] = bass.at(hz[point]);
        greatest_power(matrices[point].map(|[a, b]| [a * own + b * other, a * other + b * own]))
    });
    spread_over_bins(grid, hz, &at_points, peaks);
    bass
}

/// The canceller as it is tuned (Gardner 1997, eq. 3.19), at one of the fitter's points.
fn matrix(
    grid: &Grid,
    plant: &Plant,
    fitter: &Fitter,
    tuning: &Tuning,
    lags: [f32; 2],
    point: usize,
) -> Matrix {
    let (unit, hz, radians_per_hz) = (fitter.units[point], fitter.hz[point], TAU / grid.rate);
    let shadow =
        |ear: usize| tuning.shadows[ear].response(unit) * Complex32::cis(-radians_per_hz * hz * lags[ear]);
    let (left, right) = (shadow(0), shadow(1));
    // A resonance may be narrower than the points are apart, so each counts the worst phase around it.
    let (gain, phase) = (left * right).to_polar();
    let step_hz = hz - fitter.hz[point.saturating_sub(1)];
    let around = (radians_per_hz * tuning.round_trip + TAU * MODELLING_S) * step_hz / 2.0;
    let worst_phase = (phase.abs() - around).max(0.0);
    let determinant = (1.0 + gain * gain - 2.0 * gain * worst_phase.cos()).sqrt();
    let output =
        |ear: usize| tuning.equalisers[ear].response(unit) * (plant.air.gains[plant.own(ear)] / determinant);
    let (first, second) = (output(0), output(1));
    [[first, -first * right], [-second * left, second]]
}

fn spread_over_bins(grid: &Grid, hz: &[f32], at_points: &[f32], peaks: &mut [Reals]) {
    let mut above = 1;
    for (index, peak) in peaks.iter_mut().flat_map(|chunk| &mut chunk.0).enumerate() {
        let bin_hz = index as f32 * grid.bin_hz;
        while above + 1 < hz.len() && hz[above] < bin_hz {
            above += 1;
        }
        let share = (bin_hz - hz[above - 1]) / (hz[above] - hz[above - 1]);
        *peak = lerp(at_points[above - 1], at_points[above], share.min(1.0));
    }
    // In the bass it is the bins that are further apart.
    for (hz, &at_point) in hz.iter().zip(at_points) {
        let below = (hz / grid.bin_hz) as usize;
        for index in [below, below + 1] {
            if let Some(chunk) = peaks.get_mut(index / LANES) {
                chunk.0[index % LANES] = chunk.0[index % LANES].max(at_point);
            }
        }
    }
}

fn greatest_power(matrix: Matrix) -> f32 {
    let (_, most) = power_gains(matrix);
    most
}
