//! The room from above, to scale. Forward is up.

use earbeam_dsp::{Input, Setting};
use egui::{Align2, Color32, Shape, Stroke, Ui, vec2};

use super::handle::{Drag, Handle, reach_m};
use super::map::MapImage;
use super::plan::{Plan, SOURCE_RADIUS};
use super::shapes::{self, Head, arc, towards};
use super::speakers;
use crate::editor::model::Model;
use crate::editor::theme::{self, PADDING};
use crate::params::text;

/// Points between the outermost circle and the card's edge, for the loudspeakers and the angles.
const MARGIN: f32 = 44.0;
/// A source this many points from the loudspeakers' circle snaps to it.
const SNAP: f32 = 6.0;
const SURROUND_LABELS: [&str; 12] = ["1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12"];

pub(super) fn show(ui: &mut Ui, model: &mut Model, map: &MapImage) {
    let rect = ui.max_rect();
    let radius = (0.5 * rect.size().min_elem() - MARGIN).max(20.0);
    let plan = Plan {
        centre: rect.center() + vec2(0.0, 4.0),
        points_per_m: radius / reach_m(ui, model),
        edge: radius + 28.0,
    };
    grid(ui, &plan, model.settings.speaker_distance, radius);
    let live = plan.head(model.live.pose(), model.live.head_size);
    let mut map_painter = ui.painter().clone();
    map_painter.multiply_opacity(super::strength(model));
    map.paint_disc(&map_painter, live.at, plan.points_per_m);
    speakers::show(ui, model, &plan, &live);
    listener(ui, model, &plan, live);
    super::objects::show(ui, model, &plan);
    sources(ui, model, &plan);

    shapes::scale_bar(
        ui.painter(),
        rect.left_bottom() + vec2(PADDING, -PADDING),
        plan.points_per_m,
        80.0,
        theme::FAINT,
    );
    let (live, corner) = (&model.live, rect.right_top() + vec2(-PADDING, 13.0));
    let caption = match model.input() {
        Input::Binaural => "Binaural: straight to the ears".into(),
        Input::Ambisonic => format!("The scene's front: {}°", text::fixed(live.azimuth, 0)),
        _ => format!("{}°  ·  {:.2} m", text::fixed(live.azimuth, 0), live.distance * live.speaker_distance),
    };
    ui.painter().text(corner, Align2::RIGHT_TOP, caption, theme::regular(11.5), theme::SOURCE);
}

fn grid(ui: &Ui, plan: &Plan, speaker_distance: f32, radius: f32) {
    let painter = ui.painter();
    painter.circle_filled(plan.centre, radius, theme::BACKGROUND.gamma_multiply(0.55));
    for degrees in (-150..=180).step_by(30) {
        painter.line_segment(
            [plan.centre, plan.centre + radius * towards(degrees as f32)],
            (1.0, theme::LINE.gamma_multiply(0.7)),
        );
        if degrees % 90 == 0 {
            let place = plan.centre + (radius + 26.0) * towards(degrees as f32);
            painter.text(
                place,
                Align2::CENTER_CENTER,
                format!("{degrees}°"),
                theme::regular(10.5),
                theme::FAINT,
            );
        }
    }
    for part in [1.0 / 3.0, 2.0 / 3.0, 1.0] {
        painter.circle_stroke(plan.centre, part * radius, (1.0, theme::LINE));
    }
    painter.circle_stroke(
        plan.centre,
        speaker_distance * plan.points_per_m,
        (1.0, theme::SPEAKER.gamma_multiply(0.3)),
    );
}

/// The seat, which is dragged, and the tracked head beside it.
fn listener(ui: &Ui, model: &mut Model, plan: &Plan, live: Head) {
    let mut seat = plan.head(model.settings.pose(), model.settings.head_size);
    let (name, help, resets) =
        ("Listener", "Drag to where you sit.", &[Setting::ListenerX, Setting::ListenerY]);
    let is_lit = Handle { name, help, at: seat.at, radius: 1.2 * seat.radius, resets }.show(
        ui,
        model,
        |model, drag| {
            let way = (drag.from - drag.to) / plan.points_per_m;
            drag.put(model, Setting::ListenerX, drag.start.listener_x + way.y, 0.001);
            drag.put(model, Setting::ListenerY, drag.start.listener_y + way.x, 0.001);
        },
    );
    let [nose, at] = [0.0, 16.0].map(|beyond| seat.at + (1.55 * seat.radius + beyond) * towards(seat.facing));
    let (name, help) = ("Facing", "Drag to turn the head.");
    let is_turning =
        Handle { name, help, at, radius: 8.0, resets: &[Setting::Yaw] }.show(ui, model, |model, drag| {
            drag.put(model, Setting::Yaw, drag.start.yaw + drag.turn(seat.at), 0.1);
        });
    let is_tracked = model.status.pose.is_some();
    if is_lit {
        seat.fill = Color32::from_white_alpha(50);
    } else if is_tracked {
        seat.fill = Color32::TRANSPARENT;
        seat.edge = Stroke::new(1.0, theme::MUTED);
    }
    shapes::grip(ui.painter(), nose, at, seat.edge.color, is_turning);
    seat.paint_from_above(ui.painter());
    if is_tracked {
        Head { edge: Stroke::new(1.8, theme::LISTENER), fill: Color32::from_black_alpha(70), ..live }
            .paint_from_above(ui.painter());
    }
}

