//! What every format's reader gives.

use std::fmt::Display;
use std::io;

use super::layout::Speaker;
use super::tags::Tags;
use crate::error::invalid;
use crate::scene::{Route, adm};

/// The most channels in a file.
pub(super) const MAX_CHANNELS: usize = 512;
/// The most silence that is put into one gap: 11 s at 48 kHz. A damaged timestamp could ask for years.
pub(super) const MAX_GAP_FRAMES: u64 = 1 << 19;
pub(super) const NO_AUDIO: &str = "no audio that Earbeam reads";

/// What a file says of its sound before the first sample.
#[derive(Clone, Debug)]
pub(super) struct Header {
    pub rate: u32,
    pub channels: usize,
    pub frames: Option<u64>,
    /// A guess at the length, where the file does not give it exactly.
    pub rough_frames: Option<u64>,
    /// What each channel is for; none if the file does not say.
    pub speakers: Vec<Speaker>,
    /// Where each channel goes, if the file says that it is a sound field.
    pub field: Vec<Route>,
    pub adm: adm::Metadata,
    pub tags: Tags,
}

impl Header {
    pub(super) fn new(rate: u32, channels: usize) -> Self {
        let (speakers, field, adm, tags) = Default::default();
        Self { rate, channels, frames: None, rough_frames: None, speakers, field, adm, tags }
    }
}

/// What is wrong with a file that can be read all the same.
pub(super) enum Damage {
    /// It ends early.
    Truncated(String),
    /// Silence stands for some of it.
    Concealed(String),
}

pub(super) trait Decoder: Send + Sync {
    /// Replaces the channels' samples with the next ones: none at the end.
    fn next(&mut self, channels: &mut Vec<Vec<f32>>) -> io::Result<()>;

    /// Goes on from this frame or one before it, and tells which.
    fn seek(&mut self, frame: u64) -> io::Result<u64>;

    /// What was wrong with the sound so far.
    fn damage(&self) -> Option<Damage> {
        None
    }
}

pub(super) type Opened = (Header, Box<dyn Decoder>);

/// The error for a format that FFmpeg may read. `what` can follow "this is".
pub(super) fn unsupported(what: impl Display) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, what.to_string())
}

pub(super) fn wrong_channels(channels: usize) -> io::Error {
    invalid(format!("it has {channels} channels; from 1 to {MAX_CHANNELS} can be read"))
}

/// The damage of so many frames that could not be decoded.
pub(super) fn lost(frames: u64, rate: u32) -> Option<Damage> {
    let seconds = frames as f64 / f64::from(rate);
    (frames > 0)
        .then(|| Damage::Concealed(format!("the file is damaged: {seconds:.3} s of it cannot be decoded")))
}

/// The error for sound that goes on with another rate or other channels.
pub(super) fn changed(header: &Header, frame: u64, rate: u32, channels: usize) -> io::Error {
    invalid(format!(
        "at {:.1} s its format changes from {} Hz and {} channels to {rate} Hz and {channels}; convert it to one \
         format, as with `ffmpeg -i FILE whole.flac`",
        frame as f64 / f64::from(header.rate),
        header.rate,
        header.channels,
    ))
}
