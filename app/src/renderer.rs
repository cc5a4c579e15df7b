//! The audio callback of every backend: the source, then Earbeam, then any sweeps in its place.

use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use earbeam_dsp::Format;
use earbeam_plugin::standalone::{Flag, Player, lock};

use super::player::BLOCK_FRAMES;
use super::source::Feed;
use super::sweeps::{Crossfade, Sweeps};

/// Those of a seventh-order field. No layout has more.
const MOST_CHANNELS: usize = 64;
const _: () = assert!(super::options::MOST_OUTPUTS <= MOST_CHANNELS);
const FADE: Duration = Duration::from_millis(15);
/// How long another thread waits for a fade to end, since the audio thread starts it only with its next buffer.
pub(super) const FADE_WAIT: Duration = FADE.saturating_mul(4);

struct Loaded {
    feed: Feed,
    format: Format,
    outputs: usize,
    crossfade: Crossfade,
    /// Of the fade in or out, from 0 to 1.
    level: f32,
}

struct State {
    player: Player,
    loaded: Option<Loaded>,
    planes: [Vec<f32>; MOST_CHANNELS],
}

/// What every backend plays. It outlives their streams, so JACK's connections survive a change of source.
pub(super) struct Renderer {
    /// The audio thread only ever tries this lock, and others take it only once the sound has faded out.
    state: Mutex<State>,
    is_audible: Flag,
    /// Likewise: others take this lock only while no sweep sounds.
    sweeps: Mutex<Option<Arc<Sweeps>>>,
}

impl Renderer {
    pub(super) fn new(player: Player) -> Self {
        let planes = std::array::from_fn(|_| vec![0.0; BLOCK_FRAMES]);
        Self {
            state: Mutex::new(State { player, loaded: None, planes }),
            is_audible: Flag::default(),
            sweeps: Mutex::default(),
        }
    }

    /// Fades out, and drops what was playing.
    pub(super) fn unload(&self) {
        if self.is_audible.take() {
            thread::sleep(FADE_WAIT);
        }
        lock(&self.state).loaded = None;
    }

    /// Fades in on a new source.
    pub(super) fn load(&self, feed: Feed, format: Format, outputs: usize) {
        self.unload();
        let mut state = lock(&self.state);
        state.player.activate(format.clone(), outputs, feed.view());
        state.loaded = Some(Loaded { feed, crossfade: Crossfade::default(), format, outputs, level: 0.0 });
        self.is_audible.set(true);
    }

    /// Plays these in the place of all other sound, until they are stopped.
    pub(super) fn set_sweeps(&self, sweeps: Arc<Sweeps>) {
        *lock(&self.sweeps) = Some(sweeps);
    }

    /// Lets go of sweeps that have faded out, unless later ones have taken their place.
    pub(super) fn remove_sweeps(&self, sweeps: &Arc<Sweeps>) {
        lock(&self.sweeps).take_if(|playing| Arc::ptr_eq(playing, sweeps));
    }

    /// Plays a buffer. `read` and `write` get a channel, a first frame and its samples; what `write` is
    /// not called for must be silent.
    pub(super) fn play(
        &self,
        frames: usize,
        mut read: impl FnMut(usize, usize, &mut [f32]),
        mut write: impl FnMut(usize, usize, &[f32]),
    ) {
        let Ok(mut state) = self.state.try_lock() else { return };
        let State { player, loaded: Some(loaded), planes } = &mut *state else { return };
        let (inputs, rate) = (loaded.format.channels(), loaded.format.rate());
        let step = if self.is_audible.get() { 1.0 } else { -1.0 } / (FADE.as_secs_f32() * rate as f32);
        let sweeps = self.sweeps.try_lock().ok();
        let sweeps = sweeps.as_ref().and_then(|sweeps| sweeps.as_deref());
        for start in (0..frames).step_by(BLOCK_FRAMES) {
            let length = BLOCK_FRAMES.min(frames - start);
            let mut planes = planes.each_mut().map(|plane| &mut plane[..length]);
            let channels = &mut planes[..inputs.max(loaded.outputs)];
            for (channel, samples) in channels.iter_mut().enumerate() {
                samples.fill(0.0);
                if channel < inputs && matches!(loaded.feed, Feed::Input) {
                    read(channel, start, samples);
                }
            }
            let orbit = loaded.feed.read(&mut channels[..inputs], rate, &player.heard());
            player.process(channels, orbit);
            let outputs = &mut channels[..loaded.outputs];
            loaded.crossfade.mix(sweeps, outputs, step.abs());
            for frame in 0..length {
                loaded.level = (loaded.level + step).clamp(0.0, 1.0);
                for samples in outputs.iter_mut() {
                    // Only what Bypass lets past the limiter can be too loud.
                    samples[frame] = loaded.level * samples[frame].clamp(-1.0, 1.0);
                }
            }
            for (channel, samples) in outputs.iter().enumerate() {
                write(channel, start, samples);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use earbeam_dsp::Setting;

    use super::*;
    use crate::testing::{RATE, peak, player, stereo, sweep};

    #[test]
    fn the_input_and_the_demo_play_within_full_scale_and_without_allocating() {
        let folder = tempfile::tempdir().unwrap();
        let player = player(&folder);
        let instance = player.controls();
        instance.set(Setting::Gain, 12.0);
        let (renderer, loud) = (Renderer::new(player), sweep(20_000));
        let mono = Format::new(RATE, 1).unwrap();
        for (feed, format, least) in [(Feed::Input, stereo(), 0.99), (Feed::demo(RATE), mono, 0.05)] {
            renderer.load(feed, format, 2);
            let mut most = 0.0_f32;
            let read = |_, start: usize, samples: &mut [f32]| {
                for (sample, soft) in samples.iter_mut().zip(&loud[start..]) {
                    *sample = 50.0 * soft;
                }
            };
            assert_eq!(
                allocation_counter::measure(
                    || renderer.play(20_000, read, |_, _, samples| most = most.max(peak(samples)))
                ),
                Default::default()
            );
            assert!((least..=1.0).contains(&most), "it peaks at {most}");
        }
        // The input peaks at 5, and `gain` is 12 dB.
        assert!((instance.take_reduction_db() - 26.0).abs() < 0.1);
    }

    #[test]
    fn sweeps_silence_the_music_reach_their_own_channel_and_stop_at_once_without_allocating() {
        let folder = tempfile::tempdir().unwrap();
        let renderer = Renderer::new(player(&folder));
        renderer.load(Feed::Input, stereo(), 2);
        let pair = earbeam_dsp::Settings::default().loudspeakers(None);
        let sweeps = Arc::new(Sweeps::new(pair, vec![vec![0.0; 9_000], vec![0.25; 9_000]], 1_000));
        renderer.set_sweeps(sweeps.clone());
        let play = || {
            let mut last = [f32::NAN; 2];
            let write = |channel: usize, _, samples: &[f32]| last[channel] = samples[samples.len() - 1];
            let allocations =
                allocation_counter::measure(|| renderer.play(2_000, |_, _, music| music.fill(0.5), write));
            assert_eq!(allocations, Default::default());
            last
        };
        assert_eq!(play(), [0.0, 0.25]);
        sweeps.is_stopped.set(true);
        assert!(play().iter().all(|sample| (sample - 0.5).abs() < 0.01));
    }
}
