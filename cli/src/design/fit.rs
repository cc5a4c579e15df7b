//! `earbeam fit`.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{Args, ValueHint};
use earbeam_design::fit::{self, Fitted, Take};
use earbeam_dsp::fit::{KNOT_HZ, KNOTS};
use earbeam_dsp::{Direction, HeadModel, Layout, Loudspeaker, Loudspeakers, Pose, Setting, Settings};
use earbeam_files::{Error, Preset, layout, output};

use super::responses;
use super::wording::counted;
use crate::console::{say, warn};
use crate::options::SettingsOptions;
use crate::plot::{self, Axis, Chart};

const POSE: [Setting; 6] =
    [Setting::ListenerX, Setting::ListenerY, Setting::ListenerZ, Setting::Yaw, Setting::Pitch, Setting::Roll];
/// The rest of what the preset holds, beside its files.
const ROOM: [Setting; 4] =
    [Setting::HeadSize, Setting::Layout, Setting::SpeakerAngle, Setting::SpeakerDistance];

#[derive(Args)]
pub struct Options {
    /// A file for each loudspeaker as `measure` writes them, or their folder. With one microphone: the left
    /// ear's, then the right ear's. Any further poses follow
    #[arg(value_name = "RESPONSE.wav", required = true, value_hint = ValueHint::AnyPath)]
    responses: Vec<PathBuf>,

    /// The preset to write. The fit goes beside it, as .fit.toml
    #[arg(long, short, value_name = "ME.toml", value_hint = ValueHint::FilePath)]
    output: PathBuf,

    /// The pose of each further measurement, from that of the first: yaw=25,listener_y=0.02
    #[arg(long, value_name = "NAME=VALUE,...", value_parser = parse_pose)]
    pose: Vec<Pose>,

    /// Draw the separation before and after, and the loudspeakers' tone
    #[arg(long, value_name = "FILE.svg|png", value_parser = plot::parse_path)]
    plot: Option<PathBuf>,

    #[command(flatten)]
    settings: SettingsOptions,
}

fn parse_pose(text: &str) -> Result<Pose, String> {
    let mut preset = Preset::default();
    for part in text.split(',') {
        let (name, value) = part.split_once('=').ok_or("write NAME=VALUE, such as yaw=25")?;
        if !POSE.contains(&preset.assign(name, value).map_err(|error| error.to_string())?) {
            return Err(format!(
                "{name} is no part of a pose; use listener_x, listener_y, listener_z, yaw, pitch or roll"
            ));
        }
    }
    let mut settings = Settings::default();
    preset.apply(&mut settings);
    Ok(settings.pose())
}

impl Options {
    pub fn run(self) -> Result<()> {
        let setup = self.settings.resolve()?;
        let settings = setup.settings;
        let speakers = seen_from(settings.pose(), &setup.loudspeakers())?;
        if settings.head != HeadModel::Average && setup.head.as_ref().is_none_or(|head| head.fit().is_none())
        {
            warn("head: a fit always starts from the average head");
        }
        let files = self.files(speakers.len());
        let fit_path = self.output.with_extension("fit.toml");
        let layout_path = self.output.with_extension("layout.json");
        for path in [&self.output, &fit_path, &layout_path].into_iter().chain(&self.plot) {
            output::refuse_overwrite(path, &files)?;
            output::check(path)?;
        }
        let takes = self.takes(&files, speakers.len())?;
        say(format_args!(
            "Measured     {} at both ears, in {}",
            counted(speakers.len(), "loudspeaker"),
            counted(takes.len() / 2, "pose")
        ));

        let mut preset = Preset::from_settings(&settings);
        preset.retain(|setting| ROOM.contains(&setting));
        for setting in POSE {
            preset.set(setting, 0.0);
        }
        let outcome = fit::fit(&takes, &settings, &speakers);
        match &outcome {
            Ok(fitted) => {
                print(fitted, &speakers);
                if let Some(path) = &self.plot {
                    save_plot(path, fitted)?;
                }
                earbeam_files::fit::save(&fit_path, &fitted.fit)?;
                say(format_args!("Wrote {}", fit_path.display()));
                preset.set_path(Setting::Head, &fit_path);
            }
            Err(doubt) => {
                warn(format_args!("nothing is fitted, and the preset keeps the average head: {doubt}"));
                preset.set(Setting::Head, f32::from(HeadModel::Average as u8));
            }
        }
        let speakers = outcome.map_or(speakers, |fitted| fitted.speakers);
        if settings.layout == Layout::File || speakers != setup.loudspeakers() {
            layout::save(&layout_path, &speakers)?;
            say(format_args!("Wrote {}", layout_path.display()));
            preset.set_path(Setting::Layout, &layout_path);
        }
        preset.save(&self.output)?;
        say(format_args!("Wrote {0}; play it with --preset {0}", self.output.display()));
        Ok(())
    }

    /// The files that are named, with a folder's in its place.
    fn files(&self, speakers: usize) -> Vec<PathBuf> {
        let expand = |path: &PathBuf| -> Vec<PathBuf> {
            if path.is_dir() {
                let files =
                    (1..=Loudspeakers::MOST).map(|speaker| path.join(format!("speaker{speaker}.wav")));
                files
                    .enumerate()
                    .take_while(|(index, file)| *index < speakers || file.exists())
                    .map(|(_, file)| file)
                    .collect()
            } else {
                vec![path.clone()]
            }
        };
        self.responses.iter().flat_map(expand).collect()
    }

