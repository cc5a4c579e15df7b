//! The HRTFs from some loudspeakers to a head's ears, and the centring of a measured person.

use std::f32::consts::TAU;
use std::ops::RangeInclusive;

use earbeam_dsp::{Ears, Head};
use realfft::num_complex::Complex32;

use super::bands::{AVERAGED, RATE, bin_hz, mean, power, third_octave};

/// Where the phase tells the time of arrival. Higher up it is the pinna's.
const PHASE_HZ: RangeInclusive<f32> = 250.0..=1_500.0;
/// The delay is sought to the microsecond, this far each way. That is 14 cm of path, more than anyone sat off.
const MOST_LAG_US: i16 = 400;

/// For each loudspeaker, the ears' spectra.
pub struct Plant(pub Vec<Ears<Vec<Complex32>>>);

impl Plant {
    /// For loudspeakers at these points of the head's own frame, without the air's delay and gain.
    pub fn new(head: &Head, speakers: &[[f32; 3]]) -> Self {
        Self(speakers.iter().map(|&point| head.spectra(point, RATE)).collect())
    }

    /// No one sat exactly where the measurement takes them to be. One delay and one gain on each loudspeaker
    /// after the first put them where `model` is, as the set-up's Centring does for a pair.
    pub fn centred_on(mut self, model: &Self) -> Self {
        for speaker in 1..self.0.len() {
            let lag_s = 0.5 * (self.lag_s(model, speaker, 0) + self.lag_s(model, speaker, 1));
            let excess_db = self.balance_db(speaker) - model.balance_db(speaker);
            self.delay(speaker, -lag_s, 10_f32.powf(-excess_db / 20.0));
        }
        self
    }

    /// Delays a loudspeaker and multiplies it by `gain`.
    fn delay(&mut self, speaker: usize, seconds: f32, gain: f32) {
        for ear in 0..2 {
            for (bin, value) in self.0[speaker][ear].iter_mut().enumerate() {
                *value *= Complex32::from_polar(gain, -TAU * bin as f32 * bin_hz() * seconds);
            }
        }
    }

    /// How much later than in `model` this ear hears a loudspeaker after the first, by GCC-PHAT.
    fn lag_s(&self, model: &Self, speaker: usize, ear: usize) -> f32 {
        let phase =
            |plant: &Self, bin: usize| (plant.0[speaker][ear][bin] * plant.0[0][ear][bin].conj()).arg();
        let differences: Vec<_> = (0..Head::taps(RATE) / 2)
            .map(|bin| (bin as f32 * bin_hz(), phase(self, bin) - phase(model, bin)))
            .filter(|(hz, _)| PHASE_HZ.contains(hz))
            .collect();
        let correlation = |seconds: f32| {
            differences.iter().map(|(hz, phase)| (phase + TAU * hz * seconds).cos()).sum::<f32>()
        };
        let lags_s = (-MOST_LAG_US..=MOST_LAG_US).map(|us| f32::from(us) * 1e-6);
        let best = lags_s.map(|seconds| (correlation(seconds), seconds)).max_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(0.0, |(_, seconds)| seconds)
    }

    /// A loudspeaker's level over the first's, as a mean of both ears and the third octaves.
    fn balance_db(&self, speaker: usize) -> f32 {
        let in_band = |ear: usize, number: u8| {
            let [first, second] =
                [&self.0[0], &self.0[speaker]].map(|ears| power(&ears[ear][third_octave(number)]));
            10.0 * (second / first).log10()
        };
        mean(AVERAGED.map(|number| 0.5 * (in_band(0, number) + in_band(1, number))))
    }
}

#[cfg(test)]
mod tests {
    use earbeam_dsp::Direction;

    use super::*;

    #[test]
    fn centring_undoes_a_delay_and_a_gain() {
        let speakers = [40.0, -20.0].map(|azimuth| Direction::new(azimuth, 0.0).at(1.0));
        let [model, mut off_centre] = [(); 2].map(|()| Plant::new(&Head::kemar(), &speakers));
        off_centre.delay(1, 120e-6, 0.8);
        let centred = off_centre.centred_on(&model);
        for bin in third_octave(35) {
            assert!((centred.0[1].left[bin] / model.0[1].left[bin] - 1.0).norm() < 1e-3);
        }
    }
}
