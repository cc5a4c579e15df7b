//! The loudspeakers in the room from above.

use earbeam_dsp::{Layout, Loudspeakers, Output, Setting, wrap_degrees};
use egui::{Align2, Painter, Pos2, Shape, Stroke, Ui};

use super::handle::{Drag, Handle};
use super::plan::{Plan, SOURCE_RADIUS};
use super::shapes::{self, Head, towards};
use crate::editor::model::Model;
use crate::editor::theme;
use crate::test_sound::TestSound;

const SIZE: f32 = 26.0;
/// More loudspeakers than this are drawn smaller.
const MOST_AT_FULL_SIZE: usize = 8;

pub(super) fn show(ui: &Ui, model: &mut Model, plan: &Plan, head: &Head) {
    let (speakers, are_on) = (model.playing_loudspeakers(), model.settings.output == Output::Speakers);
    let is_pair = model.live.layout == Layout::Pair;
    let size = if speakers.len() > MOST_AT_FULL_SIZE { 0.75 * SIZE } else { SIZE };
    for (index, speaker) in speakers.iter().enumerate() {
        let [x, y, _] = speaker.point();
        let (front, azimuth) = (plan.at(x, y), speaker.direction.azimuth);
        // The cabinet stands back, so that a source on the loudspeaker leaves it free to be grabbed.
        let at = front + towards(azimuth) * (SOURCE_RADIUS + 0.5 * size + 1.0);
        if are_on {
            paths(ui.painter(), front, head, speakers.len() == 2);
        }
        let radius = 0.55 * size;
        let touch = if is_pair {
            let name = if index == 0 { "Left loudspeaker" } else { "Right loudspeaker" };
            let help = "Drag to where your loudspeakers stand. To move one alone, choose the layout File.";
            let resets = &[Setting::SpeakerAngle, Setting::SpeakerDistance];
            Handle { name, help, at, radius, resets }.show(ui, model)
        } else {
            let (name, help) =
                (&format!("Loudspeaker {}", index + 1), "Drag to where this loudspeaker stands.");
            Handle { name, help, at, radius, resets: &[] }.show(ui, model)
        };
        match touch.drag {
            Some(drag) if is_pair => move_pair(model, &drag, plan, azimuth.signum()),
            Some(drag) => move_one(model, &drag, plan, index),
            None => {}
        }
        let is_sounding = model.instance.test_sound.get() == Some(TestSound::Speaker(speaker.channel as u8));
        let is_lit = touch.is_lit || is_sounding;
        shapes::speaker(ui.painter(), at, azimuth + 180.0, size, if are_on { 1.0 } else { 0.3 }, is_lit);
        if !is_pair {
            let (place, font) = (at + 0.17 * size * towards(azimuth), theme::strong(0.42 * size));
            ui.painter().text(place, Align2::CENTER_CENTER, speaker.channel + 1, font, theme::TEXT);
        }
    }
}

/// The path from a loudspeaker to the nearer ear, and for a pair also the crosstalk to the farther one.
fn paths(painter: &Painter, front: Pos2, head: &Head, has_crosstalk: bool) {
    let stroke = |opacity| Stroke::new(1.0, theme::SPEAKER.gamma_multiply(opacity));
    let mut ears = head.ears();
    ears.sort_by(|one, other| one.distance(front).total_cmp(&other.distance(front)));
    let [near, far] = ears;
    painter.line_segment([front, near], stroke(if has_crosstalk { 0.55 } else { 0.3 }));
    if has_crosstalk {
        painter.extend(Shape::dashed_line(&[front, far], stroke(0.3), 3.0, 4.0));
    }
}

fn outward_m(drag: &Drag, plan: &Plan) -> f32 {
    (drag.to.distance(plan.centre) - drag.from.distance(plan.centre)) / plan.points_per_m
}

fn move_pair(model: &mut Model, drag: &Drag, plan: &Plan, sign: f32) {
    drag.add_degrees(model, Setting::SpeakerAngle, sign * drag.turn(plan.centre));
    drag.add_metres(model, Setting::SpeakerDistance, outward_m(drag, plan));
}

/// It keeps its elevation. Dragged onto another, it stays where it last could stand.
fn move_one(model: &mut Model, drag: &Drag, plan: &Plan, index: usize) {
    /// The plan hardly shows the distance of a loudspeaker overhead, so a drag is magnified at most five times.
    const LEAST_LEVEL_SHARE: f32 = 0.2;
    let Some(&start) = drag.speakers.get(index) else { return };
    let level_share = start.direction.elevation.to_radians().cos().max(LEAST_LEVEL_SHARE);
    let (nearest_m, furthest_m) = Loudspeakers::DISTANCES_M.into_inner();
    let distance_m = (start.distance_m + outward_m(drag, plan) / level_share).clamp(nearest_m, furthest_m);
    let mut moved = start;
    moved.direction.azimuth =
        (10.0 * wrap_degrees(start.direction.azimuth + drag.turn(plan.centre))).round() / 10.0;
    moved.distance_m = (1e3 * distance_m).round() / 1e3;
    let replace = |speakers: &mut Vec<_>| {
        if let Some(speaker) = speakers.get_mut(index) {
            *speaker = moved;
        }
    };
    model.try_loudspeakers(replace).ok();
}
