//! The webcam as an instance sees it. The camera itself is opened by `earbeam track`, in a process of its own.
//!
//! ```text
//! choice (the user's configuration) -> runner -> earbeam track --attended -> the port, like any tracker
//! ```

mod runner;
mod seat_finder;
mod turns;

use std::sync::Mutex;

use earbeam_files::config::Config;
pub(crate) use seat_finder::SeatFinder;
use serde::{Deserialize, Serialize};
pub use turns::{Progress, Turns};

use self::runner::{Arguments, ELSEWHERE, Runner};
use crate::mutex::lock;
use crate::packet::Report;
use crate::preference::Preference;

/// Whether the user wants the webcam, and which.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[doc(hidden)]
pub struct Choice {
    pub on: bool,
    /// A camera's name. With none, it is the system's first.
    pub camera: Option<String>,
}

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
    pub choice: Preference<Choice>,
    /// Held while the camera closes, which takes a while.
    runner: Mutex<Runner>,
    problem: Mutex<Option<String>>,
    /// Where the poses go.
    port: Mutex<Option<u16>>,
}

impl Webcam {
    /// Starts or stops the camera. `port` tells where an instance would follow it, if one would.
    pub(crate) fn poll(&self, config: &Config, now: f64, port: impl FnOnce() -> Option<u16>) {
        let mut runner = lock(&self.runner);
        let Choice { on, camera } = self.choice.get();
        runner.poll(port().filter(|_| on).map(|port| Arguments { port, camera }), config, now);
        *lock(&self.problem) = runner.problem(now);
        *lock(&self.port) = runner.port();
    }

    pub(crate) fn status(&self, port: u16, report: Option<Report>) -> WebcamStatus {
        let choice = self.choice.get();
        let report = report.filter(|_| choice.on);
        let elsewhere = lock(&self.port).is_some_and(|served| served != port).then(|| ELSEWHERE.to_owned());
        let problem = lock(&self.problem).clone().or(elsewhere).filter(|_| choice.on && report.is_none());
        WebcamStatus { choice, report, problem }
    }
}
