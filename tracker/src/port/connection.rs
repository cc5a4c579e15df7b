//! One end of the connection between an owner and a guest. After any error it is of no more use.
//!
//! It is TCP, so that messages come whole and in order, nothing can be sent to a party that has not connected, and
//! the system tells each end at once when the other's process has gone.

use std::io::ErrorKind::{Interrupted, OutOfMemory, PermissionDenied, UnexpectedEof, WouldBlock};
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};

use super::protocol::{MAX_BODY_BYTES, Message};
use super::socket::READ_TIMEOUT;

/// What may wait to be sent, beyond the system's own buffer, before the other end counts as stuck.
const MAX_UNSENT_BYTES: usize = 2 * MAX_BODY_BYTES;
/// The most that one call reads, so that a talkative peer cannot keep the others waiting.
const READ_BYTES: usize = 16 << 10;

/// Only [`Self::wait`] waits.
pub(super) struct Connection {
    stream: TcpStream,
    received: Vec<u8>,
    unsent: Vec<u8>,
}

impl Connection {
    pub(super) fn new(stream: TcpStream) -> io::Result<Self> {
        // Nagle's algorithm would hold a small message back.
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(READ_TIMEOUT))?;
        stream.set_nonblocking(true)?;
        Ok(Self { stream, received: Vec::new(), unsent: Vec::new() })
    }

    pub(super) fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.unsent.extend_from_slice(bytes);
        self.flush()?;
        if self.unsent.len() > MAX_UNSENT_BYTES { Err(OutOfMemory.into()) } else { Ok(()) }
    }

    /// Returns when something has come, or after [`READ_TIMEOUT`].
    pub(super) fn wait(&self) -> io::Result<()> {
        self.stream.set_nonblocking(false)?;
        // On Windows, a read that times out may lose bytes. A fault will show again in the read that follows.
        self.stream.peek(&mut [0]).ok();
        self.stream.set_nonblocking(true)
    }

    /// Sends what is left to send, and reads what has come.
    pub(super) fn exchange(&mut self) -> io::Result<()> {
        self.flush()?;
        let mut buffer = [0; READ_BYTES];
        match self.stream.read(&mut buffer) {
            Ok(0) => return Err(UnexpectedEof.into()),
            Ok(length) => self.received.extend_from_slice(&buffer[..length]),
            Err(error) if matches!(error.kind(), WouldBlock | Interrupted) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Whether the other end has now sent `handshake`. Anything else is an error.
    pub(super) fn take_handshake(&mut self, handshake: &[u8]) -> io::Result<bool> {
        // Nothing is compared until all is there, or a stranger could guess it byte by byte.
        if self.received.len() < handshake.len() {
            return Ok(false);
        }
        let is_right = self.received.starts_with(handshake);
        self.received.drain(..handshake.len());
        if is_right { Ok(true) } else { Err(PermissionDenied.into()) }
    }

    /// The next message that has been read whole.
    pub(super) fn take_message(&mut self) -> io::Result<Option<Message>> {
        Message::take_from(&mut self.received)
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.unsent.is_empty() {
            return Ok(());
        }
        match self.stream.write(&self.unsent) {
            Ok(length) => drop(self.unsent.drain(..length)),
            Err(error) if matches!(error.kind(), WouldBlock | Interrupted) => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // Closing is not enough if the host has forked meanwhile.
        self.stream.shutdown(Shutdown::Both).ok();
    }
}
