//! The standalone's own thread. It opens devices and files, reopens what has gone, and saves the settings,
//! so that none of this stalls the window.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use earbeam_dsp::{Format, Input, Setting};
use earbeam_plugin::standalone::{Controls, Flag, lock};

use super::backend::{self, Device, Facts, Stream};
use super::deck::Deck;
use super::memory::Memory;
use super::options::{Audio, Backend};
use super::player::{Cue, Playlist, Session, Transport};
use super::source::{Feed, Source};

const TICK: Duration = Duration::from_millis(50);
/// How often the settings are saved if they have changed, and a missing device is tried again.
const ROUND: Duration = Duration::from_secs(2);

/// What the user wants to hear, and where.
#[derive(Clone, PartialEq)]
pub(super) struct Wish {
    pub audio: Audio,
    /// The choice made in the window, which is what is remembered: flags hold for one run.
    pub remembered: Audio,
    pub source: Source,
}

/// How things stand.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Report {
    /// The stream, unless there is a problem with it.
    pub facts: Option<Facts>,
    pub device_problem: Option<String>,
    pub file_problem: Option<String>,
    pub save_problem: Option<String>,
    /// Why the computer's sound does not come to Earbeam.
    pub advice: Option<String>,
    pub devices: Vec<Device>,
}

/// What the station and the window share.
pub(super) struct Board {
    pub wish: Mutex<Wish>,
    pub report: Mutex<Report>,
    pub wants_devices: Flag,
    /// Where the user wants to go in the files, and those that play.
    pub cue: Mutex<Option<Cue>>,
    pub transport: Mutex<Option<Arc<Transport>>>,
    pub is_closing: Arc<AtomicBool>,
    /// The window, once it has drawn.
    pub window: Mutex<Option<egui::Context>>,
}

impl Board {
    pub(super) fn new(wish: Wish, is_closing: Arc<AtomicBool>) -> Arc<Self> {
        Arc::new(Self {
            wish: Mutex::new(wish),
            report: Mutex::default(),
            wants_devices: Flag::default(),
            cue: Mutex::default(),
            transport: Mutex::default(),
            is_closing,
            window: Mutex::default(),
        })
    }
}

/// What a stream was opened for.
#[derive(Clone, PartialEq)]
struct Route {
    audio: Audio,
    is_for_computer: bool,
}

pub(super) struct Station {
    instance: Controls,
    deck: Arc<Deck>,
    board: Arc<Board>,
    report: Report,
    stream: Option<(Route, Stream)>,
    playing: Option<(Source, Option<Session>)>,
    /// Whether the deck has what is playing, for the stream as it is now.
    is_loaded: bool,
    saved: Memory,
    next_round: Instant,
}

impl Station {
    /// A station that saves nothing until something differs from what was `saved`.
    pub(super) fn new(instance: Controls, deck: Arc<Deck>, board: Arc<Board>, saved: Memory) -> Self {
        let (report, next_round) = (Report::default(), Instant::now() + ROUND);
        Self {
            instance,
            deck,
            board,
            report,
            stream: None,
            playing: None,
            is_loaded: false,
            saved,
            next_round,
        }
    }

    /// Keeps the sound going until the board says to close. Then saves, and falls silent.
    pub(super) fn run(mut self) {
        while !self.board.is_closing.load(Relaxed) {
            self.tick();
            thread::sleep(TICK);
        }
        self.deck.unload();
        self.stream = None;
        self.save();
        if let Some(problem) = &self.report.save_problem {
            eprintln!("warning: the settings were not saved: {problem}");
        }
    }

    /// Does whatever is due, and tells how things stand.
    pub(super) fn tick(&mut self) -> &Report {
        let (mut wish, is_round) = (lock(&self.board.wish).clone(), Instant::now() >= self.next_round);
        wish.audio.outputs = wish.audio.outputs.max(self.instance.channels());
        let route = Route { audio: wish.audio, is_for_computer: wish.source == Source::Computer };
        let is_stale = |(opened, stream): &(Route, Stream)| *opened != route || stream.has_died.get();
        if self.stream.as_ref().is_none_or(is_stale) {
            self.deck.unload();
            self.stream = None;
            self.connect(&route);
        } else if is_round && self.report.device_problem.is_some() {
            self.connect(&route);
        }
        if let Err(error) = self.cue(&wish.source) {
            self.report.file_problem = Some(error.to_string());
            lock(&self.board.wish).source = Source::Input;
        }
        if is_round || !route.is_for_computer {
            let is_on = route.is_for_computer && self.report.facts.is_some();
            self.report.advice = is_on.then(backend::advice_for_computer).flatten();
        }
        if self.board.wants_devices.take() {
            self.report.devices = backend::devices();
        }
        if is_round {
            self.next_round = Instant::now() + ROUND;
            self.save();
        }
        if std::mem::replace(&mut *lock(&self.board.report), self.report.clone()) != self.report {
            lock(&self.board.window).iter().for_each(egui::Context::request_repaint);
        }
        &self.report
    }

