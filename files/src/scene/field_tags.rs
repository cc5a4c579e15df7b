//! The ways in which a file says that it is a sound field. Each gives no routes if the file does not say so.

use earbeam_dsp::AmbisonicFormat::{self, Ambix, Fuma};

use super::master::Route;

/// The end of the GUID of a `.amb` file's format.
const B_FORMAT: &[u8] = b"\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\x00\x00\x00";
/// The start of the `uuid` chunk of extended AmbiX.
const AMBIX_MATRIX: &[u8] = b"\x1A\xD3\x18\xC3\x00\xE5\x55\x76\xBE\x2D\x0D\xCA\x24\x60\xBC\x89";
const FUMA_NAMES: &str = "WXYZRSTUVKLMNOPQ";
/// The channels of a `.amb` file, which are told by their number.
const B_FORMAT_CHANNELS: &[&str] =
    &["WXY", "WXYZ", "WXYUV", "WXYZUV", "WXYUVPQ", "WXYZUVPQ", "WXYZRSTUV", "WXYZRSTUVPQ", FUMA_NAMES];
/// A matrix of tenth order has under 15,000 entries.
const MOST_ENTRIES: usize = 1 << 16;
/// The upper halves of Apple's layout tags.
const APPLE_B_FORMAT: u16 = 107;
const APPLE_DISCRETE: u16 = 147;
const APPLE_ACN_SN3D: u16 = 190;
const APPLE_ACN_N3D: u16 = 191;

/// Whether so many channels are a whole field.
fn is_whole(channels: usize) -> bool {
    channels >= 4 && channels.isqrt().pow(2) == channels
}

/// Tracks that are a field's channels in their order.
pub(crate) fn in_order(channels: usize, format: AmbisonicFormat) -> Vec<Route> {
    (0..channels).filter(|_| is_whole(channels)).map(|track| Route::new(track, track, format)).collect()
}

/// Of a WAV's `fmt ` chunk.
pub(crate) fn of_b_format(format: &[u8], channels: usize) -> Vec<Route> {
    let names = B_FORMAT_CHANNELS.iter().find(|names| names.len() == channels);
    let names = names.filter(|_| format.get(28..40) == Some(B_FORMAT)).unwrap_or(&"");
    let channels = names.chars().filter_map(|name| FUMA_NAMES.find(name));
    channels.enumerate().map(|(track, channel)| Route::new(track, channel, Fuma)).collect()
}

/// Of the iXML that Nuendo and Cubase write, or a Zoom recorder's names for its tracks.
pub(crate) fn of_notes(notes: &[u8], channels: usize) -> Vec<Route> {
    let notes = String::from_utf8_lossy(notes);
    let is_zoom = |second: &str| notes.contains("zTRK1=W\r") && notes.contains(&format!("zTRK2={second}\r"));
    if notes.contains("<FUNCTION>ACN0-") || is_zoom("Y") {
        in_order(channels, Ambix)
    } else if is_zoom("X") {
        in_order(channels, Fuma)
    } else {
        Vec::new()
    }
}

/// Of a CAF's `chan` chunk.
pub(crate) fn of_apple_layout(layout: &[u8], channels: usize) -> Vec<Route> {
    match layout.first_chunk().map(|tag| u16::from_be_bytes(*tag)) {
        Some(APPLE_B_FORMAT) => in_order(channels, Fuma),
        // Those that are only counted are basic AmbiX, as with no layout.
        Some(APPLE_DISCRETE | APPLE_ACN_SN3D) => in_order(channels, Ambix),
        Some(APPLE_ACN_N3D) => in_order(channels, AmbisonicFormat::N3d),
        _ => Vec::new(),
    }
}

/// Of a CAF's `uuid` chunk: the numbers of the field's channels and of the tracks, then a row for each channel.
pub(crate) fn of_matrix(chunk: &[u8]) -> Vec<Route> {
    let (words, _) = chunk.strip_prefix(AMBIX_MATRIX).unwrap_or_default().as_chunks();
    let [rows, columns, entries @ ..] = words else { return Vec::new() };
    // It is in the byte order of the sound. A count never fills its upper bytes.
    let number = if rows[0] == 0 { u32::from_be_bytes } else { u32::from_le_bytes };
    let (rows, columns) = (number(*rows) as usize, number(*columns) as usize);
    let entries = entries.get(..rows.saturating_mul(columns)).filter(|entries| entries.len() <= MOST_ENTRIES);
    let gains = entries.unwrap_or_default().iter().map(|entry| f32::from_bits(number(*entry)));
    let route =
        |(index, gain): (usize, f32)| Route { gain, ..Route::new(index % columns, index / columns, Ambix) };
    gains.enumerate().filter(|(_, gain)| gain.is_normal()).map(route).collect()
}

/// Of Opus's mapping family 2 (RFC 8486). A stereo pair may follow the field, and is put at its left and right.
pub(crate) fn of_opus(channels: usize) -> Vec<Route> {
    let whole = channels.isqrt().pow(2);
    let mut routes = in_order(whole, Ambix);
    for (track, side) in (whole..channels).zip([1.0, -1.0]).filter(|_| whole >= 4) {
        routes.extend([Route::new(track, 0, Ambix), Route { gain: side, ..Route::new(track, 1, Ambix) }]);
    }
    routes
}
