//! The chunks that WAV, Wave64, AIFF and CAF are made of.

use std::io;
use std::ops::Range;

use super::stream::{Stream, field};
use crate::error::invalid;

/// Real files have a dozen chunks; a file of zeros would seem to have millions.
const MAX_CHUNKS: usize = 1_000;
/// The most that is kept of all chunks but the sound. Tags may hold a picture.
const MAX_KEPT_BYTES: u64 = 16 << 20;

/// How a format writes its chunks' names and lengths.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ChunkFormat {
    Riff,
    Wave64,
    Aiff,
    Caf,
}

impl ChunkFormat {
    fn label(self) -> &'static str {
        match self {
            Self::Riff => "WAV",
            Self::Wave64 => "Wave64",
            Self::Aiff => "AIFF",
            Self::Caf => "CAF",
        }
    }

    /// The bytes in front of the first chunk.
    fn preamble(self) -> u64 {
        match self {
            Self::Riff | Self::Aiff => 12,
            Self::Wave64 => 40,
            Self::Caf => 8,
        }
    }

    /// The next chunk's name and the length of its contents.
    fn header(self, stream: &mut Stream) -> io::Result<([u8; 4], u64)> {
        let name = stream.array()?;
        let length = match self {
            Self::Riff => u32::from_le_bytes(stream.array()?).into(),
            Self::Aiff => u32::from_be_bytes(stream.array()?).into(),
            Self::Caf => u64::from_be_bytes(stream.array()?),
            // The name is the start of a GUID, and the length counts this header too.
            Self::Wave64 => u64::from_le_bytes(field(&stream.array::<20>()?, 12)).saturating_sub(24),
        };
        Ok((name, length))
    }

    fn padded(self, length: u64) -> u64 {
        let step = match self {
            Self::Riff | Self::Aiff => 2,
            Self::Wave64 => 8,
            Self::Caf => 1,
        };
        length.checked_next_multiple_of(step).unwrap_or(length)
    }
}

/// A WAV's chunk, padded to an even length.
pub(super) fn riff_chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

/// What stands around a file's sound.
pub(super) struct Chunks {
    form: ChunkFormat,
    wanted: &'static [&'static [u8; 4]],
    kept: Vec<([u8; 4], Vec<u8>)>,
    /// Where each chunk's contents are in the file, whether kept or not.
    places: Vec<([u8; 4], Range<u64>)>,
    /// The length that the sound's own header gives.
    pub sound_length: u64,
}

impl Chunks {
    /// Reads from a file's start to the contents of its `sound` chunk, and keeps the `wanted` ones on the way.
    pub(super) fn up_to(
        form: ChunkFormat,
        sound: &[u8; 4],
        wanted: &'static [&'static [u8; 4]],
        stream: &mut Stream,
    ) -> io::Result<Self> {
        let mut chunks = Self { form, wanted, kept: Vec::new(), places: Vec::new(), sound_length: 0 };
        stream.skip(form.preamble())?;
        for _ in 0..MAX_CHUNKS {
            let (name, length) = form.header(stream)?;
            if name == *sound {
                return Ok(Self { sound_length: length, ..chunks });
            }
            chunks.pass(name, length, stream)?;
        }
        Err(invalid(format!("the {} file is damaged: it has no sound", form.label())))
    }

    /// Also keeps those that follow a sound of this length, as far as they are whole. A pipe cannot show them.
    pub(super) fn look_past(&mut self, sound_length: u64, stream: &mut Stream) -> io::Result<()> {
        if stream.length().is_none() {
            return Ok(());
        }
        let start = stream.position();
        let mut read_on = || {
            stream.skip(self.form.padded(sound_length))?;
            for _ in 0..MAX_CHUNKS {
                let (name, length) = self.form.header(stream)?;
                self.pass(name, length, stream)?;
            }
            io::Result::Ok(())
        };
        read_on().ok();
        stream.go_to(start)
    }

    fn pass(&mut self, name: [u8; 4], length: u64, stream: &mut Stream) -> io::Result<()> {
        let room = MAX_KEPT_BYTES - self.kept.iter().map(|(_, bytes)| bytes.len() as u64).sum::<u64>();
        let (start, mut rest) = (stream.position_in_file(), length);
        self.places.push((name, start..start.saturating_add(length)));
        if self.wanted.contains(&&name) && length <= room {
            let bytes = stream.up_to(length)?;
            rest -= bytes.len() as u64;
            self.kept.push((name, bytes));
        }
        stream.skip(rest)?;
        // A writer may have forgotten the byte that pads an odd length.
        let next = stream.peek(4)?;
        let has_begun = self.wanted.iter().chain(&[b"data", b"axml"]).any(|name| next == *name);
        stream.skip(if has_begun { 0 } else { self.form.padded(length) - length })
    }

    pub(super) fn all(&self, name: &[u8; 4]) -> impl Iterator<Item = &[u8]> {
        self.kept.iter().filter(move |(each, _)| each == name).map(|(_, bytes)| bytes.as_slice())
    }

    pub(super) fn place(&self, name: &[u8; 4]) -> Option<Range<u64>> {
        self.places.iter().find(|(each, _)| each == name).map(|(_, place)| place.clone())
    }

    pub(super) fn first(&self, name: &[u8; 4]) -> Option<&[u8]> {
        self.all(name).next()
    }
}
