//! A master's objects in the room, each as bright as it is loud.

use std::ops::RangeInclusive;
use std::time::Duration;

use earbeam_dsp::Pose;
use egui::{Rect, Ui, Vec2, remap};

use super::plan::Plan;
use crate::editor::forecast::TICK;
use crate::editor::model::Model;
use crate::editor::theme;

/// An object is not drawn below these levels, and is at its brightest above them.
const LEVELS_DB: RangeInclusive<f32> = -66.0..=-24.0;
/// While all is silent, the window only looks whether it still is.
const WATCH: Duration = Duration::from_millis(200);

pub(super) fn show(ui: &Ui, model: &Model, plan: &Plan) {
    let Some(master) = &model.master else { return };
    let (live, painter) = (&model.live, ui.painter());
    // A head turned against the scene sees it as the room has it: first tilted, then turned.
    let tilt = Pose { pitch: -live.elevation, ..Pose::default() };
    let turn = Pose { yaw: -live.azimuth, ..Pose::default() };
    let mut wait = WATCH;
    for object in master.objects() {
        let level_db = 20.0 * object.level.log10();
        if level_db <= *LEVELS_DB.start() {
            continue;
        }
        wait = TICK;
        let opacity = remap(level_db.min(*LEVELS_DB.end()), LEVELS_DB, 0.0..=1.0);
        let point = turn.sees(tilt.sees(object.direction.at(object.distance * live.speaker_distance)));
        let (at, colour) = (plan.source(point).at, theme::SOURCE.gamma_multiply(opacity));
        // What is higher is nearer to one who looks down.
        let radius = 4.5 + 3.0 * object.direction.elevation / 90.0;
        if object.is_bed {
            let square = Rect::from_center_size(at, Vec2::splat(2.0 * radius));
            painter.rect_filled(square, 1, colour.gamma_multiply(0.7));
        } else {
            painter.circle_filled(at, radius + 3.0 + 40.0 * object.size, colour.gamma_multiply(0.15));
            painter.circle_filled(at, radius, colour);
        }
    }
    ui.ctx().request_repaint_after(wait);
}
