//! The joint minimax design of Rao, Mathews and Park: minimise δ subject to |W(a − Ch)| ≤ δ (their eq. 8).
//!
//! Their cones of dimension 2 are pairs of inequalities, so this is a linear program. It is solved by
//! Mehrotra's primal-dual interior-point method. Both points stay feasible, so the gap between them bounds
//! the distance from the optimum. With the loudspeakers' taps interleaved, each step's matrix is banded.

use super::progress::part_of;
use crate::bank::{Bank, Ear, Input, Speaker};
use crate::math::{BandedCholesky, add_scaled, dot, peak};
use crate::task::Task;

/// The error may pass the proven lower bound by this share.
const TOLERANCE: f64 = 1e-3;
/// An error that 32-bit filters cannot tell from none.
const EXACT: f64 = 1e-7;
/// The share of the way to the boundary that a step goes, so that slacks and multipliers stay positive.
const FRACTION_TO_BOUNDARY: f64 = 0.99;
/// The Newton steps that `work` reckons with, and the most that are taken.
const USUAL_STEPS: f64 = 30.0;
const MOST_STEPS: usize = 100;

pub fn work(task: &Task, taps: f64) -> f64 {
    let (speakers, length) = (task.speakers() as f64, task.path_length() as f64);
    let width = speakers * taps.min(length);
    // A row costs at least as much as a dense one's share of memory traffic, which also bounds the memory.
    let row = width * (length * task.ears() as f64 + width).max(2_000.0) / 2.0;
    task.inputs() as f64 * USUAL_STEPS * speakers * taps * row
}

pub fn solve(task: &Task, progress: &mut dyn FnMut(f64)) -> Bank<Input, Speaker> {
    let filters = |input: usize| {
        let taps = Program::new(task, input).solve(&mut part_of(progress, input, task.inputs()));
        let of = |speaker: usize| taps[speaker..].iter().step_by(task.speakers()).copied().collect();
        (0..task.speakers()).map(of).collect()
    };
    (0..task.inputs()).map(filters).collect()
}

/// WC and Wa for one input. Errors are `span` samples for each ear in turn.
struct Program {
    paths: Bank<Ear, Speaker>,
    wanted: Vec<f64>,
    span: usize,
    speakers: usize,
    unknowns: usize,
}

/// A move of the taps, the bound δ, and the slacks and multipliers: first those of the upper limits, then the lower.
struct Step {
    taps: Vec<f64>,
    bound: f64,
    slacks: Vec<f64>,
    multipliers: Vec<f64>,
}

impl Program {
    fn new(task: &Task, input: usize) -> Self {
        let (span, speakers) = (task.span(), task.speakers());
        let (mut paths, mut wanted) = (task.paths.clone(), vec![0.0; span * task.ears()]);
        for (ear, weight) in task.weights(input).into_iter().enumerate() {
            for x in paths[ear].iter_mut().flatten() {
                *x *= weight;
            }
            add_scaled(&mut wanted[ear * span..], weight, &task.wanted(input, ear));
        }
        Self { paths, wanted, span, speakers, unknowns: speakers * task.taps }
    }

    /// For each ear, where an unknown's column of WC begins and what it holds.
    fn column(&self, unknown: usize) -> impl Iterator<Item = (usize, &[f64])> {
        let (tap, speaker) = (unknown / self.speakers, unknown % self.speakers);
        self.paths.iter().enumerate().map(move |(ear, paths)| (ear * self.span + tap, &paths[speaker][..]))
    }

    fn times(&self, taps: &[f64]) -> Vec<f64> {
        let mut sound = vec![0.0; self.wanted.len()];
        for (unknown, &tap) in taps.iter().enumerate() {
            for (start, path) in self.column(unknown) {
                add_scaled(&mut sound[start..], tap, path);
            }
        }
        sound
    }

    /// (WC)ᵀ times the upper half of `both` less the lower.
    fn transposed(&self, both: &[f64]) -> Vec<f64> {
        let (upper, lower) = both.split_at(self.wanted.len());
        let net: Vec<_> = upper.iter().zip(lower).map(|(upper, lower)| upper - lower).collect();
        (0..self.unknowns)
            .map(|n| self.column(n).map(|(start, path)| dot(&net[start..], path)).sum())
            .collect()
    }

