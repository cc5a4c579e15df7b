//! A file dialog inside the window, with a field for a typed path. The system's own opens over it, if there is one.

mod errand;
mod listing;
mod native;
mod typed;

use std::env;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::task::Poll;
use std::time::Duration;

use egui::{Align, Button, Context, Frame, Id, Key, Layout, Modal, RichText, ScrollArea, TextEdit, Ui, vec2};

pub(crate) use self::errand::Errand;
use self::listing::Entry;
use self::native::NativeDialog;
use super::{theme, widgets};
use crate::assets::file_name;
use crate::guard::lock;

/// How often the system's dialog is asked for its answer.
const POLL: Duration = Duration::from_millis(100);

/// Where the last file was picked, in any instance.
static LAST_FOLDER: Mutex<Option<PathBuf>> = Mutex::new(None);

/// How a frame of the dialog ended.
pub enum Outcome {
    Open,
    Cancelled,
    Chosen(PathBuf),
}

/// An open dialog.
pub struct Browser {
    errand: Errand,
    folder: PathBuf,
    entries: Vec<Entry>,
    typed: String,
    is_ticked: bool,
    error: Option<String>,
    /// The existing file that the user has been asked about.
    replacing: Option<PathBuf>,
    wants_focus: bool,
    native: NativeDialog,
}

impl Browser {
    /// A dialog in the folder of `current`, or else where the last one was.
    pub(crate) fn new(errand: Errand, current: Option<&Path>) -> Self {
        Self::in_folder(errand, current.and_then(Path::parent).map(Path::to_owned))
    }

    pub(super) fn in_folder(errand: Errand, folder: Option<PathBuf>) -> Self {
        let mut browser = Self {
            errand,
            folder: PathBuf::new(),
            entries: Vec::new(),
            typed: String::new(),
            is_ticked: false,
            error: None,
            replacing: None,
            wants_focus: true,
            native: NativeDialog::new(),
        };
        let folders = [folder, lock(&LAST_FOLDER).clone(), env::home_dir()];
        browser.enter(
            folders.into_iter().flatten().find(|folder| folder.is_dir()).unwrap_or_else(|| "/".into()),
        );
        if !errand.has_option() {
            browser.native.open(errand, &browser.folder);
        }
        browser
    }

    /// The standalone's dialog for a file to play.
    pub fn for_playing(current: Option<&Path>) -> Self {
        Self::new(Errand::Play, current)
    }

    pub(crate) fn errand(&self) -> Errand {
        self.errand
    }

    /// Whether a preset is to carry the room and the head.
    pub(super) fn is_ticked(&self) -> bool {
        self.is_ticked
    }

    /// The same dialog, saying why its file would not do.
    pub fn refused(self, error: String) -> Self {
        Self { error: Some(error), wants_focus: true, ..self }
    }

    fn enter(&mut self, folder: PathBuf) {
        match listing::of(&folder, self.errand.extensions()) {
            Ok(entries) => {
                self.entries = entries;
                self.folder = folder;
                self.error = None;
            }
            Err(cause) => self.error = Some(format!("{}: {cause}", folder.display())),
        }
    }

    /// Acts on what is typed: enters a folder, or gives the file.
    fn submit(&mut self) -> Option<PathBuf> {
        self.wants_focus = true;
        let mut path = typed::resolve(&self.typed, &self.folder)?;
        if path.is_dir() {
            self.typed.clear();
            self.enter(path);
            return None;
        }
        if self.errand.writes() {
            let extension = self.errand.extensions()[0];
            if !path.extension().is_some_and(|typed| typed.eq_ignore_ascii_case(extension)) {
                path.add_extension(extension);
            }
            if path.exists() && self.replacing.replace(path.clone()).as_ref() != Some(&path) {
                return None;
            }
        }
        *lock(&LAST_FOLDER) = path.parent().map(Path::to_owned);
        Some(path)
    }

    /// Takes the file that has been chosen in the system's dialog, as if it had been typed.
    fn take_native_choice(&mut self, context: &Context) -> Option<PathBuf> {
        let Poll::Ready(choice) = self.native.poll() else {
            context.request_repaint_after(POLL);
            return None;
        };
        self.typed = choice?;
        // That dialog has asked whether to replace a file of this very name.
        self.replacing =
            Some(PathBuf::from(&self.typed)).filter(|path| self.errand.writes() && path.exists());
        self.submit()
    }

