//! Any other format, through the user's own FFmpeg.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};

use super::chunks::ChunkFormat;
use super::decoder::{Damage, Decoder, Header, Opened};
use super::pcm::Pcm;
use super::stream::Stream;
use super::wav;

/// Where a Mac's package managers put it. A program that was started from the Finder has neither on its path.
const PROGRAMS: &[&str] = if cfg!(target_os = "macos") {
    &["ffmpeg", "/opt/homebrew/bin/ffmpeg", "/usr/local/bin/ffmpeg"]
} else {
    &["ffmpeg"]
};
/// The most that is read of what it says.
const MAX_MESSAGE_BYTES: u64 = 64 << 10;
/// How much of its complaint is passed on to the user.
const SHOWN_CHARS: usize = 200;

pub(super) enum Failure {
    NotInstalled,
    /// What was read to tell the format is gone.
    Pipe,
    Refused(String),
}

impl Failure {
    /// The whole cause, for a file that is `what`.
    pub(super) fn explain(&self, what: &str, path: &Path) -> String {
        let converted =
            path.with_extension(if path.extension().is_some_and(|it| it == "flac") { "wav" } else { "flac" });
        match self {
            Self::NotInstalled => format!(
                "this is {what}. Earbeam plays other formats through FFmpeg: install that, or convert the file \
                 elsewhere with `ffmpeg -i \"{}\" \"{}\"`",
                path.display(),
                converted.display()
            ),
            Self::Pipe => {
                format!("this is {what}; give its file, or pipe it through `ffmpeg -i FILE -f wav -`")
            }
            Self::Refused(words) => format!("this is {what}, and FFmpeg cannot read it either ({words})"),
        }
    }
}

/// A running FFmpeg, which ends when this is dropped.
struct Process {
    child: Child,
    messages: File,
}

impl Process {
    /// Starts it on a file. It may open nothing but files, whatever that one says.
    fn start(path: &Path, before: &[&str], after: &[&str]) -> Result<Self, Failure> {
        let failed = |error: io::Error| Failure::Refused(error.to_string());
        let mut input = OsString::from("file:");
        input.push(path);
        for program in PROGRAMS {
            let messages = tempfile::tempfile().map_err(failed)?;
            let mut command = crate::program::unseen(program);
            command.args(["-nostdin", "-hide_banner", "-protocol_whitelist", "file"]).args(before);
            command.arg("-i").arg(&input).args(after);
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(messages.try_clone().map_err(failed)?);
            match command.spawn() {
                Ok(child) => return Ok(Self { child, messages }),
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => return Err(failed(error)),
            }
        }
        Err(Failure::NotInstalled)
    }

    /// Waits for its end, and gives all that it said.
    fn finish(&mut self) -> String {
        let mut bytes = Vec::new();
        let has_failed = !self.child.wait().is_ok_and(|status| status.success());
        self.messages
            .rewind()
            .and_then(|()| (&self.messages).take(MAX_MESSAGE_BYTES).read_to_end(&mut bytes))
            .ok();
        if has_failed && bytes.is_empty() {
            "it was stopped".into()
        } else {
            String::from_utf8_lossy(&bytes).into()
        }
    }

    /// The last thing that it complained of, without the names in front.
    fn complaint(&mut self) -> Option<String> {
        let messages = self.finish();
        let last = messages.lines().rfind(|line| !line.trim().is_empty() && !line.starts_with(' '))?;
        let words = last.rsplit(": ").next()?.rsplit("] ").next()?;
        Some(words.chars().filter(|each| !each.is_control()).take(SHOWN_CHARS).collect())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

struct Ffmpeg {
    path: PathBuf,
    rate: u32,
    channels: usize,
    pcm: Pcm,
    process: Process,
    complaint: Option<String>,
}

pub(super) fn open(path: &Path) -> Result<Opened, Failure> {
    let (mut header, decoder) = Ffmpeg::start(path, 0.0)?;
    header.rough_frames = seconds(path).map(|seconds| (seconds * f64::from(header.rate)) as u64);
    Ok((header, Box::new(decoder)))
}

/// The length that FFmpeg prints when it is only asked to open a file.
fn seconds(path: &Path) -> Option<f64> {
    let description = Process::start(path, &[], &[]).ok()?.finish();
    let (clock, _) = description.split_once("  Duration: ")?.1.split_once(',')?;
    clock.split(':').try_fold(0.0, |larger, part| Some(60.0 * larger + part.parse::<f64>().ok()?))
}

impl Ffmpeg {
    fn start(path: &Path, from_s: f64) -> Result<(Header, Self), Failure> {
        let from = from_s.to_string();
        let before: &[&str] = if from_s > 0.0 { &["-v", "error", "-ss", &from] } else { &["-v", "error"] };
        // The resampler only fills gaps with silence, so that a film's sound stays in time with its picture.
        let after =
            ["-vn", "-af", "aresample=async=1:first_pts=0", "-c:a", "pcm_f32le", "-f", "wav", "pipe:1"];
        let mut process = Process::start(path, before, &after)?;
        let mut stream = Stream::of_pipe(process.child.stdout.take().ok_or(Failure::NotInstalled)?);
        match wav::header(ChunkFormat::Riff, &mut stream) {
            Ok((header, storage)) => {
                let pcm = Pcm::new(stream, storage, &header);
                let Header { rate, channels, .. } = header;
                Ok((header, Self { path: path.to_owned(), rate, channels, pcm, process, complaint: None }))
            }
            Err(error) => {
                drop(stream);
                Err(Failure::Refused(process.complaint().unwrap_or_else(|| error.to_string())))
            }
        }
    }
}

impl Decoder for Ffmpeg {
    fn next(&mut self, channels: &mut Vec<Vec<f32>>) -> io::Result<()> {
        self.pcm.next(channels)?;
        if channels[0].is_empty() {
            self.complaint = self.process.complaint();
        }
        Ok(())
    }

    fn seek(&mut self, frame: u64) -> io::Result<u64> {
        match Self::start(&self.path, frame as f64 / f64::from(self.rate)) {
            Ok((_, from_there)) if (from_there.rate, from_there.channels) == (self.rate, self.channels) => {
                *self = from_there;
                Ok(frame)
            }
            _ => Err(crate::error::invalid("FFmpeg cannot go to that place in it")),
        }
    }

    fn damage(&self) -> Option<Damage> {
        self.complaint
            .as_ref()
            .map(|words| Damage::Concealed(format!("FFmpeg finds the file damaged ({words})")))
    }
}
