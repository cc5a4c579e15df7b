//! The people that the average head is fitted to.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use earbeam_dsp::{Direction, Ears, Head};
use realfft::num_complex::Complex32;

use super::bands::RATE;
use crate::disk::files_in;

pub struct Person {
    pub head: Head,
    pub directions: Vec<Direction>,
    /// If the folder's `head_sizes.csv` has it, after the file's name.
    pub circumference_cm: Option<f32>,
}

pub fn read(folder: &Path) -> Result<Vec<Person>> {
    let paths = files_in(folder, |name| name.ends_with(".sofa"))?;
    ensure!(paths.len() >= 2, "{}: it needs at least two SOFA files", folder.display());
    let sizes = std::fs::read_to_string(folder.join("head_sizes.csv")).unwrap_or_default();
    let person = |path: &std::path::PathBuf| {
        let file = earbeam_files::sofa::read(path)?;
        let head = Head::from_measurements(file.rate, &file.measurements)
            .with_context(|| path.display().to_string())?;
        let own_row = |(name, _): &(&str, &str)| path.file_stem().is_some_and(|stem| stem == *name);
        let row = sizes.lines().filter_map(|line| line.split_once(',')).find(own_row);
        let circumference_cm = row.and_then(|(_, cm)| cm.trim().parse().ok());
        Ok(Person {
            head,
            circumference_cm,
            directions: file.measurements.iter().map(|each| each.direction).collect(),
        })
    };
    paths.iter().map(person).collect()
}

impl Person {
    /// For a source at 1 m, the distance that the average head stands for.
    pub fn ears(&self, direction: Direction) -> Ears<Vec<Complex32>> {
        self.head.spectra(direction.at(1.0), RATE)
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::super::bands::{band, bin_hz, mean, power, third_octave};
    use super::*;

    /// The ITD from 250 to 1500 Hz, by GCC-PHAT.
    fn itd_us(ears: &Ears<Vec<Complex32>>) -> f32 {
        let correlation = |us: f32| {
            let turned = |bin: usize| {
                (ears.left[bin] * ears.right[bin].conj()).arg() - TAU * bin as f32 * bin_hz() * us * 1e-6
            };
            band(612.0, 2.6).map(|bin| turned(bin).cos()).sum::<f32>()
        };
        let lags = (-1_000..=1_000).map(|us| (correlation(us as f32), us as f32));
        let (_, best_us) = lags.max_by(|(one, _), (other, _)| one.total_cmp(other)).unwrap();
        best_us
    }

    /// The mean ILD from 500 Hz to 6 kHz.
    fn ild_db(ears: &Ears<Vec<Complex32>>) -> f32 {
        let in_band =
            |number| power(&ears.left[third_octave(number)]) / power(&ears.right[third_octave(number)]);
        mean((27..=38).map(|number| 10.0 * in_band(number).log10()))
    }

    #[test]
    #[ignore = "needs EARBEAM_TEST_DATA"]
    fn around_the_horizon_the_average_heads_time_and_level_differences_lie_among_the_peoples() {
        let people = read(&Path::new(&std::env::var("EARBEAM_TEST_DATA").unwrap()).join("people")).unwrap();
        let horizon: Vec<_> =
            people[0].directions.iter().filter(|direction| direction.elevation.abs() < 0.1).collect();
        assert!(horizon.len() >= 40);
        for &direction in horizon {
            for cue in [itd_us, ild_db] {
                let ours = cue(&Head::average().spectra(direction.at(1.0), RATE));
                let above = people.iter().filter(|person| cue(&person.ears(direction)) > ours).count();
                assert!((1..people.len()).contains(&above), "{ours:?} at {direction:?}");
            }
        }
    }
}
