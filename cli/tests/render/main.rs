//! `earbeam render`, run as a user runs it.

mod layouts;
mod names;
mod promises;
mod refusals;
mod scenes;
mod songs;
mod sound;
#[cfg(target_os = "linux")]
mod streams;

use std::path::PathBuf;
use std::process::Command;

use earbeam_files::audio;
use tempfile::TempDir;

const EARBEAM: &str = env!("CARGO_BIN_EXE_earbeam");
const RATE: u32 = 48_000;

/// A folder in which the command is run.
struct Studio(TempDir);

struct Outcome {
    status: Option<i32>,
    printed: String,
    messages: String,
}

impl Studio {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A studio with these channels in `in.wav`.
    fn with(channels: &[Vec<f32>]) -> Self {
        let studio = Self::new();
        audio::write(studio.path("in.wav"), RATE, channels).unwrap();
        studio
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn run(&self, words: &str) -> Outcome {
        let done =
            Command::new(EARBEAM).current_dir(self.0.path()).args(words.split_whitespace()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Outcome { status: done.status.code(), printed: text(done.stdout), messages: text(done.stderr) }
    }

    /// Renders `in.wav`, which must succeed without a word.
    #[track_caller]
    fn render(&self, options: &str) -> Vec<Vec<f32>> {
        let outcome = self.run(&format!("render in.wav out.wav {options}"));
        assert_eq!((outcome.status, outcome.messages.as_str()), (Some(0), ""));
        audio::read(self.path("out.wav")).unwrap().channels
    }
}

fn tone(hertz: f32, frames: usize) -> Vec<f32> {
    let phase = |frame: usize| (f64::from(hertz) * frame as f64 / f64::from(RATE)).fract() as f32;
    (0..frames).map(|frame| 0.1 * (std::f32::consts::TAU * phase(frame)).sin()).collect()
}
