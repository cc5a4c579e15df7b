//! The output's gain, and how it keeps out of the way of a switch.
//!
//! A preset may bring a louder way for the sound with a lower gain, or the reverse. The louder way must never
//! meet the higher gain. So the gain falls before anything is switched, and rises only afterwards.

use crate::plumbing::convolver::Ramp;
use crate::plumbing::maths::{from_db, lerp};

/// A gain that was held back catches up by 3 dB in each update, about as fast as it is ever smoothed.
const CATCH_UP_DB: f32 = 3.0;
/// A switch does not wait for a gain that has less than this to fall.
const NEAR_DB: f32 = 1.0;

pub struct Gain {
    /// At the end of this update.
    db: f32,
    /// From its start to its end.
    factor: Ramp,
    is_held_back: bool,
}

impl Gain {
    pub fn resting_at(db: f32) -> Self {
        Self { db, factor: Ramp::steady(from_db(db)), is_held_back: false }
    }

    /// Whether it has yet to come down to `db`.
    pub fn is_above(&self, db: f32) -> bool {
        self.db > db + NEAR_DB
    }

    /// Starts an update that should end at `wanted_db`.
    pub fn update(&mut self, wanted_db: f32, is_switching: bool) {
        let db = match (is_switching, self.is_held_back) {
            (true, _) => wanted_db.min(self.db),
            (false, true) => wanted_db.min(self.db + CATCH_UP_DB),
            (false, false) => wanted_db,
        };
        let from = self.factor.to;
        self.factor = Ramp { from, to: if db == self.db { from } else { from_db(db) } };
        self.is_held_back = db < wanted_db;
        self.db = db;
    }

    /// The factors over a part of this update.
    pub fn over(&self, progress: Ramp) -> Ramp {
        progress.map(|share| lerp(self.factor.from, self.factor.to, share))
    }
}
