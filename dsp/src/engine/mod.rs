//! When is each filter designed, and played?
//!
//! The engine takes a host's blocks of any size, and works on a fixed grid of its own, so that the
//! same timed settings give the same samples however the sound is cut up.

mod chain;
mod designer;
mod fade;
mod field;
mod gain;
mod limiter;
mod loader;
mod mixer;
mod player;
mod schedule;
mod smoother;
mod switches;
mod track;
mod wiring;

pub use limiter::Limiting;
pub use loader::Loader;
use mixer::Mixer;

use crate::head::decoder;
use crate::plumbing::grid::{BLOCKS_PER_UPDATE, Grid};
use crate::plumbing::maths::{ABSURD, NEGLIGIBLE};
use crate::plumbing::simd::*;
use crate::scene::reverb;
use crate::speakers::pair::feedback;
use crate::{Format, Input, Layout, Output, Pose, SPEED_OF_SOUND_M_S, Setting, Settings};

/// The whole signal path. Only [`Engine::new`] allocates or locks.
pub struct Engine {
    mixer: Box<Mixer>,
    /// The block that is being gathered, while the mixer's last one is handed out.
    inputs: Vec<Vec<f32>>,
    filled: usize,
    /// That block's place among those of its update.
    phase: usize,
}

impl Engine {
    /// An engine, and the loader through which any other thread hands it files.
    pub fn new(format: &Format) -> (Self, Loader) {
        Self::on(Grid::new(format.rate()), format)
    }

    /// For the benchmark: an engine that does not use AVX-512, and whether the others do.
    #[doc(hidden)]
    pub fn without_avx512(format: &Format) -> ((Self, Loader), bool) {
        let grid = Grid::new(format.rate());
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = grid.level.as_avx512().and(grid.level.as_avx2()) {
            let level = Level::Avx2(avx2);
            return (Self::on(Grid { level, ..grid }, format), true);
        }
        (Self::on(grid, format), false)
    }

    fn on(grid: Grid, format: &Format) -> (Self, Loader) {
        let (loader, files) = Loader::new(format);
        let inputs = vec![vec![0.0; grid.block]; format.channels()];
        (Self { mixer: Box::new(Mixer::new(grid, format, files)), inputs, filled: 0, phase: 0 }, loader)
    }

    /// Forgets all sound and takes up what the loader has sent. The next `process` starts at its
    /// settings, with no glide.
    pub fn reset(&mut self) {
        self.filled = 0;
        self.phase = 0;
        self.mixer.reset();
    }

    /// Processes any number of frames in place.
    ///
    /// The format's channels come first in `channels`, and all of `channels` are output: the loudspeakers,
    /// then silence. A single channel gets the mean of both loudspeakers.
    ///
    /// `settings` is asked about every 5 ms, on a grid counted from the last reset, and is told at which frame
    /// of this call. Values out of range are limited. Samples that are not finite count as silence.
    pub fn process(&mut self, channels: &mut [&mut [f32]], mut settings: impl FnMut(usize) -> Settings) {
        self.process_tracked(channels, |frame| (settings(frame), Pose::default()));
    }

    /// Like [`process`](Self::process), with a pose from a head tracker that adds to the listener's settings.
    ///
    /// That pose is hardly smoothed, and is heard after [`tracked_lag`](Self::tracked_lag). So it must move
    /// smoothly from one asking to the next, as a predicted one does.
    pub fn process_tracked(
        &mut self,
        channels: &mut [&mut [f32]],
        mut ask: impl FnMut(usize) -> (Settings, Pose),
    ) {
        let frames = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let mut done = 0;
        while done < frames {
            let count = (frames - done).min(self.mixer.grid.block - self.filled);
            self.exchange(channels, done, count);
            done += count;
            if self.filled == self.mixer.grid.block {
                if self.phase == 0 {
                    let (settings, tracked) = ask(done - 1);
                    self.mixer.update(settings, tracked);
                }
                self.mixer.process(self.phase, &mut self.inputs);
                self.filled = 0;
                self.phase = (self.phase + 1) % BLOCKS_PER_UPDATE;
            }
        }
    }

    /// Takes `count` frames from `start` on, and leaves the output in their place.
    fn exchange(&mut self, channels: &mut [&mut [f32]], start: usize, count: usize) {
        let (outer, inner) = (start..start + count, self.filled..self.filled + count);
        for (index, input) in self.inputs.iter_mut().enumerate() {
            let input = &mut input[inner.clone()];
            let Some(channel) = channels.get(index) else {
                input.fill(0.0);
                continue;
            };
            dispatch!(self.mixer.grid.level, _simd => admit(&channel[outer.clone()], input));
        }
        let outputs = self.mixer.outputs();
        if let [only] = channels {
            let sides = outputs[0][inner.clone()].iter().zip(&outputs[1][inner]);
            for (to, (left, right)) in only[outer].iter_mut().zip(sides) {
                *to = (left + right) / 2.0;
            }
        } else {
            for (index, channel) in channels.iter_mut().enumerate() {
                match outputs.get(index) {
                    Some(output) => channel[outer.clone()].copy_from_slice(&output[inner.clone()]),
                    None => channel[outer.clone()].fill(0.0),
                }
            }
        }
        self.filled += count;
    }

    /// Fades to the input, delayed by the latency, or back.
    pub fn set_bypass(&mut self, bypass: bool) {
        self.mixer.bypassed = bypass;
    }

