//! The editor: the room and what is predicted for it, beside the settings.

pub(crate) mod browser;
pub(crate) mod extension;
mod forecast;
mod gestures;
mod guide;
mod idle;
mod layout;
mod manual;
mod model;
mod notices;
mod panels;
mod presets;
mod sidebar;
pub(crate) mod theme;
mod top_bar;
mod undo;
mod views;
pub(crate) mod widgets;
pub(crate) mod window;

use std::sync::Arc;

use earbeam_tracker::host::{State, Status};
use egui::{Event, Key, Rect, Ui, Vec2};
use nice_plug::context::gui::GuiContext;

use self::browser::{Outcome, Purpose};
use self::extension::Extension;
use self::forecast::Forecaster;
use self::model::{Message, Model};
use self::panels::Levels;
use self::sidebar::Sidebar;
use self::theme::{GAP, PADDING};
use self::views::MapImage;
use self::widgets::{cut_bottom, cut_right};
use crate::history::Way;
use crate::instance::Instance;

const TOP_BAR_HEIGHT: f32 = 44.0;

/// One open window.
struct Editor {
    model: Model,
    forecaster: Forecaster,
    map: MapImage,
    levels: Levels,
    presets: presets::Menu,
    sidebar: Sidebar,
    /// Whether it has been out of sight since its last frame.
    was_hidden: bool,
}

impl Editor {
    fn new(
        instance: Arc<Instance>,
        host: GuiContext,
        extension: Option<Arc<dyn Extension>>,
        wake: impl Fn() + Send + 'static,
    ) -> Option<Self> {
        Some(Self {
            model: Model::new(instance.clone(), host, extension)?,
            forecaster: Forecaster::start(instance, wake),
            map: MapImage::default(),
            levels: Levels::default(),
            presets: presets::Menu::default(),
            sidebar: Sidebar::default(),
            was_hidden: true,
        })
    }

    /// Takes the place of a frame that nobody would see.
    fn skip_frame(&mut self) {
        self.model.host.end_all();
        self.model.end_step();
        self.model.end_fitting();
        self.was_hidden = true;
    }

    /// Draws one frame.
    fn show(&mut self, ui: &mut Ui, status: Status) {
        self.begin_frame(ui, status);
        let outlook = self.forecaster.outlook(&self.model);
        self.map.update(ui.ctx(), &outlook);

        ui.painter().rect_filled(ui.max_rect(), 0, theme::BACKGROUND);
        let model = &mut self.model;
        let whole = ui.max_rect().shrink2(Vec2::new(GAP, 0.0)).with_max_y(ui.max_rect().bottom() - GAP);
        let (bar, body) = whole.split_top_bottom_at_y(whole.top() + TOP_BAR_HEIGHT);
        widgets::within(ui, "bar", bar, |ui| top_bar::show(ui, model, &mut self.presets, &mut self.sidebar));
        let (views, column) = cut_right(body, (0.3 * body.width()).clamp(310.0, 380.0));
        let (sidebar, levels) = cut_bottom(column, Levels::height(model));
        let views = strip(ui, views, model);
        let taken = widgets::within(ui, "notices", views, |ui| notices::show(ui, model, self.sidebar.tab()));
        views::show(ui, views.with_min_y(views.top() + taken), model, &outlook, &self.map);
        self.sidebar.show(ui, sidebar, model);
        self.levels.show(ui, levels, model);
        manual::show(ui, Levels::foot(levels), model);
        browse(ui, model);

        self.end_frame(ui);
    }

    fn begin_frame(&mut self, ui: &Ui, status: Status) {
        if std::mem::take(&mut self.was_hidden) {
            // What played while the window was closed is no news.
            let meters = &self.model.instance.meters;
            meters.input.take();
            meters.output.take();
            meters.limiter.take_reduction_db();
        }
        if take_space_bar(ui)
            && let Some(extension) = &self.model.extension
        {
            extension.space_bar();
        }
        self.model.instance.tracker.note_listener();
        if matches!(status.state, State::Receiving { .. }) && status.pose.is_some() {
            ui.ctx().request_repaint_after(forecast::TICK);
        }
        self.model.refresh(status);
    }

    fn end_frame(&mut self, ui: &Ui) {
        let model = &mut self.model;
        model.stop_sound_not_offered();
        let of_extension = || model.extension.as_ref()?.take_remark();
        if let Some(remark) = widgets::take_remark(ui.ctx()).or_else(of_extension) {
            model.say(Message::Warning(remark));
            ui.ctx().request_repaint();
        }
        let is_held = widgets::wheel::end_frame(ui.ctx()) || ui.ctx().dragged_id().is_some();
        let shown = (model.next_step(Way::Undo), model.message.clone());
        model.end_frame(is_held);
        if shown != (model.next_step(Way::Undo), model.message.clone()) {
            ui.ctx().request_repaint();
        }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.model.instance.test_sound.set(None);
        self.model.end_fitting();
        self.model.end_step();
    }
}

/// Tells whether the space bar was pressed outside a text field. It starts the DAW or the standalone's player, so it
/// must not also press a button that has the focus.
fn take_space_bar(ui: &Ui) -> bool {
    if ui.ctx().text_edit_focused() {
        return false;
    }
    let is_space = |event: &mut Event| matches!(event, Event::Key { key: Key::Space, .. });
    let events: Vec<_> = ui.input_mut(|input| input.events.extract_if(.., is_space).collect());
    events.iter().any(|event| matches!(event, Event::Key { pressed: true, repeat: false, .. }))
}

/// Draws any strip of the standalone's at the bottom of `rect`, and gives the rest.
fn strip(ui: &mut Ui, rect: Rect, model: &Model) -> Rect {
    let Some(extension) = &model.extension else { return rect };
    let Some(height) = extension.strip_height() else { return rect };
    let (rest, strip) = cut_bottom(rect, height);
    widgets::card(ui, strip, "");
    widgets::within(ui, "strip", strip.shrink2(Vec2::new(PADDING, GAP)), |ui| extension.strip(ui));
    rest
}

/// Shows the file dialog, and does with its file what it was opened for.
fn browse(ui: &Ui, model: &mut Model) {
    let Some(mut browser) = model.browser.take() else { return };
    let path = match browser.show(ui.ctx()) {
        Outcome::Open => {
            model.browser = Some(browser);
            return;
        }
        Outcome::Cancelled => return,
        Outcome::Chosen(path) => path,
    };
    let result = match browser.purpose {
        Purpose::LoadPreset => presets::load(model, &path, browser.with_room),
        Purpose::SavePreset => presets::save(model, &path, browser.with_room),
        Purpose::LoadLayout => model.import_layout(&path),
        Purpose::SaveLayout => model.export_layout(&path),
        Purpose::Record => return model.instance.tracker.start_recording(&path),
        Purpose::Asset(role) => return model.choose(role, path),
        Purpose::Play => return,
    };
    model.browser = result.err().map(|error| browser.refused(error.to_string()));
}

#[cfg(test)]
mod tests;