    pub fn show(&mut self, context: &Context) -> Outcome {
        if let Some(path) = self.take_native_choice(context) {
            return Outcome::Chosen(path);
        }
        let frame = Frame::new().fill(theme::CARD).stroke((1.0, theme::HOVERED)).inner_margin(18);
        let modal = Modal::new(Id::unique("browser")).frame(frame.corner_radius(theme::CARD_RADIUS));
        let response =
            modal.backdrop_color(egui::Color32::from_black_alpha(170)).show(context, |ui| self.contents(ui));
        let outcome = if response.should_close() { Outcome::Cancelled } else { response.inner };
        if !matches!(outcome, Outcome::Open) {
            self.native.close();
        }
        outcome
    }

    fn contents(&mut self, ui: &mut Ui) -> Outcome {
        ui.set_width(520.0);
        ui.spacing_mut().item_spacing.y = 8.0;
        ui.label(RichText::new(self.errand.title()).heading().color(theme::TEXT));
        ui.horizontal(|ui| {
            for (label, folder) in [("Up", listing::above(&self.folder)), ("Home", env::home_dir())] {
                let button = ui.add_enabled(folder.is_some(), Button::new(label));
                if let Some(folder) = folder.filter(|_| button.clicked()) {
                    self.enter(folder);
                }
            }
            if self.native.exists() {
                let button = ui.add_enabled(!self.native.is_open(), Button::new("Browse…"));
                if button.on_hover_text("Opens the system's own dialog.").clicked() {
                    self.native.open(self.errand, &self.folder);
                    ui.ctx().request_repaint();
                }
            }
            ui.add(egui::Label::new(self.folder.display().to_string()).truncate());
        });
        let mut is_submitted = self.listing(ui);

        let hint = if self.errand.writes() { "Type a name or a path" } else { "Type or paste a path" };
        let edit = TextEdit::singleline(&mut self.typed).hint_text(hint).margin(vec2(8.0, 6.0));
        let field = ui.add(edit.desired_width(f32::INFINITY)).accessible_name("Path");
        is_submitted |= field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if std::mem::take(&mut self.wants_focus) {
            field.request_focus();
        }
        if field.changed() {
            self.error = None;
            self.replacing = None;
        }
        if let Some(error) = &self.error {
            widgets::callout(ui, error, theme::ERROR);
        } else if let Some(path) = &self.replacing {
            widgets::callout(ui, &format!("{} exists already.", file_name(path)), theme::WARNING);
        }

        let mut outcome = Outcome::Open;
        ui.horizontal(|ui| {
            if self.errand.has_option() {
                ui.checkbox(&mut self.is_ticked, "With its room, head and files");
            }
            let can_play_all = self.errand == Errand::Play && self.folder.is_dir();
            if can_play_all && ui.button("Play all in this folder").clicked() {
                *lock(&LAST_FOLDER) = Some(self.folder.clone());
                outcome = Outcome::Chosen(self.folder.clone());
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let verb = match (self.errand.writes(), &self.replacing) {
                    (_, Some(_)) => "Replace",
                    (true, None) => "Save",
                    (false, None) => "Open",
                };
                is_submitted |= ui.add(widgets::filled(verb, theme::LISTENER)).clicked();
                if ui.button("Cancel").clicked() {
                    outcome = Outcome::Cancelled;
                }
            });
        });
        is_submitted.then(|| self.submit()).flatten().map_or(outcome, Outcome::Chosen)
    }

    /// Draws the folder's entries, and tells whether a file was double-clicked.
    fn listing(&mut self, ui: &mut Ui) -> bool {
        let mut picked = None;
        Frame::new().fill(theme::BACKGROUND).corner_radius(theme::CONTROL_RADIUS).inner_margin(4).show(
            ui,
            |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                let area = ScrollArea::vertical()
                    .id_salt(&self.folder)
                    .auto_shrink(false)
                    .min_scrolled_height(260.0);
                area.max_height(260.0).show_rows(ui, theme::ROW_HEIGHT, self.entries.len(), |ui, rows| {
                    ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
                        for Entry { is_file, name } in &self.entries[rows] {
                            let text = if *is_file {
                                RichText::new(name)
                            } else {
                                RichText::new(format!("{}/", name.trim_end_matches('\\')))
                            };
                            let text = text.color(if *is_file { theme::TEXT } else { theme::SPEAKER });
                            let row = ui.add(Button::selectable(*name == self.typed, text).truncate());
                            // The first of two clicks may have entered a folder, and put this row under the second.
                            let is_repeat = row.double_clicked() || row.triple_clicked();
                            if row.clicked() && (!is_repeat || (*is_file && *name == self.typed)) {
                                picked = Some((*is_file, name.clone(), is_repeat));
                            }
                        }
                    });
                });
            },
        );
        match picked {
            Some((true, name, is_double)) => {
                self.typed = name;
                self.error = None;
                self.replacing = None;
                return is_double;
            }
            Some((false, name, _)) => self.enter(self.folder.join(name)),
            None => {}
        }
        false
    }
}
