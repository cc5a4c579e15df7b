//! Arithmetic on runs of samples, and their energy.

/// The inner product over the shorter of the two.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Separate sums let the compiler use vector instructions, which one running sum forbids.
    const LANES: usize = 16;
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<LANES>(), b[..length].as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let quarters: [f64; 4] = std::array::from_fn(|n| (sums[n] + sums[n + 4]) + (sums[n + 8] + sums[n + 12]));
    quarters.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// Adds `factor` times `other` to `sum`, over the shorter of the two.
pub fn add_scaled(sum: &mut [f64], factor: f64, other: &[f64]) {
    for (sum, other) in sum.iter_mut().zip(other) {
        *sum += factor * other;
    }
}

pub fn energy(samples: &[f64]) -> f64 {
    dot(samples, samples)
}

/// A ratio of powers in decibels. Silence is -300 dB, so that figures stay finite.
pub fn decibels(power: f64) -> f64 {
    10.0 * power.max(1e-30).log10()
}

pub fn widen(samples: &[f32], gain: f64) -> Vec<f64> {
    samples.iter().map(|&x| gain * f64::from(x)).collect()
}

pub fn narrow(samples: &[f64], gain: f64) -> Vec<f32> {
    samples.iter().map(|&x| (gain * x) as f32).collect()
}
