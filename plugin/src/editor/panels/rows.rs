//! A row for any setting, made from its entry in the table.

use earbeam_dsp::{Group, Layout, Range, Setting, Settings};
use egui::{Button, Color32, RichText, Ui, vec2};
use nice_plug::prelude::FloatRange;

use crate::assets::{Role, file_name};
use crate::editor::browser::{Browser, Purpose};
use crate::editor::model::Model;
use crate::editor::theme;
use crate::editor::widgets::{self, Entry, Fader};
use crate::params::{self, Id, Shape, text};

/// More choices than this are a drop-down list.
const MOST_SEGMENTS: usize = 3;
const ADM_HELP: &str =
    "The number of an ADM-OSC object whose position, gain and mute the source follows, or Off.";

fn colour(setting: Setting) -> Color32 {
    match setting.spec().group {
        Group::Source => theme::SOURCE,
        Group::Playback => theme::SPEAKER,
        _ => theme::LISTENER,
    }
}

/// The fader of a numeric setting, for the caller to show.
pub(crate) fn fader(model: &Model, setting: Setting) -> Option<Fader> {
    static TURN: FloatRange = FloatRange::Linear { min: -180.0, max: 180.0 };
    static SIDEWAYS: FloatRange = FloatRange::Linear { min: -2.0, max: 2.0 };
    let Shape::Number(range @ Range { unit, wraps, .. }) = Id::from(setting).shape() else { return None };
    Some(Fader {
        label: setting.spec().label,
        help: setting.spec().help,
        idle: model.why_idle(setting),
        value: model.settings.get(setting),
        default: model.default_of(setting),
        // Left is positive, and a fader that goes left must move the sound left.
        taper: match setting {
            Setting::Azimuth | Setting::Yaw => FloatRange::Reversed(&TURN),
            Setting::ListenerY => FloatRange::Reversed(&SIDEWAYS),
            _ => params::taper(setting.into(), range),
        },
        wraps,
        unit,
        decimals: match unit {
            "m" => 3,
            "×" => 2,
            "Hz" | "ms" | "%" => 0,
            _ => 1,
        },
        colour: colour(setting),
    })
}

pub(crate) fn setting(ui: &mut Ui, model: &mut Model, setting: Setting) {
    if let Some(fader) = fader(model, setting) {
        if let Some(change) = fader.show(ui) {
            model.host.change(setting, change);
        }
        return;
    }
    let (spec, value) = (setting.spec(), model.settings.get(setting));
    let picked = widgets::row(ui, spec.label, spec.help, model.why_idle(setting), |ui| {
        let reset = reset_menu(ui, setting.into(), model.default_of(setting));
        control(ui, setting, value).or(reset)
    });
    if let Some(picked) = picked {
        pick(model, setting, picked);
    }
}

/// The control of a setting that has no fader. Gives the value that was picked.
fn control(ui: &mut Ui, setting: Setting, value: f32) -> Option<f32> {
    let (label, colour) = (setting.spec().label, colour(setting));
    match Id::from(setting).shape() {
        Shape::Switch => widgets::switch(ui, label, value != 0.0, colour).then_some(1.0 - value),
        Shape::List(choices) => {
            let labels: Vec<_> = choices.iter().map(|choice| choice.label).collect();
            let place = if labels.len() > MOST_SEGMENTS {
                widgets::list(ui, label, &labels, labels[value as usize])
            } else {
                widgets::segments(ui, ui.available_width(), &labels, |place| place == value as usize, colour)
            };
            place.map(|place| place as f32)
        }
        Shape::Whole(..) | Shape::Number(_) => whole(ui, setting.into(), value),
    }
}

fn pick(model: &mut Model, setting: Setting, picked: f32) {
    // The project's own layout starts as the one that was there.
    if (setting, picked) == (Setting::Layout, f32::from(Layout::File as u8)) && model.slots.layout.is_none() {
        return model.set_loudspeakers(model.loudspeakers());
    }
    // Picking a file where there is none asks for one, and switches only once it plays.
    let role = Role::ALL.into_iter().find(|role| role.switch() == Some((setting, picked)));
    match role.filter(|&role| model.slots.get(role).path.is_none()) {
        Some(role) => model.browse(Purpose::Asset(role)),
        None => model.host.set(setting, picked),
    }
}

