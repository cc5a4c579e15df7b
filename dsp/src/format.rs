//! The audio that an engine is made for.

use crate::geometry::Direction;
use crate::plumbing::harmonics::{MOST_ORDER, channels_of, order_of};
use crate::{Error, Loudspeakers};

/// A sample rate, the input's channels, and the number of outputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Format {
    rate: u32,
    directions: Vec<Direction>,
    outputs: usize,
    /// Whether the channels are for no loudspeakers, so that `directions` only counts them.
    is_field: bool,
}

impl Format {
    /// The sample rates that an engine can run at, in Hz.
    pub const RATES: std::ops::RangeInclusive<u32> = crate::limits::RATES;
    /// The most input channels, but for a sound field.
    pub const MAX_CHANNELS: usize = 18;

    /// A format whose channels, as `surround` input, are in WAV order: 1 is mono, 2 stereo, 4 quad,
    /// 6 is 5.1, 8 is 7.1, 10 is 7.1.2 and 12 is 7.1.4. The LFE is a source straight ahead.
    pub fn new(rate: u32, channels: usize) -> Result<Self, Error> {
        const SEVEN: [f32; 8] = [30.0, -30.0, 0.0, 0.0, 135.0, -135.0, 90.0, -90.0];
        const ABOVE: [f32; 4] = [45.0, -45.0, 135.0, -135.0];
        let (level, above): (&[f32], &[f32]) = match channels {
            1 => (&[0.0], &[]),
            2 | 3 => (&SEVEN[..channels], &[]),
            4 => (&[45.0, -45.0, 135.0, -135.0], &[]),
            5 => (&[30.0, -30.0, 0.0, 110.0, -110.0], &[]),
            6 => (&[30.0, -30.0, 0.0, 0.0, 110.0, -110.0], &[]),
            7 => (&[30.0, -30.0, 0.0, 0.0, 180.0, 90.0, -90.0], &[]),
            8 | 10 | 12 => (&SEVEN, &ABOVE[..channels - 8]),
            _ => return Err(Error::Channels { actual: channels }),
        };
        let level = level.iter().map(|&azimuth| Direction::new(azimuth, 0.0));
        let above = above.iter().map(|&azimuth| Direction::new(azimuth, 45.0));
        Self::with_directions(rate, level.chain(above).collect())
    }

    /// A format with a channel for each of these virtual loudspeakers.
    pub fn with_directions(rate: u32, directions: Vec<Direction>) -> Result<Self, Error> {
        if !Self::RATES.contains(&rate) {
            return Err(Error::Rate { actual: rate });
        }
        let finite = directions.iter().all(|each| each.unit().is_finite());
        if !finite || !(1..=Self::MAX_CHANNELS).contains(&directions.len()) {
            return Err(Error::Channels { actual: directions.len() });
        }
        Ok(Self { rate, directions, outputs: 2, is_field: false })
    }

    /// A format for a sound field of the first to the seventh order, with (order + 1)² channels. It plays
    /// `surround` input as `ambisonic` too.
    pub fn ambisonic(rate: u32, order: usize) -> Result<Self, Error> {
        if !(1..=MOST_ORDER).contains(&order) {
            return Err(Error::Order { actual: order });
        }
        let directions = vec![Direction::default(); channels_of(order)];
        Ok(Self { directions, is_field: true, ..Self::new(rate, 1)? })
    }

    /// The format that so many channels most likely are: loudspeakers as for [`new`](Self::new), or else a field.
    #[doc(hidden)]
    pub fn likely(rate: u32, channels: usize) -> Result<Self, Error> {
        match (Self::new(rate, channels), order_of(channels)) {
            (Err(Error::Channels { .. }), order) if channels_of(order) == channels => {
                Self::ambisonic(rate, order)
            }
            (format, _) => format,
        }
    }

    /// The same at another rate.
    #[doc(hidden)]
    pub fn at_rate(&self, rate: u32) -> Result<Self, Error> {
        Ok(Self { rate: Self::new(rate, 1)?.rate, ..self.clone() })
    }

    /// Whether it was made for a sound field.
    #[doc(hidden)]
    pub fn is_field(&self) -> bool {
        self.is_field
    }

    /// The order of the field that its channels can hold, if they can hold one.
    pub(crate) fn order(&self) -> Option<usize> {
        Some(order_of(self.channels())).filter(|&order| order > 0)
    }

    /// The same with this many output channels, from 2 to 64, in the place of two. A layout that needs more than
    /// there are plays as a pair. An engine's memory grows with the number.
    #[must_use]
    pub fn with_outputs(self, outputs: usize) -> Self {
        Self { outputs: outputs.clamp(2, Loudspeakers::MOST_CHANNELS), ..self }
    }

    /// The number of output channels that a layout may use.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// Samples a second.
    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// The number of input channels.
    pub fn channels(&self) -> usize {
        self.directions.len()
    }

    /// Where each channel stands as `surround` input, before `azimuth` and `elevation` move it.
    pub fn directions(&self) -> &[Direction] {
        &self.directions
    }
}
