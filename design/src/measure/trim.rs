//! Cuts each loudspeaker's response out of its takes, from the first sound to where the room sinks into the noise.

use super::take::{NOISE_CREST_FACTOR, Take};
use crate::bank::{Bank, Ear, Speaker};
use crate::math::{LOUDEST_WITHIN_S, ONSET_SHARE, add_scaled, decibels, energy, fade, peak};
use crate::{Error, Problem};

/// What is kept in front of the first sound, in seconds.
const LEAD_S: f64 = 0.002;
/// How long after its peak a response counts as direct sound, in which two takes must agree.
const DIRECT_S: f64 = 0.005;

/// One loudspeaker at each ear.
pub(super) struct Response {
    /// The mean of its takes.
    ears: Take,
    /// Half their difference: a sample of the noise that the mean holds.
    noises: Take,
    /// When it is first heard at any ear.
    pub onset: usize,
}

impl Response {
    /// From a loudspeaker's first two takes, or its only one.
    pub fn new(speaker: usize, takes: &[&Take], rate: f64) -> Result<Self, Error> {
        let (first, second) = (takes[0], takes.get(1).unwrap_or(&takes[0]));
        let mix = |sign: f64| -> Take {
            let ear =
                |(a, b): (&Vec<f64>, &Vec<f64>)| a.iter().zip(b).map(|(a, b)| 0.5 * (a + sign * b)).collect();
            first.iter().zip(*second).map(ear).collect()
        };
        let (ears, noises) = (mix(1.0), mix(-1.0));
        let loudest = loudest(&ears);
        let peak = peak(loudest);
        let time = peak.index;
        let direct = time.saturating_sub(8)..(time + (DIRECT_S * rate) as usize).min(loudest.len());
        let early = |signals: &Take| signals.iter().map(|each| energy(&each[direct.clone()])).sum::<f64>();
        if early(&noises) > 0.5 * early(&ears) {
            return Err(differ(speaker));
        }
        let from = time.saturating_sub((LOUDEST_WITHIN_S * rate) as usize);
        let noise = (energy(loudest) / loudest.len() as f64).sqrt();
        // The onset is within 20 dB of the peak, and clear of the noise.
        let threshold = (ONSET_SHARE * peak.magnitude()).max(0.75 * NOISE_CREST_FACTOR * noise);
        let onset =
            (from..time).find(|&at| ears.iter().any(|ear| ear[at].abs() >= threshold)).unwrap_or(time);
        Ok(Self { ears, noises, onset })
    }
}

pub(super) fn differ(speaker: usize) -> Error {
    Error::Recording(format!(
        "the sweeps of loudspeaker {} sound different; keep the head still, and check that no part of them is missing",
        speaker + 1
    ))
}

fn loudest(ears: &Take) -> &[f64] {
    ears.iter().max_by(|a, b| peak(a).magnitude().total_cmp(&peak(b).magnitude())).map_or(&[], Vec::as_slice)
}

/// The responses at one length, and the lowest ratio in dB of one's energy to that of its noise. With `window_s`,
/// only that much of each is kept.
pub(super) fn trim(responses: &[Response], window_s: Option<f64>, rate: f64) -> (Bank<Speaker, Ear>, f64) {
    let lead = (LEAD_S * rate) as usize;
    let start = responses.iter().map(|each| each.onset.saturating_sub(lead)).min().unwrap_or(0);
    let decayed = responses.iter().map(|each| decay_end(&each.ears, &each.noises, rate)).max().unwrap_or(0);
    let whole = responses[0].ears[0].len().min(start + Problem::MAX_SAMPLES);
    let own_end = |response: &Response| {
        let natural = decayed.max(response.onset + 4 * lead).min(whole);
        window_s.map_or(natural, |seconds| natural.min(response.onset + (seconds * rate) as usize))
    };
    let end = responses.iter().map(own_end).max().unwrap_or(whole);

    let mut trimmed = Vec::new();
    let mut signal_to_noise_db = f64::INFINITY;
    for response in responses {
        let own_end = own_end(response);
        let kept = own_end.saturating_sub(response.onset);
        let fade_out = if window_s.is_some() { kept / 2 } else { kept / 8 };
        let window = |at: f64| {
            fade(at, start as f64, (start + lead / 2) as f64)
                * fade(at, own_end as f64, own_end as f64 - fade_out as f64)
        };
        let cut = |samples: &Vec<f64>| -> Vec<f64> {
            (start..end).map(|at| samples[at] * window(at as f64)).collect()
        };
        // Where the response is strong, its takes differ mostly by the head's sway.
        let late: f64 = response
            .noises
            .iter()
            .map(|noise| energy(&noise[noise.len() / 2..]) / (noise.len() / 2) as f64)
            .sum();
        let noise = steady_noise(&response.ears).max(late) * (own_end - start) as f64;
        let ears: Take = response.ears.iter().map(cut).collect();
        let sound: f64 = ears.iter().map(|ear| energy(ear)).sum();
        signal_to_noise_db = signal_to_noise_db.min(decibels(sound / noise).min(200.0));
        trimmed.push(ears);
    }
    (Bank::from_iter(trimmed), signal_to_noise_db)
}

/// The power in the last fifth of the responses. Mains hum can be the same in both takes, and shows only here.
fn steady_noise(ears: &[Vec<f64>]) -> f64 {
    ears.iter().map(|ear| energy(&ear[ear.len() - ear.len() / 5..]) / (ear.len() / 5) as f64).sum()
}

/// The sample 10 ms after the last 10 ms in which the response stands clear of the noise, and within 70 dB of its loudest.
fn decay_end(ears: &[Vec<f64>], noises: &[Vec<f64>], rate: f64) -> usize {
    /// 70 dB, as a ratio of powers.
    const DYNAMIC_RANGE: f64 = 1e-7;
    /// A block is clear of the noise if it has so many times its energy.
    const ABOVE_NOISE: f64 = 3.0;

    let block = (0.01 * rate) as usize;
    let envelope = |signals: &[Vec<f64>]| {
        let mut sum = vec![0.0; signals[0].len() / block];
        for signal in signals {
            add_scaled(&mut sum, 1.0, &signal.chunks(block).map(energy).collect::<Vec<_>>());
        }
        sum
    };
    let (sound, noise) = (envelope(ears), envelope(noises));
    // Hum and rumble swing from one block to the next, so the noise is that of the loudest block nearby.
    let nearby = |at: usize| peak(&noise[at.saturating_sub(5)..(at + 5).min(noise.len())]).value;
    let floor = (DYNAMIC_RANGE * peak(&sound).value).max(ABOVE_NOISE * steady_noise(ears) * block as f64);
    let last_clear = (0..sound.len()).rfind(|&at| sound[at] > floor.max(ABOVE_NOISE * nearby(at)));
    last_clear.map_or(0, |at| (at + 2) * block)
}
