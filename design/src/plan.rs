//! A problem with its method, length and delay settled.

use earbeam_dsp::FilterSet;

use crate::bank::{Bank, Filters};
use crate::figures::{self, Figures};
use crate::math::{energy, narrow, peak, widen};
use crate::methods::{self, Shaping};
use crate::problem::is_silent;
use crate::task::{Task, mean_level};
use crate::{Band, Error, Learning, Method, Problem};

/// A head and a loudspeaker have died away by then, so a response that rings for longer is a room's.
const ROOM_RINGING_S: f64 = 0.025;
/// A band whose level is under this share of the whole spectrum's, -100 dB, holds no sound.
const SILENT_BAND: f64 = 1e-5;
/// Least squares is tried while planning if its filters are this many times shorter than its longest. Its work grows
/// with the square of the taps, so that is a thousandth of its longest time.
const TRIAL_DIVISOR: usize = 32;

/// A checked problem, ready to be solved.
#[derive(Clone, Debug)]
pub struct Plan {
    method: Method,
    task: Task,
    shaping: Shaping,
    /// What the task's filters are multiplied by, since its paths and targets are at unit level.
    gain: f64,
}

/// The filters that a plan gives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// `[input][loudspeaker][tap]`.
    pub filters: Filters,
    /// How an adaptive method got there.
    pub learning: Option<Learning>,
}

impl Problem {
    /// Checks the problem and settles what it leaves open. This takes well under a second.
    pub fn plan(&self) -> Result<Plan, Error> {
        self.check_signals()?;
        self.check_ranges()?;
        Plan::new(self)
    }
}

impl Plan {
    fn new(problem: &Problem) -> Result<Self, Error> {
        let (mut task, gain) = unit_task(problem)?;
        let arrival = task.arrival();
        let target_peak =
            task.targets.signals().filter(|each| !each.is_empty()).map(|each| peak(each).index).min();
        let earliest = arrival.saturating_sub(target_peak.unwrap_or(0));
        let ringing = ringing(&task).saturating_sub(arrival);
        let is_room = ringing as f64 > ROOM_RINGING_S * task.rate;
        let shaping = Shaping {
            max_gain: 10_f64.powf(problem.max_boost_db.unwrap_or(Problem::DEFAULT_MAX_BOOST_DB) / 20.0),
            favour: problem.favour,
            pass_outside: problem.pass_outside,
        };

        let implied = implied_method(problem, is_room);
        let method = implied.unwrap_or(Method::LeastSquares);
        problem.check_method(method)?;

        let most = method.most_taps(&task);
        let around_delay = problem.delay.map_or(0, |delay| 2 * delay.saturating_sub(earliest));
        task.taps = problem.taps.unwrap_or_else(|| default_taps(method, &task, ringing, around_delay));
        task.delay = problem.delay.unwrap_or(earliest + task.taps / 2);

        let latest = task.taps + task.path_length() - 2;
        let cause = format_args!(
            "{} is out of reach: with these responses and {} taps it must be from {earliest} to {latest}; try {}",
            task.delay,
            task.taps,
            earliest + task.taps / 2
        );
        Error::unless((earliest..=latest).contains(&task.delay), "delay", cause)?;

        let mut plan = Self { method, task, shaping, gain };
        if implied.is_none() && !plan.is_quick_and_gentle() {
            plan.method = Method::LeastNorm;
        } else if plan.task.taps > most {
            let (taps, speakers) = (plan.task.taps, plan.task.speakers());
            let nearest = if method.is_adaptive() { Method::Fdaf } else { Method::LeastSquares };
            let fits = if taps <= nearest.most_taps(&plan.task) { nearest } else { Method::LeastNorm };
            return Err(Error::TooLarge { method, taps, speakers, most, fits });
        }
        Ok(plan)
    }

    /// Whether least squares, which has no limit on its gain, happens to keep to the default one.
    fn is_quick_and_gentle(&self) -> bool {
        self.task.taps <= self.method.most_taps(&self.task) / TRIAL_DIVISOR && {
            let (filters, _) = methods::solve(self.method, &self.task, self.shaping, &mut |_| {});
            figures::peak_gain(&filters, self.task.rate, |_| true) <= self.shaping.max_gain
        }
    }

    /// The method that finds the filters.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The length of each filter.
    pub fn taps(&self) -> usize {
        self.task.taps
    }

    /// Samples from an input to the ears.
    pub fn delay(&self) -> usize {
        self.task.delay
    }

    /// Samples by which a player should count the filters as late. This is the delay, unless the responses
    /// begin with so much silence that it passes the filters' end: then that silence is left out.
    pub fn latency(&self) -> usize {
        let Task { delay, taps, .. } = self.task;
        if delay < taps { delay } else { delay.saturating_sub(self.task.arrival()).min(taps - 1) }
    }

