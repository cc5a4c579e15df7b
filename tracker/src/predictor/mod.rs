//! Filters a tracker's samples and says where the head will be.
//!
//! A predictor follows a few coordinates that are sampled together, in metres. It runs on the listener's
//! thread, and hands the audio thread a [`Forecast`] that can be read for any moment. Times are in seconds.

mod imm;
mod noise;
mod sample_clock;

use std::array;

use glam::DVec3;
use imm::{Imm, MODELS, Step};
use noise::NoiseEstimator;
use sample_clock::SampleClock;

/// Samples closer than this are one sample, and the last counts. So yaw, pitch and roll may come in three
/// packets, a burst counts as its newest pose, and no sender can ask for more than 333 steps a second.
const SAME_SAMPLE_S: f64 = 0.003;
/// After a longer silence nothing is known of the head's speed. It spans two lost packets at 10 Hz.
const MAX_GAP_S: f64 = 0.35;
/// How long a forecast takes to return to the last pose, once samples have stopped.
const SETTLE_S: f64 = 0.15;
/// No head starts or stops harder than this.
const MAX_ACCELERATION_M_S2: f64 = 15.0;
/// How fast a head may be going when it is first seen.
const FIRST_SPEED_M_S: f64 = 1.0;
/// A tracker that smooths its poses has errors too slow to be seen as noise, which would pass for movement and
/// be magnified. So every tracker is taken to have this much more: 0.5 mm at 30 Hz.
const NOISE_FLOOR_M2_S: f64 = 8e-9;
/// Nothing is known about a head this far ahead.
const MAX_HORIZON_S: f64 = 0.3;
/// A sample may miss its forecast by this much and by so many standard deviations of the noise, and be no jump.
const JUMP_MARGIN_M: f64 = 0.005;
const JUMP_DEVIATIONS: f64 = 8.0;
/// It may also miss it by the head's travel since the last sample, which is counted for at least this long.
const JUMP_LEAST_TRAVEL_S: f64 = 0.04;
/// With fewer samples than this, the head's speed counts as unknown.
const SAMPLES_FOR_SPEED: usize = 3;
/// The standard deviation that a sample gains for each metre by which it seems to have been held up.
const HELD_UP_WEIGHT: f64 = 3.0;
/// Samples count as having stopped after so many periods of silence, kept within these times.
const TIMEOUT_PERIODS: f64 = 3.0;
const SHORTEST_TIMEOUT_S: f64 = 0.06;
const LONGEST_TIMEOUT_S: f64 = 0.25;

/// Where some coordinates are going.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Forecast<const N: usize> {
    /// When this unbroken run of samples began. A reader glides when it changes.
    pub run: f64,
    /// The last sample, as it came.
    pub last: [f64; N],
    /// Whether the sender said when that was measured, so that its delay is already allowed for.
    pub is_timed: bool,
    /// The time between samples.
    pub period: f64,
    taken: f64,
    /// When the samples count as having stopped.
    overdue: f64,
    states: [[DVec3; MODELS]; N],
}

impl<const N: usize> Forecast<N> {
    /// What the tracker will say at `time`, if it is now `now`.
    pub(crate) fn at(&self, time: f64, now: f64) -> [f64; N] {
        let waited = (now - self.overdue).max(0.0);
        if waited >= SETTLE_S {
            return self.last;
        }
        let held = 0.5 - 0.5 * (std::f64::consts::PI * waited / SETTLE_S).cos();
        let ahead = self.extrapolated(time - waited);
        array::from_fn(|index| ahead[index] + held * (self.last[index] - ahead[index]))
    }

    fn extrapolated(&self, time: f64) -> [f64; N] {
        let horizon = (time - self.taken).clamp(0.0, MAX_HORIZON_S);
        let travel = imm::MOTION_MODELS.each_ref().map(|model| model.transition(horizon).row(0));
        self.states.map(|states| states.iter().zip(travel).map(|(state, travel)| state.dot(travel)).sum())
    }
}

/// All that is known after one sample.
#[derive(Clone, Copy, Debug)]
struct Track<const N: usize> {
    coordinates: [Imm; N],
    noises: [NoiseEstimator; N],
    clock: SampleClock,
    samples: usize,
    run: f64,
    last: [f64; N],
}

impl<const N: usize> Track<N> {
    fn starting(time: f64, sample: [f64; N], mut noises: [NoiseEstimator; N]) -> Self {
        for noise in &mut noises {
            noise.interrupt();
        }
        let coordinates = array::from_fn(|index| Imm::at(sample[index], noises[index].metres.powi(2)));
        Self { coordinates, noises, clock: SampleClock::starting(time), samples: 1, run: time, last: sample }
    }

