//! Quotient filters Hx/Hy by fast transversal recursive least squares, and the canceller that Mouchtaris,
//! Reveliotis and Kyriakakis (2000) build from them.
//!
//! They use the FTF of Cioffi and Kailath, whose rounding errors grow without bound. This is the form that
//! Slock and Kailath (1991) stabilised: it finds the backward prediction error in two ways and feeds their
//! difference back, for 8 multiplications a tap in place of 7.

use super::progress::part_of;
use super::schedule::{Round, Schedule, merge};
use super::training::Training;
use crate::Learning;
use crate::bank::{Bank, Input, Speaker};
use crate::math::{add_scaled, convolve, dot, energy, onset};
use crate::task::Task;

/// The most training, in samples for each tap. The paper needed 2.5 for an error of -30 dB. It is also the filter's
/// memory, 1 / (1 - λ): the paper gives no λ, and the stabilised recursion needs one that is close to 1.
const MOST_SAMPLES_PER_TAP: usize = 100;
/// Convergence is first checked after so many times the taps and the delay. By the paper, RLS needs about one.
const FIRST_CHECK_LENGTHS: usize = 8;
/// Short filters count as this long for that check, and as this long for the memory. Less would be quicker, and
/// would leave more to the chance of a few samples of noise.
const LEAST_LENGTH: usize = 64;
const LEAST_MEMORY_TAPS: usize = 16;
/// The samples between two notes of the error: few, since a whole training may have only 500.
const ROUND_SAMPLES: usize = 16;
/// The weight of the state before any sound, as a share of one sample's power: the soft constraint that starts RLS.
/// More would bias the first filters towards 0, and less would let the first samples throw them far off.
const START_WEIGHT: f64 = 1e-3;
/// The multiplications that `work` reckons with for each tap and sample. The recursion alone has 8.
const WORK_PER_TAP: f64 = 9.0;
/// Slock and Kailath's feedback constants, for the backward predictor and for its error's energy.
const K1: f64 = 1.5;
const K2: f64 = 2.5;

pub fn work(task: &Task, taps: f64) -> f64 {
    let quotients = if task.ears() == 1 { 1.0 } else { 4.0 };
    quotients
        * WORK_PER_TAP
        * taps
        * task.iterations.map_or(MOST_SAMPLES_PER_TAP as f64 * taps, |iterations| iterations as f64)
}

pub fn solve(task: &Task, progress: &mut dyn FnMut(f64)) -> (Bank<Input, Speaker>, Learning) {
    let targets = task.targets.signals().filter(|target| !target.is_empty()).count();
    let count = if task.ears() == 1 { 1 } else { 3 * targets };
    let mut curves = Vec::new();
    let mut quotient = |numerator: &[f64], denominator: &[f64], taps: usize, delay: usize| {
        let paths = Bank::from_fn(1, 1, |_, _| denominator.to_vec());
        let targets = Bank::from_fn(1, 1, |_, _| numerator.to_vec());
        let single = Task { paths, targets, taps, delay, ..task.clone() };
        let (filter, learning) = adapt(&single, &mut part_of(progress, curves.len(), count));
        curves.push((1.0, learning));
        filter
    };

    // Eq. 24, with each side's own paths so that it also holds off centre. An ear's target goes to its own
    // loudspeaker over Hi. The other one cancels the crosstalk with that quotient times -Hc/Hi, and the two
    // factors share the taps 4 to 3, as the paper's 200 and 150 do. The common factor of eq. 9 is taken as 1.
    let mut filters = task.silent_filters();
    for (filters, targets) in filters.iter_mut().zip(task.targets.iter()) {
        for (near, target) in targets.iter().enumerate().filter(|(_, target)| !target.is_empty()) {
            let direct = &task.paths[near][near];
            add_scaled(&mut filters[near], 1.0, &quotient(target, direct, task.taps, task.delay));
            if task.ears() == 2 {
                let far = 1 - near;
                let spare = (task.delay + onset(target)).saturating_sub(onset(direct)).min(task.delay);
                let (taps, delay) = ((task.taps * 3).div_ceil(7), spare * 3 / 7);
                let crosstalk = quotient(&task.paths[far][near], &task.paths[far][far], taps, delay);
                let inverse = quotient(target, direct, task.taps + 1 - taps, task.delay - delay);
                add_scaled(&mut filters[far], -1.0, &convolve(&crosstalk, &inverse));
            }
        }
    }
    (filters, merge(&curves))
}

/// The filter for a task with one path and one target.
fn adapt(task: &Task, progress: &mut dyn FnMut(f64)) -> (Vec<f64>, Learning) {
    let taps = task.taps;
    let mut training = Training::new(task);
    let first_check = FIRST_CHECK_LENGTHS * (taps + task.delay).max(LEAST_LENGTH);
    let mut schedule = Schedule::new(task, first_check, MOST_SAMPLES_PER_TAP * taps);
    let mut gain = KalmanGain::new(taps, energy(&task.paths[0][0]).max(1e-12));
    // The taps run backward in time, as the reference does.
    let mut filter = vec![0.0; taps];

    while let Some(Round { samples, .. }) = schedule.next_round(ROUND_SAMPLES) {
        training.advance(samples);
        let (reference, desired) = (training.reference(0, 0), training.desired(0, 0));
        let mut error_energy = 0.0;
        for (recent, desired) in reference.windows(taps + 1).zip(desired) {
            let error = desired - dot(&filter, &recent[1..]);
            error_energy += error * error;
            if let Some((gain, conversion)) = gain.update(recent) {
                add_scaled(&mut filter, conversion * error, gain);
            }
        }
        progress(schedule.record(samples, error_energy, energy(desired)));
    }
    filter.reverse();
    (filter, schedule.finish())
}

