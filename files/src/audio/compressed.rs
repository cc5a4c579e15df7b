//! MP3, Ogg, MP4, Matroska and compressed CAF: Symphonia's packets, decoded and put on the sound's own timeline.

use std::io::{self, ErrorKind};

use symphonia::core::errors::{Error, SeekErrorKind};
use symphonia::core::formats::probe::{Hint, Probe};
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo, Track, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::Tag;
use symphonia::core::packet::Packet;
use symphonia::core::units::Duration;
use symphonia::default::formats::{CafReader, IsoMp4Reader, MkvReader, MpaReader, OggReader};

use super::codec::{self, Codec, Decoded, io_error};
use super::decoder::{
    self, Damage, Decoder, Header, MAX_CHANNELS, MAX_GAP_FRAMES, NO_AUDIO, Opened, unsupported,
};
use super::matroska::Segment;
use super::mp4::Movie;
use super::stream::Stream;
use super::tags::Field;
use super::timeline::Timeline;
use super::{layout, tags};
use crate::error::invalid;
use crate::input::guarded;

/// An MP3's header can count 4095 frames as padding. Sound that goes on past that was joined to the file.
const MOST_PADDING: u64 = 4_095;
const SILENCE_AT_ONCE: u64 = 4_096;
/// Codecs need the packets before the one that is wanted. Opus asks for the most, 80 ms.
const PRE_ROLL_S: f64 = 0.2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Container {
    Mpeg,
    Ogg,
    Caf,
    Mp4,
    Matroska,
}

impl Container {
    fn label(self) -> &'static str {
        match self {
            Self::Mpeg => "an MP3",
            Self::Ogg => "an Ogg file",
            Self::Caf => "a CAF file",
            Self::Mp4 => "an MP4 or QuickTime file",
            Self::Matroska => "a Matroska file",
        }
    }

    fn open(self, stream: Stream) -> io::Result<Box<dyn FormatReader>> {
        let is_file = stream.length().is_some();
        let mut probe = Probe::default();
        match self {
            Self::Mpeg => probe.register_format::<MpaReader<'_>>(),
            Self::Ogg => probe.register_format::<OggReader<'_>>(),
            Self::Caf => probe.register_format::<CafReader<'_>>(),
            // Its index is usually at its end.
            Self::Mp4 if !is_file => return Err(ErrorKind::NotSeekable.into()),
            Self::Mp4 => probe.register_format::<IsoMp4Reader<'_>>(),
            Self::Matroska => probe.register_format::<MkvReader<'_>>(),
        }
        let source = MediaSourceStream::new(Box::new(stream), Default::default());
        probe.probe(&Hint::new(), source, Default::default(), Default::default()).map_err(|error| match error
        {
            Error::IoError(error) => error,
            Error::Unsupported(_) if self == Self::Mpeg => unsupported(NO_AUDIO),
            Error::DecodeError(_) if matches!(self, Self::Mpeg | Self::Ogg) => io_error(error),
            _ => unsupported(format!("{} that is damaged, or has something new in it", self.label())),
        })
    }
}

pub(super) struct Compressed {
    kind: Container,
    container: Box<dyn FormatReader>,
    codec: Codec,
    track: u32,
    header: Header,
    timeline: Timeline,
    /// The frames that were decoded, filled with silence, or passed over by a seek.
    position: u64,
    /// Silence that is still to be handed out, and the sound that follows it or may yet turn out to be padding.
    pending_silence: u64,
    held: Vec<Vec<f32>>,
    /// Frames that were missing or could not be decoded, and were replaced by silence.
    lost_frames: u64,
    /// Whether the container has ended, and whether that was for damage.
    has_ended: bool,
    has_broken_off: bool,
}

impl Compressed {
    pub(super) fn open(kind: Container, mut stream: Stream) -> io::Result<Opened> {
        let movie = if kind == Container::Mp4 { Movie::read(&mut stream)? } else { Movie::default() };
        let segment =
            if kind == Container::Matroska { Segment::read(&mut stream)? } else { Segment::default() };
        guarded(|| {
            let mut container = kind.open(stream)?;
            let (track, mut header, codec) = sound_track(kind, container.as_ref(), &movie.big_endian)?;
            if segment.encoded_tracks.contains(&track.id.into()) {
                return Err(unsupported("a Matroska file with packed tracks"));
            }
            let tags = take_tags(container.as_mut(), &mut header);
            header.tags.add_all(&movie.tags);
            header.tags.add_bytes(Field::Title, &segment.title);
            let pre_skip = codec.pre_skip();
            let timeline = match kind {
                Container::Mp4 => Timeline::of_mp4(&mut header, &track, &movie, &tags, pre_skip)?,
                Container::Matroska => {
                    Timeline::of_matroska(&mut header, &track, container.media_info(), &segment, pre_skip)
                }
                _ => {
                    set_stream_length(&mut header, kind, &track, pre_skip);
                    Timeline::of_stream(&header, pre_skip)
                }
            };
            let decoder = Self {
                kind,
                container,
                codec,
                track: track.id,
                header: header.clone(),
                timeline,
                position: 0,
                pending_silence: 0,
                held: vec![Vec::new(); header.channels.min(MAX_CHANNELS)],
                lost_frames: 0,
                has_ended: false,
                has_broken_off: false,
            };
            Ok((header, Box::new(decoder) as Box<dyn Decoder>))
        })
    }

