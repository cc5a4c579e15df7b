//! What the standalone plays: its input, the demo, files, or all of the computer's sound.

use std::sync::Arc;

use earbeam_dsp::{Format, Settings};
use earbeam_files::demo;
use earbeam_files::scene::View;

use crate::player::{Playlist, Tape};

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
    Files(Box<Tape>),
}

impl Feed {
    /// The demo, and its format, at the rate of the sound card's own input.
    pub(super) fn demo(input: &Format) -> (Self, Format) {
        let format = Format::new(input.rate(), 1).unwrap_or(input.clone());
        (Self::Demo { signal: demo::signal(input.rate()), at: 0 }, format)
    }

    /// Where a master's objects are, if one plays.
    pub(super) fn view(&self) -> Option<Arc<View>> {
        if let Self::Files(tape) = self { tape.view() } else { None }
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
            Self::Files(tape) => {
                tape.play(channels, heard);
                0.0
            }
        }
    }
}
