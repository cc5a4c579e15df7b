//! Uncompressed samples, as WAV, AIFF and CAF hold them.

use std::io;

use super::decoder::{Decoder, Header};
use super::stream::Stream;

/// How one sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Coding {
    /// Two's complement, in 1 to 4 bytes.
    Signed(usize),
    /// One byte with silence at 128.
    Unsigned,
    Float32,
    Float64,
    /// The two telephone codings of ITU-T G.711.
    ALaw,
    MuLaw,
}

impl Coding {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Signed(bytes) => bytes,
            Self::Unsigned | Self::ALaw | Self::MuLaw => 1,
            Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }

    /// The value of a little-endian sample.
    fn decode(self, bytes: &[u8]) -> f32 {
        let top_aligned = bytes.iter().fold(0, |word: u64, &byte| word >> 8 | u64::from(byte) << 56);
        match self {
            Self::Signed(_) => (top_aligned >> 32) as i32 as f32 / 2_147_483_648.0,
            Self::Unsigned => (f32::from(bytes[0]) - 128.0) / 128.0,
            Self::Float32 => f32::from_bits((top_aligned >> 32) as u32),
            Self::Float64 => f64::from_bits(top_aligned) as f32,
            Self::ALaw => {
                let code = i32::from(bytes[0] ^ 0x55);
                let (segment, step) = (code >> 4 & 7, (code & 15) << 4);
                let size = if segment == 0 { step + 8 } else { (step + 0x108) << (segment - 1) };
                (if code & 0x80 == 0 { -size } else { size }) as f32 / 32_768.0
            }
            Self::MuLaw => {
                let code = i32::from(!bytes[0]);
                let size = ((((code & 15) << 3) + 0x84) << (code >> 4 & 7)) - 0x84;
                (if code & 0x80 == 0 { size } else { -size }) as f32 / 32_768.0
            }
        }
    }
}

/// How a file's samples are stored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Storage {
    pub coding: Coding,
    pub big_endian: bool,
}

/// Interleaved samples, from a stream that stands at the first.
pub(super) struct Pcm {
    stream: Stream,
    storage: Storage,
    frame_bytes: u64,
    /// Where the samples start and end.
    start: u64,
    end: u64,
}

impl Pcm {
    const FRAMES_AT_ONCE: u64 = 4_096;

    pub(super) fn new(stream: Stream, storage: Storage, header: &Header) -> Self {
        let (start, frame_bytes) =
            (stream.position(), header.channels as u64 * storage.coding.bytes() as u64);
        let length = header.frames.map_or(u64::MAX, |frames| frames.saturating_mul(frame_bytes));
        Self { stream, storage, frame_bytes, start, end: start.saturating_add(length) }
    }

    /// The frames that a file has room for.
    pub(super) fn room(&self) -> Option<u64> {
        self.stream.length()?.saturating_sub(self.start).checked_div(self.frame_bytes)
    }
}

impl Decoder for Pcm {
    fn next(&mut self, channels: &mut Vec<Vec<f32>>) -> io::Result<()> {
        let Storage { coding, big_endian } = self.storage;
        let (width, left) = (coding.bytes(), self.end.saturating_sub(self.stream.position()));
        let mut bytes = self.stream.up_to(left.min(Self::FRAMES_AT_ONCE * self.frame_bytes))?;
        if big_endian {
            for sample in bytes.chunks_exact_mut(width) {
                sample.reverse();
            }
        }
        for (index, channel) in channels.iter_mut().enumerate() {
            let frames = bytes.chunks_exact(self.frame_bytes as usize);
            channel.clear();
            channel.extend(frames.map(|frame| coding.decode(&frame[index * width..][..width])));
        }
        Ok(())
    }

    fn seek(&mut self, frame: u64) -> io::Result<u64> {
        self.stream.go_to(self.start.saturating_add(frame.saturating_mul(self.frame_bytes))).map(|()| frame)
    }
}
