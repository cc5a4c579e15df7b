//! The asymmetric feedforward canceller (Gardner 1997, section 3.4.4), designed bin by bin.

use super::panner::Panner;
use super::plant::Plant;
use crate::plumbing::convolver::window::Spectra;
use crate::plumbing::grid::Grid;
use crate::plumbing::maths::LEAST_POWER;
use crate::plumbing::matrix_gain::{peak_power, soft_limit};
use crate::plumbing::simd::*;
use crate::scene::MOST_LEVEL;
use crate::speakers::minimum_phase::MinimumPhase;

pub struct Feedforward {
    /// For each low chunk, the inverse of the plant as `[ear's own loudspeaker][ear]`, times the share
    /// that is cancelled there.
    inverse: Vec<[[Bins; 2]; 2]>,
    /// The factor that all four binaural filters share.
    common: MinimumPhase,
}

/// The adjugate and the determinant of the head transfer matrix (eq. 3.18), with its cross terms regularised.
#[inline(always)]
fn adjugate<S: Simd>(simd: S, plant: &Plant, chunk: usize) -> ([[Cx<S>; 2]; 2], Cx<S>) {
    let matrix @ [[a, b], [c, d]] = plant.matrix(simd, chunk);
    let crosstalk = -plant.crosstalk_gain(matrix);
    let (b, c) = (b.scale(crosstalk), c.scale(crosstalk));
    ([[d, b], [c, a]], a * d - b * c)
}

impl Feedforward {
    pub fn new(grid: &Grid) -> Self {
        let inverse = vec![Default::default(); grid.chunks()];
        Self { inverse, common: MinimumPhase::new(grid) }
    }

    /// Prepares `cancel_source`. Regularising the cross terms cannot hold the inverse where both of an ear's
    /// paths have a notch, so it is limited too.
    pub fn invert(&mut self, grid: &Grid, plant: &Plant) {
        dispatch!(grid.level, simd => self.invert_with(simd, grid, plant));
    }

    #[inline(always)]
    fn invert_with<S: Simd>(&mut self, simd: S, grid: &Grid, plant: &Plant) {
        for (chunk, inverse) in self.inverse[..plant.crossover.chunks].iter_mut().enumerate() {
            let (adjugate, determinant) = adjugate(simd, plant, chunk);
            let scale = (determinant.power() + LEAST_POWER).recip();
            let limit = soft_limit(peak_power(adjugate) * scale * (MOST_LEVEL * plant.most_gain).powi(-2));
            let common = determinant
                .conj()
                .scale(scale * limit * plant.crossover.chunk(simd, grid, chunk) * plant.invertible);
            for (to, from) in inverse.iter_mut().zip(adjugate) {
                *to = [(from[0] * common).stored(), (from[1] * common).stored()];
            }
        }
    }

    /// Adds to a source's `filters` what the ears still miss of it. A source on a loudspeaker misses nothing,
    /// and so stays a wire in any seat.
    pub fn cancel_source(&self, grid: &Grid, plant: &Plant, panner: &Panner, filters: &mut Spectra) {
        dispatch!(grid.level, simd => self.cancel_source_with(simd, plant, panner, filters));
    }

    #[inline(always)]
    fn cancel_source_with<S: Simd>(&self, simd: S, plant: &Plant, panner: &Panner, filters: &mut Spectra) {
        let own = [plant.own(0), plant.own(1)];
        for (chunk, inverse) in self.inverse[..plant.crossover.chunks].iter().enumerate() {
            let ([[a, b], [c, d]], wanted) = (plant.matrix(simd, chunk), panner.hrtf.chunk(simd, chunk));
            let played = [filters[own[0]][chunk].load(simd), filters[own[1]][chunk].load(simd)];
            let missing = [
                wanted[0] - (a * played[0]).add_product(b, played[1]),
                wanted[1] - (c * played[0]).add_product(d, played[1]),
            ];
            for ear in 0..2 {
                let sum = played[ear].add_product(inverse[ear][0].load(simd), missing[0]);
                filters[own[ear]][chunk] = sum.add_product(inverse[ear][1].load(simd), missing[1]).stored();
            }
        }
    }

    /// Turns each ear's `filters` into the inverse of the plant below the crossover.
    ///
    /// The adjugate alone does the cancelling. In place of the inverse determinant it gets the minimum-phase
    /// filter of the same gain.
    pub fn cancel_binaural(&mut self, grid: &Grid, plant: &Plant, filters: [&mut Spectra; 2]) {
        dispatch!(grid.level, simd => self.common_gain(simd, plant));
        self.common.find(grid, plant.crossover);
        dispatch!(grid.level, simd => self.blend(simd, grid, plant, filters));
    }

    #[inline(always)]
    fn common_gain<S: Simd>(&mut self, simd: S, plant: &Plant) {
        let air = [plant.air.gains[plant.own(0)], plant.air.gains[plant.own(1)]];
        for (chunk, common) in self.common.spectrum[..plant.crossover.chunks].iter_mut().enumerate() {
            let ([[a, b], [c, d]], determinant) = adjugate(simd, plant, chunk);
            let scale = (determinant.power() + LEAST_POWER).recip();
            let peak = peak_power([[a.scale(air[0]), b.scale(air[0])], [c.scale(air[1]), d.scale(air[1])]]);
            *common = Cx::real(scale.sqrt() * soft_limit(peak * scale * plant.most_gain.powi(-2))).stored();
        }
    }

    #[inline(always)]
    fn blend<S: Simd>(&self, simd: S, grid: &Grid, plant: &Plant, mut filters: [&mut Spectra; 2]) {
        let own = [plant.own(0), plant.own(1)];
        // The determinant's own delay, which a minimum-phase filter leaves out.
        let mut advance =
            grid.phasor(simd, -plant.paths[own[0]].arrivals_s.left - plant.paths[own[1]].arrivals_s.right);
        for (chunk, common) in self.common.spectrum[..plant.crossover.chunks].iter().enumerate() {
            let (common, (adjugate, _)) =
                (common.load(simd) * advance.advance(), adjugate(simd, plant, chunk));
            let share = plant.crossover.chunk(simd, grid, chunk) * plant.invertible;
            for (speaker, row) in own.into_iter().zip(adjugate) {
                for (filters, term) in filters.iter_mut().zip(row) {
                    filters[speaker][chunk] =
                        filters[speaker][chunk].load(simd).towards(term * common, share).stored();
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plumbing::matrix_gain::power_gains;
    use crate::speakers::room::Room;
    use crate::{Head, Settings};

    #[test]
    fn at_kemars_pinna_notch_a_sources_inverse_stops_6_db_over_max_boost() {
        let settings = Settings { crossover: 12_000.0, max_boost: 3.0, ..Settings::default() };
        let grid = Grid::new(48_000);
        let (mut plant, mut canceller) = (Plant::new(&grid), Feedforward::new(&grid));
        let room = Room::of(&settings, settings.loudspeakers(None), true, false);
        plant.design(&grid, &Head::kemar().table(&grid), &room);
        canceller.invert(&grid, &plant);
        let mut greatest = 0.0_f32;
        for (chunk, lane) in
            canceller.inverse.iter().flat_map(|chunk| (0..LANES).map(move |lane| (chunk, lane)))
        {
            let (_, most) = power_gains(chunk.map(|row| row.map(|term| bin(&[term], lane))));
            greatest = greatest.max(most);
        }
        let over_db = 10.0 * greatest.log10() - settings.max_boost;
        assert!((5.0..6.0).contains(&over_db), "{over_db} dB");
    }
}
