//! The HDF5 file in which SOFA's variables and attributes are stored, with every size checked before it is
//! believed.

use std::collections::HashMap;
use std::io::{self, Read};
use std::path::Path;
use std::thread;

use hdf5_pure::{AttrValue, Dataset, Datatype, File, FormatError};

use super::source::BudgetedFile;
use crate::error::invalid;
use crate::{Error, Result, input};

/// The most numbers in one variable: a direction for every degree of the sphere, with 256 taps for each ear.
pub(super) const MAX_VALUES: usize = 1 << 25;
/// The most numbers in one compressed piece, which is in memory four times over while it is inflated.
const MAX_CHUNK_VALUES: u64 = 1 << 24;
const MAX_CHUNKS: u64 = 1 << 18;
/// What may be read to find a variable or its attributes.
const STRUCTURE_BYTES: u64 = 32 << 20;
/// The parser recurses into nested types and trees, up to 65535 deep. Only the pages that it touches cost memory.
const STACK_BYTES: usize = 64 << 20;
/// HDF5's numbers for deflate, shuffle, Fletcher-32 and LZF.
const FILTERS: [u16; 4] = [1, 2, 3, 32_000];
/// NetCDF fills what was never written with 9.97e36.
const UNWRITTEN: f32 = 1e30;

pub(super) struct Container {
    source: BudgetedFile,
    file: File,
    attributes: HashMap<String, AttrValue>,
}

/// An array of finite numbers, at least one, with the last dimension varying fastest.
pub(super) struct Variable {
    pub name: &'static str,
    pub shape: Vec<usize>,
    pub values: Vec<f32>,
    attributes: HashMap<String, AttrValue>,
}

/// Opens a file and runs `read` on a thread of its own, which takes the parser's recursion and any panic.
pub(super) fn with<T: Send>(path: &Path, read: impl FnOnce(&Container) -> io::Result<T> + Send) -> Result<T> {
    input::refuse_special(path)?;
    let file = input::open(path)?;
    let result = thread::scope(|scope| {
        let reader = thread::Builder::new().name("earbeam-sofa".to_owned()).stack_size(STACK_BYTES);
        let reader = reader.spawn_scoped(scope, || read(&Container::open(file)?))?;
        reader.join().unwrap_or_else(|_| Err(invalid("the SOFA file is damaged")))
    });
    result.map_err(|error| Error::io(path, &error))
}

impl Container {
    fn open(file: std::fs::File) -> io::Result<Self> {
        let mut start = Vec::new();
        (&file).take(64).read_to_end(&mut start)?;
        let source = BudgetedFile::new(file)?;
        source.set_budget(STRUCTURE_BYTES);
        let file = File::from_source(source.clone()).map_err(|error| match error {
            hdf5_pure::Error::Format(FormatError::SignatureNotFound) => invalid(not_sofa(&start)),
            other => damaged(other),
        })?;
        let attributes = file.root().attrs().map_err(damaged)?;
        Ok(Self { source, file, attributes })
    }

    /// A global attribute in lower case; empty if there is none.
    pub(super) fn attribute(&self, name: &str) -> String {
        text(&self.attributes, name)
    }

    pub(super) fn has(&self, name: &str) -> io::Result<bool> {
        Ok(self.dataset(name)?.is_some())
    }

    /// A variable of at most `max_values`, if the file has it.
    pub(super) fn variable(&self, name: &'static str, max_values: usize) -> io::Result<Option<Variable>> {
        match self.unchecked(name, max_values)? {
            Some(variable) if !variable.values.iter().all(is_written) => {
                Err(invalid(format!("{name} holds NaN, infinity or values that were never written")))
            }
            variable => Ok(variable),
        }
    }

    /// The same for one that SOFA has a default for, which counts as absent unless all of it was written.
    pub(super) fn with_default(&self, name: &'static str, max_values: usize) -> io::Result<Option<Variable>> {
        Ok(self.unchecked(name, max_values)?.filter(|variable| variable.values.iter().all(is_written)))
    }

    fn unchecked(&self, name: &'static str, max_values: usize) -> io::Result<Option<Variable>> {
        let Some(dataset) = self.dataset(name)? else { return Ok(None) };
        let (shape, attributes) = (dataset.shape().map_err(damaged)?, dataset.attrs().map_err(damaged)?);
        let count = product(shape.iter().copied());
        if count == 0 {
            return Ok(None);
        }
        if count > max_values as u64 {
            return Err(invalid(format!("{name} holds {count} numbers, and the limit is {max_values}")));
        }
        let stored_bytes = stored_bytes(name, &dataset, &shape)?;
        self.source.set_budget(2 * (STRUCTURE_BYTES + stored_bytes));
        let values = dataset.read_f32().map_err(damaged)?;
        if values.len() as u64 != count {
            return Err(invalid(format!("the SOFA file is damaged: {name} is incomplete")));
        }
        let shape = shape.iter().map(|&length| length as usize).collect();
        Ok(Some(Variable { name, shape, values, attributes }))
    }

