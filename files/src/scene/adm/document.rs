//! An `axml`'s elements, by their ids.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Read};

use super::channel::{Channel, ChannelBuilder};
use super::error::damaged;
use super::values::{id, quoted};
use super::xml::{self, BLOCK, Element};

/// The busiest master that was seen would have 2.5 million in two and a half hours.
const MAX_BLOCKS: usize = 16_000_000;
/// For objects in objects, and packs in packs.
const MAX_NESTING: usize = 64;

type Elements = BTreeMap<String, Element>;

#[derive(Default)]
pub(super) struct Document {
    pub programmes: Elements,
    pub contents: Elements,
    pub objects: Elements,
    pub packs: Elements,
    pub uids: Elements,
    tracks: Elements,
    streams: Elements,
    channels: BTreeMap<String, Channel>,
}

/// The ids in an element's references of this name.
pub(super) fn references<'a>(element: &'a Element, name: &'a str) -> impl Iterator<Item = String> + 'a {
    element.children(name).map(|reference| id(&reference.text))
}

impl Document {
    pub(super) fn read(bytes: impl Read) -> io::Result<Self> {
        let (mut document, mut builder, mut blocks) = (Self::default(), ChannelBuilder::default(), 0);
        xml::read(bytes, |element| {
            if element.name != BLOCK {
                document.keep(element, std::mem::take(&mut builder));
                return Ok(());
            }
            blocks += 1;
            if blocks > MAX_BLOCKS {
                return Err(damaged(format!("it has more than {MAX_BLOCKS} blocks")));
            }
            let named = |error: io::Error| match element.attribute("audioBlockFormatID") {
                Some(id) => io::Error::new(error.kind(), format!("{error}, in the block {}", quoted(id))),
                None => error,
            };
            builder.add(&element).map_err(named)
        })?;
        refuse_cycles(&document.objects, "audioObjectIDRef")?;
        refuse_cycles(&document.packs, "audioPackFormatIDRef")?;
        Ok(document)
    }

    fn keep(&mut self, element: Element, blocks: ChannelBuilder) {
        let Some(own_id) =
            element.attribute(&format!("{}ID", element.name)).or(element.attribute("UID")).map(id)
        else {
            return;
        };
        let elements = match element.name.as_str() {
            "audioProgramme" => &mut self.programmes,
            "audioContent" => &mut self.contents,
            "audioObject" => &mut self.objects,
            "audioPackFormat" => &mut self.packs,
            "audioTrackUID" => &mut self.uids,
            "audioTrackFormat" => &mut self.tracks,
            "audioStreamFormat" => &mut self.streams,
            "audioChannelFormat" => {
                self.channels.insert(own_id.clone(), blocks.finish(&own_id, &element));
                return;
            }
            _ => return,
        };
        elements.insert(own_id, element);
    }

    pub(super) fn has_channels(&self) -> bool {
        !self.channels.is_empty()
    }

    /// The channel that a track format leads to, or that has this id itself. Where a link is missing, the digits tell.
    pub(super) fn channel(&self, format: &str) -> Option<Channel> {
        let stream =
            self.tracks.get(format).and_then(|track| references(track, "audioStreamFormatIDRef").next());
        let stream = stream.and_then(|stream| self.streams.get(&stream));
        let linked = stream.and_then(|stream| references(stream, "audioChannelFormatIDRef").next());
        let id = linked.or_else(|| Some(format!("AC_{}", format.get(3..11)?)))?;
        self.channels.get(&id).cloned().or_else(|| Channel::common(&id))
    }
}

fn refuse_cycles(elements: &Elements, reference: &str) -> io::Result<()> {
    let mut heights = HashMap::new();
    for id in elements.keys() {
        height(elements, reference, id, 0, &mut heights)?;
    }
    Ok(())
}

/// How deep the references go below an element. Those that are still being followed have no height yet.
fn height(
    elements: &Elements,
    reference: &str,
    id: &str,
    depth: usize,
    heights: &mut HashMap<String, Option<usize>>,
) -> io::Result<usize> {
    let too_deep =
        || damaged(format!("{} is part of a chain of more than {MAX_NESTING} references", quoted(id)));
    let Some(element) = elements.get(id) else { return Ok(0) };
    if let Some(known) = heights.get(id) {
        return known.ok_or_else(|| damaged(format!("{} refers to itself in a circle", quoted(id))));
    }
    if depth > MAX_NESTING {
        return Err(too_deep());
    }
    heights.insert(id.to_owned(), None);
    let mut own = 0;
    for child in references(element, reference) {
        own = own.max(1 + height(elements, reference, &child, depth + 1, heights)?);
    }
    heights.insert(id.to_owned(), Some(own));
    if own > MAX_NESTING { Err(too_deep()) } else { Ok(own) }
}
