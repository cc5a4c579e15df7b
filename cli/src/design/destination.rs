//! The places that these commands write to.

use std::path::Path;

use earbeam_files::Error;

pub fn create_folder(path: &Path) -> Result<(), Error> {
    if path.exists() && !path.is_dir() {
        return Err(Error::new(path, "this is a file; the output must be a folder"));
    }
    std::fs::create_dir_all(path).map_err(|error| Error::io(path, &error))
}

/// Refuses, before the work is done, a file that could not be written after it.
pub fn check_writable(path: &Path) -> Result<(), Error> {
    earbeam_files::audio::Writer::create(path, 48_000, 1).map(drop)
}
