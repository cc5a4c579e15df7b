//! Where the loudspeakers stand, and which channel feeds each.

use std::fmt;
use std::ops::{Deref, RangeInclusive};

use glam::Vec3;

use crate::{Direction, Layout, SPEED_OF_SOUND_M_S, Settings, wrap_degrees};

/// Two cabinets cannot be closer than this, and the ears could not tell them apart.
const LEAST_APART_M: f32 = 0.02;

/// One loudspeaker, as seen from the centre seat.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Loudspeaker {
    /// Its direction.
    pub direction: Direction,
    /// Its distance.
    pub distance_m: f32,
    /// The output channel that feeds it, counted from 0.
    pub channel: usize,
}

impl Loudspeaker {
    /// The loudspeaker in this place, on a channel that is counted from 0.
    pub const fn new(direction: Direction, distance_m: f32, channel: usize) -> Self {
        Self { direction, distance_m, channel }
    }

    /// Where it stands in the room.
    pub fn point(&self) -> [f32; 3] {
        self.direction.at(self.distance_m)
    }
}

/// Why some loudspeakers are no layout. Channels are counted from 0, and the message counts them from 1.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LayoutError {
    /// There are this many.
    #[error("a layout has 2 to {most} loudspeakers, and this has {0}", most = Loudspeakers::MOST)]
    Count(usize),
    /// This channel is past the last.
    #[error("channel {} is past the last, which is {}", .0 + 1, Loudspeakers::MOST_CHANNELS)]
    Channel(usize),
    /// This channel feeds two.
    #[error("channel {} is used twice", .0 + 1)]
    ChannelTwice(usize),
    /// The one on this channel has this distance.
    #[error(
        "the loudspeaker on channel {} is {} m away, and must be {} to {} m", .0 + 1, .1,
        Loudspeakers::DISTANCES_M.start(), Loudspeakers::DISTANCES_M.end()
    )]
    Distance(usize, f32),
    /// The one on this channel has no such direction.
    #[error("the loudspeaker on channel {} must have a finite azimuth, and an elevation within ±90°", .0 + 1)]
    Direction(usize),
    /// Those on these channels stand in one place.
    #[error("the loudspeakers on channels {} and {} stand in one place", .0 + 1, .1 + 1)]
    OnePlace(usize, usize),
}

/// From 2 to 16 loudspeakers, each in a place and on a channel of its own. It dereferences to a slice of them.
#[derive(Clone, Copy)]
pub struct Loudspeakers {
    all: [Loudspeaker; Self::MOST],
    count: usize,
}

impl Loudspeakers {
    /// The most loudspeakers.
    pub const MOST: usize = 16;
    /// The most channels that they may be spread over.
    pub const MOST_CHANNELS: usize = 64;
    /// How far from the centre seat one may be.
    pub const DISTANCES_M: RangeInclusive<f32> = 0.2..=10.0;

    /// These loudspeakers, in this order.
    pub fn new(speakers: &[Loudspeaker]) -> Result<Self, LayoutError> {
        if !(2..=Self::MOST).contains(&speakers.len()) {
            return Err(LayoutError::Count(speakers.len()));
        }
        for (index, speaker) in speakers.iter().enumerate() {
            let Loudspeaker { direction, distance_m, channel } = *speaker;
            if channel >= Self::MOST_CHANNELS {
                return Err(LayoutError::Channel(channel));
            }
            if !Self::DISTANCES_M.contains(&distance_m) {
                return Err(LayoutError::Distance(channel, distance_m));
            }
            if !direction.azimuth.is_finite() || !(-90.0..=90.0).contains(&direction.elevation) {
                return Err(LayoutError::Direction(channel));
            }
            for earlier in &speakers[..index] {
                if earlier.channel == channel {
                    return Err(LayoutError::ChannelTwice(channel));
                }
                if Vec3::from(earlier.point()).distance(speaker.point().into()) < LEAST_APART_M {
                    return Err(LayoutError::OnePlace(earlier.channel, channel));
                }
            }
        }
        Ok(Self::of(speakers.iter().copied()))
    }

    fn of(speakers: impl Iterator<Item = Loudspeaker>) -> Self {
        let mut layout = Self { all: Default::default(), count: 0 };
        for (place, speaker) in layout.all.iter_mut().zip(speakers) {
            *place = speaker;
            place.direction.azimuth = wrap_degrees(speaker.direction.azimuth);
            layout.count += 1;
        }
        layout
    }

    /// The output channels that they need, silent ones included.
    pub fn channels(&self) -> usize {
        self.iter().map(|speaker| speaker.channel + 1).max().unwrap_or(0)
    }

    /// The distance of the furthest.
    #[doc(hidden)]
    pub fn furthest_m(&self) -> f32 {
        self.iter().map(|speaker| speaker.distance_m).fold(0.0, f32::max)
    }

    /// The samples by which one is delayed, so that it reaches the centre seat with the furthest. The filters
    /// then only have to make up for the listener's movement.
    pub(crate) fn delay(&self, speaker: usize, rate: f32) -> usize {
        ((self.furthest_m() - self[speaker].distance_m) / SPEED_OF_SOUND_M_S * rate + 0.5) as usize
    }

    pub(crate) fn longest_delay(&self, rate: f32) -> usize {
        (0..self.len()).map(|speaker| self.delay(speaker, rate)).max().unwrap_or(0)
    }
}

impl Deref for Loudspeakers {
    type Target = [Loudspeaker];

    fn deref(&self) -> &[Loudspeaker] {
        &self.all[..self.count]
    }
}

impl PartialEq for Loudspeakers {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl fmt::Debug for Loudspeakers {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.iter()).finish()
    }
}

impl Settings {
    /// Where the left and the right loudspeaker of [`Layout::Pair`] stand in the room.
    pub fn speakers(&self) -> [[f32; 3]; 2] {
        let pair = self.loudspeakers_of(Layout::Pair);
        [pair[0].point(), pair[1].point()]
    }

    /// The loudspeakers that `layout` names. [`Layout::File`] is `file`, or the pair while there is none.
    pub fn loudspeakers(&self, file: Option<&Loudspeakers>) -> Loudspeakers {
        file.filter(|_| self.layout == Layout::File)
            .copied()
            .unwrap_or_else(|| self.loudspeakers_of(self.layout))
    }

    pub(crate) fn loudspeakers_of(&self, layout: Layout) -> Loudspeakers {
        // Channels and azimuths, in WAV's order. The fourth of 5.1 and 7.1 is the LFE.
        let named: &[(usize, f32)] = match layout {
            Layout::Pair | Layout::File => &[(0, self.speaker_angle), (1, -self.speaker_angle)],
            Layout::Lcr => &[(0, 30.0), (1, -30.0), (2, 0.0)],
            Layout::Quad => &[(0, 45.0), (1, -45.0), (2, 135.0), (3, -135.0)],
            Layout::FiveOne => &[(0, 30.0), (1, -30.0), (2, 0.0), (4, 110.0), (5, -110.0)],
            Layout::SevenOne => {
                &[(0, 30.0), (1, -30.0), (2, 0.0), (4, 135.0), (5, -135.0), (6, 90.0), (7, -90.0)]
            }
        };
        let speaker = |&(channel, azimuth)| {
            Loudspeaker::new(Direction::new(azimuth, 0.0), self.speaker_distance, channel)
        };
        Loudspeakers::of(named.iter().map(speaker))
    }
}
