//! Things that are dragged in a picture.

use earbeam_dsp::{Loudspeakers, Setting, Settings, wrap_degrees};
use egui::{CursorIcon, EventFilter, Id, Key, Pos2, Rect, Response, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use crate::editor::model::Model;
use crate::editor::theme;
use crate::editor::widgets::{right_click_menu, sensitivity};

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

    /// Moves an angle from where it began, in tenths of a degree.
    pub(super) fn add_degrees(&self, model: &mut Model, setting: Setting, degrees: f32) {
        self.put(model, setting, self.start.get(setting) + degrees, 0.1);
    }

    /// Moves a length from where it began, in millimetres.
    pub(super) fn add_metres(&self, model: &mut Model, setting: Setting, metres: f32) {
        self.put(model, setting, self.start.get(setting) + metres, 0.001);
    }

    /// Moves a setting to the step nearest to `plain`, if that is half a step or more from where it began.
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

/// What the user did to a handle in a frame.
pub(super) struct Touch {
    pub drag: Option<Drag>,
    pub is_lit: bool,
}

impl Handle<'_> {
    pub(super) fn show(&self, ui: &Ui, model: &mut Model) -> Touch {
        let id = ui.scope_id().with(self.name);
        let rect = Rect::from_center_size(self.at, Vec2::splat(2.0 * self.radius));
        let response = ui.interact(rect, id, Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, self.name));
        let drag = if response.double_clicked() {
            model.reset(self.resets);
            None
        } else if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.dragged()) {
            Some(self.follow_pointer(ui, model, &response, pointer))
        } else if response.has_focus() {
            self.follow_keys(ui, model, id)
        } else {
            None
        };
        if !self.resets.is_empty() {
            right_click_menu(ui, self.name, rect, |ui| self.reset_menu(ui, model));
        }
        let is_lit = response.hovered() || response.dragged() || response.has_focus();
        if !response.dragged() {
            let resets = if self.resets.is_empty() { "" } else { " Double-click resets." };
            let help = format!("{}\n\nShift is fine.{resets}", self.help);
            response.on_hover_cursor(CursorIcon::Grab).on_hover_text(help);
        }
        Touch { drag, is_lit }
    }

    fn grab(&self, model: &Model, pointer: Pos2) -> Drag {
        let (start, speakers) = (model.settings, model.loudspeakers());
        Drag { from: self.at, to: self.at, start, speakers, is_fine: false, pointer }
    }

    fn follow_pointer(&self, ui: &Ui, model: &Model, response: &Response, pointer: Pos2) -> Drag {
        let pressed_at = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
        let last = ui.data(|data| data.get_temp(response.id)).filter(|_| !response.drag_started());
        let last = last.unwrap_or_else(|| self.grab(model, pressed_at));
        let to = last.to + sensitivity(ui) * (pointer - last.pointer);
        let drag = Drag { to, pointer, is_fine: ui.input(|input| input.modifiers.shift), ..last };
        ui.data_mut(|data| data.insert_temp(response.id, drag));
        ui.set_cursor_icon(CursorIcon::Grabbing);
        drag
    }

    fn follow_keys(&self, ui: &Ui, model: &Model, id: Id) -> Option<Drag> {
        let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(id, arrows));
        ui.painter().circle_stroke(self.at, self.radius + 3.0, (1.0, theme::TEXT));
        let presses = |key| ui.input(|input| input.num_presses(key)) as f32;
        let right = presses(Key::ArrowRight) - presses(Key::ArrowLeft);
        let down = presses(Key::ArrowDown) - presses(Key::ArrowUp);
        if right == 0.0 && down == 0.0 {
            return None;
        }
        // The next frame ends the gesture.
        ui.ctx().request_repaint();
        let to = self.at + NUDGE * sensitivity(ui) * vec2(right, down);
        Some(Drag { to, is_fine: true, ..self.grab(model, self.at) })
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

/// Whether any handle is being dragged.
pub(super) fn is_dragging(ui: &Ui) -> bool {
    ui.ctx().dragged_id().is_some_and(|id| ui.data(|data| data.get_temp::<Drag>(id)).is_some())
}
