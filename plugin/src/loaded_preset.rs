//! The preset that was last loaded or saved.

use std::collections::BTreeMap;

use earbeam_dsp::{Setting, Settings};
use earbeam_files::Preset;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub(crate) struct LoadedPreset {
    pub name: String,
    /// What it set, by the settings' names.
    values: BTreeMap<String, f32>,
}

impl LoadedPreset {
    pub(crate) fn new(name: &str, preset: &Preset) -> Self {
        let values = preset.values().map(|(setting, plain)| (setting.spec().name.into(), plain)).collect();
        Self { name: name.into(), values }
    }

    /// Whether all that it set is still so, as nearly as a host's parameters hold a value.
    pub(crate) fn is_as_loaded(&self, settings: &Settings) -> bool {
        Setting::ALL.iter().all(|&setting| {
            let is_near = |plain: &f32| (plain - settings.get(setting)).abs() <= 1e-3 * plain.abs().max(1.0);
            self.values.get(setting.spec().name).is_none_or(is_near)
        })
    }
}
