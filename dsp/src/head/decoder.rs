//! A head's filters for a sound field: from each ambisonic channel to both ears.
//!
//! They are fitted to the HRTFs by least squares in the bass. Above that a few orders cannot follow the phase, and
//! the ear does not hear it, so only the magnitude is fitted (MagLS: Schörkhuber, Zaunschirm and Höldrich, 2018).

use std::ops::Range;

use rustfft::num_complex::Complex32;

use super::hrtf_table::{Hrtf, HrtfTable, Place};
use crate::Settings;
use crate::plumbing::grid::{BAND_HZ, BANDS, Grid};
use crate::plumbing::harmonics::{Gains, Harmonics, MOST_CHANNELS, Quadrature, channels_of};
use crate::plumbing::maths::{Transform, lagrange, smoothstep};
use crate::plumbing::portable;
use crate::plumbing::simd::*;

/// The blocks that a filter is long: 5 ms, which holds all of an HRIR that shapes its tone.
pub const PARTITIONS: usize = 4;
/// The time by which a filter may sound before its middle: an ear's lead, and room to ring. It comes out of the
/// modelling delay.
const DELAY_S: f32 = 0.001;
/// Filters are kept at this many times the rate, so that they can be stretched to another size of head.
const OVERSAMPLING: usize = 4;
/// The HRTFs are taken on 20 rings of 40 directions: 9° apart, which is about as close as heads are measured.
const SAMPLED_ORDER: usize = 19;
/// Up to here the phase is fitted, by order. Past the third, more would spoil a field of lower order on the same bus.
const PHASE_UP_TO_HZ: [f32; 4] = [1_200.0, 1_350.0, 1_500.0, 1_650.0];
/// Each pass at one frequency starts from the phases that the last one found.
const PASSES: usize = 3;
/// The band in which a head casts its shadow. An error there counts by how weak the sound is, since it is heard in dB.
const SHADOW_HZ: Range<f32> = 1_500.0..8_000.0;
/// No direction counts for more than one 25 dB down.
const DEEPEST_SHADOW: f32 = 0.003;
/// From this order on that holds in full. A lower one has too little to spare from the ear that faces the sound.
const WEIGHTED_ORDER: f32 = 5.0;
/// For loudspeakers, the two ears are brought into phase between these frequencies, so that their treble can be mixed.
pub const ALIGNING_HZ: [f32; 2] = [5_500.0, 8_000.0];
/// The taps fade in over this share of their delay, which leaves the rest for the near ear's lead.
const FADE_IN_SHARE: f32 = 0.4;
/// They end at this share of their room, since the largest head stretches them by a sixth.
const END_SHARE: f32 = 0.87;
/// They fade out from this share of that end.
const FADE_OUT_SHARE: f32 = 0.6;

pub struct Decoder {
    /// Each channel's taps to the left ear as real parts, and to the right one as imaginary parts: as they are for
    /// headphones, and with their treble aligned.
    free: Vec<Vec<Complex32>>,
    aligned: Vec<Vec<Complex32>>,
    /// Whether `head_size` changes them.
    is_scaled: bool,
}

/// The samples by which the filters are late.
pub fn delay(grid: &Grid) -> usize {
    (DELAY_S * grid.rate) as usize
}

impl Decoder {
    pub fn new(grid: &Grid, head: &HrtfTable, order: usize) -> Self {
        let harmonics = Harmonics::new(order);
        let quadrature = Quadrature::new(&harmonics, SAMPLED_ORDER);
        let mut hrtf = Hrtf::new(grid);
        let mut measure = |&direction: &glam::Vec3| {
            let place = Place {
                point: direction * head.distance_m,
                head_size: Settings::default().head_size,
                late_s: 0.0,
            };
            head.look_up(grid, place, grid.chunks(), &mut hrtf);
            hrtf.spectra.clone()
        };
        let fit = MagLs {
            grid,
            channels: channels_of(order),
            phase_up_to_hz: PHASE_UP_TO_HZ[order.clamp(1, PHASE_UP_TO_HZ.len()) - 1],
            hrtfs: quadrature.directions.iter().map(&mut measure).collect(),
            gains: quadrature.directions.iter().map(|&direction| harmonics.of(direction)).collect(),
            quadrature,
        };
        let projections = [0, 1].map(|ear| fit.projections(ear, order));
        let [free, aligned] = [false, true]
            .map(|aligns| fit.taps([0, 1].map(|ear| fit.spectra(ear, &projections[ear], aligns))));
        Self { free, aligned, is_scaled: head.fixed_size.is_none() }
    }

