//! Every public item of the first release, 487ed2a, with its type. It only has to compile, and never changes.

#![allow(dead_code, deprecated, missing_docs, unreachable_patterns)]

use std::error::Error as StdError;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::ops::{Index, IndexMut, RangeInclusive};
use std::path::{Path, PathBuf};
use std::result::Result as StdResult;

use earbeam_dsp as dsp;
use rustfft::num_complex::Complex32;

type Firs = Vec<Vec<Vec<f32>>>;

/// A constant, or a function with no generics.
macro_rules! is {
    ($($name:ident)::+ $(($($argument:expr),*))?: $type:ty) => {
        const _: fn() = || drop::<$type>(const { $($name)::+ $(($($argument),*))? });
    };
}

/// A generic function.
macro_rules! calls {
    ($($name:ident)::+($($argument:ident: $type:ty),*) $(-> $result:ty)?) => {
        const _: () = { fn call($($argument: $type),*) $(-> $result)? { $($name)::+($($argument),*) } };
    };
}

/// A type's traits, besides `Send` and `Sync`.
macro_rules! has {
    ($type:ty $(: $($traits:tt)+)?) => {
        const _: fn() = { fn check<T: Send + Sync $(+ $($traits)+)?>() {} check::<$type> };
    };
}

/// A struct's fields. Without `..` a program may build it, so it can have no more.
macro_rules! fields {
    ($name:path { $($field:ident: $type:ty),+ } $($more:tt)?) => {
        const _: fn() = || drop(|$name { $($field,)+ $($more)? }| { $(let _: $type = $field;)+ });
    };
}

/// An enum's variants. Without `_` a program may match them all, so it can have no more.
macro_rules! variants {
    ($name:ident { $($variant:ident $({ $($field:tt: $type:ty),+ })?),+ } $($more:tt)?) => {
        const _: fn($name) = |value| {
            $($(let _ = || $name::$variant { $($field: None::<$type>.unwrap()),+ };)?)+
            match value { $($name::$variant { .. } => {})+ $($more => {})? }
        };
    };
}

mod of_dsp {
    use earbeam_dsp::prediction::{Band, Map, Prediction, Predictor, Separation, SweetSpot};
    use earbeam_dsp::*;

    use super::*;

    has!(Band: Copy + Debug + PartialEq);
    fields!(Band { hz: f32, db: Ears<f32> } ..);
    is!(Band::mean_db: fn(&Band) -> f32);

    has!(Separation: Clone + Debug + PartialEq);
    is!(Separation::from_power_spectra: fn(f32, &Ears<Ears<Vec<f32>>>) -> Separation);
    is!(Separation::bands: fn(&Separation) -> &[Band]);
    is!(Separation::mean_db: fn(&Separation) -> f32);
    is!(prediction::COLOUR_RANGE_DB: RangeInclusive<f32>);
    is!(prediction::colour: fn(f32) -> [u8; 3]);

    has!(Predictor);
    is!(Predictor::new: fn(u32) -> StdResult<Predictor, Error>);
    is!(Predictor::set_head: fn(&mut Predictor, Option<&Head>));
    is!(Predictor::set_filters: fn(&mut Predictor, Option<&FilterSet>));
    is!(Predictor::set_equaliser: fn(&mut Predictor, Option<&Equaliser>));
    is!(Predictor::predict: fn(&mut Predictor, &Settings) -> Option<Prediction>);

    has!(Map: Clone + Debug + PartialEq);
    fields!(Map { centre_m: [f32; 2], reach_m: f32, points: usize, db: Vec<f32> } ..);
    is!(Map::at: fn(&Map, f32, f32) -> f32);

    has!(SweetSpot: Copy + Debug + Default + PartialEq);
    fields!(SweetSpot { width_m: f32, length_m: f32, is_wider: bool, is_longer: bool } ..);
    is!(SweetSpot::LEAST_DB: f32);
    is!(SweetSpot::REACH_M: f32);

