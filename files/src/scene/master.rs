//! What becomes of each track of a scene.

use std::ops::Range;
use std::sync::Arc;

use earbeam_dsp::sources::Encoder;
use earbeam_dsp::{AmbisonicFormat, Format};

use super::block::Block;

/// The most that a file may turn a track up by: 24 dB.
pub(super) const MOST_GAIN: f32 = 16.0;
pub(super) const ALWAYS: Range<f64> = 0.0..f64::INFINITY;
pub(super) const FIELD_CHANNELS: usize = (Encoder::ORDER + 1).pow(2);

/// A track that is a source: an object, or a channel of a bed.
#[derive(Debug, PartialEq)]
pub(super) struct Object {
    pub track: usize,
    /// In order, with times from the start of `span_s`.
    pub blocks: Arc<[Block]>,
    pub span_s: Range<f64>,
    pub gain: f32,
    pub is_bed: bool,
}

/// A track that goes to one channel of the field.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Route {
    pub track: usize,
    pub channel: usize,
    pub gain: f32,
    pub span_s: Range<f64>,
}

impl Route {
    /// For a track that is this channel of a field in this format.
    pub(super) fn new(track: usize, channel: usize, format: AmbisonicFormat) -> Self {
        let (channel, gain) = format.to_ambix(channel);
        Self { track, channel, gain, span_s: ALWAYS }
    }
}

/// A scene's metadata. It holds no sound.
#[derive(Debug, Default, PartialEq)]
pub struct Master {
    pub(super) objects: Vec<Object>,
    pub(super) routes: Vec<Route>,
    /// Whether it has ADM metadata, and not just the tag of a field.
    pub is_adm: bool,
    /// The names of all programmes, in the order of their ids.
    pub programmes: Vec<String>,
    /// What the file asks for and does not get.
    pub(super) ignored: Vec<&'static str>,
}

impl Master {
    pub(crate) fn of_field(routes: Vec<Route>) -> Self {
        Self::of(Vec::new(), routes)
    }

    pub(super) fn of(objects: Vec<Object>, mut routes: Vec<Route>) -> Self {
        let is_too_high = |route: &Route| route.channel >= FIELD_CHANNELS;
        let ignored =
            routes.iter().any(is_too_high).then_some("orders above the seventh").into_iter().collect();
        routes.retain(|route| !is_too_high(route));
        Self { objects, routes, ignored, ..Self::default() }
    }

    /// The field that it is played into.
    pub fn format(&self, rate: u32) -> Result<Format, earbeam_dsp::Error> {
        let highest = self.routes.iter().map(|route| route.channel.isqrt()).fold(1, usize::max);
        Format::ambisonic(rate, if self.objects.is_empty() { highest } else { Encoder::ORDER })
    }

    /// What is not played as the file asks, in words that can follow its name.
    pub fn remark(&self) -> Option<String> {
        (!self.ignored.is_empty()).then(|| format!("ignored: {}", self.ignored.join(", ")))
    }
}
