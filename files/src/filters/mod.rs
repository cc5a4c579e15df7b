//! Filter files: a WAV of FIR filters, and a TOML file of the same name that describes it.
//!
//! The WAV's channels are input 1 to each loudspeaker, then input 2 to each, and so on. Any favoured sets
//! follow in the same order. A WAV without a description has two inputs and no delay.

mod description;
mod hesuvi;

use std::path::{Path, PathBuf};

use description::Description;
pub(crate) use description::is_description;
use earbeam_dsp::{Direction, FilterSet};
use realfft::RealFftPlanner;

use crate::{Error, Result, audio, input, output, text};

/// A description is a few hundred bytes.
const MAX_DESCRIPTION_BYTES: usize = 64 << 10;

/// The most gain of a long WAV that nothing describes as filters: that of the built-in cancellers.
const MAX_UNDESCRIBED_DB: f32 = 24.0;

const HESUVI_REMARK: &str = "this is a HeSuVi file, for headphones: its two front loudspeakers play. They place the \
                             sound already, so choose the input Binaural";

/// The description that belongs to a WAV file.
pub fn description_path(path: impl AsRef<Path>) -> PathBuf {
    path.as_ref().with_extension("toml")
}

/// Reads a filter file, given the name of its WAV or of its description. Of a HeSuVi file it takes the front pair.
pub fn load(path: impl AsRef<Path>) -> Result<FilterSet> {
    load_with_remark(path.as_ref()).map(|(set, _)| set)
}

/// Like [`load`], with what the user should know of how the file was taken.
#[doc(hidden)]
pub fn load_with_remark(path: &Path) -> Result<(FilterSet, Option<&'static str>)> {
    let names_description = input::has_extension(path, "toml");
    let (wav, toml) = if names_description {
        (path.with_extension("wav"), path.to_owned())
    } else {
        (path.to_owned(), description_path(path))
    };
    let sound = audio::read_at_most(&wav, FilterSet::MAX_TAPS)?;
    let description = if names_description || toml.exists() { read_description(&toml)? } else { None };
    if description.is_none() {
        let pair = hesuvi::front_pair(&sound).map(|pair| FilterSet::new(sound.rate, 0, pair));
        let pair = pair.transpose().map_err(|error| Error::new(&wav, error))?;
        refuse_recording(&sound).map_err(|cause| Error::new(&wav, cause))?;
        if let Some(pair) = pair {
            return Ok((pair, Some(HESUVI_REMARK)));
        }
    }
    // Where the two files do not fit together, the one that a person can mend is named.
    let blamed = if description.is_some() { &toml } else { &wav };
    let (rate, description) = (sound.rate, description.unwrap_or_default());
    let speakers =
        description.speakers_in(sound.channels.len()).map_err(|cause| Error::new(blamed, cause))?;
    let delay = description.delay_at(rate, sound.frames()).map_err(|cause| Error::new(blamed, cause))?;

    let mut channels = sound.channels.into_iter();
    let mut next_set =
        || (0..description.inputs).map(|_| channels.by_ref().take(speakers).collect()).collect();
    let mut set = FilterSet::new(rate, delay, next_set()).map_err(|error| Error::new(&wav, error))?;
    for &direction in &description.favoured {
        set.favour(direction, next_set()).map_err(|error| Error::new(&wav, error))?;
    }
    Ok((set, None))
}

/// Any stereo recording has the shape of a filter file, and played as one it would blast the loudspeakers.
fn refuse_recording(sound: &audio::Audio) -> Result<(), String> {
    // Nobody takes less than a tenth of a second for a recording.
    if sound.frames() < sound.rate as usize / 10 {
        return Ok(());
    }
    let fft = RealFftPlanner::<f32>::new().plan_fft_forward(sound.frames().next_power_of_two());
    let peak = |channel: &Vec<f32>| {
        let (mut taps, mut spectrum) = (channel.clone(), fft.make_output_vec());
        taps.resize(fft.len(), 0.0);
        fft.process(&mut taps, &mut spectrum).expect("the buffers have the FFT's lengths");
        spectrum.iter().map(|bin| bin.norm()).fold(0.0, f32::max)
    };
    match 20.0 * sound.channels.iter().map(peak).fold(0.0, f32::max).log10() {
        db if db <= MAX_UNDESCRIBED_DB => Ok(()),
        db => Err(format!(
            "as filters it would boost by {db:.0} dB, so it seems to be a recording; if it really holds filters, \
             put a .toml file of the same name beside it that says `inputs = 2`"
        )),
    }
}

/// Refuses a name under which [`save`] would destroy another kind of file, such as a preset of the same name.
pub fn check_destination(path: impl AsRef<Path>) -> Result<()> {
    let (path, toml) = (path.as_ref(), description_path(&path));
    if !input::has_extension(path, "wav") {
        return Err(Error::new(path, "a filter file's name must end in .wav"));
    }
    if toml.exists() && !read_text(&toml).is_ok_and(|text| is_description(&text)) {
        let cause =
            "the filters' description would replace this file, which is something else; choose another name";
        return Err(Error::new(toml, cause));
    }
    Ok(())
}

/// Writes the WAV at `path`, and its description beside it.
pub fn save(path: impl AsRef<Path>, set: &FilterSet) -> Result<()> {
    save_unchecked(path, set.rate(), set.delay(), set.filters(), set.favoured())
}

/// Like [`save`], for the parts of a set that the engine may refuse, such as filters too loud to play.
pub fn save_unchecked(
    path: impl AsRef<Path>,
    rate: u32,
    delay: usize,
    filters: &[Vec<Vec<f32>>],
    favoured: &[(Direction, Vec<Vec<Vec<f32>>>)],
) -> Result<()> {
    let path = path.as_ref();
    check_destination(path)?;
    let channels: Vec<_> =
        filters.iter().chain(favoured.iter().flat_map(|(_, filters)| filters)).flatten().collect();
    let mut writer = audio::Writer::create(path, rate, channels.len())?;
    writer.write(&channels)?;
    let description = Description {
        inputs: filters.len(),
        speakers: filters.first().map(Vec::len),
        delay,
        rate: Some(rate as usize),
        favoured: favoured.iter().map(|(direction, _)| *direction).collect(),
    };
    let describe = |wav: &Path| text::write(description_path(wav), &description.to_string());
    output::check(description_path(path))?;
    // Where the old filters cannot be replaced, they keep their description, and the new ones get their own.
    let spare = output::unused_name(path, Path::exists);
    let finished = writer.finish();
    if finished.is_ok() {
        describe(path)?;
    } else if spare.exists() && check_destination(&spare).is_ok() {
        describe(&spare)?;
    }
    finished
}

fn read_text(path: &Path) -> Result<String> {
    input::refuse_special(path)?;
    Ok(text::with_plain_spaces(&text::read(path, MAX_DESCRIPTION_BYTES)?))
}

/// `None` for a preset: `room.toml` is a natural name for the one that plays `room.wav`.
fn read_description(path: &Path) -> Result<Option<Description>> {
    let text = read_text(path)?;
    if description::is_preset(&text) { Ok(None) } else { Description::parse(&text, path).map(Some) }
}

#[cfg(test)]
mod tests;
