//! The slope that all windows and band edges here are made of.

/// A raised cosine in `x` that is 0 at and beyond `closed`, and 1 at and beyond `open`.
pub fn fade(x: f64, closed: f64, open: f64) -> f64 {
    if closed == open {
        return 1.0;
    }
    0.5 - 0.5 * (std::f64::consts::PI * ((x - closed) / (open - closed)).clamp(0.0, 1.0)).cos()
}
