//! `earbeam export`: filters as WAV files, with a configuration for each of four convolvers.

mod brutefir;
mod camilladsp;
mod equalizer_apo;
mod layout;
mod pipewire;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{Args, ValueEnum, ValueHint};
use earbeam_design::Filters;
use earbeam_dsp::{FilterSet, Format, resample_response};
use earbeam_files::{Error, audio, output, text};

use self::layout::{Layout, Route, folder_of};
use super::destination::create_folder;
use super::wording::milliseconds;
use crate::console::{say, warn};
use crate::options::{SettingsOptions, Setup, load_filters};

const USUAL_RATE: u32 = 48_000;
/// Windows sets a device to any of these, and Equalizer APO does not resample.
const WINDOWS_RATES: [u32; 3] = [44_100, 48_000, 96_000];
/// Less gain than this is the ripple of filters that only pass the sound on, and is worth no warning.
const HARMLESS_GAIN_DB: f64 = 0.1;

#[derive(Args)]
pub struct Options {
    /// A filter file, whose inputs are the ears' signals. Without one, the filters are those that
    /// `render` plays with the settings
    #[arg(value_name = "FILTERS.wav", value_hint = ValueHint::FilePath, conflicts_with_all = ["preset", "set", "channels"])]
    filters: Option<PathBuf>,

    /// The folder to write to
    #[arg(long, short, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    output: PathBuf,

    /// The programs to write a configuration for [default: all]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    format: Vec<Program>,

    /// The sample rate at which the program runs [default: the filter file's, or 48000]
    #[arg(long, value_name = "HZ")]
    rate: Option<u32>,

    /// Turn the filters down by so many dB, so that their boost does not clip the sound card
    #[arg(long, value_name = "DB", default_value_t = 0.0, allow_negative_numbers = true)]
    headroom: f32,

    /// Without a filter file: the number of input channels, such as 6 with input=surround
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(1..=8))]
    channels: u8,

    #[command(flatten)]
    settings: SettingsOptions,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Program {
    Camilladsp,
    EqualizerApo,
    Brutefir,
    Pipewire,
}

impl Program {
    fn file_name(self) -> &'static str {
        match self {
            Self::Camilladsp => "camilladsp.yml",
            Self::EqualizerApo => "equalizer-apo.txt",
            Self::Brutefir => "brutefir.conf",
            Self::Pipewire => "pipewire.conf",
        }
    }

    fn configuration(self, layout: &Layout) -> String {
        let body = match self {
            Self::Camilladsp => camilladsp::lines(layout),
            Self::EqualizerApo => equalizer_apo::lines(layout),
            Self::Brutefir => brutefir::lines(layout),
            Self::Pipewire => pipewire::lines(layout),
        };
        format!("# Earbeam filters from {} at {} Hz.\n{}\n", layout.routing(), layout.rate, body.join("\n"))
    }
}

/// Filters whose sound is `delay` samples late.
struct Source {
    rate: u32,
    delay: usize,
    filters: Filters,
}

impl Options {
    pub fn run(self) -> Result<()> {
        if let Err(error) = Format::new(self.rate.unwrap_or(USUAL_RATE), 1) {
            bail!("--rate: {error}");
        }
        if !(0.0..=60.0).contains(&self.headroom) {
            bail!("--headroom: it must be from 0 to 60 dB");
        }
        let setup = self.settings.resolve()?;
        let file =
            self.filters.as_deref().map(|path| load_filters(path).map(|set| (path, set))).transpose()?;
        if file.as_ref().is_some_and(|(_, set)| !set.favoured().is_empty()) {
            warn("a convolver cannot choose between favoured sets, so the plain filters are exported");
        }
        let source_at = |rate: u32| -> Result<Source> {
            let mut source = match &file {
                Some((path, set)) => resampled(path, set, rate)?,
                None => self.record(&setup, rate)?,
            };
            let gain = 10_f32.powf(-self.headroom / 20.0);
            for tap in source.filters.iter_mut().flatten().flatten() {
                *tap *= gain;
            }
            Ok(source)
        };
        let own_rate = file.as_ref().map_or(USUAL_RATE, |(_, set)| set.rate());
        let main = source_at(self.rate.unwrap_or(own_rate))?;
        let is_for_windows = self.is_for(Program::EqualizerApo);
        let mut others = Vec::new();
        for other in WINDOWS_RATES.into_iter().filter(|&other| is_for_windows && other != main.rate) {
            match source_at(other) {
                Ok(source) => others.push(source),
                Err(cause) => warn(format_args!("Equalizer APO gets no filters for {other} Hz: {cause:#}")),
            }
        }
        self.write(&main, &others, &setup.inputs().chain(self.filters.as_deref()).collect::<Vec<_>>())
    }

