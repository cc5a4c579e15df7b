//! The standalone's part of the window: what to play, and on which device.

use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use earbeam_plugin::standalone::{Browser, Extension, Fitting, Flag, Outcome, lock, theme, widgets};
use egui::{RichText, Ui, ViewportCommand};

use super::backend::{Device, Facts, SYSTEM};
use super::fitting::Fitter;
use super::options::{Audio, Backend};
use super::player::{Cue, Playlist, Transport};
use super::source::Source;
use super::station::Board;
use super::strip;

const RATE_HELP: &str = if cfg!(target_os = "macos") {
    "A device keeps the rate that it has in Audio MIDI Setup."
} else {
    "The nearest that the device has is used."
};

pub(super) struct Panel {
    board: Arc<Board>,
    browser: Mutex<Option<Browser>>,
    has_listed: Flag,
    fitter: Fitter,
}

impl Panel {
    pub(super) fn new(board: Arc<Board>, fitter: Fitter) -> Self {
        Self { board, browser: Mutex::default(), has_listed: Flag::default(), fitter }
    }

    /// The files that play, if any do.
    fn files(&self) -> Option<(Playlist, Arc<Transport>)> {
        let Source::Files(list) = lock(&self.board.wish).source.clone() else { return None };
        Some((list, lock(&self.board.transport).clone()?))
    }

    /// Plays a file or a folder from its start.
    fn play(&self, path: &Path) -> earbeam_files::Result<()> {
        let list = Playlist::of(&[path.to_owned()])?;
        if list.len() == 1 {
            earbeam_files::audio::Reader::open(list.get(0))?.format()?;
        }
        if let Some((_, transport)) = self.files() {
            transport.is_paused.set(false);
        }
        lock(&self.board.wish).source = Source::Files(list);
        *lock(&self.board.cue) = Some(Cue::default());
        Ok(())
    }
}

impl Extension for Panel {
    fn bar(&self, ui: &mut Ui) {
        *lock(&self.board.window) = Some(ui.ctx().clone());
        if self.board.is_closing.load(Relaxed) {
            ui.send_viewport_cmd(ViewportCommand::Close);
        }
        // On a Mac there is no menu to do this.
        if ui.input(|input| input.modifiers.mac_cmd && input.key_pressed(egui::Key::Q)) {
            ui.send_viewport_cmd(ViewportCommand::Close);
        }
        let playing = match lock(&self.board.wish).source {
            Source::Input => 0,
            Source::Demo => 1,
            Source::Files(_) => 2,
            Source::Computer => 3,
        };
        let mut browser = lock(&self.browser);
        let labels = ["Input", "Demo", "Files…", "System"];
        match widgets::segments(ui, 204.0, &labels, |place| place == playing, theme::SOURCE) {
            Some(0) => lock(&self.board.wish).source = Source::Input,
            Some(1) => lock(&self.board.wish).source = Source::Demo,
            Some(2) => {
                let now = self
                    .files()
                    .and_then(|(list, transport)| Some(list.get(transport.playing()?.at.track).to_owned()));
                *browser = Some(Browser::for_playing(now.as_deref()));
            }
            Some(_) => lock(&self.board.wish).source = Source::Computer,
            None => {}
        }
        match browser.as_mut().map(|browser| browser.show(ui.ctx())) {
            Some(Outcome::Chosen(path)) => {
                *browser = self
                    .play(&path)
                    .err()
                    .zip(browser.take())
                    .map(|(error, open)| open.refused(error.to_string()));
            }
            Some(Outcome::Cancelled) => *browser = None,
            Some(Outcome::Open) | None => {}
        }
    }

    fn strip_height(&self) -> Option<f32> {
        self.files().map(|_| strip::HEIGHT)
    }

    fn strip(&self, ui: &mut Ui) {
        if let Some((list, transport)) = self.files() {
            strip::show(ui, &self.board, &transport, list.len());
        }
    }

    fn space_bar(&self) {
        if let Some((_, transport)) = self.files() {
            transport.is_paused.set(!transport.is_paused.get());
        }
    }

    fn take_remark(&self) -> Option<String> {
        lock(&self.files()?.1.remark).take()
    }

