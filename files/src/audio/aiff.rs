//! The header of AIFF, and of AIFF-C with uncompressed samples.

use std::io;

use super::chunks::{ChunkFormat, Chunks};
use super::core_audio;
use super::decoder::{Header, unsupported};
use super::pcm::{Coding, Storage};
use super::stream::{Stream, field};
use super::tags::Field;
use crate::error::invalid;
use crate::text::quoted;

const WANTED: &[&[u8; 4]] = &[b"COMM", b"CHAN", b"NAME", b"AUTH", b"ID3 ", b"id3 "];

/// Reads up to the first sample.
pub(super) fn header(stream: &mut Stream) -> io::Result<(Header, Storage)> {
    let names_its_coding = stream.peek(12)?.ends_with(b"AIFC");
    let mut chunks = Chunks::up_to(ChunkFormat::Aiff, b"SSND", WANTED, stream)?;
    // A program that streams leaves 0 or about 2 GB as the length.
    let is_streamed =
        matches!(chunks.sound_length, 0 | 0x7F00_0000..=0x7F00_0008 | 0x7FFF_FFFF | 0xFFFF_FFFF);
    if !is_streamed {
        chunks.look_past(chunks.sound_length, stream)?;
    }
    let format =
        chunks.first(b"COMM").ok_or_else(|| invalid("the AIFF file is damaged: it has no format"))?;
    let (mut header, storage) = read_format(format, names_its_coding)?;
    header.frames = header.frames.filter(|_| !is_streamed);
    header.speakers = chunks.first(b"CHAN").map(core_audio::speakers).unwrap_or_default();
    for tag in chunks.all(b"ID3 ").chain(chunks.all(b"id3 ")) {
        header.tags.add_id3(tag);
    }
    for (name, field) in [(b"NAME", Field::Title), (b"AUTH", Field::Artist)] {
        header.tags.add_bytes(field, chunks.first(name).unwrap_or_default());
    }
    let offset = u32::from_be_bytes(field(&stream.array::<8>()?, 0));
    stream.skip(offset.into())?;
    Ok((header, storage))
}

fn read_format(format: &[u8], names_its_coding: bool) -> io::Result<(Header, Storage)> {
    let short = |offset| u16::from_be_bytes(field(format, offset));
    let name = if names_its_coding { field(format, 18) } else { *b"NONE" };
    let coding = match (name.to_ascii_lowercase().as_slice(), short(6).div_ceil(8)) {
        (b"none" | b"twos" | b"sowt" | b"in24" | b"in32", bytes @ 1..=4) => Coding::Signed(bytes.into()),
        (b"raw ", 1) => Coding::Unsigned,
        (b"fl32", _) => Coding::Float32,
        (b"fl64", _) => Coding::Float64,
        (b"alaw", _) => Coding::ALaw,
        (b"ulaw", _) => Coding::MuLaw,
        _ => {
            let name = quoted(&String::from_utf8_lossy(&name));
            return Err(unsupported(format!("an AIFF in coding {name} with {} bits", short(6))));
        }
    };
    // The rate is an 80-bit float: an exponent biased by 16383, then 64 bits with the leading 1 written out.
    let rate = u64::from_be_bytes(field(format, 10)) as f64 * 2_f64.powi(i32::from(short(8)) - 16_383 - 63);
    let frames = Some(u32::from_be_bytes(field(format, 2)).into());
    let header = Header { frames, ..Header::new(rate.round() as u32, short(0).into()) };
    Ok((header, Storage { coding, big_endian: &name != b"sowt" }))
}
