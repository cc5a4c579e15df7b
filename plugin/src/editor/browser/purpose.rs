//! What a file is wanted for.

use crate::assets::Role;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    Asset(Role),
    LoadPreset,
    SavePreset,
    LoadLayout,
    SaveLayout,
    Record,
    Play,
}

impl Purpose {
    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Asset(Role::Head) => "Choose a head (SOFA, or a fit)",
            Self::Asset(Role::Filters) => "Choose a filter file",
            Self::Asset(Role::Equaliser) => "Choose a measured response, or a correction",
            Self::LoadPreset => "Load a preset",
            Self::SavePreset => "Save a preset",
            Self::LoadLayout => "Import a layout",
            Self::SaveLayout => "Export the layout",
            Self::Record => "Record the head's movement",
            Self::Play => "Choose a song, a film or a folder",
        }
    }

    pub(super) fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Asset(Role::Head) => &["sofa", "toml"],
            Self::Asset(Role::Filters) => &["wav"],
            Self::Asset(Role::Equaliser) => &["wav", "sofa", "flac", "aif", "aiff", "txt", "csv", "frd"],
            Self::LoadPreset | Self::SavePreset => &["toml"],
            Self::LoadLayout | Self::SaveLayout => &["json"],
            Self::Record => &["csv"],
            Self::Play => earbeam_files::audio::ENDINGS,
        }
    }

    /// Its dialog then has a box to tick before the file is chosen.
    pub(super) fn is_for_a_preset(self) -> bool {
        matches!(self, Self::LoadPreset | Self::SavePreset)
    }

    pub(super) fn writes(self) -> bool {
        matches!(self, Self::SavePreset | Self::SaveLayout | Self::Record)
    }
}
