//! What `equalise` takes: a measured response, which is flattened, or a correction, which is applied.

mod biquad;
mod curve;
mod filter_list;
mod meaning;

use std::path::Path;

use earbeam_dsp::Equaliser;

use self::meaning::{Meaning, has_autoeqs_name};
use crate::{Error, Result, audio, sofa, text};

/// The longest response in an audio file: 22 s at 48 kHz.
const MAX_FRAMES: usize = 1 << 20;
/// REW's unsmoothed export of a long sweep has half a million lines, in 15 MB.
const MAX_TEXT_BYTES: usize = 64 << 20;
/// Curves are drawn, and filters worked out, as at this rate.
const TEXT_RATE: f32 = 48_000.0;
/// AutoEq leaves the peak of its filters 0.1 to 0.5 dB under 1.
const AUTOEQ_PEAK_DB: std::ops::RangeInclusive<f32> = -0.9..=-0.05;

/// Reads what is to be done for headphones or loudspeakers.
///
/// A response is an audio file with one channel for both sides or one for each, a SOFA headphone file, whose
/// reseatings are all used, or a table of levels. A correction is a list of filters, or what AutoEq has worked out.
/// A name that ends in `.response` or `.correction` before its extension decides which it is.
pub fn load_equaliser(path: impl AsRef<Path>) -> Result<Equaliser> {
    let path = path.as_ref();
    if sofa::is_sofa(path)? {
        let (rate, responses) = sofa::read_headphones(path)?;
        return Equaliser::from_responses(rate, &responses).map_err(|error| Error::new(path, error));
    }
    if text::is_text(path)? { from_text(path) } else { from_audio(path) }
}

fn from_text(path: &Path) -> Result<Equaliser> {
    let (text, hz) = (text::read(path, MAX_TEXT_BYTES)?, Equaliser::frequencies(TEXT_RATE));
    let at = |(line, cause): (usize, String)| Error::new(path, cause).at_line(line);
    let (meaning, levels_db) = match filter_list::gains_db(&text, &hz, TEXT_RATE).map_err(at)? {
        Some(gains_db) => (Meaning::Correction, gains_db),
        None => {
            let (meaning, curve) = curve::read(&text).map_err(at)?;
            (meaning, [curve.at(&hz), curve.at(&hz)])
        }
    };
    let made = match Meaning::named(path).unwrap_or(meaning) {
        Meaning::Response => Equaliser::flattening(hz, levels_db),
        Meaning::Correction => Equaliser::correcting(hz, levels_db),
    };
    made.map_err(|error| Error::new(path, error))
}

fn from_audio(path: &Path) -> Result<Equaliser> {
    let audio = audio::read_at_most(path, MAX_FRAMES)?;
    let (rate, channels) = (audio.rate as f32, audio.channels.len());
    if channels > 2 {
        return Err(Error::new(
            path,
            format!("it has {channels} channels; a response to equalise has 1 or 2"),
        ));
    }
    let has_twins = channels == 2 && audio.channels[0] == audio.channels[1];
    let responses: Vec<_> = audio.channels.into_iter().map(|channel| vec![channel]).collect();
    let (hz, levels_db) = Equaliser::levels_db(rate, &responses).map_err(|error| Error::new(path, error))?;
    // No two ears are measured alike to the last bit, and no measurement peaks just there.
    let peak_db = levels_db[0].iter().copied().fold(f32::MIN, f32::max);
    let is_autoeqs = has_autoeqs_name(path) || (has_twins && AUTOEQ_PEAK_DB.contains(&peak_db));
    let made = match Meaning::named(path).unwrap_or(if is_autoeqs {
        Meaning::Correction
    } else {
        Meaning::Response
    }) {
        Meaning::Response => Equaliser::from_responses(rate, &responses),
        Meaning::Correction => Equaliser::correcting(hz, levels_db),
    };
    made.map_err(|error| Error::new(path, error))
}
