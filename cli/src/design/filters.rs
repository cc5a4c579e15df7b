//! `earbeam design`.

use std::path::PathBuf;

use anyhow::{Result, anyhow, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use earbeam_design::{Band, Method, Plan, Problem, Responses, free_field_responses};
use earbeam_dsp::{Direction, FilterSet, Format, Head, HeadModel, wrap_degrees};
use earbeam_files::{Error, filters, output, sofa};

use super::destination::check_writable;
use super::responses;
use super::results;
use super::wording::{counted, milliseconds, refusal};
use crate::console::{say, warn};
use crate::options::{SettingsOptions, Setup};
use crate::plot;
use crate::progress::with_progress;

#[derive(Args)]
pub struct Options {
    /// A file for each loudspeaker, with a channel for each ear; four mono files, one for each path; or a SOFA
    /// file. Without any, the responses are those of the head, seat and loudspeakers in the settings
    #[arg(value_name = "RESPONSE.wav", value_hint = ValueHint::FilePath, conflicts_with_all = ["preset", "set", "rate"])]
    responses: Vec<PathBuf>,

    /// The filter file to write. Its description goes beside it, as .toml
    #[arg(long, short, value_name = "FILTERS.wav", value_hint = ValueHint::FilePath)]
    output: PathBuf,

    /// How the filters are found [default: one that suits the responses]
    #[arg(long, value_name = "NAME", value_parser = method_parser())]
    method: Option<Method>,

    /// The length of each filter [default: four times that of the responses]
    #[arg(long, value_name = "N")]
    taps: Option<usize>,

    /// Samples from an input to the ears [default: the responses' own delay and half the taps]
    #[arg(long, value_name = "N")]
    delay: Option<usize>,

    /// The frequencies that count, in Hz. Outside them the gain is held down. Not for minimax
    #[arg(long, value_name = "LOW:HIGH", value_parser = parse_band)]
    band: Option<Band>,

    /// For least-norm: outside the band, play each input unfiltered on its own side instead of silencing it
    #[arg(long)]
    pass_outside: bool,

    /// The factor on the error at the ears that should hear nothing
    #[arg(long, value_name = "W", default_value_t = 1.0, allow_negative_numbers = true)]
    cross_weight: f64,

    /// For least-norm: the most gain, in dB over the inverse of the responses' mean level in the band [default: 12]
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    max_boost: Option<f64>,

    /// For least-norm: the loudspeaker, counted from 1, that should carry the sound; or `all`, for a file
    /// in which a panned source uses the nearest one
    #[arg(long, value_name = "K", value_parser = parse_favour)]
    favour: Option<Favour>,

    /// Each loudspeaker's direction in degrees, left positive, as AZIMUTH or AZIMUTH/ELEVATION: 30,-30,110/15
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true, value_parser = parse_direction)]
    directions: Vec<Direction>,

    /// For mono files: 1 if each is a loudspeaker at one ear, 2 if they are the paths to both [default: 2 for four files]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=2))]
    ears: Option<u8>,

    /// What the ears should get from a single input, with a channel for each
    #[arg(long, value_name = "FILE.wav", value_hint = ValueHint::FilePath)]
    target: Option<PathBuf>,

    /// For the adaptive methods: samples of training noise [default: until converged]
    #[arg(long, value_name = "N")]
    iterations: Option<usize>,

    /// For the adaptive methods: which noise to train on [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// For the adaptive methods: write the learning curve
    #[arg(long, value_name = "FILE.csv", value_hint = ValueHint::FilePath)]
    curve: Option<PathBuf>,

    /// Draw the levels at the ears, the gain, the filters and any learning curve
    #[arg(long, value_name = "FILE.svg|png", value_parser = plot::parse_path)]
    plot: Option<PathBuf>,

    /// Take the responses as if their mean level were 0 dB, so that the filters keep the loudness
    #[arg(long)]
    normalise: bool,

    /// Without response files: the sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000)]
    rate: u32,

    #[command(flatten)]
    settings: SettingsOptions,
}

#[derive(Clone, Copy, PartialEq)]
enum Favour {
    /// Counted from 0.
    One(usize),
    All,
}

fn method_parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::ALL.iter().map(|method| method.name())).try_map(|name| {
        Method::ALL.iter().copied().find(|method| method.name() == name).ok_or("no such method")
    })
}

fn parse_band(text: &str) -> Result<Band, &'static str> {
    let edges =
        text.split_once(':').and_then(|(low, high)| low.trim().parse().ok().zip(high.trim().parse().ok()));
    edges
        .map(|(low_hz, high_hz)| Band { low_hz, high_hz })
        .ok_or("write two frequencies in Hz, such as 150:4000")
}

fn parse_favour(text: &str) -> Result<Favour, &'static str> {
    let one = text.parse::<usize>().ok().and_then(|number| number.checked_sub(1)).map(Favour::One);
    one.or((text == "all").then_some(Favour::All))
        .ok_or("write a loudspeaker's number, counted from 1, or `all`")
}

