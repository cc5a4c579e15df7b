//! The input's and the output's meters, their highest peaks, the limiter's work, and the latency.

use earbeam_dsp::{Format, Setting};
use egui::{Align2, Color32, Rangef, Rect, Role, Sense, Ui, WidgetInfo, pos2, remap_clamp, vec2};

use crate::editor::forecast::{METER_FLOOR_DB, TICK};
use crate::editor::model::Model;
use crate::editor::theme::{self, PADDING};
use crate::editor::widgets;
use crate::meters::Peaks;
use crate::params::text;

/// The release of the meters, in dB a second.
const FALL_DB_S: f32 = 30.0;
const CEILING_DB: f32 = 3.0;
/// From which level to which a meter has each colour, in dB.
const ZONES: [(f32, f32, Color32); 3] =
    [(METER_FLOOR_DB, -6.0, theme::LISTENER), (-6.0, 0.0, theme::WARNING), (0.0, CEILING_DB, theme::ERROR)];
/// The limiter's bar is full at this gain reduction.
const MOST_REDUCTION_DB: f32 = 12.0;
/// Less than this would be shown as 0.0 dB.
const LEAST_SHOWN_DB: f32 = 0.05;
const OFFER_WIDTH: f32 = 112.0;
const LIMITER_HEIGHT: f32 = 24.0;
const ROW_HEIGHT: f32 = 17.0;
const NAME_WIDTH: f32 = 28.0;
const FIGURE_WIDTH: f32 = 58.0;

/// The card with both meters.
#[derive(Default)]
pub(crate) struct Levels {
    input: Meter,
    output: Meter,
    /// What the limiter takes off, falling slowly.
    reduction_db: f32,
}

impl Levels {
    pub(crate) fn height(model: &Model) -> f32 {
        80.0 + if has_limiter(model) { LIMITER_HEIGHT } else { 0.0 }
    }

    /// The card's last line, of which the latency takes the left half.
    pub(crate) fn foot(card: Rect) -> Rect {
        card.shrink2(vec2(PADDING, 5.0)).with_min_y(card.bottom() - 19.0)
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, rect: Rect, model: &mut Model) {
        widgets::card(ui, rect, "");
        if has_limiter(model) {
            let foot = Self::foot(rect);
            let row = foot.with_min_y(foot.top() - ROW_HEIGHT - 5.0).with_max_y(foot.top() - 5.0);
            self.limiter(ui, row, model);
        }
        let meters = &model.instance.meters;
        let inner = rect.shrink2(vec2(PADDING, 9.0));
        let first = inner.with_max_y(inner.top() + ROW_HEIGHT);
        let second = first.translate(vec2(0.0, ROW_HEIGHT + 3.0));
        self.input.show(ui, first, "In", &meters.input, model.format.channels());
        self.output.show(ui, second, "Out", &meters.output, meters.speakers().max(2));

        for db in [-48, -36, -24, -12, 0] {
            let place = pos2(x_of(db as f32, bars(second).x_range()), second.bottom());
            widgets::caption(ui.painter(), place, Align2::CENTER_TOP, db, 10.0);
        }
        let milliseconds = 1e3 * meters.latency() as f32 / model.format.rate() as f32;
        let latency = format!("Latency {milliseconds:.1} ms · {} samples", meters.latency());
        widgets::caption(ui.painter(), Self::foot(rect).left_center(), Align2::LEFT_CENTER, latency, 10.0);
    }

    /// The gain reduction meter.
    fn limiter(&mut self, ui: &Ui, row: Rect, model: &mut Model) {
        let limiter = &model.instance.meters.limiter;
        let fall = FALL_DB_S * ui.input(|input| input.unstable_dt);
        self.reduction_db = (self.reduction_db - fall).max(limiter.take_reduction_db());
        let (painter, offer) = (ui.painter(), row.with_min_x(row.right() - OFFER_WIDTH));
        let bar = bars(row).with_max_x(offer.left() - 6.0);
        painter.text(row.left_center(), Align2::LEFT_CENTER, "Lim", theme::regular(11.5), theme::MUTED);
        painter.rect_filled(bar, 2, theme::BACKGROUND);
        let mut figure = "Idle".to_owned();
        if self.reduction_db >= LEAST_SHOWN_DB {
            ui.ctx().request_repaint_after(TICK);
            let left = remap_clamp(self.reduction_db, MOST_REDUCTION_DB..=0.0, bar.x_range());
            painter.rect_filled(bar.with_min_x(left), 2, theme::WARNING.gamma_multiply(0.45));
            figure = format!("{} dB", text::fixed(-self.reduction_db, 1));
        }
        painter.text(bar.center(), Align2::CENTER_CENTER, &figure, theme::regular(10.5), theme::TEXT);
        let meter = ui.interact(bar, ui.scope_id().with("limiter"), Sense::click());
        meter.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Limiter: {figure}")));
        if meter.on_hover_text("What the limiter takes off. Click to forget its peaks so far.").clicked() {
            limiter.clear();
        }
        offer_idle_gain(ui, offer, model);
    }
}

