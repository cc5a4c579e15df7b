//! What the window, the decoder and the audio thread know of the files that play.

use std::collections::VecDeque;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard};

use earbeam_plugin::standalone::{Flag, lock};

/// A place in a playlist.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cue {
    pub track: usize,
    pub seconds: f64,
    /// Of an ADM master, from 0.
    pub programme: usize,
}

impl Cue {
    pub(crate) fn start_of(track: usize) -> Self {
        Self { track, ..Self::default() }
    }
}

/// A track, and a place in it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Playing {
    pub at: Cue,
    pub length_s: Option<f64>,
    pub title: String,
    pub programmes: Vec<String>,
}

/// One run of sound from one cue on.
pub(crate) struct Transport {
    pub rate: u32,
    /// The frames that the audio thread has taken.
    pub played: AtomicU64,
    pub is_paused: Flag,
    /// The frame at which each track that has been decoded starts.
    starts: Mutex<VecDeque<(u64, Playing)>>,
    /// What was wrong with the last file that was passed over or mended.
    pub remark: Mutex<Option<String>>,
}

impl Transport {
    pub(super) fn new(rate: u32) -> Self {
        Self {
            rate,
            played: AtomicU64::new(0),
            is_paused: Flag::default(),
            starts: Mutex::default(),
            remark: Mutex::default(),
        }
    }

    pub(super) fn start_track(&self, frame: u64, track: Playing) {
        self.starts_to_come().push_back((frame, track));
    }

    /// What is heard now.
    pub(crate) fn playing(&self) -> Option<Playing> {
        let (frame, mut playing) = self.starts_to_come().front()?.clone();
        playing.at.seconds += self.played.load(Relaxed).saturating_sub(frame) as f64 / f64::from(self.rate);
        Some(playing)
    }

    /// The track that is heard and those after it. Earlier ones are forgotten, or a list that repeats would fill the memory.
    fn starts_to_come(&self) -> MutexGuard<'_, VecDeque<(u64, Playing)>> {
        let mut starts = lock(&self.starts);
        while starts.get(1).is_some_and(|(frame, _)| *frame <= self.played.load(Relaxed)) {
            starts.pop_front();
        }
        starts
    }
}
