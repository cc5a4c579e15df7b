//! Names that programs may hold, but that were never meant for them.

use std::ops::RangeInclusive;

use crate::prediction::colour::{self as viridis};

#[doc(hidden)]
#[deprecated = "choose the range of your own map"]
pub const COLOUR_RANGE_DB: RangeInclusive<f32> = viridis::COLOUR_RANGE_DB;

#[doc(hidden)]
#[deprecated = "use viridis from a crate such as `colorous`"]
pub fn colour(separation_db: f32) -> [u8; 3] {
    viridis::colour(separation_db)
}

#[doc(hidden)]
#[deprecated = "only Earbeam's own fit of the average head needs these"]
pub mod terms {
    pub const TERMS: usize = crate::head::terms::TERMS;

    pub fn terms(direction: [f32; 3]) -> [f32; 10] {
        crate::head::terms::terms(direction)
    }
}
