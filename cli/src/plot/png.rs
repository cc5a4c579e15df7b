//! A plot's SVG as PNG.

use anyhow::{Context, Result};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree};

use super::svg::{FONT, INK, hex};

/// Pixels to each of the SVG's, so that it is sharp on dense screens and in print.
const SCALE: f32 = 2.0;

pub fn encode(svg: &str) -> Result<Vec<u8>> {
    // The font is light, and an outline gives it a regular weight.
    let bolder = format!("text {{ stroke: {}; stroke-width: 0.025em }}", hex(INK));
    let mut options = Options { style_sheet: Some(bolder), ..Options::default() };
    options.fontdb_mut().load_font_data(FONT.to_vec());
    let tree = Tree::from_str(svg, &options)?;
    let (width, height) = (SCALE * tree.size().width(), SCALE * tree.size().height());
    let mut pixels = Pixmap::new(width as u32, height as u32).context("the plot is too large")?;
    resvg::render(&tree, Transform::from_scale(SCALE, SCALE), &mut pixels.as_mut());
    Ok(pixels.encode_png()?)
}

#[cfg(test)]
mod tests {
    use super::super::{Axis, Chart, svg};
    use super::*;

    #[test]
    fn text_is_drawn_and_a_curve_stops_at_the_frame_and_at_a_gap() {
        let axis = || Axis::linear("").range(0.0, 6.0);
        let points = [(0.0, 9.0), (1.0, 3.0), (2.0, 3.0), (3.0, f32::NAN), (4.0, 3.0), (9.0, 3.0)];
        let chart = Chart::new("Title", axis(), axis()).line("", points).draw();
        let pixels = Pixmap::decode_png(&encode(&svg::document(&[chart], "")).unwrap()).unwrap();
        let darkest = |xs: std::ops::Range<u32>, ys: std::ops::Range<u32>| {
            let column = |x| ys.clone().map(move |y| (x, y));
            xs.flat_map(column).map(|(x, y)| pixels.pixel(2 * x, 2 * y).unwrap().red()).min().unwrap()
        };
        // The frame is from 76 to 576 across and from 68 to 414 down, so a unit is 83 across.
        assert!(darkest(250..350, 10..35) < 50, "the title");
        assert!(darkest(170..230, 235..247) < 50 && darkest(420..570, 235..247) < 50, "the curve");
        assert!(darkest(250..400, 235..247) > 200, "the gap");
        assert!(darkest(580..600, 235..247) == 255 && darkest(80..170, 40..65) == 255, "outside the frame");
    }
}