fn move_sources(model: &mut Model, drag: &Drag, plan: &Plan) {
    let start = &drag.start;
    let distance = start.distance * drag.stretch(plan.centre);
    let points = |distance: f32| distance * start.speaker_distance * plan.points_per_m;
    let detents = [start.distance, 1.0].into_iter().filter(|_| !drag.is_fine);
    let snapped = detents.into_iter().find(|&detent| (points(distance) - points(detent)).abs() < SNAP);
    drag.put(model, Setting::Azimuth, start.azimuth + drag.turn(plan.centre), 0.1);
    drag.put(model, Setting::Distance, snapped.unwrap_or(distance), if drag.is_fine { 0.001 } else { 0.01 });
}

fn sources(ui: &Ui, model: &mut Model, plan: &Plan) {
    let (live, input, painter) = (model.live, model.input(), ui.painter());
    let places: Vec<_> = live.sources(&model.format).map(|point| plan.source(point)).collect();
    let (help, resets) = ("Drag to move the sound.", &[Setting::Azimuth, Setting::Distance]);
    let middle =
        earbeam_dsp::Direction::new(live.azimuth, live.elevation).at(live.distance * live.speaker_distance);
    let (at, is_beyond) = plan.source(middle);

    if input == Input::Stereo {
        let span = arc(
            plan.centre,
            at.distance(plan.centre),
            live.azimuth - 0.5 * live.width,
            live.azimuth + 0.5 * live.width,
        );
        painter.add(Shape::line(span, (2.5, theme::SOURCE.gamma_multiply(0.55))));
        for (&(at, is_beyond), (name, sign)) in
            places.iter().zip([("Left source", 2.0), ("Right source", -2.0)])
        {
            let handle = Handle {
                name,
                help: "Drag to set the width.",
                at,
                radius: SOURCE_RADIUS + 1.0,
                resets: &[Setting::Width],
            };
            let is_lit = handle.show(ui, model, |model, drag| {
                drag.put(model, Setting::Width, drag.start.width + sign * drag.turn(plan.centre), 0.1);
            });
            shapes::source(painter, at, SOURCE_RADIUS, &name[..1], is_beyond, is_lit);
        }
    }
    if input == Input::Surround {
        // The LFE shares its place with the centre, which is drawn last.
        for (&(at, is_beyond), label) in places.iter().zip(SURROUND_LABELS).rev() {
            let handle =
                Handle { name: &format!("Channel {label}"), help, at, radius: SOURCE_RADIUS + 1.0, resets };
            let is_lit = handle.show(ui, model, |model, drag| move_sources(model, drag, plan));
            shapes::source(painter, at, SOURCE_RADIUS, label, is_beyond, is_lit);
        }
    } else if input == Input::Ambisonic {
        let handle = Handle {
            name: "Front",
            help: "Drag to turn the whole scene.",
            at,
            radius: SOURCE_RADIUS + 4.0,
            resets,
        };
        let is_lit = handle.show(ui, model, |model, drag| {
            drag.put(model, Setting::Azimuth, drag.start.azimuth + drag.turn(plan.centre), 0.1);
        });
        shapes::source(painter, at, SOURCE_RADIUS + 2.0, "F", true, is_lit);
    } else if input != Input::Binaural {
        let handle = Handle { name: "Source", help, at, radius: SOURCE_RADIUS + 4.0, resets };
        let is_lit = handle.show(ui, model, |model, drag| move_sources(model, drag, plan));
        shapes::source(painter, at, SOURCE_RADIUS + 2.0, "", is_beyond, is_lit);
        painter.circle_filled(at, 3.0, if is_beyond { theme::SOURCE } else { theme::BACKGROUND });
    }
}
