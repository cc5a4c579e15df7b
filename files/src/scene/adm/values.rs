//! ADM's ids, numbers and times.

use std::io;

use super::error::damaged;
use super::xml::Element;

/// No coordinate, gain or number of seconds comes near this.
const ABSURD: f64 = 1e7;

/// An id as it can be compared: its digits may be in either case.
pub(super) fn id(text: &str) -> String {
    text.trim_matches(|letter: char| letter <= ' ').to_ascii_uppercase()
}

/// A text from the file, short enough for a message.
pub(super) fn quoted(text: &str) -> String {
    format!("{:?}", text.trim().chars().take(60).collect::<String>())
}

fn parse(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.abs() < ABSURD)
}

pub(super) fn number(element: &Element) -> io::Result<f32> {
    let wrong = || {
        damaged(format!("{} is given as {}, where a number is wanted", element.name, quoted(&element.text)))
    };
    parse(&element.text).map(|number| number as f32).ok_or_else(wrong)
}

/// The number in the child of this name, if there is one.
pub(super) fn number_in(element: &Element, name: &str) -> io::Result<Option<f32>> {
    element.child(name).map(number).transpose()
}

/// Whether the child of this name is there, and is neither 0 nor false.
pub(super) fn is_set(element: &Element, name: &str) -> bool {
    element
        .child(name)
        .is_some_and(|child| child.text.trim() == "true" || parse(&child.text).is_some_and(|it| it != 0.0))
}

/// The factor that an object or a block gives its sound.
pub(super) fn gain_of(element: &Element) -> io::Result<f32> {
    let Some(gain) = element.child("gain") else { return Ok(1.0) };
    let is_in_db = gain.attribute("gainUnit").is_some_and(|unit| unit.eq_ignore_ascii_case("dB"));
    Ok(match is_in_db {
        true if gain.text.trim().eq_ignore_ascii_case("-inf") => 0.0,
        true => 10_f32.powf(number(gain)? / 20.0).min(ABSURD as f32),
        false => number(gain)?,
    })
}

/// The seconds in the attribute of this name, if there is one.
pub(super) fn time_in(element: &Element, name: &str) -> io::Result<Option<f64>> {
    let wrong = |text: &str| damaged(format!("{name} is given as {}, where a time is wanted", quoted(text)));
    element.attribute(name).map(|text| seconds(text).ok_or_else(|| wrong(text))).transpose()
}

/// `hh:mm:ss.fffff`, or with `S` and a rate after a count of samples. What stands in front may be left out.
fn seconds(text: &str) -> Option<f64> {
    let (clock, fraction) = match text.split_once('S') {
        Some((counted, rate)) => {
            let (clock, samples) = counted.split_once('.').unwrap_or(("0", counted));
            (clock, samples.parse::<u64>().ok()? as f64 / parse(rate)?)
        }
        None => (text, 0.0),
    };
    let whole = clock.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + parse(part)?))?;
    Some(whole + fraction).filter(|seconds| (0.0..ABSURD).contains(seconds))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_in_each_of_their_forms() {
        assert_eq!(seconds("01:02:03.25000"), Some(3_723.25));
        assert_eq!(seconds("00:00:02.12000S48000"), Some(2.25));
        assert_eq!(seconds("96000S48000"), Some(2.0));
        assert_eq!(seconds("0.005208"), Some(0.005_208));
        for wrong in ["", "soon", "1S0", "-1", "NaN", "99999:00:00"] {
            assert_eq!(seconds(wrong), None, "{wrong}");
        }
    }
}
