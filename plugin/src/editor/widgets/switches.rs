//! Choices: on or off, one of a few, one of many.

use egui::{Align2, Color32, ComboBox, Rect, Role, Sense, Ui, WidgetInfo, lerp, pos2, vec2};

use super::paint::{chevron, focus_ring};
use crate::editor::theme::{self, CONTROL_RADIUS, ROW_HEIGHT};

/// An on-off switch. Tells whether it was flipped.
pub(crate) fn switch(ui: &mut Ui, name: &str, is_on: bool, colour: Color32) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(32.0, 18.0), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), is_on, name));
    let travel = ui.ctx().animate_bool_responsive(response.id, is_on);
    ui.painter().rect_filled(rect, 9, theme::HOVERED.lerp_to_gamma(colour, travel));
    let knob = pos2(lerp(rect.left() + 9.0..=rect.right() - 9.0, travel), rect.center().y);
    ui.painter().circle_filled(knob, 6.0, theme::MUTED.lerp_to_gamma(theme::BACKGROUND, travel));
    focus_ring(ui, &response, 9);
    response.clicked()
}

/// Buttons side by side across `width`, lit where `is_on` says. Gives the place of one that was clicked.
pub fn segments(
    ui: &mut Ui,
    width: f32,
    labels: &[&str],
    is_on: impl Fn(usize) -> bool,
    colour: Color32,
) -> Option<usize> {
    let (whole, bar) = ui.allocate_exact_size(vec2(width, ROW_HEIGHT), Sense::hover());
    ui.painter().rect_filled(whole, CONTROL_RADIUS + 1, theme::RAISED);
    let inner = whole.shrink(2.0);
    let size = vec2(inner.width() / labels.len() as f32, inner.height());
    let mut clicked = None;
    for (place, label) in labels.iter().enumerate() {
        let rect = Rect::from_min_size(inner.min + vec2(place as f32 * size.x, 0.0), size);
        let response = ui.interact(rect, bar.id.with(place), Sense::click());
        response.widget_info(|| WidgetInfo::selected(Role::Button, ui.is_enabled(), is_on(place), label));
        let (fill, text) = match (is_on(place), response.hovered()) {
            (true, _) => (colour.gamma_multiply(0.2), colour),
            (false, true) => (theme::HOVERED, theme::TEXT),
            (false, false) => (Color32::TRANSPARENT, theme::MUTED),
        };
        ui.painter().rect_filled(rect, CONTROL_RADIUS - 1, fill);
        ui.painter().text(rect.center(), Align2::CENTER_CENTER, label, theme::regular(12.0), text);
        focus_ring(ui, &response, CONTROL_RADIUS - 1);
        if response.clicked() {
            clicked = Some(place);
        }
    }
    clicked
}

/// A drop-down list across the rest of a row. Gives the place of a label that was picked.
pub fn list(ui: &mut Ui, name: &str, labels: &[impl AsRef<str>], current: &str) -> Option<usize> {
    let mut picked = None;
    let list = ComboBox::from_id_salt(name)
        .width(ui.available_width())
        .height(320.0)
        .selected_text(current)
        .truncate();
    let list = list.icon(|ui, rect, _, _| ui.painter().extend([chevron(rect.center(), true, theme::MUTED)]));
    let shown = list.show_ui(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for (place, label) in labels.iter().map(AsRef::as_ref).enumerate() {
            if ui.selectable_label(label == current, label).clicked() {
                picked = Some(place);
            }
        }
    });
    shown.response.accessible_name(name);
    picked
}
