//! Reads each file once for all the instances in the process.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use std::time::SystemTime;

use earbeam_dsp::{Equaliser, FilterSet, Head};

use super::role::Role;
use crate::guard::{contained, lock};

/// What a file holds.
pub(crate) enum Contents {
    Head(Head),
    /// With what the user should know of how the file was taken.
    Filters(FilterSet, Option<&'static str>),
    Equaliser(Equaliser),
}

/// Names a file as it is now: one that has been saved again is read again.
#[derive(PartialEq)]
struct Key {
    path: PathBuf,
    /// The length and time of the file, and of both halves of a filter file, either of which may be named.
    stamps: [Option<(u64, SystemTime)>; 3],
}

impl Key {
    fn of(path: &Path) -> Self {
        let stamp = |path: &Path| path.metadata().and_then(|file| Ok((file.len(), file.modified()?))).ok();
        Self {
            path: path.to_owned(),
            stamps: [path, &path.with_extension("toml"), &path.with_extension("wav")].map(stamp),
        }
    }
}

type Cache = Mutex<Vec<(Key, Weak<Contents>)>>;

/// One for each role.
static CACHES: [Cache; Role::ALL.len()] = [const { Mutex::new(Vec::new()) }; Role::ALL.len()];

/// The contents of a file, or a message that names it and the cause.
pub(super) fn read(role: Role, path: &Path) -> Result<Arc<Contents>, String> {
    let key = Key::of(path);
    // The lock is held while reading, so that twenty instances of a project wait for one read.
    let mut cache = lock(&CACHES[role as usize]);
    cache.retain(|(_, contents)| contents.strong_count() > 0);
    if let Some(contents) = cache.iter().find(|(each, _)| *each == key).and_then(|(_, weak)| weak.upgrade()) {
        return Ok(contents);
    }
    if !path.exists() {
        return Err(format!("{}: there is no such file; it may have been moved or renamed", path.display()));
    }
    let contents = contained(|| match role {
        Role::Head => earbeam_files::load_head(path).map(Contents::Head),
        Role::Filters => {
            earbeam_files::filters::load_with_remark(path).map(|(set, remark)| Contents::Filters(set, remark))
        }
        Role::Equaliser => earbeam_files::load_equaliser(path).map(Contents::Equaliser),
    });
    let contents = contents.ok_or_else(|| format!("{}: the file is damaged", path.display()))?;
    let contents = Arc::new(contents.map_err(|error| error.to_string())?);
    cache.push((key, Arc::downgrade(&contents)));
    Ok(contents)
}