    /// The next packet of the track; `None` at the end.
    fn packet(&mut self) -> io::Result<Option<Packet>> {
        loop {
            match self.container.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track => self.timeline.pass_other(packet.pts),
                Ok(packet) => return Ok(packet),
                Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => return Ok(None),
                // Ogg files may be joined end to end.
                Err(Error::ResetRequired) => {
                    let (track, _, codec) = sound_track(self.kind, self.container.as_ref(), &[])?;
                    self.timeline = Timeline::of_stream(&self.header, codec.pre_skip());
                    self.track = track.id;
                    self.codec = codec;
                }
                // As in a download that was not finished.
                Err(Error::DecodeError(_)) if self.position > 0 => {
                    self.has_broken_off = true;
                    return Ok(None);
                }
                Err(error) => return Err(io_error(error)),
            }
        }
    }

    /// Decodes one packet, which may give no samples, and tells how much silence comes before it.
    fn decode(&mut self, mut packet: Packet, channels: &mut Vec<Vec<f32>>) -> io::Result<u64> {
        let is_guessed = self.kind == Container::Mpeg && self.header.frames.is_none();
        if is_guessed || packet.trim_end.get() > MOST_PADDING.max(packet.dur.get()) {
            packet.dur =
                Duration::new(packet.dur.get().saturating_add(packet.trim_end.get()).min(MOST_PADDING));
            packet.trim_end = Duration::ZERO;
        }
        let (first, gap) = self.timeline.place(packet.pts, self.position);
        match self.codec.decode(&packet, self.header.rate, channels)? {
            Decoded::Sound => {}
            Decoded::Changed { rate, channels } => {
                return Err(decoder::changed(&self.header, self.position, rate, channels));
            }
            Decoded::Damaged => {
                let frames = self.timeline.frames_of(packet.dur).clamp(1, MAX_GAP_FRAMES);
                self.lost_frames += frames;
                channels.fill(vec![0.0; frames as usize]);
            }
        }
        let decoded = channels[0].len();
        let length = if self.timeline.is_film { decoded as u64 } else { packet.block_dur().get() };
        self.timeline.expect(Some(first.saturating_add_unsigned(length)));
        // Only some codecs trim a packet as it is marked.
        if decoded as u64 == length {
            let early = self.timeline.start.saturating_sub(first).max(packet.trim_start.get() as i64);
            let end = decoded.saturating_sub(packet.trim_end.get() as usize);
            for channel in channels.iter_mut() {
                channel.truncate(end);
                channel.drain(..end.min(early as usize));
            }
        }
        // Silence keeps what follows a hole at its time. In a film that is no damage.
        self.lost_frames += if self.timeline.is_film { 0 } else { gap };
        Ok(gap)
    }

    /// Decodes the next packet into what is held. Whatever was held before a gap goes into `channels`.
    fn advance(&mut self, channels: &mut Vec<Vec<f32>>) -> io::Result<()> {
        let is_within = self.timeline.end.is_none_or(|end| self.position < end);
        let Some(packet) = (if is_within { self.packet()? } else { None }) else {
            self.has_ended = true;
            return Ok(());
        };
        let room = self.timeline.end.map_or(u64::MAX, |end| end - self.position);
        self.pending_silence = self.decode(packet, channels)?.min(room);
        let kept = channels[0].len().min((room - self.pending_silence).try_into().unwrap_or(usize::MAX));
        self.position += self.pending_silence + kept as u64;
        for (channel, held) in channels.iter_mut().zip(&mut self.held) {
            channel.truncate(kept);
            if self.pending_silence > 0 { std::mem::swap(channel, held) } else { held.append(channel) }
        }
        Ok(())
    }
}

