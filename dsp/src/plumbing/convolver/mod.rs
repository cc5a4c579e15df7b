//! Uniformly partitioned convolution by overlap-save, from one input to a pair of outputs.
//!
//! The pair is the real and the imaginary part of one complex filter, so both share each FFT. The
//! FFTs are shifted by half a bin: a real signal's spectrum is then two mirrored halves with no bin left
//! over at 0 Hz or half the rate, and a whole number of chunks.

pub mod long;
pub mod window;

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use rustfft::Fft;
use rustfft::num_complex::Complex32;

use crate::plumbing::maths::ffts;
use crate::plumbing::simd::*;

/// A block of samples for each of two loudspeakers or ears.
pub type Stereo = [Vec<f32>; 2];

pub fn silent_stereo(length: usize) -> Stereo {
    [vec![0.0; length], vec![0.0; length]]
}

/// Whether every sample is 0.
pub fn is_silent(samples: &[f32]) -> bool {
    // Sound shows in the first sample. After that there is no early exit, so that the loop is vectorised.
    samples.first().is_none_or(|&first| first == 0.0)
        && samples.iter().fold(0, |bits, sample| bits | sample.to_bits()) << 1 == 0
}

/// The size of the largest sample, or NaN if any is.
#[inline(always)]
pub fn peak(samples: &[f32]) -> f32 {
    let mut bits = 0;
    for sample in samples {
        bits = sample.abs().to_bits().max(bits);
    }
    f32::from_bits(bits)
}

/// A gain that moves in a straight line across a block, and reaches `to` at its last sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ramp {
    pub from: f32,
    pub to: f32,
}

impl Ramp {
    pub const FULL: Self = Self::steady(1.0);
    pub const OFF: Self = Self::steady(0.0);

    pub const fn steady(gain: f32) -> Self {
        Self { from: gain, to: gain }
    }

    /// One of `parts` equal parts of the way from 0 to 1.
    #[inline(always)]
    pub fn within(part: usize, parts: usize) -> Self {
        Self { from: part as f32 / parts as f32, to: (part + 1) as f32 / parts as f32 }
    }

    pub fn is_off(self) -> bool {
        self.from == 0.0 && self.to == 0.0
    }

    /// The ramp that makes up the rest of 1.
    pub fn rest(self) -> Self {
        Self { from: 1.0 - self.from, to: 1.0 - self.to }
    }

    pub fn map(self, each: impl Fn(f32) -> f32) -> Self {
        Self { from: each(self.from), to: each(self.to) }
    }

    /// The gain of each sample of a block.
    #[inline(always)]
    pub fn gains(self, length: usize) -> impl Iterator<Item = f32> {
        let step = (self.to - self.from) / length as f32;
        (1..length as i32 + 1).map(move |count| self.from + step * count as f32)
    }

    /// Adds `input`, with this gain, to `output`.
    #[inline(always)]
    pub fn add(self, input: &[f32], output: &mut [f32]) {
        if self.from == self.to {
            for (output, input) in output.iter_mut().zip(input) {
                *output += self.to * input;
            }
            return;
        }
        for ((output, input), gain) in output.iter_mut().zip(input).zip(self.gains(input.len())) {
            *output += gain * input;
        }
    }

    pub fn apply(self, samples: &mut [f32]) {
        if self.from == self.to {
            for sample in samples.iter_mut() {
                *sample *= self.to;
            }
            return;
        }
        let gains = self.gains(samples.len());
        for (sample, gain) in samples.iter_mut().zip(gains) {
            *sample *= gain;
        }
    }
}

/// The spectra of an input's latest blocks.
pub struct History {
    /// For each chunk, a ring with a place for each partition.
    spectra: Vec<Bins>,
    partitions: usize,
    newest: usize,
    previous: Vec<Reals>,
    /// Blocks of silence since the last sound.
    quiet: usize,
}

impl History {
    pub fn new(block: usize, partitions: usize) -> Self {
        let spectra = vec![Bins::default(); block / LANES * partitions];
        Self {
            spectra,
            partitions,
            newest: 0,
            previous: vec![Reals::default(); block / LANES],
            quiet: partitions + 1,
        }
    }

