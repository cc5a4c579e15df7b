//! The guided set-up: a tape measure and a pair of ears, and in the standalone a microphone.

mod directions;
mod ears;
mod tape;

use earbeam_dsp::{Loudspeaker, Setting};
use egui::{Align, Button, Label, Layout, Rect, RichText, ScrollArea, Ui, vec2};
use nice_plug::prelude::FloatRange;

use self::directions::Directions;
use self::tape::Tape;
use super::model::Model;
use super::panels::{self, Condition, tracker, webcam};
use super::theme;
use super::widgets::{self, Change, Fader, cut_bottom};
use crate::test_sound::TestSound;

/// How far to either side Centring reaches.
const CENTRING_CM: f32 = 15.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Measure,
    Sides,
    Tracker,
    Listen,
    Microphone,
    Finish,
}

impl Step {
    const ALL: [Self; 6] =
        [Self::Measure, Self::Sides, Self::Tracker, Self::Listen, Self::Microphone, Self::Finish];

    fn title_and_advice(self) -> (&'static str, &'static str) {
        match self {
            Self::Measure => (
                "Measure",
                "Sit where you listen. Measure from the middle of each loudspeaker's front, and around your head \
                 just above the ears.",
            ),
            Self::Sides => (
                "Which is which",
                "Turn the volume to a low level, and play each one. If the noise comes from another \
                 loudspeaker, swap the cables or the outputs.",
            ),
            Self::Tracker => (
                "Head tracker",
                "With a tracker, the sweet spot follows you. Use the webcam, or send your own tracker to this \
                 port and recentre in your seat. With neither, go on.",
            ),
            Self::Listen => (
                "Tune by ear",
                "Keep still and play noise to one ear. Move Centring, then Head Size, until it sounds closest \
                 to that ear. Check with the other ear.",
            ),
            Self::Microphone => (
                "Your own ears",
                "Optional: quiet sweeps and a small microphone fit Earbeam to your ears and loudspeakers.",
            ),
            Self::Finish => (
                "Ready",
                "Finish makes this room, head and tracker the start of every new Earbeam. Saved projects keep \
                 their own.",
            ),
        }
    }
}

/// A set-up under way.
pub(super) struct Guide {
    steps: Vec<Step>,
    step: Step,
    tape: Tape,
    directions: Directions,
}

impl Guide {
    pub(super) fn new(model: &Model) -> Self {
        let has_microphone = model.extension.is_some();
        let steps =
            Step::ALL.into_iter().filter(|&step| has_microphone || step != Step::Microphone).collect();
        Self { steps, step: Step::Measure, tape: Tape::new(model), directions: Directions::default() }
    }

    pub(super) fn is_at_microphone(&self) -> bool {
        self.step == Step::Microphone
    }

    fn place(&self) -> usize {
        self.steps.iter().position(|&step| step == self.step).unwrap_or(0)
    }

    /// Draws the step, and tells whether the set-up goes on.
    pub(super) fn show(&mut self, ui: &mut Ui, rect: Rect, model: &mut Model) -> bool {
        let (page, buttons) = cut_bottom(rect, theme::ROW_HEIGHT);
        widgets::within(ui, "guide", page, |ui| {
            self.progress(ui);
            ScrollArea::vertical()
                .id_salt(self.step as u8)
                .auto_shrink(false)
                .show(ui, |ui| self.page(ui, model));
        });
        let place = self.place();
        let next =
            widgets::within(ui, "steps", buttons, |ui| ui.horizontal(|ui| self.buttons(ui, model)).inner);
        if next != Some(place) {
            model.instance.test_sound.set(None);
        }
        let Some(&step) = next.and_then(|next| self.steps.get(next)) else { return false };
        self.step = step;
        true
    }

    fn progress(&self, ui: &mut Ui) {
        let bar = widgets::full_width(ui, 3.0);
        let width = (bar.width() + 4.0) / self.steps.len() as f32;
        for place in 0..self.steps.len() {
            let part = Rect::from_min_size(bar.min + vec2(place as f32 * width, 0.0), vec2(width - 4.0, 3.0));
            let colour = if place <= self.place() { theme::LISTENER } else { theme::HOVERED };
            ui.painter().rect_filled(part, 2, colour);
        }
        widgets::heading(ui, &format!("Set-up, step {} of {}", self.place() + 1, self.steps.len()));
    }

    fn page(&mut self, ui: &mut Ui, model: &mut Model) {
        let (title, advice) = self.step.title_and_advice();
        ui.label(RichText::new(title).heading().color(theme::TEXT));
        // The webcam gives its own advice, and needs the room.
        if self.step != Step::Tracker || !webcam::is_in_use(&model.status) {
            ui.add(Label::new(advice).wrap());
            ui.add_space(10.0);
        }
        match self.step {
            Step::Measure => self.tape.show(ui, model),
            Step::Sides => sides(ui, model),
            Step::Tracker => self.tracker(ui, model),
            Step::Listen => {
                at_each_ear(ui, model);
                centring(ui, model);
                panels::setting(ui, model, Setting::HeadSize);
            }
            Step::Microphone => {
                let fitting = model.extension.as_ref().map(|extension| extension.fitting(ui));
                if fitting.is_some_and(|fitting| ears::follow(model, fitting)) {
                    ears::compare(ui, model);
                    at_each_ear(ui, model);
                }
            }
            Step::Finish => {
                panels::share_button(ui, model);
                widgets::note(ui, "This also gives them to the instances that are open now.");
            }
        }
    }

