//! Shapes and text as SVG. x runs right and y down, in CSS pixels. Text stays text, so that it can be searched and restyled.

use std::sync::LazyLock;

use ttf_parser::Face;

pub type Point = (f32, f32);
pub type Colour = [u8; 3];

pub const INK: Colour = [26, 26, 26];
pub const GRID: Colour = [224, 224, 224];
pub const WHITE: Colour = [255; 3];

/// The size of each chart or map.
pub const WIDTH: f32 = 600.0;
pub const HEIGHT: f32 = 470.0;
/// The height of ordinary text, and the distance between its lines.
const TEXT: f32 = 14.0;
pub const LINE: f32 = 20.0;
/// The height of a title that is short enough.
const TITLE: f32 = 17.0;

/// The editor's font. It draws a PNG's text, and measures the text of both formats.
pub const FONT: &[u8] = epaint_default_fonts::UBUNTU_LIGHT;

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    pub width: f32,
    pub is_dashed: bool,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f32) -> Self {
        Self { colour, width, is_dashed: false }
    }
}

/// Which part of a text's baseline is at its point.
#[derive(Clone, Copy)]
pub enum Align {
    Start,
    Middle,
    End,
    /// The middle of a text that reads from the bottom up.
    Upward,
}

/// SVG elements, each drawn over those before it.
#[derive(Default)]
pub struct Picture(String);

impl Picture {
    /// An empty panel under its title.
    pub fn panel(title: &str) -> Self {
        let mut panel = Self::default();
        let size = TITLE.min(TEXT * (WIDTH - 40.0) / text_width(title));
        panel.sized_text(title, (WIDTH / 2.0, 30.0), Align::Middle, size);
        panel
    }

    /// Fills polygons, where one inside another is a hole.
    pub fn fill(&mut self, polygons: &[Vec<Point>], colour: Colour) {
        self.add(&format!(r#"<path fill="{}" d="{}"/>"#, hex(colour), path(polygons)));
    }

    pub fn stroke(&mut self, lines: &[Vec<Point>], Pen { colour, width, is_dashed }: Pen) {
        let (colour, lines) = (hex(colour), path(lines));
        let dashes = if is_dashed { r#" stroke-dasharray="7 4""# } else { "" };
        self.add(&format!(
            r#"<path fill="none" stroke="{colour}" stroke-width="{width}"{dashes} d="{lines}"/>"#
        ));
    }

    pub fn text(&mut self, words: &str, at: Point, align: Align) {
        self.sized_text(words, at, align, TEXT);
    }

    /// Adds the part of another picture that lies between these corners.
    pub fn add_clipped(&mut self, Self(inner): Self, (left, top): Point, (right, bottom): Point) {
        let (width, height) = (right - left, bottom - top);
        let place = format!(r#"x="{left}" y="{top}" width="{width}" height="{height}""#);
        self.add(&format!("<svg {place} viewBox=\"{left} {top} {width} {height}\">\n{inner}</svg>"));
    }

    fn sized_text(&mut self, words: &str, (x, y): Point, align: Align, size: f32) {
        let alignment = match align {
            Align::Start => r#"text-anchor="start""#,
            Align::Middle => r#"text-anchor="middle""#,
            Align::End => r#"text-anchor="end""#,
            Align::Upward => &format!(r#"text-anchor="middle" transform="rotate(-90 {x:.1} {y:.1})""#),
        };
        let is_forbidden = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
        let words =
            words.replace(is_forbidden, " ").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        self.add(&format!(r#"<text x="{x:.1}" y="{y:.1}" font-size="{size:.1}" {alignment}>{words}</text>"#));
    }

    fn add(&mut self, element: &str) {
        self.0.extend([element, "\n"]);
    }
}

/// A whole file: panels, two to a row, above a caption that is wrapped to their width.
pub fn document(panels: &[Picture], caption: &str) -> String {
    let width = panels.len().clamp(1, 2) as f32 * WIDTH;
    let mut height = panels.len().div_ceil(2) as f32 * HEIGHT;
    let mut page = Picture::default();
    for (index, Picture(panel)) in panels.iter().enumerate() {
        let (left, top) = ((index % 2) as f32 * WIDTH, (index / 2) as f32 * HEIGHT);
        page.add(&format!("<g transform=\"translate({left} {top})\">\n{panel}</g>"));
    }
    for line in wrap(caption, width - 60.0) {
        height += LINE;
        page.text(&line, (width / 2.0, height - 4.0), Align::Middle);
    }
    height += 12.0;
    let (ink, Picture(page)) = (hex(INK), page);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"Ubuntu, Helvetica, Arial, sans-serif\" fill=\"{ink}\" \
         fill-rule=\"evenodd\" stroke-linejoin=\"round\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n{page}</svg>\n"
    )
}

/// The closed outline of the rectangle with these opposite corners.
pub fn rectangle((left, top): Point, (right, bottom): Point) -> Vec<Point> {
    vec![(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
}

/// The width of ordinary text, without kerning.
pub fn text_width(words: &str) -> f32 {
    static FACE: LazyLock<Face> = LazyLock::new(|| Face::parse(FONT, 0).expect("the built-in font is sound"));
    let advance = |letter| FACE.glyph_hor_advance(FACE.glyph_index(letter).unwrap_or_default());
    words.chars().filter_map(advance).map(f32::from).sum::<f32>() * TEXT / f32::from(FACE.units_per_em())
}

pub fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn path(lines: &[Vec<Point>]) -> String {
    let point =
        |(index, (x, y)): (usize, &Point)| format!("{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' });
    lines.iter().flat_map(|line| line.iter().enumerate().map(point)).collect()
}

fn wrap(text: &str, most: f32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for paragraph in text.lines() {
        let first = lines.len();
        for word in paragraph.split_whitespace() {
            match lines[first..].last_mut() {
                Some(line) if text_width(&format!("{line} {word}")) <= most => *line += &format!(" {word}"),
                _ => lines.push(word.into()),
            }
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_files_name_cannot_break_the_markup() {
        assert!(Picture::panel("R&D <1>\u{1}.sofa").0.contains(">R&amp;D &lt;1&gt; .sofa</text>"));
    }
}