    has!(Prediction: Clone + Debug);
    calls!(Prediction::listen(this: &Prediction, loudspeakers: [&[f32]; 2], pose: impl Fn(usize) -> Pose) ->
        Ears<Vec<f32>>);
    is!(Prediction::map: fn(&Prediction, f32, usize) -> Map);
    is!(Prediction::sweet_spot: fn(&Prediction) -> SweetSpot);
    is!(Prediction::heard_by: fn(Prediction, &Head) -> Prediction);
    is!(Prediction::separation: fn(&Prediction) -> Separation);
    is!(Prediction::separation_at: fn(&Prediction, Pose) -> Separation);
    is!(Prediction::plain_separation: fn(&Prediction) -> Separation);
    is!(Prediction::colouration_db: fn(&Prediction) -> f32);
    is!(Prediction::boost_db: fn(&Prediction) -> f32);
    is!(Prediction::has_good_inverse: fn(&Prediction) -> bool);

    has!(Engine);
    is!(Engine::new: fn(&Format) -> (Engine, Loader));
    is!(Engine::reset: fn(&mut Engine));
    calls!(Engine::process(this: &mut Engine, channels: &mut [&mut [f32]], settings: impl FnMut(usize) ->
        Settings));
    is!(Engine::set_bypass: fn(&mut Engine, bool));
    is!(Engine::latency: fn(&Engine, &Settings) -> usize);
    is!(Engine::lag: fn(&Engine) -> usize);
    is!(Engine::tail: fn(&Engine, &Settings) -> usize);
    is!(Engine::outputs: fn(&Engine, &Settings) -> usize);

    has!(Loader);
    is!(Loader::set_head: fn(&mut Loader, Option<&Head>));
    is!(Loader::set_filters: fn(&mut Loader, Option<&FilterSet>));
    is!(Loader::set_equaliser: fn(&mut Loader, Option<&Equaliser>));

    has!(Equaliser: Clone + Debug);
    is!(Equaliser::from_responses: fn(f32, &[Vec<Vec<f32>>]) -> StdResult<Equaliser, Error>);

    has!(Error: Clone + Debug + PartialEq + StdError + Display);
    variants!(Error { Rate { actual: u32 }, Channels { actual: usize }, Head { 0: String }, Filters { 0: String },
        Response { 0: String } } _);

    has!(FilterSet: Clone + PartialEq + Debug);
    is!(FilterSet::MAX_SPEAKERS: usize);
    is!(FilterSet::MAX_TAPS: usize);
    is!(FilterSet::new: fn(u32, usize, Firs) -> StdResult<FilterSet, Error>);
    is!(FilterSet::favour: fn(&mut FilterSet, Direction, Firs) -> StdResult<(), Error>);
    is!(FilterSet::rate: fn(&FilterSet) -> u32);
    is!(FilterSet::delay: fn(&FilterSet) -> usize);
    is!(FilterSet::filters: fn(&FilterSet) -> &[Vec<Vec<f32>>]);
    is!(FilterSet::favoured: fn(&FilterSet) -> &[(Direction, Firs)]);

    has!(Format: Clone + Debug + PartialEq);
    is!(Format::RATES: RangeInclusive<u32>);
    is!(Format::MAX_CHANNELS: usize);
    is!(Format::new: fn(u32, usize) -> StdResult<Format, Error>);
    is!(Format::with_directions: fn(u32, Vec<Direction>) -> StdResult<Format, Error>);
    is!(Format::rate: fn(&Format) -> u32);
    is!(Format::channels: fn(&Format) -> usize);
    is!(Format::directions: fn(&Format) -> &[Direction]);

    has!(Direction: Copy + Debug + Default + PartialEq);
    fields!(Direction { azimuth: f32, elevation: f32 });
    is!(Direction::new(0.0, 0.0): Direction);
    is!(Direction::of: fn([f32; 3]) -> Direction);
    is!(Direction::at: fn(Direction, f32) -> [f32; 3]);

