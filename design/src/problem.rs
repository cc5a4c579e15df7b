//! What is asked of the filters, and the checks on it.

use earbeam_dsp::{FilterSet, Format};

use crate::{Band, Error, Method, Responses};

/// Measured responses, and what filters should make of them. What is left `None` is chosen to suit them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// Samples a second.
    pub rate: u32,
    /// Impulse responses as `[loudspeaker][ear][sample]`. They are used as given.
    pub responses: Responses,
    /// What the ears should get from a single input, as `[ear][sample]`. Without it, there is an input
    /// for each ear, which that ear alone should hear.
    pub target: Option<Vec<Vec<f32>>>,
    /// How the filters are found.
    pub method: Option<Method>,
    /// The length of each filter.
    pub taps: Option<usize>,
    /// Samples from an input to the ears, the responses' own delay included.
    pub delay: Option<usize>,
    /// The frequencies that count. Outside them the filters' gain is held down.
    pub band: Option<Band>,
    /// The factor on the error at the ears that should hear nothing.
    pub cross_weight: f64,
    /// For [`Method::LeastNorm`]: the most gain, in dB over the inverse of the responses' mean level in the band.
    pub max_boost_db: Option<f64>,
    /// For [`Method::LeastNorm`]: the loudspeaker, from 0, that should carry the sound.
    pub favour: Option<usize>,
    /// For [`Method::LeastNorm`]: outside the band, each input goes unfiltered to the loudspeaker that its ear hears best.
    pub pass_outside: bool,
    /// For the adaptive methods: samples of training noise. Without it they run until converged.
    pub iterations: Option<usize>,
    /// Chooses the training noise.
    pub seed: u64,
    /// Takes the responses, and any target, as if their mean level in the band were 1.
    pub normalise: bool,
}

impl Problem {
    /// The most samples in a response or a target: 5.5 s at 48 kHz.
    pub const MAX_SAMPLES: usize = 262_144;
    /// The most samples of training noise.
    pub const MAX_ITERATIONS: usize = 100_000_000;
    /// The boost that [`Method::LeastNorm`] allows unless told otherwise.
    pub const DEFAULT_MAX_BOOST_DB: f64 = 12.0;

    /// The problem of bringing each input to its own ear, with every option at its default.
    pub fn new(rate: u32, responses: Responses) -> Self {
        Self {
            rate,
            responses,
            target: None,
            method: None,
            taps: None,
            delay: None,
            band: None,
            cross_weight: 1.0,
            max_boost_db: None,
            favour: None,
            pass_outside: false,
            iterations: None,
            seed: 1,
            normalise: false,
        }
    }

    pub(crate) fn check_signals(&self) -> Result<(), Error> {
        let (speakers, most) = (self.responses.len(), FilterSet::MAX_SPEAKERS);
        let cause = format_args!("there are {speakers}; give one for each of 1 to {most} loudspeakers");
        Error::unless((1..=most).contains(&speakers), "responses", cause)?;
        let refuse = |speaker, cause| Err(Error::Response { speaker, cause });
        if let Err(error) = Format::new(self.rate, 1) {
            return refuse(0, error.to_string());
        }
        let ears = self.responses[0].len();
        if ![1, 2, 4].contains(&ears) {
            return refuse(0, format!("it has {ears} channels; a response has one for each ear: 1, 2 or 4"));
        }
        for (speaker, response) in self.responses.iter().enumerate() {
            check_signal(response, ears).or_else(|cause| refuse(speaker, cause))?;
        }
        if let Some(ear) = (0..ears).find(|&ear| self.responses.iter().all(|each| is_silent(&each[ear]))) {
            return refuse(
                0,
                format!("channel {} is silent in every response; check that microphone", ear + 1),
            );
        }
        self.target.as_ref().map_or(Ok(()), |target| check_signal(target, ears).map_err(Error::Target))
    }

