//! The editor, driven as a user drives it, in front of a host that notes every gesture.

mod guide;
mod history;
mod loudspeakers;
mod musician;
mod panels;
mod room;
mod webcam;

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use egui::accesskit::Role as Widget;
use egui::{Modifiers, PointerButton, Pos2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};

use super::*;
use crate::guard::lock;
use crate::params::Id;
use crate::state;
use crate::testing::Studio;
use crate::window_size::WindowSize;

/// Waits for another thread, and gives up after two minutes.
#[track_caller]
fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < Duration::from_secs(120), "waited in vain for: {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A host that notes the start and end of each gesture. Like one that is stopped, it sends nothing back.
struct Recorder {
    instance: Arc<Instance>,
    log: Mutex<Vec<String>>,
    /// The plain value that it was last sent for each parameter.
    values: Mutex<HashMap<Id, f32>>,
}

impl Recorder {
    fn note(&self, what: &str, pointer: ParamPtr) -> Id {
        let id = Id::all().find(|&id| self.instance.params.pointer(id) == Some(pointer)).unwrap();
        let (line, mut log) = (format!("{what} {}", id.name()), lock(&self.log));
        if what != "set" {
            log.push(line);
        } else {
            let last = log.iter().rfind(|line| line.split(' ').nth(1) == Some(id.name()));
            assert!(last.is_some_and(|line| line.starts_with("begin")), "{line} outside a gesture");
        }
        id
    }
}

impl GuiContextInner for Recorder {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }

    unsafe fn raw_begin_set_parameter(&self, pointer: ParamPtr) {
        self.note("begin", pointer);
    }

    unsafe fn raw_set_parameter_normalized(&self, pointer: ParamPtr, normalised: f32) {
        let id = self.note("set", pointer);
        // SAFETY: `note` has found the pointer among the instance's own.
        lock(&self.values).insert(id, unsafe { pointer.preview_plain(normalised) });
    }

    unsafe fn raw_end_set_parameter(&self, pointer: ParamPtr) {
        let id = self.note("end", pointer);
        let (sent, playing) = (lock(&self.values)[&id], self.instance.params.get(id));
        assert!((sent - playing).abs() < 1e-3, "{id:?}: the host has {sent}, but {playing} plays");
    }

    fn get_state(&self) -> PluginState {
        state::of(&self.instance)
    }

    fn set_state(&self, _: PluginState) {
        panic!("the framework would load this on the audio thread");
    }

    fn request_restart(&self) {}
}

/// An editor until it is closed, and the tracker's status that it is shown.
struct Shown {
    editor: Option<Editor>,
    status: Status,
}

struct Screen {
    harness: Harness<'static, Shown>,
    host: Arc<Recorder>,
    studio: Studio,
}

impl Screen {
    fn new() -> Self {
        Self::of(Studio::new())
    }

    fn of(studio: Studio) -> Self {
        Self::extended(studio, None)
    }

    fn extended(studio: Studio, extension: Option<Arc<dyn Extension>>) -> Self {
        let host = Arc::new(Recorder {
            instance: studio.instance.clone(),
            log: Mutex::default(),
            values: Mutex::default(),
        });
        let editor = Editor::new(studio.instance.clone(), GuiContext::new(host.clone()), extension, || {});
        let WindowSize { width, height } = WindowSize::default();
        let builder = Harness::builder()
            .with_size([width, height])
            .with_step_dt(0.02)
            .with_context_setup(theme::install);
        let show = |ui: &mut Ui, shown: &mut Shown| {
            if let Some(editor) = &mut shown.editor {
                editor.show(ui, shown.status.clone());
            }
        };
        let harness = builder.build_ui_state(show, Shown { editor, status: Status::default() });
        let mut screen = Self { harness, host, studio };
        screen.settle();
        screen
    }

    fn editor(&mut self) -> &mut Editor {
        self.harness.state_mut().editor.as_mut().unwrap()
    }

    fn settle(&mut self) {
        self.harness.run_steps(3);
    }

    fn settings(&self) -> earbeam_dsp::Settings {
        self.studio.instance.params.settings()
    }

    /// The gestures since the last call.
    fn gestures(&self) -> String {
        std::mem::take(&mut *lock(&self.host.log)).join(", ")
    }

    fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// Draws until another thread has brought `text` to the screen.
    fn wait_for(&mut self, text: &str) {
        wait_until(text, || {
            self.settle();
            self.shows(text)
        });
    }

    fn set_status(&mut self, change: impl FnOnce(&mut Status)) {
        change(&mut self.harness.state_mut().status);
        self.settle();
    }

    fn place(&self, label: &str) -> Pos2 {
        self.harness.get_by_label(label).rect().center()
    }

    fn click(&mut self, label: &str) {
        self.harness.get_by_label(label).click();
        self.settle();
    }

    fn click_each(&mut self, labels: &[&str]) {
        for label in labels {
            self.click(label);
        }
    }

    fn enter(&mut self, field: &str, text: &str) {
        self.harness.get_by_role_and_label(Widget::TextInput, field).focus();
        self.settle();
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.harness.event(Event::Text(text.into()));
        self.settle();
        self.harness.key_press(Key::Enter);
        self.settle();
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        self.press(PointerButton::Primary, pos, pressed);
    }

    fn press(&mut self, button: PointerButton, pos: Pos2, pressed: bool) {
        self.harness.event(Event::PointerMoved(pos));
        self.harness.event(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
        self.harness.step();
    }

    fn right_click(&mut self, pos: Pos2) {
        self.press(PointerButton::Secondary, pos, true);
        self.press(PointerButton::Secondary, pos, false);
        self.settle();
    }

    /// A place on a fader's track, to the left of its field.
    fn track(&self, label: &str) -> Pos2 {
        self.harness.get_by_role_and_label(Widget::TextInput, label).rect().left_center()
            - egui::vec2(50.0, 0.0)
    }

    /// Turns the wheel a notch at a time, and waits until the turn is over.
    fn turn_wheel(&mut self, pos: Pos2, notches: i32) {
        self.harness.event(Event::PointerMoved(pos));
        for _ in 0..notches.abs() {
            self.harness.event(Event::MouseWheel {
                unit: egui::MouseWheelUnit::Line,
                delta: egui::vec2(0.0, notches.signum() as f32),
                modifiers: Modifiers::NONE,
                phase: egui::TouchPhase::Move,
                source: egui::MouseWheelSource::Unknown,
            });
            self.settle();
        }
        self.harness.run_steps(30);
    }

    /// Presses at `from` and moves to `to`, without letting go.
    fn pull(&mut self, from: Pos2, to: Pos2) {
        self.button(from, true);
        self.harness.event(Event::PointerMoved(to));
        self.settle();
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.pull(from, to);
        self.button(to, false);
        self.harness.run_steps(30);
    }

    fn close(&mut self) {
        self.harness.state_mut().editor = None;
    }
}
