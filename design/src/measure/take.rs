//! The response to one sweep, and whether it stands out of the noise.

use crate::math::{energy, peak};

/// Noise alone peaks this far above its RMS level once in many hours.
pub(super) const NOISE_CREST_FACTOR: f64 = 8.0;

/// The response to one sweep, as `[track][sample]`.
pub(super) type Take = Vec<Vec<f64>>;

/// Whether a response has a peak that noise cannot explain.
pub(super) fn is_heard(response: &[f64]) -> bool {
    peak(response).magnitude() > NOISE_CREST_FACTOR * (energy(response) / response.len() as f64).sqrt()
}
