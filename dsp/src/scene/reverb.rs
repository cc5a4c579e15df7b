//! The binaural reverberator of Gardner 1997, figure 3.37: a feedback delay network after Jot and Chaigne.
//!
//! Its treble dies sooner than its bass, and is made louder by as much, so that every frequency has the same
//! energy: 1 at each ear. The ears are alike in the bass and unrelated above, as in a diffuse field.

use std::f32::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use crate::plumbing::convolver::{Stereo, is_silent};
use crate::plumbing::grid::Grid;
use crate::plumbing::maths::{NEGLIGIBLE, flushed};
use crate::plumbing::simd::*;

const LINES: usize = 16;
/// Keeps the power of a sum over all the lines.
const UNITARY: f32 = 0.25;

/// The shortest line is the time until the reverberation starts.
const LINE_S: [f32; 2] = [0.014, 0.058];
/// All-pass filters make each echo a burst before it enters the network.
const DIFFUSERS_S: [[f32; 4]; 2] = [[0.0013, 0.0029, 0.0047, 0.0073], [0.0017, 0.0023, 0.0053, 0.0067]];
const DIFFUSION: f32 = 0.6;
/// The time to fall by 60 dB well below and well above `DAMPING_HZ`: a well-furnished room.
const DECAY_S: Shelf = Shelf { bass: 0.7, treble: 0.3 };
const DAMPING_HZ: f32 = 5_000.0;
/// Below this, both ears hear a diffuse field much alike.
const COHERENT_HZ: f32 = 400.0;
/// Until it is 120 dB down.
pub const TAIL_S: f32 = 2.0 * DECAY_S.bass + LINE_S[1];

/// One bit a line. They are orthogonal, and bent functions, which the Hadamard matrix spreads evenly over all lines.
const SIGNS: Ports<u16> = Ports { first_in: 0xE122, second_in: 0x0365, middle_out: 0xCF56, side_out: 0x821B };

/// A value for each way into the network and out of it: the two sends, and the ears' middle and side.
struct Ports<T> {
    first_in: T,
    second_in: T,
    middle_out: T,
    side_out: T,
}

/// A value well below `DAMPING_HZ`, and one well above.
#[derive(Clone, Copy)]
struct Shelf {
    bass: f32,
    treble: f32,
}

impl Shelf {
    fn map(self, each: impl Fn(f32) -> f32) -> Self {
        Self { bass: each(self.bass), treble: each(self.treble) }
    }

    /// Gives a chunk these gains. `low_passed` is the same chunk through the damping filter.
    #[inline(always)]
    fn apply<S: Simd>(self, chunk: Real<S>, low_passed: Real<S>) -> Real<S> {
        low_passed.mul_add(self.bass - self.treble, chunk * self.treble)
    }
}

/// A delay line that is read and written a chunk at a time.
struct DelayLine {
    /// The first chunk stands again after the end, so that no chunk has to be split.
    samples: Vec<f32>,
    length: usize,
    place: usize,
}

impl DelayLine {
    /// Its length is prime, so that no two rings' echoes keep coinciding.
    fn new(samples: f32) -> Self {
        let is_prime = |number: &usize| (2..=number.isqrt()).all(|factor| !number.is_multiple_of(factor));
        let length = ((samples as usize).max(LANES)..).find(is_prime).unwrap_or(LANES);
        Self { samples: vec![0.0; length + LANES], length, place: 0 }
    }

    #[inline(always)]
    fn oldest<S: Simd>(&self, simd: S) -> Real<S> {
        Real::from_slice(simd, &self.samples[self.place..][..LANES])
    }

    /// Takes the place of the oldest chunk.
    #[inline(always)]
    fn push<S: Simd>(&mut self, chunk: Real<S>) {
        let chunk = chunk.abs().simd_lt(NEGLIGIBLE).select(Real::splat(chunk.simd, 0.0), chunk);
        chunk.store_slice(&mut self.samples[self.place..][..LANES]);
        let (start, end) = (self.place, self.place + LANES);
        self.place = end;
        if end >= self.length {
            self.place -= self.length;
            self.samples.copy_within(self.length..end, 0);
        }
        if start < LANES {
            self.samples.copy_within(..LANES, self.length);
        }
    }
}

