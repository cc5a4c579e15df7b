//! What these commands print: lines, progress and refusals.

use std::fmt::Display;
use std::io::Write;

use anyhow::anyhow;

use crate::progress::Progress;

/// Prints a line. The files are the result, so a reader who has gone away stops nothing.
pub fn say(line: impl Display) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

/// Runs a job that reports the share of it that is done, under a progress bar.
pub fn with_progress<T>(label: &str, job: impl FnOnce(&mut dyn FnMut(f64)) -> T) -> T {
    const STEPS: u64 = 1_000;
    let (bar, mut shown) = (Progress::new(label, Some(STEPS)), 0);
    job(&mut |share| {
        let done = (share * STEPS as f64) as u64;
        if std::mem::replace(&mut shown, done) != done {
            bar.set(done);
        }
    })
}

/// The designer's refusal, with an option spelt as its flag.
pub fn refusal(error: earbeam_design::Error) -> anyhow::Error {
    match error {
        earbeam_design::Error::Option { name, cause } if name != "responses" => anyhow!("--{name}: {cause}"),
        other => other.into(),
    }
}

pub fn milliseconds(samples: usize, rate: u32) -> String {
    format!("{:.1} ms", 1e3 * samples as f64 / f64::from(rate))
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
