//! The set-up's step with a microphone: sweeps at each ear in turn, and a fit of the head and the loudspeakers.
//!
//! `page` is what the user sees, `worker` the thread that does it, `state` what passes between them, and
//! `take` one ear's recording.

mod page;
mod state;
mod take;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::thread;

use earbeam_plugin::standalone::{Controls, Fitting, lock};
use egui::Ui;

use self::state::{Command, Stage, State};
use self::worker::Worker;
use super::renderer::Renderer;
use super::shared::Shared;

/// The way to the worker, and back.
struct Link {
    commands: Sender<Command>,
    state: Arc<Mutex<State>>,
}

pub(super) struct Fitter {
    instance: Controls,
    renderer: Arc<Renderer>,
    shared: Arc<Shared>,
    /// Only while the step is shown. Without it the worker stops its sound and ends.
    open: Mutex<Option<Link>>,
}

impl Fitter {
    pub(super) fn new(instance: Controls, renderer: Arc<Renderer>, shared: Arc<Shared>) -> Self {
        Self { instance, renderer, shared, open: Mutex::default() }
    }

    /// Draws the step.
    pub(super) fn show(&self, ui: &mut Ui) -> Fitting {
        let mut open = lock(&self.open);
        let Link { commands, state } = open.get_or_insert_with(|| self.start());
        let now = lock(state).clone();
        if let Some(command) = page::show(ui, &now) {
            commands.send(command).ok();
        }
        match lock(state).new_fit.take() {
            Some((path, speakers)) => Fitting::Done { path, speakers },
            None if now.stage == Stage::Waiting => Fitting::Waiting,
            None => Fitting::Busy,
        }
    }

    /// Stops any sweep, and closes the microphone.
    pub(super) fn end(&self) {
        *lock(&self.open) = None;
    }

    fn start(&self) -> Link {
        let (commands, inbox) = mpsc::channel();
        let state = Arc::<Mutex<State>>::default();
        let (instance, renderer, shared, shown) =
            (self.instance.clone(), self.renderer.clone(), self.shared.clone(), state.clone());
        // A microphone's stream stays on the thread that opened it.
        thread::spawn(move || Worker::new(instance, renderer, shared, shown).run(&inbox));
        Link { commands, state }
    }
}
