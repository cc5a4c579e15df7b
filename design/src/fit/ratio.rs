//! One loudspeaker's response over another's at the same ear, over the same ratio for the average head.

use std::f64::consts::TAU;

use earbeam_dsp::{Direction, Head, Loudspeakers, SPEED_OF_SOUND_M_S};

use super::direct::Direct;
use super::grid::{BIN_HZ, BINS, RATE};
use crate::math::Complex;

/// The ITD of a source at the side, roughly.
const GREATEST_ITD_S: f64 = 0.0006;

/// It is `numerator / denominator`, which are kept apart so that a notch in either weighs little.
pub(super) struct Ratio {
    /// Which take it is of.
    pub take: usize,
    pub speaker: usize,
    /// The loudspeaker that faces the ear best.
    pub reference: usize,
    pub numerator: Vec<Complex>,
    pub denominator: Vec<Complex>,
    /// The noise's power in each bin of the numerator and of the denominator.
    pub noise: Vec<[f64; 2]>,
    /// Its delay, by the onsets alone.
    pub rough_delay_s: f64,
    /// Roughly, how far the two loudspeakers' ITDs are apart.
    pub itd_span_s: f64,
}

/// What the average head would hear of a loudspeaker.
struct Expected {
    spectrum: Vec<Complex>,
    flight_s: f64,
    /// The sine of its angle towards the ear.
    facing: f64,
}

/// The ratios of every take: one less than there are loudspeakers.
pub(super) fn all(directs: &[Direct], average: &Head, speakers: &Loudspeakers) -> Vec<Ratio> {
    let mut ratios = Vec::new();
    for (take, direct) in directs.iter().enumerate() {
        let expected: Vec<_> = speakers
            .iter()
            .map(|speaker| Expected::new(average, direct.ear, direct.pose.sees(speaker.point())))
            .collect();
        let reference = (0..speakers.len())
            .max_by(|&a, &b| expected[a].facing.total_cmp(&expected[b].facing))
            .unwrap_or(0);
        for speaker in (0..speakers.len()).filter(|&speaker| speaker != reference) {
            let [heard, heard_reference] = [speaker, reference].map(|index| &direct.paths[index]);
            let [model, model_reference] = [speaker, reference].map(|index| &expected[index]);
            let product = |a: &[Complex], b: &[Complex]| a.iter().zip(b).map(|(a, b)| a * b).collect();
            let noise = |bin: usize| {
                [
                    heard.noise[bin] * model_reference.spectrum[bin].norm_sqr(),
                    heard_reference.noise[bin] * model.spectrum[bin].norm_sqr(),
                ]
            };
            let itd_span_s = GREATEST_ITD_S * (model_reference.facing - model.facing);
            let expected_delay_s = model.flight_s - model_reference.flight_s + itd_span_s / 2.0;
            ratios.push(Ratio {
                take,
                speaker,
                reference,
                numerator: product(&heard.spectrum, &model_reference.spectrum),
                denominator: product(&heard_reference.spectrum, &model.spectrum),
                noise: (0..BINS).map(noise).collect(),
                rough_delay_s: heard.onset_s - heard_reference.onset_s - expected_delay_s,
                itd_span_s,
            });
        }
    }
    ratios
}

impl Expected {
    /// For a loudspeaker at this point of the head's own frame.
    fn new(average: &Head, ear: usize, point: [f32; 3]) -> Self {
        let metres = point.iter().map(|x| x * x).sum::<f32>().sqrt().max(0.1);
        let flight_s = f64::from(metres / SPEED_OF_SOUND_M_S);
        let hrtf = average.spectra(point, RATE);
        let through_air = |(bin, value): (usize, &realfft::num_complex::Complex32)| {
            let air = Complex::from_polar(f64::from(metres.recip()), -TAU * bin as f64 * BIN_HZ * flight_s);
            air * Complex::new(value.re.into(), value.im.into())
        };
        let leftward = f64::from(Direction::of(point).at(1.0)[1]);
        let spectrum = hrtf[ear][..BINS].iter().enumerate().map(through_air).collect();
        Self { spectrum, flight_s, facing: if ear == 0 { leftward } else { -leftward } }
    }
}
