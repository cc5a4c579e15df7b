//! Earbeam's engine as a player.

use std::f32::consts::TAU;

use earbeam_dsp::{Canceller, Engine, FilterSet, Format, Head, HeadModel, Pose, Settings, wrap_degrees};

use crate::race::{LAP, Player, RATE, frames, response};

/// The frames of each eventful run in which the input is silent: long enough for the engine to fall asleep.
pub const PAUSE: std::ops::Range<usize> = 4 * LAP..5 * LAP + 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Motion {
    Still,
    /// In each run the sources go round once, and the listener sways and turns to and fro.
    Moving,
    /// The same, with a pause in the sound, and a switch to another head and back.
    Eventful,
}

/// What is to be played.
#[derive(Clone, Copy)]
pub struct Case {
    pub rate: u32,
    pub motion: Motion,
    pub settings: Settings,
    pub may_use_avx512: bool,
}

/// Whether the engine would use AVX-512 here.
pub fn has_avx512() -> bool {
    Engine::without_avx512(&Format::new(RATE, 2).expect("a usual rate")).1
}

impl Case {
    /// Stereo input with the default settings. But nothing stands on a loudspeaker or in the centre seat, where the
    /// filters would be mere wires, and the head has not the one size that needs no scaling.
    pub fn new(motion: Motion) -> Self {
        let mut settings = Settings::default();
        settings.azimuth = 50.0;
        settings.head_size = 59.0;
        settings.set_pose(Pose { y: 0.05, yaw: 10.0, ..Pose::default() });
        Self { rate: RATE, motion, settings, may_use_avx512: true }
    }

    pub fn with(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        self
    }

    pub fn player(self) -> Player {
        let channels = self.settings.loudspeakers(None).channels();
        let format = Format::new(self.rate, 2).expect("a usual rate").with_outputs(channels);
        let (mut engine, mut loader) =
            if self.may_use_avx512 { Engine::new(&format) } else { Engine::without_avx512(&format).0 };
        if self.settings.canceller == Canceller::Filters {
            let filters =
                (0..2).map(|input| (0..2).map(|out| response(2 * input + out, Head::taps(RATE))).collect());
            loader.set_filters(Some(&FilterSet::new(RATE, 0, filters.collect()).expect("a 2×2 matrix")));
        }
        engine.reset();
        let mut rear = [vec![0.0; LAP], vec![0.0; LAP]];
        let play = move |frame, input: [&[f32]; 2], [left, right]: [&mut [f32]; 2]| {
            let [third, fourth] = rear.each_mut().map(|channel| &mut channel[..left.len()]);
            let mut output = [left, right, third, fourth];
            for (output, input) in output.iter_mut().zip(input) {
                match self.motion {
                    Motion::Eventful if PAUSE.contains(&frame) => output.fill(0.0),
                    _ => output.copy_from_slice(input),
                }
            }
            engine.process(&mut output[..channels], |offset| self.settings_at(frame + offset));
        };
        Player { rate: self.rate, ..Player::new(play) }
    }

    fn settings_at(&self, frame: usize) -> Settings {
        let mut settings = self.settings;
        if self.motion == Motion::Still {
            return settings;
        }
        let turns = frame as f32 / frames(self.rate) as f32;
        let (sin, cos) = (TAU * turns).sin_cos();
        settings.azimuth = wrap_degrees(360.0 * turns);
        settings.set_pose(Pose {
            x: 0.05 * cos,
            y: 0.1 * sin,
            yaw: 25.0 * cos,
            pitch: 5.0 * sin,
            ..Pose::default()
        });
        if self.motion == Motion::Eventful && (0.4..0.7).contains(&turns) {
            settings.head = HeadModel::Kemar;
        }
        settings
    }
}
