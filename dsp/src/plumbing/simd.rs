//! Spectra in chunks of sixteen bins, and complex arithmetic on a whole chunk at once.
//!
//! A kernel is a function generic over [`Simd`], entered through `dispatch!`, which picks the widest
//! instructions that the processor has. Everything that a kernel calls must be `inline(always)`, and
//! must not be a closure, or it is compiled without those instructions.

use std::f64::consts::TAU;
use std::ops::{Add, Deref, DerefMut, Mul, Sub};

use fearless_simd::f32x16;
pub use fearless_simd::prelude::*;
pub use fearless_simd::{Level, dispatch};
use rustfft::num_complex::{Complex32, Complex64};

/// Bins in a chunk.
pub const LANES: usize = 16;

/// A chunk of real numbers in registers.
pub type Real<S> = f32x16<S>;

/// A chunk of real numbers in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C, align(64))]
pub struct Reals(pub [f32; LANES]);

impl Reals {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Real<S> {
        Real::load_array_ref(simd, &self.0)
    }
}

/// Each lane's number.
pub const COUNTING: Reals = Reals([0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.]);

/// A chunk of complex numbers in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bins {
    pub re: Reals,
    pub im: Reals,
}

impl Bins {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Cx<S> {
        Cx { re: self.re.load(simd), im: self.im.load(simd) }
    }
}

/// An FFT's buffer that starts on a cache line, so that no vector straddles two.
pub struct Buffer {
    values: Vec<Complex32>,
    start: usize,
}

impl Buffer {
    pub fn new(length: usize) -> Self {
        let mut values = vec![Complex32::ZERO; length + LANES];
        let start = values.as_ptr().align_offset(align_of::<Reals>()).min(LANES);
        values.truncate(start + length);
        Self { values, start }
    }
}

impl Deref for Buffer {
    type Target = [Complex32];

    #[inline(always)]
    fn deref(&self) -> &[Complex32] {
        &self.values[self.start..]
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Complex32] {
        &mut self.values[self.start..]
    }
}

/// One bin of a spectrum.
#[inline(always)]
pub fn bin(spectrum: &[Bins], index: usize) -> Complex32 {
    let chunk = &spectrum[index / LANES];
    Complex32::new(chunk.re.0[index % LANES], chunk.im.0[index % LANES])
}

#[inline(always)]
pub fn set_bin(spectrum: &mut [Bins], index: usize, value: Complex32) {
    let chunk = &mut spectrum[index / LANES];
    (chunk.re.0[index % LANES], chunk.im.0[index % LANES]) = (value.re, value.im);
}

/// A chunk of complex numbers in registers.
#[derive(Clone, Copy)]
pub struct Cx<S: Simd> {
    pub re: Real<S>,
    pub im: Real<S>,
}

impl<S: Simd> Cx<S> {
    #[inline(always)]
    pub fn splat(simd: S, re: f32, im: f32) -> Self {
        Self { re: Real::splat(simd, re), im: Real::splat(simd, im) }
    }

    #[inline(always)]
    pub fn real(re: Real<S>) -> Self {
        Self { re, im: Real::splat(re.simd, 0.0) }
    }

    /// Reads the first sixteen numbers of an FFT's buffer.
    #[inline(always)]
    pub fn read(simd: S, from: &[Complex32]) -> Self {
        let from = &from[..LANES];
        // SAFETY: `Complex32` is `repr(C)` with two `f32` fields, so sixteen of them are 32 `f32`.
        let floats = unsafe { std::slice::from_raw_parts(from.as_ptr().cast::<f32>(), 2 * LANES) };
        let (low, high) = floats.split_at(LANES);
        let (re, im) = Real::from_slice(simd, low).deinterleave(Real::from_slice(simd, high));
        Self { re, im }
    }

    /// Writes the first sixteen numbers of an FFT's buffer.
    #[inline(always)]
    pub fn write(self, to: &mut [Complex32]) {
        let to = &mut to[..LANES];
        // SAFETY: as in `read`, and `to` is borrowed for as long as `floats` lives.
        let floats = unsafe { std::slice::from_raw_parts_mut(to.as_mut_ptr().cast::<f32>(), 2 * LANES) };
        let (low, high) = self.re.interleave(self.im);
        low.store_slice(&mut floats[..LANES]);
        high.store_slice(&mut floats[LANES..]);
    }

