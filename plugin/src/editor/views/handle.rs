//! Things that are dragged in a picture.

use earbeam_dsp::{Loudspeakers, Setting, Settings, wrap_degrees};
use egui::{CursorIcon, EventFilter, Key, Pos2, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use crate::editor::model::Model;
use crate::editor::theme;
use crate::editor::widgets::{FINE, right_click_menu};

/// How far an arrow key moves a handle, in points.
const NUDGE: f32 = 4.0;

/// A handle's way since it was grabbed. Values are worked out from where it began, since a host gives
/// a change back only some time later.
#[derive(Clone, Copy)]
pub(super) struct Drag {
    pub from: Pos2,
    pub to: Pos2,
    /// The settings and the loudspeakers when it was grabbed.
    pub start: Settings,
    pub speakers: Loudspeakers,
    /// Whether small steps are wanted, with nothing snapping.
    pub is_fine: bool,
    pointer: Pos2,
}

impl Drag {
    /// How far it has gone round `centre`, anticlockwise, in degrees.
    pub(super) fn turn(&self, centre: Pos2) -> f32 {
        wrap_degrees(((self.from - centre).angle() - (self.to - centre).angle()).to_degrees())
    }

    /// By what factor it has gone out from `centre`. Close to it, that says nothing.
    pub(super) fn stretch(&self, centre: Pos2) -> f32 {
        let from = self.from.distance(centre);
        if from < 4.0 { 1.0 } else { self.to.distance(centre) / from }
    }

    /// Moves a setting to the step nearest to `plain`, if that is a step or more from where it began.
    pub(super) fn put(&self, model: &mut Model, setting: Setting, plain: f32, step: f64) {
        let start = self.start.get(setting);
        let stepped = ((f64::from(plain) / step).round() * step) as f32;
        model.host.hold(setting, if f64::from((plain - start).abs()) < step / 2.0 { start } else { stepped });
    }
}

/// A place that can be dragged, nudged with the arrow keys, and reset by a double click.
pub(super) struct Handle<'a> {
    pub name: &'a str,
    pub help: &'a str,
    pub at: Pos2,
    pub radius: f32,
    pub resets: &'a [Setting],
}

impl Handle<'_> {
    /// Calls `moved` while it is moved, and tells whether it should light up.
    pub(super) fn show(&self, ui: &Ui, model: &mut Model, moved: impl FnOnce(&mut Model, &Drag)) -> bool {
        let id = ui.scope_id().with(self.name);
        let rect = Rect::from_center_size(self.at, Vec2::splat(2.0 * self.radius));
        let response = ui.interact(rect, id, Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, self.name));
        let is_fine = ui.input(|input| input.modifiers.shift);
        let pace = if is_fine { FINE } else { 1.0 };
        let grabbed = |pointer| Drag {
            from: self.at,
            to: self.at,
            start: model.settings,
            speakers: model.loudspeakers(),
            is_fine,
            pointer,
        };

        if response.double_clicked() {
            model.reset(self.resets);
        } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
            let last = ui.data(|data| data.get_temp::<Drag>(id)).filter(|_| !response.drag_started());
            let last = last.unwrap_or_else(|| {
                grabbed(ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer))
            });
            let drag = Drag { to: last.to + pace * (pointer - last.pointer), pointer, is_fine, ..last };
            ui.data_mut(|data| data.insert_temp(id, drag));
            ui.set_cursor_icon(CursorIcon::Grabbing);
            moved(model, &drag);
        } else if response.has_focus() {
            let arrows =
                EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(id, arrows));
            ui.painter().circle_stroke(self.at, self.radius + 3.0, (1.0, theme::TEXT));
            let presses = |key| ui.input(|input| input.num_presses(key)) as f32;
            let way = vec2(
                presses(Key::ArrowRight) - presses(Key::ArrowLeft),
                presses(Key::ArrowDown) - presses(Key::ArrowUp),
            );
            if way != Vec2::ZERO {
                let drag = Drag { to: self.at + NUDGE * pace * way, is_fine: true, ..grabbed(self.at) };
                // The next frame ends the gesture.
                ui.ctx().request_repaint();
                moved(model, &drag);
            }
        }
        if !self.resets.is_empty() {
            right_click_menu(ui, self.name, rect, |ui| self.reset_menu(ui, model));
        }
        let is_lit = response.hovered() || response.dragged() || response.has_focus();
        if !response.dragged() {
            let resets = if self.resets.is_empty() { "" } else { " Double-click resets." };
            let help = format!("{}\n\nShift is fine.{resets}", self.help);
            response.on_hover_cursor(CursorIcon::Grab).on_hover_text(help);
        }
        is_lit
    }

    fn reset_menu(&self, ui: &mut Ui, model: &mut Model) {
        for &setting in self.resets {
            if ui.button(format!("Reset {}", setting.spec().label)).clicked() {
                model.reset(&[setting]);
            }
        }
        if self.resets.len() > 1 && ui.button("Reset all of these").clicked() {
            model.reset(self.resets);
        }
    }
}

/// The metres that a picture must reach to show the loudspeakers, the listener and near sources. It
/// changes in steps, so that automation does not make it breathe, and not at all during a drag.
pub(super) fn reach_m(ui: &Ui, model: &Model) -> f32 {
    const STEP: f32 = 1.5;
    /// Sources further away than this many times the loudspeakers are drawn at the edge.
    const FURTHEST: f32 = 3.3;
    /// Something may stand this many times as far as the picture reaches before it takes the next step.
    const OVERHANG: f32 = 1.1;
    let (live, id) = (&model.live, ui.scope_id().with("reach"));
    let listener = live.listener_x.hypot(live.listener_y).max(live.listener_z.abs()) / live.speaker_distance;
    let sources =
        if live.sources(&model.format).next().is_some() { live.distance.min(FURTHEST) } else { 0.0 };
    let furthest_m =
        model.playing_loudspeakers().iter().map(|speaker| speaker.distance_m).fold(0.0, f32::max);
    let needed = listener.max(sources).max(furthest_m / live.speaker_distance);
    let steps = (needed / OVERHANG).max(1.0).log(STEP).ceil();
    let is_dragging =
        ui.ctx().dragged_id().is_some_and(|id| ui.data(|data| data.get_temp::<Drag>(id)).is_some());
    let held = ui.data(|data| data.get_temp(id)).filter(|_| is_dragging);
    let reach = held.unwrap_or(live.speaker_distance * STEP.powf(steps));
    ui.data_mut(|data| data.insert_temp(id, reach));
    ui.ctx().animate_value_with_time(id, reach, 0.15)
}