fn parse_direction(text: &str) -> Result<Direction, &'static str> {
    let (azimuth, elevation) = text.split_once('/').unwrap_or((text, "0"));
    match (azimuth.trim().parse::<f32>(), elevation.trim().parse::<f32>()) {
        (Ok(azimuth), Ok(elevation)) if azimuth.is_finite() && elevation.abs() <= 90.0 => {
            Ok(Direction::new(wrap_degrees(azimuth), elevation))
        }
        _ => Err("write degrees, as AZIMUTH or AZIMUTH/ELEVATION, with an elevation from -90 to 90"),
    }
}

fn too_many() -> anyhow::Error {
    anyhow!(
        "there may be at most {} loudspeakers, with one response file or direction for each",
        FilterSet::MAX_SPEAKERS
    )
}

impl Options {
    pub fn run(self) -> Result<()> {
        let setup = self.settings.resolve()?;
        self.check_outputs(&setup)?;
        let problem = self.problem(&setup)?;
        let plan = self.plan(&problem)?;
        for (flag, is_given) in [("--curve", self.curve.is_some()), ("--seed", self.seed.is_some())] {
            if is_given && !plan.method().is_adaptive() {
                bail!("{flag}: it is for the adaptive methods, and {} does not adapt", plan.method());
            }
        }
        let favoured = self.favoured_plans(&problem)?;
        self.announce(&problem, &plan);

        let design = with_progress(plan.method().name(), |progress| plan.solve(progress));
        let figures = plan.assess(&design.filters);
        results::print(&design, &figures);
        let mut sets = Vec::new();
        for (speaker, (plan, &direction)) in favoured.iter().zip(&self.directions).enumerate() {
            let filters =
                with_progress(&format!("favouring {}", speaker + 1), |progress| plan.solve(progress)).filters;
            results::print_share(speaker, &filters);
            sets.push((direction, filters));
        }
        if let Some(speaker) = problem.favour {
            results::print_share(speaker, &design.filters);
        }

        if let Some((path, learning)) = self.curve.as_ref().zip(design.learning.as_ref()) {
            results::save_curve(path, learning)?;
        }
        if let Some(path) = &self.plot {
            results::save_plot(path, &plan, &design, &figures, problem.rate)?;
        }
        filters::save_unchecked(&self.output, problem.rate, plan.latency(), &design.filters, &sets)?;
        if let Err(error) = FilterSet::new(problem.rate, plan.latency(), design.filters) {
            warn(format_args!("{error}; if the responses are merely faint, add --normalise"));
        }
        say(format_args!(
            "Wrote {} and {}",
            self.output.display(),
            filters::description_path(&self.output).display()
        ));
        Ok(())
    }

    fn check_outputs(&self, setup: &Setup) -> Result<()> {
        let description = filters::description_path(&self.output);
        let outputs: Vec<_> =
            [&self.output, &description].into_iter().chain(&self.curve).chain(&self.plot).collect();
        for (index, path) in outputs.iter().enumerate() {
            let inputs = self.responses.iter().chain(&self.target).map(PathBuf::as_path);
            output::refuse_overwrite(path, inputs.chain(setup.inputs()))?;
            check_writable(path)?;
            if index > 1 && outputs[..index].contains(path) {
                return Err(Error::new(path, "two outputs have this name").into());
            }
        }
        Ok(filters::check_destination(&self.output)?)
    }

    fn problem(&self, setup: &Setup) -> Result<Problem> {
        if self.directions.len() > FilterSet::MAX_SPEAKERS
            || self.responses.len() > 2 * FilterSet::MAX_SPEAKERS
        {
            return Err(too_many());
        }
        let target =
            self.target.as_ref().map(|path| Ok::<_, Error>((path, responses::read(path)?))).transpose()?;
        let (rate, responses) = match &self.responses[..] {
            [] => (self.rate, self.modelled(setup)?),
            [path] if sofa::is_sofa(path)? => {
                let pair = setup.loudspeakers().iter().map(|speaker| speaker.direction).collect::<Vec<_>>();
                responses::from_sofa(path, if self.directions.is_empty() { &pair } else { &self.directions })?
            }
            _ => self.measured(target.as_ref().map(|(_, sound)| sound.channels.len()))?,
        };
        if responses.len() > FilterSet::MAX_SPEAKERS {
            return Err(too_many());
        }
        if responses.len() > 1 && responses[0].len() == 1 && target.is_none() {
            warn("the responses are mono, so these filters serve one ear and cancel no crosstalk");
        }

        let mut problem = Problem::new(rate, responses);
        problem.target = target.map(|(path, sound)| responses::at_rate(path, sound, rate)).transpose()?;
        problem.method = self.method.or(self.favour.map(|_| Method::LeastNorm));
        problem.favour = if let Some(Favour::One(speaker)) = self.favour { Some(speaker) } else { None };
        problem.taps = self.taps;
        problem.delay = self.delay;
        problem.band = self.band;
        problem.pass_outside = self.pass_outside;
        problem.cross_weight = self.cross_weight;
        problem.max_boost_db = self.max_boost;
        problem.iterations = self.iterations;
        problem.seed = self.seed.unwrap_or(problem.seed);
        problem.normalise = self.normalise;
        Ok(problem)
    }

