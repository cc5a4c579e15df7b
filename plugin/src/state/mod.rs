//! What a project keeps of an instance: the parameters, the paths of its files, its own layout, the last preset's
//! name and the window's size.

use std::collections::BTreeMap;
use std::path::PathBuf;

use earbeam_dsp::Settings;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use serde_json::json;

use crate::assets::Role;
use crate::guard::{contained, lock};
use crate::history::History;
use crate::instance::Instance;
use crate::params::{Id, Shape};
use crate::stored_layout::StoredLayout;
use crate::window_size::WindowSize;

/// Rises when a stored value changes its meaning. A new parameter or field needs no new version.
const VERSION: u64 = 1;

/// A parameter's plain value as the framework stores it.
fn stored(id: Id, plain: f32) -> ParamValue {
    match id.shape() {
        Shape::Number(_) => ParamValue::F32(plain),
        Shape::Whole(..) | Shape::List(_) => ParamValue::I32(plain as i32),
        Shape::Switch => ParamValue::Bool(plain != 0.0),
    }
}

/// The value that a parameter gets from a state: in range, and its default if the state has none, so
/// that a project sounds the same whatever was loaded before it.
fn plain(state: &PluginState, id: Id) -> f32 {
    let default = match id {
        Id::Setting(setting) => Settings::default().get(setting),
        Id::Recentre | Id::AdmObject | Id::Bypass => 0.0,
    };
    id.limit(match state.params.get(id.name()) {
        Some(ParamValue::F32(number)) => *number,
        Some(ParamValue::I32(number)) => *number as f32,
        Some(ParamValue::Bool(on)) => f32::from(*on),
        Some(ParamValue::String(_)) | None => default,
    })
}

/// Makes any state safe for the framework, which loads values unchecked.
pub(crate) fn tidy(state: &mut PluginState) {
    // Set by the framework, Recentre would act. As a field it comes to `deserialize_fields` instead.
    let recentre = json!(plain(state, Id::Recentre) != 0.0);
    state.fields.insert(Id::Recentre.name().into(), recentre.to_string());
    let others = Id::all().filter(|&id| id != Id::Recentre);
    state.params = others.map(|id| (id.name().into(), stored(id, plain(state, id)))).collect();
}

/// An instance's state as the framework would save it.
pub(crate) fn of(instance: &Instance) -> PluginState {
    let params = Id::all().map(|id| (id.name().into(), stored(id, instance.params.get(id)))).collect();
    PluginState { version: env!("CARGO_PKG_VERSION").into(), params, fields: instance.serialize_fields() }
}

/// Loads a state as the framework would.
pub(crate) fn load(instance: &Instance, state: &PluginState) {
    let mut state = state.clone();
    tidy(&mut state);
    for id in Id::all().filter(|id| state.params.contains_key(id.name())) {
        instance.params.store(id, plain(&state, id));
    }
    instance.deserialize_fields(&state.fields);
}

// SAFETY: the pointers lead into a boxed slice that lives, unmoved, as long as the instance.
unsafe impl Params for Instance {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        self.params.map()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let slots = self.assets.slots();
        let mut fields = vec![("version", json!(VERSION)), ("window", json!(*lock(&self.window)))];
        for role in Role::ALL {
            let path = slots.get(role).path.as_ref().map(|path| path.to_string_lossy());
            fields.push((role.setting().spec().name, json!(path)));
        }
        if let Some(preset) = &*lock(&self.preset) {
            fields.push(("preset", json!(preset)));
        }
        if let Some(speakers) = &slots.layout {
            fields.push(("loudspeakers", json!(StoredLayout::of(speakers))));
        }
        fields.into_iter().map(|(name, value)| (name.into(), value.to_string())).collect()
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        fn field<T: serde::de::DeserializeOwned>(fields: &BTreeMap<String, String>, name: &str) -> Option<T> {
            serde_json::from_str(fields.get(name)?).ok()
        }
        contained(|| {
            self.is_from_later_version
                .set(field(fields, "version").is_some_and(|version: u64| version > VERSION));
            self.params.restore_recentre(field(fields, Id::Recentre.name()).unwrap_or(false));
            *lock(&self.preset) = field(fields, "preset");
            *lock(&self.history) = History::default();
            if let Some(size) = field::<WindowSize>(fields, "window") {
                *lock(&self.window) = size.limited();
            }
            self.assets.set_layout(
                field(fields, "loudspeakers").and_then(|stored: StoredLayout| stored.loudspeakers()),
            );
            for role in Role::ALL {
                let path = field::<PathBuf>(fields, role.setting().spec().name);
                self.assets.restore(role, path.filter(|path| !path.as_os_str().is_empty()));
            }
        });
        self.was_loaded.set(true);
    }
}

#[cfg(test)]
mod tests;
