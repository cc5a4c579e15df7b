//! Asynchronous sample-rate conversion (ASRC), from an input device to an output device with a clock of its own.
//!
//! A PI controller steers a resampler's ratio so that the ring buffer between the two stays just full enough.

use rtrb::{Consumer, Producer, RingBuffer};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Adjustable, Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};

use crate::renderer::Renderer;

/// The frames that can wait, and the most that are played at once.
pub(super) const MOST_FRAMES: usize = 32_768;
/// The frames that are resampled at a time.
const CHUNK: usize = 32;
/// The resampler's taps. It delays by half as many frames, and is flat to 19 kHz at 44.1.
const TAPS: usize = 128;
/// Frames kept in hand against jitter, beyond one buffer of the input. Each gap doubles them, up to the most.
const FIRST_MARGIN: usize = 64;
const MOST_MARGIN: usize = 4_096;
/// The ring buffer is judged by its least fill over this time.
const WINDOW_S: f64 = 0.5;
/// The time constant in which a wrong fill is put right. A whole buffer of 256 then bends the pitch by one cent.
const SETTLING_S: f64 = 10.0;
/// Crystals differ by a tenth of this.
const MOST_DRIFT: f64 = 1e-3;
/// A backlog that asks for more speed than this, as after a stall, would take minutes to play off. It is dropped.
const BACKLOG_CORRECTION: f64 = 4.0 * MOST_DRIFT;

/// The output's end of the ring buffer.
pub(super) struct Asrc {
    ring: Consumer<f32>,
    channels: usize,
    resampler: Async<f32>,
    /// The input's frames for each of the output's, and in a second.
    frames_per_frame: f64,
    input_rate: f64,
    margin: usize,
    is_flowing: bool,
    /// The fewest frames left over in this window, and the input's frames that it has lasted.
    least: usize,
    window: f64,
    /// The controller's integral: how much faster the input's clock has been found to run.
    drift: f64,
    input: Vec<f32>,
    /// The latest chunk, of which so many samples are used up.
    chunk: Vec<f32>,
    used: usize,
    /// What the renderer reads.
    taken: Vec<f32>,
}

impl Asrc {
    /// Both ends, for an input that brings `buffer` frames at a time.
    pub(super) fn new(
        channels: usize,
        input_rate: u32,
        output_rate: u32,
        buffer: usize,
    ) -> Result<(Producer<f32>, Self), String> {
        let ratio = f64::from(output_rate) / f64::from(input_rate);
        let filter = SincInterpolationParameters::new(TAPS, WindowFunction::BlackmanHarris2);
        let resampler =
            Async::new_sinc(ratio, 1.0 + 4.0 * MOST_DRIFT, &filter, CHUNK, channels, FixedAsync::Output)
                .map_err(|cause| {
                    format!("{input_rate} Hz cannot be turned into {output_rate} Hz ({cause}).")
                })?;
        let (producer, ring) = RingBuffer::new(MOST_FRAMES * channels);
        let asrc = Self {
            ring,
            channels,
            frames_per_frame: ratio.recip(),
            input_rate: input_rate.into(),
            margin: (FIRST_MARGIN + buffer).min(MOST_MARGIN),
            is_flowing: false,
            least: usize::MAX,
            window: 0.0,
            drift: 0.0,
            input: vec![0.0; resampler.input_frames_max() * channels],
            chunk: vec![0.0; CHUNK * channels],
            used: CHUNK * channels,
            taken: vec![0.0; MOST_FRAMES * channels],
            resampler,
        };
        Ok((producer, asrc))
    }

    pub(super) fn channels(&self) -> usize {
        self.channels
    }

    /// Has the renderer play up to `MOST_FRAMES`, with the input as its source.
    pub(super) fn play(
        &mut self,
        renderer: &Renderer,
        frames: usize,
        write: impl FnMut(usize, usize, &[f32]),
    ) {
        self.take(frames);
        let read = |channel: usize, start: usize, samples: &mut [f32]| {
            let from =
                self.taken.chunks_exact(self.channels).skip(start).filter_map(|frame| frame.get(channel));
            for (sample, taken) in samples.iter_mut().zip(from) {
                *sample = *taken;
            }
        };
        renderer.play(frames, read, write);
    }

    fn waiting(&self) -> usize {
        self.ring.slots() / self.channels
    }

