//! The standalone's flags, and the choice of sound card that they and the window make.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Parser, ValueEnum, value_parser};
use earbeam_dsp::{Format, Loudspeakers};
use serde::{Deserialize, Serialize};

/// A layout may leave channels unused.
pub(super) const MOST_OUTPUTS: usize = Loudspeakers::MOST_CHANNELS;

const BUFFER_FRAMES: RangeInclusive<u32> = 16..=8_192;

/// Mono, stereo, surround, and sound fields up to third order.
const INPUTS: [&str; 8] = ["1", "2", "4", "6", "8", "9", "12", "16"];

/// The way to the sound card.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(super) enum Backend {
    /// A JACK server, or PipeWire in its place
    Jack,
    /// ALSA, Core Audio or WASAPI
    #[value(alias = "alsa")]
    System,
    /// No device: runs in real time and is not heard
    Dummy,
    /// JACK if a server runs, or else the system's audio
    #[default]
    #[serde(other)]
    Auto,
}

/// Which devices to open, and how.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub(super) struct Audio {
    pub backend: Backend,
    /// None is the system's default.
    pub output_device: Option<String>,
    /// None is no input: a microphone beside loudspeakers would howl.
    pub input_device: Option<String>,
    pub rate: u32,
    pub buffer: u32,
    pub inputs: usize,
    pub outputs: usize,
}

impl Default for Audio {
    fn default() -> Self {
        Self {
            backend: Backend::Auto,
            output_device: None,
            input_device: None,
            rate: 48_000,
            buffer: 256,
            inputs: 2,
            outputs: 2,
        }
    }
}

impl Audio {
    /// The same, with what a text editor may have put out of range put back.
    pub(super) fn limited(self) -> Self {
        Self {
            rate: self.rate.clamp(*Format::RATES.start(), *Format::RATES.end()),
            buffer: self.buffer.clamp(*BUFFER_FRAMES.start(), *BUFFER_FRAMES.end()),
            inputs: if INPUTS.contains(&&*self.inputs.to_string()) { self.inputs } else { 2 },
            outputs: self.outputs.clamp(2, MOST_OUTPUTS),
            ..self
        }
    }
}

/// 3-D sound from two loudspeakers, with no DAW. Flags for the sound card hold for this run only.
#[derive(Debug, Parser)]
#[command(name = "earbeam-app", version)]
pub(super) struct Options {
    /// The way to the sound card
    #[arg(long, short)]
    backend: Option<Backend>,
    /// The system's device to play on, from --list-devices
    #[arg(long, value_name = "NAME")]
    output_device: Option<String>,
    /// The system's device to take sound from
    #[arg(long, value_name = "NAME")]
    input_device: Option<String>,
    /// The sample rate. JACK and a Mac's devices have their own
    #[arg(long, value_name = "HZ", value_parser = within(Format::RATES))]
    rate: Option<u32>,
    /// The frames in each buffer. JACK has its own
    #[arg(long, value_name = "FRAMES", value_parser = within(BUFFER_FRAMES))]
    buffer: Option<u32>,
    /// The number of input channels
    #[arg(long, value_name = "N")]
    #[arg(value_parser = PossibleValuesParser::new(INPUTS).try_map(|count| count.parse::<usize>()))]
    inputs: Option<usize>,
    /// The least number of output channels, for a filter file that feeds more than two. A layout opens what it needs
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(2..=MOST_OUTPUTS as i64))]
    outputs: Option<u8>,
    /// Print the system's devices and exit
    #[arg(long)]
    pub list_devices: bool,
    /// Play this file or folder, again and again. Several play in turn
    #[arg(long, value_name = "FILE", conflicts_with_all = ["demo", "computer"])]
    play: Vec<PathBuf>,
    /// The same without the flag, as a file manager gives them
    #[arg(value_name = "FILE", conflicts_with_all = ["demo", "computer"])]
    files: Vec<PathBuf>,
    /// Play the demo: a sound that circles you
    #[arg(long)]
    pub demo: bool,
    /// Load a preset, with its room and head: a file, or the name of a built-in one. Later presets win
    #[arg(long, value_name = "FILE.toml")]
    pub preset: Vec<PathBuf>,
    /// Change a setting, such as speaker_distance=0.8
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<(String, String)>,
    /// Open no window, and run until interrupted
    #[arg(long)]
    pub no_window: bool,
    /// Play all of the computer's sound
    #[arg(long, conflicts_with = "demo")]
    pub computer: bool,
}

fn within(range: RangeInclusive<u32>) -> impl TypedValueParser<Value = u32> {
    value_parser!(u32).range(i64::from(*range.start())..=i64::from(*range.end()))
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.into(), value.into())).ok_or("write it as NAME=VALUE")
}

impl Options {
    /// The remembered choice, under these flags.
    pub(super) fn audio(&self, saved: &Audio) -> Audio {
        let names_a_device = self.output_device.is_some() || self.input_device.is_some();
        Audio {
            backend: self.backend.unwrap_or(if names_a_device { Backend::System } else { saved.backend }),
            output_device: self.output_device.clone().or(saved.output_device.clone()),
            input_device: self.input_device.clone().or(saved.input_device.clone()),
            rate: self.rate.unwrap_or(saved.rate),
            buffer: self.buffer.unwrap_or(saved.buffer),
            inputs: self.inputs.unwrap_or(saved.inputs),
            outputs: self.outputs.map_or(saved.outputs, usize::from),
        }
    }

    pub(super) fn files(&self) -> Vec<PathBuf> {
        [self.play.as_slice(), &self.files].concat()
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_flags_that_scripts_hold_never_change() {
        let command = Options::command();
        let flags: Vec<_> = command.get_arguments().filter_map(|flag| flag.get_long()).collect();
        assert_eq!(
            flags.join(" "),
            "backend output-device input-device rate buffer inputs outputs list-devices play demo preset set no-window computer"
        );
    }
}
