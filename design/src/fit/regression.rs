//! Shares what the trims leave of each ratio between the head and the loudspeakers' tone.
//!
//! At each knot this is Gaussian-process regression. The logarithm of a ratio is the head's departure from the
//! average in one direction, less that in another, plus the difference of two loudspeakers' tones, plus noise.
//! What both ears agree on goes to the tone, and stays when the head turns. The rest goes to the head, and fades with
//! the angle. Where the noise is great, both stay at none.

use std::f64::consts::{PI, TAU};

use earbeam_dsp::fit::{Curve, KNOT_HZ, KNOTS, Patch, covariance};
use earbeam_dsp::{Direction, Loudspeakers};
use realfft::num_complex::Complex32;

use super::direct::Direct;
use super::grid::{BIN_HZ, BINS, BINS_PER_KNOT};
use super::ratio::Ratio;
use super::trims::Trims;
use crate::math::{BandedCholesky, Complex, fade};

/// The standard deviation of a loudspeaker's tone against its fellows', in nepers: 0.9 dB.
const TONE_SPREAD: f64 = 0.1;
/// The fit is whole up to the first frequency, and gone at the second, which is the last knot.
const FADE_HZ: [f64; 2] = [5_600.0, 7_000.0];
/// Below this knot a loudspeaker may be silent, so its phase is not followed from there.
const FIRST_SURE_KNOT: usize = 2;

/// The standard deviation of people's HRTFs at the far ear, in nepers. It grows until the head is a wavelength wide.
fn head_spread(hz: f64) -> f64 {
    0.04 + 0.9 * (hz / 2_000.0).min(1.5)
}

/// The standard deviation of the Gaussian over which a ratio is smoothed.
fn smoothing_hz(hz: f64) -> f64 {
    50.0 + 0.012 * hz
}

/// The logarithm of a ratio at one frequency.
#[derive(Clone, Copy)]
struct Observation {
    log: Complex,
    variance: f64,
}

/// Each loudspeaker's tone, and a patch for each take and loudspeaker.
pub(super) fn solve(
    directs: &[Direct],
    ratios: &[Ratio],
    trims: &Trims,
    speakers: &Loudspeakers,
    is_shown: &dyn Fn(usize) -> bool,
) -> (Vec<Curve>, Vec<Patch>) {
    let point = |take: usize, speaker: usize| directs[take].pose.sees(speakers[speaker].point());
    let of_head = covariances(ratios, |(take, speaker), (other_take, other)| {
        let ear = directs[take].ear;
        let is_same_ear = ear == directs[other_take].ear;
        if is_same_ear { covariance(ear, point(take, speaker), point(other_take, other)).into() } else { 0.0 }
    });
    let of_tone = covariances(ratios, |(_, speaker), (_, other)| f64::from(speaker == other));
    let observations: Vec<_> = ratios.iter().map(|ratio| observe(ratio, trims, is_shown)).collect();

    let mut tones = vec![Curve::FLAT; speakers.len()];
    let mut weights = vec![tones.clone(); directs.len()];
    for knot in 0..KNOTS {
        let hz = knot as f64 * f64::from(KNOT_HZ);
        let head_variance = head_spread(hz).powi(2);
        // A head is nearly symmetric, so what both ears hear between the two of a pair is seldom its doing. Between
        // front and back it usually is.
        let tone_variance = TONE_SPREAD.powi(2) + if speakers.len() == 2 { head_variance } else { 0.0 };
        let row = |(index, (of_head, of_tone)): (usize, (&Vec<f64>, &Vec<f64>))| {
            let mut row: Vec<_> = of_head
                .iter()
                .zip(of_tone)
                .map(|(head, tone)| head_variance * head + tone_variance * tone)
                .collect();
            row[index] += observations[index][knot].variance;
            row
        };
        let factor = BandedCholesky::factor(of_head.iter().zip(&of_tone).enumerate().map(row).collect());
        let levels = factor.solve(observations.iter().map(|each| each[knot].log.re).collect());
        let phases = factor.solve(observations.iter().map(|each| each[knot].log.im).collect());
        for (index, ratio) in ratios.iter().enumerate() {
            let solved = Complex::new(levels[index], phases[index]) * fade(hz, FADE_HZ[1], FADE_HZ[0]);
            let share =
                |variance: f64| Complex32::new((variance * solved.re) as f32, (variance * solved.im) as f32);
            for (speaker, sign) in [(ratio.speaker, 1.0), (ratio.reference, -1.0)] {
                tones[speaker].0[knot] += share(sign * tone_variance);
                weights[ratio.take][speaker].0[knot] += share(sign * head_variance);
            }
        }
    }

    let mut patches = Vec::new();
    for (take, weights) in weights.into_iter().enumerate() {
        for (speaker, weights) in weights.into_iter().enumerate() {
            patches.push(Patch {
                ear: directs[take].ear,
                direction: Direction::of(point(take, speaker)),
                weights,
            });
        }
    }
    (tones, patches)
}

