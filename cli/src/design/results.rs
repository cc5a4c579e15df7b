//! What `earbeam design` prints and draws.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use earbeam_design::{Design, Figures, Filters, Learning, Level, Plan};

use crate::console::{say, warn};
use crate::plot::{self, Axis, Chart};

/// More gain than a loudspeaker can be expected to survive at an ordinary volume.
const HARMFUL_GAIN_DB: f64 = 20.0;
/// Plain stereo gives about 6 dB.
const POOR_SEPARATION_DB: f64 = 10.0;

pub fn print(design: &Design, figures: &Figures) {
    let band = format!("{:.0} to {:.0} Hz", figures.band.low_hz, figures.band.high_hz);
    if let Some(&(iterations, _)) = design.learning.as_ref().and_then(|learning| learning.curve.last()) {
        say(format_args!("Iterations   {iterations}"));
    }
    if let Some(separation) = figures.separation {
        let (mean, least) = (separation.mean_db, separation.least_db);
        say(format_args!("Separation   {mean:.1} dB from {band}, {least:.1} dB in the weakest third octave"));
    }
    say(format_args!("Deviation    {:.2} dB from {band}", figures.deviation_db));
    say(format_args!("Error        {:.1} dB", -figures.signal_to_error_db));
    say(format_args!("Peak gain    {:+.1} dB", figures.peak_gain_db));

    if design.learning.as_ref().is_some_and(|learning| learning.cut_short) {
        warn(
            "the error was still falling when training reached its limit; give more --iterations, or use least-squares",
        );
    }
    if figures.peak_gain_db > HARMFUL_GAIN_DB {
        warn(format_args!(
            "these filters amplify by up to {:.0} dB, so turn the volume down before you play them; \
             a narrower --band, or least-norm with a lower --max-boost, asks less of the loudspeakers",
            figures.peak_gain_db
        ));
    }
    if figures.separation.is_some_and(|separation| separation.mean_db < POOR_SEPARATION_DB) {
        warn(
            "the ears are hardly separated; check that each response is another loudspeaker's, and try more --taps",
        );
    }
}

/// Prints how much of a centred sound's energy a favoured loudspeaker carries.
pub fn print_share(speaker: usize, filters: &Filters) {
    let energy = |speaker: usize| -> f64 {
        let sum = |tap: usize| filters.iter().map(|input| f64::from(input[speaker][tap])).sum::<f64>();
        (0..filters[0][speaker].len()).map(|tap| sum(tap).powi(2)).sum()
    };
    let share = 100.0 * energy(speaker) / (0..filters[0].len()).map(energy).sum::<f64>();
    say(format_args!("Favoured     loudspeaker {} carries {share:.0}% of the energy", speaker + 1));
}

pub fn save_curve(path: &Path, learning: &Learning) -> Result<()> {
    let mut text = "iteration,error_db\n".to_owned();
    for (iteration, error_db) in &learning.curve {
        writeln!(text, "{iteration},{error_db:.2}")?;
    }
    Ok(earbeam_files::text::write(path, &text)?)
}

pub fn save_plot(path: &Path, plan: &Plan, design: &Design, figures: &Figures, rate: u32) -> Result<()> {
    let over_frequency = |title: &str, levels: Axis| {
        Chart::new(title, Axis::log("Frequency (Hz)").range(20.0, (rate as f32 / 2.0).min(20e3)), levels)
    };
    let curve =
        |of: fn(&Level) -> f64| figures.levels.iter().map(move |level| (level.hz as f32, of(level) as f32));
    let mut ears = over_frequency("At the ears", Axis::linear("Level (dB)").range(-100.0, 20.0))
        .line("Direct", curve(|level| level.direct_db));
    if figures.separation.is_some() {
        ears = ears.line("Crosstalk", curve(|level| level.crosstalk_db));
    }
    let top = (figures.peak_gain_db as f32 / 10.0).ceil() * 10.0;
    let gain = over_frequency("The filters' gain", Axis::linear("Gain (dB)").range(top - 50.0, top));
    let mut charts = vec![
        ears.dashed("Error", curve(|level| level.error_db)),
        gain.line("Highest", curve(|level| level.gain_db)),
        taps_chart(&design.filters[0], rate),
    ];
    if let Some(learning) = &design.learning {
        let points = learning.curve.iter().map(|&(iteration, error_db)| (iteration as f32, error_db as f32));
        charts.push(
            Chart::new("Learning", Axis::log("Iterations"), Axis::linear("Error (dB)")).line("Error", points),
        );
    }
    let caption =
        format!("{}, {} taps, a delay of {} samples at {rate} Hz", plan.method(), plan.taps(), plan.delay());
    plot::save(path, &caption, &charts.into_iter().map(Chart::draw).collect::<Vec<_>>())
}

/// The first input's filters, given as `[loudspeaker][tap]`, over time.
fn taps_chart(filters: &[Vec<f32>], rate: u32) -> Chart {
    let mut chart =
        Chart::new("The filters of input 1", Axis::linear("Time (ms)"), Axis::linear("Amplitude"));
    for (speaker, filter) in (1..).zip(filters) {
        let label = if filters.len() > 3 { speaker.to_string() } else { format!("Loudspeaker {speaker}") };
        let points = filter.iter().enumerate().map(|(tap, &value)| (1e3 * tap as f32 / rate as f32, value));
        chart = chart.line(&label, points);
    }
    chart
}