impl Decoder for Compressed {
    fn next(&mut self, channels: &mut Vec<Vec<f32>>) -> io::Result<()> {
        for channel in channels.iter_mut() {
            channel.clear();
        }
        while channels[0].is_empty() {
            let ready = self.held[0].len().saturating_sub(self.timeline.padding);
            if self.pending_silence > 0 {
                let frames = self.pending_silence.min(SILENCE_AT_ONCE);
                channels.fill(vec![0.0; frames as usize]);
                self.pending_silence -= frames;
            } else if ready > 0 {
                for (channel, held) in channels.iter_mut().zip(&mut self.held) {
                    channel.extend(held.drain(..ready));
                }
            } else if self.has_ended {
                break;
            } else {
                guarded(|| self.advance(channels))?;
            }
        }
        Ok(())
    }

    fn seek(&mut self, frame: u64) -> io::Result<u64> {
        guarded(|| {
            let ts = self.timeline.ticks_before(frame, PRE_ROLL_S);
            if ts.get() == 0 && self.position == 0 {
                return Ok(0);
            }
            if !self.timeline.knows_its_origin() {
                self.advance(&mut self.held.clone())?;
            }
            let to =
                SeekTo::Timestamp { ts: self.timeline.ticks_before(frame, PRE_ROLL_S), track_id: self.track };
            self.position = match self.container.seek(SeekMode::Accurate, to) {
                Ok(reached) => self.timeline.frame_at(reached.actual_ts),
                // A length may overshoot the sound, as when a film's picture goes on.
                Err(Error::SeekError(SeekErrorKind::OutOfRange)) => {
                    self.has_ended = true;
                    frame
                }
                Err(Error::SeekError(_)) => return Err(invalid("the file has no way to that place")),
                Err(other) => return Err(io_error(other)),
            };
            self.timeline.expect(None);
            self.codec.reset();
            self.pending_silence = 0;
            for held in &mut self.held {
                held.clear();
            }
            if !self.has_ended {
                self.advance(&mut self.held.clone())?;
            }
            // Vorbis gives nothing for its first packet.
            if self.held[0].is_empty() && self.pending_silence == 0 {
                self.position = self.timeline.expected().unwrap_or(self.position);
            }
            Ok(self.position - self.pending_silence - self.held[0].len() as u64)
        })
    }

    fn damage(&self) -> Option<Damage> {
        let seconds = self.position as f64 / f64::from(self.header.rate);
        if self.has_broken_off {
            return Some(Damage::Truncated(format!("the file is cut short or damaged after {seconds:.3} s")));
        }
        decoder::lost(self.lost_frames, self.header.rate)
    }
}

/// Ogg files may be joined, and the length of MP3 and CAF is a guess unless they also tell their delay.
fn set_stream_length(header: &mut Header, kind: Container, track: &Track, pre_skip: Option<u64>) {
    let frames = track.num_frames.map(|frames| frames.saturating_sub(pre_skip.unwrap_or(0)));
    if kind == Container::Ogg || track.delay.is_none() {
        header.rough_frames = frames;
    } else {
        header.frames = frames;
    }
}

/// Puts the tags in the header, and gives them as they are.
fn take_tags(container: &mut dyn FormatReader, header: &mut Header) -> Vec<Tag> {
    let (mut log, mut tags) = (container.metadata(), Vec::new());
    let mut revisions: Vec<_> = std::iter::from_fn(|| log.pop()).collect();
    revisions.extend(log.current().cloned());
    for revision in revisions {
        tags.extend(revision.media.tags);
        tags.extend(revision.per_track.into_iter().flat_map(|track| track.metadata.tags));
    }
    for tag in &tags {
        header.tags.add_parsed(tag);
        if let Some(mask) = tags::channel_mask(&tag.raw.key, &tag.raw.value.to_string()) {
            header.speakers = layout::of_mask(mask);
        }
    }
    tags
}

fn sound_track(
    kind: Container,
    container: &dyn FormatReader,
    big_endian: &[u32],
) -> io::Result<(Track, Header, Codec)> {
    let unknown = || unsupported(format!("{} with no sound that Earbeam knows", kind.label()));
    let track = container.default_track(TrackType::Audio).or(container.first_track(TrackType::Audio));
    let track = track.ok_or_else(unknown)?;
    let mut parameters = track.codec_params.as_ref().and_then(|it| it.audio()).ok_or_else(unknown)?.clone();
    if big_endian.contains(&track.id) {
        parameters.codec = codec::big_endian(parameters.codec);
    }
    let (header, codec) = Codec::new(&parameters)?;
    if header.channels == 0 {
        return Err(unknown());
    }
    Ok((track.clone(), header, codec))
}
