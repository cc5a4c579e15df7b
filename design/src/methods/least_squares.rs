//! Weighted least squares in the time domain: the design that Rao, Mathews and Park compare theirs with.
//!
//! It minimises ‖W(a − Ch)‖₂, their eq. 5 in another norm. Since C is a convolution, the normal equations are
//! block Toeplitz, and they stay so when the error is weighted by frequency.

use super::progress::part_of;
use crate::bank::{Bank, Input, Speaker};
use crate::math::{Complex, bin_hz, signal, solve_toeplitz, spectra, spectrum};
use crate::task::Task;

pub fn work(task: &Task, taps: f64) -> f64 {
    let systems = if task.cross_weight == 1.0 { 1 } else { task.inputs() };
    let speakers = task.speakers() as f64;
    (1.5 * systems as f64 * speakers + task.inputs() as f64) * (speakers * taps).powi(2)
}

pub fn solve(task: &Task, progress: &mut dyn FnMut(f64)) -> Bank<Input, Speaker> {
    // The correlations must not wrap around, and a band's skirts need a fine grid.
    let fine = if task.band.limits(task.rate) { task.rate as usize / 2 } else { 2 };
    let size = (task.span() + task.taps).max(fine).next_power_of_two();
    let paths = spectra(&task.paths, size);
    let hz = |bin: usize| bin_hz(bin, size, task.rate);
    let shape: Vec<_> = (0..=size / 2).map(|bin| task.shape(hz(bin))).collect();

    // The weighted correlation of a loudspeaker's paths with one signal for each ear.
    let correlate = |weights: &[f64], speaker: usize, others: &[&Vec<Complex>], is_diagonal: bool| {
        let bins = shape.iter().enumerate().map(|(bin, shape)| {
            let ears = paths.iter().zip(others).zip(weights);
            let sum: Complex =
                ears.map(|((path, other), w)| w * w * path[speaker][bin].conj() * other[bin]).sum();
            shape * shape * sum + if is_diagonal && *shape < 1.0 { task.penalty(hz(bin)) } else { 0.0 }
        });
        signal(bins)[..task.taps].to_vec()
    };
    let side = |input: usize| -> Vec<Vec<f64>> {
        let wanted: Vec<_> = (0..task.ears()).map(|ear| spectrum(&task.wanted(input, ear), size)).collect();
        let wanted: Vec<_> = wanted.iter().collect();
        (0..task.speakers()).map(|speaker| correlate(&task.weights(input), speaker, &wanted, false)).collect()
    };
    // With loudspeakers to spare many filters are equally good, and a ridge picks the smallest.
    let ridge = if task.speakers() > task.ears() { 1e-9 } else { 1e-14 };

    let inputs: Vec<_> = (0..task.inputs()).collect();
    let systems: Vec<_> = inputs.chunk_by(|&a, &b| task.weights(a) == task.weights(b)).collect();
    let mut filters = Vec::new();
    for (system, inputs) in systems.iter().enumerate() {
        let entry = |a: usize, b: usize| {
            let others: Vec<_> = paths.iter().map(|ear| &ear[b]).collect();
            correlate(&task.weights(inputs[0]), a, &others, a == b)
        };
        let matrix: Bank<Speaker, Speaker> = Bank::from_fn(task.speakers(), task.speakers(), entry);
        let sides: Bank<Input, Speaker> = inputs.iter().map(|&input| side(input)).collect();
        let solved = solve_toeplitz(&matrix, &sides, ridge, &mut part_of(progress, system, systems.len()));
        filters.extend(solved.into_rows());
    }
    Bank::from_iter(filters)
}
