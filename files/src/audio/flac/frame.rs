//! The header of a FLAC frame (RFC 9639, section 9.1).
//!
//! `flac_codec` reads one either without the stream's defaults, or only if it matches the stream. Here both are
//! needed at once, to tell a change of format from damage.

use symphonia::core::checksum::Crc8Ccitt;
use symphonia::core::io::Monitor;

/// The longest that a header is.
pub(super) const MAX_BYTES: usize = 16;
const RATES: [u32; 12] =
    [0, 88_200, 176_400, 192_000, 8_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000];

#[derive(Clone, Copy, Debug)]
pub(super) struct FrameHeader {
    /// The frames of sound in it.
    pub length: u64,
    /// `None` for the stream's own.
    pub rate: Option<u32>,
    pub channels: usize,
    /// Its number in the stream, or else that of its first sample.
    pub number: u64,
    pub counts_samples: bool,
}

pub(super) fn starts_with_sync(bytes: &[u8]) -> bool {
    matches!(bytes, [0xFF, 0xF8 | 0xF9, ..])
}

impl FrameHeader {
    /// The header at the start of these bytes, if there is one and its CRC-8 is right.
    pub(super) fn parse(bytes: &[u8]) -> Option<Self> {
        let (&[_, strategy, sizes, layout], mut rest) =
            bytes.split_first_chunk().filter(|_| starts_with_sync(bytes))?;
        let mut take = |count: usize| {
            let taken = rest.split_off(..count)?;
            Some(taken.iter().fold(0, |higher: u64, &byte| higher << 8 | u64::from(byte)))
        };
        // The number is coded as UTF-8 is.
        let first = take(1)? as u8;
        let mut number = u64::from(first) & (0x7F >> first.leading_ones());
        for _ in 1..Some(first.leading_ones()).filter(|ones| !matches!(ones, 1 | 8))? {
            number = number << 6 | take(1)? & 0x3F;
        }
        let length = match sizes >> 4 {
            0 => return None,
            1 => 192,
            code @ 2..=5 => 144 << code,
            code @ 6..=7 => take(usize::from(code) - 5)? + 1,
            code => 1 << code,
        };
        let rate = match sizes & 15 {
            12 => take(1)? as u32 * 1_000,
            13 => take(2)? as u32,
            14 => take(2)? as u32 * 10,
            code => *RATES.get(usize::from(code))?,
        };
        let channels = match layout >> 4 {
            code @ 0..=7 => usize::from(code) + 1,
            8..=10 => 2,
            _ => return None,
        };
        take(1)?;
        let mut crc = Crc8Ccitt::new(0);
        crc.process_buf_bytes(&bytes[..bytes.len() - rest.len()]);
        let rate = Some(rate).filter(|&rate| rate > 0);
        (crc.crc() == 0).then_some(Self { length, rate, channels, number, counts_samples: strategy & 1 == 1 })
    }

    /// No encoder writes more than the samples as they are: at most 33 bits each, and a few bytes for each channel.
    pub(super) fn most_bytes(&self) -> usize {
        MAX_BYTES + self.channels * (self.length as usize * 33 / 8 + 256)
    }
}
