//! Gets a UDP port's packets to this process, whichever of the user's processes has the port.
//!
//! Only one process can have a port. That is its *owner*, and the others are its *guests*:
//!
//! ```text
//! tracker --UDP--> owner: listener -> relay --a connection each, TCP on 127.0.0.1--> guest
//!                         server - - announcement, a file that only the user can read - ->
//! ```
//!
//! The owner passes each packet on as it came, with the time of its arrival, and every process decodes and
//! predicts for itself. So when a connection ends, whichever guest gets the port already knows all that
//! the owner did.

mod announcement;
mod connection;
mod context;
mod guest;
mod listener;
mod owner;
mod protocol;
mod relay;
mod server;
mod socket;
#[cfg(test)]
mod tests;

use std::io;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use announcement::AnnouncementFiles;
use context::Context;
use guest::Guest;
use owner::Owner;

use crate::clock;
use crate::mutex::lock;
use crate::preference::Preference;
use crate::receiver::Receiver;
use crate::status::State;

/// For this long after a process has come to a port or lost its owner, another may be about to announce it.
/// So the port is tried eagerly, and a lost owner is not reported.
const HAND_OVER_S: f64 = 0.5;
/// How often a port is tried during a hand-over, and afterwards.
const EAGER_RETRY: Duration = Duration::from_millis(2);
const RETRY: Duration = Duration::from_millis(200);

/// A port that is open, shared or being retried, until [`Self::close`].
pub(crate) struct Port {
    pub number: u16,
    pub receiver: Arc<Mutex<Receiver>>,
    closing: Arc<AtomicBool>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

impl Port {
    /// Packets are heard from the moment that this returns, unless the port is busy. The user's processes
    /// find each other through files in `folder`.
    pub(crate) fn open(receiver: Receiver, other_machines: Arc<Preference<bool>>, folder: &Path) -> Self {
        let number = receiver.number;
        let receiver = Arc::new(Mutex::new(receiver));
        let closing = Arc::new(AtomicBool::new(false));
        let files = AnnouncementFiles::new(folder, number);
        let context = Context { port: number, receiver: receiver.clone(), other_machines, files };
        let supervisor = Supervisor { context, closing: closing.clone() };
        let role = supervisor.first_role();
        let thread = thread::Builder::new().name("earbeam-port".into()).spawn(move || supervisor.run(role));
        if let Err(cause) = &thread {
            lock(&receiver).closed = Some(State::Failed { port: number, cause: cause.to_string() });
        }
        Self { number, receiver, closing, thread: Mutex::new(thread.ok()) }
    }

    /// This process has let go of the port when this returns.
    pub(crate) fn close(&self) {
        self.closing.store(true, Relaxed);
        if let Some(thread) = lock(&self.thread).take() {
            thread.thread().unpark();
            thread.join().ok();
        }
    }
}

enum Role {
    Owner(Box<Owner>),
    Guest(Guest),
}

/// Finds this process a role on a port, and another whenever that ends.
struct Supervisor {
    context: Context,
    closing: Arc<AtomicBool>,
}

impl Supervisor {
    fn first_role(&self) -> Option<Role> {
        match self.find_role() {
            Ok(Role::Guest(mut guest)) => {
                guest.await_welcome();
                Some(Role::Guest(guest))
            }
            Ok(owner) => Some(owner),
            Err(state) => {
                // The port may seem to be another program's only because its owner could not announce it.
                let files = &self.context.files;
                let sharing_error = files.check().err().map(|cause| files.error_message(&cause));
                let mut receiver = lock(&self.context.receiver);
                receiver.closed = Some(state);
                receiver.sharing_error = sharing_error;
                None
            }
        }
    }

    fn run(self, mut role: Option<Role>) {
        let mut last_received = clock::now();
        while !self.closing.load(Relaxed) {
            let outcome = match &mut role {
                Some(Role::Owner(owner)) => owner.serve(),
                Some(Role::Guest(guest)) => guest.follow(),
                None => self.find_role().map(|found| role = Some(found)),
            };
            let was_receiving = role.as_ref().is_some_and(Role::is_receiving);
            if was_receiving {
                last_received = clock::now();
            }
            let Err(state) = outcome else { continue };
            role = None;
            if clock::now() - last_received > HAND_OVER_S {
                lock(&self.context.receiver).closed = Some(state);
                thread::park_timeout(RETRY);
            } else if !was_receiving {
                thread::park_timeout(EAGER_RETRY);
            }
        }
        if let Some(Role::Guest(guest)) = &mut role {
            guest.await_confirmation();
        }
    }

    /// The system decides who owns a port. Only a process that it turns down looks for an announcement.
    fn find_role(&self) -> Result<Role, State> {
        match Owner::take(&self.context) {
            Ok(owner) => Ok(Role::Owner(Box::new(owner))),
            Err(cause) if cause.kind() == io::ErrorKind::AddrInUse => {
                Guest::join(&self.context).map(Role::Guest)
            }
            Err(cause) => Err(State::Failed { port: self.context.port, cause: cause.to_string() }),
        }
    }
}

impl Role {
    fn is_receiving(&self) -> bool {
        match self {
            Self::Owner(_) => true,
            Self::Guest(guest) => guest.is_welcome(),
        }
    }
}
