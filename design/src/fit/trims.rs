//! Each loudspeaker's delay and level: what its ratios have in common at both ears.

use std::f64::consts::TAU;
use std::ops::Range;

use super::doubt::Doubt;
use super::grid::BIN_HZ;
use super::ratio::Ratio;
use crate::math::{BandedCholesky, Complex};

/// From 250 Hz to 2 kHz, where heads are most alike.
const ALIKE_BINS: Range<usize> = 8..65;
/// A ratio's delay is sought in steps of this, 1 ms to each side of what the onsets tell.
const STEP_S: f64 = 2e-6;
const STEPS: i32 = 500;
/// An ear's delay is within this, and this share of the span of ITDs, of what all the takes tell. People differ by a third of that.
const PLAUSIBLE_S: f64 = 25e-6;
const PLAUSIBLE_SHARE: f64 = 0.2;
/// A loudspeaker is reversed if its ratios correlate so much better when inverted.
const REVERSED: f64 = -0.15;

/// A ratio as a mere delay and gain.
struct Summary {
    speaker: usize,
    reference: usize,
    delay_s: f64,
    log_gain: f64,
    /// Its best correlation with a delay, less the best when inverted: negative if the polarity is reversed.
    polarity: f64,
    plausible_s: f64,
}

/// Both have a mean of 0 over the loudspeakers.
pub(super) struct Trims {
    pub delays_s: Vec<f64>,
    pub log_gains: Vec<f64>,
    summaries: Vec<Summary>,
}

impl Trims {
    /// From the bins that are shown.
    pub fn find(ratios: &[Ratio], speakers: usize, is_shown: &dyn Fn(usize) -> bool) -> Self {
        let bins: Vec<_> = ALIKE_BINS.filter(|&bin| is_shown(bin)).collect();
        let summaries: Vec<_> = ratios.iter().map(|ratio| Summary::of(ratio, &bins)).collect();
        Self {
            delays_s: from_differences(&summaries, speakers, |summary| summary.delay_s),
            log_gains: from_differences(&summaries, speakers, |summary| summary.log_gain),
            summaries,
        }
    }

    /// Refuses what no head and no mismatch explains.
    pub fn check(&self) -> Result<(), Doubt> {
        let polarity = |speaker: usize| {
            let own = self
                .summaries
                .iter()
                .filter(|summary| [summary.speaker, summary.reference].contains(&speaker));
            own.clone().map(|summary| summary.polarity).sum::<f64>() / own.count() as f64
        };
        let worst = (0..self.delays_s.len()).rev().min_by(|&a, &b| polarity(a).total_cmp(&polarity(b)));
        if let Some(speaker) = worst.filter(|&speaker| polarity(speaker) < REVERSED) {
            return Err(Doubt::Reversed(speaker));
        }
        let is_plausible = |summary: &Summary| {
            let common_s = self.delays_s[summary.speaker] - self.delays_s[summary.reference];
            (summary.delay_s - common_s).abs() <= summary.plausible_s
        };
        if self.summaries.iter().all(is_plausible) { Ok(()) } else { Err(Doubt::Implausible) }
    }

    /// What is left of a bin of `ratio.numerator` without the trims.
    pub fn removed(&self, ratio: &Ratio, bin: usize) -> Complex {
        let difference = |values: &[f64]| values[ratio.speaker] - values[ratio.reference];
        let log = Complex::new(
            -difference(&self.log_gains),
            TAU * bin as f64 * BIN_HZ * difference(&self.delays_s),
        );
        ratio.numerator[bin] * log.exp()
    }
}

impl Summary {
    /// The delay is the peak of the cross-correlation under the phase transform (GCC-PHAT: Knapp and Carter, 1976).
    fn of(ratio: &Ratio, bins: &[usize]) -> Self {
        let phases: Vec<_> =
            bins.iter().map(|&bin| (ratio.numerator[bin] * ratio.denominator[bin].conj()).arg()).collect();
        let correlation = |step: i32| {
            let delay_s = ratio.rough_delay_s + f64::from(step) * STEP_S;
            let term = |(&bin, phase): (&usize, &f64)| (phase + TAU * bin as f64 * BIN_HZ * delay_s).cos();
            (delay_s, bins.iter().zip(&phases).map(term).sum::<f64>() / bins.len() as f64)
        };
        let correlations: Vec<_> = (-STEPS..=STEPS).map(correlation).collect();
        let (delay_s, best) =
            correlations.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let best_reversed = correlations.iter().map(|each| -each.1).fold(0.0, f64::max);
        let log_level =
            |spectrum: &[Complex]| bins.iter().map(|&bin| spectrum[bin].norm().max(1e-30).ln()).sum::<f64>();
        Self {
            speaker: ratio.speaker,
            reference: ratio.reference,
            delay_s,
            log_gain: (log_level(&ratio.numerator) - log_level(&ratio.denominator)) / bins.len() as f64,
            polarity: best - best_reversed,
            plausible_s: PLAUSIBLE_S + PLAUSIBLE_SHARE * ratio.itd_span_s,
        }
    }
}

/// The values, with a mean of 0, whose differences are nearest to those seen, by least squares.
fn from_differences(summaries: &[Summary], speakers: usize, difference: fn(&Summary) -> f64) -> Vec<f64> {
    // The ones stand for the square of the sum, which holds the mean.
    let mut normal: Vec<_> = (0..speakers).map(|row| vec![1.0; row + 1]).collect();
    let mut side = vec![0.0; speakers];
    for summary in summaries {
        let (speaker, reference) = (summary.speaker, summary.reference);
        normal[speaker][speaker] += 1.0;
        normal[reference][reference] += 1.0;
        normal[speaker.max(reference)][speaker.min(reference)] -= 1.0;
        side[speaker] += difference(summary);
        side[reference] -= difference(summary);
    }
    BandedCholesky::factor(normal).solve(side)
}
