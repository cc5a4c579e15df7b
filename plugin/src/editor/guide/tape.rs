//! From what a tape measure says to the settings.

use earbeam_dsp::{Direction, Kind, Layout, Loudspeaker, Loudspeakers, Setting};
use egui::{Align2, Color32, Ui, vec2};

use crate::editor::layout::mean_distance_m;
use crate::editor::model::Model;
use crate::editor::widgets::{self, Entry};
use crate::editor::{panels, theme};
use crate::params::text;

const INCH_M: f32 = 0.0254;

/// A pair's three lengths as typed. One may not fit the others until all have been.
pub(super) struct Tape {
    spacing_m: f32,
    /// To the left loudspeaker, and to the right.
    distances_m: [f32; 2],
    /// The loudspeakers that they were last read from, so that a drag in the room shows here.
    seen: Loudspeakers,
}

fn is_within(setting: Setting, value: f32) -> bool {
    matches!(setting.spec().kind, Kind::Number(range) if (range.min..=range.max).contains(&value))
}

/// Whether three lengths say all there is of them: two at ear height, at one angle to each side.
fn is_triangle(speakers: &[Loudspeaker]) -> bool {
    let [left, right] = speakers else { return false };
    let angle = left.direction.azimuth;
    let placed = [(left.channel, left.direction), (right.channel, right.direction)];
    is_within(Setting::SpeakerAngle, angle)
        && placed == [(0, Direction::new(angle, 0.0)), (1, Direction::new(-angle, 0.0))]
}

/// Where a loudspeaker stands, in words.
pub(super) fn whereabouts(speaker: &Loudspeaker) -> String {
    let Direction { azimuth, elevation } = speaker.direction;
    let side = match azimuth.round() {
        0.0 => "ahead".into(),
        180.0 | -180.0 => "behind".into(),
        degrees => format!("{}° {}", degrees.abs(), if degrees > 0.0 { "left" } else { "right" }),
    };
    match elevation {
        15.0.. => side + ", high",
        ..=-15.0 => side + ", low",
        _ => side,
    }
}

impl Tape {
    pub(super) fn new(model: &Model) -> Self {
        let seen = model.loudspeakers();
        let ([x, y, _], [other_x, other_y, _]) = (seen[0].point(), seen[1].point());
        Self {
            spacing_m: (x - other_x).hypot(y - other_y),
            distances_m: [0, 1].map(|side| seen[side].distance_m),
            seen,
        }
    }

    /// Half of the angle between the two, by the law of cosines. The listener faces midway between them.
    fn angle(&self) -> f32 {
        let [left, right] = self.distances_m;
        let sine = ((self.spacing_m.powi(2) - (left - right).powi(2)) / (4.0 * left * right)).max(0.0).sqrt();
        (100.0 * sine.asin().to_degrees()).round() / 100.0
    }

    fn are_distances_possible(&self) -> bool {
        self.distances_m.iter().all(|&metres| is_within(Setting::SpeakerDistance, metres))
    }

    pub(super) fn is_possible(&self) -> bool {
        !is_triangle(&self.seen)
            || (self.are_distances_possible() && is_within(Setting::SpeakerAngle, self.angle()))
    }

    pub(super) fn show(&mut self, ui: &mut Ui, model: &mut Model) {
        if self.seen != model.loudspeakers() {
            *self = Self::new(model);
        }
        let imperial = model.set_up.imperial;
        let is_on = |place| place == usize::from(imperial);
        if let Some(place) =
            widgets::segments(ui, ui.available_width(), &["Centimetres", "Inches"], is_on, theme::LISTENER)
        {
            model.set_up.imperial = place == 1;
        }
        let is_triangle = is_triangle(&self.seen);
        if model.outputs > 2 || (model.settings.layout != Layout::Pair && !is_triangle) {
            panels::setting(ui, model, Setting::Layout);
        }
        if is_triangle {
            self.triangle(ui, model);
        } else {
            each_distance(ui, model);
        }
        let head = |ui: &Ui, typed: &str, unit: &str| Some(widgets::head_size_cm(ui, typed, unit)? / 100.0);
        let head_m = model.settings.head_size / 100.0;
        if let Some(metres) = length(ui, "Head", "all the way around", head_m, imperial, head) {
            model.host.set(Setting::HeadSize, (1_000.0 * metres).round() / 10.0);
        }
        if is_triangle {
            let (verdict, colour) = self.verdict();
            widgets::callout(ui, &verdict, colour);
        } else {
            let how = "Drag each loudspeaker in the room to its angle, or type that on the Playback tab.";
            widgets::note(ui, how);
        }
        widgets::note(ui, "The closer you sit, the less the room's reflections undo.");
    }

