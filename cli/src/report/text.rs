//! The report for people to read.

use earbeam_dsp::prediction::{Separation, SweetSpot};

use super::findings::Findings;

/// The third octaves that the table shows: one in each octave, under their usual names.
const SHOWN: [(f32, &str); 8] = [
    (125.0, "125"),
    (250.0, "250"),
    (500.0, "500"),
    (1e3, "1k"),
    (2e3, "2k"),
    (4e3, "4k"),
    (8e3, "8k"),
    (16e3, "16k"),
];

pub fn write(findings: &Findings) -> String {
    let mut paragraphs = vec![findings.situation(), summary(findings), table(findings)];
    if !findings.exact.prediction.has_good_inverse() {
        paragraphs.push(
            "From here the ears can hardly tell the loudspeakers apart, so no canceller does well within max_boost.\n\
             Face the loudspeakers, move them further apart, or raise max_boost."
                .into(),
        );
    }
    paragraphs.join("\n\n")
}

fn summary(findings: &Findings) -> String {
    let (leading, exact) = (findings.leading(), &findings.exact);
    let aside = |metres: f32| findings.missed_db(|pose, sign| pose.y += sign * metres);
    let mut lines = vec![format!(
        "Separation   {:.1} dB from 250 Hz to {} kHz; {:.1} dB without Earbeam",
        leading.with.mean_db(),
        leading.with.bands().last().map_or(5.0, |band| (band.hz / 100.0).round().min(50.0) / 10.0),
        leading.without.mean_db()
    )];
    let mut whose = "";
    if findings.typical.is_some() {
        lines.push(format!(
            "Model head   {:.1} dB, for exactly the head that the filters are made for",
            exact.with.mean_db()
        ));
        whose = ", for the model head";
    }
    lines.extend([
        format!("Colouration  {:.1} dB rms{whose}", exact.prediction.colouration_db()),
        format!("Boost        {:.1} dB at most", exact.prediction.boost_db()),
        format!("Sweet spot   {}", sweet_spot(leading.sweet_spot)),
        format!(
            "Untracked    {:.1} dB with the head 1 cm to the side, {:.1} dB at 5 cm, {:.1} dB turned by 10°",
            aside(0.01),
            aside(0.05),
            findings.missed_db(|pose, sign| pose.yaw += sign * 10.0)
        ),
    ]);
    lines.join("\n")
}

fn sweet_spot(spot: SweetSpot) -> String {
    if spot == SweetSpot::default() {
        return format!("none: the separation is under {} dB", SweetSpot::LEAST_DB);
    }
    let size =
        |metres: f32, is_more| format!("{}{:.0} cm", if is_more { "over " } else { "" }, 100.0 * metres);
    let (width, length) = (size(spot.width_m, spot.is_wider), size(spot.length_m, spot.is_longer));
    format!(
        "{width} from side to side and {length} from front to back, in which an untracked head keeps {} dB",
        SweetSpot::LEAST_DB
    )
}

fn table(findings: &Findings) -> String {
    let leading = findings.leading();
    let level = |_: &str, db: f32| format!("{db:.1}");
    let mut rows = vec![
        row("Hz", &leading.with, |name, _| name.into()),
        row("With Earbeam, dB", &leading.with, level),
        row("Without, dB", &leading.without, level),
    ];
    if findings.typical.is_some() {
        rows.push(row("Model head, dB", &findings.exact.with, level));
    }
    rows.join("\n")
}

fn row(title: &str, separation: &Separation, cell: impl Fn(&str, f32) -> String) -> String {
    let cells = SHOWN.iter().filter_map(|&(hz, name)| {
        let band = separation.bands().iter().find(|band| (band.hz / hz - 1.0).abs() < 0.05)?;
        Some(format!("{:>7}", cell(name, band.mean_db())))
    });
    format!("{title:<17}{}", cells.collect::<String>())
}
