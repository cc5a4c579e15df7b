//! Plays a master's tracks into a sound field.

use std::ops::Range;
use std::sync::Arc;

use earbeam_dsp::Settings;
use earbeam_dsp::internal::{is_silent, peak};
use earbeam_dsp::sources::{Encoder, Source};
use glam::FloatExt;

use super::block::position_and_size;
use super::master::{FIELD_CHANNELS, MOST_GAIN, Master, Object};
use super::view::{Sighting, View};

/// The time in which a shown level falls to a third.
const FALL_S: f32 = 0.25;

/// Only [`Performer::new`] allocates.
pub struct Performer {
    master: Arc<Master>,
    encoder: Encoder,
    clock: Clock,
    levels: Vec<f32>,
    view: Arc<View>,
}

/// Where in the file a piece of sound starts.
#[derive(Clone, Copy)]
struct Clock {
    frame: f64,
    rate: f64,
}

impl Clock {
    fn seconds(self, frame: usize) -> f64 {
        (self.frame + frame as f64) / self.rate
    }

    /// Those of a piece's frames that lie in a span.
    fn frames_in(self, span_s: &Range<f64>, frames: usize) -> Range<usize> {
        let frame = |seconds: f64| ((seconds * self.rate - self.frame + 0.5) as usize).min(frames);
        frame(span_s.start)..frame(span_s.end).max(frame(span_s.start))
    }
}

impl Performer {
    /// One for tracks at this rate, from this time on.
    pub fn new(master: Arc<Master>, rate: u32, from_s: f64) -> Self {
        Self {
            encoder: Encoder::new(rate, master.objects.len()),
            clock: Clock { frame: (from_s * f64::from(rate)).round(), rate: rate.into() },
            levels: vec![0.0; master.objects.len()],
            view: Arc::new(View::new(master.objects.iter().map(|object| object.is_bed))),
            master,
        }
    }

    /// Where the objects are, from now on.
    pub fn view(&self) -> Arc<View> {
        self.view.clone()
    }

    /// Replaces the first so many frames of the field's channels. The settings at each frame say where the head is.
    pub fn play(
        &mut self,
        tracks: &[impl AsRef<[f32]>],
        frames: usize,
        field: &mut [impl AsMut<[f32]>],
        settings_at: impl Fn(usize) -> Settings,
    ) {
        for start in (0..frames).step_by(Encoder::FRAMES) {
            let piece = start..frames.min(start + Encoder::FRAMES);
            let track = |index: usize| tracks.get(index).and_then(|track| track.as_ref().get(piece.clone()));
            let mut channels = field.iter_mut().map(|channel| channel.as_mut().get_mut(piece.clone()));
            let mut field: [&mut [f32]; FIELD_CHANNELS] =
                std::array::from_fn(|_| channels.next().flatten().unwrap_or_default());
            self.encode_objects(&settings_at(piece.end - 1), piece.len(), track);
            self.encoder.finish(&mut field);
            for route in &self.master.routes {
                let Some(track) = track(route.track) else { continue };
                let heard = self.clock.frames_in(&route.span_s, piece.len());
                for (sum, sample) in field[route.channel].iter_mut().skip(heard.start).zip(&track[heard]) {
                    *sum += route.gain.clamp(-MOST_GAIN, MOST_GAIN) * sample;
                }
            }
            self.clock.frame += piece.len() as f64;
        }
    }

    fn encode_objects<'a>(
        &mut self,
        settings: &Settings,
        frames: usize,
        track: impl Fn(usize) -> Option<&'a [f32]>,
    ) {
        self.encoder.begin(settings, frames);
        let piece_s = Encoder::FRAMES as f64 / self.clock.rate;
        let fall = (-(frames as f32) / (FALL_S * self.clock.rate as f32)).exp();
        for (index, (object, level)) in self.master.objects.iter().zip(&mut self.levels).enumerate() {
            let end_s = self.clock.seconds(frames) - object.span_s.start;
            let Some((position, size)) = position_and_size(&object.blocks, end_s, piece_s) else { continue };
            let mut sound = [0.0; Encoder::FRAMES];
            let track = track(object.track).unwrap_or_default();
            let sound = &mut sound[..if is_silent(track) { 0 } else { frames }];
            apply_gain(object, self.clock, track, sound);

            // As in the reference renderer, distance leaves the level alone. Towards the middle a sound surrounds one.
            let (direction, distance) = position.polar();
            let spread = size.max((1.0 - distance).powi(3));
            self.encoder.add(
                index,
                &Source::at(direction.at(settings.speaker_distance)).with_size(spread),
                sound,
            );

            *level = peak(sound).max(if *level > f32::EPSILON { *level * fall } else { 0.0 });
            self.view
                .show(index, Sighting { direction, distance, size, level: *level, is_bed: object.is_bed });
        }
    }
}

/// Fills a silent piece with the track, at each sample's own gain. Outside the blocks it stays silent.
fn apply_gain(object: &Object, clock: Clock, track: &[f32], sound: &mut [f32]) {
    let (blocks, offset_s) = (&object.blocks, object.span_s.start);
    // The margins are for times that round into the piece.
    let [from_s, to_s] = [clock.seconds(0) - 1.0 / clock.rate, clock.seconds(sound.len() + 1)]
        .map(|seconds| seconds - offset_s);
    let first = blocks.partition_point(|block| block.end_s < from_s);
    for (index, block) in blocks.iter().enumerate().skip(first).take_while(|(_, block)| block.start_s < to_s)
    {
        let span_s = offset_s + block.start_s..object.span_s.end.min(offset_s + block.end_s);
        let [from, to] = [&blocks[index.saturating_sub(1)], block]
            .map(|block| (object.gain * block.gain).clamp(-MOST_GAIN, MOST_GAIN));
        let heard = clock.frames_in(&span_s, sound.len());
        let samples = sound[heard.clone()].iter_mut().zip(&track[heard.clone()]);
        if from == to {
            for (sound, sample) in samples {
                *sound = to * sample;
            }
        } else {
            for (frame, (sound, sample)) in heard.zip(samples) {
                *sound =
                    f32::lerp_monotonic(from, to, block.share_at(clock.seconds(frame) - offset_s)) * sample;
            }
        }
    }
}
