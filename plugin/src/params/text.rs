//! Values as a person reads and types them.

use std::ops::RangeInclusive;

use earbeam_dsp::{Choice, Range};

/// A number with at most `decimals` places and no trailing zeros.
pub(crate) fn trimmed(value: f32, decimals: usize) -> String {
    let text = fixed(value, decimals);
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
}

/// A number with exactly `decimals` places, and no minus sign in front of zero.
pub(crate) fn fixed(value: f32, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    match text.strip_prefix('-') {
        Some(size) if size.chars().all(|each| matches!(each, '0' | '.')) => size.to_owned(),
        _ => text,
    }
}

/// A number with exactly `decimals` places, and its unit.
pub(crate) fn quantity(value: f32, decimals: usize, unit: &'static str) -> String {
    fixed(value, decimals) + suffix(unit)
}

/// The number of a port or an object, where 0 is none.
pub(crate) fn whole_or_off(value: i32) -> String {
    if value == 0 { "Off".into() } else { value.to_string() }
}

/// The unit as it follows a number.
pub(crate) fn suffix(unit: &'static str) -> &'static str {
    match unit {
        "m" => " m",
        "cm" => " cm",
        "dB" => " dB",
        "Hz" => " Hz",
        "ms" => " ms",
        other => other,
    }
}

/// A typed number in `unit`. It may have a decimal comma, and may end in that unit or one of its kind.
pub(crate) fn number(text: &str, unit: &str) -> Option<f32> {
    let text = text.trim().to_lowercase().replace('−', "-").replace(',', ".");
    let end = text.rfind(|each: char| each.is_ascii_digit())? + 1;
    let value: f64 = text[..end].replace(' ', "").parse().ok()?;
    let typed = text[end..].trim_start_matches('.').trim();
    let factor = match (typed, unit) {
        ("", _) | ("deg", "°") | ("x", "×") => 1.0,
        _ if typed.eq_ignore_ascii_case(unit) => 1.0,
        ("k" | "khz", "Hz") | ("s", "ms") => 1_000.0,
        _ => metres(typed)? / metres(unit)?,
    };
    Some((value * factor) as f32).filter(|value| value.is_finite())
}

/// A typed number, or a word for 0 or 1.
pub(crate) fn whole(text: &str) -> Option<f32> {
    match text.trim().to_lowercase().as_str() {
        "off" | "false" => Some(0.0),
        "on" | "true" => Some(1.0),
        text => number(text, ""),
    }
}

/// A typed head size, in centimetres. A bare number is in `unit` if a head can be that size, and otherwise in
/// the other unit of a tape measure. Anything else was measured some other way, such as from ear to ear.
pub(crate) fn head_size_cm(text: &str, unit: &str) -> Option<f32> {
    /// From a child of two to the largest adults.
    const HEADS_CM: RangeInclusive<f32> = 45.0..=70.0;
    let in_cm = |unit: &str| Some(100.0 * number(text, unit)? * metres(unit)? as f32);
    let cm = [unit, "cm", "in"].into_iter().filter_map(in_cm).find(|cm| HEADS_CM.contains(cm))?;
    Some((1e3 * cm).round() / 1e3)
}

fn metres(unit: &str) -> Option<f64> {
    match unit {
        "m" => Some(1.0),
        "cm" => Some(0.01),
        "mm" => Some(0.001),
        "in" | "\"" => Some(0.0254),
        "ft" | "'" => Some(0.3048),
        _ => None,
    }
}

/// The place in the list of a choice typed by its label, its name or its place.
pub(super) fn choice(text: &str, choices: &[Choice]) -> Option<usize> {
    let text = text.trim();
    let named =
        |choice: &Choice| [choice.label, choice.name].iter().any(|word| word.eq_ignore_ascii_case(text));
    let place = || number(text, "").filter(|place| *place >= 0.0).map(|place| place.round() as usize);
    choices.iter().position(named).or_else(place).filter(|&place| place < choices.len())
}

/// How many decimal places of a value in this range survive a host's single-precision 0 to 1.
pub(super) fn exact_decimals(range: Range) -> i32 {
    6 - (range.max - range.min).log10().ceil() as i32
}

/// How many decimal places a host shows: one fewer than survive, and at most three.
pub(super) fn shown_decimals(range: Range) -> usize {
    (exact_decimals(range) - 1).clamp(0, 3) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_people_type_them() {
        for (text, unit, value) in [
            ("50", "°", 50.0),
            (" −12,5 ° ", "°", -12.5),
            ("+3 db", "dB", 3.0),
            ("6.5k", "Hz", 6_500.0),
            ("12 000 Hz", "Hz", 12_000.0),
            ("60 cm", "m", 0.6),
            ("22.5\"", "cm", 57.15),
            ("5 ft", "m", 1.524),
            ("1e-2", "m", 0.01),
            ("2.", "×", 2.0),
        ] {
            assert_eq!(number(text, unit), Some(value), "{text}");
        }
    }

    #[test]
    fn what_is_no_number_in_the_unit_is_refused() {
        for text in ["", "left", "NaN", "inf", "1e99", "3 Hz", "1.2.3", "é1é"] {
            assert_eq!(number(text, "m"), None, "{text}");
        }
    }

    #[test]
    fn a_head_size_is_read_in_the_unit_in_which_it_is_a_heads() {
        for (text, unit, cm) in [
            ("22.5", "cm", Some(57.15)),
            ("57", "in", Some(57.0)),
            ("570 mm", "in", Some(57.0)),
            ("22.5 cm", "cm", None),
            ("15", "cm", None),
        ] {
            assert_eq!(head_size_cm(text, unit), cm, "{text}");
        }
    }

    #[test]
    fn zero_has_no_sign_and_whole_numbers_keep_their_zeros() {
        assert_eq!(
            [fixed(-0.001, 1), trimmed(-0.001, 2), trimmed(100.0, 2), trimmed(6e3, 0)],
            ["0.0", "0", "100", "6000"]
        );
    }
}
