//! Matrices of signals, such as a multichannel FIR filter, whose types say what their rows and columns are.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

/// Impulse responses as `[loudspeaker][ear][sample]`.
pub type Responses = Vec<Vec<Vec<f32>>>;

/// FIR filters as `[input][loudspeaker][tap]`.
pub type Filters = Vec<Vec<Vec<f32>>>;

#[derive(Clone, Debug)]
pub enum Input {}

#[derive(Clone, Debug)]
pub enum Speaker {}

#[derive(Clone, Debug)]
pub enum Ear {}

/// A signal or a spectrum for each `Row` and `Column`, indexed as `[row][column][sample or bin]`.
///
/// A measurement is by loudspeaker and then by ear, and the plant's matrix the other way round. Both are usually
/// square, so only their types tell them apart.
#[derive(Clone, Debug)]
pub struct Bank<Row, Column, Value = f64> {
    rows: Vec<Vec<Vec<Value>>>,
    axes: PhantomData<(Row, Column)>,
}

impl<Row, Column, Value> Bank<Row, Column, Value> {
    pub fn from_fn(rows: usize, columns: usize, signal: impl Fn(usize, usize) -> Vec<Value>) -> Self {
        (0..rows).map(|row| (0..columns).map(|column| signal(row, column)).collect()).collect()
    }

    pub fn map<New>(&self, change: impl Fn(&[Value]) -> Vec<New>) -> Bank<Row, Column, New> {
        self.rows.iter().map(|row| row.iter().map(|signal| change(signal)).collect()).collect()
    }

    /// Every signal, row by row.
    pub fn signals(&self) -> impl Iterator<Item = &Vec<Value>> {
        self.rows.iter().flatten()
    }

    /// Every value of every signal.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.rows.iter_mut().flatten().flatten()
    }

    pub fn into_rows(self) -> Vec<Vec<Vec<Value>>> {
        self.rows
    }
}

impl<Row, Column, Value> FromIterator<Vec<Vec<Value>>> for Bank<Row, Column, Value> {
    fn from_iter<Rows: IntoIterator<Item = Vec<Vec<Value>>>>(rows: Rows) -> Self {
        Self { rows: rows.into_iter().collect(), axes: PhantomData }
    }
}

impl<Row, Column, Value> Deref for Bank<Row, Column, Value> {
    type Target = Vec<Vec<Vec<Value>>>;

    fn deref(&self) -> &Self::Target {
        &self.rows
    }
}

impl<Row, Column, Value> DerefMut for Bank<Row, Column, Value> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.rows
    }
}
