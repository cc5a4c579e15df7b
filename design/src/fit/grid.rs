//! The frequencies at which a fit's spectra are sampled.

use earbeam_dsp::fit::{KNOT_HZ, KNOTS};

/// The engine's bins at this rate are [`BIN_HZ`] apart, and all spectra here are on them.
pub(super) const RATE: u32 = 32_000;
pub(super) const BINS_PER_KNOT: usize = 4;
pub(super) const BIN_HZ: f64 = KNOT_HZ as f64 / BINS_PER_KNOT as f64;
pub(super) const BINS: usize = KNOTS * BINS_PER_KNOT;
