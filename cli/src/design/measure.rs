//! `earbeam sweep` and `earbeam measure`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};
use earbeam_design::{Measured, Sweep, Warning, measure};
use earbeam_dsp::Loudspeakers;
use earbeam_files::audio::Audio;
use earbeam_files::{Error, audio, output};

use super::destination::create_folder;
use super::wording::{counted, milliseconds, refusal};
use crate::console::{say, warn};
use crate::options::{SettingsOptions, Setup};
use crate::progress::with_progress;

/// The most samples, over all channels, that `measure` can read.
const MAX_SAMPLES: f64 = (1 << 26) as f64;

#[derive(Args)]
pub struct SweepOptions {
    /// The number of loudspeakers. Each has a channel, and they sound in turn
    #[arg(long, value_name = "N", default_value_t = 2)]
    speakers: usize,

    /// In place of --speakers: a layout's name or file, whose channels the loudspeakers get
    #[arg(long, value_name = "NAME|FILE.json", conflicts_with = "speakers")]
    layout: Option<String>,

    /// The sample rate at which you will play it, and that the responses will have
    #[arg(long, value_name = "HZ", default_value_t = 48_000)]
    rate: u32,

    /// The file to write
    #[arg(long, short, value_name = "SWEEP.wav", value_hint = ValueHint::FilePath)]
    output: PathBuf,

    /// The length of one sweep; twice as long gives 3 dB less noise
    #[arg(long, value_name = "S", default_value_t = Sweep::new(2, 48_000).seconds, allow_negative_numbers = true)]
    seconds: f64,

    /// The peak level, in dB of full scale
    #[arg(long, value_name = "DB", default_value_t = Sweep::new(2, 48_000).level_db, allow_negative_numbers = true)]
    level: f64,
}

#[derive(Args)]
pub struct MeasureOptions {
    /// What the microphones heard, with a channel for each ear: left, then right
    #[arg(value_name = "RECORDING.wav", value_hint = ValueHint::FilePath)]
    recording: PathBuf,

    /// The sweep that was played
    #[arg(long, value_name = "SWEEP.wav", value_hint = ValueHint::FilePath)]
    sweep: PathBuf,

    /// The folder for speaker1.wav, speaker2.wav and so on
    #[arg(long, short, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    output: PathBuf,

    /// Keep only so many milliseconds of each response, for filters that survive small movements
    #[arg(long, value_name = "MS", allow_negative_numbers = true)]
    window: Option<f64>,

    /// The recording's channels that are the ears, counted from 1 [default: those that hear the sweeps]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    channels: Vec<NonZeroUsize>,

    /// The recording has the right ear first
    #[arg(long)]
    swap_ears: bool,
}

impl SweepOptions {
    pub fn run(self) -> Result<()> {
        let setup =
            self.layout.as_ref().map(|name| SettingsOptions::of("layout", name).resolve()).transpose()?;
        output::refuse_overwrite(&self.output, setup.iter().flat_map(Setup::inputs))?;
        let layout = setup.map(|setup| setup.loudspeakers());
        let mut sweep = Sweep::new(layout.map_or(self.speakers, |layout| layout.len()), self.rate);
        sweep.seconds = self.seconds;
        sweep.level_db = self.level;
        let seconds = sweep.duration_s().map_err(refusal)?;
        let outputs = layout.map_or(self.speakers, |layout| layout.channels());
        if seconds * f64::from(self.rate) * outputs as f64 > MAX_SAMPLES {
            anyhow::bail!(
                "--rate and --seconds: this sweep would be too large to measure with; lower one of them"
            );
        }
        let mut channels = sweep.channels().map_err(refusal)?;
        if let Some(layout) = &layout {
            let mut wired = vec![vec![0.0; channels[0].len()]; layout.channels()];
            for (speaker, samples) in layout.iter().zip(channels) {
                wired[speaker.channel] = samples;
            }
            channels = wired;
        }
        audio::write(&self.output, self.rate, &channels)?;
        say(format_args!(
            "Wrote {}: {seconds:.1} s for {}",
            self.output.display(),
            counted(sweep.speakers, "loudspeaker")
        ));
        say("Start at a low volume. Record at the ears while it plays, and keep the head still.");
        Ok(())
    }
}

