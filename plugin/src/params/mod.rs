//! The host's parameters: one for each setting that is no path, and three that only a plugin needs.

pub(crate) mod text;

use std::sync::Arc;

use earbeam_dsp::{Choice, Group, Kind, Range, Setting, Settings};
use earbeam_tracker::host::{MAX_OBJECT, Tracker};
use nice_plug::params::InternalParamMut;
use nice_plug::prelude::*;

use crate::flag::Flag;

/// The name of one parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Id {
    Setting(Setting),
    /// Recentres the tracker when it goes on.
    Recentre,
    /// The ADM-OSC object whose position the source follows, or 0.
    AdmObject,
    Bypass,
}

impl From<Setting> for Id {
    fn from(setting: Setting) -> Self {
        Self::Setting(setting)
    }
}

impl Id {
    /// Every parameter, in the host's order. Some hosts keep a parameter by its place, so those since `layout`
    /// follow the plugin's own.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        let settings = || Setting::ALL.iter().copied().filter(|setting| setting.spec().kind != Kind::Path);
        let first = settings().filter(|&setting| setting < Setting::Layout).map(Self::from);
        let later = settings().filter(|&setting| setting >= Setting::Layout).map(Self::from);
        first.chain([Self::Recentre, Self::AdmObject, Self::Bypass]).chain(later)
    }

    /// What projects know it by. It never changes.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Setting(setting) => setting.spec().name,
            Self::Recentre => "recentre",
            Self::AdmObject => "adm_object",
            Self::Bypass => "bypass",
        }
    }

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Setting(setting) => setting.spec().label,
            Self::Recentre => "Recentre",
            Self::AdmObject => "ADM Object",
            Self::Bypass => "Bypass",
        }
    }

    /// The nearest plain value that it can take. NaN and infinity give its default.
    pub(crate) fn limit(self, plain: f32) -> f32 {
        match self {
            Self::Setting(setting) => setting.limit(plain),
            _ if !plain.is_finite() => 0.0,
            Self::AdmObject => plain.round().clamp(0.0, f32::from(MAX_OBJECT)),
            Self::Recentre | Self::Bypass => plain.round().clamp(0.0, 1.0),
        }
    }

    /// How the host holds it.
    pub(crate) fn shape(self) -> Shape {
        match self {
            Self::Recentre | Self::Bypass => Shape::Switch,
            Self::AdmObject => Shape::Whole(0, MAX_OBJECT.into()),
            Self::Setting(setting) => match setting.spec().kind {
                Kind::Number(range) if setting.is_automatable() => Shape::Number(range),
                Kind::Number(range) => Shape::Whole(range.min as i32, range.max as i32),
                Kind::Choice([Choice { name: "off", .. }, Choice { name: "on", .. }]) | Kind::Path => {
                    Shape::Switch
                }
                Kind::Choice(choices) => Shape::List(choices),
            },
        }
    }

    fn group(self) -> &'static str {
        let group = match self {
            Self::Setting(setting) => setting.spec().group,
            Self::Recentre | Self::AdmObject => Group::Tracker,
            Self::Bypass => return "",
        };
        match group {
            Group::Source => "Source",
            Group::Listener => "Listener",
            Group::Tracker => "Tracker",
            _ => "Playback",
        }
    }
}

/// The values that a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Number(Range),
    /// A whole number from the first to the second.
    Whole(i32, i32),
    List(&'static [Choice]),
    Switch,
}

enum Parameter {
    Number {
        param: FloatParam,
        /// Values are read in whole multiples of one over this, so that a typed number plays as typed.
        grid: f64,
    },
    Whole(IntParam),
    Switch(BoolParam),
}

/// The values of all parameters. Any thread reads them without a lock.
pub(crate) struct Parameters {
    all: Box<[(Id, Parameter)]>,
    /// Where each setting is in `all`.
    places: Box<[Option<usize>]>,
    recentre: Arc<Button>,
}

/// A switch that acts when the host or the user turns it on, but not when a project does.
#[derive(Default)]
struct Button {
    was_pressed: Flag,
    is_being_restored: Flag,
}

impl Parameters {
    /// Parameters whose defaults are `defaults`. The tracker is told of its port at once, since a host
    /// may change it while it processes nothing.
    pub(crate) fn new(defaults: &Settings, tracker: &Tracker) -> Self {
        let recentre = Arc::<Button>::default();
        let all: Box<[_]> =
            Id::all().map(|id| (id, parameter(id, defaults, tracker.clone(), recentre.clone()))).collect();
        let places =
            Setting::ALL.iter().map(|&setting| Id::all().position(|id| id == setting.into())).collect();
        Self { all, places, recentre }
    }

    fn find(&self, id: Id) -> Option<&Parameter> {
        let place = match id {
            Id::Setting(setting) => self.places[setting as usize],
            _ => self.all.iter().rposition(|(each, _)| *each == id),
        };
        place.map(|place| &self.all[place].1)
    }

    /// A parameter's plain value, in range.
    pub(crate) fn get(&self, id: impl Into<Id>) -> f32 {
        let id = id.into();
        id.limit(match self.find(id) {
            Some(Parameter::Number { param, grid }) => {
                ((f64::from(param.value()) * grid).round() / grid) as f32
            }
            Some(Parameter::Whole(param)) => param.value() as f32,
            Some(Parameter::Switch(param)) => f32::from(param.value()),
            None => 0.0,
        })
    }

    pub(crate) fn is_on(&self, id: impl Into<Id>) -> bool {
        self.get(id) != 0.0
    }

