//! Carries a real engine's filters to a measured person's ears.

use std::f32::consts::TAU;
use std::sync::Arc;

use anyhow::Result;
use earbeam_dsp::prediction::Separation;
use earbeam_dsp::{Ears, Engine, Format, Head, Input, Loudspeakers, Pose, SPEED_OF_SOUND_M_S, Settings};
use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::bands::{RATE, bin_hz};
use super::people::Person;
use super::plant::Plant;

/// Bins to each of a head's, which makes them 6 Hz apart. A feedback loop dies away within such a transform.
const FINENESS: usize = 8;
/// The near ear hears before the middle of the head, so this share of an HRIR has wrapped around to its end.
const EARLY: f32 = 0.125;

pub struct Playback {
    speakers: Loudspeakers,
    /// For each ear's signal, the spectrum at each loudspeaker.
    filters: Ears<Vec<Vec<Complex32>>>,
    to_hrir: Arc<dyn ComplexToReal<f32>>,
    fft: Arc<dyn RealToComplex<f32>>,
}

impl Playback {
    pub fn new(mut settings: Settings) -> Result<Self> {
        settings.input = Input::Binaural;
        let mut planner = RealFftPlanner::new();
        let fft = planner.plan_fft_forward(FINENESS * Head::taps(RATE));
        let speakers = settings.loudspeakers(None);
        let (mut engine, _loader) = Engine::new(&Format::new(RATE, 2)?.with_outputs(speakers.channels()));
        let filters = Ears::from_fn(|input| {
            let mut channels = vec![fft.make_input_vec(); speakers.channels()];
            channels[input][0] = 1.0;
            engine.reset();
            engine.process(&mut channels.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>(), |_| settings);
            speakers.iter().map(|speaker| spectrum(&*fft, channels[speaker.channel].clone())).collect()
        });
        Ok(Self { speakers, filters, to_hrir: planner.plan_fft_inverse(Head::taps(RATE)), fft })
    }

    /// What one person gets in `pose`, once centred.
    pub fn separation(&self, person: &Person, pose: Pose) -> Separation {
        let seen: Vec<_> = self.speakers.iter().map(|speaker| pose.sees(speaker.point())).collect();
        let plant = Plant::new(&person.head, &seen).centred_on(&Plant::new(&Head::average(), &seen));
        let path = |(hrtf, &point): (&Ears<Vec<_>>, _)| Ears::from_fn(|ear| self.path(&hrtf[ear], point));
        let paths: Vec<_> = plant.0.iter().zip(&seen).map(path).collect();
        let power = |input: usize, ear: usize| {
            let from =
                |speaker: usize, bin: usize| paths[speaker][ear][bin] * self.filters[input][speaker][bin];
            let heard = |bin: usize| (0..paths.len()).map(|speaker| from(speaker, bin)).sum::<Complex32>();
            (0..self.fft.complex_len()).map(|bin| heard(bin).norm_sqr()).collect()
        };
        let powers = Ears::from_fn(|input| Ears::from_fn(|ear| power(input, ear)));
        Separation::from_power_spectra(fine_hz(), &powers)
    }

    /// An HRTF on the finer bins, with the air's delay and gain from a loudspeaker at this point.
    fn path(&self, hrtf: &[Complex32], [x, y, z]: [f32; 3]) -> Vec<Complex32> {
        let (mut hrtf, mut hrir) = (hrtf.to_vec(), self.to_hrir.make_output_vec());
        let taps = hrir.len();
        hrtf[0].im = 0.0;
        hrtf[taps / 2].im = 0.0;
        self.to_hrir.process(&mut hrtf, &mut hrir).expect("the spectrum is a real signal's");
        hrir.rotate_right((EARLY * taps as f32) as usize);

        let metres = x.hypot(y).hypot(z);
        let radians_a_bin = -TAU * fine_hz() * metres / SPEED_OF_SOUND_M_S;
        let air = |bin: usize| Complex32::from_polar(1.0 / metres, radians_a_bin * bin as f32);
        spectrum(&*self.fft, hrir).iter().enumerate().map(|(bin, value)| value * air(bin)).collect()
    }
}

fn fine_hz() -> f32 {
    bin_hz() / FINENESS as f32
}

fn spectrum(fft: &dyn RealToComplex<f32>, mut signal: Vec<f32>) -> Vec<Complex32> {
    signal.resize(fft.len(), 0.0);
    let mut spectrum = fft.make_output_vec();
    fft.process(&mut signal, &mut spectrum).expect("the buffers have the transform's size");
    spectrum
}
