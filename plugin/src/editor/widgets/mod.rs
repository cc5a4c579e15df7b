//! The small parts that panels are made of.

mod fader;
mod field;
mod switches;
pub(super) mod wheel;

use egui::{
    Align, Align2, Button, Color32, Context, Frame, Id, Label, Layout, Margin, Popup, Pos2, Rect, Response,
    RichText, Role, Sense, SetOpenCommand, Shape, Stroke, StrokeKind, Ui, UiBuilder, WidgetInfo, vec2,
};

pub(crate) use self::fader::{Change, FINE, Fader};
pub(crate) use self::field::{Entry, field, head_size_cm};
pub(crate) use self::switches::switch;
pub use self::switches::{list, segments};
use super::theme::{self, PADDING, ROW_HEIGHT};

const LABEL_WIDTH: f32 = 112.0;
/// The strength of a control that does nothing now.
const DIMMED: f32 = 0.35;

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
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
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
    ui.painter().text(
        rect.left_center() + vec2(14.0, 0.0),
        Align2::LEFT_CENTER,
        title,
        theme::regular(12.0),
        colour,
    );
    if is_open {
        add(ui);
    }
}

fn chevron(centre: Pos2, points_down: bool, colour: Color32) -> Shape {
    let points = [(-3.5, -1.75), (0.0, 1.75), (3.5, -1.75)];
    let turned = points.map(|(x, y)| centre + if points_down { vec2(x, y) } else { vec2(y, x) });
    Shape::line(turned.to_vec(), Stroke::new(1.4, colour))
}

/// A ring around the widget that the keyboard is on.
fn focus_ring(ui: &Ui, response: &Response, radius: u8) {
    if response.has_focus() {
        ui.painter().rect_stroke(response.rect, radius, (1.0, theme::TEXT), StrokeKind::Outside);
    }
}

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

/// Tells the user, at the top of the window, what became of something typed.
pub(crate) fn remark(ui: &Ui, text: String) {
    ui.data_mut(|data| data.insert_temp(Id::unique("remark"), text));
}

pub(super) fn take_remark(context: &Context) -> Option<String> {
    context.data_mut(|data| data.remove_temp(Id::unique("remark")))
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
    let (colour, at) = (if is_on { theme::SOURCE } else { theme::MUTED }, |x, y| rect.center() + vec2(x, y));
    ui.painter().extend(match icon {
        Icon::Play => vec![Shape::convex_polygon(
            vec![at(-3.5, -5.0), at(5.0, 0.0), at(-3.5, 5.0)],
            colour,
            Stroke::NONE,
        )],
        Icon::Stop => vec![Shape::rect_filled(Rect::from_min_max(at(-4.0, -4.0), at(4.0, 4.0)), 1, colour)],
        Icon::Cross => {
            [4.0, -4.0].map(|y| Shape::line_segment([at(-4.0, -y), at(4.0, y)], (1.4, colour))).into()
        }
    });
    focus_ring(ui, &response, theme::CONTROL_RADIUS);
    response
}

/// A tinted box across the panel.
pub fn tinted<T>(ui: &mut Ui, colour: Color32, add: impl FnOnce(&mut Ui) -> T) -> T {
    let frame = Frame::new().fill(colour.gamma_multiply(0.11)).corner_radius(theme::CONTROL_RADIUS);
    let shown = frame.inner_margin(Margin::symmetric(10, 8)).show(ui, |ui| {
        ui.set_width(ui.available_width());
        add(ui)
    });
    shown.inner
}

/// A sentence that stands out.
pub fn callout(ui: &mut Ui, text: &str, colour: Color32) {
    tinted(ui, colour, |ui| ui.add(Label::new(RichText::new(text).size(12.0).color(colour)).wrap()));
}

/// A callout with a cross. Tells whether that was clicked.
pub(crate) fn dismissible(ui: &mut Ui, text: &str, colour: Color32) -> bool {
    tinted(ui, colour, |ui| {
        let cross = Rect::from_center_size(ui.max_rect().right_top() + vec2(-6.0, 7.5), vec2(22.0, 22.0));
        ui.scope(|ui| {
            ui.set_max_width(ui.available_width() - 22.0);
            ui.add(Label::new(RichText::new(text).size(12.0).color(colour)).wrap());
        });
        let response = ui.interact(cross, ui.scope_id().with(text), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Dismiss"));
        let stroke = Stroke::new(1.4, if response.hovered() { theme::TEXT } else { colour });
        for arm in [vec2(4.0, 4.0), vec2(4.0, -4.0)] {
            ui.painter().line_segment([cross.center() - arm, cross.center() + arm], stroke);
        }
        focus_ring(ui, &response, theme::CONTROL_RADIUS);
        response.clicked()
    })
}

/// Small print.
pub fn note(ui: &mut Ui, text: &str) {
    ui.add(Label::new(RichText::new(text).size(11.5).color(theme::FAINT)).wrap());
}
