//! The coefficients of the recursive canceller and the shuffler, and how they move.

use rustfft::num_complex::Complex32;

use super::section::Section;
use crate::Shadow;
use crate::plumbing::maths::{lerp, lerp_all};

/// A glide on which the loop's power gain could pass this counts as unstable. At 1 it would be.
const MOST_LOOP_POWER: f32 = 0.97;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Topology {
    Recursive,
    Shuffler,
}

/// Which feedback canceller, with which model of the head's shadow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Loop {
    pub topology: Topology,
    pub shadow: Shadow,
}

/// The coefficients of either canceller. Delays are in samples, and arrays have an entry for each ear.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Tuning {
    /// From the ear's own loudspeaker to the other ear.
    pub shadows: [Section; 2],
    /// The delays of both shadows together.
    pub round_trip: f32,
    pub equalisers: [Section; 2],
    pub delays: [f32; 2],
    /// To each loudspeaker.
    pub gains: [[f32; 2]; 2],
}

/// The way from one tuning to the next.
#[derive(Clone, Copy, Default)]
pub struct Glide {
    pub from: Tuning,
    pub to: Tuning,
    /// Whether the loop is opened half-way. Between two stable loops can lie an unstable one, when the
    /// head jumps so far that one's louder shadow meets the other's.
    opens: bool,
}

impl Glide {
    /// Makes `tuning` the one that is `share` of the way.
    #[inline(always)]
    pub fn at(&self, share: f32, tuning: &mut Tuning) {
        let Self { from, to, opens } = self;
        for ear in 0..2 {
            if *opens {
                tuning.shadows[ear] = if share < 0.5 { from.shadows[ear] } else { to.shadows[ear] };
                tuning.shadows[ear].scale((2.0 * share - 1.0).abs());
            } else {
                tuning.shadows[ear].glide(&from.shadows[ear], &to.shadows[ear], share);
            }
            tuning.equalisers[ear].glide(&from.equalisers[ear], &to.equalisers[ear], share);
        }
        tuning.round_trip = lerp(from.round_trip, to.round_trip, share);
        lerp_all(&mut tuning.delays, &from.delays, &to.delays, share);
        lerp_all(tuning.gains.as_flattened_mut(), from.gains.as_flattened(), to.gains.as_flattened(), share);
    }

    /// `units` are one sample's delay at the frequencies to be checked.
    pub fn new(from: Tuning, to: Tuning, units: &[Complex32]) -> Self {
        let (glide, mut middle) = (Self { from, to, opens: false }, to);
        glide.at(0.5, &mut middle);
        // The loop's gain is a parabola in the share, and stays within its Bézier points. The ends are stable.
        let unstable = |&unit: &Complex32| {
            let gain = |tuning: &Tuning| tuning.shadows[0].response(unit) * tuning.shadows[1].response(unit);
            let control_point = 2.0 * gain(&middle) - (gain(&from) + gain(&to)) / 2.0;
            control_point.norm_sqr() > MOST_LOOP_POWER
        };
        Self { opens: from.shadows != to.shadows && units.iter().any(unstable), ..glide }
    }
}
