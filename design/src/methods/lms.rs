//! Multichannel filtered-x LMS (Lim and Kyriakakis, eq. 8 to 10), with the normalised step of
//! Mouchtaris et al. 2000, eq. 17. For one loudspeaker and one ear it is their eq. 13 to 17.
//!
//! They ask only that β be under 2. Here it is 1, with which normalised LMS converges fastest, until the schedule
//! lowers it.

use super::schedule::{Round, Schedule};
use super::training::Training;
use crate::Learning;
use crate::bank::{Bank, Input, Speaker};
use crate::math::{add_scaled, dot, energy};
use crate::task::Task;

/// The most training, in samples for each tap of one input's filters. Mouchtaris et al. needed 25 for an error of
/// -30 dB; the weakest frequencies converge far later. More would lower the longest filters that are accepted.
const MOST_SAMPLES_PER_TAP: usize = 1_000;
/// Convergence is first checked after so many times the taps and the delay. Sooner, the error may not yet have begun
/// to fall, which would pass for convergence.
const FIRST_CHECK_LENGTHS: usize = 8;
/// Short filters count as this long. Less would be quicker, and would leave more to the chance of a few samples.
const LEAST_LENGTH: usize = 256;
/// The samples between two changes of the step. Fewer would give a finer learning curve, and would sum the
/// references' energy anew more often.
const ROUND_SAMPLES: usize = 64;
/// α of eq. 17, "a small positive constant", as a share of the references' usual energy. It keeps the first steps small.
const ALPHA: f64 = 0.01;

pub fn work(task: &Task, taps: f64) -> f64 {
    let unknowns = task.speakers() as f64 * taps;
    let iterations =
        task.iterations.map_or(MOST_SAMPLES_PER_TAP as f64 * unknowns, |iterations| iterations as f64);
    2.0 * (task.inputs() * task.ears()) as f64 * unknowns * iterations
}

pub fn solve(task: &Task, progress: &mut dyn FnMut(f64)) -> (Bank<Input, Speaker>, Learning) {
    let (taps, unknowns) = (task.taps, task.taps * task.speakers());
    let mut training = Training::new(task);
    let first_check = FIRST_CHECK_LENGTHS * (unknowns + task.delay).max(LEAST_LENGTH);
    let mut schedule = Schedule::new(task, first_check, MOST_SAMPLES_PER_TAP * unknowns);
    let weights: Vec<Vec<f64>> =
        (0..task.inputs()).map(|input| task.weights(input).iter().map(|w| w * w).collect()).collect();
    // The taps run backward in time, as the references do.
    let mut filters = task.silent_filters();
    let mut errors = vec![0.0; task.ears()];

    while let Some(Round { samples, step_scale: beta }) = schedule.next_round(ROUND_SAMPLES) {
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
