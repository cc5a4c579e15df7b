//! Runs the camera's process while it is wanted.
//!
//! That process ends when its standard input does, and this one holds the other end. So the camera goes off
//! even if the DAW crashes. Of a user's processes, the one that has locked `webcam.lock` runs the camera, and
//! when it goes another takes over.

use std::fs::{File, TryLockError};
use std::process::{Child, Stdio};
use std::time::Duration;

use earbeam_files::config::Config;
use earbeam_files::program;

/// How soon the camera's process is started again, and the lock tried again.
const RESTART_S: f64 = 2.0;
const RELOCK_S: f64 = 0.25;
/// Another process's camera would have been heard by then.
const HEARD_WITHIN_S: f64 = 3.0;
/// A process that takes longer to end is stuck in a driver.
const CLOSING: Duration = Duration::from_secs(1);

pub(super) const ELSEWHERE: &str = "Another Earbeam has the webcam. Give both the same OSC Port to share it.";

/// What the camera's process is started for.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Arguments {
    pub port: u16,
    pub camera: Option<String>,
}

#[derive(Default)]
enum Stage {
    #[default]
    Idle,
    Running(Process),
    /// Another process has had the lock since then.
    Waiting {
        since: f64,
    },
    Failed(String),
}

#[derive(Default)]
pub(super) struct Runner {
    arguments: Option<Arguments>,
    stage: Stage,
    next_try: f64,
}

impl Runner {
    pub(super) fn poll(&mut self, arguments: Option<Arguments>, config: &Config, now: f64) {
        if arguments != self.arguments {
            *self = Self { arguments, ..Self::default() };
        }
        let Some(arguments) = &self.arguments else { return };
        if let Stage::Running(process) = &mut self.stage {
            if let Some(how) = process.ending() {
                self.stage =
                    Stage::Failed(format!("The camera's program has stopped ({how}). It will start again."));
                self.next_try = now + RESTART_S;
            }
        } else if now >= self.next_try {
            let since = if let Stage::Waiting { since } = self.stage { since } else { now };
            (self.stage, self.next_try) = match Process::start(arguments, config) {
                Ok(Some(process)) => (Stage::Running(process), now),
                Ok(None) => (Stage::Waiting { since }, now + RELOCK_S),
                Err(problem) => (Stage::Failed(problem), now + RESTART_S),
            };
        }
    }

    pub(super) fn port(&self) -> Option<u16> {
        self.arguments.as_ref().map(|arguments| arguments.port)
    }

    /// What to tell a user who hears nothing from the camera.
    pub(super) fn problem(&self, now: f64) -> Option<String> {
        match &self.stage {
            Stage::Failed(problem) => Some(problem.clone()),
            Stage::Waiting { since } if now - since > HEARD_WITHIN_S => Some(ELSEWHERE.into()),
            _ => None,
        }
    }
}

struct Process {
    child: Child,
    _lock: Option<File>,
}

impl Process {
    /// `None` if another of the user's processes runs the camera.
    fn start(arguments: &Arguments, config: &Config) -> Result<Option<Self>, String> {
        let mut command = program::earbeam()?;
        // Where nothing can be locked, a second process is told that the camera is busy.
        let lock = config.open_lock("webcam.lock").ok();
        if lock.as_ref().is_some_and(|lock| matches!(lock.try_lock(), Err(TryLockError::WouldBlock))) {
            return Ok(None);
        }
        command.args(["track", "--attended", "--send", &arguments.port.to_string()]);
        command.args(arguments.camera.iter().map(|name| format!("--camera={name}")));
        command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        let child = command
            .spawn()
            .map_err(|cause| format!("{} cannot be started: {cause}.", command.get_program().display()))?;
        Ok(Some(Self { child, _lock: lock }))
    }

    /// How it ended, if it has. A host may reap every child itself, and then only that much is known.
    fn ending(&mut self) -> Option<String> {
        self.child.try_wait().map_or_else(|_| Some("it has gone".into()), |status| Some(status?.to_string()))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        program::dismiss(&mut self.child, CLOSING);
    }
}
