//! The three kinds of layer, on vector instructions.
//!
//! Everything under `dispatch!` is `inline(always)`, or it would be compiled without those instructions.

use std::array;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::tensor::{Chunk, Window};

/// Pixels that share each load of a weight. Their sums fill twelve of AVX2's sixteen registers.
const TILE: usize = 6;

/// A convolution over all channels, fused with the sum of a residual shortcut and a PReLU.
pub(super) struct Convolution {
    pub window: Window,
    /// Numbers from one input pixel to the next.
    pub pitch: usize,
    /// Numbers that count in each patch.
    pub depth: usize,
    /// For each chunk of outputs, a chunk for each number of a patch.
    pub weights: Vec<Chunk>,
    pub bias: Vec<Chunk>,
    /// What a negative sum is multiplied by: 0 for ReLU, and 1 for no rectifier.
    pub slopes: Vec<Chunk>,
}

/// Pixels to be added to a convolution's. They may have fewer channels.
#[derive(Clone, Copy)]
pub(super) struct Shortcut<'a> {
    pub map: &'a [Chunk],
    pub chunks: usize,
}

impl Shortcut<'_> {
    pub(super) const NONE: Self = Self { map: &[], chunks: 0 };

    #[inline(always)]
    fn skip(self, pixels: usize) -> Self {
        Self { map: &self.map[pixels * self.chunks..], ..self }
    }
}

impl Convolution {
    #[inline(always)]
    pub(super) fn run<S: Simd>(
        &self,
        simd: S,
        input: &[f32],
        shortcut: Shortcut,
        patches: &mut Vec<f32>,
        output: &mut [Chunk],
    ) {
        let Window { side, stride, output_side, .. } = self.window;
        if (side, stride) == (1, 1) {
            return self.multiply(simd, input, self.pitch, shortcut, output);
        }
        let patch = side * side * self.pitch;
        for (row, output) in output.chunks_exact_mut(output_side * self.bias.len()).enumerate() {
            patches.clear();
            patches.resize(output_side * patch, 0.0);
            self.gather(input, row, patches);
            self.multiply(simd, patches, patch, shortcut.skip(row * output_side), output);
        }
    }

    /// im2col: lays out what lies under the kernel at each pixel of an output row.
    #[inline(always)]
    fn gather(&self, input: &[f32], row: usize, patches: &mut [f32]) {
        let Window { side, stride, input_side, .. } = self.window;
        let (pitch, padding) = (self.pitch, self.window.padding());
        for tap in 0..side {
            let Some(source) = self.window.source(row, tap) else { continue };
            let source = &input[source * input_side * pitch..][..input_side * pitch];
            for (column, patch) in patches.chunks_exact_mut(side * side * pitch).enumerate() {
                let outside = padding.saturating_sub(column * stride);
                let first = column * stride + outside - padding;
                let length = (side - outside).min(input_side - first) * pitch;
                let start = (tap * side + outside) * pitch;
                patch[start..][..length].copy_from_slice(&source[first * pitch..][..length]);
            }
        }
    }

    /// The matrix product (GEMM) that gives each output pixel from its patch. Patches start `pitch` numbers apart.
    #[inline(always)]
    fn multiply<S: Simd>(
        &self,
        simd: S,
        patches: &[f32],
        pitch: usize,
        shortcut: Shortcut,
        output: &mut [Chunk],
    ) {
        let chunks = self.bias.len();
        let (pixels, mut pixel) = (output.len() / chunks, 0);
        while pixel < pixels {
            let (patches, shortcut) = (&patches[pixel * pitch..], shortcut.skip(pixel));
            let output = &mut output[pixel * chunks..];
            pixel += match pixels - pixel {
                TILE.. => self.tile::<S, TILE>(simd, patches, pitch, shortcut, output),
                3.. => self.tile::<S, 3>(simd, patches, pitch, shortcut, output),
                _ => self.tile::<S, 1>(simd, patches, pitch, shortcut, output),
            };
        }
    }

