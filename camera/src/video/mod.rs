//! A Y4M file or pipe, read a frame at a time.

mod header;

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use earbeam_files::{Error, Result};

use self::header::{Header, Refusal, SIGNATURE};
use crate::{Frame, Picture, Source};

const FRAME_MARK: &[u8] = b"FRAME";
/// ffmpeg's header has under 100 bytes. This leaves room for any comments that other programs add.
const MAX_LINE_BYTES: u64 = 4_096;

/// An 8-bit Y4M video.
pub struct Video {
    path: PathBuf,
    reader: BufReader<File>,
    header: Header,
    frames_read: u64,
}

impl Video {
    /// Opens a file or a pipe, and reads its header.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if path.is_dir() {
            return Err(Error::io(path, &io::ErrorKind::IsADirectory.into()));
        }
        let mut reader = BufReader::new(File::open(path).map_err(|error| Error::io(path, &error))?);
        let line = read_line(&mut reader).map_err(|error| Error::io(path, &error))?;
        let header = parse_header(&line).map_err(|refusal| match refusal {
            Refusal::Damaged(cause) => Error::new(path, cause),
            Refusal::Unsupported(cause) => Error::new(
                path,
                format!(
                    "{cause}. Convert it with: ffmpeg -i \"{}\" -pix_fmt yuv420p converted.y4m",
                    path.display()
                ),
            ),
        })?;
        Ok(Self { path: path.to_owned(), reader, header, frames_read: 0 })
    }

    /// Frames a second.
    pub fn rate_hz(&self) -> f64 {
        self.header.rate_hz
    }

    /// About how many frames there are, judged by the file's size. `None` for a pipe.
    pub fn estimated_frames(&self) -> Option<u64> {
        let file = self.reader.get_ref().metadata().ok().filter(|found| found.is_file())?;
        Some(file.len() / (FRAME_MARK.len() + 1 + self.header.frame_bytes) as u64)
    }

    fn fault_in_frame(&self, cause: impl Display) -> Error {
        Error::new(&self.path, format!("frame {} {cause}", self.frames_read + 1))
    }

    /// Reads the line in front of a frame. False at the end of the video.
    fn read_mark(&mut self) -> Result<bool> {
        let line = read_line(&mut self.reader).map_err(|error| Error::io(&self.path, &error))?;
        match line.strip_prefix(FRAME_MARK) {
            Some([b'\n'] | [b' ', .., b'\n']) => Ok(true),
            None if line.is_empty() && self.frames_read == 0 => {
                Err(Error::new(&self.path, "it has no frames"))
            }
            None if line.is_empty() => Ok(false),
            _ if FRAME_MARK.starts_with(&line) => Err(self.fault_in_frame("is cut short")),
            _ => Err(self.fault_in_frame("is not where the header puts it, so the file is damaged")),
        }
    }
}

impl Source for Video {
    type Error = Error;

    fn next_frame(&mut self) -> Result<Option<Frame>> {
        if !self.read_mark()? {
            return Ok(None);
        }
        let Header { layout, frame_bytes, rate_hz } = self.header;
        let mut bytes = Vec::with_capacity(frame_bytes);
        let read = self.reader.by_ref().take(frame_bytes as u64).read_to_end(&mut bytes);
        let is_whole = read.map_err(|error| Error::io(&self.path, &error))? == frame_bytes;
        let picture = Picture::new(bytes, layout).filter(|_| is_whole);
        let picture = picture.ok_or_else(|| self.fault_in_frame("is cut short"))?;
        let time_s = self.frames_read as f64 / rate_hz;
        self.frames_read += 1;
        Ok(Some(Frame { picture, time_s }))
    }
}

/// A line with its newline, which is missing if the line is too long or the file ends.
fn read_line(reader: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    reader.take(MAX_LINE_BYTES).read_until(b'\n', &mut line)?;
    Ok(line)
}

fn parse_header(line: &[u8]) -> Result<Header, Refusal> {
    match line.strip_prefix(SIGNATURE) {
        Some([parameters @ .., b'\n']) => Header::parse(&String::from_utf8_lossy(parameters)),
        Some(_) => {
            Err(Refusal::Damaged(format!("its header is cut short, or over {MAX_LINE_BYTES} bytes long")))
        }
        None if line.is_empty() => Err(Refusal::Damaged("the file is empty".to_owned())),
        None => Err(Refusal::Unsupported("this is not a Y4M video".to_owned())),
    }
}
