//! What must the loudspeakers play, for the ears to hear the scene?
//!
//! Two of them are a `pair`, with Gardner's cancellers, and more are an `array`. Either is a `Canceller`:
//! it takes a `Room` and gives spectra for each loudspeaker, which `boost` limits and `guard` checks once they are taps.
//! A `filter_set` takes the place of both.

pub mod array;
mod boost;
pub mod canceller;
pub mod centre;
pub mod equaliser;
pub mod filter_set;
pub mod guard;
pub mod layout;
mod minimum_phase;
pub mod pair;
mod power;
pub mod room;
