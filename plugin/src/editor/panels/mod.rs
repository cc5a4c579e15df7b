//! The settings, a tab at a time.

mod condition;
mod levels;
mod loudspeakers;
mod rows;
pub(super) mod tracker;
pub(super) mod webcam;

use earbeam_dsp::Setting;
use egui::Ui;

pub(super) use self::condition::Condition;
pub(super) use self::levels::Levels;
pub(super) use self::rows::{fader, setting};
use super::model::Model;
use super::widgets;
use crate::assets::Role;

fn settings(ui: &mut Ui, model: &mut Model, settings: &[Setting]) {
    for &each in settings {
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
    rows::file_if_chosen(ui, model, Role::Head);
    settings(ui, model, &[HeadSize, ListenerX, ListenerY, Yaw]);
    widgets::fold(ui, "Height and tilt", |ui| settings(ui, model, &[ListenerZ, Pitch, Roll]));
}

/// The loudspeakers and the canceller.
pub(super) fn playback(ui: &mut Ui, model: &mut Model) {
    use Setting::*;
    widgets::heading(ui, "Listening on");
    settings(ui, model, &[Output, Layout, SpeakerAngle, SpeakerDistance]);
    loudspeakers::show(ui, model);
    rows::file(ui, model, Role::Equaliser);
    widgets::heading(ui, "Crosstalk");
    setting(ui, model, Canceller);
    rows::file_if_chosen(ui, model, Role::Filters);
    setting(ui, model, MaxBoost);
    if !model.instance.is_standalone.get() {
        setting(ui, model, Limiter);
    }
    widgets::fold(ui, "Treble and shadow", |ui| settings(ui, model, &[Crossover, HfPower, Shadow]));
    widgets::heading(ui, "This room and head");
    ui.horizontal(|ui| {
        let help = "New instances start with this room, head and tracker.";
        if ui.button("Make default").on_hover_text(help).clicked() {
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
