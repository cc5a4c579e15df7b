//! How long an adaptation runs, how its step shrinks, and the record of its error.
//!
//! None of this is in the papers. Mouchtaris et al. (2000) count iterations up to a set error, and keep β of their
//! eq. 17 constant. Lim and Kyriakakis give neither a length nor a step.

use crate::Learning;
use crate::math::decibels;
use crate::task::Task;

/// The least gain, over a doubling of the training, for which it goes on.
const WORTHWHILE_DB: f64 = 0.5;
/// An error below anything that a loudspeaker could reproduce.
const NEGLIGIBLE_DB: f64 = -80.0;
/// Training is cut into so many equal parts, and over the last the step falls to 0. That takes away the
/// misadjustment of a constant step. A longer fall would leave less of the training at full speed.
const PARTS: usize = 3;
/// A learning curve has a point each time that the training has grown by one part in so many, which keeps it small.
const CURVE_RESOLUTION: usize = 100;
/// Until the modelling delay has passed, the wanted signal is only rounding, with less energy than this.
const SILENT_ENERGY: f64 = 1e-9;
/// Adaptations that were cut short are worth a warning if they hold this share of the error that is left. Then
/// finishing them could gain 1 dB.
const UNSETTLED_SHARE: f64 = 0.2;

/// Splits training into rounds. Unless its length is given, it is doubled while a doubling gains `WORTHWHILE_DB`.
pub struct Schedule {
    done: usize,
    /// When training ends, once that is known.
    end: Option<usize>,
    /// The latest end of a training that is left to converge.
    limit: usize,
    /// When convergence is next checked.
    next_check: usize,
    checks: usize,
    since_check: Energies,
    /// The error that the last check found.
    checked_db: f64,
    /// Since the last point of the learning curve.
    since_point: Energies,
    learning: Learning,
}

pub struct Round {
    pub samples: usize,
    /// The factor on the method's step size, from 1 down to 0.
    pub step_scale: f64,
}

#[derive(Default)]
struct Energies {
    error: f64,
    wanted: f64,
}

impl Energies {
    fn take_db(&mut self) -> f64 {
        let Self { error, wanted } = std::mem::take(self);
        decibels(error / wanted)
    }
}

impl Schedule {
    /// A schedule that first checks convergence after `first_check` samples, and gives up waiting for it at `limit`.
    pub fn new(task: &Task, first_check: usize, limit: usize) -> Self {
        Self {
            done: 0,
            end: task.iterations,
            limit: limit.max(2 * first_check),
            next_check: first_check,
            checks: 0,
            since_check: Energies::default(),
            checked_db: f64::INFINITY,
            since_point: Energies::default(),
            learning: Learning::default(),
        }
    }

    /// The next round, which has `usual` samples but at the end.
    pub fn next_round(&self, usual: usize) -> Option<Round> {
        let Some(end) = self.end else { return Some(Round { samples: usual, step_scale: 1.0 }) };
        let left = end.checked_sub(self.done).filter(|&left| left > 0)?;
        Some(Round {
            samples: usual.min(left),
            step_scale: (PARTS as f64 * left as f64 / end as f64).min(1.0),
        })
    }

    /// Notes the energies of a round's error and wanted signal, and returns the share of the training that is done.
    pub fn record(&mut self, samples: usize, error: f64, wanted: f64) -> f64 {
        self.done += samples;
        for energies in [&mut self.since_check, &mut self.since_point] {
            energies.error += error;
            energies.wanted += wanted;
        }
        let last_point = self.learning.curve.last().map_or(0, |&(samples, _)| samples);
        let is_due = is_apart(last_point, self.done) || Some(self.done) == self.end;
        if is_due && self.since_point.wanted > SILENT_ENERGY {
            self.learning.curve.push((self.done, self.since_point.take_db()));
        }
        if self.end.is_none() && self.done >= self.next_check {
            self.check_convergence();
        }
        self.done as f64 / self.end.unwrap_or(self.limit) as f64
    }

    /// Sets the end, unless the error is still falling and there is room to double the training.
    fn check_convergence(&mut self) {
        let error_db = self.since_check.take_db();
        let is_falling = error_db < self.checked_db - WORTHWHILE_DB && error_db > NEGLIGIBLE_DB;
        self.checked_db = error_db;
        self.checks += 1;
        self.next_check = 2 * self.done;
        if !is_falling || with_last_part(self.next_check) > self.limit {
            self.end = Some(with_last_part(self.done));
            // The first check has nothing to compare with, and the second only an error that includes the very start.
            self.learning.cut_short = is_falling && self.checks > 2;
        }
    }

    pub fn finish(self) -> Learning {
        self.learning
    }
}

/// The length of a training that has the whole step for so many samples.
fn with_last_part(samples: usize) -> usize {
    samples + samples / (PARTS - 1)
}

/// Whether a learning curve has room for a point at both times.
fn is_apart(earlier: usize, later: usize) -> bool {
    later > earlier + earlier / CURVE_RESOLUTION
}

/// The curve of several adaptations side by side, each with its share of the error. One that has ended stays at its last error.
pub fn merge(parts: &[(f64, Learning)]) -> Learning {
    let mut times: Vec<_> = parts.iter().flat_map(|(_, part)| &part.curve).map(|point| point.0).collect();
    times.sort_unstable();
    let end = times.last().copied();
    times.dedup_by(|next, kept| *next == *kept || (!is_apart(*kept, *next) && Some(*next) != end));
    let power_at = |part: &Learning, time: usize| {
        let reached = part.curve.partition_point(|point| point.0 <= time);
        reached.checked_sub(1).map_or(1.0, |index| 10_f64.powf(part.curve[index].1 / 10.0))
    };
    let whole: f64 = parts.iter().map(|(share, _)| share).sum();
    let error_db =
        |time| decibels(parts.iter().map(|(share, part)| share * power_at(part, time)).sum::<f64>() / whole);
    let left = |(share, part): &(f64, Learning)| share * power_at(part, usize::MAX);
    let unsettled: f64 = parts.iter().filter(|(_, part)| part.cut_short).map(left).sum();
    Learning {
        curve: times.into_iter().map(|time| (time, error_db(time))).collect(),
        cut_short: unsettled > UNSETTLED_SHARE * parts.iter().map(left).sum::<f64>(),
    }
}
