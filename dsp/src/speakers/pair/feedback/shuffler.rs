//! The shuffler: comb filters on the ears' sum and difference (Gardner 1997, eq. 3.53 and figure 3.30).

use super::delay_line::{DelayLine, Tap};
use super::section::State;
use super::tuning::Tuning;
use crate::plumbing::simd::Simd;

pub struct Shuffler {
    /// The sum's, then the difference's.
    lines: [DelayLine; 2],
    shadows: [State; 2],
    longest: usize,
}

impl Shuffler {
    pub fn new(longest: usize) -> Self {
        Self {
            lines: [DelayLine::new(longest), DelayLine::new(longest)],
            shadows: Default::default(),
            longest,
        }
    }

    /// Turns the ears' signals into those of their own loudspeakers.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, tuning: &Tuning, [left, right]: [&mut [f32]; 2]) {
        // The newest sample in a line is one old already.
        let tap = Tap::new(tuning.round_trip / 2.0 - 1.0, self.longest);
        let mut of_sum = tuning.shadows[0].running(simd, &self.shadows[0]);
        let mut of_difference = tuning.shadows[1].running(simd, &self.shadows[1]);
        let [sums, differences] = &mut self.lines;
        sums.make_room(left.len());
        differences.make_room(left.len());
        for (left, right) in left.iter_mut().zip(right) {
            let sum = *left + *right - of_sum.process(sums.read(&tap));
            let difference = *left - *right + of_difference.process(differences.read(&tap));
            sums.push(sum);
            differences.push(difference);
            *left = (sum + difference) / 2.0;
            *right = (sum - difference) / 2.0;
        }
        self.shadows = [of_sum.state(), of_difference.state()];
    }

    pub fn flush(&mut self) {
        for state in &mut self.shadows {
            state.flush();
        }
    }

    pub fn clear(&mut self) {
        self.shadows = Default::default();
        for line in &mut self.lines {
            line.clear();
        }
    }
}