    /// Fills `taken` with so many frames, or with silence while the input is behind.
    fn take(&mut self, frames: usize) {
        let needed = (frames as f64 * self.frames_per_frame) as usize;
        let to_start = needed + self.margin + TAPS / 2;
        if !self.is_flowing && self.waiting() >= to_start {
            self.skip(self.waiting() - to_start);
            self.is_flowing = true;
        }
        for index in 0..frames * self.channels {
            if self.used == self.chunk.len() {
                self.resample();
            }
            self.taken[index] = self.chunk[self.used];
            self.used += 1;
        }
        if self.is_flowing {
            self.least = self.least.min(self.waiting());
            self.window += needed as f64;
            if self.window >= WINDOW_S * self.input_rate {
                self.steer();
            }
        }
    }

    fn resample(&mut self) {
        let frames = self.resampler.input_frames_next();
        if self.is_flowing && self.waiting() < frames {
            self.is_flowing = false;
            self.margin = (2 * self.margin).min(MOST_MARGIN);
        }
        for sample in self.input.iter_mut().take(frames * self.channels) {
            let popped = if self.is_flowing { self.ring.pop().ok() } else { None };
            *sample = popped.filter(|sample| sample.is_finite()).unwrap_or(0.0);
        }
        let input = InterleavedSlice::new(&self.input, self.channels, frames);
        if let (Ok(input), Ok(mut chunk)) =
            (input, InterleavedSlice::new_mut(&mut self.chunk, self.channels, CHUNK))
        {
            // It fails only on buffers of the wrong size.
            self.resampler.process_into_buffer(&input, &mut chunk, None).ok();
        }
        self.used = 0;
    }

    /// One step of the PI controller. An integral time of four time constants damps it critically.
    fn steer(&mut self) {
        let excess = std::mem::replace(&mut self.least, usize::MAX) as f64 - self.margin as f64;
        let window_s = std::mem::take(&mut self.window) / self.input_rate;
        let proportional = excess / self.input_rate / SETTLING_S;
        if proportional > BACKLOG_CORRECTION {
            return self.skip(excess as usize);
        }
        self.drift =
            (self.drift + proportional * window_s / (4.0 * SETTLING_S)).clamp(-MOST_DRIFT, MOST_DRIFT);
        let speed = 1.0 + (self.drift + proportional).clamp(-2.0 * MOST_DRIFT, 2.0 * MOST_DRIFT);
        self.resampler.set_resample_ratio_relative(speed.recip(), true).ok();
    }

    fn skip(&mut self, frames: usize) {
        if let Ok(chunk) = self.ring.read_chunk(frames * self.channels) {
            chunk.commit_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    /// A dropped or repeated frame would leave an error of the tone's step from one frame to the next, which is 0.13.
    #[test]
    fn a_tone_stays_smooth_and_prompt_between_clocks_that_differ_and_nothing_is_allocated() {
        for (rate, drift) in [(48_000, 0.9997), (48_000, 1.0003), (44_100, 1.0001)] {
            let (mut input, mut asrc) = Asrc::new(1, rate, 48_000, 256).unwrap();
            let (mut sent, mut last, mut worst, mut longest) = (0, [0.0_f32; 2], 0.0_f32, 0);
            let bend = 2.0 * (TAU * 1_000.0 / 48_000.0).cos() as f32;
            for round in 0..20_000 {
                while f64::from(sent + 256) <= f64::from(round * 256) * drift * f64::from(rate) / 48_000.0 {
                    for frame in sent..sent + 256 {
                        input
                            .push((TAU * 1_000.0 * f64::from(frame) / f64::from(rate)).sin() as f32)
                            .unwrap();
                    }
                    sent += 256;
                }
                assert_eq!(allocation_counter::measure(|| asrc.take(256)), Default::default());
                for &sample in &asrc.taken[..256] {
                    // Each sample of a sine follows from the two before it.
                    let error = (sample - bend * last[1] + last[0]).abs();
                    worst = if round > 20 { worst.max(error) } else { 0.0 };
                    last = [last[1], sample];
                }
                longest = longest.max(asrc.waiting());
            }
            assert!(worst < 1e-3, "{rate} Hz, {drift}: an error of {worst}");
            assert!(longest < 4 * 256, "{rate} Hz, {drift}: {longest} frames wait");
        }
    }
}
