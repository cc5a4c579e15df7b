//! What filters deliver to the ears.

use crate::Band;
use crate::bank::{Bank, Input, Speaker};
use crate::math::{Complex, at_bin, bin_hz, decibels, spectra, spectral_norm, spectrum, widen};
use crate::task::Task;

/// Where separation and deviation are summed up if a problem has no band: there a canceller does its work.
const CANCELLED: Band = Band { low_hz: 250.0, high_hz: 5_000.0 };
/// The most bins at which the gain is found for one [`Level`].
const GAINS_PER_LEVEL: usize = 32;

/// How well filters solve a problem, for the responses that they were designed from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// The frequencies whose third octaves `separation` and `deviation_db` cover.
    pub band: Band,
    /// How much louder an ear is where it should hear something; `None` if no ear should hear nothing.
    pub separation: Option<Separation>,
    /// The mean distance of the ears' levels from the wanted ones.
    pub deviation_db: f64,
    /// The wanted signals' energy over the error's, in the problem's band (Mouchtaris et al. 2000, eq. 22).
    pub signal_to_error_db: f64,
    /// The most by which any input is amplified at any frequency.
    pub peak_gain_db: f64,
    /// The levels in each twelfth of an octave from 20 Hz up, for a plot.
    pub levels: Vec<Level>,
}

/// Separation over third octaves and ears.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Separation {
    /// The mean.
    pub mean_db: f64,
    /// That of the weakest third octave.
    pub least_db: f64,
}

/// Levels around one frequency, relative to the target's mean level. Powers are averaged over the ears.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Level {
    /// The frequency.
    pub hz: f64,
    /// What the ears get of what they should hear.
    pub direct_db: f64,
    /// What they get of what they should not hear.
    pub crosstalk_db: f64,
    /// The difference between what they get and what they should.
    pub error_db: f64,
    /// The filters' gain, which is absolute.
    pub gain_db: f64,
}

/// The most by which filters, as `[input][loudspeaker][tap]`, amplify any input at any frequency.
pub fn peak_gain_db(filters: &[Vec<Vec<f32>>]) -> f64 {
    decibels(peak_gain(&widened(filters, 1.0), 1.0, |_| true).powi(2))
}

/// A caller's filters in double precision, times `gain`.
pub(crate) fn widened(filters: &[Vec<Vec<f32>>], gain: f64) -> Bank<Input, Speaker> {
    filters.iter().map(|row| row.iter().map(|filter| widen(filter, gain)).collect()).collect()
}

/// The largest singular value at the frequencies that `counts`.
pub(crate) fn peak_gain<Output>(
    filters: &Bank<Input, Output>,
    rate: f64,
    counts: impl Fn(f64) -> bool,
) -> f64 {
    let taps = filters.signals().map(Vec::len).max().unwrap_or(0);
    if taps == 0 {
        return 0.0;
    }
    let size = (4 * taps).max(4_096).next_power_of_two();
    let spectra = spectra(filters, size);
    let bins = (0..=size / 2).filter(|&bin| counts(bin_hz(bin, size, rate)));
    let mut most = 0.0_f64;
    for matrix in bins.map(|bin| at_bin(&spectra, bin)) {
        // The Frobenius norm is cheaper, and no singular value passes it.
        if matrix.norm_squared() > most * most {
            most = spectral_norm(&matrix).max(most);
        }
    }
    most
}

/// One ear's powers in each bin, summed over the inputs.
struct Heard {
    wanted: Vec<f64>,
    direct: Vec<f64>,
    crosstalk: Vec<f64>,
    error: Vec<f64>,
}

impl Heard {
    fn new(task: &Task, ear: usize, filters: &Bank<Input, Speaker, Complex>, size: usize) -> Self {
        let paths: Vec<_> = task.paths[ear].iter().map(|path| spectrum(path, size)).collect();
        let [mut wanted, mut direct, mut crosstalk, mut error] = [(); 4].map(|()| vec![0.0; size / 2 + 1]);
        for (input, filters) in filters.iter().enumerate() {
            let power = if task.targets[input][ear].is_empty() { &mut crosstalk } else { &mut direct };
            for (bin, target) in spectrum(&task.wanted(input, ear), size).iter().enumerate() {
                let sound: Complex =
                    paths.iter().zip(filters).map(|(path, filter)| path[bin] * filter[bin]).sum();
                power[bin] += sound.norm_sqr();
                wanted[bin] += target.norm_sqr();
                error[bin] += (sound - target).norm_sqr();
            }
        }
        Self { wanted, direct, crosstalk, error }
    }
}

