//! A head's spectra on an engine's frequencies, and their interpolation on the audio thread.
//!
//! Arrival times are interpolated apart from the spectra, which would comb if they were mixed with them in.

use std::sync::Arc;

use glam::Vec3;
use rustfft::num_complex::Complex32;

use super::average::{self, Interaural};
use super::data::{HeadData, Measured};
use super::diffuse_field::DiffuseField;
use super::fit::Fit;
use super::gaps::Guess;
use super::nearness::{RADIUS_M, SPHERE, Sphere};
use super::point::Point;
use super::size::{LARGEST, Stretcher};
use super::trims::Trims;
use crate::plumbing::grid::{BAND_HZ, BANDS, BandWeights, Bands, Grid};
use crate::plumbing::maths::{lerp, smoothstep};
use crate::plumbing::simd::*;
use crate::{Ears, Settings};

/// Inside this distance a source loses its direction, and in the middle both ears hear it as it is.
pub const INSIDE_M: f32 = 0.12;

/// No ear gains more, 18 dB, in one direction over the mean of all. A damaged measurement could.
const MOST_GAIN: f32 = 8.0;

/// The most, 6 dB, that a guessed HRTF is raised by, to make up for what its parts cancel of each other.
const MOST_MAKE_UP_GAIN: f32 = 2.0;

/// One ear's HRTF for one direction.
#[derive(Clone)]
struct Entry {
    /// Without its arrival time.
    aligned: Vec<Bins>,
    arrival_s: f32,
    power: Bands,
}

/// Up to 24 kHz, whatever the rate; the last chunk is constant, and stands for all that follow.
pub struct HrtfTable {
    measured: Arc<Measured>,
    sphere: &'static Sphere,
    entries: Vec<[Entry; 2]>,
    pub(super) distance_m: f32,
    pub(super) fixed_size: Option<f32>,
    /// The loudspeakers that were measured with this head.
    pub trims: Trims,
}

/// A source as the head sees it.
#[derive(Clone, Copy)]
pub struct Place {
    /// In the head's own frame.
    pub point: Vec3,
    pub head_size: f32,
    /// A delay to be added to both ears.
    pub late_s: f32,
}

impl Place {
    /// The source's direction, which shrinks to nothing in the middle of the head.
    pub fn bearing(&self) -> Vec3 {
        self.point.normalize_or_zero() * self.outside()
    }

    fn outside(&self) -> f32 {
        smoothstep(0.0, INSIDE_M, self.point.length())
    }
}

/// What the ears hear of a source.
pub struct Hrtf {
    /// With their arrival times in them.
    pub spectra: [Vec<Bins>; 2],
    pub arrivals_s: Ears<f32>,
    pub power: Ears<Bands>,
    stretcher: Stretcher,
}

impl Hrtf {
    pub fn new(grid: &Grid) -> Self {
        Self {
            spectra: [grid.spectrum(), grid.spectrum()],
            arrivals_s: Ears::default(),
            power: Ears::default(),
            stretcher: Stretcher::new(grid),
        }
    }

    /// A chunk of both ears' spectra.
    #[inline(always)]
    pub fn chunk<S: Simd>(&self, simd: S, chunk: usize) -> [Cx<S>; 2] {
        [self.spectra[0][chunk].load(simd), self.spectra[1][chunk].load(simd)]
    }
}

impl HrtfTable {
    pub(super) fn new(head: &HeadData, bin_hz: f32) -> Self {
        let Measured { hrirs, guesses, .. } = &*head.measured;
        let interaural = head.interaural.as_ref();
        let bins = ((BAND_HZ[BANDS - 1] / bin_hz) as usize).next_multiple_of(LANES) + LANES;
        let band_weights: Vec<_> =
            (0..bins).step_by(LANES).map(|first| BandWeights::new(first, bin_hz)).collect();
        let mut entries = measured_entries(&head.measured, bin_hz, &band_weights);
        if interaural.is_some() {
            for (ears, offset_s) in entries.iter_mut().zip(average::ring_offsets_s(&hrirs.points)) {
                for entry in ears.iter_mut() {
                    entry.arrival_s -= offset_s;
                }
            }
        }
        let guessed: Vec<_> = guesses
            .iter()
            .map(|guess| [0, 1].map(|ear| Entry::guessed(guess, &entries, ear, &band_weights)))
            .collect();
        entries.extend(guessed);
        let measured = hrirs.points.iter().map(|point| point.direction);
        let directions = measured.chain(guesses.iter().map(|guess| guess.direction));
        if let Some(interaural) = interaural {
            for (ears, direction) in entries.iter_mut().zip(directions.clone()) {
                replace_far_ear(ears, direction, interaural, bin_hz, &band_weights);
            }
        }
        if let Some(fit) = &head.fit {
            for (ears, direction) in entries.iter_mut().zip(directions) {
                apply_fit(ears, direction, fit, bin_hz, &band_weights);
            }
        }
        let trims = head.fit.as_ref().map(|fit| Trims::new(fit, bin_hz)).unwrap_or_default();
        let distance_m = if interaural.is_some() { average::DISTANCE_M } else { hrirs.distance_m };
        Self {
            measured: head.measured.clone(),
            sphere: &SPHERE,
            entries,
            distance_m,
            fixed_size: head.fixed_size,
            trims,
        }
    }

