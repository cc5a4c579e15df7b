//! The input file: what its channels are taken as, and their sound as the engine wants it.

use std::path::Path;
use std::sync::Arc;

use earbeam_dsp::{AmbisonicFormat, Direction, Format, Input, Setting, Settings};
use earbeam_files::audio::Reader;
use earbeam_files::scene::{Content, Master, Performer};
use earbeam_files::{Error, Result};

use crate::console::{note, warn};
use crate::options::Setup;

pub struct Sound {
    pub reader: Reader,
    pub format: Format,
    scene: Option<Scene>,
}

/// What plays a master into a sound field.
struct Scene {
    performer: Performer,
    /// A block of each of the master's tracks.
    tracks: Vec<Vec<f32>>,
}

impl Sound {
    /// Decides what the file is, and has the settings say so. `--set` wins over the file, and the file over presets.
    pub fn of(reader: Reader, path: &Path, programme: Option<&str>, setup: &mut Setup) -> Result<Self> {
        let is_overruled = setup.is_typed(Setting::Input) && setup.settings.input != Input::Ambisonic;
        let content = if is_overruled { Content::Channels } else { reader.content(programme)? };
        let has_programmes = matches!(&content, Content::Master(master) if !master.programmes.is_empty());
        if programme.is_some() && !has_programmes {
            warn(Error::new(path, "--programme does nothing, since it is not played as an ADM master"));
        }
        let is_format_typed = setup.is_typed(Setting::AmbisonicFormat);
        match content {
            Content::Master(master) if !(is_format_typed && is_whole_field(&reader) && !master.is_adm) => {
                if is_format_typed {
                    warn(Error::new(
                        path,
                        "ambisonic_format does nothing, since the file says what each channel is",
                    ));
                }
                tell_of(&master, path, programme.is_some());
                setup.settings.input = Input::Ambisonic;
                setup.settings.ambisonic_format = AmbisonicFormat::Ambix;
                let format = master.format(reader.rate()).map_err(|cause| Error::new(path, cause))?;
                let scene = Scene {
                    performer: Performer::new(Arc::new(master), reader.rate(), 0.0),
                    tracks: vec![Vec::new(); reader.channels()],
                };
                return Ok(Self { reader, format, scene: Some(scene) });
            }
            Content::Master(_) => setup.settings.input = Input::Ambisonic,
            Content::Binaural => setup.settings.input = Input::Binaural,
            Content::Channels => guess_input(&reader, path, setup),
        }
        Ok(Self { format: format(&reader, path, setup.settings.input)?, reader, scene: None })
    }

    /// Like [`Reader::read`], with the format's channels.
    pub fn read(
        &mut self,
        block: &mut [Vec<f32>],
        most: usize,
        settings_at: impl Fn(usize) -> Settings,
    ) -> Result<usize> {
        let Some(Scene { performer, tracks }) = &mut self.scene else { return self.reader.read(block, most) };
        let frames = self.reader.read(tracks, most)?;
        for channel in block.iter_mut() {
            channel.resize(frames, 0.0);
        }
        performer.play(tracks, frames, block, settings_at);
        Ok(frames)
    }
}

/// Whether it has the (order + 1)² channels of Ambisonics, for an order from 1 to 7.
fn is_whole_field(reader: &Reader) -> bool {
    [4, 9, 16, 25, 36, 49, 64].contains(&reader.channels())
}

fn tell_of(master: &Master, path: &Path, is_chosen: bool) {
    if let ([first, _, ..], false) = (&*master.programmes, is_chosen) {
        let count = master.programmes.len();
        note(Error::new(
            path,
            format!("playing {first:?}, the first of {count} programmes; --programme 2 plays the next"),
        ));
    }
    if let Some(remark) = master.remark() {
        note(Error::new(path, remark));
    }
}

/// A file of more than two channels is surround or a field, unless the user has said what it is.
fn guess_input(reader: &Reader, path: &Path, setup: &mut Setup) {
    let channels = reader.channels();
    if channels <= 2 || setup.is_given(Setting::Input) {
        return;
    }
    let is_field = reader.format().is_ok_and(|format| format.is_field());
    let is_field_given = setup.is_typed(Setting::AmbisonicFormat);
    setup.settings.input = if is_field || is_field_given { Input::Ambisonic } else { Input::Surround };
    if !reader.names_its_channels() && reader.format().is_ok() && !is_field_given {
        let taken = match (channels, setup.settings.ambisonic_format) {
            (4, _) => "quad. If it is B-format, add --set input=ambisonic",
            (_, AmbisonicFormat::Ambix) if is_field => "a sound field in AmbiX",
            _ if is_field => "a sound field",
            _ => "surround in WAV order",
        };
        note(Error::new(path, format!("it does not say what its {channels} channels are; taken as {taken}")));
    }
}

fn format(reader: &Reader, path: &Path, input: Input) -> Result<Format> {
    let (rate, channels, most) = (reader.rate(), reader.channels(), Format::MAX_CHANNELS);
    let refuse = |cause: &str| Err(Error::new(path, format!("it has {channels} channels, {cause}")));
    let made = match input {
        Input::Ambisonic if is_whole_field(reader) => Format::ambisonic(rate, channels.isqrt() - 1),
        Input::Ambisonic => return refuse("but input=ambisonic takes 4, 9, 16, 25, 36, 49 or 64"),
        _ if channels > most => {
            return refuse(&format!(
                "and the limit is {most} but for a sound field or an ADM master. A master that is cut short or comes \
                 through a pipe has lost its metadata"
            ));
        }
        Input::Surround => return reader.format(),
        Input::Stereo | Input::Binaural if channels > 2 => {
            let name = if input == Input::Stereo { "stereo" } else { "binaural" };
            return refuse(&format!(
                "but input={name} takes 2; use --set input=surround, or input=mono for their mean"
            ));
        }
        _ => Format::with_directions(rate, vec![Direction::default(); channels]),
    };
    made.map_err(|cause| Error::new(path, cause))
}
