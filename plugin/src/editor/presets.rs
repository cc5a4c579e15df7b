//! The command's presets, through the host's parameters.

use std::path::{Path, PathBuf};

use earbeam_dsp::{Group, HeadModel, Layout, Setting, Settings};
use earbeam_files::{Preset, Result, layout};
use egui::{Button, Popup, ScrollArea, Ui};

use super::browser::{Browser, Purpose};
use super::model::{Message, Model};
use super::{theme, widgets};
use crate::assets::{Role, file_name};
use crate::guard::lock;
use crate::loaded_preset::LoadedPreset;
use crate::own_presets;

const MENU_WIDTH: f32 = 230.0;
const ROOM_BUTTON_WIDTH: f32 = 68.0;
/// The user's own list scrolls past this, so that the menu fits the smallest window.
const OWN_LIST_HEIGHT: f32 = 6.5 * theme::ROW_HEIGHT;

/// Whether a setting describes the user's room, head or tracker, not the sound.
fn is_personal(setting: Setting) -> bool {
    matches!(setting.spec().group, Group::Listener | Group::Tracker)
        || matches!(
            setting,
            Setting::Layout
                | Setting::SpeakerAngle
                | Setting::SpeakerDistance
                | Setting::Filters
                | Setting::Equalise
        )
}

/// Whether a preset is about the sound. One that is not describes a room or a head, and is loaded for that.
fn is_sound(preset: &Preset) -> bool {
    preset.values().any(|(setting, _)| setting.spec().group == Group::Source)
}

fn name_of(path: &Path) -> String {
    file_name(&path.with_extension(""))
}

/// A preset of the user's own.
struct Own {
    path: PathBuf,
    /// Whether it has a room beside its sound.
    has_room: bool,
}

impl Own {
    fn read(path: PathBuf) -> Self {
        let has_both = |preset: Preset| {
            is_sound(&preset) && Setting::ALL.iter().any(|&each| is_personal(each) && preset.holds(each))
        };
        Self { has_room: Preset::load(&path).is_ok_and(has_both), path }
    }
}

/// The button that names the present preset, and its menu.
#[derive(Default)]
pub(super) struct Menu {
    /// Read when the menu opens.
    own: Vec<Own>,
}

impl Menu {
    pub(super) fn show(&mut self, ui: &mut Ui, model: &mut Model, width: f32) {
        let title = match &*lock(&model.instance.preset) {
            Some(preset) if preset.is_as_loaded(&model.settings) => preset.name.clone(),
            Some(preset) => format!("* {}", preset.name),
            None => "Presets".into(),
        };
        let button = widgets::menu_button(ui, &title, width).accessible_name(match &*title {
            "Presets" => title.clone(),
            name => format!("Preset: {name}"),
        });
        if button.clicked() {
            self.own = own_presets::list(&model.instance.config).into_iter().map(Own::read).collect();
        }
        Popup::menu(&button).gap(4.0).show(|ui| self.entries(ui, model));
        button.on_hover_text("The last preset. A star means that it has been changed since.");
    }

    fn entries(&self, ui: &mut Ui, model: &mut Model) {
        ui.set_width(MENU_WIDTH);
        ui.spacing_mut().item_spacing.y = 0.0;
        for (title, wanted) in [("Sound", true), ("Playback", false)] {
            widgets::heading(ui, title);
            for (label, preset) in Preset::built_in().filter(|(_, preset)| is_sound(preset) == wanted) {
                if ui.button(label).on_hover_text(preset.description()).clicked()
                    && let Err(error) = apply(model, label, preset, false)
                {
                    model.say(Message::Failed(error.to_string()));
                }
            }
        }
        if !self.own.is_empty() {
            widgets::heading(ui, "Yours");
            let list =
                ScrollArea::vertical().max_height(OWN_LIST_HEIGHT).min_scrolled_height(OWN_LIST_HEIGHT);
            list.show(ui, |ui| {
                for Own { path, has_room } in &self.own {
                    own_entry(ui, model, path, *has_room);
                }
            });
        }
        ui.separator();
        if ui.button("Load a preset…").clicked() {
            model.browse(Purpose::LoadPreset);
        }
        if ui.button("Save as a preset…").clicked() {
            let folder = own_presets::made_folder(&model.instance.config);
            model.browser = Some(Browser::in_folder(Purpose::SavePreset, Some(folder)));
        }
    }
}

