//! `earbeam render`: an audio file through the engine.

mod destination;
mod help;
mod input;
mod timeline;

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use earbeam_dsp::{Engine, Limiting, Settings};
use earbeam_files::audio::{Delivery, Encoding, Reader};
use earbeam_files::{Automation, Error, output};
use input::Sound;
use timeline::Timeline;

use crate::console::{note, warn};
use crate::options::SettingsOptions;
use crate::progress::Progress;

const BLOCK_FRAMES: usize = 8_192;

#[derive(Args)]
#[command(after_help = "The settings are listed by --help.", after_long_help = help::settings_and_presets())]
pub struct Render {
    /// The sound, a film or an ADM master: WAV, FLAC, MP3, M4A, Opus, MP4, MKV and more
    #[arg(value_name = "IN", value_hint = ValueHint::FilePath)]
    input: PathBuf,

    /// The loudspeakers' signals, at the input's rate: a .wav or a .flac
    #[arg(value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: PathBuf,

    #[command(flatten)]
    options: SettingsOptions,

    /// Move settings over time: a table with a `time` column in seconds, and a column for each setting
    #[arg(long, value_name = "FILE.csv", value_hint = ValueHint::FilePath)]
    automation: Option<PathBuf>,

    /// The bits of each sample. 32 is float; 16 and 24 are dithered, and turned down if they would clip
    /// [default: 32 for WAV, 24 for FLAC]
    #[arg(long, value_name = "BITS")]
    #[arg(value_parser = PossibleValuesParser::new(["16", "24", "32"]).try_map(|bits| bits.parse::<u16>()))]
    bits: Option<u16>,

    /// The programme of an ADM master, by its number, name or id [default: the first]
    #[arg(long, value_name = "NAME", alias = "program")]
    programme: Option<String>,
}

impl Render {
    pub fn run(&self) -> Result<()> {
        let reader = Reader::open(&self.input)?;
        let mut setup = self.options.resolve()?;
        let mut automation = self.automation.as_ref().map(Automation::load).transpose()?.unwrap_or_default();
        if let Some(seconds) = reader.seconds() {
            automation.fit_to(seconds);
        }
        for warning in automation.warnings() {
            warn(warning);
        }
        let mut sound = Sound::of(reader, &self.input, self.programme.as_deref(), &mut setup)?;
        let format = sound.format.clone();
        let inputs = setup.inputs().chain([self.input.as_path()]).chain(self.automation.as_deref());
        output::refuse_overwrite(&self.output, inputs)?;
        let encoding = destination::encoding(&self.output, self.bits)?;

        let mut engine = setup.engine(&format)?;
        let timeline = Timeline::new(&setup, &automation, &engine, format.rate());
        let outputs = engine.outputs(&setup.settings);
        let mut delivery =
            Delivery::create(&self.output, format.rate(), outputs, encoding, sound.reader.tags())?;
        let played = stream(&mut sound, &mut engine, &timeline, &mut delivery)?;
        let reader = sound.reader;
        let progress = Progress::in_shares("Writing");
        let turned_down_db = delivery.finish(|share| progress.set_share(share))?;
        drop(progress);

        if let Some(warning) = reader.warning() {
            warn(warning);
        }
        if played.input_frames == 0 {
            warn(Error::new(&self.input, "it holds no sound, and so neither does the output"));
        } else if reader.seconds().is_none() {
            let said = automation.warnings().len();
            automation.check_against(played.input_frames as f64 / f64::from(format.rate()));
            for warning in &automation.warnings()[said..] {
                warn(warning);
            }
        }
        tell_of_limiting(engine.take_limiting());
        if let Some(db) = turned_down_db {
            note(Error::new(
                &self.output,
                format!("turned down by {db:.1} dB as a whole, so that it does not clip"),
            ));
        } else if encoding == Encoding::FloatWav {
            self.warn_past_full_scale(played.peak, format.rate());
        }
        Ok(())
    }

    fn warn_past_full_scale(&self, peak: Peak, rate: u32) {
        // An input that touches full scale comes through the default settings with rounding errors of this size.
        const ROUNDING_DB: f32 = 0.001;
        let over_db = 20.0 * peak.level.log10();
        if over_db > ROUNDING_DB {
            let (over_db, seconds) = ((over_db * 10.0).ceil() / 10.0, peak.frame as f64 / f64::from(rate));
            let cause = format!(
                "the output passes full scale by {over_db:.1} dB at {seconds:.2} s. The file keeps it \
                 unclipped, but a player will not; lower gain by that much, add --set limiter=on, or \
                 write a .flac"
            );
            warn(Error::new(&self.output, cause));
        }
    }
}

fn tell_of_limiting(Limiting { reduction_db, idle_gain_db }: Limiting) {
    /// Less than this is not worth a word.
    const HEARD_DB: f32 = 0.05;
    if let Some(gain_db) = idle_gain_db.filter(|_| reduction_db >= HEARD_DB) {
        let gain_db = (gain_db * 10.0).floor() / 10.0;
        note(format_args!(
            "the limiter took off up to {reduction_db:.1} dB; --set gain={gain_db:.1} would leave it idle"
        ));
    }
}

/// What went through the engine.
#[derive(Default)]
struct Played {
    input_frames: u64,
    peak: Peak,
}

/// The largest sample of the output, and where it is.
#[derive(Clone, Copy, Default)]
struct Peak {
    level: f32,
    frame: u64,
}

impl Peak {
    fn include(&mut self, samples: &[f32], first_frame: u64) {
        for (frame, sample) in (first_frame..).zip(samples) {
            if sample.abs() > self.level {
                *self = Self { level: sample.abs(), frame };
            }
        }
    }
}

/// Plays the input and then silence, and writes all that comes after the latency.
fn stream(
    input: &mut Sound,
    engine: &mut Engine,
    timeline: &Timeline<'_>,
    delivery: &mut Delivery,
) -> Result<Played> {
    let settings: Settings = timeline.at(0);
    let (outputs, latency) = (engine.outputs(&settings), engine.latency(&settings) as u64);
    let progress = match input.reader.progress() {
        Some(_) => Progress::in_shares("Rendering"),
        None => Progress::new("Rendering", None),
    };
    let mut block = vec![Vec::new(); input.format.channels().max(outputs)];
    let mut silence_left = latency as usize + engine.tail(&timeline.most_reverberant());
    let (mut played, mut outcome) = (0, Played::default());
    loop {
        let sound = input.read(&mut block, BLOCK_FRAMES, |frame| timeline.at(played + frame as u64))?;
        let silence = (BLOCK_FRAMES - sound).min(silence_left);
        if sound == 0 && (played == 0 || silence == 0) {
            return Ok(outcome);
        }
        silence_left -= silence;
        outcome.input_frames += sound as u64;
        let frames = sound + silence;
        for channel in block.iter_mut() {
            channel.resize(frames, 0.0);
        }
        let mut channels: Vec<&mut [f32]> = block.iter_mut().map(Vec::as_mut_slice).collect();
        engine.process(&mut channels, |frame| timeline.at(played + frame as u64));

        let early = latency.saturating_sub(played).min(frames as u64) as usize;
        let heard: Vec<&[f32]> = block[..outputs].iter().map(|channel| &channel[early..]).collect();
        delivery.write(&heard)?;
        for channel in heard.iter() {
            outcome.peak.include(channel, played.saturating_sub(latency));
        }
        played += frames as u64;
        match input.reader.progress() {
            Some(share) => progress.set_share(share),
            None => progress.advance(),
        }
    }
}
