//! The paths from an array to the ears, and their least-norm inverse.

use glam::Vec3;

use crate::head::{Hrtf, HrtfTable, Place};
use crate::plumbing::grid::Grid;
use crate::plumbing::maths::{LEAST_POWER, smoothstep};
use crate::plumbing::matrix_gain::Gram;
use crate::plumbing::simd::*;
use crate::speakers::boost::MOST_SLACK;
use crate::speakers::room::{Crossover, Flight, MOST_ADVANCE_S, Room};

/// The most that a near loudspeaker is delayed within its filter. That leaves the filter 8 ms to ring in, and
/// lets a listener come 85 cm from the middle of a ring.
const MOST_DELAY_S: f32 = 0.004;
/// One that is still early by this much takes no more part in cancelling.
const LEFT_OVER_S: f32 = 0.001;
/// β where the plant has no inverse, over the inverse square of the most gain. A quarter would just hold that gain.
const MOST_BETA: f32 = 0.3;
/// β is halved where the smaller eigenvalue, on the same scale, is this. The exact inverse then needs 1 dB too much.
const HALF_BETA_AT: f32 = 0.8;

pub struct Speaker {
    /// From the centre seat.
    pub direction: Vec3,
    /// From the head, in its own frame.
    pub bearing: Vec3,
    /// With what `delay_s` leaves over.
    pub hrtf: Hrtf,
    /// For each chunk of the cancelled band: from what each ear misses to this loudspeaker, times the crossover.
    pub inverse: Vec<[Bins; 2]>,
    /// What undoes the air.
    delay_s: f32,
    pub gain: f32,
    pub early_s: f32,
    /// Its part in cancelling. One that needs less gain does more, so that the power that is played is least.
    weight: f32,
}

pub struct Plant {
    all: Vec<Speaker>,
    count: usize,
    /// 1 / (1 - the interaural coherence): what the inverse gains where both ears hear alike, as in the bass.
    pub coherence_gain: Vec<Reals>,
    pub crossover: Crossover,
    pub hrtf_chunks: usize,
    pub hf_power: bool,
    pub most_gain: f32,
}

impl Plant {
    pub fn new(grid: &Grid, most_speakers: usize) -> Self {
        let speaker = |_| Speaker {
            direction: Vec3::X,
            bearing: Vec3::X,
            hrtf: Hrtf::new(grid),
            inverse: vec![Default::default(); grid.chunks()],
            delay_s: 0.0,
            gain: 1.0,
            early_s: 0.0,
            weight: 1.0,
        };
        let all = (0..most_speakers).map(speaker).collect();
        Self {
            all,
            count: 0,
            coherence_gain: vec![Reals::default(); grid.chunks()],
            crossover: Crossover::default(),
            hrtf_chunks: 0,
            hf_power: true,
            most_gain: 1.0,
        }
    }

    pub fn speakers(&self) -> &[Speaker] {
        &self.all[..self.count]
    }

    /// The delay in seconds and the gain that undo the air for each loudspeaker, for a sound at this level.
    pub fn undoing_air(&self, level: f32) -> impl Iterator<Item = (f32, f32)> {
        self.speakers().iter().map(move |speaker| (speaker.delay_s, level * speaker.gain))
    }

    pub fn design(&mut self, grid: &Grid, head: &HrtfTable, room: &Room) {
        self.count = room.speakers.len().min(self.all.len());
        self.crossover = room.crossover(grid);
        self.hrtf_chunks = room.hrtf_chunks(grid);
        self.hf_power = room.hf_power;
        self.most_gain = room.most_gain();

        let mut flights = [None::<Flight>; crate::Loudspeakers::MOST];
        for (index, flight) in flights[..self.count].iter_mut().enumerate() {
            *flight = Some(room.flight(grid, head, index));
        }
        // All arrive after their mean time of flight, which in a ring hardly changes as the listener moves.
        let times_s = || flights.iter().flatten().map(|flight| flight.seconds);
        let mean_s = times_s().sum::<f32>() / self.count as f32;
        let arrival_s = times_s().map(|seconds| seconds - MOST_ADVANCE_S).fold(mean_s, f32::max);

        for ((speaker, flight), placed) in
            self.all.iter_mut().zip(flights.iter().flatten()).zip(&*room.speakers)
        {
            let wanted_s = arrival_s - flight.seconds;
            speaker.direction = placed.direction.unit();
            speaker.bearing = flight.place.bearing();
            speaker.gain = flight.gain;
            speaker.delay_s = wanted_s.min(MOST_DELAY_S);
            speaker.early_s = (wanted_s - MOST_DELAY_S).clamp(0.0, LEFT_OVER_S);
            speaker.weight = smoothstep(LEFT_OVER_S, 0.0, speaker.early_s) / flight.gain.powi(2);
            head.look_up(
                grid,
                Place { late_s: -speaker.early_s, ..flight.place },
                self.hrtf_chunks,
                &mut speaker.hrtf,
            );
            head.trims.colour(grid, placed, self.hrtf_chunks, &mut speaker.hrtf.spectra);
        }
        dispatch!(grid.level, simd => self.invert(simd, grid));
    }

    #[inline(always)]
    fn invert<S: Simd>(&mut self, simd: S, grid: &Grid) {
        let speakers = &mut self.all[..self.count];
        for chunk in 0..self.crossover.chunks {
            let mut gram = Gram::zero(simd);
            for speaker in &*speakers {
                let ([left, right], root) = (speaker.hrtf.chunk(simd, chunk), speaker.weight.sqrt());
                gram.add([left.scale(root), right.scale(root)]);
            }
            // β acts only where the gain would pass the limit, and has no corner that would ring.
            let slack = (gram.lesser() * (self.most_gain.powi(2) / HALF_BETA_AT)).min(MOST_SLACK);
            let beta =
                (slack * slack).mul_add(slack * slack, 1.0).recip() * (MOST_BETA / self.most_gain.powi(2));
            let [at_left, at_right] = [gram.powers[0] + beta, gram.powers[1] + beta];
            let determinant = (at_left * at_right - gram.cross.power()).max(LEAST_POWER);
            let scale = self.crossover.chunk(simd, grid, chunk) / determinant;
            self.coherence_gain[chunk] = Reals((at_left * at_right / determinant).max(1.0).to_array());
            for speaker in &mut *speakers {
                let [left, right] = speaker.hrtf.chunk(simd, chunk);
                let for_left = left.scale(at_right) - right * gram.cross;
                let for_right = right.scale(at_left) - left * gram.cross.conj();
                let scale = scale * speaker.weight;
                speaker.inverse[chunk] =
                    [for_left.conj().scale(scale).stored(), for_right.conj().scale(scale).stored()];
            }
        }
    }
}