    /// Opens the device. Without one the clock stands in, so that the window and the tracker still work.
    fn connect(&mut self, route: &Route) {
        let (audio, open) =
            (&route.audio, if route.is_for_computer { backend::open_for_computer } else { backend::open });
        let opened = open(audio, &self.deck).and_then(|stream| {
            Format::new(stream.facts.rate, 2).map_err(|cause| format!("{}: {cause}.", stream.facts.name))?;
            Ok(stream)
        });
        self.report.facts = opened.as_ref().ok().map(|stream| stream.facts.clone());
        self.report.device_problem = opened.as_ref().err().cloned();
        if opened.is_ok() || self.stream.is_none() {
            let stand_in = |_| backend::open(&Audio { backend: Backend::Dummy, ..audio.clone() }, &self.deck);
            self.stream = opened.or_else(stand_in).ok().map(|stream| (route.clone(), stream));
            self.is_loaded = false;
        }
    }

    /// Has the deck play the source, from where the user wants or else from where it was.
    fn cue(&mut self, source: &Source) -> earbeam_files::Result<()> {
        let Some((_, Stream { facts, .. })) = &self.stream else { return Ok(()) };
        let Ok(input) = Format::likely(facts.rate, if facts.inputs == 0 { 2 } else { facts.inputs }) else {
            return Ok(());
        };
        let (outputs, mut cue) = (facts.outputs, lock(&self.board.cue).take());
        let mut earlier = None;
        if let Some((_, session)) = self.playing.as_mut().filter(|(playing, _)| playing == source) {
            cue = cue.or(session.as_mut().and_then(Session::outcome).transpose()?);
            if self.is_loaded && (cue.is_none() || session.is_none()) {
                return Ok(());
            }
            earlier = session.as_ref().map(|session| session.transport.clone());
        }
        let (session, (feed, format)) = match source {
            Source::Input | Source::Computer => (None, (Feed::Input, input)),
            Source::Demo => (None, Feed::demo(&input)),
            Source::Files(list) => resume(list, cue, earlier.as_deref(), input.rate())?,
        };
        if *source != Source::Input {
            self.report.file_problem = None;
        }
        // A surround file would otherwise lose all but its first two channels.
        let input = match (format.channels(), self.instance.settings().input) {
            (_, input) if feed.view().is_some() => input,
            (3.., Input::Stereo) => Input::Surround,
            (2, Input::Surround | Input::Ambisonic) => Input::Stereo,
            (3.., Input::Ambisonic) if format.channels() != 4 && !format.is_field() => Input::Surround,
            (_, input) => input,
        };
        self.instance.set(Setting::Input, f32::from(input as u8));
        self.deck.load(feed, format, outputs);
        *lock(&self.board.transport) = session.as_ref().map(|session| session.transport.clone());
        lock(&self.board.window).iter().for_each(egui::Context::request_repaint);
        self.playing = Some((source.clone(), session));
        self.is_loaded = true;
        Ok(())
    }

    fn save(&mut self) {
        let memory = Memory::of(&self.instance, lock(&self.board.wish).remembered.clone());
        if !memory.is_same_as(&self.saved) {
            self.report.save_problem = memory.save(&self.instance).err().map(|error| error.to_string());
            // After a failure they still differ, so the next round tries again.
            if self.report.save_problem.is_none() {
                self.saved = memory;
            }
        }
    }
}

/// Starts the files at a cue, or else where they were. They stay paused if they were.
fn resume(
    list: &Playlist,
    cue: Option<Cue>,
    earlier: Option<&Transport>,
    rate: u32,
) -> earbeam_files::Result<(Option<Session>, (Feed, Format))> {
    let cue = cue.or(earlier.and_then(Transport::playing).map(|playing| playing.at)).unwrap_or_default();
    let is_paused = earlier.is_some_and(|transport| transport.is_paused.get());
    let (session, tape, format) = Session::start(list, cue, rate, is_paused)?;
    Ok((Some(session), (Feed::Files(tape.into()), format)))
}
