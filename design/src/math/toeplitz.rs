//! Symmetric block-Toeplitz systems, by the multichannel Levinson recursion (Wiggins and Robinson 1965).

use nalgebra::DMatrix;

use super::vector::{add_scaled, dot};
use crate::bank::Bank;

/// A ridge with which the recursion breaks down is made so many times larger, until so many have been tried.
const RIDGE_GROWTH: f64 = 100.0;
const RIDGES: i32 = 8;

/// Solves Σ R(k − l) x(l) = y(k) for each right-hand side y, in 1.5 · channels³ · taps² steps.
///
/// `correlation[a][b][lag]` is entry (a, b) of R(lag), for as many lags as there are taps; R(−lag) is its
/// transpose. A matrix that rounding makes singular gets the least ridge, from `ridge` times its diagonal upward,
/// with which the recursion holds. If none serves, the solutions are 0.
pub fn solve_toeplitz<Side, Channel>(
    correlation: &Bank<Channel, Channel>,
    sides: &Bank<Side, Channel>,
    ridge: f64,
    progress: &mut dyn FnMut(f64),
) -> Bank<Side, Channel> {
    let (channels, taps) = (correlation.len(), correlation[0][0].len());
    let diagonal = (0..channels).map(|n| correlation[n][n][0]).fold(0.0, f64::max);
    let solutions = (0..RIDGES)
        .find_map(|attempt| {
            levinson(correlation, sides, ridge * diagonal * RIDGE_GROWTH.powi(attempt), progress)
        })
        .unwrap_or_else(|| vec![vec![0.0; channels * taps]; sides.len()]);
    Bank::from_fn(sides.len(), channels, |side, n| {
        solutions[side][n..].iter().step_by(channels).copied().collect()
    })
}

/// The solutions with their channels interleaved, which makes every inner loop one long run.
fn levinson<Side, Channel>(
    correlation: &Bank<Channel, Channel>,
    sides: &Bank<Side, Channel>,
    ridge: f64,
    progress: &mut dyn FnMut(f64),
) -> Option<Vec<Vec<f64>>> {
    let (channels, taps) = (correlation.len(), correlation[0][0].len());
    let size = channels * taps;
    // The matrix's last block column. That of each leading submatrix is an end of it.
    let columns: Vec<Vec<f64>> = (correlation.iter())
        .map(|row| (1..taps).rev().flat_map(|lag| row.iter().map(move |entry| entry[lag])).collect())
        .collect();

    // The forward predictor grows to the right, and the backward one to the left.
    let unit = |place: usize| (0..size).map(|n| f64::from(n == place)).collect::<Vec<_>>();
    let mut forward: Vec<_> = (0..channels).map(unit).collect();
    let mut backward: Vec<_> = (size - channels..size).map(unit).collect();
    let mut old_forward = forward.clone();
    let mut forward_error =
        DMatrix::from_fn(channels, channels, |a, b| correlation[a][b][0] + ridge * f64::from(a == b));
    let mut backward_error = forward_error.clone();
    let mut backward_inverse = inverse(&backward_error)?;
    let mut solutions = vec![vec![0.0; size]; sides.len()];

    for order in 0..taps {
        let used = (order + 1) * channels;
        let column = |n: usize| &columns[n][size - used..];
        if order > 0 {
            let cross_error = DMatrix::from_fn(channels, channels, |a, b| dot(&forward[a], column(b)));
            let forward_reflection = &cross_error * &backward_inverse;
            let backward_reflection = cross_error.transpose() * inverse(&forward_error)?;
            for (old, new) in old_forward.iter_mut().zip(&forward) {
                old[..used].copy_from_slice(&new[..used]);
            }
            for (a, row) in forward.iter_mut().enumerate() {
                for (b, other) in backward.iter().enumerate() {
                    add_scaled(row, -forward_reflection[(a, b)], &other[size - used..]);
                }
            }
            for (a, row) in backward.iter_mut().enumerate() {
                for (b, other) in old_forward.iter().enumerate() {
                    add_scaled(&mut row[size - used..], -backward_reflection[(a, b)], other);
                }
            }
            forward_error -= forward_reflection * cross_error.transpose();
            backward_error -= backward_reflection * cross_error;
            backward_inverse = inverse(&backward_error)?;
        }
        if !(0..channels).all(|n| backward_error[(n, n)] > 0.0 && backward_inverse[(n, n)] > 0.0) {
            return None;
        }
        for (solution, side) in solutions.iter_mut().zip(sides.iter()) {
            let residual = DMatrix::from_fn(1, channels, |_, n| side[n][order] - dot(solution, column(n)));
            let step = &residual * &backward_inverse;
            for (n, row) in backward.iter().enumerate() {
                add_scaled(solution, step[(0, n)], &row[size - used..]);
            }
        }
        if order % 64 == 0 {
            progress((order as f64 / taps as f64).powi(2));
        }
    }
    Some(solutions)
}

/// By LU with pivoting. The cofactors that `DMatrix::try_inverse` uses up to 4 by 4 lose more to rounding.
fn inverse(matrix: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    matrix.clone().lu().try_inverse()
}
