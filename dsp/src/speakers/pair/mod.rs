//! Two loudspeakers, and their crosstalk cancellers (Gardner 1997, sections 3.3 and 3.4).
//!
//! All are band-limited as in eq. 3.39. `uncancelled` designs what the loudspeakers would play with no
//! canceller, which is what they do play above the crossover and in a seat with no inverse. Below it,
//! `feedforward` changes those filters, while a `feedback` loop takes the sound over. `boost` then undoes the air
//! and holds the gain.

mod air;
pub mod feedback;
mod feedforward;
mod panner;
mod plant;
mod treble;
mod uncancelled;

use self::feedback::{Glide, Loop, Sound, Tuner, Tuning};
use self::feedforward::Feedforward;
use self::panner::Panner;
use self::plant::Plant;
use super::boost;
use super::canceller::Canceller;
use super::centre::{self, AtEars};
use super::room::Room;
use crate::head::HrtfTable;
use crate::plumbing::convolver::window::Spectra;
use crate::plumbing::grid::Grid;
use crate::plumbing::simd::*;
use crate::scene::Source;

/// Designs the filters of two loudspeakers. An input's are its spectra to them, and then those to the loop.
pub struct Pair {
    plant: Plant,
    panner: Panner,
    feedforward: Feedforward,
    tuner: Tuner,
    /// `None` for the feedforward canceller.
    tuning: Option<Tuning>,
}

impl Pair {
    pub fn new(grid: &Grid) -> Self {
        Self {
            plant: Plant::new(grid),
            panner: Panner::new(grid),
            feedforward: Feedforward::new(grid),
            tuner: Tuner::new(grid),
            tuning: None,
        }
    }

    /// Designs all that the inputs share.
    pub fn design_plant(&mut self, grid: &Grid, head: &HrtfTable, room: &Room, feedback: Option<Loop>) {
        self.plant.design(grid, head, room);
        self.tuning = feedback.map(|feedback| self.tuner.tune(grid, head, &self.plant, feedback));
        if feedback.is_none() {
            self.feedforward.invert(grid, &self.plant);
        }
    }

    fn unlimited_ears(&mut self, grid: &Grid, [left, right]: [&mut Spectra; 2]) {
        uncancelled::binaural(grid, &self.plant, [left, right]);
        if self.tuning.is_none() {
            self.feedforward.cancel_binaural(grid, &self.plant, [left, right]);
        }
    }

    fn unlimited_source(&mut self, grid: &Grid, head: &HrtfTable, source: &Source, direct: &mut Spectra) {
        self.panner.pan(grid, head, &self.plant, source);
        uncancelled::source(grid, &self.plant, &self.panner, direct);
        if self.tuning.is_none() {
            self.feedforward.cancel_source(grid, &self.plant, &self.panner, direct);
        }
    }

    /// A loop is taken to deliver just what it is fed.
    fn hear(&self, grid: &Grid, sound: Sound<'_>, level: f32, direct: &mut Spectra, heard: &mut AtEars) {
        if self.tuning.is_some() {
            dispatch!(grid.level, simd => {
                for chunk in 0..self.plant.crossover.chunks {
                    let share = self.plant.crossover.chunk(simd, grid, chunk) * self.plant.invertible;
                    let [left, right] = sound.chunk(simd, chunk);
                    heard.add_chunk(simd, chunk, [left.scale(share), right.scale(share)]);
                    for filter in direct.iter_mut() {
                        filter[chunk] = filter[chunk].load(simd).scale(share.mul_add(-1.0, 1.0)).stored();
                    }
                }
            });
        }
        for (path, played) in self.plant.paths.iter().zip(&*direct) {
            heard.add_played(grid, &path.spectra, played, level);
        }
    }

    /// From a loop's tuning to the latest.
    pub fn glide(&self, from: Tuning) -> Glide {
        self.tuner.glide(from, self.tuning.unwrap_or(from))
    }

    /// The loop's greatest power gain at each bin of the cancelled band.
    pub fn loop_peaks(&self) -> &[Reals] {
        self.tuner.peaks(&self.plant)
    }
}

impl Canceller for Pair {
    fn ears(&mut self, grid: &Grid, centre_filter: Option<&[Bins]>, filters: [&mut [Spectra]; 2]) {
        let [[left, left_looped, ..], [right, right_looped, ..]] = filters else { return };
        self.unlimited_ears(grid, [left, right]);
        centre::apply(grid, centre_filter, left);
        centre::apply(grid, centre_filter, right);
        boost::finish_ears(grid, self.plant.undoing_air(1.0), self.plant.most_gain, [left, right]);
        if self.tuning.is_some() {
            self.tuner.feed(grid, &self.plant, Sound::Ear(0, centre_filter), left, left_looped);
            self.tuner.feed(grid, &self.plant, Sound::Ear(1, centre_filter), right, right_looped);
        }
    }

    fn source(
        &mut self,
        grid: &Grid,
        head: &HrtfTable,
        source: &Source,
        centre_filter: Option<&[Bins]>,
        filters: &mut [Spectra],
    ) -> bool {
        let [direct, looped, ..] = filters else { return false };
        self.unlimited_source(grid, head, source, direct);
        centre::apply(grid, centre_filter, direct);
        let is_loud =
            boost::finish_source(grid, self.plant.undoing_air(source.level), self.plant.most_gain, direct);
        if self.tuning.is_some() {
            centre::apply(grid, centre_filter, &mut self.panner.hrtf.spectra);
            self.tuner.feed(grid, &self.plant, Sound::Source(&self.panner), direct, looped);
        }
        is_loud || self.tuning.is_some()
    }

    fn hear_ears(&mut self, grid: &Grid, scratch: [&mut [Spectra]; 2], heard: &mut AtEars) {
        let [[left, ..], [right, ..]] = scratch else { return };
        self.unlimited_ears(grid, [left, right]);
        self.hear(grid, Sound::Ear(0, None), 1.0, left, heard);
        self.hear(grid, Sound::Ear(1, None), 1.0, right, heard);
    }

    fn hear_source(
        &mut self,
        grid: &Grid,
        head: &HrtfTable,
        source: &Source,
        scratch: &mut [Spectra],
        heard: &mut AtEars,
    ) {
        let [direct, ..] = scratch else { return };
        self.unlimited_source(grid, head, source, direct);
        self.hear(grid, Sound::Source(&self.panner), source.level, direct, heard);
    }

    fn hear_plain(&self, grid: &Grid, _: &Room, plain: &mut AtEars) {
        for (path, gain) in self.plant.paths.iter().zip(self.plant.air.gains) {
            plain.add_paths(grid, &path.spectra, gain.recip());
        }
    }
}
