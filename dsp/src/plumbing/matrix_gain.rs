//! The least and the most by which a matrix with two rows or columns amplifies: its singular values.

use rustfft::num_complex::Complex32;

use super::simd::*;

/// Both squared singular values, the lesser first, of a matrix with these rows.
pub fn power_gains(rows: impl IntoIterator<Item = [Complex32; 2]>) -> (f32, f32) {
    let (mut first, mut second, mut cross) = (0.0, 0.0, Complex32::ZERO);
    for [one, other] in rows {
        first += one.norm_sqr();
        second += other.norm_sqr();
        cross += one * other.conj();
    }
    let most = 0.5 * (first + second) + (0.25 * (first - second).powi(2) + cross.norm_sqr()).sqrt();
    ((first + second - most).max(0.0), most)
}

/// The product of a matrix of two columns, or two rows, with its own conjugate transpose. Its eigenvalues are the
/// least and the most by which the matrix multiplies any input's power.
#[derive(Clone, Copy)]
pub struct Gram<S: Simd> {
    pub powers: [Real<S>; 2],
    /// The sum of each first times the conjugate of each second.
    pub cross: Cx<S>,
}

impl<S: Simd> Gram<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self { powers: [Real::splat(simd, 0.0); 2], cross: Cx::splat(simd, 0.0, 0.0) }
    }

    #[inline(always)]
    pub fn add(&mut self, [first, second]: [Cx<S>; 2]) {
        self.powers = [self.powers[0] + first.power(), self.powers[1] + second.power()];
        self.cross = self.cross.add_product(first, second.conj());
    }

    #[inline(always)]
    pub fn greater(&self) -> Real<S> {
        let [first, second] = self.powers;
        let half_difference = (first - second) * 0.5;
        (first + second).mul_add(0.5, half_difference.mul_add(half_difference, self.cross.power()).sqrt())
    }

    #[inline(always)]
    pub fn lesser(&self) -> Real<S> {
        (self.powers[0] + self.powers[1] - self.greater()).max(0.0)
    }
}

/// The square of the most by which a 2×2 matrix amplifies any input: its greater singular value.
#[inline(always)]
pub fn peak_power<S: Simd>([[a, b], [c, d]]: [[Cx<S>; 2]; 2]) -> Real<S> {
    let mean = (a.power() + b.power() + c.power() + d.power()) * 0.5;
    mean + (mean * mean - (a * d - b * c).power()).max(0.0).sqrt()
}

/// The factor that keeps a gain under a limit, given the square of their ratio. It has no corner,
/// which would ring, and is within 0.002 dB of 1 up to 4 dB below the limit.
#[inline(always)]
pub fn soft_limit<S: Simd>(excess_power: Real<S>) -> Real<S> {
    // Past this the power below would overflow, and the factor is the plain ratio anyway.
    let held = excess_power.min(100.0);
    let square = held * held;
    let fourth = square * square;
    let root = fourth.mul_add(fourth, 1.0).sqrt().sqrt().sqrt();
    (root * (excess_power * 0.01).max(1.0)).sqrt().recip()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noisy_chunk;

    #[test]
    fn a_symmetric_pair_has_the_gains_of_its_sum_and_its_difference() {
        let (same, opposite) = (Complex32::new(1.0, 0.5), Complex32::new(0.25, -0.75));
        let (least, most) = power_gains([[same, opposite], [opposite, same]]);
        assert!((least - (same + opposite).norm_sqr()).abs() < 1e-5);
        assert!((most - (same - opposite).norm_sqr()).abs() < 1e-5);
    }

    #[test]
    fn the_peak_power_is_what_power_iteration_finds() {
        let chunks = [1, 2, 3, 4].map(noisy_chunk);
        for level in levels() {
            let peaks = dispatch!(level, simd => {
                let [a, b, c, d] = chunks.map(|each| each.load(simd));
                peak_power([[a, b], [c, d]]).to_array()
            });
            for (lane, peak) in peaks.into_iter().enumerate() {
                let [a, b, c, d] = chunks.map(|each| bin(&[each], lane));
                let (mut x, mut y, mut gain) = (Complex32::ONE, Complex32::I, 0.0);
                for _ in 0..500 {
                    let (u, v) = (a * x + b * y, c * x + d * y);
                    x = a.conj() * u + c.conj() * v;
                    y = b.conj() * u + d.conj() * v;
                    gain = x.norm().hypot(y.norm());
                    x /= gain;
                    y /= gain;
                }
                assert!((peak / gain - 1.0).abs() < 1e-3);
            }
        }
    }

    #[test]
    fn the_soft_limit_is_never_passed_and_leaves_small_gains_alone() {
        let ratios: [f32; LANES] = std::array::from_fn(|lane| 0.1 * 2.5_f32.powi(lane as i32));
        for level in levels() {
            let squares = Reals(ratios.map(|ratio| ratio * ratio));
            let factors = dispatch!(level, simd => soft_limit(squares.load(simd)).to_array());
            for (ratio, factor) in ratios.into_iter().zip(factors) {
                let scalar = (1.0 + f64::from(ratio).powi(16)).powf(-1.0 / 16.0);
                assert!((f64::from(factor) / scalar - 1.0).abs() < 1e-5 && ratio * factor < 1.000_01);
            }
        }
    }
}
