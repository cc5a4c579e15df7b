//! One voice's past input, and its filters.

use std::slice;

use glam::Vec3;

use super::player::SETS;
use crate::plumbing::convolver::{Convolver, Filter, History, Ramp, Stereo};
use crate::plumbing::grid::{Grid, PARTITIONS};
use crate::plumbing::maths::flushed;

/// The share of the way to its own set of a filter file that a source goes in each block.
const SET_GLIDE: f32 = 0.08;
/// From this share on, it has arrived.
const ARRIVED: f32 = 0.9999;

/// A voice's filters in one design, for each bus.
pub struct Design {
    pub filters: Vec<Filter>,
    /// Whether the design has this voice at all.
    pub is_live: bool,
    /// Where the source is.
    pub point: Option<Vec3>,
}

pub struct Track {
    pub history: History,
    fading: Design,
    pub playing: Design,
    pub draft: Design,
    /// Its share in each set of a filter file.
    sets: [f32; SETS],
}

impl Track {
    pub fn new(grid: &Grid, buses: usize) -> Self {
        let [fading, playing, draft] = [(); 3].map(|()| Design {
            filters: (0..buses).map(|_| Filter::new(grid.block, PARTITIONS)).collect(),
            is_live: false,
            point: None,
        });
        Self { history: History::new(grid.block, PARTITIONS), fading, playing, draft, sets: [0.0; SETS] }
    }

    /// Starts to play the draft, and begins a new one in the place of what had faded.
    pub fn take_draft(&mut self) {
        std::mem::swap(&mut self.fading, &mut self.playing);
        std::mem::swap(&mut self.playing, &mut self.draft);
    }

    /// Adds its sound at the ears to the sets of a filter file, gliding to its `own`. Every set gives the seat the
    /// same sound, so any mixture of them does too.
    pub fn share_out(&mut self, own: usize, at_once: bool, ears: &Stereo, sets: &mut [Stereo; SETS]) {
        let has_arrived = at_once || self.sets[own] > ARRIVED;
        for (set, (share, bus)) in self.sets.iter_mut().zip(sets).enumerate() {
            let wanted = f32::from(set == own);
            let to = if has_arrived { wanted } else { flushed(*share + SET_GLIDE * (wanted - *share)) };
            let gain = Ramp { from: if at_once { to } else { *share }, to };
            *share = to;
            if !gain.is_off() {
                for (ear, bus) in ears.iter().zip(bus) {
                    gain.add(ear, bus);
                }
            }
        }
    }

    /// Adds it alone to `output`, through its first bus.
    pub fn convolve(&self, convolver: &mut Convolver, glide: Ramp, output: &mut Stereo) {
        convolve(convolver, slice::from_ref(self), 0, glide, output);
    }
}

/// Adds the tracks to `output`, through their filters for one bus. The old filters' output fades into the new
/// ones' in a straight line: they are so alike that equal power would bulge.
pub fn convolve(convolver: &mut Convolver, tracks: &[Track], bus: usize, glide: Ramp, output: &mut Stereo) {
    if !glide.rest().is_off() {
        add_designs(convolver, tracks, bus, |track| &track.fading);
        convolver.finish(glide.rest(), output);
    }
    add_designs(convolver, tracks, bus, |track| &track.playing);
    convolver.finish(glide, output);
}

fn add_designs(convolver: &mut Convolver, tracks: &[Track], bus: usize, design: impl Fn(&Track) -> &Design) {
    let live = tracks.iter().filter(|track| design(track).is_live);
    let is_backward = live.clone().next_back().is_some_and(|track| track.history.runs_backward());
    let mut add = |track: &Track| convolver.add(&track.history, &design(track).filters[bus]);
    if is_backward {
        for track in live.rev() {
            add(track);
        }
    } else {
        for track in live {
            add(track);
        }
    }
}
