//! ADM-OSC 1.0: the listener, and objects. Its x is to the right and its y to the front.

use rosc::OscType;

use super::arguments::{Parts, Rejection, all, numbers, one_of, signed, switch, within};
use super::message::{Change, Content, MAX_DEGREES, Rotation};
use super::objects::Objects;

/// The specification sets `dMax` no limit. This is far beyond the furthest source that Earbeam plays.
const MAX_METRES: f64 = 3_600.0;
const CARTESIAN: [&str; 5] = ["xyz", "xy", "x", "y", "z"];

/// `path` is what follows `/adm/`.
pub(super) fn translate(path: &str, arguments: &[OscType]) -> Result<Content, Rejection> {
    let content = match path.split('/').collect::<Vec<_>>()[..] {
        ["lis", property] => listener(property, arguments),
        ["env", "change"] | ["obj", _, "w" | "name"] => Ok(Content::Nothing),
        ["obj", pattern, property] => {
            let objects = Objects::named(pattern).ok_or(Rejection::UnknownAddress)?;
            object(property, arguments).map(|change| Content::Object(objects, change))
        }
        _ => Err(Rejection::UnknownAddress),
    };
    match content {
        // A message without arguments is a query, and Earbeam sends nothing.
        Err(Rejection::WrongValues) if arguments.is_empty() => Ok(Content::Nothing),
        content => content,
    }
}

fn listener(property: &str, arguments: &[OscType]) -> Result<Content, Rejection> {
    let angles = match property {
        _ if CARTESIAN.contains(&property) => return cartesian(property, arguments).map(Content::position),
        "ypr" => all(arguments)?,
        _ => one_of(["yaw", "pitch", "roll"], property, arguments)?,
    };
    Ok(Content::rotation(Rotation::Angles(angles)))
}

fn object(property: &str, arguments: &[OscType]) -> Result<Change, Rejection> {
    let number = || numbers(arguments).map(|[value]| value);
    Ok(match property {
        _ if CARTESIAN.contains(&property) => Change::Cartesian(cartesian(property, arguments)?),
        "gain" => {
            let gain = number()?;
            refuse_absurd(&[Some(gain)])?;
            Change::Gain(gain.clamp(0.0, 1.0))
        }
        "mute" => Change::Mute(switch(arguments)?),
        // The specification spells these two both ways.
        "dRef" | "dref" => Change::Reference(number()?.clamp(0.0, 1.0)),
        "dMax" | "dmax" => Change::Metres(number()?.clamp(0.0, MAX_METRES)),
        "aed" => polar(all(arguments)?)?,
        _ => polar(one_of(["azim", "elev", "dist"], property, arguments)?)?,
    })
}

fn polar(parts @ [azimuth, elevation, distance]: Parts<3>) -> Result<Change, Rejection> {
    refuse_absurd(&parts)?;
    Ok(Change::Polar([azimuth, clamp(elevation, -90.0, 90.0), clamp(distance, 0.0, 1.0)]))
}

fn cartesian(property: &str, arguments: &[OscType]) -> Result<Parts<3>, Rejection> {
    let [right, front, up] = match property {
        "xyz" => all(arguments)?,
        "xy" => all(arguments).map(|[x, y]| [x, y, None])?,
        _ => one_of(["x", "y", "z"], property, arguments)?,
    };
    let parts = signed([front, right, up], [1.0, -1.0, 1.0]);
    refuse_absurd(&parts)?;
    Ok(parts.map(|part| clamp(part, -1.0, 1.0)))
}

/// The specification has a receiver clamp what is out of range. What is out of all proportion is a fault.
fn refuse_absurd(parts: &[Option<f64>]) -> Result<(), Rejection> {
    if within(parts, MAX_DEGREES) { Ok(()) } else { Err(Rejection::WrongValues) }
}

fn clamp(value: Option<f64>, min: f64, max: f64) -> Option<f64> {
    value.map(|value| value.clamp(min, max))
}
