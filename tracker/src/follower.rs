//! An instance's tracker, as the audio thread sees it.

use std::sync::Arc;
use std::thread::JoinHandle;

use earbeam_dsp::{Pose, Setting, Settings};
use earbeam_files::config::Config;

use crate::clock;
use crate::control::Tracker;
use crate::hub::Hub;
use crate::object::Object;
use crate::pose::add_pose;
use crate::pose_forecast::PoseForecast;
use crate::real_time::RealTimeCheck;
use crate::receiver::Update;
use crate::recorder::Row;
use crate::steering::{Lead, Steering};

/// Poses on their way to a recording: 10 s of them, for a disk that has gone to sleep.
const RING_BUFFER_ROWS: usize = 2_048;
/// How long an object's gain takes from 0 to 1.
const FADE_S: f32 = 0.02;

/// Where the host's timeline stands at the start of a block.
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(hidden)]
pub enum Timeline {
    /// Playing, at this frame.
    Playing(i64),
    Stopped,
    /// The host has none. A recording then counts from its own start.
    Absent,
}

/// What the audio thread knows at the start of a block.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Block {
    pub frames: usize,
    pub rate: u32,
    pub timeline: Timeline,
    /// `Engine::tracked_lag`.
    pub lag: usize,
    /// `Engine::latency` without a filter file's own delay, which holds up sound and movement alike.
    pub latency: usize,
    /// `Engine::flight_s`.
    pub flight_s: f32,
    pub tracking: bool,
    pub port: u16,
    /// The ADM object to follow, or 0 for none.
    pub object: u16,
    /// Whether the host's Recentre has just gone on.
    pub recentre: bool,
    pub bypassed: bool,
}

/// The audio thread's half of a tracker. Dropping it ends the threads and frees the port.
#[doc(hidden)]
pub struct Follower {
    tracker: Tracker,
    worker: Option<JoinHandle<()>>,
    updates: triple_buffer::Output<Update>,
    rows: rtrb::Producer<Row>,
    /// The present block, once there has been one since the last reset.
    block: Option<Block>,
    steering: Steering,
    real_time: RealTimeCheck,
    level: f32,
    is_bouncing: bool,
    /// Frames from the start of a recording to the start of the present block.
    recorded: i64,
}

impl Follower {
    /// Starts no thread and opens no port, since hosts make instances only to look at them.
    pub fn new(user: &Config) -> (Self, Tracker) {
        Self::on(Hub::of(user))
    }

    pub(crate) fn on(hub: Arc<Hub>) -> (Self, Tracker) {
        // Starts the clock here, so that the audio thread never waits for that.
        clock::now();
        let (update_writer, updates) = triple_buffer::triple_buffer(&Update::default());
        let (rows, row_reader) = rtrb::RingBuffer::new(RING_BUFFER_ROWS);
        let tracker = Tracker::new(hub, update_writer, row_reader);
        let follower = Self {
            tracker: tracker.clone(),
            worker: None,
            updates,
            rows,
            block: None,
            steering: Steering::default(),
            real_time: RealTimeCheck::default(),
            level: 1.0,
            is_bouncing: false,
            recorded: 0,
        };
        (follower, tracker)
    }

    /// Opens the port before it returns. Not for the audio thread, unlike the calls below.
    pub fn activate(&mut self, tracking: bool, port: u16) {
        self.tracker.set_port(port);
        self.tracker.set_tracking(tracking);
        self.tracker.switch_port();
        self.worker = self.worker.take().or_else(|| self.tracker.start_worker());
        self.reset();
    }

    /// The next block starts at the tracker's pose, with no glide.
    pub fn reset(&mut self) {
        self.block = None;
        self.steering = Steering::default();
    }

    /// A bounce is made for the seat in the settings, wherever the head is, and records nothing.
    pub fn set_bouncing(&mut self, is_bouncing: bool) {
        self.is_bouncing = is_bouncing;
    }

