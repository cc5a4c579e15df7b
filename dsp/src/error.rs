//! Why a format, a head or a set of filters cannot be used.

use crate::limits::{MAX_TAPS, RATES};

/// Why the engine cannot take what it was given. Each message can follow a file's name and a colon.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The sample rate is out of range.
    #[error("the sample rate is {actual} Hz; it must be from {} to {} Hz", RATES.start(), RATES.end())]
    Rate {
        /// The rate given, in Hz.
        actual: u32,
    },
    /// No layout has this many channels.
    #[error("no loudspeaker layout is known for {actual} channels; use 1 to 8, 10 or 12")]
    Channels {
        /// The number given.
        actual: usize,
    },
    /// No sound field of this order can be played.
    #[error("the sound field is of order {actual}; it must be from 1 to 7")]
    Order {
        /// The order given.
        actual: usize,
    },
    /// The measurements are not those of a head in free field.
    #[error("this is no usable head: {0}")]
    Head(String),
    /// The filters cannot be played.
    #[error("these filters cannot be played: {0}")]
    Filters(String),
    /// The filters are too long for an engine's rate.
    #[error("at {rate} Hz these filters have {actual} taps, and the most is {}", MAX_TAPS)]
    Taps {
        /// Their length once they are resampled.
        actual: usize,
        /// The engine's rate, in Hz.
        rate: u32,
    },
    /// The response cannot be flattened.
    #[error("this response cannot be equalised: {0}")]
    Response(String),
}
