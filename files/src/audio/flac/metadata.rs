//! The blocks in front of a FLAC's sound (RFC 9639, section 8).

use std::io;

use crate::audio::decoder::Header;
use crate::audio::stream::{Stream, field};
use crate::audio::{layout, tags};
use crate::error::invalid;

const STREAM_INFO: u8 = 0;
const VORBIS_COMMENT: u8 = 4;
const IS_LAST: u8 = 0x80;
/// Real files have a handful.
const MAX_BLOCKS: usize = 1_000;
/// The start of a stream's information that allows blocks of 16 to 65,535 samples, in frames of unknown size.
const ANY_SIZES: [u8; 10] = [0, 16, 0xFF, 0xFF, 0, 0, 0, 0, 0, 0];
/// FLAC's own layouts for 1 to 8 channels, as a WAV's channel masks.
const DEFAULT_MASKS: [u32; 8] = [4, 3, 7, 0x33, 0x37, 0x3F, 0x70F, 0x63F];

/// Reads up to the first frame. Gives the stream's information for a decoder, with room for blocks of any size,
/// since encoders get that wrong.
pub(super) fn read(stream: &mut Stream) -> io::Result<(Header, [u8; 34])> {
    let (mut info, mut comments) = (None, Vec::new());
    stream.skip(4)?;
    for _ in 0..MAX_BLOCKS {
        let [kind, high, middle, low] = stream.array()?;
        let length = u32::from_be_bytes([0, high, middle, low]).into();
        match kind & !IS_LAST {
            STREAM_INFO => info = Some(field::<34>(&stream.up_to(length)?, 0)),
            VORBIS_COMMENT => comments = stream.up_to(length)?,
            _ => stream.skip(length)?,
        }
        if kind & IS_LAST != 0 {
            break;
        }
    }
    let mut info = info.ok_or_else(|| invalid("the FLAC file is damaged: it has no format"))?;
    info[..ANY_SIZES.len()].copy_from_slice(&ANY_SIZES);
    // 20 bits of rate, 3 of channels, 5 of bits, and 36 of length.
    let encoded_tracks = u64::from_be_bytes(field(&info, 10));
    let rate = (encoded_tracks >> 44) as u32;
    let channels = (encoded_tracks >> 41 & 7) as usize + 1;
    let mut header = Header::new(rate, channels);
    header.frames = Some(encoded_tracks & ((1 << 36) - 1)).filter(|&frames| frames > 0);
    header.speakers = layout::of_mask(DEFAULT_MASKS[channels - 1]);
    for (name, value) in named_comments(&comments) {
        header.tags.add_named(name, value.as_bytes());
        if let Some(mask) = tags::channel_mask(name, value) {
            header.speakers = layout::of_mask(mask);
        }
    }
    Ok((header, info))
}

/// The encoder's name, a count, and then texts such as `TITLE=Aria`, each after its length.
fn named_comments(mut bytes: &[u8]) -> impl Iterator<Item = (&str, &str)> {
    fn text<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
        let length = u32::from_le_bytes(field(bytes.split_off(..4)?, 0));
        bytes.split_off(..length as usize)
    }
    text(&mut bytes);
    bytes = bytes.get(4..).unwrap_or_default();
    std::iter::from_fn(move || text(&mut bytes)).filter_map(|text| str::from_utf8(text).ok()?.split_once('='))
}
