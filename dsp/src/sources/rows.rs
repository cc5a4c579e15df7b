//! Mixing many signals into many channels: a product of two matrices, which is all that a source costs.

use crate::plumbing::simd::*;

/// The most frames at a time.
pub const FRAMES: usize = 128;
/// The channels whose sums are kept in registers at once.
const AT_ONCE: usize = 4;

pub type Signal = [Reals; FRAMES / LANES];

pub const SILENCE: Signal = [Reals([0.0; LANES]); FRAMES / LANES];

/// Signals, each with its gain to so many channels.
pub struct MixingMatrix<const CHANNELS: usize>(Vec<(Signal, [f32; CHANNELS])>);

impl<const CHANNELS: usize> MixingMatrix<CHANNELS> {
    pub fn new(most: usize) -> Self {
        const { assert!(CHANNELS.is_multiple_of(AT_ONCE)) };
        Self(Vec::with_capacity(most))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds one, if there is room.
    pub fn push(&mut self, signal: &Signal, gains: &[f32; CHANNELS]) {
        if self.0.len() < self.0.capacity() {
            self.0.push((*signal, *gains));
        }
    }

    /// Makes the start of each channel the sum of its shares, and forgets the rows.
    pub fn mix(&mut self, level: Level, frames: usize, channels: &mut [Signal; CHANNELS]) {
        dispatch!(level, simd => self.mix_with(simd, frames, channels));
        self.0.clear();
    }

    #[inline(always)]
    fn mix_with<S: Simd>(&self, simd: S, frames: usize, channels: &mut [Signal; CHANNELS]) {
        for chunk in 0..frames.div_ceil(LANES).min(FRAMES / LANES) {
            for (group, channels) in channels.as_chunks_mut::<AT_ONCE>().0.iter_mut().enumerate() {
                let mut sums = [Real::splat(simd, 0.0); AT_ONCE];
                for (signal, gains) in &self.0 {
                    let samples = signal[chunk].load(simd);
                    for (sum, &gain) in sums.iter_mut().zip(&gains.as_chunks::<AT_ONCE>().0[group]) {
                        *sum = samples.mul_add(gain, *sum);
                    }
                }
                for (channel, sum) in channels.iter_mut().zip(sums) {
                    channel[chunk] = Reals(sum.to_array());
                }
            }
        }
    }
}

pub fn samples_mut(signal: &mut Signal) -> impl Iterator<Item = &mut f32> {
    signal.iter_mut().flat_map(|chunk| &mut chunk.0)
}