    /// Comes before the engine's `process`. It scales `input` by the followed object's gain.
    pub fn begin_block(&mut self, block: &Block, input: &mut [&mut [f32]]) {
        let before = self.block.replace(*block);
        // Only a change is passed on, or this block could undo what another thread has just set.
        if before.is_none_or(|old| {
            (old.port, old.tracking, old.object) != (block.port, block.tracking, block.object)
        }) {
            self.tracker.set_port(block.port);
            self.tracker.set_tracking(block.tracking);
            self.tracker.set_object(block.object);
        }
        if block.recentre && before.is_some_and(|old| !old.recentre) {
            self.tracker.recentre_soon();
        }
        let frames_before = before.map_or(0, |old| old.frames as i64);
        self.recorded =
            if self.tracker.is_recording() { self.recorded + frames_before } else { -(block.frames as i64) };
        let (now, seconds) = (clock::now(), block.frames as f64 / f64::from(block.rate));
        self.steering.begin_block(now, seconds);
        if self.real_time.has_kept_time(now, seconds) && !self.is_bouncing {
            self.tracker.note_listener();
        }

        let level = if block.bypassed { 1.0 } else { self.latest(block).object.level() };
        if before.is_none() {
            self.level = level;
        }
        self.fade(input, level, (FADE_S * block.rate as f32).recip());
    }

    /// Puts the source where the tracker says, in the settings that are asked for at `frame`. Gives the pose that
    /// adds to the listener's.
    pub fn apply(&mut self, frame: usize, settings: &mut Settings) -> Pose {
        let Some(block) = self.block else { return Pose::default() };
        let rate = f64::from(block.rate);
        let lead = Lead {
            known_s: block.lag as f64 / rate + f64::from(block.flight_s),
            prediction_s: f64::from(Setting::Prediction.limit(settings.prediction)) / 1e3,
        };

        let mut update = self.latest(&block);
        if self.is_bouncing {
            update.forecast = PoseForecast::default();
        }
        let tracked = self.steering.pose(&update.forecast, frame as f64 / rate, lead);
        update.object.apply(settings);
        if self.tracker.is_recording() && !self.is_bouncing {
            let mut whole = *settings;
            add_pose(&mut whole, tracked);
            self.record(&block, frame, whole.pose());
        }
        tracked
    }

    fn record(&mut self, block: &Block, frame: usize, pose: Pose) {
        let start = match block.timeline {
            Timeline::Playing(start) => start,
            Timeline::Absent => self.recorded,
            Timeline::Stopped => return,
        };
        // The pose shapes the output `lag` frames on, which is the input of `latency` frames before.
        let time_s =
            (start as f64 + (frame + block.lag) as f64 - block.latency as f64) / f64::from(block.rate);
        // If the queue is full, the rows on either side of the gap are joined by a straight line.
        self.rows.push(Row { time_s, pose }).ok();
    }

    /// The pose `ahead_s` from now, for a caller that has no blocks.
    pub(crate) fn forecast(&mut self, ahead_s: f64) -> Option<Pose> {
        let now = clock::now();
        self.updates.read().forecast.at(now + ahead_s, now)
    }

    /// What the port says, as far as this block's parameters want to hear it.
    fn latest(&mut self, block: &Block) -> Update {
        match *self.updates.read() {
            update if !block.tracking || update.port != block.port => Update::default(),
            update if block.object == 0 => Update { object: Object::default(), ..update },
            update => update,
        }
    }

    fn fade(&mut self, input: &mut [&mut [f32]], target: f32, step: f32) {
        let start = self.level;
        if (start, target) == (1.0, 1.0) {
            return;
        }
        for channel in input {
            self.level = start;
            for sample in channel.iter_mut() {
                self.level = target.clamp(self.level - step, self.level + step);
                *sample *= self.level;
            }
        }
    }
}

impl Drop for Follower {
    fn drop(&mut self) {
        self.tracker.end(self.worker.take());
    }
}
