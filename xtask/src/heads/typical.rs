//! Compares the separation that is predicted for a typical person with the mean of what real people get.

use std::path::Path;

use anyhow::{Context, Result};
use earbeam_dsp::HeadModel;
use earbeam_dsp::prediction::{Band, Predictor, Separation};

use super::bands::{RATE, mean};
use super::cases::{self, Case};
use super::people::{self, Person};
use super::playback::Playback;

const HEADS: [HeadModel; 2] = [HeadModel::Average, HeadModel::Kemar];
/// How near the prediction is meant to be. People differ among themselves by more.
const WITHIN_DB: f32 = 1.5;

/// What is predicted in one case, and what each person gets.
struct Comparison {
    name: String,
    predicted: Separation,
    people: Vec<Separation>,
}

impl Comparison {
    fn new(case: &Case, head: HeadModel, people: &[Person]) -> Result<Self> {
        let mut settings = case.settings;
        settings.head = head;
        let playback = Playback::new(settings)?;
        let prediction = Predictor::new(RATE)?.predict(&settings).and_then(|model| model.typical());
        Ok(Self {
            name: case.name.clone(),
            predicted: prediction.context("no typical listener")?.separation_at(case.pose),
            people: people.iter().map(|person| playback.separation(person, case.pose)).collect(),
        })
    }

    fn people_db(&self) -> f32 {
        mean(self.people.iter().map(Separation::mean_db))
    }

    /// Positive where the prediction promises too much.
    fn error_db(&self) -> f32 {
        self.predicted.mean_db() - self.people_db()
    }

    /// The same in the third octave around `hz`.
    fn band_error_db(&self, hz: f32) -> f32 {
        let in_band = |separation: &Separation| {
            separation.bands().iter().find(|band| band.hz == hz).map_or(f32::NAN, Band::mean_db)
        };
        in_band(&self.predicted) - mean(self.people.iter().map(in_band))
    }
}

fn rms(values: impl ExactSizeIterator<Item = f32>) -> f32 {
    mean(values.map(|value| value * value)).sqrt()
}

/// The value that is furthest from 0.
fn worst(values: impl Iterator<Item = f32>) -> f32 {
    values.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
}

/// Each case with each built-in head.
fn compare(cases: &[Case], people: &[Person]) -> Result<Vec<Comparison>> {
    cases.iter().flat_map(|case| HEADS.map(|head| Comparison::new(case, head, people))).collect()
}

fn print_cases(title: &str, comparisons: &[Comparison]) {
    println!("\n{title:<58}average: people, their range, error     kemar: the same");
    let cell = |comparison: &Comparison| {
        let each = || comparison.people.iter().map(Separation::mean_db);
        let (least, most) = (each().fold(f32::NAN, f32::min), each().fold(f32::NAN, f32::max));
        format!("{:>15.1} ({least:4.1} to {most:4.1}) {:+5.1}", comparison.people_db(), comparison.error_db())
    };
    for heads in comparisons.chunks(HEADS.len()) {
        println!("{:<58}{}", heads[0].name, heads.iter().map(cell).collect::<String>());
    }
    print_summary(comparisons);
}

fn print_summary(comparisons: &[Comparison]) {
    let errors = || comparisons.iter().map(Comparison::error_db);
    println!(
        "Error: mean {:+.1}, RMS {:.1}, worst {:+.1}; {} of {} within {WITHIN_DB}",
        mean(errors()),
        rms(errors()),
        worst(errors()),
        errors().filter(|error| error.abs() <= WITHIN_DB).count(),
        comparisons.len()
    );
}

fn print_bands(comparisons: &[Comparison]) {
    println!("\n{:>6}{:>12}{:>8}{:>8}", "Hz", "Mean error", "RMS", "Worst");
    for band in comparisons[0].people[0].bands() {
        let errors = || comparisons.iter().map(|comparison| comparison.band_error_db(band.hz));
        println!("{:>6.0}{:>+12.1}{:>8.1}{:>+8.1}", band.hz, mean(errors()), rms(errors()), worst(errors()));
    }
}

