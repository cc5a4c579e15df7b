//! Changes parameters as a host records them: one gesture for each, from the press to the release.

use std::sync::Arc;

use nice_plug::context::gui::GuiContext;

use super::widgets::Change;
use crate::guard::contained;
use crate::instance::Instance;
use crate::params::Id;

/// A gesture that has begun and not yet ended.
struct Gesture {
    id: Id,
    /// The last value that was sent.
    plain: f32,
    /// Whether it has been held in this frame.
    is_held: bool,
}

/// The way from the window to the host's parameters.
pub(super) struct Gestures {
    instance: Arc<Instance>,
    host: GuiContext,
    open: Vec<Gesture>,
    /// Each parameter's value before a gesture, oldest first.
    former_values: Vec<(Id, f32)>,
}

impl Gestures {
    pub(super) fn new(instance: Arc<Instance>, host: GuiContext) -> Self {
        Self { instance, host, open: Vec::new(), former_values: Vec::new() }
    }

    /// Call this in every frame of a drag. The gesture opens when the value first moves, so that a drag
    /// does not write over the lane of a parameter that it leaves alone.
    pub(super) fn hold(&mut self, id: impl Into<Id>, plain: f32) {
        let id = id.into();
        let plain = id.limit(plain);
        let held = Gesture { id, plain, is_held: true };
        if let Some(gesture) = self.open.iter_mut().find(|gesture| gesture.id == id) {
            let has_moved = plain != gesture.plain;
            *gesture = held;
            if has_moved {
                self.send(id, plain);
            }
        } else if plain != self.instance.params.get(id) {
            self.begin(id);
            self.open.push(held);
            self.send(id, plain);
        }
    }

    /// Sets a value in a gesture of its own, unless the parameter has it already.
    pub(super) fn set(&mut self, id: impl Into<Id>, plain: f32) {
        let id = id.into();
        if self.open.iter().any(|gesture| gesture.id == id) {
            self.hold(id, plain);
        } else if id.limit(plain) != self.instance.params.get(id) {
            self.announce(id, plain);
        }
    }

    /// Does what a fader asks.
    pub(super) fn change(&mut self, id: impl Into<Id>, change: Change) {
        if change.is_held { self.hold(id, change.value) } else { self.set(id, change.value) }
    }

    /// Sets a value in a gesture of its own, whatever the parameter has.
    pub(super) fn announce(&mut self, id: Id, plain: f32) {
        self.begin(id);
        self.send(id, id.limit(plain));
        self.end(id);
    }

    /// Ends the gestures that were not held in this frame.
    pub(super) fn end_frame(&mut self) {
        for gesture in std::mem::take(&mut self.open) {
            if gesture.is_held {
                self.open.push(Gesture { is_held: false, ..gesture });
            } else {
                self.end(gesture.id);
            }
        }
    }

    /// Ends every gesture, held or not.
    pub(super) fn end_all(&mut self) {
        for gesture in std::mem::take(&mut self.open) {
            self.end(gesture.id);
        }
    }

    pub(super) fn is_holding(&self) -> bool {
        !self.open.is_empty()
    }

    /// What was changed since the last call, with the values that it had.
    pub(super) fn take_former_values(&mut self) -> Vec<(Id, f32)> {
        std::mem::take(&mut self.former_values)
    }

    fn begin(&mut self, id: Id) {
        self.former_values.push((id, self.instance.params.get(id)));
        let Some(pointer) = self.instance.params.pointer(id) else { return };
        // SAFETY: `self.instance` keeps the parameter alive.
        unsafe { self.host.raw_begin_set_parameter(pointer) };
    }

    fn send(&self, id: Id, plain: f32) {
        let Some(pointer) = self.instance.params.pointer(id) else { return };
        // SAFETY: `self.instance` keeps the parameter alive.
        unsafe { self.host.raw_set_parameter_normalized(pointer, pointer.preview_normalized(plain)) };
        // The framework waits for the value to come back with the next block, and some hosts process
        // none while they are stopped or the plugin is bypassed.
        self.instance.params.store(id, plain);
    }

    fn end(&self, id: Id) {
        let Some(pointer) = self.instance.params.pointer(id) else { return };
        // SAFETY: `self.instance` keeps the parameter alive.
        unsafe { self.host.raw_end_set_parameter(pointer) };
    }
}

/// A window may close in the middle of a drag, and even after the framework's side of the plugin is gone.
impl Drop for Gestures {
    fn drop(&mut self) {
        contained(|| self.end_all());
    }
}
