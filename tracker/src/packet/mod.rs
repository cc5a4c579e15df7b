//! From the bytes of a datagram to messages in Earbeam's frame.
//!
//! This module uses nothing else of the crate, so that the fuzzer can build it alone.

mod adm;
mod arguments;
mod dialects;
mod message;
mod objects;
mod osc;
mod report;
mod sender;
mod webcam;

pub(crate) use arguments::Parts;
use arguments::{Rejection, within};
pub(crate) use message::{Change, Content, Dialect, Rotation};
use message::{MAX_DEGREES, Message};
pub use objects::MAX_OBJECT;
pub use report::{Report, Sight};
pub use sender::Sender;
pub use webcam::{Origin, pose_packet};

/// More than any UDP datagram holds, so that none is cut short unnoticed.
pub(crate) const MAX_BYTES: usize = 65_536;
/// No camera sees a face further away. The user's scale is not the webcam's.
const MAX_WEBCAM_M: f64 = 20.0;
/// A quaternion should have length 1. These leave room for senders that do not normalise it.
const MAX_QUATERNION_PART: f64 = 100.0;
pub(crate) const LEAST_QUATERNION_LENGTH: f64 = 1e-3;
/// Half of all bit patterns are doubles near zero, as is most text. No tracker measures this finely.
const LEAST_MEASURED: f64 = 1e-50;
/// How much of an address the status shows.
const SHOWN_CHARS: usize = 60;

/// How packets are to be read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DecodeOptions {
    pub sender: Sender,
    /// The largest coordinate of a position that is believed, in the sender's units.
    pub max_position: f64,
}

impl DecodeOptions {
    fn is_plausible(&self, message: &Message) -> bool {
        let Content::Pose { position, rotation, .. } = &message.content else { return true };
        let max_position = if message.dialect == Dialect::Webcam { MAX_WEBCAM_M } else { self.max_position };
        position.is_none_or(|position| within(&position, max_position))
            && rotation.is_none_or(|rotation| match rotation {
                Rotation::Angles(angles) => within(&angles, MAX_DEGREES),
                Rotation::Quaternion(parts) => {
                    let is_zero = !parts.contains(&None) && within(&parts, LEAST_QUATERNION_LENGTH);
                    within(&parts, MAX_QUATERNION_PART) && !is_zero
                }
            })
    }
}

/// The messages of a datagram, or what to tell the user about it. One bad message spoils a whole bundle;
/// one that is meant for another program is passed over.
pub(crate) fn decode(bytes: &[u8], options: DecodeOptions) -> Result<Vec<Message>, String> {
    // Neither length nor first byte tells OSC from opentrack, but a strict parse does.
    let Some(parsed) = osc::parse(bytes) else {
        let message = opentrack(bytes).filter(|message| options.is_plausible(message));
        return message.map(|message| vec![message]).ok_or_else(|| describe(bytes));
    };
    let mut messages = Vec::new();
    for each in &parsed {
        match dialects::translate(each, options.sender) {
            Ok(message) if options.is_plausible(&message) => messages.push(message),
            Err(Rejection::UnknownAddress) => {}
            _ => return Err(format!("{} with wrong values", printable(each.addr.as_bytes()))),
        }
    }
    if messages.is_empty() {
        return Err(parsed.last().map_or("an empty bundle".into(), |last| printable(last.addr.as_bytes())));
    }
    Ok(messages)
}

/// Six doubles: centimetres left, up and back, then degrees of yaw right, pitch up and roll left.
fn opentrack(bytes: &[u8]) -> Option<Message> {
    let (chunks, []) = bytes.as_chunks() else { return None };
    let values = <[[u8; 8]; 6]>::try_from(chunks).ok()?.map(f64::from_le_bytes);
    let measured = values.iter().all(|&value| value == 0.0 || value.abs() > LEAST_MEASURED);
    let [left, up, back, yaw, pitch, roll] = values;
    let content = Content::Pose {
        position: Some([-back, left, up].map(|centimetres| Some(centimetres / 100.0))),
        rotation: Some(Rotation::Angles([-yaw, pitch, -roll].map(Some))),
        age_s: None,
    };
    measured.then_some(Message { dialect: Dialect::Opentrack, content })
}

fn describe(bytes: &[u8]) -> String {
    match bytes.split(|&byte| byte == 0).next() {
        Some(address @ [b'/', b'!'..=b'~', ..]) => format!("{}, malformed", printable(address)),
        Some(b"#bundle") => "a bundle that is malformed or nested too deeply".into(),
        _ => format!("{} bytes that are neither OSC nor an opentrack pose", bytes.len()),
    }
}

/// Text from the network, made short and fit to show.
fn printable(bytes: &[u8]) -> String {
    let shown = bytes.iter().take(SHOWN_CHARS);
    let shown = shown.map(|&byte| if matches!(byte, b' '..=b'~') { char::from(byte) } else { '?' });
    shown.chain((bytes.len() > SHOWN_CHARS).then_some('…')).collect()
}
