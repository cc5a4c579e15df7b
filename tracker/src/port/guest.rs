//! A process that hears a port through its owner.

use std::io;
use std::net::{Ipv4Addr, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::announcement::{Announcement, Board};
use super::link::Link;
use super::note::{Note, VERSION, greeting};
use crate::clock;
use crate::heard::Heard;
use crate::mutex::lock;
use crate::status::{Refusal, State};

/// A call on this machine is put through at once. Windows takes seconds to say that nobody is there.
const CALL: Duration = Duration::from_millis(100);
/// The longest that opening or closing a port keeps the host waiting for the owner.
const WAIT_S: f64 = 0.25;
/// An owner that has not answered after this long is reported. It is still waited for.
const SILENT_S: f64 = 1.0;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Calling,
    Greeted,
    Welcome,
}

pub(super) struct Guest {
    port: u16,
    heard: Arc<Mutex<Heard>>,
    link: Link,
    owners_greeting: Vec<u8>,
    stage: Stage,
    called: f64,
}

impl Guest {
    /// Calls a port's owner, if it is one of this user's Earbeams.
    pub(super) fn join(port: u16, heard: &Arc<Mutex<Heard>>, board: &Board) -> Result<Self, State> {
        let announcement = board.read().ok_or(State::Busy { port })?;
        if announcement.version != VERSION {
            return Err(State::Refused { port, cause: Refusal::OtherVersion });
        }
        let link = call(&announcement).map_err(|_| State::Refused { port, cause: Refusal::Silent })?;
        Ok(Self {
            port,
            heard: heard.clone(),
            link,
            owners_greeting: greeting(&announcement.owner_password),
            stage: Stage::Calling,
            called: clock::now(),
        })
    }

    pub(super) fn is_welcome(&self) -> bool {
        self.stage == Stage::Welcome
    }

    /// Waits a moment for the owner, and takes what it says. It fails when the link has ended.
    pub(super) fn follow(&mut self) -> Result<(), State> {
        let port = self.port;
        let refused = |cause| State::Refused { port, cause };
        for note in self.exchange().map_err(|_| refused(Refusal::Silent))? {
            let mut heard = lock(&self.heard);
            match note {
                Note::Packet { arrived, bytes } => heard.receive(&bytes, arrived),
                Note::Adjusted(adjustment) => heard.adopt(adjustment, clock::now()),
                Note::Welcome(snapshot) => {
                    heard.catch_up(*snapshot, clock::now());
                    heard.unconfirmed.mark_unsent();
                    heard.is_guest = true;
                    heard.closed = None;
                    heard.unshared = None;
                    self.stage = Stage::Welcome;
                }
                Note::Full => return Err(refused(Refusal::Full)),
                Note::Unknown => {}
            }
        }
        if !self.is_welcome() && clock::now() - self.called > SILENT_S {
            lock(&self.heard).closed = Some(refused(Refusal::Silent));
        }
        Ok(())
    }

    /// So that an instance's first block is played for the present pose.
    pub(super) fn await_welcome(&mut self) {
        self.follow_while(|guest| !guest.is_welcome());
    }

    /// So that a change that was made just before closing is not lost.
    pub(super) fn await_confirmation(&mut self) {
        self.follow_while(|guest| guest.is_welcome() && !lock(&guest.heard).unconfirmed.is_empty());
    }

    fn follow_while(&mut self, waits: impl Fn(&Self) -> bool) {
        let began = clock::now();
        while waits(self) && clock::now() - began < WAIT_S && self.follow().is_ok() {}
    }

    /// Sends this process's adjustments, and gives the notes that have come from an owner who has greeted.
    fn exchange(&mut self) -> io::Result<Vec<Note>> {
        if self.is_welcome() {
            let unsent = lock(&self.heard).unconfirmed.take_unsent();
            for adjustment in unsent {
                self.link.send(&Note::Adjusted(adjustment).encode())?;
            }
        }
        self.link.wait()?;
        self.link.exchange()?;
        if self.stage == Stage::Calling {
            if !self.link.take_greeting(&self.owners_greeting)? {
                return Ok(Vec::new());
            }
            self.stage = Stage::Greeted;
        }
        std::iter::from_fn(|| self.link.take_note().transpose()).collect()
    }
}

impl Drop for Guest {
    fn drop(&mut self) {
        lock(&self.heard).is_guest = false;
    }
}

fn call(announcement: &Announcement) -> io::Result<Link> {
    let door = (Ipv4Addr::LOCALHOST, announcement.door).into();
    let mut link = Link::new(TcpStream::connect_timeout(&door, CALL)?)?;
    link.send(&greeting(&announcement.guest_password))?;
    Ok(link)
}
