//! The audio thread's side of an instance, for the plugin and the standalone alike.

mod pace;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use earbeam_dsp::{AmbisonicFormat, Engine, Format, Input, Settings, wrap_degrees};
use earbeam_files::config::Config;
use earbeam_tracker::host::{Block, Follower, Timeline};

use self::pace::Pace;
use crate::guard::{contained, lock};
use crate::instance::{Bus, Instance};
use crate::meters::peak;
use crate::params::Id;
use crate::test_sound::Generator;

/// What a host needs to know after a block.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Timing {
    /// Frames by which the output is late.
    pub latency: usize,
    /// Frames of output that follow the last input; `None` while Earbeam makes sound of its own.
    pub tail: Option<usize>,
}

struct Active {
    engine: Engine,
    format: Format,
    test_sound: Generator,
    /// Frames until what has come in so far has died away.
    ringing: usize,
    pace: Pace,
    /// Whether the host said of the last block that it was a bounce's.
    was_offline: bool,
    /// Whether the input is a master's field, and so AmbiX whatever the settings say.
    is_master: bool,
    /// The settings that played last, as the tracker had moved them.
    heard: Settings,
}

/// Turns an instance's parameters, files and tracker into sound.
pub(crate) struct Processor {
    instance: Arc<Instance>,
    follower: Follower,
    active: Option<Active>,
    /// The number of inputs, while they pass through untouched.
    passing: Option<usize>,
}

impl Processor {
    pub(crate) fn new(config: Config) -> Self {
        let (follower, tracker) = Follower::new(&config);
        Self { instance: Instance::new(config, tracker), follower, active: None, passing: None }
    }

    pub(crate) fn instance(&self) -> &Arc<Instance> {
        &self.instance
    }

    /// Gets ready to play, and gives the latency. Hosts call this often, so an engine that fits is kept.
    pub(crate) fn activate(&mut self, format: Format, outputs: usize) -> usize {
        let format = format.with_outputs(outputs);
        let kept = self.active.take().filter(|_| !self.instance.has_failed.take());
        let (mut engine, loader) = match kept.filter(|active| active.format == format) {
            Some(active) => (active.engine, None),
            None => {
                let (engine, loader) = Engine::new(&format);
                (engine, Some(loader))
            }
        };
        self.instance.assets.connect(loader);
        engine.reset();
        let settings = self.instance.params.settings();
        self.follower.activate(settings.tracking, settings.osc_port);
        let latency = engine.latency(&settings);
        self.instance.meters.set_output(engine.outputs(&settings), latency);
        *lock(&self.instance.bus) = Some(Bus { format: format.clone(), outputs });
        *lock(&self.instance.why_passing) = None;
        self.passing = None;
        self.active = Some(Active {
            engine,
            test_sound: Generator::new(format.rate()),
            format,
            ringing: 0,
            pace: Pace::default(),
            was_offline: false,
            is_master: lock(&self.instance.master).is_some(),
            heard: settings,
        });
        latency
    }

    /// Takes the place of `activate` on a bus that Earbeam cannot work on. The editor shows `notice`.
    pub(crate) fn pass_through(&mut self, inputs: usize, notice: String) {
        self.active = None;
        self.instance.has_failed.set(false);
        self.passing = Some(inputs);
        self.instance.meters.set_output(2, 0);
        *lock(&self.instance.bus) = None;
        *lock(&self.instance.why_passing) = Some(notice);
    }

    /// The settings that played last, as the tracker had moved them.
    pub(crate) fn heard(&self) -> Settings {
        self.active.as_ref().map(|active| active.heard).unwrap_or_default()
    }

    /// Forgets all sound. The next block starts at its settings.
    pub(crate) fn reset(&mut self) {
        self.guarded(|active, follower, _| {
            active.forget_sound(follower);
            active.pace.reset();
        });
    }

    /// Processes a block in place. Unless it is active and well, the block is silent and there is no timing.
    pub(crate) fn process(&mut self, channels: &mut [&mut [f32]], timeline: Timeline) -> Option<Timing> {
        let timing = match self.passing {
            Some(inputs) => Some(pass(channels, inputs)),
            None => self
                .guarded(|active, follower, instance| active.process(follower, instance, channels, timeline))
                .flatten(),
        };
        for channel in channels.iter_mut() {
            match timing {
                Some(_) => keep_normal(channel),
                None => channel.fill(0.0),
            }
        }
        self.instance.meters.output.measure(channels);
        timing
    }

    fn guarded<T>(&mut self, work: impl FnOnce(&mut Active, &mut Follower, &Instance) -> T) -> Option<T> {
        let active = self.active.as_mut().filter(|_| !self.instance.has_failed.get())?;
        let result = contained(|| work(active, &mut self.follower, &self.instance));
        self.instance.has_failed.set(result.is_none());
        result
    }
}

