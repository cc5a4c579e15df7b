//! Three models of the head's shadow, fitted to its interaural transfer function (Gardner 1997, section 3.2.5).
//!
//! The thesis fits its IIR filter by Prony's method, whose poles jump from one direction to the next. Here
//! the poles depend only on the crossover and the rest is linear least squares, so the fit is smooth
//! in the pose and cheap enough to repeat at every update.

use std::f32::consts::TAU;

use rustfft::num_complex::Complex32;

use super::section::{PAIRS, Section};
use crate::plumbing::maths::{inverse, smoothstep};
use crate::speakers::room::Crossover;

/// The frequencies that are fitted: this many in the cancelled band, and the rest up to half the rate.
pub const IN_BAND: usize = 80;
pub const POINTS: usize = 96;
/// The modelling delay m that the measured shadow takes from the ITD (eq. 3.7).
pub const MODELLING_S: f32 = 0.2e-3;
/// A response at each of them.
pub type Curve = [Complex32; POINTS];

/// The residues, and the direct gain.
const UNKNOWNS: usize = 2 * PAIRS + 1;
/// The weight of a point above the crossover, against one in the middle of the band. Such points only keep the
/// filter's gain down, since the loop is not fed there.
const STOP_WEIGHT: f32 = 0.02;
/// Keeps neighbouring poles from cancelling each other with large residues.
const RIDGE: f64 = 1e-3;
/// Neighbouring points in the middle of the band are 4% apart, so this gives them a weight of about 1.
const WEIGHT_PER_STEP: f32 = 25.0;
/// The weight falls this much faster than the crossover, so that no pole is spent on the band's edge.
const CROSSOVER_POWER: i32 = 4;
/// The frequency of a point in the band, and that of a pair of poles, rise as these powers of its number.
const POINT_WARP: f32 = 1.6;
const POLE_WARP: f32 = 1.5;
/// A pole's damping in Hz, over the width of its part of the band.
const POLE_DAMPING: f32 = 0.9;
/// A point is weighted by its width in octaves above this, and in Hz below it.
const OCTAVES_FROM_HZ: f32 = 300.0;
/// The simple models are fitted between these.
const SIMPLE_HZ: [f32; 2] = [200.0, 5_000.0];
/// The fastest decay of the one-pole model, in a sample. That pole is as good as 0.
const MOST_NEPERS: f32 = 20.0;

/// Weighted means of an ITF, over half of the band that the simple models are fitted in.
struct HalfBand {
    log_power: f32,
    /// A geometric mean.
    hz_squared: f32,
}

pub struct Fitter {
    rate: f32,
    crossover: Crossover,
    pub hz: [f32; POINTS],
    /// One sample's delay.
    pub units: Curve,
    /// Each octave counts the same, as it does to the ear.
    weights: [f32; POINTS],
    poles: Section,
    /// Takes a curve to each unknown.
    projection: [Curve; UNKNOWNS],
}

impl Fitter {
    pub fn new(rate: f32) -> Self {
        let (curve, zeros) = ([Complex32::ZERO; POINTS], [0.0; POINTS]);
        let (crossover, poles) = Default::default();
        Self {
            rate,
            crossover,
            hz: zeros,
            units: curve,
            weights: zeros,
            poles,
            projection: [curve; UNKNOWNS],
        }
    }

    /// Spreads the points and the poles over the cancelled band.
    pub fn cover(&mut self, crossover: Crossover) {
        if std::mem::replace(&mut self.crossover, crossover) == crossover {
            return;
        }
        self.place_points();
        self.place_poles();
        self.project();
    }

    fn place_points(&mut self) {
        let top = self.crossover.gone_hz;
        let in_band = |place: f32| top * (place / (IN_BAND - 1) as f32).powf(POINT_WARP);
        for point in 0..POINTS {
            let place = point as f32;
            let above = (point + 1).saturating_sub(IN_BAND) as f32 / (POINTS - IN_BAND) as f32;
            let hz = if point < IN_BAND { in_band(place) } else { top * (self.rate / 2.0 / top).powf(above) };
            let step = (in_band(place + 1.0) - in_band(place)) / hz.max(OCTAVES_FROM_HZ);
            self.hz[point] = hz;
            self.units[point] = Complex32::cis(-TAU * hz / self.rate);
            self.weights[point] =
                WEIGHT_PER_STEP * step * self.crossover.at(hz).powi(CROSSOVER_POWER) + STOP_WEIGHT;
        }
    }

    fn place_poles(&mut self) {
        let top = (self.crossover.whole_hz + self.crossover.gone_hz) / 2.0;
        let pole_hz = |place: f32| top * (place / PAIRS as f32).powf(POLE_WARP);
        for pair in 0..PAIRS {
            let place = pair as f32;
            let width_hz = pole_hz(place + 1.0) - pole_hz(place);
            let nepers = POLE_DAMPING * TAU * width_hz / self.rate;
            self.poles.set_pole(pair, pole_hz(place + 0.5) / self.rate, nepers);
        }
    }

