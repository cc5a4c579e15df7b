//! The audio thread's end of the ring buffer that the decoder fills.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use earbeam_dsp::Settings;
use earbeam_files::scene::{Performer, View};
use rtrb::Consumer;

use super::transport::Transport;

/// The most frames that are played at a time.
pub(crate) const BLOCK_FRAMES: usize = 2_048;
/// A pause fades the sound in this time.
const FADE_S: f32 = 0.015;

pub(crate) struct Playback {
    decoded: Decoded,
    master: Option<MasterPlayback>,
}

struct Decoded {
    ring: Consumer<f32>,
    transport: Arc<Transport>,
    /// Of the fade for a pause, from 0 to 1.
    level: f32,
}

/// What plays a master into a field, and room for a block of its tracks.
struct MasterPlayback {
    performer: Performer,
    tracks: Vec<Vec<f32>>,
}

impl Playback {
    /// For a ring of so many interleaved channels. They are a master's tracks if there is a performer.
    pub(super) fn new(
        ring: Consumer<f32>,
        channels: usize,
        transport: Arc<Transport>,
        performer: Option<Performer>,
    ) -> Self {
        let level = if transport.is_paused.get() { 0.0 } else { 1.0 };
        let master = performer
            .map(|performer| MasterPlayback { performer, tracks: vec![vec![0.0; BLOCK_FRAMES]; channels] });
        Self { decoded: Decoded { ring, transport, level }, master }
    }

    pub(crate) fn view(&self) -> Option<Arc<View>> {
        self.master.as_ref().map(|master| master.performer.view())
    }

    /// Fills silent channels with as much as has been decoded. A master is placed for the listener of these settings.
    pub(crate) fn play(&mut self, channels: &mut [&mut [f32]], heard: &Settings) {
        let wanted = channels.first().map_or(0, |channel| channel.len());
        if let Some(MasterPlayback { performer, tracks }) = &mut self.master {
            let frames = self.decoded.take(tracks, wanted.min(BLOCK_FRAMES));
            performer.play(tracks, frames, channels, |_| *heard);
        } else {
            self.decoded.take(channels, wanted);
        }
    }

    /// Waits until so many samples are decoded, or no more will be.
    #[cfg(test)]
    pub(super) fn wait_for(&self, samples: usize) {
        while self.decoded.ring.slots() < samples && !self.decoded.ring.is_abandoned() {
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
    }
}

impl Decoded {
    /// Moves up to so many frames to the channels, fading for a pause, and tells how many.
    fn take(&mut self, channels: &mut [impl AsMut<[f32]>], wanted: usize) -> usize {
        let direction = if self.transport.is_paused.get() { -1.0 } else { 1.0 };
        let step = direction / (FADE_S * self.transport.rate as f32);
        let ready = wanted.min(self.ring.slots() / channels.len());
        let mut frame = 0;
        while frame < ready {
            self.level = (self.level + step).clamp(0.0, 1.0);
            if self.level == 0.0 {
                break;
            }
            for channel in channels.iter_mut() {
                channel.as_mut()[frame] = self.level * self.ring.pop().unwrap_or(0.0);
            }
            frame += 1;
        }
        self.transport.played.fetch_add(frame as u64, Relaxed);
        frame
    }
}
