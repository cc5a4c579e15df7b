//! Gives what an owner hears to its own process and to every guest, in one order.

use std::io;
use std::sync::{Arc, Mutex};

use super::link::Link;
use super::note::Note;
use crate::adjustment::Adjustment;
use crate::clock;
use crate::heard::Heard;
use crate::mutex::lock;

/// A process for each ADM object, and half of the 256 files that macOS lets a process open by default.
pub(super) const MAX_GUESTS: usize = 128;

pub(super) struct Relay {
    heard: Arc<Mutex<Heard>>,
    /// Locked before `heard`, and until the guests have been told, so that all learn things in the same order.
    guests: Mutex<Vec<Link>>,
}

impl Relay {
    pub(super) fn new(heard: Arc<Mutex<Heard>>) -> Self {
        Self { heard, guests: Mutex::default() }
    }

    pub(super) fn receive(&self, bytes: &[u8], arrived: f64) {
        let mut guests = lock(&self.guests);
        lock(&self.heard).receive(bytes, arrived);
        if !guests.is_empty() {
            tell(&mut guests, Note::Packet { arrived, bytes: bytes.to_vec() });
        }
        // The packet may have recentred, and the next one must find the guests recentred too.
        self.tell_own_adjustments(&mut guests);
    }

    pub(super) fn welcome(&self, mut guest: Link) {
        let mut guests = lock(&self.guests);
        if guests.len() == MAX_GUESTS {
            guest.send(&Note::Full.encode()).ok();
            return;
        }
        let snapshot = lock(&self.heard).snapshot();
        if guest.send(&Note::Welcome(Box::new(snapshot)).encode()).is_ok() {
            guests.push(guest);
        }
    }

    /// Takes the guests' adjustments, and repeats them and this process's own to all.
    pub(super) fn share_adjustments(&self) {
        let mut guests = lock(&self.guests);
        let mut adjustments = Vec::new();
        guests.retain_mut(|guest| read_adjustments(guest, &mut adjustments).is_ok());
        for adjustment in adjustments {
            lock(&self.heard).adopt(adjustment, clock::now());
            tell(&mut guests, Note::Adjusted(adjustment));
        }
        self.tell_own_adjustments(&mut guests);
    }

    fn tell_own_adjustments(&self, guests: &mut Vec<Link>) {
        let adjustments = lock(&self.heard).unconfirmed.take_all();
        for adjustment in adjustments {
            tell(guests, Note::Adjusted(adjustment));
        }
    }
}

/// A guest that has stopped reading is dropped, and never waited for. It calls again when it can.
fn tell(guests: &mut Vec<Link>, note: Note) {
    let bytes = note.encode();
    guests.retain_mut(|guest| guest.send(&bytes).is_ok());
}

fn read_adjustments(guest: &mut Link, adjustments: &mut Vec<Adjustment>) -> io::Result<()> {
    guest.exchange()?;
    while let Some(note) = guest.take_note()? {
        if let Note::Adjusted(adjustment) = note {
            adjustments.push(adjustment);
        }
    }
    Ok(())
}
