//! Mixes sources into an AmbiX field around the listener's head.

use glam::{Quat, Vec3};

use super::rows::{self, MixingMatrix, SILENCE, Signal};
use super::source::Source;
use super::spread::{DIRECTIONS, Spread};
use crate::Settings;
use crate::head::INSIDE_M;
use crate::plumbing::convolver::{is_silent, peak};
use crate::plumbing::harmonics::{Gains, Harmonics, MOST_CHANNELS, MOST_ORDER};
use crate::plumbing::maths::{ABSURD, smoothstep};
use crate::plumbing::simd::*;
use crate::scene::{MOST_LEVEL, field_rotation};

/// A source as the listener has it.
#[derive(Clone, Copy, PartialEq)]
struct Placement {
    offset: Vec3,
    gain: f32,
    size: f32,
}

/// Its gains into the field, and into the spread.
#[derive(Clone, Copy)]
struct Panning {
    field: Gains,
    spread: [f32; DIRECTIONS],
}

#[derive(Clone, Copy, Default)]
struct Memory {
    placement: Option<Placement>,
    /// Of that placement, unless it was silent there.
    panning: Option<Panning>,
}

/// Only [`Encoder::new`] allocates. Each piece of sound is begun, has its sources added, and is finished.
pub struct Encoder {
    level: Level,
    harmonics: Harmonics,
    memories: Vec<Memory>,
    rows: MixingMatrix<MOST_CHANNELS>,
    spread: Spread,
    field: Box<[Signal; MOST_CHANNELS]>,
    frames: usize,
    /// Where the head is, before the field is turned by the settings.
    listener: Vec3,
    reference_m: f32,
}

impl Encoder {
    /// The most frames in one piece, over which each source glides to its new place.
    pub const FRAMES: usize = rows::FRAMES;
    /// The order of the field.
    pub const ORDER: usize = MOST_ORDER;

    /// One for so many sources.
    pub fn new(rate: u32, sources: usize) -> Self {
        let harmonics = Harmonics::new(MOST_ORDER);
        Self {
            level: Level::new(),
            memories: vec![Memory::default(); sources],
            rows: MixingMatrix::new(2 * sources + DIRECTIONS),
            spread: Spread::new(rate, &harmonics, 2 * sources),
            harmonics,
            field: Box::new([SILENCE; MOST_CHANNELS]),
            frames: 0,
            listener: Vec3::ZERO,
            reference_m: 1.0,
        }
    }

    /// Begins a piece, for the listener of these settings.
    pub fn begin(&mut self, settings: &Settings, frames: usize) {
        self.frames = frames.min(Self::FRAMES);
        self.listener = Quat::inverse(field_rotation(settings)) * settings.pose().position();
        self.reference_m = settings.speaker_distance;
    }

    /// Adds a source's sound, with the source as it is at the piece's end.
    pub fn add(&mut self, index: usize, source: &Source, sound: &[f32]) {
        let offset = Vec3::from(source.position) - self.listener;
        let sound = &sound[..sound.len().min(self.frames)];
        let Some(memory) = self.memories.get(index) else { return };
        let is_sane =
            offset.length_squared().is_finite() && source.gain.abs() <= ABSURD && !source.size.is_nan();
        let placement = Placement { offset, gain: source.gain, size: source.size };
        let before = memory.placement.unwrap_or(placement);
        if !is_sane
            || is_silent(sound)
            || (before.gain, placement.gain) == (0.0, 0.0)
            || !(0.0..=ABSURD).contains(&peak(sound))
        {
            self.memories[index].placement = Some(placement).filter(|_| is_sane);
            self.memories[index].panning = None;
            return;
        }
        let from = memory.panning.unwrap_or_else(|| self.pan(before));
        let mut signal = SILENCE;
        for (chunk, samples) in signal.iter_mut().zip(sound.chunks(LANES)) {
            chunk.0[..samples.len()].copy_from_slice(samples);
        }
        let to = if before == placement {
            from
        } else {
            let leaving = dispatch!(self.level, simd => split(simd, &mut signal, self.frames));
            self.push(&leaving, &from);
            self.pan(placement)
        };
        self.push(&signal, &to);
        self.memories[index] = Memory { placement: Some(placement), panning: Some(to) };
    }

    fn pan(&self, Placement { offset, gain, size }: Placement) -> Panning {
        let (metres, direction) = (offset.length(), offset.normalize_or(Vec3::X));
        let level = gain * (self.reference_m / metres).min(MOST_LEVEL);
        // In the middle of the head a source is all around.
        let size = size.min(1.0).max(smoothstep(INSIDE_M, 0.0, metres));
        let (point, spread) = self.spread.share_out(direction, size);
        Panning {
            field: self.harmonics.of(direction).map(|gain| level * point * gain),
            spread: spread.map(|gain| level * gain),
        }
    }

    fn push(&mut self, signal: &Signal, panning: &Panning) {
        if panning.field[0] != 0.0 {
            self.rows.push(signal, &panning.field);
        }
        if panning.spread != [0.0; DIRECTIONS] {
            self.spread.sends.push(signal, &panning.spread);
        }
    }

    /// Replaces the samples of the field's channels, which have the piece's length.
    pub fn finish(&mut self, field: &mut [&mut [f32]]) {
        self.spread.process(self.level, self.frames, &mut self.rows);
        if self.rows.is_empty() {
            for channel in field.iter_mut() {
                channel.fill(0.0);
            }
            return;
        }
        self.rows.mix(self.level, self.frames, &mut self.field);
        for (channel, mixed) in field.iter_mut().zip(&*self.field) {
            for (samples, chunk) in channel.chunks_mut(LANES).zip(mixed) {
                samples.copy_from_slice(&chunk.0[..samples.len()]);
            }
        }
    }
}

/// Fades a signal in over so many frames, and gives what that takes away.
#[inline(always)]
fn split<S: Simd>(simd: S, signal: &mut Signal, frames: usize) -> Signal {
    let mut leaving = SILENCE;
    for ((first, coming), leaving) in (1..).step_by(LANES).zip(signal).zip(&mut leaving) {
        let samples = coming.load(simd);
        let faded = samples * (COUNTING.load(simd) + first as f32) * (frames as f32).recip();
        *coming = Reals(faded.to_array());
        *leaving = Reals((samples - faded).to_array());
    }
    leaving
}
