//! Which settings do nothing now, and why. Their controls are dimmed.

use earbeam_dsp::{Canceller, HeadModel, Input, Layout, Output, Setting};

use super::model::Model;
use crate::params::Id;

impl Model {
    /// Why a setting does nothing now, if it does not.
    pub(super) fn why_idle(&self, setting: Setting) -> Option<&'static str> {
        use Setting as S;
        let now = &self.settings;
        let input = self.input();
        let is_modelled = !matches!(now.canceller, Canceller::Off | Canceller::Filters);
        let speakers = self.playing_loudspeakers();
        let has_shadow =
            matches!(now.canceller, Canceller::Recursive | Canceller::Shuffler) && speakers.len() == 2;
        let follows_object = now.tracking && self.instance.params.is_on(Id::AdmObject);
        Some(match setting {
            S::Input if self.format.channels() == 1 => "One channel is always one source.",
            S::AmbisonicFormat if input != Input::Ambisonic => {
                "Only a sound field of four channels or more has one."
            }
            S::Distance if input == Input::Ambisonic => "A scene has its own distances.",
            S::KeepCentre if input == Input::Ambisonic => "A sound field has no middle channel to keep.",
            S::Azimuth | S::Elevation | S::Distance | S::Width if input == Input::Binaural => {
                "Binaural input has no sources to place."
            }
            S::Azimuth | S::Elevation | S::Distance if follows_object => "The source follows an ADM object.",
            S::Width if input != Input::Stereo => "Only stereo input has a width.",
            S::KeepCentre if input == Input::Surround && self.format.channels() > 2 => {
                "Surround has a channel of its own for the voice."
            }
            S::MaxBoost if now.keep_centre > 0.0 => return None,
            S::HeadSize if now.head == HeadModel::File && self.slots.head().is_some() => {
                "A head from a file is used as it was measured."
            }
            S::Layout
            | S::SpeakerAngle
            | S::Canceller
            | S::Shadow
            | S::Crossover
            | S::MaxBoost
            | S::HfPower
            | S::Filters
                if now.output == Output::Headphones =>
            {
                "Headphones need no canceller."
            }
            S::SpeakerAngle if self.live.layout != Layout::Pair => "Only the layout Pair uses it.",
            S::Equalise if now.output == Output::Speakers && is_modelled && speakers.channels() > 2 => {
                "It is for two channels, and the layout has more."
            }
            S::Layout | S::SpeakerAngle | S::Crossover | S::MaxBoost | S::HfPower if !is_modelled => {
                "Only the feedforward, recursive and shuffler cancellers use it."
            }
            S::Shadow if !has_shadow => "Only the recursive canceller and the shuffler use it.",
            S::OscPort | S::Prediction if !now.tracking => "Tracking is off.",
            S::Prediction if self.status.is_timed => "The webcam says how old each of its poses is.",
            _ => return None,
        })
    }
}
