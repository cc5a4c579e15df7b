//! What the dialog shows of a folder. On Windows the empty path is the place above the drives.

use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};

/// A folder is listed no further, so that a huge one cannot stall the window. A path can still be typed.
const MAX_ENTRIES: usize = 5_000;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Entry {
    pub is_file: bool,
    pub name: String,
}

/// Where "Up" leads.
pub(super) fn above(folder: &Path) -> Option<PathBuf> {
    let drives = (cfg!(windows) && folder.has_root()).then(PathBuf::new);
    folder.parent().map(Path::to_owned).or(drives)
}

/// The folders, and then the files with one of these extensions, each by name.
pub(super) fn of(folder: &Path, extensions: &[&str]) -> io::Result<Vec<Entry>> {
    #[cfg(windows)]
    if folder.as_os_str().is_empty() {
        return Ok(drives());
    }
    let mut entries = Vec::new();
    for found in fs::read_dir(folder)?.flatten().take(MAX_ENTRIES).filter(|found| !is_hidden(found)) {
        let path = found.path();
        let is_file = !path.is_dir();
        let extension = path.extension().unwrap_or_default();
        if !is_file || extensions.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted)) {
            entries.push(Entry { is_file, name: found.file_name().to_string_lossy().into() });
        }
    }
    entries.sort_by_cached_key(|entry| (entry.is_file, entry.name.to_lowercase()));
    Ok(entries)
}

fn is_hidden(found: &DirEntry) -> bool {
    #[cfg(windows)]
    {
        use std::os::windows::fs::MetadataExt;
        const FILE_ATTRIBUTE_HIDDEN: u32 = 2;
        if found.metadata().is_ok_and(|about| about.file_attributes() & FILE_ATTRIBUTE_HIDDEN != 0) {
            return true;
        }
    }
    found.file_name().as_encoded_bytes().starts_with(b".")
}

/// No drive is touched, since one on a network that has gone takes long to answer.
#[cfg(windows)]
fn drives() -> Vec<Entry> {
    #[link(name = "kernel32")]
    unsafe extern "system" {
        safe fn GetLogicalDrives() -> u32;
    }
    let present = GetLogicalDrives();
    let letters = ('A'..='Z').enumerate().filter(|(bit, _)| present >> bit & 1 == 1);
    letters.map(|(_, letter)| Entry { is_file: false, name: format!("{letter}:\\") }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_come_first_and_other_kinds_of_file_not_at_all() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("Zoë")).unwrap();
        for name in ["b.SOFA", "A.sofa", ".hidden.sofa", "notes.txt"] {
            fs::write(folder.path().join(name), "").unwrap();
        }
        let entries = of(folder.path(), &["sofa"]).unwrap();
        let entries: Vec<_> = entries.iter().map(|entry| (entry.is_file, entry.name.as_str())).collect();
        assert_eq!(entries, [(false, "Zoë"), (true, "A.sofa"), (true, "b.SOFA")]);
    }

    #[cfg(windows)]
    #[test]
    fn above_a_drive_are_all_the_drives() {
        let top = above(Path::new(r"C:\")).unwrap();
        assert_eq!(above(&top), None);
        assert!(of(&top, &[]).unwrap().iter().any(|drive| top.join(&drive.name) == Path::new(r"C:\")));
    }
}
