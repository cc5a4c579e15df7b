//! Tunes the recursive canceller and the shuffler to the head's pose (Gardner 1997, section 3.4.3).

use glam::Vec3;
use rustfft::num_complex::Complex32;

use super::bass::BassFilter;
use super::peaks;
use super::section::Section;
use super::shadow::{Curve, Fitter, IN_BAND, MODELLING_S, POINTS};
use super::tuning::{Glide, Loop, Topology, Tuning};
use crate::Shadow;
use crate::head::{Hrtf, HrtfTable, Place};
use crate::plumbing::convolver::window::Spectra;
use crate::plumbing::grid::Grid;
use crate::plumbing::maths::LEAST_POWER;
use crate::plumbing::matrix_gain::soft_limit;
use crate::plumbing::simd::*;
use crate::scene::MOST_LEVEL;
use crate::speakers::pair::panner::Panner;
use crate::speakers::pair::plant::Plant;
use crate::speakers::room::MOST_ADVANCE_S;

/// The most that sound may keep of its amplitude on a round trip, at any frequency. Under 1 the loop is stable (eq. 3.25).
const MOST_LOOP_GAIN: f32 = 0.92;

/// `keep_centre` can lift any frequency to the limit, also where the loop resonates between the bins that its gain is
/// known on. This leaves 2 dB for that.
const ROOM_FOR_RESONANCES: f32 = 0.8;

/// Bins to each side over which a limit is spread.
const SPREAD: usize = 2;

/// The most gain, 18 dB, of an ipsilateral HRTF's inverse.
const MOST_INVERSE_GAIN: f32 = 8.0;

/// The part of the fixed delay that is there for an ear's arrival time.
const ROOM_FOR_ARRIVAL_S: f32 = 0.4e-3;

/// The fixed delay after the loop, p2 in the thesis: room for the air's shift and for each ear's arrival time.
/// The filters that feed the loop have this much less, so the latency is that of the feedforward canceller.
pub fn fixed_delay(grid: &Grid) -> usize {
    ((MOST_ADVANCE_S + ROOM_FOR_ARRIVAL_S) * grid.rate) as usize + 1
}

/// What a loop is fitted to, for each ear's own loudspeaker.
struct Targets {
    /// The interaural transfer functions, at the fitter's points.
    itfs: [Curve; 2],
    /// In samples.
    itds: [f32; 2],
    /// At the ipsilateral ear.
    arrivals_s: [f32; 2],
}

pub struct Tuner {
    fitter: Fitter,
    /// The paths of a listener who faces the middle of the loudspeakers.
    facing: [Hrtf; 2],
    /// Each loudspeaker's interaural transfer function (ITF, eq. 3.20).
    itfs: Spectra,
    /// The inverse of the facing listener's ipsilateral response, which the thesis moves in front of the loop.
    reference: Vec<Bins>,
    /// What is left of each ear's own path to be equalised after it (eq. 3.45), less 1.
    remaining: Spectra,
    /// How far the left ear's signal is delayed in front of the loop, and the right one's advanced.
    skew_s: f32,
    bass: BassFilter,
    /// The square of the greatest gain from the ears' signals to the loudspeakers.
    peaks: Vec<Reals>,
    /// At each bin, the factor that holds what is being fed to `max_boost`.
    limits: Vec<f32>,
    /// The same, with its dips widened and not yet smoothed.
    widened: Vec<f32>,
}

impl Tuner {
    pub fn new(grid: &Grid) -> Self {
        Self {
            fitter: Fitter::new(grid.rate),
            facing: [Hrtf::new(grid), Hrtf::new(grid)],
            itfs: [grid.spectrum(), grid.spectrum()],
            reference: grid.spectrum(),
            remaining: [grid.spectrum(), grid.spectrum()],
            skew_s: 0.0,
            bass: BassFilter::default(),
            peaks: vec![Reals::default(); grid.chunks()],
            limits: vec![0.0; grid.chunks() * LANES],
            widened: vec![0.0; grid.chunks() * LANES],
        }
    }

