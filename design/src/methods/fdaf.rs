//! The normalised frequency-domain adaptive filter, by overlap-save with the gradient constraint
//! (Lim and Kyriakakis, eq. 11 to 13).
//!
//! Two details differ from their eq. 12, so that the steps descend the squared error and end at its minimum.
//! It divides each path's term by that path's own power, which weighs the far ear differently in each
//! loudspeaker's update; here every term of a bin is divided by the summed power of its paths. And the
//! constraint is applied before that division as well as after it: where the filters are too short to be
//! exact, the division would otherwise smear the gradient's wrapped half into the taps.

use super::schedule::{Round, Schedule};
use super::training::Training;
use crate::Learning;
use crate::bank::{Bank, Ear, Input, Speaker};
use crate::math::{Complex, add_scaled, dot, energy, signal, spectrum};
use crate::task::Task;

/// The most blocks of training. More would lower the longest filters that are accepted.
const MOST_BLOCKS: usize = 4_000;
/// Convergence is first checked after so many blocks: the bass converges last, and hardly shows in the error.
const FIRST_CHECK_BLOCKS: usize = 256;
/// For long filters that would be slow, so the check comes after this many samples, 22 s at 48 kHz, or else after
/// the least number of blocks.
const FIRST_CHECK_MOST_SAMPLES: usize = 1 << 20;
const FIRST_CHECK_LEAST_BLOCKS: usize = 16;
/// Nothing is wanted until the delay has passed, so the check waits for so many delays more.
const FIRST_CHECK_DELAYS: usize = 4;
/// The shortest transform. It gives the shortest filters blocks of at least 16 samples to estimate a power from.
const LEAST_SIZE: usize = 32;
/// μ of eq. 12, for which the paper gives no value. More converges faster, and leaves more misadjustment.
const STEP: f64 = 0.7;
/// α of eq. 13, for which it gives none either. Each bin's power is a mean of about 10 blocks: fewer would make the
/// steps noisy, and more would follow a change too late.
const SMOOTHING: f64 = 0.1;
/// Added to each bin's power, as a share of the mean, so that bins outside the band do not take huge steps.
const FLOOR: f64 = 1e-2;

pub fn work(task: &Task, taps: f64) -> f64 {
    let iterations = task.iterations.map_or(MOST_BLOCKS as f64 * taps, |iterations| iterations as f64);
    // A transform costs about as much for each sample as 40 multiplications in a long run.
    let transforms =
        2 * task.ears() * task.speakers() + task.inputs() * (3 * task.ears() + 4 * task.speakers());
    40.0 * transforms as f64 * iterations
}

pub fn solve(task: &Task, progress: &mut dyn FnMut(f64)) -> (Bank<Input, Speaker>, Learning) {
    let taps = task.taps;
    let size = (2 * taps).next_power_of_two().max(LEAST_SIZE);
    let block = size - taps;
    let mut training = Training::new(task);
    let usual_check = (FIRST_CHECK_BLOCKS * block).min(FIRST_CHECK_MOST_SAMPLES);
    let first_check = usual_check.max(FIRST_CHECK_LEAST_BLOCKS * block) + FIRST_CHECK_DELAYS * task.delay;
    let mut schedule = Schedule::new(task, first_check, MOST_BLOCKS * block);
    let mut filters = task.silent_filters();
    let mut powers = vec![vec![0.0; size / 2 + 1]; task.inputs()];
    let mut blocks = 0.0_f64;

    while let Some(Round { samples, step_scale }) = schedule.next_round(block) {
        blocks += 1.0;
        training.advance(samples);
        let references: Bank<Ear, Speaker, Complex> =
            Bank::from_fn(task.ears(), task.speakers(), |ear, speaker| {
                spectrum(training.reference(ear, speaker), size)
            });
        let (mut error_energy, mut wanted_energy) = (0.0, 0.0);

        for (input, (filters, powers)) in filters.iter_mut().zip(&mut powers).enumerate() {
            let gradient =
                Gradient::of(filters, &references, &task.weights(input), |ear| training.desired(input, ear));
            error_energy += gradient.cost;
            for ear in 0..task.ears() {
                wanted_energy += energy(training.desired(input, ear));
            }

            let smoothing = SMOOTHING.max(1.0 / blocks);
            for (power, now) in powers.iter_mut().zip(&gradient.powers) {
                *power += smoothing * (now - *power);
            }
            let (directions, slope) = normalised(gradient.spectra, powers, taps, size);
            // At a band's edge the powers change faster than the filters can follow, and a whole step would
            // diverge. So none is longer than that which, to first order, takes away the block's error.
            let step = (STEP * step_scale).min(gradient.cost / slope);
            for (filter, direction) in filters.iter_mut().zip(&directions) {
                add_scaled(filter, step, direction);
            }
        }
        progress(schedule.record(samples, error_energy, wanted_energy));
    }
    (filters, schedule.finish())
}

/// What one block tells of one input's filters.
struct Gradient {
    /// XᴴE of eq. 11, for each loudspeaker.
    spectra: Vec<Vec<Complex>>,
    /// The weighted power of the references in each bin.
    powers: Vec<f64>,
    /// The weighted energy of the ears' errors.
    cost: f64,
}

impl Gradient {
    fn of<'a>(
        filters: &[Vec<f64>],
        references: &Bank<Ear, Speaker, Complex>,
        weights: &[f64],
        desired: impl Fn(usize) -> &'a [f64],
    ) -> Self {
        let (taps, bins) = (filters[0].len(), references[0][0].len());
        let size = 2 * (bins - 1);
        let responses: Vec<_> = filters.iter().map(|filter| spectrum(filter, size)).collect();
        let mut spectra = vec![vec![Complex::ZERO; bins]; filters.len()];
        let mut powers = vec![0.0; bins];
        let mut cost = 0.0;
        for (ear, (references, weight)) in references.iter().zip(weights).enumerate() {
            let heard = |bin: usize| references.iter().zip(&responses).map(|(x, w)| x[bin] * w[bin]).sum();
            // Overlap-save: the first `taps` samples have wrapped around, and count as no error.
            let mut error = vec![0.0; taps];
            error.extend(desired(ear));
            add_scaled(&mut error[taps..], -1.0, &signal((0..bins).map(heard))[taps..]);
            cost += weight * weight * energy(&error);
            let error = spectrum(&error, size);
            for (gradient, reference) in spectra.iter_mut().zip(references) {
                for bin in 0..bins {
                    gradient[bin] += weight * weight * reference[bin].conj() * error[bin];
                    powers[bin] += weight * weight * reference[bin].norm_sqr();
                }
            }
        }
        Self { spectra, powers, cost }
    }
}

/// Each filter's gradient over the power in each bin, as a signal whose first `taps` samples are the direction
/// of its step; and the slope of the cost along those directions, which is never 0.
fn normalised(
    gradients: Vec<Vec<Complex>>,
    powers: &[f64],
    taps: usize,
    size: usize,
) -> (Vec<Vec<f64>>, f64) {
    let floor = FLOOR * powers.iter().sum::<f64>() / powers.len() as f64 + 1e-6 * size as f64;
    let mut directions = Vec::new();
    let mut slope = 1e-300;
    for gradient in gradients {
        // The constraint G keeps the first `taps` samples.
        let gradient = &signal(gradient)[..taps];
        let bins = spectrum(gradient, size);
        let direction = signal(bins.iter().zip(powers).map(|(bin, power)| bin / (power + floor)));
        slope += dot(gradient, &direction);
        directions.push(direction);
    }
    (directions, slope)
}
