//! What controls stand in: cards, rows and folds.

use egui::{Align, Align2, Layout, Rect, RichText, Role, Sense, Ui, UiBuilder, WidgetInfo, vec2};

use super::paint::chevron;
use crate::editor::theme::{self, GAP, PADDING, ROW_HEIGHT};

const LABEL_WIDTH: f32 = 112.0;
/// The opacity of a control that does nothing now.
const DIMMED: f32 = 0.35;

/// Splits off a column on the right, with a gap between the two.
pub(crate) fn cut_right(rect: Rect, width: f32) -> (Rect, Rect) {
    (rect.with_max_x(rect.right() - width - GAP), rect.with_min_x(rect.right() - width))
}

/// Splits off a row at the bottom, with a gap between the two.
pub(crate) fn cut_bottom(rect: Rect, height: f32) -> (Rect, Rect) {
    (rect.with_max_y(rect.bottom() - height - GAP), rect.with_min_y(rect.bottom() - height))
}

/// Takes the next `height` points of a panel, from side to side.
pub(crate) fn full_width(ui: &mut Ui, height: f32) -> Rect {
    ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover()).0
}

/// Lays `add` out from the top of `rect`.
pub(crate) fn within<T>(ui: &mut Ui, name: &str, rect: Rect, add: impl FnOnce(&mut Ui) -> T) -> T {
    add(&mut ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect).layout(Layout::top_down(Align::Min))))
}

/// Paints a card with a title in its corner.
pub(crate) fn card(ui: &Ui, rect: Rect, title: &str) {
    ui.painter().rect_filled(rect, theme::CARD_RADIUS, theme::CARD);
    let corner = rect.min + vec2(PADDING, 12.0);
    ui.painter().text(corner, Align2::LEFT_TOP, title, theme::strong(12.5), theme::TEXT);
}

/// The title of a group of controls.
pub fn heading(ui: &mut Ui, title: &str) {
    ui.add_space(8.0);
    let text = RichText::new(title.to_uppercase()).font(theme::strong(10.5)).extra_letter_spacing(0.8);
    ui.label(text.color(theme::FAINT));
    ui.add_space(2.0);
}

/// A labelled row. If there is a reason why it is `idle`, it is dimmed and its tooltip gives that too.
pub fn row<T>(ui: &mut Ui, label: &str, help: &str, idle: Option<&str>, add: impl FnOnce(&mut Ui) -> T) -> T {
    let rect = full_width(ui, ROW_HEIGHT);
    let (name, control) = rect.split_left_right_at_x(rect.left() + LABEL_WIDTH);
    let layout = Layout::left_to_right(Align::Center);
    let mut inner = ui.new_child(UiBuilder::new().id_salt(label).max_rect(control).layout(layout));
    if idle.is_some() {
        inner.multiply_opacity(DIMMED);
    }
    inner.painter().text(name.left_center(), Align2::LEFT_CENTER, label, theme::regular(12.5), theme::MUTED);
    ui.interact(name, inner.scope_id().with("help"), Sense::hover()).on_hover_ui(|ui| {
        ui.label(RichText::new(help).color(theme::TEXT));
        if let Some(reason) = idle {
            ui.label(RichText::new(format!("It does nothing now. {reason}")).color(theme::WARNING));
        }
    });
    add(&mut inner)
}

/// Controls that are rarely needed, folded away until asked for.
pub(crate) fn fold(ui: &mut Ui, title: &str, add: impl FnOnce(&mut Ui)) {
    let id = ui.scope_id().with(title);
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 22.0), Sense::click());
    let is_open = ui.data(|data| data.get_temp(id)).unwrap_or(false) != response.clicked();
    ui.data_mut(|data| data.insert_temp(id, is_open));
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_open, title));
    let colour = if response.hovered() || response.has_focus() { theme::TEXT } else { theme::FAINT };
    ui.painter().add(chevron(rect.left_center() + vec2(4.0, 0.0), is_open, colour));
    let start = rect.left_center() + vec2(14.0, 0.0);
    ui.painter().text(start, Align2::LEFT_CENTER, title, theme::regular(12.0), colour);
    if is_open {
        add(ui);
    }
}
