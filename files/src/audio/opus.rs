//! Opus, through a translation of the reference decoder (RFC 6716), with the header of RFC 7845.

use std::io;
use std::ptr::NonNull;

use unsafe_libopus::{
    OpusMSDecoder, opus_multistream_decode_float, opus_multistream_decoder_create,
    opus_multistream_decoder_destroy,
};

use super::decoder::unsupported;
use super::stream::field;
use crate::error::invalid;

pub(super) const RATE: u32 = 48_000;
/// A packet holds at most 120 ms.
const MAX_FRAMES: usize = 5_760;
/// The header could ask for 128 dB. Levelling a quiet recording takes far less than this.
const MAX_GAIN_DB: f32 = 30.0;
/// The channel mapping families (RFC 7845 and RFC 8486).
const MONO_OR_STEREO: u8 = 0;
pub(super) const SURROUND: u8 = 1;
pub(super) const AMBISONIC: u8 = 2;
pub(super) const AMBISONIC_MATRIX: u8 = 3;
const UNNAMED: u8 = 255;
/// For each number of channels from 3, where each of a WAV's stands in Vorbis's order, which Opus shares.
const FROM_VORBIS_ORDER: [&[usize]; 6] = [
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

pub(super) struct Opus {
    state: NonNull<OpusMSDecoder>,
    pub channels: usize,
    pub is_ambisonic: bool,
    /// The frames at the start that are the encoder's delay.
    pub pre_skip: u64,
    gain: f32,
    interleaved: Vec<f32>,
}

// SAFETY: the state is plain memory that only this value points to, and that only `&mut self` reaches.
unsafe impl Send for Opus {}
// SAFETY: likewise.
unsafe impl Sync for Opus {}

impl Opus {
    pub(super) fn new(head: &[u8]) -> io::Result<Self> {
        let damaged = || invalid("the file is damaged: its Opus header is wrong");
        let Some(&[version, channels]) = head.strip_prefix(b"OpusHead").and_then(<[u8]>::first_chunk) else {
            return Err(unsupported("Opus without its header"));
        };
        // MP4 has its own version 0 of this header, in the other byte order.
        let short =
            |offset| if version == 0 { u16::from_be_bytes } else { u16::from_le_bytes }(field(head, offset));
        let count = usize::from(channels);
        let family = head.get(18).copied();
        let table = head.get(19..).unwrap_or_default();
        let (streams, coupled, mapping): (u8, u8, Vec<u8>) = match (family, table) {
            (Some(MONO_OR_STEREO), _) if (1..=2).contains(&count) => {
                (1, channels - 1, (0..channels).collect())
            }
            (Some(SURROUND | AMBISONIC | UNNAMED), [streams, coupled, mapping @ ..])
                if mapping.len() >= count =>
            {
                let order = FROM_VORBIS_ORDER.get(count.wrapping_sub(3)).filter(|_| family == Some(SURROUND));
                let source = |channel: usize| mapping[order.map_or(channel, |order| order[channel])];
                (*streams, *coupled, (0..count).map(source).collect())
            }
            (Some(AMBISONIC_MATRIX), _) => return Err(unsupported("ambisonic Opus with a matrix")),
            _ => return Err(damaged()),
        };
        let mut error = 0;
        // SAFETY: `mapping` has an entry for each channel. All else is checked there, and a fault gives null.
        let state = unsafe {
            let [channels, streams, coupled] = [channels, streams, coupled].map(i32::from);
            opus_multistream_decoder_create(
                RATE as i32,
                channels,
                streams,
                coupled,
                mapping.as_ptr(),
                &mut error,
            )
        };
        // The gain is in 256ths of a dB.
        let gain_db = (f32::from(short(16) as i16) / 256.0).min(MAX_GAIN_DB);
        Ok(Self {
            state: NonNull::new(state).ok_or_else(damaged)?,
            channels: count,
            is_ambisonic: family == Some(AMBISONIC),
            pre_skip: short(10).into(),
            gain: 10_f32.powf(gain_db / 20.0),
            interleaved: vec![0.0; MAX_FRAMES * count],
        })
    }

    /// Replaces the channels' samples with a packet's. False if it is damaged.
    pub(super) fn decode(&mut self, packet: &[u8], channels: &mut [Vec<f32>]) -> bool {
        let Ok(length @ 1..) = i32::try_from(packet.len()) else { return false };
        // SAFETY: the state is alive, the packet has this length, and the buffer has room for so many frames.
        let frames = unsafe {
            let buffer = self.interleaved.as_mut_ptr();
            opus_multistream_decode_float(
                self.state.as_ptr(),
                packet.as_ptr(),
                length,
                buffer,
                MAX_FRAMES as i32,
                0,
            )
        };
        let Ok(frames) = usize::try_from(frames) else { return false };
        for (index, channel) in channels.iter_mut().enumerate() {
            let samples = self.interleaved.iter().skip(index).step_by(self.channels).take(frames);
            channel.clear();
            channel.extend(samples.map(|sample| sample * self.gain));
        }
        true
    }
}

impl Drop for Opus {
    fn drop(&mut self) {
        // SAFETY: it was made by the matching function, and is not used again.
        unsafe { opus_multistream_decoder_destroy(self.state.as_ptr()) }
    }
}
