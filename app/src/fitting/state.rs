//! What passes between the step's page and its worker.

use std::path::PathBuf;

use earbeam_dsp::Loudspeakers;

use crate::backend::Microphone;

/// What the user asks for.
pub(super) enum Command {
    LookForMicrophones,
    Listen(Microphone),
    Sweep,
    Stop,
    StartAgain,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Stage {
    #[default]
    Waiting,
    /// With the share that is done.
    Sweeping(f32),
    Working,
}

/// Before and after the last fit.
#[derive(Clone, Copy)]
pub(super) struct Separation {
    pub before_db: f32,
    pub after_db: f32,
}

/// What the user sees.
#[derive(Clone, Default)]
pub(super) struct State {
    /// None until they have been looked for.
    pub microphones: Option<Vec<Microphone>>,
    /// The one that is open, and its peak level.
    pub microphone: Option<Microphone>,
    pub level: f32,
    pub stage: Stage,
    /// The takes so far: the left ear's, then the right ear's, for each pose.
    pub takes: usize,
    pub is_tracked: bool,
    pub problem: Option<String>,
    pub separation: Option<Separation>,
    /// A saved fit and its loudspeakers, until the editor takes them.
    pub new_fit: Option<(PathBuf, Loudspeakers)>,
}
