//! The settings that are a choice from a list.
//!
//! A choice is stored by its place in its list, so lists only ever grow at the end.

use super::spec::{Choice, Value};

macro_rules! choices {
    ($(#[$doc:meta])* $list:ident { $($(#[$each:meta])* $variant:ident = $name:literal, $label:literal;)+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $list { $($(#[$each])* $variant,)+ }

        impl Value for $list {
            const CHOICES: &'static [Choice] = &[$(Choice { name: $name, label: $label },)+];

            fn from_plain(plain: f32) -> Self {
                let all = [$(Self::$variant,)+];
                all[(plain as usize).min(all.len() - 1)]
            }

            fn plain(self) -> f32 {
                f32::from(self as u8)
            }
        }
    };
}

choices! {
    /// What the input channels are.
    Input {
        /// Two sources, `width` apart.
        Stereo = "stereo", "Stereo";
        /// One source: the mean of the channels.
        Mono = "mono", "Mono";
        /// Signals meant for the two ears.
        Binaural = "binaural", "Binaural";
        /// A source for each channel.
        Surround = "surround", "Surround";
        /// A sound field, of the highest order that the channels hold. With fewer than four it plays as stereo.
        Ambisonic = "ambisonic", "Ambisonic";
    }
}

choices! {
    /// The order and the weights of a sound field's channels.
    AmbisonicFormat {
        /// ACN order and SN3D weights.
        Ambix = "ambix", "AmbiX";
        /// Furse and Malham's B-format, up to third order.
        Fuma = "fuma", "FuMa";
        /// ACN order and N3D weights.
        N3d = "n3d", "N3D";
    }
}

choices! {
    /// Whose head the filters are made for.
    HeadModel {
        /// KEMAR's cues for front, back and height, with the interaural differences of an average adult.
        Average = "average", "Average";
        /// The KEMAR dummy head as measured.
        Kemar = "kemar", "KEMAR";
        /// The head given to [`Loader::set_head`](crate::Loader::set_head); `Average` while there is none.
        File = "file", "File";
    }
}

choices! {
    /// What the output is played on.
    Output {
        /// Loudspeakers, through the canceller.
        Speakers = "speakers", "Speakers";
        /// Headphones, which need no canceller.
        Headphones = "headphones", "Headphones";
    }
}

choices! {
    /// Which loudspeakers there are. Their channels are in WAV's order, and an LFE's stays silent.
    Layout {
        /// Two, `speaker_angle` to each side.
        Pair = "pair", "Pair";
        /// At 30°, -30° and 0°.
        Lcr = "lcr", "LCR";
        /// At ±45° and ±135°.
        Quad = "quad", "Quad";
        /// LCR and ±110°.
        FiveOne = "5.1", "5.1";
        /// LCR, ±135° and ±90°.
        SevenOne = "7.1", "7.1";
        /// Those given to [`Loader::set_layout`](crate::Loader::set_layout); `Pair` while there are none.
        File = "file", "File";
    }
}

choices! {
    /// How the crosstalk from each loudspeaker to the far ear is cancelled.
    Canceller {
        /// Four FIR filters (Gardner 1997, section 3.4.4).
        Feedforward = "feedforward", "Feedforward";
        /// An asymmetric feedback loop (figure 3.27).
        Recursive = "recursive", "Recursive";
        /// Sum and difference comb filters (figure 3.30).
        Shuffler = "shuffler", "Shuffler";
        /// The filters given to [`Loader::set_filters`](crate::Loader::set_filters); `Off` while there are none.
        Filters = "filters", "Filters";
        /// The ears' signals go to the loudspeakers as they are.
        Off = "off", "Off";
    }
}

choices! {
    /// How the recursive canceller and the shuffler model the head's shadow.
    Shadow {
        /// An IIR filter fitted to the head.
        Measured = "measured", "Measured";
        /// A delay, a gain and a one-pole low-pass filter (Gardner 1997, eq. 3.56).
        OnePole = "one-pole", "One-pole";
        /// A delay and a gain.
        Delay = "delay", "Delay";
    }
}
