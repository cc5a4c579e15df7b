//! OSC, parsed strictly.
//!
//! `rosc` recurses without limit, so that one deeply nested datagram would overflow the stack and abort the
//! host. It also drops the rest of a bundle after a bad element, without an error. So bundles are opened
//! here, and `rosc` sees one flat message at a time.

use rosc::{OscMessage, OscPacket, OscType};

/// How deep bundles may nest, and how many arrays a message may hold. Real senders use one of either.
const MAX_NESTING: usize = 8;
const TIME_TAG_BYTES: usize = 8;

/// Every message in a datagram, in order, or `None` unless all of it is well-formed.
pub(super) fn parse(bytes: &[u8]) -> Option<Vec<OscMessage>> {
    let mut messages = Vec::new();
    collect(bytes, 0, &mut messages).map(|()| messages)
}

fn collect(bytes: &[u8], depth: usize, messages: &mut Vec<OscMessage>) -> Option<()> {
    let Some(bundle) = bytes.strip_prefix(b"#bundle\0") else {
        messages.push(message(bytes)?);
        return Some(());
    };
    // The time tag is passed over: a pose counts from its arrival.
    let mut rest = bundle.get(TIME_TAG_BYTES..).filter(|_| depth < MAX_NESTING)?;
    while !rest.is_empty() {
        let (size, after) = rest.split_first_chunk()?;
        let (element, after) = after.split_at_checked(u32::from_be_bytes(*size) as usize)?;
        collect(element, depth + 1, messages)?;
        rest = after;
    }
    Some(())
}

fn message(bytes: &[u8]) -> Option<OscMessage> {
    let (address, rest) = string(bytes)?;
    let (tags, _) = string(rest)?;
    let well_formed = matches!(address, [b'/', _, ..])
        && address.is_ascii()
        && tags.starts_with(b",")
        && tags.iter().filter(|&&tag| tag == b'[').count() <= MAX_NESTING;
    match well_formed.then(|| rosc::decoder::decode_udp(bytes))? {
        Ok(([], OscPacket::Message(message))) => Some(message),
        _ => None,
    }
}

/// A padded string, and what follows it.
fn string(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let length = bytes.iter().position(|&byte| byte == 0)?;
    Some((&bytes[..length], bytes.get((length + 1).next_multiple_of(4)..)?))
}

pub(super) fn encode(address: &str, args: Vec<OscType>) -> Vec<u8> {
    rosc::encoder::encode(&OscPacket::Message(OscMessage { addr: address.into(), args })).unwrap_or_default()
}
