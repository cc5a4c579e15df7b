//! The loudspeakers' filters before anything is cancelled.

use super::panner::Panner;
use super::plant::Plant;
use super::treble;
use crate::head::decoder::ALIGNING_HZ;
use crate::plumbing::convolver::window::Spectra;
use crate::plumbing::grid::{Bands, Grid};
use crate::plumbing::simd::*;
use crate::speakers::room::Crossover;

/// The inverse of one ear's path from its own loudspeaker (Gardner 1997, eq. 3.58), or the power model's
/// smooth stand-in for it. It fades to a wire with the plant's inverse.
struct Ipsilateral<'a, S: Simd> {
    plant: &'a Plant,
    path: &'a [Bins],
    smooth: Option<Bands>,
    arrival: Phasor<S>,
    advance: Phasor<S>,
}

impl<'a, S: Simd> Ipsilateral<'a, S> {
    #[inline(always)]
    fn new(simd: S, grid: &Grid, plant: &'a Plant, ear: usize) -> Self {
        let path = &plant.paths[plant.own(ear)];
        Self {
            plant,
            path: &path.spectra[ear],
            smooth: if plant.hf_power { Some(treble::binaural_gains(plant, ear)) } else { None },
            arrival: grid.phasor(simd, -path.arrivals_s[ear]),
            advance: grid.phasor(simd, -plant.invertible * path.arrivals_s[ear]),
        }
    }

    /// Call it for each chunk in turn.
    #[inline(always)]
    fn inverse(&mut self, simd: S, grid: &Grid, chunk: usize) -> Cx<S> {
        let inverse = match &self.smooth {
            Some(gains) => Cx::real(grid.band_weights[chunk].draw(simd, gains)),
            None => (self.path[chunk].load(simd) * self.arrival.advance())
                .inverse_up_to(2.0 * self.plant.most_gain),
        };
        Cx::splat(simd, 1.0, 0.0).towards(inverse, self.plant.invertible) * self.advance.advance()
    }
}

/// For each ear's signal, the filters to the loudspeakers.
pub fn binaural(grid: &Grid, plant: &Plant, [left, right]: [&mut Spectra; 2]) {
    dispatch!(grid.level, simd => binaural_with(simd, grid, plant, [left, right]));
    if plant.has_aligned_treble {
        dispatch!(grid.level, simd => share_treble(simd, grid, plant, [left, right]));
    }
}

/// Where the ears' signals are in phase, mixes them to the loudspeakers by the power model.
#[inline(always)]
fn share_treble<S: Simd>(simd: S, grid: &Grid, plant: &Plant, filters: [&mut Spectra; 2]) {
    let unaligned =
        Crossover { whole_hz: ALIGNING_HZ[0].midpoint(ALIGNING_HZ[1]), gone_hz: ALIGNING_HZ[1], chunks: 0 };
    for (filters, gains) in filters.into_iter().zip(treble::mixing_gains(plant)) {
        for (speaker, (filter, gains)) in filters.iter_mut().zip(gains).enumerate() {
            let mut advance =
                grid.phasor(simd, -plant.invertible * plant.paths[speaker].arrivals_s[plant.own(speaker)]);
            for (chunk, (bins, weights)) in filter.iter_mut().zip(&grid.band_weights).enumerate() {
                let share = unaligned.chunk(simd, grid, chunk).mul_add(-plant.invertible, plant.invertible);
                *bins = bins
                    .load(simd)
                    .towards(advance.advance().scale(weights.draw(simd, &gains)), share)
                    .stored();
            }
        }
    }
}

#[inline(always)]
fn binaural_with<S: Simd>(simd: S, grid: &Grid, plant: &Plant, filters: [&mut Spectra; 2]) {
    for (ear, filters) in filters.into_iter().enumerate() {
        let mut ipsilateral = Ipsilateral::new(simd, grid, plant, ear);
        let ([left, right], to_right) = (filters, if ear == 0 { plant.swap } else { 1.0 - plant.swap });
        for (chunk, (left, right)) in left.iter_mut().zip(right).enumerate() {
            let inverse = ipsilateral.inverse(simd, grid, chunk);
            *left = inverse.scale(1.0 - to_right).stored();
            *right = inverse.scale(to_right).stored();
        }
    }
}

/// A source's power panning. Without `hf_power` its treble is eq. 3.60 instead.
pub fn source(grid: &Grid, plant: &Plant, panner: &Panner, filters: &mut Spectra) {
    dispatch!(grid.level, simd => source_with(simd, grid, plant, panner, filters));
}

#[inline(always)]
fn source_with<S: Simd>(simd: S, grid: &Grid, plant: &Plant, panner: &Panner, filters: &mut Spectra) {
    for (filter, gains) in filters.iter_mut().zip(&panner.gains) {
        for (chunk, weights) in filter.iter_mut().zip(&grid.band_weights) {
            *chunk = Cx::real(weights.draw(simd, gains)).stored();
        }
    }
    if plant.hf_power {
        return;
    }
    let mut left = Ipsilateral::new(simd, grid, plant, 0);
    let mut right = Ipsilateral::new(simd, grid, plant, 1);
    for chunk in 0..grid.chunks() {
        let ears = panner.hrtf.chunk(simd, chunk);
        let treble = [ears[0] * left.inverse(simd, grid, chunk), ears[1] * right.inverse(simd, grid, chunk)];
        for (speaker, filter) in filters.iter_mut().enumerate() {
            let treble = treble[speaker].towards(treble[1 - speaker], plant.swap);
            filter[chunk] =
                treble.towards(filter[chunk].load(simd), plant.crossover.chunk(simd, grid, chunk)).stored();
        }
    }
}
