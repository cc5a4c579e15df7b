//! A channel format, which says what one track is.

use std::collections::BTreeSet;
use std::io;
use std::sync::Arc;

use earbeam_dsp::{AmbisonicFormat, Direction};

use super::speakers;
use super::values::{gain_of, is_set, number, number_in, time_in};
use super::xml::Element;
use crate::scene::block::{self, Block};
use crate::scene::position::Position;

/// A channel that ends below this is an LFE.
const LFE_HZ: f32 = 200.0;
/// The types of channel, each with its `typeDefinition` and its `typeLabel`.
const TYPES: [(Type, &str, usize); 5] = [
    (Type::DirectSpeakers, "DirectSpeakers", 1),
    (Type::Matrix, "Matrix", 2),
    (Type::Objects, "Objects", 3),
    (Type::Hoa, "HOA", 4),
    (Type::Binaural, "Binaural", 5),
];
/// What a block may ask for and does not get.
const IGNORED: [(&str, &str); 6] = [
    ("diffuse", "diffuseness"),
    ("objectDivergence", "divergence"),
    ("channelLock", "snapping to loudspeakers"),
    ("screenRef", "scaling to a screen"),
    ("headLocked", "locking to the head"),
    ("nfcRefDist", "near-field compensation"),
];

#[derive(Clone, Copy)]
enum Type {
    DirectSpeakers,
    Matrix,
    Objects,
    Hoa,
    Binaural,
}

impl Type {
    /// By the format's definition, or else by its label, which its id also holds.
    fn of(id: &str, format: &Element) -> Option<Self> {
        let definition = format.attribute("typeDefinition");
        let label: Option<usize> =
            format.attribute("typeLabel").or(id.get(3..7)).and_then(|label| label.parse().ok());
        let by_definition = TYPES.into_iter().find(|&(_, name, _)| definition == Some(name));
        let by_label = TYPES.into_iter().find(|&(.., number)| label == Some(number));
        by_definition.or(by_label).map(|(found, ..)| found)
    }
}

#[derive(Clone)]
pub(super) enum Kind {
    Bed(Arc<[Block]>),
    Object(Arc<[Block]>),
    /// A channel of a field. Without a normalization, it has its pack's.
    Harmonic {
        acn: usize,
        normalization: Option<AmbisonicFormat>,
        gain: f32,
    },
    /// The left or the right.
    Ear(usize),
    /// With the words for it.
    Unplayable(&'static str),
}

#[derive(Clone)]
pub(super) struct Channel {
    pub kind: Kind,
    pub ignored: BTreeSet<&'static str>,
}

/// A channel's blocks so far.
#[derive(Default)]
pub(super) struct ChannelBuilder {
    blocks: Vec<Block>,
    /// The loudspeaker that a label names.
    labelled: Option<Direction>,
    harmonic: Option<(usize, Option<AmbisonicFormat>)>,
    ignored: BTreeSet<&'static str>,
}

impl ChannelBuilder {
    pub(super) fn add(&mut self, block: &Element) -> io::Result<()> {
        let start_s = time_in(block, "rtime")?.unwrap_or(0.0);
        let interpolation_s = match block.child("jumpPosition").filter(|_| is_set(block, "jumpPosition")) {
            Some(jump) => time_in(jump, "interpolationLength")?.unwrap_or(0.0) as f32,
            None => f32::INFINITY,
        };
        let position = position_of(block)?;
        let mut size = 0.0_f32;
        for extent in ["width", "height", "depth"] {
            let whole =
                if extent != "depth" && matches!(position, Position::Polar(..)) { 360.0 } else { 1.0 };
            size = size.max(number_in(block, extent)?.unwrap_or(0.0) / whole);
        }
        self.blocks.push(Block {
            start_s,
            end_s: start_s + time_in(block, "duration")?.unwrap_or(f64::INFINITY),
            interpolation_s,
            position,
            gain: gain_of(block)?,
            size: size.min(1.0),
        });
        self.labelled = self
            .labelled
            .or(block.children("speakerLabel").find_map(|label| speakers::labelled(&label.text)));
        if let Some((order, degree)) = number_in(block, "order")?.zip(number_in(block, "degree")?) {
            let acn = usize::from((order * order + order + degree) as u16);
            self.harmonic = Some((acn, normalization_of(block))).filter(|_| degree.abs() <= order);
        }
        self.note_ignored(block);
        Ok(())
    }

