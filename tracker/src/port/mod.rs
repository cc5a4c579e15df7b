//! Gets a UDP port's packets to this process, whichever of the user's processes has the port.
//!
//! Only one process can have a port. That is its *owner*, and the others are its *guests*:
//!
//! ```text
//! tracker --UDP--> owner: listener -> relay --a link each, TCP on 127.0.0.1--> guest
//!                         door  - - announcement, a file that only the user can read - ->
//! ```
//!
//! The owner passes each packet on as it came, with the time of its arrival, and every process decodes and
//! predicts for itself. So when a link ends, whichever guest gets the port already knows all that the owner did.

mod announcement;
mod door;
mod guest;
mod link;
mod listener;
mod note;
mod owner;
mod relay;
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

use announcement::Board;
use guest::Guest;
use owner::Owner;

use crate::clock;
use crate::heard::Heard;
use crate::mutex::lock;
use crate::permission::Permission;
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
    pub heard: Arc<Mutex<Heard>>,
    closing: Arc<AtomicBool>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

impl Port {
    /// Packets are heard from the moment that this returns, unless the port is busy. The user's processes
    /// find each other through files in `folder`.
    pub(crate) fn open(heard: Heard, other_machines: Arc<Permission>, folder: &Path) -> Self {
        let number = heard.number;
        let heard = Arc::new(Mutex::new(heard));
        let closing = Arc::new(AtomicBool::new(false));
        let board = Board::new(folder, number);
        let seeker = Seeker { number, heard: heard.clone(), other_machines, board, closing: closing.clone() };
        let role = seeker.first_role();
        let thread = thread::Builder::new().name("earbeam-port".into()).spawn(move || seeker.run(role));
        if let Err(cause) = &thread {
            lock(&heard).closed = Some(State::Failed { port: number, cause: cause.to_string() });
        }
        Self { number, heard, closing, thread: Mutex::new(thread.ok()) }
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
struct Seeker {
    number: u16,
    heard: Arc<Mutex<Heard>>,
    other_machines: Arc<Permission>,
    board: Board,
    closing: Arc<AtomicBool>,
}

impl Seeker {
    fn first_role(&self) -> Option<Role> {
        match self.seek() {
            Ok(Role::Guest(mut guest)) => {
                guest.await_welcome();
                Some(Role::Guest(guest))
            }
            Ok(owner) => Some(owner),
            Err(state) => {
                // The port may seem to be another program's only because its owner could not announce it.
                let unshared = self.board.check().err().map(|cause| self.board.complaint(&cause));
                let mut heard = lock(&self.heard);
                heard.closed = Some(state);
                heard.unshared = unshared;
                None
            }
        }
    }

    fn run(self, mut role: Option<Role>) {
        let mut last_heard = clock::now();
        while !self.closing.load(Relaxed) {
            let outcome = match &mut role {
                Some(Role::Owner(owner)) => owner.serve(),
                Some(Role::Guest(guest)) => guest.follow(),
                None => self.seek().map(|found| role = Some(found)),
            };
            let was_hearing = role.as_ref().is_some_and(Role::hears);
            if was_hearing {
                last_heard = clock::now();
            }
            let Err(state) = outcome else { continue };
            role = None;
            if clock::now() - last_heard > HAND_OVER_S {
                lock(&self.heard).closed = Some(state);
                thread::park_timeout(RETRY);
            } else if !was_hearing {
                thread::park_timeout(EAGER_RETRY);
            }
        }
        if let Some(Role::Guest(guest)) = &mut role {
            guest.await_confirmation();
        }
    }

    /// The system decides who owns a port. Only a process that it turns down looks for an announcement.
    fn seek(&self) -> Result<Role, State> {
        match Owner::take(self.number, &self.heard, &self.other_machines, &self.board) {
            Ok(owner) => Ok(Role::Owner(Box::new(owner))),
            Err(cause) if cause.kind() == io::ErrorKind::AddrInUse => {
                Guest::join(self.number, &self.heard, &self.board).map(Role::Guest)
            }
            Err(cause) => Err(State::Failed { port: self.number, cause: cause.to_string() }),
        }
    }
}

impl Role {
    fn hears(&self) -> bool {
        match self {
            Self::Owner(_) => true,
            Self::Guest(guest) => guest.is_welcome(),
        }
    }
}
