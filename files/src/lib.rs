//! Earbeam's file formats: SOFA and fitted heads, audio, presets, automation, layouts and filters.
//!
//! Every reader turns bytes into the types of `earbeam_dsp`, or gives an [`Error`] that names the file and the
//! cause. Every writer fills a temporary file and renames it, so a file is whole or absent.

pub mod audio;
mod automation;
#[doc(hidden)]
pub mod config;
pub mod demo;
mod equaliser;
mod error;
pub mod filters;
#[doc(hidden)]
pub mod fit;
mod head;
mod input;
mod json;
pub mod layout;
mod number;
pub mod output;
mod preset;
#[doc(hidden)]
pub mod program;
#[doc(hidden)]
pub mod scene;
pub mod sofa;
pub mod text;
mod value;

pub use automation::Automation;
pub use equaliser::load_equaliser;
pub use error::{Error, Result};
pub use head::load_head;
pub use preset::Preset;
pub use value::SettingError;
