//! The report as Gardner's figures 4.1 and 4.3, side by side.

use std::path::Path;

use anyhow::Result;
use earbeam_dsp::prediction::{Band, Separation};

use super::findings::Findings;
use crate::plot::{self, Axis, Chart};

/// Ears that differ by more than this on average get a curve each.
const ALIKE_DB: f32 = 0.5;
/// The top of a typical person's chart. The model head's curve leaves it, where it would flatten theirs.
const TYPICAL_TOP_DB: f32 = 40.0;

pub fn save(path: &Path, findings: &Findings, reach_m: f32) -> Result<()> {
    let leading = findings.leading();
    let (with, without) = (&leading.with, &leading.without);
    let curve = |separation: &Separation, read: fn(&Band) -> f32| -> Vec<_> {
        separation.bands().iter().map(|band| (band.hz, read(band))).collect()
    };
    let (mut label, mut decibels) = ("With Earbeam", Axis::linear("Separation (dB)"));
    if findings.typical.is_some() {
        let lowest = |band: &Band| band.db.left.min(band.db.right);
        let bottom_db = with.bands().iter().chain(without.bands()).map(lowest).fold(0.0, f32::min);
        label = if findings.is_fitted() { "The measured person" } else { "A typical person" };
        decibels = decibels.range(bottom_db.floor(), TYPICAL_TOP_DB);
    }
    let mut chart =
        Chart::new("Separation at the ears", Axis::log("Frequency (Hz)").range(50.0, 16e3), decibels)
            .line(&format!("{label}: {:.1} dB", with.mean_db()), curve(with, Band::mean_db))
            .dashed(&format!("Without Earbeam: {:.1} dB", without.mean_db()), curve(without, Band::mean_db));
    if findings.typical.is_some() {
        let model = &findings.exact.with;
        chart =
            chart.dashed(&format!("The model head: {:.1} dB", model.mean_db()), curve(model, Band::mean_db));
    }
    let difference: f32 = with.bands().iter().map(|band| (band.db.left - band.db.right).abs()).sum();
    if difference > ALIKE_DB * with.bands().len() as f32 {
        chart = chart
            .dashed("Left ear", curve(with, |band| band.db.left))
            .dashed("Right ear", curve(with, |band| band.db.right));
    }
    let caption = format!("{} Means are of 250 Hz to 5 kHz.", findings.situation());
    plot::save(
        path,
        &caption,
        &[chart.draw(), plot::map::draw("If the head moves and the filters do not", &leading.map(reach_m))],
    )
}
