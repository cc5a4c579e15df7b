//! HeSuVi's files: a room's 7.1 loudspeakers as two ears hear them, for headphones.
//!
//! Seven channels hold the left loudspeakers at both ears and the centre at the left ear. Seven more mirror those,
//! or are left out for a symmetric room. That is also the shape of a filter file for seven loudspeakers, so the
//! sound has to tell them apart.

use crate::audio::Audio;

const HALF: usize = 7;
/// The first channels of the front, the side and the back loudspeaker in each half: the near ear's. The far ear's follow.
const NEAR_EARS: [usize; 3] = [0, 2, 4];
/// A head's ITD is about 0.25 ms for the front loudspeaker, and 0.7 for the side one.
const ITD_S: std::ops::RangeInclusive<f32> = 0.0..=0.0015;

/// The front pair of such a file as `[input][ear]`, which is what HeSuVi plays stereo through.
pub(super) fn front_pair(sound: &Audio) -> Option<Vec<Vec<Vec<f32>>>> {
    if ![HALF, 2 * HALF].contains(&sound.channels.len()) {
        return None;
    }
    let is_shadowed = |near: &[f32], far: &[f32]| {
        let itd_s = (onset(far) as f32 - onset(near) as f32) / sound.rate as f32;
        energy(far) > 0.0 && energy(far) < energy(near) && ITD_S.contains(&itd_s)
    };
    let is_half = |half: &[Vec<f32>]| NEAR_EARS.iter().all(|&near| is_shadowed(&half[near], &half[near + 1]));
    let (left, right) = (&sound.channels[..HALF], &sound.channels[sound.channels.len() - HALF..]);
    (is_half(left) && is_half(right))
        .then(|| vec![vec![left[0].clone(), left[1].clone()], vec![right[1].clone(), right[0].clone()]])
}

fn energy(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample * sample).sum()
}

/// The first sample within 12 dB of the peak.
fn onset(samples: &[f32]) -> usize {
    let peak = samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak));
    samples.iter().position(|sample| sample.abs() >= peak / 4.0).unwrap_or(0)
}
