//! From measurements as laboratories make them to one trimmed, timed HRIR for each ear and direction.

use std::ops::{Range, RangeInclusive};

use glam::Vec3;

use super::arrival::OnsetFinder;
use super::point::Point;
use crate::plumbing::convolver::peak;
use crate::{Direction, Ears, Error, Format};

/// Kept before the first sound, for responses that ring before their peak.
const BEFORE_S: f32 = 0.0015;
/// A head and torso are silent after this long, and the engine's filters hold no more.
const LENGTH_S: f32 = 0.012;
/// Anechoic measurements have under 1% of their energy after `LENGTH_S`; even a dry studio has 10%.
const MOST_LATE_ENERGY: f32 = 0.04;
/// Denser grids are thinned. This is still one direction in every 3°.
const MOST_DIRECTIONS: usize = 4_096;
/// Directions that are closer than this count as one. It grows by the factor until few enough are left.
const LEAST_SPACING_DEG: f32 = 0.4;
const SPACING_GROWTH: f32 = 1.3;
/// The ITD for a source at the side: an adult's is about 700 µs.
const ITD_S: RangeInclusive<f32> = 200e-6..=1_500e-6;
/// No ear is further than this from the middle of the head. More is a loudspeaker that stood further off.
const MOST_COMMON_DELAY_S: f32 = 0.5e-3;
/// A distance outside these, which no measuring loudspeaker can have, stands for "far".
const DISTANCES_M: RangeInclusive<f32> = 0.12..=20.0;
const FAR_M: f32 = 2.0;
/// Loudspeakers on one arc differ by a few per cent; distances measured on purpose differ by more.
const DISTANCE_TOLERANCE: f32 = 0.08;
/// The default distance of the loudspeakers that play.
const USUAL_DISTANCE_M: f32 = 1.4;
/// An HRIR's first sound is where it reaches this share of its peak, 14 dB down.
const ONSET_LEVEL: f32 = 0.2;
/// The ITD is judged on directions with a greater sine of the lateral angle than this: 14°.
const SIDEWAYS_SINE: f32 = 0.25;
/// Over all directions both ears get the same energy. One that is 30 dB from the other had no working microphone.
const ENERGY_RATIOS: Range<f32> = 1e-3..1e3;

/// The responses of both ears to a source in one place.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurement {
    /// Where the source was, seen from the head.
    pub direction: Direction,
    /// How far away it was.
    pub distance_m: f32,
    /// The impulse responses, at any level and of any length.
    pub responses: Ears<Vec<f32>>,
    /// Seconds to be added in front of each response.
    pub delays_s: Ears<f32>,
}

pub struct HrirSet {
    pub rate: f32,
    pub distance_m: f32,
    /// The length of every response.
    pub length: usize,
    pub points: Vec<Point>,
}

impl HrirSet {
    /// An error is the cause, in words that follow "this is no usable head".
    pub fn new(rate: f32, measurements: &[Measurement]) -> Result<Self, String> {
        if !Format::RATES.contains(&(rate as u32)) {
            return Err(Error::Rate { actual: rate as u32 }.to_string());
        }
        if !measurements.iter().all(is_finite) {
            return Err("it holds numbers that are not finite".into());
        }
        // Laboratories leave zeros where a direction could not be measured.
        let sounding: Vec<_> =
            measurements.iter().filter(|each| (0..2).all(|ear| peak(&each.responses[ear]) > 0.0)).collect();
        let loudest = sounding.iter().map(|each| peak(&each.responses.left)).fold(0.0, f32::max);
        if loudest < f32::MIN_POSITIVE {
            return Err("one ear or both are silent".into());
        }
        let distance_m = commonest_distance(&sounding);
        let chosen =
            thinned(sounding.into_iter().filter(|each| same_distance(each.distance_m, distance_m)).collect());
        let length = ((BEFORE_S + LENGTH_S) * rate) as usize;
        let late = median(chosen.iter().map(|each| late_energy(each, rate, length, loudest)).collect());
        if late > MOST_LATE_ENERGY {
            return Err(format!(
                "{:.0}% of its sound comes over {} ms late, so it was measured in a room; use an anechoic measurement",
                100.0 * late,
                1e3 * LENGTH_S
            ));
        }
        let lengths = chosen.iter().map(|each| each.responses.left.len().max(each.responses.right.len()));
        let length = length.min(lengths.max().unwrap_or(0));
        let mut points: Vec<_> =
            chosen.into_iter().map(|each| trimmed(each, rate, length, loudest)).collect();
        OnsetFinder::new(rate, length).time(&mut points);
        centre(&mut points);
        check_sides(&points)?;
        let distance_m = if DISTANCES_M.contains(&distance_m) { distance_m } else { FAR_M };
        Ok(Self { rate, distance_m, length, points })
    }
}

