//! The thread that holds the microphone, records the takes and fits them.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use earbeam_design::fit::{self, Fitted, Take};
use earbeam_dsp::Loudspeakers;
use earbeam_files::Error;
use earbeam_plugin::standalone::{Controls, lock};

use super::state::{Command, Separation, Stage, State};
use super::take::Recording;
use crate::backend::{self, Listening, StreamInfo};
use crate::renderer::Renderer;
use crate::shared::Shared;

const TICK: Duration = Duration::from_millis(20);
/// What is left of the meter's level after a tick: it falls by 30 dB a second.
const METER_FALL: f32 = 0.93;

pub(super) struct Worker {
    instance: Controls,
    renderer: Arc<Renderer>,
    shared: Arc<Shared>,
    state: Arc<Mutex<State>>,
    listening: Option<Listening>,
    recording: Option<Recording>,
    takes: Vec<Take>,
    /// The loudspeakers that the takes are of.
    speakers: Loudspeakers,
}

impl Worker {
    pub(super) fn new(
        instance: Controls,
        renderer: Arc<Renderer>,
        shared: Arc<Shared>,
        state: Arc<Mutex<State>>,
    ) -> Self {
        let speakers = instance.settings().loudspeakers(None);
        Self {
            instance,
            renderer,
            shared,
            state,
            listening: None,
            recording: None,
            takes: Vec::new(),
            speakers,
        }
    }

    /// Works until nobody can give commands any more.
    pub(super) fn run(mut self, inbox: &Receiver<Command>) {
        let mut command = Ok(Command::LookForMicrophones);
        loop {
            let outcome = match command {
                Ok(command) => self.obey(command),
                Err(RecvTimeoutError::Timeout) => self.tick(),
                Err(RecvTimeoutError::Disconnected) => return,
            };
            if let Err(problem) = outcome {
                self.recording = None;
                lock(&self.state).problem = Some(problem);
            }
            self.report();
            command = inbox.recv_timeout(TICK);
        }
    }

    fn report(&self) {
        let (_, is_tracked) = self.instance.pose();
        let mut state = lock(&self.state);
        state.stage =
            self.recording.as_ref().map_or(Stage::Waiting, |recording| Stage::Sweeping(recording.progress()));
        state.takes = self.takes.len();
        state.is_tracked = is_tracked;
        if self.listening.is_none() {
            state.microphone = None;
            state.level = 0.0;
        }
    }

    fn stream(&self) -> Result<StreamInfo, String> {
        lock(&self.shared.report)
            .stream
            .clone()
            .ok_or_else(|| "No sound card is open. Choose one on the Audio tab.".into())
    }

    fn obey(&mut self, command: Command) -> Result<(), String> {
        self.recording = None;
        lock(&self.state).problem = None;
        match command {
            Command::LookForMicrophones => {
                let found = self.stream().map(|stream| backend::microphones(&stream));
                lock(&self.state).microphones = Some(found.clone().unwrap_or_default());
                found?;
            }
            Command::Listen(microphone) => {
                self.listening = None;
                self.listening = Some(microphone.open(&self.stream()?)?);
                lock(&self.state).microphone = Some(microphone);
            }
            Command::Sweep => {
                let stream = self.stream()?;
                let speakers = self.instance.loudspeakers(stream.outputs);
                if std::mem::replace(&mut self.speakers, speakers) != speakers && !self.takes.is_empty() {
                    self.takes.clear();
                    return Err("The loudspeakers have been moved. Start again with the left ear.".into());
                }
                let (_, is_tracked) = self.instance.pose();
                self.recording =
                    Some(Recording::start(self.renderer.clone(), speakers, stream.rate, is_tracked)?);
            }
            Command::Stop => {}
            Command::StartAgain => {
                self.takes.clear();
                lock(&self.state).separation = None;
            }
        }
        Ok(())
    }

    /// Takes what the microphone has heard, and ends a take that is complete.
    fn tick(&mut self) -> Result<(), String> {
        if self.listening.take_if(|listening| listening.has_died.get()).is_some() {
            return Err("The microphone has gone. Plug it in, and choose it again.".into());
        }
        let Some(listening) = &mut self.listening else { return Ok(()) };
        let heard: Vec<f32> =
            listening.samples.read_chunk(listening.samples.slots()).into_iter().flatten().collect();
        let rate = listening.rate;
        let mut state = lock(&self.state);
        state.level =
            heard.iter().fold(METER_FALL * state.level, |most, sample| sample.abs().max(most)).min(1.0);
        drop(state);

        let Some(recording) = &mut self.recording else { return Ok(()) };
        recording.hear(&heard, rate)?;
        let (pose, is_tracked) = self.instance.pose();
        recording.watch(pose, is_tracked);
        if recording.has_stalled() {
            return Err("The sound card has stopped playing. Check it on the Audio tab.".into());
        }
        let Some(recording) = self.recording.take_if(|recording| recording.progress() >= 1.0) else {
            return Ok(());
        };
        lock(&self.state).stage = Stage::Working;
        self.takes.push(recording.finish(self.takes.len() % 2, rate)?);
        if self.takes.len().is_multiple_of(2) { self.fit() } else { Ok(()) }
    }

    /// Fits all the takes. If that fails, the last pose is forgotten.
    fn fit(&mut self) -> Result<(), String> {
        self.fit_and_save().map_err(|cause| {
            self.takes.truncate(self.takes.len() - 2);
            format!("The head stays as it was: {cause}.")
        })
    }

    fn fit_and_save(&mut self) -> Result<(), String> {
        let fitted = fit::fit(&self.takes, &self.instance.settings(), &self.speakers)
            .map_err(|doubt| doubt.to_string())?;
        let path = self.save(&fitted).map_err(|error| error.to_string())?;
        let mut state = lock(&self.state);
        state.separation =
            Some(Separation { before_db: fitted.before.mean_db(), after_db: fitted.after.mean_db() });
        state.new_fit = Some((path, fitted.speakers));
        // The editor moves the loudspeakers there, and a further pose goes on from that.
        self.speakers = fitted.speakers;
        Ok(())
    }

    /// Each fit gets a file of its own, so that saved projects keep theirs.
    fn save(&self, fitted: &Fitted) -> Result<PathBuf, Error> {
        let folder = self.instance.config().beside("fits");
        std::fs::create_dir_all(&folder).map_err(|error| Error::io(&folder, &error))?;
        let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let path = folder.join(format!("ears-{}.fit.toml", now.as_secs()));
        earbeam_files::fit::save(&path, &fitted.fit)?;
        Ok(path)
    }
}
