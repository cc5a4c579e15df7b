//! A fitted head and its loudspeakers, as TOML. The format is stable; these functions are only for Earbeam's own crates.

use std::f32::consts::LN_10;
use std::fmt::Write;
use std::path::Path;

use earbeam_dsp::fit::{Curve, Fit, JUDGED_BANDS, KNOTS, Patch, Trim};
use earbeam_dsp::{Direction, Loudspeaker};
use realfft::num_complex::Complex32;
use serde::Deserialize;
use toml::de::DeTable;

use crate::{Error, Result, text};

const VERSION: u32 = 1;
/// A fit with the most patches has 0.6 MB.
const MAX_BYTES: usize = 4 << 20;
const DB_PER_NEPER: f32 = 20.0 / LN_10;

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "version")]
    _version: u32,
    head_size: f32,
    separation_db: [f32; JUDGED_BANDS],
    loudspeaker: Vec<StoredTrim>,
    #[serde(default)]
    patch: Vec<StoredPatch>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredTrim {
    channel: std::num::NonZeroUsize,
    azimuth: f32,
    elevation: f32,
    distance: f32,
    delay_ms: f32,
    level_db: f32,
    db: Vec<f32>,
    degrees: Vec<f32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredPatch {
    ear: Ear,
    azimuth: f32,
    elevation: f32,
    db: Vec<f32>,
    degrees: Vec<f32>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Ear {
    Left,
    Right,
}

/// Whether a text has a key that only a fit has.
pub(crate) fn is_fit(text: &str) -> bool {
    DeTable::parse_recoverable(text).0.get_ref().contains_key("separation_db")
}

/// Reads a fit. [`Head::fitted`](earbeam_dsp::Head::fitted) judges its values.
pub fn load(path: impl AsRef<Path>) -> Result<Fit> {
    let path = path.as_ref();
    let text = text::with_plain_spaces(&text::read(path, MAX_BYTES)?);
    if !is_fit(&text) {
        return Err(Error::new(
            path,
            "this is no fitted head; `earbeam fit` writes one as NAME.fit.toml, beside its preset",
        ));
    }
    let located = |error: toml::de::Error| {
        Error::new(path, error.message().trim()).at_line(text::line_of_error(&text, &error))
    };
    // A newer file is named as such before its new keys are.
    match toml::from_str::<Versioned>(&text).map_err(located)?.version {
        1..=VERSION => {
            toml::from_str::<Stored>(&text).map_err(located)?.fit().map_err(|cause| Error::new(path, cause))
        }
        0 => Err(Error::new(path, format!("the version is 0; it should be {VERSION}"))),
        later => Err(Error::new(
            path,
            format!("the fit has version {later}, and this Earbeam reads up to {VERSION}; update Earbeam"),
        )),
    }
}

impl Stored {
    fn fit(self) -> Result<Fit, String> {
        let trim = |stored: &StoredTrim| -> Result<Trim, String> {
            let direction = Direction::new(stored.azimuth, stored.elevation);
            Ok(Trim {
                speaker: Loudspeaker::new(direction, stored.distance, stored.channel.get() - 1),
                delay_s: stored.delay_ms / 1e3,
                gain: (stored.level_db / DB_PER_NEPER).exp(),
                tone: curve(&stored.db, &stored.degrees)?,
            })
        };
        let patch = |stored: &StoredPatch| -> Result<Patch, String> {
            Ok(Patch {
                ear: stored.ear as usize,
                direction: Direction::new(stored.azimuth, stored.elevation),
                weights: curve(&stored.db, &stored.degrees)?,
            })
        };
        Ok(Fit {
            head_size: self.head_size,
            trims: self.loudspeaker.iter().map(trim).collect::<Result<_, _>>()?,
            patches: self.patch.iter().map(patch).collect::<Result<_, _>>()?,
            separation_db: self.separation_db,
        })
    }
}

fn curve(db: &[f32], degrees: &[f32]) -> Result<Curve, String> {
    if db.len() != KNOTS || degrees.len() != KNOTS {
        return Err(format!(
            "a curve has {} db and {} degrees, and must have {KNOTS} of each",
            db.len(),
            degrees.len()
        ));
    }
    Ok(Curve(std::array::from_fn(|knot| Complex32::new(db[knot] / DB_PER_NEPER, degrees[knot].to_radians()))))
}

/// Writes a fit.
pub fn save(path: impl AsRef<Path>, fit: &Fit) -> Result<()> {
    let mut lines = String::from("# A head and its loudspeakers, fitted by Earbeam. Play it as `head`.\n");
    let _ = writeln!(lines, "version = {VERSION}\nhead_size = {:?}", fit.head_size);
    let _ = writeln!(lines, "separation_db = {}", list(fit.separation_db, 1));
    for Trim { speaker, delay_s, gain, tone } in &fit.trims {
        let _ = writeln!(lines, "\n[[loudspeaker]]\nchannel = {}", speaker.channel + 1);
        let _ =
            writeln!(lines, "{}\ndistance = {:?}", direction_lines(speaker.direction), speaker.distance_m);
        let _ =
            writeln!(lines, "delay_ms = {:.5}\nlevel_db = {:.3}", 1e3 * delay_s, DB_PER_NEPER * gain.ln());
        let _ = writeln!(lines, "{}", curve_lines(tone));
    }
    for Patch { ear, direction, weights } in &fit.patches {
        let _ = writeln!(lines, "\n[[patch]]\near = \"{}\"", ["left", "right"][*ear]);
        let _ = writeln!(lines, "{}\n{}", direction_lines(*direction), curve_lines(weights));
    }
    text::write(path, &lines)
}

fn direction_lines(Direction { azimuth, elevation }: Direction) -> String {
    format!("azimuth = {azimuth:?}\nelevation = {elevation:?}")
}

fn curve_lines(curve: &Curve) -> String {
    let db = list(curve.0.map(|knot| DB_PER_NEPER * knot.re), 3);
    format!("db = {db}\ndegrees = {}", list(curve.0.map(|knot| knot.im.to_degrees()), 2))
}

fn list(values: impl IntoIterator<Item = f32>, decimals: usize) -> String {
    let numbers: Vec<_> = values.into_iter().map(|value| format!("{value:.decimals$}")).collect();
    format!("[{}]", numbers.join(", "))
}
