//! The Audio tab: the driver, the devices and the channels.

use std::collections::BTreeSet;

use earbeam_plugin::standalone::{lock, theme, widgets};
use egui::{RichText, Ui};

use crate::backend::{Device, SYSTEM, StreamInfo};
use crate::options::{Audio, Backend};
use crate::shared::Shared;
use crate::source::Source;

const BACKENDS: [(Backend, &str); 4] = [
    (Backend::Auto, "Automatic"),
    (Backend::Jack, "JACK"),
    (Backend::System, SYSTEM),
    (Backend::Dummy, "None"),
];
const INPUTS: [usize; 5] = [1, 2, 6, 8, 12];
const RATES_HZ: [u32; 5] = [44_100, 48_000, 88_200, 96_000, 192_000];
const BUFFER_FRAMES: [u32; 6] = [64, 128, 256, 512, 1_024, 2_048];
const RATE_HELP: &str = if cfg!(target_os = "macos") {
    "A device keeps the rate that it has in Audio MIDI Setup."
} else {
    "The nearest that the device has is used."
};

pub(super) fn show(ui: &mut Ui, shared: &Shared) {
    let request = lock(&shared.request).clone();
    let report = lock(&shared.report).clone();
    let mut audio = request.audio;
    ui.add_space(6.0);
    summary(ui, report.stream.as_ref());

    widgets::heading(ui, "Sound card");
    let help = "Automatic takes JACK if a server runs, or else the system's audio.";
    pick(ui, "Driver", help, None, &mut audio.backend, BACKENDS);
    let running = report.stream.map_or(audio.backend, |stream| stream.backend);
    let is_computer = request.source == Source::Computer;
    let by_jack = (running == Backend::Jack && !is_computer).then_some("The JACK server decides this.");
    let by_desktop =
        (is_computer && cfg!(target_os = "linux")).then_some("It plays on the desktop's own output.");
    devices(ui, &mut audio, &report.devices, by_jack.or(by_desktop));
    timing(ui, &mut audio, by_jack);
    if ui.button("Look for devices").clicked() {
        shared.wants_devices.set(true);
    }

    widgets::heading(ui, "Channels");
    let inputs = with_current(INPUTS, audio.inputs).map(|count| (count, input_name(count)));
    pick(ui, "Inputs", "The channels that are taken from the input.", None, &mut audio.inputs, inputs);
    let help = "Two, unless a filter file feeds more. A layout opens as many as it needs.";
    let outputs = with_current(2..=8, audio.outputs).map(|count| (count, count.to_string()));
    pick(ui, "Loudspeakers", help, None, &mut audio.outputs, outputs);
    lock(&shared.request).choose(audio);
}

fn summary(ui: &mut Ui, info: Option<&StreamInfo>) {
    let Some(StreamInfo { name, rate, buffer, backend, .. }) = info else {
        return widgets::callout(ui, "No sound card is open.", theme::ERROR);
    };
    let colour = if *backend == Backend::Dummy { theme::WARNING } else { theme::LISTENER };
    widgets::tinted(ui, colour, |ui| {
        ui.label(RichText::new(format!("Playing on {name}")).font(theme::strong(12.5)).color(colour));
        let milliseconds = 1e3 * f64::from(*buffer) / f64::from(*rate);
        ui.label(
            RichText::new(format!("{rate} Hz, buffers of {buffer} frames ({milliseconds:.1} ms)"))
                .color(theme::TEXT),
        );
    });
}

/// `idle` says why the rows have no effect, if they have none.
fn devices(ui: &mut Ui, audio: &mut Audio, devices: &[Device], idle: Option<&str>) {
    let outputs = device_list(devices, |device| device.plays, "Default", &audio.output_device);
    pick(ui, "Play On", "The device that the loudspeakers are on.", idle, &mut audio.output_device, outputs);
    let inputs = device_list(devices, |device| device.records, "Nothing", &audio.input_device);
    let help = "The device whose sound goes through Earbeam. A microphone will howl.";
    pick(ui, "Take From", help, idle, &mut audio.input_device, inputs);
}

/// Each id and its label: none, the devices that suit, and the chosen one even if it is unplugged.
fn device_list(
    devices: &[Device],
    suits: fn(&Device) -> bool,
    none: &str,
    chosen: &Option<String>,
) -> Vec<(Option<String>, String)> {
    let mut list = vec![(None, none.to_owned())];
    for Device { id, name, .. } in devices.iter().filter(|device| suits(device)) {
        // ALSA gives several devices of one card the same name.
        let is_unique = devices.iter().filter(|other| other.name == *name).count() == 1;
        list.push((Some(id.clone()), if is_unique { name.clone() } else { format!("{name} ({id})") }));
    }
    if let Some(id) = chosen
        && list.iter().all(|(listed, _)| listed != chosen)
    {
        list.push((chosen.clone(), id.clone()));
    }
    list
}

fn timing(ui: &mut Ui, audio: &mut Audio, idle: Option<&str>) {
    let rates = with_current(RATES_HZ, audio.rate).map(|rate| (rate, format!("{rate} Hz")));
    pick(ui, "Sample Rate", RATE_HELP, idle, &mut audio.rate, rates);
    let buffers =
        with_current(BUFFER_FRAMES, audio.buffer).map(|frames| (frames, format!("{frames} frames")));
    let help = "Smaller follows your head sooner. Choose a larger one if the sound crackles.";
    pick(ui, "Buffer", help, idle, &mut audio.buffer, buffers);
}

/// The usual values in order, with one that a flag has set among them.
fn with_current<T: Ord>(usual: impl IntoIterator<Item = T>, current: T) -> impl Iterator<Item = T> {
    usual.into_iter().chain([current]).collect::<BTreeSet<T>>().into_iter()
}

fn input_name(channels: usize) -> String {
    match channels {
        1 => "Mono".into(),
        2 => "Stereo".into(),
        6 => "5.1".into(),
        8 => "7.1".into(),
        12 => "7.1.4".into(),
        _ => format!("{channels} channels"),
    }
}

/// A row with a list of values and their names.
fn pick<T: PartialEq>(
    ui: &mut Ui,
    label: &str,
    help: &str,
    idle: Option<&str>,
    value: &mut T,
    choices: impl IntoIterator<Item = (T, impl AsRef<str>)>,
) {
    let (mut values, names): (Vec<_>, Vec<_>) = choices.into_iter().unzip();
    let current = values.iter().position(|each| each == value).map_or("", |place| names[place].as_ref());
    if let Some(place) = widgets::row(ui, label, help, idle, |ui| widgets::list(ui, label, &names, current)) {
        *value = values.swap_remove(place);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_of_inputs_that_only_a_flag_can_set_is_listed_in_its_place() {
        let names: Vec<_> = with_current(INPUTS, 9).map(input_name).collect();
        assert_eq!(names, ["Mono", "Stereo", "5.1", "7.1", "9 channels", "7.1.4"]);
    }
}
