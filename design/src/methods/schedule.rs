//! How long an adaptation runs, how its step shrinks, and the record of its error.

use crate::Learning;
use crate::math::decibels;
use crate::task::Task;

/// The least gain, over a doubling of the training, for which it goes on.
const WORTHWHILE_DB: f64 = 0.5;
/// An error below anything that a loudspeaker could reproduce.
const NEGLIGIBLE_DB: f64 = -80.0;

/// Splits training into rounds. The step is whole for two thirds of the training and then shrinks, which
/// takes the misadjustment away (the "progressive adaptation" of Mouchtaris et al. 2000, eq. 17).
pub struct Schedule {
    done: usize,
    /// When training ends, once that is known.
    end: Option<usize>,
    /// The latest end of a training that is left to converge.
    limit: usize,
    /// When convergence is next judged, the errors since it last was, and the error that it then had.
    judgement: usize,
    stage: Powers,
    last_db: f64,
    point: Powers,
    learning: Learning,
}

#[derive(Default)]
struct Powers {
    error: f64,
    wanted: f64,
}

impl Powers {
    fn take_db(&mut self) -> f64 {
        let Self { error, wanted } = std::mem::take(self);
        decibels(error / wanted)
    }
}

impl Schedule {
    /// A schedule that judges convergence from `least` samples on, and gives up waiting for it at `limit`.
    pub fn new(task: &Task, least: usize, limit: usize) -> Self {
        Self {
            done: 0,
            end: task.iterations,
            limit: limit.max(2 * least),
            judgement: least,
            stage: Powers::default(),
            last_db: f64::INFINITY,
            point: Powers::default(),
            learning: Learning::default(),
        }
    }

    /// The length of the next round, which is `usual` but at the end, and the factor on its step.
    pub fn next_round(&self, usual: usize) -> Option<(usize, f64)> {
        let Some(end) = self.end else { return Some((usual, 1.0)) };
        let left = end.checked_sub(self.done).filter(|&left| left > 0)?;
        Some((usual.min(left), (3.0 * left as f64 / end as f64).min(1.0)))
    }

    /// Notes the energies of a round's error and wanted signal, and returns the share of the training that is done.
    pub fn record(&mut self, samples: usize, error: f64, wanted: f64) -> f64 {
        self.done += samples;
        for powers in [&mut self.stage, &mut self.point] {
            powers.error += error;
            powers.wanted += wanted;
        }
        // Points lie 1% apart, so the curve stays small. There is none until the delay has passed.
        let last = self.learning.curve.last().map_or(0, |point| point.0);
        if (self.done > last + last / 100 || Some(self.done) == self.end) && self.point.wanted > 1e-9 {
            self.learning.curve.push((self.done, self.point.take_db()));
        }
        if self.end.is_none() && self.done >= self.judgement {
            let error_db = self.stage.take_db();
            let is_falling = error_db < self.last_db - WORTHWHILE_DB && error_db > NEGLIGIBLE_DB;
            self.last_db = error_db;
            self.judgement = 2 * self.done;
            if !is_falling || 3 * self.done > self.limit {
                self.end = Some(self.done + self.done / 2);
                self.learning.cut_short = is_falling;
            }
        }
        self.done as f64 / self.end.unwrap_or(self.limit) as f64
    }

    pub fn finish(self) -> Learning {
        self.learning
    }
}

/// The curve of several adaptations side by side, each with its share of the error. One that has ended stays at its last error.
pub fn merge(parts: &[(f64, Learning)]) -> Learning {
    let mut times: Vec<_> = parts.iter().flat_map(|(_, part)| &part.curve).map(|point| point.0).collect();
    times.sort_unstable();
    let end = times.last().copied();
    times.dedup_by(|next, kept| *next == *kept || (*next <= *kept + *kept / 100 && Some(*next) != end));
    let power_at = |part: &Learning, time: usize| {
        let reached = part.curve.partition_point(|point| point.0 <= time);
        reached.checked_sub(1).map_or(1.0, |index| 10_f64.powf(part.curve[index].1 / 10.0))
    };
    let whole: f64 = parts.iter().map(|(share, _)| share).sum();
    let error_db =
        |time| decibels(parts.iter().map(|(share, part)| share * power_at(part, time)).sum::<f64>() / whole);
    // A part that is still learning matters only if it holds a real share of the error that is left.
    let left = |(share, part): &(f64, Learning)| share * power_at(part, usize::MAX);
    let unsettled: f64 = parts.iter().filter(|(_, part)| part.cut_short).map(left).sum();
    Learning {
        curve: times.into_iter().map(|time| (time, error_db(time))).collect(),
        cut_short: unsettled > 0.2 * parts.iter().map(left).sum::<f64>(),
    }
}
