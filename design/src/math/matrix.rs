//! Small complex matrices: ears by loudspeakers at one frequency.

use std::ops::{Add, Index, Mul, Sub};

use realfft::num_complex::Complex64 as Complex;

use crate::bank::Bank;

#[derive(Clone, Debug)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    cells: Vec<Complex>,
}

impl Matrix {
    pub fn from_fn<T: Into<Complex>>(rows: usize, columns: usize, cell: impl Fn(usize, usize) -> T) -> Self {
        let mut cells = Vec::with_capacity(rows * columns);
        for row in 0..rows {
            cells.extend((0..columns).map(|column| cell(row, column).into()));
        }
        Self { rows, columns, cells }
    }

    /// One bin of the spectra.
    pub fn at_bin<Row, Column>(spectra: &Bank<Row, Column, Complex>, bin: usize) -> Self {
        Self::from_fn(spectra.len(), spectra[0].len(), |row, column| spectra[row][column][bin])
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The conjugate transpose.
    pub fn adjoint(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |row, column| self[(column, row)].conj())
    }

    pub fn scaled(mut self, factor: impl Into<Complex>) -> Self {
        let factor = factor.into();
        for cell in self.cells.iter_mut() {
            *cell *= factor;
        }
        self
    }

    /// This square matrix plus a multiple of the identity.
    pub fn shifted(mut self, shift: impl Into<Complex>) -> Self {
        let shift = shift.into();
        for cell in self.cells.iter_mut().step_by(self.columns + 1) {
            *cell += shift;
        }
        self
    }

    /// The square of the Frobenius norm.
    pub fn energy(&self) -> f64 {
        self.cells.iter().map(Complex::norm_sqr).sum()
    }

    /// The largest singular value: the most by which any input is amplified.
    pub fn gain(&self) -> f64 {
        let adjoint = self.adjoint();
        let gram = if self.rows < self.columns { self * &adjoint } else { &adjoint * self };
        if gram.trace() < 1e-100 {
            return 0.0;
        }
        if gram.rows == 2 {
            let half_difference = (gram[(0, 0)].re - gram[(1, 1)].re) / 2.0;
            return (gram.trace() / 2.0 + half_difference.hypot(gram[(0, 1)].norm())).sqrt();
        }
        // In the 512th power only the largest eigenvalue is left, to within 0.01 dB.
        let mut power = gram.clone();
        for _ in 0..9 {
            power = (&power * &power).scaled(power.trace().powi(-2));
        }
        ((&gram * &power).trace() / power.trace()).sqrt()
    }

    /// The inverse, by Gauss-Jordan elimination. That of a singular matrix is not finite.
    pub fn inverse(&self) -> Self {
        let size = self.rows;
        let (mut left, mut right) = (self.clone(), Self::from_fn(size, size, |a, b| f64::from(a == b)));
        for column in 0..size {
            let magnitude = |row: usize| left[(row, column)].norm_sqr();
            let best =
                (column..size).max_by(|&a, &b| magnitude(a).total_cmp(&magnitude(b))).unwrap_or(column);
            let pivot = left[(best, column)].inv();
            for side in [&mut left, &mut right] {
                for n in 0..size {
                    side.cells.swap(best * size + n, column * size + n);
                    side.cells[column * size + n] *= pivot;
                }
            }
            for row in (0..size).filter(|&row| row != column) {
                let factor = left[(row, column)];
                for side in [&mut left, &mut right] {
                    for n in 0..size {
                        let part = factor * side[(column, n)];
                        side.cells[row * size + n] -= part;
                    }
                }
            }
        }
        right
    }

    fn trace(&self) -> f64 {
        self.cells.iter().step_by(self.columns + 1).map(|cell| cell.re).sum()
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = Complex;

    fn index(&self, (row, column): (usize, usize)) -> &Complex {
        &self.cells[row * self.columns + column]
    }
}

impl Mul for &Matrix {
    type Output = Matrix;

    fn mul(self, other: Self) -> Matrix {
        let cell =
            |row, column| (0..self.columns).map(|n| self[(row, n)] * other[(n, column)]).sum::<Complex>();
        Matrix::from_fn(self.rows, other.columns, cell)
    }
}

impl Add<&Self> for Matrix {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        for (cell, other) in self.cells.iter_mut().zip(&other.cells) {
            *cell += other;
        }
        self
    }
}

impl Sub<&Self> for Matrix {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        for (cell, other) in self.cells.iter_mut().zip(&other.cells) {
            *cell -= other;
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gain_of_a_matrix_of_ones_is_the_root_of_its_size() {
        for (rows, columns) in [(1, 1), (2, 8), (8, 4), (3, 3)] {
            let gain = Matrix::from_fn(rows, columns, |_, _| Complex::I).gain();
            assert!((gain - ((rows * columns) as f64).sqrt()).abs() < 1e-9);
        }
    }

    #[test]
    fn a_matrix_with_a_zero_in_its_corner_is_inverted() {
        let matrix = Matrix::from_fn(3, 3, |a, b| Complex::new((a * b * b) as f64, (a * a + 2 * b) as f64));
        assert!((&matrix * &matrix.inverse()).shifted(-1.0).energy() < 1e-24);
    }
}
