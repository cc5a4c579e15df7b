//! What the standalone keeps between runs, in the user's configuration.

use earbeam_files::config::ConfigError;
use earbeam_plugin::standalone::{Controls, PluginState};
use serde::{Deserialize, Serialize};

use super::options::Audio;

const SECTION: &str = "app";

/// The sound card, and the same state that a DAW would keep.
#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(default)]
pub(super) struct Saved {
    pub audio: Audio,
    state: Option<PluginState>,
}

impl Saved {
    /// Reads what the last run saved, and gives its settings to the instance.
    pub(super) fn recall(instance: &Controls) -> Result<Self, ConfigError> {
        let saved: Self = instance.config().read(SECTION)?;
        if let Some(state) = &saved.state {
            instance.restore(state);
        }
        Ok(Self { audio: saved.audio.limited(), ..saved })
    }

    pub(super) fn of(instance: &Controls, audio: Audio) -> Self {
        Self { audio, state: Some(instance.state()) }
    }

    /// Whether saving one would write what saving the other would.
    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        toml::Value::try_from(self).ok() == toml::Value::try_from(other).ok()
    }

    pub(super) fn save(&self, instance: &Controls) -> Result<(), ConfigError> {
        instance.config().update(SECTION, |saved: &mut Self| *saved = self.clone())
    }
}

#[cfg(test)]
mod tests {
    use earbeam_dsp::Setting;

    use super::*;
    use crate::options::Backend;
    use crate::testing::player;

    #[test]
    fn what_was_saved_comes_back() {
        let folder = tempfile::tempdir().unwrap();
        let first = player(&folder).controls();
        first.set(Setting::Azimuth, -33.3);
        let audio = Audio { backend: Backend::Jack, input_device: Some("loop".into()), ..Audio::default() };
        Saved::of(&first, audio.clone()).save(&first).unwrap();
        let second = player(&folder).controls();
        assert_eq!(Saved::recall(&second).unwrap().audio, audio);
        assert_eq!(second.settings(), first.settings());
    }

    #[test]
    fn a_configuration_saved_in_version_1_is_read_as_it_was() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("config.toml"), include_str!("version-1.toml")).unwrap();
        let instance = player(&folder).controls();
        assert_eq!((instance.settings().speaker_angle, instance.settings().osc_port), (22.5, 4_242));
        let Audio { backend, output_device, buffer, .. } = Saved::recall(&instance).unwrap().audio;
        assert_eq!(
            (backend, output_device.as_deref(), buffer),
            (Backend::System, Some("hw:CARD=USB,DEV=0"), 128)
        );
        assert_eq!(instance.settings().width, 110.0);
    }
}
