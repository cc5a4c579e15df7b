//! The header of WAV, and of its forms with 64-bit lengths: RF64 and BW64 (EBU Tech 3306), and Sony's Wave64.

use std::io;

use super::chunks::{ChunkFormat, Chunks};
use super::decoder::{Header, unsupported};
use super::layout;
use super::pcm::{Coding, Storage};
use super::stream::{Stream, field};
use crate::error::invalid;
use crate::scene::{adm, field_tags};

/// The format tags of a `fmt ` chunk.
pub(super) const PCM_TAG: u16 = 1;
const MS_ADPCM_TAG: u16 = 2;
pub(super) const FLOAT_TAG: u16 = 3;
const A_LAW_TAG: u16 = 6;
const MU_LAW_TAG: u16 = 7;
const IMA_ADPCM_TAG: u16 = 0x11;
const EXTENSIBLE_TAG: u16 = 0xFFFE;
const WANTED: &[&[u8; 4]] = &[b"fmt ", b"ds64", b"LIST", b"id3 ", b"ID3 ", b"chna", b"iXML", b"bext"];
/// No file has this many bytes, so a program that streams may leave such a length.
const NO_LENGTH: u64 = 1 << 62;

/// Reads up to the first sample.
pub(super) fn header(form: ChunkFormat, stream: &mut Stream) -> io::Result<(Header, Storage)> {
    let riff_length = u32::from_le_bytes(field(stream.peek(8)?, 4));
    let mut chunks = Chunks::up_to(form, b"data", WANTED, stream)?;
    let format = chunks.first(b"fmt ");
    let (mut header, storage) = read_format(
        format.ok_or_else(|| invalid("the WAV file is damaged: its sound comes before its format"))?,
    )?;
    let length = match form {
        ChunkFormat::Wave64 => Some(chunks.sound_length).filter(|length| (1..NO_LENGTH).contains(length)),
        _ => riff_sound_length(&chunks, riff_length, stream.position() - 8),
    };
    if let Some(length) = length {
        header.frames = length.checked_div((header.channels * storage.coding.bytes()) as u64);
        chunks.look_past(length, stream)?;
    }
    for tag in chunks.all(b"id3 ").chain(chunks.all(b"ID3 ")) {
        header.tags.add_id3(tag);
    }
    for list in chunks.all(b"LIST") {
        header.tags.add_riff_info(list);
    }
    for notes in chunks.all(b"iXML").chain(chunks.all(b"bext")) {
        if header.field.is_empty() {
            header.field = field_tags::of_notes(notes, header.channels);
        }
    }
    header.adm =
        adm::Metadata { chna: chunks.first(b"chna").unwrap_or_default().into(), axml: chunks.place(b"axml") };
    Ok((header, storage))
}

/// A program that streams, or was stopped, leaves 0 or nearly the largest number as the length.
fn riff_sound_length(chunks: &Chunks, riff_length: u32, before: u64) -> Option<u64> {
    let long_length = chunks.first(b"ds64").map(|lengths| u64::from_le_bytes(field(lengths, 8)));
    match (chunks.sound_length, long_length) {
        (0xFFFF_FFFF, Some(long)) => Some(long).filter(|long| (1..NO_LENGTH).contains(long)),
        (0, _) if u64::from(riff_length) <= before || riff_length == u32::MAX => None,
        (0x7FFF_EF00..=0x7FFF_F000 | 0x7FFF_0000 | 0x7FFF_FF00..=0x8000_0000, _) => None,
        (length, _) if length + before > u32::MAX.into() => None,
        (length, _) => Some(length),
    }
}

fn read_format(format: &[u8]) -> io::Result<(Header, Storage)> {
    let short = |offset| u16::from_le_bytes(field(format, offset));
    let long = |offset| u32::from_le_bytes(field(format, offset));
    let (tag, mask) = if short(0) == EXTENSIBLE_TAG { (short(24), long(20)) } else { (short(0), 0) };
    let channels = usize::from(short(2));
    let rate = long(4);
    let frame_bytes = usize::from(short(12));
    let bits = short(14);
    let coding = match (tag, bits.div_ceil(8)) {
        (PCM_TAG, 1) => Coding::Unsigned,
        // 24 bits may be stored at the top of four bytes, which only the frame's size shows.
        (PCM_TAG, 3) if frame_bytes == 4 * channels => Coding::Signed(4),
        (PCM_TAG, bytes @ 2..=4) => Coding::Signed(bytes.into()),
        (FLOAT_TAG, 4) => Coding::Float32,
        (FLOAT_TAG, 8) => Coding::Float64,
        (A_LAW_TAG, 1) => Coding::ALaw,
        (MU_LAW_TAG, 1) => Coding::MuLaw,
        (MS_ADPCM_TAG | IMA_ADPCM_TAG, _) => return Err(unsupported("a WAV in ADPCM")),
        _ => return Err(unsupported(format!("a WAV in coding {tag:#06x} with {bits} bits"))),
    };
    let (speakers, field) = (layout::of_mask(mask), field_tags::of_b_format(format, channels));
    let header = Header { speakers, field, ..Header::new(rate, channels) };
    Ok((header, Storage { coding, big_endian: false }))
}
