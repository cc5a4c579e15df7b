//! Small numerical tools that several blocks share.

use crate::plumbing::portable;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

/// A recursive filter's state below this is set to 0, long before it would become denormal and slow.
pub const NEGLIGIBLE: f32 = 1e-15;
/// Added to a power that divides, so that silence gives no infinity. It is 120 dB below a head's gain.
pub const LEAST_POWER: f32 = 1e-12;
/// A sample or a gain past this, 100 dB over full scale, is no sound but a fault, like NaN and infinity.
pub const ABSURD: f32 = 1e5;

#[inline(always)]
pub fn flushed(value: f32) -> f32 {
    if value.abs() < NEGLIGIBLE { 0.0 } else { value }
}

pub fn from_db(db: f32) -> f32 {
    10_f32.powf(db / 20.0)
}

/// The inverse of a positive-definite matrix, by Gauss-Jordan elimination. Such a matrix needs no search for pivots.
pub fn inverse<const N: usize>(mut matrix: [[f64; N]; N]) -> [[f64; N]; N] {
    // Each column that has been cleared holds a column of the inverse in its place.
    for pivot in 0..N {
        let scale = std::mem::replace(&mut matrix[pivot][pivot], 1.0).recip();
        let known = matrix[pivot].map(|value| value * scale);
        for row in &mut matrix {
            let factor = std::mem::take(&mut row[pivot]);
            for (value, known) in row.iter_mut().zip(known) {
                *value -= factor * known;
            }
        }
        matrix[pivot] = known;
    }
    matrix
}

pub fn lerp(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}

#[inline(always)]
pub fn lerp_all(values: &mut [f32], from: &[f32], to: &[f32], share: f32) {
    for ((value, &from), &to) in values.iter_mut().zip(from).zip(to) {
        *value = lerp(from, to, share);
    }
}

/// Rises from 0 at `start` to 1 at `end`, with no corner at either.
pub fn smoothstep(start: f32, end: f32, value: f32) -> f32 {
    let share = ((value - start) / (end - start)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// The knot at or below `value` among rising `knots`, and how far `value` is towards the next one.
pub fn locate(knots: &[f32], value: f32) -> (usize, f32) {
    let below = knots.partition_point(|&knot| knot <= value).clamp(1, knots.len() - 1) - 1;
    (below, ((value - knots[below]) / (knots[below + 1] - knots[below])).clamp(0.0, 1.0))
}

/// The straight lines through `values` at `knots`, held beyond the first and the last.
pub fn interpolate(knots: &[f32], values: &[f32], at: f32) -> f32 {
    let (below, share) = locate(knots, at);
    lerp(values[below], values[below + 1], share)
}

/// Third-order Lagrange weights of the samples at -1, 0, 1 and 2 for a place between 0 and 1.
#[inline(always)]
pub fn lagrange(place: f32) -> [f32; 4] {
    let (before, after, beyond) = (place + 1.0, place - 1.0, place - 2.0);
    let (inner, outer) = (place * after / 6.0, before * beyond / 2.0);
    [-inner * beyond, outer * after, -outer * place, inner * before]
}

/// Each bin's mean over a band `octaves` wide around it.
pub fn smoothed(power: &[f32], octaves: f32) -> Vec<f32> {
    let mut totals = vec![0.0_f64];
    for &value in power {
        totals.push(totals[totals.len() - 1] + f64::from(value));
    }
    let half = portable::real(f64::exp2, octaves / 2.0);
    let mean = |bin: usize| {
        let (low, high) = ((bin as f32 / half).round() as usize, (bin as f32 * half).round() as usize + 1);
        let high = high.min(power.len());
        ((totals[high] - totals[low]) / (high - low) as f64) as f32
    };
    (0..power.len()).map(mean).collect()
}

/// The forward and the inverse complex FFT of a length. All engines share their tables.
pub fn ffts(length: usize) -> [Arc<dyn Fft<f32>>; 2] {
    static PLANNER: LazyLock<Mutex<FftPlanner<f32>>> = LazyLock::new(|| Mutex::new(FftPlanner::new()));
    let mut planner = PLANNER.lock().unwrap_or_else(PoisonError::into_inner);
    [planner.plan_fft_forward(length), planner.plan_fft_inverse(length)]
}

/// Real FFTs of one length, with their buffers. Only `new` allocates, and all engines share their tables.
pub struct Transform {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    scratch: Vec<Complex32>,
    pub signal: Vec<f32>,
    pub spectrum: Vec<Complex32>,
}

impl Transform {
    pub fn new(length: usize) -> Self {
        static PLANNER: LazyLock<Mutex<RealFftPlanner<f32>>> = LazyLock::new(Mutex::default);
        let mut planner = PLANNER.lock().unwrap_or_else(PoisonError::into_inner);
        let (forward, inverse) = (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        let scratch = vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        Self {
            signal: forward.make_input_vec(),
            spectrum: forward.make_output_vec(),
            forward,
            inverse,
            scratch,
        }
    }

    /// Makes `spectrum` that of `samples` followed by silence.
    pub fn analyse(&mut self, samples: &[f32]) -> &[Complex32] {
        self.signal[..samples.len()].copy_from_slice(samples);
        self.signal[samples.len()..].fill(0.0);
        self.forward();
        &self.spectrum
    }

    fn forward(&mut self) {
        // It fails only on buffers of the wrong length.
        let _ = self.forward.process_with_scratch(&mut self.signal, &mut self.spectrum, &mut self.scratch);
    }

    /// Makes `signal` the one with `spectrum`, times the length. `spectrum` is lost.
    pub fn synthesise(&mut self) {
        // It reports, and leaves out, an imaginary part at 0 Hz or half the rate.
        let _ = self.inverse.process_with_scratch(&mut self.spectrum, &mut self.signal, &mut self.scratch);
    }

    /// Takes the natural logarithm of a gain in `spectrum`, and puts its minimum phase in the imaginary
    /// parts, by folding the cepstrum (Gardner 1997, appendix A has why only such a filter has a causal inverse).
    pub fn add_minimum_phase(&mut self) {
        self.synthesise();
        let half = self.signal.len() / 2;
        for value in self.signal[..=half].iter_mut() {
            *value /= half as f32;
        }
        self.signal[half + 1..].fill(0.0);
        self.signal[0] /= 2.0;
        self.signal[half] /= 2.0;
        self.forward();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lagrange_weights_are_exact_for_a_cubic() {
        let cubic = |x: f32| 2.0 - x + 0.5 * x * x + 0.25 * x * x * x;
        let found: f32 = lagrange(0.3).iter().zip([-1.0, 0.0, 1.0, 2.0]).map(|(w, x)| w * cubic(x)).sum();
        assert!((found - cubic(0.3)).abs() < 1e-6);
    }

    #[test]
    fn minimum_phase_reflects_a_zero_into_the_unit_circle() {
        let mut transform = Transform::new(256);
        transform.analyse(&[0.5, 1.0]);
        for bin in transform.spectrum.iter_mut() {
            *bin = bin.norm().ln().into();
        }
        transform.add_minimum_phase();
        for bin in transform.spectrum.iter_mut() {
            *bin = bin.exp() / 256.0;
        }
        transform.synthesise();
        assert!((transform.signal[0] - 1.0).abs() < 1e-5 && (transform.signal[1] - 0.5).abs() < 1e-5);
    }
}
