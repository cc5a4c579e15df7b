//! Corrections in Equalizer APO's words, which AutoEq's `ParametricEQ.txt` and `GraphicEQ.txt` and REW's filter
//! settings share.

use std::f64::consts::FRAC_1_SQRT_2;

use super::biquad::{Biquad, Shape};
use super::curve::{Curve, Point, number};
use crate::text::quoted;

/// REW writes up to 30, and AutoEq 10.
const MAX_FILTERS: usize = 1_000;
/// What Equalizer APO gives a shelf and a notch that have no Q.
const USUAL_SLOPE: f64 = 0.9;
const NOTCH_Q: f64 = 30.0;
/// No filter is meant to have this much, up or down.
const MAX_GAIN_DB: f64 = 200.0;
/// Commands that change the sound in ways that are not followed here.
const UNFOLLOWED: [&str; 6] = ["include", "convolution", "copy", "if", "loudnesscorrection", "vstplugin"];

/// The left and the right gain at these frequencies; `None` if the text has no filters. A fault comes with its line.
pub(super) fn gains_db(text: &str, hz: &[f32], rate: f32) -> Result<Option<[Vec<f32>; 2]>, (usize, String)> {
    let mut gains_db = [vec![0.0; hz.len()], vec![0.0; hz.len()]];
    let mut sides = [true; 2];
    let mut count = 0;
    for (line, text) in (1..).zip(text.lines()) {
        let Some((command, rest)) = text.split_once(':') else { continue };
        let command =
            command.trim_end_matches(|each: char| each.is_ascii_digit() || each == ' ').trim().to_lowercase();
        let gains = match command.as_str() {
            "preamp" => preamp(rest).map(|db| vec![db; hz.len()]),
            "graphiceq" => graphic(rest).map(|curve| curve.at(hz)),
            "filter" => filter(rest).map(|biquad| {
                let gain_db = |&hz: &f32| biquad.map_or(0.0, |it| it.gain_db(hz.into(), rate.into()) as f32);
                hz.iter().map(gain_db).collect()
            }),
            "device" if count > 0 && !rest.trim().eq_ignore_ascii_case("all") => {
                Err("the file has filters for several devices; give a file with those of one".into())
            }
            "channel" => {
                let names = |wanted: [&str; 3]| {
                    rest.split([' ', ',']).any(|it| wanted.contains(&&*it.to_lowercase()))
                };
                sides = [names(["l", "1", "all"]), names(["r", "2", "all"])];
                continue;
            }
            _ if UNFOLLOWED.contains(&command.as_str()) => Err(format!(
                "{} is not followed; give a file that has the filters themselves",
                quoted(text.trim())
            )),
            _ => continue,
        };
        let gains = gains.map_err(|cause| (line, cause))?;
        for (totals, _) in gains_db.iter_mut().zip(sides).filter(|(_, is_chosen)| *is_chosen) {
            for (total, db) in totals.iter_mut().zip(&gains) {
                *total += db;
            }
        }
        count += 1;
        if count > MAX_FILTERS {
            return Err((line, format!("the file has more than the limit of {MAX_FILTERS} filters")));
        }
    }
    Ok((count > 0).then_some(gains_db))
}

fn preamp(text: &str) -> Result<f32, String> {
    let digits = text.trim().trim_end_matches(char::is_alphabetic).trim();
    number(digits).ok_or_else(|| format!("{} is not a level in dB", quoted(text.trim())))
}

/// Such as `20 -0.5; 25 -0.4`.
fn graphic(text: &str) -> Result<Curve, String> {
    let point = |text: &str| {
        let (hz, db) = text.trim().split_once(' ')?;
        Some(Point { hz: number(hz)?, db: number(db.trim())? })
    };
    let points: Option<Vec<_>> = text.split(';').filter(|text| !text.trim().is_empty()).map(point).collect();
    points
        .and_then(Curve::new)
        .ok_or_else(|| "GraphicEQ takes frequencies and gains, as in \"20 -1.5; 25 0\"".into())
}

