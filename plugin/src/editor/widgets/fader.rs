//! A slider with its value beside it.

use earbeam_dsp::{Setting, wrap_degrees};
use egui::{Button, Color32, CursorIcon, Id, Rect, Sense, Stroke, Ui, pos2, vec2};
use nice_plug::prelude::FloatRange;

use super::buttons::right_click_menu;
use super::callouts::remark;
use super::containers::row;
use super::field::{self, Entry, field, head_size_cm};
use super::wheel;
use crate::editor::theme;
use crate::params::text;

const VALUE_WIDTH: f32 = 70.0;
const KNOB_RADIUS: f32 = 5.5;
/// It takes at least this many notches of the wheel from one end to the other.
const NOTCHES: f32 = 50.0;
/// A drag from one end to the other is at least this many points long, or every pixel would be a leap.
const SHORTEST_DRAG: f32 = 160.0;

/// The factor on a drag or a turn of the wheel: Shift makes them ten times finer.
pub(crate) fn sensitivity(ui: &Ui) -> f32 {
    if ui.input(|input| input.modifiers.shift) { 0.1 } else { 1.0 }
}

/// A fader's new value.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub value: f32,
    /// Whether it comes from a drag, or a turn of the wheel, that goes on.
    pub is_held: bool,
}

/// A row for one number.
pub(crate) struct Fader {
    pub label: &'static str,
    pub help: &'static str,
    /// Why it does nothing now.
    pub idle: Option<&'static str>,
    pub value: f32,
    /// What a double click sets.
    pub default: f32,
    pub taper: FloatRange,
    /// Whether it is an angle that goes on past its ends.
    pub wraps: bool,
    pub unit: &'static str,
    pub decimals: usize,
    pub colour: Color32,
}

impl Fader {
    pub(crate) fn show(&self, ui: &mut Ui) -> Option<Change> {
        row(ui, self.label, self.help, self.idle, |ui| {
            let (track, value) = ui.max_rect().split_left_right_at_x(ui.max_rect().right() - VALUE_WIDTH);
            let dragged = self.track(ui, track.with_max_x(track.right() - 6.0));
            let entered = match field(ui, value.shrink2(vec2(0.0, 2.0)), self.label, self.shown(self.value)) {
                Some(Entry::Typed(typed)) => self.read(ui, &typed),
                Some(Entry::Stepped(steps)) => Some(self.rounded(self.value + steps * self.arrow_step())),
                None => None,
            };
            let picked = self.menu(ui);
            let turned = self.wheel(ui).map(|value| Change { value, is_held: true });
            let set = entered.or(picked).map(|value| Change { value: self.limited(value), is_held: false });
            dragged.or(turned).or(set)
        })
    }

    fn shown(&self, value: f32) -> String {
        text::quantity(value, self.decimals, self.unit)
    }

    fn ends(&self) -> (f32, f32) {
        let [one, other] = [0.0, 1.0].map(|end| self.taper.unnormalize(end));
        (one.min(other), one.max(other))
    }

    /// Reads what was typed, and says so if that is not what the value becomes.
    fn read(&self, ui: &Ui, typed: &str) -> Option<f32> {
        if self.label == Setting::HeadSize.spec().label {
            return head_size_cm(ui, typed, self.unit);
        }
        let label = self.label;
        let Some(value) = text::number(typed, self.unit) else {
            let example = self.shown(self.value);
            remark(ui, format!("{label} takes a number such as {example}, not “{}”.", typed.trim()));
            return None;
        };
        if !self.wraps && self.shown(self.limited(value)) != self.shown(value) {
            let (min, max) = self.ends();
            let [min, max, now] = [min, max, self.limited(value)].map(|value| self.shown(value));
            remark(ui, format!("{label} goes from {min} to {max}, so it is now {now}."));
        }
        Some(value)
    }

    fn wheel(&self, ui: &Ui) -> Option<f32> {
        let notches = wheel::on_control(ui, ui.scope_id().with("wheel"), ui.max_rect())?;
        if notches == 0.0 {
            return Some(self.value);
        }
        let (min, max) = self.ends();
        let step = match self.taper {
            FloatRange::Skewed { .. } => {
                let [from, to] = [-0.5, 0.5].map(|way| self.taper.normalize(self.value) + way / NOTCHES);
                self.taper.unnormalize(to) - self.taper.unnormalize(from)
            }
            _ => self.arrow_step().min((max - min) / NOTCHES),
        };
        let step = self.rounded(sensitivity(ui) * step).max(self.last_place());
        Some(self.limited(self.rounded(self.value + notches * step)))
    }

