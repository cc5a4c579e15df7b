//! A number that can be typed over.

use earbeam_dsp::Setting;
use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Frame, Id, Key, Modifiers, Rect, StrokeKind, TextEdit, Ui, UiBuilder};

use super::callouts::remark;
use crate::editor::theme;
use crate::params::text;

/// What the user did in a field.
pub(crate) enum Entry {
    /// Typed this, and left the field other than by Escape.
    Typed(String),
    /// Pressed the arrow keys: 1 for up, and a tenth of that with Shift.
    Stepped(f32),
}

/// Text that is being typed, and the pass of egui in which it was last shown.
#[derive(Clone, Default)]
struct Draft {
    text: String,
    pass: u64,
}

/// Reads a typed head size, and says why if it is none or had to be changed.
pub(crate) fn head_size_cm(ui: &Ui, typed: &str, unit: &str) -> Option<f32> {
    let Some(cm) = text::head_size_cm(typed, unit) else {
        let how =
            "Measure all the way around, just above the ears: most adults have 53 to 61 cm, or 21 to 24 in.";
        remark(ui, format!("“{}” is not the size of a head. {how}", typed.trim()));
        return None;
    };
    let limited = Setting::HeadSize.limit(cm);
    if limited != cm {
        remark(ui, format!("The nearest head that Earbeam has is {limited} cm."));
    }
    Some((10.0 * limited).round() / 10.0)
}

/// The id of the field with this name, for giving it the keyboard.
pub(super) fn id_of(ui: &Ui, name: &str) -> Id {
    ui.scope_id().with(name)
}

/// Shows `value` in `rect`. A click or the Tab key selects it for typing.
pub(crate) fn field(ui: &mut Ui, rect: Rect, name: &str, value: String) -> Option<Entry> {
    let (id, pass) = (id_of(ui, name), ui.ctx().cumulative_pass_nr());
    let has_focus = |ui: &Ui| ui.memory(|memory| memory.has_focus(id));
    let mut steps = 0.0;
    if has_focus(ui) {
        for (modifiers, size) in [(Modifiers::SHIFT, 0.1), (Modifiers::NONE, 1.0)] {
            let count = |key| ui.input_mut(|input| input.count_and_consume_key(modifiers, key)) as f32;
            steps += size * (count(Key::ArrowUp) - count(Key::ArrowDown));
        }
    }
    // Text left behind on a tab that was closed meanwhile is forgotten.
    let draft = ui.data_mut(|data| data.remove_temp::<Draft>(id)).filter(|draft| pass <= draft.pass + 1);
    let mut is_edited = draft.is_some();
    let mut text = draft.map_or(value, |draft| draft.text);

    let is_hovered = ui.is_enabled() && ui.rect_contains_pointer(rect);
    let fill = if is_hovered && !has_focus(ui) { theme::RAISED } else { theme::BACKGROUND };
    ui.painter().rect_filled(rect, theme::CONTROL_RADIUS, fill);
    let edit =
        TextEdit::singleline(&mut text).id(id).frame(Frame::NONE).text_color(theme::TEXT).char_limit(24);
    let edit = edit.font(theme::regular(12.0)).align(Align2::RIGHT_CENTER);
    let inner = rect.shrink2(egui::vec2(7.0, 0.0));
    let mut child = ui.new_child(UiBuilder::new().max_rect(inner));
    child.spacing_mut().interact_size.y = inner.height();
    let mut output = edit.desired_width(inner.width()).min_size(inner.size()).show(&mut child);
    let response = output.response.response.accessible_name(name);
    is_edited |= response.changed();

    if has_focus(ui) {
        ui.painter().rect_stroke(rect, theme::CONTROL_RADIUS, (1.0, theme::LISTENER), StrokeKind::Inside);
        if response.gained_focus() {
            response.scroll_to_me(None);
        }
        if is_edited && steps == 0.0 {
            ui.data_mut(|data| data.insert_temp(id, Draft { text, pass }));
        } else {
            let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
            output.state.cursor.set_char_range(Some(all));
            output.state.store(ui.ctx(), id);
        }
        return (steps != 0.0).then_some(Entry::Stepped(steps));
    }
    (is_edited && !ui.input(|input| input.key_pressed(Key::Escape))).then_some(Entry::Typed(text))
}
