//! Fits the far ear's shadow and delay, as smooth functions of direction and frequency, to measured people.

use std::array;
use std::f32::consts::{LN_10, TAU};
use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use earbeam_dsp::internal::{TERMS, inverse, terms};
use earbeam_dsp::{Direction, Head};
use realfft::num_complex::Complex32;

use super::bands::{AVERAGED, RATE, band, bin_hz, mean, power, third_octave};
use super::people::{self, Person};
use super::plant::Plant;

/// Closest where the head is a wavelength across and its delay changes fastest.
const KNOTS_HZ: [f32; 18] = [
    250.0, 400.0, 600.0, 800.0, 1_000.0, 1_250.0, 1_500.0, 1_800.0, 2_200.0, 2_700.0, 3_300.0, 4_000.0,
    5_000.0, 6_300.0, 8_000.0, 10_000.0, 12_500.0, 16_000.0,
];
/// The width of the band around each knot.
const KNOT_OCTAVES: f32 = 0.25;
/// Above this the people's phases have nothing in common, so the delay stays as it is here.
const LAST_PHASE_HZ: f32 = 6_300.0;
/// Loudspeakers usually stand within about 45° of straight ahead and 17° of the horizon: a unit vector's least x, and most z.
const FRONT_X: f32 = 0.7;
const FRONT_Z: f32 = 0.3;
/// How many times a direction counts if loudspeakers usually stand there.
const IN_FRONT: f32 = 10.0;
/// A ratio's error, in nepers and radians, at which it counts half. Separation is a mean of dB, so it is
/// the typical person that matters and not the outlier.
const OUTLIER: f32 = 0.5;

/// Holds a term at 0 where nobody was measured in the directions that would settle it.
const RIDGE: f64 = 1e-6;

/// The lowest knot starts from about a head's largest ITD.
const FIRST_DELAY_S: f32 = 0.7e-3;
/// The reweightings at each knot.
const ITERATIONS: usize = 6;

type Factors = [f32; TERMS];

/// The terms' factors at one knot.
#[derive(Clone, Copy, Default)]
struct Knot {
    nepers: Factors,
    seconds: Factors,
}

/// One person and direction, mirrored to the left.
struct Sample {
    person: usize,
    terms: Factors,
    /// Whether loudspeakers usually stand there.
    in_front: bool,
    knots: Vec<Measured>,
}

/// One sample at one knot.
struct Measured {
    /// The far ear's shadow, which is the ILD.
    nepers: f32,
    /// Each bin's cross-spectrum over the near ear's power. Empty where the phase is not fitted.
    cross: Vec<Complex32>,
}

fn dot(a: &Factors, b: &Factors) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn sample(index: usize, person: &Person, direction: Direction) -> Sample {
    let [x, y, z] = direction.at(1.0);
    let ears = person.ears(direction);
    let (near, far) = if y >= 0.0 { (&ears.left, &ears.right) } else { (&ears.right, &ears.left) };
    let knot = |hz: f32| {
        let bins = band(hz, KNOT_OCTAVES);
        let near_power = power(&near[bins.clone()]);
        let nepers = 0.5 * (near_power / power(&far[bins.clone()])).ln();
        let cross = bins.filter(|_| hz <= LAST_PHASE_HZ).map(|bin| far[bin] * near[bin].conj() / near_power);
        Measured { nepers, cross: cross.collect() }
    };
    let in_front = x > FRONT_X && z.abs() < FRONT_Z;
    Sample { person: index, terms: terms([x, y.abs(), z]), in_front, knots: KNOTS_HZ.map(knot).into() }
}

/// Solves normal equations, each row with its two right-hand sides after it.
fn solve(rows: [[f64; TERMS + 2]; TERMS]) -> [Factors; 2] {
    let with_ridge = |row: usize, column: usize| rows[row][column] + if row == column { RIDGE } else { 0.0 };
    let solver = inverse::<TERMS>(array::from_fn(|row| array::from_fn(|column| with_ridge(row, column))));
    let times_side = |factors: [f64; TERMS], side: usize| {
        factors.iter().zip(&rows).map(|(factor, row)| factor * row[side]).sum::<f64>()
    };
    [TERMS, TERMS + 1].map(|side| solver.map(|factors| times_side(factors, side) as f32))
}