    #[inline(always)]
    pub fn stored(self) -> Bins {
        Bins { re: Reals(self.re.to_array()), im: Reals(self.im.to_array()) }
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    #[inline(always)]
    pub fn reverse(self) -> Self {
        Self { re: self.re.reverse(), im: self.im.reverse() }
    }

    /// The squared magnitude.
    #[inline(always)]
    pub fn power(self) -> Real<S> {
        self.re.mul_add(self.re, self.im * self.im)
    }

    #[inline(always)]
    pub fn scale(self, gain: impl SimdInto<Real<S>, S>) -> Self {
        let gain = gain.simd_into(self.re.simd);
        Self { re: self.re * gain, im: self.im * gain }
    }

    /// `self + other * gain`.
    #[inline(always)]
    pub fn add_scaled(self, other: Self, gain: impl SimdInto<Real<S>, S>) -> Self {
        let gain = gain.simd_into(self.re.simd);
        Self { re: other.re.mul_add(gain, self.re), im: other.im.mul_add(gain, self.im) }
    }

    /// `self + a * b`.
    #[inline(always)]
    pub fn add_product(self, a: Self, b: Self) -> Self {
        Self {
            re: (-a.im).mul_add(b.im, a.re.mul_add(b.re, self.re)),
            im: a.im.mul_add(b.re, a.re.mul_add(b.im, self.im)),
        }
    }

    /// `self` where `share` is 0 and `other` where it is 1.
    #[inline(always)]
    pub fn towards(self, other: Self, share: impl SimdInto<Real<S>, S>) -> Self {
        self + (other - self).scale(share)
    }

    /// `1 / self`, falling back to 0 where that would pass `most`.
    #[inline(always)]
    pub fn inverse_up_to(self, most: f32) -> Self {
        self.conj().scale((self.power() + 0.25 / (most * most)).recip())
    }
}

impl<S: Simd> Add for Cx<S> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<S: Simd> Sub for Cx<S> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<S: Simd> Mul for Cx<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: self.re.mul_sub(other.re, self.im * other.im),
            im: self.re.mul_add(other.im, self.im * other.re),
        }
    }
}

/// The spectrum of a delay, a chunk at a time, by recurrence.
pub struct Phasor<S: Simd> {
    value: Cx<S>,
    step: Cx<S>,
}

impl<S: Simd> Phasor<S> {
    /// The delay is `turns_per_bin` of the FFT's length.
    #[inline(always)]
    pub fn new(simd: S, turns_per_bin: f32) -> Self {
        // Each lane is turned once for each bit of its number.
        const BITS: [[f32; LANES]; 4] = [
            [0., 1., 0., 1., 0., 1., 0., 1., 0., 1., 0., 1., 0., 1., 0., 1.],
            [0., 0., 1., 1., 0., 0., 1., 1., 0., 0., 1., 1., 0., 0., 1., 1.],
            [0., 0., 0., 0., 1., 1., 1., 1., 0., 0., 0., 0., 1., 1., 1., 1.],
            [0., 0., 0., 0., 0., 0., 0., 0., 1., 1., 1., 1., 1., 1., 1., 1.],
        ];
        let (mut value, mut turn) =
            (Cx::splat(simd, 1.0, 0.0), Complex64::cis(-TAU * f64::from(turns_per_bin)));
        for bit in &BITS {
            let change = Cx::splat(simd, (turn.re - 1.0) as f32, turn.im as f32);
            value = value.add_product(value, change.scale(Real::load_array_ref(simd, bit)));
            turn *= turn;
        }
        Self { value, step: Cx::splat(simd, turn.re as f32, turn.im as f32) }
    }

    #[inline(always)]
    pub fn advance(&mut self) -> Cx<S> {
        let value = self.value;
        self.value = value * self.step;
        value
    }
}

/// Every set of instructions that tests can run here: the widest, and the one that all processors have.
#[cfg(test)]
pub fn levels() -> Vec<Level> {
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_mut))]
    let mut levels = vec![Level::new(), Level::baseline()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(Level::new().as_avx2().map(Level::Avx2));
    levels
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noisy_chunk;

    #[test]
    fn vector_arithmetic_matches_scalar_arithmetic() {
        let [a, b, c, d] = [1, 2, 3, 4].map(noisy_chunk);
        for level in levels() {
            let (sum, delay) = dispatch!(level, simd => {
                let [a, b, c, d] = [a, b, c, d].map(|each| each.load(simd));
                let mut phasor = Phasor::new(simd, 0.013);
                phasor.advance();
                ((a * b).add_product(c, d.conj()).stored(), phasor.advance().stored())
            });
            for lane in 0..LANES {
                let [a, b, c, d, sum, delay] = [a, b, c, d, sum, delay].map(|each| bin(&[each], lane));
                assert!((sum - (a * b + c * d.conj())).norm() < 1e-6);
                let turns = 0.013 * (LANES + lane) as f32;
                assert!((delay - Complex32::cis(-std::f32::consts::TAU * turns)).norm() < 1e-6);
            }
        }
    }
}
