//! Recognises a bounce that the host does not announce, by a transport that far outruns the clock.

use std::time::Instant;

/// Sound counts as ahead only beyond this many seconds of it to each second of the clock.
const FAST: f64 = 1.5;
/// A transport this far ahead is bouncing. Hosts that render ahead in bursts stay below it: REAPER's
/// anticipative FX take 0.2 s unless the user asks for more.
const BOUNCE_LEAD_S: f64 = 0.3;
/// The most lead that is counted. A bounce outlasts a stall of the disk of 0.6 s, and a mistake is over after
/// 2 s of playing in time.
const MOST_LEAD_S: f64 = 1.0;
/// A transport that runs from a reset on is taken for a bounce, so that the very first sample of one is for
/// the seat. Playing in time works this lead off in 0.1 s.
const FIRST_LEAD_S: f64 = 0.05;
/// A transport that is this near to where the clock would have it has merely played on.
const IN_TIME_S: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
struct Block {
    asked: Instant,
    length_s: f64,
    playing_at_s: Option<f64>,
}

/// How the transport keeps pace with the clock.
#[derive(Debug, Default)]
pub(super) struct Pace {
    last: Option<Block>,
    was_reset: bool,
    lead_s: f64,
    is_bouncing: bool,
}

impl Pace {
    pub(super) fn reset(&mut self) {
        self.was_reset = true;
    }

    /// Counts a block that is asked for `now`, and tells whether it belongs to a bounce.
    pub(super) fn is_bouncing(&mut self, now: Instant, length_s: f64, playing_at_s: Option<f64>) -> bool {
        let last = self.last.replace(Block { asked: now, length_s, playing_at_s });
        let mut starts_afresh = std::mem::take(&mut self.was_reset) || last.is_none();
        let Some(at_s) = playing_at_s else {
            self.lead_s = 0.0;
            self.is_bouncing = false;
            return false;
        };
        if let Some(last) = last {
            let passed_s = now.saturating_duration_since(last.asked).as_secs_f64();
            self.lead_s = (self.lead_s + last.length_s - FAST * passed_s).clamp(0.0, MOST_LEAD_S);
            // Some hosts let a plugin sleep through silence, and reset it when they wake it.
            starts_afresh &=
                last.playing_at_s.is_none_or(|then_s| (then_s + passed_s - at_s).abs() > IN_TIME_S);
        }
        if starts_afresh {
            self.lead_s = FIRST_LEAD_S;
            self.is_bouncing = true;
        }
        self.is_bouncing = self.lead_s > if self.is_bouncing { 0.0 } else { BOUNCE_LEAD_S };
        self.is_bouncing
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    const BLOCK_S: f64 = 0.01;

    /// Whether each of 300 blocks is taken for a bounce, if block N is asked for at `asked_s(N)`.
    fn judged(stopped_blocks: usize, asked_s: impl Fn(f64) -> f64) -> Vec<bool> {
        let (mut pace, start) = (Pace::default(), Instant::now());
        let judge = |block: usize| {
            let now = start + Duration::from_secs_f64(asked_s(block as f64));
            pace.is_bouncing(now, BLOCK_S, (block >= stopped_blocks).then_some(block as f64 * BLOCK_S))
        };
        (0..300).map(judge).collect()
    }

    #[test]
    fn a_bounce_from_a_reset_is_known_from_its_first_block_and_outlasts_a_stall() {
        assert!(judged(0, |block| block * BLOCK_S / 2.0).iter().all(|&is_bouncing| is_bouncing));
        let stalling = |block: f64| block * BLOCK_S / 20.0 + if block > 200.0 { 0.5 } else { 0.0 };
        assert!(judged(0, stalling).iter().all(|&is_bouncing| is_bouncing));
    }

    #[test]
    fn a_bounce_with_no_reset_is_known_after_a_third_of_a_second_of_sound() {
        let first = judged(10, |block| block * BLOCK_S / 20.0).iter().position(|&is_bouncing| is_bouncing);
        assert_eq!(first, Some(10 + 32));
    }

    #[test]
    fn playing_in_time_or_in_bursts_of_a_fifth_of_a_second_is_no_bounce() {
        assert!(!judged(0, |block| block * BLOCK_S)[11..].contains(&true));
        let bursts = |block: f64| (block / 20.0).floor() * 20.0 * BLOCK_S;
        assert!(!judged(5, bursts).contains(&true));
        assert!(!judged(0, bursts)[20..].contains(&true));
    }

    #[test]
    fn a_plugin_that_is_woken_in_the_middle_of_a_song_follows_the_head_at_once() {
        let (mut pace, start) = (Pace::default(), Instant::now());
        let mut judge = |seconds, at_s, is_reset| {
            if is_reset {
                pace.reset();
            }
            pace.is_bouncing(start + Duration::from_secs(seconds), BLOCK_S, Some(at_s))
        };
        assert!(judge(0, 0.0, true) && !judge(1, 1.0, false));
        assert!(!judge(9, 9.0, true));
        assert!(judge(12, 0.0, true));
    }

    #[test]
    fn a_script_with_no_running_transport_is_no_bounce_at_any_speed() {
        assert!(!judged(300, |_| 0.0).contains(&true));
    }
}
