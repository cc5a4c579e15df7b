//! The measuring signal.

use std::f64::consts::TAU;

use earbeam_dsp::{Format, Loudspeakers};

use crate::Error;
use crate::math::fade;

const LOW_HZ: f64 = 20.0;
const HIGH_HZ: f64 = 21_000.0;
/// At a low rate the sweep ends at this share of it, a little under the Nyquist frequency.
const HIGHEST_SHARE_OF_RATE: f64 = 0.47;
/// The fades that keep its ends from clicking: one cycle of the lowest frequency, and the last 0.3% of its length.
const FADE_IN_S: f64 = 1.0 / LOW_HZ;
const FADE_OUT_FROM: f64 = 0.997;
/// The silence at the start.
const LEAD_S: f64 = 0.5;

/// An exponential sine sweep for each loudspeaker in turn. Each plays it twice: the time between the two
/// gives the recorder's clock, and their difference the noise. The first loudspeaker plays once more at the end,
/// which shows whether samples were lost between the turns, or the head moved.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sweep {
    /// The number of loudspeakers, up to 16.
    pub speakers: usize,
    /// Samples a second.
    pub rate: u32,
    /// The length of one sweep. Twice as long gives 3 dB less noise.
    pub seconds: f64,
    /// The peak level, in dB of full scale.
    pub level_db: f64,
    /// The silence after each sweep, in which the room rings out. A response is 0.2 s shorter.
    pub pause_s: f64,
}

impl Sweep {
    /// Sweeps of 4 s that peak at -18 dB.
    pub fn new(speakers: usize, rate: u32) -> Self {
        Self { speakers, rate, seconds: 4.0, level_db: -18.0, pause_s: 1.5 }
    }

    /// How long the whole signal lasts, or which field is out of range.
    pub fn duration_s(&self) -> Result<f64, Error> {
        let most = Loudspeakers::MOST;
        Error::unless(
            (1..=most).contains(&self.speakers),
            "speakers",
            format_args!("there must be 1 to {most}"),
        )?;
        Format::new(self.rate, 1)
            .map_err(|error| Error::Option { name: "rate", cause: error.to_string() })?;
        Error::unless((1.0..=30.0).contains(&self.seconds), "seconds", "a sweep must last from 1 to 30 s")?;
        Error::unless((-60.0..=-3.0).contains(&self.level_db), "level", "it must be from -60 to -3 dB")?;
        Error::unless((0.5..=10.0).contains(&self.pause_s), "pause", "it must last from 0.5 to 10 s")?;
        Ok(LEAD_S + self.turns().count() as f64 * (self.seconds + self.pause_s))
    }

    /// A channel for each loudspeaker.
    pub fn channels(&self) -> Result<Vec<Vec<f32>>, Error> {
        self.duration_s()?;
        let rate = f64::from(self.rate);
        let samples = |seconds: f64| (seconds * rate).round() as usize;
        let time_constant = self.seconds / (HIGH_HZ.min(HIGHEST_SHARE_OF_RATE * rate) / LOW_HZ).ln();
        let sample = |at: usize| {
            let time = at as f64 / rate;
            let envelope =
                fade(time, 0.0, FADE_IN_S) * fade(time, self.seconds, FADE_OUT_FROM * self.seconds);
            let phase = TAU * LOW_HZ * time_constant * (time / time_constant).exp_m1();
            (10_f64.powf(self.level_db / 20.0) * envelope * phase.sin()) as f32
        };
        let sweep: Vec<_> = (0..samples(self.seconds)).map(sample).collect();
        let start = |turn: usize| samples(LEAD_S) + turn * samples(self.seconds + self.pause_s);
        let mut channels = vec![vec![0.0; start(self.turns().count())]; self.speakers];
        for (turn, speaker) in self.turns().enumerate() {
            channels[speaker][start(turn)..][..sweep.len()].copy_from_slice(&sweep);
        }
        Ok(channels)
    }

    /// The loudspeaker of each sweep.
    fn turns(&self) -> impl Iterator<Item = usize> {
        (0..self.speakers).flat_map(|speaker| [speaker; 2]).chain([0])
    }
}