pub(super) fn adm_object(ui: &mut Ui, model: &mut Model) {
    let (id, idle) = (Id::AdmObject, model.why_idle(Setting::OscPort));
    let value = model.instance.params.get(id);
    let control = |ui: &mut Ui| whole(ui, id, value).or(reset_menu(ui, id, 0.0));
    if let Some(value) = widgets::row(ui, id.label(), ADM_HELP, idle, control) {
        model.host.set(id, value);
    }
}

/// The right-click menu of a row that is no fader. Gives the default, if that was picked.
fn reset_menu(ui: &Ui, id: Id, default: f32) -> Option<f32> {
    let shown = match id.shape() {
        Shape::List(choices) => choices[default as usize].label.into(),
        Shape::Switch if default != 0.0 => "On".into(),
        _ => text::whole_or_off(default as i32),
    };
    let mut picked = None;
    widgets::right_click_menu(ui, id.label(), ui.max_rect(), |ui| {
        picked = ui.button(format!("Reset to {shown}")).clicked().then_some(default);
    });
    picked
}

/// A field for a whole number, where 0 is off. The nearest port or object is no use, so one out of range is refused.
fn whole(ui: &mut Ui, id: Id, value: f32) -> Option<f32> {
    let rect = ui.max_rect().with_max_x(ui.max_rect().left() + 70.0).shrink2(vec2(0.0, 2.0));
    let typed = match widgets::field(ui, rect, id.label(), text::whole_or_off(value as i32))? {
        Entry::Typed(typed) => typed,
        Entry::Stepped(steps) => return Some(value + steps.signum()),
    };
    let number = text::whole(&typed).filter(|&number| id.limit(number) == number);
    if let (None, Shape::Whole(min, max)) = (number, id.shape()) {
        let label = id.label();
        widgets::remark(ui, format!("{label} takes a whole number from {min} to {max}, not “{typed}”."));
    }
    number
}

/// The row of a file that a setting switches to: while it is switched to, on its way, or was refused.
pub(super) fn file_if_chosen(ui: &mut Ui, model: &mut Model, role: Role) {
    let slot = model.slots.get(role);
    if switched_on(model, role).is_some() || slot.is_loading || slot.cause.is_some() {
        file(ui, model, role);
    }
}

/// The setting that is switched to this file, if one is.
fn switched_on(model: &Model, role: Role) -> Option<Setting> {
    let (setting, on) = role.switch()?;
    (model.settings.get(setting) == on).then_some(setting)
}

/// A file's name, which opens the dialog, and under it whatever is wrong with it.
pub(super) fn file(ui: &mut Ui, model: &mut Model, role: Role) {
    let (label, help) = match role {
        Role::Head => ("Head File", "A fit of your own ears, or a SOFA file of a head that suits you."),
        _ => (role.setting().spec().label, role.setting().spec().help),
    };
    let slot = model.slots.get(role).clone();
    widgets::row(ui, label, help, model.why_idle(role.setting()), |ui| {
        let name = match &slot.path {
            _ if slot.is_loading => RichText::new("Loading…"),
            Some(path) => RichText::new(file_name(path)),
            None => RichText::new("Choose…").color(theme::MUTED),
        };
        let width = ui.available_width() - if slot.path.is_some() { 34.0 } else { 0.0 };
        let choose = ui.add_sized([width, theme::ROW_HEIGHT], Button::new(name).truncate());
        let path = slot.path.as_ref().map_or(help.into(), |path| path.display().to_string());
        if choose.accessible_name(format!("Choose {label}")).on_hover_text(path).clicked() {
            model.browser = Some(Browser::new(Purpose::Asset(role), slot.path.as_deref()));
        }
        if slot.path.is_some() && ui.button("×").accessible_name(format!("Remove {label}")).clicked() {
            model.set_file(role, None);
            if let Some(setting) = switched_on(model, role) {
                model.host.set(setting, Settings::default().get(setting));
            }
        }
    });
    if let Some(remark) = model.slots.remark(role) {
        widgets::note(ui, &remark);
    }
    if model.slots.notice(role).is_some_and(|notice| widgets::dismissible(ui, &notice, theme::ERROR)) {
        model.instance.assets.dismiss(role);
    }
}
