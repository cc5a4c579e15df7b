//! The standalone's own thread. It opens devices and files, reopens what has gone, and saves the settings,
//! so that none of this stalls the window.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use earbeam_dsp::{Format, Input, Setting};
use earbeam_plugin::standalone::{Controls, lock};

use super::backend::{self, Stream};
use super::options::{Audio, Backend};
use super::player::Session;
use super::renderer::Renderer;
use super::saved::Saved;
use super::shared::{Report, Shared};
use super::source::{Feed, Source};

const TICK: Duration = Duration::from_millis(50);
/// How often the settings are saved if they have changed, and a missing device is tried again.
const ROUND: Duration = Duration::from_secs(2);

/// What a stream was opened for.
#[derive(Clone, PartialEq)]
struct Route {
    audio: Audio,
    is_for_computer: bool,
}

/// The source that the renderer was last given.
struct Current {
    source: Source,
    /// Only files have one.
    session: Option<Session>,
}

pub(super) struct Supervisor {
    instance: Controls,
    renderer: Arc<Renderer>,
    shared: Arc<Shared>,
    report: Report,
    stream: Option<(Route, Stream)>,
    current: Option<Current>,
    /// Whether the renderer has what is playing, for the stream as it is now.
    is_loaded: bool,
    saved: Saved,
    next_round: Instant,
}

impl Supervisor {
    /// A supervisor that saves nothing until something differs from what was `saved`.
    pub(super) fn new(
        instance: Controls,
        renderer: Arc<Renderer>,
        shared: Arc<Shared>,
        saved: Saved,
    ) -> Self {
        Self {
            instance,
            renderer,
            shared,
            report: Report::default(),
            stream: None,
            current: None,
            is_loaded: false,
            saved,
            next_round: Instant::now() + ROUND,
        }
    }

    /// Keeps the sound going until the program closes. Then saves, and falls silent.
    pub(super) fn run(mut self) {
        while !self.shared.is_closing.load(Relaxed) {
            self.tick();
            thread::sleep(TICK);
        }
        self.renderer.unload();
        self.stream = None;
        self.save();
        if let Some(problem) = &self.report.save_problem {
            eprintln!("warning: the settings were not saved: {problem}");
        }
    }

    /// Does whatever is due, and tells how things stand.
    pub(super) fn tick(&mut self) -> &Report {
        let mut request = lock(&self.shared.request).clone();
        let is_round = Instant::now() >= self.next_round;
        request.audio.outputs = request.audio.outputs.max(self.instance.channels());
        let route = Route { audio: request.audio, is_for_computer: request.source == Source::Computer };
        let is_stale = |(opened, stream): &(Route, Stream)| *opened != route || stream.has_died.get();
        if self.stream.as_ref().is_none_or(is_stale) {
            self.renderer.unload();
            self.stream = None;
            self.connect(&route);
        } else if is_round && self.report.device_problem.is_some() {
            self.connect(&route);
        }
        if let Err(error) = self.cue(&request.source) {
            self.report.file_problem = Some(error.to_string());
            lock(&self.shared.request).source = Source::Input;
        }
        if is_round || !route.is_for_computer {
            let is_on = route.is_for_computer && self.report.stream.is_some();
            self.report.advice = is_on.then(backend::advice_for_computer).flatten();
        }
        if self.shared.wants_devices.take() {
            self.report.devices = backend::devices();
        }
        if is_round {
            self.next_round = Instant::now() + ROUND;
            self.save();
        }
        if std::mem::replace(&mut *lock(&self.shared.report), self.report.clone()) != self.report {
            self.shared.repaint();
        }
        &self.report
    }

    /// Opens the device. Without one the clock stands in, so that the window and the tracker still work.
    fn connect(&mut self, route: &Route) {
        let audio = &route.audio;
        let open = if route.is_for_computer { backend::open_for_computer } else { backend::open };
        let opened = open(audio, &self.renderer).and_then(|stream| {
            Format::new(stream.info.rate, 2).map_err(|cause| format!("{}: {cause}.", stream.info.name))?;
            Ok(stream)
        });
        self.report.stream = opened.as_ref().ok().map(|stream| stream.info.clone());
        self.report.device_problem = opened.as_ref().err().cloned();
        if opened.is_ok() || self.stream.is_none() {
            let stand_in =
                |_| backend::open(&Audio { backend: Backend::Dummy, ..audio.clone() }, &self.renderer);
            self.stream = opened.or_else(stand_in).ok().map(|stream| (route.clone(), stream));
            self.is_loaded = false;
        }
    }

