//! A setting's name and value from text, for `--set`, presets and automation alike.

use earbeam_dsp::{Choice, Kind, Range, Setting};

use crate::number::Expected;
use crate::text::{most_like, quoted, suggestion};

/// Why a name is no setting, or a value does not fit its setting. The message names the setting.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct SettingError(pub(crate) String);

impl SettingError {
    pub(crate) fn of(setting: Setting, cause: impl std::fmt::Display) -> Self {
        Self(format!("{}: {cause}", setting.spec().name))
    }
}

/// A name without its case, spaces, hyphens and underscores, so that "Listener Y" is `listener_y`.
pub(crate) fn folded(name: &str) -> String {
    let letters = name.chars().filter(|each| !each.is_whitespace() && !matches!(each, '_' | '-'));
    letters.flat_map(char::to_lowercase).collect()
}

pub(crate) fn find_setting(name: &str) -> Option<Setting> {
    let name = folded(name);
    let name = if name == "equalize" { "equalise" } else { &name };
    Setting::ALL.iter().copied().find(|setting| folded(setting.spec().name) == name)
}

pub(crate) fn setting_named(name: &str) -> Result<Setting, SettingError> {
    find_setting(name).ok_or_else(|| {
        let names = || Setting::ALL.iter().map(|setting| setting.spec().name);
        let advice = match most_like(name, names()) {
            Some(nearest) => format!("did you mean {nearest}?"),
            None => format!("the settings are {}", listed(names(), "and")),
        };
        SettingError(format!("there is no setting {}; {advice}", quoted(name.trim())))
    })
}

/// "a, b or c".
pub(crate) fn listed<'a>(names: impl Iterator<Item = &'a str>, conjunction: &str) -> String {
    let names: Vec<&str> = names.collect();
    match names.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} {conjunction} {last}", others.join(", ")),
        _ => names.concat(),
    }
}

pub(crate) fn expected(range: Range) -> Expected {
    let limits = if range.wraps { f64::MIN..=f64::MAX } else { range.min.into()..=range.max.into() };
    Expected { unit: range.unit, scale: 1.0, range: limits, mark: None }
}

/// A number in its setting's range. An angle that wraps is left as it was written.
pub(crate) fn number(setting: Setting, expected: &Expected, text: &str) -> Result<f64, SettingError> {
    let number = expected.read(text).map_err(|cause| SettingError::of(setting, cause))?;
    match setting.spec().kind {
        // The limits are single precision, in which 0.1 is a little more than it is in double.
        Kind::Number(Range { min, max, unit, wraps: false, .. })
            if !(min..=max).contains(&(number as f32)) =>
        {
            let unit = if matches!(unit, "" | "°" | "×") { unit.to_owned() } else { format!(" {unit}") };
            let cause = format!("{} is out of range; it goes from {min} to {max}{unit}", quoted(text));
            Err(SettingError::of(setting, cause))
        }
        _ => Ok(number),
    }
}

/// The place of a choice in its list.
pub(crate) fn find_choice(choices: &[Choice], text: &str) -> Option<f32> {
    let place = |name: &str| choices.iter().position(|choice| folded(choice.name) == name);
    let name = folded(text);
    let switch = match name.as_str() {
        "true" | "yes" | "1" => "on",
        "false" | "no" | "0" => "off",
        _ => "",
    };
    place(&name).or_else(|| place("on").and(place(switch))).map(|place| place as f32)
}

pub(crate) fn choice(setting: Setting, choices: &[Choice], text: &str) -> Result<f32, SettingError> {
    find_choice(choices, text).ok_or_else(|| {
        let names = || choices.iter().map(|choice| choice.name);
        let guess = suggestion(text, names());
        SettingError::of(setting, format!("{} is not one of {}{guess}", quoted(text), listed(names(), "or")))
    })
}