    fn note_ignored(&mut self, block: &Element) {
        for (name, words) in IGNORED {
            if is_set(block, name) {
                self.ignored.insert(words);
            }
        }
        if block.child("zoneExclusion").is_some_and(Element::has_children) {
            self.ignored.insert("excluded zones");
        }
        if block.children("position").any(|position| position.attribute("screenEdgeLock").is_some()) {
            self.ignored.insert("scaling to a screen");
        }
    }

    pub(super) fn finish(mut self, id: &str, format: &Element) -> Channel {
        block::join(&mut self.blocks);
        let is_low = |limit: &Element| {
            limit.attribute("typeDefinition") == Some("lowPass") && number(limit).is_ok_and(|hz| hz <= LFE_HZ)
        };
        let kind = match (Type::of(id, format), self.harmonic) {
            (Some(Type::DirectSpeakers), _) => {
                let speaker =
                    format.children("frequency").any(is_low).then_some(speakers::LFE).or(self.labelled);
                for block in &mut self.blocks {
                    block.position = Position::Polar(speaker.unwrap_or(block.position.polar().0), 1.0);
                    block.interpolation_s = 0.0;
                }
                Kind::Bed(self.blocks.into())
            }
            (Some(Type::Matrix), _) => Kind::Unplayable("matrix channels"),
            (Some(Type::Objects), _) => Kind::Object(self.blocks.into()),
            (Some(Type::Hoa), Some((acn, normalization))) => {
                Kind::Harmonic { acn, normalization, gain: self.blocks[0].gain }
            }
            (Some(Type::Binaural), _) => {
                let name = format.attribute("audioChannelFormatName").unwrap_or_default();
                Kind::Ear(name.to_lowercase().contains("right").into())
            }
            _ => Kind::Unplayable("channels of an unknown type"),
        };
        Channel { kind, ignored: self.ignored }
    }
}

impl Channel {
    /// The common definition of this id (ITU-R BS.2094), which files leave out.
    pub(super) fn common(id: &str) -> Option<Self> {
        let digits = id.strip_prefix("AC_")?;
        let number = usize::from_str_radix(digits.get(4..)?, 16).ok()?;
        let kind = match digits.get(..4)? {
            "0001" => Kind::Bed([Block::still(Position::Polar(speakers::common(number)?, 1.0))].into()),
            "0004" => {
                let normalization =
                    [AmbisonicFormat::Ambix, AmbisonicFormat::N3d, AmbisonicFormat::Fuma].get(number >> 8)?;
                Kind::Harmonic {
                    acn: (number & 0xFF).checked_sub(1)?,
                    normalization: Some(*normalization),
                    gain: 1.0,
                }
            }
            "0005" if (1..=2).contains(&number) => Kind::Ear(number - 1),
            _ => return None,
        };
        Some(Self { kind, ignored: BTreeSet::new() })
    }
}

/// The normalization that a block or a pack names.
pub(super) fn normalization_of(element: &Element) -> Option<AmbisonicFormat> {
    match element.child("normalization")?.text.to_ascii_uppercase().as_str() {
        "N3D" => Some(AmbisonicFormat::N3d),
        "FUMA" => Some(AmbisonicFormat::Fuma),
        _ => Some(AmbisonicFormat::Ambix),
    }
}

/// The coordinates' names tell their kind, since the `cartesian` flag is not always there.
fn position_of(block: &Element) -> io::Result<Position> {
    let (mut direction, mut distance, mut point) = (Direction::default(), 1.0, None);
    for position in block.children("position").filter(|position| position.attribute("bound").is_none()) {
        let value = number(position)?;
        match position.attribute("coordinate").unwrap_or_default() {
            "azimuth" => direction.azimuth = value,
            "elevation" => direction.elevation = value.clamp(-90.0, 90.0),
            "distance" => distance = value.max(0.0),
            "X" | "x" => point.get_or_insert([0.0; 3])[0] = value,
            "Y" | "y" => point.get_or_insert([0.0; 3])[1] = value,
            "Z" | "z" => point.get_or_insert([0.0; 3])[2] = value,
            _ => {}
        }
    }
    Ok(point.map_or(Position::Polar(direction, distance), Position::Cartesian))
}
