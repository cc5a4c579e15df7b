//! When sound arrives in a response: the delay that is left beside its minimum phase (Gardner 1997, eq. 3.6).

use rustfft::num_complex::Complex32;

use super::point::Point;
use crate::plumbing::maths::{Transform, smoothstep};

/// The excess phase is a delay only up to here; above, the pinna adds all-pass sections.
const HIGHEST_HZ: f32 = 5_000.0;
/// Below this the measuring loudspeaker has more say than the head.
const LOWEST_HZ: f32 = 300.0;

pub struct Timer {
    rate: f32,
    transform: Transform,
    spectrum: Vec<Complex32>,
}

/// The highest value of a correlation and the lowest, each with its time.
struct Extremes([(f32, f32); 2]);

impl Timer {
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
        let inverted = found.iter().flatten().map(|Extremes([high, low])| high.0 + low.0).sum::<f32>() < 0.0;
        for (point, found) in points.iter_mut().zip(found) {
            for (ear, Extremes(extremes)) in found.into_iter().enumerate() {
                point.onsets_s[ear] = extremes[usize::from(inverted)].1;
                point.arrivals_s[ear] += point.onsets_s[ear];
                if inverted {
                    for sample in point.responses[ear].iter_mut() {
                        *sample = -*sample;
                    }
                }
            }
        }
    }

    /// Of the band-limited impulse response of the excess phase.
    fn extremes(&mut self, response: &[f32]) -> Extremes {
        let length = self.transform.signal.len();
        self.transform.analyse(response).clone_into(&mut self.spectrum);
        let floor = 1e-7 * self.spectrum.iter().map(Complex32::norm_sqr).fold(1e-30, f32::max);
        for bin in self.transform.spectrum.iter_mut() {
            *bin = (0.5 * (bin.norm_sqr() + floor).ln()).into();
        }
        self.transform.add_minimum_phase();
        let highest = HIGHEST_HZ.min(0.3 * self.rate);
        for (index, (bin, &whole)) in self.transform.spectrum.iter_mut().zip(&self.spectrum).enumerate() {
            let hz = index as f32 * self.rate / length as f32;
            let weight = smoothstep(0.0, LOWEST_HZ, hz) * smoothstep(highest, 0.3 * highest, hz);
            *bin = if weight > 0.0 { whole * (-*bin).exp() * weight } else { Complex32::ZERO };
        }
        self.transform.synthesise();
        let excess = &self.transform.signal;
        Extremes([1.0_f32, -1.0].map(|sign| {
            let at =
                (0..length).max_by(|&a, &b| (sign * excess[a]).total_cmp(&(sign * excess[b]))).unwrap_or(0);
            let (before, after) = (excess[(at + length - 1) % length], excess[(at + 1) % length]);
            let bend = before + after - 2.0 * excess[at];
            let between = if bend == 0.0 { 0.0 } else { 0.5 * (before - after) / bend };
            let wrapped = if at > 3 * length / 4 { length as f32 } else { 0.0 };
            (excess[at], (at as f32 + between - wrapped) / self.rate)
        }))
    }
}