/// Iteratively reweighted least squares at each knot, starting from the one below, so that no phase needs unwrapping.
fn fit(samples: &[&Sample]) -> Vec<Knot> {
    let mut knot = Knot::default();
    knot.seconds[0] = FIRST_DELAY_S;
    let mut knots = Vec::new();
    for (index, hz) in KNOTS_HZ.into_iter().enumerate() {
        for _ in 0..ITERATIONS {
            let [nepers, radians] = solve(normal_equations(samples, &knot, index));
            for term in 0..TERMS {
                knot.nepers[term] += nepers[term];
                knot.seconds[term] += radians[term] / (TAU * hz);
            }
        }
        knots.push(knot);
    }
    knots
}

/// For the correction to the knot at `index`, with Cauchy's weights.
fn normal_equations(samples: &[&Sample], knot: &Knot, index: usize) -> [[f64; TERMS + 2]; TERMS] {
    let mut rows = [[0.0; TERMS + 2]; TERMS];
    for sample in samples {
        let errors @ [nepers, radians] = residuals(sample, knot, index);
        let importance = if sample.in_front { IN_FRONT } else { 1.0 };
        let weight = importance / (1.0 + (nepers.hypot(radians) / OUTLIER).powi(2));
        for (row, term) in rows.iter_mut().zip(sample.terms) {
            for (sum, other) in row.iter_mut().zip(sample.terms.iter().chain(&errors)) {
                *sum += f64::from(weight * term) * f64::from(*other);
            }
        }
    }
    rows
}

/// What the knot at `index` leaves of a sample, in nepers and in radians.
fn residuals(sample: &Sample, knot: &Knot, index: usize) -> [f32; 2] {
    let Measured { nepers, cross } = &sample.knots[index];
    let modelled = dot(&knot.nepers, &sample.terms);
    let seconds = dot(&knot.seconds, &sample.terms);
    let undelayed =
        |(bin, cross): (usize, &Complex32)| cross * Complex32::cis(TAU * bin as f32 * bin_hz() * seconds);
    let ratio: Complex32 = band(KNOTS_HZ[index], KNOT_OCTAVES).zip(cross).map(undelayed).sum();
    // For a loudspeaker it is the crosstalk left that counts. Where people's phases differ, cancelling a
    // little less leaves less. Elsewhere it is the level difference that a source should have.
    if sample.in_front && !cross.is_empty() {
        [1.0 - ratio.re * modelled.exp(), -ratio.im * modelled.exp()]
    } else {
        [nepers - modelled, -ratio.arg()]
    }
}

/// The far ear over the near one, for a loudspeaker at `angle`.
fn interaural(knots: &[Knot], angle: f32) -> Vec<Complex32> {
    let terms = terms(Direction::new(angle, 0.0).at(1.0));
    let value = |bin: usize| {
        let hz = bin as f32 * bin_hz();
        let above = KNOTS_HZ.partition_point(|&knot| knot < hz).max(1);
        let share = ((hz - KNOTS_HZ[above - 1]) / (KNOTS_HZ[above] - KNOTS_HZ[above - 1])).max(0.0);
        let log =
            |knot: &Knot| -Complex32::new(dot(&knot.nepers, &terms), TAU * hz * dot(&knot.seconds, &terms));
        (log(&knots[above - 1]) * (1.0 - share) + log(&knots[above]) * share).exp()
    };
    (0..=*band(LAST_PHASE_HZ, 0.0).end()).map(value).collect()
}

