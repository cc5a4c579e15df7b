//! `earbeam demo`: a file to listen to, and what a listener's ears would get of it.
//!
//! The sound circles the listener, then plays to the left ear alone, then to the right. The last two parts
//! give the separation, which is defined by signals meant for one ear. It is measured at the model head's ears,
//! and predicted for a typical person in the same poses, as if the sound were steady.

use std::f32::consts::TAU;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueHint};
use earbeam_dsp::prediction::{Prediction, Separation};
use earbeam_dsp::{Ears, Format, Input, Layout, Output, Pose, SPEED_OF_SOUND_M_S};
use earbeam_files::{audio, demo, output};
use realfft::RealFftPlanner;

use super::findings::{person, placed};
use super::moving;
use super::predict::{predict, predictor};
use crate::console::{print, warn};
use crate::options::{SettingsOptions, Setup};

const RATE: u32 = 48_000;
/// The time for each ear, in which the listener sways to and fro once.
const EAR_SECONDS: f32 = 4.0;
/// The silence at the end of each part, in which the last sound dies away.
const PAUSE_SECONDS: f32 = 0.25;
/// The fade at each end of a part's sound.
const FADE_SECONDS: f32 = 0.02;
const SWAY_M: f32 = 0.1;
const TURN_DEGREES: f32 = 15.0;
/// The poses of one part in which a typical person's separation is predicted: at most 1 cm apart.
const POSES: usize = 64;

#[derive(Args)]
pub struct Demo {
    /// The file to write
    #[arg(value_name = "OUT.wav", default_value = "earbeam-demo.wav", value_hint = ValueHint::FilePath)]
    output: PathBuf,

    /// Render for a listener who sits still, as you will when you play the file
    #[arg(long)]
    still: bool,

    #[command(flatten)]
    settings: SettingsOptions,
}

impl Demo {
    pub fn run(self) -> Result<()> {
        let setup = self.settings.resolve()?;
        output::refuse_overwrite(&self.output, setup.inputs())?;
        let prediction =
            (setup.settings.output == Output::Speakers).then(|| predict(&setup, RATE)).transpose()?;
        let sways = !self.still && prediction.is_some();
        let seat = setup.settings.pose();
        let pose = |frame: usize| if sways { swayed(seat, frame as f32 / RATE as f32) } else { seat };

        let input = input();
        let rendered = render(&setup, input.clone(), pose)?;
        audio::write(&self.output, RATE, &rendered)?;
        if rendered.iter().flatten().any(|sample| sample.abs() > 1.0) {
            warn("the file passes full scale and will clip when played; lower it with --set gain=-6");
        }
        let mut lines = vec![format!(
            "Wrote {}: a tune circles the listener for {} s, then plays to the left ear alone, then the right.",
            self.output.display(),
            demo::SECONDS
        )];
        if sways {
            lines.push(format!(
                "The listener sways {} cm and turns {TURN_DEGREES}° to each side.",
                100.0 * SWAY_M
            ));
        }
        if let Some(prediction) = prediction {
            let measured = |played: &[Vec<f32>]| separation(&prediction, played, pose).mean_db();
            let typical = typical(&setup, &prediction, pose)?;
            lines.push(heading(typical.map(|_| person(prediction.is_fitted()))));
            lines.push(line("without Earbeam", typical.map(|each| each.without_db), measured(&input)));
            if sways {
                let untracked = measured(&render(&setup, input, |_| seat)?);
                let label = "with Earbeam, but no tracking";
                lines.push(line(label, typical.map(|each| each.untracked_db), untracked));
            }
            lines.push(line("with Earbeam", typical.map(|each| each.tracked_db), measured(&rendered)));
            lines.push(advice(&setup, sways));
        }
        print(&lines.join("\n"))
    }
}

/// A typical person's mean separations while they move as the demo's listener does.
#[derive(Clone, Copy)]
struct Typical {
    without_db: f32,
    untracked_db: f32,
    tracked_db: f32,
}

