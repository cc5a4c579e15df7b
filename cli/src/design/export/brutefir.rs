//! BruteFIR. It reads no WAV, so it is told to skip each file's header.

use super::layout::{Layout, joined};

const PARTITION: usize = 1_024;

pub(super) fn lines(layout: &Layout) -> Vec<String> {
    let Layout { rate, inputs, speakers, header_bytes, .. } = *layout;
    let partitions = layout.taps.div_ceil(PARTITION);
    let names =
        |kind: &str, count: usize| joined((1..=count).map(|number| format!("\"{kind}{number}\"")), ", ");
    let (input_names, speaker_names) = (names("input", inputs), names("speaker", speakers));
    let mut lines = vec![format!(
        "# Put in your own two devices, and run: brutefir -nodefault brutefir.conf
sampling_rate: {rate};
filter_length: {PARTITION},{partitions};
float_bits: 32;
modules_path: \"/usr/lib/brutefir\";
convolver_config: \"~/.brutefir_convolver\";

input {input_names} {{
    device: \"alsa\" {{ device: \"hw:Loopback,0,0\"; }}; sample: \"S32_LE\";
    channels: {inputs};
}};

output {speaker_names} {{
    device: \"alsa\" {{ device: \"hw:0\"; }}; sample: \"S32_LE\";
    channels: {speakers};
    dither: false;
}};"
    )];
    lines.extend(layout.routes().map(|route| {
        let (name, path, input, speaker) =
            (route.name(), layout.quoted_path(route), route.input, route.speaker);
        format!(
            "
coeff \"{name}\" {{ filename: {path}; format: \"FLOAT_LE\"; skip: {header_bytes}; }};
filter \"{name}\" {{ from_inputs: \"input{input}\"; to_outputs: \"speaker{speaker}\"; coeff: \"{name}\"; }};"
        )
    }));
    lines
}