/// A button for the gain that would leave the limiter idle, if that is below the present one.
fn offer_idle_gain(ui: &Ui, rect: Rect, model: &mut Model) {
    let (painter, limiter) = (ui.painter(), &model.instance.meters.limiter);
    let idle_db = (10.0 * limiter.idle_gain_db()).floor() / 10.0;
    if !idle_db.is_finite() || Setting::Gain.limit(idle_db) > model.settings.gain - LEAST_SHOWN_DB {
        return;
    }
    let idle_db = Setting::Gain.limit(idle_db);
    let label = format!("Set Gain to {} dB", text::fixed(idle_db, 1));
    let button = ui.interact(rect, ui.scope_id().with("idle gain"), Sense::click());
    button.widget_info(|| WidgetInfo::labeled(Role::Button, true, &label));
    painter.rect_filled(rect, 5, theme::WARNING);
    painter.text(rect.center(), Align2::CENTER_CENTER, &label, theme::strong(10.5), theme::BACKGROUND);
    if button.on_hover_text("At this Gain, the limiter would have had nothing to do so far.").clicked() {
        model.host.set(Setting::Gain, idle_db);
        limiter.clear();
    }
}

fn has_limiter(model: &Model) -> bool {
    model.settings.limiter || model.instance.is_standalone.get()
}

/// The part of a row between its name and its figure.
fn bars(row: Rect) -> Rect {
    row.with_min_x(row.left() + NAME_WIDTH)
        .with_max_x(row.right() - FIGURE_WIDTH - 6.0)
        .shrink2(vec2(0.0, 2.0))
}

fn x_of(db: f32, bar: Rangef) -> f32 {
    remap_clamp(db, METER_FLOOR_DB..=CEILING_DB, bar)
}

fn decibels(peak: f32) -> f32 {
    20.0 * peak.log10()
}

/// One bus's slowly falling levels, in dB.
struct Meter([f32; Format::MAX_CHANNELS]);

impl Default for Meter {
    fn default() -> Self {
        Self([METER_FLOOR_DB; Format::MAX_CHANNELS])
    }
}

impl Meter {
    fn show(&mut self, ui: &Ui, row: Rect, name: &str, peaks: &Peaks, channels: usize) {
        let fall = FALL_DB_S * ui.input(|input| input.unstable_dt);
        for (level, peak) in self.0.iter_mut().zip(peaks.take()) {
            *level = (*level - fall).max(decibels(peak)).clamp(METER_FLOOR_DB, CEILING_DB);
        }
        if self.0.iter().any(|&level| level > METER_FLOOR_DB) {
            ui.ctx().request_repaint_after(TICK);
        }

        let (painter, bars) = (ui.painter(), bars(row));
        painter.text(row.left_center(), Align2::LEFT_CENTER, name, theme::regular(11.5), theme::MUTED);
        // Of a large sound field it shows the lowest orders.
        let pitch = bars.height() / channels.min(self.0.len()) as f32;
        for (place, &level) in self.0.iter().take(channels).enumerate() {
            let top = bars.top() + place as f32 * pitch;
            let bar = bars.with_min_y(top).with_max_y(top + 0.75 * pitch);
            painter.rect_filled(bar, 2, theme::BACKGROUND);
            for (from, to, colour) in ZONES.into_iter().filter(|&(from, ..)| level > from) {
                let [left, right] = [from, to.min(level)].map(|db| x_of(db, bar.x_range()));
                painter.rect_filled(bar.with_min_x(left).with_max_x(right), 1, colour);
            }
        }
        highest_peak(ui, row.with_min_x(row.right() - FIGURE_WIDTH), name, peaks);
    }
}

/// The peak figure, which is also the clip light.
fn highest_peak(ui: &Ui, rect: Rect, name: &str, peaks: &Peaks) {
    let db = decibels(peaks.highest());
    let (figure, fill, colour) = match db {
        ..=METER_FLOOR_DB => ("–".into(), theme::BACKGROUND, theme::FAINT),
        ..=0.0 => (format!("{} dB", text::fixed(db, 1)), theme::BACKGROUND, theme::TEXT),
        _ => (format!("+{} dB", text::fixed(db.min(99.9), 1)), theme::ERROR, theme::BACKGROUND),
    };
    let response = ui.interact(rect, ui.scope_id().with(name), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{name} peak: {figure}")));
    ui.painter().rect_filled(rect, 5, fill);
    ui.painter().text(rect.center(), Align2::CENTER_CENTER, figure, theme::strong(10.5), colour);
    let help = "The highest peak so far. It turns red past full scale: for the output, turn Gain down by as \
                much, or switch on the limiter. Click to clear it.";
    if response.on_hover_text(help).clicked() {
        peaks.clear_highest();
    }
}
