//! Writing a file so that it is whole or absent, and never in the place of an input.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crate::{Error, Result, input};

/// Windows replaces no file that a program has open. A virus scanner or a search index lets go of one within this
/// time; a player or a DAW does not.
const REPLACE_TIMEOUT: Duration = Duration::from_millis(500);
const RETRY_INTERVAL: Duration = Duration::from_millis(20);

/// The temporary files being written; `None` once they have been abandoned.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

fn unfinished() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every unfinished output of this process and lets no other begin. For a handler of Ctrl-C, which
/// exits without running destructors.
pub fn abandon_all() {
    for path in unfinished().take().into_iter().flatten() {
        let _ = fs::remove_file(path);
    }
}

/// Writes a file, which appears only when it is whole. If the old file cannot be replaced, the new one is kept under
/// a name that the error gives.
pub fn write(path: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
    let path = path.as_ref();
    Draft::holding(path, bytes)?.commit().map_err(|error| Error::io(path, &error))
}

/// Like [`write`], for a file that can be made again: a failure leaves nothing behind.
#[doc(hidden)]
pub fn refresh(path: &Path, bytes: &[u8]) -> Result<()> {
    let draft = Draft::holding(path, bytes)?;
    draft.commit_by(replace).map_err(|error| Error::io(path, &error))
}

/// Gives a finished file its name. If the old file cannot be replaced, the new one gets a name beside it.
#[doc(hidden)]
pub fn deliver(finished: &Path, destination: &Path) -> io::Result<()> {
    let Err(cause) = replace(finished, destination) else { return Ok(()) };
    let spare = unused_name(destination, Path::exists);
    fs::rename(finished, &spare)?;
    let spare = spare.file_name().unwrap_or_default().display();
    Err(io::Error::other(format!("{cause}, so the new file is beside it as {spare}")))
}

/// The first of `mix-2.wav`, `mix-3.wav` and so on that is not taken.
#[doc(hidden)]
pub fn unused_name(first: &Path, is_taken: impl Fn(&Path) -> bool) -> PathBuf {
    let numbered = |number: u64| {
        let mut name = first.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{number}"));
        first.with_file_name(name).with_added_extension(first.extension().unwrap_or_default())
    };
    (2..).map(numbered).find(|name| !is_taken(name)).unwrap_or_default()
}

fn replace(new: &Path, old: &Path) -> io::Result<()> {
    const ERROR_SHARING_VIOLATION: i32 = 32;
    let is_held = |cause: &io::Error| {
        let is_denied = cause.kind() == io::ErrorKind::PermissionDenied;
        cfg!(windows) && (is_denied || cause.raw_os_error() == Some(ERROR_SHARING_VIOLATION))
    };
    let began = Instant::now();
    loop {
        match fs::rename(new, old) {
            Err(cause) if is_held(&cause) && began.elapsed() < REPLACE_TIMEOUT => {
                thread::sleep(RETRY_INTERVAL)
            }
            Err(cause) if is_held(&cause) => {
                return Err(io::Error::other("another program has it open, or it is protected"));
            }
            outcome => return outcome,
        }
    }
}

/// Refuses a path that could not be written, before the work that it is for.
#[doc(hidden)]
pub fn check(path: impl AsRef<Path>) -> Result<()> {
    Draft::create(path.as_ref()).map(drop)
}

/// Refuses an output that is one of the inputs, by whatever name or link.
pub fn refuse_overwrite(
    output: impl AsRef<Path>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    let output = output.as_ref();
    match inputs.into_iter().find(|input| same_file(output, input.as_ref()).unwrap_or(false)) {
        Some(input) => {
            let input = input.as_ref().display();
            Err(Error::new(
                output,
                format!("the output would overwrite the input {input}; choose another name"),
            ))
        }
        None => Ok(()),
    }
}

#[cfg(unix)]
fn same_file(one: &Path, other: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let (one, other) = (one.metadata()?, other.metadata()?);
    Ok((one.dev(), one.ino()) == (other.dev(), other.ino()))
}

#[cfg(not(unix))]
fn same_file(one: &Path, other: &Path) -> io::Result<bool> {
    Ok(one.canonicalize()? == other.canonicalize()?)
}

/// The folder of a file, also if it is given by its name alone.
pub(crate) fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// A temporary file beside its destination. Dropping it removes it.
pub(crate) struct Draft {
    file: File,
    name: TempName,
    destination: PathBuf,
}

/// A temporary file's name, which is in `UNFINISHED` until this is dropped.
struct TempName(PathBuf);

impl Drop for TempName {
    fn drop(&mut self) {
        // After a commit there is nothing of this name.
        let _ = fs::remove_file(&self.0);
        if let Some(paths) = unfinished().as_mut() {
            paths.retain(|path| *path != self.0);
        }
    }
}

impl Draft {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        input::refuse_special(path)?;
        if path.is_dir() || path.as_os_str().to_string_lossy().ends_with(std::path::is_separator) {
            return Err(Error::io(path, &io::ErrorKind::IsADirectory.into()));
        }
        // A link stays a link: the file that it points to is replaced.
        let destination = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = folder_of(&destination);
        if !folder.is_dir() {
            return Err(Error::new(path, format!("there is no folder {}", folder.display())));
        }
        let existing = destination.metadata().ok().map(|found| found.permissions());
        if existing.as_ref().is_some_and(fs::Permissions::readonly) {
            return Err(Error::new(path, "the file is read-only"));
        }

        let mut unfinished = unfinished();
        let paths = unfinished.as_mut().ok_or_else(|| Error::new(path, "interrupted"))?;
        // `tempfile` only finds the name: its own renaming fails on Windows for a path of over 260 characters.
        let temporary = tempfile::Builder::new()
            .disable_cleanup(true)
            .prefix("earbeam-")
            .suffix(".part")
            .make_in(folder, |name| File::create_new(name))
            .map_err(|error| Error::io(path, &error))?;
        let name = TempName(temporary.path().to_owned());
        paths.push(name.0.clone());
        let file = temporary.into_file();
        if let Some(permissions) = existing {
            // Some file systems have no permissions to keep.
            let _ = file.set_permissions(permissions);
        }
        Ok(Self { file, name, destination })
    }

    fn holding(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mut draft = Self::create(path)?;
        draft.file.write_all(bytes).map_err(|error| Error::io(path, &error))?;
        Ok(draft)
    }

    pub(crate) fn file(&mut self) -> &mut File {
        &mut self.file
    }

    /// Gives the file its name, once the disk has all of it. See [`deliver`].
    pub(crate) fn commit(self) -> io::Result<()> {
        self.commit_by(deliver)
    }

    fn commit_by(self, rename: fn(&Path, &Path) -> io::Result<()>) -> io::Result<()> {
        self.file.sync_all()?;
        drop(self.file);
        rename(&self.name.0, &self.destination)
    }
}
