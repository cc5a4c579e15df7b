//! The IIR filter that models a shadow or equalises an ear: up to eight pairs of poles side by side.
//!
//! In this form any two stable filters have only stable ones between them, so they can glide.

use std::f32::consts::TAU;

use fearless_simd::f32x8;
use rustfft::num_complex::Complex32;

use crate::plumbing::maths::{flushed, lerp_all};
use crate::plumbing::simd::*;

pub const PAIRS: usize = 8;
type Each = [f32; PAIRS];

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Section {
    /// The gains of the newest input and the one before.
    pub direct: [f32; 2],
    /// Real and imaginary parts.
    poles: [Each; 2],
    /// Brings each pole's peak to 1, so that its state keeps its size when it moves.
    drives: Each,
    /// The real and imaginary part of each state's weight in the output.
    pub residues: [Each; 2],
}

#[derive(Clone, Copy, Default)]
pub struct State {
    values: [Each; 2],
    previous: f32,
}

impl State {
    pub fn flush(&mut self) {
        self.values = self.values.map(|part| part.map(flushed));
    }
}

impl Section {
    pub fn gain(gain: f32) -> Self {
        Self { direct: [gain, 0.0], ..Self::default() }
    }

    /// Puts a pair of poles at `turns` a sample, falling by `nepers` a sample.
    pub fn set_pole(&mut self, pair: usize, turns: f32, nepers: f32) {
        let pole = Complex32::new(-nepers, TAU * turns).exp();
        self.poles[0][pair] = pole.re;
        self.poles[1][pair] = pole.im;
        self.drives[pair] = 1.0 - pole.norm();
    }

    pub fn scale(&mut self, gain: f32) {
        for value in self.direct.iter_mut().chain(self.residues.iter_mut().flatten()) {
            *value *= gain;
        }
    }

    /// Becomes the filter that is `share` of the way between two others.
    #[inline(always)]
    pub fn glide(&mut self, from: &Self, to: &Self, share: f32) {
        lerp_all(&mut self.direct, &from.direct, &to.direct, share);
        lerp_all(self.poles.as_flattened_mut(), from.poles.as_flattened(), to.poles.as_flattened(), share);
        lerp_all(&mut self.drives, &from.drives, &to.drives, share);
        lerp_all(
            self.residues.as_flattened_mut(),
            from.residues.as_flattened(),
            to.residues.as_flattened(),
            share,
        );
    }

    #[inline(always)]
    pub fn running<S: Simd>(&self, simd: S, state: &State) -> Running<'_, S> {
        let [re, im] = &state.values;
        let (re, im) = (f32x8::load_array_ref(simd, re), f32x8::load_array_ref(simd, im));
        Running { section: self, re, im, previous: state.previous }
    }

    /// The responses of one pair's real and imaginary state, where one sample's delay is `unit`.
    #[inline(always)]
    pub fn states(&self, pair: usize, unit: Complex32) -> [Complex32; 2] {
        let (real, imaginary) = (1.0 - unit * self.poles[0][pair], unit * self.poles[1][pair]);
        let denominator = real * real + imaginary * imaginary;
        let common = denominator.conj() * (self.drives[pair] / denominator.norm_sqr());
        [real * common, imaginary * common]
    }

    pub fn response(&self, unit: Complex32) -> Complex32 {
        let (mut re, mut im) = (Each::default(), Each::default());
        for (pair, (re, im)) in re.iter_mut().zip(&mut im).enumerate() {
            let [real, imaginary] = self.states(pair, unit);
            Complex32 { re: *re, im: *im } =
                real * self.residues[0][pair] + imaginary * self.residues[1][pair];
        }
        Complex32::new(sum(re), sum(im)) + self.direct[0] + unit * self.direct[1]
    }
}

/// A section at work, with its state in registers.
pub struct Running<'a, S: Simd> {
    section: &'a Section,
    re: f32x8<S>,
    im: f32x8<S>,
    previous: f32,
}

impl<S: Simd> Running<'_, S> {
    #[inline(always)]
    pub fn process(&mut self, input: f32) -> f32 {
        let Section { direct, poles: [cosine, sine], drives, residues } = self.section;
        let (cosine, sine) = (self.load(cosine), self.load(sine));
        let turned = cosine.mul_sub(self.re, sine * self.im);
        self.im = cosine.mul_add(self.im, sine * self.re);
        self.re = self.load(drives).mul_add(input, turned);
        let parts = self.load(&residues[0]).mul_add(self.re, self.load(&residues[1]) * self.im);
        direct[0] * input + direct[1] * std::mem::replace(&mut self.previous, input) + parts.reduce_sum()
    }

    #[inline(always)]
    fn load(&self, each: &Each) -> f32x8<S> {
        f32x8::load_array_ref(self.re.simd, each)
    }

    #[inline(always)]
    pub fn state(&self) -> State {
        State { values: [self.re.to_array(), self.im.to_array()], previous: self.previous }
    }
}

/// In an order that vector instructions can follow.
#[inline(always)]
fn sum([a, b, c, d, e, f, g, h]: Each) -> f32 {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_section_that_rings_out_comes_to_zero_without_ever_being_denormal() {
        let mut section = Section::default();
        for pair in 0..PAIRS {
            section.set_pole(pair, 0.02 * pair as f32, 0.05);
        }
        let mut state = State { values: [[1.0; PAIRS]; 2], previous: 0.0 };
        for _block in 0..100 {
            state = dispatch!(levels()[0], simd => {
                let mut running = section.running(simd, &state);
                for _ in 0..64 {
                    running.process(0.0);
                }
                running.state()
            });
            state.flush();
            assert!(state.values.as_flattened().iter().all(|value| !value.is_subnormal()));
        }
        assert_eq!(state.values, [[0.0; PAIRS]; 2]);
    }

    #[test]
    fn the_response_is_the_transform_of_what_is_played() {
        let mut section =
            Section { direct: [0.3, -0.2], residues: [[0.5; PAIRS], [-0.7; PAIRS]], ..Section::default() };
        for pair in 0..PAIRS {
            section.set_pole(pair, 0.02 * pair as f32, 0.05);
        }
        let unit = Complex32::cis(-0.4);
        for level in levels() {
            let played: Complex32 = dispatch!(level, simd => {
                let mut running = section.running(simd, &State::default());
                (0..600).map(|at| unit.powi(at) * running.process(f32::from(at == 0))).sum()
            });
            assert!((played - section.response(unit)).norm() < 1e-4);
        }
    }
}
