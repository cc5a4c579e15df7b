//! The window's own thread. It predicts what reaches the ears, and wakes the window when there is news,
//! so that the window neither waits nor draws for nothing. It ends with the window.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use earbeam_dsp::prediction::{Map, Prediction, Predictor, Separation, SweetSpot};
use earbeam_dsp::{Group, HeadModel, Setting, Settings};

use super::model::Model;
use crate::assets::Slots;
use crate::guard::{contained, lock};
use crate::instance::Instance;

/// How often news is looked for, and how often the window draws what moves.
pub(super) const TICK: Duration = Duration::from_millis(33);
/// The lowest peak that the meters show.
pub(super) const METER_FLOOR_DB: f32 = -60.0;
/// How far the map reaches from the head.
pub(super) const REACH_M: f32 = 0.42;
/// Points along the map's side: 3 cm apart while something moves, and 1 cm apart once it rests.
const ROUGH_POINTS: usize = 29;
const FINE_POINTS: usize = 85;
/// A tracked pose is rounded to these, so that the tracker's noise alone does not keep this thread busy.
const POSITION_STEP_M: f32 = 0.01;
const ANGLE_STEP_DEGREES: f32 = 2.0;
/// How long everything must rest before the fine map is begun.
const REST: Duration = Duration::from_millis(250);
/// After each prediction the thread rests this many times as long, to leave the processor to the DAW.
const IDLE_SHARE: u32 = 3;

/// What the playing filters are predicted to deliver: to a typical person, or to the head from a file.
pub(super) struct Forecast {
    pub with: Separation,
    /// What the built-in head that they are made for would get, if the rest is a typical person's.
    pub model_head: Option<Separation>,
    /// Whether the person is not a typical one, but was measured.
    pub is_measured: bool,
    pub without: Separation,
    pub spot: SweetSpot,
    pub has_good_inverse: bool,
    pub map: Map,
}

/// What is known so far.
#[derive(Clone, Default)]
pub(super) enum Outlook {
    #[default]
    Pending,
    /// There is nothing to predict: headphones, or filters for other loudspeakers than the layout's.
    Nothing,
    Ready(Arc<Forecast>),
}

impl Outlook {
    pub(super) fn forecast(&self) -> Option<&Arc<Forecast>> {
        if let Self::Ready(forecast) = self { Some(forecast) } else { None }
    }
}

/// Everything that a prediction depends on.
#[derive(Clone)]
struct Question {
    settings: Settings,
    rate: u32,
    slots: Slots,
}

impl Question {
    fn of(model: &Model) -> Self {
        let mut settings = Settings::default();
        for &setting in Setting::ALL {
            let plain = model.live.get(setting);
            let step = match setting {
                _ if model.status.pose.is_none() => None,
                Setting::ListenerX | Setting::ListenerY | Setting::ListenerZ => Some(POSITION_STEP_M),
                Setting::Yaw | Setting::Pitch | Setting::Roll => Some(ANGLE_STEP_DEGREES),
                _ => None,
            };
            if matches!(setting.spec().group, Group::Listener | Group::Playback) {
                settings.set(setting, step.map_or(plain, |step: f32| (plain / step).round() * step));
            }
        }
        if settings.head == HeadModel::File && model.slots.head().is_none() {
            settings.head = HeadModel::Average;
        }
        Self { settings, rate: model.format.rate(), slots: model.slots.clone() }
    }

    fn has_files_of(&self, other: &Self) -> bool {
        (self.rate, self.slots.revision) == (other.rate, other.slots.revision)
    }
}

/// The window's end of the thread.
pub(super) struct Forecaster {
    asked: Option<Question>,
    outlook: Arc<Mutex<Outlook>>,
    thread: Option<(Sender<Question>, JoinHandle<()>)>,
}

impl Forecaster {
    /// Starts the thread, which calls `wake` whenever the window should draw.
    pub(super) fn start(instance: Arc<Instance>, wake: impl Fn() + Send + 'static) -> Self {
        let outlook = Arc::<Mutex<Outlook>>::default();
        let mut worker = Worker { outlook: outlook.clone(), predictor: None, waiting: None, rough: None };
        let (questions, inbox) = mpsc::channel();
        let thread = thread::Builder::new()
            .name("earbeam-editor".into())
            .spawn(move || worker.run(&inbox, &instance, wake));
        Self { asked: None, outlook, thread: thread.ok().map(|thread| (questions, thread)) }
    }

