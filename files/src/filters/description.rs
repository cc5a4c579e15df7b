//! The TOML file beside a WAV of filters.

use std::fmt;
use std::path::Path;

use earbeam_dsp::{Direction, FilterSet, Format, Setting, wrap_degrees};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::{Error, Result, text};

/// The newest version of the format.
const VERSION: usize = 1;
const KEYS: [&str; 6] = ["version", "inputs", "speakers", "delay", "rate", "favoured"];

pub(super) struct Description {
    pub inputs: usize,
    pub speakers: Option<usize>,
    pub delay: usize,
    /// The rate at which `delay` counts, so that it stays right when another program resamples the WAV.
    pub rate: Option<usize>,
    pub favoured: Vec<Direction>,
}

impl Default for Description {
    fn default() -> Self {
        Self { inputs: 2, speakers: None, delay: 0, rate: None, favoured: Vec::new() }
    }
}

/// Whether a text has a key that only a description has.
pub(crate) fn is_description(text: &str) -> bool {
    keys(text).iter().any(|key| matches!(key.as_str(), "inputs" | "speakers" | "delay"))
}

pub(super) fn is_preset(text: &str) -> bool {
    !is_description(text) && keys(text).iter().any(|key| Setting::named(key).is_some())
}

fn keys(text: &str) -> Vec<String> {
    DeTable::parse_recoverable(text).0.get_ref().keys().map(|key| key.get_ref().to_lowercase()).collect()
}

impl Description {
    pub(super) fn parse(text: &str, path: &Path) -> Result<Self> {
        let source = Source { text, path };
        let table = DeTable::parse(text)
            .map_err(|error| source.error(error.span().map_or(0, |span| span.start), error.message()))?;
        let table = table.get_ref();
        // A newer file is named as such before its new keys are.
        if let Some(value) = table.get("version") {
            let version = source.count("version", value, 1, u32::MAX as usize)?;
            if version > VERSION {
                let cause = format!(
                    "this is version {version} of the filter format, and this Earbeam reads up to {VERSION}; update Earbeam"
                );
                return Err(source.error(value.span().start, cause));
            }
        }
        source.refuse_unknown(table, &KEYS)?;
        let count =
            |key, least, most| table.get(key).map(|value| source.count(key, value, least, most)).transpose();
        let inputs = count("inputs", 1, 4)?.unwrap_or(2);
        if inputs == 3 {
            return Err(Error::new(path, "inputs is 3; it must be 1, 2 or 4"));
        }
        Ok(Self {
            inputs,
            speakers: count("speakers", 1, FilterSet::MAX_SPEAKERS)?,
            delay: count("delay", 0, FilterSet::MAX_TAPS)?.unwrap_or(0),
            rate: count("rate", *Format::RATES.start() as usize, *Format::RATES.end() as usize)?,
            favoured: table.get("favoured").map_or(Ok(Vec::new()), |value| source.directions(value))?,
        })
    }

    /// The number of loudspeakers in a WAV with so many channels.
    pub(super) fn speakers_in(&self, channels: usize) -> Result<usize, String> {
        let (inputs, sets, most) = (self.inputs, 1 + self.favoured.len(), FilterSet::MAX_SPEAKERS);
        let speakers = self.speakers.unwrap_or(channels / (inputs * sets));
        if (1..=most).contains(&speakers) && channels == inputs * speakers * sets {
            return Ok(speakers);
        }
        let speakers = self.speakers.map_or(format!("1 to {most}"), |speakers| speakers.to_string());
        let sets = if sets > 1 { format!(" × {sets} sets") } else { String::new() };
        Err(format!(
            "the WAV has {channels} channel{}, which is not {inputs} inputs × {speakers} loudspeakers{sets}; \
             keep a filter file together with the .toml that was written beside it",
            if channels == 1 { "" } else { "s" }
        ))
    }

    /// The delay in samples of a WAV with this rate and length.
    pub(super) fn delay_at(&self, rate: u32, taps: usize) -> Result<usize, String> {
        let ratio = self.rate.map_or(1.0, |own| f64::from(rate) / own as f64);
        let delay = (self.delay as f64 * ratio).round() as usize;
        if delay < taps.max(1) {
            Ok(delay)
        } else {
            Err(format!("the delay is {delay} samples, but the filters have only {taps}"))
        }
    }
}

