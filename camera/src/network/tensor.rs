//! Feature maps in memory (NHWC): row by row, pixel by pixel, with each pixel's channels in chunks of sixteen.

use bytemuck::{Pod, Zeroable};
use fearless_simd::f32x16;
use fearless_simd::prelude::*;

/// Channels in a chunk.
pub(super) const LANES: usize = 16;

/// A chunk of channels. Those beyond a map's last are zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Chunk(pub [f32; LANES]);

impl Chunk {
    #[inline(always)]
    pub(super) fn load<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub(super) fn store<S: Simd>(&mut self, values: f32x16<S>) {
        values.store_array(&mut self.0);
    }

    /// A number for each of `channels`.
    pub(super) fn pack(channels: usize, value: impl Fn(usize) -> f32) -> Vec<Self> {
        let mut chunks = vec![Self::default(); channels.div_ceil(LANES)];
        for channel in 0..channels {
            chunks[channel / LANES].0[channel % LANES] = value(channel);
        }
        chunks
    }
}

/// The size of a square feature map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub side: usize,
    pub channels: usize,
}

impl Shape {
    pub(super) fn pixels(self) -> usize {
        self.side * self.side
    }

    /// Chunks in the whole map.
    pub(super) fn length(self) -> usize {
        self.pixels() * self.chunks()
    }

    /// Chunks in a pixel.
    pub(super) fn chunks(self) -> usize {
        self.channels.div_ceil(LANES)
    }
}

/// How a square kernel moves over a map.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    pub side: usize,
    pub stride: usize,
    pub input_side: usize,
    pub output_side: usize,
}

impl Window {
    /// The rows of zeros above the map, and the columns on its left. An odd one goes below and on the right.
    pub(super) fn padding(self) -> usize {
        ((self.output_side - 1) * self.stride + self.side).saturating_sub(self.input_side) / 2
    }

    /// The input's row or column under one of the kernel's, unless that lies in the padding.
    #[inline(always)]
    pub(super) fn source(self, output: usize, tap: usize) -> Option<usize> {
        (output * self.stride + tap).checked_sub(self.padding()).filter(|&input| input < self.input_side)
    }
}
