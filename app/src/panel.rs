//! The standalone's part of the window: what to play, and on which device.

use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use earbeam_plugin::standalone::{Browser, Extension, Fitting, Flag, Outcome, lock, theme, widgets};
use egui::{Ui, ViewportCommand};

use super::fitting::Fitter;
use super::player::{Cue, Playlist, Transport};
use super::shared::Shared;
use super::source::Source;
use super::{audio_tab, strip};

/// The buttons that choose the source, in their order.
const SOURCES: [(Choice, &str); 4] = [
    (Choice::Input, "Input"),
    (Choice::Demo, "Demo"),
    (Choice::Files, "Files…"),
    (Choice::Computer, "System"),
];
const SOURCES_WIDTH: f32 = 204.0;

#[derive(Clone, Copy, PartialEq)]
enum Choice {
    Input,
    Demo,
    Files,
    Computer,
}

pub(super) struct Panel {
    shared: Arc<Shared>,
    browser: Mutex<Option<Browser>>,
    has_listed: Flag,
    fitter: Fitter,
}

impl Panel {
    pub(super) fn new(shared: Arc<Shared>, fitter: Fitter) -> Self {
        Self { shared, browser: Mutex::default(), has_listed: Flag::default(), fitter }
    }

    /// The files that play, if any do.
    fn files(&self) -> Option<(Playlist, Arc<Transport>)> {
        let Source::Files(list) = lock(&self.shared.request).source.clone() else { return None };
        Some((list, lock(&self.shared.transport).clone()?))
    }

    fn choose_source(&self, ui: &mut Ui) {
        let current = match lock(&self.shared.request).source {
            Source::Input => Choice::Input,
            Source::Demo => Choice::Demo,
            Source::Files(_) => Choice::Files,
            Source::Computer => Choice::Computer,
        };
        let choices = SOURCES.map(|(choice, _)| choice);
        let labels = SOURCES.map(|(_, label)| label);
        let clicked =
            widgets::segments(ui, SOURCES_WIDTH, &labels, |place| choices[place] == current, theme::SOURCE);
        let source = match clicked.map(|place| choices[place]) {
            Some(Choice::Input) => Source::Input,
            Some(Choice::Demo) => Source::Demo,
            Some(Choice::Computer) => Source::Computer,
            Some(Choice::Files) => return self.open_browser(),
            None => return,
        };
        lock(&self.shared.request).source = source;
    }

    /// It opens at the file that plays.
    fn open_browser(&self) {
        let playing = self
            .files()
            .and_then(|(list, transport)| Some(list.get(transport.playing()?.at.track).to_owned()));
        *lock(&self.browser) = Some(Browser::for_playing(playing.as_deref()));
    }

    /// Shows the browser if it is open. It stays open over a file that cannot be played, and says why.
    fn browse(&self, ui: &Ui) {
        let mut browser = lock(&self.browser);
        let Some(mut open) = browser.take() else { return };
        *browser = match open.show(ui.ctx()) {
            Outcome::Open => Some(open),
            Outcome::Chosen(path) => self.play(&path).err().map(|error| open.refused(error.to_string())),
            Outcome::Cancelled => None,
        };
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
        lock(&self.shared.request).source = Source::Files(list);
        *lock(&self.shared.cue) = Some(Cue::default());
        Ok(())
    }
}

impl Extension for Panel {
    fn bar(&self, ui: &mut Ui) {
        *lock(&self.shared.window) = Some(ui.ctx().clone());
        // On a Mac there is no menu to quit by.
        let quits = ui.input(|input| input.modifiers.mac_cmd && input.key_pressed(egui::Key::Q));
        if quits || self.shared.is_closing.load(Relaxed) {
            ui.send_viewport_cmd(ViewportCommand::Close);
        }
        self.choose_source(ui);
        self.browse(ui);
    }

    fn strip_height(&self) -> Option<f32> {
        self.files().map(|_| strip::HEIGHT)
    }

    fn strip(&self, ui: &mut Ui) {
        if let Some((list, transport)) = self.files() {
            strip::show(ui, &self.shared, &transport, list.len());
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
            self.shared.wants_devices.set(true);
        }
        audio_tab::show(ui, &self.shared);
    }

    fn problem(&self) -> Option<String> {
        let report = lock(&self.shared.report);
        let by_urgency = [&report.device_problem, &report.file_problem, &report.save_problem, &report.advice];
        by_urgency.into_iter().find_map(Option::clone)
    }

    fn fitting(&self, ui: &mut Ui) -> Fitting {
        self.fitter.show(ui)
    }

    fn end_fitting(&self) {
        self.fitter.end();
    }
}
