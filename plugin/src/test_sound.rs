//! The soft noise of the guided set-up and the table of loudspeakers, which takes the place of the music.

use std::f32::consts::TAU;
use std::ops::RangeInclusive;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use earbeam_dsp::{Canceller, Input, Output, Settings};

/// About -32 dB RMS below full scale: well under music, and safe after the most boost that it is given.
const LEVEL: f32 = 0.025;
/// The most boost of noise for one ear, in dB, whatever the project's own is.
const MAX_BOOST_DB: f32 = 12.0;
/// The noise swells this slowly, so that there is time to reach for the volume.
const RISE_S: f32 = 1.5;
/// The noise and the music give way to each other this fast.
const FADE_S: f32 = 0.04;
/// The band in which crosstalk is cancelled well, so that nothing else pulls the noise off the ear.
const BAND_HZ: RangeInclusive<f32> = 250.0..=2_500.0;
/// Bursts are easier to place than a steady hiss.
const BURSTS_HZ: f32 = 2.0;
/// A burst's envelope is a sine of this amplitude about this offset, clipped to between 0 and 1.
const BURST_AMPLITUDE: f32 = 1.5;
const BURST_OFFSET: f32 = 0.7;

/// Where the noise goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TestSound {
    /// The output channel with this number, from 0.
    Speaker(u8),
    LeftEar,
    RightEar,
}

impl TestSound {
    fn channel(self) -> usize {
        match self {
            Self::Speaker(channel) => channel.into(),
            Self::LeftEar => 0,
            Self::RightEar => 1,
        }
    }

    fn is_for_an_ear(self) -> bool {
        matches!(self, Self::LeftEar | Self::RightEar)
    }
}

/// The sound that the editor asks for.
#[derive(Default)]
pub(crate) struct Request(AtomicU8);

impl Request {
    pub(crate) fn set(&self, sound: Option<TestSound>) {
        let code = match sound {
            None => 0,
            Some(TestSound::LeftEar) => 1,
            Some(TestSound::RightEar) => 2,
            Some(TestSound::Speaker(channel)) => channel.saturating_add(3),
        };
        self.0.store(code, Relaxed);
    }

    pub(crate) fn get(&self) -> Option<TestSound> {
        match self.0.load(Relaxed) {
            0 => None,
            1 => Some(TestSound::LeftEar),
            2 => Some(TestSound::RightEar),
            code => Some(TestSound::Speaker(code - 3)),
        }
    }
}

/// Makes the noise, and changes between it and the music.
///
/// They need different settings of one engine, and neither may be heard with the other's. So what plays is
/// faded out behind the engine, the engine starts anew, and what follows is faded in before it.
pub(crate) struct Generator {
    rate: f32,
    /// `None` is the music.
    playing: Option<TestSound>,
    is_leaving: bool,
    /// The gains before the engine and behind it, from 0 to 1.
    entry: f32,
    exit: f32,
    phase: f32,
    noise: BandNoise,
}

/// White noise through two one-pole low-passes and a one-pole high-pass.
struct BandNoise {
    random: u32,
    low_passed: [f32; 2],
    /// What the high-pass takes away.
    below_band: f32,
}

impl BandNoise {
    /// The next sample, given the filters' coefficients for the two edges of the band.
    fn sample(&mut self, lower_edge: f32, upper_edge: f32) -> f32 {
        // A linear congruential generator.
        self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let mut signal = self.random as i32 as f32 / i32::MAX as f32;
        for state in &mut self.low_passed {
            *state += upper_edge * (signal - *state);
            signal = *state;
        }
        self.below_band += lower_edge * (signal - self.below_band);
        signal - self.below_band
    }
}

impl Generator {
    /// One that lets the music through.
    pub(crate) fn new(rate: u32) -> Self {
        Self {
            rate: rate as f32,
            playing: None,
            is_leaving: false,
            entry: 1.0,
            exit: 1.0,
            phase: 0.0,
            noise: BandNoise { random: 1, low_passed: [0.0; 2], below_band: 0.0 },
        }
    }

