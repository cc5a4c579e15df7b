//! Measuring sweeps that take the place of all other sound, straight to the loudspeakers.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use earbeam_dsp::Loudspeakers;
use earbeam_plugin::standalone::Flag;

/// What the audio thread plays, and how far it has come.
pub(super) struct Sweeps {
    pub speakers: Loudspeakers,
    /// A signal for each of them.
    pub signals: Vec<Vec<f32>>,
    /// The frames of silence in front.
    wait: usize,
    played: AtomicUsize,
    /// Fades them out, and the other sound back in.
    pub is_stopped: Flag,
}

impl Sweeps {
    pub(super) fn new(speakers: Loudspeakers, signals: Vec<Vec<f32>>, wait: usize) -> Self {
        Self { speakers, signals, wait, played: AtomicUsize::new(0), is_stopped: Flag::default() }
    }

    /// The share of them that has been played. It is negative during the wait, and goes on past 1.
    pub(super) fn progress(&self) -> f32 {
        (self.played.load(Relaxed) as f32 - self.wait as f32) / self.signals[0].len() as f32
    }
}

/// The crossfade between the usual sound and the sweeps.
#[derive(Default)]
pub(super) struct Crossfade {
    share: f32,
}

impl Crossfade {
    /// Mixes a block of the sweeps in, if there are any. The crossfade moves by `step` in each frame.
    pub(super) fn mix(&mut self, sweeps: Option<&Sweeps>, outputs: &mut [&mut [f32]], step: f32) {
        if sweeps.is_none() && self.share == 0.0 {
            return;
        }
        let frames = outputs.first().map_or(0, |samples| samples.len());
        let step = if sweeps.is_some_and(|sweeps| !sweeps.is_stopped.get()) { step } else { -step };
        let start = sweeps.map_or(0, |sweeps| sweeps.played.fetch_add(frames, Relaxed));
        for frame in 0..frames {
            self.share = (self.share + step).clamp(0.0, 1.0);
            for samples in outputs.iter_mut() {
                samples[frame] *= 1.0 - self.share;
            }
            let Some(sweeps) = sweeps else { continue };
            let Some(index) = (start + frame).checked_sub(sweeps.wait) else { continue };
            for (speaker, signal) in sweeps.speakers.iter().zip(&sweeps.signals) {
                if let (Some(samples), Some(sample)) = (outputs.get_mut(speaker.channel), signal.get(index)) {
                    samples[frame] += self.share * sample;
                }
            }
        }
    }
}
