//! The step's controls.

use std::time::Duration;

use earbeam_design::fit::Take;
use earbeam_plugin::standalone::{theme, widgets};
use egui::{Button, Color32, Label, Sense, Ui, WidgetInfo, vec2};

use super::state::{Command, Separation, Stage, State};

/// The lowest level that the meter shows.
const FLOOR_DB: f32 = -70.0;
/// A peak above this is about to clip.
const HOT_DB: f32 = -3.0;
/// How often the page is drawn while its meter moves or it waits for the microphones, and otherwise.
const LIVELY: Duration = Duration::from_millis(33);
const IDLE: Duration = Duration::from_millis(250);

/// Draws the step, and gives what the user asked for.
pub(super) fn show(ui: &mut Ui, state: &State) -> Option<Command> {
    let is_lively = state.microphone.is_some() || state.microphones.is_none();
    ui.ctx().request_repaint_after(if is_lively { LIVELY } else { IDLE });
    ui.spacing_mut().item_spacing.y = 4.0;
    let chosen = ui.add_enabled_ui(state.stage == Stage::Waiting, |ui| microphone(ui, state)).inner;
    level(ui, state);
    let asked = match state.stage {
        _ if state.microphone.is_none() => None,
        Stage::Waiting => next_take(ui, state),
        Stage::Sweeping(done) => {
            ui.label("Sit as you listen, and keep still.");
            bar(ui, "Sweeps", done, theme::SOURCE);
            ui.add(widgets::filled("Stop", theme::ERROR)).clicked().then_some(Command::Stop)
        }
        Stage::Working => {
            ui.label("Working it out…");
            None
        }
    };
    if let Some(problem) = &state.problem {
        widgets::callout(ui, problem, theme::WARNING);
    }
    chosen.or(asked)
}

fn microphone(ui: &mut Ui, state: &State) -> Option<Command> {
    let microphones = state.microphones.as_deref().unwrap_or_default();
    let names: Vec<_> = microphones.iter().map(|each| each.name.as_str()).chain(["Look again"]).collect();
    let current = state.microphone.as_ref().map_or("Choose…", |open| &open.name);
    let help = "It is open only during this step, and never reaches the loudspeakers.";
    let picked =
        widgets::row(ui, "Microphone", help, None, |ui| widgets::list(ui, "Microphone", &names, current));
    picked.map(|place| microphones.get(place).cloned().map_or(Command::LookForMicrophones, Command::Listen))
}

fn level(ui: &mut Ui, state: &State) {
    if state.microphone.is_some() {
        let db = 20.0 * state.level.log10();
        let colour = if db > HOT_DB { theme::ERROR } else { theme::LISTENER };
        let help = "Speak to see it move. It must not turn red during the sweeps.";
        widgets::row(ui, "Level", help, None, |ui| bar(ui, "Microphone level", 1.0 - db / FLOOR_DB, colour));
    } else if state.microphones.as_ref().is_some_and(Vec::is_empty) {
        widgets::note(ui, "No microphone was found.");
    } else {
        widgets::note(
            ui,
            "A lavalier or an in-ear microphone serves. It takes under a minute. With none, go on.",
        );
    }
}

fn next_take(ui: &mut Ui, state: &State) -> Option<Command> {
    let ear = ["left", "right"][state.takes % 2];
    let has_result = state.takes > 0 && state.takes.is_multiple_of(2);
    if let Some(Separation { before_db, after_db }) = state.separation.filter(|_| has_result) {
        widgets::callout(
            ui,
            &format!("Separation: {before_db:.0} dB before, {after_db:.0} dB after."),
            theme::LISTENER,
        );
    }
    let may_add_a_pose = state.is_tracked && state.takes < Take::MOST;
    if has_result && may_add_a_pose {
        widgets::note(ui, "To widen the zone, turn your head by 20° or so, and measure both ears again.");
    } else if !has_result {
        let place =
            if state.is_tracked || state.takes == 0 { "" } else { " Keep your head just where it was." };
        ui.add(
            Label::new(format!(
                "Rest the microphone at the opening of your {ear} ear. Never push it in.{place}"
            ))
            .wrap(),
        );
    }
    let buttons = ui.horizontal(|ui| {
        let label = format!("Sweep {ear} ear");
        let sweep = if has_result { Button::new(label) } else { widgets::filled(&label, theme::SOURCE) };
        let sweeps = (!has_result || may_add_a_pose) && ui.add(sweep).clicked();
        let starts_again = state.takes > 0 && ui.button("Start again").clicked();
        sweeps.then_some(Command::Sweep).or(starts_again.then_some(Command::StartAgain))
    });
    buttons.inner
}

fn bar(ui: &mut Ui, name: &str, share: f32, colour: Color32) {
    let (whole, response) = ui.allocate_exact_size(vec2(ui.available_width(), 6.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(egui::Role::ProgressIndicator, true, name));
    ui.painter().rect_filled(whole, 3, theme::RAISED);
    ui.painter().rect_filled(
        whole.with_max_x(whole.left() + share.clamp(0.0, 1.0) * whole.width()),
        3,
        colour,
    );
}