    /// The factors of (WC)ᵀ D WC, where D is the sum of the halves of `scales`.
    fn normal_matrix(&self, scales: &[f64]) -> BandedCholesky {
        let (upper, lower) = scales.split_at(self.wanted.len());
        let length = self.paths[0][0].len();
        let row = |unknown: usize| {
            let scale = |(start, path): (usize, &[f64])| -> Vec<f64> {
                path.iter().zip(&upper[start..]).zip(&lower[start..]).map(|((x, a), b)| x * (a + b)).collect()
            };
            let scaled: Vec<_> = self.column(unknown).map(scale).collect();
            let tap = unknown / self.speakers;
            let entry = |other: usize| {
                let lag = tap - other / self.speakers;
                self.column(other).zip(&scaled).map(|((_, path), scaled)| dot(scaled, &path[lag..])).sum()
            };
            let mut row: Vec<f64> =
                ((tap + 1).saturating_sub(length) * self.speakers..=unknown).map(entry).collect();
            // With loudspeakers to spare the matrix is singular. A ridge keeps the taps out of its null space.
            let last = row.len() - 1;
            row[last] *= if self.speakers > self.paths.len() { 1.0 + 1e-11 } else { 1.0 + 1e-14 };
            row
        };
        BandedCholesky::factor((0..self.unknowns).map(row).collect())
    }

    fn solve(&self, progress: &mut dyn FnMut(f64)) -> Vec<f64> {
        let scale = peak(&self.wanted).magnitude();
        let (mut taps, mut bound) = (vec![0.0; self.unknowns], 1.5 * scale);
        let mut slacks: Vec<_> =
            [1.0, -1.0].iter().flat_map(|side| self.wanted.iter().map(move |a| bound + side * a)).collect();
        let mut multipliers = vec![1.0 / slacks.len() as f64; slacks.len()];
        let mut best_error = scale;
        let mut best_taps = taps.clone();

        for _ in 0..MOST_STEPS {
            let gap = dot(&slacks, &multipliers);
            let error = bound - slacks.iter().copied().fold(f64::INFINITY, f64::min);
            if error < best_error {
                best_error = error;
                best_taps.clone_from(&taps);
            }
            let is_optimal = best_error <= (1.0 + TOLERANCE) * (bound - gap);
            if !gap.is_finite() || is_optimal || best_error < EXACT * scale {
                break;
            }
            progress(((gap / scale).ln() / (TOLERANCE * bound / scale).ln()).clamp(0.0, 1.0));

            let step = self.mehrotra_step(&slacks, &multipliers);
            let primal = FRACTION_TO_BOUNDARY * step_to_boundary(&slacks, &step.slacks);
            add_scaled(&mut taps, primal, &step.taps);
            add_scaled(&mut slacks, primal, &step.slacks);
            bound += primal * step.bound;
            let dual = FRACTION_TO_BOUNDARY * step_to_boundary(&multipliers, &step.multipliers);
            add_scaled(&mut multipliers, dual, &step.multipliers);
        }
        best_taps
    }

    fn mehrotra_step(&self, slacks: &[f64], multipliers: &[f64]) -> Step {
        let scales: Vec<_> = multipliers.iter().zip(slacks).map(|(y, s)| y / s).collect();
        let matrix = self.normal_matrix(&scales);
        // δ borders the band matrix, and is eliminated through its Schur complement.
        let border = self.transposed(&scales);
        let per_bound = matrix.solve(border.clone());
        let complement = scales.iter().sum::<f64>() - dot(&border, &per_bound);

        // Newton's step towards these products of each slack and its multiplier.
        let towards = |products: &[f64]| {
            let aims: Vec<_> = products.iter().zip(slacks).map(|(product, slack)| product / slack).collect();
            let pull = matrix.solve(self.transposed(&aims));
            let bound = (aims.iter().sum::<f64>() - 1.0 - dot(&border, &pull)) / complement;
            let taps: Vec<_> = per_bound.iter().zip(pull).map(|(each, pull)| each * bound - pull).collect();
            let sound = self.times(&taps);
            let slacks: Vec<_> =
                [-1.0, 1.0].iter().flat_map(|side| sound.iter().map(move |x| bound + side * x)).collect();
            let multipliers =
                (0..aims.len()).map(|n| aims[n] - multipliers[n] - scales[n] * slacks[n]).collect();
            Step { taps, bound, slacks, multipliers }
        };

        let count = slacks.len();
        // The predictor aims at no gap at all. How near it gets sets the centring of the corrector.
        let predictor = towards(&vec![0.0; count]);
        let primal = step_to_boundary(slacks, &predictor.slacks);
        let dual = step_to_boundary(multipliers, &predictor.multipliers);
        let product = |n: usize| {
            (slacks[n] + primal * predictor.slacks[n]) * (multipliers[n] + dual * predictor.multipliers[n])
        };
        let gap = dot(slacks, multipliers);
        let predicted_gap: f64 = (0..count).map(product).sum();
        let centring = (predicted_gap / gap).powi(3);
        let centre = centring * gap / count as f64;
        let corrected = |n: usize| centre - predictor.slacks[n] * predictor.multipliers[n];
        towards(&(0..count).map(corrected).collect::<Vec<_>>())
    }
}

/// How much of a step can be taken before any value turns negative.
fn step_to_boundary(values: &[f64], step: &[f64]) -> f64 {
    values
        .iter()
        .zip(step)
        .filter(|(_, step)| **step < 0.0)
        .map(|(value, step)| -value / step)
        .fold(1.0, f64::min)
}
