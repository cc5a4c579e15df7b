//! The sweet spot close up, with its legend and the figures that sum it up.

use earbeam_dsp::Output;
use earbeam_dsp::internal::COLOUR_RANGE_DB;
use earbeam_dsp::prediction::SweetSpot;
use egui::epaint::RectShape;
use egui::{Align2, Color32, Frame, Label, Mesh, Rect, RichText, Sense, Stroke, Ui, Vec2, lerp, pos2, vec2};

use super::map::{MapImage, colour_of, opacity};
use super::shapes::{self, Head};
use crate::editor::forecast::{Forecast, Outlook, REACH_M};
use crate::editor::model::Model;
use crate::editor::theme::{self, PADDING};
use crate::editor::widgets;
use crate::params::text;

/// The height of all that stands under the map.
const FOOT: f32 = 126.0;

pub(super) fn show(ui: &mut Ui, model: &Model, outlook: &Outlook, map: &MapImage) {
    let inner = ui.max_rect().shrink(PADDING).with_min_y(ui.max_rect().top() + 38.0);
    let (Some(forecast), Some(texture)) = (outlook.forecast(), map.texture()) else {
        let text = match outlook {
            Outlook::Nothing if model.settings.output == Output::Headphones => {
                "Headphones have no crosstalk, so every seat is the best one."
            }
            Outlook::Nothing => "To predict these filters, choose the layout that they are for.",
            _ => "Working it out…",
        };
        return widgets::within(ui, "reason", inner, |ui| widgets::note(ui, text));
    };
    if model.is_bypassed() {
        let corner = inner.with_min_x(inner.right() - 56.0).with_min_y(ui.max_rect().top() + 12.0);
        widgets::within(ui, "bypassed", corner, |ui| {
            ui.label(RichText::new("Bypassed").size(11.5).color(theme::WARNING))
        });
    }
    ui.multiply_opacity(opacity(model));
    let (picture, foot) = inner.split_top_bottom_at_y((inner.bottom() - FOOT).max(inner.top() + 30.0));
    let (painter, centre) = (ui.painter_at(picture), picture.center());
    let points_per_m = picture.size().max_elem() / (2.0 * REACH_M);
    let part = Rect::from_center_size(pos2(0.5, 0.5), picture.size() / picture.size().max_elem());
    painter.add(
        RectShape::filled(picture, theme::CONTROL_RADIUS, Color32::WHITE).with_texture(texture.id(), part),
    );
    let radius = Head::radius_m(model.live.head_size) * points_per_m;
    let edge = Stroke::new(1.0, Color32::from_white_alpha(70));
    Head { at: centre, radius, facing: model.live.yaw, fill: Color32::TRANSPARENT, edge }
        .paint_from_above(&painter);
    map.paint_contour(&painter, centre, points_per_m);
    shapes::scale_bar(&painter, picture.left_bottom() + vec2(10.0, -10.0), points_per_m, 50.0, theme::TEXT);

    let response = ui.interact(picture, ui.scope_id().with("map"), Sense::hover());
    if let Some(way) = response.hover_pos().map(|pointer| (centre - pointer) / points_per_m) {
        let db = decibels(forecast.map.at(way.y, way.x));
        response.on_hover_text_at_pointer(format!(
            "{db} with the middle of your head here, if nothing follows it"
        ));
    }
    if !forecast.has_good_inverse {
        let text = "No good inverse here: the loudspeakers sound alike to your ears.";
        widgets::within(ui, "inverse", picture.shrink(6.0), |ui| {
            let backing = Frame::new().fill(theme::CARD).corner_radius(theme::CONTROL_RADIUS);
            backing.show(ui, |ui| widgets::callout(ui, text, theme::WARNING));
        });
    }
    legend(ui, Rect::from_min_size(foot.min + vec2(0.0, 8.0), vec2(foot.width(), 6.0)));
    figures(ui, foot.with_min_y(foot.top() + 34.0), forecast);
}

fn decibels(db: f32) -> String {
    text::quantity(db, 0, "dB")
}

fn legend(ui: &Ui, bar: Rect) {
    const STEPS: u32 = 30;
    let mut mesh = Mesh::default();
    for step in 0..=STEPS {
        let part = step as f32 / STEPS as f32;
        let (x, db) = (lerp(bar.x_range(), part), lerp(COLOUR_RANGE_DB, part));
        let colour = colour_of(db);
        shapes::extend_strip(&mut mesh, (pos2(x, bar.top()), colour), (pos2(x, bar.bottom()), colour));
        if step % 10 == 0 {
            let (align, unit) = match step {
                0 => (Align2::LEFT_TOP, ""),
                STEPS => (Align2::RIGHT_TOP, " dB"),
                _ => (Align2::CENTER_TOP, ""),
            };
            widgets::caption(
                ui.painter(),
                pos2(x, bar.bottom() + 4.0),
                align,
                format!("{db:.0}{unit}"),
                10.0,
            );
        }
    }
    ui.painter().add(mesh);
    let edge = egui::remap(SweetSpot::LEAST_DB, COLOUR_RANGE_DB, bar.x_range());
    ui.painter().vline(edge, bar.y_range().expand(2.0), (1.0, Color32::WHITE));
}

fn figures(ui: &mut Ui, rect: Rect, forecast: &Forecast) {
    let (left, right) = rect.with_max_y(rect.top() + 42.0).split_left_right_at_fraction(0.6);
    let what = "Separation: how much louder each ear's own sound is than the other ear's, with no room.";
    let leading = RichText::new(decibels(forecast.with.mean_db())).color(theme::LISTENER);
    if forecast.is_measured {
        let help = format!(
            "{what} This was measured at your ears. Away from the measured poses, it sinks to a typical person's."
        );
        figure(ui, left, leading, "for your measured ears", &help);
    } else if let Some(model_head) = &forecast.model_head {
        let help = format!("{what} This is what measured people get in this pose, on average.");
        figure(ui, left, leading, "for a typical person", &help);
        let help = "What the built-in head itself would get. No person matches it exactly.";
        let second = RichText::new(decibels(model_head.mean_db())).color(theme::FAINT);
        figure(ui, right, second, "model head", help);
    } else {
        let help =
            format!("{what} You get this only if the file is of your own head, and you sit exactly here.");
        figure(ui, left, leading, "for the head in the file", &help);
    }
    widgets::within(ui, "zone", rect.with_min_y(rect.top() + 46.0), |ui| {
        ui.spacing_mut().extra_text_line_spacing = 0.0;
        ui.add(Label::new(RichText::new(zone(forecast.spot)).size(11.0)).wrap());
    });
}

fn figure(ui: &mut Ui, rect: Rect, figure: RichText, caption: &str, help: &str) {
    widgets::within(ui, caption, rect, |ui| {
        ui.spacing_mut().item_spacing = Vec2::ZERO;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.label(figure.font(theme::strong(19.0))).on_hover_text(help);
        ui.label(RichText::new(caption).size(11.0)).on_hover_text(help);
    });
}

fn zone(spot: SweetSpot) -> String {
    let least_db = SweetSpot::LEAST_DB;
    if spot.width_m <= 0.0 {
        return format!("There is no sweet spot: even here it is under {least_db} dB.");
    }
    let size =
        |metres: f32, is_more| format!("{}{:.0} cm", if is_more { "over " } else { "" }, 100.0 * metres);
    let (width, length) = (size(spot.width_m, spot.is_wider), size(spot.length_m, spot.is_longer));
    format!(
        "Untracked, {least_db} dB holds in a zone {width} from side to side and {length} from front to back."
    )
}
