//! The tracker's panel: what it is doing, and how to make it right.

use earbeam_dsp::{Pose, Setting};
use earbeam_tracker::host::{Calibration, Recording, Sender, State};
use egui::{Align2, Button, Rect, Ui, vec2};
use nice_plug::prelude::FloatRange;

use super::condition::Condition;
use super::rows::{self, setting};
use super::webcam;
use crate::editor::browser::Purpose;
use crate::editor::model::Model;
use crate::editor::theme;
use crate::editor::widgets::{self, Fader};
use crate::history::Value;
use crate::params::{self, text};

pub(crate) fn recentre_button(ui: &mut Ui, model: &mut Model) {
    let help = "Sit in the centre seat and face between the loudspeakers: that pose becomes zero.";
    let button = ui.add_enabled(model.status.pose.is_some(), Button::new("Recentre"));
    if button.on_hover_text(help).on_disabled_hover_text("No tracker has sent a pose.").clicked() {
        model.edit_tracker().recentre();
        if webcam::is_in_use(&model.status) {
            // Whoever clicks is looking at the button, so the seat is the next pose that is kept.
            model.edit_tracker().calibrate(|calibration| calibration.webcam.forget_centre());
        }
    }
}

pub(crate) fn show(ui: &mut Ui, model: &mut Model) {
    ui.add_space(6.0);
    Condition::show(ui, &model.status);
    if let Some(error) = &model.status.config_error {
        widgets::callout(ui, error, theme::ERROR);
    }
    ui.add_space(4.0);
    webcam::switch(ui, model);
    pose(ui, model);
    actions(ui, model);
    if model.settings.tracking && !model.instance.is_standalone.get() {
        widgets::note(ui, "A bounce is made for the seat in the settings, unless it runs in real time.");
    }
    let has_webcam = webcam::is_in_use(&model.status);
    if has_webcam {
        webcam::face(ui, model);
        widgets::heading(ui, "Webcam");
        webcam::camera(ui, model);
    }
    widgets::heading(ui, "Connection");
    for each in [Setting::Tracking, Setting::OscPort, Setting::Prediction] {
        setting(ui, model, each);
    }
    let is_listening = model.status.state != State::Off;
    if has_webcam {
        widgets::fold(ui, "Another tracker", |ui| {
            calibration(ui, model);
            sensor(ui, model);
        });
    } else {
        ui.add_enabled_ui(is_listening, |ui| calibration(ui, model));
        widgets::fold(ui, "Sensor position", |ui| {
            ui.add_enabled_ui(is_listening, |ui| sensor(ui, model));
        });
    }
    widgets::fold(ui, "Network and objects", |ui| {
        let (label, is_on) = ("Other Machines", model.status.other_machines);
        let help = "Also hears phones and other computers. Anyone on your network can then move the sound.";
        ui.add_enabled_ui(is_listening, |ui| {
            if widgets::row(ui, label, help, None, |ui| widgets::switch(ui, label, is_on, theme::LISTENER)) {
                model.remember(Value::OtherMachines(is_on));
                model.instance.tracker.allow_other_machines(!is_on);
            }
        });
        rows::adm_object(ui, model);
    });
}

fn pose(ui: &mut Ui, model: &Model) {
    let whole = widgets::full_width(ui, 46.0);
    let in_cm_and_degrees =
        |pose: Pose| [1e2 * pose.x, 1e2 * pose.y, 1e2 * pose.z, pose.yaw, pose.pitch, pose.roll];
    let values = model.status.pose.map(in_cm_and_degrees);
    let size = vec2(whole.width() / 6.0, whole.height());
    for (axis, name) in Calibration::AXES.iter().enumerate() {
        let cell = Rect::from_min_size(whole.min + vec2(axis as f32 * size.x, 0.0), size).center();
        let (name, decimals, unit) =
            if axis < 3 { (format!("{name} cm"), 1, "") } else { (name.to_string(), 0, "°") };
        let value = values.map_or("–".into(), |values| text::quantity(values[axis], decimals, unit));
        ui.painter().text(cell, Align2::CENTER_BOTTOM, value, theme::strong(13.0), theme::TEXT);
        widgets::caption(ui.painter(), cell + vec2(0.0, 3.0), Align2::CENTER_TOP, name, 10.5);
    }
}

