//! Any datagram must give an error that is fit to show, or values that are finite and in range.

#![no_main]

#[allow(dead_code, unused_imports)]
#[path = "../../src/packet/mod.rs"]
mod packet;

use packet::{Change, Content, DecodeOptions, Rotation, Sender};

fn within(parts: &[Option<f64>], limit: f64) -> bool {
    parts.iter().flatten().all(|value| value.abs() <= limit)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let sender = Sender::ALL[bytes.last().map_or(0, |&byte| usize::from(byte)) % Sender::ALL.len()];
    match packet::decode(bytes, DecodeOptions { sender, max_position: 25.0 }) {
        Err(what) => assert!(what.len() < 100 && !what.contains(char::is_control)),
        Ok(messages) => assert!(messages.iter().all(|message| match message.content {
            Content::Pose { position, rotation, age_s } => {
                within(&[age_s], 1.0)
                    && position.is_none_or(|parts| within(&parts, 25.0))
                    && rotation.is_none_or(|rotation| match rotation {
                        Rotation::Angles(parts) => within(&parts, 3_600.0),
                        Rotation::Quaternion(parts) => within(&parts, 100.0),
                    })
            }
            Content::Object(_, Change::Polar(parts)) => within(&parts, 3_600.0),
            Content::Object(_, Change::Cartesian(parts)) => within(&parts, 1.0),
            Content::Object(_, Change::Gain(share) | Change::Reference(share)) =>
                (0.0..=1.0).contains(&share),
            Content::Object(_, Change::Metres(metres)) => (0.0..=3_600.0).contains(&metres),
            Content::Report(ref report) => report.pupils_mm.is_none_or(f32::is_normal),
            Content::Object(_, Change::Mute(_)) | Content::Recentre | Content::Nothing => true,
        })),
    }
});
