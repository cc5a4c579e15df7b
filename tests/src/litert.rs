//! Google's own runtime for the face models, in the Python that `EARBEAM_TEST_PYTHON` names.

use std::fs;
use std::io::{self, BufRead, BufReader, Lines, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Stdio};

/// The detector's file and the landmark model's.
pub const MODELS: [&str; 2] = ["face_detection_short_range.tflite", "face_landmark.tflite"];

/// One model, loaded with one picture.
pub struct LiteRt {
    process: Child,
    answers: Lines<BufReader<ChildStdout>>,
    outputs: Vec<f32>,
}

/// A square picture of soft shapes with some fine detail, from 0 to 1.
pub fn picture(side: usize) -> Vec<f32> {
    let level = |index: usize| {
        let [x, y] = [index / 3 % side, index / 3 / side].map(|place| place as f32 / side as f32);
        0.5 + 0.35 * (9.0 * x + (index % 3) as f32).sin() * (7.0 * y).cos() + 0.1 * (900.0 * x * y).sin()
    };
    (0..3 * side * side).map(level).collect()
}

impl LiteRt {
    /// Runs the model once.
    pub fn start(model: &Path, picture: &[f32]) -> io::Result<Self> {
        let scratch = tempfile::tempdir()?;
        let input = scratch.path().join("picture");
        fs::write(&input, picture.iter().flat_map(|level| level.to_le_bytes()).collect::<Vec<_>>())?;
        let mut python = crate::python();
        python.args(["-c", include_str!("litert.py")]).args([model, &input]);
        let mut process =
            python.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let answers = BufReader::new(process.stdout.take().unwrap()).lines();
        let mut peer = Self { process, answers, outputs: Vec::new() };
        peer.answers
            .next()
            .ok_or_else(|| io::Error::other("EARBEAM_TEST_PYTHON must have ai-edge-litert"))??;
        let bytes = fs::read(input.with_extension("out"))?;
        peer.outputs = bytes.as_chunks().0.iter().map(|four| f32::from_le_bytes(*four)).collect();
        Ok(peer)
    }

    /// The largest difference between its outputs and these.
    pub fn difference(&self, outputs: &[Vec<f32>]) -> f32 {
        let outputs = outputs.concat();
        assert!(outputs.len() == self.outputs.len() && outputs.iter().all(|value| value.is_finite()));
        outputs.iter().zip(&self.outputs).map(|(ours, theirs)| (ours - theirs).abs()).fold(0.0, f32::max)
    }

    /// Runs it again, and gives the seconds that took.
    pub fn time(&mut self) -> f64 {
        writeln!(self.process.stdin.as_mut().unwrap()).unwrap();
        self.answers.next().unwrap().unwrap().parse().unwrap()
    }
}

impl Drop for LiteRt {
    fn drop(&mut self) {
        self.process.wait().ok();
    }
}