    fn tracker(&mut self, ui: &mut Ui, model: &mut Model) {
        ui.spacing_mut().item_spacing.y = 2.0;
        Condition::show(ui, &model.status);
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            webcam::switch(ui, model);
            tracker::recentre_button(ui, model);
        });
        if webcam::is_in_use(&model.status) {
            webcam::face(ui, model);
            return webcam::camera(ui, model);
        }
        // Once poses arrive, the connection is right, and the checks need its room.
        if model.status.pose.is_none() {
            panels::setting(ui, model, Setting::Tracking);
            panels::setting(ui, model, Setting::OscPort);
        }
        self.directions.show(ui, model);
    }

    /// The place of the step to show next; none to close.
    fn buttons(&self, ui: &mut Ui, model: &mut Model) -> Option<usize> {
        let mut next = Some(self.place()).filter(|_| !ui.button("Close").clicked());
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let label = if self.step == Step::Finish { "Finish" } else { "Next" };
            let may_go_on = self.step != Step::Measure || self.tape.is_possible();
            if ui.add_enabled(may_go_on, widgets::filled(label, theme::LISTENER)).clicked() {
                seat_the_listener(model, self.step);
                if self.step == Step::Finish {
                    model.save_set_up();
                }
                next = Some(self.place() + 1);
            }
            if ui.add_enabled(self.step != Step::Measure, Button::new("Back")).clicked() {
                next = Some(self.place() - 1);
            }
        });
        next
    }
}

/// The tape measure runs from where the user sits, so that is the centre seat, wherever the listener was
/// dragged before. Only what the user has made their own is kept: a height, and the few centimetres of Centring.
fn seat_the_listener(model: &mut Model, after: Step) {
    for setting in [Setting::ListenerX, Setting::Yaw, Setting::Pitch, Setting::Roll] {
        model.host.set(setting, 0.0);
    }
    model.reset(&[Setting::ListenerZ]);
    let left_m =
        if after == Step::Measure { model.default_of(Setting::ListenerY) } else { model.settings.listener_y };
    model.host.set(Setting::ListenerY, if 100.0 * left_m.abs() <= CENTRING_CM { left_m } else { 0.0 });
}

fn sides(ui: &mut Ui, model: &mut Model) {
    let speakers = model.playing_loudspeakers();
    let choice = |speaker: &Loudspeaker| {
        let label = match speakers.len() {
            2 if speakers.iter().all(|other| other.point()[1] <= speaker.point()[1]) => "Play left".into(),
            2 => "Play right".into(),
            _ => format!("{}: {}", speaker.channel + 1, tape::whereabouts(speaker)),
        };
        (label, TestSound::Speaker(speaker.channel as u8))
    };
    sounds(ui, model, &speakers.iter().map(choice).collect::<Vec<_>>());
}

fn at_each_ear(ui: &mut Ui, model: &mut Model) {
    sounds(ui, model, &[("Left ear".into(), TestSound::LeftEar), ("Right ear".into(), TestSound::RightEar)]);
}

/// Buttons, two to a row, that each start their sound or stop it.
fn sounds(ui: &mut Ui, model: &mut Model, choices: &[(String, TestSound)]) {
    for row in choices.chunks(2) {
        let labels: Vec<_> = row.iter().map(|(label, _)| label.as_str()).collect();
        let are_on: Vec<_> = row.iter().map(|&(_, sound)| model.offer(sound)).collect();
        let width = ui.available_width() * row.len() as f32 / 2.0;
        if let Some(place) = widgets::segments(ui, width, &labels, |place| are_on[place], theme::SOURCE) {
            model.toggle(row[place].1);
        }
    }
    let how = "The noise swells slowly. Click again to stop it. If a DAW gives no sound, start its playback.";
    widgets::note(ui, how);
    ui.add_space(8.0);
}

/// `listener_y` over the few centimetres that matter here.
fn centring(ui: &mut Ui, model: &mut Model) {
    static NEAR: FloatRange = FloatRange::Linear { min: -CENTRING_CM, max: CENTRING_CM };
    let Some(sideways) = panels::fader(model, Setting::ListenerY) else { return };
    let (value, taper) = (100.0 * sideways.value, FloatRange::Reversed(&NEAR));
    let fader = Fader { label: "Centring", value, default: 0.0, taper, unit: "cm", decimals: 1, ..sideways };
    if let Some(change) = fader.show(ui) {
        model.host.change(Setting::ListenerY, Change { value: change.value / 100.0, ..change });
    }
}
