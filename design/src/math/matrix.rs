//! Small complex matrices: ears by loudspeakers at one frequency.

use nalgebra::DMatrix;
use realfft::num_complex::Complex64 as Complex;

use crate::bank::Bank;

pub type Matrix = DMatrix<Complex>;

/// One bin of the spectra.
pub fn at_bin<Row, Column>(spectra: &Bank<Row, Column, Complex>, bin: usize) -> Matrix {
    Matrix::from_fn(spectra.len(), spectra[0].len(), |row, column| spectra[row][column][bin])
}

/// (G Gᴴ + `shift` I)⁻¹ for the matrix G. It is 0 if there is no inverse.
pub fn shifted_gram_inverse(matrix: &Matrix, shift: Complex) -> Matrix {
    let size = matrix.nrows();
    let mut gram = matrix * matrix.adjoint();
    for n in 0..size {
        gram[(n, n)] += shift;
    }
    gram.lu().try_inverse().unwrap_or_else(|| Matrix::zeros(size, size))
}

/// The largest singular value: the most by which any input is amplified.
pub fn spectral_norm(matrix: &Matrix) -> f64 {
    let gram =
        if matrix.nrows() < matrix.ncols() { matrix * matrix.adjoint() } else { matrix.ad_mul(matrix) };
    // Two ears are the usual case, and this is asked at every bin.
    if gram.nrows() == 2 {
        let half_difference = (gram[(0, 0)].re - gram[(1, 1)].re) / 2.0;
        return (gram.trace().re / 2.0 + half_difference.hypot(gram[(0, 1)].norm())).sqrt();
    }
    gram.symmetric_eigenvalues().max().sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spectral_norm_of_a_matrix_of_ones_is_the_root_of_its_size() {
        for (rows, columns) in [(1, 1), (2, 8), (8, 4), (3, 3)] {
            let norm = spectral_norm(&Matrix::repeat(rows, columns, Complex::I));
            assert!((norm - ((rows * columns) as f64).sqrt()).abs() < 1e-9);
            assert_eq!(spectral_norm(&Matrix::zeros(rows, columns)), 0.0);
        }
    }

    #[test]
    fn a_matrix_that_is_not_finite_has_no_finite_norm() {
        for value in [f64::NAN, f64::INFINITY] {
            let norm = spectral_norm(&Matrix::repeat(4, 4, value.into()));
            assert!(!norm.is_finite(), "{norm}");
        }
    }
}
