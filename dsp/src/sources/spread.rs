//! A source's size. Its sound is shared between twelve directions, each with an all-pass filter of its own, so that
//! they add as powers. One signal from several directions would lose its middle and treble instead.

use glam::Vec3;

use super::rows::{MixingMatrix, SILENCE, Signal, samples_mut};
use crate::plumbing::harmonics::{Gains, Harmonics, MOST_CHANNELS};
use crate::plumbing::maths::{flushed, smoothstep};
use crate::plumbing::simd::Level;

pub const DIRECTIONS: usize = 12;
/// From this size on, nothing is left of the point.
const WHOLLY_SPREAD: f32 = 0.5;
/// The power of the cardioid by which the smallest sources are shared out. Three directions then get nearly all.
const SHARPEST: f32 = 10.0;
/// Each direction has three of Schroeder's all-pass filters, whose delays lie between these.
const DELAYS_S: [[f32; 2]; 3] = [[0.000_4, 0.001_3], [0.001_5, 0.003_4], [0.003_7, 0.007_9]];
const FEEDBACK: f32 = 0.55;
/// By then they have fallen by over 100 dB.
const RINGING_S: f32 = 0.2;

struct AllPass {
    line: Vec<f32>,
    at: usize,
    feedback: f32,
}

impl AllPass {
    fn next(&mut self, input: f32) -> f32 {
        let delayed = self.line[self.at];
        let fed = flushed(input + self.feedback * delayed);
        self.line[self.at] = fed;
        self.at = if self.at + 1 == self.line.len() { 0 } else { self.at + 1 };
        delayed - self.feedback * fed
    }
}

pub struct Spread {
    directions: [Vec3; DIRECTIONS],
    /// Each direction's gains into the field, with every other one's sign turned so that the bass does not pile up.
    gains: [Gains; DIRECTIONS],
    filters: [[AllPass; 3]; DIRECTIONS],
    pub sends: MixingMatrix<DIRECTIONS>,
    buses: Box<[Signal; DIRECTIONS]>,
    ringing: usize,
    rings_for: usize,
}

impl Spread {
    pub fn new(rate: u32, harmonics: &Harmonics, most_rows: usize) -> Self {
        // The corners of an icosahedron.
        let directions: [Vec3; DIRECTIONS] = std::array::from_fn(|index| {
            let sign = |bit: usize| if index >> bit & 1 == 0 { 1.0 } else { -1.0 };
            let mut corner = [0.0, sign(0), sign(1) * std::f32::consts::GOLDEN_RATIO];
            corner.rotate_left(index / 4);
            Vec3::from(corner).normalize()
        });
        let filter = |direction: usize, stage: usize| {
            // Each stage deals its delays out in another order.
            let share = (direction * [1, 5, 7][stage] % DIRECTIONS) as f32 / (DIRECTIONS - 1) as f32;
            let [shortest, longest] = DELAYS_S[stage];
            let frames = (rate as f32 * shortest * (longest / shortest).powf(share)) as usize;
            let sign = if (direction / 2) >> stage & 1 == 0 { 1.0 } else { -1.0 };
            AllPass { line: vec![0.0; frames.max(1)], at: 0, feedback: sign * FEEDBACK }
        };
        let sign = |direction: usize| if direction.is_multiple_of(2) { 1.0 } else { -1.0 };
        Self {
            gains: std::array::from_fn(|index| {
                harmonics.of(directions[index]).map(|gain| sign(index) * gain)
            }),
            directions,
            filters: std::array::from_fn(|direction| std::array::from_fn(|stage| filter(direction, stage))),
            sends: MixingMatrix::new(most_rows),
            buses: Box::new([SILENCE; DIRECTIONS]),
            ringing: 0,
            rings_for: (RINGING_S * rate as f32) as usize,
        }
    }

    /// The gain that is left for the point, and those of the directions. Their squares add up to 1.
    pub fn share_out(&self, direction: Vec3, size: f32) -> (f32, [f32; DIRECTIONS]) {
        if size <= 0.0 {
            return (1.0, [0.0; DIRECTIONS]);
        }
        let (spread, sharpness) = (smoothstep(0.0, WHOLLY_SPREAD, size), SHARPEST * (1.0 - size).powi(2));
        let powers = self.directions.map(|each| (0.5 + 0.5 * each.dot(direction)).max(1e-3).powf(sharpness));
        let scale = spread / powers.iter().sum::<f32>();
        ((1.0 - spread).sqrt(), powers.map(|power| (scale * power).sqrt()))
    }

    /// Filters what was sent, and adds it to the field's rows.
    pub fn process(&mut self, level: Level, frames: usize, field: &mut MixingMatrix<MOST_CHANNELS>) {
        self.ringing =
            if self.sends.is_empty() { self.ringing.saturating_sub(frames) } else { self.rings_for };
        if self.ringing == 0 {
            return;
        }
        self.sends.mix(level, frames, &mut self.buses);
        for ((bus, filters), gains) in self.buses.iter_mut().zip(&mut self.filters).zip(&self.gains) {
            for sample in samples_mut(bus).take(frames) {
                *sample = filters.iter_mut().fold(*sample, |sample, filter| filter.next(sample));
            }
            field.push(bus, gains);
        }
    }
}
