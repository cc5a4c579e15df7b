//! The scale of the room from above.

use earbeam_dsp::Pose;
use egui::{Color32, Pos2, Stroke, vec2};

use super::shapes::Head;
use crate::editor::theme;

pub(super) const SOURCE_RADIUS: f32 = 9.0;

pub(super) struct Plan {
    pub centre: Pos2,
    pub points_per_m: f32,
    /// The radius beyond which nothing is drawn.
    pub edge: f32,
}

/// Where a source is drawn.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub at: Pos2,
    /// Whether it is really further away.
    pub is_beyond: bool,
}

impl Plan {
    pub(super) fn at(&self, x: f32, y: f32) -> Pos2 {
        self.centre - self.points_per_m * vec2(y, x)
    }

    pub(super) fn source(&self, [x, y, _]: [f32; 3]) -> Place {
        let way = self.at(x, y) - self.centre;
        let at = self.centre + way * (self.edge / way.length()).min(1.0);
        Place { at, is_beyond: way.length() > self.edge }
    }

    pub(super) fn head(&self, pose: Pose, size_cm: f32) -> Head {
        let radius = (Head::radius_m(size_cm) * self.points_per_m).max(9.0);
        let (fill, edge) = (Color32::from_black_alpha(70), Stroke::new(1.6, theme::TEXT));
        Head { at: self.at(pose.x, pose.y), radius, facing: pose.yaw, fill, edge }
    }
}