    pub(crate) fn check_ranges(&self) -> Result<(), Error> {
        let within = |name, value: Option<f64>, least: f64, most: f64| {
            let value = value.unwrap_or(least);
            let cause = format_args!("{value} is out of range; it must be from {least} to {most}");
            Error::unless((least..=most).contains(&value), name, cause)
        };
        let count = |value: Option<usize>| value.map(|value| value as f64);
        within("taps", count(self.taps), 1.0, FilterSet::MAX_TAPS as f64)?;
        within("delay", count(self.delay), 0.0, (FilterSet::MAX_TAPS + Self::MAX_SAMPLES) as f64)?;
        within("cross-weight", Some(self.cross_weight), 0.001, 10_000.0)?;
        within("max-boost", self.max_boost_db, 0.0, 60.0)?;
        within("favour", count(self.favour).map(|index| index + 1.0), 1.0, self.responses.len() as f64)?;
        within("iterations", count(self.iterations), 1.0, Self::MAX_ITERATIONS as f64)?;
        if let Some(Band { low_hz, high_hz }) = self.band {
            let top = f64::from(self.rate) / 2.0;
            let holds = low_hz >= 0.0 && high_hz.min(top) >= low_hz + 20.0 && high_hz.is_finite();
            let cause = format_args!(
                "{low_hz} to {high_hz} Hz must rise, and span at least 20 Hz between 0 and {top} Hz"
            );
            Error::unless(holds, "band", cause)?;
        }
        Ok(())
    }

    /// Refuses options that `method` would ignore.
    pub(crate) fn check_method(&self, method: Method) -> Result<(), Error> {
        let (speakers, ears) = (self.responses.len(), self.responses[0].len());
        let least_norm_only = [
            ("max-boost", self.max_boost_db.is_some()),
            ("favour", self.favour.is_some()),
            ("pass-outside", self.pass_outside),
        ];
        for (name, given) in least_norm_only {
            let cause = format_args!("it is for least-norm, not for {method}");
            Error::unless(!given || method == Method::LeastNorm, name, cause)?;
        }
        let cause = format_args!("it is for lms, ftf, fdaf and critical-band; {method} does not adapt");
        Error::unless(self.iterations.is_none() || method.is_adaptive(), "iterations", cause)?;
        let cause = "minimax weighs samples, not frequencies; use least-squares for a band";
        Error::unless(self.band.is_none() || method != Method::Minimax, "band", cause)?;
        Error::unless(self.band.is_some() || !self.pass_outside, "pass-outside", "it needs a band")?;
        let cause = format_args!("it needs more loudspeakers than ears, and there are {speakers} for {ears}");
        Error::unless(self.favour.is_none() || speakers > ears, "favour", cause)?;
        if method == Method::Ftf {
            let cause =
                "ftf designs a single filter, or a canceller for two loudspeakers and two ears; use fdaf";
            Error::unless(speakers == ears && ears <= 2, "method", cause)?;
            let cause = "ftf designs each filter by itself and cannot weigh the ears; use least-squares";
            Error::unless(self.cross_weight == 1.0, "cross-weight", cause)?;
        }
        Ok(())
    }
}

pub(crate) fn is_silent(samples: &[f32]) -> bool {
    samples.iter().all(|x| x.abs() < 1e-12)
}

fn check_signal(channels: &[Vec<f32>], ears: usize) -> Result<(), String> {
    if channels.len() != ears {
        return Err(format!(
            "its number of channels is {}, but the first response's is {ears}",
            channels.len()
        ));
    }
    for (channel, samples) in (1..).zip(channels) {
        if samples.len() > Problem::MAX_SAMPLES {
            return Err(format!(
                "it is {} samples long, and an impulse response may have {}; if it is a recorded sweep, measure it first",
                samples.len(),
                Problem::MAX_SAMPLES
            ));
        }
        if let Some(at) = samples.iter().position(|x| x.is_nan() || x.abs() > 1e12) {
            return Err(format!("sample {at} of channel {channel} is {}", samples[at]));
        }
    }
    if channels.iter().all(|samples| is_silent(samples)) { Err("it is silent".into()) } else { Ok(()) }
}
