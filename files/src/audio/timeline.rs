//! Where a track's packets lie in its sound, each container having its own way to say so. All is in frames.

use std::io;

use symphonia::core::formats::{MediaInfo, Track};
use symphonia::core::meta::Tag;
use symphonia::core::units::{Duration, TimeBase, Timestamp};

use super::decoder::{Header, MAX_GAP_FRAMES, unsupported};
use super::matroska::Segment;
use super::mp4::{self, Edit, Movie};

/// A film's times are rounded, and its clock is not quite the sound's. A packet must be this late to leave a gap.
const FILM_SLACK_S: f64 = 0.05;
/// The longest gap in a film's sound that is filled with silence.
const LONGEST_GAP_S: f64 = 3_600.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Timeline {
    rate: f64,
    frames_per_tick: f64,
    /// Whether the container may hold a picture too, and so counts time and not frames.
    pub is_film: bool,
    /// The time of a packet at which the sound starts.
    origin: i64,
    /// What comes before this is the encoder's delay, and what comes after `end` its padding.
    pub start: i64,
    pub end: Option<u64>,
    /// The frames at the end of the last packet that are padding.
    pub padding: usize,
    /// The encoder's delay, until the first packet has shown where the origin is.
    delay: Option<i64>,
    /// Where the next packet starts, unless some are missing.
    next_frame: Option<i64>,
}

impl Timeline {
    /// MP3, Ogg and CAF count frames, and mark each packet with what is to be trimmed of it, but for Opus's delay.
    pub(super) fn of_stream(header: &Header, pre_skip: Option<u64>) -> Self {
        let delay = pre_skip.map(|frames| frames as i64);
        Self { rate: header.rate.into(), frames_per_tick: 1.0, delay, ..Self::default() }
    }

    fn of_film(header: &Header, track: &Track) -> Self {
        let rate = f64::from(header.rate);
        Self { rate, frames_per_tick: tick_s(track.time_base) * rate, is_film: true, ..Self::default() }
    }

    /// It also gives the header its length.
    pub(super) fn of_mp4(
        header: &mut Header,
        track: &Track,
        movie: &Movie,
        tags: &[Tag],
        pre_skip: Option<u64>,
    ) -> io::Result<Self> {
        let film = Self::of_film(header, track);
        let coded = film.frames_of(track.duration.unwrap_or(Duration::ZERO)) as i64;
        let itunes =
            tags.iter().find_map(|tag| mp4::itunes_gapless(&tag.raw.key, &tag.raw.value.to_string()));
        let (lead, skip, length) = match (movie.edits.iter().find(|edit| edit.track == track.id), itunes) {
            (Some(Edit { has_cuts: true, .. }), _) => {
                return Err(unsupported("a film that is cut by an edit list"));
            }
            (None | Some(Edit { skip_s: 0.0, .. }), Some((delay, length))) => {
                (0, delay as i64, Some(length as i64))
            }
            (Some(edit), _) => {
                let skip = film.frames(edit.skip_s);
                // The track's own length is exact, where the edit's only rounds it.
                let is_shorter = |length: &i64| {
                    *length < coded.saturating_sub(skip).saturating_sub(film.frames(edit.tick_s))
                };
                let length = edit.length_s.map(|seconds| film.frames(seconds)).filter(is_shorter);
                (film.frames(edit.lead_s.min(LONGEST_GAP_S)), skip, length)
            }
            (None, None) => (0, pre_skip.unwrap_or(0) as i64, None),
        };
        let whole = Some(coded.saturating_sub(skip)).filter(|&frames| frames > 0);
        let end = length.or(whole).map(|length| lead.saturating_add(length).max(0) as u64);
        // With no index, a fragmented file tells only the length of its first part.
        if movie.is_fragmented {
            header.rough_frames = end.filter(|_| movie.has_index);
        } else {
            header.frames = end;
        }
        let end = end.filter(|_| !movie.is_fragmented);
        Ok(Self { origin: skip.saturating_sub(lead), start: lead, end, ..film })
    }

    /// Likewise.
    pub(super) fn of_matroska(
        header: &mut Header,
        track: &Track,
        media: &MediaInfo,
        segment: &Segment,
        pre_skip: Option<u64>,
    ) -> Self {
        let film = Self::of_film(header, track);
        let seconds = media.duration.map(|ticks| ticks.get() as f64 * tick_s(media.time_base));
        header.rough_frames = seconds.map(|seconds| film.frames(seconds) as u64);
        let delay = pre_skip.map_or(film.frames(segment.delay_s(track.id)), |frames| frames as i64);
        Self { delay: Some(delay), padding: film.frames(segment.padding_s(track.id)) as usize, ..film }
    }

    fn frames(&self, seconds: f64) -> i64 {
        (seconds * self.rate).round() as i64
    }

    pub(super) fn frames_of(&self, ticks: Duration) -> u64 {
        (ticks.get() as f64 * self.frames_per_tick).round() as u64
    }

    fn time(&self, ticks: Timestamp) -> i64 {
        (ticks.get() as f64 * self.frames_per_tick).round() as i64
    }

    pub(super) fn knows_its_origin(&self) -> bool {
        self.delay.is_none()
    }

    /// A film starts with the first packet of any track, whatever its time is.
    pub(super) fn pass_other(&mut self, ticks: Timestamp) {
        if self.is_film
            && self.next_frame.is_none()
            && let Some(delay) = self.delay.take()
        {
            self.origin = self.time(ticks).max(0);
            self.next_frame = Some(-delay);
        }
    }

    /// Where a packet's first frame lies, and the frames that are missing between `position` and it.
    pub(super) fn place(&mut self, ticks: Timestamp, position: u64) -> (i64, u64) {
        if let Some(delay) = self.delay.take() {
            self.origin = self.time(ticks).saturating_add(delay);
        }
        let stated = self.time(ticks).saturating_sub(self.origin);
        let after = |frame: i64| stated.max(self.start).saturating_sub(frame.max(0)).max(0).unsigned_abs();
        if !self.is_film {
            return (stated, self.next_frame.map_or(0, after).min(MAX_GAP_FRAMES));
        }
        // The first packet's time is only rounded, and by FFmpeg also moved by the delay.
        let slack = match self.next_frame {
            Some(expected) if position == 0 && expected <= 0 => self.frames_per_tick as i64 - expected,
            _ => self.frames(FILM_SLACK_S),
        };
        match self.next_frame {
            Some(expected) if stated <= expected.saturating_add(slack) => (expected, 0),
            _ => (stated, after(position as i64).min(self.frames(LONGEST_GAP_S) as u64)),
        }
    }

    pub(super) fn expected(&self) -> Option<u64> {
        self.next_frame.map(|frame| frame.max(0) as u64)
    }

    pub(super) fn expect(&mut self, frame: Option<i64>) {
        self.next_frame = frame;
    }

    /// The time of a packet that holds this frame, less so many seconds.
    pub(super) fn ticks_before(&self, frame: u64, seconds: f64) -> Timestamp {
        let from = (frame as i64).saturating_sub(self.frames(seconds)).saturating_add(self.origin);
        Timestamp::new((from.max(0) as f64 / self.frames_per_tick) as i64)
    }

    pub(super) fn frame_at(&self, ticks: Timestamp) -> u64 {
        self.time(ticks).saturating_sub(self.origin).max(0) as u64
    }
}

fn tick_s(base: Option<TimeBase>) -> f64 {
    base.map_or(1.0, |base| f64::from(base.numer.get()) / f64::from(base.denom.get()))
}