    /// The latest answer. Asks anew if anything has changed.
    pub(super) fn outlook(&mut self, model: &Model) -> Outlook {
        let question = Question::of(model);
        let is_same = |asked: &Question| {
            (asked.settings, asked.slots.layout) == (question.settings, question.slots.layout)
                && asked.has_files_of(&question)
        };
        if !self.asked.as_ref().is_some_and(is_same)
            && let Some((questions, _)) = &self.thread
        {
            questions.send(question.clone()).ok();
            self.asked = Some(question);
        }
        lock(&self.outlook).clone()
    }
}

impl Drop for Forecaster {
    fn drop(&mut self) {
        if let Some((questions, thread)) = self.thread.take() {
            drop(questions);
            thread.join().ok();
        }
    }
}

struct Worker {
    outlook: Arc<Mutex<Outlook>>,
    /// The predictor, and the question whose rate and files it has.
    predictor: Option<(Predictor, Question)>,
    waiting: Option<Question>,
    /// A prediction that has only its rough map yet, and when that was made.
    rough: Option<(Prediction, Instant)>,
}

impl Worker {
    /// Answers the newest question and watches the instance, until the window hangs up.
    fn run(&mut self, inbox: &Receiver<Question>, instance: &Instance, wake: impl Fn()) {
        let floor = 10_f32.powf(METER_FLOOR_DB / 20.0);
        let mut seen = None;
        let mut ready_at = Instant::now();
        loop {
            match inbox.recv_timeout(TICK) {
                Ok(question) => self.waiting = Some(inbox.try_iter().last().unwrap_or(question)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            let started = Instant::now();
            let has_answered = started >= ready_at && contained(|| self.step()).unwrap_or(false);
            if has_answered {
                ready_at = Instant::now() + (started.elapsed() * IDLE_SHARE).min(REST);
            }
            let news = Some(instance.summary());
            let has_sound = instance.meters.input.is_above(floor) || instance.meters.output.is_above(floor);
            if has_answered || news != seen || has_sound {
                seen = news;
                wake();
            }
        }
    }

    /// Does the next piece of work, and tells whether there was any.
    fn step(&mut self) -> bool {
        let outlook = if let Some(question) = self.waiting.take() {
            self.rough = self.predict(question).map(|prediction| (prediction, Instant::now()));
            self.rough.as_ref().map_or(Outlook::Nothing, |(prediction, _)| ready(prediction, ROUGH_POINTS))
        } else if let Some((prediction, _)) = self.rough.take_if(|(_, since)| since.elapsed() > REST) {
            ready(&prediction, FINE_POINTS)
        } else {
            return false;
        };
        *lock(&self.outlook) = outlook;
        true
    }

    fn predict(&mut self, question: Question) -> Option<Prediction> {
        let mut predictor = match self.predictor.take().filter(|(_, last)| last.has_files_of(&question)) {
            Some((predictor, _)) => predictor,
            None => {
                let mut predictor = Predictor::new(question.rate).ok()?;
                predictor.set_head(question.slots.head());
                predictor.set_filters(question.slots.filters());
                predictor.set_equaliser(question.slots.equaliser());
                predictor
            }
        };
        predictor.set_layout(question.slots.layout.as_ref());
        let prediction = predictor.predict(&question.settings);
        self.predictor = Some((predictor, question));
        prediction
    }
}

fn ready(exact: &Prediction, points: usize) -> Outlook {
    let typical = exact.typical();
    let leading = typical.as_ref().unwrap_or(exact);
    Outlook::Ready(Arc::new(Forecast {
        with: leading.separation(),
        model_head: typical.as_ref().map(|_| exact.separation()),
        is_measured: exact.is_fitted(),
        without: leading.plain_separation(),
        spot: leading.sweet_spot(),
        has_good_inverse: exact.has_good_inverse(),
        map: leading.map(REACH_M, points),
    }))
}
