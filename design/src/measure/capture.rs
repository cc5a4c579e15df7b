//! A recording lined up with the sweeps that were played, and the response to each.

use std::ops::{Range, RangeInclusive};

use earbeam_dsp::Format;

use super::clock::{Clock, RELIABLE};
use super::played::{MARGIN_S, Played, Shot};
use super::resample::resample;
use super::take::Take;
use super::warnings::Warning;
use crate::Error;
use crate::math::{
    Complex, Convolver, add_scaled, bin_hz, delay_phasor, energy, peak, signal, spectrum, widen,
};

/// How long before the expected sound each take begins, in seconds. It allows for nearer loudspeakers and for drift.
const EARLY_S: f64 = 0.1;
/// The most tracks of a recorder.
const MOST_TRACKS: usize = 32;
/// The most places of the sweeps that are tried.
const MOST_PLACES: usize = 6;
/// The cells of an envelope by which drift and distance may shift a pulse.
const SLACK: isize = 4;
/// A pulse with this share of the strongest one's energy is a sweep, and not its distortion.
const STRAY: f64 = 0.05;

pub(super) struct Capture<'a> {
    pub recording: &'a [Vec<f32>],
    played: &'a Played<'a>,
    /// Recorded samples for each played one, by the files' headers.
    ratio: f64,
    /// Where the first sweep begins, in recorded samples. It is negative if the recorder started after that.
    start: f64,
    /// Whether a sweep is heard before the first that is played, or after the last.
    has_strays: bool,
}

impl<'a> Capture<'a> {
    /// Each way in which the sweeps may lie in the recording, the likeliest first. There are several if some are
    /// missing, since one pulse looks like the next.
    pub fn find(
        recording: &'a [Vec<f32>],
        recorded_rate: u32,
        played: &'a Played<'a>,
    ) -> Result<Vec<Self>, Error> {
        Format::new(recorded_rate, 1).map_err(|error| Error::Recording(error.to_string()))?;
        if !(1..=MOST_TRACKS).contains(&recording.len()) {
            return Err(Error::Recording(format!(
                "it has {} channels, and the limit is {MOST_TRACKS}",
                recording.len()
            )));
        }
        if let Some(track) = recording.iter().position(|track| !track.iter().all(|x| x.is_finite())) {
            return Err(Error::Recording(format!("channel {} holds NaN or infinity", track + 1)));
        }
        if recording.iter().all(|track| crate::problem::is_silent(track)) {
            return Err(Error::Recording("it is silent; check the microphones".into()));
        }
        let unplaced = Self {
            recording,
            played,
            ratio: f64::from(recorded_rate) / played.rate,
            start: 0.0,
            has_strays: false,
        };
        let mut captures = unplaced.placed();
        captures.sort_by(|a, b| b.shots().len().cmp(&a.shots().len()).then(a.start.total_cmp(&b.start)));
        Ok(captures)
    }

    fn frames(&self) -> usize {
        self.recording.iter().map(Vec::len).min().unwrap_or(0)
    }

    /// The highest frequency that both files can hold, with a margin.
    pub fn highest_hz(&self) -> f64 {
        0.4 * self.played.rate * self.ratio.min(1.0)
    }

    /// Recorded samples from the start of the first sweep to a sample of the played file.
    fn offset(&self, played: usize) -> f64 {
        (played - self.played.shots[0].range.start) as f64 * self.ratio
    }

