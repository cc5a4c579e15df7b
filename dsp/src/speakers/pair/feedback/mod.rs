//! The recursive canceller and the shuffler: loops that run sample by sample, and the delays and gains that
//! follow either. The `tuner` fits them to the head, and designs the filters that feed them.

mod bass;
mod delay_line;
mod peaks;
mod recursive;
mod section;
mod shadow;
mod shuffler;
mod tuner;
mod tuning;

use std::slice;

use self::delay_line::{DelayLine, Tap};
use self::recursive::Recursive;
use self::shuffler::Shuffler;
pub use self::tuner::{Sound, Tuner, fixed_delay};
pub use self::tuning::{Glide, Loop, Topology, Tuning};
use crate::plumbing::convolver::{Ramp, Stereo, peak};
use crate::plumbing::grid::Grid;
use crate::plumbing::maths::flushed;
use crate::plumbing::simd::*;

/// The longest that a loop rings, at its greatest gain and delay, until it is 100 dB down.
pub const TAIL_S: f32 = 0.25;
/// An unfed loop whose output is below this, -180 dB, has died away.
const DEAD: f32 = 1e-9;

/// No tuning amplifies what it is fed by this much, so a loop that does has run away, and starts afresh.
const RUNAWAY: f32 = 100.0;
/// What is kept, from block to block, of the peak that was fed. It must fall more slowly than any loop does.
const FED_DECAY: f32 = 0.99;

pub struct Feedback {
    recursive: Recursive,
    shuffler: Shuffler,
    outputs: [DelayLine; 2],
    longest: usize,
    level: Level,
    /// The peak of what it was fed lately.
    fed: f32,
    /// Blocks for which it has been dead, and how many it takes for its delays to be empty.
    dead: usize,
    emptied: usize,
}

impl Feedback {
    pub fn new(grid: &Grid) -> Self {
        let (longest, emptied) = (grid.taps / 2 - 4, grid.taps / 2 / grid.block);
        let outputs = [DelayLine::new(longest), DelayLine::new(longest)];
        Self {
            recursive: Recursive::new(longest),
            shuffler: Shuffler::new(longest),
            outputs,
            longest,
            level: grid.level,
            fed: 0.0,
            dead: emptied,
            emptied,
        }
    }

    pub fn is_silent(&self) -> bool {
        self.dead >= self.emptied
    }

    pub fn clear(&mut self) {
        self.recursive.clear();
        self.shuffler.clear();
        for line in &mut self.outputs {
            line.clear();
        }
        self.fed = 0.0;
        self.dead = self.emptied;
    }

    /// Adds a block to `speakers`, over a `progress` of the glide. `ears` are used up.
    pub fn process(
        &mut self,
        topology: Topology,
        glide: &Glide,
        progress: Ramp,
        ears: &mut Stereo,
        speakers: &mut Stereo,
    ) {
        dispatch!(self.level, simd => self.process_with(simd, topology, glide, progress, ears, speakers));
    }

    #[inline(always)]
    fn process_with<S: Simd>(
        &mut self,
        simd: S,
        topology: Topology,
        glide: &Glide,
        progress: Ramp,
        [left, right]: &mut Stereo,
        speakers: &mut Stereo,
    ) {
        let fed = peak(left).max(peak(right));
        if fed == 0.0 && self.is_silent() {
            return;
        }
        self.fed = fed.max(FED_DECAY * self.fed);
        if progress == Ramp::FULL || glide.from == glide.to {
            self.play(simd, topology, &glide.to, [left, right]);
        } else {
            let mut tuning = glide.to;
            for (share, (left, right)) in progress.gains(left.len()).zip(left.iter_mut().zip(&mut *right)) {
                glide.at(share, &mut tuning);
                self.play(simd, topology, &tuning, [slice::from_mut(left), slice::from_mut(right)]);
            }
        }
        let played = [peak(left), peak(right)];
        if !(played[0] <= RUNAWAY * self.fed && played[1] <= RUNAWAY * self.fed) {
            return self.clear();
        }
        Ramp::FULL.add(left, &mut speakers[0]);
        Ramp::FULL.add(right, &mut speakers[1]);
        self.recursive.flush();
        self.shuffler.flush();
        self.dead = if fed == 0.0 && played[0].max(played[1]) < DEAD { self.dead + 1 } else { 0 };
        if self.is_silent() {
            self.clear();
        }
    }

    /// Turns some samples of the ears' signals into the loudspeakers', with one tuning.
    #[inline(always)]
    fn play<S: Simd>(
        &mut self,
        simd: S,
        topology: Topology,
        tuning: &Tuning,
        [left, right]: [&mut [f32]; 2],
    ) {
        match topology {
            Topology::Recursive => self.recursive.process(simd, tuning, [left, right]),
            Topology::Shuffler => self.shuffler.process(simd, tuning, [left, right]),
        }
        for ((line, samples), delay) in
            self.outputs.iter_mut().zip([&mut *left, &mut *right]).zip(tuning.delays)
        {
            for sample in &mut *samples {
                *sample = flushed(*sample);
            }
            line.make_room(samples.len());
            line.delay(&Tap::new(delay, self.longest), samples);
        }
        let [from_left, from_right] = tuning.gains;
        for (left, right) in left.iter_mut().zip(right) {
            let to_right = from_left[1] * *left + from_right[1] * *right;
            *left = from_left[0] * *left + from_right[0] * *right;
            *right = to_right;
        }
    }
}
