//! One ear's recording of the sweeps, and the head's pose during it.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use earbeam_design::{Sweep, Warning, fit, measure};
use earbeam_dsp::{Loudspeakers, Pose, wrap_degrees};

use crate::renderer::{FADE_WAIT, Renderer};
use crate::sweeps::Sweeps;

/// The sweeps' peak, which is about as loud as speech at a volume that suits music.
const LEVEL_DB: f64 = -24.0;
/// Each sweep and its pause. Only the direct sound is used, so both can be short.
const SWEEP_S: f64 = 1.5;
const PAUSE_S: f64 = 0.5;
/// From so many loudspeakers on, each sweep is shorter, since the head must keep still through them all.
const MANY_SPEAKERS: usize = 4;
const SWEEP_OF_MANY_S: f64 = 1.0;

/// The time to take the hand off the mouse and sit up.
const SETTLE_S: f64 = 2.0;
/// The recording goes on for the buffers of both sound cards.
const OVERRUN_S: f64 = 0.5;
/// A sound card that falls this far behind the clock has stopped.
const STALLED: Duration = Duration::from_secs(10);
/// Noise outside the direct sound does no harm, so only this much of it is refused.
const LEAST_SIGNAL_TO_NOISE_DB: f64 = 10.0;
/// The poses that are averaged against a tracker's noise: half a second's.
const POSES_IN_A_MEAN: usize = 25;
/// How far a head may stray from its mean: metres forward, left and up, then degrees. Sideways and yaw matter most.
const MOST_STRAY: [f32; 6] = [0.015, 0.005, 0.015, 2.5, 5.0, 5.0];

/// A take under way. Its sound stops when it is dropped.
pub(super) struct Recording {
    renderer: Arc<Renderer>,
    sweeps: Arc<Sweeps>,
    rate: u32,
    /// The sweeps' length in seconds, and when they should long have ended.
    seconds: f64,
    deadline: Instant,
    heard: Vec<f32>,
    poses: Vec<[f32; 6]>,
    /// Whether a tracker saw the head at the start, and whether it has lost it since.
    is_tracked: bool,
    was_lost: bool,
}

impl Recording {
    pub(super) fn start(
        renderer: Arc<Renderer>,
        speakers: Loudspeakers,
        rate: u32,
        is_tracked: bool,
    ) -> Result<Self, String> {
        let mut sweep = Sweep::new(speakers.len(), rate);
        sweep.seconds = if speakers.len() >= MANY_SPEAKERS { SWEEP_OF_MANY_S } else { SWEEP_S };
        sweep.pause_s = PAUSE_S;
        sweep.level_db = LEVEL_DB;
        let signals = sweep.channels().map_err(|cause| format!("No sweep can be played: {cause}."))?;
        let seconds = signals[0].len() as f64 / f64::from(rate);
        let sweeps = Arc::new(Sweeps::new(speakers, signals, (SETTLE_S * f64::from(rate)) as usize));
        renderer.set_sweeps(sweeps.clone());
        let deadline = Instant::now() + Duration::from_secs_f64(2.0 * (SETTLE_S + seconds)) + STALLED;
        Ok(Self {
            renderer,
            sweeps,
            rate,
            seconds,
            deadline,
            heard: Vec::new(),
            poses: Vec::new(),
            is_tracked,
            was_lost: false,
        })
    }

    /// The share that is done, from 0 to 1.
    pub(super) fn progress(&self) -> f32 {
        let seconds = SETTLE_S + f64::from(self.sweeps.progress()) * self.seconds;
        (seconds / (SETTLE_S + self.seconds + OVERRUN_S)).min(1.0) as f32
    }

    pub(super) fn has_stalled(&self) -> bool {
        Instant::now() > self.deadline
    }

    /// Keeps what the microphone has heard at this rate. A virtual device that keeps no time could fill the memory.
    pub(super) fn hear(&mut self, samples: &[f32], rate: u32) -> Result<(), String> {
        self.heard.extend(samples);
        let most_s = 4.0 * (SETTLE_S + self.seconds) + STALLED.as_secs_f64();
        if self.heard.len() as f64 > most_s * f64::from(rate) {
            return Err(
                "This input runs faster than the clock, so it is no microphone. Choose another.".into()
            );
        }
        Ok(())
    }