    /// The energy in each `cell` samples once every sweep is compressed to a pulse. A pulse stands at its sweep's end.
    fn envelope(&self, cell: usize, length: usize) -> Vec<f64> {
        let sweep = resample(self.played.samples(&self.played.shots[0]), 0.0, 1.0 / self.ratio, length);
        let hop = length.next_power_of_two();
        // The sweep reversed and made white: a matched filter.
        let bins = spectrum(&sweep, hop).into_iter().enumerate().map(|(bin, value)| {
            let hz = bin_hz(bin, hop, self.played.rate * self.ratio);
            value.conj() * hz * RELIABLE.shape(hz) * delay_phasor(bin, hop, length as f64)
        });
        let matched = signal(bins);
        let mut envelope = vec![0.0; (self.frames().div_ceil(hop) + 1) * hop / cell];
        for track in self.recording {
            let mut filter = Convolver::new(&matched, hop);
            let blocks = track.chunks(hop).chain([&[][..]]);
            for (block, cells) in blocks.zip(envelope.chunks_mut(hop / cell)) {
                let pulses = filter.process(&spectrum(&widen(block, 1.0), 2 * hop));
                add_scaled(cells, 1.0, &pulses.chunks(cell).map(energy).collect::<Vec<_>>());
            }
        }
        envelope
    }

    /// The captures with the starts at which the most played sweeps have a pulse.
    fn placed(&self) -> Vec<Self> {
        let shots = &self.played.shots;
        // Cells of 10 ms or a little less, a whole number of them to the hop.
        let cell = 1 << ((0.01 * self.played.rate * self.ratio) as usize).ilog2();
        let length = (shots[0].range.len() as f64 * self.ratio) as usize;
        let envelope = self.envelope(cell, length);
        let offsets: Vec<_> =
            shots.iter().map(|shot| (self.offset(shot.range.start) as usize / cell) as isize).collect();
        let last_offset = offsets[offsets.len() - 1];
        let earliest = -last_offset;
        let mut scores: Vec<_> =
            (earliest..envelope.len() as isize).map(|first| score(&envelope, &offsets, first)).collect();

        // A start that lacks under half a pulse of the best one's score is as good.
        let least = peak(&scores).value * (1.0 - 0.5 / shots.len().max(2) as f64);
        let (mut captures, apart) = (Vec::new(), length / cell / 2);
        while captures.len() < MOST_PLACES {
            let best = peak(&scores);
            if best.value < least {
                break;
            }
            let first = earliest + best.index as isize;
            let pulses = first - 3 * SLACK..=first + last_offset + apart as isize;
            let start = first as f64 * cell as f64 - length as f64;
            captures.push(Self { start, has_strays: has_strays(&envelope, pulses), ..*self });
            let end = (best.index + apart).min(scores.len());
            scores[best.index.saturating_sub(apart)..end].fill(0.0);
        }
        captures
    }

    /// The places, among all shots, of those that the recording holds whole.
    fn whole(&self) -> Range<usize> {
        let (shots, slack) = (&self.played.shots, 1.5 * MARGIN_S * self.played.rate * self.ratio);
        let first = shots.partition_point(|shot| self.start + self.offset(shot.range.start) < -slack);
        let end = shots
            .partition_point(|shot| self.start + self.offset(shot.range.end) <= self.frames() as f64 + slack);
        first..end.max(first)
    }

