//! What the playing filters deliver to a listener's ears, in free field.
//!
//! The filters are taken from an [`Engine`](crate::Engine) by playing impulses through it, and carried through
//! the air to a [`Head`], as in Gardner 1997, section 4.1. Nothing here is for the audio thread.
//!
//! ```
//! use earbeam_dsp::{Settings, prediction::Predictor};
//!
//! let prediction = Predictor::new(48_000)?.predict(&Settings::default()).expect("two loudspeakers");
//! let typical = prediction.typical().expect("a built-in head");
//! println!("{:.0} dB of separation for a typical person", typical.separation().mean_db());
//! println!("{:.0} dB for the model head itself", prediction.separation().mean_db());
//! # Ok::<(), earbeam_dsp::Error>(())
//! ```

mod bands;
pub(crate) mod colour;
pub(crate) mod contour;
mod figures;
mod fitted;
mod listening;
mod matrix;
mod predictor;
mod room;
mod spread;
#[cfg(test)]
mod tests;
mod typical;
mod zone;

pub use bands::{Band, Separation};
pub use figures::Prediction;
pub use predictor::Predictor;
pub use zone::{Map, SweetSpot};

#[doc(hidden)]
#[allow(deprecated)]
pub use crate::deprecated::{COLOUR_RANGE_DB, colour};