    fn followed_by(mut self, time: f64, sample: [f64; N]) -> Self {
        if time - self.clock.taken > MAX_GAP_S || self.jumps_to(time, sample) {
            return Self::starting(time, sample, self.noises);
        }
        let before = self.clock.taken;
        self.clock.tick(time);
        let step = Step::new(self.clock.taken - before);
        let floor = NOISE_FLOOR_M2_S / self.clock.period;
        for (index, value) in sample.into_iter().enumerate() {
            let (coordinate, noise) = (&mut self.coordinates[index], &mut self.noises[index]);
            noise.observe(self.clock.taken, value);
            // A sample that trails the head by no more than a backlog explains was probably held up.
            let velocity = coordinate.velocity();
            let trailing = (coordinate.predicted(&step) - value) * velocity.signum();
            let held_up = trailing.min(velocity.abs() * self.clock.backlog).max(0.0);
            let mistimed = velocity.abs() * self.clock.uncertainty + HELD_UP_WEIGHT * held_up;
            let variance = noise.metres.powi(2) + mistimed.powi(2) + floor;
            coordinate.update(&step, value, variance);
        }
        Self { samples: self.samples + 1, last: sample, ..self }
    }

    /// Whether no head could have got there.
    fn jumps_to(&self, time: f64, sample: [f64; N]) -> bool {
        let seconds = (time - self.clock.taken).max(self.clock.period);
        let predicted = self.forecast().extrapolated(time);
        let unknown_speed = if self.samples < SAMPLES_FOR_SPEED { FIRST_SPEED_M_S } else { 0.0 };
        (0..N).any(|index| {
            let speed = self.coordinates[index].velocity().abs();
            let possible = JUMP_MARGIN_M
                + JUMP_DEVIATIONS * self.noises[index].metres
                + speed * (seconds.max(JUMP_LEAST_TRAVEL_S) + self.clock.backlog)
                + unknown_speed * seconds
                + 0.5 * MAX_ACCELERATION_M_S2 * seconds.powi(2);
            (sample[index] - predicted[index]).abs() > possible
        })
    }

    fn forecast(&self) -> Forecast<N> {
        // One sample shows no movement, so its forecast has settled from the start.
        let timeout = if self.samples == 1 {
            -SETTLE_S
        } else {
            (TIMEOUT_PERIODS * self.clock.period).clamp(SHORTEST_TIMEOUT_S, LONGEST_TIMEOUT_S)
        };
        Forecast {
            run: self.run,
            last: self.last,
            is_timed: false,
            period: self.clock.period,
            taken: self.clock.taken,
            overdue: self.clock.taken + timeout,
            states: self.coordinates.each_ref().map(Imm::weighted),
        }
    }
}

/// Follows `N` coordinates.
#[derive(Debug, Default)]
pub(crate) struct Predictor<const N: usize> {
    track: Option<Track<N>>,
    /// The track without its last sample, which may yet be replaced, and when that sample began.
    before: Option<Track<N>>,
    began: f64,
    /// How old the last sample was when it came, if that is known.
    age_s: Option<f64>,
}

impl<const N: usize> Predictor<N> {
    /// Takes a sample that arrived at `time`, and was measured `age_s` before if the sender says so.
    pub(crate) fn observe_aged(&mut self, time: f64, age_s: Option<f64>, sample: [f64; N]) {
        if age_s.is_some() != self.age_s.is_some() {
            self.track = None;
        }
        self.age_s = age_s;
        let measured = time - age_s.unwrap_or(0.0);
        // One that was overtaken on its way is no news.
        if age_s.is_none() || self.track.is_none() || measured >= self.began {
            self.observe(measured, sample);
        }
    }

    /// Takes the last sample again, as a new calibration reads it.
    pub(crate) fn revise(&mut self, now: f64, sample: [f64; N]) {
        self.restart(now - self.age_s.unwrap_or(0.0), sample);
    }

    /// Takes a sample that arrived at `time`.
    pub(crate) fn observe(&mut self, time: f64, sample: [f64; N]) {
        let Some(track) = self.track else { return self.restart(time, sample) };
        // opentrack sends each pose of its camera about eight times. Only the first says where the head was.
        if sample == track.last {
            return;
        }
        if time - self.began >= SAME_SAMPLE_S {
            self.before = Some(track);
            self.began = time;
        }
        self.track = Some(match self.before {
            Some(before) => before.followed_by(time, sample),
            None => Track::starting(time, sample, track.noises),
        });
    }

    /// Takes a sample that does not continue the last ones.
    fn restart(&mut self, time: f64, sample: [f64; N]) {
        let noises = self.track.map_or([NoiseEstimator::UNKNOWN; N], |track| track.noises);
        *self =
            Self { track: Some(Track::starting(time, sample, noises)), before: None, began: time, ..*self };
    }

    pub(crate) fn forecast(&self) -> Option<Forecast<N>> {
        let forecast = self.track.as_ref()?.forecast();
        let overdue = forecast.overdue + self.age_s.unwrap_or(0.0);
        Some(Forecast { is_timed: self.age_s.is_some(), overdue, ..forecast })
    }
}
