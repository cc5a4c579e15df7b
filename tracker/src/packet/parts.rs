//! From a message's numbers to the parts of a pose that it gives.

use std::array;

use rosc::OscType;

use super::osc::numbers;
use super::{Content, Parts, Rotation};

/// The one coordinate that `name` stands for. `None` if it is none of `names`.
pub(super) fn one_of<const N: usize>(
    names: [&str; N],
    name: &str,
    arguments: &[OscType],
) -> Option<Option<Parts<N>>> {
    let named = names.contains(&name).then(|| numbers(arguments))?;
    Some(named.map(|[value]| names.map(|each| (each == name).then_some(value))))
}

pub(super) fn all<const N: usize>(arguments: &[OscType]) -> Option<Parts<N>> {
    numbers(arguments).map(|values| values.map(Some))
}

pub(super) fn signed<const N: usize>(parts: Parts<N>, signs: [f64; N]) -> Parts<N> {
    array::from_fn(|index| parts[index].map(|value| value * signs[index]))
}

pub(super) fn position(position: Parts<3>) -> Content {
    Content::Pose { position: Some(position), rotation: None, age_s: None }
}

pub(super) fn rotation(rotation: Rotation) -> Content {
    Content::Pose { position: None, rotation: Some(rotation), age_s: None }
}