impl MeasureOptions {
    pub fn run(self) -> Result<()> {
        let (recording, played) = (audio::read(&self.recording)?, audio::read(&self.sweep)?);
        let path = |speaker: usize| self.output.join(format!("speaker{}.wav", speaker + 1));
        for speaker in 0..played.channels.len() {
            output::refuse_overwrite(path(speaker), [&self.recording, &self.sweep])?;
        }
        if recording == played {
            return Err(Error::new(
                &self.recording,
                "this is the sweep itself; give its recording at the ears",
            )
            .into());
        }
        let mut tracks = self.named_tracks(recording.channels.len())?;
        if self.swap_ears {
            // Only measuring shows which tracks are the ears, and they need not be neighbours.
            let warnings = self.measure(&recording, &tracks, &played)?.warnings;
            let ears: Vec<_> =
                (0..tracks.len()).filter(|&index| !warnings.contains(&Warning::Unused(index))).collect();
            for &[left, right] in ears.as_chunks().0 {
                tracks.swap(left, right);
            }
        }
        let measured = self.measure(&recording, &tracks, &played)?;

        // Responses of two measurements must never be mixed, so none gets its name until all are written.
        create_folder(&self.output)?;
        let mut writers = Vec::new();
        for (speaker, ears) in measured.responses.iter().enumerate() {
            writers.push(audio::Writer::create(path(speaker), played.rate, ears.len())?);
            writers[speaker].write(ears)?;
        }
        writers.into_iter().try_for_each(audio::Writer::finish)?;

        print_figures(&measured, played.rate);
        let speakers = measured.responses.len();
        for speaker in 0..speakers {
            say(format_args!("Wrote {}", path(speaker).display()));
        }
        for warning in measured.warnings {
            let warning = match warning {
                Warning::Clipped(index) => Warning::Clipped(tracks[index]),
                Warning::Unused(index) => Warning::Unused(tracks[index]),
                other => other,
            };
            let remedy = match (warning, self.swap_ears) {
                (Warning::SwappedEars, false) => "; if it is the microphones, add --swap-ears",
                (Warning::SwappedEars, true) => "; try without --swap-ears",
                _ => "",
            };
            warn(format_args!("{warning}{remedy}"));
        }
        if let Some(stale) = (speakers..Loudspeakers::MOST).map(path).find(|path| path.exists()) {
            warn(format_args!("{} is left from another measurement; do not design with it", stale.display()));
        }
        Ok(())
    }

    /// Measures these of the recording's channels, in this order.
    fn measure(&self, recording: &Audio, tracks: &[usize], played: &Audio) -> Result<Measured> {
        let channels: Vec<_> = tracks.iter().map(|&track| recording.channels[track].clone()).collect();
        let window_s = self.window.map(|milliseconds| milliseconds / 1e3);
        let measured = with_progress("measuring", |progress| {
            measure(&channels, recording.rate, &played.channels, played.rate, window_s, progress)
        });
        measured.map_err(|error| match error {
            earbeam_design::Error::Sweep(cause) => Error::new(&self.sweep, cause).into(),
            earbeam_design::Error::Recording(cause) => {
                Error::new(&self.recording, renumbered(&cause, tracks).unwrap_or(cause)).into()
            }
            other => refusal(other),
        })
    }

    /// Which of a recording's `count` channels are measured, from 0.
    fn named_tracks(&self, count: usize) -> Result<Vec<usize>, Error> {
        if let Some(number) = self.channels.iter().find(|number| number.get() > count) {
            let cause = format!("it has {}, and --channels names {number}", counted(count, "channel"));
            return Err(Error::new(&self.recording, cause));
        }
        let mut tracks: Vec<_> = self.channels.iter().map(|number| number.get() - 1).collect();
        if tracks.is_empty() {
            tracks.extend(0..count);
        }
        Ok(tracks)
    }
}

/// A refusal that begins with one of the measured channels, with that channel's number in the file.
fn renumbered(cause: &str, tracks: &[usize]) -> Option<String> {
    let (number, rest) = cause.strip_prefix("channel ")?.split_once(' ')?;
    let track = tracks.get(number.parse::<usize>().ok()?.checked_sub(1)?)?;
    Some(format!("channel {} {rest}", track + 1))
}

fn print_figures(measured: &Measured, rate: u32) {
    let length = measured.responses[0][0].len();
    say(format_args!("Length       {length} samples at {rate} Hz, {}", milliseconds(length, rate)));
    say(format_args!("Noise        {:.1} dB", -measured.signal_to_noise_db));
    let hides_drift = |warning: &Warning| matches!(warning, Warning::ClockUnknown | Warning::OneLoudspeaker);
    if !measured.warnings.iter().any(hides_drift) {
        // Adding 0 turns -0 into 0.
        let drift_ppm = (10.0 * measured.drift_ppm).round() / 10.0 + 0.0;
        say(format_args!("Clock drift  {drift_ppm:+.1} ppm, corrected"));
    }
}
