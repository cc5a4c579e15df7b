//! The step with a microphone, which only the standalone has, and the comparison of before and after.

use earbeam_dsp::{HeadModel, Setting};
use egui::Ui;

use crate::assets::Role;
use crate::editor::extension::Fitting;
use crate::editor::model::Model;
use crate::editor::{theme, widgets};

/// Plays a new fit, and tells whether there is one to listen to.
pub(super) fn follow(model: &mut Model, fitting: Fitting) -> bool {
    match fitting {
        Fitting::Waiting => model.slots.head().is_some_and(|head| head.fit().is_some()),
        Fitting::Busy => false,
        Fitting::Done { path, speakers } => {
            if speakers != model.playing_loudspeakers() {
                model.set_loudspeakers(speakers);
            }
            model.choose(Role::Head, path);
            false
        }
    }
}

/// Switches between the average head and the fitted one.
pub(super) fn compare(ui: &mut Ui, model: &mut Model) {
    const HEADS: [HeadModel; 2] = [HeadModel::Average, HeadModel::File];
    widgets::heading(ui, "Compare");
    let is_on = |place: usize| model.settings.head == HEADS[place];
    if let Some(place) =
        widgets::segments(ui, ui.available_width(), &["Before", "After"], is_on, theme::LISTENER)
    {
        model.host.set(Setting::Head, f32::from(HEADS[place] as u8));
    }
}
