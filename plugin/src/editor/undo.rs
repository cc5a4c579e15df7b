//! Gathers what the user does into steps, walks through them, and changes between A and B.

use earbeam_dsp::{Group, Setting};

use super::model::{Message, Model};
use crate::assets::Role;
use crate::guard::lock;
use crate::history::{Comparison, Step, Value, Way};
use crate::params::Id;
use crate::set_up::SetUp;

impl Model {
    /// Call this before anything is changed other than through [`Model::host`], with its value of now.
    pub(super) fn remember(&mut self, value: Value) {
        self.step.keep(value);
    }

    pub(super) fn file_value(&self, role: Role) -> Value {
        Value::File(role, self.instance.assets.slots().get(role).path.clone())
    }

    pub(super) fn preset_value(&self) -> Value {
        Value::Preset(lock(&self.instance.preset).clone())
    }

    /// Ends a frame. Its changes join the step under way, which ends unless a hand is still on a control or a
    /// file is still being read.
    pub(super) fn end_frame(&mut self, is_held: bool) {
        self.host.end_frame();
        let slots = self.instance.assets.slots();
        let is_loading = self.is_awaiting() || Role::ALL.iter().any(|&role| slots.get(role).is_loading);
        if !is_held && !is_loading && !self.host.is_holding() {
            self.end_step();
        }
    }

    pub(super) fn end_step(&mut self) {
        for (id, plain) in self.host.take_former_values() {
            self.step.keep(Value::Parameter(id, plain));
        }
        let step = std::mem::take(&mut self.step);
        if !std::mem::take(&mut self.has_just_spoken) && !step.0.is_empty() {
            self.message.take_if(|message| !matches!(message, Message::Failed(_)));
        }
        if !step.0.is_empty() {
            let mut history = lock(&self.instance.history);
            let comparison = history.comparison.clone();
            history.record(step, |value| self.present(value, &comparison).is_none_or(|now| now == *value));
        }
    }

    /// What a step this way would change, if there is one.
    pub(super) fn next_step(&self, way: Way) -> Option<&'static str> {
        lock(&self.instance.history).next(way).map(Step::name)
    }

    pub(super) fn take_step(&mut self, way: Way) {
        self.finish_loading();
        self.end_step();
        self.message = None;
        let Some(step) = lock(&self.instance.history).take(way) else { return };
        let back = self.exchange(step.0);
        self.host.take_former_values();
        lock(&self.instance.history).keep_way_back(way, Step(back));
    }

    /// Changes to the other side of A/B, which begins as a copy of this one.
    pub(super) fn compare(&mut self) {
        self.finish_loading();
        self.end_step();
        let before = lock(&self.instance.history).comparison.clone();
        let after = Comparison { is_b: !before.is_b, other: self.sound() };
        self.remember(Value::Comparison(before.clone()));
        for former in self.exchange(before.other) {
            self.remember(former);
        }
        lock(&self.instance.history).comparison = after;
    }

    /// Makes the other side of A/B the same as this one.
    pub(super) fn copy_to_other_side(&mut self) {
        let before = lock(&self.instance.history).comparison.clone();
        self.remember(Value::Comparison(before));
        lock(&self.instance.history).comparison.other = self.sound();
    }

    /// All that A and B can differ in. They share Bypass and the connection to the tracker.
    fn sound(&self) -> Vec<Value> {
        let settings =
            Id::all().filter(|id| matches!(id, Id::Setting(each) if each.spec().group != Group::Tracker));
        let parameters = settings.map(|id| Value::Parameter(id, self.instance.params.get(id)));
        let files = Role::ALL.map(|role| self.file_value(role));
        parameters.chain(files).chain([self.layout_value(), self.preset_value()]).collect()
    }

    /// Brings these values back, and gives those that they replace.
    fn exchange(&mut self, mut values: Vec<Value>) -> Vec<Value> {
        let comparison = lock(&self.instance.history).comparison.clone();
        let mut replaced = Vec::new();
        // The gain is down before a louder file comes, and a file is there before the setting that makes it play.
        let gain = self.instance.params.get(Setting::Gain);
        values.sort_by_key(|value| match value {
            Value::Parameter(Id::Setting(Setting::Gain), db) if *db < gain => 0,
            Value::Parameter(..) => 2,
            _ => 1,
        });
        for value in values {
            if let Some(now) = self.present(&value, &comparison).filter(|now| *now != value) {
                replaced.push(now);
                self.bring_back(value);
            }
        }
        replaced
    }

    /// The present value of the same thing, unless that is gone.
    fn present(&self, value: &Value, comparison: &Comparison) -> Option<Value> {
        let instance = &self.instance;
        Some(match value {
            Value::Parameter(id, _) => Value::Parameter(*id, instance.params.get(*id)),
            Value::File(role, _) => self.file_value(*role),
            Value::Layout(_) => self.layout_value(),
            Value::Preset(_) => self.preset_value(),
            Value::Comparison(_) => Value::Comparison(comparison.clone()),
            Value::Tracker(port, _) => self.tracker_value().filter(|_| *port == self.port())?,
            Value::OtherMachines(_) => Value::OtherMachines(instance.tracker.status().other_machines),
            Value::Webcam(_) => Value::Webcam(instance.tracker.status().webcam.choice),
            Value::DefaultSetUp(_) => Value::DefaultSetUp(SetUp::read(&instance.config).ok()?),
            Value::SetUpOf(serial, _) => Value::SetUpOf(*serial, instance.other(*serial)?.set_up()),
        })
    }

    fn bring_back(&mut self, value: Value) {
        let instance = self.instance.clone();
        match value {
            Value::Parameter(id, plain) => self.host.set(id, plain),
            Value::File(role, path) => instance.assets.restore(role, path),
            Value::Layout(speakers) => instance.assets.set_layout(speakers.map(|speakers| *speakers)),
            Value::Preset(preset) => *lock(&instance.preset) = preset,
            Value::Comparison(comparison) => lock(&instance.history).comparison = comparison,
            Value::Tracker(_, alignment) => instance.tracker.set_alignment(alignment),
            Value::OtherMachines(are_allowed) => instance.tracker.allow_other_machines(are_allowed),
            Value::Webcam(choice) => instance.tracker.choose_webcam(choice),
            Value::DefaultSetUp(set_up) => match set_up.replace_saved(&instance.config) {
                Ok(()) => self.set_up = set_up,
                Err(error) => self.say(Message::Failed(error.to_string())),
            },
            Value::SetUpOf(serial, set_up) => {
                if let Some(other) = instance.other(serial) {
                    other.take_set_up(&set_up);
                }
            }
        }
    }

    fn port(&self) -> u16 {
        self.instance.params.get(Setting::OscPort) as u16
    }

    pub(super) fn tracker_value(&self) -> Option<Value> {
        Some(Value::Tracker(self.port(), self.instance.tracker.alignment()?))
    }
}
