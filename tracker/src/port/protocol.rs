//! What an owner and its guests say to each other, and its bytes.
//!
//! A message is a byte for its kind, the length of its body in four bytes, and the body. Numbers are
//! little-endian, and times are seconds on the wall clock. A packet's body is its time as a double, and then the
//! packet. The other bodies are TOML, which carries numbers exactly, or are empty.

use std::io;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::adjustment::Adjustment;
use crate::clock;
use crate::receiver::Snapshot;

/// Processes share a port only if they have the same. A new kind of message or a new key needs no new version,
/// since both are passed over. A new meaning does, and so does a new `Dialect` or `Sender`.
pub(super) const VERSION: u32 = 1;
/// Twice the largest datagram, and over twice a snapshot with every object.
pub(super) const MAX_BODY_BYTES: usize = 128 << 10;

const HEADER_BYTES: usize = 5;
const PACKET: u8 = 1;
const WELCOME: u8 = 2;
const FULL: u8 = 3;
const CALIBRATION: u8 = 4;
const CENTRE: u8 = 5;
const NO_CENTRE: u8 = 6;

/// Times are on this process's clock.
#[derive(Debug)]
pub(super) enum Message {
    /// From the owner: a datagram, as it came.
    Packet { arrived: f64, bytes: Vec<u8> },
    /// From the owner, before all else: what the guest has missed.
    Welcome(Box<Snapshot>),
    /// From the owner, instead of a welcome.
    Full,
    /// From either.
    Adjusted(Adjustment),
    /// One that this version cannot read.
    Unknown,
}

/// What opens a connection, from either side.
pub(super) fn handshake(password: &str) -> Vec<u8> {
    format!("Earbeam {VERSION} {password}\n").into_bytes()
}

impl Message {
    pub(super) fn encode(self) -> Vec<u8> {
        let (kind, body) = match self {
            Self::Packet { arrived, bytes } => {
                (PACKET, [&(arrived + clock::wall_offset_s()).to_le_bytes(), bytes.as_slice()].concat())
            }
            Self::Welcome(mut snapshot) => {
                snapshot.shift(clock::wall_offset_s());
                (WELCOME, to_toml(&snapshot))
            }
            Self::Full => (FULL, Vec::new()),
            Self::Adjusted(Adjustment::Calibration(calibration)) => (CALIBRATION, to_toml(&calibration)),
            Self::Adjusted(Adjustment::Centre(Some(centre))) => (CENTRE, to_toml(&centre)),
            Self::Adjusted(Adjustment::Centre(None)) => (NO_CENTRE, Vec::new()),
            Self::Unknown => return Vec::new(),
        };
        [&[kind], &(body.len() as u32).to_le_bytes()[..], &body].concat()
    }

    /// Takes the first message off `bytes`, if all of it is there.
    pub(super) fn take_from(bytes: &mut Vec<u8>) -> io::Result<Option<Self>> {
        let Some((&[kind, ref length @ ..], rest)) = bytes.split_first_chunk::<HEADER_BYTES>() else {
            return Ok(None);
        };
        let length = u32::from_le_bytes(*length) as usize;
        if length > MAX_BODY_BYTES {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let Some((body, after)) = rest.split_at_checked(length) else { return Ok(None) };
        let message = Self::decode(kind, body).unwrap_or(Self::Unknown);
        bytes.drain(..bytes.len() - after.len());
        Ok(Some(message))
    }

    fn decode(kind: u8, body: &[u8]) -> Option<Self> {
        Some(match kind {
            PACKET => {
                let (time, bytes) = body.split_first_chunk()?;
                let arrived = f64::from_le_bytes(*time) - clock::wall_offset_s();
                // The wall clock may have been set back on the way.
                Self::Packet { arrived: arrived.min(clock::now()), bytes: bytes.to_vec() }
            }
            WELCOME => {
                let mut snapshot: Box<Snapshot> = from_toml(body)?;
                snapshot.shift(-clock::wall_offset_s());
                Self::Welcome(snapshot)
            }
            FULL => Self::Full,
            CALIBRATION => Self::Adjusted(Adjustment::Calibration(from_toml(body)?)),
            CENTRE => Self::Adjusted(Adjustment::Centre(Some(from_toml(body)?))),
            NO_CENTRE => Self::Adjusted(Adjustment::Centre(None)),
            _ => return None,
        })
    }
}

fn to_toml(value: &impl Serialize) -> Vec<u8> {
    toml::to_string(value).unwrap_or_default().into_bytes()
}

fn from_toml<T: DeserializeOwned>(body: &[u8]) -> Option<T> {
    toml::from_slice(body).ok()
}