pub(crate) fn assess(task: &Task, filters: &Bank<Input, Speaker>, gain: f64) -> Figures {
    let size = task.span().max(task.rate as usize / 2).next_power_of_two();
    let peak_gain_db = decibels((gain * peak_gain(filters, task.rate, |_| true)).powi(2));
    let filters = spectra(filters, size);
    let ears: Vec<_> = (0..task.ears()).map(|ear| Heard::new(task, ear, &filters, size)).collect();

    let bin = |hz: f64| ((hz * size as f64 / task.rate).round() as usize).min(size / 2);
    let mean = |powers: &[f64], band: Band| {
        let bins = &powers[bin(band.low_hz)..=bin(band.high_hz)];
        bins.iter().sum::<f64>() / bins.len() as f64
    };
    // With several inputs, an ear hears one and is silenced for the others.
    let (mut hearing, mut silenced): (Vec<&Heard>, Vec<&Heard>) = (Vec::new(), Vec::new());
    for (ear, heard) in ears.iter().enumerate() {
        if task.targets.iter().any(|input| !input[ear].is_empty()) {
            hearing.push(heard);
        }
        if task.targets.iter().any(|input| input[ear].is_empty()) {
            silenced.push(heard);
        }
    }
    let level = |ears: &[&Heard], powers: fn(&Heard) -> &Vec<f64>, band: Band| {
        decibels(ears.iter().map(|ear| mean(powers(ear), band)).sum::<f64>() / ears.len().max(1) as f64)
    };
    let all: Vec<_> = ears.iter().collect();

    let audible = Band { low_hz: 20.0, high_hz: (task.rate / 2.0).min(20_000.0) };
    let band = if task.band.limits(task.rate) { task.band } else { CANCELLED }.within(audible);
    let (mut separations, mut deviations) = (Vec::new(), Vec::new());
    for third in divide(band, 3.0) {
        for ear in &hearing {
            deviations.push((decibels(mean(&ear.direct, third)) - decibels(mean(&ear.wanted, third))).abs());
        }
        // With a single input, an ear that should hear nothing is compared with those that should hear it.
        for &ear in &silenced {
            let own = if task.inputs() > 1 { &[ear][..] } else { &hearing };
            separations.push(level(own, |ear| &ear.direct, third) - decibels(mean(&ear.crosstalk, third)));
        }
    }
    let average = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let least_db = separations.iter().copied().reduce(f64::min);

    let plotted = |part: Band| {
        let bins = bin(part.low_hz)..=bin(part.high_hz);
        let stride = bins.clone().count().div_ceil(GAINS_PER_LEVEL);
        let gains = bins.step_by(stride).map(|bin| spectral_norm(&at_bin(&filters, bin)));
        Level {
            hz: (part.low_hz * part.high_hz).sqrt(),
            direct_db: level(&hearing, |ear| &ear.direct, part),
            crosstalk_db: level(&silenced, |ear| &ear.crosstalk, part),
            error_db: level(&all, |ear| &ear.error, part),
            gain_db: decibels((gain * gains.fold(0.0, f64::max)).powi(2)),
        }
    };
    Figures {
        band,
        separation: least_db.map(|least_db| Separation { mean_db: average(&separations), least_db }),
        deviation_db: average(&deviations),
        signal_to_error_db: level(&all, |ear| &ear.wanted, task.band)
            - level(&all, |ear| &ear.error, task.band),
        peak_gain_db,
        levels: divide(audible, 12.0).map(plotted).collect(),
    }
}

/// A band in equal parts, about so many to the octave.
fn divide(band: Band, per_octave: f64) -> impl Iterator<Item = Band> {
    let low_hz = band.low_hz.max(1.0);
    let octaves = (band.high_hz / low_hz).log2();
    let parts = (octaves * per_octave).round().max(1.0);
    let edge = move |n: usize| low_hz * (octaves * n as f64 / parts).exp2();
    (0..parts as usize).map(move |n| Band { low_hz: edge(n), high_hz: edge(n + 1) })
}
