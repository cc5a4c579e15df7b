//! Arbitration between trackers that send to one port.

use serde::{Deserialize, Serialize};

use crate::packet::Dialect;

/// A sender keeps its half of the pose from other senders until it has been silent for this long: longer than the
/// 0.1 s between the poses of the slowest tracker that is predicted.
const CLAIM_S: f64 = 0.15;
/// Fewer messages in a row are no stream, and keep nothing from anyone.
const STREAM_MESSAGES: u32 = 8;

/// A kind of message, which is all that tells two senders apart: many open a new socket for each packet.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stream {
    pub dialect: Dialect,
    /// Whether it carries both halves.
    pub whole: bool,
}

/// Who supplies one half of the pose.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Claim {
    #[serde(rename = "voice")]
    stream: Option<Stream>,
    /// When its last message came.
    pub heard: f64,
    in_a_row: u32,
}

impl Claim {
    pub(crate) fn dialect(&self) -> Option<Dialect> {
        self.stream.map(|stream| stream.dialect)
    }

    pub(crate) fn is_webcams(&self) -> bool {
        self.dialect() == Some(Dialect::Webcam)
    }

    /// Whether a message counts. Two streams never mix: the first keeps its half, except that one which sends
    /// only that half goes before one which sends both. So a headband's rotation replaces a webcam's.
    pub(crate) fn admits(&mut self, stream: Stream, now: f64) -> bool {
        let recent = now - self.heard < CLAIM_S;
        if let Some(holder) = self.stream.filter(|holder| *holder != stream) {
            let goes_first = holder.whole && !stream.whole;
            if recent && self.in_a_row >= STREAM_MESSAGES && !goes_first {
                return false;
            }
            // One that wins its place from a stream must hold it against that stream's next message.
            self.in_a_row = if recent && goes_first { self.in_a_row } else { 0 };
        }
        self.in_a_row = if recent { self.in_a_row.saturating_add(1) } else { 1 };
        self.stream = Some(stream);
        self.heard = now;
        true
    }
}
