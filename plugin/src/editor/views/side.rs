//! Heights, seen from the listener's right. A source or loudspeaker is shown in the upright plane that it stands in.

use earbeam_dsp::{Direction, Input, Output, Pose, Setting};
use egui::{Align2, Color32, Pos2, Shape, Stroke, Ui, vec2};

use super::handle::Handle;
use super::reach::reach_m;
use super::shapes::{self, Head, towards};
use crate::editor::model::Model;
use crate::editor::theme::{self, PADDING};
use crate::params::text;

/// Forward is to the right of the screen.
const FORWARD: f32 = -90.0;

pub(super) fn show(ui: &mut Ui, model: &mut Model) {
    let (rect, painter) = (ui.max_rect(), ui.painter());
    let centre = rect.center() + vec2(0.0, 2.0);
    let radius = (0.5 * rect.height() - 18.0).min(0.5 * rect.width() - 34.0).max(10.0);
    let points_per_m = radius / reach_m(ui, model);
    painter.circle(centre, radius, theme::BACKGROUND.gamma_multiply(0.55), (1.0, theme::LINE));
    painter.hline(rect.x_range().shrink(PADDING), centre.y, (1.0, theme::LINE));
    painter.vline(centre.x, centre.y - radius..=centre.y + radius, (1.0, theme::LINE));
    let opacity = if model.settings.output == Output::Speakers { 1.0 } else { 0.3 };
    for speaker in model.playing_loudspeakers().iter() {
        let Direction { azimuth, elevation } = speaker.direction;
        let degrees = if azimuth.abs() <= 90.0 { FORWARD + elevation } else { -FORWARD - elevation };
        let cabinet = centre + (speaker.distance_m * points_per_m + 18.0) * towards(degrees);
        shapes::speaker(painter, cabinet, degrees + 180.0, 18.0, opacity, false);
    }
    listener(ui, model, centre, points_per_m);
    if model.input() != Input::Binaural {
        source(ui, model, centre, points_per_m, radius + 8.0);
    }
}

/// The seat, which is dragged, and the tracked head beside it.
fn listener(ui: &Ui, model: &mut Model, centre: Pos2, points_per_m: f32) {
    let (settings, painter) = (model.settings, ui.painter());
    let head = |pose: Pose, colour| Head {
        at: centre + points_per_m * vec2(pose.x, -pose.z),
        radius: (Head::radius_m(settings.head_size) * points_per_m).max(8.0),
        facing: FORWARD + pose.pitch,
        fill: theme::CARD,
        edge: Stroke::new(1.4, colour),
    };
    let is_tracked = model.status.pose.is_some();
    let mut seat = head(settings.pose(), if is_tracked { theme::FAINT } else { theme::TEXT });
    let (name, help) = ("Listener height", "Drag up if your ears are above the loudspeakers.");
    let radius = seat.radius + 1.0;
    let body = Handle { name, help, at: seat.at, radius, resets: &[Setting::ListenerZ] }.show(ui, model);
    if let Some(drag) = body.drag {
        drag.add_metres(model, Setting::ListenerZ, (drag.from.y - drag.to.y) / points_per_m);
    }
    let [nose, at] = [0.0, 12.0].map(|beyond| seat.at + (1.4 * seat.radius + beyond) * towards(seat.facing));
    let (name, help) = ("Looking up", "Drag to look up or down.");
    let grip = Handle { name, help, at, radius: 7.0, resets: &[Setting::Pitch] }.show(ui, model);
    if let Some(drag) = grip.drag {
        drag.add_degrees(model, Setting::Pitch, drag.turn(seat.at));
    }
    if body.is_lit {
        seat.fill = Color32::from_white_alpha(50);
    }
    shapes::grip(painter, nose, at, seat.edge.color, grip.is_lit);
    seat.paint_from_the_side(painter);
    if is_tracked {
        head(model.live.pose(), theme::LISTENER).paint_from_the_side(painter);
    }
}

/// One that is more than `edge` points away is drawn there.
fn source(ui: &Ui, model: &mut Model, centre: Pos2, points_per_m: f32, edge: f32) {
    let (live, painter) = (model.live, ui.painter());
    let sign = if live.azimuth.abs() <= 90.0 { 1.0 } else { -1.0 };
    let reach = live.distance * live.speaker_distance * points_per_m;
    let drawn = reach.min(edge);
    let at = centre + drawn * towards(sign * (FORWARD + live.elevation));
    let rise = shapes::arc(centre, drawn, sign * FORWARD, sign * (FORWARD + live.elevation));
    painter.add(Shape::line(rise, (2.0, theme::SOURCE.gamma_multiply(0.55))));
    let (name, help) = ("Source height", "Drag to raise or lower the sound.");
    let touch = Handle { name, help, at, radius: 10.0, resets: &[Setting::Elevation] }.show(ui, model);
    if let Some(drag) = touch.drag {
        drag.add_degrees(model, Setting::Elevation, sign * drag.turn(centre));
    }
    shapes::source(painter, at, 7.0, "", drawn < reach, touch.is_lit);
    let corner = ui.max_rect().right_top() + vec2(-PADDING, 13.0);
    let caption = text::quantity(live.elevation, 0, "°");
    painter.text(corner, Align2::RIGHT_TOP, caption, theme::regular(11.5), theme::SOURCE);
}
