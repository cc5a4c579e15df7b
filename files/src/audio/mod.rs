//! Audio files. In: WAV and its kin, AIFF, CAF, FLAC, MP3, Ogg, MP4 and Matroska, and any other through FFmpeg if that
//! is installed. Out: WAV and FLAC.

mod aiff;
mod caf;
mod chunks;
mod codec;
mod compressed;
mod core_audio;
mod decoder;
mod delivery;
mod ffmpeg;
mod flac;
mod formats;
mod layout;
mod matroska;
mod mp4;
mod opus;
mod pcm;
mod reader;
mod stream;
mod tags;
mod timeline;
mod wav;
mod writer;

use std::path::Path;

#[doc(hidden)]
pub use delivery::{Delivery, Encoding};
#[doc(hidden)]
pub use formats::ENDINGS;
pub use reader::Reader;
#[doc(hidden)]
pub use tags::{Field, Tags};
pub use writer::Writer;

use self::decoder::Damage;
use crate::{Error, Result, input};

/// The most samples that are read whole, over all channels: 256 MB.
const MAX_SAMPLES: usize = 1 << 26;
const FRAMES_AT_ONCE: usize = 8_192;

/// A whole audio file.
#[derive(Clone, Debug, PartialEq)]
pub struct Audio {
    /// Samples a second.
    pub rate: u32,
    /// The samples of each channel; full scale is 1.
    pub channels: Vec<Vec<f32>>,
}

impl Audio {
    /// The length of each channel.
    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }
}

/// Reads a whole file of up to 2²⁶ samples in all. A file that is cut short, or holds NaN or infinity, is refused.
pub fn read(path: impl AsRef<Path>) -> Result<Audio> {
    read_at_most(path, usize::MAX)
}

/// Like [`read`], and refuses a file of more than `max_frames`.
pub fn read_at_most(path: impl AsRef<Path>, max_frames: usize) -> Result<Audio> {
    let path = path.as_ref();
    input::refuse_special(path)?;
    let mut reader = Reader::open(path)?;
    let (rate, max_frames) = (reader.rate(), max_frames.min(MAX_SAMPLES / reader.channels()));
    let too_long = || {
        let seconds = max_frames as f64 / f64::from(rate);
        Error::new(path, format!("it is longer than the limit of {max_frames} samples ({seconds:.1} s)"))
    };
    if reader.frames().is_some_and(|frames| frames > max_frames as u64) {
        return Err(too_long());
    }
    let mut audio = Audio { rate, channels: vec![Vec::new(); reader.channels()] };
    let mut block = audio.channels.clone();
    while reader.read(&mut block, FRAMES_AT_ONCE)? > 0 {
        if audio.frames() + block[0].len() > max_frames {
            return Err(too_long());
        }
        for (channel, samples) in audio.channels.iter_mut().zip(&block) {
            channel.extend_from_slice(samples);
        }
    }
    match reader.damage() {
        Some(Damage::Truncated(cause) | Damage::Concealed(cause)) => Err(Error::new(path, cause)),
        None => Ok(audio),
    }
}

/// Writes channels of one length as 32-bit float WAV. The file appears only when it is whole.
pub fn write(path: impl AsRef<Path>, rate: u32, channels: &[impl AsRef<[f32]>]) -> Result<()> {
    let mut writer = Writer::create(path, rate, channels.len())?;
    writer.write(channels)?;
    writer.finish()
}
