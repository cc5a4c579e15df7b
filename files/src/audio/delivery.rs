//! Writing a finished piece: as floats, or as integer PCM that is dithered and never clips.
//!
//! Integers need the peak of the whole piece before the first is written, so the floats wait in a nameless
//! file beside the output.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use flac_codec::encode::{FlacChannelWriter, Options};

use super::tags::Tags;
use super::writer::{FLOAT_BITS, Writer};
use crate::output::{self, Draft};
use crate::{Error, Result};

const FRAMES_AT_ONCE: usize = 4_096;
const MAX_FLAC_CHANNELS: usize = 8;
/// The peak of a piece that had to be turned down, -0.1 dB, which is what mastering engineers leave.
const CEILING: f64 = 0.988_553;
/// The most that dither and rounding add to a sample, in steps, and the step by which the positive range is short.
const DITHER_ROOM: f64 = 2.5;

/// The kind of file, and its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum Encoding {
    FloatWav,
    Wav { bits: u16 },
    Flac { bits: u16 },
}

/// A file being written in constant memory. Dropped before it is finished, it leaves nothing.
pub struct Delivery(Mode);

enum Mode {
    Floats(Writer),
    Integers(Spool, Sink),
}

/// Samples that wait for the peak to be known.
struct Spool {
    path: PathBuf,
    file: BufWriter<File>,
    channels: usize,
    bits: u16,
    frames: u64,
    peak: f32,
}

enum Sink {
    Wav(Writer),
    Flac { draft: Draft, rate: u32, options: Box<Options> },
}

impl Delivery {
    /// Starts a file. One that has this name already stays until the new one is finished.
    pub fn create(path: &Path, rate: u32, channels: usize, encoding: Encoding, tags: &Tags) -> Result<Self> {
        let (sink, bits) = match encoding {
            Encoding::FloatWav => {
                return Ok(Self(Mode::Floats(Writer::with(path, rate, channels, FLOAT_BITS, tags)?)));
            }
            Encoding::Wav { bits } => (Sink::Wav(Writer::with(path, rate, channels, bits, tags)?), bits),
            Encoding::Flac { .. } if channels > MAX_FLAC_CHANNELS => {
                let cause =
                    format!("FLAC holds {MAX_FLAC_CHANNELS} channels and there are {channels}; write a .wav");
                return Err(Error::new(path, cause));
            }
            Encoding::Flac { bits } => {
                let options =
                    tags.iter().fold(Options::default(), |all, (field, text)| all.tag(field.name(), text));
                (Sink::Flac { draft: Draft::create(path)?, rate, options: Box::new(options) }, bits)
            }
        };
        let folder = output::folder_of(path);
        let file = BufWriter::new(tempfile::tempfile_in(folder).map_err(|error| Error::io(path, &error))?);
        Ok(Self(Mode::Integers(
            Spool { path: path.to_owned(), file, channels, bits, frames: 0, peak: 0.0 },
            sink,
        )))
    }

    /// Adds finite samples: a slice for each channel, all of one length.
    pub fn write(&mut self, channels: &[&[f32]]) -> Result<()> {
        match &mut self.0 {
            Mode::Floats(writer) => writer.write(channels),
            Mode::Integers(spool, _) => spool.write(channels).map_err(|error| Error::io(&spool.path, &error)),
        }
    }

    /// Completes the file, and tells by how many dB it was turned down, if it was. `progress` goes from 0 to 1.
    pub fn finish(self, progress: impl Fn(f64)) -> Result<Option<f32>> {
        let (mut spool, sink) = match self.0 {
            Mode::Floats(writer) => return writer.finish().map(|()| None),
            Mode::Integers(spool, sink) => (spool, sink),
        };
        let (path, gain) = (spool.path.clone(), spool.gain());
        match sink {
            Sink::Wav(mut writer) => {
                spool.drain(gain, progress, |block| writer.write_integers(block))?;
                writer.finish()?;
            }
            Sink::Flac { mut draft, rate, options } => {
                let failed = |error| match error {
                    flac_codec::Error::Io(error) => Error::io(&path, &error),
                    other => Error::new(&path, format!("it cannot be written as FLAC ({other})")),
                };
                let (bits, channels, frames) = (spool.bits.into(), spool.channels as u8, spool.frames);
                if frames == 0 {
                    return Err(Error::new(&path, "there is no sound to write, and FLAC cannot be empty"));
                }
                let mut file = BufWriter::new(draft.file());
                let mut writer =
                    FlacChannelWriter::new(&mut file, *options, rate, bits, channels, Some(frames))
                        .map_err(failed)?;
                spool.drain(gain, progress, |block| writer.write(block).map_err(failed))?;
                writer.finalize().map_err(failed)?;
                let flushed = file.into_inner().map(drop).map_err(io::IntoInnerError::into_error);
                flushed.and_then(|()| draft.commit()).map_err(|error| Error::io(&path, &error))?;
            }
        }
        Ok((gain < 1.0).then(|| -20.0 * gain.log10() as f32))
    }
}

impl Spool {
    fn write(&mut self, channels: &[&[f32]]) -> io::Result<()> {
        let frames = channels.first().map_or(0, |first| first.len());
        for frame in 0..frames {
            for channel in channels {
                self.peak = self.peak.max(channel[frame].abs());
                self.file.write_all(&channel[frame].to_le_bytes())?;
            }
        }
        self.frames += frames as u64;
        Ok(())
    }

    fn full_scale(&self) -> f64 {
        f64::from(1 << (self.bits - 1))
    }

    /// 1, unless a sample would clip.
    fn gain(&self) -> f64 {
        let peak = f64::from(self.peak);
        if peak * self.full_scale() + DITHER_ROOM > self.full_scale() { CEILING / peak } else { 1.0 }
    }

    /// Hands all that was written to `take` as integers, a block at a time.
    fn drain(
        &mut self,
        gain: f64,
        progress: impl Fn(f64),
        mut take: impl FnMut(&[Vec<i32>]) -> Result<()>,
    ) -> Result<()> {
        let (scale, frame_bytes) = (gain * self.full_scale(), size_of::<f32>() * self.channels);
        let failed = |error: io::Error| Error::io(&self.path, &error);
        self.file.rewind().map_err(failed)?;
        let mut file = BufReader::new(self.file.get_ref());
        let mut bytes = Vec::new();
        let mut block: Vec<Vec<i32>> = vec![Vec::new(); self.channels];
        let mut dither = Dither(0);
        for first in (0..self.frames).step_by(FRAMES_AT_ONCE) {
            bytes.resize(frame_bytes * FRAMES_AT_ONCE.min((self.frames - first) as usize), 0);
            file.read_exact(&mut bytes).map_err(failed)?;
            for channel in &mut block {
                channel.clear();
            }
            for (index, sample) in bytes.as_chunks().0.iter().enumerate() {
                let exact = f64::from(f32::from_le_bytes(*sample)) * scale;
                block[index % self.channels].push((exact + dither.next()).round() as i32);
            }
            take(&block)?;
            progress(first as f64 / self.frames as f64);
        }
        Ok(())
    }
}

/// TPDF dither: triangular noise of one step to each side, which makes the error of rounding independent of the sound. It is the
/// same in every run, so that a render can be repeated to the bit.
struct Dither(u64);

impl Dither {
    fn next(&mut self) -> f64 {
        self.uniform() - self.uniform()
    }

    /// Knuth's linear congruential generator, of which only the upper half is random enough.
    fn uniform(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        f64::from((self.0 >> 32) as u32) / (f64::from(u32::MAX) + 1.0)
    }
}
