//! Two inputs through any number of loudspeakers to two ears.

use rustfft::num_complex::Complex32;

use crate::plumbing::matrix_gain::power_gains;

/// One loudspeaker's gains at one frequency: from each ear's signal, or to each ear.
pub(super) type Both = [Complex32; 2];

/// Such gains as `[loudspeaker][frequency]`.
#[derive(Clone, Debug)]
pub(super) struct Gains(pub Vec<Vec<Both>>);

/// Gains as `[ear][input]`.
pub(super) type Matrix = [Both; 2];

impl Gains {
    pub fn frequencies(&self) -> usize {
        self.0[0].len()
    }

    /// Only these of the frequencies.
    pub fn at(&self, bins: &[usize]) -> Self {
        Self(self.0.iter().map(|speaker| bins.iter().map(|&bin| speaker[bin]).collect()).collect())
    }

    /// The least and the most by which a power is multiplied at one frequency: the squares of the singular values.
    pub fn power_gains(&self, at: usize) -> (f32, f32) {
        power_gains(self.0.iter().map(|speaker| speaker[at]))
    }
}

/// From the ears' signals to the ears, at each frequency.
pub(super) fn in_series(filters: &Gains, paths: &Gains) -> Vec<Matrix> {
    let mut matrices = vec![Matrix::default(); paths.frequencies()];
    for (filters, paths) in filters.0.iter().zip(&paths.0) {
        for ((matrix, filter), path) in matrices.iter_mut().zip(filters).zip(paths) {
            for (row, to_ear) in matrix.iter_mut().zip(path) {
                row[0] += to_ear * filter[0];
                row[1] += to_ear * filter[1];
            }
        }
    }
    matrices
}
