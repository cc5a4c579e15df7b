//! Measures how people depart from the average head, in the form that dsp/src/prediction/spread.rs describes.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::Result;
use earbeam_dsp::{Direction, Head, Pose};
use realfft::num_complex::Complex32;

use super::bands::{bin_hz, mean};
use super::people::{self, Person};
use super::plant::Plant;

/// Degrees between the loudspeakers. In front, most fall on directions that CIPIC measured.
const SPANS: [f32; 7] = [10.0, 20.0, 40.0, 60.0, 90.0, 110.0, 160.0];
/// Of the direction midway between them. They are closest in front, where loudspeakers usually stand.
const AZIMUTHS: [f32; 19] = [
    -180.0, -150.0, -120.0, -90.0, -60.0, -45.0, -35.0, -25.0, -12.5, 0.0, 12.5, 25.0, 35.0, 45.0, 60.0,
    90.0, 120.0, 150.0, 180.0,
];
/// Of the same direction. CIPIC measured these, and nothing lower.
const ELEVATIONS: [f32; 5] = [-45.0, -22.5, 0.0, 22.5, 45.0];
/// Of the line through the loudspeakers. Cancellation fades out beyond the last.
const TILTS: [f32; 9] = [-60.0, -40.0, -20.0, -10.0, 0.0, 10.0, 20.0, 40.0, 60.0];
/// What 1 in the file stands for. A byte then holds any angle, means to 2.5, and scatters within 32 dB of 1.
const DEGREES_STEP: f32 = 2.5;
const MEAN_STEP: f32 = 0.02;
const SCATTER_STEP_DB: f32 = 0.25;
/// The third octaves from 250 Hz to 16 kHz.
const BANDS: RangeInclusive<u8> = 24..=42;

/// One ear's far HRTF over its near one, for a person and for the average head. Both are multiplied by both
/// near HRTFs, so that a notch in one of those divides nothing by zero.
struct Ratios {
    person: Vec<Complex32>,
    average: Vec<Complex32>,
}

impl Ratios {
    /// For loudspeakers at these points for the left ear, and at their mirror images for the right.
    fn new(person: &Person, ear: usize, speakers: [[f32; 3]; 2]) -> Self {
        let near = usize::from(speakers[1][1] > speakers[0][1]);
        let speakers = speakers.map(|[x, y, z]| [x, if ear == 0 { y } else { -y }, z]);
        let average = Plant::new(&Head::average(), &speakers);
        let person = Plant::new(&person.head, &speakers).centred_on(&average);
        let far_times_near = |one: &Plant, other: &Plant| {
            one.0[1 - near][ear].iter().zip(&other.0[near][ear]).map(|(far, near)| far * near).collect()
        };
        Self { person: far_times_near(&person, &average), average: far_times_near(&average, &person) }
    }

    /// The sum of `each(person, average)` over a third octave, relative to the average's power there.
    fn relative(&self, number: u8, each: impl Fn(Complex32, Complex32) -> f32) -> f32 {
        let (mut sum, mut power) = (0.0, 0.0);
        for (bin, share) in shares(number) {
            sum += share * each(self.person[bin], self.average[bin]);
            power += share * self.average[bin].norm_sqr();
        }
        sum / power
    }
}

/// The bins of a third octave, and how much of each lies inside it. The lowest is hardly wider than one bin.
fn shares(number: u8) -> impl Iterator<Item = (usize, f32)> {
    let [low, high] = [-0.5, 0.5].map(|side| 10_f32.powf((f32::from(number) + side) / 10.0) / bin_hz());
    let share = move |bin: usize| high.min(bin as f32 + 0.5) - low.max(bin as f32 - 0.5);
    (low.round() as usize..=high.round() as usize).map(move |bin| (bin, share(bin)))
}

/// The mean of the person's ratio over the average head's, and the mean level in dB of what is left over.
/// Separation is a mean of dB, so it is the typical person that matters and not the outlier.
fn departure(ears: &[Ratios], number: u8) -> (f32, f32) {
    let in_common = |ear: &Ratios| ear.relative(number, |person, average| (person * average.conj()).re);
    let common = mean(ears.iter().map(in_common));
    let left_over =
        |ear: &Ratios| ear.relative(number, |person, average| (person - average * common).norm_sqr());
    (common, mean(ears.iter().map(|ear| 10.0 * left_over(ear).log10())))
}

/// Two loudspeakers at 1 m, in the head's own frame.
fn pair(span: f32, azimuth: f32, elevation: f32, tilt: f32) -> [[f32; 3]; 2] {
    // Turning a head one way turns what it sees the other, and the last turn is the one about its vertical.
    let turns = [
        Pose { roll: -tilt, ..Pose::default() },
        Pose { pitch: -elevation, ..Pose::default() },
        Pose { yaw: -azimuth, ..Pose::default() },
    ];
    let ahead = [0.5, -0.5].map(|side| Direction::new(side * span, 0.0).at(1.0));
    ahead.map(|point| turns.iter().fold(point, |point, turn| turn.sees(point)))
}

/// The means, then the scatters.
fn cell(people: &[Person], speakers: [[f32; 3]; 2]) -> Vec<u8> {
    let ears: Vec<_> =
        people.iter().flat_map(|person| [0, 1].map(|ear| Ratios::new(person, ear, speakers))).collect();
    let (means, scatters): (Vec<_>, Vec<_>) = BANDS
        .map(|number| departure(&ears, number))
        .map(|(mean, scatter_db)| (byte(mean, MEAN_STEP), byte(scatter_db, SCATTER_STEP_DB)))
        .unzip();
    [means, scatters].concat()
}

/// The nearest number of steps that a signed byte holds.
fn byte(value: f32, step: f32) -> u8 {
    ((value / step).round() as i8).cast_unsigned()
}

pub fn run(folder: &Path, table: &Path) -> Result<()> {
    let people = people::read(folder)?;
    let mut bytes = Vec::new();
    for axis in [&SPANS[..], &AZIMUTHS, &ELEVATIONS, &TILTS] {
        bytes.push(axis.len() as u8);
        bytes.extend(axis.iter().map(|&degrees| byte(degrees, DEGREES_STEP)));
    }
    for span in SPANS {
        println!("Measuring {} people with loudspeakers {span}° apart", people.len());
        for azimuth in AZIMUTHS {
            for elevation in ELEVATIONS {
                for tilt in TILTS {
                    bytes.extend(cell(&people, pair(span, azimuth, elevation, tilt)));
                }
            }
        }
    }
    Ok(earbeam_files::output::write(table, &bytes)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pair_has_its_middle_where_it_is_asked_for_and_rises_towards_greater_azimuths() {
        let [first, second] = pair(60.0, 120.0, 20.0, 10.0);
        let middle = Direction::of([0, 1, 2].map(|axis| first[axis] + second[axis]));
        assert_eq!([middle.azimuth, middle.elevation].map(f32::round), [120.0, 20.0]);
        assert!(Direction::of(first).azimuth > 120.0 && first[2] > second[2]);
    }

    #[test]
    fn people_a_tenth_to_each_side_of_a_mean_scatter_by_20_db_less_than_the_average_head() {
        let average = vec![Complex32::new(0.3, -0.4); Head::taps(super::super::bands::RATE)];
        let ears = [0.1, -0.1].map(|aside| Ratios {
            person: average.iter().map(|value| value * Complex32::new(0.8, aside)).collect(),
            average: average.clone(),
        });
        let (mean, scatter_db) = departure(&ears, 30);
        assert!((mean - 0.8).abs() < 1e-3 && (scatter_db + 20.0).abs() < 0.01, "{mean} and {scatter_db}");
    }
}
