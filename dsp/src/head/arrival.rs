//! When sound arrives in a response: the delay that is left beside its minimum phase (Gardner 1997, eq. 3.6).

use rustfft::num_complex::Complex32;

use super::point::Point;
use crate::plumbing::maths::{Transform, smoothstep};
use crate::plumbing::portable;

/// The excess phase is a delay only up to here; above, the pinna adds all-pass sections.
const HIGHEST_HZ: f32 = 5_000.0;
/// Below this the measuring loudspeaker has more say than the head.
const LOWEST_HZ: f32 = 300.0;
/// Added to each bin's power, 70 dB under the greatest, so that its logarithm is finite.
const FLOOR: f32 = 1e-7;

pub struct OnsetFinder {
    rate: f32,
    transform: Transform,
    spectrum: Vec<Complex32>,
}

/// A peak or a trough in the impulse response of an HRIR's excess phase.
struct Extreme {
    value: f32,
    time_s: f32,
}

struct Extremes {
    peak: Extreme,
    trough: Extreme,
}

impl OnsetFinder {
    pub fn new(rate: f32, length: usize) -> Self {
        Self {
            rate,
            transform: Transform::new((2 * length).max(256).next_power_of_two()),
            spectrum: Vec::new(),
        }
    }

    /// Finds each response's onset and adds it to its arrival. If the measuring chain inverted them all,
    /// they are turned the right way up.
    pub fn time(&mut self, points: &mut [Point]) {
        let found: Vec<_> =
            points.iter().map(|point| [0, 1].map(|ear| self.extremes(&point.responses[ear]))).collect();
        let polarity: f32 = found.iter().flatten().map(|each| each.peak.value + each.trough.value).sum();
        let inverted = polarity < 0.0;
        for (point, found) in points.iter_mut().zip(found) {
            for (ear, Extremes { peak, trough }) in found.into_iter().enumerate() {
                point.onsets_s[ear] = if inverted { trough.time_s } else { peak.time_s };
                point.arrivals_s[ear] += point.onsets_s[ear];
                if inverted {
                    for sample in point.responses[ear].iter_mut() {
                        *sample = -*sample;
                    }
                }
            }
        }
    }

    fn extremes(&mut self, hrir: &[f32]) -> Extremes {
        self.find_excess_phase(hrir);
        Extremes { peak: self.extreme(1.0), trough: self.extreme(-1.0) }
    }

    /// Makes the transform's signal the band-limited impulse response of an HRIR's excess phase.
    fn find_excess_phase(&mut self, hrir: &[f32]) {
        let length = self.transform.signal.len();
        self.transform.analyse(hrir).clone_into(&mut self.spectrum);
        let floor = FLOOR * self.spectrum.iter().map(Complex32::norm_sqr).fold(1e-30, f32::max);
        for bin in self.transform.spectrum.iter_mut() {
            *bin = (0.5 * portable::real(f64::ln, bin.norm_sqr() + floor)).into();
        }
        self.transform.add_minimum_phase();
        let highest = HIGHEST_HZ.min(0.3 * self.rate);
        for (index, (bin, &whole)) in self.transform.spectrum.iter_mut().zip(&self.spectrum).enumerate() {
            let hz = index as f32 * self.rate / length as f32;
            let weight = smoothstep(0.0, LOWEST_HZ, hz) * smoothstep(highest, 0.3 * highest, hz);
            *bin = if weight > 0.0 { whole * portable::exp(-*bin) * weight } else { Complex32::ZERO };
        }
        self.transform.synthesise();
    }

    /// The peak of that signal for a `sign` of 1, and its trough for -1.
    fn extreme(&self, sign: f32) -> Extreme {
        let excess = &self.transform.signal;
        let length = excess.len();
        let at = (0..length).max_by(|&a, &b| (sign * excess[a]).total_cmp(&(sign * excess[b]))).unwrap_or(0);
        // The vertex of the parabola through it and its neighbours.
        let before = excess[(at + length - 1) % length];
        let after = excess[(at + 1) % length];
        let bend = before + after - 2.0 * excess[at];
        let between = if bend == 0.0 { 0.0 } else { 0.5 * (before - after) / bend };
        // The last quarter stands for times before 0.
        let wrapped = if at > 3 * length / 4 { length as f32 } else { 0.0 };
        Extreme { value: excess[at], time_s: (at as f32 + between - wrapped) / self.rate }
    }
}
