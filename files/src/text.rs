//! Text files as editors and spreadsheets save them.

use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result, input, output};

/// The encoding is told from this much at the start of a file.
const SNIFFED_BYTES: usize = 512;

/// Reads UTF-8 or UTF-16, with or without a byte-order mark; anything else is taken as Windows-1252. Every
/// line ends in `\n`. A file of more than `max_bytes` is refused.
pub fn read(path: impl AsRef<Path>, max_bytes: usize) -> Result<String> {
    let path = path.as_ref();
    let bytes = input::read_start(path, max_bytes.saturating_add(1))?;
    if bytes.len() > max_bytes {
        let limit = match max_bytes >> 20 {
            0 => format!("{} kB", max_bytes >> 10),
            megabytes => format!("{megabytes} MB"),
        };
        return Err(Error::new(path, format!("the file is larger than the limit of {limit}")));
    }
    decode(bytes).map_err(|cause| Error::new(path, cause))
}

/// Whether a file starts as text does, in any of the encodings that are read.
pub(crate) fn is_text(path: &Path) -> Result<bool> {
    let mut start = input::read_start(path, SNIFFED_BYTES)?;
    // A character that is cut in two would make UTF-8 pass for Windows-1252, in which some of its bytes are controls.
    if let Err(fault) = str::from_utf8(&start)
        && fault.error_len().is_none()
    {
        start.truncate(fault.valid_up_to());
    }
    let is_plain = |text: String| {
        !text.is_empty() && text.chars().all(|each| !each.is_control() || each.is_whitespace())
    };
    // An MP3 may start with the two bytes that mark UTF-16.
    let is_latin =
        !start.starts_with(b"\xFF\xFE") || start.iter().filter(|&&byte| byte == 0).count() > start.len() / 4;
    Ok(is_latin && decode(start).is_ok_and(is_plain))
}

/// Writes UTF-8. The file appears only when it is whole.
pub fn write(path: impl AsRef<Path>, text: &str) -> Result<()> {
    output::write(path, text.as_bytes())
}

#[doc(hidden)]
#[deprecated = "use a crate such as `strsim`"]
pub fn nearest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    most_like(word, names)
}

/// The name that is most like `word`, if any is like it at all.
pub(crate) fn most_like<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Likeness is the sum of two measures that each go from 0 to 1. A name must have more than this.
    const LEAST_LIKENESS: f64 = 1.05;
    /// What a name has at least if the word is one of its parts, as `angle` is of `speaker_angle`.
    const PART_LIKENESS: f64 = 1.5;
    let word: String = word.chars().take(64).flat_map(char::to_lowercase).collect();
    let likeness = |name: &str| {
        let is_part = name.split(['_', '-']).any(|part| part == word);
        let spelling =
            strsim::jaro_winkler(&word, name) + strsim::normalized_damerau_levenshtein(&word, name);
        if is_part { spelling.max(PART_LIKENESS) } else { spelling }
    };
    let scored =
        names.into_iter().map(|name| (likeness(name), name)).filter(|&(score, _)| score > LEAST_LIKENESS);
    scored.min_by(|one, other| other.0.total_cmp(&one.0)).map(|(_, name)| name)
}

/// The end of a message about a word that is none of `names`; empty if it is like none of them.
pub(crate) fn suggestion<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    most_like(word, names).map(|name| format!("; did you mean {name}?")).unwrap_or_default()
}

/// The line, from 1, that holds the byte at this offset.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// The line, from 1, at which a TOML text is wrong.
pub(crate) fn line_of_error(text: &str, error: &toml::de::Error) -> usize {
    line_at(text, error.span().map_or(0, |span| span.start))
}

/// Text pasted from a web page has no-break spaces, which TOML allows only inside quotation marks.
pub(crate) fn with_plain_spaces(text: &str) -> String {
    text.replace('\u{a0}', " ")
}

/// A user's text in quotation marks, short enough and safe to print.
pub(crate) fn quoted(text: &str) -> String {
    const MOST: usize = 40;
    let shown: String =
        text.chars().take(MOST).map(|each| if each.is_control() { ' ' } else { each }).collect();
    format!("\"{shown}{}\"", if text.chars().nth(MOST).is_some() { "…" } else { "" })
}

fn decode(bytes: Vec<u8>) -> Result<String, &'static str> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err("this is a spreadsheet's or word processor's own format; save it as CSV or plain text");
    }
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let mut text = match marked.or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes)
            .unwrap_or_else(|error| WINDOWS_1252.decode(error.as_bytes()).0.into_owned()),
    };
    // DOS ends a file with Ctrl-Z, and joined files have a byte-order mark inside.
    text.truncate(text.trim_end_matches(['\0', '\x1a']).len());
    if text.contains('\0') {
        return Err("this is not a text file");
    }
    if text.contains(['\r', '\u{feff}']) {
        let mut previous = '\0';
        text.retain(|each| {
            let keep = each != '\u{feff}' && (previous, each) != ('\r', '\n');
            previous = each;
            keep
        });
        text = text.replace('\r', "\n");
    }
    Ok(text)
}

/// Mostly Latin text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(SNIFFED_BYTES)];
    let zeros = |first: usize| start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, odd) if odd > start.len() / 4 => Some(UTF_16LE),
        (even, 0) if even > start.len() / 4 => Some(UTF_16BE),
        _ => None,
    }
}
