//! The first line of a YUV4MPEG2 stream, which says what its frames are.

use crate::picture::{Layout, Range, Sampling};

pub(super) const SIGNATURE: &[u8] = b"YUV4MPEG2";
/// 8K fits. A frame then takes at most 256 MB.
const MAX_SIDE: usize = 8_192;
/// Times are written to the microsecond, and no camera that films a listener comes near this.
const MAX_RATE_HZ: f64 = 10_000.0;
/// A frame an hour.
const MIN_RATE_HZ: f64 = 1.0 / 3_600.0;
/// What ffmpeg assumes where a stream gives its rate as unknown.
const DEFAULT_RATE_HZ: f64 = 25.0;

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub layout: Layout,
    /// With the plane of transparency, if there is one.
    pub frame_bytes: usize,
    pub rate_hz: f64,
}

/// Why a header is refused.
pub(super) enum Refusal {
    Damaged(String),
    /// A valid stream, which ffmpeg can convert.
    Unsupported(String),
}

impl Header {
    /// Reads the parameters that follow the signature. Those that do not bear on a pose are passed over.
    pub(super) fn parse(parameters: &str) -> Result<Self, Refusal> {
        let value = |tag: &str| parameters.split_ascii_whitespace().find_map(|word| word.strip_prefix(tag));
        let (width, height) = (side(value("W"), "width")?, side(value("H"), "height")?);
        let range = if value("XCOLORRANGE=") == Some("FULL") { Range::Full } else { Range::Limited };
        // Old versions of mjpegtools name the colour space only in an extension.
        let colour_space = value("C").or(value("XYSCSS=")).unwrap_or("420jpeg").to_ascii_lowercase();
        let layout = match sampling(&colour_space)? {
            Some(sampling) => Layout::planar(width, height, sampling, range),
            None => Layout::grey(width, height, width, range),
        };
        let alpha_bytes = if colour_space == "444alpha" { width * height } else { 0 };
        Ok(Self { layout, frame_bytes: layout.bytes() + alpha_bytes, rate_hz: rate_hz(value("F"))? })
    }
}

fn side(text: Option<&str>, name: &str) -> Result<usize, Refusal> {
    let text = text.ok_or_else(|| Refusal::Damaged(format!("its header gives no {name}")))?;
    match text.parse() {
        Ok(pixels @ 1..=MAX_SIDE) => Ok(pixels),
        _ => Err(Refusal::Damaged(format!(
            "its {name} is {}, and must be 1 to {MAX_SIDE} pixels",
            quoted(text)
        ))),
    }
}

fn rate_hz(text: Option<&str>) -> Result<f64, Refusal> {
    let Some(text) = text.filter(|text| *text != "0:0") else { return Ok(DEFAULT_RATE_HZ) };
    let whole = |number: &str| number.parse::<u32>().ok().map(f64::from);
    let rate_hz = text.split_once(':').and_then(|(frames, seconds)| Some(whole(frames)? / whole(seconds)?));
    rate_hz.filter(|rate_hz| (MIN_RATE_HZ..=MAX_RATE_HZ).contains(rate_hz)).ok_or_else(|| {
        Refusal::Damaged(format!(
            "its frame rate is {}, and must be a ratio such as 30:1, from one frame an hour to {MAX_RATE_HZ} a \
             second",
            quoted(text)
        ))
    })
}

/// How chroma is sampled across and down; `None` if there is none.
fn sampling(colour_space: &str) -> Result<Option<[Sampling; 2]>, Refusal> {
    Ok(Some(match colour_space {
        "420jpeg" | "420" => [Sampling::centred(2), Sampling::centred(2)],
        "420mpeg2" => [Sampling::cosited(2), Sampling::centred(2)],
        "420paldv" => [Sampling::cosited(2), Sampling::cosited(2)],
        "411" => [Sampling::cosited(4), Sampling::EVERY_PIXEL],
        "422" => [Sampling::cosited(2), Sampling::EVERY_PIXEL],
        "444" | "444alpha" => [Sampling::EVERY_PIXEL; 2],
        "mono" => return Ok(None),
        other => {
            let bits = ["420p", "422p", "444p", "mono"].iter().find_map(|start| other.strip_prefix(start));
            return Err(Refusal::Unsupported(match bits.and_then(|bits| bits.parse::<u8>().ok()) {
                Some(bits) => format!("it has {bits} bits a sample, and only 8 are read"),
                None => format!("its colour space {} is not one that is read", quoted(other)),
            }));
        }
    }))
}

/// A word of the file, made fit for a terminal.
fn quoted(text: &str) -> String {
    const MAX_CHARACTERS: usize = 24;
    format!("{:?}", text.chars().take(MAX_CHARACTERS).collect::<String>())
}
