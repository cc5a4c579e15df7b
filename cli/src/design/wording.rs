//! Refusals, durations and counts as these commands word them.

use anyhow::anyhow;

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
