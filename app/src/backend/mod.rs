//! The ways to a sound card. Each runs a `Renderer` from its own audio thread.

mod asrc;
#[cfg_attr(target_os = "linux", allow(dead_code))]
mod cable;
#[cfg(target_os = "linux")]
mod desktop;
mod dummy;
mod jack;
mod microphone;
mod priority;
mod stream;
mod system;

use std::sync::Arc;

#[cfg(target_os = "linux")]
pub(super) use self::desktop::run_if_keeper;
pub(super) use self::microphone::{Listening, microphones};
pub(super) use self::stream::{Microphone, Stream, StreamInfo};
pub(super) use self::system::{Device, NAME as SYSTEM, devices};
use super::options::{Audio, Backend};
use super::renderer::Renderer;

/// Starts playing, or says why not and what to do.
pub(super) fn open(audio: &Audio, renderer: &Arc<Renderer>) -> Result<Stream, String> {
    match audio.backend {
        Backend::Jack => jack::open(audio, renderer.clone()),
        Backend::System => system::open(audio, renderer),
        Backend::Dummy => Ok(dummy::open(audio, renderer.clone())),
        Backend::Auto => jack::open(audio, renderer.clone()).or_else(|_| system::open(audio, renderer)),
    }
}

/// Likewise, with all of the computer's sound as the input.
pub(super) fn open_for_computer(audio: &Audio, renderer: &Arc<Renderer>) -> Result<Stream, String> {
    #[cfg(target_os = "linux")]
    return desktop::open(audio, renderer);
    #[cfg(not(target_os = "linux"))]
    system::open(&cable::route(audio, &devices(), system::default_output().as_ref())?, renderer)
}

/// What the user has to do, while the computer's sound does not come to Earbeam.
pub(super) fn advice_for_computer() -> Option<String> {
    #[cfg(target_os = "linux")]
    return desktop::other_default().map(|name| {
        format!("The system's output is now {name}, so its sound goes past Earbeam. Choose Earbeam in its sound settings.")
    });
    #[cfg(not(target_os = "linux"))]
    cable::advice(&devices(), system::default_output().as_ref())
}
