//! The map of separation around the head, as a texture and a contour.

use std::sync::Arc;

use earbeam_dsp::internal::{colour, edges};
use earbeam_dsp::prediction::{Map, SweetSpot};
use egui::epaint::Vertex;
use egui::{
    Color32, ColorImage, Context, Mesh, Painter, Pos2, TextureHandle, TextureOptions, Vec2, pos2, vec2,
};

use super::shapes::towards;
use crate::editor::forecast::{Forecast, Outlook, REACH_M};
use crate::editor::model::Model;

/// The texture's side. Decibels are interpolated before they are coloured, which keeps the scale true.
const TEXELS: usize = 160;

/// How strongly predictions are drawn. None holds while Earbeam is bypassed.
pub(super) fn opacity(model: &Model) -> f32 {
    if model.is_bypassed() { 0.25 } else { 1.0 }
}

pub(super) fn colour_of(db: f32) -> Color32 {
    let [red, green, blue] = colour(db);
    Color32::from_rgb(red, green, blue)
}

/// The latest map, ready to draw.
#[derive(Default)]
pub(crate) struct MapImage {
    shown: Option<(Arc<Forecast>, TextureHandle)>,
    /// The edge of the sweet spot, in metres right and down from the head.
    contour: Vec<Vec<Vec2>>,
}

impl MapImage {
    pub(crate) fn update(&mut self, context: &Context, outlook: &Outlook) {
        let Some(forecast) = outlook.forecast() else {
            *self = Self::default();
            return;
        };
        if self.shown.as_ref().is_some_and(|(shown, _)| Arc::ptr_eq(shown, forecast)) {
            return;
        }
        let metres = |texel: usize| REACH_M * (1.0 - (2 * texel + 1) as f32 / TEXELS as f32);
        let texels = (0..TEXELS * TEXELS)
            .map(|at| colour_of(forecast.map.at(metres(at / TEXELS), metres(at % TEXELS))));
        let image = ColorImage::new([TEXELS; 2], texels.collect());
        self.shown = Some((forecast.clone(), context.load_texture("map", image, TextureOptions::LINEAR)));
        self.contour = sweet_spots_edge(&forecast.map);
    }

    pub(super) fn texture(&self) -> Option<&TextureHandle> {
        self.shown.as_ref().map(|(_, texture)| texture)
    }

    /// Paints the map as a disc that fades out towards its edge.
    pub(super) fn paint_disc(&self, painter: &Painter, head: Pos2, points_per_m: f32) {
        const SPOKES: u32 = 48;
        /// Each ring's share of the radius, and its opacity.
        const RINGS: [(f32, f32); 5] = [(0.0, 1.0), (0.5, 0.95), (0.7, 0.65), (0.86, 0.22), (1.0, 0.0)];
        let Some(texture) = self.texture() else { return };
        let mut mesh = Mesh::with_texture(texture.id());
        for (ring, (part, opacity)) in (0..).zip(RINGS) {
            for spoke in 0..SPOKES {
                let way = part * towards(360.0 * spoke as f32 / SPOKES as f32);
                let (pos, uv) = (head + way * REACH_M * points_per_m, pos2(0.5, 0.5) + 0.5 * way);
                mesh.vertices.push(Vertex { pos, uv, color: Color32::WHITE.gamma_multiply(opacity) });
                if ring > 0 {
                    let [this, next] = [spoke, (spoke + 1) % SPOKES].map(|spoke| ring * SPOKES + spoke);
                    mesh.indices.extend([this, next, this - SPOKES, next, next - SPOKES, this - SPOKES]);
                }
            }
        }
        painter.add(mesh);
    }

    pub(super) fn paint_contour(&self, painter: &Painter, head: Pos2, points_per_m: f32) {
        for line in &self.contour {
            let points = line.iter().map(|&metres| head + metres * points_per_m);
            painter.line(points.collect(), (1.0, Color32::from_white_alpha(190)));
        }
    }
}

fn sweet_spots_edge(map: &Map) -> Vec<Vec<Vec2>> {
    let last = (map.points - 1) as f32;
    let metres = |(column, row)| map.reach_m * (2.0 * vec2(column, row) / last - Vec2::splat(1.0));
    let lines = edges(&map.db, map.points, SweetSpot::LEAST_DB);
    lines.into_iter().map(|line| line.into_iter().map(metres).collect()).collect()
}
