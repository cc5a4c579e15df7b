//! All that a canceller is designed for.

use std::f32::consts::SQRT_2;

use super::layout::Loudspeakers;
use crate::head::{HrtfTable, Place};
use crate::plumbing::grid::Grid;
use crate::plumbing::maths::{from_db, smoothstep};
use crate::plumbing::simd::*;
use crate::scene::Listener;
use crate::{SPEED_OF_SOUND_M_S, Settings};

/// The most that a loudspeaker is played early, so that all reach the head together. It comes out of the
/// modelling delay.
pub const MOST_ADVANCE_S: f32 = 0.001;
/// No one's ear is closer to a loudspeaker's cone.
const CLOSEST_M: f32 = 0.1;
/// No head is measured above this.
const HIGHEST_HZ: f32 = 22_000.0;
/// Cancellation ends by this share of the rate, so that the bin at half the rate, which has no phase, stays out of it.
const HIGHEST_SHARE: f32 = 0.49;
/// Where those two cut the crossover's half octave short, it keeps this ratio of frequencies. A steeper edge would ring.
const NARROWEST_TRANSITION: f32 = 1.1;
/// A filter's gain between the bins that it is designed on is usually within this factor, 0.3 dB, of that on them.
const HEADROOM: f32 = 0.966;

/// The listener among the loudspeakers, and how far to cancel. A canceller is designed anew when it changes.
#[derive(Clone, Copy, PartialEq)]
pub struct Room {
    pub listener: Listener,
    pub speakers: Loudspeakers,
    /// The ears get the level of a loudspeaker at this distance.
    reference_m: f32,
    crossover_hz: f32,
    max_boost_db: f32,
    /// Whether the treble is panned by its power, or else by Gardner's eq. 3.60.
    pub hf_power: bool,
    /// Whether the two ears' signals are in phase in the treble, so that the power model can mix them.
    pub has_aligned_treble: bool,
    keeps_centre: bool,
}

/// The way from one loudspeaker to the head.
#[derive(Clone, Copy)]
pub struct Flight {
    pub place: Place,
    /// Its time, with the loudspeaker's fixed delay.
    pub seconds: f32,
    /// What makes up for its length.
    pub gain: f32,
}

impl Room {
    pub fn of(settings: &Settings, speakers: Loudspeakers, hf_power: bool, has_aligned_treble: bool) -> Self {
        Self {
            listener: Listener::of(settings),
            speakers,
            reference_m: settings.speaker_distance,
            crossover_hz: settings.crossover,
            max_boost_db: settings.max_boost,
            hf_power,
            has_aligned_treble,
            keeps_centre: settings.keep_centre > 0.0,
        }
    }

    /// The air's delay and gain (Gardner 1997, eq. 3.46 and 3.51), with the loudspeaker's own if they were measured.
    pub fn flight(&self, grid: &Grid, head: &HrtfTable, speaker: usize) -> Flight {
        let place = self.listener.sees(self.speakers[speaker].point().into());
        let metres = place.point.length();
        let delay_s = self.speakers.delay(speaker, grid.rate) as f32 / grid.rate;
        let (late_s, loudness) = head.trims.delay_and_gain(&self.speakers[speaker]);
        Flight {
            place,
            seconds: metres / SPEED_OF_SOUND_M_S + delay_s + late_s,
            gain: metres.max(CLOSEST_M) / self.reference_m / loudness,
        }
    }

    pub fn crossover(&self, grid: &Grid) -> Crossover {
        let gone_hz = (SQRT_2 * self.crossover_hz).min(HIGHEST_HZ).min(HIGHEST_SHARE * grid.rate);
        let chunks = ((gone_hz / grid.bin_hz) as usize + 1) / LANES + 1;
        Crossover { whole_hz: self.crossover_hz.min(gone_hz / NARROWEST_TRANSITION), gone_hz, chunks }
    }

    /// The chunks of an HRTF that a design needs. The treble's are needed without the power model, and to hear the centre.
    pub fn hrtf_chunks(&self, grid: &Grid) -> usize {
        if self.hf_power && !self.keeps_centre { self.crossover(grid).chunks } else { grid.chunks() }
    }

    /// The loudspeakers that plain stereo plays on: those of the two lowest channels.
    pub fn stereo_pair(&self) -> impl Iterator<Item = usize> {
        let is_low = |&index: &usize| {
            self.speakers.iter().filter(|other| other.channel < self.speakers[index].channel).count() < 2
        };
        (0..self.speakers.len()).filter(is_low)
    }

    /// The most gain for binaural input.
    pub fn ceiling(&self) -> f32 {
        from_db(self.max_boost_db)
    }

    /// The most that is designed for, which is a little less.
    pub fn most_gain(&self) -> f32 {
        (self.ceiling() * HEADROOM).max(1.0)
    }
}

/// The band in which crosstalk is cancelled.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Crossover {
    /// Cancellation is whole below this.
    pub whole_hz: f32,
    /// It is gone above this.
    pub gone_hz: f32,
    /// The chunks that hold the band.
    pub chunks: usize,
}

impl Crossover {
    pub fn at(self, hz: f32) -> f32 {
        smoothstep(self.gone_hz, self.whole_hz, hz)
    }

    /// A chunk of the zero-phase low-pass filter, H_LP in the thesis.
    #[inline(always)]
    pub fn chunk<S: Simd>(self, simd: S, grid: &Grid, chunk: usize) -> Real<S> {
        let hz = grid.hz(simd, chunk);
        let share = ((hz - self.gone_hz) * (self.whole_hz - self.gone_hz).recip()).max(0.0).min(1.0);
        share * share * share.mul_add(-2.0, 3.0)
    }
}
