//! Numbers and their units as people type them and spreadsheets save them.

use std::ops::RangeInclusive;

use crate::text::quoted;

/// The character in front of a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, PartialEq)]
enum Quantity {
    Angle,
    Length,
    Frequency,
    Time,
    Level,
    Share,
    Multiple,
}

/// The spellings of a unit, what it measures, and its size.
const UNITS: &[(&[&str], Quantity, f64)] = &[
    (&["°", "º", "deg", "degs", "degree", "degrees"], Quantity::Angle, 1.0),
    (&["rad", "radian", "radians"], Quantity::Angle, 180.0 / std::f64::consts::PI),
    (&["m", "metre", "metres", "meter", "meters"], Quantity::Length, 1.0),
    (&["cm"], Quantity::Length, 0.01),
    (&["mm"], Quantity::Length, 0.001),
    (&["in", "inch", "inches"], Quantity::Length, 0.0254),
    (&["ft", "foot", "feet"], Quantity::Length, 0.3048),
    (&["hz", "hertz"], Quantity::Frequency, 1.0),
    (&["khz", "k"], Quantity::Frequency, 1_000.0),
    (&["s", "sec", "secs", "second", "seconds"], Quantity::Time, 1.0),
    (&["ms", "msec", "milliseconds"], Quantity::Time, 0.001),
    (&["us", "µs", "μs", "usec", "microseconds"], Quantity::Time, 1e-6),
    (&["ns", "nsec", "nanoseconds"], Quantity::Time, 1e-9),
    (&["min", "mins", "minutes"], Quantity::Time, 60.0),
    (&["db", "decibels"], Quantity::Level, 1.0),
    (&["%", "percent", "pct"], Quantity::Share, 1.0),
    (&["×", "x"], Quantity::Multiple, 1.0),
];

fn unit_named(name: &str) -> Option<(Quantity, f64)> {
    let known = |spellings: &[&str]| spellings.iter().any(|each| each.eq_ignore_ascii_case(name));
    UNITS.iter().find(|(spellings, ..)| known(spellings)).map(|&(_, quantity, size)| (quantity, size))
}

pub(crate) fn is_unit(name: &str) -> bool {
    unit_named(name).is_some()
}

/// What a number in the `written` unit is multiplied by to be in the `wanted` one.
pub(crate) fn unit_factor(written: &str, wanted: &str) -> Option<f64> {
    let (quantity, size) = unit_named(written)?;
    let (wanted_quantity, wanted_size) = unit_named(wanted)?;
    (quantity == wanted_quantity).then(|| size / wanted_size)
}

/// What is known of a number before it is read.
#[derive(Clone, Debug)]
pub(crate) struct Expected {
    /// The unit of the result.
    pub unit: &'static str,
    /// The size, in that unit, of a number that is written without one.
    pub scale: f64,
    /// The values that make sense, which tell 6,000 Hz from 1,500 m.
    pub range: RangeInclusive<f64>,
    /// The decimal mark of the numbers around it.
    pub mark: Option<DecimalMark>,
}

impl Expected {
    /// Reads a finite number, which may be out of range. The error can follow a setting's name and a colon.
    pub(crate) fn read(&self, text: &str) -> Result<f64, String> {
        let not_a_number = || format!("{} is not a number", quoted(text));
        let (digits, unit) = split_unit(text);
        let (likely, other) = readings(&plain(digits), self.mark).ok_or_else(not_a_number)?;
        let scale = match unit {
            "" => self.scale,
            _ if !is_unit(unit) => return Err(not_a_number()),
            _ => unit_factor(unit, self.unit).ok_or_else(|| wrong_unit(unit, self.unit))?,
        };
        let (likely, other) = (likely * scale, other.map(|other| other * scale));
        match other.filter(|other| self.range.contains(other)) {
            _ if !(likely as f32).is_finite() => Err(format!("{} is too large", quoted(text))),
            Some(other) if !self.range.contains(&likely) => Ok(other),
            Some(other) if self.mark.is_none() && digits.contains(',') => {
                Err(format!("{} may mean {likely} or {other}; write one of those", quoted(text)))
            }
            _ => Ok(likely),
        }
    }
}

pub(crate) fn wrong_unit(written: &str, wanted: &str) -> String {
    match wanted {
        "" => format!("it has no unit, so {} does not fit", quoted(written)),
        "×" => format!("it is a multiple of speaker_distance, so the unit {} does not fit", quoted(written)),
        _ => format!("it is in {wanted}, so the unit {} does not fit", quoted(written)),
    }
}

/// The decimal mark of a number that can be read in only one way.
pub(crate) fn evident_mark(text: &str) -> Option<DecimalMark> {
    let digits = plain(split_unit(text.rsplit(':').next()?).0);
    let last = digits.chars().rfind(|each| matches!(each, '.' | ','))?;
    let certain = readings(&digits, None)?.1.is_none() && digits.matches(last).count() == 1;
    certain.then_some(if last == '.' { DecimalMark::Point } else { DecimalMark::Comma })
}

fn split_unit(text: &str) -> (&str, &str) {
    let digits = text.trim_end_matches(|each: char| !each.is_ascii_digit() && each != '.');
    (digits.trim(), text[digits.len()..].trim())
}

/// The number with an ASCII sign, and with `_` wherever a space or an apostrophe groups its digits.
fn plain(digits: &str) -> String {
    let signed = digits.trim_start_matches('\'').chars().map(|each| match each {
        '−' | '–' | '‐' | '‑' => '-',
        '\'' | '’' => '_',
        _ if each.is_whitespace() => '_',
        _ => each,
    });
    signed.collect()
}

/// The likelier reading of a number, and the other if its one separator may be either kind.
fn readings(digits: &str, mark: Option<DecimalMark>) -> Option<(f64, Option<f64>)> {
    let (point, comma) = (with_mark(digits, '.'), with_mark(digits, ','));
    let has_comma = digits.contains(',');
    let comma_first = mark.map_or(has_comma, |mark| mark == DecimalMark::Comma);
    let (likely, other) = if comma_first { (comma, point) } else { (point, comma) };
    let first = likely.or(other)?;
    Some((first, other.filter(|&other| other != first)))
}

/// The number if `mark` starts its fraction, so that any other separator must group thousands.
fn with_mark(digits: &str, mark: char) -> Option<f64> {
    let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
    let mut groups = whole.split(['.', ',', '_']);
    let mut joined = groups.next()?.to_owned();
    let leading = joined.trim_start_matches(['+', '-']);
    let may_group = (1..=3).contains(&leading.len()) && !leading.starts_with('0');
    for group in groups {
        if !may_group || group.len() != 3 || !group.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        joined.push_str(group);
    }
    if !fraction.is_empty() {
        joined.push('.');
        joined.push_str(fraction);
    }
    joined.parse().ok().filter(|number: &f64| !number.is_nan())
}
