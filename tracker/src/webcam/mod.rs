//! The webcam as an instance sees it. The camera itself is opened by `earbeam track`, in a process of its own.
//!
//! ```text
//! choice (the user's configuration) -> runner -> earbeam track --attended -> the port, like any tracker
//! ```

mod choice;
mod runner;
mod seating;
mod turns;

use std::sync::Mutex;

pub use choice::Choice;
use earbeam_files::config::{Config, ConfigError};
pub(crate) use seating::Seating;
pub use turns::{Progress, Turns};

use self::choice::Choices;
use self::runner::{ELSEWHERE, Errand, Runner};
use crate::mutex::lock;
use crate::packet::Report;

/// What the editor shows of the webcam.
#[derive(Clone, Debug, Default, PartialEq)]
#[doc(hidden)]
pub struct WebcamStatus {
    pub choice: Choice,
    /// The latest from the camera's process, while that runs.
    pub report: Option<Report>,
    /// Why that process does not run, or is not heard.
    pub problem: Option<String>,
}

/// The webcam of one user, in one process.
#[derive(Default)]
pub(crate) struct Webcam {
    choices: Mutex<Choices>,
    /// Held while the camera closes, which takes a while.
    runner: Mutex<Runner>,
    problem: Mutex<Option<String>>,
    /// Where the poses go.
    port: Mutex<Option<u16>>,
}

impl Webcam {
    pub(crate) fn choice(&self) -> Choice {
        lock(&self.choices).now().clone()
    }

    pub(crate) fn choose(&self, config: &Config, choice: Choice) -> Result<(), ConfigError> {
        lock(&self.choices).make(config, choice)
    }

    /// The choice, if the file does not have it.
    pub(crate) fn unsaved_choice(&self) -> Option<Choice> {
        lock(&self.choices).unsaved()
    }

    /// Takes a choice that another process has made.
    pub(crate) fn read_choice(&self, config: &Config) {
        lock(&self.choices).read(config);
    }

    /// Starts or stops the camera. `port` tells where an instance would follow it, if one would.
    pub(crate) fn tend(&self, config: &Config, now: f64, port: impl FnOnce() -> Option<u16>) {
        let mut runner = lock(&self.runner);
        let Choice { on, camera } = self.choice();
        runner.tend(port().filter(|_| on).map(|port| Errand { port, camera }), config, now);
        *lock(&self.problem) = runner.problem(now);
        *lock(&self.port) = runner.port();
    }

    pub(crate) fn status(&self, port: u16, report: Option<Report>) -> WebcamStatus {
        let choice = self.choice();
        let report = report.filter(|_| choice.on);
        let elsewhere = lock(&self.port).is_some_and(|served| served != port).then(|| ELSEWHERE.to_owned());
        let problem = lock(&self.problem).clone().or(elsewhere).filter(|_| choice.on && report.is_none());
        WebcamStatus { choice, report, problem }
    }
}
