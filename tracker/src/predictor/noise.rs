//! A tracker's measurement noise, estimated from its own samples.

/// A webcam's, in metres. It holds until the tracker has shown better.
const ASSUMED_M: f64 = 1e-3;
/// The estimate moves by factors, so it must stay within reach: these are 0.01 and 10 times a webcam's.
const LEAST_M: f64 = 1e-5;
const MOST_M: f64 = 1e-2;
/// A sample moves the estimate's logarithm by `STEP_SCALE / (samples + STEP_OFFSET)`, as in a Robbins-Monro search
/// for a median. The first 12 steps add up to a factor of 10.
const STEP_SCALE: f64 = 3.0;
const STEP_OFFSET: f64 = 10.0;
/// The step stops shrinking here, so that a change in the noise is followed: by a factor of 2 in 28 samples. Twice
/// the step makes the estimate wander, and costs a still head 1.5 dB with 3 mm of noise.
const LEAST_STEP: f64 = 0.025;
/// The samples of a fourth difference, which is blind to a head's position, speed, acceleration and jerk.
const WINDOW: usize = 5;
/// The median of the magnitude of a standard normal variable.
const MEDIAN_DEVIATIONS: f64 = 0.6745;

/// The noise of one coordinate.
#[derive(Clone, Copy, Debug)]
pub(super) struct NoiseEstimator {
    /// The last times and values, oldest first.
    recent: [(f64, f64); WINDOW],
    in_a_row: usize,
    /// The differences that have moved the estimate.
    seen: f64,
    /// The standard deviation.
    pub metres: f64,
}

impl NoiseEstimator {
    pub(super) const UNKNOWN: Self =
        Self { recent: [(0.0, 0.0); WINDOW], in_a_row: 0, seen: 0.0, metres: ASSUMED_M };

    /// The next sample has nothing to do with the last ones, but comes from the same tracker.
    pub(super) fn interrupt(&mut self) {
        self.in_a_row = 0;
    }

    /// A head is smooth and noise is not, so a fourth divided difference leaves only the noise. Following
    /// its median keeps a sudden movement from counting.
    pub(super) fn observe(&mut self, time: f64, value: f64) {
        self.recent.rotate_left(1);
        self.recent[WINDOW - 1] = (time, value);
        self.in_a_row += 1;
        if self.in_a_row < WINDOW {
            return;
        }
        let (difference, noise_gain) = self.divided_difference();
        self.seen += 1.0;
        let step = (STEP_SCALE / (self.seen + STEP_OFFSET)).max(LEAST_STEP);
        let is_above_median = difference.abs() > MEDIAN_DEVIATIONS * self.metres * noise_gain;
        let log_change = if is_above_median { step } else { -step };
        self.metres = (self.metres * log_change.exp()).clamp(LEAST_M, MOST_M);
    }

    /// That of the recent values, and the factor by which it scales white noise.
    fn divided_difference(&self) -> (f64, f64) {
        let (mut difference, mut power_gain): (f64, f64) = (0.0, 0.0);
        for (index, (time, value)) in self.recent.into_iter().enumerate() {
            let others = self.recent.iter().enumerate().filter(|(other, _)| *other != index);
            let weight = others.map(|(_, (other, _))| time - other).product::<f64>().recip();
            difference += weight * value;
            power_gain += weight * weight;
        }
        (difference, power_gain.sqrt())
    }
}
