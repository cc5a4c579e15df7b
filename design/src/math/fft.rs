//! Fourier transforms of real signals, and convolution through them.

use std::cell::RefCell;
use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64 as Complex;

use super::vector::add_scaled;
use super::window::fade;
use crate::bank::Bank;

thread_local! {
    static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new());
}

/// The bins from 0 Hz to half the rate of a transform of `size` points, an even number.
pub fn spectrum(samples: &[f64], size: usize) -> Vec<Complex> {
    let plan = PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(size));
    let (mut padded, mut bins) = (plan.make_input_vec(), plan.make_output_vec());
    for lap in samples.chunks(size) {
        add_scaled(&mut padded, 1.0, lap);
    }
    plan.process(&mut padded, &mut bins).expect("the plan made both buffers");
    bins
}

/// The [`spectrum`] of each signal.
pub fn spectra<Row, Column>(bank: &Bank<Row, Column>, size: usize) -> Bank<Row, Column, Complex> {
    bank.map(|signal| spectrum(signal, size))
}

/// The signal that has this [`spectrum`].
pub fn signal(bins: impl IntoIterator<Item = Complex>) -> Vec<f64> {
    let mut bins: Vec<_> = bins.into_iter().collect();
    let size = 2 * (bins.len() - 1);
    bins[0].im = 0.0;
    bins[size / 2].im = 0.0;
    let plan = PLANNER.with_borrow_mut(|planner| planner.plan_fft_inverse(size));
    let mut samples = plan.make_output_vec();
    plan.process(&mut bins, &mut samples).expect("the sizes match and both ends are real");
    for x in samples.iter_mut() {
        *x /= size as f64;
    }
    samples
}

pub fn bin_hz(bin: usize, size: usize, rate: f64) -> f64 {
    bin as f64 * rate / size as f64
}

/// What a delay of so many samples does to a bin.
pub fn delay_phasor(bin: usize, size: usize, samples: f64) -> Complex {
    Complex::cis(-TAU * bin as f64 * samples / size as f64)
}

pub fn convolve(a: &[f64], b: &[f64]) -> Vec<f64> {
    let length = (a.len() + b.len()).saturating_sub(1);
    let size = length.next_power_of_two().max(2);
    let mut result = signal(spectrum(a, size).iter().zip(spectrum(b, size)).map(|(a, b)| a * b));
    result.truncate(length);
    result
}

/// A filter of `taps` taps with about this gain at each frequency, and half of them as delay.
pub fn zero_phase_fir(taps: usize, rate: f64, gain: impl Fn(f64) -> f64) -> Vec<f64> {
    let (size, middle) = (4 * taps, (taps / 2) as f64);
    let bins = (0..=size / 2).map(|bin| gain(bin_hz(bin, size, rate)) * delay_phasor(bin, size, middle));
    let window = |tap: usize| fade((tap as f64 - middle).abs(), middle, 0.0);
    signal(bins).iter().take(taps).enumerate().map(|(tap, x)| x * window(tap)).collect()
}

/// Filters an endless signal by overlap-add.
pub struct Convolver {
    filter: Vec<Complex>,
    tail: Vec<f64>,
}

impl Convolver {
    /// A convolver for blocks of `hop` samples, which is even and no less than the filter's length.
    pub fn new(filter: &[f64], hop: usize) -> Self {
        Self { filter: spectrum(filter, 2 * hop), tail: vec![0.0; hop] }
    }

    /// The output for the next block, which is given as its spectrum on twice its length.
    pub fn process(&mut self, block: &[Complex]) -> Vec<f64> {
        let mut output = signal(block.iter().zip(&self.filter).map(|(x, h)| x * h));
        add_scaled(&mut output, 1.0, &self.tail);
        self.tail = output.split_off(self.tail.len());
        output
    }
}