    fn panel(&self, ui: &mut Ui) {
        if !self.has_listed.get() {
            self.has_listed.set(true);
            self.board.wants_devices.set(true);
        }
        let (before, report) = (lock(&self.board.wish).audio.clone(), lock(&self.board.report).clone());
        let mut audio = before.clone();
        ui.add_space(6.0);
        summary(ui, report.facts.as_ref());
        widgets::heading(ui, "Sound card");
        let backends = [
            (Backend::Auto, "Automatic"),
            (Backend::Jack, "JACK"),
            (Backend::System, SYSTEM),
            (Backend::Dummy, "None"),
        ];
        let help = "Automatic takes JACK if a server runs, or else the system's audio.";
        pick(
            ui,
            ("Driver", help, None),
            &mut audio.backend,
            backends.map(|(backend, name)| (backend, name.into())),
        );
        let running = report.facts.map_or(audio.backend, |facts| facts.backend);
        let is_computer = lock(&self.board.wish).source == Source::Computer;
        let idle = (running == Backend::Jack && !is_computer).then_some("The JACK server decides this.");
        let desktops =
            (is_computer && cfg!(target_os = "linux")).then_some("It plays on the desktop's own output.");
        hardware(ui, &mut audio, &report.devices, idle, idle.or(desktops));
        if ui.button("Look for devices").clicked() {
            self.board.wants_devices.set(true);
        }
        widgets::heading(ui, "Channels");
        let inputs = [(1, "Mono"), (2, "Stereo"), (6, "5.1"), (8, "7.1"), (12, "7.1.4")];
        let inputs = inputs.map(|(count, name)| (count, name.into()));
        pick(ui, ("Inputs", "The channels that are taken from the input.", None), &mut audio.inputs, inputs);
        let help = "Two, unless a filter file feeds more. A layout opens as many as it needs.";
        pick(
            ui,
            ("Loudspeakers", help, None),
            &mut audio.outputs,
            (2..=8).map(|count| (count, count.to_string())),
        );
        if audio != before {
            let mut wish = lock(&self.board.wish);
            // A driver that only a flag chose, such as none at all, must not outlast this run.
            let backend =
                if audio.backend == before.backend { wish.remembered.backend } else { audio.backend };
            wish.remembered = Audio { backend, ..audio.clone() };
            wish.audio = audio;
        }
    }

    fn problem(&self) -> Option<String> {
        let report = lock(&self.board.report);
        report
            .device_problem
            .as_ref()
            .or(report.file_problem.as_ref())
            .or(report.save_problem.as_ref())
            .or(report.advice.as_ref())
            .cloned()
    }

    fn fitting(&self, ui: &mut Ui) -> Fitting {
        self.fitter.show(ui)
    }

    fn end_fitting(&self) {
        self.fitter.end();
    }
}

fn summary(ui: &mut Ui, facts: Option<&Facts>) {
    let Some(Facts { name, rate, buffer, backend, .. }) = facts else {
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

fn hardware(
    ui: &mut Ui,
    audio: &mut Audio,
    devices: &[Device],
    idle: Option<&str>,
    idle_devices: Option<&str>,
) {
    let listed = |none: &str, chosen: &Option<String>, has: fn(&Device) -> bool| {
        // ALSA gives several devices of one card the same name.
        let label = |device: &Device| match devices.iter().filter(|other| other.name == device.name).count() {
            1 => device.name.clone(),
            _ => format!("{} ({})", device.name, device.id),
        };
        let mut list = vec![(None, none.to_owned())];
        list.extend(
            devices
                .iter()
                .filter(|device| has(device))
                .map(|device| (Some(device.id.clone()), label(device))),
        );
        let unlisted = chosen.clone().filter(|_| !list.iter().any(|(id, _)| id == chosen));
        list.into_iter().chain(unlisted.map(|id| (Some(id.clone()), id)))
    };
    let outputs = listed("Default", &audio.output_device, |device| device.plays);
    pick(
        ui,
        ("Play On", "The device that the loudspeakers are on.", idle_devices),
        &mut audio.output_device,
        outputs,
    );
    let inputs = listed("Nothing", &audio.input_device, |device| device.records);
    let help = "The device whose sound goes through Earbeam. A microphone will howl.";
    pick(ui, ("Take From", help, idle_devices), &mut audio.input_device, inputs);
    let with = |current: u32, usual: &[u32], unit: &'static str| {
        let all: std::collections::BTreeSet<u32> = usual.iter().copied().chain([current]).collect();
        all.into_iter().map(move |value| (value, format!("{value} {unit}")))
    };
    let rates = with(audio.rate, &[44_100, 48_000, 88_200, 96_000, 192_000], "Hz");
    pick(ui, ("Sample Rate", RATE_HELP, idle), &mut audio.rate, rates);
    let buffers = with(audio.buffer, &[64, 128, 256, 512, 1_024, 2_048], "frames");
    let help = "Smaller follows your head sooner. Choose a larger one if the sound crackles.";
    pick(ui, ("Buffer", help, idle), &mut audio.buffer, buffers);
}

/// A row with a list of values and their names.
fn pick<T: PartialEq>(
    ui: &mut Ui,
    (label, help, idle): (&str, &str, Option<&str>),
    value: &mut T,
    choices: impl IntoIterator<Item = (T, String)>,
) {
    let (mut values, names): (Vec<T>, Vec<String>) = choices.into_iter().unzip();
    let current = values.iter().position(|each| each == value).map_or("", |place| &names[place]);
    if let Some(place) = widgets::row(ui, label, help, idle, |ui| widgets::list(ui, label, &names, current)) {
        *value = values.swap_remove(place);
    }
}
