//! How much of the room the pictures show.

use egui::Ui;

use super::handle;
use crate::editor::model::Model;

/// The reach grows by this factor at a time.
const STEP: f32 = 1.5;
/// Sources further away than this many times the loudspeakers are drawn at the edge.
const FURTHEST: f32 = 3.3;
/// Something may stand this many times as far as the picture reaches before it takes the next step.
const OVERHANG: f32 = 1.1;
const ANIMATION_S: f32 = 0.15;

/// The metres that a picture must reach to show the loudspeakers, the listener and near sources. It
/// changes in steps, so that automation does not make it breathe, and not at all during a drag.
pub(super) fn reach_m(ui: &Ui, model: &Model) -> f32 {
    let (live, id) = (&model.live, ui.scope_id().with("reach"));
    let listener = live.listener_x.hypot(live.listener_y).max(live.listener_z.abs()) / live.speaker_distance;
    let sources =
        if live.sources(&model.format).next().is_some() { live.distance.min(FURTHEST) } else { 0.0 };
    let furthest_m =
        model.playing_loudspeakers().iter().map(|speaker| speaker.distance_m).fold(0.0, f32::max);
    let needed = listener.max(sources).max(furthest_m / live.speaker_distance);
    let steps = (needed / OVERHANG).max(1.0).log(STEP).ceil();
    let held = ui.data(|data| data.get_temp(id)).filter(|_| handle::is_dragging(ui));
    let reach = held.unwrap_or(live.speaker_distance * STEP.powf(steps));
    ui.data_mut(|data| data.insert_temp(id, reach));
    ui.ctx().animate_value_with_time(id, reach, ANIMATION_S)
}
