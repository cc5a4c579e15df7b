//! How the recorder's time ran against the player's. Every sweep that a loudspeaker repeats should come as late
//! as the clocks' drift makes it. One that does not shows a dropout.

use std::f64::consts::TAU;

use super::played::Shot;
use super::take::Take;
use super::trim;
use super::warnings::{self, Warning};
use crate::math::{Complex, bin_hz, delay_phasor, peak, signal, spectrum};
use crate::{Band, Error};

/// Where every loudspeaker and microphone works, and so where timing is judged.
pub(super) const RELIABLE: Band = Band { low_hz: 300.0, high_hz: 8_000.0 };
/// No crystal is off by more.
const MOST_DRIFT: f64 = 2e-3;
/// A sweep that is further from its time is no matter of a swaying head, for which it would be 2 cm.
const MOST_ERROR_S: f64 = 60e-6;
/// The shortest dropout is a sound card's buffer of 32 samples at 96 kHz. For a loudspeaker, it is 10 cm.
const LEAST_DROPOUT_S: f64 = 0.3e-3;
/// The length of a longer one is not told.
const LONGEST_SURE_S: f64 = 0.025;

/// From one of a loudspeaker's sweeps to its next.
#[derive(Clone, Copy)]
struct Repeat {
    speaker: usize,
    /// Their starts in the played file.
    from: usize,
    to: usize,
    /// The samples between them, and by how many more the second is heard.
    span: f64,
    lag: f64,
    /// Whether other loudspeakers play in between.
    is_closing: bool,
}

/// A dropout that can be undone.
#[derive(Clone, Copy)]
struct Jump {
    /// From this sample of the played file on, all is heard late.
    from: usize,
    late_samples: f64,
}

#[derive(Default)]
pub(super) struct Clock {
    /// The share by which the recorder is fast.
    pub drift: f64,
    jump: Option<Jump>,
    has_repeats: bool,
    /// Whether the time between the loudspeakers' turns was checked.
    has_closed: bool,
}

impl Clock {
    /// From takes that were made with the default clock.
    pub fn of(shots: &[Shot], takes: &[Take], rate: f64) -> Result<Self, Error> {
        let repeat = |(index, shot): (usize, &Shot)| {
            let before = shots[..index].iter().rposition(|other| other.speaker == shot.speaker)?;
            let (from, to) = (shots[before].range.start, shot.range.start);
            let (span, lag) = ((to - from) as f64, lag(&takes[before], &takes[index], rate));
            Some(Repeat { speaker: shot.speaker, from, to, span, lag, is_closing: before + 1 < index })
        };
        let repeats: Vec<_> = shots.iter().enumerate().filter_map(repeat).collect();
        let unmended = Self {
            has_repeats: !repeats.is_empty(),
            has_closed: repeats.iter().any(|repeat| repeat.is_closing),
            ..Self::default()
        };
        if let Some(drift) = steady_drift(&repeats, rate) {
            return Ok(Self { drift, ..unmended });
        }
        // A jump in the pause between two sweeps can be undone, if two other repeats bear it out.
        for (index, jumped) in repeats.iter().enumerate().filter(|(_, repeat)| !repeat.is_closing) {
            let mut others = repeats.clone();
            others.remove(index);
            for around in others.iter_mut().filter(|other| other.from <= jumped.from && jumped.to <= other.to)
            {
                around.span -= jumped.span;
                around.lag -= jumped.lag;
            }
            if let Some(drift) = steady_drift(&others, rate).filter(|_| others.len() > 1) {
                let jump = Jump { from: jumped.to, late_samples: jumped.lag - drift * jumped.span };
                return Ok(Self { drift, jump: Some(jump), ..unmended });
            }
        }
        Err(dropout(&repeats, rate))
    }

    pub fn has_jumped(&self) -> bool {
        self.jump.is_some()
    }

    /// How many samples late a shot is heard, beyond the drift.
    pub fn shift(&self, shot: &Shot) -> f64 {
        self.jump.filter(|jump| shot.range.start >= jump.from).map_or(0.0, |jump| jump.late_samples)
    }