/// The mean separation in dB from 250 Hz to 5 kHz, with loudspeakers at `angle` and a symmetric canceller
/// whose far ear hears `interaural` times what its near ear does.
fn separation(person: &Person, angle: f32, interaural: &[Complex32]) -> f32 {
    let speakers = [angle, -angle].map(|azimuth| Direction::new(azimuth, 0.0).at(1.0));
    let plant = Plant::new(&person.head, &speakers).centred_on(&Plant::new(&Head::average(), &speakers));
    let (left, right) = (&plant.0[0], &plant.0[1]);
    let at_ear = |own: &[Complex32], other: &[Complex32]| {
        let in_band = |number: u8| {
            let power = |a: &[Complex32], b: &[Complex32]| {
                third_octave(number).map(|bin| (a[bin] - b[bin] * interaural[bin]).norm_sqr()).sum::<f32>()
            };
            10.0 * (power(own, other) / power(other, own)).log10()
        };
        mean(AVERAGED.map(in_band))
    };
    (at_ear(&left.left, &right.left) + at_ear(&right.right, &left.right)) / 2.0
}

/// Prints what the people get from each head. `others` is the fit without each person in turn.
fn compare(people: &[Person], others: &[Vec<Knot>]) {
    println!("An ideal canceller: mean dB, and the least  People  ±30°         ±15°");
    let row = |name: &str, interaural: &dyn Fn(usize, f32) -> Option<Vec<Complex32>>| {
        let at = |angle: f32| -> Vec<_> {
            let each = |(index, person): (usize, &Person)| {
                Some(separation(person, angle, &interaural(index, angle)?))
            };
            people.iter().enumerate().filter_map(each).collect()
        };
        let [wide, close] = [30.0, 15.0].map(at);
        let summary = |all: &[f32]| {
            let least = all.iter().copied().fold(f32::NAN, f32::min);
            format!("{:4.1} ({least:4.1})", mean(all.iter().copied()))
        };
        println!("{name:<44}{:>6}  {}  {}", wide.len(), summary(&wide), summary(&close));
    };
    let of = |head: Head, angle: f32| {
        let ears = head.spectra(Direction::new(angle, 0.0).at(1.0), RATE);
        ears.right.iter().zip(ears.left).map(|(far, near)| far / near).collect()
    };
    row("No canceller", &|_, _| Some(vec![Complex32::ZERO; Head::taps(RATE)]));
    row("KEMAR", &|_, angle| Some(of(Head::kemar(), angle)));
    row("This fit, without the person who listens", &|index, angle| Some(interaural(&others[index], angle)));
    row("The built-in average head", &|_, angle| Some(of(Head::average(), angle)));
    row("The same, for those whose size is known", &|index, angle| {
        people[index].circumference_cm.map(|_| of(Head::average(), angle))
    });
    row("The same, at their size", &|index, angle| {
        people[index].circumference_cm.map(|cm| of(Head::average().sized(cm), angle))
    });
}

pub fn run(folder: &Path, table: &Path) -> Result<()> {
    let people = people::read(folder)?;
    let samples: Vec<_> = (people.iter().enumerate())
        .flat_map(|(index, person)| {
            person.directions.iter().map(move |&direction| sample(index, person, direction))
        })
        .collect();
    let without =
        |left_out: usize| fit(&Vec::from_iter(samples.iter().filter(|sample| sample.person != left_out)));
    let knots = fit(&Vec::from_iter(&samples));
    let others: Vec<_> = (0..people.len()).map(without).collect();
    compare(&people, &others);

    let mut text = format!(
        "# Fitted to {} people by `cargo xtask fit-average`. Credits: CREDITS.md.\n\
         # Hz, then each term's factor for the far ear's shadow in dB, then for its phase delay in µs.\n",
        people.len()
    );
    for (hz, knot) in KNOTS_HZ.iter().zip(knots) {
        let shadows = knot.nepers.iter().map(|nepers| format!("{:.2}", nepers * 20.0 / LN_10));
        let delays = knot.seconds.iter().map(|seconds| format!("{:.1}", seconds * 1e6));
        writeln!(text, "{hz},{}", shadows.chain(delays).collect::<Vec<_>>().join(","))?;
    }
    Ok(earbeam_files::text::write(table, &text)?)
}