    fn triangle(&mut self, ui: &mut Ui, model: &mut Model) {
        let [left_m, right_m] = &mut self.distances_m;
        let mut is_changed = false;
        for (label, how, kept_m) in [
            ("Spacing", "from one loudspeaker to the other", &mut self.spacing_m),
            ("Left", "from your head to the left one", left_m),
            ("Right", "from your head to the right one", right_m),
        ] {
            if let Some(typed_m) = length(ui, label, how, *kept_m, model.set_up.imperial, metres) {
                *kept_m = (1e4 * typed_m).round() / 1e4;
                is_changed = true;
            }
        }
        if !is_changed || !self.is_possible() {
            return;
        }
        let ([left_m, right_m], angle) = (self.distances_m, self.angle());
        let speaker =
            |azimuth, metres, channel| Loudspeaker::new(Direction::new(azimuth, 0.0), metres, channel);
        model.host.set(Setting::SpeakerAngle, angle);
        model.host.set(Setting::SpeakerDistance, left_m.midpoint(right_m));
        if left_m == right_m {
            model.choose_layout(Layout::Pair);
        } else {
            let pair = vec![speaker(angle, left_m, 0), speaker(-angle, right_m, 1)];
            model.edit_loudspeakers(|speakers| *speakers = pair);
        }
    }

    fn verdict(&self) -> (String, Color32) {
        let warning = match self.angle() {
            angle if self.is_possible() => {
                return (format!("The loudspeakers stand {angle:.0}° to each side."), theme::SPEAKER);
            }
            _ if !self.are_distances_possible() => {
                "Each distance must be from 30 cm (12 in) to 5 m (196 in)."
            }
            ..10.0 => {
                "The loudspeakers are too close together for those distances. Check all three, or sit nearer."
            }
            _ => {
                "The loudspeakers are too far apart for those distances. Check all three, or sit further back."
            }
        };
        (warning.into(), theme::WARNING)
    }
}

fn each_distance(ui: &mut Ui, model: &mut Model) {
    for (index, speaker) in model.loudspeakers().iter().enumerate() {
        let label = format!("Channel {}", speaker.channel + 1);
        let how = format!("to the one {}", whereabouts(speaker));
        if let Some(typed_m) = length(ui, &label, &how, speaker.distance_m, model.set_up.imperial, metres) {
            model.edit_loudspeakers(|speakers| speakers[index].distance_m = typed_m);
            if model.settings.layout == Layout::File {
                model.host.set(Setting::SpeakerDistance, mean_distance_m(&model.loudspeakers()));
            }
        }
    }
}

/// Reads a typed length, whose bare number is in `unit`.
fn metres(ui: &Ui, typed: &str, unit: &str) -> Option<f32> {
    let number = text::number(typed, unit);
    if number.is_none() {
        widgets::remark(ui, format!("“{}” is no length. Type one such as 80 cm or 31.5 in.", typed.trim()));
    }
    Some(number? * if unit == "in" { INCH_M } else { 0.01 })
}

/// A row for one length, which may be typed in any unit for `read` to turn into metres. Gives new metres.
fn length(
    ui: &mut Ui,
    label: &str,
    how: &str,
    metres: f32,
    imperial: bool,
    read: fn(&Ui, &str, &str) -> Option<f32>,
) -> Option<f32> {
    let (unit, unit_m) = if imperial { ("in", INCH_M) } else { ("cm", 0.01) };
    let rect = widgets::full_width(ui, 34.0);
    ui.painter().text(rect.left_center(), Align2::LEFT_BOTTOM, label, theme::regular(12.5), theme::TEXT);
    widgets::caption(ui.painter(), rect.left_center() + vec2(0.0, 1.0), Align2::LEFT_TOP, how, 11.0);
    let place = rect.with_min_x(rect.right() - 78.0).shrink2(vec2(0.0, 4.0));
    let shown = format!("{} {unit}", text::trimmed(metres / unit_m, 1));
    match widgets::field(ui, place, label, shown)? {
        Entry::Typed(typed) => read(ui, &typed, unit),
        Entry::Stepped(steps) => Some(metres + steps * unit_m),
    }
}