    /// How much larger than the fitted head one of this circumference is.
    pub fn scale(&self, head_size: f32) -> f32 {
        if self.is_scaled { head_size / Settings::default().head_size } else { 1.0 }
    }

    /// Writes a channel's taps, stretched in time about their middle.
    pub fn taps(&self, grid: &Grid, channel: usize, is_aligned: bool, scale: f32, taps: &mut [Complex32]) {
        let fine = if is_aligned { &self.aligned[channel] } else { &self.free[channel] };
        let middle = delay(grid) as f32;
        for (index, tap) in taps.iter_mut().enumerate() {
            let place = OVERSAMPLING as f32 * (middle + (index as f32 - middle) / scale);
            let weights = lagrange(place.fract());
            let first = (place as usize).checked_sub(1);
            let neighbours = first.and_then(|first| fine.get(first..first + weights.len()));
            let weighted = neighbours.unwrap_or_default().iter().zip(weights);
            *tap = weighted.map(|(value, weight)| value * weight).sum::<Complex32>() / scale;
        }
    }
}

/// One bin of every channel.
#[derive(Clone, Copy)]
struct Coefficients {
    re: Gains,
    im: Gains,
}

impl Coefficients {
    const ZERO: Self = Self { re: [0.0; MOST_CHANNELS], im: [0.0; MOST_CHANNELS] };
}

struct MagLs<'a> {
    grid: &'a Grid,
    channels: usize,
    phase_up_to_hz: f32,
    quadrature: Quadrature,
    /// For each of its directions: both ears' spectra, and each channel's gain.
    hrtfs: Vec<[Vec<Bins>; 2]>,
    gains: Vec<Gains>,
}

