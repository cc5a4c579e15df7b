//! How a setting is described, and its value as a plain number.

/// How a setting is named, shown and limited.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spec {
    /// Its name in presets, automation files and on the command line, and its parameter id.
    pub name: &'static str,
    /// Its name as a person writes it.
    pub label: &'static str,
    /// The settings that it is shown with.
    pub group: Group,
    /// The values that it takes.
    pub kind: Kind,
    /// What it does, in plain words.
    pub help: &'static str,
}

/// What a setting is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Group {
    /// The sound and its place.
    Source,
    /// The listener's head and its place.
    Listener,
    /// The loudspeakers and the canceller.
    Playback,
    /// The head tracker. Only the plugin has one; the engine ignores these settings.
    Tracker,
}

/// The values that a setting takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A number.
    Number(Range),
    /// One of a list. Its plain value is its place in the list, from 0.
    Choice(&'static [Choice]),
    /// The path of a file, which [`Settings`] does not hold: its contents go to the [`Loader`](crate::Loader).
    Path,
}

/// The limits of a numeric setting.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Range {
    /// The least value.
    pub min: f32,
    /// The greatest value.
    pub max: f32,
    /// Its unit, such as `°`, `m` or `dB`; empty if it has none.
    pub unit: &'static str,
    /// Whether it is an angle that goes on from `min` past `max`, and so is never out of range.
    pub wraps: bool,
}

/// One value of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// Its name in presets and on the command line.
    pub name: &'static str,
    /// Its name as a person writes it.
    pub label: &'static str,
}

/// A field of [`Settings`], to and from the plain number that hosts and automation use.
pub trait Value: Copy {
    const CHOICES: &'static [Choice] = &[];
    fn from_plain(plain: f32) -> Self;
    fn plain(self) -> f32;
}

impl Value for f32 {
    fn from_plain(plain: f32) -> Self {
        plain
    }

    fn plain(self) -> f32 {
        self
    }
}

impl Value for u16 {
    fn from_plain(plain: f32) -> Self {
        plain.round() as u16
    }

    fn plain(self) -> f32 {
        f32::from(self)
    }
}

impl Value for bool {
    const CHOICES: &'static [Choice] =
        &[Choice { name: "off", label: "Off" }, Choice { name: "on", label: "On" }];

    fn from_plain(plain: f32) -> Self {
        plain >= 0.5
    }

    fn plain(self) -> f32 {
        f32::from(self)
    }
}
