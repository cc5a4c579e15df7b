//! Buttons, and the menu of a right click.

use egui::{
    Button, Color32, Popup, Rect, Response, RichText, Role, Sense, SetOpenCommand, Shape, Stroke, Ui,
    WidgetInfo, vec2,
};

use super::paint::{chevron, cross, focus_ring};
use crate::editor::theme::{self, ROW_HEIGHT};

/// A button for the thing to do next, or for a state that must not be missed.
pub fn filled(text: &str, colour: Color32) -> Button<'static> {
    Button::new(RichText::new(text).font(theme::strong(12.5)).color(theme::BACKGROUND)).fill(colour)
}

/// A button that opens a menu.
pub(crate) fn menu_button(ui: &mut Ui, text: &str, width: f32) -> Response {
    let response = ui.add_sized([width, ROW_HEIGHT], Button::new(text).right_text("    ").truncate());
    ui.painter().add(chevron(response.rect.right_center() - vec2(14.0, 0.0), true, theme::MUTED));
    response
}

/// A menu for a right click anywhere in `rect`, whichever control lies there.
pub(crate) fn right_click_menu(ui: &Ui, name: &str, rect: Rect, entries: impl FnOnce(&mut Ui)) {
    let place = ui.interact(rect, ui.scope_id().with((name, "menu")), Sense::hover());
    let is_asked = ui.is_enabled()
        && ui.rect_contains_pointer(rect)
        && ui.input(|input| input.pointer.secondary_clicked());
    let menu = Popup::menu(&place).open_memory(is_asked.then_some(SetOpenCommand::Bool(true)));
    menu.at_pointer_fixed().show(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        entries(ui);
    });
}

/// A state in a word and a colour, which can be clicked.
pub(crate) fn pill(ui: &mut Ui, text: &str, colour: Color32) -> Response {
    let words = ui.painter().layout_no_wrap(text.into(), theme::regular(12.5), theme::TEXT);
    let (rect, response) = ui.allocate_exact_size(vec2(words.size().x + 38.0, ROW_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, text));
    ui.painter().rect_filled(rect, 13, colour.gamma_multiply(if response.hovered() { 0.22 } else { 0.12 }));
    ui.painter().circle_filled(rect.left_center() + vec2(14.0, 0.0), 4.0, colour);
    ui.painter().galley(rect.left_center() + vec2(25.0, -words.size().y / 2.0), words, theme::TEXT);
    focus_ring(ui, &response, 13);
    response
}

/// What a small button shows.
#[derive(Clone, Copy)]
pub(crate) enum Icon {
    Play,
    Stop,
    Cross,
}

/// A small button with no words, which fills `rect`.
pub(crate) fn icon(ui: &Ui, rect: Rect, name: &str, icon: Icon, is_on: bool) -> Response {
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_on, name));
    if is_on || response.hovered() {
        let fill = if is_on { theme::SOURCE.gamma_multiply(0.2) } else { theme::HOVERED };
        ui.painter().rect_filled(rect.shrink(2.0), theme::CONTROL_RADIUS, fill);
    }
    let colour = if is_on { theme::SOURCE } else { theme::MUTED };
    let at = |x, y| rect.center() + vec2(x, y);
    ui.painter().extend(match icon {
        Icon::Play => {
            let corners = vec![at(-3.5, -5.0), at(5.0, 0.0), at(-3.5, 5.0)];
            vec![Shape::convex_polygon(corners, colour, Stroke::NONE)]
        }
        Icon::Stop => vec![Shape::rect_filled(Rect::from_min_max(at(-4.0, -4.0), at(4.0, 4.0)), 1, colour)],
        Icon::Cross => cross(rect.center(), colour).into(),
    });
    focus_ring(ui, &response, theme::CONTROL_RADIUS);
    response
}
