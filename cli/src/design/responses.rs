//! Responses at the ears as people have them: a file for each loudspeaker, a file for each path, or a SOFA file.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use earbeam_design::{Problem, Responses};
use earbeam_dsp::{Direction, Measurement};
use earbeam_files::audio::{self, Audio};
use earbeam_files::{Error, sofa};

use crate::console::{say, warn};

/// A source that is further from the direction asked for is worth a warning.
const NEAR_DEGREES: f32 = 5.0;

/// Reads one response file.
pub fn read(path: &Path) -> Result<Audio, Error> {
    let is_long =
        audio::Reader::open(path)?.frames().is_some_and(|frames| frames > Problem::MAX_SAMPLES as u64);
    let advice = if is_long { "; if it is a recorded sweep, run `earbeam measure` on it first" } else { "" };
    audio::read_at_most(path, Problem::MAX_SAMPLES)
        .map_err(|error| Error::new(path, format!("{}{advice}", error.cause())))
}

/// The channels of a file that must have this rate.
pub fn at_rate(path: &Path, sound: Audio, rate: u32) -> Result<Vec<Vec<f32>>, Error> {
    let cause =
        format!("its sample rate is {} Hz, but the others' is {rate} Hz; all must have one rate", sound.rate);
    if sound.rate == rate { Ok(sound.channels) } else { Err(Error::new(path, cause)) }
}

/// For mono files of every path to two ears: the places, among `paths`, of each loudspeaker's left and right.
///
/// They come loudspeaker by loudspeaker, unless the numbers in their names start again half-way, as those of
/// two runs of `measure` do. Then the first half is the left ear's.
pub fn pair_up(paths: &[PathBuf]) -> Vec<[usize; 2]> {
    let number = |path: &PathBuf| -> Option<u32> {
        let name = path.file_stem()?.to_string_lossy().to_lowercase();
        let after = name.split_once("speaker").map_or(&name[..], |(_, after)| after);
        after.split(|each: char| !each.is_ascii_digit()).find(|digits| !digits.is_empty())?.parse().ok()
    };
    let numbers: Vec<_> = paths.iter().map(number).collect();
    let speakers = paths.len() / 2;
    let (first, second) = numbers.split_at(speakers);
    let is_by_ear = first == second && first.iter().flatten().collect::<BTreeSet<_>>().len() == speakers;
    let pair = |speaker: usize| {
        if is_by_ear { [speaker, speakers + speaker] } else { [2 * speaker, 2 * speaker + 1] }
    };
    let pairs: Vec<_> = (0..speakers).map(pair).collect();
    for (speaker, &[left, right]) in (1..).zip(&pairs) {
        let (left, right) = (paths[left].display(), paths[right].display());
        say(format_args!("Paths        loudspeaker {speaker}: {left} at the left ear, {right} at the right"));
    }
    pairs
}

/// The rate of a SOFA file, and its responses from the sources nearest to `directions`.
pub fn from_sofa(path: &Path, directions: &[Direction]) -> Result<(u32, Responses)> {
    let file = sofa::read_room(path)?;
    let degrees_off = |&index: &usize, wanted: Direction| {
        let (has, wanted) = (file.measurements[index].direction.at(1.0), wanted.at(1.0));
        has.iter().zip(wanted).map(|(a, b)| a * b).sum::<f32>().min(1.0).acos().to_degrees()
    };
    // The best source for each direction, and how far off they are in all. Each direction needs its own.
    let choose = |among: &[usize]| -> Option<(Vec<usize>, f32)> {
        let nearest = |&wanted: &Direction| {
            among.iter().copied().min_by(|a, b| degrees_off(a, wanted).total_cmp(&degrees_off(b, wanted)))
        };
        let chosen: Vec<usize> = directions.iter().map(nearest).collect::<Option<_>>()?;
        let off = chosen.iter().zip(directions).map(|(index, &wanted)| degrees_off(index, wanted)).sum();
        (chosen.iter().collect::<BTreeSet<_>>().len() == chosen.len()).then_some((chosen, off))
    };
    // A room sounds different wherever the head is, so all must be of one pose.
    let mut all: Vec<_> = (0..file.measurements.len()).collect();
    all.sort_by_key(|&index| file.poses[index]);
    let poses = all.chunk_by(|&a, &b| file.poses[a] == file.poses[b]);
    let in_one_pose = poses.filter_map(choose).min_by(|a, b| a.1.total_cmp(&b.1));
    let Some((chosen, _)) = in_one_pose.clone().or_else(|| choose(&all)) else {
        let cause = "it has no source of its own for each loudspeaker; say which you want with --directions";
        return Err(Error::new(path, cause).into());
    };
    if in_one_pose.is_none() {
        warn(
            "the head turns or moves between these responses, so their reflections are not those of one seat",
        );
    }

    for (speaker, (index, &wanted)) in (1..).zip(chosen.iter().zip(directions)) {
        let Measurement { direction, distance_m, .. } = &file.measurements[*index];
        // Adding 0 turns -0 into 0.
        let [azimuth, elevation] =
            [direction.azimuth, direction.elevation].map(|degrees| degrees.round() + 0.0);
        say(format_args!(
            "Source       loudspeaker {speaker}: azimuth {azimuth}°, elevation {elevation}°, {distance_m:.2} m"
        ));
        if degrees_off(index, wanted) > NEAR_DEGREES {
            warn(format_args!(
                "{} has no source at {}°; choose with --directions",
                path.display(),
                wanted.azimuth
            ));
        }
    }
    let chosen: Vec<_> = chosen.iter().map(|&index| &file.measurements[index]).collect();
    let earliest_s =
        chosen.iter().flat_map(|each| [each.delays_s.left, each.delays_s.right]).fold(f32::MAX, f32::min);
    let delayed = |measurement: &Measurement, ear: usize| {
        let late = ((measurement.delays_s[ear] - earliest_s) * file.rate).round() as usize;
        [&vec![0.0; late], &measurement.responses[ear][..]].concat()
    };
    let responses = chosen.iter().map(|each| vec![delayed(each, 0), delayed(each, 1)]).collect();
    Ok((file.rate.round() as u32, responses))
}
