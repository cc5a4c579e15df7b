//! Real spherical harmonics as AmbiX has them: in ACN order, with SN3D weights and no Condon–Shortley sign.

use std::f64::consts::{PI, TAU};

use glam::Vec3;

pub const MOST_ORDER: usize = 7;
pub const MOST_CHANNELS: usize = channels_of(MOST_ORDER);

/// Each channel's gain for a plane wave.
pub type Gains = [f32; MOST_CHANNELS];

pub const fn channels_of(order: usize) -> usize {
    (order + 1) * (order + 1)
}

/// The highest order that so many channels hold whole.
pub fn order_of(channels: usize) -> usize {
    channels.isqrt().saturating_sub(1).min(MOST_ORDER)
}

/// Evaluates the harmonics up to one order, by recurrence over the order for each degree.
#[derive(Clone)]
pub struct Harmonics {
    order: usize,
    /// By `[degree][order]`: the factors on the two values before. The first of a degree is a constant.
    factors: [[[f32; 2]; MOST_ORDER + 1]; MOST_ORDER + 1],
}

impl Harmonics {
    pub fn new(order: usize) -> Self {
        let (mut factors, mut sectoral) = ([[[0.0; 2]; MOST_ORDER + 1]; MOST_ORDER + 1], 1.0_f64);
        for (degree, factors) in factors.iter_mut().enumerate() {
            let m = degree as f64;
            sectoral *= if degree < 2 { 1.0 } else { ((2.0 * m - 1.0) / (2.0 * m)).sqrt() };
            factors[degree] = [sectoral as f32, 0.0];
            for (order, factors) in factors.iter_mut().enumerate().skip(degree + 1) {
                let n = order as f64;
                let scale = (n * n - m * m).sqrt();
                *factors =
                    [(2.0 * n - 1.0) / scale, ((n - 1.0).powi(2) - m * m).sqrt() / scale].map(|it| it as f32);
            }
        }
        Self { order, factors }
    }

    /// The gains for a wave that comes from this unit vector.
    pub fn of(&self, direction: Vec3) -> Gains {
        // The cosine and the sine of the degree times the azimuth, with the power of the elevation's cosine in them.
        let (mut gains, mut cosine, mut sine) = ([0.0; MOST_CHANNELS], 1.0, 0.0);
        for (degree, factors) in self.factors[..=self.order].iter().enumerate() {
            let (mut legendre, mut before) = (factors[degree][0], 0.0);
            for (order, [on_last, on_before]) in factors[..=self.order].iter().enumerate().skip(degree) {
                if order > degree {
                    (legendre, before) = (on_last * direction.z * legendre - on_before * before, legendre);
                }
                let zonal = order * (order + 1);
                gains[zonal - degree] = legendre * sine;
                gains[zonal + degree] = legendre * cosine;
            }
            (cosine, sine) =
                (cosine * direction.x - sine * direction.y, sine * direction.x + cosine * direction.y);
        }
        gains
    }
}

/// Directions over which a weighted sum is the exact mean of any pattern up to some order.
pub struct Quadrature {
    pub directions: Vec<Vec3>,
    /// For each direction, what its value adds to each channel's coefficient.
    pub projections: Vec<Gains>,
}

impl Quadrature {
    /// Gauss–Legendre rings of evenly spaced azimuths. It is exact for a pattern of order `exact_to` against the
    /// harmonics of no higher order.
    pub fn new(harmonics: &Harmonics, exact_to: usize) -> Self {
        let azimuths = 2 * exact_to + 2;
        let (mut directions, mut projections) = (Vec::new(), Vec::new());
        for (height, weight) in gauss_legendre(exact_to + 1) {
            let radius = (1.0 - height * height).sqrt();
            let share = (weight / 2.0) as f32 / azimuths as f32;
            for step in 0..azimuths {
                let (left, forward) = (TAU * step as f64 / azimuths as f64).sin_cos();
                let direction = Vec3::new((forward * radius) as f32, (left * radius) as f32, height as f32);
                let gains = harmonics.of(direction);
                directions.push(direction);
                // The mean square of a harmonic of order n is 1 / (2n + 1).
                projections.push(std::array::from_fn(|channel| {
                    share * gains[channel] * (2 * channel.isqrt() + 1) as f32
                }));
            }
        }
        Self { directions, projections }
    }

