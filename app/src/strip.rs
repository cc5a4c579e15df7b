//! The player's controls, under the room.

use std::time::Duration;

use earbeam_plugin::standalone::{lock, theme};
use egui::{Align, Button, Label, Layout, Rect, RichText, Role, Sense, Shape, Stroke, Ui, WidgetInfo, vec2};

use crate::player::{Cue, Playing, Transport};
use crate::shared::Shared;

pub(super) const HEIGHT: f32 = 62.0;
const BUTTON: egui::Vec2 = vec2(34.0, 30.0);
const PROGRAMMES: egui::Vec2 = vec2(120.0, 24.0);
/// Later in a track than this, Previous goes to its start.
const RESTART_AFTER_S: f64 = 3.0;
const ARROW_KEY_S: f64 = 5.0;

#[derive(Clone, Copy)]
enum Icon {
    Previous,
    Play,
    Pause,
    Next,
}

pub(super) fn show(ui: &mut Ui, shared: &Shared, transport: &Transport, tracks: usize) {
    let Some(playing) = transport.playing() else { return };
    let is_paused = transport.is_paused.get();
    let Cue { track, seconds, .. } = playing.at;
    if !is_paused {
        ui.ctx().request_repaint_after(Duration::from_millis(200));
    }
    let mut cue = None;
    ui.horizontal_centered(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        if button(ui, Icon::Previous) {
            let again = Cue { seconds: 0.0, ..playing.at };
            cue = Some(if seconds > RESTART_AFTER_S { again } else { Cue::start_of(track + tracks - 1) });
        }
        if button(ui, if is_paused { Icon::Play } else { Icon::Pause }) {
            transport.is_paused.set(!is_paused);
        }
        if button(ui, Icon::Next) {
            cue = Some(Cue::start_of(track + 1));
        }
        ui.add_space(10.0);
        cue = cue.or(programme(ui, &playing).map(|programme| Cue { programme, ..playing.at }));
        ui.vertical(|ui| {
            let (line, bar) = ui.max_rect().split_top_bottom_at_fraction(0.55);
            let (pointed_s, chosen_s) = seek_bar(ui, bar, &playing);
            cue = cue.or(chosen_s.map(|seconds| Cue { seconds, ..playing.at }));
            let layout = Layout::right_to_left(Align::Center);
            ui.scope_builder(egui::UiBuilder::new().max_rect(line).layout(layout), |ui| {
                words(ui, &playing, pointed_s.unwrap_or(seconds), tracks);
            });
        });
    });
    if cue.is_some() {
        *lock(&shared.cue) = cue;
    }
}

/// Offers a master's programmes if it has several, and gives the one that is newly chosen.
fn programme(ui: &mut Ui, playing: &Playing) -> Option<usize> {
    let (names, mut chosen) = (&playing.programmes, playing.at.programme);
    let name = names.get(chosen).filter(|_| names.len() > 1)?;
    ui.allocate_ui(PROGRAMMES, |ui| {
        let list =
            egui::ComboBox::from_id_salt("programme").width(PROGRAMMES.x).truncate().selected_text(name);
        let shown = list.show_ui(ui, |ui| {
            for (index, name) in names.iter().enumerate() {
                ui.selectable_value(&mut chosen, index, name);
            }
        });
        shown.response.accessible_name("Programme").on_hover_text("The master's programmes");
    });
    ui.add_space(6.0);
    Some(chosen).filter(|&chosen| chosen != playing.at.programme)
}

fn words(ui: &mut Ui, playing: &Playing, seconds: f64, tracks: usize) {
    let length = playing.length_s.map(|length| format!(" / {}", clock(length))).unwrap_or_default();
    let number =
        if tracks > 1 { format!("{} of {tracks}  ·  ", playing.at.track + 1) } else { String::new() };
    ui.label(format!("{number}{}{length}", clock(seconds)));
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.add(
            Label::new(RichText::new(&playing.title).font(theme::strong(12.5)).color(theme::TEXT)).truncate(),
        );
    });
}

fn clock(seconds: f64) -> String {
    match (seconds as u64 / 3_600, seconds as u64 / 60 % 60, seconds as u64 % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

/// Gives the place that the handle is being held at, and the one that has been chosen.
fn seek_bar(ui: &Ui, rect: Rect, playing: &Playing) -> (Option<f64>, Option<f64>) {
    let line = Rect::from_center_size(rect.center(), vec2(rect.width() - 10.0, 4.0));
    let now_s = playing.at.seconds;
    ui.painter().rect_filled(line, 2, theme::RAISED);
    let Some(length_s) = playing.length_s.filter(|&length| length > 0.0) else { return (None, None) };
    let response = ui.interact(rect, ui.scope_id().with("position"), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, "Position"));
    let share = |x: f32| f64::from(((x - line.left()) / line.width()).clamp(0.0, 1.0));
    let pointed_s = response.interact_pointer_pos().map(|pointer| share(pointer.x) * length_s);
    let x = line.left() + line.width() * (pointed_s.unwrap_or(now_s) / length_s).min(1.0) as f32;
    ui.painter().rect_filled(line.with_max_x(x), 2, theme::SOURCE);
    let is_lit = response.hovered() || response.has_focus();
    ui.painter().circle_filled(egui::pos2(x, line.center().y), if is_lit { 6.0 } else { 4.5 }, theme::SOURCE);

    let presses =
        |key| if response.has_focus() { ui.input(|input| input.num_presses(key)) as f64 } else { 0.0 };
    let steps = presses(egui::Key::ArrowRight) - presses(egui::Key::ArrowLeft);
    let stepped_s = (steps != 0.0).then(|| (now_s + steps * ARROW_KEY_S).clamp(0.0, length_s));
    (pointed_s, pointed_s.filter(|_| response.clicked() || response.drag_stopped()).or(stepped_s))
}

fn button(ui: &mut Ui, icon: Icon) -> bool {
    let name = match icon {
        Icon::Previous => "Previous",
        Icon::Play => "Play",
        Icon::Pause => "Pause",
        Icon::Next => "Next",
    };
    let response = ui.add(Button::new("").min_size(BUTTON)).accessible_name(name);
    let mirror = if matches!(icon, Icon::Previous) { -1.0 } else { 1.0 };
    let at = |x: f32, y: f32| response.rect.center() + vec2(mirror * x, y);
    let bar =
        |x: f32, width: f32| Shape::line_segment([at(x, -5.5), at(x, 5.5)], Stroke::new(width, theme::TEXT));
    let arrow = |x: f32| {
        Shape::convex_polygon(vec![at(x, -6.0), at(x + 9.0, 0.0), at(x, 6.0)], theme::TEXT, Stroke::NONE)
    };
    ui.painter().extend(match icon {
        Icon::Play => vec![arrow(-3.5)],
        Icon::Pause => vec![bar(-3.0, 3.0), bar(3.0, 3.0)],
        Icon::Previous | Icon::Next => vec![arrow(-5.5), bar(4.5, 2.0)],
    });
    let help =
        if matches!(icon, Icon::Play | Icon::Pause) { format!("{name} (space bar)") } else { name.into() };
    response.on_hover_text(help).clicked()
}