fn actions(ui: &mut Ui, model: &mut Model) {
    ui.horizontal(|ui| {
        recentre_button(ui, model);
        let forget = ui.add_enabled(model.status.recentred, Button::new("Forget centre"));
        if forget.on_hover_text("Takes the tracker's pose as it is sent.").clicked() {
            model.edit_tracker().forget_centre();
        }
        if model.status.recording.is_on() {
            if ui.add(widgets::filled("Stop", theme::ERROR)).clicked() {
                model.instance.tracker.stop_recording();
            }
            return;
        }
        let record = ui.add_enabled(model.settings.tracking, Button::new("Record…"));
        let help = "Writes the poses to a file that earbeam render --automation replays.";
        if record.on_hover_text(help).clicked() {
            model.browse(Purpose::Record);
        }
    });
    match &model.status.recording {
        Recording::Idle => {}
        failed @ Recording::Failed { .. } => widgets::callout(ui, &failed.to_string(), theme::ERROR),
        recording => widgets::callout(ui, &recording.to_string(), theme::LISTENER),
    }
}

fn calibration(ui: &mut Ui, model: &mut Model) {
    let now = model.status.calibration;
    widgets::heading(ui, "Calibration");
    let labels: Vec<_> = Sender::ALL.iter().map(|sender| sender.label()).collect();
    let help =
        "Programs differ in what they mean by the same OSC address. Pick the one that yours is set up for.";
    let list = |ui: &mut Ui| widgets::list(ui, "Sender", &labels, now.sender.label());
    if let Some(place) = widgets::row(ui, "Sender", help, None, list) {
        model.edit_tracker().calibrate(|calibration| calibration.sender = Sender::ALL[place]);
    }
    for (label, first) in [("Invert Position", 0), ("Invert Rotation", 3)] {
        let help = "Reverses an axis on which the head moves the wrong way.";
        let axes = &Calibration::AXES[first..first + 3];
        let is_on = |axis: usize| now.invert[first + axis];
        let buttons = |ui: &mut Ui| widgets::segments(ui, ui.available_width(), axes, is_on, theme::LISTENER);
        if let Some(axis) = widgets::row(ui, label, help, None, buttons) {
            model.edit_tracker().calibrate(|calibration| calibration.invert[first + axis] ^= true);
        }
    }
    let (min, max) = Calibration::SCALES.into_inner();
    let scale = Fader {
        label: "Scale",
        help: "Multiplies the tracker's positions. Move your head 10 cm, and set it so that 10 cm is shown.",
        idle: None,
        value: now.scale,
        default: 1.0,
        taper: params::skewed(min, 1.0, max),
        wraps: false,
        unit: "×",
        decimals: 3,
        colour: theme::LISTENER,
    };
    if let Some(change) = scale.show(ui) {
        model.edit_tracker().calibrate(|calibration| calibration.scale = change.value);
    }
}

fn sensor(ui: &mut Ui, model: &mut Model) {
    let (min, max) = Calibration::OFFSETS_M.into_inner();
    for (axis, label) in ["Head Forward", "Head Left", "Head Up"].into_iter().enumerate() {
        let offset = Fader {
            label,
            help: "From the tracked point to midway between the ears, so that a turn is not taken for a slide.",
            idle: None,
            value: model.status.calibration.offset_m[axis],
            default: 0.0,
            taper: FloatRange::Linear { min, max },
            wraps: false,
            unit: "m",
            decimals: 3,
            colour: theme::LISTENER,
        };
        if let Some(change) = offset.show(ui) {
            model.edit_tracker().calibrate(|calibration| calibration.offset_m[axis] = change.value);
        }
    }
    let help = "For a camera that tracks the point between the eyes.";
    if ui.button("From the eyes").on_hover_text(help).clicked() {
        model.edit_tracker().calibrate(|calibration| calibration.offset_m = Calibration::FROM_EYES_M);
    }
}
