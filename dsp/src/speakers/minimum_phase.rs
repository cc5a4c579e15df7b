//! Gives the factor that all of a canceller's filters share its minimum phase, so that it does not ring before its
//! peak. Both ears then share an all-pass filter, and that costs no separation.

use rustfft::num_complex::Complex32;

use super::room::Crossover;
use crate::plumbing::grid::Grid;
use crate::plumbing::maths::Transform;
use crate::plumbing::simd::*;

/// The gains fade to 1 only where the crossover is under this, 12 dB down, so that the band has its true phase.
const FADING_BELOW: f32 = 0.25;
/// Keeps a gain's logarithm finite.
const LEAST_GAIN: f32 = 1e-6;

pub struct MinimumPhase {
    /// Gains in the cancelled band, which `find` replaces.
    pub spectrum: Vec<Bins>,
    cepstrum: Transform,
}

impl MinimumPhase {
    pub fn new(grid: &Grid) -> Self {
        Self { spectrum: grid.spectrum(), cepstrum: Transform::new(grid.taps) }
    }

    /// Turns each gain of `spectrum` by the minimum phase of them all. At the band's end they fade to 1.
    pub fn find(&mut self, grid: &Grid, crossover: Crossover) {
        let bins = (crossover.chunks * LANES).min(self.cepstrum.spectrum.len());
        self.cepstrum.spectrum.fill(Complex32::ZERO);
        for (index, log) in self.cepstrum.spectrum[..bins].iter_mut().enumerate() {
            let within = (crossover.at(index as f32 * grid.bin_hz) / FADING_BELOW).min(1.0);
            log.re = within * bin(&self.spectrum, index).re.max(LEAST_GAIN).ln();
        }
        self.cepstrum.add_minimum_phase();
        for (index, log) in self.cepstrum.spectrum[..bins].iter().enumerate() {
            let gain = bin(&self.spectrum, index).re;
            set_bin(&mut self.spectrum, index, Complex32::from_polar(gain, log.im));
        }
    }
}
