//! Whether anybody can see the window, and which keys it has a use for.

use std::sync::Arc;

use nice_plug_egui::RepaintNotifier;

use crate::flag::Flag;
use crate::instance::Instance;

/// What a window's threads share. Many hosts close an editor by hiding it, and it must then be as quiet as one
/// that is gone.
pub(super) struct Presence {
    instance: Arc<Instance>,
    pub notifier: RepaintNotifier,
    /// The host has said so.
    is_hidden: Flag,
    /// The host has hidden a window of its own around it, and said nothing.
    is_out_of_sight: Flag,
    pub has_drawn: Flag,
    #[cfg(target_os = "linux")]
    pub has_thread: Flag,
    /// A text field has the keyboard.
    pub is_typing: Flag,
    /// Some control has the keyboard, or a menu is open.
    pub is_navigating: Flag,
}

impl Presence {
    pub(super) fn new(instance: Arc<Instance>) -> Arc<Self> {
        Arc::new(Self {
            instance,
            notifier: RepaintNotifier::new(),
            is_hidden: Flag::default(),
            is_out_of_sight: Flag::default(),
            has_drawn: Flag::default(),
            #[cfg(target_os = "linux")]
            has_thread: Flag::default(),
            is_typing: Flag::default(),
            is_navigating: Flag::default(),
        })
    }

    pub(super) fn is_visible(&self) -> bool {
        !self.is_hidden.get() && !self.is_out_of_sight.get()
    }

    /// Asks for a frame, if it would be seen.
    pub(super) fn wake(&self) {
        self.notifier.request_repaint_with(self.is_visible());
    }

    pub(super) fn set_hidden(&self, is_hidden: bool) {
        self.change(&self.is_hidden, is_hidden);
    }

    #[cfg(target_os = "linux")]
    pub(super) fn set_out_of_sight(&self, is_out_of_sight: bool) {
        self.change(&self.is_out_of_sight, is_out_of_sight);
    }

    fn change(&self, reason: &Flag, holds: bool) {
        if reason.get() == holds {
            return;
        }
        reason.set(holds);
        if holds {
            self.instance.test_sound.set(None);
        }
        // A window that has gone from sight needs one more frame, to let go of what it held.
        self.notifier.request_repaint();
    }
}
