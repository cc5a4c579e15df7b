//! Shapes and text, in the form that both file formats are written from. x runs right and y down, in CSS pixels.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

pub type Point = (f32, f32);
pub type Colour = [u8; 3];

pub const INK: Colour = [26, 26, 26];
pub const GRID: Colour = [224, 224, 224];
pub const WHITE: Colour = [255; 3];

/// The size of each chart or map.
pub const PANEL: Point = (600.0, 470.0);
/// The height of ordinary text, and the distance between its lines.
pub const TEXT: f32 = 14.0;
pub const LINE: f32 = 20.0;

/// The editor's font. It draws a PNG's text, and measures the text of both formats.
pub static FONT: LazyLock<Face> =
    LazyLock::new(|| Face::parse(epaint_default_fonts::UBUNTU_LIGHT, 0).expect("the built-in font is sound"));

/// Shapes, each drawn over those before it.
pub struct Picture {
    pub(super) size: Point,
    pub(super) shapes: Vec<Shape>,
}

pub(super) enum Shape {
    /// Polygons, where one inside another is a hole.
    Fill(Vec<Vec<Point>>, Colour),
    Stroke(Vec<Vec<Point>>, Pen),
    Text(Text),
}

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub colour: Colour,
    pub width: f32,
    /// The lengths of a dash and of a gap.
    pub dashes: Option<[f32; 2]>,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f32) -> Self {
        Self { colour, width, dashes: None }
    }
}

pub(super) struct Text {
    pub words: String,
    /// On the baseline.
    pub at: Point,
    pub size: f32,
    pub align: Align,
    /// Whether it reads from the bottom up.
    pub upward: bool,
}

/// Which part of a text is at its point.
#[derive(Clone, Copy)]
pub(super) enum Align {
    Start,
    Middle,
    End,
}

impl Picture {
    /// An empty panel under its title.
    pub(super) fn panel(title: &str) -> Self {
        let mut panel = Self { size: PANEL, shapes: Vec::new() };
        let size = 17f32.min((PANEL.0 - 40.0) / width(title, 1.0));
        panel.text(title, (PANEL.0 / 2.0, 30.0), Align::Middle).size = size;
        panel
    }

    /// Panels, two to a row, above a caption that is wrapped to their width.
    pub(super) fn page(panels: Vec<Self>, caption: &str) -> Self {
        let (columns, rows) = (panels.len().clamp(1, 2), panels.len().div_ceil(2));
        let mut page = Self { size: (columns as f32 * PANEL.0, rows as f32 * PANEL.1), shapes: Vec::new() };
        for (index, panel) in panels.into_iter().enumerate() {
            let corner = ((index % 2) as f32 * PANEL.0, (index / 2) as f32 * PANEL.1);
            page.shapes.extend(panel.shapes.into_iter().map(|shape| shape.moved(corner)));
        }
        for line in wrap(caption, page.size.0 - 60.0) {
            page.size.1 += LINE;
            page.text(&line, (page.size.0 / 2.0, page.size.1 - 4.0), Align::Middle);
        }
        page.size.1 += 12.0;
        page
    }

    pub(super) fn fill(&mut self, polygons: Vec<Vec<Point>>, colour: Colour) {
        self.shapes.push(Shape::Fill(polygons, colour));
    }

    pub(super) fn stroke(&mut self, lines: Vec<Vec<Point>>, pen: Pen) {
        self.shapes.push(Shape::Stroke(lines, pen));
    }

    pub(super) fn text(&mut self, words: &str, at: Point, align: Align) -> &mut Text {
        let words = words.replace(char::is_control, " ");
        self.shapes.push(Shape::Text(Text { words, at, size: TEXT, align, upward: false }));
        let Some(Shape::Text(text)) = self.shapes.last_mut() else { unreachable!() };
        text
    }
}

impl Shape {
    fn moved(mut self, (right, down): Point) -> Self {
        let shift = |point: &mut Point| *point = (point.0 + right, point.1 + down);
        match &mut self {
            Self::Fill(lines, _) | Self::Stroke(lines, _) => {
                for point in lines.iter_mut().flatten() {
                    shift(point);
                }
            }
            Self::Text(text) => shift(&mut text.at),
        }
        self
    }
}

/// The closed outline of the rectangle with these opposite corners.
pub fn rectangle((left, top): Point, (right, bottom): Point) -> Vec<Point> {
    vec![(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
}

/// Each letter's glyph, and its width in the font's units.
pub fn glyphs(words: &str) -> impl Iterator<Item = (GlyphId, f32)> {
    let glyph = |letter| FONT.glyph_index(letter).unwrap_or_default();
    words.chars().map(glyph).map(|glyph| (glyph, FONT.glyph_hor_advance(glyph).unwrap_or(0).into()))
}

pub fn width(words: &str, size: f32) -> f32 {
    glyphs(words).map(|(_, advance)| advance).sum::<f32>() * size / f32::from(FONT.units_per_em())
}

fn wrap(text: &str, most: f32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for paragraph in text.lines() {
        let first = lines.len();
        for word in paragraph.split_whitespace() {
            match lines[first..].last_mut() {
                Some(line) if width(&format!("{line} {word}"), TEXT) <= most => *line += &format!(" {word}"),
                _ => lines.push(word.into()),
            }
        }
    }
    lines
}