    /// Fills in `hrtf`; of its spectra, only the first `chunks`.
    pub fn look_up(&self, grid: &Grid, place: Place, chunks: usize, hrtf: &mut Hrtf) {
        dispatch!(grid.level, simd => self.look_up_with(simd, grid, place, chunks, hrtf));
    }

    #[inline(always)]
    fn look_up_with<S: Simd>(&self, simd: S, grid: &Grid, place: Place, chunks: usize, hrtf: &mut Hrtf) {
        let scale = scale_of(self.fixed_size.unwrap_or(place.head_size));
        hrtf.stretcher.set_scale(scale);
        let (direction, outside) = (place.point.normalize_or(Vec3::X), place.outside());
        let corners = self.measured.mesh.around(direction);
        let corner =
            |corner: usize, ear: usize| (&self.entries[corners[corner].0][ear], corners[corner].1 * outside);
        let ears = [[corner(0, 0), corner(1, 0), corner(2, 0)], [corner(0, 1), corner(1, 1), corner(2, 1)]];
        for (ear, corners) in ears.iter().enumerate() {
            let unscaled_s: f32 = corners.iter().map(|(entry, weight)| entry.arrival_s * weight).sum();
            hrtf.arrivals_s[ear] = place.late_s + scale * unscaled_s;
            let mut power = [1.0 - outside; BANDS];
            for (entry, weight) in corners {
                for (sum, power) in power.iter_mut().zip(entry.power) {
                    *sum += weight * power;
                }
            }
            hrtf.power[ear] = hrtf.stretcher.bands(power);
        }
        let closeness = scale * RADIUS_M / place.point.length().max(INSIDE_M);
        let mut nearness =
            self.sphere.near_field_gains(direction.y, closeness, RADIUS_M / self.distance_m, &hrtf.power);

        for (ear, corners) in ears.iter().enumerate() {
            for (gain, power) in nearness[ear].iter_mut().zip(&mut hrtf.power[ear]) {
                *gain = lerp(1.0, *gain, outside);
                *power *= *gain * *gain;
            }
            let spectrum = &mut hrtf.spectra[ear][..chunks];
            if scale == 1.0 {
                for (index, chunk) in spectrum.iter_mut().enumerate() {
                    *chunk = mix(simd, corners, 1.0 - outside, index).stored();
                }
            } else {
                for index in 0..hrtf.stretcher.chunks_needed(chunks) {
                    hrtf.stretcher.put(index, mix(simd, corners, 1.0 - outside, index));
                }
                hrtf.stretcher.stretch(simd, spectrum);
            }
            let mut delay = grid.phasor(simd, hrtf.arrivals_s[ear]);
            for (chunk, weights) in spectrum.iter_mut().zip(&grid.band_weights) {
                *chunk =
                    (chunk.load(simd) * delay.advance()).scale(weights.draw(simd, &nearness[ear])).stored();
            }
        }
    }
}

/// Both ears' diffuse-field equalised HRTFs, for each direction that was measured.
fn measured_entries(measured: &Measured, bin_hz: f32, band_weights: &[BandWeights]) -> Vec<[Entry; 2]> {
    let Measured { hrirs, diffuse_field, .. } = measured;
    let bins = band_weights.len() * LANES;
    let mut transform = DiffuseField::transform(hrirs);
    let both_ears = |point: &Point| {
        [0, 1].map(|ear| {
            let (hrir, onset_s) = (&point.responses[ear], point.onsets_s[ear]);
            let hrtf = diffuse_field.spectrum(&mut transform, hrirs.rate, hrir, onset_s, bins, bin_hz);
            Entry::new(hrtf.into_iter(), point.arrivals_s[ear], band_weights)
        })
    };
    hrirs.points.iter().map(both_ears).collect()
}

