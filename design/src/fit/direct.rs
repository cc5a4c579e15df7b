//! The direct sound of a take, without the room.

use std::f64::consts::TAU;
use std::ops::Range;

use earbeam_dsp::Pose;

use super::doubt::Doubt;
use super::grid::{BIN_HZ, BINS};
use super::take::Take;
use crate::math::{Complex, LOUDEST_WITHIN_S, decibels, fade, onset, peak, widen};

/// The window around a response's onset, in seconds: where it begins, is open, begins to close and ends. A head has
/// rung out by then, and a wall that is a metre away has not yet been heard.
const WINDOW_S: [f64; 4] = [-0.001, -0.0005, 0.003, 0.005];
/// The noise is taken this long after the onset or later, if the response lasts so long.
const QUIET_AFTER_S: f64 = 0.1;
/// Noise that is nearer to the direct sound leaves less separation than the average head gives.
const LEAST_SIGNAL_TO_NOISE_DB: f64 = 20.0;
/// From 250 Hz to 5 kHz.
const JUDGED_BINS: Range<usize> = 8..161;

/// One loudspeaker at one ear.
pub(super) struct Path {
    /// Timed from the start of the take. It is 0 where the sample rate does not reach.
    pub spectrum: Vec<Complex>,
    /// The power of the noise in each bin.
    pub noise: Vec<f64>,
    pub onset_s: f64,
}

pub(super) struct Direct {
    pub ear: usize,
    pub pose: Pose,
    /// From each loudspeaker.
    pub paths: Vec<Path>,
}

impl Direct {
    pub fn new(take: &Take) -> Result<Self, Doubt> {
        let path = |(speaker, response): (usize, &Vec<f32>)| {
            let path = Path::new(&widen(response, 1.0), f64::from(take.rate));
            let sound: f64 = path.spectrum[JUDGED_BINS].iter().map(Complex::norm_sqr).sum();
            let noise: f64 = path.noise[JUDGED_BINS].iter().sum();
            let is_clear = sound.is_finite() && decibels(sound) - decibels(noise) > LEAST_SIGNAL_TO_NOISE_DB;
            if is_clear { Ok(path) } else { Err(Doubt::Noisy { speaker, ear: take.ear }) }
        };
        let paths = take.responses.iter().enumerate().map(path).collect::<Result<_, _>>()?;
        Ok(Self { ear: take.ear, pose: take.pose, paths })
    }
}

impl Path {
    fn new(response: &[f64], rate: f64) -> Self {
        let from = peak(response).index.saturating_sub((LOUDEST_WITHIN_S * rate) as usize);
        let onset_s = (from + onset(&response[from..])) as f64 / rate;
        // The room has died away by the last windows, and `measure` fades out only after them.
        let quiet_s = [0.75, 0.8, 0.85].map(|share| share * response.len() as f64 / rate);
        let quiet: Vec<_> = (quiet_s.into_iter().filter(|&at_s| at_s > onset_s + QUIET_AFTER_S))
            .map(|at_s| windowed(response, at_s, rate))
            .collect();
        let noise = |bin: usize| quiet.iter().map(|each| each[bin].norm_sqr() / quiet.len() as f64).sum();
        Self { spectrum: windowed(response, onset_s, rate), noise: (0..BINS).map(noise).collect(), onset_s }
    }
}

/// The spectrum of what lies in the window at this time.
fn windowed(response: &[f64], at_s: f64, rate: f64) -> Vec<Complex> {
    let [begins_s, open_s, closing_s, ends_s] = WINDOW_S.map(|seconds| at_s + seconds);
    let mut spectrum = vec![Complex::ZERO; BINS];
    let reached = ((0.45 * rate / BIN_HZ) as usize).min(BINS);
    for (index, sample) in
        response.iter().enumerate().take((ends_s * rate) as usize).skip((begins_s * rate) as usize)
    {
        let seconds = index as f64 / rate;
        let mut term =
            Complex::from(sample * fade(seconds, begins_s, open_s) * fade(seconds, ends_s, closing_s));
        let turn = Complex::cis(-TAU * BIN_HZ * seconds);
        for bin in &mut spectrum[..reached] {
            *bin += term;
            term *= turn;
        }
    }
    spectrum
}
