//! The header of Apple's Core Audio Format.

use std::io;

use earbeam_dsp::AmbisonicFormat;

use super::chunks::{ChunkFormat, Chunks};
use super::core_audio;
use super::decoder::{Header, MAX_CHANNELS, unsupported, wrong_channels};
use super::pcm::{Coding, Storage};
use super::stream::{Stream, field};
use crate::error::invalid;
use crate::scene::field_tags;

const WANTED: &[&[u8; 4]] = &[b"desc", b"chan", b"info", b"uuid"];
const IS_FLOAT: u32 = 1;
const IS_LITTLE_ENDIAN: u32 = 2;
/// The sound starts with a count of its edits.
const EDIT_COUNT_BYTES: u64 = 4;

/// Reads up to the first sample. Compressed sound has no storage.
pub(super) fn header(stream: &mut Stream) -> io::Result<(Header, Option<Storage>)> {
    let mut chunks = Chunks::up_to(ChunkFormat::Caf, b"data", WANTED, stream)?;
    // A recording that was not ended has the length -1.
    let length = Some(chunks.sound_length).filter(|&length| length != u64::MAX);
    if let Some(length) = length {
        chunks.look_past(length, stream)?;
    }
    let format = chunks.first(b"desc").ok_or_else(|| invalid("the CAF file is damaged: it has no format"))?;
    let long = |offset| u32::from_be_bytes(field(format, offset));
    let (flags, frame_bytes, channels) = (long(12), long(16), long(24));
    // The reader of compressed sound would take minutes over a huge number.
    if channels as usize > MAX_CHANNELS {
        return Err(wrong_channels(channels as usize));
    }
    let coding = match (&field(format, 8), flags & IS_FLOAT != 0, frame_bytes.checked_div(channels)) {
        (b"lpcm", true, Some(4)) => Some(Coding::Float32),
        (b"lpcm", true, Some(8)) => Some(Coding::Float64),
        (b"lpcm", false, Some(bytes @ 1..=4)) => Some(Coding::Signed(bytes as usize)),
        (b"lpcm", ..) => return Err(unsupported(format!("a CAF with {} bits", long(28)))),
        (b"alaw", ..) => Some(Coding::ALaw),
        (b"ulaw", ..) => Some(Coding::MuLaw),
        _ => None,
    };
    let mut header = Header::new(f64::from_be_bytes(field(format, 0)).round() as u32, channels as usize);
    header.speakers = chunks.first(b"chan").map(core_audio::speakers).unwrap_or_default();
    let matrix = chunks.all(b"uuid").map(field_tags::of_matrix).find(|routes| !routes.is_empty());
    header.field = matrix.unwrap_or_else(|| match chunks.first(b"chan") {
        Some(layout) => field_tags::of_apple_layout(layout, header.channels),
        // Basic AmbiX is any CAF with a field's number of channels.
        None => field_tags::in_order(header.channels, AmbisonicFormat::Ambix),
    });
    header.tags.add_caf_info(chunks.first(b"info").unwrap_or_default());
    if let Some((length, coding)) = length.zip(coding) {
        let frame_bytes = u64::from(channels) * coding.bytes() as u64;
        header.frames = length.saturating_sub(EDIT_COUNT_BYTES).checked_div(frame_bytes);
    }
    stream.skip(EDIT_COUNT_BYTES)?;
    Ok((header, coding.map(|coding| Storage { coding, big_endian: flags & IS_LITTLE_ENDIAN == 0 })))
}
