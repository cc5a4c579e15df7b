//! The editor: the room and what is predicted for it, beside the settings.

pub(crate) mod browser;
mod forecast;
mod gestures;
mod guide;
mod layout;
mod manual;
mod model;
mod notices;
mod panels;
mod presets;
pub(crate) mod theme;
mod top_bar;
mod undo;
mod views;
pub(crate) mod widgets;
mod window;

use std::sync::Arc;

use earbeam_tracker::host::{State, Status};
use egui::{Event, Key, Rect, ScrollArea, Ui, Vec2};
use nice_plug::context::gui::GuiContext;

use self::browser::{Browser, Errand, Outcome};
use self::forecast::Forecaster;
pub use self::guide::Fitting;
use self::guide::Guide;
use self::model::{Message, Model};
use self::panels::{Levels, Tab};
use self::theme::{GAP, PADDING};
use self::views::MapImage;
pub(crate) use self::window::Window;
use crate::history::Way;
use crate::instance::Instance;

const TOP_BAR_HEIGHT: f32 = 44.0;
const TABS_HEIGHT: f32 = 36.0;

/// What the standalone adds to the editor.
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

/// One open window.
struct Editor {
    model: Model,
    extension: Option<Arc<dyn Extension>>,
    forecaster: Forecaster,
    map: MapImage,
    levels: Levels,
    presets: presets::Menu,
    tab: Tab,
    guide: Option<Guide>,
    /// Whether it has been out of sight since its last frame.
    has_rested: bool,
}

impl Editor {
    fn new(
        instance: Arc<Instance>,
        host: GuiContext,
        extension: Option<Arc<dyn Extension>>,
        wake: impl Fn() + Send + 'static,
    ) -> Option<Self> {
        Some(Self {
            model: Model::new(instance.clone(), host)?,
            extension,
            forecaster: Forecaster::start(instance, wake),
            map: MapImage::default(),
            levels: Levels::default(),
            presets: presets::Menu::default(),
            tab: Tab::Scene,
            guide: None,
            has_rested: true,
        })
    }

    fn instance(&self) -> &Instance {
        &self.model.instance
    }

    /// Takes the place of a frame that nobody would see.
    fn rest(&mut self) {
        self.model.host.end_all();
        self.model.end_step();
        self.end_fitting();
        self.has_rested = true;
    }

    fn end_fitting(&self) {
        if let Some(extension) = &self.extension {
            extension.end_fitting();
        }
    }

    /// Draws one frame.
    fn show(&mut self, ui: &mut Ui, status: Status) {
        if std::mem::take(&mut self.has_rested) {
            // What played while the window was closed is no news.
            self.instance().meters.input.take();
            self.instance().meters.output.take();
            self.instance().meters.limiter.take_reduction_db();
        }
        if !ui.ctx().text_edit_focused() {
            let is_press = |event: &Event| {
                matches!(event, Event::Key { key: Key::Space, pressed: true, repeat: false, .. })
            };
            if let Some(extension) =
                self.extension.as_ref().filter(|_| ui.input(|it| it.events.iter().any(is_press)))
            {
                extension.space_bar();
            }
            // The space bar starts the DAW; it must not also press a button that has the focus.
            ui.input_mut(|input| {
                input.events.retain(|event| !matches!(event, Event::Key { key: Key::Space, .. }))
            });
        }
        self.instance().tracker.note_listener();
        self.model.refresh(status);
        if matches!(self.model.status.state, State::Receiving { .. }) && self.model.status.pose.is_some() {
            ui.ctx().request_repaint_after(forecast::TICK);
        }
        let outlook = self.forecaster.outlook(&self.model);
        self.map.update(ui.ctx(), &outlook);

        ui.painter().rect_filled(ui.max_rect(), 0, theme::BACKGROUND);
        let whole = ui.max_rect().shrink2(Vec2::new(GAP, 0.0)).with_max_y(ui.max_rect().bottom() - GAP);
        let (bar, body) = whole.split_top_bottom_at_y(whole.top() + TOP_BAR_HEIGHT);
        widgets::within(ui, "bar", bar, |ui| self.top_bar(ui));
        let (views, side) = cut_right(body, (0.3 * body.width()).clamp(310.0, 380.0));
        let (panel, levels) = cut_bottom(side, Levels::height(&self.model));
        let views = self.strip(ui, views);
        let taken = widgets::within(ui, "notices", views, |ui| self.notices(ui));
        views::show(ui, views.with_min_y(views.top() + taken), &mut self.model, &outlook, &self.map);
        self.panel(ui, panel);
        self.model.stop_sound_not_offered();
        if !self.guide.as_ref().is_some_and(Guide::is_at_microphone) {
            self.end_fitting();
        }
        self.levels.show(ui, levels, &mut self.model);
        manual::show(ui, Levels::foot(levels), &mut self.model);
        self.browse(ui);
        let of_extension = || self.extension.as_ref()?.take_remark();
        if let Some(remark) = widgets::take_remark(ui.ctx()).or_else(of_extension) {
            self.model.say(Message::Warning(remark));
            ui.ctx().request_repaint();
        }
        let is_held = widgets::wheel::end_frame(ui.ctx()) || ui.ctx().dragged_id().is_some();
        let shown = (self.model.next_step(Way::Undo), self.model.message.clone());
        self.model.end_frame(is_held);
        if shown != (self.model.next_step(Way::Undo), self.model.message.clone()) {
            ui.ctx().request_repaint();
        }
    }

