//! Equalizer APO: a virtual channel for each filter.

use super::layout::{Layout, Route, folder_of, joined};

/// A channel's name is upper case, and one that begins with a digit would be a channel's number.
fn channel(route: Route) -> String {
    format!("I{}S{}", route.input, route.speaker)
}

pub(super) fn lines(layout: &Layout) -> Vec<String> {
    let mut lines = vec![
        "# Copy this folder into Equalizer APO's config folder, and include this file from config.txt."
            .into(),
        "# At a sample rate that is not named here, the sound passes unchanged.".into(),
    ];
    // At another rate it would skip the filters and still sum their channels, which is mono and far too loud.
    let others = layout.other_rates.iter().map(|&rate| (rate, folder_of(rate) + "\\"));
    for (rate, folder) in [(layout.rate, String::new())].into_iter().chain(others) {
        lines.push(format!("If: sampleRate == {rate}"));
        lines.extend(block(layout, &folder));
        lines.push("EndIf:".into());
    }
    lines
}

/// All that plays the filters of one folder.
fn block(layout: &Layout, folder: &str) -> Vec<String> {
    let copies = layout.routes().map(|route| format!("{}={}", channel(route), route.input));
    let mut lines = vec![format!("Copy: {}", joined(copies, " "))];
    for route in layout.routes() {
        lines.push(format!("Channel: {}", channel(route)));
        // The name is the rest of the line, without quotes, and relative to this file.
        lines.push(format!("Convolution: {folder}{}", route.file_name()));
    }
    // The device's channels carry inputs and outputs alike, so inputs beyond the loudspeakers are silenced.
    let sum = |speaker: usize| match joined(layout.routes_to(speaker).map(channel), "+") {
        terms if terms.is_empty() => format!("{speaker}=0.0"),
        terms => format!("{speaker}={terms}"),
    };
    lines.push(format!("Copy: {}", joined((1..=layout.speakers.max(layout.inputs)).map(sum), " ")));
    lines.push("Channel: all".into());
    lines
}