    has!(Ears<u8>: Copy + Debug + Default + PartialEq + Index<usize> + IndexMut<usize>);
    fields!(Ears { left: u8, right: u8 });
    calls!(Ears::from_fn(each: impl FnMut(usize) -> u8) -> Ears<u8>);

    has!(Pose: Copy + Debug + Default + PartialEq);
    fields!(Pose { x: f32, y: f32, z: f32, yaw: f32, pitch: f32, roll: f32 });
    is!(Pose::sees: fn(&Pose, [f32; 3]) -> [f32; 3]);
    is!(SPEED_OF_SOUND_M_S: f32);
    is!(wrap_degrees: fn(f32) -> f32);
    is!(terms::TERMS: usize);
    is!(terms::terms: fn([f32; 3]) -> [f32; 10]);

    has!(Head: Clone + Debug);
    is!(Head::kemar: fn() -> Head);
    is!(Head::average: fn() -> Head);
    is!(Head::from_measurements: fn(f32, &[Measurement]) -> StdResult<Head, Error>);
    is!(Head::sized: fn(&Head, f32) -> Head);
    is!(Head::spectra: fn(&Head, [f32; 3], u32) -> Ears<Vec<Complex32>>);
    is!(Head::taps: fn(u32) -> usize);

    has!(Measurement: Clone + Debug + PartialEq);
    fields!(Measurement { direction: Direction, distance_m: f32, responses: Ears<Vec<f32>>, delays_s: Ears<f32> });
    is!(resample_response: fn(&[f32], f64, f64) -> Vec<f32>);

    has!(Canceller: Copy + Debug + PartialEq + Eq + Hash);
    variants!(Canceller { Feedforward, Recursive, Shuffler, Filters, Off } _);

    has!(Choice: Copy + Debug + PartialEq + Eq);
    fields!(Choice { name: &'static str, label: &'static str } ..);

    has!(Group: Copy + Debug + PartialEq + Eq + Hash);
    variants!(Group { Source, Listener, Playback, Tracker } _);

    has!(HeadModel: Copy + Debug + PartialEq + Eq + Hash);
    variants!(HeadModel { Average, Kemar, File } _);

    has!(Input: Copy + Debug + PartialEq + Eq + Hash);
    variants!(Input { Stereo, Mono, Binaural, Surround } _);