    /// Whether every filter's output would be silence.
    pub fn is_silent(&self) -> bool {
        self.quiet > self.partitions
    }

    /// Every other block is filtered in reverse order. A stereo pair of filters is a little larger than a
    /// processor's fastest cache, and this way each block starts with what the last one left there.
    #[inline(always)]
    pub fn runs_backward(&self) -> bool {
        self.newest % 2 == 1
    }

    /// Drops the oldest block, and gives the place for each chunk of a new one.
    #[inline(always)]
    fn next_places(&mut self) -> impl Iterator<Item = &mut Bins> {
        self.newest = self.newest.checked_sub(1).unwrap_or(self.partitions - 1);
        self.spectra[self.newest..].iter_mut().step_by(self.partitions)
    }

    pub fn clear(&mut self) {
        self.newest = 0;
        if !self.is_silent() {
            self.spectra.fill(Bins::default());
            self.previous.fill(Reals::default());
            self.quiet = self.partitions + 1;
        }
    }
}

/// The spectra of a filter's partitions: for each chunk and partition, the lower half of the spectrum
/// and the mirror image of the upper half, which both meet the same chunk of a real input.
pub struct Filter(Vec<[Bins; 2]>);

impl Filter {
    pub fn new(block: usize, partitions: usize) -> Self {
        Self(vec![[Bins::default(); 2]; block / LANES * partitions])
    }
}

/// The factors that move a signal's spectrum down by half a bin of an FFT this long.
pub fn half_bin_shift(length: usize) -> Vec<Bins> {
    let mut shift = vec![Bins::default(); length / LANES];
    for index in 0..length {
        let (im, re) = (-PI * index as f64 / length as f64).sin_cos();
        set_bin(&mut shift, index, Complex32::new(re as f32, im as f32));
    }
    shift
}

/// The FFTs for one length of block, and the sum of the inputs that have been filtered into it.
pub struct Convolver {
    block: usize,
    level: Level,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    shift: Vec<Bins>,
    buffer: Buffer,
    scratch: Buffer,
    sum: Vec<[Bins; 2]>,
    /// Whether `sum` holds anything.
    summing: bool,
}

impl Convolver {
    pub fn new(block: usize, level: Level) -> Self {
        let [forward, inverse] = ffts(2 * block);
        let shift = half_bin_shift(2 * block);
        let scratch = forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
        let (buffer, scratch) = (Buffer::new(2 * block), Buffer::new(scratch));
        let sum = vec![[Bins::default(); 2]; block / LANES];
        Self { block, level, forward, inverse, shift, buffer, scratch, sum, summing: false }
    }

    /// Makes some of a `filter`'s `partitions` play their part of its `taps`: the real parts to the first output,
    /// the imaginary parts to the second.
    pub fn prepare(&mut self, filter: &mut Filter, partitions: Range<usize>, taps: &[Complex32], gain: f32) {
        dispatch!(self.level, simd => self.prepare_with(simd, filter, partitions, taps, gain));
    }

    #[inline(always)]
    fn prepare_with<S: Simd>(
        &mut self,
        simd: S,
        filter: &mut Filter,
        some: Range<usize>,
        taps: &[Complex32],
        gain: f32,
    ) {
        let (partitions, scale) = (taps.len() / self.block, gain / (2 * self.block) as f32);
        for partition in some {
            let taps = &taps[partition * self.block..][..self.block];
            let (filled, empty) = self.buffer.split_at_mut(self.block);
            let pieces = filled.chunks_exact_mut(LANES).zip(taps.chunks_exact(LANES));
            for (((to, taps), shift), empty) in pieces.zip(&self.shift).zip(empty.chunks_exact_mut(LANES)) {
                (Cx::read(simd, taps) * shift.load(simd)).scale(scale).write(to);
                empty.fill(Complex32::ZERO);
            }
            self.forward.process_with_scratch(&mut self.buffer, &mut self.scratch);
            let halves = self.buffer.chunks_exact(LANES).zip(self.buffer.rchunks_exact(LANES));
            for (chunk, (lower, upper)) in filter.0.chunks_exact_mut(partitions).zip(halves) {
                chunk[partition] =
                    [Cx::read(simd, lower).stored(), Cx::read(simd, upper).reverse().conj().stored()];
            }
        }
    }

