//! What the standalone plays: its input, the demo, files, or all of the computer's sound.

use std::sync::Arc;

use earbeam_dsp::Settings;
use earbeam_files::demo;
use earbeam_files::scene::View;

use crate::player::{Playback, Playlist};

/// The user's choice.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Source {
    Input,
    Demo,
    Files(Playlist),
    Computer,
}

/// A source as the audio thread reads it.
pub(super) enum Feed {
    Input,
    Demo { signal: Vec<f32>, at: usize },
    Files(Box<Playback>),
}

impl Feed {
    /// The demo, which has one channel.
    pub(super) fn demo(rate: u32) -> Self {
        Self::Demo { signal: demo::signal(rate), at: 0 }
    }

    /// Where a master's objects are, if one plays.
    pub(super) fn view(&self) -> Option<Arc<View>> {
        if let Self::Files(playback) = self { playback.view() } else { None }
    }

    /// Fills the channels, unless the sound card does, and gives the degrees by which the demo has gone round.
    pub(super) fn read(&mut self, channels: &mut [&mut [f32]], rate: u32, heard: &Settings) -> f32 {
        match self {
            Self::Input => 0.0,
            Self::Demo { signal, at } => {
                for sample in channels.iter_mut().take(1).flat_map(|channel| channel.iter_mut()) {
                    *sample = signal[*at];
                    *at = (*at + 1) % signal.len();
                }
                demo::azimuth(*at as f32 / rate as f32)
            }
            Self::Files(playback) => {
                playback.play(channels, heard);
                0.0
            }
        }
    }
}
