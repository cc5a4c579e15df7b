//! Some settings and their values.

mod file;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use earbeam_dsp::{HeadModel, Kind, Layout, Setting, Settings};

use crate::text::{quoted, suggestion};
use crate::value::{self, SettingError};

const BUILT_IN: [(&str, &str); 9] = [
    ("Music", include_str!("../../presets/music.toml")),
    ("Wide stereo", include_str!("../../presets/wide-stereo.toml")),
    ("Film", include_str!("../../presets/film.toml")),
    ("Game", include_str!("../../presets/game.toml")),
    ("Voice at one ear", include_str!("../../presets/voice-at-one-ear.toml")),
    ("Binaural recording", include_str!("../../presets/binaural-recording.toml")),
    ("Laptop", include_str!("../../presets/laptop.toml")),
    ("Desk", include_str!("../../presets/desk.toml")),
    ("Headphones", include_str!("../../presets/headphones.toml")),
];

/// For a list that ends in a file: the plain value of that choice, and what the file is.
fn file_choice(setting: Setting) -> Option<(f32, &'static str)> {
    match setting {
        Setting::Head => Some((f32::from(HeadModel::File as u8), "the path of a SOFA file")),
        Setting::Layout => Some((f32::from(Layout::File as u8), "the path of a layout file")),
        _ => None,
    }
}

/// Values for some of the settings. Applying it leaves the others alone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Preset {
    description: String,
    values: BTreeMap<Setting, f32>,
    /// An empty path says that there is to be no file.
    paths: BTreeMap<Setting, PathBuf>,
}

impl Preset {
    /// The presets that come with Earbeam, each with its label.
    pub fn built_in() -> impl Iterator<Item = (&'static str, Self)> {
        BUILT_IN.iter().filter_map(|&(label, text)| Some((label, Self::parse(text, Path::new(label)).ok()?)))
    }

    /// The built-in preset with this label, in any letter case and with hyphens or spaces.
    pub fn named(name: &str) -> Option<Self> {
        Self::built_in()
            .find(|(label, _)| value::folded(label) == value::folded(name))
            .map(|(_, preset)| preset)
    }

    /// A preset that holds every setting but the paths.
    pub fn from_settings(settings: &Settings) -> Self {
        let mut preset = Self::default();
        for &setting in Setting::ALL {
            preset.set(setting, settings.get(setting));
        }
        preset
    }

    /// What the preset is for; empty if it does not say.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Whether it has a value or a path for this setting. It may hold a path setting to say "no file".
    pub fn holds(&self, setting: Setting) -> bool {
        self.values.contains_key(&setting) || self.paths.contains_key(&setting)
    }

    /// The plain value of each setting that it holds, but the paths.
    pub fn values(&self) -> impl Iterator<Item = (Setting, f32)> {
        self.values.iter().map(|(&setting, &plain)| (setting, plain))
    }

    /// The file that it names for `head`, `layout`, `filters` or `equalise`.
    pub fn path(&self, setting: Setting) -> Option<&Path> {
        self.paths.get(&setting).map(PathBuf::as_path).filter(|path| !path.as_os_str().is_empty())
    }

    /// Holds the nearest plain value that the setting can take. A built-in head or layout takes the place of a file.
    pub fn set(&mut self, setting: Setting, plain: f32) {
        if setting.spec().kind == Kind::Path {
            return;
        }
        let plain = setting.limit(plain);
        self.values.insert(setting, plain);
        if file_choice(setting).is_some_and(|(file, _)| plain != file) {
            self.paths.remove(&setting);
        }
    }

    /// Names the file of `head`, `layout`, `filters` or `equalise`; an empty path says "no file". It also
    /// chooses [`HeadModel::File`] or [`Layout::File`].
    pub fn set_path(&mut self, setting: Setting, path: impl Into<PathBuf>) {
        if let Some((file, _)) = file_choice(setting) {
            self.set(setting, file);
        } else if setting.spec().kind != Kind::Path {
            return;
        }
        self.paths.insert(setting, path.into());
    }

    /// Sets a setting from its name and its value as a person writes them, and tells which it was.
    pub fn assign(&mut self, name: &str, text: &str) -> Result<Setting, SettingError> {
        let setting = value::setting_named(name)?;
        let text = text.trim();
        match setting.spec().kind {
            Kind::Path => self.set_path(setting, text),
            Kind::Number(range) => {
                let number = value::number(setting, &value::expected(range), text)?;
                self.set(setting, if range.wraps { number % 360.0 } else { number } as f32);
            }
            Kind::Choice(choices) => match (value::find_choice(choices, text), file_choice(setting)) {
                (None, Some(_)) if is_path(text) => self.set_path(setting, text),
                (None, Some((file, what))) => {
                    let names = || choices[..file as usize].iter().map(|choice| choice.name);
                    let all = value::listed(names().chain([what]), "or");
                    let cause = format!("{} is not {all}{}", quoted(text), suggestion(text, names()));
                    return Err(SettingError::of(setting, cause));
                }
                _ => self.set(setting, value::choice(setting, choices, text)?),
            },
        }
        Ok(setting)
    }

    /// Keeps only the settings for which `keep` is true.
    pub fn retain(&mut self, mut keep: impl FnMut(Setting) -> bool) {
        self.values.retain(|&setting, _| keep(setting));
        self.paths.retain(|&setting, _| keep(setting));
    }

    /// Takes on all that `other` holds.
    pub fn merge(&mut self, other: &Self) {
        for (setting, plain) in other.values() {
            self.set(setting, plain);
        }
        self.paths.extend(other.paths.clone());
    }

    /// Changes the settings that it holds.
    pub fn apply(&self, settings: &mut Settings) {
        for (setting, plain) in self.values() {
            settings.set(setting, plain);
        }
    }
}

/// A layout such as 7.1.4 has dots too.
fn is_path(text: &str) -> bool {
    let is_number = text.chars().all(|each| each.is_ascii_digit() || each == '.');
    (text.contains(['.', '/', '\\']) && !is_number) || Path::new(text).is_file()
}
