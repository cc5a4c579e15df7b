//! From a recording of the sweep at the ears to each loudspeaker's impulse responses.
//!
//! `played` finds the sweeps in the played file, and `capture` in the recording. `tracks` tells which of its
//! channels are ears, and `clock` how its time ran. `repeats` compares each loudspeaker's sweeps, `trim` cuts the
//! responses out, and `checks` looks for slips in them.

mod capture;
mod checks;
mod clock;
mod played;
mod repeats;
mod resample;
mod sweep;
mod take;
mod tracks;
mod trim;
mod warnings;

use std::mem::discriminant;

use capture::Capture;
use clock::Clock;
use played::{Played, Shot};
pub use sweep::Sweep;
use take::{Take, is_heard};
use trim::Response;
pub use warnings::Warning;

use crate::math::narrow;
use crate::task::mean_level;
use crate::{Band, Error, Responses};

/// The responses in a recording.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measured {
    /// `[loudspeaker][ear][sample]` at the sweep's rate, all of one length, with their relative delays and
    /// levels. Their mean level from 200 Hz to 5 kHz is 1, so filters made from them keep the loudness.
    pub responses: Responses,
    /// The lowest ratio, over loudspeakers, of the responses' energy to that of the noise in them.
    pub signal_to_noise_db: f64,
    /// How much faster the recorder's clock ran than the player's, if that can be told. It has been corrected.
    pub drift_ppm: f64,
    /// What makes the responses doubtful.
    pub warnings: Vec<Warning>,
}

/// Finds the responses in `recording`, as `[ear][sample]`, of the channels `played` at `played_rate`.
///
/// `played` is a [`Sweep`], or another program's in which the loudspeakers sound in turn. The recording may begin at
/// any time and have any rate. With `window_s`, only that much of each loudspeaker's response is kept, and its
/// second half fades out.
pub fn measure(
    recording: &[Vec<f32>],
    recorded_rate: u32,
    played: &[Vec<f32>],
    played_rate: u32,
    window_s: Option<f64>,
    progress: &mut dyn FnMut(f64),
) -> Result<Measured, Error> {
    let holds = window_s.is_none_or(|seconds| (0.001..=10.0).contains(&seconds));
    Error::unless(holds, "window", "it must be from 1 to 10000 ms")?;
    let played = Played::new(played, played_rate)?;
    let captures = Capture::find(recording, recorded_rate, &played)?;
    let (mut found, mut refusals) = (Vec::new(), Vec::new());
    for (index, capture) in captures.iter().enumerate() {
        let mut progress = |share: f64| progress((index as f64 + share) / captures.len() as f64);
        match analyse(capture, &played, window_s, &mut progress) {
            // Of a measurement that was made twice over, either serves.
            Ok(measured) if played.shots.len() > 1 && capture.shots().len() == played.shots.len() => {
                return Ok(measured);
            }
            Ok(measured) => found.push(measured),
            Err(refusal) => refusals.push(refusal),
        }
    }
    let cause = match (found.len(), refusals.into_iter().next()) {
        (1, _) => return Ok(found.remove(0)),
        (0, Some(refusal)) => return Err(refusal),
        (count, _) if played.shots.len() == 1 => format!(
            "it holds {count} sweeps, and the sweep's file holds one; give the file that was played, with a channel for each loudspeaker"
        ),
        _ => "it starts late or stops early, so its sweeps cannot be told apart; record them all".into(),
    };
    Err(Error::Recording(cause))
}

/// The responses, if the sweeps are where this capture takes them to be.
fn analyse(
    capture: &Capture<'_>,
    played: &Played<'_>,
    window_s: Option<f64>,
    progress: &mut dyn FnMut(f64),
) -> Result<Measured, Error> {
    let (shots, rate) = (capture.shots(), played.rate);
    let mut warnings = capture.check_ends()?;
    let mut takes_of = |tracks: &[usize], clock: &Clock, pass: f64| -> Vec<Take> {
        let take = |(index, shot): (usize, &Shot)| {
            progress((pass + index as f64 / shots.len() as f64) / 2.0);
            capture.take(shot, tracks, clock)
        };
        shots.iter().enumerate().map(take).collect()
    };

    let all_tracks: Vec<_> = (0..capture.recording.len()).collect();
    let mut takes = takes_of(&all_tracks, &Clock::default(), 0.0);
    if let Some((shot, _)) =
        shots.iter().zip(&takes).find(|(_, take)| !take.iter().any(|track| is_heard(track)))
    {
        return Err(Error::Recording(format!(
            "loudspeaker {} is not heard in it; check that it plays, and that no piece of the recording is missing",
            shot.speaker + 1
        )));
    }
    let ears = tracks::ears(shots, &takes, capture.highest_hz(), rate)?;
    warnings
        .extend(all_tracks.iter().filter(|track| !ears.contains(track)).map(|&track| Warning::Unused(track)));
    for take in &mut takes {
        *take = ears.iter().map(|&track| std::mem::take(&mut take[track])).collect();
    }

    let clock = Clock::of(shots, &takes, rate)?;
    let takes = takes_of(&ears, &clock, 1.0);
    let own_takes = |speaker: usize| -> Vec<&Take> {
        shots.iter().zip(&takes).filter(|(shot, _)| shot.speaker == speaker).map(|(_, take)| take).collect()
    };
    let response = |speaker: usize| Response::new(speaker, &own_takes(speaker), rate);
    let responses = (0..played.speakers).map(response).collect::<Result<Vec<_>, _>>()?;
    let onsets: Vec<_> = responses.iter().map(|response| response.onset).collect();
    warnings.extend(clock.doubts(&onsets, rate));
    for speaker in 0..played.speakers {
        let doubt = repeats::compare(speaker, &own_takes(speaker), clock.has_jumped(), rate)?;
        // Each kind of doubt is told once, for the first loudspeaker that raises it.
        if let Some(doubt) = doubt
            && warnings.iter().all(|said| discriminant(said) != discriminant(&doubt))
        {
            warnings.push(doubt);
        }
    }

    let (mut responses, signal_to_noise_db) = trim::trim(&responses, window_s, rate);
    let clipped = ears.iter().copied().filter(|&track| checks::is_clipped(&capture.recording[track]));
    warnings.extend(clipped.map(Warning::Clipped));
    warnings.extend((signal_to_noise_db < warnings::ENOUGH_DB).then_some(Warning::Noisy));
    warnings.extend(checks::mend_polarity(&mut responses, rate));
    warnings.extend(checks::slips(&responses, rate));
    warnings.extend((played.shots.len() == 1).then_some(Warning::OneLoudspeaker));

    let level = mean_level(responses.signals(), Band { low_hz: 200.0, high_hz: 5_000.0 }, rate);
    let responses = responses.map(|response| narrow(response, 1.0 / level)).into_rows();
    Ok(Measured { responses, signal_to_noise_db, drift_ppm: 1e6 * clock.drift, warnings })
}
