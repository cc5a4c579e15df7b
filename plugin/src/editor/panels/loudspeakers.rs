//! A table of the loudspeakers, in which each can be typed, heard and removed.

use earbeam_dsp::{Direction, Layout, Loudspeaker, Loudspeakers, wrap_degrees};
use egui::{Align2, Button, Rect, Sense, Ui, vec2};

use crate::editor::browser::Purpose;
use crate::editor::layout::mean_distance_m;
use crate::editor::model::Model;
use crate::editor::theme::{self, ROW_HEIGHT};
use crate::editor::widgets::{self, Entry, Icon};
use crate::params::text;
use crate::test_sound::TestSound;

const BUTTON_WIDTH: f32 = 24.0;
const GAP: f32 = 3.0;

/// One number of a loudspeaker.
#[derive(Clone, Copy, PartialEq)]
enum Column {
    Channel,
    Azimuth,
    Elevation,
    Distance,
}

impl Column {
    const ALL: [Self; 4] = [Self::Channel, Self::Azimuth, Self::Elevation, Self::Distance];

    fn title(self) -> &'static str {
        match self {
            Self::Channel => "Channel",
            Self::Azimuth => "Azimuth",
            Self::Elevation => "Elevation",
            Self::Distance => "Distance",
        }
    }

    fn unit(self) -> &'static str {
        match self {
            Self::Channel => "",
            Self::Azimuth | Self::Elevation => "°",
            Self::Distance => "m",
        }
    }

    /// Its share of the width, for "64", "-169.5°", "-45.5°" and "1.462 m".
    fn share(self) -> f32 {
        match self {
            Self::Channel => 0.19,
            Self::Azimuth => 0.27,
            Self::Elevation => 0.24,
            Self::Distance => 0.30,
        }
    }

    fn get(self, speaker: &Loudspeaker) -> f32 {
        match self {
            Self::Channel => (speaker.channel + 1) as f32,
            Self::Azimuth => speaker.direction.azimuth,
            Self::Elevation => speaker.direction.elevation,
            Self::Distance => speaker.distance_m,
        }
    }

    /// A channel that another loudspeaker has is swapped with that one's.
    fn set(self, speakers: &mut [Loudspeaker], index: usize, value: f32) {
        match self {
            Self::Channel => {
                let (old, new) = (speakers[index].channel, value.round().clamp(1.0, 1e3) as usize - 1);
                if let Some(other) = speakers.iter_mut().find(|other| other.channel == new) {
                    other.channel = old;
                }
                speakers[index].channel = new;
            }
            Self::Azimuth => speakers[index].direction.azimuth = value,
            Self::Elevation => speakers[index].direction.elevation = value,
            Self::Distance => speakers[index].distance_m = value,
        }
    }
}

/// A pair's table is folded away, since its two faders serve most desks.
pub(super) fn show(ui: &mut Ui, model: &mut Model) {
    if model.settings.layout == Layout::Pair {
        widgets::fold(ui, "Each loudspeaker", |ui| table(ui, model));
    } else {
        table(ui, model);
    }
}

fn table(ui: &mut Ui, model: &mut Model) {
    let titles = widgets::full_width(ui, 18.0);
    for column in Column::ALL {
        widgets::caption(
            ui.painter(),
            cell(titles, column).center(),
            Align2::CENTER_CENTER,
            column.title(),
            11.0,
        );
    }
    let speakers = model.loudspeakers();
    for (index, speaker) in speakers.iter().enumerate() {
        row(ui, model, index, speaker, speakers.len() > 2);
    }
    ui.add_space(2.0);
    ui.horizontal(|ui| {
        let add = ui.add_enabled(speakers.len() < Loudspeakers::MOST, Button::new("Add"));
        if add.on_hover_text("Adds a loudspeaker in the widest gap, on the first free channel.").clicked() {
            model.edit_loudspeakers(|speakers| speakers.push(another(speakers)));
        }
        if ui.button("Import…").on_hover_text("Reads a layout file of IEM's AllRADecoder.").clicked() {
            model.browse(Purpose::LoadLayout);
        }
        let help = "Writes a layout file, for the command's --set layout=.";
        if ui.button("Export…").on_hover_text(help).clicked() {
            model.browse(Purpose::SaveLayout);
        }
    });
    ui.add_space(4.0);
}

