//! Whether a file's levels are to be inverted or applied, and what its name says of that.

use std::path::Path;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    /// A measurement, which is flattened.
    Response,
    /// Gains, which are applied.
    Correction,
}

impl Meaning {
    /// Of a name such as `mine.response.wav`.
    pub(super) fn named(path: &Path) -> Option<Self> {
        match stem(path).rsplit_once('.')?.1 {
            "response" => Some(Self::Response),
            "correction" => Some(Self::Correction),
            _ => None,
        }
    }
}

/// Such as `Sennheiser HD 650 minimum phase 48000Hz`.
pub(super) fn has_autoeqs_name(path: &Path) -> bool {
    let name: String = stem(path).chars().filter(char::is_ascii_alphanumeric).collect();
    let after = |words: &str| name.split_once(words).map(|(_, rest)| rest);
    let rate = after("minimumphase").or(after("linearphase")).and_then(|rest| rest.split_once("hz"));
    rate.is_some_and(|(rate, _)| rate.parse::<u32>().is_ok())
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
}
