//! The system's file dialog, which `earbeam choose-file` shows in a process of its own.
//!
//! In the host's process it would need a thread that cannot be ended when the plugin is unloaded, and on Windows it
//! would load every extension of the shell into the DAW.

use std::io;
use std::path::Path;
use std::process::{Child, Stdio};
use std::task::Poll;
use std::time::Duration;

use earbeam_files::program;

use super::purpose::Purpose;

/// The process ends as soon as its standard input does. One that takes longer is stuck.
const CLOSING: Duration = Duration::from_millis(300);

pub(super) struct NativeDialog {
    process: Option<Child>,
    exists: bool,
}

impl NativeDialog {
    pub(super) fn new() -> Self {
        Self { process: None, exists: program::earbeam().is_ok() }
    }

    /// Whether the system has one, as far as is known.
    pub(super) fn exists(&self) -> bool {
        self.exists
    }

    pub(super) fn is_open(&self) -> bool {
        self.process.is_some()
    }

    pub(super) fn open(&mut self, purpose: Purpose, folder: &Path) {
        self.close();
        self.process = program::earbeam().ok().and_then(|mut command| {
            command.args(["choose-file", purpose.title()]).args(purpose.extensions());
            if folder.is_dir() {
                command.arg("--folder").arg(folder);
            }
            command.args(purpose.writes().then_some("--save"));
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()
        });
        self.exists = self.is_open();
    }

    /// The path that was chosen, once. It is pending while the dialog is open.
    pub(super) fn poll(&mut self) -> Poll<Option<String>> {
        let Some(process) = &mut self.process else { return Poll::Ready(None) };
        match process.try_wait() {
            Ok(None) => return Poll::Pending,
            Ok(Some(status)) => self.exists = status.success(),
            // A host may reap every child itself.
            Err(_) => {}
        }
        let answer = self.process.take().and_then(|process| io::read_to_string(process.stdout?).ok());
        Poll::Ready(answer.filter(|path| !path.is_empty()))
    }

    pub(super) fn close(&mut self) {
        if let Some(mut process) = self.process.take() {
            program::dismiss(&mut process, CLOSING);
        }
    }
}

impl Drop for NativeDialog {
    fn drop(&mut self) {
        self.close();
    }
}
