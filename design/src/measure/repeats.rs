//! What a loudspeaker's sweeps tell by not being alike.

use super::clock;
use super::take::Take;
use super::warnings::{self, Warning};
use crate::Error;
use crate::math::{Complex, bin_hz, decibels, energy, fade, peak, spectrum};

/// Five millimetres of path, which leave 24 dB of separation.
const MOST_WANDER_S: f64 = 15e-6;
/// A change of level that leaves 27 dB is worth a warning, and one that leaves 18 dB is refused.
const WARNED_CHANGE_DB: f64 = 0.4;
const REFUSED_CHANGE_DB: f64 = 1.0;
/// The middles of the octaves that are compared. In the next, a swaying head makes two sweeps differ by right.
const OCTAVES_HZ: [f64; 7] = [125.0, 250.0, 500.0, 1_000.0, 2_000.0, 4_000.0, 8_000.0];
/// Those of them that tell the level.
const MIDDLE: std::ops::Range<usize> = 2..6;
/// An octave is disturbed if the takes' difference has this share of their sum's power, and so many times the noise's.
const DISTURBED: f64 = 0.15;
const ABOVE_NOISE: f64 = 30.0;
/// How long before and after its peak a response is compared.
const AROUND_PEAK_S: [f64; 2] = [0.01, 0.02];

/// The gravest doubt about a loudspeaker's takes. `has_jumped` says that the time between two sweeps was mended.
pub(super) fn compare(
    speaker: usize,
    takes: &[&Take],
    has_jumped: bool,
    rate: f64,
) -> Result<Option<Warning>, Error> {
    let [first, second, ..] = takes else { return Ok(None) };
    let last = takes[takes.len() - 1];
    let loudest = first.iter().map(|ear| energy(ear)).fold(0.0, f64::max);
    let (mut wander_s, mut change_db, mut is_disturbed) = (0.0_f64, 0.0_f64, false);
    for ear in (0..first.len()).filter(|&ear| energy(&first[ear]) > 0.01 * loudest) {
        let time = peak(&first[ear]).index;
        let level_db = |take: &Take| decibels(octaves(&take[ear], time, rate)[MIDDLE].iter().sum());
        change_db =
            takes.iter().map(|take| (level_db(take) - level_db(first)).abs()).fold(change_db, f64::max);
        wander_s = wander_s.max(clock::lag(&first[ear..=ear], &last[ear..=ear], rate).abs() / rate);
        is_disturbed |= differ_in_an_octave(&first[ear], &second[ear], time, rate);
    }
    if is_disturbed && has_jumped {
        let cause = "a piece of a sweep is missing, or a gap was added, as when a sound card drops out; measure again";
        return Err(Error::Recording(cause.into()));
    }
    if change_db > REFUSED_CHANGE_DB && !is_disturbed {
        return Err(Error::Recording(warnings::level_change(change_db)));
    }
    Ok(if wander_s > MOST_WANDER_S {
        Some(Warning::Moved { microseconds: (1e6 * wander_s).round() as u32 })
    } else if is_disturbed {
        Some(Warning::Disturbed(speaker))
    } else if change_db > WARNED_CHANGE_DB {
        Some(Warning::LevelChanged { tenths: (10.0 * change_db).round() as u32 })
    } else {
        None
    })
}

fn differ_in_an_octave(first: &[f64], second: &[f64], time: usize, rate: f64) -> bool {
    let mixed = |sign: f64| -> Vec<f64> { first.iter().zip(second).map(|(a, b)| a + sign * b).collect() };
    let (sum, difference) = (mixed(1.0), mixed(-1.0));
    let [of_sum, of_difference] = [&sum, &difference].map(|signal| octaves(signal, time, rate));
    let late = [0.7, 0.8, 0.9].map(|share| octaves(&difference, (share * first.len() as f64) as usize, rate));
    (0..OCTAVES_HZ.len()).any(|octave| {
        let noise = late.iter().map(|powers| powers[octave]).sum::<f64>() / late.len() as f64;
        of_difference[octave] > (DISTURBED * of_sum[octave]).max(ABOVE_NOISE * noise)
    })
}

/// The power in each octave around this sample.
fn octaves(signal: &[f64], time: usize, rate: f64) -> [f64; OCTAVES_HZ.len()] {
    let [before, after] = AROUND_PEAK_S.map(|seconds| seconds * rate);
    let window = |at: usize| {
        let from_peak = at as f64 - time as f64;
        signal[at] * fade(from_peak, -before, -before / 2.0) * fade(from_peak, after, after / 2.0)
    };
    let around: Vec<_> =
        (time.saturating_sub(before as usize)..signal.len().min(time + after as usize)).map(window).collect();
    let size = 2 * ((before + after) as usize).next_power_of_two();
    let bins = spectrum(&around, size);
    OCTAVES_HZ.map(|middle_hz| {
        let is_inside =
            |&(bin, _): &(usize, &Complex)| (bin_hz(bin, size, rate) / middle_hz).log2().abs() < 0.5;
        bins.iter().enumerate().filter(is_inside).map(|(_, value)| value.norm_sqr()).sum()
    })
}