    /// Writes the filters of every rate and the configurations, unless one would replace an input.
    fn write(&self, main: &Source, others: &[Source], inputs: &[&Path]) -> Result<()> {
        let mut layout = Layout {
            folder: self.folder()?,
            rate: main.rate,
            other_rates: others.iter().map(|other| other.rate).collect(),
            inputs: main.filters.len(),
            speakers: main.filters[0].len(),
            taps: main.filters[0][0].len(),
            header_bytes: 0,
        };
        let in_folders = others.iter().map(|other| (self.output.join(folder_of(other.rate)), other));
        let folders: Vec<_> = [(self.output.clone(), main)].into_iter().chain(in_folders).collect();
        let programs: Vec<_> =
            Program::value_variants().iter().filter(|&&program| self.is_for(program)).collect();
        for (folder, _) in &folders {
            for route in layout.routes() {
                output::refuse_overwrite(folder.join(route.file_name()), inputs)?;
            }
        }
        for program in &programs {
            output::refuse_overwrite(self.output.join(program.file_name()), inputs)?;
        }

        for (folder, source) in &folders {
            create_folder(folder)?;
            for (route, filter) in layout.routes().zip(source.filters.iter().flatten()) {
                audio::write(folder.join(route.file_name()), source.rate, &[filter])?;
            }
        }
        let first = self.output.join(Route { input: 1, speaker: 1 }.file_name());
        let bytes = first.metadata().map_err(|error| Error::io(&first, &error))?.len();
        layout.header_bytes = bytes - (layout.taps * size_of::<f32>()) as u64;

        let peak_gain_db = earbeam_design::peak_gain_db(&main.filters);
        say(format_args!("Filters      {}, {} taps at {} Hz", layout.routing(), layout.taps, main.rate));
        say(format_args!("Delay        {}, {}", main.delay, milliseconds(main.delay, main.rate)));
        say(format_args!("Peak gain    {peak_gain_db:+.1} dB"));
        for program in programs {
            let path = self.output.join(program.file_name());
            text::write(&path, &program.configuration(&layout))?;
            say(format_args!("Wrote {}", path.display()));
        }
        if peak_gain_db > HARMLESS_GAIN_DB {
            let enough = (peak_gain_db + f64::from(self.headroom)).ceil();
            warn(format_args!(
                "loud music may clip; turn it down ahead of the filters, or add --headroom {enough}"
            ));
        }
        Ok(())
    }

    fn is_for(&self, program: Program) -> bool {
        self.format.is_empty() || self.format.contains(&program)
    }

    fn folder(&self) -> Result<String, Error> {
        let absolute = std::path::absolute(&self.output).map_err(|error| Error::io(&self.output, &error))?;
        let name = absolute
            .join("")
            .into_os_string()
            .into_string()
            .ok()
            .filter(|name| !name.contains(char::is_control));
        name.ok_or_else(|| {
            Error::new(&self.output, "a configuration cannot hold this folder's name; choose a plainer one")
        })
    }

    /// The engine's impulse responses from each input, without the silence at both ends.
    fn record(&self, setup: &Setup, rate: u32) -> Result<Source> {
        /// Far below anything that the engine guards against, and a power of two, so that it divides out exactly.
        const PROBE: f32 = 1.0 / 16.0;
        /// What is under this share of the peak, -140 dB, counts as silence.
        const SILENCE: f32 = 1e-7;

        let format = Format::new(rate, self.channels.into())?;
        let (mut engine, mut settings) = (setup.engine(&format)?, setup.settings);
        // No filter can hold a limiter.
        settings.limiter = false;
        let (latency, speakers) = (engine.latency(&settings), engine.outputs(&settings));
        let length = latency + engine.tail(&settings) + 1;
        let mut response = |input: usize| {
            let mut channels = vec![vec![0.0; length]; speakers.max(format.channels())];
            channels[input][0] = PROBE;
            engine.reset();
            engine.process(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(), |_| settings);
            channels.truncate(speakers);
            channels
        };
        let responses: Vec<_> = (0..format.channels()).map(&mut response).collect();

        let floor = SILENCE * responses.iter().flatten().flatten().fold(0.0, |most, x| x.abs().max(most));
        let sounds = |at: &usize| responses.iter().flatten().any(|response| response[*at].abs() > floor);
        let first = (0..latency).find(sounds).unwrap_or(latency);
        let last = (latency..length).rfind(sounds).unwrap_or(latency);
        let trim = |response: &Vec<f32>| response[first..=last].iter().map(|x| x / PROBE).collect();
        let filters = responses.iter().map(|input| input.iter().map(trim).collect()).collect();
        Ok(Source { rate: format.rate(), delay: latency - first, filters })
    }
}

fn resampled(path: &Path, set: &FilterSet, rate: u32) -> Result<Source> {
    set.check_rate(rate).map_err(|cause| Error::new(path, cause))?;
    let from = f64::from(set.rate());
    let convert = |filter: &Vec<f32>| {
        if rate == set.rate() { filter.clone() } else { resample_response(filter, from, rate.into()) }
    };
    Ok(Source {
        rate,
        delay: (set.delay() as f64 * f64::from(rate) / from).round() as usize,
        filters: set.filters().iter().map(|input| input.iter().map(convert).collect()).collect(),
    })
}
