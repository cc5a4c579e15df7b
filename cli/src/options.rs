//! `--preset` and `--set`, and the settings and files that they come to.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{Args, ValueHint};
use earbeam_dsp::{
    Canceller, Engine, Equaliser, FilterSet, Format, Group, Head, HeadModel, Layout, Loudspeakers, Output,
    Setting, Settings,
};
use earbeam_files::{Error, Preset, load_head};

use crate::console::{note, warn};

/// The options of every command that runs the engine.
#[derive(Args, Clone, Debug, Default)]
pub struct SettingsOptions {
    /// Take settings from a preset: a file, or the name of a built-in one. Later presets win
    #[arg(long, value_name = "FILE.toml", value_hint = ValueHint::FilePath)]
    preset: Vec<PathBuf>,

    /// Change one setting, over any preset
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    set: Vec<(String, String)>,
}

/// Settings, and the contents of the files that they use.
pub struct Setup {
    pub settings: Settings,
    pub head: Option<Head>,
    pub layout: Option<Loudspeakers>,
    pub filters: Option<FilterSet>,
    pub equaliser: Option<Equaliser>,
    filters_path: PathBuf,
    inputs: Vec<PathBuf>,
    /// All that the presets and `--set` say.
    given: Preset,
    /// What `--set` alone says.
    typed: Preset,
}

fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, such as azimuth=30")?;
    Ok((name.to_owned(), value.to_owned()))
}

/// Reads a filter file, and says how it was taken if that is not plain.
pub fn load_filters(path: &Path) -> Result<FilterSet, Error> {
    let (filters, remark) = earbeam_files::filters::load_with_remark(path)?;
    if let Some(remark) = remark {
        note(Error::new(path, remark));
    }
    Ok(filters)
}

/// Reads a file for `equalise`. A sound file or a table may be either of two things, so it says which it was.
fn load_equaliser(path: &Path) -> Result<Equaliser, Error> {
    let equaliser = earbeam_files::load_equaliser(path)?;
    let taken =
        if equaliser.is_correction() { "a correction, and applied" } else { "a response, and flattened" };
    note(Error::new(path, format!("taken as {taken}")));
    Ok(equaliser)
}

impl SettingsOptions {
    /// As if a single `--set` had been given.
    pub fn of(name: &str, value: &str) -> Self {
        Self { preset: Vec::new(), set: vec![(name.to_owned(), value.to_owned())] }
    }

    /// The defaults, then the presets, then each `--set`.
    pub fn resolve(&self) -> Result<Setup> {
        self.resolve_over(Preset::default())
    }

    /// Like [`resolve`](Self::resolve), with a command's own defaults under the user's choices.
    pub fn resolve_over(&self, mut chosen: Preset) -> Result<Setup> {
        for path in &self.preset {
            chosen.merge(&Preset::find(path)?);
        }
        let mut typed = Preset::default();
        for (name, value) in &self.set {
            let setting = typed.assign(name, value)?;
            if setting.spec().group == Group::Tracker {
                let name = setting.spec().name;
                bail!(
                    "{name}: only the plugin has a head tracker; here, move the listener with --automation"
                );
            }
        }
        chosen.merge(&typed);
        let mut settings = Settings::default();
        chosen.apply(&mut settings);

        let head = chosen.path(Setting::Head);
        if settings.head == HeadModel::File && head.is_none() {
            bail!("head: no file is named; give its path, as in --set head=me.sofa");
        }
        let layout = chosen.path(Setting::Layout);
        if settings.layout == Layout::File && layout.is_none() {
            bail!("layout: no file is named; give its path, as in --set layout=room.json");
        }
        let filters = chosen.path(Setting::Filters).filter(|_| settings.canceller == Canceller::Filters);
        if settings.canceller == Canceller::Filters && filters.is_none() {
            bail!("canceller=filters needs a filter file; add --set filters=FILE.wav");
        }
        if filters.is_none() && typed.path(Setting::Filters).is_some() {
            warn("filters: the file is played only with --set canceller=filters");
        }
        let named = Setting::ALL.iter().filter_map(|&setting| chosen.path(setting));
        let setup = Setup {
            settings,
            head: head.map(load_head).transpose()?,
            layout: layout.map(earbeam_files::layout::load).transpose()?,
            filters_path: filters.map(Path::to_owned).unwrap_or_default(),
            filters: filters.map(load_filters).transpose()?,
            equaliser: chosen.path(Setting::Equalise).map(load_equaliser).transpose()?,
            inputs: self.preset.iter().cloned().chain(named.map(Path::to_owned)).collect(),
            given: chosen,
            typed,
        };
        setup.warn_of_what_only_a_pair_has();
        Ok(setup)
    }
}

impl Setup {
    /// Whether a preset or `--set` has given this setting its value.
    pub fn is_given(&self, setting: Setting) -> bool {
        self.given.holds(setting)
    }

    /// Whether `--set` has.
    pub fn is_typed(&self, setting: Setting) -> bool {
        self.typed.holds(setting)
    }

    /// The loudspeakers of `layout`.
    pub fn loudspeakers(&self) -> Loudspeakers {
        self.settings.loudspeakers(self.layout.as_ref())
    }

    /// The distance of the furthest loudspeaker. The engine delays the others' sound to arrive with its.
    pub fn furthest_m(&self) -> f32 {
        self.loudspeakers().furthest_m()
    }

    /// Refuses a sample rate at which the filter file would be too long.
    pub fn check_rate(&self, rate: u32) -> Result<(), Error> {
        let checked = self.filters.as_ref().map_or(Ok(()), |filters| filters.check_rate(rate));
        checked.map_err(|cause| Error::new(&self.filters_path, cause))
    }

    /// An engine with room for the layout, that plays the files from its first sample.
    pub fn engine(&self, format: &Format) -> Result<Engine, Error> {
        self.check_rate(format.rate())?;
        let (mut engine, mut loader) =
            Engine::new(&format.clone().with_outputs(self.loudspeakers().channels()));
        loader.set_head(self.head.as_ref());
        loader.set_layout(self.layout.as_ref());
        loader.set_filters(self.filters.as_ref());
        loader.set_equaliser(self.equaliser.as_ref());
        engine.reset();
        Ok(engine)
    }

    fn warn_of_what_only_a_pair_has(&self) {
        let (canceller, speakers) = (self.settings.canceller, self.loudspeakers());
        if self.settings.output != Output::Speakers
            || matches!(canceller, Canceller::Off | Canceller::Filters)
        {
            return;
        }
        if speakers.len() > 2 && canceller != Canceller::Feedforward {
            warn("canceller: recursive and shuffler are for two loudspeakers, so feedforward plays");
        }
        if speakers.channels() > 2 && self.equaliser.is_some() {
            warn("equalise: it is for two channels, so this layout plays without it");
        }
    }

    /// The files that the options name, none of which an output may replace.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.inputs.iter().map(PathBuf::as_path)
    }
}