/// Such as `ON PK Fc 1000 Hz Gain -6 dB Q 0.83`; `None` for one that is off or not in use.
fn filter(text: &str) -> Result<Option<Biquad>, String> {
    let lower = text.to_lowercase();
    let words: Vec<&str> = lower.split_whitespace().collect();
    let kind = match words[..] {
        ["off", ..] | ["on"] | ["on", "none", ..] => return Ok(None),
        ["on", kind, ..] => kind,
        _ => return Err("a filter starts with ON or OFF".into()),
    };
    let place = |name: &str| words.iter().rposition(|word| *word == name);
    let value = |at: usize| number(words.get(at)?.trim_end_matches(char::is_alphabetic)).map(f64::from);
    let after = |name: &str| value(place(name)? + 1);
    let shape = shape_of(kind)?;
    let is_shelf = matches!(shape, Shape::LowShelf | Shape::HighShelf);
    let gain_db = match after("gain") {
        None if is_shelf || shape == Shape::Peak => return Err("the filter has no Gain".into()),
        gain_db => gain_db.unwrap_or(0.0),
    };
    let hz = place("fc")
        .and_then(|at| frequency(&words[at + 1..]))
        .ok_or("the filter has no frequency after Fc")?;
    // A shelf may give its slope in dB an octave, right after its kind.
    let slope = value(2).filter(|_| is_shelf).map(|db| db / 12.0);
    let q = match (after("q").or(after("oct").map(Biquad::bandwidth_q)), shape) {
        (Some(q), _) => q,
        (None, Shape::Peak) => return Err("the filter has neither Q nor BW Oct".into()),
        (None, Shape::Notch) => NOTCH_Q,
        (None, _) if is_shelf => Biquad::shelf_q(gain_db, slope.unwrap_or(USUAL_SLOPE)),
        (None, _) => FRAC_1_SQRT_2,
    };
    if !(q > 0.0 && q.is_finite() && hz > 0.0 && hz.is_finite() && gain_db.abs() < MAX_GAIN_DB) {
        return Err("the filter's frequency, gain or Q is impossible".into());
    }
    // With a slope and no C, the frequency is that of the shelf's corner, and not of its middle.
    let to_middle =
        slope.filter(|_| kind.len() == 2).map_or(1.0, |slope| 10_f64.powf(gain_db.abs() / 80.0 / slope));
    let hz = if shape == Shape::LowShelf { hz * to_middle } else { hz / to_middle };
    Ok(Some(Biquad { shape, hz, gain_db, q }))
}

fn shape_of(kind: &str) -> Result<Shape, String> {
    Ok(match kind {
        "pk" | "peq" | "modal" => Shape::Peak,
        "ls" | "lsc" | "lsq" => Shape::LowShelf,
        "hs" | "hsc" | "hsq" => Shape::HighShelf,
        "lp" | "lpq" => Shape::LowPass,
        "hp" | "hpq" => Shape::HighPass,
        "bp" => Shape::BandPass,
        "no" => Shape::Notch,
        "ap" => Shape::AllPass,
        _ => return Err(format!("there is no kind of filter called {}", quoted(&kind.to_uppercase()))),
    })
}

/// REW groups thousands, as in `1,250 Hz` or `1.250 Hz`, and never writes three decimals.
fn frequency(words: &[&str]) -> Option<f64> {
    let (digits, unit) = words.first()?.split_at(words[0].trim_end_matches(char::is_alphabetic).len());
    let is_kilo = unit.starts_with('k') || words.get(1) == Some(&"khz");
    let grouped = digits.split_once([',', '.']).filter(|(thousands, rest)| {
        !is_kilo && rest.len() == 3 && matches!(thousands.parse(), Ok(1..=19)) && !rest.contains([',', '.'])
    });
    let hz = match grouped {
        Some((thousands, rest)) => number(&format!("{thousands}{rest}")),
        None => number(digits).or_else(|| number(&digits.replace(',', ""))),
    };
    hz.map(|hz| f64::from(hz) * if is_kilo { 1_000.0 } else { 1.0 })
}
