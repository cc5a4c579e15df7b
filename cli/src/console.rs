//! What the commands print. Nothing here panics when a reader has gone away, as `println!` would.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};

/// Prints a command's result, to a reader that may have stopped reading, as `head` does.
pub fn print(text: &str) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error).context("standard output"),
        _ => Ok(()),
    }
}

/// Prints a line of a command whose result is its files, so that no failure to print stops it.
pub fn say(line: impl Display) {
    let _ = writeln!(io::stdout(), "{line}");
}

/// Tells the user something on standard error, beside the result.
pub fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// Tells of something that did not stop the command.
pub fn warn(message: impl Display) {
    note(format_args!("warning: {message}"));
}
