//! A flag that one thread raises for another.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

#[derive(Default)]
pub struct Flag(AtomicBool);

impl Flag {
    pub fn set(&self, raised: bool) {
        self.0.store(raised, Relaxed);
    }

    pub fn get(&self) -> bool {
        self.0.load(Relaxed)
    }

    /// Whether it was raised. Lowers it.
    pub fn take(&self) -> bool {
        self.0.swap(false, Relaxed)
    }
}
