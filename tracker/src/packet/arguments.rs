//! An OSC message's arguments as numbers.

use std::array;

use rosc::OscType;

/// Why a message says nothing to Earbeam.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rejection {
    /// It is meant for another program.
    UnknownAddress,
    WrongValues,
}

/// Coordinates of which a message may carry only some.
pub(crate) type Parts<const N: usize> = [Option<f64>; N];

/// Exactly `N` finite numbers, of any type.
pub(super) fn numbers<const N: usize>(arguments: &[OscType]) -> Result<[f64; N], Rejection> {
    let arguments: &[OscType; N] = arguments.try_into().or(Err(Rejection::WrongValues))?;
    let values = arguments.each_ref().map(|argument| match *argument {
        OscType::Float(value) => f64::from(value),
        OscType::Double(value) => value,
        OscType::Int(value) => f64::from(value),
        OscType::Long(value) => value as f64,
        _ => f64::NAN,
    });
    if values.iter().all(|value| value.is_finite()) { Ok(values) } else { Err(Rejection::WrongValues) }
}

/// All `N` coordinates.
pub(super) fn all<const N: usize>(arguments: &[OscType]) -> Result<Parts<N>, Rejection> {
    Ok(numbers(arguments)?.map(Some))
}

/// The one coordinate of `names` that `name` stands for.
pub(super) fn one_of<const N: usize>(
    names: [&str; N],
    name: &str,
    arguments: &[OscType],
) -> Result<Parts<N>, Rejection> {
    if !names.contains(&name) {
        return Err(Rejection::UnknownAddress);
    }
    let [value] = numbers(arguments)?;
    Ok(names.map(|each| (each == name).then_some(value)))
}

/// The arguments that follow the name of a listener or a device.
pub(super) fn after_name(arguments: &[OscType]) -> Result<&[OscType], Rejection> {
    match arguments {
        [OscType::String(_), rest @ ..] => Ok(rest),
        _ => Err(Rejection::WrongValues),
    }
}

/// One argument that is on or off.
pub(super) fn switch(arguments: &[OscType]) -> Result<bool, Rejection> {
    match arguments {
        [OscType::Bool(on)] => Ok(*on),
        _ => numbers(arguments).map(|[value]| value >= 0.5),
    }
}

pub(super) fn signed<const N: usize>(parts: Parts<N>, signs: [f64; N]) -> Parts<N> {
    array::from_fn(|index| parts[index].map(|value| value * signs[index]))
}

pub(super) fn within(parts: &[Option<f64>], limit: f64) -> bool {
    parts.iter().flatten().all(|value| value.abs() <= limit)
}