    pub fn tune(
        &mut self,
        grid: &Grid,
        head: &HrtfTable,
        plant: &Plant,
        Loop { topology, shadow }: Loop,
    ) -> Tuning {
        self.look_up_facing(grid, head, plant);
        dispatch!(grid.level, simd => self.divide(simd, grid, plant, topology));
        self.fitter.cover(plant.crossover);

        let targets = self.targets(grid, plant, topology);
        let (shadows, lags) = self.shadows(grid, topology, shadow, &targets);
        let mut tuning = Tuning {
            shadows,
            round_trip: lags[0] + lags[1],
            equalisers: [Section::gain(1.0); 2],
            ..Tuning::default()
        };
        self.skew_s = 0.0;
        if topology == Topology::Recursive {
            self.skew_s = (lags[0] - 1.0) / 2.0 / grid.rate;
            tuning.equalisers = [0, 1].map(|ear| self.equaliser(grid, ear));
        }
        for (ear, skew_s) in [self.skew_s, -self.skew_s].into_iter().enumerate() {
            let speaker = plant.own(ear);
            tuning.delays[ear] = fixed_delay(grid) as f32
                + grid.rate * (plant.air.delays_s[speaker] - targets.arrivals_s[ear] - skew_s);
            tuning.gains[ear][speaker] = plant.air.gains[speaker];
        }
        self.bass =
            peaks::find(grid, plant, &self.fitter, &tuning, lags, &mut self.peaks[..plant.crossover.chunks]);
        tuning
    }

    /// Fills `facing`.
    fn look_up_facing(&mut self, grid: &Grid, head: &HrtfTable, plant: &Plant) {
        let sine = (plant.span().length() / 2.0).min(1.0);
        let distance_m = (plant.places[0].point.length() + plant.places[1].point.length()) / 2.0;
        for (path, side) in self.facing.iter_mut().zip([1.0, -1.0]) {
            let point = Vec3::new((1.0 - sine * sine).sqrt(), side * sine, 0.0) * distance_m;
            head.look_up(grid, Place { point, late_s: 0.0, ..plant.places[0] }, plant.crossover.chunks, path);
        }
    }

    fn targets(&self, grid: &Grid, plant: &Plant, topology: Topology) -> Targets {
        let [left, right] = paths(&self.facing, plant, topology).map(|path| path.arrivals_s);
        let arrivals_s = [left.left, right.right];
        let itds = [left.right - left.left, right.left - right.right].map(|itd_s| itd_s * grid.rate);
        let itfs = self.itfs.each_ref().map(|spectrum| self.curve(grid, spectrum));
        if topology == Topology::Recursive {
            return Targets { itfs, itds, arrivals_s };
        }
        // The shuffler is symmetric, so both sides get the mean.
        let itf: Curve = std::array::from_fn(|point| (itfs[0][point] + itfs[1][point]) / 2.0);
        let itd = (itds[0] + itds[1]) / 2.0;
        let arrival_s = (arrivals_s[0] + arrivals_s[1]) / 2.0;
        let arrivals_s = [0, 1].map(|ear| arrival_s - plant.air.early_s[plant.own(ear)]);
        Targets { itfs: [itf; 2], itds: [itd; 2], arrivals_s }
    }

    /// The filter that follows the recursive loop for one ear.
    fn equaliser(&self, grid: &Grid, ear: usize) -> Section {
        let mut equaliser = self.fitter.measured(&self.curve(grid, &self.remaining[ear]), 0.0);
        // `remaining` is short of this 1.
        equaliser.direct[0] += 1.0;
        equaliser
    }

