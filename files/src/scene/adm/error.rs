//! The error that all of ADM's readers give.

use std::fmt::Display;
use std::io;

use crate::error::invalid;

pub(super) fn damaged(cause: impl Display) -> io::Error {
    invalid(format!("its ADM metadata cannot be played: {cause}"))
}
