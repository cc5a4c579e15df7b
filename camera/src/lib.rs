//! Earbeam's head tracker for webcams: pictures to poses.
//!
//! This crate is the inside of `earbeam track`, and promises nothing to other programs: they should run that
//! command. The plugin does not link it, so that no camera is ever opened inside a DAW.
//!
//! ```text
//! Webcam or Video -> Frame -> FaceFollower (Models) -> Sighting -> Centre -> a pose in the seat
//! ```

#![doc(hidden)]

mod capture;
mod face;
mod model_files;
mod models;
mod network;
mod picture;
mod source;
mod video;

pub use capture::{Camera, Trouble, Webcam, cameras, open};
pub use face::{Centre, FaceFollower, Sighting};
pub use models::Models;
pub use network::Network;
pub use picture::Picture;
pub use source::{Frame, Source};
pub use video::Video;
