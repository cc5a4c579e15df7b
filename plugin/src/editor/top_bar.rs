//! The name, the presets, and what must be in reach from every tab.

use egui::{
    Align, Button, Key, KeyboardShortcut, Layout, Modifiers, Popup, Response, RichText, Sense, Shape, Stroke,
    Ui, vec2,
};

use super::model::Model;
use super::panels::Condition;
use super::sidebar::{Sidebar, Tab};
use super::views::shapes::arc;
use super::{presets, theme, widgets};
use crate::guard::lock;
use crate::history::Way;
use crate::params::Id;

/// Below this width the standalone's bar has no room for the name.
const ROOMY: f32 = 1_000.0;
/// Shift and Z comes before Z, which would match it too.
const SHORTCUTS: [(Modifiers, Key, Way); 3] = [
    (Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::Z, Way::Redo),
    (Modifiers::COMMAND, Key::Y, Way::Redo),
    (Modifiers::COMMAND, Key::Z, Way::Undo),
];

pub(super) fn show(ui: &mut Ui, model: &mut Model, presets: &mut presets::Menu, sidebar: &mut Sidebar) {
    let is_roomy = model.extension.is_none() || ui.available_width() >= ROOMY;
    ui.horizontal_centered(|ui| {
        ui.add_space(6.0);
        logo(ui);
        if is_roomy {
            ui.label(RichText::new("Earbeam").font(theme::strong(17.0)).color(theme::TEXT));
            ui.add_space(10.0);
        }
        presets.show(ui, model, if is_roomy { 160.0 } else { 130.0 });
        history(ui, model);
        comparison(ui, model);
        if let Some(extension) = &model.extension {
            ui.add_space(4.0);
            extension.bar(ui);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| switches(ui, model, sidebar));
    });
}

fn history(ui: &mut Ui, model: &mut Model) {
    for (way, name) in [(Way::Undo, "Undo"), (Way::Redo, "Redo")] {
        let step = model.next_step(way);
        let button = arrow_button(ui, way, step.is_some()).accessible_name(name);
        if button.on_hover_text(format!("{name} {}", step.unwrap_or_default())).clicked() {
            model.take_step(way);
        }
    }
    // On other systems a DAW would get the same keys, and undo something of its own.
    let has_keys = cfg!(target_os = "linux") || model.extension.is_some();
    if has_keys && !ui.ctx().text_edit_focused() && ui.ctx().dragged_id().is_none() {
        for (modifiers, key, way) in SHORTCUTS {
            if ui.input_mut(|input| input.consume_shortcut(&KeyboardShortcut::new(modifiers, key))) {
                model.take_step(way);
            }
        }
    }
}

fn comparison(ui: &mut Ui, model: &mut Model) {
    let side = usize::from(lock(&model.instance.history).comparison.is_b);
    let labels = ["A", "B"];
    let shown = ui.scope(|ui| widgets::segments(ui, 58.0, &labels, |place| place == side, theme::LISTENER));
    if shown.inner.is_some_and(|place| place != side) {
        model.compare();
    }
    widgets::right_click_menu(ui, "comparison", shown.response.rect, |ui| {
        if ui.button(format!("Copy {} to {}", labels[side], labels[1 - side])).clicked() {
            model.copy_to_other_side();
        }
    });
    if shown.response.contains_pointer() && !Popup::is_any_open(ui.ctx()) {
        let help = "Two sets of settings to compare. Right-click to copy one to the other.";
        shown.response.on_hover_text(help);
    }
}

fn switches(ui: &mut Ui, model: &mut Model, sidebar: &mut Sidebar) {
    let is_bypassed = model.instance.params.is_on(Id::Bypass);
    let bypass = if is_bypassed { widgets::filled("Bypass", theme::WARNING) } else { Button::new("Bypass") };
    if ui.add(bypass).on_hover_text("Plays the input untouched, with the same latency.").clicked() {
        model.host.set(Id::Bypass, f32::from(!is_bypassed));
    }
    let is_guiding = sidebar.tab().is_none();
    let is_new = model.set_up.is_empty() && !is_guiding;
    let set_up = if is_new { widgets::filled("Set up", theme::LISTENER) } else { Button::new("Set up") };
    let help = "Fits Earbeam to your loudspeakers, head and tracker. You need a tape measure.";
    if ui.add(set_up.selected(is_guiding)).on_hover_text(help).clicked() {
        sidebar.toggle_guide(model);
    }
    let Condition { words, colour, sentence } = Condition::of(&model.status);
    if widgets::pill(ui, words, colour).on_hover_text(sentence).clicked() {
        sidebar.open(Tab::Tracker);
    }
}

/// A button with an arrow that bends back, or forward.
fn arrow_button(ui: &mut Ui, way: Way, is_enabled: bool) -> Response {
    let response = ui.add_enabled(is_enabled, Button::new("").min_size(vec2(30.0, theme::ROW_HEIGHT)));
    let mirror = if way == Way::Undo { 1.0 } else { -1.0 };
    let at = |(x, y): (f32, f32)| response.rect.center() + vec2(mirror * x, y);
    let bend = (0..=8)
        .map(|step| (22.5 * step as f32).to_radians())
        .map(|turn| (1.5 + 4.0 * turn.sin(), 1.5 - 4.0 * turn.cos()));
    let shaft = [(-5.5, -2.5)].into_iter().chain(bend).chain([(-2.0, 5.5)]);
    let head = [(-2.5, -5.5), (-5.5, -2.5), (-2.5, 0.5)];
    let stroke = Stroke::new(1.4, if is_enabled { theme::TEXT } else { theme::FAINT.gamma_multiply(0.6) });
    ui.painter().add(Shape::line(shaft.map(at).collect(), stroke));
    ui.painter().add(Shape::line(head.map(at).to_vec(), stroke));
    response
}

/// A head between two waves.
fn logo(ui: &mut Ui) {
    let centre = ui.allocate_exact_size(vec2(30.0, 26.0), Sense::hover()).0.center();
    ui.painter().circle_filled(centre, 4.5, theme::LISTENER);
    for (radius, opacity) in [(8.5, 1.0), (13.0, 0.5)] {
        for side in [90.0, -90.0] {
            let stroke = Stroke::new(2.0, theme::SOURCE.gamma_multiply(opacity));
            ui.painter().add(Shape::line(arc(centre, radius, side - 42.0, side + 42.0), stroke));
        }
    }
}
