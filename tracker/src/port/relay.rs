//! Gives what an owner hears to its own process and to every guest, in one order.

use std::io;
use std::sync::{Arc, Mutex};

use super::connection::Connection;
use super::protocol::Message;
use crate::adjustment::Adjustment;
use crate::clock;
use crate::mutex::lock;
use crate::receiver::Receiver;

/// A process for each ADM object, and half of the 256 files that macOS lets a process open by default.
pub(super) const MAX_GUESTS: usize = 128;

pub(super) struct Relay {
    receiver: Arc<Mutex<Receiver>>,
    /// Locked before `receiver`, and until the guests have been told, so that all learn things in the same order.
    guests: Mutex<Vec<Connection>>,
}

impl Relay {
    pub(super) fn new(receiver: Arc<Mutex<Receiver>>) -> Self {
        Self { receiver, guests: Mutex::default() }
    }

    pub(super) fn receive(&self, bytes: &[u8], arrived: f64) {
        let mut guests = lock(&self.guests);
        lock(&self.receiver).receive(bytes, arrived);
        if !guests.is_empty() {
            broadcast(&mut guests, Message::Packet { arrived, bytes: bytes.to_vec() });
        }
        // The packet may have recentred, and the next one must find the guests recentred too.
        self.broadcast_own_adjustments(&mut guests);
    }

    pub(super) fn welcome(&self, mut guest: Connection) {
        let mut guests = lock(&self.guests);
        if guests.len() == MAX_GUESTS {
            guest.send(&Message::Full.encode()).ok();
            return;
        }
        let snapshot = lock(&self.receiver).snapshot();
        if guest.send(&Message::Welcome(Box::new(snapshot)).encode()).is_ok() {
            guests.push(guest);
        }
    }

    /// Takes the guests' adjustments, and repeats them and this process's own to all.
    pub(super) fn share_adjustments(&self) {
        let mut guests = lock(&self.guests);
        let mut adjustments = Vec::new();
        guests.retain_mut(|guest| read_adjustments(guest, &mut adjustments).is_ok());
        for adjustment in adjustments {
            lock(&self.receiver).adopt(adjustment, clock::now());
            broadcast(&mut guests, Message::Adjusted(adjustment));
        }
        self.broadcast_own_adjustments(&mut guests);
    }

    fn broadcast_own_adjustments(&self, guests: &mut Vec<Connection>) {
        let adjustments = lock(&self.receiver).unconfirmed.take_all();
        for adjustment in adjustments {
            broadcast(guests, Message::Adjusted(adjustment));
        }
    }
}

/// A guest that has stopped reading is dropped, and never waited for. It connects again when it can.
fn broadcast(guests: &mut Vec<Connection>, message: Message) {
    let bytes = message.encode();
    guests.retain_mut(|guest| guest.send(&bytes).is_ok());
}

fn read_adjustments(guest: &mut Connection, adjustments: &mut Vec<Adjustment>) -> io::Result<()> {
    guest.exchange()?;
    while let Some(message) = guest.take_message()? {
        if let Message::Adjusted(adjustment) = message {
            adjustments.push(adjustment);
        }
    }
    Ok(())
}