/// For those whose size is known, the errors with `head_size` set to it.
fn sized_errors_db(head: HeadModel, people: &[Person]) -> Result<Vec<f32>> {
    let mut errors_db = Vec::new();
    for person in people {
        if let Some(cm) = person.circumference_cm {
            let case = Case::parse(&format!("head_size={cm}"))?;
            errors_db.push(Comparison::new(&case, head, std::slice::from_ref(person))?.error_db());
        }
    }
    Ok(errors_db)
}

/// Prints the comparison in the cases that are asked for, or else in all the usual ones.
pub fn run(folder: &Path, asked: &[String]) -> Result<()> {
    let asked = asked.iter().map(|line| Case::parse(line)).collect::<Result<Vec<_>>>()?;
    let people = people::read(folder)?;
    println!("The mean separation of {} people in dB, and the prediction less that.", people.len());
    if !asked.is_empty() {
        let comparisons = compare(&asked, &people)?;
        print_cases("Case", &comparisons);
        print_bands(&comparisons);
        return Ok(());
    }

    let mut all = Vec::new();
    for (title, cases) in cases::groups()? {
        let comparisons = compare(&cases, &people)?;
        print_cases(title, &comparisons);
        all.extend(comparisons);
    }
    print_cases("More loudspeakers, which are not in the sum below", &compare(&cases::layouts()?, &people)?);
    let mixed = compare(&cases::mixed()?, &people)?;
    println!("\nMixed angles, places and poses");
    for miss in mixed.iter().filter(|comparison| comparison.error_db().abs() > WITHIN_DB) {
        println!("{}: {:+.1}", miss.name, miss.error_db());
    }
    print_summary(&mixed);
    all.extend(mixed);
    println!("\nAll together");
    print_summary(&all);
    print_bands(&all);
    for head in HEADS {
        let errors_db = sized_errors_db(head, &people)?;
        if !errors_db.is_empty() {
            println!("{head:?} at each person's own head_size: error {:+.1}", mean(errors_db.into_iter()));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn people() -> Vec<Person> {
        people::read(&Path::new(&std::env::var("EARBEAM_TEST_DATA").unwrap()).join("people")).unwrap()
    }

    #[test]
    #[ignore = "needs EARBEAM_TEST_DATA"]
    fn in_every_listed_case_a_typical_person_gets_the_mean_of_real_people() {
        let people = people();
        for (title, cases) in cases::groups().unwrap() {
            for comparison in compare(&cases, &people).unwrap() {
                let error_db = comparison.error_db();
                assert!(error_db.abs() <= WITHIN_DB, "{title}, {}: {error_db:+} dB", comparison.name);
            }
        }
    }

    /// One of these poses is promised 1.9 dB too little, as docs/figures.md says.
    #[test]
    #[ignore = "needs EARBEAM_TEST_DATA"]
    fn in_mixed_poses_a_typical_person_is_never_promised_too_much_and_the_curve_follows_the_peoples() {
        let comparisons = compare(&cases::mixed().unwrap(), &people()).unwrap();
        for comparison in &comparisons {
            assert!(
                comparison.error_db() <= WITHIN_DB,
                "{}: {:+} dB",
                comparison.name,
                comparison.error_db()
            );
        }
        // Lower down, the people were not measured.
        for band in comparisons[0].predicted.bands().iter().filter(|band| band.hz > 250.0) {
            let rms_db = rms(comparisons.iter().map(|comparison| comparison.band_error_db(band.hz)));
            assert!(rms_db <= WITHIN_DB, "{rms_db} dB at {} Hz", band.hz);
        }
    }

    #[test]
    #[ignore = "needs EARBEAM_TEST_DATA"]
    fn with_more_loudspeakers_a_typical_person_is_never_promised_too_much() {
        for comparison in compare(&cases::layouts().unwrap(), &people()).unwrap() {
            assert!(
                comparison.error_db() <= WITHIN_DB,
                "{}: {:+} dB",
                comparison.name,
                comparison.error_db()
            );
        }
    }

    #[test]
    #[ignore = "needs EARBEAM_TEST_DATA"]
    fn people_who_set_their_head_size_get_what_is_predicted_for_it() {
        let people = people();
        for head in HEADS {
            let error_db = mean(sized_errors_db(head, &people).unwrap().into_iter());
            assert!(error_db.abs() <= WITHIN_DB, "{head:?}: {error_db:+} dB");
        }
    }
}
