//! Listing, copying and removing files and folders.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// Copies a file or a folder into `folder`, as [`copy_as`] does, and returns the copy's path.
pub fn copy_into(source: &Path, folder: &Path) -> Result<PathBuf> {
    let name = source.file_name().with_context(|| format!("{} has no name", source.display()))?;
    let destination = folder.join(name);
    copy_as(source, &destination)?;
    Ok(destination)
}

/// Copies a file or a folder in place of whatever has that name. The old one goes only when the new one is whole,
/// and is never written to: a running host may have it mapped.
pub fn copy_as(source: &Path, destination: &Path) -> Result<()> {
    let partial = destination.with_added_extension("partial");
    let replace = || {
        destination.parent().map_or(Ok(()), fs::create_dir_all)?;
        remove(&partial)?;
        copy(source, &partial)?;
        remove(destination)?;
        fs::rename(&partial, destination)
    };
    replace()
        .inspect_err(|_| drop(remove(&partial)))
        .with_context(|| format!("cannot copy {} to {}", source.display(), destination.display()))
}

fn copy(source: &Path, destination: &Path) -> io::Result<()> {
    if !source.is_dir() {
        return fs::copy(source, destination).map(drop);
    }
    fs::create_dir(destination)?;
    for entry in fs::read_dir(source)? {
        let entry = entry?;
        copy(&entry.path(), &destination.join(entry.file_name()))?;
    }
    Ok(())
}

/// Removes a file, a link or a folder, if it is there.
pub fn remove(path: &Path) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
}

/// The files of a folder whose names, in lower case, are wanted, in order.
pub fn files_in(folder: &Path, wanted: impl Fn(&str) -> bool) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))? {
        let entry = entry?;
        if entry.path().is_file() && wanted(&entry.file_name().to_string_lossy().to_lowercase()) {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

/// Every file in a folder and below it, by its path from there, in order. A link counts as a file.
pub fn files_below(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = PathBuf::from(entry.file_name());
        if entry.file_type()?.is_dir() {
            files.extend(files_below(&entry.path())?.iter().map(|below| name.join(below)));
        } else {
            files.push(name);
        }
    }
    files.sort();
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(unix)]
    fn the_files_of_a_linked_folder_are_listed_once() -> Result<()> {
        let scratch = tempfile::tempdir()?;
        fs::create_dir(scratch.path().join("camera"))?;
        fs::write(scratch.path().join("camera/model"), "")?;
        std::os::unix::fs::symlink("camera", scratch.path().join("link"))?;
        assert_eq!(files_below(scratch.path())?, ["camera/model", "link"].map(PathBuf::from));
        Ok(())
    }

    #[test]
    fn a_copied_bundle_replaces_the_old_one_whole_and_a_failed_copy_leaves_it() -> Result<()> {
        let scratch = tempfile::tempdir()?;
        let (new, folder) = (scratch.path().join("A.vst3"), scratch.path().join("plugins"));
        fs::create_dir_all(folder.join("A.vst3"))?;
        fs::write(folder.join("A.vst3/stale"), "old")?;
        assert!(copy_into(&new, &folder).is_err());
        assert!(folder.join("A.vst3/stale").exists());

        fs::create_dir_all(new.join("Contents"))?;
        fs::write(new.join("Contents/library"), "new")?;
        let copy = copy_into(&new, &folder)?;
        assert_eq!(fs::read_to_string(copy.join("Contents/library"))?, "new");
        assert!(!copy.join("stale").exists());
        assert_eq!(fs::read_dir(&folder)?.count(), 1);
        Ok(())
    }
}
