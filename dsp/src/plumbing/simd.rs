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

/// The product of a matrix of two columns, or two rows, with its own conjugate transpose. Its eigenvalues are the
/// least and the most by which the matrix multiplies any input's power.
#[derive(Clone, Copy)]
pub struct Gram<S: Simd> {
    pub powers: [Real<S>; 2],
    /// The sum of each first times the conjugate of each second.
    pub cross: Cx<S>,
}

impl<S: Simd> Gram<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self { powers: [Real::splat(simd, 0.0); 2], cross: Cx::splat(simd, 0.0, 0.0) }
    }

    #[inline(always)]
    pub fn add(&mut self, [first, second]: [Cx<S>; 2]) {
        self.powers = [self.powers[0] + first.power(), self.powers[1] + second.power()];
        self.cross = self.cross.add_product(first, second.conj());
    }

    #[inline(always)]
    pub fn greater(&self) -> Real<S> {
        let [first, second] = self.powers;
        let half_difference = (first - second) * 0.5;
        (first + second).mul_add(0.5, half_difference.mul_add(half_difference, self.cross.power()).sqrt())
    }

    #[inline(always)]
    pub fn lesser(&self) -> Real<S> {
        (self.powers[0] + self.powers[1] - self.greater()).max(0.0)
    }
}

/// The square of the most by which a 2×2 matrix amplifies any input: its greater singular value.
#[inline(always)]
pub fn peak_power<S: Simd>([[a, b], [c, d]]: [[Cx<S>; 2]; 2]) -> Real<S> {
    let mean = (a.power() + b.power() + c.power() + d.power()) * 0.5;
    mean + (mean * mean - (a * d - b * c).power()).max(0.0).sqrt()
}

/// The factor that keeps a gain under a limit, given the square of their ratio. It has no corner,
/// which would ring, and is within 0.002 dB of 1 up to 4 dB below the limit.
#[inline(always)]
pub fn soft_limit<S: Simd>(excess_power: Real<S>) -> Real<S> {
    // Past this the power below would overflow, and the factor is the plain ratio anyway.
    let held = excess_power.min(100.0);
    let square = held * held;
    let fourth = square * square;
    let root = fourth.mul_add(fourth, 1.0).sqrt().sqrt().sqrt();
    (root * (excess_power * 0.01).max(1.0)).sqrt().recip()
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
    use crate::testing::noise;

    fn chunk(seed: u64) -> Bins {
        let values = noise(seed, 2 * LANES);
        let part = |from: usize| Reals(values[from..from + LANES].try_into().unwrap());
        Bins { re: part(0), im: part(LANES) }
    }

    #[test]
    fn vector_arithmetic_matches_scalar_arithmetic() {
        let [a, b, c, d] = [1, 2, 3, 4].map(chunk);
        for level in levels() {
            let (sum, peak, delay) = dispatch!(level, simd => {
                let [a, b, c, d] = [a, b, c, d].map(|each| each.load(simd));
                let mut phasor = Phasor::new(simd, 0.013);
                phasor.advance();
                ((a * b).add_product(c, d.conj()).stored(), peak_power([[a, b], [c, d]]).to_array(), phasor.advance().stored())
            });
            for (lane, peak) in peak.into_iter().enumerate() {
                let [a, b, c, d, sum, delay] = [a, b, c, d, sum, delay].map(|each| bin(&[each], lane));
                assert!((sum - (a * b + c * d.conj())).norm() < 1e-6);
                let turns = 0.013 * (LANES + lane) as f32;
                assert!((delay - Complex32::cis(-std::f32::consts::TAU * turns)).norm() < 1e-6);
                // Power iteration finds the same singular value.
                let (mut x, mut y, mut gain) = (Complex32::ONE, Complex32::I, 0.0);
                for _ in 0..500 {
                    let (u, v) = (a * x + b * y, c * x + d * y);
                    x = a.conj() * u + c.conj() * v;
                    y = b.conj() * u + d.conj() * v;
                    gain = x.norm().hypot(y.norm());
                    x /= gain;
                    y /= gain;
                }
                assert!((peak / gain - 1.0).abs() < 1e-3);
            }
        }
    }

    #[test]
    fn the_soft_limit_is_never_passed_and_leaves_small_gains_alone() {
        let ratios: [f32; LANES] = std::array::from_fn(|lane| 0.1 * 2.5_f32.powi(lane as i32));
        for level in levels() {
            let squares = Reals(ratios.map(|ratio| ratio * ratio));
            let factors = dispatch!(level, simd => soft_limit(squares.load(simd)).to_array());
            for (ratio, factor) in ratios.into_iter().zip(factors) {
                let scalar = (1.0 + f64::from(ratio).powi(16)).powf(-1.0 / 16.0);
                assert!((f64::from(factor) / scalar - 1.0).abs() < 1e-5 && ratio * factor < 1.000_01);
            }
        }
    }
}
