//! Carries tones from the default loudspeakers to KEMAR's ears, in a free field.

use std::f64::consts::TAU;

use earbeam_dsp::{Direction, Ears, Head, Pose, SPEED_OF_SOUND_M_S, Settings};
use rustfft::num_complex::Complex64;

use crate::RATE;
use crate::signal::{Audio, tones};

/// Tones that lie on the bins of a head's spectra.
pub const TONES_HZ: [f64; 4] = [375.0, 750.0, 1_500.0, 3_000.0];
/// 21 ms: short enough for a moving head, and long enough to tell the tones apart.
const WINDOW: usize = 1_024;
/// So many windows follow each other with no gap.
const STEPS_PER_S: usize = 50;

/// The parameters, as typed, with which two channels are meant for KEMAR's two ears.
pub const FOR_KEMAR: &[(&str, &str)] = &[("Input", "Binaural"), ("Head", "KEMAR")];

/// The input whose way to the ears [`separation_db`] measures.
pub fn left_ear_tones(seconds: usize) -> Audio {
    vec![tones(&TONES_HZ, seconds * RATE), vec![0.0; seconds * RATE]]
}

/// A listener.
pub struct Listener(Head);

impl Listener {
    /// One with KEMAR's head.
    pub fn kemar() -> Self {
        Self(Head::kemar())
    }

    /// The complex amplitude of a tone at each ear at `seconds`, when `speakers` play.
    pub fn hears(&self, speakers: &Audio, pose: Pose, hz: f64, seconds: f64) -> Ears<Complex64> {
        let Settings { speaker_angle, speaker_distance, .. } = Settings::default();
        let mut ears = Ears::default();
        for (channel, azimuth) in speakers.iter().zip([speaker_angle, -speaker_angle]) {
            let point = pose.sees(Direction::new(azimuth, 0.0).at(speaker_distance));
            let metres = point.iter().map(|&along| f64::from(along).powi(2)).sum::<f64>().sqrt();
            let flight_s = metres / f64::from(SPEED_OF_SOUND_M_S);
            let arriving = amplitude(channel, hz, seconds - flight_s)
                * Complex64::from_polar(1.0 / metres, -TAU * hz * flight_s);
            let response = self.response(point, hz);
            ears = Ears::from_fn(|ear| ears[ear] + arriving * response[ear]);
        }
        ears
    }

    /// The whole azimuth in front at which a real source gives the ears most nearly this ratio.
    pub fn locates(&self, ears: Ears<Complex64>, hz: f64) -> f32 {
        let miss = |azimuth: f32| {
            let real =
                self.response(Direction::new(azimuth, 0.0).at(Settings::default().speaker_distance), hz);
            (ears.left / ears.right * real.right / real.left).ln().norm()
        };
        let misses = (-90..=90_i8).map(f32::from).map(|azimuth| (miss(azimuth), azimuth));
        misses.min_by(|one, other| one.0.total_cmp(&other.0)).unwrap().1
    }

    fn response(&self, point: [f32; 3], hz: f64) -> Ears<Complex64> {
        let bin = (hz * Head::taps(RATE as u32) as f64 / RATE as f64).round() as usize;
        let spectra = self.0.spectra(point, RATE as u32);
        Ears::from_fn(|ear| Complex64::new(spectra[ear][bin].re.into(), spectra[ear][bin].im.into()))
    }
}

fn amplitude(channel: &[f32], hz: f64, seconds: f64) -> Complex64 {
    let first = (seconds * RATE as f64) as usize - WINDOW / 2;
    let term = |offset: usize| {
        let hann = 1.0 - (TAU * offset as f64 / WINDOW as f64).cos();
        let frame = first + offset;
        Complex64::from_polar(hann * f64::from(channel[frame]), -TAU * hz * frame as f64 / RATE as f64)
    };
    (0..WINDOW).map(term).sum::<Complex64>() * 2.0 / WINDOW as f64
}

/// The left ear's energy over the right ear's from `from_s` on, averaged in dB over the tones.
pub fn separation_db(speakers: &Audio, from_s: f64, movement: impl Fn(f64) -> Pose) -> f64 {
    let listener = Listener::kemar();
    let of_tone = |hz| {
        let mut energy = Ears::<f64>::default();
        // The last tenth of a second is left out, so that no window passes the end.
        for step in
            (STEPS_PER_S as f64 * from_s) as usize..STEPS_PER_S * speakers[0].len() / RATE - STEPS_PER_S / 10
        {
            let time = step as f64 / STEPS_PER_S as f64;
            let ears = listener.hears(speakers, movement(time), hz, time);
            energy = Ears::from_fn(|ear| energy[ear] + ears[ear].norm_sqr());
        }
        10.0 * (energy.left / energy.right).log10()
    };
    TONES_HZ.map(of_tone).iter().sum::<f64>() / TONES_HZ.len() as f64
}
