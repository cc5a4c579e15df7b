//! The numerical tools that the methods share. All work in double precision.

mod cholesky;
mod fft;
mod matrix;
mod noise;
mod peak;
mod toeplitz;
mod vector;
mod window;

pub use cholesky::BandedCholesky;
pub use fft::{Convolver, bin_hz, convolve, delay_phasor, signal, spectra, spectrum, zero_phase_fir};
pub use matrix::{Matrix, at_bin, shifted_gram_inverse, spectral_norm};
pub use noise::Noise;
pub use peak::{LOUDEST_WITHIN_S, ONSET_SHARE, onset, peak};
pub use realfft::num_complex::Complex64 as Complex;
pub use toeplitz::solve_toeplitz;
pub use vector::{add_scaled, decibels, dot, energy, narrow, widen};
pub use window::fade;
