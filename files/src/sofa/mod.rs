//! Heads (HRIRs and HRTFs), rooms (BRIRs) and headphones in SOFA files (AES69).

mod container;
mod data;
mod positions;
mod rows;
mod source;
mod spectra;

use std::io;
use std::mem::take;
use std::path::Path;

use container::Container;
use data::Data;
use earbeam_dsp::{Direction, Ears, Head, Measurement};
use glam::Vec3;

use crate::error::invalid;
use crate::{Error, Result, input};

/// A source nearer than this to the middle of the head is inside it.
const LEAST_DISTANCE_M: f32 = 0.05;
/// Responses from directions that are further apart than this are a head's, and none to equalise.
const ONE_DIRECTION_RAD: f32 = 1.0;

/// What a SOFA file holds of a head: its HRIRs as they were measured, or a room's BRIRs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Responses {
    /// Samples a second.
    pub rate: f32,
    /// The responses to each source, in the file's order.
    pub measurements: Vec<Measurement>,
    /// For each of those, a number that is the same wherever the listener's place and view were.
    #[doc(hidden)]
    pub poses: Vec<usize>,
}

/// Reads a SOFA file and makes a head of it.
pub fn load_head(path: impl AsRef<Path>) -> Result<Head> {
    let Responses { rate, measurements, .. } = read(&path)?;
    input::guarded(|| Head::from_measurements(rate, &measurements).map_err(invalid))
        .map_err(|error| Error::io(path, &error))
}

/// Reads a head's measurements, without judging their acoustics. Spectra and recursive filters become impulse
/// responses. The first receiver is the left ear: files that say otherwise in `ReceiverPosition` are mistaken
/// more often than not.
pub fn read(path: impl AsRef<Path>) -> Result<Responses> {
    container::with(path.as_ref(), |file| match Content::of(file) {
        Content::Headphones => Err(no_head("it holds headphones' responses; give it to equalise")),
        Content::Room => Err(no_head("it holds a room's responses; give it to `earbeam design`")),
        Content::Other(what) => Err(no_head(&format!("it holds {what}"))),
        Content::Unstated => at_two_ears(file, no_head),
    })
}

/// Reads the responses at two ears, as [`read`] does, but also those that were measured in a room.
#[doc(hidden)]
pub fn read_room(path: impl AsRef<Path>) -> Result<Responses> {
    container::with(path.as_ref(), |file| match Content::of(file) {
        Content::Headphones => Err(invalid("it holds headphones' responses, not loudspeakers'")),
        Content::Other(what) => Err(invalid(format!("it holds {what}, not responses at the ears"))),
        Content::Room | Content::Unstated => at_two_ears(file, |cause| invalid(cause)),
    })
}

fn at_two_ears(file: &Container, refusal: fn(&str) -> io::Error) -> io::Result<Responses> {
    let Data { rate, shape, mut responses, delays_s } = Data::read(file)?;
    if shape.receivers != 2 {
        return Err(refusal("it was measured with one microphone, not at two ears"));
    }
    let sources = positions::sources(file, shape)?;
    if !sources.iter().all(|source| (LEAST_DISTANCE_M..f32::INFINITY).contains(&source.length())) {
        return Err(refusal("its positions put a source inside the head, or nowhere"));
    }
    let poses = positions::poses(file, shape.measurements)?;
    let measurements = sources.iter().enumerate().map(|(index, source)| {
        let row = |ear| shape.row(index / shape.emitters, ear, index % shape.emitters);
        Measurement {
            direction: Direction::of(source.to_array()),
            distance_m: source.length(),
            responses: Ears::from_fn(|ear| take(&mut responses[row(ear)])),
            delays_s: Ears::from_fn(|ear| delays_s[row(ear)]),
        }
    });
    let measurements: Vec<_> = measurements.collect();
    let poses = (0..measurements.len()).map(|index| poses[index / shape.emitters]).collect();
    Ok(Responses { rate, measurements, poses })
}

/// Whether a file is meant as SOFA, by its first bytes or else its name.
#[doc(hidden)]
pub fn is_sofa(path: &Path) -> Result<bool> {
    input::refuse_special(path)?;
    Ok(input::read_start(path, 4)? == b"\x89HDF" || input::has_extension(path, "sofa"))
}

/// The rate, and the responses of headphones or loudspeakers as `[channel][repeat][sample]`.
pub(crate) fn read_headphones(path: &Path) -> Result<(f32, Vec<Vec<Vec<f32>>>)> {
    container::with(path, |file| {
        let refuse = |what: &str| Err(invalid(format!("it holds {what}, not a response to equalise")));
        let content = Content::of(file);
        match content {
            Content::Other(what) => return refuse(what),
            Content::Room => return refuse("a room's responses"),
            Content::Headphones | Content::Unstated => {}
        }
        let Data { rate, shape, responses, .. } = Data::read(file)?;
        let far_apart =
            |all: Vec<Vec3>| all.iter().any(|source| source.angle_between(all[0]) > ONE_DIRECTION_RAD);
        if shape.emitters > 1
            || (content != Content::Headphones && positions::sources(file, shape).is_ok_and(far_apart))
        {
            return refuse("a head's responses from many directions");
        }
        let mut channels = vec![Vec::new(); shape.receivers];
        for (row, response) in responses.into_iter().enumerate() {
            channels[row % shape.receivers].push(response);
        }
        Ok((rate, channels))
    })
}

/// What a file's convention says that it holds. Its `RoomType` is no guide: anechoic heads come as "reverberant".
#[derive(Clone, Copy, PartialEq)]
enum Content {
    Headphones,
    Room,
    Other(&'static str),
    /// A head, or whatever the general conventions hold.
    Unstated,
}

impl Content {
    fn of(file: &Container) -> Self {
        let convention = file.attribute("SOFAConventions");
        let words = [
            ("headphone", Self::Headphones),
            ("singleroom", Self::Room),
            ("brir", Self::Room),
            ("directivity", Self::Other("a source's directivity")),
            ("annotated", Self::Other("a recording")),
        ];
        words
            .iter()
            .find(|(word, _)| convention.contains(word))
            .map_or(Self::Unstated, |&(_, content)| content)
    }
}

fn no_head(cause: &str) -> io::Error {
    invalid(earbeam_dsp::Error::Head(cause.to_owned()))
}
