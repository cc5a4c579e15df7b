//! A preset as TOML: a `version`, a `description`, and a line for each setting that it holds.

use std::fmt::Write;
use std::path::{self, Path, PathBuf};

use earbeam_dsp::{Kind, Setting};
use toml::de::{DeTable, DeValue};

use super::Preset;
use crate::text::{self, quoted};
use crate::value::{self, SettingError};
use crate::{Error, Result};

const VERSION: u32 = 1;
const MAX_BYTES: usize = 1 << 20;
const BACKSLASH_ADVICE: &str = "put a path with backslashes in single quotes: 'C:\\Heads\\me.sofa'";

impl Preset {
    /// Reads a preset. Its relative paths are relative to its own folder.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let text = text::read(path, MAX_BYTES)?;
        if text.trim().is_empty() {
            return Err(Error::new(path, "the file is empty"));
        }
        if crate::filters::is_description(&text) {
            return Err(Error::new(
                path,
                "this describes filters, and is no preset; play it with canceller=filters",
            ));
        }
        if crate::fit::is_fit(&text) {
            return Err(Error::new(path, "this is a fitted head, and no preset; give it to head"));
        }
        // A path may have a no-break space that is meant.
        let mut preset =
            Self::parse(&text, path).or_else(|_| Self::parse(&text::with_plain_spaces(&text), path))?;
        let folder = folder_of(path);
        for named in preset.paths.values_mut().filter(|named| !named.as_os_str().is_empty()) {
            let from_windows = folder.join(named.to_string_lossy().replace('\\', "/"));
            *named = folder.join(&named);
            if !named.exists() && from_windows.exists() {
                *named = from_windows;
            }
        }
        Ok(preset)
    }

    /// Reads a preset as a user names it: by its path, or by the label of a built-in one.
    pub fn find(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.extension().is_some() || path.components().count() != 1 || path.is_file() {
            return Self::load(path);
        }
        Self::named(&path.to_string_lossy()).ok_or_else(|| {
            let names: Vec<_> =
                Self::built_in().map(|(label, _)| label.to_lowercase().replace(' ', "-")).collect();
            Error::new(
                path,
                format!("there is no such file, and the built-in presets are {}", names.join(", ")),
            )
        })
    }

    /// Writes the preset. Files in its folder or below are named relative to it, so they can move together.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let string = |text: &str| toml::Value::from(text).to_string();
        let mut lines = format!("version = {VERSION}\n");
        if !self.description.is_empty() {
            let _ = writeln!(lines, "description = {}", string(&self.description));
        }
        lines.push('\n');
        for &setting in Setting::ALL.iter().filter(|&&setting| self.holds(setting)) {
            let plain = self.values.get(&setting).copied().unwrap_or_default();
            let value = match (self.path(setting), setting.spec().kind) {
                (Some(named), _) => string(&portable(named, &folder_of(path)).ok_or_else(|| {
                    Error::new(path, format!("the name {} is not Unicode; rename that file", named.display()))
                })?),
                (None, Kind::Path) => string(""),
                (None, Kind::Choice(choices)) => string(choices[plain as usize].name),
                (None, Kind::Number(_)) => plain.to_string(),
            };
            let _ = writeln!(lines, "{} = {value}", setting.spec().name);
        }
        text::write(path, &lines)
    }

    pub(super) fn parse(text: &str, path: &Path) -> Result<Self> {
        let table = DeTable::parse(text).map_err(|error| {
            let line = text::line_of_error(text, &error);
            Error::new(path, syntax_error(text.lines().nth(line - 1).unwrap_or(""), error.message()))
                .at_line(line)
        })?;
        // The version comes first, since it explains whatever else is unknown.
        let mut entries: Vec<_> = table.get_ref().iter().collect();
        entries.sort_by_key(|(key, _)| (value::folded(key.get_ref()) != "version", key.span().start));
        let mut preset = Self::default();
        for (key, value) in entries {
            let taken = preset.take(key.get_ref(), value.get_ref());
            taken.map_err(|cause| Error::new(path, cause).at_line(text::line_at(text, key.span().start)))?;
        }
        Ok(preset)
    }

    fn take(&mut self, key: &str, value: &DeValue<'_>) -> Result<(), SettingError> {
        let refuse = |cause: String| Err(SettingError(cause));
        let text = match value {
            DeValue::String(text) => text.to_string(),
            DeValue::Boolean(on) => on.to_string(),
            DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
                .map_or_else(|_| number.to_string(), |number| number.to_string()),
            DeValue::Float(number) => {
                number.as_str().parse().map_or_else(|_| number.to_string(), |number: f64| number.to_string())
            }
            DeValue::Table(_) => {
                return refuse(format!("a preset has no sections; move the settings out of {}", quoted(key)));
            }
            _ => return refuse(format!("{} takes one number or word", quoted(key))),
        };
        match value::folded(key).as_str() {
            "description" => self.description = text,
            "version" => match text.trim().parse() {
                Ok(1..=VERSION) => {}
                Ok(later @ 1..) => {
                    return refuse(format!(
                        "the preset has version {later}, and this Earbeam reads up to {VERSION}; update Earbeam"
                    ));
                }
                _ => return refuse(format!("the version is {}; it should be {VERSION}", quoted(&text))),
            },
            _ => {
                let setting = value::setting_named(key)?;
                if self.holds(setting) {
                    return Err(SettingError::of(setting, "it is set twice"));
                }
                // In double quotes, the `\n` of `heads\new.sofa` is a line break.
                if text.contains(char::is_control) && !matches!(setting.spec().kind, Kind::Number(_)) {
                    return Err(SettingError::of(setting, BACKSLASH_ADVICE));
                }
                self.assign(key, &text)?;
            }
        }
        Ok(())
    }
}

fn folder_of(preset: &Path) -> PathBuf {
    let whole = path::absolute(preset).unwrap_or_else(|_| preset.to_owned());
    whole.parent().map(Path::to_owned).unwrap_or_default()
}

fn portable(named: &Path, folder: &Path) -> Option<String> {
    let whole = path::absolute(named).unwrap_or_else(|_| named.to_owned());
    match whole.strip_prefix(folder) {
        // Without a dot, a head's file could be taken for the name of a built-in head.
        Ok(inside) if inside.extension().is_some() => {
            Some(inside.to_str()?.replace(path::MAIN_SEPARATOR, "/"))
        }
        _ => whole.to_str().map(str::to_owned),
    }
}

/// The parser's complaint, or advice where the line shows a common slip.
fn syntax_error(line: &str, complaint: &str) -> String {
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    let advice = if value.starts_with('"') && value.contains('\\') {
        BACKSLASH_ADVICE
    } else if value.starts_with(['“', '”', '„', '‘', '’']) {
        "use straight quotation marks"
    } else if value.starts_with(|first: char| first.is_ascii_digit() || first == '-') && value.contains(',') {
        "write numbers with a decimal point and no commas"
    } else {
        complaint.trim()
    };
    format!("{} is not valid TOML: {advice}", quoted(line.trim()))
}
