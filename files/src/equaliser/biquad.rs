//! The gains of the filters in Robert Bristow-Johnson's Audio EQ Cookbook, from their analogue prototypes.

use std::f64::consts::PI;

/// Frequencies stop at this share of the rate, short of the tangent's pole at a half.
const HIGHEST_SHARE: f64 = 0.499;
/// -100 dB, so that the middle of a notch has a finite level.
const LEAST_GAIN: f64 = 1e-5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Peak,
    LowShelf,
    HighShelf,
    LowPass,
    HighPass,
    BandPass,
    Notch,
    AllPass,
}

#[derive(Clone, Copy)]
pub(super) struct Biquad {
    pub shape: Shape,
    pub hz: f64,
    pub gain_db: f64,
    pub q: f64,
}

impl Biquad {
    /// The Q of a shelf with the cookbook's slope S, which is 1 for 12 dB an octave.
    pub(super) fn shelf_q(gain_db: f64, slope: f64) -> f64 {
        let a = 10_f64.powf(gain_db / 40.0);
        ((a + 1.0 / a) * (1.0 / slope - 1.0) + 2.0).sqrt().recip()
    }

    pub(super) fn bandwidth_q(octaves: f64) -> f64 {
        (octaves / 2.0).exp2() / (octaves.exp2() - 1.0)
    }

    pub(super) fn gain_db(&self, hz: f64, rate: f64) -> f64 {
        // The bilinear transform gives the digital filter the prototype's gain at this frequency.
        let warped = |hz: f64| (PI * (hz / rate).min(HIGHEST_SHARE)).tan();
        let w = warped(hz) / warped(self.hz);
        let a = 10_f64.powf(self.gain_db / 40.0);
        let damping = 1.0 / self.q;
        let shelved = a.sqrt() / self.q;
        // Each is b2 s² + b1 s + b0, with the highest power first.
        let (numerator, denominator) = match self.shape {
            Shape::Peak => ([1.0, a * damping, 1.0], [1.0, damping / a, 1.0]),
            Shape::LowShelf => ([a, a * shelved, a * a], [a, shelved, 1.0]),
            Shape::HighShelf => ([a * a, a * shelved, a], [1.0, shelved, a]),
            Shape::LowPass => ([0.0, 0.0, 1.0], [1.0, damping, 1.0]),
            Shape::HighPass => ([1.0, 0.0, 0.0], [1.0, damping, 1.0]),
            Shape::BandPass => ([0.0, damping, 0.0], [1.0, damping, 1.0]),
            Shape::Notch => ([1.0, 0.0, 1.0], [1.0, damping, 1.0]),
            Shape::AllPass => return 0.0,
        };
        let magnitude = |[b2, b1, b0]: [f64; 3]| (b0 - b2 * w * w).hypot(b1 * w);
        20.0 * (magnitude(numerator) / magnitude(denominator)).max(LEAST_GAIN).log10()
    }
}
