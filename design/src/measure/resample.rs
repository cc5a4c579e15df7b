//! Reading a recording between its samples.

use std::f64::consts::PI;

use crate::math::dot;

/// `count` values of a signal, `step` samples apart from `start` on, by a windowed sinc. Outside it is silence.
pub(super) fn resample(samples: &[f32], start: f64, step: f64, count: usize) -> Vec<f64> {
    /// Kernels for each sample. Between them is interpolated, with an error under -100 dB.
    const PHASES: usize = 256;
    /// The sinc's zero crossings on each side of its middle.
    const ZERO_CROSSINGS: f64 = 48.0;

    let cutoff = (1.0 / step).min(1.0);
    let half = (ZERO_CROSSINGS * step.max(1.0)).round() as usize;
    let kernel = |phase: usize| -> Vec<f64> {
        let tap = |n: usize| {
            let time = n as f64 + 1.0 - half as f64 - phase as f64 / PHASES as f64;
            let (angle, x) = (PI * cutoff * time, PI * time / half as f64);
            let blackman_harris =
                0.35875 + 0.48829 * x.cos() + 0.14128 * (2.0 * x).cos() + 0.01168 * (3.0 * x).cos();
            cutoff * blackman_harris * if angle == 0.0 { 1.0 } else { angle.sin() / angle }
        };
        (0..2 * half).map(tap).collect()
    };
    let kernels: Vec<_> = (0..=PHASES).map(kernel).collect();
    let first = start.floor() as isize + 1 - half as isize;
    let at = |n: usize| first.checked_add_unsigned(n).and_then(|n| samples.get(usize::try_from(n).ok()?));
    let padded: Vec<_> = (0..(count as f64 * step) as usize + 2 * half + 2)
        .map(|n| at(n).map_or(0.0, |&x| x.into()))
        .collect();
    let value = |n: usize| {
        let place = (start - start.floor() + n as f64 * step) * PHASES as f64;
        let near = &padded[place as usize / PHASES..];
        let phase = place as usize % PHASES;
        let part = place - (place as usize) as f64;
        (1.0 - part) * dot(near, &kernels[phase]) + part * dot(near, &kernels[phase + 1])
    };
    (0..count).map(value).collect()
}
