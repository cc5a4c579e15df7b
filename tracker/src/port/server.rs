//! The TCP server that an owner's guests connect to. Anyone on this machine can connect, but only a client that
//! has read the announcement is answered, and nothing else of a stranger's is read.

use std::collections::VecDeque;
use std::io;
use std::net::{Ipv4Addr, TcpListener};

use super::announcement::{Announcement, AnnouncementFiles, Published};
use super::connection::Connection;
use super::protocol::handshake;

/// How many clients' handshakes may be waited for. A guest sends its own as it connects, so the client that has been
/// silent for longest gives way to a new one.
pub(super) const MAX_PENDING: usize = 16;
/// So that a flood of connections cannot keep the owner from its other work.
const MAX_ACCEPTS_AT_ONCE: usize = 256;

pub(super) struct Server {
    /// First, so that it is taken down before its TCP port is free for another program.
    published: Published,
    listener: TcpListener,
    announcement: Announcement,
    pending: VecDeque<Connection>,
}

impl Server {
    pub(super) fn open(files: &AnnouncementFiles) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        listener.set_nonblocking(true)?;
        let announcement = Announcement::new(listener.local_addr()?.port());
        let published = files.publish(&announcement)?;
        Ok(Self { published, listener, announcement, pending: VecDeque::new() })
    }

    pub(super) fn is_announced(&self) -> bool {
        self.published.exists()
    }

    /// The clients that have given the password since the last time. They have been sent the owner's.
    pub(super) fn accept(&mut self) -> Vec<Connection> {
        let mut guests = Vec::new();
        for client in std::mem::take(&mut self.pending) {
            guests.extend(self.authenticate(client));
        }
        for _ in 0..MAX_ACCEPTS_AT_ONCE {
            let Ok((stream, _)) = self.listener.accept() else { break };
            guests.extend(Connection::new(stream).ok().and_then(|client| self.authenticate(client)));
        }
        guests
    }

    /// Gives a client back if it is a guest, and keeps it if it may yet prove to be one.
    fn authenticate(&mut self, mut client: Connection) -> Option<Connection> {
        client.exchange().ok()?;
        if client.take_handshake(&handshake(&self.announcement.guest_password)).ok()? {
            client.send(&handshake(&self.announcement.owner_password)).ok()?;
            return Some(client);
        }
        if self.pending.len() == MAX_PENDING {
            self.pending.pop_front();
        }
        self.pending.push_back(client);
        None
    }
}
