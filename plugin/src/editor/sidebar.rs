//! The card on the right: the settings a tab at a time, or the guided set-up in their place.

use egui::{Align2, Rect, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::guide::Guide;
use super::model::Model;
use super::theme::{self, PADDING};
use super::{panels, widgets};
use crate::assets::Role;

const TABS_HEIGHT: f32 = 36.0;

/// A page of settings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Tab {
    #[default]
    Scene,
    Playback,
    Tracker,
    /// Only the standalone has it.
    Audio,
}

impl Tab {
    /// The tab on which a file is chosen.
    pub(super) fn of(role: Role) -> Self {
        if role == Role::Head { Self::Scene } else { Self::Playback }
    }

    fn label(self) -> &'static str {
        match self {
            Self::Scene => "Scene",
            Self::Playback => "Playback",
            Self::Tracker => "Tracker",
            Self::Audio => "Audio",
        }
    }
}

#[derive(Default)]
pub(super) struct Sidebar {
    tab: Tab,
    guide: Option<Guide>,
}

impl Sidebar {
    /// The tab on the screen. There is none during the guided set-up.
    pub(super) fn tab(&self) -> Option<Tab> {
        self.guide.is_none().then_some(self.tab)
    }

    pub(super) fn open(&mut self, tab: Tab) {
        *self = Self { tab, guide: None };
    }

    pub(super) fn toggle_guide(&mut self, model: &Model) {
        self.guide = self.guide.is_none().then(|| Guide::new(model));
    }

    pub(super) fn show(&mut self, ui: &mut Ui, rect: Rect, model: &mut Model) {
        widgets::card(ui, rect, "");
        if let Some(guide) = &mut self.guide {
            if !guide.show(ui, rect.shrink(PADDING), model) {
                self.guide = None;
            }
        } else {
            let (bar, page) = rect.split_top_bottom_at_y(rect.top() + TABS_HEIGHT);
            widgets::within(ui, "tabs", bar, |ui| self.tab_bar(ui, model));
            widgets::within(ui, "page", page.shrink(2.0), |ui| self.page(ui, model));
        }
        if !self.guide.as_ref().is_some_and(Guide::is_at_microphone) {
            model.end_fitting();
        }
    }

    fn tab_bar(&mut self, ui: &Ui, model: &Model) {
        let mut tabs = vec![Tab::Scene, Tab::Playback, Tab::Tracker];
        tabs.extend(model.extension.is_some().then_some(Tab::Audio));
        let bar = ui.max_rect();
        ui.painter().hline(bar.x_range(), bar.bottom(), (1.0, theme::LINE));
        let size = vec2((bar.width() - 2.0 * PADDING) / tabs.len() as f32, bar.height());
        for (place, tab) in tabs.into_iter().enumerate() {
            let rect = Rect::from_min_size(bar.min + vec2(PADDING + place as f32 * size.x, 0.0), size);
            let response = ui.interact(rect, ui.scope_id().with(tab), Sense::click());
            response
                .widget_info(|| WidgetInfo::selected(egui::Role::Tab, true, tab == self.tab, tab.label()));
            if response.clicked() {
                self.tab = tab;
            }
            let is_lit = tab == self.tab || response.hovered() || response.has_focus();
            let colour = if is_lit { theme::TEXT } else { theme::FAINT };
            ui.painter().text(rect.center(), Align2::CENTER_CENTER, tab.label(), theme::strong(12.5), colour);
            if tab == self.tab {
                let underline = rect.with_min_y(rect.bottom() - 2.0).shrink2(vec2(6.0, 0.0));
                ui.painter().rect_filled(underline, 1, theme::TEXT);
            }
        }
    }

    fn page(&self, ui: &mut Ui, model: &mut Model) {
        let area = ScrollArea::vertical().id_salt(self.tab).auto_shrink(false);
        ui.spacing_mut().item_spacing.y = 2.0;
        // The scroll bar fits in the margin, so that the controls are as wide on every tab.
        ui.spacing_mut().scroll.floating_allocated_width = 0.0;
        area.content_margin(vec2(PADDING - 2.0, 2.0)).show(ui, |ui| match self.tab {
            Tab::Scene => panels::scene(ui, model),
            Tab::Playback => panels::playback(ui, model),
            Tab::Tracker => panels::tracker::show(ui, model),
            Tab::Audio => {
                if let Some(extension) = &model.extension {
                    extension.panel(ui);
                }
            }
        });
    }
}
