//! The thread that decodes a playlist ahead of the audio thread. Tracks of one format follow each other with no gap.

use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use earbeam_dsp::Format;
use earbeam_files::audio::{Field, Reader};
use earbeam_files::scene::Master;
use earbeam_files::{Error, Result};
use earbeam_plugin::standalone::{file_name, lock};
use rtrb::Producer;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler};

use super::playlist::Playlist;
use super::transport::{Cue, Playing, Transport};

/// Frames that are resampled at a time.
const CHUNK: usize = 1_024;
/// One for the frames that wait, and two for the resampler's delay.
const FLUSH_CHUNKS: usize = 3;
/// How often a full ring buffer is looked at.
const POLL: Duration = Duration::from_millis(20);
/// After so many files in a row that do not play, the rest of a long list is not tried.
const MOST_FAILURES: usize = 50;

/// A file that is open at its cue.
pub(super) struct Track {
    /// Of what the engine gets, which for a master is its field.
    pub format: Format,
    pub master: Option<Arc<Master>>,
    pub cue: Cue,
    reader: Reader,
}

impl Track {
    /// The first track from this cue on that can be played. What was passed over becomes the remark.
    pub(super) fn first(list: &Playlist, mut cue: Cue, transport: &Transport) -> Result<Self> {
        let mut tries = list.len().min(MOST_FAILURES);
        loop {
            cue.track %= list.len();
            match Self::open(list, cue, transport) {
                Err(error) if tries > 1 => *lock(&transport.remark) = Some(format!("Passed over {error}")),
                opened => return opened,
            }
            cue = Cue::start_of(cue.track + 1);
            tries -= 1;
        }
    }

    fn open(list: &Playlist, mut cue: Cue, transport: &Transport) -> Result<Self> {
        let path = list.get(cue.track);
        let mut reader = Reader::open(path)?;
        let master = list
            .masters
            .of(path, &reader, cue.programme, |remark| *lock(&transport.remark) = Some(remark))?;
        // A file with no way to that place starts again.
        if cue.seconds > 0.0 && reader.seek((cue.seconds * f64::from(reader.rate())) as u64).is_err() {
            reader = Reader::open(path)?;
            cue.seconds = 0.0;
        }
        let format = match &master {
            Some(master) => master.format(reader.rate()).map_err(|cause| Error::new(path, cause))?,
            None => reader.format()?,
        };
        Ok(Self { format, master, cue, reader })
    }

    /// Those of the file.
    pub(super) fn channels(&self) -> usize {
        self.reader.channels()
    }

    fn playing(&self, path: &Path) -> Playing {
        let tags = self.reader.tags();
        let title = match (tags.get(Field::Artist), tags.get(Field::Title)) {
            (Some(artist), Some(title)) => format!("{artist} – {title}"),
            (_, title) => title.map_or_else(|| file_name(path), str::to_owned),
        };
        let programmes = self.master.as_ref().map(|master| master.programmes.clone()).unwrap_or_default();
        Playing { at: self.cue, length_s: self.reader.seconds(), title, programmes }
    }
}

pub(super) struct Decoder {
    list: Playlist,
    transport: Arc<Transport>,
    ring: Producer<f32>,
    format: Format,
    master: Option<Arc<Master>>,
    channels: usize,
    resampler: Option<Fft<f32>>,
    /// Whole frames that wait to make up a chunk.
    chunk: Vec<f32>,
    /// The files' frames so far.
    frames: u64,
}

impl Decoder {
    pub(super) fn new(
        list: Playlist,
        first: &Track,
        transport: Arc<Transport>,
        ring: Producer<f32>,
    ) -> Result<Self> {
        let (format, path) = (first.format.clone(), list.get(first.cue.track));
        let [from, to] = [format.rate(), transport.rate].map(|rate| rate as usize);
        let resampler = (from != to).then(|| Fft::new(from, to, CHUNK, first.channels(), FixedSync::Input));
        let resampler = resampler.transpose().map_err(|cause| Error::new(path, cause))?;
        transport.start_track(0, first.playing(path));
        let (master, channels) = (first.master.clone(), first.channels());
        Ok(Self { list, transport, ring, format, master, channels, resampler, chunk: Vec::new(), frames: 0 })
    }