    /// Adds a block of an input to its history.
    pub fn push(&mut self, history: &mut History, samples: &[f32]) {
        history.quiet = if is_silent(samples) { history.quiet.saturating_add(1) } else { 0 };
        if history.quiet <= history.partitions + 1 {
            dispatch!(self.level, simd => self.push_with(simd, history, samples));
        }
    }

    #[inline(always)]
    fn push_with<S: Simd>(&mut self, simd: S, history: &mut History, samples: &[f32]) {
        for (chunk, previous) in history.previous.iter_mut().enumerate() {
            let newest = Real::from_slice(simd, &samples[chunk * LANES..][..LANES]);
            self.fill_buffer(chunk, Cx::real(previous.load(simd)), Cx::real(newest));
            *previous = Reals(newest.to_array());
        }
        self.forward.process_with_scratch(&mut self.buffer, &mut self.scratch);
        for (spectrum, from) in history.next_places().zip(self.buffer.chunks_exact(LANES)) {
            *spectrum = Cx::read(simd, from).stored();
        }
    }

    /// The same for two inputs. While both sound, they share one FFT as its real and imaginary parts.
    pub fn push_two(&mut self, [first, second]: [&mut History; 2], samples: [&[f32]; 2]) {
        if is_silent(samples[0]) || is_silent(samples[1]) {
            self.push(first, samples[0]);
            self.push(second, samples[1]);
        } else {
            first.quiet = 0;
            second.quiet = 0;
            dispatch!(self.level, simd => self.push_two_with(simd, [first, second], samples));
        }
    }

    #[inline(always)]
    fn push_two_with<S: Simd>(&mut self, simd: S, [first, second]: [&mut History; 2], samples: [&[f32]; 2]) {
        for (chunk, (re, im)) in first.previous.iter_mut().zip(&mut second.previous).enumerate() {
            let previous = Bins { re: *re, im: *im }.load(simd);
            re.0.copy_from_slice(&samples[0][chunk * LANES..][..LANES]);
            im.0.copy_from_slice(&samples[1][chunk * LANES..][..LANES]);
            self.fill_buffer(chunk, previous, Bins { re: *re, im: *im }.load(simd));
        }
        self.forward.process_with_scratch(&mut self.buffer, &mut self.scratch);
        let halves = self.buffer.chunks_exact(LANES).zip(self.buffer.rchunks_exact(LANES));
        for ((first, second), (lower, upper)) in first.next_places().zip(second.next_places()).zip(halves) {
            let (lower, upper) =
                (Cx::read(simd, lower).scale(0.5), Cx::read(simd, upper).reverse().scale(0.5));
            *first = Cx { re: lower.re + upper.re, im: lower.im - upper.im }.stored();
            *second = Cx { re: lower.im + upper.im, im: upper.re - lower.re }.stored();
        }
    }

    /// Puts one chunk of the previous block and of the newest before the FFT.
    #[inline(always)]
    fn fill_buffer<S: Simd>(&mut self, chunk: usize, previous: Cx<S>, newest: Cx<S>) {
        let (simd, later) = (newest.re.simd, chunk + self.block / LANES);
        (previous * self.shift[chunk].load(simd)).write(&mut self.buffer[chunk * LANES..]);
        (newest * self.shift[later].load(simd)).write(&mut self.buffer[later * LANES..]);
    }

    /// Adds an input, through a filter with as many partitions, to the sum.
    pub fn add(&mut self, history: &History, filter: &Filter) {
        if !history.is_silent() {
            dispatch!(self.level, simd => self.add_with(simd, history, filter));
            self.summing = true;
        }
    }

