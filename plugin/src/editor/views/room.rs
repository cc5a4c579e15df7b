//! The room from above, to scale. Forward is up.

use earbeam_dsp::{Direction, Input, Setting};
use egui::{Align2, Color32, Shape, Stroke, Ui, vec2};

use super::handle::{Drag, Handle};
use super::map::{self, MapImage};
use super::plan::{Place, Plan, SOURCE_RADIUS};
use super::reach::reach_m;
use super::shapes::{self, Head, arc, towards};
use super::{objects, speakers};
use crate::editor::model::Model;
use crate::editor::theme::{self, PADDING};
use crate::editor::widgets;
use crate::params::text;

/// Points between the outermost circle and the card's edge, for the loudspeakers and the angles.
const MARGIN: f32 = 44.0;
/// A source this many points from the loudspeakers' circle snaps to it.
const SNAP: f32 = 6.0;
const MOVE_HELP: &str = "Drag to move the sound.";
const MOVE_RESETS: &[Setting] = &[Setting::Azimuth, Setting::Distance];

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
    map_painter.multiply_opacity(map::opacity(model));
    map.paint_disc(&map_painter, live.at, plan.points_per_m);
    speakers::show(ui, model, &plan, &live);
    listener(ui, model, &plan, live);
    objects::show(ui, model, &plan);
    sources(ui, model, &plan);

    let foot = rect.left_bottom() + vec2(PADDING, -PADDING);
    shapes::scale_bar(ui.painter(), foot, plan.points_per_m, 80.0, theme::FAINT);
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
        let way = towards(degrees as f32);
        painter
            .line_segment([plan.centre, plan.centre + radius * way], (1.0, theme::LINE.gamma_multiply(0.7)));
        if degrees % 90 == 0 {
            let place = plan.centre + (radius + 26.0) * way;
            widgets::caption(painter, place, Align2::CENTER_CENTER, format!("{degrees}°"), 10.5);
        }
    }
    for part in [1.0 / 3.0, 2.0 / 3.0, 1.0] {
        painter.circle_stroke(plan.centre, part * radius, (1.0, theme::LINE));
    }
    let stroke = (1.0, theme::SPEAKER.gamma_multiply(0.3));
    painter.circle_stroke(plan.centre, speaker_distance * plan.points_per_m, stroke);
}

/// The seat, which is dragged, and the tracked head beside it.
fn listener(ui: &Ui, model: &mut Model, plan: &Plan, live: Head) {
    let mut seat = plan.head(model.settings.pose(), model.settings.head_size);
    let (help, resets) = ("Drag to where you sit.", &[Setting::ListenerX, Setting::ListenerY]);
    let body =
        Handle { name: "Listener", help, at: seat.at, radius: 1.2 * seat.radius, resets }.show(ui, model);
    if let Some(drag) = body.drag {
        let way = (drag.from - drag.to) / plan.points_per_m;
        drag.add_metres(model, Setting::ListenerX, way.y);
        drag.add_metres(model, Setting::ListenerY, way.x);
    }
    let [nose, at] = [0.0, 16.0].map(|beyond| seat.at + (1.55 * seat.radius + beyond) * towards(seat.facing));
    let help = "Drag to turn the head.";
    let grip = Handle { name: "Facing", help, at, radius: 8.0, resets: &[Setting::Yaw] }.show(ui, model);
    if let Some(drag) = grip.drag {
        drag.add_degrees(model, Setting::Yaw, drag.turn(seat.at));
    }
    let is_tracked = model.status.pose.is_some();
    if body.is_lit {
        seat.fill = Color32::from_white_alpha(50);
    } else if is_tracked {
        seat.fill = Color32::TRANSPARENT;
        seat.edge = Stroke::new(1.0, theme::MUTED);
    }
    shapes::grip(ui.painter(), nose, at, seat.edge.color, grip.is_lit);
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
    drag.add_degrees(model, Setting::Azimuth, drag.turn(plan.centre));
    drag.put(model, Setting::Distance, snapped.unwrap_or(distance), if drag.is_fine { 0.001 } else { 0.01 });
}

