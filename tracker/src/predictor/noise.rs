//! How much a tracker trembles, learnt from its own samples.

/// A webcam's, in metres. It holds until the tracker has shown better.
const ASSUMED_M: f64 = 1e-3;
const LEAST_M: f64 = 1e-5;
const MOST_M: f64 = 1e-2;
/// The share by which a sample moves the estimate is `STEP_SCALE / (samples + STEP_OFFSET)`: large at first, and
/// never under `LEAST_STEP`.
const STEP_SCALE: f64 = 3.0;
const STEP_OFFSET: f64 = 10.0;
const LEAST_STEP: f64 = 0.025;
/// The median of the magnitude of a standard normal variable.
const MEDIAN: f64 = 0.6745;

/// The noise of one coordinate.
#[derive(Clone, Copy, Debug)]
pub(super) struct NoiseEstimator {
    /// The last times and values, oldest first.
    recent: [(f64, f64); 5],
    in_a_row: usize,
    seen: f64,
    /// The standard deviation.
    pub metres: f64,
}

impl NoiseEstimator {
    pub(super) const UNKNOWN: Self =
        Self { recent: [(0.0, 0.0); 5], in_a_row: 0, seen: 0.0, metres: ASSUMED_M };

    /// The next sample has nothing to do with the last ones, but comes from the same tracker.
    pub(super) fn interrupt(&mut self) {
        self.in_a_row = 0;
    }

    /// A head is smooth and noise is not, so a fourth divided difference leaves only the noise. Following
    /// its median keeps a sudden movement from counting.
    pub(super) fn observe(&mut self, time: f64, value: f64) {
        self.recent.rotate_left(1);
        self.recent[4] = (time, value);
        self.in_a_row += 1;
        if self.in_a_row < self.recent.len() {
            return;
        }
        let (difference, noise_gain) = self.divided_difference();
        self.seen += 1.0;
        let step = (STEP_SCALE / (self.seen + STEP_OFFSET)).max(LEAST_STEP);
        let is_above_median = difference.abs() > MEDIAN * self.metres * noise_gain;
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