impl fmt::Display for Description {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "# Describes the Earbeam filters in the WAV of the same name. Keep the two together.")?;
        let counts = [Some(VERSION), Some(self.inputs), self.speakers, Some(self.delay), self.rate];
        for (key, count) in KEYS.iter().zip(counts) {
            if let Some(count) = count {
                writeln!(out, "{key} = {count}")?;
            }
        }
        for Direction { azimuth, elevation } in &self.favoured {
            writeln!(out, "\n[[favoured]]\nazimuth = {azimuth:?}\nelevation = {elevation:?}")?;
        }
        Ok(())
    }
}

/// Reads values, and knows the line of each for its errors.
struct Source<'a> {
    text: &'a str,
    path: &'a Path,
}

impl Source<'_> {
    fn error(&self, offset: usize, cause: impl fmt::Display) -> Error {
        Error::new(self.path, cause).at_line(text::line_at(self.text, offset))
    }

    fn refuse_unknown(&self, table: &DeTable<'_>, keys: &[&str]) -> Result<()> {
        let Some(key) = table.keys().find(|key| !keys.contains(&key.get_ref().as_ref())) else {
            return Ok(());
        };
        let advice = match text::most_like(key.get_ref(), keys.iter().copied()) {
            Some(nearest) => format!("did you mean {nearest}?"),
            None => format!("the keys here are {}", keys.join(", ")),
        };
        Err(self.error(key.span().start, format!("{} is not known; {advice}", text::quoted(key.get_ref()))))
    }

    fn number(
        &self,
        key: &str,
        value: &Spanned<DeValue<'_>>,
        wanted: &str,
        holds: impl Fn(f64) -> bool,
    ) -> Result<f64> {
        let number = match value.get_ref() {
            DeValue::Integer(integer) => {
                i64::from_str_radix(integer.as_str(), integer.radix()).ok().map(|n| n as f64)
            }
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::String(string) => string.trim().parse().ok(),
            _ => None,
        };
        number.filter(|&number| holds(number)).ok_or_else(|| {
            let written = text::quoted(self.text.get(value.span()).unwrap_or_default().trim_matches('"'));
            self.error(value.span().start, format!("{key} is {written}; it must be {wanted}"))
        })
    }

    fn count(&self, key: &str, value: &Spanned<DeValue<'_>>, least: usize, most: usize) -> Result<usize> {
        let holds = |number: f64| number.fract() == 0.0 && (least as f64..=most as f64).contains(&number);
        self.number(key, value, &format!("a whole number from {least} to {most}"), holds)
            .map(|number| number as usize)
    }

    fn directions(&self, list: &Spanned<DeValue<'_>>) -> Result<Vec<Direction>> {
        let most = FilterSet::MAX_SPEAKERS;
        let misshapen = || {
            self.error(
                list.span().start,
                format!("write up to {most} sections [[favoured]], each with an azimuth"),
            )
        };
        let direction = |entry: &Spanned<DeValue<'_>>| {
            let table = entry.get_ref().as_table().ok_or_else(misshapen)?;
            self.refuse_unknown(table, &["azimuth", "elevation"])?;
            let azimuth = table
                .get("azimuth")
                .ok_or_else(|| self.error(entry.span().start, "this set has no azimuth"))?;
            let azimuth =
                self.number("azimuth", azimuth, "a number of degrees", |degrees| degrees.abs() < 1e6)?;
            let elevation = (table.get("elevation")).map_or(Ok(0.0), |value| {
                self.number("elevation", value, "from -90 to 90", |degrees| degrees.abs() <= 90.0)
            })?;
            Ok(Direction::new(wrap_degrees(azimuth as f32), elevation as f32))
        };
        list.get_ref()
            .as_array()
            .filter(|entries| entries.len() <= most)
            .ok_or_else(misshapen)?
            .iter()
            .map(direction)
            .collect()
    }
}
