//! What an array plays where nothing is cancelled: Gardner's power model (sections 3.4.6 and 3.4.7), over all
//! of its loudspeakers.

use super::panning::Each;
use super::plant::{Plant, Speaker};
use crate::head::Hrtf;
use crate::plumbing::grid::Grid;
use crate::plumbing::simd::*;
use crate::speakers::power::{ALIKE, KNEE};

/// An ear's own treble comes from the loudspeakers that are furthest to its side. This is the natural logarithm
/// of the power that one gains from straight ahead to the side: 35 dB.
const SIDEWAYS: f32 = 8.0;
/// The same from the side to straight ahead, 4 dB: the pinna dulls what comes from behind.
const FORWARD: f32 = 1.0;

/// Each loudspeaker's share in an ear's own treble.
fn shares_for_ear(plant: &Plant, ear: usize) -> Each {
    let side = if ear == 0 { SIDEWAYS } else { -SIDEWAYS };
    let mut shares = Each::default();
    for (share, speaker) in shares.iter_mut().zip(plant.speakers()) {
        *share = (side * speaker.bearing.y + FORWARD * speaker.bearing.x).exp();
    }
    let total: f32 = shares.iter().sum();
    shares.map(|share| share / total)
}

/// The filters for an ear's own signal. What both ears share reaches each at its own level.
#[inline(always)]
pub fn to_ear<S: Simd>(simd: S, grid: &Grid, plant: &Plant, ear: usize, filters: &mut [Vec<Bins>]) {
    let [own, other] = [shares_for_ear(plant, ear), shares_for_ear(plant, 1 - ear)];
    let mut power = Real::splat(simd, 0.0);
    for (index, speaker) in plant.speakers().iter().enumerate() {
        power += Real::load_array_ref(simd, &speaker.hrtf.power[ear]) * (own[index] + other[index]);
    }
    for ((filter, speaker), share) in filters.iter_mut().zip(plant.speakers()).zip(own) {
        let gains = (power.recip() * share).sqrt().to_array();
        let mut advance = grid.phasor(simd, -speaker.hrtf.arrivals_s[ear]);
        for (index, (chunk, weights)) in filter.iter_mut().zip(&grid.band_weights).enumerate() {
            *chunk = if plant.hf_power {
                advance.advance().scale(weights.draw(simd, &gains)).stored()
            } else {
                inverse_hrtf(simd, plant, speaker, ear, index).scale(share).stored()
            };
        }
    }
}

/// The inverse of the path to one ear (eq. 3.58).
#[inline(always)]
fn inverse_hrtf<S: Simd>(simd: S, plant: &Plant, speaker: &Speaker, ear: usize, chunk: usize) -> Cx<S> {
    speaker.hrtf.spectra[ear][chunk].load(simd).inverse_up_to(2.0 * plant.most_gain)
}

/// A source's power panning, from its `shares` in ordinary panning. Without `hf_power` its treble is eq. 3.60.
#[inline(always)]
pub fn of_source<S: Simd>(
    simd: S,
    grid: &Grid,
    plant: &Plant,
    source: &Hrtf,
    shares: &Each,
    filters: &mut [Vec<Bins>],
) {
    let tilted = tilted(simd, plant, source, shares);
    for ((filter, speaker), share) in filters.iter_mut().zip(plant.speakers()).zip(tilted) {
        let gains = (share * total_power(simd, source) / total_power(simd, &speaker.hrtf)).sqrt().to_array();
        for (chunk, weights) in filter.iter_mut().zip(&grid.band_weights) {
            *chunk = Cx::real(weights.draw(simd, &gains)).stored();
        }
    }
    if plant.hf_power {
        return;
    }
    let [for_left, for_right] = [shares_for_ear(plant, 0), shares_for_ear(plant, 1)];
    for (index, (filter, speaker)) in filters.iter_mut().zip(plant.speakers()).enumerate() {
        for (chunk, panned) in filter.iter_mut().enumerate() {
            let [left, right] = source.chunk(simd, chunk);
            let treble = left * inverse_hrtf(simd, plant, speaker, 0, chunk).scale(for_left[index])
                + right * inverse_hrtf(simd, plant, speaker, 1, chunk).scale(for_right[index]);
            *panned = treble.towards(panned.load(simd), plant.crossover.chunk(simd, grid, chunk)).stored();
        }
    }
}

/// In each band, the shares that are nearest to ordinary panning and give the ears the source's ILD (eq. 3.68).
/// Those loudspeakers move most that are nearest to the source, and none goes below nothing (eq. 3.69).
#[inline(always)]
fn tilted<S: Simd>(
    simd: S,
    plant: &Plant,
    source: &Hrtf,
    shares: &Each,
) -> [Real<S>; crate::Loudspeakers::MOST] {
    let zero = Real::splat(simd, 0.0);
    let freedoms = freedoms(shares);
    let count = plant.speakers().len();
    let (mut panned_ild, mut weighted_sum, mut total_freedom) = (zero, zero, 0.0);
    let mut ilds = [zero; crate::Loudspeakers::MOST];
    for (index, (speaker, each)) in plant.speakers().iter().zip(&mut ilds).enumerate() {
        *each = ild(simd, &speaker.hrtf);
        panned_ild += *each * shares[index];
        weighted_sum += *each * freedoms[index];
        total_freedom += freedoms[index];
    }
    let mean = weighted_sum / total_freedom;
    let mut spread = Real::splat(simd, ALIKE);
    for (&each, &freedom) in ilds.iter().zip(&freedoms[..count]) {
        spread += (each - mean) * (each - mean) * freedom;
    }
    let step = (ild(simd, source) - panned_ild) / spread;
    // Each loudspeaker's share takes the place of its ILD.
    let mut tilted = ilds;
    let mut total = zero;
    for ((each, &share), freedom) in tilted.iter_mut().zip(&shares[..count]).zip(freedoms) {
        let moved = ((*each - mean) * step * freedom + share).max(0.0);
        *each = moved * moved / (moved + KNEE);
        total += *each;
    }
    for each in &mut tilted[..count] {
        *each /= total;
    }
    tilted
}

/// How readily each loudspeaker's share is moved. The two that are nearest to the source move, even if it is close
/// to one of them, and the others hardly do. For two with equal shares, this makes the step that of a pair.
fn freedoms(shares: &Each) -> Each {
    let second_nearest: f32 = shares.iter().map(|share| 0.5 * share * (1.0 - share)).sum();
    shares.map(|share| 2.5 * ((2.0 * share).sqrt() * share / (share + second_nearest + 1e-9)).sqrt())
}

#[inline(always)]
fn total_power<S: Simd>(simd: S, hrtf: &Hrtf) -> Real<S> {
    Real::load_array_ref(simd, &hrtf.power.left) + Real::load_array_ref(simd, &hrtf.power.right)
}

/// The ILD in each band, from -1 for the right ear alone to 1 for the left.
#[inline(always)]
fn ild<S: Simd>(simd: S, hrtf: &Hrtf) -> Real<S> {
    (Real::load_array_ref(simd, &hrtf.power.left) - Real::load_array_ref(simd, &hrtf.power.right))
        / total_power(simd, hrtf)
}
