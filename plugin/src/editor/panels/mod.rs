//! The settings, a tab at a time.

mod levels;
mod loudspeakers;
mod rows;
pub(super) mod tracker;
pub(super) mod webcam;

use earbeam_dsp::{Canceller, HeadModel, Setting};
use egui::{Align2, Rect, Sense, Ui, WidgetInfo, vec2};

pub(super) use self::levels::Levels;
pub(super) use self::rows::{fader, setting};
use super::model::Model;
use super::{theme, widgets};
use crate::assets::Role;

/// A page of settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Tab {
    Scene,
    Playback,
    Tracker,
    /// Only the standalone has it.
    Audio,
}

impl Tab {
    pub(super) const ALL: [Self; 4] = [Self::Scene, Self::Playback, Self::Tracker, Self::Audio];

    /// The tab on which a file is chosen.
    pub(super) fn of(role: Role) -> Self {
        if role == Role::Head { Self::Scene } else { Self::Playback }
    }

    fn label(self) -> &'static str {
        ["Scene", "Playback", "Tracker", "Audio"][self as usize]
    }
}

pub(super) fn tabs(ui: &mut Ui, tabs: &[Tab], open: &mut Tab) {
    let bar = ui.max_rect();
    ui.painter().hline(bar.x_range(), bar.bottom(), (1.0, theme::LINE));
    let size = vec2((bar.width() - 2.0 * theme::PADDING) / tabs.len() as f32, bar.height());
    for (place, &tab) in tabs.iter().enumerate() {
        let rect = Rect::from_min_size(bar.min + vec2(theme::PADDING + place as f32 * size.x, 0.0), size);
        let response = ui.interact(rect, ui.scope_id().with(tab), Sense::click());
        response.widget_info(|| WidgetInfo::selected(egui::Role::Tab, true, tab == *open, tab.label()));
        if response.clicked() {
            *open = tab;
        }
        let is_lit = tab == *open || response.hovered() || response.has_focus();
        let colour = if is_lit { theme::TEXT } else { theme::FAINT };
        ui.painter().text(rect.center(), Align2::CENTER_CENTER, tab.label(), theme::strong(12.5), colour);
        if tab == *open {
            ui.painter().rect_filled(
                rect.with_min_y(rect.bottom() - 2.0).shrink2(vec2(6.0, 0.0)),
                1,
                theme::TEXT,
            );
        }
    }
}

fn settings(ui: &mut Ui, model: &mut Model, settings: &[Setting]) {
    for &each in settings.iter() {
        setting(ui, model, each);
    }
}

/// The source and the listener.
pub(super) fn scene(ui: &mut Ui, model: &mut Model) {
    use Setting::*;
    widgets::heading(ui, "Source");
    if model.master.is_some() {
        widgets::note(ui, "The file says where its sounds are.");
    } else if model.settings.input == earbeam_dsp::Input::Ambisonic || model.format.is_field() {
        settings(ui, model, &[Input, AmbisonicFormat]);
    } else {
        setting(ui, model, Input);
    }
    settings(ui, model, &[Azimuth, Elevation, Distance, Width, KeepCentre, Reverb, Gain]);
    widgets::heading(ui, "Listener");
    setting(ui, model, Head);
    let slot = model.slots.get(Role::Head);
    if model.settings.head == HeadModel::File || slot.cause.is_some() || slot.is_loading {
        rows::file(ui, model, Role::Head);
    }
    settings(ui, model, &[HeadSize, ListenerX, ListenerY, Yaw]);
    widgets::fold(ui, "Height and tilt", |ui| settings(ui, model, &[ListenerZ, Pitch, Roll]));
}

/// The loudspeakers and the canceller.
pub(super) fn playback(ui: &mut Ui, model: &mut Model) {
    use Setting::{Crossover, HfPower, Layout, MaxBoost, Output, Shadow, SpeakerAngle, SpeakerDistance};
    widgets::heading(ui, "Listening on");
    settings(ui, model, &[Output, Layout, SpeakerAngle, SpeakerDistance]);
    loudspeakers::show(ui, model);
    rows::file(ui, model, Role::Equaliser);
    widgets::heading(ui, "Crosstalk");
    setting(ui, model, Setting::Canceller);
    let slot = model.slots.get(Role::Filters);
    if model.settings.canceller == Canceller::Filters || slot.cause.is_some() || slot.is_loading {
        rows::file(ui, model, Role::Filters);
    }
    setting(ui, model, MaxBoost);
    if !model.instance.is_standalone.get() {
        setting(ui, model, Setting::Limiter);
    }
    widgets::fold(ui, "Treble and shadow", |ui| settings(ui, model, &[Crossover, HfPower, Shadow]));
    widgets::heading(ui, "This room and head");
    ui.horizontal(|ui| {
        if ui
            .button("Make default")
            .on_hover_text("New instances start with this room, head and tracker.")
            .clicked()
        {
            model.save_set_up();
        }
        share_button(ui, model);
    });
}

pub(super) fn share_button(ui: &mut Ui, model: &mut Model) {
    let help = "Gives this room, head and tracker to every Earbeam that is open in this program.";
    if ui.button("Give to all open").on_hover_text(help).clicked() {
        model.share_set_up();
    }
}
