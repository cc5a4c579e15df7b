//! The filters' states, to be extrapolated on the audio thread.

use std::array;

use glam::DVec3;

use super::imm::{self, MODELS};

/// How long a forecast takes to return to the last pose, once samples have stopped. Half of it costs a sway 2 dB
/// in stalls; twice it costs a reach 0.5 dB, by holding the overshoot for longer.
pub(super) const SETTLE_S: f64 = 0.15;
/// Nothing is known about a head this far ahead. It spans a webcam's delay, the engine's lag and a few lost packets.
const MAX_HORIZON_S: f64 = 0.3;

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
    /// When the last sample was probably taken.
    pub(super) taken: f64,
    /// When the samples count as having stopped.
    pub(super) overdue: f64,
    /// For each coordinate and motion model, the state times its probability.
    pub(super) states: [[DVec3; MODELS]; N],
}

impl<const N: usize> Forecast<N> {
    /// What the tracker will say at `time`, if it is now `now`.
    pub(crate) fn at(&self, time: f64, now: f64) -> [f64; N] {
        let waited = (now - self.overdue).max(0.0);
        if waited >= SETTLE_S {
            return self.last;
        }
        // A raised cosine, from the extrapolation to the last sample.
        let held = 0.5 - 0.5 * (std::f64::consts::PI * waited / SETTLE_S).cos();
        let ahead = self.extrapolated(time - waited);
        array::from_fn(|index| ahead[index] + held * (self.last[index] - ahead[index]))
    }

    pub(super) fn extrapolated(&self, time: f64) -> [f64; N] {
        let horizon = (time - self.taken).clamp(0.0, MAX_HORIZON_S);
        let travel = imm::MOTION_MODELS.each_ref().map(|model| model.transition(horizon).row(0));
        self.states.map(|states| states.iter().zip(travel).map(|(state, travel)| state.dot(travel)).sum())
    }
}
