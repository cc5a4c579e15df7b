//! What should the ears hear? Sources, the listener, and reverberation. Nothing here knows of loudspeakers.

pub mod reverb;
pub mod rotation;

use glam::{Quat, Vec3};

use crate::head::Place;
use crate::{Direction, Format, Input, Pose, Settings};

/// A source's level follows 1/r up to this, +6 dB. Its filters may pass `max_boost` by as much.
pub const MOST_LEVEL: f32 = 2.0;

/// How the settings turn a sound field in the room: its front goes to `azimuth` and `elevation`.
pub fn field_rotation(settings: &Settings) -> Quat {
    Pose { yaw: settings.azimuth, pitch: settings.elevation, ..Pose::default() }.rotation()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Listener {
    pub pose: Pose,
    pub head_size: f32,
}

impl Listener {
    pub fn of(settings: &Settings) -> Self {
        Self { pose: settings.pose(), head_size: settings.head_size }
    }

    /// A point of the room, as the head sees it.
    pub fn sees(&self, point: Vec3) -> Place {
        Place { point: self.pose.sees(point.into()).into(), head_size: self.head_size, late_s: 0.0 }
    }
}

/// One source, where the listener hears it.
#[derive(Clone, Copy)]
pub struct Source {
    /// In the room.
    pub point: Vec3,
    pub place: Place,
    pub level: f32,
}

/// Where the input's sources stand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scene {
    input: Input,
    middle: Direction,
    width: f32,
    distance_m: f32,
    /// The distance at which a source has the level of its input.
    reference_m: f32,
    reverberates: bool,
    /// From 0 to 1.
    keep_centre: f32,
}

impl Scene {
    /// The scene of these settings, with `input` in the place of their own.
    pub fn of(settings: &Settings, input: Input) -> Self {
        Self {
            input,
            // Turning a field takes no new filters.
            middle: if input == Input::Ambisonic {
                Direction::default()
            } else {
                Direction::new(settings.azimuth, settings.elevation)
            },
            width: settings.width,
            distance_m: settings.distance * settings.speaker_distance,
            reference_m: settings.speaker_distance,
            reverberates: settings.reverb > 0.0,
            keep_centre: settings.keep_centre / 100.0,
        }
    }

    /// Whether anything goes to the ears as it is: binaural input, a decoded field, or reverberation.
    pub fn has_ear_signals(&self) -> bool {
        self.input.is_for_the_ears() || self.reverberates
    }

    pub fn is_binaural(&self) -> bool {
        self.input == Input::Binaural
    }

    /// How far the middle of the mix is kept as in plain stereo, from 0 to 1. Surround has a channel for its voice.
    pub fn kept_centre(&self, format: &Format) -> f32 {
        if self.source_count(format) > 2 || self.input == Input::Ambisonic { 0.0 } else { self.keep_centre }
    }

    /// The level that `distance` gives the sound in the centre seat.
    pub fn level(&self) -> f32 {
        if self.is_binaural() { 1.0 } else { (self.reference_m / self.distance_m).min(MOST_LEVEL) }
    }

    pub fn source_count(&self, format: &Format) -> usize {
        self.input.sources(format.channels())
    }

    pub fn source(&self, format: &Format, index: usize, listener: &Listener) -> Source {
        let point = self.point(format, index);
        let place = listener.sees(point);
        Source { point, place, level: (self.reference_m / place.point.length()).min(MOST_LEVEL) }
    }

    fn point(&self, format: &Format, index: usize) -> Vec3 {
        let offset = match self.input {
            Input::Stereo => Direction::new(self.width * (0.5 - index as f32), 0.0),
            Input::Surround => format.directions()[index],
            Input::Mono | Input::Binaural | Input::Ambisonic => Direction::default(),
        };
        let elevation = (self.middle.elevation + offset.elevation).clamp(-90.0, 90.0);
        Direction::new(self.middle.azimuth + offset.azimuth, elevation).unit() * self.distance_m
    }
}

impl Settings {
    /// Where each source stands in the room. Binaural and ambisonic input have none, and one channel is always one source.
    pub fn sources(&self, format: &Format) -> impl Iterator<Item = [f32; 3]> {
        let scene = Scene::of(self, self.input.for_format(format));
        (0..scene.source_count(format)).map(move |index| scene.point(format, index).into())
    }
}

impl Input {
    /// What this choice means for an input of this format.
    #[doc(hidden)]
    pub fn for_format(self, format: &Format) -> Self {
        match self {
            _ if format.channels() == 1 => Self::Mono,
            Self::Ambisonic if format.order().is_none() => Self::Stereo,
            Self::Surround if format.is_field() => Self::Ambisonic,
            _ => self,
        }
    }

    /// Whether it comes to the canceller as two ears' signals.
    pub(crate) fn is_for_the_ears(self) -> bool {
        matches!(self, Self::Binaural | Self::Ambisonic)
    }

    /// The number of sources to be panned.
    pub(crate) fn sources(self, channels: usize) -> usize {
        match self {
            Self::Binaural | Self::Ambisonic => 0,
            Self::Mono => 1,
            Self::Stereo => 2,
            Self::Surround => channels,
        }
    }
}
