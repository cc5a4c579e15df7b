//! The files by which a port's owner tells the user's other processes where to find it.
//!
//! `port-9000.toml` holds the announcement, and counts only while `port-9000.lock` is locked. The system
//! unlocks that however the owner ends, so what a crash leaves behind leads nobody to a port that is now some
//! other program's. They are two files because Windows lets nobody read a locked one.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::protocol::VERSION;

/// A real announcement has 140 bytes.
const MAX_BYTES: u64 = 4_096;

/// Every version must write these four, so that the others can tell that it is another version.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Announcement {
    pub version: u32,
    /// The TCP port on 127.0.0.1 at which the owner takes guests.
    #[serde(rename = "door")]
    pub server_port: u16,
    /// What each side says first, to prove that it is this user's. A file that is read while it is being
    /// written lacks the last quotation mark, and so is never taken for a whole one.
    pub guest_password: String,
    pub owner_password: String,
}

impl Announcement {
    pub(super) fn new(server_port: u16) -> Self {
        Self { version: VERSION, server_port, guest_password: password(), owner_password: password() }
    }
}

/// 128 bits that nobody can guess: the standard library keys its hasher from the system's random source.
fn password() -> String {
    let hasher = RandomState::new();
    format!("{:016x}{:016x}", hasher.hash_one(0), hasher.hash_one(1))
}

/// Where one port's announcement is kept.
#[derive(Clone, Debug)]
pub(super) struct AnnouncementFiles {
    folder: PathBuf,
    text: PathBuf,
    lock: PathBuf,
}

impl AnnouncementFiles {
    pub(super) fn new(folder: &Path, port: u16) -> Self {
        let file = |extension| folder.join(format!("port-{port}.{extension}"));
        Self { folder: folder.into(), text: file("toml"), lock: file("lock") }
    }

    /// The announcement of an owner that is alive.
    pub(super) fn read(&self) -> Option<Announcement> {
        let lock = open(&self.lock, File::options().read(true)).ok()?;
        if !matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock)) {
            return None;
        }
        let file = open(&self.text, File::options().read(true)).ok()?;
        toml::from_str(&io::read_to_string(file.take(MAX_BYTES)).ok()?).ok()
    }

    /// Only for the process that has the port. It fails with `WouldBlock` while another has the lock.
    pub(super) fn publish(&self, announcement: &Announcement) -> io::Result<Published> {
        fs::create_dir_all(&self.folder)?;
        let lock = open(&self.lock, File::options().read(true).write(true).create(true).truncate(false))?;
        // A dead owner's announcement must be gone before the lock vouches for it again. A shared lock shows
        // that the owner is dead, and vouches for nothing.
        lock.try_lock_shared()?;
        fs::remove_file(&self.text).ok();
        // Wine reports a failure here although it has unlocked. If it had not, the next line would fail.
        lock.unlock().ok();
        lock.try_lock()?;

        let published = Published { files: self.clone(), lock };
        let text = toml::to_string(announcement).map_err(io::Error::other)?;
        open(&self.text, File::options().write(true).create_new(true))?.write_all(text.as_bytes())?;
        Ok(published)
    }

    /// Finds out whether an announcement could be written.
    pub(super) fn check(&self) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        let trial = self.text.with_extension(password());
        open(&trial, File::options().write(true).create_new(true))?;
        fs::remove_file(trial)
    }

    /// What to tell the user when none can be written.
    pub(super) fn error_message(&self, cause: &io::Error) -> String {
        let folder = self.folder.display();
        format!("Earbeam cannot share the tracker between programs, because it cannot use {folder}: {cause}.")
    }
}

/// An announcement, which is taken down when this is dropped.
pub(super) struct Published {
    files: AnnouncementFiles,
    lock: File,
}

impl Published {
    /// Whether it is still there. The user may delete the folder at any time.
    pub(super) fn exists(&self) -> bool {
        self.files.text.exists() && self.files.lock.exists()
    }
}

impl Drop for Published {
    fn drop(&mut self) {
        fs::remove_file(&self.files.text).ok();
        fs::remove_file(&self.files.lock).ok();
        // Closing is not enough if the host has forked meanwhile.
        self.lock.unlock().ok();
    }
}

/// A file that it makes is for the user alone. On Windows, the user's folder sees to that.
fn open(path: &Path, options: &mut OpenOptions) -> io::Result<File> {
    // Opening a pipe would wait for ever.
    if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return Err(io::Error::other(format!("{} is not a file", path.display())));
    }
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(options, 0o600);
    options.open(path)
}
