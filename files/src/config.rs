//! What belongs to the user and not to a project: one TOML file in the system's configuration folder.
//!
//! Each part of Earbeam keeps a section of its own. Writing one leaves the others as they are, also
//! those that this version does not know.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::{env, fmt, io};

use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::{Table, Value};

use crate::{output, text};

/// Rises only when the meaning of an existing key changes.
const VERSION: i64 = 1;
/// A real file has about a kilobyte.
const MAX_BYTES: usize = 1 << 20;

/// Why the configuration could not be read or written, in words for the user.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(String);

impl From<crate::Error> for ConfigError {
    fn from(error: crate::Error) -> Self {
        Self(error.to_string())
    }
}

/// The place of a configuration file. Every call goes to the disk, so none is for the audio thread.
#[derive(Clone, Debug, PartialEq)]
pub struct Config {
    path: PathBuf,
}

impl Config {
    /// The user's own file. A user with no home gets one that lasts as long as the process.
    pub fn of_user() -> Self {
        let scratch = || env::temp_dir().join(format!("earbeam-{}", std::process::id()));
        let folder = system_folder().unwrap_or_else(scratch);
        Self::in_folder(&folder.join("earbeam"))
    }

    pub fn in_folder(folder: &Path) -> Self {
        Self { path: folder.join("config.toml") }
    }

    /// The place of another of the user's files, in the same folder.
    pub fn beside(&self, name: &str) -> PathBuf {
        self.path.with_file_name(name)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A section, or its default if there is no such section or no file.
    pub fn read<T: DeserializeOwned + Default>(&self, section: &str) -> Result<T, ConfigError> {
        self.section(&self.table()?, section)
    }

    /// Changes a section and saves the file, whole or not at all. A file that cannot be read is left alone.
    pub fn update<T: DeserializeOwned + Serialize + Default>(
        &self,
        section: &str,
        change: impl FnOnce(&mut T),
    ) -> Result<(), ConfigError> {
        let unwritable = |cause: io::Error| self.error(format_args!("cannot be saved: {cause}"));
        let _other_writers_wait = self.lock().map_err(unwritable)?;
        let mut table = self.table()?;
        let mut contents = self.section(&table, section)?;
        change(&mut contents);
        let contents = Value::try_from(contents).map_err(|cause| unwritable(io::Error::other(cause)))?;
        table.insert("version".into(), VERSION.into());
        table.insert(section.into(), contents);
        Ok(output::refresh(&self.path, table.to_string().as_bytes())?)
    }

    fn section<T: DeserializeOwned + Default>(&self, table: &Table, name: &str) -> Result<T, ConfigError> {
        let Some(contents) = table.get(name) else { return Ok(T::default()) };
        contents.clone().try_into().map_err(|cause: toml::de::Error| {
            self.damaged(format_args!("in [{name}], {}", cause.to_string().trim().replace('\n', " ")))
        })
    }

    fn table(&self) -> Result<Table, ConfigError> {
        if !self.path.exists() {
            return Ok(Table::new());
        }
        let text = text::read(&self.path, MAX_BYTES)?;
        let table: Table = text.parse().map_err(|cause: toml::de::Error| {
            self.damaged(format_args!("line {}: {}", text::line_of_error(&text, &cause), cause.message()))
        })?;
        match table.get("version").map(Value::as_integer) {
            None | Some(Some(..=VERSION)) => Ok(table),
            Some(Some(_)) => Err(self.error("was written by a later Earbeam. Update this one to use it")),
            Some(None) => Err(self.damaged("its version is not a whole number")),
        }
    }

    /// Opens an empty file in the same folder, for processes to take turns by.
    pub fn open_lock(&self, name: &str) -> io::Result<File> {
        if let Some(folder) = self.path.parent() {
            fs::create_dir_all(folder)?;
        }
        // Windows may refuse to truncate a file that is locked.
        File::options().write(true).create(true).truncate(false).open(self.beside(name))
    }

    fn lock(&self) -> io::Result<File> {
        let file = self.open_lock("config.lock")?;
        // Some network drives have no locks. The rename still keeps the file whole there.
        file.lock().ok();
        Ok(file)
    }

    fn damaged(&self, cause: impl fmt::Display) -> ConfigError {
        self.error(format_args!("is damaged ({cause}). Mend or delete it"))
    }

    fn error(&self, what: impl fmt::Display) -> ConfigError {
        ConfigError(format!("{} {what}.", self.path.display()))
    }
}

fn system_folder() -> Option<PathBuf> {
    let named = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    if cfg!(windows) {
        named("APPDATA")
    } else if cfg!(target_os = "macos") {
        env::home_dir().map(|home| home.join("Library/Application Support"))
    } else {
        named("XDG_CONFIG_HOME").or_else(|| env::home_dir().map(|home| home.join(".config")))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    type Numbers = BTreeMap<String, i64>;

    fn holding(bytes: impl AsRef<[u8]>) -> (tempfile::TempDir, Config) {
        let folder = tempfile::tempdir().unwrap();
        let config = Config::in_folder(folder.path());
        fs::write(&config.path, bytes).unwrap();
        (folder, config)
    }

    fn count(config: &Config) -> Result<(), ConfigError> {
        config.update("mine", |numbers: &mut Numbers| *numbers.entry("count".into()).or_default() += 1)
    }

    #[test]
    fn saving_a_section_keeps_those_that_are_not_known() {
        let (_folder, config) = holding("[theirs]\nsize = 3\n");
        count(&config).unwrap();
        assert_eq!(config.read::<Numbers>("theirs").unwrap()["size"], 3);
        assert!(fs::read_to_string(&config.path).unwrap().starts_with("version = 1"));
    }

    #[test]
    fn writers_at_the_same_time_lose_nothing_and_make_the_folder() {
        let folder = tempfile::tempdir().unwrap();
        let config = Config::in_folder(&folder.path().join("new"));
        assert_eq!(config.read("mine"), Ok(Numbers::new()));
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| count(&config).unwrap());
            }
        });
        assert_eq!(config.read::<Numbers>("mine").unwrap()["count"], 8);
    }

    #[test]
    fn a_damaged_or_later_file_is_named_and_never_overwritten() {
        for (text, cause) in [
            ("version = 1\n[mine\n", "line 2"),
            ("[mine]\ncount = 'many'\n", "[mine]"),
            ("version = 2\n", "later Earbeam"),
        ] {
            let (_folder, config) = holding(text);
            let message = count(&config).unwrap_err().to_string();
            assert!(message.contains("config.toml") && message.contains(cause), "{message}");
            assert_eq!(fs::read_to_string(&config.path).unwrap(), text);
        }
    }

    #[test]
    fn a_file_saved_by_notepad_is_read() {
        let text = "\u{feff}[mine]\r\ncount = 4\r\n";
        for bytes in [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
            assert_eq!(holding(bytes).1.read::<Numbers>("mine").unwrap()["count"], 4);
        }
    }
}
