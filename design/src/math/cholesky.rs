//! Symmetric positive-definite band matrices.

use super::vector::{add_scaled, dot};

/// The Cholesky factor of a band matrix. Each row ends on the diagonal.
pub struct BandedCholesky(Vec<Vec<f64>>);

impl BandedCholesky {
    /// Factors the matrix whose lower rows these are, each from its first entry in the band to the diagonal.
    pub fn factor(mut rows: Vec<Vec<f64>>) -> Self {
        // Several rows are eliminated at once, so that each earlier row is fetched from memory less often.
        const GROUP: usize = 16;
        for group in (0..rows.len()).step_by(GROUP) {
            let end = (group + GROUP).min(rows.len());
            for column in group + 1 - rows[group].len()..end {
                let (done, below) = rows[..end].split_at_mut(column + 1);
                if column >= group {
                    finish_row(&mut done[column]);
                }
                for (index, row) in (column + 1..).zip(below).skip(group.saturating_sub(column + 1)) {
                    if let Some(place) = (column + row.len()).checked_sub(index + 1) {
                        let (earlier, diagonal) = split_diagonal(&done[column]);
                        let shared = place.min(earlier.len());
                        let known = dot(&row[place - shared..place], &earlier[earlier.len() - shared..]);
                        row[place] = (row[place] - known) / diagonal;
                    }
                }
            }
        }
        Self(rows)
    }

    pub fn solve(&self, mut right_side: Vec<f64>) -> Vec<f64> {
        for (n, row) in self.0.iter().enumerate() {
            let (row, diagonal) = split_diagonal(row);
            right_side[n] = (right_side[n] - dot(row, &right_side[n - row.len()..n])) / diagonal;
        }
        for (n, row) in self.0.iter().enumerate().rev() {
            let (row, diagonal) = split_diagonal(row);
            let value = right_side[n] / diagonal;
            right_side[n] = value;
            add_scaled(&mut right_side[n - row.len()..n], -value, row);
        }
        right_side
    }
}

fn split_diagonal(row: &[f64]) -> (&[f64], f64) {
    (&row[..row.len() - 1], row[row.len() - 1])
}

/// Takes the root of the pivot. One that rounding has swallowed becomes huge, which holds its unknown still.
fn finish_row(row: &mut [f64]) {
    let (earlier, diagonal) = split_diagonal(row);
    let pivot = diagonal - dot(earlier, earlier);
    let is_above_rounding = pivot > 1e-15 * diagonal;
    row[row.len() - 1] = if is_above_rounding { pivot.sqrt() } else { 1e60 };
}
