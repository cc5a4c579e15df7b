//! The figures that the pictures share. Angles are in degrees, anticlockwise from the top of the screen.

use egui::{Align2, Color32, Mesh, Painter, Pos2, Shape, Stroke, Vec2, vec2};

use crate::editor::theme;

pub(crate) fn towards(degrees: f32) -> Vec2 {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    vec2(-sine, -cosine)
}

/// The points of part of a circle.
pub(crate) fn arc(centre: Pos2, radius: f32, from: f32, to: f32) -> Vec<Pos2> {
    let steps = ((to - from).abs() / 4.0).ceil().max(1.0);
    (0..=steps as usize)
        .map(|step| centre + radius * towards(from + (to - from) * step as f32 / steps))
        .collect()
}

/// A point given as ahead and to the left of something at `origin` that faces `degrees`.
fn placed(origin: Pos2, degrees: f32, (ahead, left): (f32, f32)) -> Pos2 {
    origin + ahead * towards(degrees) + left * towards(degrees + 90.0)
}

/// An ellipse that faces `degrees`, with its radii ahead and to the side.
fn ellipse(centre: Pos2, degrees: f32, ahead: f32, aside: f32) -> Vec<Pos2> {
    let around = (0..40).map(|step| towards(-9.0 * step as f32));
    around.map(|way| placed(centre, degrees, (way.y * ahead, way.x * aside))).collect()
}

/// Adds an upright edge to a strip of triangles, whose colour runs from its top to its bottom.
pub(super) fn extend_strip(mesh: &mut Mesh, top: (Pos2, Color32), bottom: (Pos2, Color32)) {
    if let Some(last) = (mesh.vertices.len() as u32).checked_sub(2) {
        mesh.indices.extend([0, 1, 2, 1, 3, 2].map(|corner| last + corner));
    }
    for (at, colour) in [top, bottom] {
        mesh.colored_vertex(at, colour);
    }
}

/// How a head is drawn.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub at: Pos2,
    /// Half its width, in points.
    pub radius: f32,
    pub facing: f32,
    pub fill: Color32,
    pub edge: Stroke,
}

impl Head {
    /// Half the width of a head of this circumference, in metres.
    pub(super) fn radius_m(circumference_cm: f32) -> f32 {
        0.076 * circumference_cm / 57.0
    }

    pub(super) fn ears(&self) -> [Pos2; 2] {
        [1.0, -1.0].map(|side| placed(self.at, self.facing, (0.0, side * 1.1 * self.radius)))
    }

    pub(super) fn paint_from_above(&self, painter: &Painter) {
        for at in self.ears() {
            let ear = ellipse(at, self.facing, 0.3 * self.radius, 0.13 * self.radius);
            painter.add(Shape::convex_polygon(ear, self.fill, self.edge));
        }
        self.paint_skull(painter, 1.2);
    }

    pub(super) fn paint_from_the_side(&self, painter: &Painter) {
        self.paint_skull(painter, 1.05);
        painter.circle_stroke(self.at, 0.25 * self.radius, self.edge);
    }

    fn paint_skull(&self, painter: &Painter, length: f32) {
        let nose = [(length - 0.04, 0.24), (length + 0.34, 0.0), (length - 0.04, -0.24)];
        let nose =
            nose.map(|(ahead, left)| placed(self.at, self.facing, (ahead * self.radius, left * self.radius)));
        painter.add(Shape::line(nose.to_vec(), self.edge));
        let skull = ellipse(self.at, self.facing, length * self.radius, self.radius);
        painter.add(Shape::convex_polygon(skull, self.fill, self.edge));
    }
}

/// A loudspeaker of `size` points whose cabinet's middle is `at`, and which faces `degrees`.
pub(super) fn speaker(painter: &Painter, at: Pos2, degrees: f32, size: f32, opacity: f32, is_lit: bool) {
    let outline = |corners: [(f32, f32); 4]| {
        corners.map(|(ahead, left)| placed(at, degrees, (ahead * size, left * size))).to_vec()
    };
    let fill = theme::CARD.lerp_to_gamma(theme::SPEAKER, opacity * if is_lit { 0.42 } else { 0.2 });
    let edge = Stroke::new(1.4, theme::CARD.lerp_to_gamma(theme::SPEAKER, opacity));
    let cabinet = outline([(0.42, 0.46), (0.42, -0.46), (-0.5, -0.36), (-0.5, 0.36)]);
    let cone = outline([(0.42, 0.3), (0.42, -0.3), (0.16, -0.09), (0.16, 0.09)]);
    painter.add(Shape::convex_polygon(cabinet, fill, edge));
    painter.add(Shape::convex_polygon(cone, edge.color, Stroke::NONE));
}

/// A source, with a letter or two on it. One that is further away than it is drawn is hollow.
pub(super) fn source(painter: &Painter, at: Pos2, radius: f32, label: &str, is_hollow: bool, is_lit: bool) {
    for (margin, opacity) in [(7.0, 0.06), (3.5, 0.12)] {
        let glow = theme::SOURCE.gamma_multiply(if is_lit { 2.2 * opacity } else { opacity });
        painter.circle_filled(at, radius + margin, glow);
    }
    let (fill, ink) =
        if is_hollow { (theme::CARD, theme::SOURCE) } else { (theme::SOURCE, theme::BACKGROUND) };
    painter.circle(at, radius, fill, (1.4, theme::SOURCE));
    painter.text(at, Align2::CENTER_CENTER, label, theme::strong(10.5), ink);
}

/// A small grip on the end of a line from `from`.
pub(super) fn grip(painter: &Painter, from: Pos2, at: Pos2, colour: Color32, is_lit: bool) {
    painter.line_segment([from, at], (1.0, colour.gamma_multiply(0.6)));
    let (radius, fill) = if is_lit { (5.0, colour) } else { (3.5, theme::CARD) };
    painter.circle(at, radius, fill, (1.4, colour));
}

/// A line of a round length that is at most `most` points long, labelled above its left end.
pub(super) fn scale_bar(painter: &Painter, left: Pos2, points_per_m: f32, most: f32, colour: Color32) {
    let lengths = [10.0, 5.0, 2.0, 1.0, 0.5, 0.2, 0.1, 0.05];
    let metres: f32 = lengths.into_iter().find(|metres| metres * points_per_m <= most).unwrap_or(0.02);
    let (right, tick) = (left + vec2(metres * points_per_m, 0.0), vec2(0.0, -4.0));
    painter.add(Shape::line(vec![left + tick, left, right, right + tick], (1.0, colour)));
    let label = if metres < 1.0 { format!("{:.0} cm", 100.0 * metres) } else { format!("{metres} m") };
    painter.text(left + vec2(0.0, -6.0), Align2::LEFT_BOTTOM, label, theme::regular(10.5), colour);
}
