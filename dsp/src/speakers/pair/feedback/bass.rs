//! Holds a feedback loop's boost in the bass without thinning centred sounds.
//!
//! Towards 0 Hz the head casts no shadow, and a loop resonates with whatever differs between the ears. So that
//! difference goes through a high-pass filter first. The ears' sum goes through an all-pass filter with the
//! same phase above the corner, so that the two still add up to each ear's signal.

use rustfft::num_complex::Complex32;

use crate::plumbing::simd::*;

/// A lower pole would ring for longer than the filters are.
const LOWEST_HZ: f32 = 30.0;
/// Resonances above this are not those of the bass.
const HIGHEST_HZ: f32 = 1_000.0;

/// Two first-order filters, each `(jf + pole - lead) / (jf + pole)`.
#[derive(Clone, Copy, Default)]
pub struct BassFilter {
    lead_hz: f32,
    /// The sum's, then the difference's.
    poles_hz: [f32; 2],
}

impl BassFilter {
    /// For a loop whose power gain at each frequency, from 0 Hz up, is `excess` times what it may be.
    pub fn new(hz: &[f32], excess: &[f32]) -> Self {
        let floor = excess[0].recip().min(1.0);
        let needed =
            |(&hz, &excess): (&f32, &f32)| hz * hz * (excess - 1.0) / (1.0 - excess * floor).max(0.1);
        let low = hz.iter().zip(excess).take_while(|(hz, _)| **hz < HIGHEST_HZ);
        let pole_hz = low.map(needed).fold(LOWEST_HZ * LOWEST_HZ, f32::max).sqrt().min(HIGHEST_HZ);
        let lead_hz = pole_hz * (1.0 - floor.sqrt());
        Self { lead_hz, poles_hz: [(lead_hz / 2.0).max(LOWEST_HZ), pole_hz] }
    }

    /// The filters from an ear to itself and to the other.
    pub fn at(self, hz: f32) -> [Complex32; 2] {
        let [sum, difference] = self.poles_hz.map(|pole_hz| 1.0 - self.lead_hz / Complex32::new(pole_hz, hz));
        [(sum + difference) / 2.0, (sum - difference) / 2.0]
    }

    /// Filters a chunk of both ears' spectra.
    #[inline(always)]
    pub fn filter<S: Simd>(self, hz: Real<S>, [left, right]: [Cx<S>; 2]) -> [Cx<S>; 2] {
        let mut modes = [(left + right).scale(0.5), (left - right).scale(0.5)];
        for (mode, pole_hz) in modes.iter_mut().zip(self.poles_hz) {
            let denominator = Cx { re: Real::splat(hz.simd, pole_hz), im: hz };
            *mode = *mode - (*mode * denominator.conj()).scale(denominator.power().recip() * self.lead_hz);
        }
        [modes[0] + modes[1], modes[0] - modes[1]]
    }
}
