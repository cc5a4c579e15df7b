//! A file dialog inside the window, with a field for a typed path. The system's own opens over it, if there is one.

mod listing;
mod native;
mod purpose;
mod typed;

use std::env;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::task::Poll;
use std::time::Duration;

use egui::{Align, Button, Context, Frame, Id, Key, Layout, Modal, RichText, ScrollArea, TextEdit, Ui, vec2};

use self::listing::Entry;
use self::native::NativeDialog;
pub(crate) use self::purpose::Purpose;
use super::{theme, widgets};
use crate::assets::file_name;
use crate::guard::lock;

/// How often the system's dialog is asked for its answer.
const POLL: Duration = Duration::from_millis(100);

const LISTING_HEIGHT: f32 = 260.0;

/// Where the last file was picked, in any instance.
static LAST_FOLDER: Mutex<Option<PathBuf>> = Mutex::new(None);

/// How a frame of the dialog ended.
pub enum Outcome {
    Open,
    Cancelled,
    Chosen(PathBuf),
}

/// A click in the listing.
struct Click {
    entry: Entry,
    is_double: bool,
}

/// An open dialog.
pub struct Browser {
    pub(super) purpose: Purpose,
    /// Whether a preset is to carry the room and the head.
    pub(super) with_room: bool,
    folder: PathBuf,
    entries: Vec<Entry>,
    typed: String,
    error: Option<String>,
    /// The existing file that the user has been asked about.
    replacing: Option<PathBuf>,
    wants_focus: bool,
    native: NativeDialog,
}

impl Browser {
    /// A dialog in the folder of `current`, or else where the last one was.
    pub(crate) fn new(purpose: Purpose, current: Option<&Path>) -> Self {
        Self::in_folder(purpose, current.and_then(Path::parent).map(Path::to_owned))
    }

    pub(super) fn in_folder(purpose: Purpose, folder: Option<PathBuf>) -> Self {
        let mut browser = Self {
            purpose,
            folder: PathBuf::new(),
            entries: Vec::new(),
            typed: String::new(),
            with_room: false,
            error: None,
            replacing: None,
            wants_focus: true,
            native: NativeDialog::new(),
        };
        let folders = [folder, lock(&LAST_FOLDER).clone(), env::home_dir()];
        let first = folders.into_iter().flatten().find(|folder| folder.is_dir());
        browser.enter(first.unwrap_or_else(|| "/".into()));
        if !purpose.is_for_a_preset() {
            browser.native.open(purpose, &browser.folder);
        }
        browser
    }

    /// The standalone's dialog for a file to play.
    pub fn for_playing(current: Option<&Path>) -> Self {
        Self::new(Purpose::Play, current)
    }

    /// The same dialog, saying why its file would not do.
    pub fn refused(self, error: String) -> Self {
        Self { error: Some(error), wants_focus: true, ..self }
    }

    fn enter(&mut self, folder: PathBuf) {
        match listing::of(&folder, self.purpose.extensions()) {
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
        if self.purpose.writes() {
            let extension = self.purpose.extensions()[0];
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
            Some(PathBuf::from(&self.typed)).filter(|path| self.purpose.writes() && path.exists());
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
        ui.label(RichText::new(self.purpose.title()).heading().color(theme::TEXT));
        ui.horizontal(|ui| self.navigation(ui));
        let mut is_submitted = self.listing(ui);

        let hint = if self.purpose.writes() { "Type a name or a path" } else { "Type or paste a path" };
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
            if self.purpose.is_for_a_preset() {
                ui.checkbox(&mut self.with_room, "With its room, head and files");
            }
            let can_play_all = self.purpose == Purpose::Play && self.folder.is_dir();
            if can_play_all && ui.button("Play all in this folder").clicked() {
                *lock(&LAST_FOLDER) = Some(self.folder.clone());
                outcome = Outcome::Chosen(self.folder.clone());
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let verb = match (self.purpose.writes(), &self.replacing) {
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
        if is_submitted && let Some(path) = self.submit() {
            return Outcome::Chosen(path);
        }
        outcome
    }

    fn navigation(&mut self, ui: &mut Ui) {
        for (label, folder) in [("Up", listing::above(&self.folder)), ("Home", env::home_dir())] {
            let button = ui.add_enabled(folder.is_some(), Button::new(label));
            if let Some(folder) = folder.filter(|_| button.clicked()) {
                self.enter(folder);
            }
        }
        if self.native.exists() {
            let button = ui.add_enabled(!self.native.is_open(), Button::new("Browse…"));
            if button.on_hover_text("Opens the system's own dialog.").clicked() {
                self.native.open(self.purpose, &self.folder);
                ui.ctx().request_repaint();
            }
        }
        ui.add(egui::Label::new(self.folder.display().to_string()).truncate());
    }

    /// Draws the folder's entries, and tells whether a file was double-clicked.
    fn listing(&mut self, ui: &mut Ui) -> bool {
        let frame = Frame::new().fill(theme::BACKGROUND).corner_radius(theme::CONTROL_RADIUS).inner_margin(4);
        let area = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
        let area = area.min_scrolled_height(LISTING_HEIGHT).max_height(LISTING_HEIGHT);
        let mut click = None;
        frame.show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            area.show_rows(ui, theme::ROW_HEIGHT, self.entries.len(), |ui, rows| {
                ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
                    for entry in &self.entries[rows] {
                        click = self.row(ui, entry).or(click.take());
                    }
                });
            });
        });
        let Some(Click { entry, is_double }) = click else { return false };
        if !entry.is_file {
            self.enter(self.folder.join(entry.name));
            return false;
        }
        self.typed = entry.name;
        self.error = None;
        self.replacing = None;
        is_double
    }

    fn row(&self, ui: &mut Ui, entry: &Entry) -> Option<Click> {
        let text = if entry.is_file {
            RichText::new(&entry.name).color(theme::TEXT)
        } else {
            RichText::new(format!("{}/", entry.name.trim_end_matches('\\'))).color(theme::SPEAKER)
        };
        let is_selected = entry.name == self.typed;
        let row = ui.add(Button::selectable(is_selected, text).truncate());
        let is_double = row.double_clicked() || row.triple_clicked();
        // The first of two clicks may have entered a folder, and put this row under the second.
        let is_meant = !is_double || (entry.is_file && is_selected);
        (row.clicked() && is_meant).then(|| Click { entry: entry.clone(), is_double })
    }
}
