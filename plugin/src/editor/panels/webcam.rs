//! The webcam: its switch, its camera, and the two things that it must learn of a face.

use earbeam_dsp::Setting;
use earbeam_tracker::host::{Choice, Progress, State, Status, Turns, WebcamCalibration};
use egui::{Align, Button, Layout, RichText, Ui, vec2};

use crate::editor::model::{Message, Model};
use crate::editor::theme;
use crate::editor::widgets::{self, Entry};
use crate::history::Value;
use crate::params::text;

const FIRST_CAMERA: &str = "The first there is";

/// Whether the webcam is what this instance follows, or is about to.
pub(crate) fn is_in_use(status: &Status) -> bool {
    let is_closed = matches!(
        status.state,
        State::Off | State::Busy { .. } | State::Refused { .. } | State::Failed { .. }
    );
    status.webcam.choice.on && !is_closed
}

fn choose(model: &mut Model, choice: Choice) {
    model.remember(Value::Webcam(model.status.webcam.choice.clone()));
    model.instance.tracker.choose_webcam(choice);
}

fn calibrate(model: &mut Model, change: impl FnOnce(&mut WebcamCalibration)) {
    model.edit_tracker().calibrate(|calibration| change(&mut calibration.webcam));
}

/// The one click that starts it, or stops it.
pub(crate) fn switch(ui: &mut Ui, model: &mut Model) {
    let choice = model.status.webcam.choice.clone();
    let is_on = choice.on;
    let button = if is_on {
        Button::new("Stop the webcam")
    } else {
        widgets::filled("Use the webcam", theme::LISTENER)
    };
    let help = "The choice is yours and not the project's: it holds for every Earbeam until you change it. No \
                picture is stored or leaves this computer.";
    if ui.add(button).on_hover_text(help).clicked() {
        choose(model, Choice { on: !is_on, ..choice });
        if !is_on && !model.settings.tracking {
            model.host.set(Setting::Tracking, 1.0);
        }
    }
}

/// Which camera, and whether it mirrors.
pub(crate) fn camera(ui: &mut Ui, model: &mut Model) {
    let webcam = model.status.webcam.clone();
    let mut names = vec![FIRST_CAMERA.to_owned()];
    names.extend(webcam.report.iter().flat_map(|report| report.cameras.clone()));
    let shown = webcam.choice.camera.or(webcam.report.and_then(|report| report.camera));
    let pick = |ui: &mut Ui| widgets::list(ui, "Camera", &names, shown.as_deref().unwrap_or(FIRST_CAMERA));
    let help = "Best on the screen, straight in front of you.";
    if let Some(place) = widgets::row(ui, "Camera", help, None, pick) {
        choose(model, Choice { on: true, camera: (place > 0).then(|| names.swap_remove(place)) });
    }
    let is_on = model.status.calibration.webcam.is_mirrored;
    let help = "Switch this on if the head in the room moves right when you move left.";
    let switch = |ui: &mut Ui| widgets::switch(ui, "Mirrored", is_on, theme::LISTENER);
    if widgets::row(ui, "Mirrored", help, None, switch) {
        calibrate(model, |webcam| webcam.is_mirrored = !is_on);
    }
}

/// The face's size, and the place of its ears.
pub(crate) fn face(ui: &mut Ui, model: &mut Model) {
    let reported_mm = model.status.webcam.report.as_ref().and_then(|report| report.pupils_mm);
    model.face.seen_mm = reported_mm.or(model.face.seen_mm);
    widgets::heading(ui, "Your face");
    ui.add_enabled_ui(model.face.seen_mm.is_some(), |ui| pupils(ui, model));
    widgets::note(ui, "Pupil to pupil: your glasses' PD, or a ruler in a mirror.");
    ears(ui, model);
}

fn pupils(ui: &mut Ui, model: &mut Model) {
    let help = "One camera cannot see how large a face is. Without this, a small face's movements read 10% too large.";
    let given_mm = model.status.calibration.webcam.pupils_mm;
    let entry = widgets::row(ui, "Pupils", help, None, |ui| {
        let place = ui.max_rect().with_min_x(ui.max_rect().right() - 78.0).shrink2(vec2(0.0, 2.0));
        let shown = given_mm.map_or("? mm".into(), |mm| format!("{} mm", text::trimmed(mm, 1)));
        widgets::field(ui, place, "Pupils", shown)
    });
    let (Some(entry), Some(seen_mm)) = (entry, model.face.seen_mm) else { return };
    let mm = match entry {
        Entry::Stepped(steps) => Some(given_mm.unwrap_or(seen_mm.round()) + steps),
        // Nobody's pupils are 6.3 mm apart.
        Entry::Typed(typed) => text::number(&typed, "mm").map(|mm| if mm < 10.0 { 10.0 * mm } else { mm }),
    };
    let advice = "Pupils are 45 to 80 mm apart, and most adults' 58 to 68. Type it as 63.";
    match mm.filter(|mm| WebcamCalibration::PUPILS_MM.contains(mm)) {
        Some(mm) => calibrate(model, |webcam| webcam.size_by_pupils(mm, seen_mm)),
        None => widgets::remark(ui, advice.into()),
    }
}

fn ears(ui: &mut Ui, model: &mut Model) {
    let pass = ui.ctx().cumulative_pass_nr();
    let pose = model.status.pose.filter(|_| model.status.calibration.webcam.has_centre());
    // Turns that were made while this was out of sight are not known to have been meant.
    if std::mem::replace(&mut model.face.pass, pass) + 1 < pass || pose.is_none() {
        model.face.turns = None;
    }
    let progress = model.face.turns.as_mut().zip(pose).map(|(turns, pose)| turns.observe(pose));
    let (words, colour) = match progress {
        Some(Progress::Turning(made)) => (format!("Turn {made} of {}", Turns::NEEDED), theme::SOURCE),
        _ if model.status.calibration.webcam.ears_forward_m.is_some() => ("Learnt".into(), theme::LISTENER),
        _ => ("Typical".into(), theme::FAINT),
    };
    let help = "Finds the point between your ears, so that a turn is not taken for a slide.";
    let is_clicked = widgets::row(ui, "Ears", help, None, |ui| {
        ui.label(RichText::new(words).color(colour));
        let button = Button::new(if model.face.turns.is_some() { "Cancel" } else { "Learn" });
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.add_enabled(pose.is_some(), button))
            .inner
            .clicked()
    });
    widgets::note(ui, "Click Learn, keep your body still, and turn your head well to each side, twice.");
    match progress {
        Some(Progress::Found { forward_m }) => {
            calibrate(model, |webcam| *webcam.ears_forward_m.get_or_insert(0.0) += forward_m);
            model.say(Message::Done("Earbeam now follows the point between your ears.".into()));
        }
        Some(Progress::BodyMoved) => model.say(Message::Warning(
            "Your body moved too, so nothing was learnt. Lean back in your chair and try again.".into(),
        )),
        _ if !is_clicked => return,
        _ => {}
    }
    model.face.turns = model.face.turns.is_none().then(Turns::default);
}
