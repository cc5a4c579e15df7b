//! The ways to a sound card. Each runs a `Deck` from its own audio thread.

mod bridge;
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

use earbeam_plugin::standalone::Flag;

#[cfg(target_os = "linux")]
pub(super) use self::desktop::run_if_keeper;
pub(super) use self::microphone::{Listening, microphones};
pub(super) use self::stream::{Facts, Microphone, Stream};
pub(super) use self::system::{Device, NAME as SYSTEM, devices};
use super::deck::Deck;
use super::options::{Audio, Backend};

/// Starts playing, or says why not and what to do.
pub(super) fn open(audio: &Audio, deck: &Arc<Deck>) -> Result<Stream, String> {
    match audio.backend {
        Backend::Jack => jack::open(audio, deck.clone()),
        Backend::System => system::open(audio, deck),
        Backend::Dummy => Ok(dummy::open(audio, deck.clone())),
        Backend::Auto => jack::open(audio, deck.clone()).or_else(|_| system::open(audio, deck)),
    }
}

/// Likewise, with all of the computer's sound as the input.
pub(super) fn open_for_computer(audio: &Audio, deck: &Arc<Deck>) -> Result<Stream, String> {
    #[cfg(target_os = "linux")]
    return desktop::open(audio, deck);
    #[cfg(not(target_os = "linux"))]
    system::open(&cable::route(audio, &devices(), system::default_output().as_ref())?, deck)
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
