//! Reading audio a block at a time.

use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use earbeam_dsp::Format;

use super::decoder::{Damage, Decoder, Header, MAX_CHANNELS, wrong_channels};
use super::tags::Tags;
use super::{formats, layout};
use crate::scene::{Content, Master};
use crate::{Error, Result, input};

/// An audio file or pipe, read in constant memory. Its format is told from its contents, not its name.
pub struct Reader {
    path: PathBuf,
    /// Shares its position with the decoder's handle.
    file: File,
    header: Header,
    decoder: Box<dyn Decoder>,
    decoded: Vec<Vec<f32>>,
    /// Frames of `decoded` that have been handed out.
    used: usize,
    frames_decoded: u64,
    not_finite: u64,
    ended: bool,
}

impl Reader {
    /// Opens a file and reads its header.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref().to_owned();
        let file = input::open(&path)?;
        let (header, decoder) = file
            .try_clone()
            .and_then(|file| formats::open(&path, file))
            .map_err(|error| Error::io(&path, &error))?;
        if !(1..=MAX_CHANNELS).contains(&header.channels) {
            return Err(Error::new(path, wrong_channels(header.channels)));
        }
        if header.rate == 0 {
            return Err(Error::new(path, "the file is damaged: it has no sample rate"));
        }
        let decoded = vec![Vec::new(); header.channels];
        Ok(Self {
            path,
            file,
            header,
            decoder,
            decoded,
            used: 0,
            frames_decoded: 0,
            not_finite: 0,
            ended: false,
        })
    }

    /// Samples a second.
    pub fn rate(&self) -> u32 {
        self.header.rate
    }

    /// The number of channels, at least 1.
    pub fn channels(&self) -> usize {
        self.header.channels
    }

    /// The length that the header gives, if any. A damaged file may hold less.
    pub fn frames(&self) -> Option<u64> {
        self.header.frames
    }

    /// The length in seconds, which may be a guess.
    #[doc(hidden)]
    pub fn seconds(&self) -> Option<f64> {
        self.header
            .frames
            .or(self.header.rough_frames)
            .map(|frames| frames as f64 / f64::from(self.header.rate))
    }

    /// The title, the artist and the album.
    #[doc(hidden)]
    pub fn tags(&self) -> &Tags {
        &self.header.tags
    }

    /// Has a reader that has just been opened start at this frame. In Matroska it may be a millisecond off.
    #[doc(hidden)]
    pub fn seek(&mut self, frame: u64) -> Result<()> {
        let mut go = || {
            self.frames_decoded = self.decoder.seek(frame)?;
            self.decode()?;
            while self.frames_decoded <= frame && !self.ended {
                self.decode()?;
            }
            Ok(())
        };
        go().map_err(|error| Error::io(&self.path, &error))?;
        self.used = self.decoded[0].len().saturating_sub(self.frames_decoded.saturating_sub(frame) as usize);
        Ok(())
    }

    /// How much of the file has been read, from 0 to 1; `None` for a pipe.
    pub fn progress(&self) -> Option<f64> {
        if let Some(frames) = self.header.rough_frames {
            return Some((self.frames_decoded as f64 / frames.max(1) as f64).min(1.0));
        }
        let length = self.file.metadata().ok().filter(|found| found.is_file())?.len();
        Some((&self.file).stream_position().ok()? as f64 / length.max(1) as f64)
    }

    /// The rate, and where each channel stands as `surround` input: by the file's channel mask if it has
    /// one, or else in WAV order. A number of channels that only a sound field has is taken as one.
    pub fn format(&self) -> Result<Format> {
        let Header { rate, channels, .. } = self.header;
        match layout::directions(&self.header.speakers, channels) {
            Some(directions) => Format::with_directions(rate, directions),
            None => Format::likely(rate, channels),
        }
        .map_err(|error| Error::new(&self.path, error))
    }

    /// What the file says that it holds. Of an ADM master it reads the programme of this number, name or id, or else
    /// the first.
    #[doc(hidden)]
    pub fn content(&self, programme: Option<&str>) -> Result<Content> {
        let Header { adm, field, channels, .. } = &self.header;
        match adm.read(&self.path, *channels, programme).map_err(|error| Error::io(&self.path, &error))? {
            Content::Channels if !field.is_empty() => Ok(Content::Master(Master::of_field(field.clone()))),
            content => Ok(content),
        }
    }

    /// Whether the file says which loudspeaker each channel is for.
    #[doc(hidden)]
    pub fn names_its_channels(&self) -> bool {
        self.header.speakers.len() >= self.header.channels
    }

    /// Replaces the contents of each vector with the next samples of its channel, and tells how many:
    /// `max_frames` until the end. NaN and infinity become silence.
    pub fn read(&mut self, channels: &mut [Vec<f32>], max_frames: usize) -> Result<usize> {
        for channel in channels.iter_mut() {
            channel.clear();
        }
        let mut frames = 0;
        while frames < max_frames && !self.ended {
            let count = (self.decoded[0].len() - self.used).min(max_frames - frames);
            for (channel, decoded) in channels.iter_mut().zip(&self.decoded) {
                channel.extend_from_slice(&decoded[self.used..][..count]);
            }
            frames += count;
            self.used += count;
            if count == 0 {
                self.decode().map_err(|error| Error::io(&self.path, &error))?;
            }
        }
        Ok(frames)
    }

    /// Once the end has been read: what was wrong with a file that could be read all the same.
    pub fn warning(&self) -> Option<Error> {
        let message = match self.damage()? {
            Damage::Truncated(cause) => format!("{cause}; what it holds was used"),
            Damage::Concealed(cause) => format!("{cause}; silence was put in"),
        };
        Some(Error::new(&self.path, message))
    }

    pub(super) fn damage(&self) -> Option<Damage> {
        let seconds = |frames: u64| frames as f64 / f64::from(self.header.rate);
        if let Some(promised) = self.header.frames
            && self.ended
            && self.frames_decoded < promised
        {
            return Some(Damage::Truncated(format!(
                "the file is cut short or damaged: it holds {:.3} s of {:.3} s",
                seconds(self.frames_decoded),
                seconds(promised)
            )));
        }
        let not_finite =
            || Damage::Concealed(format!("{} of its samples are NaN or infinite", self.not_finite));
        self.decoder.damage().or_else(|| (self.not_finite > 0).then(not_finite))
    }

    fn decode(&mut self) -> io::Result<()> {
        self.used = 0;
        self.decoder.next(&mut self.decoded)?;
        for sample in self.decoded.iter_mut().flatten().filter(|sample| !sample.is_finite()) {
            *sample = 0.0;
            self.not_finite += 1;
        }
        self.frames_decoded += self.decoded[0].len() as u64;
        self.ended = self.decoded[0].is_empty();
        Ok(())
    }
}