    /// The shots that the recording holds whole.
    pub fn shots(&self) -> &'a [Shot] {
        &self.played.shots[self.whole()]
    }

    /// Says which ends are missing, and refuses the recording if too much is.
    pub fn check_ends(&self) -> Result<Vec<Warning>, Error> {
        let (all, whole) = (&self.played.shots, self.whole());
        let (is_late, is_early) = (whole.start > 0, whole.end < all.len());
        // With a long dropout, the sweeps on one side of it can pass for others of which the rest are cut off.
        if (is_late || is_early) && self.has_strays {
            let cause = "its sweeps are not where they were played, so a piece is missing or a gap was added, as when a sound card drops out; measure again";
            return Err(Error::Recording(cause.into()));
        }
        let has_each =
            (0..self.played.speakers).all(|speaker| self.shots().iter().any(|shot| shot.speaker == speaker));
        if has_each && (whole.len() > self.played.speakers || !self.played.repeats()) {
            let ends = [is_late.then_some(Warning::StartedLate), is_early.then_some(Warning::StoppedEarly)];
            return Ok(ends.into_iter().flatten().collect());
        }
        let recorded_rate = self.played.rate * self.ratio;
        Err(Error::Recording(format!(
            "the recorder {}: it ran for {:.1} s, and the sweeps last {:.1} s; record them all",
            if is_early { "stopped early, or started late" } else { "started late, or stopped early" },
            self.frames() as f64 / recorded_rate,
            self.offset(all[all.len() - 1].range.end) / recorded_rate,
        )))
    }

    /// The response of these tracks to a shot.
    pub fn take(&self, shot: &Shot, tracks: &[usize], clock: &Clock) -> Take {
        let (played, shots) = (self.played, self.shots());
        let early = (EARLY_S * played.rate) as usize;
        // A take ends where the next one begins, so it holds none of the next sweep.
        let length = played.ring.max(2 * early);
        let period = shot.range.len() + length;
        let size = (period + early).next_power_of_two();
        let inverse = inverse(&widen(played.samples(shot), 1.0), size);

        // The start was found for all the shots together, so it is right for the one in the middle.
        let middle =
            (self.offset(shots[0].range.start) + self.offset(shots[shots.len() - 1].range.start)) / 2.0;
        let from_middle =
            self.offset(shot.range.start) - middle + (clock.shift(shot) - early as f64) * self.ratio;
        let start = self.start + middle + from_middle * (1.0 + clock.drift);
        let response = |&track: &usize| {
            let heard = resample(&self.recording[track], start, self.ratio * (1.0 + clock.drift), period);
            let mut response =
                signal(spectrum(&heard, size).iter().zip(&inverse).map(|(heard, inverse)| heard * inverse));
            response.truncate(length);
            response.shrink_to_fit();
            response
        };
        tracks.iter().map(response).collect()
    }
}

/// How well the envelope's pulses match sweeps that end `offsets` cells after the cell `first`.
fn score(envelope: &[f64], offsets: &[isize], first: isize) -> f64 {
    let at =
        |index: isize| usize::try_from(index).ok().and_then(|index| envelope.get(index)).map_or(0.0, |&x| x);
    let within = |slack: isize| -> f64 {
        let near = |middle: isize| (middle - slack..=middle + slack).map(at).fold(0.0, f64::max);
        // Roots keep one loud knock from outvoting the sweeps.
        offsets.iter().map(|offset| near(first + offset).powf(0.25)).sum()
    };
    // The second term only finds the middle of the slack.
    within(SLACK) + 0.01 * within(0)
}

/// Whether the envelope has a sweep's pulse outside these cells.
fn has_strays(envelope: &[f64], pulses: RangeInclusive<isize>) -> bool {
    let (mut inside, mut outside) = (0.0_f64, 0.0_f64);
    for (index, &energy) in (0..).zip(envelope) {
        let most = if pulses.contains(&index) { &mut inside } else { &mut outside };
        *most = most.max(energy);
    }
    outside > STRAY * inside
}

/// The deconvolution filter: 1 / X where the sweep has its power, and nothing beyond its ends. That power
/// falls as 1 / f in an exponential sweep, and is level in a linear one.
fn inverse(sweep: &[f64], size: usize) -> Vec<Complex> {
    /// The regularisation: the inverse is halved where the sweep has this share of its full power, -20 dB.
    const FLOOR: f64 = 0.01;

    let bins = spectrum(sweep, size);
    let pink = bins.iter().enumerate().map(|(bin, value)| bin as f64 * value.norm_sqr()).fold(0.0, f64::max);
    let white = bins.iter().map(Complex::norm_sqr).fold(0.0, f64::max);
    let is_pink = (size / 64..size / 32).any(|bin| bin as f64 * bins[bin].norm_sqr() > 0.25 * pink);
    let invert = |(bin, value): (usize, &Complex)| {
        let power = value.norm_sqr();
        let full_power = if is_pink { pink / bin.max(1) as f64 } else { white };
        let floor = FLOOR * full_power;
        value.conj() * power / (power * power + floor * floor)
    };
    bins.iter().enumerate().map(invert).collect()
}