    /// Computes the first `PIXELS` pixels, and returns that number.
    #[inline(always)]
    fn tile<S: Simd, const PIXELS: usize>(
        &self,
        simd: S,
        patches: &[f32],
        pitch: usize,
        shortcut: Shortcut,
        output: &mut [Chunk],
    ) -> usize {
        let (depth, chunks) = (self.depth, self.bias.len());
        let mut rows = [&patches[..depth]; PIXELS];
        for (pixel, row) in rows.iter_mut().enumerate() {
            *row = &patches[pixel * pitch..][..depth];
        }
        for chunk in 0..chunks {
            let mut sums = [self.bias[chunk].load(simd); PIXELS];
            for (index, weights) in self.weights[chunk * depth..][..depth].iter().enumerate() {
                let weights = weights.load(simd);
                for (sum, row) in sums.iter_mut().zip(rows) {
                    *sum = weights.mul_add(f32x16::splat(simd, row[index]), *sum);
                }
            }
            let (slopes, zero) = (self.slopes[chunk].load(simd), f32x16::splat(simd, 0.0));
            for (pixel, mut sum) in sums.into_iter().enumerate() {
                if chunk < shortcut.chunks {
                    sum += shortcut.map[pixel * shortcut.chunks + chunk].load(simd);
                }
                output[pixel * chunks + chunk].store(sum.min(zero).mul_add(slopes, sum.max(zero)));
            }
        }
        PIXELS
    }
}

/// A three by three convolution of each channel by itself.
pub(super) struct Depthwise {
    pub window: Window,
    /// For each chunk of channels, the kernel's rows.
    pub weights: Vec<[[Chunk; 3]; 3]>,
    pub bias: Vec<Chunk>,
}

impl Depthwise {
    #[inline(always)]
    pub(super) fn run<S: Simd>(&self, simd: S, input: &[Chunk], output: &mut [Chunk]) {
        let Window { input_side, output_side, stride, .. } = self.window;
        let (chunks, padding) = (self.bias.len(), self.window.padding());
        for (row, output) in output.chunks_exact_mut(output_side * chunks).enumerate() {
            // A row of padding is empty, so that it is passed over as a column of padding is.
            let rows: [&[Chunk]; 3] = array::from_fn(|tap| match self.window.source(row, tap) {
                Some(source) => &input[source * input_side * chunks..][..input_side * chunks],
                None => &[],
            });
            for (column, output) in output.chunks_exact_mut(chunks).enumerate() {
                let left = (column * stride * chunks).wrapping_sub(padding * chunks);
                for (chunk, output) in output.iter_mut().enumerate() {
                    let mut sum = self.bias[chunk].load(simd);
                    for (source, weights) in rows.iter().zip(&self.weights[chunk]) {
                        for (tap, weights) in weights.iter().enumerate() {
                            if let Some(source) = source.get(left.wrapping_add(tap * chunks + chunk)) {
                                sum = source.load(simd).mul_add(weights.load(simd), sum);
                            }
                        }
                    }
                    output.store(sum);
                }
            }
        }
    }
}

/// The largest of each two by two pixels, in a map whose side is even.
#[inline(always)]
pub(super) fn max_pool<S: Simd>(simd: S, input: &[Chunk], input_side: usize, output: &mut [Chunk]) {
    let row = input.len() / input_side;
    let chunks = row / input_side;
    for (rows, output) in input.chunks_exact(2 * row).zip(output.chunks_exact_mut(row / 2)) {
        let (upper, lower) = rows.split_at(row);
        let pairs = upper.chunks_exact(2 * chunks).zip(lower.chunks_exact(2 * chunks));
        for ((upper, lower), output) in pairs.zip(output.chunks_exact_mut(chunks)) {
            for (chunk, output) in output.iter_mut().enumerate() {
                let left = upper[chunk].load(simd).max(lower[chunk].load(simd));
                let right = upper[chunks + chunk].load(simd).max(lower[chunks + chunk].load(simd));
                output.store(left.max(right));
            }
        }
    }
}