    /// Starts a block. Tells whether the sound changes now, so that the engine must be reset.
    pub(crate) fn begin_block(&mut self, wanted: Option<TestSound>) -> bool {
        let has_left = self.exit == 0.0;
        if has_left {
            self.playing = wanted;
            self.entry = 0.0;
            self.exit = 1.0;
        }
        self.is_leaving = wanted != self.playing;
        has_left
    }

    /// Fades the music in, or puts silence or noise for an ear in its place.
    pub(crate) fn before_engine(&mut self, input: &mut [&mut [f32]]) {
        let Some(sound) = self.playing else {
            self.entry = fade(input, self.entry, 1.0 / (FADE_S * self.rate));
            return;
        };
        for channel in input.iter_mut() {
            channel.fill(0.0);
        }
        if sound.is_for_an_ear() {
            self.add_noise(sound, input);
        }
    }

    /// Makes the engine carry the noise to one ear. A one-channel input can only be a source beside it.
    pub(crate) fn steer(&self, settings: &mut Settings) {
        let Some(sound) = self.playing.filter(|sound| sound.is_for_an_ear()) else { return };
        settings.input = Input::Binaural;
        settings.output = Output::Speakers;
        settings.gain = 0.0;
        settings.reverb = 0.0;
        settings.distance = 1.0;
        settings.elevation = 0.0;
        settings.azimuth = if sound == TestSound::LeftEar { 90.0 } else { -90.0 };
        settings.max_boost = MAX_BOOST_DB;
        if matches!(settings.canceller, Canceller::Off | Canceller::Filters) {
            settings.canceller = Canceller::Feedforward;
        }
    }

    /// Adds noise for one loudspeaker, which no setting may move, and fades out a sound that is being stopped.
    pub(crate) fn after_engine(&mut self, output: &mut [&mut [f32]]) {
        if let Some(sound) = self.playing.filter(|sound| !sound.is_for_an_ear()) {
            self.add_noise(sound, output);
        }
        let way = if self.is_leaving { -1.0 } else { 1.0 };
        self.exit = fade(output, self.exit, way / (FADE_S * self.rate));
    }

    /// Whether noise plays in the music's place.
    pub(crate) fn is_playing(&self) -> bool {
        self.playing.is_some()
    }

    /// Adds to the sound's channel, or to the only one.
    fn add_noise(&mut self, sound: TestSound, channels: &mut [&mut [f32]]) {
        let number = if channels.len() == 1 { 0 } else { sound.channel() };
        let Some(channel) = channels.get_mut(number) else { return };
        let [lower_edge, upper_edge] =
            [BAND_HZ.start(), BAND_HZ.end()].map(|hz| 1.0 - (-TAU * hz / self.rate).exp());
        // White noise spreads its power up to half the rate; this gives the band about the power of 1.
        let gain = LEVEL * (3.0 * self.rate / BAND_HZ.end()).sqrt();
        for sample in channel.iter_mut() {
            self.entry = (self.entry + 1.0 / (RISE_S * self.rate)).min(1.0);
            self.phase = (self.phase + BURSTS_HZ / self.rate).fract();
            let burst = (BURST_OFFSET + BURST_AMPLITUDE * (TAU * self.phase).sin()).clamp(0.0, 1.0);
            *sample += self.noise.sample(lower_edge, upper_edge) * gain * burst * self.entry * self.entry;
        }
    }
}

/// Scales the channels by a gain that goes from `start` by `step` a frame, within 0 and 1. Gives its end.
fn fade(channels: &mut [&mut [f32]], start: f32, step: f32) -> f32 {
    let mut gain = start;
    if start == 1.0 && step > 0.0 {
        return gain;
    }
    for channel in channels {
        gain = start;
        for sample in channel.iter_mut() {
            gain = (gain + step).clamp(0.0, 1.0);
            *sample *= gain;
        }
    }
    gain
}
