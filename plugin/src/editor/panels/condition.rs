//! How tracking is doing, whether by a tracker or by the webcam.

use earbeam_tracker::host::{Report, Sight, State, Status};
use egui::{Color32, Label, RichText, Sense, Shape, Ui, vec2};

use super::webcam;
use crate::editor::{theme, widgets};

const SKETCH_WIDTH: f32 = 96.0;

/// In a few words, in a colour, and in a sentence.
pub(crate) struct Condition {
    pub words: &'static str,
    pub colour: Color32,
    pub sentence: String,
}

impl Condition {
    pub(crate) fn of(status: &Status) -> Self {
        if webcam::is_in_use(status) { Self::of_webcam(status) } else { Self::of_tracker(&status.state) }
    }

    fn of_tracker(state: &State) -> Self {
        let (words, colour) = match state {
            State::Off => ("Tracking off", theme::FAINT),
            State::Listening { .. } => ("No tracker yet", theme::SPEAKER),
            State::Busy { .. } | State::Refused { .. } => ("Port busy", theme::ERROR),
            State::Failed { .. } => ("Cannot listen", theme::ERROR),
            State::Receiving { .. } => ("Tracker live", theme::LISTENER),
            State::Frozen { .. } => ("Tracker frozen", theme::WARNING),
            State::Lost { .. } => ("Tracker lost", theme::WARNING),
            State::NotUnderstood { .. } => ("Not understood", theme::WARNING),
        };
        Self { words, colour, sentence: state.to_string() }
    }

    fn of_webcam(status: &Status) -> Self {
        let (sight, sentence) = match (&status.webcam.report, &status.webcam.problem) {
            (Some(report), _) => (report.sight, report.message.clone()),
            (None, Some(problem)) => (Sight::Unavailable, problem.clone()),
            (None, None) => (Sight::Starting, "The camera is starting.".into()),
        };
        let has_sketch = status.webcam.report.as_ref().is_some_and(|report| !report.sketch.is_empty());
        if (sight == Sight::Following || has_sketch) && !status.calibration.webcam.has_centre() {
            let request = "Sit in your seat, face between the loudspeakers and keep still for a moment.";
            return Self { words: "Face front", colour: theme::SOURCE, sentence: request.into() };
        }
        let (words, colour) = match sight {
            Sight::Starting => ("Webcam starting", theme::SPEAKER),
            Sight::Following => ("Webcam live", theme::LISTENER),
            Sight::NoFace => ("Webcam: no face", theme::WARNING),
            Sight::Dark => ("Webcam: dark", theme::WARNING),
            Sight::Slow => ("Webcam: slow", theme::WARNING),
            Sight::Unavailable => ("No webcam", theme::ERROR),
        };
        Self { words, colour, sentence }
    }

    /// Draws it in a box of its colour, beside what the webcam sees of the face.
    pub(crate) fn show(ui: &mut Ui, status: &Status) {
        let Self { words, colour, sentence } = Self::of(status);
        let text = |ui: &mut Ui| {
            ui.label(RichText::new(words).font(theme::strong(12.5)).color(colour));
            ui.add(Label::new(RichText::new(sentence).size(12.0).color(theme::TEXT)).wrap());
        };
        widgets::tinted(ui, colour, |ui| {
            if !webcam::is_in_use(status) {
                return text(ui);
            }
            let report = status.webcam.report.as_ref().filter(|report| report.sight != Sight::Unavailable);
            ui.horizontal_top(|ui| {
                if let Some(report) = report {
                    sketch(ui, report, status.calibration.webcam.is_mirrored, colour);
                }
                ui.vertical(text);
            });
        });
    }
}

/// The face's lines in the camera's frame, as a mirror would show them.
fn sketch(ui: &mut Ui, report: &Report, is_mirrored: bool, colour: Color32) {
    let height = if report.height == 0 { 0.75 } else { f32::from(report.height) / 1e3 };
    let width = SKETCH_WIDTH / height.max(1.0);
    let (frame, response) = ui.allocate_exact_size(vec2(width, width * height), Sense::hover());
    response
        .on_hover_text("What the camera sees of your face. No picture is stored or leaves this computer.");
    let painter = ui.painter_at(frame);
    painter.rect_filled(frame, 4, theme::BACKGROUND);
    let place = |point: &[i16; 2]| {
        let [x, y] = point.map(|thousandths| f32::from(thousandths) / 1e3);
        frame.min + width * vec2(if is_mirrored { x } else { 1.0 - x }, y)
    };
    for line in &report.sketch {
        painter.add(Shape::line(line.iter().map(place).collect(), (1.0, colour)));
    }
}