impl MagLs<'_> {
    /// What each direction's target adds to one ear's coefficients.
    fn projections(&self, ear: usize, order: usize) -> Vec<Gains> {
        let bins =
            (0..=self.grid.taps / 2).filter(|&index| SHADOW_HZ.contains(&(index as f32 * self.grid.bin_hz)));
        let power = |hrtf: &[Vec<Bins>; 2]| bins.clone().map(|index| bin(&hrtf[ear], index).norm_sqr()).sum();
        let powers: Vec<f32> = self.hrtfs.iter().map(power).collect();
        let mean = powers.iter().sum::<f32>() / powers.len() as f32;
        let exponent = ((order as f32 - 1.0) / (WEIGHTED_ORDER - 1.0)).min(1.0);
        let weight =
            |power: &f32| f64::from((power / mean).max(DEEPEST_SHADOW)).powf(-f64::from(exponent)) as f32;
        let weights: Vec<f32> = powers.iter().map(weight).collect();
        self.quadrature.weighted(&self.gains, self.channels, &weights)
    }

    /// One ear's coefficients at each bin.
    fn spectra(&self, ear: usize, projections: &[Gains], aligns: bool) -> Vec<Coefficients> {
        let mut spectra = Vec::new();
        let mut phases = vec![0.0_f32; self.hrtfs.len()];
        let mut targets = vec![Complex32::ZERO; self.hrtfs.len()];
        let mut last = Coefficients::ZERO;
        for index in 0..=self.grid.taps / 2 {
            let hz = index as f32 * self.grid.bin_hz;
            let phase_share = if aligns { smoothstep(ALIGNING_HZ[1], ALIGNING_HZ[0], hz) } else { 1.0 };
            for _ in 0..self.passes(hz) {
                for (point, (target, phase)) in targets.iter_mut().zip(&mut phases).enumerate() {
                    let wanted = bin(&self.hrtfs[point][ear], index);
                    // The phase is followed from bin to bin, whole turns and all, so that it can be unwound.
                    if hz <= self.phase_up_to_hz {
                        *phase += portable::arg(wanted * target.conj());
                        *target = wanted;
                        continue;
                    }
                    if phase_share == 1.0 {
                        *phase += portable::arg(self.response(&last, point) * target.conj());
                    }
                    *target = wanted.norm_sqr().sqrt() * portable::cis(phase_share * *phase);
                }
                last = dispatch!(self.grid.level, simd => self.project(simd, projections, &targets));
            }
            spectra.push(last);
        }
        spectra
    }

    /// How often one frequency is fitted. Above the highest band it keeps the coefficients of the one before.
    fn passes(&self, hz: f32) -> usize {
        if hz > BAND_HZ[BANDS - 1] {
            0
        } else if hz > self.phase_up_to_hz && hz < ALIGNING_HZ[0] {
            PASSES
        } else {
            1
        }
    }

    /// What a wave from one of the directions gives.
    fn response(&self, coefficients: &Coefficients, point: usize) -> Complex32 {
        dispatch!(self.grid.level, simd => {
            let mut sum = Cx::splat(simd, 0.0, 0.0);
            for first in (0..self.channels).step_by(LANES) {
                let load = |values: &Gains| Real::from_slice(simd, &values[first..first + LANES]);
                let channels = Cx { re: load(&coefficients.re), im: load(&coefficients.im) };
                sum = sum.add_scaled(channels, load(&self.gains[point]));
            }
            Complex32::new(sum.re.reduce_sum(), sum.im.reduce_sum())
        })
    }

    #[inline(always)]
    fn project<S: Simd>(&self, simd: S, projections: &[Gains], targets: &[Complex32]) -> Coefficients {
        let mut found = Coefficients::ZERO;
        for first in (0..self.channels).step_by(LANES) {
            let mut sum = Cx::splat(simd, 0.0, 0.0);
            for (target, projection) in targets.iter().zip(projections) {
                let projection = Real::from_slice(simd, &projection[first..first + LANES]);
                sum = sum.add_scaled(Cx::splat(simd, target.re, target.im), projection);
            }
            sum.re.store_slice(&mut found.re[first..first + LANES]);
            sum.im.store_slice(&mut found.im[first..first + LANES]);
        }
        found
    }

    /// Each channel's oversampled taps, delayed, and tapered at both ends.
    fn taps(&self, spectra: [Vec<Coefficients>; 2]) -> Vec<Vec<Complex32>> {
        let mut transform = Transform::new(OVERSAMPLING * self.grid.taps);
        let (length, middle) = (OVERSAMPLING * PARTITIONS * self.grid.block, OVERSAMPLING * delay(self.grid));
        let mut ear_taps = |spectrum: &[Coefficients], channel: usize| -> Vec<f32> {
            transform.spectrum.fill(Complex32::ZERO);
            for (to, from) in transform.spectrum.iter_mut().zip(spectrum) {
                *to = Complex32::new(from.re[channel], from.im[channel]) / self.grid.taps as f32;
            }
            // The bin at half the rate has become two.
            transform.spectrum[spectrum.len() - 1] /= 2.0;
            transform.synthesise();
            transform.signal.rotate_right(middle);
            let rise = FADE_IN_SHARE * middle as f32;
            let end = END_SHARE * length as f32;
            let window = |tap: f32| smoothstep(0.0, rise, tap) * smoothstep(end, FADE_OUT_SHARE * end, tap);
            transform.signal[..length]
                .iter()
                .enumerate()
                .map(|(tap, value)| value * window(tap as f32))
                .collect()
        };
        let both = |channel: usize| {
            let [left, right] = spectra.each_ref().map(|spectrum| ear_taps(spectrum, channel));
            left.into_iter().zip(right).map(|(left, right)| Complex32::new(left, right)).collect()
        };
        (0..self.channels).map(both).collect()
    }
}