fn own_entry(ui: &mut Ui, model: &mut Model, path: &Path, has_room: bool) {
    ui.horizontal(|ui| {
        let name = name_of(path);
        let width = ui.available_width() - if has_room { ROOM_BUTTON_WIDTH } else { 0.0 };
        let entry = Button::new(&name).right_text("").truncate();
        let entry = ui.add_sized([width, theme::ROW_HEIGHT], entry).accessible_name(&name);
        let alone = entry.on_hover_text(path.display().to_string()).clicked();
        let help = "Loads it with the room, the head and the files that it was saved with.";
        let with_room = has_room
            && ui
                .button("+ room")
                .accessible_name(format!("{name} with its room"))
                .on_hover_text(help)
                .clicked();
        if (alone || with_room)
            && let Err(error) = load(model, path, with_room)
        {
            model.say(Message::Failed(error.to_string()));
        }
    });
}

fn apply(model: &mut Model, name: &str, mut preset: Preset, with_room: bool) -> Result<()> {
    if is_sound(&preset) && !with_room {
        preset.retain(|setting| !is_personal(setting));
    }
    // The port and the choice to listen are never someone else's to make.
    preset.retain(|setting| setting.spec().group != Group::Tracker);
    // A preset that places a pair means that pair, and one from before there were layouts cannot say so.
    if preset.holds(Setting::SpeakerAngle) && !preset.holds(Setting::Layout) {
        preset.set(Setting::Layout, f32::from(Layout::Pair as u8));
    }
    let before = model.loudspeakers();
    if let Some(path) = preset.path(Setting::Layout) {
        model.set_loudspeakers(layout::load(path)?);
    }
    set_loaded(model, name, &preset);
    let mut after = model.settings;
    preset.apply(&mut after);
    let were_default = before == Settings::default().loudspeakers(None);
    if !were_default && after.loudspeakers(model.slots.layout.as_ref()) != before {
        let text = format!("{name} has put its own loudspeakers in place of yours. Undo brings yours back.");
        model.say(Message::Warning(text));
    }
    set_files_and_values(model, preset);
    Ok(())
}

fn set_files_and_values(model: &mut Model, mut preset: Preset) {
    // The gain goes down before the files change, and up only after.
    if let Some((gain, db)) =
        preset.values().find(|&(each, db)| each == Setting::Gain && db < model.settings.gain)
    {
        model.host.set(gain, db);
    }
    for role in Role::ALL {
        let switch = role.switch().filter(|switch| preset.values().any(|value| value == *switch));
        match (role.named_by(&preset), switch) {
            // What plays now must go on if the file is refused.
            (Some(Some(path)), Some((setting, _))) => {
                model.choose(role, path);
                preset.retain(|each| each != setting);
            }
            (Some(path), _) => model.set_file(role, path),
            (None, _) => {}
        }
    }
    model.finish_loading();
    for (setting, plain) in preset.values() {
        model.host.set(setting, plain);
    }
}

fn set_loaded(model: &mut Model, name: &str, preset: &Preset) {
    model.remember(model.preset_value());
    *lock(&model.instance.preset) = Some(LoadedPreset::new(name, preset));
}

pub(super) fn load(model: &mut Model, path: &Path, with_room: bool) -> Result<()> {
    apply(model, &name_of(path), Preset::load(path)?, with_room)?;
    own_presets::note(&model.instance.config, path);
    Ok(())
}

pub(super) fn save(model: &mut Model, path: &Path, with_room: bool) -> Result<()> {
    let mut preset = Preset::from_settings(&model.settings);
    for role in Role::ALL {
        let is_used = role != Role::Head || model.settings.head == HeadModel::File;
        if let Some(file) = model.slots.get(role).path.as_ref().filter(|_| is_used) {
            preset.set_path(role.setting(), file);
        }
    }
    if with_room && model.settings.layout == Layout::File {
        let beside = path.with_extension("layout.json");
        layout::save(&beside, &model.loudspeakers())?;
        preset.set_path(Setting::Layout, beside);
    }
    preset.retain(|setting| setting.spec().group != Group::Tracker && (with_room || !is_personal(setting)));
    preset.save(path)?;
    set_loaded(model, &name_of(path), &preset);
    own_presets::note(&model.instance.config, path);
    model.say(Message::Done(format!("Saved {}.", file_name(path))));
    Ok(())
}
