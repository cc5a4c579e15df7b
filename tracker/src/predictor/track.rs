//! An unbroken run of samples, and how far each is to be trusted.

use std::array;

use super::forecast::{Forecast, SETTLE_S};
use super::imm::{Imm, Step};
use super::noise::NoiseEstimator;
use super::sample_clock::{MAX_GAP_S, SampleClock};

/// A tracker that smooths its poses has errors too slow to be seen as noise, which would pass for movement and
/// be magnified. So every tracker is taken to have this much more: 0.5 mm at 30 Hz. Each doubling costs a reach
/// 1 dB with a tracker that has no noise.
const NOISE_FLOOR_M2_S: f64 = 8e-9;
/// The standard deviation that a sample gains for each metre by which it seems to have been held up. Well over 1,
/// it leaves such a sample little weight. Half or twice the value changes less than 0.3 dB.
const HELD_UP_WEIGHT: f64 = 3.0;

// The gate is the sum of all that can part a sample from its forecast. Too narrow a gate takes movement for a jump,
// and forgets the head's speed; too wide a one takes a jump for movement, and overshoots. Halving any one term costs
// at most 0.4 dB.

/// For a tracker whose noise is not Gaussian, or too small to measure.
const JUMP_MARGIN_M: f64 = 0.005;
/// Standard deviations of the noise, whose estimate is itself rough.
const JUMP_DEVIATIONS: f64 = 8.0;
/// The head's travel since the last sample is counted for at least this long, since a packet may be that late.
const JUMP_LEAST_TRAVEL_S: f64 = 0.04;
/// No head starts or stops harder than this. A reach of 20 cm in 0.6 s peaks at 3.2 m/s².
const MAX_ACCELERATION_M_S2: f64 = 15.0;
/// How fast a head may be going until its speed is known. That reach peaks at 0.6 m/s.
const UNKNOWN_SPEED_M_S: f64 = 1.0;
/// As many as a state has numbers.
const SAMPLES_FOR_SPEED: usize = 3;

/// Samples count as having stopped after so many periods of silence, which bridges two lost packets.
const TIMEOUT_PERIODS: f64 = 3.0;
/// A pose that is repeated exactly is no new sample, so a head at rest looks like a stall. Twice this timeout gains
/// a sway 4 dB in stalls, and costs a reach 3 dB by running on past its end.
const SHORTEST_TIMEOUT_S: f64 = 0.06;
/// Under the horizon of a forecast, for the slowest trackers.
const LONGEST_TIMEOUT_S: f64 = 0.25;

/// All that is known after one sample.
#[derive(Clone, Copy, Debug)]
pub(super) struct Track<const N: usize> {
    filters: [Imm; N],
    pub noises: [NoiseEstimator; N],
    clock: SampleClock,
    samples: usize,
    run: f64,
    pub last: [f64; N],
}

impl<const N: usize> Track<N> {
    pub(super) fn starting(time: f64, sample: [f64; N], mut noises: [NoiseEstimator; N]) -> Self {
        for noise in &mut noises {
            noise.interrupt();
        }
        let filters = array::from_fn(|index| Imm::at(sample[index], noises[index].metres.powi(2)));
        Self { filters, noises, clock: SampleClock::starting(time), samples: 1, run: time, last: sample }
    }

    pub(super) fn followed_by(mut self, time: f64, sample: [f64; N]) -> Self {
        if time - self.clock.taken > MAX_GAP_S || self.jumps_to(time, sample) {
            return Self::starting(time, sample, self.noises);
        }
        let before = self.clock.taken;
        self.clock.tick(time);
        let step = Step::new(self.clock.taken - before);
        let floor = NOISE_FLOOR_M2_S / self.clock.period;
        for (index, value) in sample.into_iter().enumerate() {
            let (filter, noise) = (&mut self.filters[index], &mut self.noises[index]);
            noise.observe(self.clock.taken, value);
            // A sample that trails the head by no more than a backlog explains was probably held up.
            let velocity = filter.velocity();
            let trailing = (filter.predicted(&step) - value) * velocity.signum();
            let held_up = trailing.min(velocity.abs() * self.clock.backlog).max(0.0);
            let timing_error = velocity.abs() * self.clock.uncertainty + HELD_UP_WEIGHT * held_up;
            let variance = noise.metres.powi(2) + timing_error.powi(2) + floor;
            filter.update(&step, value, variance);
        }
        Self { samples: self.samples + 1, last: sample, ..self }
    }

    /// Whether no head could have got there: the gate outside which a sample starts a new track.
    fn jumps_to(&self, time: f64, sample: [f64; N]) -> bool {
        let seconds = (time - self.clock.taken).max(self.clock.period);
        let predicted = self.forecast().extrapolated(time);
        let unknown_speed = if self.samples < SAMPLES_FOR_SPEED { UNKNOWN_SPEED_M_S } else { 0.0 };
        (0..N).any(|index| {
            let speed = self.filters[index].velocity().abs();
            let gate = JUMP_MARGIN_M
                + JUMP_DEVIATIONS * self.noises[index].metres
                + speed * (seconds.max(JUMP_LEAST_TRAVEL_S) + self.clock.backlog)
                + unknown_speed * seconds
                + 0.5 * MAX_ACCELERATION_M_S2 * seconds.powi(2);
            (sample[index] - predicted[index]).abs() > gate
        })
    }

    pub(super) fn forecast(&self) -> Forecast<N> {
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
            states: self.filters.each_ref().map(Imm::weighted),
        }
    }
}
