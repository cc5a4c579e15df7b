//! Marks that several widgets paint.

use egui::{Align2, Color32, Painter, Pos2, Response, Shape, Stroke, StrokeKind, Ui, vec2};

use crate::editor::theme;

/// Faint text, as on an axis or over a column.
pub(crate) fn caption(painter: &Painter, at: Pos2, anchor: Align2, text: impl ToString, size: f32) {
    painter.text(at, anchor, text, theme::regular(size), theme::FAINT);
}

pub(super) fn cross(centre: Pos2, colour: Color32) -> [Shape; 2] {
    [vec2(4.0, 4.0), vec2(4.0, -4.0)]
        .map(|arm| Shape::line_segment([centre - arm, centre + arm], (1.4, colour)))
}

pub(super) fn chevron(centre: Pos2, points_down: bool, colour: Color32) -> Shape {
    let points = [(-3.5, -1.75), (0.0, 1.75), (3.5, -1.75)];
    let turned = points.map(|(x, y)| centre + if points_down { vec2(x, y) } else { vec2(y, x) });
    Shape::line(turned.to_vec(), Stroke::new(1.4, colour))
}

/// A ring around the widget that the keyboard is on.
pub(super) fn focus_ring(ui: &Ui, response: &Response, radius: u8) {
    if response.has_focus() {
        ui.painter().rect_stroke(response.rect, radius, (1.0, theme::TEXT), StrokeKind::Outside);
    }
}
