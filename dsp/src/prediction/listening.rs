//! Carries the loudspeakers' sound to the ears of a head that moves.

use realfft::RealFftPlanner;
use rustfft::num_complex::Complex32;

use super::figures::Prediction;
use super::room::FINENESS;
use crate::{Ears, Head, Pose};

impl Prediction {
    /// What the listener's ears get of any sound from the left and the right loudspeaker, the time of flight
    /// included, with the head in `pose(frame)`. This prediction's own filters play no part.
    pub fn listen(&self, loudspeakers: [&[f32]; 2], pose: impl Fn(usize) -> Pose) -> Ears<Vec<f32>> {
        self.listen_to_channels(&loudspeakers, pose)
    }

    /// The same for any layout. Each loudspeaker plays its channel, or nothing if there is no such channel.
    pub fn listen_to_channels(&self, channels: &[&[f32]], pose: impl Fn(usize) -> Pose) -> Ears<Vec<f32>> {
        let frames = channels.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let taps = Head::taps(self.room.rate);
        // Each block is heard in one pose. Only the hop on each side of `middle` is kept, which is clear of
        // the transform's wrap-around, and it fades linearly into its neighbours.
        let (size, hop, middle) = (2 * taps, taps / 4, taps + taps / 4);
        let bins: Vec<_> = (0..=taps).map(|bin| bin * FINENESS / 2).collect();
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));

        let mut ears = Ears::from_fn(|_| vec![0.0; frames]);
        for centre in (0..frames + hop).step_by(hop) {
            let pose = pose(centre);
            let flight = self.room.flight_frames(pose);
            let paths = self.room.paths_delayed(pose, &bins, flight.iter().map(|frames| frames.fract()));
            let mut heard = [0, 1].map(|_| vec![Complex32::ZERO; taps + 1]);
            for ((speaker, path), flight) in self.room.speakers.iter().zip(&paths.0).zip(flight) {
                let Some(channel) = channels.get(speaker.channel) else { continue };
                let sample = |at: usize| channel.get((centre + at).checked_sub(middle + flight as usize)?);
                let mut block: Vec<_> = (0..size).map(|at| sample(at).copied().unwrap_or(0.0)).collect();
                let mut played = forward.make_output_vec();
                forward.process(&mut block, &mut played).expect("the buffers have the transform's size");
                for (bin, (played, [to_left, to_right])) in played.iter().zip(path).enumerate() {
                    heard[0][bin] += played * to_left;
                    heard[1][bin] += played * to_right;
                }
            }
            for (ear, mut spectrum) in heard.into_iter().enumerate() {
                spectrum[0].im = 0.0;
                spectrum[taps].im = 0.0;
                let mut block = inverse.make_output_vec();
                inverse.process(&mut spectrum, &mut block).expect("the spectrum is a real signal's");
                for frame in centre.saturating_sub(hop)..frames.min(centre + hop) {
                    let fade = 1.0 - frame.abs_diff(centre) as f32 / hop as f32;
                    ears[ear][frame] += block[middle + frame - centre] * fade / size as f32;
                }
            }
        }
        ears
    }
}