    /// Notes where the head is now.
    pub(super) fn watch(&mut self, Pose { x, y, z, yaw, pitch, roll }: Pose, is_tracked: bool) {
        if (0.0..1.0).contains(&self.sweeps.progress()) {
            self.poses.push([x, y, z, yaw, pitch, roll]);
            self.was_lost |= self.is_tracked && !is_tracked;
        }
    }

    /// The responses and the pose, or why the take must be made again.
    pub(super) fn finish(mut self, ear: usize, recorded_rate: u32) -> Result<fit::Take, String> {
        self.sweeps.is_stopped.set(true);
        if self.was_lost {
            return Err(
                "The tracker lost your head. Keep your hands away from your face, and sweep again.".into()
            );
        }
        let pose = still_pose(&self.poses).ok_or("Your head moved. Keep it still, and sweep again.")?;
        let heard = [std::mem::take(&mut self.heard)];
        let measured = measure(&heard, recorded_rate, &self.sweeps.signals, self.rate, None, &mut |_| {})
            .map_err(|cause| format!("The recording cannot be used: {cause}."))?;
        if let Some(refusal) = measured.warnings.iter().find_map(refusal) {
            return Err(refusal);
        }
        if measured.signal_to_noise_db < LEAST_SIGNAL_TO_NOISE_DB {
            return Err(
                "The sweeps are hardly above the noise. Turn the loudspeakers up a little, and sweep again."
                    .into(),
            );
        }
        Ok(fit::Take {
            ear,
            pose,
            rate: self.rate,
            responses: measured.responses.into_iter().flatten().collect(),
        })
    }
}

impl Drop for Recording {
    fn drop(&mut self) {
        self.sweeps.is_stopped.set(true);
        thread::sleep(FADE_WAIT);
        self.renderer.remove_sweeps(&self.sweeps);
    }
}

/// Why a take with this warning must be made again, if it must.
fn refusal(warning: &Warning) -> Option<String> {
    Some(match warning {
        Warning::Clipped(_) => "The microphone clips. Turn its gain down, and sweep again.".into(),
        Warning::Moved { .. } => {
            "Your head or the microphone moved. Keep both still, and sweep again.".into()
        }
        Warning::Disturbed(_) | Warning::LevelChanged { .. } => {
            format!("The recording cannot be used: {warning}.")
        }
        Warning::StartedLate | Warning::StoppedEarly => {
            "The microphone missed part of the sweeps. Sweep again.".into()
        }
        _ => return None,
    })
}

/// The mean pose, unless the head strayed from it.
fn still_pose(poses: &[[f32; 6]]) -> Option<Pose> {
    let first = poses.first()?;
    // Angles count from the first pose, so that none wraps. No difference in metres is large enough to.
    let mean = |poses: &[[f32; 6]]| -> [f32; 6] {
        std::array::from_fn(|axis| {
            let moved: f32 = poses.iter().map(|pose| wrap_degrees(pose[axis] - first[axis])).sum();
            first[axis] + moved / poses.len() as f32
        })
    };
    let whole @ [x, y, z, yaw, pitch, roll] = mean(poses);
    let stays = |part: [f32; 6]| (0..6).all(|axis| (part[axis] - whole[axis]).abs() <= MOST_STRAY[axis]);
    poses.chunks_exact(POSES_IN_A_MEAN).map(mean).all(stays).then_some(Pose { x, y, z, yaw, pitch, roll })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trackers_noise_is_no_movement_and_a_centimetre_and_a_half_sideways_is() {
        let noisy =
            |index: usize| [0.0, 0.1 + [0.008, -0.008][index % 2], 0.0, [179.0, -179.0][index % 2], 0.0, 0.0];
        let mut poses: Vec<_> = (0..500).map(noisy).collect();
        let pose = still_pose(&poses).unwrap();
        assert!((pose.y - 0.1).abs() < 1e-5 && (pose.yaw - 180.0).abs() < 1e-3, "{pose:?}");
        for pose in poses[250..].iter_mut() {
            pose[1] += 0.015;
        }
        assert_eq!(still_pose(&poses), None);
    }
}