    /// The settings as the host has them now.
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        for &setting in Setting::ALL {
            settings.set(setting, self.get(setting));
        }
        settings
    }

    /// Sets a value without telling the host.
    pub(crate) fn store(&self, id: impl Into<Id>, plain: f32) {
        let id = id.into();
        let plain = id.limit(plain);
        // SAFETY: these only store atomics. The framework asks that values hold still during a block, and
        // `Processor` sees to that by copying them once.
        unsafe {
            match self.find(id) {
                Some(Parameter::Number { param, .. }) => param._internal_set_plain_value(plain),
                Some(Parameter::Whole(param)) => param._internal_set_plain_value(plain as i32),
                Some(Parameter::Switch(param)) => param._internal_set_plain_value(plain != 0.0),
                None => false,
            };
        }
    }

    /// Sets a value from a host's 0 to 1, without telling the host.
    pub(crate) fn store_normalised(&self, id: Id, normalised: f32) {
        if let Some(pointer) = self.pointer(id).filter(|_| normalised.is_finite()) {
            // SAFETY: as in `store`.
            unsafe { pointer._internal_set_normalized_value(normalised) };
        }
    }

    /// Sets Recentre as a project has it. Opening a project must not move the user's centre.
    pub(crate) fn restore_recentre(&self, is_on: bool) {
        self.recentre.is_being_restored.set(true);
        self.store(Id::Recentre, f32::from(is_on));
        self.recentre.is_being_restored.set(false);
    }

    /// Whether Recentre has gone on since the last call.
    pub(crate) fn take_recentre(&self) -> bool {
        self.recentre.was_pressed.take()
    }

    /// Replaces any NaN that a host has sent, which would be saved as state that cannot be read again.
    pub(crate) fn mend(&self) {
        for (id, parameter) in &self.all {
            if let Parameter::Number { param, .. } = parameter
                && param.unmodulated_plain_value().is_nan()
            {
                self.store(*id, param.default_plain_value());
            }
        }
    }

    /// The framework's handle to a parameter. It is valid as long as `self` is.
    pub(crate) fn pointer(&self, id: Id) -> Option<ParamPtr> {
        self.find(id).map(|parameter| match parameter {
            Parameter::Number { param, .. } => param.as_ptr(),
            Parameter::Whole(param) => param.as_ptr(),
            Parameter::Switch(param) => param.as_ptr(),
        })
    }

    /// Each parameter's id, handle and group, for the framework.
    pub(crate) fn map(&self) -> Vec<(String, ParamPtr, String)> {
        Id::all().filter_map(|id| Some((id.name().into(), self.pointer(id)?, id.group().into()))).collect()
    }
}

fn parameter(id: Id, defaults: &Settings, tracker: Tracker, recentre: Arc<Button>) -> Parameter {
    let default = if let Id::Setting(setting) = id { defaults.get(setting) } else { 0.0 };
    match id.shape() {
        Shape::Number(range) => {
            let shown = text::shown_decimals(range);
            let param = FloatParam::new(id.label(), default, taper(id, range))
                .with_unit(text::suffix(range.unit))
                .with_value_to_string(Arc::new(move |value| text::trimmed(value, shown)))
                .with_string_to_value(Arc::new(move |typed| {
                    let read = if id == Setting::HeadSize.into() { text::head_size_cm } else { text::number };
                    Some(id.limit(read(typed, range.unit)?))
                }));
            Parameter::Number { param, grid: 10_f64.powi(text::exact_decimals(range)) }
        }
        Shape::Whole(min, max) => {
            let param = IntParam::new(id.label(), default as i32, IntRange::Linear { min, max })
                .non_automatable()
                .with_value_to_string(Arc::new(text::whole_or_off))
                .with_string_to_value(Arc::new(move |typed| Some(id.limit(text::whole(typed)?) as i32)));
            Parameter::Whole(match id {
                Id::AdmObject => {
                    param.with_callback(Arc::new(move |object| tracker.set_object(object as u16)))
                }
                _ => param.with_callback(Arc::new(move |port| tracker.set_port(port as u16))),
            })
        }
        Shape::List(choices) => {
            let places = IntRange::Linear { min: 0, max: choices.len() as i32 - 1 };
            let label = move |place| choices[id.limit(place as f32) as usize].label.into();
            let param = IntParam::new(id.label(), default as i32, places)
                .non_automatable()
                .with_value_to_string(Arc::new(label))
                .with_string_to_value(Arc::new(move |typed| Some(text::choice(typed, choices)? as i32)));
            Parameter::Whole(param)
        }
        Shape::Switch => {
            let param = BoolParam::new(id.label(), default != 0.0)
                .with_string_to_value(Arc::new(|typed| Some(text::whole(typed)? >= 0.5)));
            Parameter::Switch(match id {
                Id::Bypass => param.make_bypass(),
                Id::Recentre => param.with_callback(Arc::new(move |is_on| {
                    if is_on && !recentre.is_being_restored.get() {
                        recentre.was_pressed.set(true);
                    }
                })),
                Id::Setting(Setting::Tracking) => {
                    param.non_automatable().with_callback(Arc::new(move |on| tracker.set_tracking(on)))
                }
                _ => param.non_automatable(),
            })
        }
    }
}

/// How a value is spread over a fader. What is heard as a ratio has its geometric mean in the middle.
/// Lanes are stored as places on this taper, so it never changes.
pub(crate) fn taper(id: Id, Range { min, max, .. }: Range) -> FloatRange {
    match id {
        Id::Setting(Setting::Distance | Setting::SpeakerDistance | Setting::Crossover) => {
            skewed(min, (min * max).sqrt(), max)
        }
        _ => FloatRange::Linear { min, max },
    }
}

/// The taper that has `middle` halfway along the fader.
pub(crate) fn skewed(min: f32, middle: f32, max: f32) -> FloatRange {
    FloatRange::Skewed { min, max, factor: 0.5_f32.log((middle - min) / (max - min)) }
}

#[cfg(test)]
mod tests;