    /// The frames by which resampling makes the sound late.
    pub(super) fn delay(&self) -> usize {
        self.resampler.as_ref().map_or(0, Resampler::output_delay)
    }

    /// Whether the audio thread can play this track with no word of where it starts.
    fn can_join(&self, track: &Track) -> bool {
        let is_adm = self.master.as_ref().is_some_and(|master| master.is_adm);
        !is_adm
            && (&track.format, &track.master, track.channels()) == (&self.format, &self.master, self.channels)
    }

    /// Decodes the list over and over, until nobody listens or a track has another format. Then, once all before it
    /// has been played, gives that track's cue.
    pub(super) fn run(mut self, mut track: Track) -> Result<Option<Cue>> {
        let mut failures = 0;
        loop {
            let path = self.list.get(track.cue.track).to_owned();
            let frames_before = self.frames;
            let fault = self.decode(&mut track.reader, &path).err().or(track.reader.warning());
            let is_empty = self.frames == frames_before && track.cue.seconds == 0.0;
            failures = if is_empty { failures + 1 } else { 0 };
            if self.ring.is_abandoned() {
                return Ok(None);
            }
            if failures >= self.list.len().min(MOST_FAILURES) {
                return Err(fault.unwrap_or_else(|| Error::new(path, "the file holds no sound")));
            }
            if let Some(fault) = fault {
                *lock(&self.transport.remark) = Some(fault.to_string());
            }
            // A master that plays again keeps its programme.
            let next = if self.list.len() == 1 {
                Cue { seconds: 0.0, ..track.cue }
            } else {
                Cue::start_of(track.cue.track + 1)
            };
            track = Track::first(&self.list, next, &self.transport)?;
            if !self.can_join(&track) {
                self.play_out(&path)?;
                return Ok(Some(track.cue).filter(|_| !self.ring.is_abandoned()));
            }
            let frame = self.frames * u64::from(self.transport.rate) / u64::from(self.format.rate());
            self.transport.start_track(frame, track.playing(self.list.get(track.cue.track)));
        }
    }

    fn decode(&mut self, reader: &mut Reader, path: &Path) -> Result<()> {
        let mut planes = vec![Vec::new(); self.channels];
        while !self.ring.is_abandoned() {
            let room = CHUNK - self.chunk.len() / planes.len();
            let frames = reader.read(&mut planes, room)?;
            self.frames += frames as u64;
            self.chunk.extend((0..frames).flat_map(|frame| planes.iter().map(move |plane| plane[frame])));
            if frames < room {
                break;
            }
            self.send(path)?;
        }
        Ok(())
    }

    /// Hands on the chunk, filled up with silence.
    fn send(&mut self, path: &Path) -> Result<()> {
        let failed = |cause: &dyn std::fmt::Display| Error::new(path, cause);
        let (mut samples, channels) = (std::mem::take(&mut self.chunk), self.channels);
        samples.resize(CHUNK * channels, 0.0);
        if let Some(resampler) = &mut self.resampler {
            let input = InterleavedSlice::new(&samples, channels, CHUNK).map_err(|cause| failed(&cause))?;
            samples = resampler.process(&input, None).map_err(|cause| failed(&cause))?.take_data();
        }
        let (_, mut left) = self.ring.push_partial_slice(&samples);
        while !left.is_empty() && !self.ring.is_abandoned() {
            thread::sleep(POLL);
            (_, left) = self.ring.push_partial_slice(left);
        }
        Ok(())
    }

    /// Sends what the resampler still holds, and waits until it has been heard.
    fn play_out(&mut self, path: &Path) -> Result<()> {
        for _ in 0..FLUSH_CHUNKS {
            self.send(path)?;
        }
        while self.ring.slots() < self.ring.buffer().capacity() && !self.ring.is_abandoned() {
            thread::sleep(POLL);
        }
        Ok(())
    }
}
