//! The library's entry points: a thin layer between the host and the framework.
//!
//! Nearly every call goes straight on. The layer mends the replies that the framework gets wrong, and tells
//! the instance what the framework keeps to itself.

mod clap;
mod ffi;
mod vst3;
