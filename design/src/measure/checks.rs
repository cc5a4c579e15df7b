//! Signs, in the responses, of a slip with the cables or the recorder.

use std::f64::consts::TAU;

use super::take::Take;
use super::warnings::Warning;
use crate::bank::{Bank, Ear, Speaker};
use crate::math::{Complex, decibels, dot, energy, fade, onset};

/// A head casts hardly any shadow here, and its delay is nearly that of the onset.
const BASS_HZ: [f64; 6] = [125.0, 160.0, 200.0, 240.0, 280.0, 320.0];
/// Enough of a response to hold its bass, and little of the room's modes.
const BASS_S: f64 = 0.016;
/// Bass that correlates by less than this is reversed.
const OPPOSED: f64 = -0.6;
/// The ears' bass differs by up to 3 dB for a source at the side, and less over several loudspeakers.
const MOST_IMBALANCE_DB: f64 = 3.5;
/// No two loudspeakers or ears correlate like this, unless they are one.
const SAME: f64 = 0.995;
/// The ears are swapped if the first loudspeaker's ILD is this much further to the right than the second's.
const SWAPPED_ILD_DB: f64 = 1.0;
/// How much of a response its ILD is taken from.
const DIRECT_S: f64 = 0.003;

/// Turns each listener's right ear over if its microphone is reversed against the left one's.
pub(super) fn mend_polarity(responses: &mut Bank<Speaker, Ear>, rate: f64) -> Vec<Warning> {
    let mut warnings = Vec::new();
    for left in left_ears(responses) {
        let [of_left, of_right] = [left, left + 1].map(|ear| bass_at(responses, ear, rate));
        if phase_correlation(&of_left, &of_right) < OPPOSED {
            for sample in responses.iter_mut().flat_map(|ears| &mut ears[left + 1]) {
                *sample = -*sample;
            }
            warnings.push(Warning::ReversedMicrophone(left + 1));
        }
    }
    warnings
}

/// What else seems wrong with the microphones and the loudspeakers.
pub(super) fn slips(responses: &Bank<Speaker, Ear>, rate: f64) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if responses.len() > 1 && responses[0].len() == 1 {
        warnings.push(Warning::OneEar);
    }
    for left in left_ears(responses) {
        warnings.extend(miswired_ears(responses, left, rate));
        warnings.extend(low_microphone(responses, left, rate));
    }
    for (speaker, ears) in responses.iter().enumerate().skip(1) {
        let bass = |ears: &Take| -> Vec<Complex> { ears.iter().flat_map(|ear| bass(ear, rate)).collect() };
        if phase_correlation(&bass(&responses[0]), &bass(ears)) < OPPOSED {
            warnings.push(Warning::ReversedLoudspeaker(speaker));
        }
        // At one ear alone, the two of a pair can sound alike by right.
        if ears.len() > 1
            && responses[..speaker].iter().any(|other| correlation(&other.concat(), &ears.concat()) > SAME)
        {
            warnings.push(Warning::SameLoudspeakers(speaker));
        }
    }
    // Two listeners may have made the same slip.
    let mut distinct = Vec::new();
    for warning in warnings {
        if !distinct.contains(&warning) {
            distinct.push(warning);
        }
    }
    distinct
}

/// Whether the listener whose left ear is `left` has one microphone on both channels, or the two swapped.
fn miswired_ears(responses: &Bank<Speaker, Ear>, left: usize, rate: f64) -> Option<Warning> {
    let all_at =
        |ear: usize| -> Vec<f64> { responses.iter().flat_map(|ears| ears[ear].iter().copied()).collect() };
    let (at_left, at_right) = (all_at(left), all_at(left + 1));
    let has_several = responses.len() > 1;
    if (has_several && correlation(&at_left, &at_right) > SAME) || is_copy(&at_left, &at_right) {
        return Some(Warning::SameEars);
    }
    // Comparing two loudspeakers cancels any difference between the microphones.
    let ild_of = |speaker: usize| ild_db(&responses[speaker][left..], rate);
    (has_several && ild_of(0) < ild_of(1) - SWAPPED_ILD_DB).then_some(Warning::SwappedEars)
}

