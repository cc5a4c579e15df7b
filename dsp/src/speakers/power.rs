//! What the power models of the treble share.

/// Where the loudspeakers' ILDs, on a scale from -1 to 1, differ by less than the root of this, as they do in
/// the bass, the solution gives way to ordinary panning.
pub const ALIKE: f32 = 0.02;
/// A loudspeaker's gain is the root of its power, which would leave 0 at an infinite slope and be heard as
/// a source moves. Below this share of the power it is a straight line instead.
pub const KNEE: f32 = 0.01;
