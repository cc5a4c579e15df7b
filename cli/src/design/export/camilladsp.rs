//! CamillaDSP 3 and later: one mixer makes a channel for each filter, and another sums them.

use super::layout::{Layout, joined};

pub(super) fn lines(layout: &Layout) -> Vec<String> {
    let Layout { rate, inputs, speakers, .. } = *layout;
    let count = inputs * speakers;
    let mut lines = vec![format!(
        "# Put in your own two devices, and run: camilladsp camilladsp.yml
devices:
  samplerate: {rate}
  chunksize: 1024
  # Two devices never run at quite the same speed. With an ALSA loopback this tunes its clock; with
  # another capture device, add `resampler: {{type: AsyncSinc, profile: Balanced}}` too.
  enable_rate_adjust: true
  capture: {{type: Alsa, channels: {inputs}, device: \"hw:Loopback,0,0\"}}
  playback: {{type: Alsa, channels: {speakers}, device: \"hw:0\"}}

filters:"
    )];
    // A relative name is sought beside the configuration first, so the folder can be moved.
    lines.extend(layout.routes().map(|route| {
        format!(
            "  {}:\n    type: Conv\n    parameters: {{type: Wav, filename: \"{}\"}}",
            route.name(),
            route.file_name()
        )
    }));

    let mapping = |destination: usize, sources: &mut dyn Iterator<Item = usize>| {
        let sources = joined(sources.map(|channel| format!("{{channel: {channel}}}")), ", ");
        format!("      - {{dest: {destination}, sources: [{sources}]}}")
    };
    lines.push(format!("\nmixers:\n  spread:\n    channels: {{in: {inputs}, out: {count}}}\n    mapping:"));
    lines.extend((0..count).map(|channel| mapping(channel, &mut std::iter::once(channel / speakers))));
    lines.push(format!("  sum:\n    channels: {{in: {count}, out: {speakers}}}\n    mapping:"));
    lines.extend((0..speakers).map(|speaker| mapping(speaker, &mut (speaker..count).step_by(speakers))));

    lines.push("\npipeline:\n  - {type: Mixer, name: spread}".into());
    let steps = layout.routes().enumerate();
    lines.extend(steps.map(|(channel, route)| {
        format!("  - {{type: Filter, channels: [{channel}], names: [{}]}}", route.name())
    }));
    lines.push("  - {type: Mixer, name: sum}".into());
    lines
}
