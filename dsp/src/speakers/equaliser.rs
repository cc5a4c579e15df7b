//! Flattens headphones or loudspeakers with a minimum-phase filter, which adds no latency.

use crate::plumbing::convolver::long::LongFilters;
use crate::plumbing::grid::Grid;
use crate::plumbing::maths::{Transform, interpolate, smoothed, smoothstep};
use crate::{Error, Format};

/// A notch moves each time that headphones are put on, so only so much of it is filled.
const MOST_BOOST_DB: f32 = 12.0;
const MOST_CUT_DB: f32 = 24.0;
/// Boosting fades in between the first two frequencies and out between the last two, so that a small
/// driver is not pushed where it gives nothing.
const BOOSTED_HZ: [f32; 4] = [30.0, 90.0, 12_000.0, 18_000.0];
/// The mean level here is kept.
const LEVEL_HZ: std::ops::Range<f32> = 200.0..4_000.0;
const SMOOTHING_OCTAVES: f32 = 1.0 / 6.0;
const STEPS_PER_OCTAVE: f32 = 48.0;
/// Below all hearing, so that the lowest step has the level of 0 Hz.
const LOWEST_HZ: f32 = 10.0;
/// Above this share of its rate, a measurement shows its converter's anti-aliasing filter.
const HIGHEST_SHARE: f32 = 0.46;
/// No measurement or filter has a level past this.
const ABSURD_DB: f32 = 1_000.0;
/// What follows this long after the peak is only noise.
const LONGEST_S: f32 = 0.5;
/// A correction may take away more than an inverse does, as with a high-pass filter.
const MOST_CORRECTING_CUT_DB: f32 = 60.0;
/// An impulse response has at least this share of its energy in the part that is kept around its peak.
const LEAST_KEPT_ENERGY: f64 = 0.7;

/// The inverse of a pair of headphones or loudspeakers, or a correction for them.
#[derive(Clone, Debug)]
pub struct Equaliser {
    hz: Vec<f32>,
    is_correction: bool,
    /// For the left and the right.
    gains_db: [Vec<f32>; 2],
}

impl Equaliser {
    /// From measured impulse responses as `[channel][repeat][sample]`: one channel for both sides, or left and right.
    /// Repeats are averaged as powers.
    pub fn from_responses(rate: f32, responses: &[Vec<Vec<f32>>]) -> Result<Self, Error> {
        let (hz, levels_db) = Self::levels_db(rate, responses)?;
        Ok(Self { gains_db: levels_db.map(|levels| inverse_db(&hz, &levels)), hz, is_correction: false })
    }

    /// The frequencies that an equaliser at this rate is made on: 48 in each octave, from 10 Hz.
    #[doc(hidden)]
    pub fn frequencies(rate: f32) -> Vec<f32> {
        let steps = (0..).map(|step| LOWEST_HZ * (step as f32 / STEPS_PER_OCTAVE).exp2());
        steps.take_while(|&hz| hz < HIGHEST_SHARE * rate.min(48_000.0)).collect()
    }

    /// The frequencies, and there the left and the right level of impulse responses, smoothed.
    #[doc(hidden)]
    pub fn levels_db(rate: f32, responses: &[Vec<Vec<f32>>]) -> Result<(Vec<f32>, [Vec<f32>; 2]), Error> {
        if !Format::RATES.contains(&(rate as u32)) {
            return Err(Error::Rate { actual: rate as u32 });
        }
        let [left, right] = match responses {
            [both] => [both, both],
            [left, right] => [left, right],
            _ => return Err(Error::Response(format!("it has {} channels, not 1 or 2", responses.len()))),
        };
        let hz = Self::frequencies(rate);
        let levels = [smooth_levels_db(rate, left, &hz)?, smooth_levels_db(rate, right, &hz)?];
        Ok((hz, levels))
    }

    /// Flattens the left and the right level, which were measured at [`frequencies`](Self::frequencies).
    #[doc(hidden)]
    pub fn flattening(hz: Vec<f32>, levels_db: [Vec<f32>; 2]) -> Result<Self, Error> {
        check_curves(&hz, &levels_db)?;
        let gains_db = levels_db.map(|levels| inverse_db(&hz, &smoothed_curve(&levels)));
        Ok(Self { hz, gains_db, is_correction: false })
    }

    /// Applies the left and the right gain as they are. If they boost by too much, both are turned down as a whole.
    #[doc(hidden)]
    pub fn correcting(hz: Vec<f32>, mut gains_db: [Vec<f32>; 2]) -> Result<Self, Error> {
        check_curves(&hz, &gains_db)?;
        let excess_db = gains_db.iter().flatten().fold(0.0, |most: f32, db| most.max(db - MOST_BOOST_DB));
        for db in gains_db.iter_mut().flatten() {
            *db = (*db - excess_db).clamp(-MOST_CORRECTING_CUT_DB, MOST_BOOST_DB);
        }
        Ok(Self { hz, gains_db, is_correction: true })
    }

    /// Whether it applies what it was given, and does not invert it.
    #[doc(hidden)]
    pub fn is_correction(&self) -> bool {
        self.is_correction
    }

