//! What trackers write in their logs, beside plain angles.

use earbeam_dsp::internal::angles_of;
use earbeam_dsp::{Group, Setting};
use glam::DQuat;

use crate::value::folded;

/// The settings that a quaternion becomes.
pub(super) const ANGLES: [Setting; 3] = [Setting::Yaw, Setting::Pitch, Setting::Roll];

/// opentrack's columns after its filter and before its curves, with each one's setting and the factor to that. It
/// counts centimetres left, up and back, and degrees of yaw right, pitch up and roll left.
pub(super) const OPENTRACK: [(&str, Setting, f64); 6] = [
    ("filteredTX", Setting::ListenerY, 0.01),
    ("filteredTY", Setting::ListenerZ, 0.01),
    ("filteredTZ", Setting::ListenerX, -0.01),
    ("filteredYaw", Setting::Yaw, -1.0),
    ("filteredPitch", Setting::Pitch, 1.0),
    ("filteredRoll", Setting::Roll, -1.0),
];

pub(super) fn is_opentracks(headings: &[&str]) -> bool {
    headings.first() == Some(&"dt") && OPENTRACK.iter().all(|(name, ..)| headings.contains(name))
}

/// The columns of a quaternion's w, x, y and z, such as `qw` or `orientation.w` and their fellows.
pub(super) fn quaternion_columns(headings: &[&str]) -> Option<[usize; 4]> {
    /// The search is quadratic in the number of columns.
    const MAX_COLUMNS: usize = 256;
    let names: Vec<String> = headings.iter().take(MAX_COLUMNS).map(|heading| folded(heading)).collect();
    let with_stem = |stem: &str, parts: [char; 4]| {
        let [w, x, y, z] =
            parts.map(|part| names.iter().position(|name| name.strip_suffix(part) == Some(stem)));
        Some([w?, x?, y?, z?])
    };
    let lettered = names.iter().find_map(|name| with_stem(name.strip_suffix('w')?, ['w', 'x', 'y', 'z']));
    lettered.or_else(|| with_stem("q", ['0', '1', '2', '3']))
}

/// Yaw, pitch and roll in degrees. A tracker that has lost the head may write four zeros, which are none.
pub(super) fn angles([w, x, y, z]: [f64; 4]) -> Option<[f64; 3]> {
    let rotation = Some(DQuat::from_xyzw(x, y, z, w)).filter(|rotation| rotation.length() > 1e-6)?;
    Some(angles_of(rotation.normalize()))
}

/// Whether a cell says that the tracker had no pose.
pub(super) fn is_lost(cell: &str) -> bool {
    let word = cell.trim_start_matches(['-', '+']).to_lowercase();
    matches!(word.as_str(), "nan" | "nan(ind)" | "null" | "none" | "na" | "n/a" | "#n/a")
}

pub(super) fn is_tracked(setting: Setting) -> bool {
    setting.spec().group == Group::Listener
}

/// Game engines count a pitch just under 0 as just under 360.
pub(super) fn signed_pitch(setting: Setting, degrees: f64) -> Option<f64> {
    let is_pitch = matches!(setting, Setting::Pitch | Setting::Elevation);
    (is_pitch && (270.0..=360.0).contains(&degrees)).then_some(degrees - 360.0)
}
