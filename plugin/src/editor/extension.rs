//! What the standalone adds to the editor.

use std::path::PathBuf;

use earbeam_dsp::Loudspeakers;
use egui::Ui;

pub trait Extension: Send + Sync {
    /// Draws its part of the top bar.
    fn bar(&self, ui: &mut Ui);
    /// Draws the Audio tab.
    fn panel(&self, ui: &mut Ui);
    /// Why there is no sound, if there is none.
    fn problem(&self) -> Option<String>;
    /// Draws the set-up's step with a microphone.
    fn fitting(&self, ui: &mut Ui) -> Fitting;
    /// That step is not on the screen, so its sweeps must stop and its microphone close.
    fn end_fitting(&self);
    /// The height of its strip under the room, while it has one.
    fn strip_height(&self) -> Option<f32> {
        None
    }
    /// Draws that strip.
    fn strip(&self, _: &mut Ui) {}
    fn space_bar(&self) {}
    /// Something to tell the user once.
    fn take_remark(&self) -> Option<String> {
        None
    }
}

/// How the standalone's measurement stands.
#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "one is made in a frame")]
pub enum Fitting {
    /// It waits for the user.
    Waiting,
    /// It needs silence, or is working.
    Busy,
    /// It has just saved a fit, which is for these loudspeakers.
    Done { path: PathBuf, speakers: Loudspeakers },
}
