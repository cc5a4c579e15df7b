//! `keep_centre`: gives what is the same in both channels the tone and level that it has in plain stereo.
//!
//! Two sources comb at each ear in another way than the two loudspeakers do. One filter, common to all loudspeakers,
//! undoes the difference, and so changes no ITD or ILD. Its price is that sounds at the sides take on its colour.

use rustfft::num_complex::Complex32;

use crate::plumbing::convolver::window::Spectra;
use crate::plumbing::grid::Grid;
use crate::plumbing::maths::Transform;
use crate::plumbing::simd::*;

/// About the ear's own resolution. Narrower notches fit only one head in one place.
const SMOOTHING_OCTAVES: f32 = 1.0 / 4.0;
/// Added to both powers, 30 dB down, so that the filter is flat where the head hears next to nothing.
const FLOOR: f32 = 1e-3;
/// The most that the filter boosts or cuts, 15 dB. The deepest notch of a phantom centre takes about 12.
pub const MOST_GAIN: f32 = 5.6;

/// The ears' spectra for one sound.
pub struct AtEars(Spectra);

impl AtEars {
    /// Adds a signal that reaches one ear as it is.
    pub fn add_direct(&mut self, grid: &Grid, ear: usize, signal: &[Bins], gain: f32) {
        dispatch!(grid.level, simd => {
            for (sum, signal) in self.0[ear].iter_mut().zip(signal) {
                *sum = sum.load(simd).add_scaled(signal.load(simd), gain).stored();
            }
        });
    }

    /// Adds a sound that comes by these paths, unfiltered.
    pub fn add_paths(&mut self, grid: &Grid, paths: &Spectra, gain: f32) {
        for (ear, path) in paths.iter().enumerate() {
            self.add_direct(grid, ear, path, gain);
        }
    }

    /// Adds what a loudspeaker plays.
    pub fn add_played(&mut self, grid: &Grid, paths: &Spectra, played: &[Bins], gain: f32) {
        dispatch!(grid.level, simd => {
            for (sums, path) in self.0.iter_mut().zip(paths) {
                for ((sum, path), played) in sums.iter_mut().zip(path).zip(played) {
                    *sum = sum.load(simd).add_product(path.load(simd), played.load(simd).scale(gain)).stored();
                }
            }
        });
    }

    /// Adds to one chunk of both ears.
    #[inline(always)]
    pub fn add_chunk<S: Simd>(&mut self, simd: S, chunk: usize, ears: [Cx<S>; 2]) {
        for (sums, added) in self.0.iter_mut().zip(ears) {
            sums[chunk] = (sums[chunk].load(simd) + added).stored();
        }
    }

    /// Adds a sound that both ears get at full level.
    pub fn add_flat(&mut self) {
        for sum in self.0.iter_mut().flatten().flat_map(|chunk| &mut chunk.re.0) {
            *sum += 1.0;
        }
    }

    /// Makes each of `totals` the power at both ears in all the bins below it, and forgets the sound.
    fn integrate(&mut self, totals: &mut [f32]) {
        let [left, right] = &mut self.0;
        let mut total = 0.0;
        for (index, below) in totals.iter_mut().enumerate() {
            *below = total as f32;
            total += f64::from(bin(left, index).norm_sqr() + bin(right, index).norm_sqr() + FLOOR);
        }
        self.clear();
    }

    fn clear(&mut self) {
        for ear in self.0.iter_mut() {
            ear.fill(Bins::default());
        }
    }
}

pub struct Centre {
    /// What is the same in both channels, as Earbeam would play it without the filter, and as plain stereo does.
    pub heard: AtEars,
    pub plain: AtEars,
    totals: [Vec<f32>; 2],
    cepstrum: Transform,
    filter: Vec<Bins>,
}

impl Centre {
    pub fn new(grid: &Grid) -> Self {
        let silence = || AtEars([grid.spectrum(), grid.spectrum()]);
        Self {
            heard: silence(),
            plain: silence(),
            totals: [(); 2].map(|()| vec![0.0; grid.taps / 2 + 2]),
            cepstrum: Transform::new(grid.taps),
            filter: grid.spectrum(),
        }
    }

    /// Forgets a design that was not finished.
    pub fn clear(&mut self) {
        self.heard.clear();
        self.plain.clear();
    }

    /// Designs the filter that takes `heard` a `share` of the way in dB to `plain` at this `level`.
    ///
    /// It has minimum phase, since the modelling delay has no room for more ringing before the peak.
    pub fn design(&mut self, share: f32, level: f32, most_boost: f32) {
        let [heard, plain] = &mut self.totals;
        self.heard.integrate(heard);
        self.plain.integrate(plain);
        let half_band = (SMOOTHING_OCTAVES / 2.0).exp2() - 1.0;
        for (index, log) in self.cepstrum.spectrum.iter_mut().enumerate() {
            let (middle, reach) = (index as f32 + 0.5, (index as f32 * half_band).max(1.0));
            let power = |totals: &[f32]| total_at(totals, middle + reach) - total_at(totals, middle - reach);
            let gain = level * (power(plain).max(FLOOR) / power(heard).max(FLOOR)).sqrt();
            *log = (share * gain.clamp(MOST_GAIN.recip(), most_boost).ln()).into();
        }
        self.cepstrum.add_minimum_phase();
        for (index, log) in self.cepstrum.spectrum.iter().enumerate() {
            set_bin(&mut self.filter, index, Complex32::from_polar(log.re.exp(), log.im));
        }
    }

    pub fn filter(&self) -> &[Bins] {
        &self.filter
    }
}

/// The power below a place between two bins.
fn total_at(totals: &[f32], place: f32) -> f32 {
    let place = place.clamp(0.0, (totals.len() - 1) as f32);
    let below = (place as usize).min(totals.len() - 2);
    totals[below] + (totals[below + 1] - totals[below]) * (place - below as f32)
}

/// Puts each of `spectra` through the filter, if there is one.
pub fn apply(grid: &Grid, filter: Option<&[Bins]>, spectra: &mut [Vec<Bins>]) {
    let Some(filter) = filter else { return };
    dispatch!(grid.level, simd => {
        for spectrum in spectra {
            for (chunk, filter) in spectrum.iter_mut().zip(filter) {
                *chunk = (chunk.load(simd) * filter.load(simd)).stored();
            }
        }
    });
}
