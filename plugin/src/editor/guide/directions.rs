//! Checks that the tracker's axes point the right way, by asking for one movement at a time.

use earbeam_dsp::{Pose, wrap_degrees};
use egui::{Align, Button, Layout, RichText, Ui};

use crate::editor::model::Model;
use crate::editor::{theme, widgets};

/// A movement in the positive direction of one axis.
struct Movement {
    label: &'static str,
    /// Its place among the calibration's axes.
    axis: usize,
    /// A movement this large is meant, in metres or degrees.
    threshold: f32,
}

const MOVEMENTS: [Movement; 6] = [
    Movement { label: "Lean left", axis: 1, threshold: 0.05 },
    Movement { label: "Lean forward", axis: 0, threshold: 0.05 },
    Movement { label: "Sit up tall", axis: 2, threshold: 0.03 },
    Movement { label: "Turn left", axis: 3, threshold: 12.0 },
    Movement { label: "Look up", axis: 4, threshold: 10.0 },
    Movement { label: "Right ear down", axis: 5, threshold: 10.0 },
];

#[derive(Clone, Copy, Default)]
enum Check {
    #[default]
    Untried,
    /// Waiting for the axis to leave this value.
    Waiting(f32),
    Correct,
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
        for Movement { label, axis, threshold } in MOVEMENTS {
            let now = along(pose, axis);
            if let Check::Waiting(start) = self.0[axis]
                && wrap_degrees(now - start).abs() >= threshold
            {
                self.0[axis] = if wrap_degrees(now - start) > 0.0 { Check::Correct } else { Check::Reversed };
            }
            let help = "Click Check, then make this movement.";
            widgets::row(ui, label, help, None, |ui| self.verdict(ui, model, label, axis, now));
        }
    }

    fn verdict(&mut self, ui: &mut Ui, model: &mut Model, movement: &str, axis: usize, now: f32) {
        let (words, colour, action) = match self.0[axis] {
            Check::Untried => ("", theme::FAINT, "Check"),
            Check::Waiting(_) => ("Do it now…", theme::SOURCE, "Check"),
            Check::Correct => ("Correct", theme::LISTENER, "Check"),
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
