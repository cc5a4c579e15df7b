//! PipeWire's filter chain: a sink whose inputs are copied to convolvers, and those mixed for each loudspeaker.

use super::layout::{Layout, joined};

/// The usual names of so many channels in WAV order. More than eight are only numbered.
fn positions(channels: usize) -> String {
    let usual = [
        "MONO",
        "FL FR",
        "FL FR FC",
        "FL FR RL RR",
        "FL FR FC RL RR",
        "FL FR FC LFE RL RR",
        "FL FR FC LFE RC SL SR",
        "FL FR FC LFE RL RR SL SR",
    ];
    let numbered = || joined((0..channels).map(|channel| format!("AUX{channel}")), " ");
    usual.get(channels - 1).map_or_else(numbered, |&names| names.into())
}

pub(super) fn lines(layout: &Layout) -> Vec<String> {
    let Layout { inputs, speakers, .. } = *layout;
    let mut lines = vec![
        "# Copy this file to ~/.config/pipewire/pipewire.conf.d/, restart PipeWire, and play to the sink \"Earbeam\".
context.modules = [
  { name = libpipewire-module-filter-chain
    args = {
      node.description = \"Earbeam\"
      media.name = \"Earbeam\"
      filter.graph = {
        nodes = ["
            .to_owned(),
    ];
    let node = |label: &str, name: String, rest: String| {
        format!("          {{ type = builtin label = {label} name = {name}{rest} }}")
    };
    lines.extend((1..=inputs).map(|input| node("copy", format!("input{input}"), String::new())));
    lines.extend(layout.routes().map(|route| {
        node("convolver", route.name(), format!(" config = {{ filename = {} }}", layout.quoted_path(route)))
    }));
    lines.extend((1..=speakers).map(|speaker| node("mixer", format!("speaker{speaker}"), String::new())));
    lines.push("        ]\n        links = [".into());
    for route in layout.routes() {
        let (name, input, speaker) = (route.name(), route.input, route.speaker);
        lines.push(format!("          {{ output = \"input{input}:Out\" input = \"{name}:In\" }}"));
        lines
            .push(format!("          {{ output = \"{name}:Out\" input = \"speaker{speaker}:In {input}\" }}"));
    }
    let input_ports = joined((1..=inputs).map(|input| format!("\"input{input}:In\"")), " ");
    let output_ports = joined((1..=speakers).map(|speaker| format!("\"speaker{speaker}:Out\"")), " ");
    let (input_positions, output_positions) = (positions(inputs), positions(speakers));
    lines.push(format!(
        "        ]
        inputs = [ {input_ports} ]
        outputs = [ {output_ports} ]
      }}
      capture.props = {{
        node.name = \"earbeam_input\"
        media.class = Audio/Sink
        audio.channels = {inputs}
        audio.position = [ {input_positions} ]
      }}
      playback.props = {{
        node.name = \"earbeam_output\"
        node.passive = true
        stream.dont-remix = true
        audio.channels = {speakers}
        audio.position = [ {output_positions} ]
      }}
    }}
  }}
]"
    ));
    lines
}