    /// What was mended or could not be checked, for loudspeakers that are first heard at these samples.
    pub fn doubts(&self, onsets: &[usize], rate: f64) -> Vec<Warning> {
        let microseconds = |samples: f64| (1e6 * samples / rate).round() as i32;
        let mut warnings = Vec::from_iter(
            self.jump.map(|jump| Warning::Jumped { microseconds: microseconds(-jump.late_samples) }),
        );
        warnings.extend((!self.has_repeats && onsets.len() > 1).then_some(Warning::ClockUnknown));
        for (speaker, &onset) in onsets.iter().enumerate().filter(|_| !self.has_closed) {
            let late = onset as f64 - onsets[0] as f64;
            if late.abs() > LEAST_DROPOUT_S * rate {
                warnings.push(Warning::Apart { speaker, microseconds: microseconds(late) });
            }
        }
        warnings
    }
}

/// The drift that explains all these repeats, if one does.
fn steady_drift(repeats: &[Repeat], rate: f64) -> Option<f64> {
    let sum = |term: fn(&Repeat) -> f64| repeats.iter().map(term).sum::<f64>();
    let drift = sum(|repeat| repeat.lag * repeat.span) / sum(|repeat| repeat.span.powi(2)).max(1.0);
    let is_on_time = |repeat: &Repeat| (repeat.lag - drift * repeat.span).abs() < MOST_ERROR_S * rate;
    (drift.abs() < MOST_DRIFT && repeats.iter().all(is_on_time)).then_some(drift)
}

/// Says how much is missing, for a recorder whose clock is as good as any repeat makes it seem.
fn dropout(repeats: &[Repeat], rate: f64) -> Error {
    let drifts = repeats.iter().filter(|repeat| !repeat.is_closing).map(|repeat| repeat.lag / repeat.span);
    let drift = drifts.filter(|drift| drift.abs() < MOST_DRIFT).min_by(|a, b| a.abs().total_cmp(&b.abs()));
    let Some(drift) = drift else { return trim::differ(repeats[0].speaker) };
    let missing: Vec<_> = repeats.iter().map(|repeat| (drift * repeat.span - repeat.lag) / rate).collect();
    let seconds = peak(&missing).value;
    // A sweep that was cut in two, or that lies outside its take, can seem to have any lag.
    let what = if seconds.abs() < LONGEST_SURE_S {
        warnings::jump(seconds)
    } else {
        "a piece is missing, or a gap was added, as when a sound card drops out".into()
    };
    let other_cause = if seconds.abs() < 2.0 * LEAST_DROPOUT_S { ", or the head moved" } else { "" };
    Error::Recording(format!(
        "{what}{other_cause}, so the loudspeakers' delays cannot be told; close other programs or choose a larger buffer, and measure again"
    ))
}

/// By how many samples the second take comes after the first.
pub(super) fn lag(first: &[Vec<f64>], second: &[Vec<f64>], rate: f64) -> f64 {
    let size = (rate as usize / 2).next_power_of_two();
    let mut cross = vec![Complex::ZERO; size / 2 + 1];
    for (first, second) in first.iter().zip(second) {
        let [first, second] = [first, second].map(|ear| spectrum(&ear[..ear.len().min(size / 2)], size));
        for (bin, sum) in cross.iter_mut().enumerate() {
            *sum += RELIABLE.shape(bin_hz(bin, size, rate)) * first[bin].conj() * second[bin];
        }
    }
    let whole = (peak(&signal(cross.iter().copied())).index + size / 2) % size;
    let mut lag = whole as f64 - (size / 2) as f64;
    // Newton's method on the cross-correlation between its samples.
    for _ in 0..5 {
        let (mut slope, mut curvature) = (0.0, 1e-300);
        for (bin, value) in cross.iter().enumerate() {
            let (turned, omega) = (value * delay_phasor(bin, size, -lag), TAU * bin as f64 / size as f64);
            slope -= omega * turned.im;
            curvature += omega * omega * turned.re;
        }
        lag += (slope / curvature).clamp(-0.5, 0.5);
    }
    lag
}
