//! Files that hold a scene and not loudspeakers' signals: ADM masters, and sound fields that say what they are.
//! Each is played into an AmbiX field.

pub(crate) mod adm;
mod block;
pub(crate) mod field_tags;
mod master;
mod performer;
mod position;
mod view;

pub use master::Master;
pub(crate) use master::Route;
pub use performer::Performer;
pub use view::{Sighting, View};

/// What a file says that its channels are.
#[derive(Debug, PartialEq)]
pub enum Content {
    /// Loudspeakers' signals, or it does not say.
    Channels,
    /// The signals for the left ear and the right.
    Binaural,
    /// A scene.
    Master(Master),
}