    /// Fills `itfs`, `reference` and `remaining`.
    #[inline(always)]
    fn divide<S: Simd>(&mut self, simd: S, grid: &Grid, plant: &Plant, topology: Topology) {
        let [first, second] = paths(&self.facing, plant, topology);
        let [left, right] = &self.facing;
        let mut own =
            [grid.phasor(simd, -first.arrivals_s.left), grid.phasor(simd, -second.arrivals_s.right)];
        let mut facing =
            [grid.phasor(simd, -left.arrivals_s.left), grid.phasor(simd, -right.arrivals_s.right)];
        for chunk in 0..plant.crossover.chunks {
            let [first_to_left, first_to_right] = first.chunk(simd, chunk);
            let [second_to_left, second_to_right] = second.chunk(simd, chunk);
            let reference = (left.spectra[0][chunk].load(simd) * facing[0].advance())
                .towards(right.spectra[1][chunk].load(simd) * facing[1].advance(), 0.5);
            self.reference[chunk] = reference.inverse_up_to(MOST_INVERSE_GAIN).stored();
            let speakers = [(first_to_left, first_to_right), (second_to_right, second_to_left)];
            for (ear, (ipsilateral, contralateral)) in speakers.into_iter().enumerate() {
                let itf = contralateral * ipsilateral.inverse_up_to(MOST_INVERSE_GAIN);
                self.itfs[ear][chunk] = itf.stored();
                let undelayed = ipsilateral * own[ear].advance();
                let remaining = (reference - undelayed) * undelayed.inverse_up_to(MOST_INVERSE_GAIN);
                self.remaining[ear][chunk] = remaining.stored();
            }
        }
    }

    /// A spectrum at the fitter's points.
    fn curve(&self, grid: &Grid, spectrum: &[Bins]) -> Curve {
        let mut curve = [Complex32::ZERO; POINTS];
        for (value, hz) in curve[..IN_BAND].iter_mut().zip(self.fitter.hz) {
            let place = hz / grid.bin_hz;
            let (below, above) = (bin(spectrum, place as usize), bin(spectrum, place as usize + 1));
            *value = below + (above - below) * place.fract();
        }
        curve
    }

    /// Both shadows and their delays, such that the loop can be computed (eq. 3.44 and 3.54) and is stable.
    fn shadows(
        &self,
        grid: &Grid,
        topology: Topology,
        shadow: Shadow,
        Targets { itfs, itds, .. }: &Targets,
    ) -> ([Section; 2], [f32; 2]) {
        // Each Lagrange delay takes a sample more than the loop itself needs.
        let least = if topology == Topology::Recursive { 2.0 } else { 4.0 };
        let realizable = |lags: [f32; 2]| lags.map(|lag| lag + (least - lags[0] - lags[1]).max(0.0) / 2.0);
        let simple = |fit: fn(&Fitter, &Curve, f32) -> (Section, f32)| {
            let [(left, left_lag), (right, right_lag)] =
                [0, 1].map(|ear| fit(&self.fitter, &itfs[ear], itds[ear]));
            ([left, right], realizable([left_lag, right_lag]))
        };
        let (mut shadows, lags) = match shadow {
            Shadow::Delay => simple(Fitter::plain),
            Shadow::OnePole => simple(Fitter::one_pole),
            Shadow::Measured => {
                let lags = realizable(itds.map(|itd| itd - MODELLING_S * grid.rate));
                ([0, 1].map(|ear| self.fitter.measured(&itfs[ear], lags[ear])), lags)
            }
        };
        let round_trip =
            |&unit: &Complex32| (shadows[0].response(unit) * shadows[1].response(unit)).norm_sqr();
        let peak = self.fitter.units.iter().map(round_trip).fold(LEAST_POWER, f32::max).sqrt();
        let gain = (MOST_LOOP_GAIN / peak).min(1.0).sqrt();
        for shadow in shadows.iter_mut() {
            shadow.scale(gain);
        }
        (shadows, lags)
    }

    pub fn glide(&self, from: Tuning, to: Tuning) -> Glide {
        Glide::new(from, to, &self.fitter.units)
    }

    pub fn peaks(&self, plant: &Plant) -> &[Reals] {
        &self.peaks[..plant.crossover.chunks]
    }

    /// Takes the cancelled band out of the `direct` filters, and designs those that feed it to the loop instead.
    pub fn feed(
        &mut self,
        grid: &Grid,
        plant: &Plant,
        sound: Sound<'_>,
        direct: &mut Spectra,
        looped: &mut Spectra,
    ) {
        dispatch!(grid.level, simd => self.feed_with(simd, grid, plant, sound, direct, looped));
    }

