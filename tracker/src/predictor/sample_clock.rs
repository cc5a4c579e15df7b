//! When a pose was taken, judged from when it arrived.
//!
//! A camera samples evenly, but its poses arrive unevenly. At 0.5 m/s, 5 ms of that is 2.5 mm: more than
//! the camera's own noise.

/// After a longer silence nothing is known of the head's speed. It spans two lost packets at 10 Hz.
pub(super) const MAX_GAP_S: f64 = 0.35;
/// Enough intervals for a median that a few lost packets do not move.
const INTERVALS: usize = 15;
/// Fewer intervals than this give no period to judge lateness by.
const LEAST_INTERVALS: usize = 5;
/// A sample that is later than this is the next one, after a lost packet. It must be under 1: at 1.6, a webcam
/// that loses a fifth of its packets costs a sway 4 dB.
const MAX_LATE_PERIODS: f64 = 0.8;
/// How much of a sample's lateness is put down to its journey. The rest may be real: a script that sleeps
/// between poses samples as unevenly as it sends.
const DELAY_SHARE: f64 = 0.6;
/// Each sample counts as taken at least this many periods after the last, so that time always goes forward.
/// Twice as much is slower to catch up after a stall, and costs a webcam 0.6 dB.
const LEAST_STEP_PERIODS: f64 = 0.25;
/// An interval that is within this share of the period is a usual one. It must take in jitter, and leave out a burst.
const USUAL_TOLERANCE: f64 = 0.3;

/// Recovers a tracker's sampling clock from its packets. Times are in seconds.
#[derive(Clone, Copy, Debug)]
pub(super) struct SampleClock {
    intervals: [f64; INTERVALS],
    count: usize,
    arrived: f64,
    /// When the last sample was probably taken.
    pub taken: f64,
    /// The usual time between samples.
    pub period: f64,
    /// By how much `taken` may be wrong.
    pub uncertainty: f64,
    /// How much older than `taken` the sample is, if the packets that seemed lost were only held up.
    pub backlog: f64,
}

impl SampleClock {
    pub(super) fn starting(arrived: f64) -> Self {
        Self {
            intervals: [0.0; INTERVALS],
            count: 0,
            arrived,
            taken: arrived,
            period: 0.0,
            uncertainty: 0.0,
            backlog: 0.0,
        }
    }

    pub(super) fn tick(&mut self, arrived: f64) {
        let interval = arrived - self.arrived;
        self.intervals[self.count % INTERVALS] = interval;
        self.count += 1;
        self.arrived = arrived;
        self.period = self.usual_interval();

        let periods = ((arrived - self.taken) / self.period - MAX_LATE_PERIODS).ceil().max(1.0);
        let expected = self.taken + periods * self.period;
        let lateness = if self.count < LEAST_INTERVALS { 0.0 } else { arrived - expected };
        // Anything can delay a packet and nothing can hasten one, so an early one is believed.
        let delay = DELAY_SHARE * lateness.max(0.0);
        self.taken = (arrived - delay).max(self.taken + LEAST_STEP_PERIODS * self.period);
        self.uncertainty = (1.0 - DELAY_SHARE) * lateness.abs();

        // A backlog is worked off in a burst of packets. Once they keep their usual distance, there is none.
        let is_usual = (interval / self.period - 1.0).abs() < USUAL_TOLERANCE;
        self.backlog =
            if is_usual { 0.0 } else { (self.backlog + interval - self.period).clamp(0.0, MAX_GAP_S) };
    }

    /// The mean interval, with one that spans lost packets counted as several.
    fn usual_interval(&self) -> f64 {
        let mut intervals = self.intervals;
        let intervals = &mut intervals[..self.count.min(INTERVALS)];
        intervals.sort_unstable_by(f64::total_cmp);
        let median = intervals[(intervals.len() - 1) / 2];
        let periods: f64 = intervals.iter().map(|interval| (interval / median).round()).sum();
        intervals.iter().sum::<f64>() / periods
    }
}
