//! Multichannel filtered-x LMS (Lim and Kyriakakis, eq. 8 to 10), with the normalised and shrinking step of
//! Mouchtaris et al. 2000, eq. 17. For one loudspeaker and one ear it is their eq. 13 to 17.

use super::schedule::Schedule;
use super::training::Training;
use crate::Learning;
use crate::bank::{Bank, Input, Speaker};
use crate::math::{add_scaled, dot, energy};
use crate::task::Task;

/// The most training, in samples for each tap of one input's filters, that is given to converge.
const PATIENCE: usize = 1_000;
/// α of eq. 17, as a share of the references' usual energy. It keeps the first steps small.
const ALPHA: f64 = 0.01;

pub fn work(task: &Task, taps: f64) -> f64 {
    let unknowns = task.speakers() as f64 * taps;
    let iterations = task.iterations.map_or(PATIENCE as f64 * unknowns, |iterations| iterations as f64);
    2.0 * (task.inputs() * task.ears()) as f64 * unknowns * iterations
}

pub fn solve(task: &Task, progress: &mut dyn FnMut(f64)) -> (Bank<Input, Speaker>, Learning) {
    let (taps, unknowns) = (task.taps, task.taps * task.speakers());
    let mut training = Training::new(task);
    let mut schedule = Schedule::new(task, 8 * (unknowns + task.delay).max(256), PATIENCE * unknowns);
    let weights: Vec<Vec<f64>> =
        (0..task.inputs()).map(|input| task.weights(input).iter().map(|w| w * w).collect()).collect();
    // The taps run backward in time, as the references do.
    let mut filters = task.silent_filters();
    let mut errors = vec![0.0; task.ears()];

    while let Some((samples, beta)) = schedule.next_round(64) {
        training.advance(samples);
        let references: Vec<Vec<_>> = (0..task.ears())
            .map(|ear| (0..task.speakers()).map(|n| training.reference(ear, n)).collect())
            .collect();
        let mut energies: Vec<f64> =
            references.iter().map(|ear| ear.iter().map(|each| energy(&each[..taps])).sum()).collect();
        let (mut error_energy, mut wanted_energy) = (0.0, 0.0);
        for time in 0..samples {
            let now = time + 1..time + 1 + taps;
            for (energy, ear) in energies.iter_mut().zip(&references) {
                *energy += ear.iter().map(|each| each[time + taps].powi(2) - each[time].powi(2)).sum::<f64>();
            }
            for (input, (filters, weights)) in filters.iter_mut().zip(&weights).enumerate() {
                for (ear, error) in errors.iter_mut().enumerate() {
                    let desired = training.desired(input, ear)[time];
                    let heard: f64 =
                        filters.iter().zip(&references[ear]).map(|(w, x)| dot(w, &x[now.clone()])).sum();
                    *error = desired - heard;
                    error_energy += weights[ear] * *error * *error;
                    wanted_energy += desired * desired;
                }
                let step = beta / (ALPHA * unknowns as f64 + dot(weights, &energies));
                for ((error, weight), references) in errors.iter().zip(weights).zip(&references) {
                    for (filter, reference) in filters.iter_mut().zip(references) {
                        add_scaled(filter, step * weight * error, &reference[now.clone()]);
                    }
                }
            }
        }
        progress(schedule.record(samples, error_energy, wanted_energy));
    }
    for filter in filters.iter_mut().flatten() {
        filter.reverse();
    }
    (filters, schedule.finish())
}