/// The part of RLS that depends on the input alone: the paper's vectors A, B and C. All run from the oldest sample to the newest.
struct KalmanGain {
    forgetting: f64,
    forward: Vec<f64>,
    backward: Vec<f64>,
    /// The gain, with room for one more tap behind it.
    gain: Vec<f64>,
    forward_energy: f64,
    backward_energy: f64,
    conversion: f64,
    /// The input as the recursion has seen it, while that still begins with the zeros of a restart.
    restarted: Option<(usize, Vec<f64>)>,
}

impl KalmanGain {
    /// The state before any sound, for an input of this power.
    fn new(taps: usize, power: f64) -> Self {
        let forgetting = 1.0 - 1.0 / (MOST_SAMPLES_PER_TAP * taps.max(LEAST_MEMORY_TAPS)) as f64;
        let unit = |place: usize| (0..=taps).map(|n| f64::from(n == place)).collect();
        Self {
            forgetting,
            forward: unit(taps),
            backward: unit(0),
            gain: vec![0.0; taps + 1],
            forward_energy: START_WEIGHT * power * forgetting.powi(taps as i32),
            backward_energy: START_WEIGHT * power,
            conversion: 1.0,
            restarted: None,
        }
    }

    /// Takes the last `taps + 1` samples, and gives the a-priori gain and the factor that converts errors to
    /// a-posteriori ones. Should rounding win after all, it starts again, and gives nothing until it has settled.
    fn update(&mut self, recent: &[f64]) -> Option<(&[f64], f64)> {
        let taps = recent.len() - 1;
        let mut restarted = self.restarted.take();
        if let Some((seen, input)) = &mut restarted {
            *seen += 1;
            input.copy_within(1.., 0);
            input[taps] = recent[taps];
        }
        self.step(restarted.as_ref().map_or(recent, |(_, input)| input));
        if !(self.conversion > 0.0 && self.conversion <= 1.0 + 1e-6) {
            // This start weighs as much as one whole sample.
            *self = Self::new(taps, energy(recent).max(1e-12) / taps as f64 / START_WEIGHT);
            restarted = Some((0, vec![0.0; taps + 1]));
        }
        self.restarted = restarted.filter(|(seen, _)| *seen <= 2 * taps);
        self.restarted.is_none().then_some((&self.gain[..taps], self.conversion))
    }

    fn step(&mut self, recent: &[f64]) {
        let (taps, lambda) = (recent.len() - 1, self.forgetting);
        let forward_error = dot(&self.forward, recent);
        let newest = forward_error / (lambda * self.forward_energy);
        let extended_inverse = 1.0 / self.conversion + newest * forward_error;

        // The predictor's update needs the old gain, and the gain's extension the old predictor.
        let correction = self.conversion * forward_error;
        for (gain, forward) in self.gain.iter_mut().zip(&mut self.forward) {
            let old_gain = *gain;
            *gain += newest * *forward;
            *forward -= correction * old_gain;
        }
        self.forward_energy = lambda * self.forward_energy + correction * forward_error;

        let oldest = self.gain[0];
        // The backward prediction error, found in both ways.
        let direct = dot(&self.backward, recent);
        let implied = lambda * self.backward_energy * oldest;
        let mixed = |constant: f64| implied + constant * (direct - implied);
        add_scaled(&mut self.gain, -oldest, &self.backward);
        self.gain.copy_within(1.., 0);
        self.gain[taps] = 0.0;
        let conversion = 1.0 / (extended_inverse - oldest * direct);
        add_scaled(&mut self.backward[1..], -conversion * mixed(K1), &self.gain);
        self.backward_energy = lambda * self.backward_energy + conversion * mixed(K2).powi(2);
        self.conversion = lambda.powi(taps as i32) * self.backward_energy / self.forward_energy;
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;
    use crate::math::Noise;

    fn coloured_noise(taps: usize, samples: usize) -> Vec<f64> {
        [vec![0.0; taps], convolve(&Noise::new(3).take(samples), &[1.0, 1.8, 1.2, 0.3])].concat()
    }

    /// How far the recursion's gain is from that of plain RLS, R⁻¹u, at the end of the input.
    fn distance_from_plain_rls(gain: &mut KalmanGain, input: &[f64], taps: usize) -> f64 {
        let mut correlation = DMatrix::zeros(taps, taps);
        let mut found = DVector::zeros(taps);
        for recent in input.windows(taps + 1) {
            let newest = DVector::from_column_slice(&recent[1..]);
            correlation = correlation * gain.forgetting + &newest * newest.transpose();
            if let Some((gain, conversion)) = gain.update(recent) {
                found = DVector::from_column_slice(gain) * conversion;
            }
        }
        let exact =
            correlation.lu().solve(&DVector::from_column_slice(&input[input.len() - taps..])).unwrap();
        (found - &exact).norm() / exact.norm()
    }

    #[test]
    fn after_a_hundred_times_its_memory_the_gain_is_still_that_of_plain_rls() {
        let input = coloured_noise(8, 100 * LEAST_MEMORY_TAPS * MOST_SAMPLES_PER_TAP);
        assert!(distance_from_plain_rls(&mut KalmanGain::new(8, 1.0), &input, 8) < 1e-8);
    }

    #[test]
    fn a_broken_state_is_rescued() {
        let mut gain = KalmanGain::new(8, 1.0);
        gain.backward_energy = f64::NAN;
        assert!(
            distance_from_plain_rls(
                &mut gain,
                &coloured_noise(8, 30 * LEAST_MEMORY_TAPS * MOST_SAMPLES_PER_TAP),
                8
            ) < 1e-8
        );
    }
}
