//! Whether the user wants the webcam. That is kept in the user's configuration and nowhere else, so that no
//! project, preset or packet can switch a camera on.

use earbeam_files::config::{Config, ConfigError};
use serde::{Deserialize, Serialize};

const SECTION: &str = "webcam";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[doc(hidden)]
pub struct Choice {
    pub on: bool,
    /// A camera's name. With none, it is the system's first.
    pub camera: Option<String>,
}

#[derive(Default)]
pub(super) struct Choices {
    now: Choice,
    /// What the file says. It differs from `now` after a choice that could not be saved.
    saved: Choice,
}

impl Choices {
    pub(super) fn now(&self) -> &Choice {
        &self.now
    }

    pub(super) fn unsaved(&self) -> Option<Choice> {
        (self.now != self.saved).then(|| self.now.clone())
    }

    /// The choice holds in this process even if it cannot be saved.
    pub(super) fn make(&mut self, config: &Config, choice: Choice) -> Result<(), ConfigError> {
        self.now = choice;
        config.update(SECTION, |saved: &mut Choice| saved.clone_from(&self.now))?;
        self.saved.clone_from(&self.now);
        Ok(())
    }

    /// Takes what the file says, if that is news. A file that cannot be read gives no permission to film.
    pub(super) fn read(&mut self, config: &Config) {
        let saved: Choice = config.read(SECTION).unwrap_or_default();
        if saved != self.saved {
            self.now.clone_from(&saved);
            self.saved = saved;
        }
    }
}