fn is_finite(measurement: &Measurement) -> bool {
    let Measurement { direction, distance_m, responses, delays_s } = measurement;
    let numbers = [direction.azimuth, direction.elevation, *distance_m, delays_s.left, delays_s.right];
    numbers.iter().chain(&responses.left).chain(&responses.right).all(|number| number.is_finite())
}

fn median(mut values: Vec<f32>) -> f32 {
    values.sort_by(f32::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

fn same_distance(a: f32, b: f32) -> bool {
    (a - b).abs() <= DISTANCE_TOLERANCE * b.abs()
}

/// The distance with the most measurements, and of several such the one nearest to a usual loudspeaker's.
fn commonest_distance(measurements: &[&Measurement]) -> f32 {
    let mut distances: Vec<_> = measurements.iter().map(|each| each.distance_m).collect();
    distances.sort_by(f32::total_cmp);
    let around = |distance: f32| {
        let outside = |other: f32| !same_distance(other, distance);
        let first = distances.partition_point(|&other| other < distance && outside(other));
        &distances[first..distances.partition_point(|&other| other <= distance || !outside(other))]
    };
    let groups = distances.iter().map(|&distance| around(distance));
    let middle = |group: &[f32]| group[group.len() / 2];
    let unusual = |group: &[f32]| (middle(group) - USUAL_DISTANCE_M).abs();
    groups.max_by(|a, b| a.len().cmp(&b.len()).then(unusual(b).total_cmp(&unusual(a)))).map_or(0.0, middle)
}

/// Drops repeated directions, and as many more as it takes to leave at most `MOST_DIRECTIONS`.
fn thinned(mut measurements: Vec<&Measurement>) -> Vec<&Measurement> {
    // The horizon matters most, so it goes first.
    measurements.sort_by(|a, b| a.direction.unit().z.abs().total_cmp(&b.direction.unit().z.abs()));
    let mut spacing = LEAST_SPACING_DEG.to_radians();
    loop {
        let mut kept: Vec<(Vec3, &Measurement)> = Vec::new();
        for &measurement in &measurements {
            let direction = measurement.direction.unit();
            let mut as_high =
                kept.iter().rev().take_while(|(other, _)| direction.z.abs() - other.z.abs() < spacing);
            if as_high.all(|(other, _)| other.distance_squared(direction) >= spacing * spacing) {
                kept.push((direction, measurement));
            }
            if kept.len() > MOST_DIRECTIONS {
                break;
            }
        }
        if kept.len() <= MOST_DIRECTIONS {
            return kept.into_iter().map(|(_, measurement)| measurement).collect();
        }
        spacing *= SPACING_GROWTH;
    }
}

/// The first sample that is kept of a response.
fn start(response: &[f32], rate: f32) -> usize {
    let threshold = ONSET_LEVEL * peak(response);
    let onset = response.iter().position(|sample| sample.abs() >= threshold).unwrap_or(0);
    onset.saturating_sub((BEFORE_S * rate) as usize)
}

/// The share of the energy that is past the kept part. Differences are summed, so that rumble does not count.
fn late_energy(measurement: &Measurement, rate: f32, length: usize, loudest: f32) -> f32 {
    let (mut late, mut total) = (0.0, f32::MIN_POSITIVE);
    for response in [&measurement.responses.left, &measurement.responses.right] {
        let end = start(response, rate) + length;
        for (index, pair) in response.windows(2).enumerate() {
            let energy = (pair[1] / loudest - pair[0] / loudest).powi(2);
            total += energy;
            late += if index >= end { energy } else { 0.0 };
        }
    }
    late / total
}

/// The kept part of a measurement, with the time of its first sample as its arrival so far.
fn trimmed(measurement: &Measurement, rate: f32, length: usize, loudest: f32) -> Point {
    let starts = Ears::from_fn(|ear| start(&measurement.responses[ear], rate));
    let responses = Ears::from_fn(|ear| {
        let rest = &measurement.responses[ear][starts[ear]..];
        // A response that is cut short fades out over its last eighth.
        let fade = |index: usize| {
            if rest.len() > length { ((length - index) as f32 * 8.0 / length as f32).min(1.0) } else { 1.0 }
        };
        (0..length)
            .map(|index| rest.get(index).map_or(0.0, |sample| sample / loudest * fade(index)))
            .collect()
    });
    let arrivals_s = Ears::from_fn(|ear| measurement.delays_s[ear] + starts[ear] as f32 / rate);
    Point { direction: measurement.direction.unit(), responses, onsets_s: Ears::default(), arrivals_s }
}

/// Counts the arrivals from the moment at which the sound passes the middle of the head.
fn centre(points: &mut [Point]) {
    let mean = |point: &Point| point.arrivals_s.left / 2.0 + point.arrivals_s.right / 2.0;
    let middle = median(points.iter().map(mean).collect());
    for point in points {
        let common = (mean(point) - middle).clamp(-MOST_COMMON_DELAY_S, MOST_COMMON_DELAY_S);
        let half_itd = point.arrivals_s.right / 2.0 - point.arrivals_s.left / 2.0;
        let half_itd = half_itd.clamp(-ITD_S.end(), *ITD_S.end());
        point.arrivals_s = Ears { left: common - half_itd, right: common + half_itd };
    }
}

/// Whether there are directions enough, and the left ear is first for a source on the left, by a head's width.
fn check_sides(points: &[Point]) -> Result<(), String> {
    if points.len() < 4 {
        return Err(format!(
            "it has only {} direction(s), so it may be a headphone or a filter",
            points.len()
        ));
    }
    let sideways: Vec<_> = points.iter().filter(|point| point.direction.y.abs() > SIDEWAYS_SINE).collect();
    if sideways.is_empty() {
        return Err("no source was measured at either side; are its angles in degrees?".into());
    }
    let itd_at_the_side =
        |point: &&Point| (point.arrivals_s.right - point.arrivals_s.left) / point.direction.y;
    match median(sideways.iter().map(itd_at_the_side).collect()) {
        itd_s if ITD_S.contains(&itd_s) => {}
        itd_s if itd_s <= -ITD_S.start() => {
            return Err(
                "left and right are mirrored: a source on the left reaches the right ear first".into()
            );
        }
        itd_s if itd_s > *ITD_S.end() => {
            return Err(format!(
                "the ears are {:.1} ms apart, which no head is; is its sample rate right?",
                1e3 * itd_s
            ));
        }
        _ => return Err("there is no delay between the ears; export it with its interaural delay".into()),
    }
    let energy = |ear: usize| {
        points.iter().flat_map(|point| &point.responses[ear]).map(|sample| sample * sample).sum::<f32>()
    };
    if !ENERGY_RATIOS.contains(&(energy(0) / energy(1))) {
        return Err("one ear is all but silent".into());
    }
    Ok(())
}
