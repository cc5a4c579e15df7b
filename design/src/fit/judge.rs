//! The separation that the engine's real filters give at the measured ears.

use earbeam_dsp::fit::JUDGED_BANDS;
use earbeam_dsp::{Engine, Format, Head, HeadModel, Input, Layout, Loudspeakers, Settings};

use super::direct::Direct;
use super::grid::{BIN_HZ, BINS, RATE};
use crate::math::{Complex, decibels, spectrum, widen};

/// The standard number of the first third octave, which is ten times the logarithm of 250 Hz.
const FIRST_BAND: f64 = 24.0;

/// The separation in each third octave from 250 Hz to 5 kHz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Judged(pub [f32; JUDGED_BANDS]);

impl Judged {
    /// The mean of the bands.
    pub fn mean_db(&self) -> f32 {
        self.0.iter().sum::<f32>() / JUDGED_BANDS as f32
    }

    /// Each band's centre and separation.
    pub fn curve(&self) -> impl Iterator<Item = (f32, f32)> {
        (0..JUDGED_BANDS).map(|band| centre_hz(band) as f32).zip(self.0)
    }
}

fn centre_hz(band: usize) -> f64 {
    10_f64.powf((FIRST_BAND + band as f64) / 10.0)
}

/// For each take and band, the power that the ear gets of its own signal and of the other's.
pub(super) struct Levels<'a> {
    directs: &'a [Direct],
    powers: Vec<[[f64; 2]; JUDGED_BANDS]>,
}

impl<'a> Levels<'a> {
    pub fn new(directs: &'a [Direct]) -> Self {
        Self { directs, powers: vec![Default::default(); directs.len()] }
    }

    /// Adds the bins that count, with filters for a fitted head or else for the average one.
    pub fn add(
        &mut self,
        head: Option<&Head>,
        room: &Settings,
        speakers: &Loudspeakers,
        counts: &dyn Fn(usize) -> bool,
    ) {
        let format =
            Format::new(RATE, 2).expect("the rate is an ordinary one").with_outputs(speakers.channels());
        let (mut engine, mut loader) = Engine::new(&format);
        loader.set_head(head);
        loader.set_layout(Some(speakers));
        let mut settings = Settings::default();
        settings.input = Input::Binaural;
        settings.layout = Layout::File;
        settings.head = if head.is_some() { HeadModel::File } else { HeadModel::Average };
        settings.head_size = room.head_size;
        settings.speaker_distance = room.speaker_distance;
        settings.max_boost = room.max_boost;

        for (direct, powers) in self.directs.iter().zip(&mut self.powers) {
            settings.set_pose(direct.pose);
            for (side, input) in [direct.ear, 1 - direct.ear].into_iter().enumerate() {
                let filters = filters(&mut engine, &settings, speakers, input);
                for bin in (1..BINS).filter(|&bin| counts(bin)) {
                    let band = (10.0 * (bin as f64 * BIN_HZ).log10() - FIRST_BAND).round();
                    if (0.0..JUDGED_BANDS as f64).contains(&band) {
                        let heard: Complex = direct
                            .paths
                            .iter()
                            .zip(&filters)
                            .map(|(path, filter)| path.spectrum[bin] * filter[bin])
                            .sum();
                        powers[band as usize][side] += heard.norm_sqr();
                    }
                }
            }
        }
    }

    /// The mean in dB over the takes.
    pub fn separation(&self) -> Judged {
        Judged(std::array::from_fn(|band| {
            let each = self.powers.iter().map(|take| decibels(take[band][0]) - decibels(take[band][1]));
            (each.sum::<f64>() / self.powers.len() as f64) as f32
        }))
    }
}

/// The spectra from one ear's signal to each loudspeaker.
fn filters(
    engine: &mut Engine,
    settings: &Settings,
    speakers: &Loudspeakers,
    input: usize,
) -> Vec<Vec<Complex>> {
    engine.reset();
    let frames = engine.latency(settings) + engine.tail(settings) + 1;
    let mut channels = vec![vec![0.0; frames]; speakers.channels()];
    channels[input][0] = 1.0;
    engine.process(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(), |_| *settings);
    speakers
        .iter()
        .map(|speaker| spectrum(&widen(&channels[speaker.channel], 1.0), Head::taps(RATE)))
        .collect()
}
