//! The pose that the engine gets: the forecast for the moment at which the sound will be heard.

use earbeam_dsp::Pose;
use glam::DVec4;

use crate::clock::AudioClock;
use crate::pose_forecast::PoseForecast;
use crate::predictor::Forecast;

/// The time constant of each of a glide's three one-pole stages. A glide is 99% over in a quarter of a second.
const GLIDE_S: f64 = 0.03;

/// Less than this is let go at once, because the engine rests only when the pose is exactly still.
const AT_REST_M: f64 = 1e-7;
/// Each sample moves the forecast by a step, which is heard as sidebands. So much of a step is held back: about what a
/// webcam's noise causes. The rest is a real change of course, and must not wait.
const MAX_HELD_M: f64 = 0.003;
/// The time constant with which it is let go, as a share of the time between samples: 4% of a step is left when the next
/// comes. Twice as long costs a reach 0.4 dB of separation.
const RELEASE_SHARE: f64 = 0.3;
/// The first keeps a period of 0 out of a division. The second spares a slow tracker, whose steps are real movement.
const SHORTEST_RELEASE_S: f64 = 1e-4;
const LONGEST_RELEASE_S: f64 = 0.012;

/// Seconds from a frame's being asked for to its being heard.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lead {
    /// The engine's lag and the sound's flight.
    pub known_s: f64,
    /// The user's Prediction: the tracker's delay and the sound card's buffer.
    pub prediction_s: f64,
}

/// Reads a forecast on the audio thread.
#[derive(Debug, Default)]
pub(crate) struct Steering {
    clock: Option<AudioClock>,
    /// When the host asked for this block, and the time of its first frame.
    now: f64,
    start: f64,
    block_s: f64,
    /// Stands for the sound card's buffer. Hosts split blocks, but never join them.
    longest_block_s: f64,
    /// When the last pose was asked for, counted from this block's start.
    asked_s: f64,
    position_smoother: StepSmoother<3>,
    rotation_smoother: StepSmoother<4>,
    position: Glide<3>,
    rotation: Glide<4>,
}

impl Steering {
    pub(crate) fn begin_block(&mut self, now: f64, seconds: f64) {
        self.start = self.clock.get_or_insert(AudioClock::starting(now)).begin_block(now, seconds);
        self.asked_s -= self.block_s;
        self.now = now;
        self.block_s = seconds;
        self.longest_block_s = self.longest_block_s.max(seconds);
    }

    /// The pose in which the frame that lies `into_block_s` into this block will be heard.
    pub(crate) fn pose(&mut self, forecast: &PoseForecast, into_block_s: f64, lead: Lead) -> Pose {
        let elapsed = (into_block_s - self.asked_s).max(0.0);
        self.asked_s = into_block_s;
        let heard_at = self.start + into_block_s + lead.known_s;
        // A pose that says how old it is leaves nothing for the user to guess.
        let buffer_s = self.longest_block_s;
        let time = |is_timed: bool| heard_at + if is_timed { buffer_s } else { lead.prediction_s };
        let position = self.position_smoother.target(forecast.position, [0.0; 3], time, self.now, elapsed);
        let rotation =
            self.rotation_smoother.target(forecast.rotation, PoseForecast::FRONT, time, self.now, elapsed);
        // A quaternion and its negative are one rotation, and the glide must take the short way.
        if self.rotation.output.is_some_and(|output| DVec4::from(output).dot(rotation.value.into()) < 0.0) {
            self.rotation.negate();
        }
        PoseForecast::pose(self.position.follow(position, elapsed), self.rotation.follow(rotation, elapsed))
    }
}

struct Target<const N: usize> {
    run: Option<f64>,
    value: [f64; N],
}

/// Smooths the steps from one forecast to the next. What both foresee is not delayed.
#[derive(Debug)]
struct StepSmoother<const N: usize> {
    last: Option<Forecast<N>>,
    held: [f64; N],
}

impl<const N: usize> Default for StepSmoother<N> {
    fn default() -> Self {
        Self { last: None, held: [0.0; N] }
    }
}

impl<const N: usize> StepSmoother<N> {
    /// Where `forecast` has the head at `time`, if it is now `now` and `seconds` after the last call.
    fn target(
        &mut self,
        forecast: Option<Forecast<N>>,
        untracked: [f64; N],
        time: impl Fn(bool) -> f64,
        now: f64,
        seconds: f64,
    ) -> Target<N> {
        let last = std::mem::replace(&mut self.last, forecast);
        let Some(forecast) = forecast else { return Target { run: None, value: untracked } };
        let time = time(forecast.is_timed);
        let mut value = forecast.at(time, now);
        let Some(last) = last.filter(|last| last.run == forecast.run) else {
            self.held = [0.0; N];
            return Target { run: Some(forecast.run), value };
        };
        let release_s = (RELEASE_SHARE * forecast.period).clamp(SHORTEST_RELEASE_S, LONGEST_RELEASE_S);
        let kept = (-seconds / release_s).exp();
        for ((value, held), before) in value.iter_mut().zip(&mut self.held).zip(last.at(time, now)) {
            *held = kept * (*held + before - *value).clamp(-MAX_HELD_M, MAX_HELD_M);
            if held.abs() < AT_REST_M {
                *held = 0.0;
            }
            *value += *held;
        }
        Target { run: Some(forecast.run), value }
    }
}

/// Spreads out the step from one run of samples to the next. Movement within a run is not delayed.
#[derive(Debug)]
struct Glide<const N: usize> {
    run: Option<f64>,
    output: Option<[f64; N]>,
    /// For each coordinate, what is left of the steps after each stage.
    residuals: [[f64; 3]; N],
}

impl<const N: usize> Default for Glide<N> {
    fn default() -> Self {
        Self { run: None, output: None, residuals: [[0.0; 3]; N] }
    }
}

impl<const N: usize> Glide<N> {
    fn follow(&mut self, target: Target<N>, seconds: f64) -> [f64; N] {
        let coefficient = 1.0 - (-seconds / GLIDE_S).exp();
        let mut output = target.value;
        for (index, residuals) in self.residuals.iter_mut().enumerate() {
            if let Some(before) = self.output.filter(|_| target.run != self.run) {
                let step = before[index] - target.value[index] - residuals[2];
                *residuals = residuals.map(|stage| stage + step);
            }
            residuals[0] -= coefficient * residuals[0];
            residuals[1] += coefficient * (residuals[0] - residuals[1]);
            residuals[2] += coefficient * (residuals[1] - residuals[2]);
            if residuals.iter().all(|stage| stage.abs() < AT_REST_M) {
                *residuals = [0.0; 3];
            }
            output[index] += residuals[2];
        }
        self.run = target.run;
        *self.output.insert(output)
    }

    fn negate(&mut self) {
        for value in self.output.iter_mut().flatten().chain(self.residuals.as_flattened_mut()) {
            *value = -*value;
        }
    }
}
