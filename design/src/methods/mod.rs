//! The solvers, a file for each.

mod critical_band;
mod fdaf;
mod ftf;
mod least_norm;
mod least_squares;
mod lms;
mod minimax;
mod progress;
mod schedule;
mod training;

use std::f64::consts::SQRT_2;
use std::fmt;

use earbeam_dsp::FilterSet;
pub(crate) use least_norm::Shaping;

use crate::Learning;
use crate::bank::{Bank, Ear, Input, Speaker};
use crate::figures::peak_gain;
use crate::math::{add_scaled, convolve};
use crate::task::{MOST_TIGHTENINGS, Task};

/// A way to find filters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The exact weighted least-squares solution in the time domain.
    LeastSquares,
    /// The filters whose largest weighted error in any sample is least (Rao, Mathews and Park).
    Minimax,
    /// The regularised least-norm inverse at each frequency, for rooms and many loudspeakers.
    LeastNorm,
    /// Normalised multichannel filtered-x LMS (Lim and Kyriakakis, section 3).
    Lms,
    /// Stabilised fast transversal recursive least squares (Mouchtaris, Reveliotis and Kyriakakis 2000).
    Ftf,
    /// The normalised frequency-domain adaptive filter (Lim and Kyriakakis, section 4).
    Fdaf,
    /// That filter in each of the ear's critical bands, at a low rate (Lim and Kyriakakis, section 7).
    CriticalBand,
}

/// The multiplications that a method may need before it is refused: a minute or two of one core.
const MOST_WORK: f64 = 4e11;

impl Method {
    /// Every method.
    pub const ALL: &'static [Self] = &[
        Self::LeastSquares,
        Self::Minimax,
        Self::LeastNorm,
        Self::Lms,
        Self::Ftf,
        Self::Fdaf,
        Self::CriticalBand,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::LeastSquares => "least-squares",
            Self::Minimax => "minimax",
            Self::LeastNorm => "least-norm",
            Self::Lms => "lms",
            Self::Ftf => "ftf",
            Self::Fdaf => "fdaf",
            Self::CriticalBand => "critical-band",
        }
    }

    /// Whether it learns from noise, and so has a learning curve.
    pub fn is_adaptive(self) -> bool {
        matches!(self, Self::Lms | Self::Ftf | Self::Fdaf | Self::CriticalBand)
    }

    /// The longest filters that it takes for these paths.
    pub(crate) fn most_taps(self, task: &Task) -> usize {
        let work = |taps: usize| match self {
            Self::LeastSquares => least_squares::work(task, taps as f64),
            Self::Minimax => minimax::work(task, taps as f64),
            Self::LeastNorm => 0.0,
            Self::Lms => lms::work(task, taps as f64),
            Self::Ftf => ftf::work(task, taps as f64),
            Self::Fdaf => fdaf::work(task, taps as f64),
            Self::CriticalBand => critical_band::work(task, taps as f64),
        };
        let powers = (0..=FilterSet::MAX_TAPS.ilog2()).rev().map(|power| 1 << power);
        powers.into_iter().find(|&taps| work(taps) <= MOST_WORK).unwrap_or(1)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

pub(crate) fn solve(
    method: Method,
    task: &Task,
    shaping: Shaping,
    progress: &mut dyn FnMut(f64),
) -> (Bank<Input, Speaker>, Option<Learning>) {
    let is_mirrored = task.is_symmetric() && method != Method::LeastNorm;
    let mut task = task.clone();
    if is_mirrored {
        task.targets.truncate(1);
    }
    // A penalty outside the band costs accuracy inside it, so take the least that holds the gain down.
    loop {
        let adapted = |(filters, learning)| (filters, Some(learning));
        let (mut filters, learning) = match method {
            Method::LeastNorm => return (least_norm::solve(&task, shaping, progress), None),
            Method::LeastSquares => (least_squares::solve(&task, progress), None),
            Method::Minimax => (minimax::solve(&task, progress), None),
            Method::Lms => adapted(lms::solve(&task, progress)),
            Method::Ftf => adapted(ftf::solve(&task, progress)),
            Method::Fdaf => adapted(fdaf::solve(&task, progress)),
            Method::CriticalBand => adapted(critical_band::solve(&task, progress)),
        };
        if is_mirrored {
            let mirrored = filters[0].iter().rev().cloned().collect();
            filters.push(mirrored);
        }
        let before = task.tightened;
        for (side, is_loud) in loud_sides(&task, &filters).into_iter().enumerate() {
            task.tightened[side] += i32::from(is_loud && before[side] < MOST_TIGHTENINGS);
        }
        if task.tightened == before {
            return (filters, learning);
        }
    }
}

/// Whether, below the band and above it, the filters' gain or the level at the ears passes the highest in it by 3 dB.
fn loud_sides(task: &Task, filters: &Bank<Input, Speaker>) -> [bool; 2] {
    if !task.band.limits(task.rate) {
        return [false; 2];
    }
    let heard: Bank<Input, Ear> = Bank::from_fn(filters.len(), task.ears(), |input, ear| {
        let mut sound = vec![0.0; task.span()];
        for (path, filter) in task.paths[ear].iter().zip(&filters[input]) {
            add_scaled(&mut sound, 1.0, &convolve(path, filter));
        }
        sound
    });
    let inside = |hz| task.band.contains(hz);
    let most_gain = SQRT_2 * peak_gain(filters, task.rate, inside);
    let most_level = SQRT_2 * peak_gain(&heard, task.rate, inside);
    let is_loud = |side: &dyn Fn(f64) -> bool| {
        peak_gain(filters, task.rate, side) > most_gain || peak_gain(&heard, task.rate, side) > most_level
    };
    [is_loud(&|hz| hz < task.band.low_hz), is_loud(&|hz| hz > task.band.high_hz)]
}
