//! The Audio Definition Model (ITU-R BS.2076), as it stands in a WAV's `chna` and `axml` chunks (BS.2088).

mod channel;
mod chna;
mod document;
mod error;
mod selection;
mod speakers;
mod values;
mod xml;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use self::document::Document;
use self::error::damaged;
use super::Content;
use crate::error::invalid;

/// Where a WAV has its ADM.
#[derive(Clone, Debug, Default)]
pub(crate) struct Metadata {
    pub chna: Vec<u8>,
    /// The bytes of the file that are the XML, which can be too many to hold.
    pub axml: Option<Range<u64>>,
}

impl Metadata {
    /// Reads the programme of this number, name or id, or else the first.
    pub(crate) fn read(&self, path: &Path, tracks: usize, programme: Option<&str>) -> io::Result<Content> {
        let entries = chna::entries(&self.chna, tracks);
        let is_all_common = entries.iter().all(|entry| Document::default().channel(&entry.format).is_some());
        let document = match &self.axml {
            Some(bytes) if path.is_file() => read_document(path, bytes, !entries.is_empty())?,
            Some(_) if !is_all_common => {
                return Err(invalid("an ADM master cannot be read from a pipe; give its file"));
            }
            _ => Document::default(),
        };
        match entries[..] {
            [] if document.has_channels() => Err(damaged("it has no chna chunk that names its tracks")),
            [] => Ok(Content::Channels),
            _ => selection::select(&document, &entries, tracks, programme),
        }
    }
}

/// Ordinary files keep an ISRC and the like in an `axml`. That is left alone, whatever state it is in.
fn read_document(path: &Path, bytes: &Range<u64>, is_adm: bool) -> io::Result<Document> {
    /// ADM's own element starts within so many bytes.
    const START_BYTES: u64 = 1 << 16;
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(bytes.start))?;
    let (mut text, mut start) = (file.take(bytes.end - bytes.start), Vec::new());
    text.by_ref().take(START_BYTES).read_to_end(&mut start)?;
    match start[..] {
        _ if !is_adm && !String::from_utf8_lossy(&start).contains(xml::ROOT) => Ok(Document::default()),
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => Err(damaged("the XML is in UTF-16, where UTF-8 is wanted")),
        _ => Document::read(start.as_slice().chain(text)),
    }
}
