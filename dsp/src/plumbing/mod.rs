//! What every stage is built on: the grid of samples and bins, convolvers, and vector arithmetic.

pub mod cache;
pub mod convolver;
pub mod delay;
pub mod grid;
pub mod harmonics;
pub mod maths;
pub mod matrix_gain;
pub mod portable;
pub mod resample;
pub mod simd;