/// A first-order low-pass filter by the bilinear transform, whose high-pass is its exact complement in power.
struct LowPass {
    drive: f32,
    /// Its pole to the first power, and on to the sixteenth.
    powers: Reals,
}

impl LowPass {
    fn new(hz: f32, rate: f32) -> Self {
        let warped = (PI * (hz / rate).min(0.4)).tan();
        let drive = 2.0 * warped / (1.0 + warped);
        Self { drive, powers: Reals(COUNTING.0.map(|lane| flushed((1.0 - drive).powi(lane as i32 + 1)))) }
    }

    /// Filters a chunk of samples at once. Each step doubles the number of earlier ones that a sample has heard.
    #[inline(always)]
    fn process<S: Simd>(&self, state: &mut f32, input: Real<S>) -> Real<S> {
        let (zero, powers) = (Real::splat(input.simd, 0.0), &self.powers.0);
        let mut states = input * self.drive;
        states = zero.slide::<15>(states).mul_add(powers[0], states);
        states = zero.slide::<14>(states).mul_add(powers[1], states);
        states = zero.slide::<12>(states).mul_add(powers[3], states);
        states = zero.slide::<8>(states).mul_add(powers[7], states);
        states = self.powers.load(input.simd).mul_add(*state, states);
        let before = Real::splat(input.simd, *state).slide::<15>(states);
        *state = states[LANES - 1];
        (before + states) * 0.5
    }
}

struct Line {
    ring: DelayLine,
    /// With the Hadamard matrix's own.
    gains: Shelf,
    signs: Ports<f32>,
    state: f32,
}

pub struct Reverb {
    diffusers: [[DelayLine; 4]; 2],
    lines: [Line; LINES],
    /// The output's gain.
    levels: Shelf,
    damping: LowPass,
    coherence: LowPass,
    /// Of those two filters, for the middle and for the side.
    output_states: [[f32; 2]; 2],
    level: Level,
    tail: usize,
    /// Samples until the tail has ended.
    ringing: usize,
}