fn cell(row: Rect, column: Column) -> Rect {
    let whole = row.width() - 2.0 * BUTTON_WIDTH - GAP;
    let before: f32 = Column::ALL.into_iter().take_while(|&each| each != column).map(Column::share).sum();
    let left = row.left() + BUTTON_WIDTH + GAP + whole * before;
    let width = whole * column.share();
    row.with_min_x(left).with_max_x(left + width - GAP).shrink2(vec2(0.0, 2.0))
}

fn row(ui: &mut Ui, model: &mut Model, index: usize, speaker: &Loudspeaker, is_removable: bool) {
    let rect = widgets::full_width(ui, ROW_HEIGHT);
    let name = format!("loudspeaker {}", index + 1);
    play_button(ui, model, rect.with_max_x(rect.left() + BUTTON_WIDTH), &name, speaker.channel);
    for column in Column::ALL {
        let (value, unit) = (column.get(speaker), column.unit());
        let (decimals, arrow_step) = if column == Column::Distance { (3, 0.01) } else { (1, 1.0) };
        let shown = text::trimmed(value, decimals) + text::suffix(unit);
        let field = format!("{} of {name}", column.title());
        let entered = match widgets::field(ui, cell(rect, column), &field, shown) {
            Some(Entry::Stepped(steps)) => Some(value + steps * arrow_step),
            Some(Entry::Typed(typed)) => text::number(&typed, unit).or_else(|| {
                widgets::remark(ui, format!("{} takes a number, not “{}”.", column.title(), typed.trim()));
                None
            }),
            None => None,
        };
        if let Some(value) = entered {
            model.edit_loudspeakers(|speakers| column.set(speakers, index, value));
        }
    }
    let place = rect.with_min_x(rect.right() - BUTTON_WIDTH);
    if is_removable && widgets::icon(ui, place, &format!("Remove {name}"), Icon::Cross, false).clicked() {
        model.edit_loudspeakers(|speakers| speakers.retain(|each| each.channel != speaker.channel));
    }
}

fn play_button(ui: &mut Ui, model: &mut Model, rect: Rect, name: &str, channel: usize) {
    if channel >= model.outputs.max(2) {
        let response = ui.interact(rect, ui.scope_id().with(name), Sense::hover());
        ui.painter().text(rect.center(), Align2::CENTER_CENTER, "!", theme::strong(12.5), theme::WARNING);
        response.on_hover_text("The output has no such channel.");
        return;
    }
    let sound = TestSound::Speaker(channel as u8);
    let is_playing = model.offer(sound);
    let icon = if is_playing { Icon::Stop } else { Icon::Play };
    let button = widgets::icon(ui, rect, &format!("Play {name}"), icon, is_playing);
    if button.on_hover_text("Plays a soft noise on this channel alone, in place of the music.").clicked() {
        model.toggle(sound);
    }
}

/// A loudspeaker in the widest gap between these, as far away as they are on average, on the first free channel.
fn another(speakers: &[Loudspeaker]) -> Loudspeaker {
    let gap_after = |speaker: &Loudspeaker| {
        let turns = speakers
            .iter()
            .map(|other| (other.direction.azimuth - speaker.direction.azimuth).rem_euclid(360.0));
        turns.filter(|&turn| turn > 0.0).fold(360.0, f32::min)
    };
    let widest = speakers.iter().max_by(|one, other| gap_after(one).total_cmp(&gap_after(other)));
    let azimuth = widest.map_or(0.0, |speaker| speaker.direction.azimuth + gap_after(speaker) / 2.0);
    let channel = (0..).find(|&channel| speakers.iter().all(|speaker| speaker.channel != channel));
    let direction = Direction::new(wrap_degrees(azimuth.round()), 0.0);
    Loudspeaker::new(direction, mean_distance_m(speakers), channel.unwrap_or_default())
}