    /// Both ears in each pose.
    fn takes(&self, mut files: &[PathBuf], speakers: usize) -> Result<Vec<Take>> {
        if 2 * (1 + self.pose.len()) > Take::MOST {
            bail!("--pose: there may be at most {} poses in all", Take::MOST / 2);
        }
        let mut takes = Vec::new();
        for &pose in [Pose::default()].iter().chain(&self.pose) {
            let Some(first) = files.first() else { bail!("--pose: there are more poses than measurements") };
            let first = responses::read(first)?;
            let (rate, is_mono) = (first.rate, first.channels.len() == 1);
            let needed = if is_mono { 2 * speakers } else { speakers };
            let Some((own, rest)) = files.split_at_checked(needed) else {
                let each = if is_mono {
                    "a mono file for each of them at each ear"
                } else {
                    "a stereo file for each"
                };
                let cause =
                    format!("the settings have {speakers} loudspeakers, and a measurement needs {each}");
                return Err(Error::new(&files[0], cause).into());
            };
            files = rest;
            let channels = own
                .iter()
                .map(|path| read(path, rate, if is_mono { 1 } else { 2 }))
                .collect::<Result<Vec<_>>>()?;
            let pairs = if is_mono { responses::pair_up(own) } else { Vec::new() };
            for ear in 0..2 {
                let response = |speaker: usize| {
                    if is_mono { &channels[pairs[speaker][ear]][0] } else { &channels[speaker][ear] }
                };
                takes.push(Take {
                    ear,
                    pose,
                    rate,
                    responses: (0..speakers).map(response).cloned().collect(),
                });
            }
        }
        if let Some(extra) = files.first() {
            let cause = format!(
                "this is a file too many for {speakers} loudspeakers; name the layout with --set, or give each further measurement a --pose"
            );
            return Err(Error::new(extra, cause).into());
        }
        Ok(takes)
    }
}

fn read(path: &Path, rate: u32, ears: usize) -> Result<Vec<Vec<f32>>> {
    let channels = responses::at_rate(path, responses::read(path)?, rate)?;
    let silent = channels.iter().position(|channel| channel.iter().all(|&sample| sample == 0.0));
    let cause = if channels.len() != ears {
        format!(
            "it has {}, and must have {ears}, one for each ear that was measured",
            counted(channels.len(), "channel")
        )
    } else if !channels.iter().flatten().all(|sample| sample.is_finite()) {
        "it holds NaN or infinity".into()
    } else if let Some(channel) = silent {
        format!("channel {} is silent; check that microphone", channel + 1)
    } else {
        return Ok(channels);
    };
    Err(Error::new(path, cause).into())
}

/// The loudspeakers with this pose as the centre seat.
fn seen_from(seat: Pose, speakers: &Loudspeakers) -> Result<Loudspeakers> {
    if seat == Pose::default() {
        return Ok(*speakers);
    }
    let seen = |speaker: &Loudspeaker| {
        let point = seat.sees(speaker.point());
        Loudspeaker::new(
            Direction::of(point),
            point.iter().map(|x| x * x).sum::<f32>().sqrt(),
            speaker.channel,
        )
    };
    match Loudspeakers::new(&speakers.iter().map(seen).collect::<Vec<_>>()) {
        Ok(speakers) => Ok(speakers),
        Err(cause) => bail!("listener_x, listener_y and listener_z: from that seat, {cause}"),
    }
}

fn print(fitted: &Fitted, given: &Loudspeakers) {
    for (number, (trim, given)) in (1..).zip(fitted.fit.trims.iter().zip(given.iter())) {
        let (delay_ms, level_db) = (1e3 * trim.delay_s, 20.0 * trim.gain.log10());
        let given_m = given.distance_m;
        let is_moved = (trim.speaker.distance_m - given_m).abs() > 0.005;
        let moved =
            format!(", once it is taken to be {:.2} m away and not {given_m:.2}", trim.speaker.distance_m);
        say(format_args!(
            "Loudspeaker  {number}: {delay_ms:+.3} ms, {level_db:+.1} dB{}",
            if is_moved { &moved } else { "" }
        ));
    }
    say(format_args!(
        "Before       {:.1} dB of separation from 250 Hz to 5 kHz, with the average head",
        fitted.before.mean_db()
    ));
    say(format_args!(
        "After        {:.1} dB, at frequencies that the fit was not shown",
        fitted.after.mean_db()
    ));
}

fn save_plot(path: &Path, fitted: &Fitted) -> Result<()> {
    let over_frequency =
        |title: &str, levels: Axis| Chart::new(title, Axis::log("Frequency (Hz)").range(200.0, 6e3), levels);
    let separation = over_frequency("Separation at your ears", Axis::linear("Separation (dB)"))
        .line(&format!("Fitted: {:.1} dB", fitted.after.mean_db()), fitted.after.curve())
        .dashed(&format!("The average head: {:.1} dB", fitted.before.mean_db()), fitted.before.curve());
    let mut tones = over_frequency("Each loudspeaker against their mean", Axis::linear("Level (dB)"));
    for (number, trim) in (1..).zip(&fitted.fit.trims) {
        let level = |hz: f32| (hz, 20.0 * (trim.gain * trim.tone.gain(hz).norm()).log10());
        tones =
            tones.line(&number.to_string(), (2..4 * KNOTS).map(|step| level(step as f32 * KNOT_HZ / 4.0)));
    }
    let caption =
        "The direct sound, in the measured poses. Each frequency is judged by a fit that was not shown it.";
    plot::save(path, caption, &[separation.draw(), tones.draw()])
}
