//! Axes, their ticks, and the frame that two of them span.

use super::svg::{Align, GRID, INK, Pen, Picture, Point, rectangle};

/// About how many steps a linear axis has.
const STEPS: f32 = 8.0;

/// What one direction of a chart shows.
#[derive(Clone)]
pub struct Axis {
    label: String,
    logarithmic: bool,
    range: Option<(f32, f32)>,
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self { label: label.into(), logarithmic: false, range: None }
    }

    pub fn log(label: &str) -> Self {
        Self { logarithmic: true, ..Self::linear(label) }
    }

    /// Fixes the values at its start and its end. Without them it fits the data.
    pub fn range(self, start: f32, end: f32) -> Self {
        Self { range: Some((start, end)), ..self }
    }

    /// The axis with a range that can be drawn: its own, or else one around these values.
    pub(super) fn fitted(self, values: impl Iterator<Item = f32>) -> Scale {
        let shown = |value: f32| value.is_finite() && (value > 0.0 || !self.logarithmic);
        let given = self.range.filter(|&(start, end)| shown(start) && shown(end) && start != end);
        let (start, end) = given.unwrap_or_else(|| {
            let extremes = values.filter(|&value| shown(value)).map(|value| (value, value));
            let (least, most) = extremes.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((1.0, 1.0));
            let is_flat = most - least <= 1e-4 * most.abs();
            if self.logarithmic {
                return if is_flat { (least / 2.0, most * 2.0) } else { (least, most) };
            }
            let margin = if is_flat { 1.0 + 0.1 * most.abs() } else { 0.0 };
            let step = round_step(most - least + 2.0 * margin);
            (((least - margin) / step).floor() * step, ((most + margin) / step).ceil() * step)
        });
        Scale { axis: self, start, end }
    }
}

/// An axis whose range is settled.
pub(super) struct Scale {
    axis: Axis,
    start: f32,
    end: f32,
}

impl Scale {
    /// Where a value is, from 0 at the start to 1 at the end.
    pub fn place(&self, value: f32) -> f32 {
        let warp = |value: f32| if self.axis.logarithmic { value.ln() } else { value };
        (warp(value) - warp(self.start)) / (warp(self.end) - warp(self.start))
    }

    /// The place and the label of each tick.
    fn ticks(&self) -> Vec<(f32, String)> {
        let (least, most) = (self.start.min(self.end), self.start.max(self.end));
        let values: Vec<f32> = if self.axis.logarithmic && most >= 5.0 * least {
            let multiples: &[f32] = if most < 5_000.0 * least { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let decades = least.log10().floor() as i32..=most.log10().ceil() as i32;
            decades.flat_map(|decade| multiples.iter().map(move |times| times * 10f32.powi(decade))).collect()
        } else {
            let step = round_step(most - least);
            (0..=2 * STEPS as u8).map(|count| ((least / step).floor() + f32::from(count)) * step).collect()
        };
        let ticks = values.into_iter().map(|value| (self.place(value), number(value)));
        ticks.filter(|(place, _)| (-1e-3..=1.001).contains(place)).collect()
    }
}

/// The least of 1, 2 or 5 times a power of ten that crosses `span` in `STEPS` steps.
fn round_step(span: f32) -> f32 {
    let decade = 10f32.powf((span / STEPS).log10().floor());
    decade * [1.0, 2.0, 5.0].into_iter().find(|times| times * decade * STEPS >= 0.999 * span).unwrap_or(10.0)
}

/// A tick's label, such as `−0.5` or `20k`.
fn number(value: f32) -> String {
    let (size, suffix) = if value.abs() >= 999.9 { (value.abs() / 1e3, "k") } else { (value.abs(), "") };
    let rounded: f32 = format!("{size:.4e}").parse().unwrap_or(size);
    format!("{}{rounded}{suffix}", if value < 0.0 { "−" } else { "" })
}

/// The rectangle of a picture that data is drawn in.
pub(super) struct Frame {
    pub x: Scale,
    pub y: Scale,
    pub top_left: Point,
    pub bottom_right: Point,
}

impl Frame {
    /// The picture's point for these places along the axes.
    pub fn point(&self, (x, y): Point) -> Point {
        let ((left, top), (right, bottom)) = (self.top_left, self.bottom_right);
        (left + x * (right - left), bottom + y * (top - bottom))
    }

    pub fn draw_grid(&self, picture: &mut Picture) {
        let upright = self.x.ticks().into_iter().map(|(x, _)| [(x, 0.0), (x, 1.0)]);
        let level = self.y.ticks().into_iter().map(|(y, _)| [(0.0, y), (1.0, y)]);
        let lines = upright.chain(level).map(|ends| ends.map(|end| self.point(end)).to_vec());
        picture.stroke(&lines.collect::<Vec<_>>(), Pen::solid(GRID, 1.0));
    }

    /// Draws the border, the ticks and the labels.
    pub fn draw_axes(&self, picture: &mut Picture) {
        let mut lines = vec![rectangle(self.top_left, self.bottom_right)];
        for (place, label) in self.x.ticks() {
            let (x, y) = self.point((place, 0.0));
            lines.push(vec![(x, y), (x, y + 4.0)]);
            picture.text(&label, (x, y + 19.0), Align::Middle);
        }
        for (place, label) in self.y.ticks() {
            let (x, y) = self.point((0.0, place));
            lines.push(vec![(x, y), (x - 4.0, y)]);
            picture.text(&label, (x - 8.0, y + 5.0), Align::End);
        }
        picture.stroke(&lines, Pen::solid(INK, 1.0));
        let (middle_x, middle_y) = self.point((0.5, 0.5));
        picture.text(&self.x.axis.label, (middle_x, self.bottom_right.1 + 41.0), Align::Middle);
        picture.text(&self.y.axis.label, (self.top_left.0 - 50.0, middle_y), Align::Upward);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, values: &[f32]) -> String {
        let ticks = axis.fitted(values.iter().copied()).ticks();
        ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_numbers_around_the_data() {
        assert_eq!(labels(Axis::linear(""), &[-13.0, f32::NAN, 44.0]), "−20 −10 0 10 20 30 40 50");
        assert_eq!(labels(Axis::linear("").range(0.3, -0.3), &[]), "−0.3 −0.2 −0.1 0 0.1 0.2 0.3");
        assert_eq!(labels(Axis::log(""), &[0.0, 100.0, 2e4]), "100 200 500 1k 2k 5k 10k 20k");
    }

    #[test]
    fn an_axis_with_one_value_or_none_still_has_ticks() {
        assert_eq!(labels(Axis::linear(""), &[0.0]), "−1 −0.5 0 0.5 1");
        assert!(!labels(Axis::log("").range(0.0, 0.0), &[]).is_empty());
    }
}
