//! The version, and the way to the manual, which is built into the plugin so that it always matches.

use egui::{Align, Layout, Link, OpenUrl, Rect, RichText, Ui};

use super::model::{Message, Model};
use super::{theme, widgets};

/// Made from `docs` by the build script.
const PAGE: &str = include_str!(concat!(env!("OUT_DIR"), "/manual.html"));

/// Draws the version and the link at the right end of a line.
pub(super) fn show(ui: &mut Ui, line: Rect, model: &mut Model) {
    widgets::within(ui, "manual", line, |ui| {
        ui.spacing_mut().interact_size.y = line.height();
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let link = ui.add(Link::new(RichText::new("Manual").size(10.5).color(theme::LISTENER)));
            if link.on_hover_text("Opens the manual in your web browser.").clicked() {
                open(ui, model);
            }
            ui.label(RichText::new(concat!("v", env!("CARGO_PKG_VERSION"))).size(10.0).color(theme::FAINT));
        });
    });
}

fn open(ui: &Ui, model: &mut Model) {
    let path = model.instance.config.beside("manual.html");
    if let Some(folder) = path.parent() {
        // A failure shows when the page is written.
        std::fs::create_dir_all(folder).ok();
    }
    model.say(match earbeam_files::output::refresh(&path, PAGE.as_bytes()) {
        Ok(()) => {
            ui.ctx().open_url(OpenUrl::new_tab(path.display()));
            Message::Done(format!("If no browser has opened, the manual is {}", path.display()))
        }
        Err(error) => Message::Failed(error.to_string()),
    });
}
