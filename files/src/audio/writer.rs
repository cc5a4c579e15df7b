//! Writing WAV, which becomes RF64 (EBU Tech 3306) past 4 GB.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use super::chunks::riff_chunk;
use super::tags::Tags;
use super::wav::{FLOAT_TAG, PCM_TAG};
use crate::output::Draft;
use crate::{Error, Result};

pub(super) const FLOAT_BITS: u16 = 32;
/// Samples are gathered until there are this many bytes to write.
const BUFFER_BYTES: usize = 256 << 10;

/// All that a WAV's header says, but its length.
struct Layout {
    rate: u32,
    channels: u16,
    bits: u16,
    /// A whole chunk, or nothing.
    tags: Vec<u8>,
}

/// A 32-bit float WAV file being written in constant memory. It gets its name in [`finish`](Self::finish); dropped before
/// that, it leaves nothing.
pub struct Writer {
    path: PathBuf,
    draft: Draft,
    layout: Layout,
    frames: u64,
    bytes: Vec<u8>,
}

impl Writer {
    /// Starts a file. One that has this name already stays until the new one is finished.
    pub fn create(path: impl AsRef<Path>, rate: u32, channels: usize) -> Result<Self> {
        Self::with(path.as_ref(), rate, channels, FLOAT_BITS, &Tags::default())
    }

    /// The same with tags, and with integers if there are fewer bits than 32.
    pub(super) fn with(path: &Path, rate: u32, channels: usize, bits: u16, tags: &Tags) -> Result<Self> {
        let Some(channels) = u16::try_from(channels).ok().filter(|count| (1..=u16::MAX / 4).contains(count))
        else {
            return Err(Error::new(path, format!("a WAV file cannot have {channels} channels")));
        };
        let layout = Layout { rate, channels, bits, tags: tags.riff_info() };
        Ok(Self {
            path: path.to_owned(),
            draft: Draft::create(path)?,
            bytes: layout.header(0),
            layout,
            frames: 0,
        })
    }

    /// Adds samples: a slice for each channel, all of one length.
    pub fn write(&mut self, channels: &[impl AsRef<[f32]>]) -> Result<()> {
        self.interleave(channels, f32::to_le_bytes)
    }

    /// Adds integers that fit the file's bits.
    pub(super) fn write_integers(&mut self, channels: &[impl AsRef<[i32]>]) -> Result<()> {
        self.interleave(channels, i32::to_le_bytes)
    }

    fn interleave<T: Copy>(&mut self, channels: &[impl AsRef<[T]>], bytes: fn(T) -> [u8; 4]) -> Result<()> {
        let (frames, count) =
            (channels.first().map_or(0, |first| first.as_ref().len()), self.layout.channels);
        if channels.len() != count.into() || channels.iter().any(|each| each.as_ref().len() != frames) {
            return Err(Error::new(&self.path, format!("it takes {count} channels of one length")));
        }
        let width = usize::from(self.layout.bits / 8);
        for frame in 0..frames {
            for channel in channels {
                self.bytes.extend_from_slice(&bytes(channel.as_ref()[frame])[..width]);
            }
            if self.bytes.len() >= BUFFER_BYTES {
                self.draft.file().write_all(&self.bytes).map_err(|error| Error::io(&self.path, &error))?;
                self.bytes.clear();
            }
        }
        self.frames += frames as u64;
        Ok(())
    }

    /// Completes the file and gives it its name.
    pub fn finish(mut self) -> Result<()> {
        let header = self.layout.header(self.frames);
        if self.layout.sound_bytes(self.frames) % 2 == 1 {
            self.bytes.push(0);
        }
        let failed = |error| Error::io(&self.path, &error);
        let file = self.draft.file();
        file.write_all(&self.bytes).map_err(failed)?;
        file.rewind().map_err(failed)?;
        file.write_all(&header).map_err(failed)?;
        self.draft.commit().map_err(failed)
    }
}

impl Layout {
    fn frame_bytes(&self) -> u16 {
        self.channels * (self.bits / 8)
    }

    fn sound_bytes(&self, frames: u64) -> u64 {
        frames * u64::from(self.frame_bytes())
    }

    fn header(&self, frames: u64) -> Vec<u8> {
        let sound_bytes = self.sound_bytes(frames);
        let riff_bytes = self.chunks(0, 0, 0).len() as u64 - 8 + sound_bytes.next_multiple_of(2);
        self.chunks(riff_bytes, sound_bytes, frames)
    }

    /// All that stands in front of the samples. It has one length, with room for RF64's lengths.
    fn chunks(&self, riff_bytes: u64, sound_bytes: u64, frames: u64) -> Vec<u8> {
        let is_long = riff_bytes >= u32::MAX.into();
        let short = |length: u64| if is_long { u32::MAX } else { length as u32 }.to_le_bytes();
        let long = |length: u64| if is_long { length } else { 0 }.to_le_bytes();
        let is_float = self.bits == FLOAT_BITS;
        let format: [&[u8]; _] = [
            &if is_float { FLOAT_TAG } else { PCM_TAG }.to_le_bytes(),
            &self.channels.to_le_bytes(),
            &self.rate.to_le_bytes(),
            &self.rate.saturating_mul(self.frame_bytes().into()).to_le_bytes(),
            &self.frame_bytes().to_le_bytes(),
            &self.bits.to_le_bytes(),
            if is_float { &[0; 2] } else { &[] },
        ];
        let lengths = [&long(riff_bytes)[..], &long(sound_bytes), &long(frames), &[0; 4]].concat();
        let fact = if is_float { riff_chunk(b"fact", &short(frames)) } else { Vec::new() };
        let parts: [&[u8]; _] = [
            if is_long { b"RF64" } else { b"RIFF" },
            &short(riff_bytes),
            b"WAVE",
            &riff_chunk(if is_long { b"ds64" } else { b"JUNK" }, &lengths),
            &riff_chunk(b"fmt ", &format.concat()),
            &fact,
            &self.tags,
            b"data",
            &short(sound_bytes),
        ];
        parts.concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audio::chunks::ChunkFormat;
    use crate::audio::stream::Stream;
    use crate::audio::wav;

    #[test]
    fn a_file_becomes_rf64_just_when_its_length_no_longer_fits_32_bits() {
        const HEADER_BYTES: u64 = 94;
        let layout = Layout { rate: 48_000, channels: 2, bits: 32, tags: Vec::new() };
        let last_short = ((1 << 32) - HEADER_BYTES + 8) / 8;
        for (frames, form) in
            [(1_000, b"RIFF"), (last_short, b"RIFF"), (last_short + 1, b"RF64"), (1 << 40, b"RF64")]
        {
            let bytes = layout.header(frames);
            assert_eq!((bytes.len() as u64, &bytes[..4]), (HEADER_BYTES, form.as_slice()));
            let (read, _) =
                wav::header(ChunkFormat::Riff, &mut Stream::of_pipe(std::io::Cursor::new(bytes))).unwrap();
            assert_eq!((read.rate, read.channels, read.frames), (48_000, 2, Some(frames)));
        }
    }
}
