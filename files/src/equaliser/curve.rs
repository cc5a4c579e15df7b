//! Levels over frequency as a table, such as REW's export of a measurement and AutoEq's CSV files.

use super::meaning::Meaning;
use crate::text::quoted;
use crate::value::folded;

/// Fewer points than this are no curve.
const LEAST_POINTS: usize = 2;
/// A table must reach into this band, or its first column is something else than hertz.
const AUDIBLE_HZ: std::ops::Range<f32> = 50.0..16_000.0;

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub hz: f32,
    pub db: f32,
}

/// Straight lines between points on a logarithmic axis, held beyond the first and the last.
pub(super) struct Curve(Vec<Point>);

impl Curve {
    /// From points in any order.
    pub(super) fn new(mut points: Vec<Point>) -> Option<Self> {
        points.retain(|point| point.hz > 0.0 && point.hz.is_finite() && point.db.is_finite());
        points.sort_by(|one, other| one.hz.total_cmp(&other.hz));
        points.dedup_by_key(|point| point.hz);
        (points.len() >= LEAST_POINTS).then_some(Self(points))
    }

    /// The level around each of these rising frequencies. Where the points are denser, their powers are averaged.
    pub(super) fn at(&self, frequencies: &[f32]) -> Vec<f32> {
        let half_step = (frequencies[1] / frequencies[0]).sqrt();
        let level =
            |&hz: &f32| match &self.0[self.count_below(hz / half_step)..self.count_below(hz * half_step)] {
                [] | [_] => self.interpolated(hz),
                around => {
                    let power: f64 = around.iter().map(|point| 10_f64.powf(f64::from(point.db) / 10.0)).sum();
                    10.0 * (power / around.len() as f64).log10() as f32
                }
            };
        frequencies.iter().map(level).collect()
    }

    fn count_below(&self, hz: f32) -> usize {
        self.0.partition_point(|point| point.hz < hz)
    }

    fn interpolated(&self, hz: f32) -> f32 {
        let above = self.count_below(hz).clamp(1, self.0.len() - 1);
        let (low, high) = (self.0[above - 1], self.0[above]);
        let share = ((hz / low.hz).ln() / (high.hz / low.hz).ln().max(1e-9)).clamp(0.0, 1.0);
        low.db + share * (high.db - low.db)
    }

    fn is_audible(&self) -> bool {
        self.0[0].hz < AUDIBLE_HZ.end && self.0[self.0.len() - 1].hz >= AUDIBLE_HZ.start
    }
}

/// Which columns hold the curve.
struct Columns {
    meaning: Meaning,
    hz: usize,
    level: usize,
    /// What the level should be, if that is not flat.
    target: Option<usize>,
}

impl Columns {
    /// AutoEq names its columns. In any other table the level follows the frequency.
    fn of(header: &[&str]) -> Self {
        let named = |name: &str| header.iter().position(|heading| folded(heading) == name);
        let hz = named("frequency").unwrap_or(0);
        match (named("equalization"), named("error"), named("raw")) {
            (Some(level), ..) => Self { meaning: Meaning::Correction, hz, level, target: None },
            (_, Some(level), _) => Self { meaning: Meaning::Response, hz, level, target: None },
            (.., Some(level)) => Self { meaning: Meaning::Response, hz, level, target: named("target") },
            _ => Self { meaning: Meaning::Response, hz: 0, level: 1, target: None },
        }
    }
}

/// A line's cells. Semicolons or tabs part them if there are any, and then commas may be decimal.
fn cells(line: &str) -> Vec<&str> {
    let line = line.trim();
    let is_spaced = line.contains(' ') && line.split_whitespace().all(|word| number(word).is_some());
    let parts: Vec<&str> = match [';', '\t', ','].into_iter().find(|&separator| line.contains(separator)) {
        Some(separator) if !is_spaced => line.split(separator).collect(),
        _ => line.split_whitespace().collect(),
    };
    // A quote with no partner stays: the cell was cut at a comma inside it, and is no number.
    parts
        .into_iter()
        .map(str::trim)
        .map(|cell| cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell))
        .collect()
}

/// A number with a point or a comma in front of its fraction.
pub(super) fn number(text: &str) -> Option<f32> {
    text.replace(',', ".").replace('−', "-").parse().ok().filter(|_| !text.ends_with(','))
}

/// Reads the table, or tells at which line it cannot.
pub(super) fn read(text: &str) -> Result<(Meaning, Curve), (usize, String)> {
    let (mut columns, mut points, mut width) = (Columns::of(&[]), Vec::new(), 0);
    for (line, text) in (1..).zip(text.lines()) {
        let row = cells(text);
        let cell = |index: usize| row.get(index).copied().unwrap_or("");
        let Some(hz) = number(cell(columns.hz)).filter(|hz| hz.is_finite()) else {
            let is_comment = text.trim_start().starts_with(['*', '#', '/', '\'']);
            // A row like the one above it is no heading and no remark.
            if !is_comment
                && !points.is_empty()
                && row.iter().any(|cell| number(cell).is_some())
                && row.len() >= width
            {
                return Err((line, format!("{} is not a frequency in Hz", quoted(cell(columns.hz)))));
            }
            if points.is_empty() && row.iter().any(|heading| folded(heading) == "frequency") {
                columns = Columns::of(&row);
            }
            continue;
        };
        width = row.len();
        let level = |index: usize| match cell(index) {
            "" if row.len() > index => Ok(f32::NAN),
            text => number(text).ok_or_else(|| (line, format!("{} is not a level in dB", quoted(text)))),
        };
        points.push(Point { hz, db: level(columns.level)? - columns.target.map_or(Ok(0.0), level)? });
    }
    let nothing = "this is neither a table of frequencies in Hz and levels in dB, nor a list of filters such as \
                   \"Filter: ON PK Fc 1000 Hz Gain -3 dB Q 1\"";
    Ok((columns.meaning, Curve::new(points).filter(Curve::is_audible).ok_or((1, nothing.to_owned()))?))
}