    /// The projections of a least-squares fit in which each direction's error has a weight. `gains` are the harmonics
    /// in each direction, which are made orthonormal under those weights, by Gram and Schmidt's method.
    pub fn weighted(&self, gains: &[Gains], channels: usize, weights: &[f32]) -> Vec<Gains> {
        let weights: Vec<f32> =
            self.projections.iter().zip(weights).map(|(share, weight)| share[0] * weight).collect();
        let product = |one: &[f32], other: &[f32]| -> f32 {
            one.iter().zip(other).zip(&weights).map(|((a, b), weight)| a * b * weight).sum()
        };
        let add = |sums: &mut [f32], factor: f32, values: &[f32]| {
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += factor * value;
            }
        };
        let mut projections = vec![[0.0; MOST_CHANNELS]; gains.len()];
        // Each pattern's value in each direction, and its coefficients.
        let mut patterns: Vec<(Vec<f32>, Gains)> = Vec::new();
        for channel in 0..channels {
            let mut values: Vec<f32> = gains.iter().map(|gains| gains[channel]).collect();
            let mut coefficients: Gains = std::array::from_fn(|each| f32::from(each == channel));
            for (other_values, other_coefficients) in &patterns {
                let shared = product(&values, other_values);
                add(&mut values, -shared, other_values);
                add(&mut coefficients, -shared, other_coefficients);
            }
            let size = product(&values, &values).sqrt();
            for value in values.iter_mut().chain(&mut coefficients) {
                *value /= size;
            }
            for ((projection, value), weight) in projections.iter_mut().zip(&values).zip(&weights) {
                add(projection, weight * value, &coefficients);
            }
            patterns.push((values, coefficients));
        }
        projections
    }
}

/// The roots of a Legendre polynomial, by Newton's method, and their weights.
fn gauss_legendre(count: usize) -> impl Iterator<Item = (f64, f64)> {
    let n = count as f64;
    let with_slope = move |x: f64| {
        let (mut value, mut before) = (1.0, 0.0);
        for order in (1..=count).map(|order| order as f64) {
            (value, before) = (((2.0 * order - 1.0) * x * value - (order - 1.0) * before) / order, value);
        }
        (value, n * (x * value - before) / (x * x - 1.0))
    };
    (0..count).map(move |index| {
        let mut x = (PI * (index as f64 + 0.75) / (n + 0.5)).cos();
        for _ in 0..8 {
            let (value, slope) = with_slope(x);
            x -= value / slope;
        }
        (x, 2.0 / ((1.0 - x * x) * with_slope(x).1.powi(2)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_low_orders_are_those_of_ambix_and_all_are_orthogonal() {
        let (harmonics, direction) = (Harmonics::new(MOST_ORDER), Vec3::new(2.0, -3.0, 6.0) / 7.0);
        let (Vec3 { x, y, z }, root) = (direction, 3_f32.sqrt());
        let second =
            [root * x * y, root * y * z, 1.5 * z * z - 0.5, root * x * z, root / 2.0 * (x * x - y * y)];
        let wanted =
            [1.0, y, z, x].into_iter().chain(second).chain([0.625_f32.sqrt() * y * (3.0 * x * x - y * y)]);
        assert!(
            harmonics.of(direction).iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-6)
        );

        let quadrature = Quadrature::new(&harmonics, MOST_ORDER);
        for (one, other) in
            (0..MOST_CHANNELS).flat_map(|one| (0..MOST_CHANNELS).map(move |other| (one, other)))
        {
            let points = quadrature.directions.iter().zip(&quadrature.projections);
            let product: f32 =
                points.map(|(&at, projection)| harmonics.of(at)[one] * projection[other]).sum();
            assert!((product - f32::from(one == other)).abs() < 1e-5, "{one}, {other}");
        }
    }
}
