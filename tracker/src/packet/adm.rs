//! ADM-OSC 1.0: the listener, and objects. Its x is to the right and its y to the front.

use rosc::OscType;

use super::osc::{numbers, switch};
use super::parts::{all, one_of, position, rotation, signed};
use super::{Content, MAX_DEGREES, Parts, Rotation};

/// The highest object number that can be followed: as many as a Dolby Atmos master has.
pub const MAX_OBJECT: u16 = 128;
const MAX_PATTERN_BYTES: usize = 256;
/// The specification sets `dMax` no limit. This is far beyond the furthest source that Earbeam plays.
const MAX_METRES: f64 = 3_600.0;

/// The objects that a message is for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in super::super) struct Objects(u128);

impl Objects {
    pub(in super::super) fn includes(self, number: u16) -> bool {
        (1..=MAX_OBJECT).contains(&number) && self.0 >> (number - 1) & 1 == 1
    }

    /// From a number, or from an OSC pattern such as `*`, `[1-4]` or `{2,12}`.
    fn named(pattern: &str) -> Option<Self> {
        let bit = |number: u16| 1 << (number - 1);
        if let Ok(number) = pattern.parse() {
            return Some(Self(if (1..=MAX_OBJECT).contains(&number) { bit(number) } else { 0 }));
        }
        let is_pattern = pattern.len() <= MAX_PATTERN_BYTES && pattern.contains(['*', '?', '[', '{']);
        let matching = (1..=MAX_OBJECT).filter(|number| matches(pattern, &number.to_string()));
        is_pattern.then(|| Self(matching.map(bit).sum()))
    }
}

/// Whether an OSC pattern matches a name of up to seven bytes. Bit `n` of `reached` says that the pattern so
/// far can match the first `n` of them, so no pattern makes it backtrack.
fn matches(mut pattern: &str, name: &str) -> bool {
    let mut reached = 1_u8;
    while let Some(first) = pattern.chars().next().filter(|_| reached != 0) {
        let rest = &pattern[first.len_utf8()..];
        let enclosed = match first {
            '[' => rest.split_once(']'),
            '{' => rest.split_once('}'),
            _ => Some(("", rest)),
        };
        let Some((inside, rest)) = enclosed else { return false };
        let takes = |piece: &str| match (first, piece.as_bytes()) {
            ('*', _) | ('?', [_]) => true,
            ('{', _) => inside.split(',').any(|choice| choice == piece),
            ('[', &[digit]) => {
                let set = inside.trim_start_matches('!').as_bytes();
                let spans = |span: &[u8]| span[1] == b'-' && (span[0]..=span[2]).contains(&digit);
                (set.contains(&digit) || set.windows(3).any(spans)) != inside.starts_with('!')
            }
            (literal, &[digit]) => literal == char::from(digit),
            _ => false,
        };
        let ends =
            |end: &usize| (0..=*end).any(|start| reached >> start & 1 == 1 && takes(&name[start..*end]));
        reached = (0..=name.len()).filter(ends).map(|end| 1 << end).sum();
        pattern = rest;
    }
    reached >> name.len() & 1 == 1
}

/// What a message changes of an object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in super::super) enum Change {
    /// Azimuth, elevation and distance.
    Polar(Parts<3>),
    /// Forward, left and up.
    Cartesian(Parts<3>),
    /// Linear, from 0 to 1.
    Gain(f64),
    Mute(bool),
    /// `dRef`, from 0 to 1: the distance inside which the level is constant.
    Reference(f64),
    /// `dMax`: the metres in a distance of 1.
    Metres(f64),
}

/// `None` if the address is not known; no content if it is, but its arguments do not fit.
pub(super) fn translate(address: &str, arguments: &[OscType]) -> Option<Option<Content>> {
    let content = match address.strip_prefix("/adm/")?.split_once('/')? {
        ("lis", property) => listener(property, arguments)?,
        ("env", "change") => Some(Content::Nothing),
        ("obj", rest) => match rest.split_once('/')? {
            (_, "w" | "name") => Some(Content::Nothing),
            (pattern, property) => {
                let (change, objects) = (object(property, arguments)?, Objects::named(pattern)?);
                change.map(|change| Content::Object(objects, change))
            }
        },
        _ => return None,
    };
    // A message without arguments is a query, and Earbeam sends nothing.
    Some(if arguments.is_empty() { Some(Content::Nothing) } else { content })
}

fn listener(property: &str, arguments: &[OscType]) -> Option<Option<Content>> {
    if let Some(point) = cartesian(property, arguments) {
        return Some(point.map(position));
    }
    let angles = match property {
        "ypr" => all(arguments),
        _ => one_of(["yaw", "pitch", "roll"], property, arguments)?,
    };
    Some(angles.map(Rotation::Angles).map(rotation))
}

fn object(property: &str, arguments: &[OscType]) -> Option<Option<Change>> {
    if let Some(point) = cartesian(property, arguments) {
        return Some(point.map(Change::Cartesian));
    }
    let polar = |parts| {
        let [azimuth, elevation, distance] = sane(parts)?;
        Some(Change::Polar([azimuth, clamp(elevation, -90.0, 90.0), clamp(distance, 0.0, 1.0)]))
    };
    Some(match property {
        "gain" => all(arguments).and_then(sane).and_then(|[gain]| clamp(gain, 0.0, 1.0)).map(Change::Gain),
        "mute" => switch(arguments).map(Change::Mute),
        // The specification spells these two both ways.
        "dRef" | "dref" => numbers(arguments).map(|[distance]| Change::Reference(distance.clamp(0.0, 1.0))),
        "dMax" | "dmax" => numbers(arguments).map(|[metres]| Change::Metres(metres.clamp(0.0, MAX_METRES))),
        "aed" => all(arguments).and_then(polar),
        _ => one_of(["azim", "elev", "dist"], property, arguments)?.and_then(polar),
    })
}

fn cartesian(property: &str, arguments: &[OscType]) -> Option<Option<Parts<3>>> {
    let sent = match property {
        "xyz" => all(arguments),
        "xy" => numbers(arguments).map(|[x, y]| [Some(x), Some(y), None]),
        _ => one_of(["x", "y", "z"], property, arguments)?,
    };
    let ours = |[right, front, up]: Parts<3>| signed([front, right, up], [1.0, -1.0, 1.0]);
    Some(sent.and_then(sane).map(|parts| ours(parts).map(|part| clamp(part, -1.0, 1.0))))
}

/// The specification has a receiver clamp what is out of range. What is out of all proportion is a fault.
fn sane<const N: usize>(parts: Parts<N>) -> Option<Parts<N>> {
    parts.iter().flatten().all(|value| value.abs() <= MAX_DEGREES).then_some(parts)
}

fn clamp(value: Option<f64>, min: f64, max: f64) -> Option<f64> {
    value.map(|value| value.clamp(min, max))
}