/// Whether one of that listener's microphones gets much less bass than the other.
fn low_microphone(responses: &Bank<Speaker, Ear>, left: usize, rate: f64) -> Option<Warning> {
    let [of_left, of_right] = [left, left + 1].map(|ear| bass_at(responses, ear, rate));
    let differences_db = of_left
        .iter()
        .zip(&of_right)
        .map(|(left, right)| decibels(left.norm_sqr()) - decibels(right.norm_sqr()));
    let imbalance_db = differences_db.sum::<f64>() / of_left.len() as f64;
    let ear = if imbalance_db > 0.0 { left + 1 } else { left };
    let is_low = responses.len() > 1 && imbalance_db.abs() > MOST_IMBALANCE_DB;
    is_low.then_some(Warning::LowMicrophone { ear, db: imbalance_db.abs().round() as u32 })
}

fn left_ears(responses: &Bank<Speaker, Ear>) -> impl Iterator<Item = usize> + use<> {
    (0..responses[0].len() / 2).map(|listener| 2 * listener)
}

fn first_sound(ears: &[Vec<f64>]) -> usize {
    let loudest = ears.iter().map(|ear| energy(ear)).fold(0.0, f64::max);
    ears.iter().filter(|ear| energy(ear) >= 0.01 * loudest).map(|ear| onset(ear)).min().unwrap_or(0)
}

/// The interaural level difference (ILD) of the direct sound, positive to the left.
fn ild_db(ears: &[Vec<f64>], rate: f64) -> f64 {
    let start = first_sound(&ears[..2]);
    let direct = |ear: &[f64]| energy(&ear[start..(start + (DIRECT_S * rate) as usize).min(ear.len())]);
    decibels(direct(&ears[0])) - decibels(direct(&ears[1]))
}

/// The bass at an ear, timed from its own onset.
fn bass(response: &[f64], rate: f64) -> [Complex; BASS_HZ.len()] {
    let start = onset(response) as f64;
    let early = || response.iter().enumerate().take((start + BASS_S * rate) as usize);
    BASS_HZ.map(|hz| {
        let term = |(at, sample): (usize, &f64)| {
            let seconds = (at as f64 - start) / rate;
            sample * fade(seconds, BASS_S, BASS_S / 4.0) * Complex::cis(-TAU * hz * seconds)
        };
        early().map(term).sum()
    })
}

/// The bass of every loudspeaker at an ear.
fn bass_at(responses: &Bank<Speaker, Ear>, ear: usize, rate: f64) -> Vec<Complex> {
    responses.iter().flat_map(|ears| bass(&ears[ear], rate)).collect()
}

/// The mean cosine of the difference in phase.
fn phase_correlation(first: &[Complex], second: &[Complex]) -> f64 {
    first.iter().zip(second).map(|(first, second)| (first * second.conj()).arg().cos()).sum::<f64>()
        / first.len() as f64
}

/// The normalised cross-correlation at a lag of 0.
fn correlation(first: &[f64], second: &[f64]) -> f64 {
    dot(first, second) / (energy(first) * energy(second)).sqrt()
}

/// The ears of a dummy head are much alike for a single loudspeaker in front, but not to within 40 dB.
fn is_copy(first: &[f64], second: &[f64]) -> bool {
    first.iter().zip(second).map(|(first, second)| (first - second).powi(2)).sum::<f64>()
        < 1e-4 * energy(first)
}

/// Whether the signal often runs into a ceiling: at full scale, or anywhere below if it was turned down afterwards.
pub(super) fn is_clipped(samples: &[f32]) -> bool {
    let ceiling = samples.iter().fold(0.0, |most, x| x.abs().max(most));
    // The crest of a low tone may round to one value many times too, but it is not entered steeply.
    let hits = samples.windows(2).filter(|pair| pair[1].abs() == ceiling && pair[0].abs() < 0.998 * ceiling);
    let is_full_scale = (0.9999..=1.0).contains(&ceiling);
    let least_hits = if is_full_scale { 2 } else { 20 };
    hits.count() >= least_hits
}
