//! Functions that give the same bits on every system, for preparing a head.
//!
//! C libraries differ in the last bit of a single-precision result, and the iterations of MagLS make a thousand
//! times as much of that. A double-precision result that is rounded afterwards does not show the difference.

use rustfft::num_complex::{Complex32, Complex64};

/// A real function, such as `f64::ln`.
pub fn real(function: impl Fn(f64) -> f64, value: f32) -> f32 {
    function(value.into()) as f32
}

pub fn exp(value: Complex32) -> Complex32 {
    narrow(widen(value).exp())
}

pub fn ln(value: Complex32) -> Complex32 {
    narrow(widen(value).ln())
}

pub fn arg(value: Complex32) -> f32 {
    widen(value).arg() as f32
}

/// The cosine as the real part, and the sine as the imaginary one.
pub fn cis(radians: f32) -> Complex32 {
    narrow(Complex64::cis(radians.into()))
}

fn widen(value: Complex32) -> Complex64 {
    Complex64::new(value.re.into(), value.im.into())
}

fn narrow(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}