impl Reverb {
    pub fn new(grid: &Grid) -> Self {
        let rate = grid.rate;
        let mut absorbed = Shelf { bass: 0.0, treble: 0.0 };
        let lines = std::array::from_fn(|line: usize| {
            let ring = DelayLine::new(
                rate * LINE_S[0] * (LINE_S[1] / LINE_S[0]).powf(line as f32 / (LINES - 1) as f32),
            );
            let gains = DECAY_S.map(|decay_s| 1e-3_f32.powf(ring.length as f32 / rate / decay_s));
            absorbed.bass += 1.0 - gains.bass * gains.bass;
            absorbed.treble += 1.0 - gains.treble * gains.treble;
            let sign = |bits: u16| if bits >> line & 1 == 1 { -UNITARY } else { UNITARY };
            let signs = Ports {
                first_in: sign(SIGNS.first_in),
                second_in: sign(SIGNS.second_in),
                middle_out: sign(SIGNS.middle_out),
                side_out: sign(SIGNS.side_out),
            };
            Line { ring, gains: gains.map(|gain| gain * UNITARY), signs, state: 0.0 }
        });
        Self {
            diffusers: DIFFUSERS_S.map(|lengths| lengths.map(|seconds| DelayLine::new(seconds * rate))),
            lines,
            // All the energy that enters is absorbed, and each line carries as much as the next.
            levels: absorbed.map(|absorbed: f32| absorbed.sqrt() * FRAC_1_SQRT_2),
            damping: LowPass::new(DAMPING_HZ, rate),
            coherence: LowPass::new(COHERENT_HZ, rate),
            output_states: Default::default(),
            level: grid.level,
            tail: (TAIL_S * rate) as usize,
            ringing: 0,
        }
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.ringing) == 0 {
            return;
        }
        for line in &mut self.lines {
            line.ring.samples.fill(0.0);
            line.state = 0.0;
        }
        for ring in self.diffusers.as_flattened_mut() {
            ring.samples.fill(0.0);
        }
        self.output_states = Default::default();
    }

    /// Replaces two unrelated `sends` by the ears' reverberation.
    pub fn process(&mut self, [first, second]: &mut Stereo) {
        if !is_silent(first) || !is_silent(second) {
            self.ringing = self.tail;
        } else if self.ringing <= first.len() {
            return self.clear();
        }
        self.ringing -= first.len();
        dispatch!(self.level, simd => {
            for (first, second) in first.chunks_exact_mut(LANES).zip(second.chunks_exact_mut(LANES)) {
                let first_send = self.diffuse(0, Real::from_slice(simd, first));
                let second_send = self.diffuse(1, Real::from_slice(simd, second));
                let [middle, side] = self.circulate(simd, [first_send, second_send]);
                let [left, right] = self.shape(middle, side);
                left.store_slice(first);
                right.store_slice(second);
            }
        });
        let states = self.lines.iter_mut().map(|line| &mut line.state);
        for state in states.chain(self.output_states.as_flattened_mut()) {
            *state = flushed(*state);
        }
    }

    #[inline(always)]
    fn diffuse<S: Simd>(&mut self, send: usize, mut chunk: Real<S>) -> Real<S> {
        for ring in &mut self.diffusers[send] {
            let late = ring.oldest(chunk.simd);
            let inner = late.mul_add(DIFFUSION, chunk);
            ring.push(inner);
            chunk = inner.mul_add(-DIFFUSION, late);
        }
        chunk
    }

    /// Takes a chunk once round the network. Gives the ears' middle and side.
    #[inline(always)]
    fn circulate<S: Simd>(&mut self, simd: S, [first, second]: [Real<S>; 2]) -> [Real<S>; 2] {
        let zero = Real::splat(simd, 0.0);
        let (mut middle, mut side, mut mixed) = (zero, zero, [zero; LINES]);
        for (line, damped) in self.lines.iter_mut().zip(&mut mixed) {
            let late = line.ring.oldest(simd);
            let bass = self.damping.process(&mut line.state, late);
            *damped = line.gains.apply(late, bass);
            middle = late.mul_add(line.signs.middle_out, middle);
            side = late.mul_add(line.signs.side_out, side);
        }
        // The Hadamard matrix of sixteen is that of four, across and then down.
        for group in 0..4 {
            hadamard_of_four(&mut mixed, 4 * group, 1);
        }
        for member in 0..4 {
            hadamard_of_four(&mut mixed, member, 4);
        }
        for (line, mixed) in self.lines.iter_mut().zip(&mixed) {
            line.ring.push(first.mul_add(line.signs.first_in, second.mul_add(line.signs.second_in, *mixed)));
        }
        [middle, side]
    }

    /// From middle and side to the ears, with an even spectrum.
    #[inline(always)]
    fn shape<S: Simd>(&mut self, middle: Real<S>, side: Real<S>) -> [Real<S>; 2] {
        let mut both = [middle, side];
        // The side's bass goes, and the middle gains its power.
        let bass_gains = [SQRT_2 - 1.0, -1.0];
        for ((chunk, [tone, coherence]), bass_gain) in
            both.iter_mut().zip(&mut self.output_states).zip(bass_gains)
        {
            let dull = self.damping.process(tone, *chunk);
            let even = self.levels.apply(*chunk, dull);
            *chunk = self.coherence.process(coherence, even).mul_add(bass_gain, even);
        }
        [both[0] + both[1], both[0] - both[1]]
    }
}

#[inline(always)]
fn hadamard_of_four<S: Simd>(lines: &mut [Real<S>; LINES], first: usize, step: usize) {
    let [a, b, c, d] = [first, first + step, first + 2 * step, first + 3 * step];
    let sums = [lines[a] + lines[b], lines[c] + lines[d]];
    let differences = [lines[a] - lines[b], lines[c] - lines[d]];
    lines[a] = sums[0] + sums[1];
    lines[b] = differences[0] + differences[1];
    lines[c] = sums[0] - sums[1];
    lines[d] = differences[0] - differences[1];
}
