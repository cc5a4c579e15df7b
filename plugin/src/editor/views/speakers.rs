//! The loudspeakers in the room from above.

use earbeam_dsp::{Layout, Loudspeaker, Loudspeakers, Output, Setting, wrap_degrees};
use egui::{Align2, Shape, Stroke, Ui};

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
            let path = |strength| Stroke::new(1.0, theme::SPEAKER.gamma_multiply(strength));
            let mut ears = head.ears();
            ears.sort_by(|one, other| one.distance(front).total_cmp(&other.distance(front)));
            ui.painter().line_segment([front, ears[0]], path(if speakers.len() == 2 { 0.55 } else { 0.3 }));
            if speakers.len() == 2 {
                ui.painter().extend(Shape::dashed_line(&[front, ears[1]], path(0.3), 3.0, 4.0));
            }
        }
        let (radius, name) = (0.55 * size, format!("Loudspeaker {}", index + 1));
        let is_held = if is_pair {
            let (name, sign) = [("Left loudspeaker", 1.0), ("Right loudspeaker", -1.0)][index];
            let help = "Drag to where your loudspeakers stand. To move one alone, choose the layout File.";
            let resets = &[Setting::SpeakerAngle, Setting::SpeakerDistance];
            Handle { name, help, at, radius, resets }
                .show(ui, model, |model, drag| move_pair(model, drag, plan, sign))
        } else {
            let help = "Drag to where this loudspeaker stands.";
            let handle = Handle { name: &name, help, at, radius, resets: &[] };
            handle.show(ui, model, |model, drag| move_one(model, drag, plan, index))
        };
        let is_lit =
            is_held || model.instance.test_sound.get() == Some(TestSound::Speaker(speaker.channel as u8));
        shapes::speaker(ui.painter(), at, azimuth + 180.0, size, if are_on { 1.0 } else { 0.3 }, is_lit);
        if !is_pair {
            let (place, font) = (at + 0.17 * size * towards(azimuth), theme::strong(0.42 * size));
            ui.painter().text(place, Align2::CENTER_CENTER, speaker.channel + 1, font, theme::TEXT);
        }
    }
}

fn outward_m(drag: &Drag, plan: &Plan) -> f32 {
    (drag.to.distance(plan.centre) - drag.from.distance(plan.centre)) / plan.points_per_m
}

fn move_pair(model: &mut Model, drag: &Drag, plan: &Plan, sign: f32) {
    drag.put(model, Setting::SpeakerAngle, drag.start.speaker_angle + sign * drag.turn(plan.centre), 0.1);
    drag.put(model, Setting::SpeakerDistance, drag.start.speaker_distance + outward_m(drag, plan), 0.001);
}

/// It keeps its elevation. Dragged onto another, it stays where it last could stand.
fn move_one(model: &mut Model, drag: &Drag, plan: &Plan, index: usize) {
    /// The plan hardly shows the distance of a loudspeaker overhead, so a drag is magnified at most five times.
    const LEAST_LEVEL_SHARE: f32 = 0.2;
    let Some(&start) = drag.speakers.get(index) else { return };
    let level_share = start.direction.elevation.to_radians().cos().max(LEAST_LEVEL_SHARE);
    let (nearest_m, furthest_m) = Loudspeakers::DISTANCES_M.into_inner();
    let distance_m = (start.distance_m + outward_m(drag, plan) / level_share).clamp(nearest_m, furthest_m);
    let mut moved: Loudspeaker = start;
    moved.direction.azimuth =
        (10.0 * wrap_degrees(start.direction.azimuth + drag.turn(plan.centre))).round() / 10.0;
    moved.distance_m = (1e3 * distance_m).round() / 1e3;
    model
        .try_loudspeakers(|speakers| {
            if let Some(speaker) = speakers.get_mut(index) {
                *speaker = moved;
            }
        })
        .ok();
}
