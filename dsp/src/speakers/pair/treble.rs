//! The treble, which no head holds still enough to cancel (Gardner 1997, sections 3.4.6 and 3.4.7).
//!
//! There the loudspeakers add as powers. The thesis solves for them in one band above the crossover;
//! here they are solved in each of sixteen, which also carries the pinna's broad cues.

use std::f32::consts::FRAC_PI_4;

use super::plant::Plant;
use crate::Ears;
use crate::head::Place;
use crate::plumbing::grid::Bands;
use crate::plumbing::maths::lerp;
use crate::speakers::power::{ALIKE, KNEE};

/// The left loudspeaker's share of the power in ordinary panning, by the sine law.
pub fn ordinary_share(plant: &Plant, source: &Place) -> f32 {
    let span = plant.span();
    let from_the_middle = source.bearing() - (plant.places[0].bearing() + plant.places[1].bearing()) / 2.0;
    let leftward = 2.0 * from_the_middle.dot(span) / (span.length_squared() + 1e-12);
    (FRAC_PI_4 * (1.0 + leftward.clamp(-1.0, 1.0))).sin().powi(2)
}

/// Each loudspeaker's gain that gives the ears the `wanted` powers (eq. 3.68), or, where that would take
/// a negative power, their total from one loudspeaker (eq. 3.69).
#[inline(always)]
pub fn gains(plant: &Plant, wanted: &Ears<Bands>, ordinary_share: f32) -> [Bands; 2] {
    let mut gains = [Bands::default(); 2];
    let [left_gains, right_gains] = &mut gains;
    for (band, (left_gain, right_gain)) in left_gains.iter_mut().zip(right_gains).enumerate() {
        let total = |power: &Ears<Bands>| power.left[band] + power.right[band];
        // From -1 for the right ear alone to 1 for the left.
        let ild = |power: &Ears<Bands>| (power.left[band] - power.right[band]) / total(power);
        let (left, right) = (&plant.paths[0].power, &plant.paths[1].power);
        let range = ild(left) - ild(right);
        let missing = ild(wanted) - ild(right) - ordinary_share * range;
        let share =
            (ordinary_share + plant.invertible * missing * range / (range * range + ALIKE)).clamp(0.0, 1.0);
        let softened = |share: f32| share * share / (share + KNEE);
        let (from_left, from_right) = (softened(share), softened(1.0 - share));
        let power = total(wanted) / (from_left + from_right);
        *left_gain = (power * from_left / total(left)).sqrt();
        *right_gain = (power * from_right / total(right)).sqrt();
    }
    gains
}

/// The gain at which an ear's own signal reaches it at its own level, for a sound that both ears share.
/// It stands for the thesis's inverse of the ipsilateral response, whose notches fit only one head.
#[inline(always)]
pub fn binaural_gains(plant: &Plant, ear: usize) -> Bands {
    std::array::from_fn(|band| {
        (plant.paths[0].power[ear][band] + plant.paths[1].power[ear][band]).sqrt().recip()
    })
}

/// For two ears' signals that are in phase: each one's gains to the loudspeakers that come nearest to `gains`, by
/// least squares over the levels that a source may have at the two ears.
#[inline(always)]
pub fn mixing_gains(plant: &Plant) -> [[Bands; 2]; 2] {
    /// The left ear's share of the power, in steps of about 4 dB between the ears.
    const SHARES: [f32; 7] = [0.04, 0.13, 0.28, 0.5, 0.72, 0.87, 0.96];
    let (mut products, mut own, mut shared) = ([[Bands::default(); 2]; 2], 0.0, 0.0);
    for share in SHARES {
        let powers = [share, 1.0 - share];
        let wanted =
            gains(plant, &Ears::from_fn(|ear| [powers[ear]; _]), lerp(share, 1.0 - share, plant.swap));
        for (products, power) in products.iter_mut().zip(powers) {
            for (sum, gain) in products.as_flattened_mut().iter_mut().zip(wanted.as_flattened()) {
                *sum += power.sqrt() * gain;
            }
        }
        own += share;
        shared += (powers[0] * powers[1]).sqrt();
    }
    // The shares are symmetric, and so are the normal equations.
    let solve = |ear: usize, speaker: usize, band: usize| {
        (own * products[ear][speaker][band] - shared * products[1 - ear][speaker][band])
            / (own * own - shared * shared)
    };
    [0, 1].map(|ear| [0, 1].map(|speaker| std::array::from_fn(|band| solve(ear, speaker, band))))
}
