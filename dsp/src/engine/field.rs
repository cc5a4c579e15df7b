//! From a sound field to the two ears' signals: it is turned, and each channel goes through its fixed filters.

use crate::Settings;
use crate::head::decoder::{Decoder, PARTITIONS};
use crate::plumbing::convolver::{Convolver, Filter, History, Ramp, Stereo, is_silent, silent_stereo};
use crate::plumbing::grid::{BLOCKS_PER_UPDATE, Grid};
use crate::plumbing::harmonics::channels_of;
use crate::plumbing::simd::Buffer;
use crate::scene::field_rotation;
use crate::scene::rotation::{Rotation, Turn};

/// Filters for another size of head are made during one update, and fade in during the next.
#[derive(Clone, Copy, PartialEq)]
enum Resizing {
    Not,
    Making,
    Fading,
}

/// What a field is heard with.
pub struct Decoding<'a> {
    pub grid: &'a Grid,
    pub decoder: &'a Decoder,
    /// Whether the ears' treble is to be in phase.
    pub is_aligned: bool,
}

pub struct Field {
    rotation: Rotation,
    turned: Vec<Vec<f32>>,
    histories: Vec<History>,
    convolver: Convolver,
    playing: Vec<Filter>,
    spare: Vec<Filter>,
    /// That of the newest filters, if there are any.
    scale: Option<f32>,
    resizing: Resizing,
    taps: Buffer,
    pub ears: Stereo,
}

impl Field {
    pub fn new(grid: &Grid, order: usize) -> Self {
        let channels = 0..channels_of(order);
        let filters = || channels.clone().map(|_| Filter::new(grid.block, PARTITIONS)).collect();
        Self {
            rotation: Rotation::new(order),
            turned: vec![vec![0.0; grid.block]; channels.len()],
            histories: channels.clone().map(|_| History::new(grid.block, PARTITIONS)).collect(),
            convolver: Convolver::new(grid.block, grid.level),
            playing: filters(),
            spare: filters(),
            scale: None,
            resizing: Resizing::Not,
            taps: Buffer::new(PARTITIONS * grid.block),
            ears: silent_stereo(grid.block),
        }
    }

    /// Forgets all sound and all filters.
    pub fn restart(&mut self) {
        self.rotation.forget();
        for history in &mut self.histories {
            history.clear();
        }
        self.scale = None;
        self.resizing = Resizing::Not;
    }

    /// Makes a block of `ears`. It glides to these settings during this very update, since the canceller's delay
    /// follows, which is about as long as a source's design takes.
    pub fn process(
        &mut self,
        decoding: &Decoding<'_>,
        settings: &Settings,
        phase: usize,
        channels: &[Vec<f32>],
    ) {
        for ear in self.ears.iter_mut() {
            ear.fill(0.0);
        }
        let channels = &channels[..self.turned.len()];
        if self.histories.iter().all(History::is_silent) && channels.iter().all(|channel| is_silent(channel))
        {
            if self.resizing != Resizing::Not {
                self.restart();
            }
            self.rotation.forget();
            return;
        }
        let (level, progress) = (decoding.grid.level, Ramp::within(phase, BLOCKS_PER_UPDATE));
        if phase == 0 || !self.rotation.has_turn() {
            let rotation = settings.pose().rotation().inverse() * field_rotation(settings);
            self.rotation.aim(level, Turn { rotation, format: settings.ambisonic_format });
        }
        self.rotation.process(level, progress, channels, &mut self.turned);
        for (histories, turned) in self.histories.chunks_mut(2).zip(self.turned.chunks(2)) {
            match (histories, turned) {
                ([one, other], [first, second]) => self.convolver.push_two([one, other], [first, second]),
                (histories, turned) => self.convolver.push(&mut histories[0], &turned[0]),
            }
        }

        self.resize(decoding, decoding.decoder.scale(settings.head_size), phase);
        let glide = if self.resizing == Resizing::Fading { progress } else { Ramp::FULL };
        for (filters, gain) in [(&self.spare, glide.rest()), (&self.playing, glide)] {
            if !gain.is_off() {
                for (history, filter) in self.histories.iter().zip(filters) {
                    self.convolver.add(history, filter);
                }
                self.convolver.finish(gain, &mut self.ears);
            }
        }
    }

    fn resize(&mut self, decoding: &Decoding<'_>, wanted: f32, phase: usize) {
        let channels = self.playing.len();
        if self.scale.is_none() {
            self.scale = Some(wanted);
            self.make_spare(decoding, 0..channels);
            std::mem::swap(&mut self.playing, &mut self.spare);
            return;
        }
        if phase == 0 && self.resizing == Resizing::Making {
            std::mem::swap(&mut self.playing, &mut self.spare);
            self.resizing = Resizing::Fading;
        } else if phase == 0 {
            let is_unchanged = self.scale == Some(wanted);
            self.scale = Some(wanted);
            self.resizing = if is_unchanged { Resizing::Not } else { Resizing::Making };
        }
        if self.resizing == Resizing::Making {
            let due = |blocks: usize| channels * blocks / BLOCKS_PER_UPDATE;
            self.make_spare(decoding, due(phase)..due(phase + 1));
        }
    }

    fn make_spare(&mut self, decoding: &Decoding<'_>, channels: std::ops::Range<usize>) {
        let scale = self.scale.unwrap_or(1.0);
        for channel in channels {
            decoding.decoder.taps(decoding.grid, channel, decoding.is_aligned, scale, &mut self.taps);
            self.convolver.prepare(&mut self.spare[channel], 0..PARTITIONS, &self.taps, 1.0);
        }
    }
}