/// Leaves the input as it is, but for a single channel, which goes to both sides as it does under Bypass.
fn pass(channels: &mut [&mut [f32]], inputs: usize) -> Timing {
    if let (1, [left, right, ..]) = (inputs, channels) {
        for (right, left) in right.iter_mut().zip(left.iter()) {
            *right = *left;
        }
    }
    Timing { latency: 0, tail: Some(0) }
}

/// Silences subnormal samples, which slow the plugins that follow, and any that are not finite.
fn keep_normal(channel: &mut [f32]) {
    for sample in channel {
        *sample = if sample.is_normal() { *sample } else { 0.0 };
    }
}

impl Active {
    fn forget_sound(&mut self, follower: &mut Follower) {
        self.engine.reset();
        self.test_sound = Generator::new(self.format.rate());
        self.ringing = 0;
        follower.reset();
    }

    /// Whether this block is a bounce's, by the host's word or by its pace.
    fn is_bouncing(
        &mut self,
        follower: &mut Follower,
        is_offline: bool,
        timeline: Timeline,
        frames: usize,
    ) -> bool {
        // Whatever was heard before it, a bounce starts as it would after a reset.
        if is_offline && !self.was_offline {
            self.forget_sound(follower);
        }
        self.was_offline = is_offline;
        let rate = f64::from(self.format.rate());
        let playing_at_s =
            if let Timeline::Playing(frame) = timeline { Some(frame as f64 / rate) } else { None };
        let outruns_the_clock = self.pace.is_bouncing(Instant::now(), frames as f64 / rate, playing_at_s);
        is_offline || outruns_the_clock
    }

    /// The parameters, with what the standalone and a master impose.
    fn settings(&self, instance: &Instance) -> Settings {
        let mut settings = instance.params.settings();
        settings.limiter |= instance.is_standalone.get();
        if self.is_master {
            settings.input = Input::Ambisonic;
            settings.ambisonic_format = AmbisonicFormat::Ambix;
        }
        settings
    }

    /// What the tracker is told of this block. It uses up a press of Recentre.
    fn tracker_block(
        &self,
        instance: &Instance,
        settings: &Settings,
        timeline: Timeline,
        frames: usize,
    ) -> Block {
        let params = &instance.params;
        Block {
            frames,
            rate: self.format.rate(),
            timeline,
            lag: self.engine.tracked_lag(),
            // Without a filter file's delay, which is how `render` reads a recording.
            latency: self.engine.latency(&Settings::default()),
            flight_s: self.engine.flight_s(settings),
            tracking: settings.tracking,
            port: settings.osc_port,
            object: params.get(Id::AdmObject) as u16,
            recentre: params.take_recentre(),
            bypassed: params.is_on(Id::Bypass),
        }
    }

    fn process(
        &mut self,
        follower: &mut Follower,
        instance: &Instance,
        channels: &mut [&mut [f32]],
        timeline: Timeline,
    ) -> Option<Timing> {
        let (inputs, frames) = (self.format.channels(), channels.first()?.len());
        if channels.len() < inputs || channels.iter().any(|channel| channel.len() != frames) {
            return None;
        }
        // Loading a project resets nothing in the framework. In silence, start at its settings and files
        // as a bounce must; under sound, glide to them.
        if instance.was_loaded.take() && self.ringing == 0 {
            self.engine.reset();
            follower.reset();
        }
        let is_bouncing = self.is_bouncing(follower, instance.is_offline.get(), timeline, frames);
        follower.set_bouncing(is_bouncing);
        instance.meters.input.measure(&channels[..inputs]);
        instance.params.mend();
        let mut settings = self.settings(instance);
        let block = self.tracker_block(instance, &settings, timeline, frames);
        follower.begin_block(&block, &mut channels[..inputs]);
        if self.test_sound.begin_block(instance.test_sound.get().filter(|_| !is_bouncing)) {
            self.engine.reset();
        }
        self.test_sound.before_engine(&mut channels[..inputs]);
        let has_input = channels[..inputs].iter().any(|channel| peak(channel) > 0.0);

        // The host is told the timing of the user's settings, which a test sound must not change.
        let own = settings;
        settings.azimuth = wrap_degrees(settings.azimuth + instance.orbit.load(Relaxed));
        self.test_sound.steer(&mut settings);
        self.engine.set_bypass(block.bypassed && !self.test_sound.is_playing());
        self.engine.process_tracked(channels, |frame| {
            let mut settings = settings;
            let tracked = follower.apply(frame, &mut settings);
            self.heard = settings;
            (settings, tracked)
        });
        self.test_sound.after_engine(channels);
        instance.meters.limiter.measure(self.engine.take_limiting());

        let latency = self.engine.latency(&own);
        let tail = latency + self.engine.tail(&own);
        self.ringing = if has_input { tail } else { self.ringing.saturating_sub(frames) };
        instance.meters.set_output(self.engine.outputs(&settings), latency);
        let makes_sound = self.test_sound.is_playing() || instance.test_sound.get().is_some();
        Some(Timing { latency, tail: Some(tail).filter(|_| !makes_sound) })
    }
}

#[cfg(test)]
mod bursts;
#[cfg(test)]
mod tests;