    pub(super) fn required(&self, name: &'static str, max_values: usize) -> io::Result<Variable> {
        let missing = || invalid(format!("this is no complete SOFA file: it has no {name}"));
        self.variable(name, max_values)?.ok_or_else(missing)
    }

    fn dataset(&self, name: &str) -> io::Result<Option<Dataset>> {
        self.source.set_budget(STRUCTURE_BYTES);
        match self.file.dataset(name) {
            Err(hdf5_pure::Error::Format(FormatError::PathNotFound(_))) => Ok(None),
            found => found.map(Some).map_err(damaged),
        }
    }
}

impl Variable {
    /// An attribute in lower case; empty if there is none.
    pub(super) fn attribute(&self, name: &str) -> String {
        text(&self.attributes, name)
    }

    pub(super) fn misshapen(&self, wanted: &str) -> io::Error {
        invalid(format!("{} has the shape {:?}, where SOFA has {wanted}", self.name, self.shape))
    }
}

fn is_written(value: &f32) -> bool {
    value.abs() < UNWRITTEN
}

/// The bytes that hold a variable on disk, if it can be inflated within the limits.
fn stored_bytes(name: &str, dataset: &Dataset, shape: &[u64]) -> io::Result<u64> {
    let width = match dataset.datatype().map_err(damaged)? {
        Datatype::FloatingPoint { size: size @ 1..=8, .. }
        | Datatype::FixedPoint { size: size @ 1..=8, .. } => size,
        _ => return Err(invalid(format!("{name} does not hold numbers"))),
    };
    let filters = dataset.filters();
    if filters.len() > FILTERS.len() || filters.iter().any(|filter| !FILTERS.contains(filter)) {
        return Err(invalid(format!("{name} is compressed in a way that is not read; save it with deflate")));
    }
    let Some(chunk) = dataset.chunk_shape().map_err(damaged)? else {
        return Ok(product(shape.iter().copied()) * u64::from(width));
    };
    let chunk_values = product(chunk.iter().copied());
    let chunks = product(shape.iter().zip(&chunk).map(|(length, chunk)| length.div_ceil((*chunk).max(1))));
    let inflated = chunks.saturating_mul(chunk_values);
    if chunk_values > MAX_CHUNK_VALUES || chunks > MAX_CHUNKS || inflated > 8 * MAX_VALUES as u64 {
        return Err(invalid(format!(
            "{name} is stored as {chunks} chunks of {chunk_values} numbers; the limits are {MAX_CHUNKS} and \
             {MAX_CHUNK_VALUES}"
        )));
    }
    // Compression may add a little to data that it cannot shrink.
    let most_bytes = chunk_values * u64::from(width) * 9 / 8 + 1_024;
    let stored = dataset.chunks().map_err(damaged)?;
    if stored.len() as u64 > chunks || stored.iter().any(|chunk| chunk.storage_size > most_bytes) {
        return Err(invalid(format!("the SOFA file is damaged: the chunks of {name} do not fit its shape")));
    }
    Ok(stored.iter().map(|chunk| chunk.storage_size).sum())
}

fn product(lengths: impl Iterator<Item = u64>) -> u64 {
    lengths.fold(1, u64::saturating_mul)
}

fn text(attributes: &HashMap<String, AttrValue>, name: &str) -> String {
    let strings = attributes.get(name).and_then(AttrValue::as_strings).unwrap_or_default();
    strings.concat().trim_matches(|each: char| each.is_whitespace() || each == '\0').to_lowercase()
}

fn not_sofa(start: &[u8]) -> &'static str {
    match start.trim_ascii_start() {
        [] => "the file is empty",
        [b'<', ..] => "this is a web page, not a SOFA file; download the file itself",
        [b'P', b'K', 3, 4, ..] | [0x1F, 0x8B, ..] => "this is an archive, not a SOFA file; unpack it first",
        [b'C', b'D', b'F', ..] => "this is netCDF 3, and a SOFA file is netCDF 4",
        text if text.starts_with(b"version https:") => "this is a Git LFS pointer; download the file itself",
        _ => "this is not a SOFA file",
    }
}

fn damaged(error: hdf5_pure::Error) -> io::Error {
    match error {
        hdf5_pure::Error::Format(FormatError::Source(cause)) => {
            invalid(format!("the SOFA file is damaged or cut short: {cause}"))
        }
        other => invalid(format!("the SOFA file is damaged, or stored in a way that is not read: {other}")),
    }
}