    /// Draws any strip of the standalone's at the bottom of `rect`, and gives the rest.
    fn strip(&self, ui: &mut Ui, rect: Rect) -> Rect {
        let Some((extension, height)) = self.extension.as_ref().and_then(|it| Some((it, it.strip_height()?)))
        else {
            return rect;
        };
        let (rest, strip) = cut_bottom(rect, height);
        widgets::card(ui, strip, "");
        widgets::within(ui, "strip", strip.shrink2(Vec2::new(PADDING, GAP)), |ui| extension.strip(ui));
        rest
    }

    /// The settings, or the guided set-up in their place.
    fn panel(&mut self, ui: &mut Ui, rect: Rect) {
        widgets::card(ui, rect, "");
        if let Some(guide) = &mut self.guide {
            if !guide.show(ui, rect.shrink(PADDING), &mut self.model, self.extension.as_deref()) {
                self.guide = None;
            }
            return;
        }
        let (tabs, page) = rect.split_top_bottom_at_y(rect.top() + TABS_HEIGHT);
        let count = Tab::ALL.len() - usize::from(self.extension.is_none());
        widgets::within(ui, "tabs", tabs, |ui| panels::tabs(ui, &Tab::ALL[..count], &mut self.tab));
        widgets::within(ui, "page", page.shrink(2.0), |ui| {
            let area = ScrollArea::vertical().id_salt(self.tab).auto_shrink(false);
            ui.spacing_mut().item_spacing.y = 2.0;
            area.content_margin(Vec2::new(PADDING - 2.0, 2.0)).show(ui, |ui| match self.tab {
                Tab::Scene => panels::scene(ui, &mut self.model),
                Tab::Playback => panels::playback(ui, &mut self.model),
                Tab::Tracker => panels::tracker::show(ui, &mut self.model),
                Tab::Audio => {
                    if let Some(extension) = &self.extension {
                        extension.panel(ui);
                    }
                }
            });
        });
    }

    /// Shows the file dialog, and does with its file what it was opened for.
    fn browse(&mut self, ui: &Ui) {
        let Some(mut browser) = self.model.browser.take() else { return };
        let path = match browser.show(ui.ctx()) {
            Outcome::Open => return self.model.browser = Some(browser),
            Outcome::Cancelled => return,
            Outcome::Chosen(path) => path,
        };
        let model = &mut self.model;
        let result = match browser.errand() {
            Errand::LoadPreset => presets::load(model, &path, browser.is_ticked()),
            Errand::SavePreset => presets::save(model, &path, browser.is_ticked()),
            Errand::LoadLayout => model.import_layout(&path),
            Errand::SaveLayout => model.export_layout(&path),
            Errand::Record => return model.instance.tracker.start_recording(&path),
            Errand::Asset(role) => return model.choose(role, path),
            Errand::Play => return,
        };
        model.browser = result.err().map(|error| Browser::refused(browser, error.to_string()));
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.instance().test_sound.set(None);
        self.end_fitting();
        self.model.end_step();
    }
}

/// Splits off a column on the right, with a gap between the two.
fn cut_right(rect: Rect, width: f32) -> (Rect, Rect) {
    (rect.with_max_x(rect.right() - width - GAP), rect.with_min_x(rect.right() - width))
}

/// Splits off a row at the bottom, with a gap between the two.
fn cut_bottom(rect: Rect, height: f32) -> (Rect, Rect) {
    (rect.with_max_y(rect.bottom() - height - GAP), rect.with_min_y(rect.bottom() - height))
}

#[cfg(test)]
mod tests;
