//! Telling a file's format from its first bytes, and choosing what reads it.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;

use super::chunks::ChunkFormat;
use super::compressed::{Compressed, Container};
use super::decoder::{Header, NO_AUDIO, Opened, unsupported};
use super::ffmpeg::{self, Failure};
use super::flac::Flac;
use super::pcm::{Pcm, Storage};
use super::stream::Stream;
use super::tags::Tags;
use super::{aiff, caf, opus, wav};
use crate::error::invalid;
use crate::scene::field_tags;

/// How the names of sounds and films end, for a list of a folder. Reading goes by the contents alone.
#[rustfmt::skip]
pub const ENDINGS: &[&str] = &[
    "wav", "wave", "bwf", "rf64", "bw64", "w64", "amb", "aif", "aiff", "aifc", "caf", "flac", "mp2", "mp3", "ogg", "oga",
    "opus", "m4a", "m4b", "mp4", "m4v", "mov", "mkv", "mka", "webm",
    // These need FFmpeg.
    "aac", "ac3", "eac3", "dts", "wma", "wmv", "ape", "wv", "tta", "mpc", "dsf", "dff", "amr", "au", "avi", "mpg",
    "m2ts", "mts", "vob",
];

/// Enough to hold several frames of an MP3.
const SIGNATURE_BYTES: usize = 8 << 10;
/// A longer tag in front of the sound is passed over unread, and so are any after this many.
const MAX_TAG_BYTES: u64 = 16 << 20;
const MAX_TAGS: usize = 4;

/// The first bytes of formats that are left to FFmpeg.
const UNSUPPORTED: &[(&[u8], &str)] = &[
    (b"wvpk", "WavPack"),
    (b"MAC ", "Monkey's Audio"),
    (b"TTA1", "True Audio"),
    (b"MPCK", "Musepack"),
    (b"MP+", "Musepack"),
    (b"DSD ", "DSD"),
    (b"FRM8", "DSD"),
    (b"#!AMR", "AMR"),
    (b".snd", "Sun's AU"),
    (b"FLV", "a Flash video"),
    (b"\x30\x26\xB2\x75", "Windows Media"),
    (b"\x0B\x77", "Dolby Digital"),
    (b"\x7F\xFE\x80\x01", "DTS"),
    (b"\0\0\x01\xBA", "an MPEG video"),
];

/// And of files that are taken for sound by mistake.
const NOT_SOUND: &[(&[u8], &str)] = &[
    (b"\x89HDF", "a SOFA or HDF5 file"),
    (b"MThd", "a MIDI file"),
    (b"#EXTM3U", "a playlist"),
    (b"PK\x03\x04", "a ZIP archive"),
    (b"%PDF", "a PDF"),
    (b"\x89PNG", "a picture"),
    (b"\xFF\xD8\xFF", "a picture"),
];

pub(super) fn open(path: &Path, file: File) -> io::Result<Opened> {
    let mut stream = Stream::of_file(file);
    let is_file = stream.length().is_some();
    let tags = leading_tags(&mut stream)?;
    let family = opus_family(stream.peek(SIGNATURE_BYTES)?);
    let (mut header, decoder) = match open_own(stream) {
        Err(what) if what.kind() == ErrorKind::Unsupported => {
            let opened = if is_file { ffmpeg::open(path) } else { Err(Failure::Pipe) };
            opened.map_err(|failure| invalid(failure.explain(&what.to_string(), path)))?
        }
        Err(error) if error.kind() == ErrorKind::NotSeekable => {
            return Err(invalid("this format cannot be read from a pipe; give its file"));
        }
        opened => opened?,
    };
    header.tags.add_all(&tags);
    if matches!(family, Some(opus::AMBISONIC | opus::AMBISONIC_MATRIX)) {
        header.field = field_tags::of_opus(header.channels);
    }
    Ok((header, decoder))
}

/// How an Ogg file of Opus maps its channels. Its first page is that header alone.
fn opus_family(start: &[u8]) -> Option<u8> {
    start.strip_prefix(b"OggS")?.get(24..)?.strip_prefix(b"OpusHead")?.get(10).copied()
}

