//! The reasons to refuse a fit.

use super::take::Take;

/// Why the average head is kept. Loudspeakers count from 0, and in the message from 1.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Doubt {
    /// There must be takes of both ears, each with a response for every loudspeaker.
    #[error("both ears must be measured, each with every loudspeaker, and in at most {} poses", Take::MOST / 2)]
    Incomplete,
    /// This loudspeaker is lost in noise at this ear.
    #[error(
        "loudspeaker {} is hardly above the noise at the {} ear; play louder, and keep the room quiet",
        .speaker + 1, ["left", "right"][*.ear]
    )]
    Noisy {
        /// Which loudspeaker.
        speaker: usize,
        /// Which ear.
        ear: usize,
    },
    /// This loudspeaker is out of phase.
    #[error("the polarity of loudspeaker {} is reversed against the rest; check + and - on their cables", .0 + 1)]
    Reversed(usize),
    /// No head hears such delays.
    #[error(
        "the delays at the ears do not suit these loudspeakers; check that the ears and the loudspeakers are not \
         swapped, that each ear was measured, that the head stayed in its place, and the loudspeakers' angles"
    )]
    Implausible,
    /// This loudspeaker's delay or level is past mending.
    #[error("loudspeaker {} is far too loud, soft, early or late for its place; check its volume and its distance", .0 + 1)]
    Mismatched(usize),
    /// The fit is no better.
    #[error("the fit gives {after_db:.1} dB of separation, and the average head already {before_db:.1} dB")]
    NoBetter {
        /// With the average head.
        before_db: f32,
        /// With the fit.
        after_db: f32,
    },
}
