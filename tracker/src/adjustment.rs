//! The user's changes to a port's calibration, and how processes come to agree on them.
//!
//! A change acts at once where it is made. The process that has the port repeats every change to all the
//! others, in one order, so all end with the same. A recentring travels as the centre that it found, not as
//! an order to look for one, so hearing it twice does nothing.

use std::mem;

use crate::calibration::{Calibration, Centre};

/// The new value of one of the two things that the user sets on a port.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Adjustment {
    Calibration(Calibration),
    Centre(Option<Centre>),
}

impl Adjustment {
    fn replaces(&self, other: &Self) -> bool {
        mem::discriminant(self) == mem::discriminant(other)
    }
}

/// This process's latest change of each kind, until the port's owner has repeated it.
#[derive(Debug, Default)]
pub(crate) struct Unconfirmed(Vec<Waiting>);

#[derive(Debug)]
struct Waiting {
    adjustment: Adjustment,
    is_sent: bool,
}

impl Unconfirmed {
    pub(crate) fn add(&mut self, adjustment: Adjustment) {
        self.0.retain(|waiting| !adjustment.replaces(&waiting.adjustment));
        self.0.push(Waiting { adjustment, is_sent: false });
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether a change that has come from another process is older than one that waits here. If it is that
    /// very one, the wait is over.
    pub(crate) fn outranks(&mut self, came: Adjustment) -> bool {
        self.0.retain(|waiting| waiting.adjustment != came);
        self.0.iter().any(|waiting| waiting.adjustment.replaces(&came))
    }

    /// For a guest: those that its owner has not been sent. They count as sent from now on.
    pub(crate) fn take_unsent(&mut self) -> Vec<Adjustment> {
        let mut unsent = Vec::new();
        for waiting in self.0.iter_mut().filter(|waiting| !waiting.is_sent) {
            waiting.is_sent = true;
            unsent.push(waiting.adjustment);
        }
        unsent
    }

    /// For a guest with a new owner, which has been sent nothing.
    pub(crate) fn mark_unsent(&mut self) {
        for waiting in &mut self.0 {
            waiting.is_sent = false;
        }
    }

    /// For the owner, who waits for nobody.
    pub(crate) fn take_all(&mut self) -> Vec<Adjustment> {
        self.0.drain(..).map(|waiting| waiting.adjustment).collect()
    }
}
