//! Multirate adaptation in the ear's critical bands.
//!
//! Lim and Kyriakakis only say that the spectrum is divided into critical bands, and that each band's filters
//! are found by their frequency-domain adaptive filter. This is one reading of that:
//!
//! 1. Each band of the paths and targets is shifted down to 0 Hz and decimated, with guards on both sides.
//! 2. `fdaf` adapts that band's few taps at its low rate, to its own level and for as long as it needs.
//! 3. The bands' responses are put side by side, and one filter at the full rate is fitted to each such
//!    row, with every critical band counting the same. So playing needs no filter bank.

use std::ops::Range;

use super::fdaf;
use super::progress::part_of;
use super::schedule::merge;
use crate::bank::{Bank, Ear, Input, Speaker};
use crate::math::{Complex, bin_hz, delay_phasor, fade, signal, solve_toeplitz, spectra, spectrum};
use crate::task::Task;
use crate::{Band, Learning};

/// Zwicker's (1961) edges of the critical bands, continued for high sample rates.
const EDGES_HZ: [f64; 31] = [
    0., 100., 200., 300., 400., 510., 630., 770., 920., 1080., 1270., 1480., 1720., 2000., 2320., 2700.,
    3150., 3700., 4400., 5300., 6400., 7700., 9500., 12000., 15500., 20500., 27000., 40000., 64000., 110000.,
    192000.,
];
/// Taps at the low rate that are added to each end of a band's filters: cutting a band out spreads it in time.
const MARGIN: usize = 8;
/// In the fit at the full rate, the bins of a band this wide have the weight 1, against the penalty outside the band.
const UNIT_WIDTH_HZ: f64 = 1_000.0;
/// A band in which the loudspeakers give less than this, -30 dB, is not lifted all the way.
const LEAST_LEVEL: f64 = 0.03;

pub fn work(task: &Task, taps: f64) -> f64 {
    // With their guards the bands hold twice the samples of the whole.
    2.0 * fdaf::work(task, taps) + (3 + task.inputs() * task.speakers()) as f64 * taps * taps
}

pub fn solve(task: &Task, progress: &mut dyn FnMut(f64)) -> (Bank<Input, Speaker>, Learning) {
    let size = (2 * task.span()).max(task.rate as usize / 2).next_power_of_two();
    let bin = |hz: f64| ((hz * size as f64 / task.rate).ceil() as usize).min(size / 2 + 1);
    let wanted = Bank::from_fn(task.inputs(), task.ears(), |input, ear| task.wanted(input, ear));
    let (paths, wanted) = (spectra(&task.paths, size), spectra(&wanted, size));
    let shape = |bin: usize| task.shape(bin_hz(bin, size, task.rate));
    let Band { low_hz, high_hz } = task.band.with_skirts();
    let bands: Vec<_> = (EDGES_HZ.windows(2))
        .map(|edges| (bin(edges[0].max(low_hz))..bin(edges[1].min(high_hz)), edges[1] - edges[0]))
        .filter(|(bins, _)| !bins.is_empty())
        .collect();

    let mut joined = Bank::from_fn(task.inputs(), task.speakers(), |_, _| vec![Complex::ZERO; size / 2 + 1]);
    let mut weights = vec![0.0; size / 2 + 1];
    let mut curves = Vec::new();
    for (index, (bins, width_hz)) in bands.iter().enumerate() {
        let subband = Subband::new(bins.clone(), bin(*width_hz), size);
        let (low, level) = subband.task(task, &paths, &wanted, index as u64);
        let (filters, mut learning) = fdaf::solve(&low, &mut part_of(progress, index, bands.len()));
        for (joined, filter) in joined.iter_mut().flatten().zip(filters.signals()) {
            subband.put_back(filter, 1.0 / level, joined);
        }
        // An error in a filter reaches the ears through the paths.
        let power = |bin: usize| paths.signals().map(|path| path[bin].norm_sqr()).sum::<f64>();
        for bin in bins.clone() {
            weights[bin] = shape(bin).powi(2) * power(bin) * UNIT_WIDTH_HZ / width_hz;
        }
        for (samples, _) in &mut learning.curve {
            *samples = (*samples as f64 * subband.decimation) as usize;
        }
        curves.push((bins.clone().map(|bin| shape(bin).powi(2)).sum(), learning));
    }

    (fit_full_rate(task, &joined, &weights, size), merge(&curves))
}

