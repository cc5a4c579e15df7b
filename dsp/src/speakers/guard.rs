//! Checks finished filters against `max_boost` half-way between the bins that they were designed on.
//!
//! In most seats `boost` has left nothing to do. Where an inverse is held down at sharp notches, it can ring up to
//! 3 dB higher between the bins, and then the filters are turned down as a whole.

use std::sync::Arc;

use rustfft::Fft;
use rustfft::num_complex::Complex32;

use crate::plumbing::convolver::half_bin_shift;
use crate::plumbing::grid::Grid;
use crate::plumbing::maths::ffts;
use crate::plumbing::matrix_gain::Gram;
use crate::plumbing::simd::*;

/// The share of the spectrum that is checked. A fractional delay always ripples at half the rate.
const CHECKED: f32 = 0.96;

/// A [`Gram`] in memory.
#[derive(Clone, Default)]
struct StoredGram {
    powers: [Reals; 2],
    cross: Bins,
}

impl StoredGram {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> Gram<S> {
        Gram { powers: [self.powers[0].load(simd), self.powers[1].load(simd)], cross: self.cross.load(simd) }
    }
}

pub struct Guard {
    forward: Arc<dyn Fft<f32>>,
    shift: Vec<Bins>,
    buffer: Buffer,
    scratch: Buffer,
    /// For each of two inputs, both its filters' spectra.
    spectra: [Vec<[Bins; 2]>; 2],
    /// Of the loudspeakers so far: each input's power, and the product of the two.
    grams: Vec<StoredGram>,
    /// The most gain at each frequency, over the paths so far.
    gains: Vec<Reals>,
}

impl Guard {
    pub fn new(grid: &Grid) -> Self {
        let [forward, _] = ffts(grid.taps);
        let chunks = (CHECKED * (grid.taps / 2 / LANES) as f32) as usize;
        Self {
            shift: half_bin_shift(grid.taps),
            buffer: Buffer::new(grid.taps),
            scratch: Buffer::new(forward.get_inplace_scratch_len()),
            spectra: [0, 1].map(|_| vec![Default::default(); chunks]),
            grams: vec![Default::default(); chunks],
            gains: vec![Reals::default(); chunks],
            forward,
        }
    }

    /// Adds one or two inputs' `taps` for two more loudspeakers.
    pub fn add(&mut self, grid: &Grid, taps: &[&[Complex32]]) {
        dispatch!(grid.level, simd => self.add_with(simd, taps));
    }

    #[inline(always)]
    fn add_with<S: Simd>(&mut self, simd: S, taps: &[&[Complex32]]) {
        for (spectra, taps) in self.spectra.iter_mut().zip(taps) {
            for ((to, taps), shift) in
                self.buffer.chunks_exact_mut(LANES).zip(taps.chunks_exact(LANES)).zip(&self.shift)
            {
                (Cx::read(simd, taps) * shift.load(simd)).write(to);
            }
            self.forward.process_with_scratch(&mut self.buffer, &mut self.scratch);
            // Of the real and the imaginary parts. The second's factor of i does not change any gain.
            for ((to, lower), upper) in
                spectra.iter_mut().zip(self.buffer.chunks_exact(LANES)).zip(self.buffer.rchunks_exact(LANES))
            {
                let (lower, upper) = (Cx::read(simd, lower), Cx::read(simd, upper).reverse().conj());
                *to = [(lower + upper).scale(0.5).stored(), (lower - upper).scale(0.5).stored()];
            }
        }
        let used = f32::from(taps.len() > 1);
        let [first, second] = &self.spectra;
        for (stored, (first, second)) in self.grams.iter_mut().zip(first.iter().zip(second)) {
            let mut gram = stored.load(simd);
            for (first, second) in first.iter().zip(second) {
                gram.add([first.load(simd), second.load(simd).scale(used)]);
            }
            stored.powers = [Reals(gram.powers[0].to_array()), Reals(gram.powers[1].to_array())];
            stored.cross = gram.cross.stored();
        }
    }

    /// Ends one way to the loudspeakers. If it feeds a loop, `after` is that loop's power gain at each bin.
    pub fn end_path(&mut self, grid: &Grid, after: Option<&[Reals]>) {
        dispatch!(grid.level, simd => {
            for (chunk, (gains, gram)) in self.gains.iter_mut().zip(&self.grams).enumerate() {
                let mut power = gram.load(simd).greater();
                if let Some(after) = after {
                    power *= after[chunk.min(after.len() - 1)].load(simd);
                }
                gains.0 = (gains.load(simd) + power.sqrt()).to_array();
            }
        });
        self.grams.fill(Default::default());
    }

    /// The factor that holds all that was added to `most`. It starts anew.
    pub fn factor(&mut self, grid: &Grid, most: f32) -> f32 {
        let peak = dispatch!(grid.level, simd => greatest(simd, &self.gains));
        self.gains.fill(Reals::default());
        (most / peak).min(1.0)
    }
}

#[inline(always)]
fn greatest<S: Simd>(simd: S, chunks: &[Reals]) -> f32 {
    let mut greatest = Real::splat(simd, 0.0);
    for chunk in chunks {
        greatest = greatest.max(chunk.load(simd));
    }
    greatest.reduce_max()
}