/// The lower triangle of the ratios' covariances, from those of two paths, each a take and a loudspeaker.
fn covariances(ratios: &[Ratio], of_paths: impl Fn((usize, usize), (usize, usize)) -> f64) -> Vec<Vec<f64>> {
    let between = |first: &Ratio, second: &Ratio| {
        let of = |speaker: usize, other: usize| of_paths((first.take, speaker), (second.take, other));
        of(first.speaker, second.speaker)
            - of(first.speaker, second.reference)
            - of(first.reference, second.speaker)
            + of(first.reference, second.reference)
    };
    let row = |(index, first): (usize, &Ratio)| {
        ratios[..=index].iter().map(|second| between(first, second)).collect()
    };
    ratios.iter().enumerate().map(row).collect()
}

/// A ratio without the trims at each knot, with its phase unwrapped.
fn observe(ratio: &Ratio, trims: &Trims, is_shown: &dyn Fn(usize) -> bool) -> Vec<Observation> {
    let numerator: Vec<_> = (0..BINS).map(|bin| trims.removed(ratio, bin)).collect();
    let mut all: Vec<_> = (0..BINS).map(|bin| smoothed(ratio, &numerator, bin, is_shown)).collect();
    for bin in FIRST_SURE_KNOT * BINS_PER_KNOT + 1..BINS {
        let step = (all[bin].log.im - all[bin - 1].log.im + PI).rem_euclid(TAU) - PI;
        all[bin].log.im = all[bin - 1].log.im + step;
    }
    all[0].log.im = 0.0;
    all.into_iter().step_by(BINS_PER_KNOT).collect()
}

/// The ratio around the bin `middle`, under a Gaussian window. `numerator` is its own without the trims.
fn smoothed(
    ratio: &Ratio,
    numerator: &[Complex],
    middle: usize,
    is_shown: &dyn Fn(usize) -> bool,
) -> Observation {
    /// The variance of a perfect measurement: a microphone is never put back in just the same place.
    const LEAST_VARIANCE: f64 = 1e-5;
    /// What counts of the variance that smoothing takes away.
    const ROUGHNESS: f64 = 0.01;
    /// The variance at 200 Hz that comes of cutting a loudspeaker's bass short. It falls with the fourth power.
    const TRUNCATION: f64 = 3e-4;
    /// The variance where nothing was heard, with which the regression ignores the observation.
    const UNHEARD_VARIANCE: f64 = 1e6;

    let hz = middle as f64 * BIN_HZ;
    let (mut cross, mut powers, mut noises) = (Complex::ZERO, [0.0; 2], [0.0; 2]);
    for bin in (0..BINS).filter(|&bin| is_shown(bin)) {
        let weight = (-0.5 * ((bin as f64 * BIN_HZ - hz) / smoothing_hz(hz)).powi(2)).exp();
        cross += weight * numerator[bin] * ratio.denominator[bin].conj();
        for (side, value) in [numerator[bin], ratio.denominator[bin]].into_iter().enumerate() {
            powers[side] += weight * value.norm_sqr();
            noises[side] += weight * ratio.noise[bin][side];
        }
    }
    let coherence = cross.norm_sqr() / (powers[0] * powers[1]);
    let variance = LEAST_VARIANCE
        + ROUGHNESS * (coherence.recip() - 1.0).max(0.0)
        + TRUNCATION * (200.0 / hz.max(2.0 * BIN_HZ)).powi(4)
        + noises[0] / powers[0]
        + noises[1] / powers[1];
    let is_heard = ratio.denominator[middle] != Complex::ZERO && coherence > 0.0 && variance.is_finite();
    if is_heard {
        Observation { log: Complex::new(0.5 * (powers[0] / powers[1]).ln(), cross.arg()), variance }
    } else {
        Observation { log: Complex::ZERO, variance: UNHEARD_VARIANCE }
    }
}
