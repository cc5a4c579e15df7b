//! A SOFA variable with a row for each measurement and ear.

use std::io;

use super::container::Container;
use crate::error::invalid;

/// The most places at which a head was measured: more than one for every degree of the sphere.
pub(super) const MAX_MEASUREMENTS: usize = 100_000;

/// SOFA's dimensions M, R, E and N.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub measurements: usize,
    pub receivers: usize,
    pub emitters: usize,
    pub length: usize,
}

/// A row of numbers for each measurement, receiver and emitter, in that order.
pub(super) struct Rows {
    pub shape: Shape,
    pub rows: Vec<Vec<f32>>,
}

impl Shape {
    pub(super) fn row(self, measurement: usize, receiver: usize, emitter: usize) -> usize {
        (measurement * self.receivers + receiver) * self.emitters + emitter
    }
}

impl Rows {
    pub(super) fn read(file: &Container, name: &'static str, max_values: usize) -> io::Result<Self> {
        let variable = file.required(name, max_values)?;
        // SOFA 1 has the emitters in front of the samples, and SOFA 2 behind them.
        let emitters_first = file.attribute("DataType") == "fire";
        let (measurements, receivers, emitters, length) = match variable.shape[..] {
            [m, r, n] => (m, r, 1, n),
            [m, r, e, n] if emitters_first => (m, r, e, n),
            [m, r, n, e] => (m, r, e, n),
            _ => return Err(variable.misshapen("measurements, receivers and samples")),
        };
        if receivers > 2 {
            return Err(invalid(format!("it was measured with {receivers} microphones, not at two ears")));
        }
        if measurements * emitters > MAX_MEASUREMENTS {
            let count = measurements * emitters;
            return Err(invalid(format!(
                "it holds {count} measurements, and the limit is {MAX_MEASUREMENTS}"
            )));
        }
        let (offset, step) = if emitters_first { (length, 1) } else { (1, emitters) };
        let rows = variable.values.chunks(emitters * length).flat_map(|all| {
            (0..emitters).map(move |emitter| {
                all[emitter * offset..].iter().step_by(step).take(length).copied().collect()
            })
        });
        Ok(Self { shape: Shape { measurements, receivers, emitters, length }, rows: rows.collect() })
    }
}
