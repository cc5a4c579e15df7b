//! Every setting's name, default, range and meaning.

use super::choices::{AmbisonicFormat, Canceller, HeadModel, Input, Layout, Output, Shadow};
use super::spec::{Group, Kind, Range, Spec, Value};

const fn number(min: f32, max: f32, unit: &'static str) -> Kind {
    Kind::Number(Range { min, max, unit, wraps: false })
}

const fn list<T: Value>() -> Kind {
    Kind::Choice(T::CHOICES)
}

const TURN: Kind = Kind::Number(Range { min: -180.0, max: 180.0, unit: "°", wraps: true });

macro_rules! settings {
    (
        $($variant:ident($label:literal, $group:ident) $field:ident: $type:ty = $default:expr, $kind:expr, $help:literal;)+
        @paths $($path:ident($path_label:literal) $name:literal, $path_help:literal;)+
    ) => {
        /// The value of every setting but the paths. Start from [`Settings::default`].
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Settings { $(#[doc = $help] pub $field: $type,)+ }

        impl Default for Settings {
            fn default() -> Self {
                Self { $($field: $default,)+ }
            }
        }

        impl Settings {
            /// A setting's plain value: its number, or the place of its choice in the list. A path gives 0.
            pub fn get(&self, setting: Setting) -> f32 {
                match setting {
                    $(Setting::$variant => self.$field.plain(),)+
                    $(Setting::$path)|+ => 0.0,
                }
            }

            /// Sets a setting to the nearest plain value that it can take. A path is left alone.
            pub fn set(&mut self, setting: Setting, plain: f32) {
                match setting {
                    $(Setting::$variant => self.$field = Value::from_plain(setting.limit(plain)),)+
                    $(Setting::$path)|+ => {}
                }
            }
        }

        /// The name of one setting.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Setting { $(#[doc = $help] $variant,)+ $(#[doc = $path_help] $path,)+ }

        impl Setting {
            /// Every setting, with the paths last. A later version may add some anywhere.
            pub const ALL: &'static [Self] = &[$(Self::$variant,)+ $(Self::$path,)+];

            /// How the setting is named, shown and limited.
            pub fn spec(self) -> &'static Spec {
                static SPECS: &[Spec] = &[
                    $(Spec { name: stringify!($field), label: $label, group: Group::$group, kind: $kind, help: $help },)+
                    $(Spec { name: $name, label: $path_label, group: Group::Playback, kind: Kind::Path, help: $path_help },)+
                ];
                &SPECS[self as usize]
            }
        }
    };
}

settings! {
    Input("Input", Source) input: Input = Input::Stereo, list::<Input>(),
        "What the channels are: two sources, one source, signals for the ears, a source each, or a sound field.";
    Azimuth("Azimuth", Source) azimuth: f32 = 0.0, TURN,
        "The direction of the source, or of the middle of the sources. Left is positive.";
    Elevation("Elevation", Source) elevation: f32 = 0.0, number(-90.0, 90.0, "°"),
        "How far the source is above ear height.";
    Distance("Distance", Source) distance: f32 = 1.0, number(0.1, 10.0, "×"),
        "How far away the source is, as a multiple of the loudspeakers' distance.";
    Width("Width", Source) width: f32 = 60.0, number(0.0, 180.0, "°"),
        "The angle between the two sources of a stereo input.";
    Reverb("Reverb", Source) reverb: f32 = 0.0, number(0.0, 100.0, "%"),
        "The level of the reverberation. At 100 it is as loud as a source at distance 1.";
    Gain("Gain", Source) gain: f32 = 0.0, number(-24.0, 12.0, "dB"),
        "The level of the output.";

    ListenerX("Listener X", Listener) listener_x: f32 = 0.0, number(-2.0, 2.0, "m"),
        "How far the middle of the head is in front of the centre seat.";
    ListenerY("Listener Y", Listener) listener_y: f32 = 0.0, number(-2.0, 2.0, "m"),
        "How far the middle of the head is to the left of the centre seat.";
    ListenerZ("Listener Z", Listener) listener_z: f32 = 0.0, number(-2.0, 2.0, "m"),
        "How far the middle of the head is above the loudspeakers.";
    Yaw("Yaw", Listener) yaw: f32 = 0.0, TURN,
        "How far the head is turned to the left.";
    Pitch("Pitch", Listener) pitch: f32 = 0.0, number(-90.0, 90.0, "°"),
        "How far the head looks up.";
    Roll("Roll", Listener) roll: f32 = 0.0, TURN,
        "How far the head leans with the right ear down.";
    Head("Head", Listener) head: HeadModel = HeadModel::Average, list::<HeadModel>(),
        "Whose head the sound is made for: an average adult's, the KEMAR dummy's, or one from a SOFA file.";
    HeadSize("Head Size", Listener) head_size: f32 = 57.0, number(48.0, 66.0, "cm"),
        "The head's circumference just above the ears. It scales the built-in heads, not a SOFA file.";

    Output("Output", Playback) output: Output = Output::Speakers, list::<Output>(),
        "What you listen on. Headphones get the same scene without the canceller.";
    SpeakerAngle("Speaker Angle", Playback) speaker_angle: f32 = 30.0, number(2.5, 60.0, "°"),
        "How far each loudspeaker of a pair stands to the side, seen from the centre seat.";
    SpeakerDistance("Speaker Distance", Playback) speaker_distance: f32 = 1.4, number(0.3, 5.0, "m"),
        "How far each loudspeaker is from the centre seat. With a layout file, the distance whose level the ears get.";
    Canceller("Canceller", Playback) canceller: Canceller = Canceller::Feedforward, list::<Canceller>(),
        "How each loudspeaker's sound is kept from the far ear.";
    Shadow("Shadow", Playback) shadow: Shadow = Shadow::Measured, list::<Shadow>(),
        "The model of the head's shadow in the recursive canceller and the shuffler.";
    Crossover("Crossover", Playback) crossover: f32 = 6_000.0, number(1_000.0, 20_000.0, "Hz"),
        "Cancellation is whole below this frequency, and gone half an octave above it.";
    MaxBoost("Max Boost", Playback) max_boost: f32 = 12.0, number(0.0, 24.0, "dB"),
        "The most that binaural input is amplified at any frequency. A panned source may get 6 dB more.";
    HfPower("HF Power", Playback) hf_power: bool = true, list::<bool>(),
        "Shares the treble between the loudspeakers so that it comes from the same place as the bass.";

    Tracking("Tracking", Tracker) tracking: bool = true, list::<bool>(),
        "Follows a head tracker, whose pose adds to the listener's settings.";
    OscPort("OSC Port", Tracker) osc_port: u16 = 9_000, number(1_024.0, 65_535.0, ""),
        "The UDP port that the tracker sends to.";
    Prediction("Prediction", Tracker) prediction: f32 = 20.0, number(0.0, 150.0, "ms"),
        "How late the tracker's poses are, plus the sound card's output buffer.";

    Layout("Layout", Playback) layout: Layout = Layout::Pair, list::<Layout>(),
        "Which loudspeakers you have: a pair, a surround set, or your own from a file.";
    KeepCentre("Keep Centre", Source) keep_centre: f32 = 0.0, number(0.0, 100.0, "%"),
        "Gives the voice, and all else in the middle of a mix, the tone and level that it has in plain stereo.";
    Limiter("Limiter", Playback) limiter: bool = false, list::<bool>(),
        "Holds the output to full scale, with one gain for all loudspeakers and no latency.";
    AmbisonicFormat("Ambisonic Format", Source) ambisonic_format: AmbisonicFormat = AmbisonicFormat::Ambix, list::<AmbisonicFormat>(),
        "The order and the weights of a sound field's channels. Nearly all that is new is AmbiX.";

    @paths
    Filters("Filters") "filters", "The filter file that the `filters` canceller plays.";
    Equalise("Equalise") "equalise", "The measured response of the headphones or loudspeakers, to be flattened, or a correction for them.";
}
