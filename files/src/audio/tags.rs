//! A piece's title and artist, from every format's own kind of tag.

use std::io::Cursor;

use encoding_rs::WINDOWS_1252;
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::{MetadataReader, StandardTag, Tag};
use symphonia::default::meta::Id3v2Reader;

use super::chunks::riff_chunk;
use super::stream::field;
use crate::input::guarded;

/// What is longer than this is no name.
const MAX_CHARACTERS: usize = 1_000;

/// One thing that is kept of a piece's tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum Field {
    Title,
    Artist,
    Album,
    Track,
}

impl Field {
    const ALL: [Self; 4] = [Self::Title, Self::Artist, Self::Album, Self::Track];

    /// Its name in a Vorbis comment.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Title => "TITLE",
            Self::Artist => "ARTIST",
            Self::Album => "ALBUM",
            Self::Track => "TRACKNUMBER",
        }
    }

    /// Its name in a WAV's `INFO` list.
    fn riff_name(self) -> &'static [u8; 4] {
        match self {
            Self::Title => b"INAM",
            Self::Artist => b"IART",
            Self::Album => b"IPRD",
            Self::Track => b"ITRK",
        }
    }
}

/// What a file calls its piece. Of several tags for one field, the first counts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tags([Option<String>; Field::ALL.len()]);

impl Tags {
    /// The text of a field, if the file has it.
    pub fn get(&self, field: Field) -> Option<&str> {
        self.0[field as usize].as_deref()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Field, &str)> {
        Field::ALL.into_iter().filter_map(|field| Some((field, self.get(field)?)))
    }

    pub(super) fn add(&mut self, field: Field, text: &str) {
        let text: String = text.chars().filter(|each| !each.is_control()).take(MAX_CHARACTERS).collect();
        if !text.trim().is_empty() {
            self.0[field as usize].get_or_insert(text.trim().to_owned());
        }
    }

    pub(super) fn add_all(&mut self, other: &Self) {
        for (field, text) in other.iter() {
            self.add(field, text);
        }
    }

    /// Old formats do not say what their text is in: it is UTF-8 if it can be.
    pub(super) fn add_bytes(&mut self, field: Field, bytes: &[u8]) {
        match str::from_utf8(bytes) {
            Ok(text) => self.add(field, text),
            Err(_) => self.add(field, &WINDOWS_1252.decode(bytes).0),
        }
    }

    /// Takes a value by the name that Vorbis comments, Matroska or CAF give it.
    pub(super) fn add_named(&mut self, name: &str, value: &[u8]) {
        let name = name.replace(' ', "");
        if let Some(field) = Field::ALL.into_iter().find(|field| field.name().eq_ignore_ascii_case(&name)) {
            self.add_bytes(field, value);
        }
    }

    pub(super) fn add_parsed(&mut self, tag: &Tag) {
        match &tag.std {
            Some(StandardTag::TrackTitle(title) | StandardTag::MovieTitle(title)) => {
                self.add(Field::Title, title)
            }
            Some(StandardTag::Artist(artist)) => self.add(Field::Artist, artist),
            Some(StandardTag::Album(album)) => self.add(Field::Album, album),
            Some(StandardTag::TrackNumber(number)) => self.add(Field::Track, &number.to_string()),
            _ => {
                // Matroska's names come with what they are about, as in `ALBUM@ARTIST`.
                let name = tag.raw.key.rsplit('@').next().unwrap_or_default();
                self.add_named(name, tag.raw.value.to_string().as_bytes());
            }
        }
    }

    /// Takes an ID3v2 tag. A damaged one is no reason to refuse the sound.
    pub(super) fn add_id3(&mut self, bytes: &[u8]) {
        let stream = MediaSourceStream::new(Box::new(Cursor::new(bytes)), Default::default());
        let read = || Ok(Id3v2Reader::try_new(stream, Default::default()).and_then(|mut id3| id3.read_all()));
        if let Ok(Ok(tag)) = guarded(read) {
            for tag in &tag.revision.media.tags {
                self.add_parsed(tag);
            }
        }
    }

    /// Takes a WAV's `LIST` chunk.
    pub(super) fn add_riff_info(&mut self, list: &[u8]) {
        let mut rest = list.strip_prefix(b"INFO").unwrap_or_default();
        while let Some((header, after)) = rest.split_first_chunk::<8>() {
            let length = (u32::from_le_bytes(field(header, 4)) as usize).min(after.len());
            if let Some(field) = Field::ALL.into_iter().find(|field| header.starts_with(field.riff_name())) {
                self.add_bytes(field, &after[..length]);
            }
            rest = after.get(length.next_multiple_of(2)..).unwrap_or_default();
        }
    }

    /// Takes a CAF's `info` chunk: a count, and then names and values that each end in a zero.
    pub(super) fn add_caf_info(&mut self, info: &[u8]) {
        let mut texts = info.get(4..).unwrap_or_default().split(|&byte| byte == 0);
        while let (Some(name), Some(value)) = (texts.next(), texts.next()) {
            self.add_named(&String::from_utf8_lossy(name), value);
        }
    }

    /// A WAV's whole `LIST` chunk; nothing if there are no tags.
    pub(super) fn riff_info(&self) -> Vec<u8> {
        let entry =
            |(field, text): (Field, &str)| riff_chunk(field.riff_name(), format!("{text}\0").as_bytes());
        let entries: Vec<u8> = self.iter().flat_map(entry).collect();
        if entries.is_empty() {
            entries
        } else {
            riff_chunk(b"LIST", &[b"INFO".as_slice(), &entries].concat())
        }
    }
}

/// The channel mask that a Vorbis comment holds, if it is the one for that.
pub(super) fn channel_mask(name: &str, value: &str) -> Option<u32> {
    let is_it = name.to_ascii_uppercase().ends_with("WAVEFORMATEXTENSIBLE_CHANNEL_MASK");
    u32::from_str_radix(value.trim().trim_start_matches("0x").trim_start_matches("0X"), 16)
        .ok()
        .filter(|_| is_it)
}
