//! Fits the average head to one person, and ideal loudspeakers to theirs, from responses at the ears. It is
//! exported for Earbeam's own programs, and is no part of the stable interface.
//!
//! An ear is silenced if the canceller knows the ratios of the loudspeakers' responses at that ear. The microphone
//! cancels in a ratio, so one can visit both ears. `direct` cuts the direct sound out, `ratio` divides it by what the
//! average head would hear, `trims` gives the common delay and level to the loudspeakers, `regression` shares
//! the rest between their tone and the head, and `judge` plays the result through the engine.

mod direct;
mod doubt;
mod grid;
mod judge;
mod ratio;
mod regression;
mod take;
mod trims;

use earbeam_dsp::fit::{Fit, JUDGED_BANDS, Trim};
use earbeam_dsp::{Head, Loudspeakers, SPEED_OF_SOUND_M_S, Settings};

use self::direct::Direct;
pub use self::doubt::Doubt;
use self::grid::BIN_HZ;
pub use self::judge::Judged;
use self::judge::Levels;
pub use self::take::Take;
use self::trims::Trims;

/// The folds of the cross-validation: the spectrum is cut into strips, and each fold holds out its share of them.
const FOLDS: usize = 3;
/// A narrower strip could be told from its neighbours, with which a short window has mixed it.
const STRIP_HZ: f64 = 250.0;
/// A fit that gains less than this is not worth the risk that the head sat badly.
const LEAST_GAIN_DB: f32 = 1.0;
/// A loudspeaker that is later or earlier than this, 14 cm, is moved: the engine then delays it outside the filters.
const MOST_TRIM_S: f64 = 0.0004;

/// A fit that is better than the average head.
#[derive(Clone, Debug, PartialEq)]
pub struct Fitted {
    /// What [`Head::fitted`] takes.
    pub fit: Fit,
    /// The loudspeakers to play it on: those that were given, unless some were heard at quite another distance.
    pub speakers: Loudspeakers,
    /// What the average head gives at the measured ears.
    pub before: Judged,
    /// What the fit gives there, at frequencies that it was not shown.
    pub after: Judged,
}

/// Fits the head of `settings.head_size` and these loudspeakers to the takes.
pub fn fit(takes: &[Take], settings: &Settings, given: &Loudspeakers) -> Result<Fitted, Doubt> {
    let has_ear = |ear: usize| takes.iter().any(|take| take.ear == ear);
    let is_whole = |take: &Take| take.ear < 2 && take.responses.len() == given.len();
    if !(has_ear(0) && has_ear(1) && takes.iter().all(is_whole) && takes.len() <= Take::MOST) {
        return Err(Doubt::Incomplete);
    }
    let directs = takes.iter().map(Direct::new).collect::<Result<Vec<_>, _>>()?;
    let average = Head::average().sized(settings.head_size);
    let ratios_for = |speakers: &Loudspeakers| ratio::all(&directs, &average, speakers);

    let first = Trims::find(&ratios_for(given), given.len(), &|_| true);
    first.check()?;
    let speakers = moved(given, &first.delays_s)?;
    let ratios = ratios_for(&speakers);
    let fit_to = |is_shown: &dyn Fn(usize) -> bool| {
        let trims = Trims::find(&ratios, speakers.len(), is_shown);
        let (tones, patches) = regression::solve(&directs, &ratios, &trims, &speakers, is_shown);
        let trim = |(index, tone)| Trim {
            speaker: speakers[index],
            delay_s: trims.delays_s[index] as f32,
            gain: f64::exp(trims.log_gains[index]) as f32,
            tone,
        };
        let trims = tones.into_iter().enumerate().map(trim).collect();
        Fit { head_size: settings.head_size, trims, patches, separation_db: [0.0; JUDGED_BANDS] }
    };
    let mut fit = fit_to(&|_| true);
    let is_mismatched = |trim: &Trim| {
        trim.delay_s.abs() > Fit::MOST_DELAY_S || trim.gain.max(trim.gain.recip()) > 0.99 * Fit::MOST_GAIN
    };
    if let Some(speaker) = fit.trims.iter().position(is_mismatched) {
        return Err(Doubt::Mismatched(speaker));
    }

    let (mut before, mut after) = (Levels::new(&directs), Levels::new(&directs));
    before.add(None, settings, given, &|_| true);
    for fold in 0..FOLDS {
        let is_held_out = |bin: usize| (bin as f64 * BIN_HZ / STRIP_HZ) as usize % FOLDS == fold;
        let head = Head::fitted(fit_to(&|bin| !is_held_out(bin))).map_err(|_| Doubt::Implausible)?;
        after.add(Some(&head), settings, &speakers, &is_held_out);
    }
    let (before, after) = (before.separation(), after.separation());
    fit.separation_db = after.0;
    if after.mean_db() >= before.mean_db() + LEAST_GAIN_DB {
        Ok(Fitted { fit, speakers, before, after })
    } else {
        Err(Doubt::NoBetter { before_db: before.mean_db(), after_db: after.mean_db() })
    }
}

/// The loudspeakers at the distances that their delays tell, if any delay is too long for a trim.
fn moved(given: &Loudspeakers, delays_s: &[f64]) -> Result<Loudspeakers, Doubt> {
    if delays_s.iter().all(|delay_s| delay_s.abs() <= MOST_TRIM_S) {
        return Ok(*given);
    }
    // Only differences are heard. It is likelier that one loudspeaker is late than that all the others are early.
    let least_s = delays_s.iter().copied().fold(f64::MAX, f64::min);
    let mut speakers = given.to_vec();
    for (speaker, delay_s) in speakers.iter_mut().zip(delays_s) {
        let distance_m = speaker.distance_m + (delay_s - least_s) as f32 * SPEED_OF_SOUND_M_S;
        speaker.distance_m = (1e3 * distance_m).round() / 1e3;
    }
    let latest = (0..delays_s.len()).max_by(|&a, &b| delays_s[a].total_cmp(&delays_s[b])).unwrap_or(0);
    Loudspeakers::new(&speakers).map_err(|_| Doubt::Mismatched(latest))
}
