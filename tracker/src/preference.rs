//! A choice that the user makes for all of their processes. It reaches the others through the configuration file
//! alone, so no project, preset or packet can make it.

use std::sync::Mutex;

use crate::mutex::lock;

#[derive(Default)]
pub(crate) struct Preference<T>(Mutex<Values<T>>);

#[derive(Default)]
struct Values<T> {
    current: T,
    /// What the file says. It differs from `current` after a choice that could not be saved.
    saved: T,
}

impl<T: Clone + PartialEq> Preference<T> {
    pub(crate) fn get(&self) -> T {
        lock(&self.0).current.clone()
    }

    /// Takes a choice that was made in this process. It holds here even if it cannot be saved.
    pub(crate) fn set(&self, value: T) {
        lock(&self.0).current = value;
    }

    /// The choice, if the file does not have it.
    pub(crate) fn unsaved(&self) -> Option<T> {
        let values = lock(&self.0);
        (values.current != values.saved).then(|| values.current.clone())
    }

    /// Takes what the file says, if that has changed.
    pub(crate) fn take_saved(&self, value: T) {
        let mut values = lock(&self.0);
        if values.saved != value {
            values.current = value.clone();
            values.saved = value;
        }
    }
}
