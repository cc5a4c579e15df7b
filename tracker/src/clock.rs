//! The time of day of each frame of audio, in the seconds that packets are stamped with.

use std::sync::LazyLock;
use std::time::{Instant, SystemTime};

/// A host that is later than this has paused, and one that is earlier is rendering offline.
const MAX_ERROR_S: f64 = 0.25;
/// The earliest call is remembered for one to two of these, so a dropout is forgotten within half a second.
const WINDOW_S: f64 = 0.25;
/// Less time between two calls may be the plugin's own work on a few frames.
const PAUSE_S: f64 = 0.000_3;
/// A call opens a burst if this share of the last block's length has passed since the last call,
const PAUSE_SHARE: f64 = 0.7;
/// or if this share of the audio since the last burst has passed on the clock.
const KEPT_UP_SHARE: f64 = 0.9;
/// The time constant with which the offset follows the earliest call.
const SLEW_S: f64 = 0.1;

/// Seconds on a steady clock. Only the first call, which `Follower::new` makes, can wait.
pub(crate) fn now() -> f64 {
    static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
    ORIGIN.elapsed().as_secs_f64()
}

/// What takes a time from [`now`] to the wall clock, which is the only one that processes have in common. It
/// may be set at any moment, so a time is on it only while it passes from one process to another.
pub(crate) fn wall_offset_s() -> f64 {
    let reading = || {
        let before = now();
        let wall = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64();
        (now() - before, wall - before)
    };
    // The thread may be interrupted between the two clocks, but hardly twice in a row.
    let ((first_took, first), (second_took, second)) = (reading(), reading());
    if first_took < second_took { first } else { second }
}

/// Sound leaves the sound card evenly, however unevenly the host asks for it: late, or for several blocks
/// in a burst. So a frame's time is its count plus an offset. The offset is that of the calls which open a
/// burst, and of those the earliest, since a call can only be delayed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AudioClock {
    offset: f64,
    /// The seconds of audio so far, and those of the last block.
    played: f64,
    block: f64,
    called: f64,
    /// The time and `played` at the last call that opened a burst.
    opened: (f64, f64),
    /// The least offsets in this window and in the one before.
    earliest: [f64; 2],
    window_began: f64,
}

impl AudioClock {
    pub(crate) fn starting(now: f64) -> Self {
        Self {
            offset: now,
            played: 0.0,
            block: 0.0,
            called: now,
            opened: (now, 0.0),
            earliest: [now; 2],
            window_began: now,
        }
    }

    /// The time of the first frame of a block of `seconds`, which the host asks for `now`.
    pub(crate) fn begin_block(&mut self, now: f64, seconds: f64) -> f64 {
        let error = now - self.played - self.offset;
        if error > MAX_ERROR_S {
            *self = Self::starting(now);
        } else if error < -MAX_ERROR_S {
            *self = Self { offset: now + MAX_ERROR_S, earliest: [f64::INFINITY; 2], ..Self::starting(now) };
        }
        if now - self.window_began > WINDOW_S {
            self.earliest = [f64::INFINITY, self.earliest[0]];
            self.window_began = now;
        }
        if self.opens_burst(now) {
            self.opened = (now, self.played);
            self.earliest[0] = self.earliest[0].min(now - self.played);
        }
        let earliest = self.earliest[0].min(self.earliest[1]);
        if earliest.is_finite() {
            self.offset += (earliest - self.offset) * (self.block / SLEW_S).min(1.0);
        }
        let start = self.offset + self.played;
        self.played += seconds;
        self.block = seconds;
        self.called = now;
        start
    }

    /// Within a burst the audio outruns the clock. So a call opens one if the clock has kept up since the last
    /// call, or since the last burst.
    fn opens_burst(&self, now: f64) -> bool {
        let has_paused = now - self.called > PAUSE_S.max(PAUSE_SHARE * self.block);
        let (opened_at, played_then) = self.opened;
        let has_kept_up =
            self.played > played_then && now - opened_at >= KEPT_UP_SHARE * (self.played - played_then);
        has_paused || has_kept_up
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::Random;

    /// The worst error in ms during the fifth second, for a sound card that wants `blocks` at a time, is 0.01%
    /// slow, and whose callback is `delay` late.
    fn worst_error_ms(blocks: &[usize], mut delay: impl FnMut(f64) -> f64) -> f64 {
        let (mut clock, mut due, mut now, mut worst) = (AudioClock::starting(0.0), 0.0, 0.0_f64, 0.0_f64);
        while due < 5.0 {
            now = now.max(due + delay(due));
            for &frames in blocks {
                let seconds = frames as f64 / 48_000.0;
                let error = clock.begin_block(now, seconds) - due;
                worst = if due > 4.0 { worst.max(error.abs()) } else { 0.0 };
                now += 0.3 * seconds;
                due += 1.0001 * seconds;
            }
        }
        1e3 * worst
    }

    #[test]
    fn frames_are_on_time_for_large_blocks_bursts_and_blocks_split_by_automation() {
        for blocks in [&[128][..], &[2_048], &[128; 16], &[1, 700, 1, 1, 321]] {
            let mut random = Random(1);
            let error = worst_error_ms(blocks, |_| 0.002 * random.exponential());
            assert!(error < 1.5, "{blocks:?}: {error} ms");
        }
    }

    #[test]
    fn a_stall_that_is_caught_up_moves_nothing() {
        let error = worst_error_ms(&[128], |due| if (4.3..4.305).contains(&due) { 0.03 } else { 0.0 });
        assert!(error < 1.0, "{error} ms");
    }

    #[test]
    fn it_recovers_from_a_dropout_a_pause_and_an_offline_render() {
        for shift in [0.04, 30.0, -30.0] {
            let (mut clock, mut now) = (AudioClock::starting(0.0), 0.0_f64);
            if shift < 0.0 {
                for _ in 0..3_000 {
                    assert!(clock.begin_block(0.0, 0.01) < 0.26);
                }
            }
            let mut error = 0.0;
            for block in 0..160 {
                now += if block == 10 { f64::max(shift, 0.01) } else { 0.01 };
                error = clock.begin_block(now, 0.01) - now;
            }
            assert!(error.abs() < 1e-3, "{shift}: {error}");
        }
    }
}