    #[inline(always)]
    fn add_with<S: Simd>(&mut self, simd: S, history: &History, filter: &Filter) {
        let (partitions, chunks) = (history.partitions, self.sum.len());
        for step in 0..chunks {
            let chunk = if history.runs_backward() { chunks - 1 - step } else { step };
            let (sum, ring) = (&mut self.sum[chunk], &history.spectra[chunk * partitions..][..partitions]);
            let (mut lower, mut upper) = (Cx::splat(simd, 0.0, 0.0), Cx::splat(simd, 0.0, 0.0));
            let mut place = history.newest;
            for partition in &filter.0[chunk * partitions..][..partitions] {
                let input = ring[place].load(simd);
                lower = lower.add_product(input, partition[0].load(simd));
                upper = upper.add_product(input, partition[1].load(simd));
                place = if place + 1 < partitions { place + 1 } else { 0 };
            }
            if self.summing {
                lower = lower + sum[0].load(simd);
                upper = upper + sum[1].load(simd);
            }
            *sum = [lower.stored(), upper.stored()];
        }
    }

    /// Adds the sum, with a gain, to a block of output, and starts a new one.
    pub fn finish(&mut self, gain: Ramp, output: &mut Stereo) {
        if std::mem::take(&mut self.summing) {
            dispatch!(self.level, simd => self.finish_with(simd, gain, output));
        }
    }

    #[inline(always)]
    fn finish_with<S: Simd>(&mut self, simd: S, gain: Ramp, [first, second]: &mut Stereo) {
        let (lower, upper) = self.buffer.split_at_mut(self.block);
        for ((sum, lower), upper) in
            self.sum.iter().zip(lower.chunks_exact_mut(LANES)).zip(upper.rchunks_exact_mut(LANES))
        {
            sum[0].load(simd).write(lower);
            sum[1].load(simd).conj().reverse().write(upper);
        }
        self.inverse.process_with_scratch(&mut self.buffer, &mut self.scratch);
        let step = (gain.to - gain.from) / self.block as f32;
        let mut counts = (COUNTING.load(simd)) + 1.0;
        let kept = self.buffer[self.block..].chunks_exact(LANES).zip(&self.shift[self.block / LANES..]);
        for ((from, shift), (first, second)) in
            kept.zip(first.chunks_exact_mut(LANES).zip(second.chunks_exact_mut(LANES)))
        {
            let samples =
                (Cx::read(simd, from) * shift.load(simd).conj()).scale(counts.mul_add(step, gain.from));
            (Real::from_slice(simd, first) + samples.re).store_slice(first);
            (Real::from_slice(simd, second) + samples.im).store_slice(second);
            counts += LANES as f32;
        }
    }

    /// Forgets a sum that was not finished.
    pub fn clear(&mut self) {
        self.summing = false;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{convolve, error_db, noise};

    #[test]
    fn every_instruction_set_matches_direct_convolution_also_across_silence() {
        for (level, (block, partitions)) in
            levels().into_iter().flat_map(|level| [(level, (16, 3)), (level, (64, 16))])
        {
            let taps = [1, 2].map(|seed| noise(seed, block * partitions));
            let mut input = noise(3, 60 * block);
            input[5 * block + 3..30 * block - 7].fill(0.0);
            let mut convolver = Convolver::new(block, level);
            let (mut history, mut filter) = (History::new(block, partitions), Filter::new(block, partitions));
            let joined: Vec<_> =
                taps[0].iter().zip(&taps[1]).map(|(&re, &im)| Complex32::new(re, im)).collect();
            convolver.prepare(&mut filter, 0..partitions, &joined, 1.0);
            let mut output = [Vec::new(), Vec::new()];
            for samples in input.chunks(block) {
                let mut pair = silent_stereo(block);
                convolver.push(&mut history, samples);
                for gain in [Ramp { from: 0.2, to: 0.9 }, Ramp { from: 0.8, to: 0.1 }] {
                    convolver.add(&history, &filter);
                    convolver.finish(gain, &mut pair);
                }
                for (output, block) in output.iter_mut().zip(pair) {
                    output.extend(block);
                }
            }
            for (output, taps) in output.iter().zip(&taps) {
                assert!(error_db(output, &convolve(&input, taps)) < -125.0);
            }
        }
    }
}