/// Makes the far ear's HRTF from the near ear's, with the average person's ITD and ILD.
fn replace_far_ear(
    [left, right]: &mut [Entry; 2],
    direction: Vec3,
    interaural: &Interaural,
    bin_hz: f32,
    band_weights: &[BandWeights],
) {
    let (near, far) = if direction.y < 0.0 { (right, left) } else { (left, right) };
    let (itd_s, ratios) = interaural.far_ear(direction, bin_hz);
    let bins = near.bins().zip(ratios).map(|(value, ratio)| value * ratio);
    *far = Entry::new(bins, near.arrival_s + itd_s, band_weights);
}

/// Corrects both ears' HRTFs for one person.
fn apply_fit(ears: &mut [Entry; 2], direction: Vec3, fit: &Fit, bin_hz: f32, band_weights: &[BandWeights]) {
    // The table is of the unscaled head, and the fit is of the scaled one.
    let heard_bin_hz = bin_hz / scale_of(fit.head_size);
    for (ear, entry) in ears.iter_mut().enumerate() {
        let correction = fit.correction(ear, direction);
        let correct = |(index, value)| value * correction.gain(index as f32 * heard_bin_hz);
        *entry = Entry::new(entry.bins().enumerate().map(correct), entry.arrival_s, band_weights);
    }
}

#[inline(always)]
fn scale_of(head_size: f32) -> f32 {
    (head_size / Settings::default().head_size).min(LARGEST)
}

/// A chunk of the weighted sum of three entries' spectra and a flat one.
#[inline(always)]
fn mix<S: Simd>(simd: S, corners: &[(&Entry, f32); 3], flat: f32, chunk: usize) -> Cx<S> {
    let mut sum = Cx::splat(simd, flat, 0.0);
    for (entry, weight) in corners {
        sum = sum.add_scaled(entry.aligned[chunk.min(entry.aligned.len() - 1)].load(simd), *weight);
    }
    sum
}

impl Entry {
    fn new(bins: impl Iterator<Item = Complex32>, arrival_s: f32, band_weights: &[BandWeights]) -> Self {
        let mut aligned = vec![Bins::default(); band_weights.len()];
        for (index, value) in bins.enumerate() {
            let excess = value.norm_sqr() / (MOST_GAIN * MOST_GAIN);
            set_bin(&mut aligned, index, if excess > 1.0 { value / excess.sqrt() } else { value });
        }
        let (mut sums, mut counts) = ([1e-6; BANDS], [0.0; BANDS]);
        for (chunk, weights) in aligned.iter().zip(band_weights) {
            weights.gather(
                std::array::from_fn(|lane| chunk.re.0[lane].powi(2) + chunk.im.0[lane].powi(2)),
                &mut sums,
            );
            weights.gather([1.0; LANES], &mut counts);
        }
        Self { aligned, arrival_s, power: std::array::from_fn(|band| sums[band] / counts[band]) }
    }

    fn bins(&self) -> impl Iterator<Item = Complex32> {
        (0..self.aligned.len() * LANES).map(|index| bin(&self.aligned, index))
    }

    fn guessed(guess: &Guess, entries: &[[Self; 2]], ear: usize, band_weights: &[BandWeights]) -> Self {
        let parts = || guess.parts.iter().map(|&(index, weight)| (&entries[index][ear], weight));
        let mean = |index: usize| parts().map(|(entry, weight)| bin(&entry.aligned, index) * weight).sum();
        let arrival_s = parts().map(|(entry, weight)| entry.arrival_s * weight).sum();
        let mixed = Self::new((0..band_weights.len() * LANES).map(mean), arrival_s, band_weights);
        // Unlike responses cancel in the treble. They get their power back.
        let wanted = |band: usize| parts().map(|(entry, weight)| entry.power[band] * weight).sum::<f32>();
        let gains: Bands =
            std::array::from_fn(|band| (wanted(band) / mixed.power[band]).sqrt().min(MOST_MAKE_UP_GAIN));
        let gains = band_weights
            .iter()
            .flat_map(|weights| dispatch!(Level::baseline(), simd => weights.draw(simd, &gains).to_array()));
        Self::new(mixed.bins().zip(gains).map(|(value, gain)| value * gain), arrival_s, band_weights)
    }
}
