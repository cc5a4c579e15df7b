//! Three or more loudspeakers.
//!
//! With `H` the 2 × N plant, `g` ordinary panning and `d` what the ears should hear, they play
//! `g + Hᴴ (H Hᴴ + β)⁻¹ (d − H g)`: the least that must be added to the panning for the ears to hear `d`. That is
//! the least-norm solution which favours the loudspeakers nearest to the source, and a source on one stays a wire.
//! However many there are, the matrix to invert is 2 × 2. For the ears' own signals `g` is 0.

mod panning;
mod plant;
mod treble;

use self::plant::Plant;
use super::boost;
use super::canceller::Canceller;
use super::centre::{self, AtEars};
use super::minimum_phase::MinimumPhase;
use super::room::Room;
use crate::head::{Hrtf, HrtfTable, Place};
use crate::plumbing::convolver::window::Spectra;
use crate::plumbing::grid::Grid;
use crate::plumbing::simd::*;
use crate::scene::Source;

/// Designs the filters of an array. An input's are a spectrum for each loudspeaker.
pub struct Array {
    plant: Plant,
    /// Of the source that is being designed.
    hrtf: Hrtf,
    coherence_gain: MinimumPhase,
}

impl Array {
    pub fn new(grid: &Grid, most_speakers: usize) -> Self {
        Self {
            plant: Plant::new(grid, most_speakers),
            hrtf: Hrtf::new(grid),
            coherence_gain: MinimumPhase::new(grid),
        }
    }

    /// Designs all that the inputs share.
    pub fn design_plant(&mut self, grid: &Grid, head: &HrtfTable, room: &Room) {
        self.plant.design(grid, head, room);
    }

    /// The loudspeakers' spectra, out of those of the buses.
    fn of_speakers<'a>(&self, buses: &'a mut [Spectra]) -> &'a mut [Vec<Bins>] {
        &mut buses.as_flattened_mut()[..self.plant.speakers().len()]
    }

    fn hear(&self, grid: &Grid, level: f32, filters: &[Vec<Bins>], heard: &mut AtEars) {
        for (speaker, played) in self.plant.speakers().iter().zip(filters) {
            heard.add_played(grid, &speaker.hrtf.spectra, played, level);
        }
    }

    /// With no phase of its own, the inverse's boost in the bass would ring for longer than the modelling delay.
    fn unlimited_ears(&mut self, grid: &Grid, [left, right]: [&mut [Vec<Bins>]; 2]) {
        let plant = &self.plant;
        for (to, &re) in self.coherence_gain.spectrum.iter_mut().zip(&plant.coherence_gain) {
            *to = Bins { re, ..Bins::default() };
        }
        self.coherence_gain.find(grid, plant.crossover);
        dispatch!(grid.level, simd => {
            self.to_ear(simd, grid, 0, left);
            self.to_ear(simd, grid, 1, right);
        });
    }

    fn unlimited_source(
        &mut self,
        grid: &Grid,
        head: &HrtfTable,
        source: &Source,
        filters: &mut [Vec<Bins>],
    ) {
        let shares =
            panning::shares(self.plant.speakers().iter().map(|speaker| speaker.direction), source.point);
        // Far off centre a source is as early as the loudspeakers that play it.
        let early_s: f32 =
            self.plant.speakers().iter().zip(shares).map(|(speaker, share)| share * speaker.early_s).sum();
        head.look_up(
            grid,
            Place { late_s: -early_s, ..source.place },
            self.plant.hrtf_chunks,
            &mut self.hrtf,
        );
        dispatch!(grid.level, simd => {
            treble::of_source(simd, grid, &self.plant, &self.hrtf, &shares, filters);
            self.add_what_is_missing(simd, filters);
        });
    }

    #[inline(always)]
    fn to_ear<S: Simd>(&self, simd: S, grid: &Grid, ear: usize, filters: &mut [Vec<Bins>]) {
        let plant = &self.plant;
        treble::to_ear(simd, grid, plant, ear, filters);
        for chunk in 0..plant.crossover.chunks {
            let all_pass = self.coherence_gain.spectrum[chunk]
                .load(simd)
                .scale(plant.coherence_gain[chunk].load(simd).recip());
            let uncancelled = plant.crossover.chunk(simd, grid, chunk).mul_add(-1.0, 1.0);
            for (filter, speaker) in filters.iter_mut().zip(plant.speakers()) {
                let treble = filter[chunk].load(simd).scale(uncancelled);
                filter[chunk] = treble.add_product(speaker.inverse[chunk][ear].load(simd), all_pass).stored();
            }
        }
    }

    #[inline(always)]
    fn add_what_is_missing<S: Simd>(&self, simd: S, filters: &mut [Vec<Bins>]) {
        for chunk in 0..self.plant.crossover.chunks {
            let [mut left, mut right] = self.hrtf.chunk(simd, chunk);
            for (filter, speaker) in filters.iter().zip(self.plant.speakers()) {
                let (played, [to_left, to_right]) =
                    (filter[chunk].load(simd), speaker.hrtf.chunk(simd, chunk));
                left = left - to_left * played;
                right = right - to_right * played;
            }
            for (filter, speaker) in filters.iter_mut().zip(self.plant.speakers()) {
                let [for_left, for_right] = &speaker.inverse[chunk];
                let played = filter[chunk].load(simd).add_product(for_left.load(simd), left);
                filter[chunk] = played.add_product(for_right.load(simd), right).stored();
            }
        }
    }
}

impl Canceller for Array {
    fn ears(&mut self, grid: &Grid, centre_filter: Option<&[Bins]>, filters: [&mut [Spectra]; 2]) {
        let [left, right] = filters.map(|buses| self.of_speakers(buses));
        self.unlimited_ears(grid, [left, right]);
        centre::apply(grid, centre_filter, left);
        centre::apply(grid, centre_filter, right);
        boost::finish_ears(grid, self.plant.undoing_air(1.0), self.plant.most_gain, [left, right]);
    }

    fn source(
        &mut self,
        grid: &Grid,
        head: &HrtfTable,
        source: &Source,
        centre_filter: Option<&[Bins]>,
        filters: &mut [Spectra],
    ) -> bool {
        let filters = self.of_speakers(filters);
        self.unlimited_source(grid, head, source, filters);
        centre::apply(grid, centre_filter, filters);
        boost::finish_source(grid, self.plant.undoing_air(source.level), self.plant.most_gain, filters)
    }

    fn hear_ears(&mut self, grid: &Grid, scratch: [&mut [Spectra]; 2], heard: &mut AtEars) {
        let [left, right] = scratch.map(|buses| self.of_speakers(buses));
        self.unlimited_ears(grid, [left, right]);
        self.hear(grid, 1.0, left, heard);
        self.hear(grid, 1.0, right, heard);
    }

    fn hear_source(
        &mut self,
        grid: &Grid,
        head: &HrtfTable,
        source: &Source,
        scratch: &mut [Spectra],
        heard: &mut AtEars,
    ) {
        let scratch = self.of_speakers(scratch);
        self.unlimited_source(grid, head, source, scratch);
        self.hear(grid, source.level, scratch, heard);
    }

    fn hear_plain(&self, grid: &Grid, room: &Room, plain: &mut AtEars) {
        for speaker in room.stereo_pair().filter_map(|index| self.plant.speakers().get(index)) {
            plain.add_paths(grid, &speaker.hrtf.spectra, speaker.gain.recip());
        }
    }
}
