//! A picture as PNG.

use anyhow::{Context, Result};
use tiny_skia::{Color, FillRule, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};

use super::picture::{Align, Colour, FONT, INK, Picture, Point, Shape, Text, glyphs};

/// Pixels to each of the picture's, so that it is sharp on dense screens and in print.
const SCALE: f32 = 2.0;
/// The font is light; an outline of this part of its height gives it a regular weight.
const EMBOLDEN: f32 = 0.025;

pub fn encode(picture: &Picture) -> Result<Vec<u8>> {
    let mut pixels = Pixmap::new((picture.size.0 * SCALE) as u32, (picture.size.1 * SCALE) as u32)
        .context("the plot is too large")?;
    pixels.fill(Color::WHITE);
    for shape in &picture.shapes {
        draw(&mut pixels, shape);
    }
    Ok(pixels.encode_png()?)
}

/// Draws a shape, unless it is empty.
fn draw(pixels: &mut Pixmap, shape: &Shape) -> Option<()> {
    let scale = Transform::from_scale(SCALE, SCALE);
    match shape {
        Shape::Fill(polygons, colour) => {
            pixels.fill_path(&path(polygons)?, &paint(*colour), FillRule::EvenOdd, scale, None);
        }
        Shape::Stroke(lines, pen) => {
            let dash = pen.dashes.and_then(|dashes| StrokeDash::new(dashes.to_vec(), 0.0));
            let stroke = Stroke { width: pen.width, line_join: LineJoin::Round, dash, ..Stroke::default() };
            pixels.stroke_path(&path(lines)?, &paint(pen.colour), &stroke, scale, None);
        }
        Shape::Text(text) => {
            let letters = outline(text)?;
            pixels.fill_path(&letters, &paint(INK), FillRule::Winding, scale, None);
            let stroke = Stroke { width: EMBOLDEN * text.size, ..Stroke::default() };
            pixels.stroke_path(&letters, &paint(INK), &stroke, scale, None);
        }
    }
    Some(())
}

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

fn path(lines: &[Vec<Point>]) -> Option<Path> {
    let mut path = PathBuilder::new();
    for (&(x, y), rest) in lines.iter().filter_map(|line| line.split_first()) {
        path.move_to(x, y);
        for &(x, y) in rest.iter() {
            path.line_to(x, y);
        }
    }
    path.finish()
}

fn outline(text: &Text) -> Option<Path> {
    let mut letters = Letters { path: PathBuilder::new(), x: 0.0 };
    for (glyph, advance) in glyphs(&text.words) {
        FONT.outline_glyph(glyph, &mut letters);
        letters.x += advance;
    }
    let before = match text.align {
        Align::Start => 0.0,
        Align::Middle => letters.x / 2.0,
        Align::End => letters.x,
    };
    let scale = text.size / f32::from(FONT.units_per_em());
    let place = Transform::from_translate(-before, 0.0)
        .post_scale(scale, -scale)
        .post_rotate(if text.upward { -90.0 } else { 0.0 })
        .post_translate(text.at.0, text.at.1);
    letters.path.finish()?.transform(place)
}

/// A line of glyphs in the font's units; the next one starts at `x`.
struct Letters {
    path: PathBuilder,
    x: f32,
}

impl ttf_parser::OutlineBuilder for Letters {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.x + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.x + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.x + x1, y1, self.x + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.x + x1, y1, self.x + x2, y2, self.x + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