    /// From each of two inputs to its own output.
    pub(crate) fn prepared(&self, grid: &Grid) -> LongFilters {
        let taps = 4 * grid.taps;
        let fft_length = 4 * taps;
        let mut transform = Transform::new(fft_length);
        let [left, right] = self.gains_db.each_ref().map(|gains_db| {
            for (index, log) in transform.spectrum.iter_mut().enumerate() {
                let db = interpolate(&self.hz, gains_db, index as f32 * grid.rate / fft_length as f32);
                *log = (db * std::f32::consts::LN_10 / 20.0).into();
            }
            transform.add_minimum_phase();
            for bin in transform.spectrum.iter_mut() {
                *bin = bin.exp() / fft_length as f32;
            }
            transform.synthesise();
            let fade_out = |tap: usize| smoothstep(taps as f32, taps as f32 / 2.0, tap as f32);
            (0..taps).map(|tap| transform.signal[tap] * fade_out(tap)).collect()
        });
        LongFilters::new(grid.block, &[vec![left, Vec::new()], vec![Vec::new(), right]])
    }
}

fn check_curves(hz: &[f32], curves_db: &[Vec<f32>; 2]) -> Result<(), Error> {
    let is_whole = |curve: &Vec<f32>| curve.len() == hz.len() && curve.iter().all(|db| db.abs() <= ABSURD_DB);
    if hz.len() < 2 || !hz.is_sorted() || !hz.iter().any(|hz| LEVEL_HZ.contains(hz)) {
        let (low, high) = (LEVEL_HZ.start, LEVEL_HZ.end);
        return Err(Error::Response(format!(
            "it needs rising frequencies, and some from {low} to {high} Hz"
        )));
    }
    if !curves_db.iter().all(is_whole) {
        return Err(Error::Response(format!("it has levels that are not within ±{ABSURD_DB} dB")));
    }
    Ok(())
}

/// Each level's mean with its neighbours', as powers.
fn smoothed_curve(levels_db: &[f32]) -> Vec<f32> {
    let reach = (SMOOTHING_OCTAVES * STEPS_PER_OCTAVE / 2.0) as usize;
    let mean = |index: usize| {
        let around = &levels_db[index.saturating_sub(reach)..levels_db.len().min(index + reach + 1)];
        let power: f64 = around.iter().map(|&db| 10_f64.powf(f64::from(db) / 10.0)).sum();
        10.0 * (power / around.len() as f64).log10() as f32
    };
    (0..levels_db.len()).map(mean).collect()
}

fn smooth_levels_db(rate: f32, repeats: &[Vec<f32>], hz: &[f32]) -> Result<Vec<f32>, Error> {
    if !repeats.iter().flatten().all(|sample| sample.is_finite()) {
        return Err(Error::Response("it holds numbers that are not finite".into()));
    }
    let loudest = repeats.iter().flatten().fold(0.0, |peak, sample| sample.abs().max(peak));
    if loudest < f32::MIN_POSITIVE {
        return Err(Error::Response("a channel is silent".into()));
    }
    let longest = (LONGEST_S * rate) as usize;
    let mut transform = Transform::new((2 * longest).next_power_of_two());
    let mut power = vec![0.0; transform.spectrum.len()];
    for repeat in repeats {
        let kept = around_peak(repeat, longest, loudest)?;
        for (sum, bin) in power.iter_mut().zip(transform.analyse(&kept)) {
            *sum += bin.norm_sqr();
        }
    }
    let power = smoothed(&power, SMOOTHING_OCTAVES);
    let bin_hz = rate / transform.signal.len() as f32;
    let scale_db = 20.0 * loudest.log10() - 10.0 * (repeats.len() as f32).log10();
    let level_db = |&hz: &f32| scale_db + 10.0 * (power[(hz / bin_hz).round() as usize] + 1e-20).log10();
    Ok(hz.iter().map(level_db).collect())
}

/// The part of a response from a little before its peak to `longest` samples after it, divided by `loudest`.
fn around_peak(response: &[f32], longest: usize, loudest: f32) -> Result<Vec<f32>, Error> {
    let size = |at: usize| response[at].abs();
    let peak = (0..response.len()).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0);
    let kept = &response[peak.saturating_sub(longest / 4)..response.len().min(peak + longest)];
    let energy =
        |samples: &[f32]| samples.iter().map(|&sample| f64::from(sample / loudest).powi(2)).sum::<f64>();
    if energy(kept) < LEAST_KEPT_ENERGY * energy(response) {
        return Err(Error::Response(
            "its sound goes on and on, so it is a recording and not an impulse response".into(),
        ));
    }
    Ok(kept.iter().map(|sample| sample / loudest).collect())
}

fn inverse_db(hz: &[f32], levels: &[f32]) -> Vec<f32> {
    let middle: Vec<_> =
        hz.iter().zip(levels).filter(|(hz, _)| LEVEL_HZ.contains(hz)).map(|(_, level)| level).collect();
    let mean = middle.iter().copied().sum::<f32>() / middle.len() as f32;
    let [start, low, high, end] = BOOSTED_HZ;
    let most = |hz: f32| MOST_BOOST_DB * smoothstep(start, low, hz) * smoothstep(end, high, hz);
    hz.iter().zip(levels).map(|(&hz, level)| (mean - level).clamp(-MOST_CUT_DB, most(hz))).collect()
}
