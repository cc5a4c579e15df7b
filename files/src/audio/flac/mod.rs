//! FLAC. Symphonia decodes each frame, but they are found here, by their CRCs alone: its own reader drops the
//! last one if a tag follows, and all that do not fit the file's header.

mod frame;
mod metadata;

use std::io::{self, Read};

use symphonia::core::checksum::Crc16Ansi;
use symphonia::core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::io::Monitor;
use symphonia::core::packet::PacketRef;
use symphonia::core::units::{Duration, Timestamp};
use symphonia::default::codecs::FlacDecoder;

use self::frame::FrameHeader;
use super::codec::io_error;
use super::decoder::{self, Damage, Decoder, Header, MAX_GAP_FRAMES, Opened};
use super::stream::Stream;
use crate::error::invalid;
use crate::input::guarded;

/// Bytes that are read at a time, and the distance from which a seek decodes its way to the place.
const STEP_BYTES: usize = 64 << 10;
/// One byte in 65,536 has the right CRC-16 by chance, and after a frame's true end so does each zero.
const MAX_FALSE_ENDS: usize = 64;
/// The bytes that may be tried in vain: this many, and so many for each that was decoded. That is far more than
/// any damage takes, and stops a file that is nothing but headers.
const RESYNC_BUDGET_BYTES: usize = 256 << 20;
const RESYNC_BUDGET_PER_BYTE: usize = 4;

pub(super) struct Flac {
    stream: Stream,
    header: Header,
    decoder: FlacDecoder,
    /// Where the first frame is.
    first_byte: u64,
    /// What has been read, and how much of that is used up.
    bytes: Vec<u8>,
    used: usize,
    /// The length of all frames but the last, where they are counted and not their samples.
    block: u64,
    /// The sample that should come next, and whether any bytes were passed over on the way to it.
    next_sample: u64,
    has_skipped: bool,
    resync_budget: usize,
    lost_frames: u64,
}

impl Flac {
    pub(super) fn open(mut stream: Stream) -> io::Result<Opened> {
        let (header, info) = metadata::read(&mut stream)?;
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(CODEC_ID_FLAC).with_extra_data(info.into());
        let flac = Self {
            decoder: FlacDecoder::try_new(&parameters, &Default::default()).map_err(io_error)?,
            first_byte: stream.position(),
            block: FrameHeader::parse(stream.peek(frame::MAX_BYTES)?).map_or(0, |first| first.length),
            stream,
            header: header.clone(),
            bytes: Vec::new(),
            used: 0,
            next_sample: 0,
            has_skipped: false,
            resync_budget: RESYNC_BUDGET_BYTES,
            lost_frames: 0,
        };
        Ok((header, Box::new(flac)))
    }

    /// Has at least `count` bytes wait, or all that are left.
    fn fill(&mut self, count: usize) -> io::Result<&[u8]> {
        if self.bytes.len() - self.used < count {
            self.bytes.drain(..std::mem::take(&mut self.used));
            self.stream.by_ref().take((2 * count + STEP_BYTES) as u64).read_to_end(&mut self.bytes)?;
        }
        Ok(&self.bytes[self.used..])
    }

    /// Finds the next whole frame and leaves its sound in the decoder. `None` at the end.
    fn next_frame(&mut self) -> io::Result<Option<FrameHeader>> {
        loop {
            let waiting = self.fill(frame::MAX_BYTES)?;
            if waiting.is_empty() {
                return Ok(None);
            }
            if let Some(frame) = FrameHeader::parse(waiting) {
                let most = frame.most_bytes().min(self.fill(frame.most_bytes() + 2)?.len());
                if let Some(length) = self.frame_bytes(&frame, most) {
                    self.used += length;
                    self.resync_budget += RESYNC_BUDGET_PER_BYTE * length;
                    return Ok(Some(frame));
                }
                let too_damaged = || invalid("the FLAC file is damaged: hardly any of its frames is whole");
                self.resync_budget = self.resync_budget.checked_sub(most).ok_or_else(too_damaged)?;
            }
            self.used += 1;
            self.has_skipped = true;
        }
    }