    /// The menu of a right click. Gives the value that was picked.
    fn menu(&self, ui: &Ui) -> Option<f32> {
        let (clipboard, field) = (Id::unique("copied value"), field::id_of(ui, self.label));
        let copied = ui.data(|data| data.get_temp::<String>(clipboard));
        let pasted = copied.as_ref().and_then(|copied| text::number(copied, self.unit));
        let mut picked = None;
        right_click_menu(ui, self.label, ui.max_rect(), |ui| {
            if ui.button(format!("Reset to {}", self.shown(self.default))).clicked() {
                picked = Some(self.default);
            }
            if ui.button("Type a value").clicked() {
                ui.memory_mut(|memory| memory.request_focus(field));
            }
            if ui.button("Copy").clicked() {
                ui.data_mut(|data| data.insert_temp(clipboard, self.shown(self.value)));
                ui.ctx().copy_text(self.shown(self.value));
            }
            let label =
                pasted.map_or("Paste".into(), |value| format!("Paste {}", self.shown(self.limited(value))));
            if ui.add_enabled(pasted.is_some(), Button::new(label)).clicked() {
                picked = pasted;
            }
        });
        picked
    }

    fn last_place(&self) -> f32 {
        0.1_f32.powi(self.decimals as i32)
    }

    /// What an arrow key adds. With Shift it then moves the last place.
    fn arrow_step(&self) -> f32 {
        10.0 * self.last_place()
    }

    fn rounded(&self, value: f32) -> f32 {
        text::fixed(value, self.decimals).parse().unwrap_or(value)
    }

    fn limited(&self, value: f32) -> f32 {
        let (min, max) = self.ends();
        if self.wraps { wrap_degrees(value) } else { value.clamp(min, max) }
    }

    /// A drag moves the value from where it is, never to where the pointer lands: a stray click makes no jump.
    fn track(&self, ui: &mut Ui, rect: Rect) -> Option<Change> {
        let id = ui.scope_id().with("track");
        let response =
            ui.interact(rect, id, Sense::CLICK | Sense::DRAG).on_hover_cursor(CursorIcon::ResizeHorizontal);
        let rail = rect.x_range().shrink(KNOB_RADIUS);
        let at = |value: f32| pos2(rail.min + rail.span() * self.taper.normalize(value), rect.center().y);
        // The bar grows from zero, or from the nearer end.
        let (origin, knob) = (at(0.0), at(self.value));
        let line = |from, to, colour| {
            ui.painter().rect_filled(Rect::from_two_pos(from, to).expand(2.0), 2, colour);
        };
        line(pos2(rail.min, knob.y), pos2(rail.max, knob.y), theme::HOVERED);
        line(origin, knob, self.colour.gamma_multiply(0.75));
        if response.hovered() || response.dragged() {
            ui.painter().circle_filled(knob, KNOB_RADIUS + 4.0, self.colour.gamma_multiply(0.2));
        }
        ui.painter().circle(knob, KNOB_RADIUS, self.colour, Stroke::new(2.0, theme::CARD));

        if response.double_clicked() {
            return Some(Change { value: self.default, is_held: false });
        }
        if !response.dragged() {
            let how = "Drag or turn the wheel; Shift is fine. Double-click resets.";
            response.on_hover_text(format!("{}\n\n{how}", self.help));
            return None;
        }
        let last = ui.data(|data| data.get_temp(id)).filter(|_| !response.drag_started());
        let place = last.unwrap_or(self.taper.normalize(self.value))
            + sensitivity(ui) * response.drag_delta().x / rail.span().max(SHORTEST_DRAG);
        let place: f32 = if self.wraps { place.rem_euclid(1.0) } else { place.clamp(0.0, 1.0) };
        ui.data_mut(|data| data.insert_temp(id, place));
        Some(Change { value: self.limited(self.rounded(self.taper.unnormalize(place))), is_held: true })
    }
}
