//! `earbeam track`, on films whose every pose is known, and on what a user might give it by mistake.

mod faces;
mod refusals;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use earbeam_dsp::Pose;
use earbeam_tests::built;
use earbeam_tests::film::{FRAME_RATE, Scan, Webcam};
use tempfile::TempDir;

fn models() -> PathBuf {
    built("bundled/earbeam-camera/models")
}

/// Runs `earbeam track` in a folder.
fn track(folder: &Path, words: &str) -> Output {
    earbeam_tests::earbeam().current_dir(folder).arg("track").args(words.split(' ')).output().unwrap()
}

/// A film in `film.y4m`.
struct Take(TempDir);

impl Take {
    fn of<'a>(webcam: Webcam, seconds: f64, scene: impl Fn(f64) -> Vec<(&'a Scan, Pose)>) -> Self {
        let folder = TempDir::new().unwrap();
        webcam.film(&folder.path().join("film.y4m"), seconds, scene);
        Self(folder)
    }

    /// The time and pose of each row, and what was said.
    fn follow(&self) -> (Vec<(f64, Pose)>, String) {
        let outcome = track(self.0.path(), "--video film.y4m --fov 60 --output poses.csv");
        assert!(outcome.status.success(), "{outcome:?}");
        let text = fs::read_to_string(self.0.path().join("poses.csv")).unwrap();
        assert_eq!(text.lines().next(), Some("time,listener_x,listener_y,listener_z,yaw,pitch,roll"));
        let row = |line: &str| {
            let numbers: Vec<f32> = line.split(',').map(|number| number.parse().unwrap()).collect();
            let [time, x, y, z, yaw, pitch, roll] = numbers[..] else { panic!("{line}") };
            (f64::from(time), Pose { x, y, z, yaw, pitch, roll })
        };
        (text.lines().skip(1).map(row).collect(), String::from_utf8(outcome.stderr).unwrap())
    }
}

fn frames(seconds: f64) -> usize {
    (seconds * FRAME_RATE as f64).round() as usize
}
