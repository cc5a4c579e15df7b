//! Statistics of a port's packets, and the state that they show.

use serde::{Deserialize, Serialize};

use crate::packet::Dialect;
use crate::status::State;

/// A sender is lost after this much silence.
const LOST_S: f64 = 1.0;
/// A living head never gives the very same numbers for this long.
const FROZEN_S: f64 = 3.0;
/// One mistyped packet is shown for long enough to be read.
const ERROR_SHOWN_S: f64 = 10.0;
/// The rate is counted over this long: a steadier figure would be slower to show.
const RATE_WINDOW_S: f64 = 0.5;

/// What has arrived on an open port. Times are in seconds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Traffic {
    /// When each dialect was last heard.
    dialects: Vec<(Dialect, f64)>,
    /// When a pose last came, and when one last differed.
    pose: Option<(f64, f64)>,
    /// When the last packet came that was not understood, and what it was.
    complaint: Option<(f64, String)>,
    /// When the last one came that was.
    packet: f64,
    /// When the present count of packets began, and how many have followed.
    counting: Option<(f64, u32)>,
    rate_hz: f32,
}

impl Traffic {
    pub(crate) fn understood(&mut self, dialects: impl Iterator<Item = Dialect>, now: f64) {
        for dialect in dialects {
            match self.dialects.iter_mut().find(|(known, _)| *known == dialect) {
                Some((_, heard)) => *heard = now,
                None => self.dialects.push((dialect, now)),
            }
        }
        match &mut self.counting {
            Some((since, count)) if now - self.packet < LOST_S => {
                *count = count.saturating_add(1);
                if now - *since >= RATE_WINDOW_S {
                    self.rate_hz = (f64::from(*count) / (now - *since)) as f32;
                    *since = now;
                    *count = 0;
                }
            }
            _ => {
                self.counting = Some((now, 0));
                self.rate_hz = 0.0;
            }
        }
        self.packet = now;
    }

    pub(crate) fn posed(&mut self, changed: bool, now: f64) {
        let unchanged = self.pose.filter(|(came, _)| !changed && now - came < LOST_S);
        self.pose = Some((now, unchanged.map_or(now, |(_, since)| since)));
    }

    pub(crate) fn not_understood(&mut self, what: String, now: f64) {
        self.complaint = Some((now, what));
    }

    /// Every time that it holds, for a change of clock.
    pub(crate) fn times(&mut self) -> Vec<&mut f64> {
        let mut times = vec![&mut self.packet];
        times.extend(self.dialects.iter_mut().map(|(_, heard)| heard));
        times.extend(self.pose.iter_mut().flat_map(|(came, changed)| [came, changed]));
        times.extend(self.complaint.iter_mut().map(|(came, _)| came));
        times.extend(self.counting.iter_mut().map(|(since, _)| since));
        times
    }

    pub(crate) fn state(&self, port: u16, now: f64) -> State {
        let heard = self.dialects.iter().filter(|(_, heard)| now - heard < LOST_S);
        let dialects = heard.map(|(dialect, _)| dialect.label()).collect::<Vec<_>>().join(" and ");
        match (self.pose, &self.complaint) {
            (Some((came, changed)), _) if now - came < LOST_S && came - changed > FROZEN_S => {
                State::Frozen { dialects }
            }
            _ if !dialects.is_empty() => State::Receiving { dialects, rate_hz: self.rate_hz },
            (_, Some((came, what)))
                if now - came < ERROR_SHOWN_S && (self.counting.is_none() || *came > self.packet) =>
            {
                State::NotUnderstood { what: what.clone() }
            }
            (Some((came, _)), _) => State::Lost { seconds: (now - came) as u64 },
            (None, _) => State::Listening { port },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Poses at 50 Hz from `from` until `until` seconds.
    fn stream(traffic: &mut Traffic, from: u32, until: u32, changing: bool) {
        for now in (50 * from..=50 * until).map(|tick| f64::from(tick) / 50.0) {
            traffic.understood([Dialect::Opentrack].into_iter(), now);
            traffic.posed(changing, now);
        }
    }

    #[test]
    fn the_state_follows_a_tracker_that_starts_loses_the_face_and_stops() {
        let mut traffic = Traffic::default();
        assert_eq!(traffic.state(9_000, 1.0), State::Listening { port: 9_000 });
        stream(&mut traffic, 1, 3, true);
        assert_eq!(traffic.state(9_000, 3.0).to_string(), "Receiving opentrack at 50 Hz.");
        stream(&mut traffic, 3, 7, false);
        assert_eq!(traffic.state(9_000, 7.0), State::Frozen { dialects: "opentrack".into() });
        assert_eq!(traffic.state(9_000, 12.5), State::Lost { seconds: 5 });
    }

    #[test]
    fn a_strange_packet_is_shown_unless_a_tracker_is_heard_as_well() {
        let mut traffic = Traffic::default();
        traffic.not_understood("/gyrosc/quat".into(), 0.0);
        assert_eq!(traffic.state(9_000, 2.0), State::NotUnderstood { what: "/gyrosc/quat".into() });
        stream(&mut traffic, 2, 3, true);
        assert!(matches!(traffic.state(9_000, 3.0), State::Receiving { .. }));
        assert_eq!(traffic.state(9_000, 5.0), State::Lost { seconds: 2 });
    }
}