    /// What the limiter has done since the last call, for a meter.
    #[doc(hidden)]
    pub fn take_limiting(&mut self) -> Limiting {
        self.mixer.limiter.take_limiting()
    }

    /// Frames by which the output is late. Only a playing filter file's own delay changes it.
    pub fn latency(&self, settings: &Settings) -> usize {
        self.mixer.grid.block
            + self.mixer.grid.delay
            + self.mixer.player(settings).map_or(0, |player| player.delay)
    }

    /// Frames from the moment at which settings are asked for until they are heard in the output, which
    /// has its latency still in it: the smoothing, one update to design, and one to fade.
    pub fn lag(&self) -> usize {
        self.lag_with(smoother::LANE_HALF_LAGS)
    }

    /// The same for the pose that [`process_tracked`](Self::process_tracked) is given.
    pub fn tracked_lag(&self) -> usize {
        self.lag_with(smoother::POSE_HALF_LAGS)
    }

    /// Seconds from the output to the centre seat. Nearer loudspeakers are delayed, so the furthest decides.
    #[doc(hidden)]
    pub fn flight_s(&self, settings: &Settings) -> f32 {
        let metres = match &self.mixer.files.layout.playing {
            _ if settings.output == Output::Headphones => 0.0,
            Some(speakers) if settings.layout == Layout::File => speakers.furthest_m(),
            _ => Setting::SpeakerDistance.limit(settings.speaker_distance),
        };
        metres / SPEED_OF_SOUND_M_S
    }

    fn lag_with(&self, smoothing_halves: usize) -> usize {
        let update = self.mixer.grid.update();
        2 * update + smoothing_halves * update / 2
    }

    /// Frames of output that follow the last input, beyond the latency.
    pub fn tail(&self, settings: &Settings) -> usize {
        let grid = &self.mixer.grid;
        let switches = self.mixer.switches(settings);
        let looping_s = if switches.route.feedback().is_some() { feedback::TAIL_S } else { 0.0 };
        let aligning = switches.speakers(settings).longest_delay(grid.rate);
        let reverberating_s = if settings.reverb > 0.0 { reverb::TAIL_S } else { 0.0 };
        let filters = self
            .mixer
            .player(settings)
            .map_or(0, |player| player.convolver.taps().saturating_sub(player.delay));
        let equaliser = self.mixer.files.equaliser.playing.as_ref().map_or(0, |equaliser| equaliser.taps());
        let decoding = if switches.input == Input::Ambisonic { decoder::PARTITIONS * grid.block } else { 0 };
        grid.taps - grid.delay
            + decoding
            + ((looping_s + reverberating_s) * grid.rate) as usize
            + aligning
            + filters
            + equaliser
    }

    /// The number of channels up to the last that gets sound: those of the layout, or of a playing filter file.
    pub fn outputs(&self, settings: &Settings) -> usize {
        let of_layout = || self.mixer.switches(settings).speakers(settings).channels();
        self.mixer.player(settings).map_or_else(of_layout, |player| player.speakers)
    }
}

/// Copies samples, with silence for those that are no sound.
#[inline(always)]
fn admit(from: &[f32], to: &mut [f32]) {
    for (to, &sample) in to.iter_mut().zip(from) {
        *to = if (sample.abs() >= NEGLIGIBLE) & (sample.abs() <= ABSURD) { sample } else { 0.0 };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{error_db, noise};
    use crate::{Canceller, Direction, Loudspeaker, Loudspeakers};

    #[test]
    fn the_flight_is_that_from_the_furthest_loudspeaker_that_plays() {
        let (mut engine, mut loader) = Engine::new(&Format::new(48_000, 2).unwrap());
        let speakers = [
            Loudspeaker::new(Direction::new(30.0, 0.0), 2.0, 0),
            Loudspeaker::new(Direction::new(-30.0, 0.0), 3.43, 1),
        ];
        loader.set_layout(Some(&Loudspeakers::new(&speakers).unwrap()));
        engine.reset();
        let pair = Settings { speaker_distance: 0.686, ..Settings::default() };
        let file = Settings { layout: Layout::File, ..pair };
        let headphones = Settings { output: Output::Headphones, ..file };
        let flights_us = [pair, file, headphones].map(|settings| (1e6 * engine.flight_s(&settings)).round());
        assert_eq!(flights_us, [2_000.0, 10_000.0, 0.0]);
    }

    #[test]
    fn every_instruction_set_gives_the_same_sound() {
        for (input, canceller) in [
            (Input::Stereo, Canceller::Feedforward),
            (Input::Binaural, Canceller::Feedforward),
            (Input::Mono, Canceller::Recursive),
        ] {
            let play = |level| {
                let (mut engine, _) =
                    Engine::on(Grid { level, ..Grid::new(48_000) }, &Format::new(48_000, 2).unwrap());
                let [mut left, mut right] = [1, 2].map(|seed| noise(seed, 6_000));
                engine.process(&mut [&mut left, &mut right], |frame| {
                    let moved = frame as f32 / 6_000.0;
                    Settings {
                        input,
                        canceller,
                        azimuth: 90.0 * moved,
                        listener_y: 0.2 * moved,
                        head_size: 55.0,
                        ..Settings::default()
                    }
                });
                [left, right].concat()
            };
            let outputs: Vec<_> = levels().into_iter().map(play).collect();
            assert!(outputs.iter().all(|output| error_db(output, &outputs[0]) < -90.0));
        }
    }
}
