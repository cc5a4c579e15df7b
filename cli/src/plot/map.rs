//! The map of separation around the head, seen from above, as filled contours.

use earbeam_dsp::internal::{COLOUR_RANGE_DB, colour, edges, outlines};
use earbeam_dsp::prediction::{Map, SweetSpot};

use super::axis::{Axis, Frame};
use super::svg::{Align, HEIGHT, INK, Pen, Picture, Point, WHITE, rectangle};

/// The steps of colour, each 2.5 dB, so that the sweet spot's edge is one of them.
const STEPS: u8 = 12;
const TOP: f32 = 68.0;
const BOTTOM: f32 = HEIGHT - 56.0;
const LEFT: f32 = 110.0;
const RIGHT: f32 = LEFT + BOTTOM - TOP;
const EDGE: Pen = Pen::solid(WHITE, 2.0);

/// The map with the loudspeakers' side at the top, in centimetres from the centre seat.
pub fn draw(title: &str, map: &Map) -> Picture {
    let mut picture = Picture::panel(title);
    let axis = |label, centre_m: f32, reach_m: f32| {
        Axis::linear(label)
            .range(100.0 * (centre_m - reach_m), 100.0 * (centre_m + reach_m))
            .fitted([].into_iter())
    };
    let x = axis("Left of the centre seat (cm)", map.centre_m[1], -map.reach_m);
    let y = axis("In front of the centre seat (cm)", map.centre_m[0], map.reach_m);
    let frame = Frame { x, y, top_left: (LEFT, TOP), bottom_right: (RIGHT, BOTTOM) };

    let last = (map.points - 1) as f32;
    let place = |&(column, row): &Point| frame.point((column / last, 1.0 - row / last));
    let placed = |lines: Vec<Vec<Point>>| -> Vec<Vec<Point>> {
        lines.iter().map(|line| line.iter().map(place).collect()).collect()
    };
    picture.fill(&[rectangle(frame.top_left, frame.bottom_right)], colour(level_db(0.5)));
    for step in (1..STEPS).map(f32::from) {
        let region = outlines(&map.db, map.points, level_db(step));
        picture.fill(&placed(region), colour(level_db(step + 0.5)));
    }
    let zone = edges(&map.db, map.points, SweetSpot::LEAST_DB);
    picture.stroke(&placed(zone), EDGE);
    draw_cross(&mut picture, frame.point((0.5, 0.5)));
    frame.draw_axes(&mut picture);
    draw_legend(&mut picture);
    picture
}

fn level_db(step: f32) -> f32 {
    let (least, most) = COLOUR_RANGE_DB.into_inner();
    least + (most - least) * step / f32::from(STEPS)
}

fn draw_cross(picture: &mut Picture, (x, y): Point) {
    let arms = [vec![(x - 4.0, y), (x + 4.0, y)], vec![(x, y - 4.0), (x, y + 4.0)]];
    picture.stroke(&arms, Pen::solid(INK, 1.2));
}

fn draw_legend(picture: &mut Picture) {
    draw_cross(picture, (LEFT + 5.0, 51.0));
    picture.text("The head", (LEFT + 15.0, 56.0), Align::Start);
    picture.fill(&[rectangle((LEFT + 96.0, 45.0), (LEFT + 122.0, 57.0))], colour(SweetSpot::LEAST_DB));
    picture.stroke(&[vec![(LEFT + 96.0, 51.0), (LEFT + 122.0, 51.0)]], EDGE);
    let edge = format!("The sweet spot's edge, {} dB", SweetSpot::LEAST_DB);
    picture.text(&edge, (LEFT + 128.0, 56.0), Align::Start);

    let (left, right) = (RIGHT + 22.0, RIGHT + 40.0);
    let height = |step: f32| BOTTOM + (TOP - BOTTOM) * step / f32::from(STEPS);
    for step in (0..STEPS).map(f32::from) {
        picture.fill(&[rectangle((left, TOP), (right, height(step)))], colour(level_db(step + 0.5)));
    }
    picture.stroke(&[rectangle((left, TOP), (right, BOTTOM))], Pen::solid(INK, 1.0));
    for step in (0..=STEPS).step_by(2).map(f32::from) {
        picture.text(&level_db(step).to_string(), (right + 6.0, height(step) + 5.0), Align::Start);
    }
    picture.text("Mean separation (dB)", (right + 48.0, (TOP + BOTTOM) / 2.0), Align::Upward);
}
