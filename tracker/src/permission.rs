//! Whether other machines are heard. The choice reaches the user's other processes through the configuration
//! file alone, so nothing that arrives on a socket can make it.

use std::fs;
use std::path::Path;
use std::sync::Mutex;
use std::time::SystemTime;

use crate::mutex::lock;

/// How often the file is looked at.
const LOOK_EVERY_S: f64 = 0.25;

#[derive(Default)]
pub(crate) struct Permission(Mutex<Known>);

#[derive(Default)]
struct Known {
    is_given: bool,
    /// What the file says. It differs from `is_given` after a choice that could not be saved.
    saved: bool,
    /// When the file was last looked at, and its date and size then.
    looked: f64,
    stamp: Option<(SystemTime, u64)>,
}

impl Permission {
    pub(crate) fn is_given(&self) -> bool {
        lock(&self.0).is_given
    }

    /// Takes a choice that was made in this process.
    pub(crate) fn give(&self, allowed: bool) {
        lock(&self.0).is_given = allowed;
    }

    /// The choice, if the file does not have it.
    pub(crate) fn unsaved(&self) -> Option<bool> {
        let known = lock(&self.0);
        (known.is_given != known.saved).then_some(known.is_given)
    }

    /// Takes what the file says, if that is news.
    pub(crate) fn take_saved(&self, allowed: bool) {
        let mut known = lock(&self.0);
        if known.saved != allowed {
            known.saved = allowed;
            known.is_given = allowed;
        }
    }

    /// For a file that could not be read, which may be only for the moment.
    pub(crate) fn read_again(&self) {
        lock(&self.0).stamp = None;
    }

    /// Whether the file is worth reading again. Windows cannot replace a file while somebody reads it.
    pub(crate) fn may_have_changed(&self, file: &Path, now: f64) -> bool {
        let mut known = lock(&self.0);
        if now - known.looked < LOOK_EVERY_S {
            return false;
        }
        known.looked = now;
        // The editor must not wait for the disk.
        drop(known);
        let stamp = fs::metadata(file).and_then(|found| Ok((found.modified()?, found.len()))).ok();
        std::mem::replace(&mut lock(&self.0).stamp, stamp) != stamp
    }
}
