//! Tells playing in earnest from a host's scan of its plugins, which is short and far outruns the clock.

/// Sound must keep time with the clock for this long.
const WINDOW_S: f64 = 2.0;
/// Seconds of sound in a second of the clock. It leaves room for large blocks and for a dropout.
const IN_TIME: std::ops::Range<f64> = 0.8..1.25;

#[derive(Debug, Default)]
pub(crate) struct RealTimeCheck {
    began: Option<f64>,
    played_s: f64,
}

impl RealTimeCheck {
    /// Counts a block that is asked for `now`, and tells whether it ends a stretch that kept time.
    pub(crate) fn has_kept_time(&mut self, now: f64, block_s: f64) -> bool {
        let passed_s = now - *self.began.get_or_insert(now);
        if passed_s < WINDOW_S {
            self.played_s += block_s;
            return false;
        }
        let pace = self.played_s / passed_s;
        *self = Self { began: Some(now), played_s: block_s };
        IN_TIME.contains(&pace)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_two_seconds_of_sound_that_take_two_seconds_are_live() {
        let first_live = |blocks_a_second: f64| {
            let mut check = RealTimeCheck::default();
            (0..10_000).position(|block| check.has_kept_time(f64::from(block) / blocks_a_second, 0.01))
        };
        assert_eq!([100.0, 1_000.0, 10.0].map(first_live), [Some(200), None, None]);
    }
}
