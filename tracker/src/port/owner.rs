//! The process that has a port.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::sync::Arc;
use std::time::Duration;
use std::{io, thread};

use super::context::Context;
use super::listener::Listener;
use super::relay::Relay;
use super::server::Server;
use crate::clock;
use crate::mutex::lock;
use crate::status::State;

/// The longest that a new guest or an adjustment waits. Packets are passed on by the listeners, at once.
const POLL_INTERVAL: Duration = Duration::from_millis(10);
/// How often the IPv6 socket and the announcement are checked.
const MAINTENANCE_INTERVAL_S: f64 = 0.2;
/// For this long they are checked at every poll: the last owner may still be letting go of them.
const SETTLING_S: f64 = 0.5;
/// How long a deleted announcement is left so. Whoever is deleting the whole folder would fail if a file came
/// back before they had finished.
const DELETING_S: f64 = 2.0;

/// The fields are dropped in this order. So no announcement outlasts the port, and the port is free just
/// before the guests learn that they have no owner.
pub(super) struct Owner {
    /// `localhost` means the IPv6 loopback address to some senders, so that is heard too where it exists.
    ipv6: Option<Listener>,
    server: Option<Server>,
    ipv4: Option<Listener>,
    relay: Arc<Relay>,
    context: Context,
    began: f64,
    maintained: f64,
    /// When the announcement was last found deleted.
    missed: Option<f64>,
}

impl Owner {
    pub(super) fn take(context: &Context) -> io::Result<Self> {
        let relay = Arc::new(Relay::new(context.receiver.clone()));
        let ipv4 = Listener::start(ipv4_address(context), context.port, &relay)?;
        lock(&context.receiver).closed = None;
        let now = clock::now();
        let mut owner = Self {
            ipv6: None,
            server: None,
            ipv4: Some(ipv4),
            relay,
            context: context.clone(),
            began: now,
            maintained: now,
            missed: None,
        };
        owner.maintain(now);
        Ok(owner)
    }

    /// One round of work and rest. It fails if the port has been lost.
    pub(super) fn serve(&mut self) -> Result<(), State> {
        self.follow_permission().map_err(|_| State::Busy { port: self.context.port })?;
        let now = clock::now();
        if now - self.began < SETTLING_S || now - self.maintained > MAINTENANCE_INTERVAL_S {
            self.maintain(now);
        }
        for guest in self.server.iter_mut().flat_map(Server::accept) {
            self.relay.welcome(guest);
        }
        thread::park_timeout(POLL_INTERVAL);
        // Last, so that an owner that is closing still passes on what was changed just before.
        self.relay.share_adjustments();
        Ok(())
    }

    fn follow_permission(&mut self) -> io::Result<()> {
        let address = ipv4_address(&self.context);
        if self.ipv4.as_ref().is_none_or(|listener| listener.address != address) {
            // The two addresses overlap, so the old socket must close first.
            self.ipv4 = None;
            self.ipv4 = Some(Listener::start(address, self.context.port, &self.relay)?);
        }
        Ok(())
    }

    fn maintain(&mut self, now: f64) {
        self.maintained = now;
        if self.ipv6.is_none() {
            self.ipv6 = Listener::start(Ipv6Addr::LOCALHOST.into(), self.context.port, &self.relay).ok();
        }
        if self.server.take_if(|server| !server.is_announced()).is_some() {
            self.missed = Some(now);
        }
        if self.server.is_none() && self.missed.is_none_or(|missed| now - missed > DELETING_S) {
            self.announce(now);
        }
    }

    fn announce(&mut self, now: f64) {
        let sharing_error = match Server::open(&self.context.files) {
            Ok(server) => {
                self.server = Some(server);
                None
            }
            // A guest that looks for the announcement holds the lock for a moment.
            Err(cause) if cause.kind() == io::ErrorKind::WouldBlock && now - self.began < SETTLING_S => None,
            Err(cause) => Some(self.context.files.error_message(&cause)),
        };
        lock(&self.context.receiver).sharing_error = sharing_error;
    }
}

fn ipv4_address(context: &Context) -> IpAddr {
    if context.other_machines.get() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv4Addr::LOCALHOST.into() }
}
