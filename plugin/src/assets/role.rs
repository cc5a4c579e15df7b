//! What a file is for, and the settings that belong to it.

use std::path::{Path, PathBuf};

use earbeam_dsp::{Canceller, HeadModel, Setting};
use earbeam_files::Preset;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Head,
    Filters,
    Equaliser,
}

impl Role {
    pub(crate) const ALL: [Self; 3] = [Self::Head, Self::Filters, Self::Equaliser];

    /// The setting that holds its path in presets, and whose name it is saved under.
    pub(crate) fn setting(self) -> Setting {
        match self {
            Self::Head => Setting::Head,
            Self::Filters => Setting::Filters,
            Self::Equaliser => Setting::Equalise,
        }
    }

    /// The setting, and its plain value, that make the file play. An equaliser needs none.
    pub(crate) fn switch(self) -> Option<(Setting, f32)> {
        match self {
            Self::Head => Some((Setting::Head, f32::from(HeadModel::File as u8))),
            Self::Filters => Some((Setting::Canceller, f32::from(Canceller::Filters as u8))),
            Self::Equaliser => None,
        }
    }

    /// What a preset says of this file: nothing, that there is none, or its path. One that chooses a
    /// built-in head says nothing, so that the user's own stays at hand.
    pub(crate) fn named_by(self, preset: &Preset) -> Option<Option<PathBuf>> {
        let path = preset.path(self.setting()).map(Path::to_owned);
        (path.is_some() || (self != Self::Head && preset.holds(self.setting()))).then_some(path)
    }

    pub(super) fn without_a_file(self) -> &'static str {
        match self {
            Self::Head => "A built-in head plays instead.",
            Self::Filters => "No filters play.",
            Self::Equaliser => "Nothing is equalised.",
        }
    }
}
