//! Polls a file's date and size, so that it is seldom opened: Windows cannot replace a file while somebody reads it.

use std::fs;
use std::path::Path;
use std::time::SystemTime;

/// The longest that a choice takes to be noticed in the user's other processes.
const POLL_INTERVAL_S: f64 = 0.25;

#[derive(Default)]
pub(crate) struct FileWatch {
    polled: f64,
    stamp: Option<(SystemTime, u64)>,
}

impl FileWatch {
    pub(crate) fn has_changed(&mut self, file: &Path, now: f64) -> bool {
        if now - self.polled < POLL_INTERVAL_S {
            return false;
        }
        self.polled = now;
        let stamp = fs::metadata(file).and_then(|found| Ok((found.modified()?, found.len()))).ok();
        std::mem::replace(&mut self.stamp, stamp) != stamp
    }

    /// For a file that could not be read, which may be only for the moment.
    pub(crate) fn forget(&mut self) {
        self.stamp = None;
    }
}
