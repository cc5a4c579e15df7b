//! Opening files, and guarding the decoders that read them.

use std::fs::File;
use std::io::{self, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use crate::error::invalid;
use crate::{Error, Result};

/// Opens a file or a pipe.
pub(crate) fn open(path: &Path) -> Result<File> {
    if path.is_dir() {
        return Err(Error::io(path, &io::ErrorKind::IsADirectory.into()));
    }
    File::open(path).map_err(|error| Error::io(path, &error))
}

/// The first `count` bytes, or all of a shorter file.
pub(crate) fn read_start(path: &Path, count: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.take(count as u64).read_to_end(&mut bytes).map_err(|error| Error::io(path, &error))?;
    Ok(bytes)
}

/// In any letter case.
pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|its| its.eq_ignore_ascii_case(extension))
}

/// Refuses pipes and devices, which could keep a DAW waiting for ever.
pub(crate) fn refuse_special(path: &Path) -> Result<()> {
    match path.metadata() {
        Ok(found) if !found.is_file() && !found.is_dir() => {
            Err(Error::new(path, "this is a device or a pipe, not a file"))
        }
        _ => Ok(()),
    }
}

/// Runs another crate's code on a file's contents. Its panic on a damaged file must not reach the host.
pub(crate) fn guarded<T>(decode: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    catch_unwind(AssertUnwindSafe(decode)).unwrap_or_else(|_| Err(invalid("the file is damaged")))
}
