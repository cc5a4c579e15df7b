//! Which of a recorder's tracks are microphones at the ears.

use super::clock::RELIABLE;
use super::played::Shot;
use super::take::{Take, is_heard};
use crate::Error;
use crate::math::{bin_hz, decibels, peak, spectrum};

/// What is 40 dB under the loudest has come through a wire's insulation, and not through the air.
const FAINT: f64 = 0.01;
/// Loudspeakers whose peaks are all within this share of the highest, 0.4 dB, and on one sample, were mixed in a wire.
const ALIKE: f64 = 0.95;
/// No loudspeaker is this flat at an ear, from its highest level to its lowest.
const FLAT_DB: f64 = 2.0;
/// How long before and after its peak a response is tested for flatness.
const AROUND_PEAK_S: f64 = 0.02;
const ONE_EAR: &str = "if only one ear is measured, name its channel with --channels";

/// The tracks that hear the loudspeakers through the air. There must be 1, 2 or 4.
pub(super) fn ears(shots: &[Shot], takes: &[Take], highest_hz: f64, rate: f64) -> Result<Vec<usize>, Error> {
    let tracks = takes[0].len();
    let is_first =
        |index: &usize| shots[..*index].iter().all(|earlier| earlier.speaker != shots[*index].speaker);
    let responses = |track: usize| -> Vec<&[f64]> {
        (0..shots.len()).filter(is_first).map(|index| &takes[index][track][..]).collect()
    };
    let height = |track: usize| {
        responses(track)
            .into_iter()
            .filter(|each| is_heard(each))
            .map(|each| peak(each).magnitude())
            .fold(0.0, f64::max)
    };
    let (loopbacks, others): (Vec<_>, Vec<_>) = (0..tracks)
        .partition(|&track| height(track) > 0.0 && is_loopback(&responses(track), highest_hz, rate));
    let loudest = others.iter().map(|&track| height(track)).fold(0.0, f64::max);
    let (ears, dead): (Vec<_>, Vec<_>) =
        others.into_iter().partition(|&track| height(track) > FAINT * loudest);

    let cause = match (ears.len(), loopbacks.first(), dead.first()) {
        (2 | 4, ..) | (1, None, None) => return Ok(ears),
        (0, ..) => {
            "it is a loopback of the sound card's output; record the microphones' input in its place".into()
        }
        (1 | 3, Some(track), _) => {
            format!(
                "channel {} is a loopback of the sound card's output, and no microphone; {ONE_EAR}",
                track + 1
            )
        }
        (1 | 3, None, Some(track)) => {
            format!("channel {} is silent, or hears no sweep; check that microphone, or {ONE_EAR}", track + 1)
        }
        (count, ..) => {
            format!("{count} of its channels hear the sweeps; it must have one for each ear: 1, 2 or 4")
        }
    };
    Err(Error::Recording(cause))
}

/// Whether a track gets the loudspeakers' signals through a wire: uncoloured, and either not all of them or all alike.
fn is_loopback(responses: &[&[f64]], highest_hz: f64, rate: f64) -> bool {
    let peaks: Vec<_> = responses.iter().map(|response| peak(response)).collect();
    let highest = peaks.iter().map(|peak| peak.magnitude()).fold(0.0, f64::max);
    let heard: Vec<_> =
        (0..peaks.len()).filter(|&speaker| peaks[speaker].magnitude() > FAINT * highest).collect();
    let are_alike =
        peaks.iter().all(|peak| peak.index == peaks[0].index && peak.magnitude() > ALIKE * highest);
    let is_flat = |&speaker: &usize| {
        let (response, time) = (responses[speaker], peaks[speaker].index);
        let reach = (AROUND_PEAK_S * rate) as usize;
        let around = &response[time.saturating_sub(reach)..(time + reach).min(response.len())];
        let size = (2 * reach).next_power_of_two();
        let band = RELIABLE.low_hz..RELIABLE.high_hz.min(highest_hz);
        let bins = spectrum(around, size)
            .into_iter()
            .enumerate()
            .filter(|&(bin, _)| band.contains(&bin_hz(bin, size, rate)));
        let levels: Vec<_> = bins.map(|(_, value)| decibels(value.norm_sqr())).collect();
        let highest_db = levels.iter().copied().fold(f64::MIN, f64::max);
        let lowest_db = levels.iter().copied().fold(f64::MAX, f64::min);
        highest_db - lowest_db < FLAT_DB
    };
    responses.len() > 1 && (heard.len() < responses.len() || are_alike) && heard.iter().all(is_flat)
}