fn open_own(mut stream: Stream) -> io::Result<Opened> {
    let start = stream.peek(SIGNATURE_BYTES)?.to_vec();
    let word = |offset: usize| start.get(offset..offset + 4).unwrap_or_default();
    let name =
        |known: &[(&[u8], &'static str)]| known.iter().find(|it| start.starts_with(it.0)).map(|it| it.1);
    if let Some(what) = name(NOT_SOUND) {
        return Err(invalid(format!("this is {what}, and so {NO_AUDIO}")));
    }
    if let Some(what) = name(UNSUPPORTED) {
        return Err(unsupported(what));
    }
    let (header, storage) = match (word(0), word(4), word(8)) {
        _ if start.is_empty() => return Err(invalid("the file is empty")),
        (b"RIFF" | b"RF64" | b"BW64", _, b"WAVE") => wav::header(ChunkFormat::Riff, &mut stream)?,
        (b"riff", ..) if word(24) == b"wave" => wav::header(ChunkFormat::Wave64, &mut stream)?,
        (b"FORM", _, b"AIFF" | b"AIFC") => aiff::header(&mut stream)?,
        (b"caff", ..) => match caf::header(&mut stream)? {
            (header, Some(storage)) => (header, storage),
            (header, None) => return compressed_caf(header, stream),
        },
        (b"fLaC", ..) => return Flac::open(stream),
        _ if opus_family(&start) > Some(opus::SURROUND) => {
            return Err(unsupported("Ogg Opus with ambisonic or unnamed channels"));
        }
        (b"OggS", ..) => return Compressed::open(Container::Ogg, stream),
        (b"\x1A\x45\xDF\xA3", ..) => return Compressed::open(Container::Matroska, stream),
        (_, b"ftyp", _) => return Compressed::open(Container::Mp4, stream),
        (_, b"moov" | b"mdat" | b"wide", _) => return Err(unsupported("an old QuickTime film")),
        (b"RIFF", _, b"AVI ") => return Err(unsupported("an AVI film")),
        ([0xFF, 0xF0 | 0xF1 | 0xF8 | 0xF9, ..], ..) => return Err(unsupported("AAC with no container")),
        // Looking for MP3 frames in another format's bytes would find some, and play noise.
        ([0xFF, 0xE0..=0xFF, ..] | [0, 0, 0, 0], ..) => return Compressed::open(Container::Mpeg, stream),
        _ if is_transport_stream(&start) => return Err(unsupported("an MPEG transport stream")),
        _ if is_mp3_cut_at_the_start(&start) => return Compressed::open(Container::Mpeg, stream),
        _ if is_text(&start) => return Err(invalid(format!("this is text, and so {NO_AUDIO}"))),
        _ => return Err(unsupported(NO_AUDIO)),
    };
    Ok(uncompressed(header, storage, stream))
}

fn uncompressed(mut header: Header, storage: Storage, stream: Stream) -> Opened {
    let pcm = Pcm::new(stream, storage, &header);
    header.rough_frames = pcm.room().filter(|_| header.frames.is_none());
    (header, Box::new(pcm))
}

fn compressed_caf(described: Header, mut stream: Stream) -> io::Result<Opened> {
    stream.go_to(0)?;
    let (mut header, decoder) = Compressed::open(Container::Caf, stream)?;
    header.tags.add_all(&described.tags);
    Ok((header, decoder))
}

/// Packets of 188 bytes, or of 192 on a Blu-ray disc, that each start with a G.
fn is_transport_stream(start: &[u8]) -> bool {
    let has_packets =
        |first: usize, size: usize| (0..5).all(|each| start.get(first + each * size) == Some(&b'G'));
    has_packets(0, 188) || has_packets(4, 192)
}

/// Whether a recording of a stream starts in the middle of a frame: there are then several layer III headers of
/// one kind.
fn is_mp3_cut_at_the_start(start: &[u8]) -> bool {
    const LEAST_HEADERS: usize = 5;
    let kind_of = |bytes: &[u8]| {
        let has_layer_3_sync = bytes[0] == 0xFF && bytes[1] & 0xE6 == 0xE2;
        let has_valid_bit_rate = bytes[2] < 0xF0;
        let (version, sample_rate) = (bytes[1], bytes[2] & 0x0C);
        (has_layer_3_sync && has_valid_bit_rate).then_some((version, sample_rate))
    };
    let kinds: Vec<(u8, u8)> = start.windows(3).filter_map(kind_of).collect();
    let is_repeated = |kind: &(u8, u8)| kinds.iter().filter(|other| *other == kind).count() >= LEAST_HEADERS;
    let has_a_name = start.iter().take(4).all(u8::is_ascii_alphanumeric);
    !has_a_name && kinds.iter().any(is_repeated)
}

/// FFmpeg would follow a playlist to other files.
fn is_text(start: &[u8]) -> bool {
    start.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}

/// Reads any ID3 tags in front of the file's own start.
fn leading_tags(stream: &mut Stream) -> io::Result<Tags> {
    const HEADER_BYTES: u64 = 10;
    const HAS_FOOTER: u8 = 0x10;
    let (mut tags, mut count) = (Tags::default(), 0);
    while let [b'I', b'D', b'3', _, _, flags, size @ ..] = stream.peek(HEADER_BYTES as usize)? {
        let footer = if flags & HAS_FOOTER == 0 { 0 } else { HEADER_BYTES };
        // The size is "syncsafe": seven bits to a byte.
        let body = size.iter().fold(0, |size: u64, byte| size << 7 | u64::from(byte & 0x7F));
        let length = HEADER_BYTES + body + footer;
        count += 1;
        let read =
            if length <= MAX_TAG_BYTES && count <= MAX_TAGS { stream.up_to(length)? } else { Vec::new() };
        stream.skip(length - read.len() as u64)?;
        if !read.is_empty() {
            tags.add_id3(&read);
        }
    }
    stream.start_here();
    Ok(tags)
}