/// `in_seat` is the prediction for the settings' own pose.
fn typical(setup: &Setup, in_seat: &Prediction, pose: impl Fn(usize) -> Pose) -> Result<Option<Typical>> {
    let Some(in_seat) = in_seat.typical() else { return Ok(None) };
    let mut predictor = predictor(setup, RATE)?;
    let (mut without, mut untracked, mut tracked) = (Vec::new(), Vec::new(), Vec::new());
    for pose in sampled_frames().map(pose) {
        let mut settings = setup.settings;
        settings.set_pose(pose);
        let Some(followed) = predictor.predict(&settings).and_then(|model| model.typical()) else {
            return Ok(None);
        };
        without.push(followed.plain_separation());
        untracked.push(in_seat.separation_at(pose));
        tracked.push(followed.separation());
    }
    Ok(Some(Typical {
        without_db: moving::mean_db(&without),
        untracked_db: moving::mean_db(&untracked),
        tracked_db: moving::mean_db(&tracked),
    }))
}

fn heading(person: Option<&str>) -> String {
    let what = "250 Hz to 5 kHz, with no reflections:";
    if let Some(person) = person {
        format!("\nSeparation at the ears, {what}\n{person:>48}{:>17}", "the model head")
    } else {
        format!("\nSeparation at the ears of the head from the SOFA file, {what}")
    }
}

fn line(label: &str, typical_db: Option<f32>, measured_db: f32) -> String {
    let cells = typical_db.into_iter().chain([measured_db]).map(|db| format!("{db:>14.1} dB"));
    format!("  {label:<29}{}", cells.collect::<String>())
}

fn advice(setup: &Setup, sways: bool) -> String {
    let (settings, first) = (&setup.settings, if sways { "add --still and " } else { "" });
    if settings.layout != Layout::Pair {
        return format!(
            "\nTo hear it, {first}sit in the centre seat of the {}.",
            placed(settings, &setup.loudspeakers())
        );
    }
    format!(
        "\nTo hear it, {first}sit midway between loudspeakers at ±{}°, {} m away.\n\
         For your own, add --set speaker_angle=DEGREES --set speaker_distance=METRES.",
        settings.speaker_angle, settings.speaker_distance
    )
}

fn swayed(seat: Pose, seconds: f32) -> Pose {
    let (across, turn) = (TAU * seconds / EAR_SECONDS).sin_cos();
    Pose { y: seat.y + SWAY_M * across, yaw: seat.yaw + TURN_DEGREES * turn, ..seat }
}

fn frames(seconds: f32) -> usize {
    (seconds * RATE as f32) as usize
}

/// The frames in which only this ear's signal plays.
fn part_of(ear: usize) -> Range<usize> {
    let start = frames(demo::SECONDS + ear as f32 * EAR_SECONDS);
    start..start + frames(EAR_SECONDS)
}

/// Frames spread evenly over the sound of one ear's part. The listener moves alike in both parts.
fn sampled_frames() -> impl Iterator<Item = usize> {
    let step = frames(EAR_SECONDS - PAUSE_SECONDS) / POSES;
    (0..POSES).map(move |index| part_of(0).start + index * step + step / 2)
}

/// The tune in both channels, then in the left, then in the right.
fn input() -> [Vec<f32>; 2] {
    let tune = demo::signal(RATE);
    [0, 1].map(|ear| {
        let mut channel = vec![0.0; part_of(1).end];
        for part in [0..part_of(0).start, part_of(ear)] {
            let sounding = part.len() - frames(PAUSE_SECONDS);
            for (frame, sample) in channel[part][..sounding].iter_mut().enumerate() {
                let from_end = frame.min(sounding - frame);
                let fade = (from_end as f32 / frames(FADE_SECONDS) as f32).min(1.0);
                *sample = tune[frame] * fade;
            }
        }
        channel
    })
}

