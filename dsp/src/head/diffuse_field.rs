//! Takes the measuring loudspeaker, the microphones and the ear canal out of a head's HRIRs
//! (Gardner 1997, section 3.2.4), and continues them where that loudspeaker gave nothing.

use std::f32::consts::{PI, TAU};

use rustfft::num_complex::{Complex32, Complex64};

use super::hrir_set::HrirSet;
use super::point::Point;
use crate::plumbing::maths::{Transform, lagrange, smoothed, smoothstep};
use crate::plumbing::portable;

/// Measuring loudspeakers roll off below this. A head lets such long waves pass as they are.
const LOWEST_HZ: f32 = 200.0;
/// From this frequency to the next, measurements give way to a constant gain.
const HIGHEST_HZ: [f32; 2] = [19_000.0, 21_500.0];
/// The most that is boosted, as a ratio of powers, where a measurement has next to nothing.
const MOST_BOOST: f32 = 1e4;
const SMOOTHING_OCTAVES: f32 = 1.0 / 3.0;
/// The measuring chain's excess phase is taken out whole below the first frequency, and not at all above the second.
const EXCESS_PHASE_HZ: [f32; 2] = [1_000.0, 3_000.0];
/// The constant gain of the treble is the RMS at this many frequencies, 1% apart, from where it starts to fade in.
const TREBLE_STEPS: usize = 16;
/// Measurements crowd each other from this cosine of their angle on: 26°.
const CROWDING_COSINE: f32 = 0.9;

/// The inverse of what all directions have in common, on a fine grid of frequencies.
pub struct DiffuseField {
    inverse: Vec<Complex32>,
}

impl DiffuseField {
    pub fn new(hrirs: &HrirSet) -> Self {
        let mut transform = Self::transform(hrirs);
        let (bins, bin_hz) = (transform.spectrum.len(), hrirs.rate / transform.signal.len() as f32);
        let [whole_hz, gone_hz] = EXCESS_PHASE_HZ;
        let phased = ((gone_hz / bin_hz) as usize).min(bins);
        let (mut power, mut coherent) = (vec![0.0; bins], vec![Complex32::ZERO; phased]);
        for (point, share) in hrirs.points.iter().zip(shares(&hrirs.points)) {
            for ear in 0..2 {
                let spectrum = transform.analyse(&point.responses[ear]);
                for (sum, bin) in power.iter_mut().zip(spectrum) {
                    *sum += share / 2.0 * bin.norm_sqr();
                }
                for ((sum, bin), early) in
                    coherent.iter_mut().zip(spectrum).zip(advance(point.onsets_s[ear], bin_hz))
                {
                    *sum += share * bin * early;
                }
            }
        }
        let power = smoothed(&power, SMOOTHING_OCTAVES);
        let floor = power.iter().fold(f32::MIN_POSITIVE, |most, &each| most.max(each)) / MOST_BOOST;
        for (bin, power) in transform.spectrum.iter_mut().zip(power) {
            *bin = (-0.5 * portable::real(f64::ln, power.max(floor))).into();
        }
        transform.add_minimum_phase();
        let mut inverse: Vec<_> = transform.spectrum.iter().map(|&bin| portable::exp(bin)).collect();

        // The chain's excess phase in the bass goes too, so that the bass can be continued as a pure delay.
        let mut phase = 0.0;
        for (index, (inverse, sum)) in inverse.iter_mut().zip(coherent).enumerate().rev() {
            // Unwrapped: it goes to the next angle by the shorter way.
            phase += (portable::arg(sum * *inverse) - phase + PI).rem_euclid(TAU) - PI;
            *inverse *= portable::cis(-phase * smoothstep(gone_hz, whole_hz, index as f32 * bin_hz));
        }
        Self { inverse }
    }

    /// Its bins are close enough for a cubic between them to be exact to -60 dB.
    pub fn transform(hrirs: &HrirSet) -> Transform {
        Transform::new((6 * hrirs.length).max(hrirs.rate as usize / 20).next_power_of_two())
    }

    /// The equalised spectrum of one response without its arrival time, on `bins` bins of `bin_hz`.
    pub fn spectrum(
        &self,
        transform: &mut Transform,
        rate: f32,
        response: &[f32],
        onset_s: f32,
        bins: usize,
        bin_hz: f32,
    ) -> Vec<Complex32> {
        let fine_hz = rate / transform.signal.len() as f32;
        transform.analyse(response);
        for (bin, inverse) in transform.spectrum.iter_mut().zip(&self.inverse) {
            *bin *= inverse;
        }
        let at = |hz: f32| {
            let place = hz / fine_hz;
            let below = (place as usize).clamp(1, self.inverse.len() - 3);
            lagrange(place - below as f32)
                .iter()
                .zip(&transform.spectrum[below - 1..])
                .map(|(weight, bin)| weight * bin)
                .sum::<Complex32>()
        };
        let [fading, gone] = HIGHEST_HZ.map(|hz| hz * (rate / 44_100.0).min(1.0));
        let treble_power = |step: usize| at(fading * (1.0 - step as f32 / 100.0)).norm_sqr();
        let treble = ((0..TREBLE_STEPS).map(treble_power).sum::<f32>() / TREBLE_STEPS as f32).sqrt();
        let log_bass = portable::ln(at(LOWEST_HZ) * portable::cis(TAU * LOWEST_HZ * onset_s) + 1e-9);
        let value = |(index, early): (usize, Complex32)| match index as f32 * bin_hz {
            hz if hz < LOWEST_HZ => portable::exp(Complex32::new(
                log_bass.re * (hz / LOWEST_HZ).powi(2),
                log_bass.im * hz / LOWEST_HZ,
            )),
            hz if hz < gone => treble + (at(hz) * early - treble) * smoothstep(gone, fading, hz),
            _ => treble.into(),
        };
        (0..bins).zip(advance(onset_s, bin_hz)).map(value).collect()
    }
}

/// The spectrum that brings a sound forward in time.
fn advance(seconds: f32, bin_hz: f32) -> impl Iterator<Item = Complex32> {
    let step = Complex64::cis(f64::from(TAU * seconds * bin_hz));
    std::iter::successors(Some(Complex64::ONE), move |value| Some(value * step))
        .map(|value| Complex32::new(value.re as f32, value.im as f32))
}

/// Each direction's share of the field: less where measurements crowd, and in all 1.
fn shares(points: &[Point]) -> Vec<f32> {
    let crowd = |point: &Point| {
        let cosines = points.iter().map(|other| other.direction.dot(point.direction));
        cosines.map(|cosine| smoothstep(CROWDING_COSINE, 1.0, cosine)).sum::<f32>()
    };
    let shares: Vec<_> = points.iter().map(|point| crowd(point).recip()).collect();
    let total: f32 = shares.iter().sum();
    shares.into_iter().map(|share| share / total).collect()
}
