//! Undoes the air in a source's filters, and holds them to `max_boost` and the 6 dB more that a source may have.

use crate::plumbing::grid::Grid;
use crate::plumbing::matrix_gain::{Gram, soft_limit};
use crate::plumbing::simd::*;
use crate::scene::MOST_LEVEL;

/// At this share of the limit's power the soft limit does nothing, to the last bit, and need not be worked out.
const FAR_BELOW: f32 = 0.16;
/// Filters that stay under this share of it, 5 dB down, cannot ring past the limit between their bins.
const NEAR: f32 = 0.32;
/// Regularisation fades with the fourth power of the gain that an inverse has to spare. Past this slack it is
/// nothing, and that power must not overflow.
pub const MOST_SLACK: f32 = 1e3;

/// Gives each loudspeaker's filter its delay in seconds and its gain. Tells whether they come near the limit.
pub fn finish_source(
    grid: &Grid,
    air: impl Iterator<Item = (f32, f32)>,
    most_gain: f32,
    filters: &mut [Vec<Bins>],
) -> bool {
    dispatch!(grid.level, simd => {
        for (filter, (delay_s, gain)) in filters.iter_mut().zip(air) {
            delay(simd, grid, delay_s, gain, filter);
        }
        limit(simd, grid, MOST_LEVEL * most_gain, filters)
    })
}

/// Delays a filter, and scales it.
#[inline(always)]
pub fn delay<S: Simd>(simd: S, grid: &Grid, delay_s: f32, gain: f32, filter: &mut [Bins]) {
    let mut delay = grid.phasor(simd, delay_s);
    for chunk in filter {
        *chunk = (chunk.load(simd) * delay.advance().scale(gain)).stored();
    }
}

#[inline(always)]
fn limit<S: Simd>(simd: S, grid: &Grid, most: f32, filters: &mut [Vec<Bins>]) -> bool {
    let mut is_near = false;
    for chunk in 0..grid.chunks() {
        let mut power = Real::splat(simd, 0.0);
        for filter in &*filters {
            power += filter[chunk].load(simd).power();
        }
        let excess = power * most.powi(-2);
        let greatest = excess.reduce_max();
        is_near |= greatest > NEAR;
        if greatest > FAR_BELOW {
            let limit = soft_limit(excess);
            for filter in &mut *filters {
                filter[chunk] = filter[chunk].load(simd).scale(limit).stored();
            }
        }
    }
    is_near
}

/// The same for both ears' filters, as `[ear][loudspeaker]`. The inverse is limited already, so this limit is hard.
pub fn finish_ears(
    grid: &Grid,
    air: impl Iterator<Item = (f32, f32)>,
    most_gain: f32,
    [left, right]: [&mut [Vec<Bins>]; 2],
) {
    dispatch!(grid.level, simd => {
        for ((left, right), (delay_s, gain)) in left.iter_mut().zip(&mut *right).zip(air) {
            delay(simd, grid, delay_s, gain, left);
            delay(simd, grid, delay_s, gain, right);
        }
        for chunk in 0..grid.chunks() {
            let mut gram = Gram::zero(simd);
            for (left, right) in left.iter().zip(&*right) {
                gram.add([left[chunk].load(simd), right[chunk].load(simd)]);
            }
            let limit = (gram.greater() * most_gain.powi(-2)).max(1.0).sqrt().recip();
            for filter in left.iter_mut().chain(&mut *right) {
                filter[chunk] = filter[chunk].load(simd).scale(limit).stored();
            }
        }
    });
}
