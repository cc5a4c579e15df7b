//! What a fit is made from.

use earbeam_dsp::Pose;

/// What one microphone heard in one ear.
#[derive(Clone, Debug, PartialEq)]
pub struct Take {
    /// 0 for the left and 1 for the right.
    pub ear: usize,
    /// Where the head was.
    pub pose: Pose,
    /// Samples a second.
    pub rate: u32,
    /// One for each loudspeaker, with their relative delays and levels.
    pub responses: Vec<Vec<f32>>,
}

impl Take {
    /// The most takes in one fit.
    pub const MOST: usize = 32;
}
