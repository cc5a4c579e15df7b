//! Playing files: a thread decodes them, and the audio thread takes its frames without waiting.

mod decoder;
mod masters;
mod playback;
mod playlist;
mod transport;

use std::sync::Arc;

use std::thread::{self, JoinHandle};

use earbeam_dsp::Format;
use earbeam_files::scene::Performer;
use earbeam_files::{Error, Result};
use rtrb::RingBuffer;

use self::decoder::{Decoder, Track};
pub(super) use self::playback::{BLOCK_FRAMES, Playback};
pub(super) use self::playlist::Playlist;
pub(super) use self::transport::{Cue, Playing, Transport};

/// How far the decoder is ahead. Opening the next file from a sleeping disk takes a moment.
const AHEAD_S: usize = 2;
/// But for no more samples than this, which is that time for 128 tracks at 96 kHz.
const MOST_AHEAD: usize = 25_000_000;

/// The supervisor's hold on the files that play.
pub(super) struct Session {
    pub transport: Arc<Transport>,
    /// It ends when its playback is dropped, with the cue of a track in another format, or with why nothing plays.
    decoder: Option<JoinHandle<Result<Option<Cue>>>>,
}

impl Session {
    /// Starts to decode from a cue on, at this rate. Gives the format of what will come.
    pub(super) fn start(
        list: &Playlist,
        cue: Cue,
        rate: u32,
        is_paused: bool,
    ) -> Result<(Self, Playback, Format)> {
        let transport = Arc::new(Transport::new(rate));
        transport.is_paused.set(is_paused);
        let first = Track::first(list, cue, &transport)?;
        let format = first.format.at_rate(rate).map_err(|cause| Error::new(list.get(cue.track), cause))?;
        let (producer, ring) = RingBuffer::new(MOST_AHEAD.min(AHEAD_S * rate as usize * first.channels()));
        let decoder = Decoder::new(list.clone(), &first, transport.clone(), producer)?;
        // The objects' times are those of the sound as it leaves the resampler.
        let from_s = first.cue.seconds - decoder.delay() as f64 / f64::from(rate);
        let performer = first.master.clone().map(|master| Performer::new(master, rate, from_s));
        let playback = Playback::new(ring, first.channels(), transport.clone(), performer);
        let decoder = Some(thread::spawn(move || decoder.run(first)));
        Ok((Self { transport, decoder }, playback, format))
    }

    /// Where to go on with a new session, or why not, once this one has ended.
    pub(super) fn outcome(&mut self) -> Option<Result<Cue>> {
        self.decoder.take_if(|decoder| decoder.is_finished())?.join().ok()?.transpose()
    }
}

#[cfg(test)]
mod tests;
