//! The mouse wheel, on a control that stands in a panel which the wheel also scrolls.

use egui::{Context, Event, Id, MouseWheelUnit, Rect, Ui, Vec2};

/// Notches this close together are one turn: one gesture for the host, and one step to undo.
const PAUSE_S: f64 = 0.4;
/// The distance on a touch pad that counts as one notch.
const NOTCH_POINTS: f32 = 40.0;

/// The turn under way. It stays with whatever it began on, so a panel that scrolls changes no value.
#[derive(Clone, Copy)]
struct Turn {
    control: Option<Id>,
    notches: f32,
    until_s: f64,
}

fn turn(context: &Context) -> Option<Turn> {
    let now_s = context.input(|input| input.time);
    context.data(|data| data.get_temp::<Turn>(Id::NULL)).filter(|turn| now_s < turn.until_s)
}

/// This frame's notches, positive upward. Shift makes some systems turn the wheel sideways.
fn notches(context: &Context) -> f32 {
    let of = |event: &Event| match event {
        Event::MouseWheel { unit, delta, modifiers, .. } => {
            let way = if modifiers.shift { delta.x + delta.y } else { delta.y };
            if *unit == MouseWheelUnit::Point { way / NOTCH_POINTS } else { way }
        }
        _ => 0.0,
    };
    context.input(|input| input.events.iter().map(of).sum())
}

fn go_on(context: &Context, control: Option<Id>, notches: f32) {
    let until_s = context.input(|input| input.time) + PAUSE_S;
    context.data_mut(|data| data.insert_temp(Id::NULL, Turn { control, notches, until_s }));
}

/// While the wheel is being turned on this control, the whole notches that it has gone in this frame.
pub(super) fn on_control(ui: &Ui, id: Id, rect: Rect) -> Option<f32> {
    let context = ui.ctx();
    let turn = turn(context);
    let new = notches(context);
    let is_ours = turn.map_or(new != 0.0, |turn| turn.control == Some(id));
    if !is_ours || !ui.is_enabled() || !ui.rect_contains_pointer(rect) {
        return None;
    }
    let before = turn.map_or(0.0, |turn| turn.notches);
    if new != 0.0 {
        go_on(context, Some(id), before + new);
    }
    context.input_mut(|input| input.smooth_scroll_delta = Vec2::ZERO);
    context.request_repaint_after_secs(PAUSE_S as f32);
    Some((before + new).round() - before.round())
}

/// Call it at the end of each frame. Tells whether the wheel is being turned on a control.
pub(crate) fn end_frame(context: &Context) -> bool {
    let is_on_control = turn(context).is_some_and(|turn| turn.control.is_some());
    if !is_on_control && notches(context) != 0.0 {
        go_on(context, None, 0.0);
    }
    is_on_control
}
