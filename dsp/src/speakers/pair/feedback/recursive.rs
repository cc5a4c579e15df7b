//! The recursive asymmetric canceller (Gardner 1997, figure 3.27).
//!
//! Each ear's signal loses the other's, as shadowed by the head, inside one loop. The loop's whole delay is
//! gathered on one side (figure 3.26), so that either interaural delay may be negative. The delays that
//! this puts in front of the loop are part of the filters that feed it.

use super::delay_line::{DelayLine, Tap};
use super::section::State;
use super::tuning::Tuning;
use crate::plumbing::simd::Simd;

pub struct Recursive {
    left: f32,
    right: DelayLine,
    shadows: [State; 2],
    equalisers: [State; 2],
    longest: usize,
}

impl Recursive {
    pub fn new(longest: usize) -> Self {
        Self {
            left: 0.0,
            right: DelayLine::new(longest),
            shadows: Default::default(),
            equalisers: Default::default(),
            longest,
        }
    }

    /// Turns the ears' signals into those of their own loudspeakers.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, tuning: &Tuning, [left, right]: [&mut [f32]; 2]) {
        let tap = Tap::new(tuning.round_trip - 1.0, self.longest);
        let mut to_right = tuning.shadows[0].running(simd, &self.shadows[0]);
        let mut to_left = tuning.shadows[1].running(simd, &self.shadows[1]);
        self.right.make_room(left.len());
        for (left, right) in left.iter_mut().zip(&mut *right) {
            *right -= to_right.process(self.left);
            self.right.push(*right);
            *left -= to_left.process(self.right.read(&tap));
            self.left = *left;
        }
        self.shadows = [to_right.state(), to_left.state()];

        let mut of_left = tuning.equalisers[0].running(simd, &self.equalisers[0]);
        let mut of_right = tuning.equalisers[1].running(simd, &self.equalisers[1]);
        for (left, right) in left.iter_mut().zip(right) {
            *left = of_left.process(*left);
            *right = of_right.process(*right);
        }
        self.equalisers = [of_left.state(), of_right.state()];
    }

    pub fn flush(&mut self) {
        for state in self.shadows.iter_mut().chain(&mut self.equalisers) {
            state.flush();
        }
    }

    pub fn clear(&mut self) {
        self.left = 0.0;
        self.shadows = Default::default();
        self.equalisers = Default::default();
        self.right.clear();
    }
}