    /// Fills `limits` for the cancelled band.
    #[inline(always)]
    fn find_limits<S: Simd>(&mut self, simd: S, plant: &Plant, sound: Sound<'_>) {
        let bins = plant.crossover.chunks * LANES;
        let limits = &mut self.limits[..bins];
        for (chunk, limits) in limits.chunks_exact_mut(LANES).enumerate() {
            let [left, right] = sound.chunk(simd, chunk);
            let peak = self.peaks[chunk].load(simd)
                * self.reference[chunk].load(simd).power()
                * (left.power() + right.power());
            soft_limit(peak * (sound.allowance() * plant.most_gain).powi(-2)).store_slice(limits);
        }
        // The filter is too short for a narrow dip, so each is widened and then smoothed.
        let widened = &mut self.widened[..bins];
        let around = |index: usize| index.saturating_sub(SPREAD)..(index + SPREAD + 1).min(bins);
        for (index, least) in widened.iter_mut().enumerate() {
            *least = limits[around(index)].iter().copied().fold(1.0, f32::min);
        }
        for (index, limit) in limits.iter_mut().enumerate() {
            *limit = widened[around(index)].iter().sum::<f32>() / around(index).len() as f32;
        }
    }

    #[inline(always)]
    fn feed_with<S: Simd>(
        &mut self,
        simd: S,
        grid: &Grid,
        plant: &Plant,
        sound: Sound<'_>,
        direct: &mut Spectra,
        looped: &mut Spectra,
    ) {
        self.find_limits(simd, plant, sound);
        let limits = &self.limits[..plant.crossover.chunks * LANES];
        let mut skew = grid.phasor(simd, self.skew_s);
        for (chunk, limits) in limits.chunks_exact(LANES).enumerate() {
            let ears = self.bass.filter(grid.hz(simd, chunk), sound.chunk(simd, chunk));
            let skew = skew.advance();
            let share = plant.crossover.chunk(simd, grid, chunk) * plant.invertible;
            let common = self.reference[chunk].load(simd).scale(share * Real::from_slice(simd, limits));
            looped[0][chunk] = (ears[0] * common * skew).stored();
            looped[1][chunk] = (ears[1] * common * skew.conj()).stored();
            for filter in direct.iter_mut() {
                filter[chunk] = filter[chunk].load(simd).scale(share.mul_add(-1.0, 1.0)).stored();
            }
        }
        for filter in looped.iter_mut() {
            filter[plant.crossover.chunks..].fill(Bins::default());
        }
    }
}

/// What is fed to the loop.
#[derive(Clone, Copy)]
pub enum Sound<'a> {
    /// One ear's own signal, through any filter that keeps the centre.
    Ear(usize, Option<&'a [Bins]>),
    Source(&'a Panner),
}

impl Sound<'_> {
    /// A chunk of its filter to each ear.
    #[inline(always)]
    pub fn chunk<S: Simd>(self, simd: S, chunk: usize) -> [Cx<S>; 2] {
        match self {
            Self::Ear(ear, centre_filter) => {
                let own = match centre_filter {
                    Some(centre_filter) => centre_filter[chunk].load(simd),
                    None => Cx::splat(simd, 1.0, 0.0),
                };
                [own.scale(f32::from(ear == 0)), own.scale(f32::from(ear == 1))]
            }
            Self::Source(panner) => {
                let [left, right] = panner.hrtf.chunk(simd, chunk);
                [left.scale(panner.level), right.scale(panner.level)]
            }
        }
    }

    /// How many times `max_boost` it may get.
    fn allowance(self) -> f32 {
        match self {
            Self::Ear(_, None) => 1.0,
            Self::Ear(_, Some(_)) => ROOM_FOR_RESONANCES,
            Self::Source(_) => MOST_LEVEL,
        }
    }
}

/// The paths from each ear's own loudspeaker. The shuffler is symmetric, and takes the listener to face them.
fn paths<'a>(facing: &'a [Hrtf; 2], plant: &'a Plant, topology: Topology) -> [&'a Hrtf; 2] {
    match topology {
        Topology::Recursive => [&plant.paths[plant.own(0)], &plant.paths[plant.own(1)]],
        Topology::Shuffler => [&facing[0], &facing[1]],
    }
}
