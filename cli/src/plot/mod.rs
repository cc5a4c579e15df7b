//! Charts and maps as SVG or PNG, with no help from the system's fonts or libraries.

mod axis;
mod chart;
pub mod map;
mod png;
mod svg;

use std::path::{Path, PathBuf};

use anyhow::Result;
pub use axis::Axis;
pub use chart::Chart;
pub use svg::Picture;

/// Checks the name of a plot's file, for `value_parser`.
pub fn parse_path(name: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(name);
    if has_extension(&path, "svg") || has_extension(&path, "png") {
        Ok(path)
    } else {
        Err("the name must end in .svg or .png".into())
    }
}

/// Writes pictures, two to a row and above a caption, as PNG if the name says so and otherwise as SVG.
pub fn save(path: &Path, caption: &str, pictures: &[Picture]) -> Result<()> {
    let svg = svg::document(pictures, caption);
    let bytes = if has_extension(path, "png") { png::encode(&svg)? } else { svg.into_bytes() };
    Ok(earbeam_files::output::write(path, &bytes)?)
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}
