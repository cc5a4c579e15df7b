//! Writes the listener's poses, against the host's timeline, as automation for `earbeam render`.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::{fmt, mem};

use earbeam_dsp::Pose;
use earbeam_files::output;

const HEADER: &str = "time,listener_x,listener_y,listener_z,yaw,pitch,roll";
/// A timeline that goes back by more than this has looped or been moved. Less is a change of latency.
const REWIND_S: f64 = 0.05;
/// Ten of the last digit that is written, so that the times in the file always rise.
const LEAST_STEP_S: f64 = 1e-4;

/// A pose, and the moment of the timeline that was heard in it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub time_s: f64,
    pub pose: Pose,
}

/// How a recording is going.
#[derive(Clone, Debug, Default, PartialEq)]
#[doc(hidden)]
pub enum Recording {
    #[default]
    Idle,
    /// Armed, while the host stands still.
    Waiting,
    Running {
        seconds: f64,
    },
    Saved {
        path: PathBuf,
    },
    Failed {
        message: String,
    },
}

impl Recording {
    pub fn is_on(&self) -> bool {
        matches!(self, Self::Waiting | Self::Running { .. })
    }
}

impl fmt::Display for Recording {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Idle => write!(out, "Not recording."),
            Self::Waiting => write!(out, "Recording starts when the host plays."),
            Self::Running { seconds } => write!(out, "Recording: {seconds:.0} s."),
            Self::Saved { path } => write!(out, "Saved {}", path.display()),
            Self::Failed { message } => write!(out, "{message}"),
        }
    }
}

/// Takes rows from the audio thread to the disk.
pub(crate) struct Recorder {
    rows: rtrb::Consumer<Row>,
    path: PathBuf,
    take: Option<Take>,
    pub recording: Recording,
}

impl Recorder {
    pub(crate) fn new(rows: rtrb::Consumer<Row>) -> Self {
        Self { rows, path: PathBuf::new(), take: None, recording: Recording::Idle }
    }

    /// The file is begun at once, so that a bad path is known before the performance.
    pub(crate) fn start(&mut self, path: &Path) {
        self.stop();
        self.path = path.to_owned();
        self.recording = Recording::Waiting;
        self.attempt(|recorder| Take::begin(path.to_owned()).map(|take| recorder.take = Some(take)));
    }

    pub(crate) fn stop(&mut self) {
        self.drain();
        self.attempt(|recorder| {
            if let Some(take) = recorder.take.take() {
                recorder.recording = take.finish()?.map_or(Recording::Idle, |path| Recording::Saved { path });
            }
            Ok(())
        });
    }

    pub(crate) fn drain(&mut self) {
        while let Ok(row) = self.rows.pop() {
            self.attempt(|recorder| recorder.write(row));
        }
    }

    fn write(&mut self, row: Row) -> io::Result<()> {
        let Some(take) = &mut self.take else { return Ok(()) };
        if take.last.is_some_and(|last| row.time_s < last.time_s - REWIND_S) {
            let next = output::unused_name(&self.path, |name| name == take.path || name.exists());
            mem::replace(take, Take::begin(next)?).finish()?;
        }
        take.write(row)?;
        self.recording = Recording::Running { seconds: row.time_s - take.began_s.unwrap_or(row.time_s) };
        Ok(())
    }

    fn attempt(&mut self, action: impl FnOnce(&mut Self) -> io::Result<()>) {
        if let Err(cause) = action(self) {
            // What reached the disk is a performance that cannot be repeated, so it stays, under its draft's name.
            self.take = None;
            self.recording =
                Recording::Failed { message: format!("{} cannot be written: {cause}.", self.path.display()) };
        }
    }
}

/// One pass along the timeline. Its file gets its name when it is whole.
struct Take {
    path: PathBuf,
    file: BufWriter<File>,
    began_s: Option<f64>,
    last: Option<Row>,
    /// Whether `last` only repeated the row before, and is still to be written.
    resting: bool,
}

impl Take {
    fn begin(path: PathBuf) -> io::Result<Self> {
        if path.file_name().is_none() || path.metadata().is_ok_and(|found| !found.is_file()) {
            return Err(io::Error::other("it is not the name of a file"));
        }
        let mut file = BufWriter::new(File::create(path.with_added_extension("part"))?);
        writeln!(file, "{HEADER}")?;
        Ok(Self { path, file, began_s: None, last: None, resting: false })
    }

    /// A head at rest takes two rows, however long it rests.
    fn write(&mut self, row: Row) -> io::Result<()> {
        if row.time_s < 0.0 || self.last.is_some_and(|last| row.time_s < last.time_s + LEAST_STEP_S) {
            return Ok(());
        }
        self.began_s.get_or_insert(row.time_s);
        if self.last.is_some_and(|last| last.pose == row.pose) {
            self.resting = true;
        } else {
            self.end_rest()?;
            self.print(row)?;
        }
        self.last = Some(row);
        Ok(())
    }

    fn end_rest(&mut self) -> io::Result<()> {
        if mem::take(&mut self.resting)
            && let Some(last) = self.last
        {
            self.print(last)?;
        }
        Ok(())
    }

    fn print(&mut self, Row { time_s, pose: Pose { x, y, z, yaw, pitch, roll } }: Row) -> io::Result<()> {
        writeln!(self.file, "{time_s:.5},{x:.5},{y:.5},{z:.5},{yaw:.3},{pitch:.3},{roll:.3}")
    }

    /// The file's path. A take without rows leaves no file, and replaces none.
    fn finish(mut self) -> io::Result<Option<PathBuf>> {
        self.end_rest()?;
        self.file.into_inner()?.sync_all()?;
        let draft = self.path.with_added_extension("part");
        match self.last {
            Some(_) => output::deliver(&draft, &self.path).map(|()| Some(self.path)),
            None => fs::remove_file(draft).map(|()| None),
        }
    }
}
