//! From the bytes of a datagram to messages in Earbeam's frame.
//!
//! This module uses nothing else of the crate, so that the fuzzer can build it alone.

mod adm;
mod dialects;
mod osc;
mod parts;
mod sender;
mod webcam;

pub use adm::MAX_OBJECT;
pub(super) use adm::{Change, Objects};
pub use sender::Sender;
use serde::{Deserialize, Serialize};
pub use webcam::{Origin, Report, Sight, pose_packet};

/// More than any UDP datagram holds, so that none is cut short unnoticed.
pub(super) const MAX_BYTES: usize = 65_536;
/// Ten turns, for a gyroscope that does not wrap.
const MAX_DEGREES: f64 = 3_600.0;
/// No camera sees a face further away. The user's scale is not the webcam's.
const MAX_WEBCAM_M: f64 = 20.0;
/// How much of an address the status shows.
const SHOWN_CHARS: usize = 60;

/// A family of packets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Dialect {
    Opentrack,
    OpentrackOsc,
    Sparta,
    Iem,
    Adm,
    Brt,
    Mach1,
    Vmc,
    Virtuoso,
    Nuendo,
    Earbeam,
    /// The camera that the editor runs.
    Webcam,
}

impl Dialect {
    pub(super) fn label(self) -> &'static str {
        match self {
            Self::Opentrack => "opentrack",
            Self::OpentrackOsc => "opentrack OSC",
            Self::Sparta => "SPARTA",
            Self::Iem => "IEM",
            Self::Adm => "ADM-OSC",
            Self::Brt => "BRT",
            Self::Mach1 => "Mach1",
            Self::Vmc => "VMC",
            Self::Virtuoso => "Virtuoso",
            Self::Nuendo => "Nuendo",
            Self::Earbeam => "Earbeam",
            Self::Webcam => "the webcam",
        }
    }
}

/// Coordinates of which a message may carry only some.
pub(super) type Parts<const N: usize> = [Option<f64>; N];

/// Which way the head faces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rotation {
    /// Yaw, pitch and roll, in degrees.
    Angles(Parts<3>),
    /// w, x, y and z, of any length.
    Quaternion(Parts<4>),
}

/// What a message says.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Content {
    /// One half of a pose, or both. The position is in metres if the scale is 1.
    Pose {
        position: Option<Parts<3>>,
        rotation: Option<Rotation>,
        /// How long ago it was measured, if the sender knows.
        age_s: Option<f64>,
    },
    Report(Box<Report>),
    Object(Objects, Change),
    Recentre,
    /// Understood, and nothing to act on: a query, or a property that Earbeam does not follow.
    Nothing,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Message {
    pub dialect: Dialect,
    pub content: Content,
}

/// How packets are to be read.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub sender: Sender,
    /// The largest coordinate of a position that is believed, in the sender's units.
    pub max_position: f64,
}

impl Reading {
    fn believes(&self, dialect: Dialect, content: &Content) -> bool {
        fn within<const N: usize>(parts: &Parts<N>, limit: f64) -> bool {
            parts.iter().flatten().all(|value| value.abs() <= limit)
        }
        let Content::Pose { position, rotation, .. } = content else { return true };
        let max_position = if dialect == Dialect::Webcam { MAX_WEBCAM_M } else { self.max_position };
        position.is_none_or(|position| within(&position, max_position))
            && rotation.is_none_or(|rotation| match rotation {
                Rotation::Angles(angles) => within(&angles, MAX_DEGREES),
                Rotation::Quaternion(parts) => {
                    within(&parts, 100.0) && (parts.contains(&None) || !within(&parts, 1e-3))
                }
            })
    }
}

/// The messages of a datagram, or what to tell the user about it. One bad message spoils a whole bundle;
/// one that is meant for another program is passed over.
pub(super) fn decode(bytes: &[u8], reading: Reading) -> Result<Vec<Message>, String> {
    // Neither length nor first byte tells OSC from opentrack, but a strict parse does.
    let Some(parsed) = osc::parse(bytes) else {
        let message = opentrack(bytes).filter(|message| reading.believes(message.dialect, &message.content));
        return message.map(|message| vec![message]).ok_or_else(|| describe(bytes));
    };
    let mut messages = Vec::new();
    for each in &parsed {
        let Some((dialect, content)) = dialects::translate(each, reading.sender) else { continue };
        match content.filter(|content| reading.believes(dialect, content)) {
            Some(content) => messages.push(Message { dialect, content }),
            None => return Err(format!("{} with wrong values", plain(each.addr.as_bytes()))),
        }
    }
    if messages.is_empty() {
        return Err(parsed.last().map_or("an empty bundle".into(), |last| plain(last.addr.as_bytes())));
    }
    Ok(messages)
}

/// Six doubles: centimetres left, up and back, then degrees of yaw right, pitch up and roll left.
fn opentrack(bytes: &[u8]) -> Option<Message> {
    let (chunks, []) = bytes.as_chunks() else { return None };
    let values = <[[u8; 8]; 6]>::try_from(chunks).ok()?.map(f64::from_le_bytes);
    // Half of all bit patterns are doubles near zero, as is most text. No tracker measures that finely.
    let measured = values.iter().all(|&value| value == 0.0 || value.abs() > 1e-50);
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
        Some(address @ [b'/', b'!'..=b'~', ..]) => format!("{}, malformed", plain(address)),
        Some(b"#bundle") => "a bundle that is malformed or nested too deeply".into(),
        _ => format!("{} bytes that are neither OSC nor an opentrack pose", bytes.len()),
    }
}

/// Text from the network, made short and fit to show.
fn plain(bytes: &[u8]) -> String {
    let shown = bytes.iter().take(SHOWN_CHARS);
    let shown = shown.map(|&byte| if matches!(byte, b' '..=b'~') { char::from(byte) } else { '?' });
    shown.chain((bytes.len() > SHOWN_CHARS).then_some('…')).collect()
}