fn sources(ui: &Ui, model: &mut Model, plan: &Plan) {
    let live = model.live;
    let channels: Vec<_> = live.sources(&model.format).map(|point| plan.source(point)).collect();
    let middle =
        plan.source(Direction::new(live.azimuth, live.elevation).at(live.distance * live.speaker_distance));
    match model.input() {
        Input::Binaural => {}
        Input::Ambisonic => front(ui, model, plan, middle),
        Input::Surround => surround(ui, model, plan, &channels),
        Input::Stereo => {
            let [from, to] = [-0.5, 0.5].map(|side| live.azimuth + side * live.width);
            let span = arc(plan.centre, middle.at.distance(plan.centre), from, to);
            ui.painter().add(Shape::line(span, (2.5, theme::SOURCE.gamma_multiply(0.55))));
            stereo(ui, model, plan, &channels);
            source(ui, model, plan, middle);
        }
        _ => source(ui, model, plan, middle),
    }
}

/// A mono source, or the middle of a stereo one.
fn source(ui: &Ui, model: &mut Model, plan: &Plan, Place { at, is_beyond }: Place) {
    let radius = SOURCE_RADIUS + 4.0;
    let touch = Handle { name: "Source", help: MOVE_HELP, at, radius, resets: MOVE_RESETS }.show(ui, model);
    if let Some(drag) = touch.drag {
        move_sources(model, &drag, plan);
    }
    shapes::source(ui.painter(), at, SOURCE_RADIUS + 2.0, "", is_beyond, touch.is_lit);
    ui.painter().circle_filled(at, 3.0, if is_beyond { theme::SOURCE } else { theme::BACKGROUND });
}

fn stereo(ui: &Ui, model: &mut Model, plan: &Plan, channels: &[Place]) {
    let (help, radius) = ("Drag to set the width.", SOURCE_RADIUS + 1.0);
    for (&Place { at, is_beyond }, (name, side)) in
        channels.iter().zip([("Left source", 1.0), ("Right source", -1.0)])
    {
        let touch = Handle { name, help, at, radius, resets: &[Setting::Width] }.show(ui, model);
        if let Some(drag) = touch.drag {
            drag.add_degrees(model, Setting::Width, 2.0 * side * drag.turn(plan.centre));
        }
        shapes::source(ui.painter(), at, SOURCE_RADIUS, &name[..1], is_beyond, touch.is_lit);
    }
}

fn surround(ui: &Ui, model: &mut Model, plan: &Plan, channels: &[Place]) {
    // The LFE shares its place with the centre, which is drawn last.
    for (index, &Place { at, is_beyond }) in channels.iter().enumerate().rev() {
        let label = &(index + 1).to_string();
        let (name, radius) = (&format!("Channel {label}"), SOURCE_RADIUS + 1.0);
        let touch = Handle { name, help: MOVE_HELP, at, radius, resets: MOVE_RESETS }.show(ui, model);
        if let Some(drag) = touch.drag {
            move_sources(model, &drag, plan);
        }
        shapes::source(ui.painter(), at, SOURCE_RADIUS, label, is_beyond, touch.is_lit);
    }
}

/// The front of a sound field.
fn front(ui: &Ui, model: &mut Model, plan: &Plan, Place { at, .. }: Place) {
    let (help, radius) = ("Drag to turn the whole scene.", SOURCE_RADIUS + 4.0);
    let touch = Handle { name: "Front", help, at, radius, resets: MOVE_RESETS }.show(ui, model);
    if let Some(drag) = touch.drag {
        drag.add_degrees(model, Setting::Azimuth, drag.turn(plan.centre));
    }
    shapes::source(ui.painter(), at, SOURCE_RADIUS + 2.0, "F", true, touch.is_lit);
}
