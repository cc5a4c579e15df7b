//! The four paths from the loudspeakers to the ears (Gardner 1997, eq. 3.13), and how far they can be inverted.

use glam::Vec3;

use super::air::Air;
use crate::head::{Hrtf, HrtfTable, Place};
use crate::plumbing::grid::Grid;
use crate::plumbing::maths::{LEAST_POWER, smoothstep};
use crate::plumbing::matrix_gain::peak_power;
use crate::plumbing::simd::*;
use crate::speakers::boost::MOST_SLACK;
use crate::speakers::room::{Crossover, Room};

/// The cosine between the line through the ears and that through the loudspeakers. Cancelling fades out
/// from the second figure to the first, which is from 60° of yaw to 83°: side-on, both loudspeakers
/// sound alike and there is no inverse (section 3.3.3).
const SIDE_ON: [f32; 2] = [0.12, 0.5];
/// The same for the angle between the loudspeakers in radians, for a listener in line with them.
const IN_LINE: [f32; 2] = [0.005, 0.03];
/// The cross terms are regularised half-way where the exact inverse needs this many times the most gain. Up to
/// there, turning the inverse down costs a little level and no separation.
const REGULARISED_FROM: f32 = 1.5;

pub struct Plant {
    /// From each loudspeaker, with what `air` leaves over.
    pub paths: [Hrtf; 2],
    pub places: [Place; 2],
    pub air: Air,
    pub crossover: Crossover,
    pub hrtf_chunks: usize,
    pub hf_power: bool,
    pub has_aligned_treble: bool,
    /// 1 where an inverse exists, falling to 0 for ordinary playback.
    pub invertible: f32,
    /// 0 while facing the loudspeakers, and 1 facing away, when each serves the other ear. It is
    /// in between only while `invertible` is 0.
    pub swap: f32,
    pub most_gain: f32,
}

impl Plant {
    pub fn new(grid: &Grid) -> Self {
        Self {
            paths: [Hrtf::new(grid), Hrtf::new(grid)],
            places: [Place { point: Vec3::X, head_size: 0.0, late_s: 0.0 }; 2],
            air: Air::default(),
            crossover: Crossover::default(),
            hrtf_chunks: 0,
            hf_power: true,
            has_aligned_treble: false,
            invertible: 0.0,
            swap: 0.0,
            most_gain: 1.0,
        }
    }

    pub fn design(&mut self, grid: &Grid, head: &HrtfTable, room: &Room) {
        let flights = [0, 1].map(|speaker| room.flight(grid, head, speaker));
        self.air = Air::new(flights);
        self.places =
            [0, 1].map(|speaker| Place { late_s: -self.air.early_s[speaker], ..flights[speaker].place });
        self.crossover = room.crossover(grid);
        self.hrtf_chunks = room.hrtf_chunks(grid);
        self.hf_power = room.hf_power;
        self.has_aligned_treble = room.has_aligned_treble;
        self.most_gain = room.most_gain();

        let span = self.span();
        let facing = span.y / (span.length() + 1e-3);
        self.invertible = smoothstep(SIDE_ON[0], SIDE_ON[1], facing.abs())
            * smoothstep(IN_LINE[0], IN_LINE[1], span.length())
            * self.air.reach;
        self.swap = smoothstep(0.0, -SIDE_ON[0], facing);

        for ((path, place), speaker) in self.paths.iter_mut().zip(self.places).zip(&*room.speakers) {
            head.look_up(grid, place, self.hrtf_chunks, path);
            head.trims.colour(grid, speaker, self.hrtf_chunks, &mut path.spectra);
        }
    }

    /// The delay in seconds and the gain that undo the air for each loudspeaker, for a sound at this level.
    pub fn undoing_air(&self, level: f32) -> impl Iterator<Item = (f32, f32)> {
        self.air.delays_s.into_iter().zip(self.air.gains.map(|gain| level * gain))
    }

    /// From the right loudspeaker's bearing to the left one's.
    pub fn span(&self) -> Vec3 {
        self.places[0].bearing() - self.places[1].bearing()
    }

    /// The loudspeaker that serves an ear, and so also the ear that a loudspeaker serves.
    pub fn own(&self, ear: usize) -> usize {
        if self.swap > 0.5 { 1 - ear } else { ear }
    }

    /// A chunk of the head transfer matrix as `[ear][loudspeaker]`, with each ear's own loudspeaker on the diagonal.
    #[inline(always)]
    pub fn matrix<S: Simd>(&self, simd: S, chunk: usize) -> [[Cx<S>; 2]; 2] {
        let (first, second) = (&self.paths[self.own(0)].spectra, &self.paths[self.own(1)].spectra);
        [
            [first[0][chunk].load(simd), second[0][chunk].load(simd)],
            [first[1][chunk].load(simd), second[1][chunk].load(simd)],
        ]
    }

    /// The factor on the cross terms that keeps the inverse of `matrix` near `most_gain`.
    ///
    /// Turning the whole inverse down would do that too, but in the bass, where it is the difference between the ears
    /// that needs the gain, centred sounds would go down with it.
    #[inline(always)]
    pub fn crosstalk_gain<S: Simd>(&self, matrix: [[Cx<S>; 2]; 2]) -> Real<S> {
        let [[a, b], [c, d]] = matrix;
        let half_way_power = REGULARISED_FROM.powi(2) * self.most_gain * self.most_gain;
        let slack = (a * d - b * c).power() * half_way_power / (peak_power(matrix) + LEAST_POWER);
        let slack = slack.min(MOST_SLACK);
        let fourth = slack * slack * slack * slack;
        ((fourth + 1.0) * self.most_gain).recip().mul_add(-1.0, 1.0)
    }
}