/// The loudspeakers' signals, with the latency removed, for a listener who is tracked in `pose(frame)`.
fn render(setup: &Setup, input: [Vec<f32>; 2], pose: impl Fn(usize) -> Pose) -> Result<Vec<Vec<f32>>> {
    let mut engine = setup.engine(&Format::new(RATE, 2)?)?;
    let (latency, lag) = (engine.latency(&setup.settings), engine.lag());
    // The filters must suit the pose that the head has when their sound arrives.
    let flight = frames(setup.furthest_m() / SPEED_OF_SOUND_M_S);
    let length = input[0].len() + latency;
    let mut channels = Vec::from(input);
    channels.resize(engine.outputs(&setup.settings).max(2), Vec::new());
    for channel in channels.iter_mut() {
        channel.resize(length, 0.0);
    }
    engine.process(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(), |asked| {
        let frame = (asked + lag).saturating_sub(latency);
        let mut settings = setup.settings;
        let circles = frame < part_of(0).start - frames(PAUSE_SECONDS / 2.0);
        settings.input = if circles { Input::Mono } else { Input::Binaural };
        settings.azimuth += demo::azimuth(frame as f32 / RATE as f32);
        settings.set_pose(pose(frame + flight));
        settings.limited()
    });
    Ok(channels.into_iter().map(|mut channel| channel.split_off(latency)).collect())
}

/// Carries the loudspeakers' signals to the moving ears, and compares what each ear gets in the two parts.
fn separation(prediction: &Prediction, played: &[Vec<f32>], pose: impl Fn(usize) -> Pose) -> Separation {
    let fft = RealFftPlanner::new().plan_fft_forward(frames(EAR_SECONDS));
    let power = Ears::from_fn(|input| {
        let part = part_of(input);
        let channels: Vec<_> = played.iter().map(|channel| &channel[part.clone()]).collect();
        let mut ears = prediction.listen_to_channels(&channels, |frame| pose(part.start + frame));
        Ears::from_fn(|ear| {
            let mut spectrum = fft.make_output_vec();
            fft.process(&mut ears[ear], &mut spectrum).expect("a part has the transform's length");
            spectrum.iter().map(|bin| bin.norm_sqr()).collect()
        })
    });
    Separation::from_power_spectra(1.0 / EAR_SECONDS, &power)
}

#[cfg(test)]
mod tests {
    use earbeam_dsp::prediction::Predictor;
    use earbeam_dsp::{Engine, Settings};

    use super::*;

    /// Noise wherever the demo has its tune, whose notes would each fall in only a few of the poses.
    fn steady_input() -> [Vec<f32>; 2] {
        let mut random = 1_u64;
        let mut channels = input();
        for sample in channels.iter_mut().flatten().filter(|sample| **sample != 0.0) {
            random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            *sample = (random >> 40) as f32 / (1 << 24) as f32 - 0.5;
        }
        channels
    }

    #[test]
    fn an_untracked_listeners_poses_predict_what_a_recording_of_their_swaying_ears_shows() {
        let mut settings = Settings::default();
        settings.input = Input::Binaural;
        let pose = |frame: usize| swayed(settings.pose(), frame as f32 / RATE as f32);
        let prediction = Predictor::new(RATE).unwrap().predict(&settings).unwrap();
        let (mut engine, _loader) = Engine::new(&Format::new(RATE, 2).unwrap());
        let mut played = steady_input();
        engine.process(&mut played.each_mut().map(Vec::as_mut_slice), |_| settings);

        let recorded = separation(&prediction, &played, pose).mean_db();
        let poses: Vec<_> = sampled_frames().map(|frame| prediction.separation_at(pose(frame))).collect();
        let predicted = moving::mean_db(&poses);
        assert!((recorded - predicted).abs() < 0.2, "{recorded} and {predicted}");
    }
}
