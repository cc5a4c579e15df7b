//! What the editor can undo and redo. It belongs to the instance, so that closing the window loses nothing.

use std::path::PathBuf;

use earbeam_dsp::Loudspeakers;
use earbeam_tracker::host::{Alignment, Choice};

use crate::assets::Role;
use crate::loaded_preset::LoadedPreset;
use crate::params::Id;
use crate::set_up::SetUp;

/// More steps than anyone walks back, in well under a megabyte.
const MAX_STEPS: usize = 200;

/// One thing that the editor can change, as it was at some moment.
#[derive(Clone, PartialEq)]
pub(crate) enum Value {
    Parameter(Id, f32),
    File(Role, Option<PathBuf>),
    Layout(Option<Box<Loudspeakers>>),
    Preset(Option<LoadedPreset>),
    Comparison(Comparison),
    /// The calibration and the centre of the tracker on a port.
    Tracker(u16, Alignment),
    OtherMachines(bool),
    Webcam(Choice),
    /// What new instances start with.
    DefaultSetUp(SetUp),
    /// The set-up of the other instance with this serial number.
    SetUpOf(u64, SetUp),
}

impl Value {
    /// Whether both are values of one thing.
    fn is_of_the_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Parameter(one, _), Self::Parameter(other, _)) => one == other,
            (Self::File(one, _), Self::File(other, _)) => one == other,
            (Self::Tracker(one, _), Self::Tracker(other, _)) => one == other,
            (Self::SetUpOf(one, _), Self::SetUpOf(other, _)) => one == other,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

/// The two sides of A/B. One plays, and the other waits here.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Comparison {
    pub is_b: bool,
    /// Empty until the other side has been used.
    pub other: Vec<Value>,
}

/// One act of the user's, as the values that bring back what was before it.
#[derive(Default)]
pub(crate) struct Step(pub Vec<Value>);

impl Step {
    /// Keeps a value, unless it has an earlier one of the same thing.
    pub(crate) fn keep(&mut self, value: Value) {
        if !self.0.iter().any(|kept| kept.is_of_the_same(&value)) {
            self.0.push(value);
        }
    }

    /// What it changes, in a word or two.
    pub(crate) fn name(&self) -> &'static str {
        let rank = |value: &&Value| match value {
            Value::Comparison(_) => 0,
            Value::Preset(_) => 1,
            Value::DefaultSetUp(_) | Value::SetUpOf(..) => 2,
            Value::File(..) | Value::Layout(_) => 3,
            _ => 4,
        };
        match self.0.iter().min_by_key(rank) {
            Some(Value::Comparison(_)) => "A/B",
            Some(Value::Preset(_)) => "the preset",
            Some(Value::DefaultSetUp(_)) => "the default set-up",
            Some(Value::SetUpOf(..)) => "Give to all open",
            Some(Value::File(..)) => "the file",
            Some(Value::Layout(_)) => "the loudspeakers",
            Some(Value::Tracker(..)) => "the tracker's calibration",
            Some(Value::OtherMachines(_)) => "Other Machines",
            Some(Value::Webcam(_)) => "the webcam",
            Some(Value::Parameter(id, _)) => id.label(),
            None => "",
        }
    }

    /// Whether it only goes between two things that are being compared.
    fn is_comparing(&self) -> bool {
        matches!(self.0[..], [Value::Parameter(Id::Bypass, _)] | [Value::Comparison(_), ..])
    }
}

/// Which way through the history.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Way {
    Undo,
    Redo,
}

/// The undo and redo stacks, and the other side of A/B.
#[derive(Default)]
pub(crate) struct History {
    undo: Vec<Step>,
    redo: Vec<Step>,
    pub comparison: Comparison,
}

impl History {
    /// Records a new act. `is_unchanged` tells whether a value is the present one.
    pub(crate) fn record(&mut self, mut step: Step, is_unchanged: impl Fn(&Value) -> bool) {
        step.0.retain(|value| !is_unchanged(value));
        if step.0.is_empty() {
            return;
        }
        self.redo.clear();
        // Going to and fro with Bypass or A/B must not bury the edit that is being judged.
        let is_taken_back = |last: &mut Step| {
            last.is_comparing() && last.0[0].is_of_the_same(&step.0[0]) && last.0.iter().all(&is_unchanged)
        };
        if self.undo.pop_if(is_taken_back).is_none() {
            self.undo.push(step);
        }
        self.undo.drain(..self.undo.len().saturating_sub(MAX_STEPS));
    }

    pub(crate) fn next(&self, way: Way) -> Option<&Step> {
        match way {
            Way::Undo => self.undo.last(),
            Way::Redo => self.redo.last(),
        }
    }

    pub(crate) fn take(&mut self, way: Way) -> Option<Step> {
        match way {
            Way::Undo => self.undo.pop(),
            Way::Redo => self.redo.pop(),
        }
    }

    /// Keeps the step that leads back from one that was taken this way.
    pub(crate) fn keep_way_back(&mut self, way: Way, step: Step) {
        match way {
            Way::Undo => self.redo.push(step),
            Way::Redo => self.undo.push(step),
        }
    }
}
