//! Separation against frequency, with and without Earbeam.

use std::ops::RangeInclusive;

use earbeam_dsp::prediction::Separation;
use egui::{Align2, Color32, Mesh, Painter, Pos2, Rect, Sense, Shape, Ui, pos2, remap, remap_clamp, vec2};

use super::shapes::extend_strip;
use crate::editor::forecast::Outlook;
use crate::editor::theme::{self, PADDING};
use crate::editor::widgets::caption;
use crate::params::text;

const HZ: RangeInclusive<f32> = 50.0..=16_000.0;
/// The top of the scale: for a person, and for a head that is matched exactly.
const TYPICAL_TOP_DB: f32 = 40.0;
const EXACT_TOP_DB: f32 = 80.0;

struct Axes {
    plot: Rect,
    top_db: f32,
}

impl Axes {
    fn at(&self, hz: f32, db: f32) -> Pos2 {
        let x = remap_clamp(hz.ln(), HZ.start().ln()..=HZ.end().ln(), self.plot.x_range());
        pos2(x, remap(db.max(0.0), 0.0..=self.top_db, self.plot.bottom()..=self.plot.top()))
    }

    fn paint(&self, painter: &Painter) {
        for db in [0.0, 0.25, 0.5, 0.75, 1.0].map(|part| part * self.top_db) {
            let left = self.at(*HZ.start(), db);
            painter.hline(self.plot.x_range(), left.y, (1.0, theme::LINE));
            caption(painter, left - vec2(7.0, 0.0), Align2::RIGHT_CENTER, format!("{db} dB"), 10.0);
        }
        for hz in [100.0, 300.0, 1_000.0, 3_000.0, 10_000.0] {
            let foot = self.at(hz, 0.0);
            painter.vline(foot.x, self.plot.y_range(), (1.0, theme::LINE.gamma_multiply(0.7)));
            caption(painter, foot + vec2(0.0, 6.0), Align2::CENTER_TOP, frequency(hz), 10.0);
        }
    }

    fn curve(&self, separation: &Separation) -> Vec<Pos2> {
        separation.bands().iter().map(|band| self.at(band.hz, band.mean_db())).collect()
    }
}

fn frequency(hz: f32) -> String {
    if hz < 1_000.0 { format!("{hz:.0} Hz") } else { text::trimmed(hz / 1_000.0, 1) + " kHz" }
}

pub(super) fn show(ui: &mut Ui, outlook: &Outlook) {
    let (rect, painter) = (ui.max_rect(), ui.painter());
    let plot = Rect::from_min_max(rect.min + vec2(50.0, 42.0), rect.max - vec2(PADDING, 28.0));
    let is_exact = outlook.forecast().is_some_and(|forecast| forecast.model_head.is_none());
    let axes = Axes { plot, top_db: if is_exact { EXACT_TOP_DB } else { TYPICAL_TOP_DB } };
    axes.paint(painter);
    let Some(forecast) = outlook.forecast() else { return };

    let with = axes.curve(&forecast.with);
    let inside = painter.with_clip_rect(plot.expand(1.5));
    inside.add(shade(&with, plot));
    if let Some(model_head) = &forecast.model_head {
        inside.extend(Shape::dashed_line(&axes.curve(model_head), (1.0, theme::FAINT), 3.0, 3.0));
    }
    inside.add(Shape::line(axes.curve(&forecast.without), (1.4, theme::MUTED)));
    inside.add(Shape::line(with.clone(), (2.0, theme::LISTENER)));

    let pointer = ui.interact(axes.plot, ui.scope_id().with("plot"), Sense::hover()).hover_pos();
    let nearest = pointer
        .and_then(|pointer| (0..with.len()).min_by_key(|&band| (with[band].x - pointer.x).abs() as u32));
    if let Some(band) = nearest {
        painter.vline(with[band].x, plot.y_range(), (1.0, theme::FAINT));
        inside.circle_filled(with[band], 3.5, theme::LISTENER);
    }
    let figure = |curve: &Separation| {
        text::quantity(nearest.map_or(curve.mean_db(), |band| curve.bands()[band].mean_db()), 0, "dB")
    };
    let whose = match (is_exact, forecast.is_measured) {
        (true, _) => "With Earbeam",
        (false, true) => "Measured",
        (false, false) => "Typical",
    };
    let model_head =
        forecast.model_head.as_ref().map(|curve| (format!("Model head {}", figure(curve)), theme::FAINT));
    let legend = [
        nearest.map(|band| (frequency(forecast.with.bands()[band].hz), theme::TEXT)),
        Some((format!("{whose} {}", figure(&forecast.with)), theme::LISTENER)),
        Some((format!("Without {}", figure(&forecast.without)), theme::MUTED)),
        model_head,
    ];
    paint_legend(painter, rect, legend.into_iter().flatten());
}

/// Beside the card's title, as many entries as there is room for.
fn paint_legend(painter: &Painter, card: Rect, entries: impl Iterator<Item = (String, Color32)>) {
    let mut left = card.min + vec2(98.0, 13.0);
    for (text, colour) in entries {
        let words = painter.layout_no_wrap(text, theme::regular(11.5), colour);
        let right = left.x + words.size().x;
        if right < card.right() - 6.0 {
            painter.galley(left, words, colour);
        }
        left.x = right + 12.0;
    }
}

/// A glow under a curve, stronger the higher it is.
fn shade(curve: &[Pos2], plot: Rect) -> Mesh {
    let mut mesh = Mesh::default();
    for &point in curve {
        let height = (plot.bottom() - point.y) / plot.height();
        let glow = theme::LISTENER.gamma_multiply(0.28 * height);
        extend_strip(&mut mesh, (point, glow), (pos2(point.x, plot.bottom()), Color32::TRANSPARENT));
    }
    mesh
}
