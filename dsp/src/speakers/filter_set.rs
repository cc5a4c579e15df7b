//! Filters that were designed elsewhere, for `Canceller::Filters`.

use std::fmt;
use std::sync::Arc;

use crate::plumbing::cache::Cache;
use crate::plumbing::convolver::long::LongFilters;
use crate::plumbing::grid::Grid;
use crate::plumbing::resample::{resample_response, ringing};
use crate::{Direction, Error, Format};

/// A filter that boosts white noise by more, in dB, is a recording or a mistake, and would blast the loudspeakers.
const MOST_GAIN_DB: f64 = 40.0;

/// FIR filters as `[input][loudspeaker][tap]`.
type FirMatrix = Vec<Vec<Vec<f32>>>;

/// FIR filters from the ears' signals to loudspeakers.
#[derive(Clone)]
pub struct FilterSet {
    rate: u32,
    delay: usize,
    filters: FirMatrix,
    favoured: Vec<(Direction, FirMatrix)>,
    prepared: Arc<Cache<LongFilters>>,
}

impl PartialEq for FilterSet {
    fn eq(&self, other: &Self) -> bool {
        (self.rate, self.delay, &self.filters, &self.favoured)
            == (other.rate, other.delay, &other.filters, &other.favoured)
    }
}

impl fmt::Debug for FilterSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("FilterSet");
        fields
            .field("rate", &self.rate)
            .field("delay", &self.delay)
            .field("shape", &shape(&self.filters))
            .finish_non_exhaustive()
    }
}

/// Inputs, loudspeakers and taps.
fn shape(filters: &[Vec<Vec<f32>>]) -> [usize; 3] {
    [filters.len(), filters.first().map_or(0, Vec::len), filters.iter().flatten().next().map_or(0, Vec::len)]
}

fn check(filters: &[Vec<Vec<f32>>], [inputs, speakers, taps]: [usize; 3]) -> Result<(), Error> {
    let refuse = |cause: String| Err(Error::Filters(cause));
    if filters.len() != inputs
        || filters.iter().any(|row| row.len() != speakers || row.iter().any(|filter| filter.len() != taps))
    {
        return refuse("they differ in length or in their number of loudspeakers".into());
    }
    for filter in filters.iter().flatten() {
        match 10.0 * filter.iter().map(|&tap| f64::from(tap).powi(2)).sum::<f64>().log10() {
            db if db <= MOST_GAIN_DB => {}
            db if db.is_finite() => {
                return refuse(format!(
                    "one amplifies noise by {db:.0} dB, and the most is {MOST_GAIN_DB} dB"
                ));
            }
            _ => return refuse("they hold numbers that are not finite".into()),
        }
    }
    Ok(())
}

impl FilterSet {
    /// The most loudspeakers, and so also the most favoured sets.
    pub const MAX_SPEAKERS: usize = 8;
    /// The most taps.
    pub const MAX_TAPS: usize = crate::limits::MAX_TAPS;

    /// Filters as `[input][loudspeaker][tap]`, whose sound comes `delay` samples late.
    ///
    /// Two inputs are the ears. One gets their mean, and four are two listeners who hear the same.
    pub fn new(rate: u32, delay: usize, filters: FirMatrix) -> Result<Self, Error> {
        if !Format::RATES.contains(&rate) {
            return Err(Error::Rate { actual: rate });
        }
        let whole @ [inputs, speakers, taps] = shape(&filters);
        let cause = if ![1, 2, 4].contains(&inputs) {
            format!("they have {inputs} inputs, not 1, 2 or 4")
        } else if !(1..=Self::MAX_SPEAKERS).contains(&speakers) {
            format!("they feed {speakers} loudspeakers, not 1 to {}", Self::MAX_SPEAKERS)
        } else if !(1..=Self::MAX_TAPS).contains(&taps) {
            format!("they have {taps} taps, not 1 to {}", Self::MAX_TAPS)
        } else if delay > 2 * Self::MAX_TAPS {
            format!("their delay is {delay} samples, and the most is {}", 2 * Self::MAX_TAPS)
        } else {
            check(&filters, whole)?;
            return Ok(Self { rate, delay, filters, favoured: Vec::new(), prepared: Arc::default() });
        };
        Err(Error::Filters(cause))
    }

    /// Adds filters of the same shape that favour the loudspeaker in `direction`. A panned source uses the
    /// set whose loudspeaker is nearest to it.
    pub fn favour(&mut self, direction: Direction, filters: FirMatrix) -> Result<(), Error> {
        if self.favoured.len() == Self::MAX_SPEAKERS || !direction.unit().is_finite() {
            return Err(Error::Filters(format!(
                "at most {} sets can be favoured, each with a finite direction",
                Self::MAX_SPEAKERS
            )));
        }
        check(&filters, shape(&self.filters))?;
        self.favoured.push((direction, filters));
        self.prepared = Arc::default();
        Ok(())
    }

    /// Refuses an engine's rate at which the filters would have over [`Self::MAX_TAPS`]. An engine plays only
    /// that many of them.
    pub fn check_rate(&self, rate: u32) -> Result<(), Error> {
        let [_, _, taps] = shape(&self.filters);
        if taps <= self.most_taps_at(rate as f32) {
            return Ok(());
        }
        Err(Error::Taps { actual: (taps as u64 * u64::from(rate) / u64::from(self.rate)) as usize, rate })
    }

    /// The most of their own taps that can be played at an engine's rate.
    fn most_taps_at(&self, rate: f32) -> usize {
        (Self::MAX_TAPS as f64 * f64::from(self.rate) / f64::from(rate)) as usize
    }

    /// Samples a second.
    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// Samples by which the filters' sound is late.
    pub fn delay(&self) -> usize {
        self.delay
    }

    /// The plain filters, as `[input][loudspeaker][tap]`.
    pub fn filters(&self) -> &[Vec<Vec<f32>>] {
        &self.filters
    }

    /// Each favoured loudspeaker's direction and filters.
    pub fn favoured(&self) -> &[(Direction, FirMatrix)] {
        &self.favoured
    }

    /// The filters at an engine's rate, with two inputs for the plain set and two for each favoured one,
    /// and their delay at that rate.
    pub(crate) fn prepared(&self, grid: &Grid) -> (Arc<LongFilters>, usize) {
        let (from, to) = (f64::from(self.rate), f64::from(grid.rate));
        let ringing = vec![0.0; ringing(from, to)];
        let lead = &ringing[self.delay.min(ringing.len())..];
        let most_taps = self.most_taps_at(grid.rate);
        let to_ear = |set: &[Vec<Vec<f32>>], ear: usize, speaker: usize| {
            let tap = |at: usize| match set {
                [only] => only[speaker][at] / 2.0,
                _ => set[ear..].iter().step_by(2).map(|input| input[speaker][at]).sum(),
            };
            let taps: Vec<_> = (0..set[0][speaker].len().min(most_taps)).map(tap).collect();
            resample_response(&[lead, &taps, &ringing].concat(), from, to)
        };
        let prepare = || {
            let sets = std::iter::once(&self.filters).chain(self.favoured.iter().map(|(_, set)| set));
            let rows = sets.flat_map(|set| {
                [0, 1].map(|ear| (0..set[0].len()).map(|speaker| to_ear(set, ear, speaker)).collect())
            });
            LongFilters::new(grid.block, &rows.collect::<Vec<_>>())
        };
        let own_delay = self.delay.min(2 * most_taps) + lead.len();
        let delay = (own_delay as f64 * to / from).round() as usize;
        (self.prepared.get(grid.rate as u32, prepare), delay)
    }
}
