//! Real-time binaural panning and head-tracked crosstalk cancellation for two loudspeakers or more.
//!
//! This is Earbeam's whole signal path, with no files, sockets, threads or window, for a game or a player
//! to embed. An [`Engine`] turns sound into the loudspeakers' signals in place, and asks for its
//! [`Settings`] as it goes. Once made, it never allocates, locks or waits.
//!
//! ```
//! use earbeam_dsp::{Engine, Format, Input, Settings};
//!
//! let (mut engine, _loader) = Engine::new(&Format::new(48_000, 2)?);
//!
//! let mut settings = Settings::default();
//! settings.input = Input::Mono;
//! settings.azimuth = 30.0; // just where the left loudspeaker stands
//! settings.yaw = -20.0; // from a head tracker
//!
//! // In the audio callback, with blocks of any size:
//! let (mut left, mut right) = ([0.0; 512], [0.0; 512]);
//! (left[0], right[0]) = (1.0, 1.0);
//! engine.process(&mut [&mut left, &mut right], |_frame| settings);
//!
//! // A source on a loudspeaker comes out of that one alone.
//! assert!((left[engine.latency(&settings)] - 1.0).abs() < 0.01);
//! assert!(right.iter().all(|sample| sample.abs() < 0.01));
//! # Ok::<(), earbeam_dsp::Error>(())
//! ```
//!
//! x is forward, y left and z up, in metres from the centre seat. Angles are degrees, positive to the left
//! and upward. Equations are numbered as in W. G. Gardner, *3-D Audio Using Loudspeakers*, MIT, 1997.
//!
//! The built-in heads come from measurements by MIT and by CIPIC. A program that embeds them must pass
//! on the credits in this crate's `data/CREDITS.md`.

// scene/     what should the ears hear?
// speakers/  what must the loudspeakers play for that?
// engine/    when is each filter designed, and played?
// head/ serves the first two, and plumbing/ lies below all. None of the three knows of the next.

mod deprecated;
mod engine;
mod error;
mod format;
mod geometry;
mod head;
mod limits;
mod plumbing;
pub mod prediction;
mod scene;
mod settings;
pub mod sources;
mod speakers;
#[cfg(test)]
mod testing;

#[doc(hidden)]
#[allow(deprecated)]
pub use deprecated::terms;
#[doc(hidden)]
pub use engine::Limiting;
pub use engine::{Engine, Loader};
pub use error::Error;
pub use format::Format;
pub use geometry::{Direction, Ears, Pose, SPEED_OF_SOUND_M_S, wrap_degrees};
#[doc(hidden)]
pub use head::fit;
pub use head::{Head, Measurement};
pub use plumbing::resample::resample_response;
pub use settings::{
    AmbisonicFormat, Canceller, Choice, Group, HeadModel, Input, Kind, Layout, Output, Range, Setting,
    Settings, Shadow, Spec,
};
pub use speakers::equaliser::Equaliser;
pub use speakers::filter_set::FilterSet;
pub use speakers::layout::{LayoutError, Loudspeaker, Loudspeakers};

/// What Earbeam's own programs share beyond that. Nothing here is promised to any other.
#[doc(hidden)]
pub mod internal {
    pub use crate::geometry::{angles_of, rotation_of};
    pub use crate::head::terms::{TERMS, terms};
    pub use crate::plumbing::convolver::{is_silent, peak};
    pub use crate::plumbing::maths::inverse;
    pub use crate::prediction::colour::{COLOUR_RANGE_DB, colour};
    pub use crate::prediction::contour::{edges, outlines};
}