    /// The rate and the responses of the audio files, for a target with so many ears.
    fn measured(&self, target_ears: Option<usize>) -> Result<(u32, Responses)> {
        let files = self.responses.iter().map(|path| responses::read(path)).collect::<Result<Vec<_>, _>>()?;
        let rate = files[0].rate;
        let at_rate = |(path, sound): (&PathBuf, _)| responses::at_rate(path, sound, rate);
        let files = self.responses.iter().zip(files).map(at_rate).collect::<Result<Vec<_>, _>>()?;
        let are_mono = files.iter().all(|channels| channels.len() == 1);
        let usual_ears = if files.len() == 4 && target_ears != Some(1) { 2 } else { 1 };
        if self.ears.map_or(usual_ears, usize::from) == 1 || !are_mono {
            return Ok((rate, files));
        }
        if files.len() % 2 != 0 {
            bail!("--ears 2: each loudspeaker needs two mono files, and {} are given", files.len());
        }
        let length = files.iter().map(|channels| channels[0].len()).max().unwrap_or(0);
        let padded = |file: usize| {
            let mut samples = files[file][0].clone();
            samples.resize(length, 0.0);
            samples
        };
        let pairs = responses::pair_up(&self.responses);
        Ok((rate, pairs.into_iter().map(|pair| pair.map(padded).into()).collect()))
    }

    /// The responses of the settings' head, in their seat, to their two loudspeakers or to those in `--directions`.
    fn modelled(&self, setup: &Setup) -> Result<Responses> {
        if let Err(error) = Format::new(self.rate, 2) {
            bail!("--rate: {error}");
        }
        let settings = &setup.settings;
        let head = match (&setup.head, settings.head) {
            (Some(head), HeadModel::File) => head.clone(),
            (_, HeadModel::Kemar) => Head::kemar().sized(settings.head_size),
            _ => Head::average().sized(settings.head_size),
        };
        let placed: Vec<_> =
            self.directions.iter().map(|direction| direction.at(settings.speaker_distance)).collect();
        let speakers = if placed.is_empty() { &settings.speakers()[..] } else { &placed };
        Ok(free_field_responses(&head, settings.pose(), speakers, self.rate))
    }

    fn plan(&self, problem: &Problem) -> Result<Plan> {
        problem.plan().map_err(|error| {
            let file = match error {
                earbeam_design::Error::Response { speaker, .. }
                    if problem.responses.len() == self.responses.len() =>
                {
                    self.responses.get(speaker)
                }
                earbeam_design::Error::Response { .. } if self.responses.len() == 1 => self.responses.first(),
                earbeam_design::Error::Target(_) => self.target.as_ref(),
                _ => None,
            };
            file.map_or_else(|| refusal(error.clone()), |path| Error::new(path, &error).into())
        })
    }

    /// A plan that favours each loudspeaker, if all are asked for.
    fn favoured_plans(&self, problem: &Problem) -> Result<Vec<Plan>> {
        let (speakers, given) = (problem.responses.len(), self.directions.len());
        if self.favour != Some(Favour::All) {
            if given > 0 && self.responses.first().is_some_and(|path| sofa::is_sofa(path) == Ok(false)) {
                warn("--directions: with response files, only --favour all uses them");
            }
            return Ok(Vec::new());
        }
        if problem.target.is_some() || problem.responses[0].len() != 2 {
            bail!(
                "--favour all: its sets serve panned sources, so it needs responses of two ears and no --target"
            );
        }
        let plan = |speaker| {
            let mut problem = problem.clone();
            problem.favour = Some(speaker);
            self.plan(&problem)
        };
        let plans = (0..speakers).map(plan).collect::<Result<_>>()?;
        if given != speakers {
            bail!(
                "--favour all needs --directions with one for each of the {speakers} loudspeakers, and {given} are given"
            );
        }
        Ok(plans)
    }

    fn announce(&self, problem: &Problem, plan: &Plan) {
        let origin = if self.responses.is_empty() { "modelled from the settings" } else { "measured" };
        let (speakers, ears) = (problem.responses.len(), problem.responses[0].len());
        say(format_args!(
            "Responses    {} to {} at {} Hz, {origin}",
            counted(speakers, "loudspeaker"),
            counted(ears, "ear"),
            problem.rate
        ));
        let chosen = |is_given: bool| if is_given { "" } else { " (chosen)" };
        let length = |samples| format!("{samples}, {}", milliseconds(samples, problem.rate));
        say(format_args!("Method       {}{}", plan.method(), chosen(self.method.is_some())));
        say(format_args!("Taps         {}{}", length(plan.taps()), chosen(self.taps.is_some())));
        say(format_args!("Delay        {}{}", length(plan.delay()), chosen(self.delay.is_some())));
    }
}
