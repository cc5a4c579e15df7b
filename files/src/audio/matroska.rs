//! What makes Matroska and WebM gapless (RFC 9559), and Symphonia rounds to milliseconds or does not read: each
//! track's `CodecDelay`, and the `DiscardPadding` of its last block. Nor does it read a film's title.

use std::collections::BTreeMap;
use std::io;

use super::stream::Stream;

const SEGMENT: u64 = 0x1853_8067;
const INFO: u64 = 0x1549_A966;
const TITLE: u64 = 0x7BA9;
const TRACKS: u64 = 0x1654_AE6B;
const TRACK_ENTRY: u64 = 0xAE;
const TRACK_NUMBER: u64 = 0xD7;
const CODEC_DELAY: u64 = 0x56AA;
const CONTENT_ENCODINGS: u64 = 0x6D80;
const CLUSTER: u32 = 0x1F43_B675;
const BLOCK_GROUP: u64 = 0xA0;
const BLOCK: u64 = 0xA1;
const DISCARD_PADDING: u64 = 0x75A2;

/// The tracks are looked for in this much at the start of the file, and the last cluster in as much at its end.
const SEARCHED_BYTES: u64 = 2 << 20;
/// No codec's delay or padding is longer.
const MAX_NANOSECONDS: u64 = 1_000_000_000;

#[derive(Default)]
pub(super) struct Segment {
    pub title: Vec<u8>,
    /// The tracks with `ContentEncodings`: their packets are compressed once more, or lack their first bytes.
    pub encoded_tracks: Vec<u64>,
    /// What is not its sound, by each track's number.
    delays_s: BTreeMap<u64, f64>,
    paddings_s: BTreeMap<u64, f64>,
}

impl Segment {
    pub(super) fn read(stream: &mut Stream) -> io::Result<Self> {
        let Some(length) = stream.length() else { return Ok(Self::default()) };
        let start = stream.up_to(SEARCHED_BYTES)?;
        stream.go_to(length.saturating_sub(SEARCHED_BYTES))?;
        let end = stream.up_to(SEARCHED_BYTES)?;
        stream.go_to(0)?;

        let segment = child(&start, SEGMENT).unwrap_or_default();
        let tracks = child(segment, TRACKS).unwrap_or_default();
        let delay = |track| Some((number(child(track, TRACK_NUMBER)?), seconds(child(track, CODEC_DELAY)?)?));
        let last = end.array_windows().rposition(|bytes| *bytes == CLUSTER.to_be_bytes());
        let cluster = last.and_then(|at| child(&end[at..], CLUSTER.into())).unwrap_or_default();
        let padding = |group| {
            let (track, _) = vint_value(child(group, BLOCK)?)?;
            Some((track, seconds(child(group, DISCARD_PADDING)?)?))
        };
        let encoded_tracks =
            |track| child(track, CONTENT_ENCODINGS).and(child(track, TRACK_NUMBER)).map(number);
        Ok(Self {
            encoded_tracks: children(tracks, TRACK_ENTRY).filter_map(encoded_tracks).collect(),
            title: child(segment, INFO).and_then(|info| child(info, TITLE)).unwrap_or_default().to_vec(),
            delays_s: children(tracks, TRACK_ENTRY).filter_map(delay).collect(),
            paddings_s: children(cluster, BLOCK_GROUP).filter_map(padding).collect(),
        })
    }

    pub(super) fn delay_s(&self, track: u32) -> f64 {
        self.delays_s.get(&track.into()).copied().unwrap_or(0.0)
    }

    pub(super) fn padding_s(&self, track: u32) -> f64 {
        self.paddings_s.get(&track.into()).copied().unwrap_or(0.0)
    }
}

/// The contents of each element with this id. One that runs past the end, or has no length, gets what there is.
fn children(mut bytes: &[u8], wanted: u64) -> impl Iterator<Item = &[u8]> {
    let elements = std::iter::from_fn(move || {
        let (id, rest) = split_vint(bytes)?;
        let (length, rest) = vint_value(rest)?;
        let (contents, after) = rest.split_at(length.min(rest.len() as u64) as usize);
        bytes = after;
        Some((number(id), contents))
    });
    elements.filter(move |(id, _)| *id == wanted).map(|(_, contents)| contents)
}

fn child(bytes: &[u8], id: u64) -> Option<&[u8]> {
    children(bytes, id).next()
}

/// Splits off an EBML variable-size integer, whose leading zeros tell how many more bytes it has.
fn split_vint(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    bytes.split_at_checked(bytes.first().filter(|&&first| first != 0)?.leading_zeros() as usize + 1)
}

/// Such a number's value, without the bit that ends those zeros.
fn vint_value(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let (digits, rest) = split_vint(bytes)?;
    Some((number(digits) ^ 1 << (7 * digits.len()), rest))
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |higher, &byte| higher << 8 | u64::from(byte))
}

fn seconds(nanoseconds: &[u8]) -> Option<f64> {
    Some(number(nanoseconds)).filter(|&count| count <= MAX_NANOSECONDS).map(|count| count as f64 * 1e-9)
}
