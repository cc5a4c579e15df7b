//! Plays a filter file.

use glam::Vec3;

use crate::FilterSet;
use crate::plumbing::convolver::long::LongConvolver;
use crate::plumbing::convolver::{Ramp, Stereo};
use crate::plumbing::delay::Delay;
use crate::plumbing::grid::Grid;

/// The plain set of filters, and those that can be favoured.
pub const SETS: usize = 1 + FilterSet::MAX_SPEAKERS;

pub struct Player {
    pub convolver: LongConvolver,
    pub delay: usize,
    /// The blocks that the bulk of the sound takes through it. A file need not declare all of that as `delay`.
    pub transit: usize,
    pub speakers: usize,
    /// The favoured loudspeakers.
    directions: Vec<Vec3>,
    /// Delays the bypassed input as much.
    pub dry: Vec<Delay>,
}

impl Player {
    pub fn new(grid: &Grid, channels: usize, filters: &FilterSet) -> Self {
        let (prepared, delay) = filters.prepared(grid);
        Self {
            transit: (prepared.centre / grid.block as f32).round() as usize,
            convolver: LongConvolver::new(prepared),
            delay,
            speakers: filters.filters()[0].len(),
            directions: filters.favoured().iter().map(|(direction, _)| direction.unit()).collect(),
            dry: (0..channels).map(|_| Delay::new(delay)).collect(),
        }
    }

    /// The set that plays a source at this point of the room.
    pub fn set_for(&self, source: Vec3) -> usize {
        let sets = self.directions.iter().map(|direction| direction.dot(source)).zip(1..);
        sets.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, set)| set)
    }

    /// Adds the ears' signals for each set, with a gain, to the loudspeakers.
    pub fn process(&mut self, sets: &[Stereo; SETS], gain: Ramp, speakers: &mut [Stereo]) {
        for (set, ears) in sets.iter().enumerate() {
            // While files change, sources may still be on their way from a set that only the other one has.
            let first = if set <= self.directions.len() { 2 * set } else { 0 };
            for (input, ear) in self.convolver.inputs[first..].iter_mut().zip(ears) {
                gain.add(ear, input);
            }
        }
        self.convolver.process(speakers);
    }
}
