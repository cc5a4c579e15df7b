//! How the level at each ear changes as a source comes close, taken from a rigid sphere.
//!
//! The pressure on the sphere is Rabinowitz's series, as in Duda and Martens, "Range dependence of the
//! response of a spherical head model", 1998. Only its magnitude is used: distance barely changes the delays.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use rustfft::num_complex::Complex64;

use crate::geometry::{Ears, SPEED_OF_SOUND_M_S};
use crate::plumbing::grid::{BAND_HZ, Bands};
use crate::plumbing::maths::lerp;
use crate::plumbing::portable;

/// The radius of the sphere that stands for a head 57 cm round.
pub const RADIUS_M: f32 = 0.0875;
/// The sphere's radius over the source's distance, at most: a source 4 cm from the ear.
const CLOSEST: f32 = 0.7;
const DISTANCES: usize = 15;
const ANGLES: usize = 25;
/// The series is summed to this many orders past the sphere's circumference in wavelengths.
const EXTRA_ORDERS: u32 = 40;
/// Above this a head's shadow is nothing like a sphere's, so the change found here is kept.
const HIGHEST_HZ: f32 = 8_000.0;

/// The gain at each closeness and angle of incidence.
pub struct Sphere([[Bands; ANGLES]; DISTANCES]);

pub static SPHERE: LazyLock<Box<Sphere>> = LazyLock::new(|| {
    let gains = |distance: usize, angle: usize| {
        let closeness = (f64::from(CLOSEST) * distance as f64 / (DISTANCES - 1) as f64).max(1e-3);
        let cosine = (PI * angle as f64 / (ANGLES - 1) as f64).cos();
        BAND_HZ.map(|hz| {
            let size = TAU * f64::from(hz.clamp(20.0, HIGHEST_HZ) * RADIUS_M / SPEED_OF_SOUND_M_S);
            // The shadow's fringes move with distance; a band's mean does not follow them.
            let powers =
                [0.8, 0.9, 1.0, 1.1, 1.2].map(|ratio| pressure(size * ratio, closeness, cosine).norm_sqr());
            (powers.iter().sum::<f64>() / 5.0).sqrt() as f32
        })
    };
    Box::new(Sphere(std::array::from_fn(|distance| std::array::from_fn(|angle| gains(distance, angle)))))
});

/// The pressure on a sphere whose circumference is `size` wavelengths, over that at its centre without it.
fn pressure(size: f64, closeness: f64, cosine: f64) -> Complex64 {
    let range = size / closeness;
    // Spherical Hankel functions overflow, so only their ratios are kept: each order over the one
    // before, at the surface and at the source, and the source's over the surface's.
    let (mut surface, mut source, mut ratio) = (-Complex64::I, -Complex64::I, Complex64::from(closeness));
    let (mut legendre, mut previous, mut sum) = (1.0, 0.0, Complex64::ZERO);
    for order in 0..size as u32 + EXTRA_ORDERS {
        let order = f64::from(order);
        sum += (2.0 * order + 1.0) * legendre * ratio / (surface.inv() - (order + 1.0) / size);
        surface = (2.0 * order + 1.0) / size - surface.inv();
        source = (2.0 * order + 1.0) / range - source.inv();
        ratio *= source / surface;
        let next = ((2.0 * order + 1.0) * cosine * legendre - order * previous) / (order + 1.0);
        previous = legendre;
        legendre = next;
    }
    sum / (closeness * size)
}

impl Sphere {
    #[inline(always)]
    fn gains(&self, closeness: f32, angle_rad: f32) -> Bands {
        let place = |share: f32, count: usize| {
            let place = share.clamp(0.0, 1.0) * (count - 1) as f32;
            let below = (place as usize).min(count - 2);
            (below, place - below as f32)
        };
        let (distance, closer) = place(closeness / CLOSEST, DISTANCES);
        let (angle, further) = place(angle_rad / PI as f32, ANGLES);
        let (far, near) = (&self.0[distance][angle..angle + 2], &self.0[distance + 1][angle..angle + 2]);
        let mut gains = Bands::default();
        for (band, gain) in gains.iter_mut().enumerate() {
            *gain = lerp(
                lerp(far[0][band], far[1][band], further),
                lerp(near[0][band], near[1][band], further),
                closer,
            );
        }
        gains
    }

    /// Each ear's gain for a source at `closeness` (the radius over its distance), relative to one at the
    /// `measured` closeness. `leftward` is the sine of its lateral angle. The ears' total of `power` is
    /// kept, since the level is left to the 1/r law.
    #[inline(always)]
    pub fn near_field_gains(
        &self,
        leftward: f32,
        closeness: f32,
        measured: f32,
        power: &Ears<Bands>,
    ) -> Ears<Bands> {
        let from_left = portable::real(f64::acos, leftward.clamp(-1.0, 1.0));
        let mut gains = Ears::<Bands>::default();
        let Ears { left, right } = &mut gains;
        for (gains, angle) in [(&mut *left, from_left), (&mut *right, PI as f32 - from_left)] {
            *gains = self.gains(closeness, angle);
            for (near, far) in gains.iter_mut().zip(self.gains(measured, angle)) {
                *near /= far;
            }
        }
        for ((left, right), (&at_left, &at_right)) in
            left.iter_mut().zip(right).zip(power.left.iter().zip(&power.right))
        {
            let kept = ((at_left + at_right) / (at_left * *left * *left + at_right * *right * *right)).sqrt();
            *left *= kept;
            *right *= kept;
        }
        gains
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn db(size: f64, closeness: f64, cosine: f64) -> f64 {
        20.0 * pressure(size, closeness, cosine).norm().log10()
    }

    #[test]
    fn a_far_source_is_unchanged_in_the_bass_and_doubled_in_the_treble() {
        assert!(db(0.02, 1e-3, 1.0).abs() < 0.05 && db(0.02, 1e-3, -1.0).abs() < 0.05);
        assert!((db(30.0, 1e-3, 1.0) - 6.0).abs() < 0.2);
    }

    #[test]
    fn the_bass_of_a_near_source_is_that_of_potential_flow() {
        // On the axis, the series at 0 Hz sums to 2 / (1 - c) + ln(1 - c) / c.
        for closeness in [0.2_f64, 0.5, 0.7] {
            let wanted = |c: f64| 20.0 * (2.0 / (1.0 - c) + (1.0 - c).ln() / c).log10();
            assert!((db(0.01, closeness, 1.0) - wanted(closeness)).abs() < 0.02);
            assert!((db(0.01, closeness, -1.0) - wanted(-closeness)).abs() < 0.02);
        }
    }
}