    /// The length of the frame that waits, if it is whole.
    fn frame_bytes(&mut self, frame: &FrameHeader, most: usize) -> Option<usize> {
        let (bytes, decoder) = (&self.bytes[self.used..], &mut self.decoder);
        let is_followed = |end: &usize| *end == bytes.len() || frame::starts_with_sync(&bytes[*end..]);
        // The decoder would refuse a frame with more channels, which must not pass for damage.
        if frame.channels != self.header.channels {
            return crc_ends(&bytes[..most]).find(is_followed);
        }
        // It leaves the CRC's two bytes alone, and fails if there is one byte less than it needs.
        let resync_budget = &mut self.resync_budget;
        let mut decodes = |length: usize| {
            let packet = PacketRef::new(0, Timestamp::ZERO, Duration::ZERO, &bytes[..length]);
            let is_whole = decoder.decode_ref(&packet).is_ok();
            *resync_budget = resync_budget.saturating_sub(if is_whole { 0 } else { length });
            is_whole
        };
        let before_another = crc_ends(&bytes[..most]).filter(is_followed).find(|&end| decodes(end - 2));
        before_another.or_else(|| crc_ends(&bytes[..most]).find(|&end| !decodes(end - 3) && decodes(end - 2)))
    }

    fn first_sample(&mut self, frame: &FrameHeader) -> u64 {
        self.block = self.block.max(frame.length);
        if frame.counts_samples { frame.number } else { frame.number * self.block }
    }

    /// Goes to a byte, and tells the first sample of the next whole frame, without using that up.
    fn probe(&mut self, byte: u64) -> io::Result<Option<u64>> {
        let restart = |flac: &mut Self| {
            flac.bytes = Vec::new();
            flac.used = 0;
            flac.stream.go_to(byte)
        };
        restart(self)?;
        let first = self.next_frame()?.map(|frame| self.first_sample(&frame));
        restart(self).map(|()| first)
    }
}

/// Each length at which these bytes end in their own CRC-16.
fn crc_ends(bytes: &[u8]) -> impl Iterator<Item = usize> {
    /// A header, one constant sample and the CRC.
    const SHORTEST: usize = 9;
    let mut crc = Crc16Ansi::new(0);
    let is_right = move |(length, &byte): (usize, &u8)| {
        crc.process_byte(byte);
        (crc.crc() == 0 && length >= SHORTEST).then_some(length)
    };
    (1..).zip(bytes).filter_map(is_right).take(MAX_FALSE_ENDS)
}

impl Decoder for Flac {
    fn next(&mut self, channels: &mut Vec<Vec<f32>>) -> io::Result<()> {
        for channel in channels.iter_mut() {
            channel.clear();
        }
        let Some(frame) = guarded(|| self.next_frame())? else { return Ok(()) };
        let rate = frame.rate.unwrap_or(self.header.rate);
        if (rate, frame.channels) != (self.header.rate, self.header.channels) {
            return Err(decoder::changed(&self.header, self.next_sample, rate, frame.channels));
        }
        self.decoder.last_decoded().copy_to_vecs_planar(channels);
        // Silence keeps what follows a hole at its time.
        let first = self.first_sample(&frame);
        let missing =
            if std::mem::take(&mut self.has_skipped) { first.saturating_sub(self.next_sample) } else { 0 };
        let silence = missing.min(MAX_GAP_FRAMES);
        self.lost_frames += silence;
        for channel in channels {
            channel.splice(..0, std::iter::repeat_n(0.0, silence as usize));
        }
        self.next_sample = first + frame.length;
        Ok(())
    }

    fn seek(&mut self, frame: u64) -> io::Result<u64> {
        guarded(|| {
            let (mut low, mut high) =
                (self.first_byte, self.stream.length().ok_or(io::ErrorKind::NotSeekable)?);
            while high.saturating_sub(low) > STEP_BYTES as u64 {
                let middle = low.midpoint(high);
                match self.probe(middle)? {
                    Some(first) if first <= frame => low = middle,
                    _ => high = middle,
                }
            }
            self.next_sample = self.probe(low)?.unwrap_or(frame);
            Ok(self.next_sample)
        })
    }

    fn damage(&self) -> Option<Damage> {
        decoder::lost(self.lost_frames, self.header.rate)
    }
}
