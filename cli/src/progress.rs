//! A progress bar on standard error.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// The steps of a bar that is told its share.
const STEPS: u64 = 1_000;

/// Shows how far a long job is. It draws only on a terminal, and clears itself when dropped.
pub struct Progress(ProgressBar);

impl Progress {
    /// A bar that is full at `total`, or a spinner if that is unknown.
    pub fn new(label: &str, total: Option<u64>) -> Self {
        let (bar, template) = match total {
            Some(total) => (ProgressBar::new(total), "{msg} {wide_bar} {percent:>3}%, {eta} left"),
            None => (ProgressBar::new_spinner(), "{msg} {spinner} {elapsed}"),
        };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(bar.with_style(style).with_message(label.to_owned()).with_finish(ProgressFinish::AndClear))
    }

    /// A bar for [`Self::set_share`].
    pub fn in_shares(label: &str) -> Self {
        Self::new(label, Some(STEPS))
    }

    /// Counts one more step as done.
    pub fn advance(&self) {
        self.0.inc(1);
    }

    pub fn set_share(&self, share: f64) {
        let done = (share * STEPS as f64) as u64;
        // Moving the bar reads the clock, and an adaptive method reports after every few samples.
        if done != self.0.position() {
            self.0.set_position(done);
        }
    }
}

/// Runs a job that reports the share of it that is done, under a progress bar.
pub fn with_progress<T>(label: &str, job: impl FnOnce(&mut dyn FnMut(f64)) -> T) -> T {
    let progress = Progress::in_shares(label);
    job(&mut |share| progress.set_share(share))
}
