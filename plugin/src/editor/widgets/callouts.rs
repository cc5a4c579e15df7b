//! Sentences for the user.

use egui::{Color32, Context, Frame, Id, Label, Margin, Rect, RichText, Role, Sense, Ui, WidgetInfo, vec2};

use super::paint::{cross, focus_ring};
use crate::editor::theme;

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
        let corner = Rect::from_center_size(ui.max_rect().right_top() + vec2(-6.0, 7.5), vec2(22.0, 22.0));
        ui.scope(|ui| {
            ui.set_max_width(ui.available_width() - 22.0);
            ui.add(Label::new(RichText::new(text).size(12.0).color(colour)).wrap());
        });
        let response = ui.interact(corner, ui.scope_id().with(text), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Dismiss"));
        ui.painter().extend(cross(corner.center(), if response.hovered() { theme::TEXT } else { colour }));
        focus_ring(ui, &response, theme::CONTROL_RADIUS);
        response.clicked()
    })
}

/// Small print.
pub fn note(ui: &mut Ui, text: &str) {
    ui.add(Label::new(RichText::new(text).size(11.5).color(theme::FAINT)).wrap());
}

/// Tells the user, at the top of the window, what became of something typed.
pub(crate) fn remark(ui: &Ui, text: String) {
    ui.data_mut(|data| data.insert_temp(Id::unique("remark"), text));
}

pub(crate) fn take_remark(context: &Context) -> Option<String> {
    context.data_mut(|data| data.remove_temp(Id::unique("remark")))
}