    /// Has the renderer play the source, from where the user wants or else from where it was.
    fn cue(&mut self, source: &Source) -> earbeam_files::Result<()> {
        let Some((_, Stream { info, .. })) = &self.stream else { return Ok(()) };
        let Ok(input) = Format::likely(info.rate, if info.inputs == 0 { 2 } else { info.inputs }) else {
            return Ok(());
        };
        let (rate, outputs) = (info.rate, info.outputs);
        let mut cue = lock(&self.shared.cue).take();
        let mut earlier = None;
        if let Some(Current { session, .. }) =
            self.current.as_mut().filter(|current| current.source == *source)
        {
            cue = cue.or(session.as_mut().and_then(Session::outcome).transpose()?);
            if self.is_loaded && (cue.is_none() || session.is_none()) {
                return Ok(());
            }
            earlier = session.as_ref().map(|session| session.transport.clone());
        }
        let (session, feed, format) = match source {
            Source::Input | Source::Computer => (None, Feed::Input, input),
            Source::Demo => (None, Feed::demo(rate), Format::new(rate, 1).unwrap_or(input)),
            Source::Files(list) => {
                let cue = cue.or_else(|| Some(earlier.as_ref()?.playing()?.at)).unwrap_or_default();
                let is_paused = earlier.as_ref().is_some_and(|transport| transport.is_paused.get());
                let (session, playback, format) = Session::start(list, cue, rate, is_paused)?;
                (Some(session), Feed::Files(playback.into()), format)
            }
        };
        if *source != Source::Input {
            self.report.file_problem = None;
        }
        let is_master = feed.view().is_some();
        if !is_master {
            let input = input_for(&format, self.instance.settings().input);
            self.instance.set(Setting::Input, f32::from(input as u8));
        }
        self.renderer.load(feed, format, outputs);
        *lock(&self.shared.transport) = session.as_ref().map(|session| session.transport.clone());
        self.shared.repaint();
        self.current = Some(Current { source: source.clone(), session });
        self.is_loaded = true;
        Ok(())
    }

    fn save(&mut self) {
        let saved = Saved::of(&self.instance, lock(&self.shared.request).remembered.clone());
        if !saved.is_same_as(&self.saved) {
            self.report.save_problem = saved.save(&self.instance).err().map(|error| error.to_string());
            // After a failure they still differ, so the next round tries again.
            if self.report.save_problem.is_none() {
                self.saved = saved;
            }
        }
    }
}

/// The user's choice of input, unless it does not suit the format. A surround file would otherwise lose all but
/// its first two channels.
fn input_for(format: &Format, chosen: Input) -> Input {
    // Four channels that do not say what they are may be a first-order field.
    let may_be_field = format.is_field() || format.channels() == 4;
    match (format.channels(), chosen) {
        (2, Input::Surround | Input::Ambisonic) => Input::Stereo,
        (3.., Input::Stereo) => Input::Surround,
        (3.., Input::Ambisonic) if !may_be_field => Input::Surround,
        _ => chosen,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::RATE;

    #[test]
    fn the_input_setting_changes_only_where_it_does_not_suit_the_channels() {
        for (channels, chosen, expected) in [
            (6, Input::Stereo, Input::Surround),
            (6, Input::Ambisonic, Input::Surround),
            (2, Input::Surround, Input::Stereo),
            (2, Input::Binaural, Input::Binaural),
            (4, Input::Ambisonic, Input::Ambisonic),
            (16, Input::Ambisonic, Input::Ambisonic),
        ] {
            assert_eq!(input_for(&Format::likely(RATE, channels).unwrap(), chosen), expected, "{channels}");
        }
    }
}
