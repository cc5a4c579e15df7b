//! Takes the real filters from an engine, by playing impulses through it.

use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex32;

use super::bands::decibels;
use super::figures::Prediction;
use super::matrix::{Both, Gains};
use super::room::{FINENESS, Room};
use crate::{
    Canceller, Engine, Equaliser, Error, FilterSet, Format, Head, HeadModel, Input, Loader, Loudspeakers,
    Output, Settings,
};

/// Makes predictions with an engine of its own. Keep it: making one costs more than using it.
pub struct Predictor {
    engine: Engine,
    loader: Loader,
    rate: u32,
    fft: Arc<dyn RealToComplex<f32>>,
    head: Option<Head>,
    layout: Option<Loudspeakers>,
    /// From each of two channels to itself.
    equaliser: Option<Vec<Vec<Both>>>,
}

impl Predictor {
    /// A predictor for the filters that play at this sample rate.
    pub fn new(rate: u32) -> Result<Self, Error> {
        let (engine, loader) = Engine::new(&Format::new(rate, 2)?.with_outputs(Loudspeakers::MOST_CHANNELS));
        let fft = RealFftPlanner::new().plan_fft_forward(FINENESS * Head::taps(rate));
        Ok(Self { engine, loader, rate, fft, head: None, layout: None, equaliser: None })
    }

    /// As [`Loader::set_head`].
    pub fn set_head(&mut self, head: Option<&Head>) {
        self.loader.set_head(head);
        self.engine.reset();
        self.head = head.cloned();
    }

    /// As [`Loader::set_layout`].
    pub fn set_layout(&mut self, speakers: Option<&Loudspeakers>) {
        self.loader.set_layout(speakers);
        self.layout = speakers.copied();
    }

    /// As [`Loader::set_filters`].
    pub fn set_filters(&mut self, filters: Option<&FilterSet>) {
        self.loader.set_filters(filters);
        self.engine.reset();
    }

    /// As [`Loader::set_equaliser`]. It counts towards the boost alone: at the ears,
    /// it and the loudspeakers that it flattens undo each other.
    pub fn set_equaliser(&mut self, equaliser: Option<&Equaliser>) {
        self.equaliser = equaliser.map(|equaliser| {
            self.loader.set_equaliser(Some(equaliser));
            self.engine.reset();
            let spectra = self.spectra(&Settings { canceller: Canceller::Off, ..Settings::default() });
            self.loader.set_equaliser(None);
            spectra
        });
    }

    /// What these settings deliver of `binaural` input to the head that they name, whatever their `input` is.
    /// There is none for headphones, nor for a filter file that has one loudspeaker, or more than the layout.
    pub fn predict(&mut self, settings: &Settings) -> Option<Prediction> {
        let mut settings = settings.limited();
        self.engine.reset();
        let (speakers, outputs) =
            (settings.loudspeakers(self.layout.as_ref()), self.engine.outputs(&settings));
        if settings.output != Output::Speakers || !(2..=speakers.channels()).contains(&outputs) {
            return None;
        }
        let channels = self.spectra(&settings);
        let silence = || vec![Both::default(); self.fft.complex_len()];
        let filters = Gains(
            speakers
                .iter()
                .map(|speaker| channels.get(speaker.channel).cloned().unwrap_or_else(silence))
                .collect(),
        );
        let boost_db = self.boost_db(channels);
        if settings.head == HeadModel::File && self.head.is_none() {
            // The engine plays the average head until it is given a file.
            settings.head = HeadModel::Average;
        }
        let head = match (settings.head, &self.head) {
            (HeadModel::File, Some(head)) => head.clone(),
            (HeadModel::Kemar, _) => Head::kemar().sized(settings.head_size),
            _ => Head::average().sized(settings.head_size),
        };
        Some(Prediction::new(settings, Room::new(head, &settings, speakers, self.rate), filters, boost_db))
    }

    fn boost_db(&self, mut channels: Vec<Vec<Both>>) -> f32 {
        // More than two channels go past the equaliser.
        if let Some(equaliser) = self.equaliser.as_ref().filter(|_| channels.len() == 2) {
            for (side, (filters, equaliser)) in channels.iter_mut().zip(equaliser).enumerate() {
                for (filter, equaliser) in filters.iter_mut().zip(equaliser) {
                    *filter = filter.map(|gain| gain * equaliser[side]);
                }
            }
        }
        let gains = Gains(channels);
        decibels((0..gains.frequencies()).map(|bin| gains.power_gains(bin).1).fold(0.0, f32::max))
    }

    /// The gains from each ear's signal as `[channel][bin]`, on the room's bins.
    fn spectra(&mut self, settings: &Settings) -> Vec<Vec<Both>> {
        let settings = Settings {
            input: Input::Binaural,
            gain: 0.0,
            reverb: 0.0,
            keep_centre: 0.0,
            limiter: false,
            ..*settings
        };
        let frames = self.engine.latency(&settings) + self.engine.tail(&settings) + 1;
        let [from_left, from_right] = [0, 1].map(|input| {
            let mut channels = vec![vec![0.0; frames]; self.engine.outputs(&settings)];
            channels[input][0] = 1.0;
            self.engine.reset();
            self.engine
                .process(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(), |_| settings);
            channels.iter().map(|response| self.spectrum(response)).collect::<Vec<_>>()
        });
        let both = |(left, right): (Vec<_>, Vec<_>)| left.into_iter().zip(right).map(Both::from).collect();
        from_left.into_iter().zip(from_right).map(both).collect()
    }

    fn spectrum(&self, response: &[f32]) -> Vec<Complex32> {
        // Wrapping a longer response around keeps its spectrum on these bins exactly.
        let (mut wrapped, mut spectrum) = (self.fft.make_input_vec(), self.fft.make_output_vec());
        for (frame, sample) in response.iter().enumerate() {
            wrapped[frame % self.fft.len()] += sample;
        }
        self.fft.process(&mut wrapped, &mut spectrum).expect("the transform made these buffers");
        spectrum
    }
}