    has!(Kind: Copy + Debug + PartialEq);
    variants!(Kind { Number { 0: Range }, Choice { 0: &'static [Choice] }, Path });

    has!(Output: Copy + Debug + PartialEq + Eq + Hash);
    variants!(Output { Speakers, Headphones } _);

    has!(Range: Copy + Debug + PartialEq);
    fields!(Range { min: f32, max: f32, unit: &'static str, wraps: bool } ..);

    has!(Setting: Copy + Debug + PartialEq + Eq + Hash + PartialOrd + Ord);
    variants!(Setting { Input, Azimuth, Elevation, Distance, Width, Reverb, Gain, ListenerX, ListenerY, ListenerZ,
        Yaw, Pitch, Roll, Head, HeadSize, Output, SpeakerAngle, SpeakerDistance, Canceller, Shadow, Crossover,
        MaxBoost, HfPower, Tracking, OscPort, Prediction, Filters, Equalise } _);
    is!(Setting::ALL: &'static [Setting]);
    is!(Setting::spec: fn(Setting) -> &'static Spec);
    is!(Setting::named: fn(&str) -> Option<Setting>);
    is!(Setting::is_automatable: fn(Setting) -> bool);
    is!(Setting::limit: fn(Setting, f32) -> f32);

    has!(Settings: Copy + Debug + PartialEq + Default);
    fields!(Settings { input: Input, azimuth: f32, elevation: f32, distance: f32, width: f32, reverb: f32, gain:
        f32, listener_x: f32, listener_y: f32, listener_z: f32, yaw: f32, pitch: f32, roll: f32, head: HeadModel,
        head_size: f32, output: Output, speaker_angle: f32, speaker_distance: f32, canceller: Canceller, shadow:
        Shadow, crossover: f32, max_boost: f32, hf_power: bool, tracking: bool, osc_port: u16, prediction: f32 }
        ..);
    is!(Settings::speakers: fn(&Settings) -> [[f32; 3]; 2]);
    calls!(Settings::sources(this: &Settings, format: &Format) -> impl Iterator<Item = [f32; 3]>);
    is!(Settings::get: fn(&Settings, Setting) -> f32);
    is!(Settings::set: fn(&mut Settings, Setting, f32));
    is!(Settings::limited: fn(Settings) -> Settings);
    is!(Settings::pose: fn(&Settings) -> Pose);
    is!(Settings::set_pose: fn(&mut Settings, Pose));

    has!(Shadow: Copy + Debug + PartialEq + Eq + Hash);
    variants!(Shadow { Measured, OnePole, Delay } _);

    has!(Spec: Copy + Debug + PartialEq);
    fields!(Spec { name: &'static str, label: &'static str, group: Group, kind: Kind, help: &'static str } ..);
}

mod of_files {
    use earbeam_files::audio::{Audio, Reader, Writer};
    use earbeam_files::*;

    use super::*;

    has!(Reader);
    calls!(Reader::open(path: impl AsRef<Path>) -> Result<Reader>);
    is!(Reader::rate: fn(&Reader) -> u32);
    is!(Reader::channels: fn(&Reader) -> usize);
    is!(Reader::frames: fn(&Reader) -> Option<u64>);
    is!(Reader::progress: fn(&Reader) -> Option<f64>);
    is!(Reader::format: fn(&Reader) -> Result<dsp::Format>);
    is!(Reader::read: fn(&mut Reader, &mut [Vec<f32>], usize) -> Result<usize>);
    is!(Reader::warning: fn(&Reader) -> Option<Error>);

    has!(Writer);
    calls!(Writer::create(path: impl AsRef<Path>, rate: u32, channels: usize) -> Result<Writer>);
    calls!(Writer::write(this: &mut Writer, channels: &[impl AsRef<[f32]>]) -> Result<()>);
    is!(Writer::finish: fn(Writer) -> Result<()>);

    has!(Audio: Clone + Debug + PartialEq);
    fields!(Audio { rate: u32, channels: Vec<Vec<f32>> });
    is!(Audio::frames: fn(&Audio) -> usize);
    calls!(audio::read(path: impl AsRef<Path>) -> Result<Audio>);
    calls!(audio::read_at_most(path: impl AsRef<Path>, max_frames: usize) -> Result<Audio>);
    calls!(audio::write(path: impl AsRef<Path>, rate: u32, channels: &[impl AsRef<[f32]>]) -> Result<()>);
    is!(demo::SECONDS: f32);
    is!(demo::signal: fn(u32) -> Vec<f32>);
    is!(demo::azimuth: fn(f32) -> f32);
    calls!(filters::description_path(path: impl AsRef<Path>) -> PathBuf);
    calls!(filters::load(path: impl AsRef<Path>) -> Result<dsp::FilterSet>);
    calls!(filters::check_destination(path: impl AsRef<Path>) -> Result<()>);
    calls!(filters::save(path: impl AsRef<Path>, set: &dsp::FilterSet) -> Result<()>);
    calls!(filters::save_unchecked(path: impl AsRef<Path>, rate: u32, delay: usize, filters: &[Vec<Vec<f32>>],
        favoured: &[(dsp::Direction, Firs)]) -> Result<()>);
    is!(output::abandon_all: fn());
    calls!(output::write(path: impl AsRef<Path>, bytes: &[u8]) -> Result<()>);
    calls!(output::refuse_overwrite(output: impl AsRef<Path>, inputs: impl IntoIterator<Item = impl AsRef<Path>>) ->
        Result<()>);

    has!(sofa::Responses: Clone + Debug + PartialEq);
    fields!(sofa::Responses { rate: f32, measurements: Vec<dsp::Measurement> } ..);
    calls!(sofa::load_head(path: impl AsRef<Path>) -> Result<dsp::Head>);
    calls!(sofa::read(path: impl AsRef<Path>) -> Result<sofa::Responses>);
    calls!(text::read(path: impl AsRef<Path>, max_bytes: usize) -> Result<String>);
    calls!(text::write(path: impl AsRef<Path>, text: &str) -> Result<()>);
    calls!(text::nearest(word: &str, names: impl IntoIterator<Item = &'static str>) -> Option<&'static str>);

    has!(Automation: Clone + Debug + Default + PartialEq);
    calls!(Automation::load(path: impl AsRef<Path>) -> Result<Automation>);
    is!(Automation::warnings: fn(&Automation) -> &[Error]);
    calls!(Automation::settings(this: &Automation) -> impl Iterator<Item = dsp::Setting>);
    calls!(Automation::apply(this: &Automation, settings: &mut dsp::Settings, time_of: impl Fn(dsp::Setting) ->
        f64));
    is!(Automation::greatest: fn(&Automation, dsp::Setting) -> Option<f32>);
    calls!(load_equaliser(path: impl AsRef<Path>) -> Result<dsp::Equaliser>);

    has!(Error: Clone + Debug + PartialEq + Eq + Display + StdError);
    calls!(Error::new(path: impl AsRef<Path>, cause: impl Display) -> Error);
    calls!(Error::io(path: impl AsRef<Path>, error: &io::Error) -> Error);
    is!(Error::at_line: fn(Error, usize) -> Error);
    is!(Error::path: fn(&Error) -> &Path);
    is!(Error::line: fn(&Error) -> Option<usize>);
    is!(Error::cause: fn(&Error) -> &str);
    is!(Ok(0): Result<u8>);

    has!(Preset: Clone + Debug + Default + PartialEq);
    calls!(Preset::load(path: impl AsRef<Path>) -> Result<Preset>);
    calls!(Preset::find(path: impl AsRef<Path>) -> Result<Preset>);
    calls!(Preset::save(this: &Preset, path: impl AsRef<Path>) -> Result<()>);
    calls!(Preset::built_in() -> impl Iterator<Item = (&'static str, Preset)>);
    is!(Preset::named: fn(&str) -> Option<Preset>);
    is!(Preset::from_settings: fn(&dsp::Settings) -> Preset);
    is!(Preset::description: fn(&Preset) -> &str);
    is!(Preset::holds: fn(&Preset, dsp::Setting) -> bool);
    calls!(Preset::values(this: &Preset) -> impl Iterator<Item = (dsp::Setting, f32)>);
    is!(Preset::path: fn(&Preset, dsp::Setting) -> Option<&Path>);
    is!(Preset::set: fn(&mut Preset, dsp::Setting, f32));
    calls!(Preset::set_path(this: &mut Preset, setting: dsp::Setting, path: impl Into<PathBuf>));
    is!(Preset::assign: fn(&mut Preset, &str, &str) -> StdResult<dsp::Setting, SettingError>);
    calls!(Preset::retain(this: &mut Preset, keep: impl FnMut(dsp::Setting) -> bool));
    is!(Preset::merge: fn(&mut Preset, &Preset));
    is!(Preset::apply: fn(&Preset, &mut dsp::Settings));
    calls!(load_head(path: impl AsRef<Path>) -> Result<dsp::Head>);

    has!(SettingError: Clone + Debug + PartialEq + Eq + StdError + Display);
}

mod of_design {
    use earbeam_design::*;

    use super::*;

    has!(Band: Copy + Debug + PartialEq);
    fields!(Band { low_hz: f64, high_hz: f64 });

    has!(Error: Clone + Debug + PartialEq + StdError + Display);
    variants!(Error { Response { speaker: usize, cause: String }, Target { 0: String }, Option { name: &'static str,
        cause: String }, TooLarge { method: Method, taps: usize, speakers: usize, most: usize, fits: Method }, Sweep
        { 0: String }, Recording { 0: String } } _);

    has!(Figures: Clone + Debug + PartialEq);
    fields!(Figures { band: Band, separation: Option<Separation>, deviation_db: f64, signal_to_error_db: f64,
        peak_gain_db: f64, levels: Vec<Level> } ..);

    has!(Level: Copy + Debug + PartialEq);
    fields!(Level { hz: f64, direct_db: f64, crosstalk_db: f64, error_db: f64, gain_db: f64 } ..);

    has!(Separation: Copy + Debug + PartialEq);
    fields!(Separation { mean_db: f64, least_db: f64 } ..);
    is!(peak_gain_db: fn(&[Vec<Vec<f32>>]) -> f64);

    has!(Measured: Clone + Debug + PartialEq);
    fields!(Measured { responses: Firs, signal_to_noise_db: f64, drift_ppm: f64, warnings: Vec<Warning> } ..);

    has!(Sweep: Copy + Debug + PartialEq);
    fields!(Sweep { speakers: usize, rate: u32, seconds: f64, level_db: f64 } ..);
    is!(Sweep::new: fn(usize, u32) -> Sweep);
    is!(Sweep::duration_s: fn(&Sweep) -> StdResult<f64, Error>);
    is!(Sweep::channels: fn(&Sweep) -> StdResult<Vec<Vec<f32>>, Error>);

    has!(Warning: Copy + Debug + PartialEq + Eq + Display);
    variants!(Warning { Clipped { 0: usize }, Noisy, SwappedEars, SameEars } _);
    is!(measure: fn(&[Vec<f32>], u32, &[Vec<f32>], u32, Option<f64>, &mut dyn FnMut(f64)) -> StdResult<Measured,
        Error>);

    has!(Method: Copy + Debug + PartialEq + Eq + Hash + Display);
    variants!(Method { LeastSquares, Minimax, LeastNorm, Lms, Ftf, Fdaf, CriticalBand } _);
    is!(Method::ALL: &'static [Method]);
    is!(Method::name: fn(Method) -> &'static str);
    is!(Method::is_adaptive: fn(Method) -> bool);
    is!(free_field_responses: fn(&dsp::Head, dsp::Pose, &[[f32; 3]], u32) -> Firs);

    has!(Design: Clone + Debug + PartialEq);
    fields!(Design { filters: Firs, learning: Option<Learning> } ..);

    has!(Learning: Clone + Debug + Default + PartialEq);
    fields!(Learning { curve: Vec<(usize, f64)>, cut_short: bool } ..);

    has!(Plan: Clone + Debug);
    is!(Plan::method: fn(&Plan) -> Method);
    is!(Plan::taps: fn(&Plan) -> usize);
    is!(Plan::delay: fn(&Plan) -> usize);
    is!(Plan::latency: fn(&Plan) -> usize);
    is!(Plan::solve: fn(&Plan, &mut dyn FnMut(f64)) -> Design);
    is!(Plan::assess: fn(&Plan, &[Vec<Vec<f32>>]) -> Figures);

    has!(Problem: Clone + Debug + PartialEq);
    fields!(Problem { rate: u32, responses: Firs, target: Option<Vec<Vec<f32>>>, method: Option<Method>, taps:
        Option<usize>, delay: Option<usize>, band: Option<Band>, cross_weight: f64, max_boost_db: Option<f64>,
        favour: Option<usize>, pass_outside: bool, iterations: Option<usize>, seed: u64, normalise: bool } ..);
    is!(Problem::MAX_SAMPLES: usize);
    is!(Problem::MAX_ITERATIONS: usize);
    is!(Problem::DEFAULT_MAX_BOOST_DB: f64);
    is!(Problem::new: fn(u32, Firs) -> Problem);
    is!(Problem::plan: fn(&Problem) -> StdResult<Plan, Error>);
}
