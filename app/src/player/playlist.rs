//! The files that play in turn.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use earbeam_files::audio::ENDINGS;
use earbeam_files::{Error, Result};

use super::masters::Masters;

/// A large collection has fewer songs than this, in folders of artists, albums and discs.
const MAX_ENTRIES: usize = 200_000;
const MAX_DEPTH: usize = 6;

/// At least one file. Clones share their list.
#[derive(Clone, Debug)]
pub(crate) struct Playlist {
    files: Arc<[PathBuf]>,
    pub(super) masters: Arc<Masters>,
}

impl PartialEq for Playlist {
    fn eq(&self, other: &Self) -> bool {
        self.files == other.files
    }
}

impl Playlist {
    /// These files, with each folder's own in its place.
    pub(crate) fn of(paths: &[PathBuf]) -> Result<Self> {
        let (mut files, mut seen) = (Vec::new(), 0);
        for path in paths {
            let before = files.len();
            if path.is_dir() {
                add_folder(path, 0, &mut seen, &mut files)?
            } else {
                files.push(path.clone())
            }
            if files.len() == before {
                return Err(Error::new(path, "there is no sound and no film in this folder"));
            }
        }
        if files.is_empty() {
            Err(Error::new("", "there is nothing to play"))
        } else {
            Ok(Self { files: files.into(), masters: Arc::default() })
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.files.len()
    }

    /// The list starts again after its end.
    pub(crate) fn get(&self, track: usize) -> &Path {
        &self.files[track % self.len()]
    }
}

fn add_folder(folder: &Path, depth: usize, seen: &mut usize, files: &mut Vec<PathBuf>) -> Result<()> {
    let listing = folder.read_dir().map_err(|error| Error::io(folder, &error))?;
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let mut paths: Vec<PathBuf> = listing.flatten().take(MAX_ENTRIES + 1).map(|entry| entry.path()).collect();
    *seen += paths.len();
    if *seen > MAX_ENTRIES {
        return Err(Error::new(
            folder,
            format!("there are more than {MAX_ENTRIES} files; choose a smaller folder"),
        ));
    }
    // A Mac leaves a hidden file of the same ending beside each one.
    paths.retain(|path| !name(path).starts_with('.'));
    paths.sort_by_cached_key(|path| in_counting_order(&name(path)));
    for path in paths {
        if path.is_dir() {
            let added = if depth < MAX_DEPTH { add_folder(&path, depth + 1, seen, files) } else { Ok(()) };
            // One that cannot be read is passed over.
            if *seen > MAX_ENTRIES {
                return added;
            }
        } else if path.is_file() && is_playable(&path) {
            files.push(path);
        }
    }
    Ok(())
}

fn is_playable(path: &Path) -> bool {
    path.extension().is_some_and(|own| ENDINGS.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

/// A key for natural sorting: each number is padded to one length, so that track 2 comes before track 10.
fn in_counting_order(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    let runs = letters.chunk_by(|one, next| one.is_ascii_digit() == next.is_ascii_digit());
    let padded = |run: &[char]| {
        let text: String = run.iter().collect();
        if run[0].is_ascii_digit() { format!("{text:0>12}") } else { text }
    };
    runs.map(padded).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_plays_its_sounds_in_counting_order_and_an_empty_one_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let wanted = ["CD 1/2 b.FLAC", "CD 1/10 a.m4a", "cd 2/1.opus"];
        for name in wanted.iter().chain(&["CD 1/._2 b.FLAC", "CD 1/cover.jpg", "scans/back.png"]) {
            std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        assert_eq!(
            *Playlist::of(&[folder.path().into()]).unwrap().files,
            wanted.map(|name| folder.path().join(name))
        );
        assert!(Playlist::of(&[folder.path().join("scans")]).unwrap_err().to_string().contains("no sound"));
    }
}