    /// Finds the filters. `progress` is told the share of the work that is done; where the end is not known
    /// ahead, that is an estimate and may step back.
    pub fn solve(&self, progress: &mut dyn FnMut(f64)) -> Design {
        let (filters, learning) = methods::solve(self.method, &self.task, self.shaping, progress);
        progress(1.0);
        Design { filters: filters.map(|filter| narrow(filter, self.gain)).into_rows(), learning }
    }

    /// What any filters, as `[input][loudspeaker][tap]`, deliver to this problem's ears.
    ///
    /// # Panics
    /// If their numbers of inputs and loudspeakers are not the problem's.
    pub fn assess(&self, filters: &[Vec<Vec<f32>>]) -> Figures {
        assert!(
            filters.len() == self.task.inputs()
                && filters.iter().all(|row| row.len() == self.task.speakers())
        );
        figures::assess(&self.task, &figures::widened(filters, 1.0 / self.gain), self.gain)
    }
}

/// The method that is asked for, or else the one that the options or a room's responses call for.
fn implied_method(problem: &Problem, is_room: bool) -> Option<Method> {
    if problem.method.is_some() {
        problem.method
    } else if problem.max_boost_db.is_some() || problem.favour.is_some() || problem.pass_outside {
        Some(Method::LeastNorm)
    } else if problem.iterations.is_some() {
        Some(Method::Fdaf)
    } else {
        is_room.then_some(Method::LeastNorm)
    }
}

/// A length for responses that ring for `ringing` samples: `around_delay` or more, if the method is quick enough.
fn default_taps(method: Method, task: &Task, ringing: usize, around_delay: usize) -> usize {
    // An inverse rings longer than its response, and for about 20 ms in the bass of even the shortest.
    let shortest_s = match method {
        Method::Minimax | Method::Lms | Method::Ftf => 0.005,
        _ => 0.02,
    };
    let ample = (4 * ringing).max((shortest_s * task.rate) as usize).max(around_delay).next_power_of_two();
    // A length that nobody asked for should not take the method's longest time.
    let brisk = 1 << (method.most_taps(task) / 4).max(1).ilog2();
    let longest = if method == Method::LeastNorm { FilterSet::MAX_TAPS } else { brisk };
    ample.min(longest)
}

/// The problem with its paths and its target each at a mean level of 1, and the gain that undoes that.
fn unit_task(problem: &Problem) -> Result<(Task, f64), Error> {
    let (rate, band) = (f64::from(problem.rate), problem.band.unwrap_or(Band::ALL));
    let ears = problem.responses[0].len();
    let length = problem.responses.iter().flatten().map(Vec::len).max().unwrap_or(0);
    let path = |samples: &[f32]| [widen(samples, 1.0), vec![0.0; length - samples.len()]].concat();
    let mut paths =
        Bank::from_fn(ears, problem.responses.len(), |ear, speaker| path(&problem.responses[speaker][ear]));
    let mut targets = match &problem.target {
        Some(target) => Bank::from_fn(1, ears, |_, ear| {
            if is_silent(&target[ear]) { Vec::new() } else { widen(&target[ear], 1.0) }
        }),
        None => Bank::from_fn(ears, ears, |input, ear| if ear == input { vec![1.0] } else { Vec::new() }),
    };
    let gain =
        normalise(&mut targets, band, rate, "target")? / normalise(&mut paths, band, rate, "responses")?;
    let gain = if problem.normalise { 1.0 } else { gain };
    let Problem { cross_weight, iterations, seed, .. } = *problem;
    let tightened = [0; 2];
    let task =
        Task { rate, paths, targets, taps: 1, delay: 0, band, cross_weight, tightened, iterations, seed };
    Ok((task, gain))
}

/// Brings the signals to a mean level of 1 in the band, and gives the level that they had.
fn normalise<Row, Column>(
    bank: &mut Bank<Row, Column>,
    band: Band,
    rate: f64,
    what: &str,
) -> Result<f64, Error> {
    let level_in = |band| mean_level(bank.signals().filter(|each| !each.is_empty()), band, rate);
    let level = level_in(band);
    let has_sound = level > SILENT_BAND * level_in(Band::ALL);
    Error::unless(has_sound, "band", format_args!("there is no sound in it in the {what}"))?;
    for sample in bank.values_mut() {
        *sample /= level;
    }
    Ok(level)
}

/// The sample by which every path and target has given all but -35 dB of its energy.
fn ringing(task: &Task) -> usize {
    let end = |samples: &Vec<f64>| {
        let mut left = 3e-4 * energy(samples);
        let spent = |x: &f64| {
            left -= x * x;
            left < 0.0
        };
        samples.iter().rposition(spent).unwrap_or(0)
    };
    task.paths.signals().chain(task.targets.signals()).map(end).max().unwrap_or(0)
}
