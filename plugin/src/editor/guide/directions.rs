//! Checks that the tracker's axes point the right way, by asking for one movement at a time.

use earbeam_dsp::{Pose, wrap_degrees};
use egui::{Align, Button, Layout, RichText, Ui};

use crate::editor::model::Model;
use crate::editor::{theme, widgets};

/// Each movement and its axis, in the order of the calibration's. All are positive.
const MOVES: [(&str, usize); 6] = [
    ("Lean left", 1),
    ("Lean forward", 0),
    ("Sit up tall", 2),
    ("Turn left", 3),
    ("Look up", 4),
    ("Right ear down", 5),
];
/// A movement this large is meant: metres, then degrees.
const ENOUGH: [f32; 6] = [0.05, 0.05, 0.03, 12.0, 10.0, 10.0];

#[derive(Clone, Copy, Default)]
enum Check {
    #[default]
    Untried,
    /// Waiting for the axis to leave this value.
    Waiting(f32),
    Right,
    Reversed,
}

/// The state of each axis's check.
#[derive(Default)]
pub(super) struct Directions([Check; 6]);

fn along(pose: Pose, axis: usize) -> f32 {
    [pose.x, pose.y, pose.z, pose.yaw, pose.pitch, pose.roll][axis]
}

impl Directions {
    pub(super) fn show(&mut self, ui: &mut Ui, model: &mut Model) {
        let Some(pose) = model.status.pose else { return };
        widgets::heading(ui, "Directions");
        for (movement, axis) in MOVES {
            let now = along(pose, axis);
            if let Check::Waiting(start) = self.0[axis]
                && wrap_degrees(now - start).abs() >= ENOUGH[axis]
            {
                self.0[axis] = if wrap_degrees(now - start) > 0.0 { Check::Right } else { Check::Reversed };
            }
            let help = "Click Check, then make this movement.";
            widgets::row(ui, movement, help, None, |ui| self.verdict(ui, model, movement, axis, now));
        }
    }

    fn verdict(&mut self, ui: &mut Ui, model: &mut Model, movement: &str, axis: usize, now: f32) {
        let (words, colour, action) = match self.0[axis] {
            Check::Untried => ("", theme::FAINT, "Check"),
            Check::Waiting(_) => ("Do it now…", theme::SOURCE, "Check"),
            Check::Right => ("Correct", theme::LISTENER, "Check"),
            Check::Reversed => ("Reversed", theme::WARNING, "Invert"),
        };
        ui.label(RichText::new(words).color(colour));
        let button =
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.add(Button::new(action))).inner;
        if !button.accessible_name(format!("{action}: {movement}")).clicked() {
            return;
        }
        if matches!(self.0[axis], Check::Reversed) {
            model.edit_tracker().calibrate(|calibration| calibration.invert[axis] ^= true);
            self.0[axis] = Check::Untried;
        } else {
            // Turning also moves the head, so only one axis is watched at a time.
            for check in self.0.iter_mut().filter(|check| matches!(check, Check::Waiting(_))) {
                *check = Check::Untried;
            }
            self.0[axis] = Check::Waiting(now);
        }
    }
}
