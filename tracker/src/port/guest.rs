//! A process that hears a port through its owner.

use std::io;
use std::net::{Ipv4Addr, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::announcement::Announcement;
use super::connection::Connection;
use super::context::Context;
use super::protocol::{Message, VERSION, handshake};
use crate::clock;
use crate::mutex::lock;
use crate::receiver::Receiver;
use crate::status::{Refusal, State};

/// A connection on this machine is made at once. Windows takes seconds to say that nobody is there.
const CONNECT_TIMEOUT: Duration = Duration::from_millis(100);
/// The longest that opening or closing a port keeps the host waiting for the owner.
const WAIT_S: f64 = 0.25;
/// An owner that has not answered after this long is reported. It is still waited for.
const SILENT_S: f64 = 1.0;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Connected,
    Authenticated,
    Welcome,
}

pub(super) struct Guest {
    port: u16,
    receiver: Arc<Mutex<Receiver>>,
    connection: Connection,
    owners_handshake: Vec<u8>,
    stage: Stage,
    connected: f64,
}

impl Guest {
    /// Connects to a port's owner, if it is one of this user's Earbeams.
    pub(super) fn join(context: &Context) -> Result<Self, State> {
        let port = context.port;
        let announcement = context.files.read().ok_or(State::Busy { port })?;
        if announcement.version != VERSION {
            return Err(State::Refused { port, cause: Refusal::OtherVersion });
        }
        let connection =
            connect(&announcement).map_err(|_| State::Refused { port, cause: Refusal::Silent })?;
        Ok(Self {
            port,
            receiver: context.receiver.clone(),
            connection,
            owners_handshake: handshake(&announcement.owner_password),
            stage: Stage::Connected,
            connected: clock::now(),
        })
    }

    pub(super) fn is_welcome(&self) -> bool {
        self.stage == Stage::Welcome
    }

    /// Waits a moment for the owner, and takes what it says. It fails when the connection has ended.
    pub(super) fn follow(&mut self) -> Result<(), State> {
        let port = self.port;
        let refused = |cause| State::Refused { port, cause };
        for message in self.exchange().map_err(|_| refused(Refusal::Silent))? {
            let mut receiver = lock(&self.receiver);
            match message {
                Message::Packet { arrived, bytes } => receiver.receive(&bytes, arrived),
                Message::Adjusted(adjustment) => receiver.adopt(adjustment, clock::now()),
                Message::Welcome(snapshot) => {
                    receiver.catch_up(*snapshot, clock::now());
                    receiver.unconfirmed.mark_unsent();
                    receiver.is_guest = true;
                    receiver.closed = None;
                    receiver.sharing_error = None;
                    self.stage = Stage::Welcome;
                }
                Message::Full => return Err(refused(Refusal::Full)),
                Message::Unknown => {}
            }
        }
        if !self.is_welcome() && clock::now() - self.connected > SILENT_S {
            lock(&self.receiver).closed = Some(refused(Refusal::Silent));
        }
        Ok(())
    }

    /// So that an instance's first block is played for the present pose.
    pub(super) fn await_welcome(&mut self) {
        self.follow_while(|guest| !guest.is_welcome());
    }

    /// So that a change that was made just before closing is not lost.
    pub(super) fn await_confirmation(&mut self) {
        self.follow_while(|guest| guest.is_welcome() && !lock(&guest.receiver).unconfirmed.is_empty());
    }

    fn follow_while(&mut self, waits: impl Fn(&Self) -> bool) {
        let began = clock::now();
        while waits(self) && clock::now() - began < WAIT_S && self.follow().is_ok() {}
    }

    /// Sends this process's adjustments, and gives the messages that have come from an authenticated owner.
    fn exchange(&mut self) -> io::Result<Vec<Message>> {
        if self.is_welcome() {
            let unsent = lock(&self.receiver).unconfirmed.take_unsent();
            for adjustment in unsent {
                self.connection.send(&Message::Adjusted(adjustment).encode())?;
            }
        }
        self.connection.wait()?;
        self.connection.exchange()?;
        if self.stage == Stage::Connected {
            if !self.connection.take_handshake(&self.owners_handshake)? {
                return Ok(Vec::new());
            }
            self.stage = Stage::Authenticated;
        }
        std::iter::from_fn(|| self.connection.take_message().transpose()).collect()
    }
}

impl Drop for Guest {
    fn drop(&mut self) {
        lock(&self.receiver).is_guest = false;
    }
}

fn connect(announcement: &Announcement) -> io::Result<Connection> {
    let server = (Ipv4Addr::LOCALHOST, announcement.server_port).into();
    let mut connection = Connection::new(TcpStream::connect_timeout(&server, CONNECT_TIMEOUT)?)?;
    connection.send(&handshake(&announcement.guest_password))?;
    Ok(connection)
}
