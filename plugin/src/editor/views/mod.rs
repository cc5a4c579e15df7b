//! The pictures: the room from above and from the side, the sweet spot, and separation against frequency.

mod chart;
mod handle;
mod map;
mod objects;
mod plan;
mod reach;
mod room;
pub(super) mod shapes;
mod side;
mod speakers;
mod spot;

use egui::{Rect, Ui};

pub(super) use self::map::MapImage;
use super::forecast::Outlook;
use super::model::Model;
use super::widgets::{self, cut_bottom, cut_right};

pub(super) fn show(ui: &mut Ui, rect: Rect, model: &mut Model, outlook: &Outlook, map: &MapImage) {
    let column = (0.34 * rect.width()).clamp(206.0, 420.0);
    let (top, bottom) = cut_bottom(rect, (0.3 * rect.height()).clamp(140.0, 320.0));
    let (room, spot) = cut_right(top, column);
    let (chart, side) = cut_right(bottom, column);
    let mut card = |title: &str, rect: Rect, draw: &mut dyn FnMut(&mut Ui, &mut Model)| {
        widgets::card(ui, rect, title);
        widgets::within(ui, title, rect, |ui| {
            ui.shrink_clip_rect(rect);
            draw(ui, model);
        });
    };
    card("Room", room, &mut |ui, model| room::show(ui, model, map));
    card("Sweet spot", spot, &mut |ui, model| spot::show(ui, model, outlook, map));
    card("Separation", chart, &mut |ui, model| {
        ui.multiply_opacity(map::opacity(model));
        chart::show(ui, outlook);
    });
    card("Side", side, &mut side::show);
}
