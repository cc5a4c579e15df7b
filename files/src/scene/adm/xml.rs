//! Streams the XML, and hands over its parts one at a time, so that only those that are kept take memory.

use std::io::{self, BufRead, BufReader, Read};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::error::damaged;

/// Real masters are 8 elements deep.
const MAX_DEPTH: usize = 64;
/// Any more of an element's attributes are passed over.
const MAX_ATTRIBUTES: usize = 64;
/// For one tag, text or comment.
const MAX_EVENT_BYTES: u64 = 16 << 20;
/// For all but the blocks. A master of 128 tracks needs under 1 MB.
const MAX_HELD_BYTES: usize = 128 << 20;
const BUFFER_BYTES: usize = 1 << 16;
/// What stands around this element varies.
pub(super) const ROOT: &str = "audioFormatExtended";
pub(super) const BLOCK: &str = "audioBlockFormat";

/// Names are without their namespace.
#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub text: String,
    children: Vec<Element>,
}

impl Element {
    fn of(tag: &BytesStart) -> Self {
        let mut attributes = tag.attributes();
        attributes.with_checks(false);
        let attributes = attributes.map_while(Result::ok).take(MAX_ATTRIBUTES).map(|attribute| {
            // Some programs leave an & in a name as it is.
            let value =
                attribute.normalized_value(XmlVersion::Implicit1_0).unwrap_or(attribute.value.clone());
            (attribute.key.local_name().into_inner().to_owned(), value.into_owned())
        });
        Self {
            name: tag.local_name().into_inner().to_owned(),
            attributes: attributes.collect(),
            ..Self::default()
        }
    }

    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn children(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub(super) fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub(super) fn has_children(&self) -> bool {
        !self.children.is_empty()
    }
}

/// Gives `take` each block and each child of the root as it ends. A block comes before its channel, and is not in it.
pub(super) fn read(bytes: impl Read, mut take: impl FnMut(Element) -> io::Result<()>) -> io::Result<()> {
    let text = BufReader::with_capacity(BUFFER_BYTES, Lossy(BufReader::new(bytes)));
    let mut reader = quick_xml::Reader::from_reader(text.take(0));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    reader.config_mut().trim_text(true);
    // The elements that are open inside the root, each with the bytes that were held before it.
    let mut open: Vec<(Element, usize)> = Vec::new();
    let mut buffer = Vec::new();
    let mut depth = 0_usize;
    let mut held = 0;
    let mut is_in_root = false;
    loop {
        buffer.clear();
        reader.get_mut().set_limit(MAX_EVENT_BYTES);
        let event = reader.read_event_into(&mut buffer);
        if reader.get_ref().limit() == 0 {
            return Err(damaged(format!(
                "a tag or a text in it is longer than {} MB",
                MAX_EVENT_BYTES >> 20
            )));
        }
        let at = reader.error_position();
        match event.map_err(|cause| {
            damaged(format!("the XML is damaged at byte {at} ({cause:.100})", cause = cause.to_string()))
        })? {
            Event::Start(_) if depth == MAX_DEPTH => {
                return Err(damaged(format!("the XML is nested more than {MAX_DEPTH} deep")));
            }
            Event::Start(tag) => {
                depth += 1;
                if is_in_root {
                    let element = Element::of(&tag);
                    let bytes = size_of::<Element>() + tag.len() + size_of_val(&*element.attributes);
                    open.push((element, held));
                    held += bytes;
                }
                is_in_root |= tag.local_name().into_inner() == ROOT;
            }
            Event::Text(text) => {
                if let Some((element, _)) = open.last_mut() {
                    element.text.push_str(&text);
                    held += text.len();
                }
            }
            Event::End(_) => {
                depth = depth.saturating_sub(1);
                match (open.pop(), open.last_mut()) {
                    (None, _) if is_in_root => return Ok(()),
                    (None, _) => {}
                    (Some((element, before)), _) if element.name == BLOCK => {
                        held = before;
                        take(element)?;
                    }
                    (Some((element, _)), Some((parent, _))) => parent.children.push(element),
                    (Some((element, _)), None) => take(element)?,
                }
            }
            Event::DocType(text) if text.contains("<!ENTITY") => {
                return Err(damaged("the XML defines entities, which ADM has no use for"));
            }
            Event::Eof if depth > 0 => return Err(damaged("the XML is cut short")),
            Event::Eof => return Ok(()),
            _ => {}
        }
        if held > MAX_HELD_BYTES {
            return Err(damaged(format!(
                "besides its blocks it takes more than {} MB",
                MAX_HELD_BYTES >> 20
            )));
        }
    }
}

/// Puts a question mark for each byte that is not UTF-8. A name in another encoding must not stop a master.
struct Lossy<R>(BufReader<R>);

impl<R: Read> Read for Lossy<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        // Room is left to finish the last character.
        let room = bytes.len().saturating_sub(3);
        let mut count = self.0.read(&mut bytes[..room])?;
        while let Some(&rest @ 0x80..0xC0) = self.0.fill_buf()?.first().filter(|_| count < bytes.len()) {
            bytes[count] = rest;
            count += 1;
            self.0.consume(1);
        }
        let mut checked = 0;
        while let Err(fault) = str::from_utf8(&bytes[checked..count]) {
            checked += fault.valid_up_to();
            bytes[checked] = b'?';
        }
        Ok(count)
    }
}
