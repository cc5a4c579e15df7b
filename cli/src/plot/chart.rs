//! Curves over two axes, with a legend.

use super::axis::{Axis, Frame};
use super::svg::{Align, Colour, HEIGHT, LINE, Pen, Picture, Point, WIDTH, text_width};

/// Okabe and Ito's colours, which stay apart with any kind of colour blindness.
const COLOURS: [Colour; 7] =
    [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0], [86, 180, 233], [0, 0, 0]];
const LEFT: f32 = 76.0;
const RIGHT: f32 = WIDTH - 24.0;

/// A line plot.
pub struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    curves: Vec<Curve>,
}

struct Curve {
    label: String,
    points: Vec<Point>,
    pen: Pen,
}

impl Chart {
    pub fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, curves: Vec::new() }
    }

    /// Adds a curve in the next colour. A point that is not finite leaves a gap; an empty label is left out.
    pub fn line(self, label: &str, points: impl IntoIterator<Item = (f32, f32)>) -> Self {
        self.curve(label, points.into_iter().collect(), false)
    }

    /// As [`Self::line`], but dashed.
    pub fn dashed(self, label: &str, points: impl IntoIterator<Item = (f32, f32)>) -> Self {
        self.curve(label, points.into_iter().collect(), true)
    }

    fn curve(mut self, label: &str, points: Vec<Point>, is_dashed: bool) -> Self {
        let width = if points.len() > 500 { 1.2 } else { 2.0 };
        let pen = Pen { colour: COLOURS[self.curves.len() % COLOURS.len()], width, is_dashed };
        self.curves.push(Curve { label: label.into(), points, pen });
        self
    }

    pub fn draw(self) -> Picture {
        let mut picture = Picture::panel(&self.title);
        let top = self.draw_legend(&mut picture);
        let points = || self.curves.iter().flat_map(|curve| &curve.points);
        let x = self.x.fitted(points().map(|point| point.0));
        let y = self
            .y
            .fitted(points().filter(|point| (0.0..=1.0).contains(&x.place(point.0))).map(|point| point.1));
        let frame = Frame { x, y, top_left: (LEFT, top), bottom_right: (RIGHT, HEIGHT - 56.0) };
        frame.draw_grid(&mut picture);
        let mut curves = Picture::default();
        for curve in &self.curves {
            let place = |&(x, y): &Point| frame.point((frame.x.place(x), frame.y.place(y)));
            let places: Vec<_> = curve.points.iter().map(place).collect();
            let unbroken = places.split(|(x, y)| !(x.is_finite() && y.is_finite()));
            curves.stroke(&unbroken.map(thinned).collect::<Vec<_>>(), curve.pen);
        }
        picture.add_clipped(curves, frame.top_left, frame.bottom_right);
        frame.draw_axes(&mut picture);
        picture
    }

    /// Draws the legend in rows under the title, and returns the height below it.
    fn draw_legend(&self, picture: &mut Picture) -> f32 {
        let (mut x, mut y) = (LEFT, 56.0);
        for curve in self.curves.iter().filter(|curve| !curve.label.is_empty()) {
            let length = 32.0 + text_width(&curve.label);
            if x > LEFT && x + length > RIGHT {
                x = LEFT;
                y += LINE;
            }
            picture.stroke(&[vec![(x, y - 5.0), (x + 26.0, y - 5.0)]], Pen { width: 2.0, ..curve.pen });
            picture.text(&curve.label, (x + 32.0, y), Align::Start);
            x += length + 22.0;
        }
        y + 12.0
    }
}

/// A line with only the first, highest, lowest and last point in each half pixel's column, which looks the same.
fn thinned(line: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for column in line.chunk_by(|a, b| (2.0 * a.0).floor() == (2.0 * b.0).floor()) {
        let by_height = |a: &Point, b: &Point| a.1.total_cmp(&b.1);
        if column.len() <= 4 {
            kept.extend(column);
        } else {
            kept.push(column[0]);
            kept.extend(column.iter().copied().min_by(by_height));
            kept.extend(column.iter().copied().max_by(by_height));
            kept.push(column[column.len() - 1]);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_narrow_peak() {
        let line: Vec<_> = (0..10_000).map(|at| (at as f32 / 100.0, f32::from(at == 1_234))).collect();
        let kept = thinned(&line);
        assert!(kept.len() <= 800 && kept.contains(&line[1_234]));
    }
}
