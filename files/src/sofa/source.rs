//! The file's bytes, within a budget.
//!
//! HDF5 is a web of trees and pointers, and a damaged one can lead its parser round in circles. Whatever the
//! parser does or keeps, it must read first, so a budget of bytes bounds both its time and its memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hdf5_pure::{FormatError, Source};

/// A read costs at least this many bytes, so that tiny ones run out too.
const LEAST_READ: u64 = 64;

#[derive(Clone)]
pub(super) struct BudgetedFile {
    length: u64,
    shared: Arc<Mutex<Shared>>,
}

struct Shared {
    file: File,
    bytes_left: u64,
}

impl BudgetedFile {
    pub(super) fn new(file: File) -> io::Result<Self> {
        Ok(Self {
            length: file.metadata()?.len(),
            shared: Arc::new(Mutex::new(Shared { file, bytes_left: 0 })),
        })
    }

    /// Sets how much may be read from now on.
    pub(super) fn set_budget(&self, bytes: u64) {
        self.shared().bytes_left = bytes;
    }

    fn shared(&self) -> MutexGuard<'_, Shared> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn check(&self, offset: u64, bytes: usize) -> Result<(), FormatError> {
        if offset.saturating_add(bytes as u64) > self.length {
            Err(FormatError::Source("it points past its own end".to_owned()))
        } else if LEAST_READ.max(bytes as u64) > self.shared().bytes_left {
            Err(FormatError::Source("its structure is endless or far too large".to_owned()))
        } else {
            Ok(())
        }
    }
}

impl Source for BudgetedFile {
    fn len(&self) -> u64 {
        self.length
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), FormatError> {
        self.check(offset, buffer.len())?;
        let mut shared = self.shared();
        shared.bytes_left = shared.bytes_left.saturating_sub(LEAST_READ.max(buffer.len() as u64));
        let read = shared.file.seek(SeekFrom::Start(offset)).and_then(|_| shared.file.read_exact(buffer));
        read.map_err(|error| FormatError::Source(error.to_string()))
    }

    fn read_exact_at(&self, offset: u64, length: usize) -> Result<Vec<u8>, FormatError> {
        self.check(offset, length)?;
        let mut bytes = vec![0; length];
        self.read_at(offset, &mut bytes).map(|()| bytes)
    }
}
