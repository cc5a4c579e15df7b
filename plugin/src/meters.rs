//! What the audio thread tells the editor, in atomics.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicUsize};

use atomic_float::AtomicF32;
use earbeam_dsp::{Format, Limiting};

/// The peaks of a bus's channels.
#[derive(Default)]
pub(crate) struct Peaks {
    /// Of the first channels, which have a bar each. They are the bits of floats that are never negative, and
    /// therefore order as integers do.
    recent: [AtomicU32; Format::MAX_CHANNELS],
    highest: AtomicU32,
}

/// The largest size of any sample.
pub(crate) fn peak(samples: &[f32]) -> f32 {
    f32::from_bits(samples.iter().fold(0, |most, sample| most.max(sample.abs().to_bits())))
}

impl Peaks {
    pub(crate) fn measure(&self, channels: &[&mut [f32]]) {
        for (index, channel) in channels.iter().enumerate() {
            // `min` also turns NaN into a number.
            let peak = peak(channel).min(f32::MAX).to_bits();
            self.highest.fetch_max(peak, Relaxed);
            if let Some(recent) = self.recent.get(index) {
                recent.fetch_max(peak, Relaxed);
            }
        }
    }

    /// Each channel's peak since the last call.
    pub(crate) fn take(&self) -> [f32; Format::MAX_CHANNELS] {
        self.recent.each_ref().map(|peak| f32::from_bits(peak.swap(0, Relaxed)))
    }

    /// Whether any peak that has not been taken is above `level`.
    pub(crate) fn is_above(&self, level: f32) -> bool {
        self.recent.iter().any(|peak| peak.load(Relaxed) > level.to_bits())
    }

    /// The highest peak of any channel since `clear_highest`.
    pub(crate) fn highest(&self) -> f32 {
        f32::from_bits(self.highest.load(Relaxed))
    }

    pub(crate) fn clear_highest(&self) {
        self.highest.store(0, Relaxed);
    }
}

/// What the limiter takes off.
pub(crate) struct Reduction {
    recent_db: AtomicF32,
    /// Infinite until a peak has passed full scale.
    idle_gain_db: AtomicF32,
}

impl Default for Reduction {
    fn default() -> Self {
        Self { recent_db: AtomicF32::new(0.0), idle_gain_db: AtomicF32::new(f32::INFINITY) }
    }
}

impl Reduction {
    pub(crate) fn measure(&self, limiting: Limiting) {
        if limiting.reduction_db > 0.0 {
            self.recent_db.fetch_max(limiting.reduction_db, Relaxed);
            self.idle_gain_db.fetch_min(limiting.idle_gain_db.unwrap_or(f32::INFINITY), Relaxed);
        }
    }

    /// The most since the last call.
    pub(crate) fn take_reduction_db(&self) -> f32 {
        self.recent_db.swap(0.0, Relaxed)
    }

    /// The highest `gain` at which it would have had nothing to do since `clear`.
    pub(crate) fn idle_gain_db(&self) -> f32 {
        self.idle_gain_db.load(Relaxed)
    }

    pub(crate) fn clear(&self) {
        self.idle_gain_db.store(f32::INFINITY, Relaxed);
    }
}

/// The input's and the output's peaks, and the output's timing.
#[derive(Default)]
pub(crate) struct Meters {
    pub input: Peaks,
    pub output: Peaks,
    pub limiter: Reduction,
    speakers: AtomicUsize,
    latency: AtomicUsize,
}

impl Meters {
    pub(crate) fn set_output(&self, speakers: usize, latency: usize) {
        self.speakers.store(speakers, Relaxed);
        self.latency.store(latency, Relaxed);
    }

    /// The number of loudspeakers that the engine feeds.
    pub(crate) fn speakers(&self) -> usize {
        self.speakers.load(Relaxed)
    }

    /// The latency, in frames.
    pub(crate) fn latency(&self) -> usize {
        self.latency.load(Relaxed)
    }
}