/// The filters nearest to these frequency responses, by least squares with a weight on each bin.
fn fit_full_rate(
    task: &Task,
    responses: &Bank<Input, Speaker, Complex>,
    weights: &[f64],
    size: usize,
) -> Bank<Input, Speaker> {
    let lags = |bins: &mut dyn Iterator<Item = Complex>| vec![signal(bins)[..task.taps].to_vec()];
    let penalised =
        |(bin, weight): (usize, &f64)| Complex::from(weight + task.penalty(bin_hz(bin, size, task.rate)));
    // Each filter is a right-hand side of one system, which has a single channel.
    let matrix: Bank<(), ()> = Bank::from_iter([lags(&mut weights.iter().enumerate().map(penalised))]);
    let side =
        |response: &Vec<Complex>| lags(&mut response.iter().zip(weights).map(|(x, weight)| x * weight));
    let sides: Bank<(Input, Speaker), ()> = responses.signals().map(side).collect();
    let filters = solve_toeplitz(&matrix, &sides, 1e-12, &mut |_| {}).concat();
    filters.chunks(task.speakers()).map(<[_]>::to_vec).collect()
}

/// One critical band as a real signal at a low rate: single-sideband modulation, done on the spectrum.
struct Subband {
    own: Range<usize>,
    /// The bins that become 0 Hz and half the low rate.
    first: usize,
    last: usize,
    /// The last bin at the full rate.
    top: usize,
    decimation: f64,
}

impl Subband {
    /// The band with these bins, and guards of half `width` bins.
    fn new(own: Range<usize>, width: usize, size: usize) -> Self {
        let (guard, top) = (width.div_ceil(2), size / 2);
        let (first, last) = (own.start.saturating_sub(guard), (own.end + guard).min(top));
        Self { own, first, last, top, decimation: top as f64 / (last - first) as f64 }
    }

    fn size(&self) -> usize {
        2 * (self.last - self.first)
    }

    /// The band of a full spectrum, so many samples late at the low rate. The guards' fades are the same for
    /// paths and targets, so they shape the training noise and not the filters.
    fn take(&self, bins: &[Complex], delay: usize, gain: f64, length: usize) -> Vec<f64> {
        let below = if self.first == 0 { 0 } else { self.own.start };
        let above = if self.last == self.top { self.top } else { self.own.end };
        let shifted = (self.first..=self.last).map(|bin| {
            let guards = fade(bin as f64, self.first as f64, below as f64)
                * fade(bin as f64, self.last as f64, above as f64);
            gain * guards * bins[bin] * delay_phasor(bin - self.first, self.size(), delay as f64)
        });
        let mut samples = signal(shifted);
        samples.truncate(length);
        samples
    }

    /// The band's own problem, and the level that its paths had before they were brought to 1.
    fn task(
        &self,
        whole: &Task,
        paths: &Bank<Ear, Speaker, Complex>,
        wanted: &Bank<Input, Ear, Complex>,
        index: u64,
    ) -> (Task, f64) {
        let low = |samples: usize| (samples as f64 / self.decimation).ceil() as usize;
        let own = || paths.signals().flat_map(|path| &path[self.own.clone()]);
        let mean_power = own().map(Complex::norm_sqr).sum::<f64>() / own().count() as f64;
        let level = mean_power.sqrt().max(LEAST_LEVEL);
        let lead = 2 * MARGIN;
        let path = |bins: &[Complex]| self.take(bins, lead, 1.0 / level, low(whole.path_length()) + 2 * lead);
        let target = |input: usize, ear: usize| {
            let target = &whole.targets[input][ear];
            let length =
                if target.is_empty() { 0 } else { low(whole.delay + target.len()) + 2 * lead + MARGIN };
            self.take(&wanted[input][ear], lead + MARGIN, 1.0, length)
        };
        let task = Task {
            rate: whole.rate / self.decimation,
            paths: paths.map(path),
            targets: Bank::from_fn(whole.inputs(), whole.ears(), target),
            taps: low(whole.taps) + 2 * MARGIN,
            delay: 0,
            band: Band::ALL,
            iterations: whole.iterations.map(low),
            seed: whole.seed.wrapping_add(index << 32),
            ..*whole
        };
        (task, level)
    }

    /// Writes the response of a filter at the low rate into the band's own bins of a full spectrum.
    fn put_back(&self, filter: &[f64], gain: f64, bins: &mut [Complex]) {
        let response = spectrum(filter, self.size());
        for bin in self.own.clone() {
            let low = bin - self.first;
            bins[bin] = gain * response[low] * delay_phasor(low, self.size(), -(MARGIN as f64));
        }
    }
}
