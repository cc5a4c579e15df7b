//! What the engine takes, for both the checks and their errors.

use std::ops::RangeInclusive;

/// From the telephone's to the highest of any sound card.
pub const RATES: RangeInclusive<u32> = 8_000..=384_000;
/// 2.7 s at 48 kHz, which holds the inverse of a lively room.
pub const MAX_TAPS: usize = 131_072;