    /// Solves the normal equations once, for any curve.
    fn project(&mut self) {
        for (point, &unit) in self.units.iter().enumerate() {
            for pair in 0..PAIRS {
                [self.projection[pair][point], self.projection[PAIRS + pair][point]] =
                    self.poles.states(pair, unit);
            }
            self.projection[2 * PAIRS][point] = Complex32::ONE;
        }
        let product = |a: &Curve, b: &Curve| {
            (0..POINTS).map(|point| f64::from(self.weights[point] * inner(a[point], b[point]))).sum()
        };
        let mut normal: [[f64; UNKNOWNS]; UNKNOWNS] =
            self.projection.each_ref().map(|a| self.projection.each_ref().map(|b| product(a, b)));
        for (unknown, row) in normal.iter_mut().enumerate() {
            row[unknown] += RIDGE;
        }
        let solver = inverse(normal);
        for (point, &weight) in self.weights.iter().enumerate() {
            let basis = self.projection.each_ref().map(|curve| curve[point] * weight);
            for (curve, row) in self.projection.iter_mut().zip(&solver) {
                let part = |of: fn(&Complex32) -> f32| {
                    row.iter().zip(&basis).map(|(factor, value)| factor * f64::from(of(value))).sum::<f64>()
                        as f32
                };
                curve[point] = Complex32::new(part(|value| value.re), part(|value| value.im));
            }
        }
    }

    /// The filter of order 16 that comes closest to `curve`, low-passed and brought forward by `delay` samples.
    pub fn measured(&self, curve: &Curve, delay: f32) -> Section {
        let wanted: Curve = std::array::from_fn(|point| {
            self.advanced(curve, point, delay) * self.crossover.at(self.hz[point])
        });
        let unknown =
            |index: usize| self.projection[index].iter().zip(wanted).map(|(&a, b)| inner(a, b)).sum();
        let mut section = self.poles;
        section.residues = [0, PAIRS].map(|first| std::array::from_fn(|pair| unknown(first + pair)));
        section.direct = [unknown(2 * PAIRS), 0.0];
        section
    }

    fn advanced(&self, curve: &Curve, point: usize, delay: f32) -> Complex32 {
        curve[point] * Complex32::cis(TAU * self.hz[point] / self.rate * delay)
    }

    fn simple_weight(&self, point: usize) -> f32 {
        let [low, high] = SIMPLE_HZ;
        let hz = self.hz[point];
        self.weights[point] * smoothstep(0.7 * low, 1.4 * low, hz) * smoothstep(1.2 * high, 0.8 * high, hz)
    }

    /// A gain (Schroeder and Atal), and the delay that goes with it, for a `curve` that is about `delay` samples late.
    pub fn plain(&self, curve: &Curve, delay: f32) -> (Section, f32) {
        self.levelled(Section::gain(1.0), curve, delay)
    }

    /// Griesinger's gain and one-pole low-pass filter (eq. 3.56), and their delay. For a loudspeaker that is on the
    /// wrong side of the head, the shadow is that filter's inverse.
    pub fn one_pole(&self, curve: &Curve, delay: f32) -> (Section, f32) {
        // The filter falls as much from the lower half of the band to the upper half as the shadow does.
        let middle_hz = (SIMPLE_HZ[0] * SIMPLE_HZ[1].min(self.crossover.whole_hz)).sqrt();
        let low = self.half_band(curve, |hz| hz <= middle_hz);
        let high = self.half_band(curve, |hz| hz > middle_hz);
        // One pole cannot fall faster than the square of the frequency rises. It is held to half of that.
        let fall = (low.log_power - high.log_power).abs().exp().min(0.5 * high.hz_squared / low.hz_squared);
        let cutoff_hz = ((high.hz_squared - fall * low.hz_squared) / (fall - 1.0).max(1e-9)).sqrt();
        // This pole has the analogue filter's gain at low frequencies, whatever the rate.
        let nepers = (2.0 * (TAU * cutoff_hz / self.rate / 2.0).asinh()).min(MOST_NEPERS);
        let mut section = Section::default();
        section.set_pole(0, 0.0, nepers);
        let pole = (-nepers).exp();
        if low.log_power >= high.log_power {
            section.residues[0][0] = 1.0;
        } else {
            section.direct = [1.0 / (1.0 - pole), -pole / (1.0 - pole)];
        }
        self.levelled(section, curve, delay)
    }

    fn half_band(&self, curve: &Curve, is_inside: impl Fn(f32) -> bool) -> HalfBand {
        let (mut log_power, mut log_hz_squared, mut total) = (0.0_f32, 0.0_f32, 0.0_f32);
        for point in (1..IN_BAND).filter(|&point| is_inside(self.hz[point])) {
            let weight = self.simple_weight(point);
            log_power += weight * (curve[point].norm_sqr() + 1e-6).ln();
            log_hz_squared += weight * self.hz[point].powi(2).ln();
            total += weight;
        }
        HalfBand { log_power: log_power / total, hz_squared: (log_hz_squared / total).exp() }
    }

    /// Fits the gain and the delay of a filter whose shape is given.
    fn levelled(&self, mut shape: Section, curve: &Curve, delay: f32) -> (Section, f32) {
        let (mut level, mut total, mut lateness, mut spread) = (0.0, 1e-12, 0.0, 1e-12);
        for point in 1..IN_BAND {
            let (weight, radians) = (self.simple_weight(point), TAU * self.hz[point] / self.rate);
            let rest = (self.advanced(curve, point, delay) / shape.response(self.units[point]) + 1e-6).ln();
            level += weight * rest.re;
            total += weight;
            // Each octave's delay counts, not its phase, or the treble would decide alone.
            lateness -= weight * rest.im;
            spread += weight * radians;
        }
        shape.scale((level / total).exp());
        (shape, delay + lateness / spread)
    }
}

fn inner(a: Complex32, b: Complex32) -> f32 {
    a.re * b.re + a.im * b.im
}
