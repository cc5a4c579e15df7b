//! Responses from a head and a geometry, in place of a measurement.

use earbeam_dsp::{Head, Pose, SPEED_OF_SOUND_M_S};

use crate::Responses;
use crate::math::{Complex, delay_phasor, narrow, signal};

/// The responses, as `[loudspeaker][ear][sample]`, of a head in `pose` to loudspeakers at these points in
/// free field. The nearest one has a gain of 1 and arrives after 2 ms; the others follow 1/r and come later.
pub fn free_field_responses(head: &Head, pose: Pose, speakers: &[[f32; 3]], rate: u32) -> Responses {
    // The near ear hears a sound before the middle of the head does, and a response rings before its peak.
    let lead = (0.002 * f64::from(rate)).round();
    let taps = Head::taps(rate);
    let metres = |point: [f32; 3]| pose.sees(point).iter().map(|x| x * x).sum::<f32>().sqrt().max(0.1);
    let nearest = speakers.iter().map(|&point| metres(point)).fold(f32::INFINITY, f32::min);
    let response = |&point: &[f32; 3]| {
        let late = f64::from((metres(point) - nearest) / SPEED_OF_SOUND_M_S) * f64::from(rate);
        let ears = head.spectra(pose.sees(point), rate);
        [ears.left, ears.right].into_iter().map(move |bins| {
            let shifted = bins.iter().enumerate().map(|(bin, value)| {
                Complex::new(value.re.into(), value.im.into()) * delay_phasor(bin, taps, lead + late.fract())
            });
            [vec![0.0; late as usize], narrow(&signal(shifted), f64::from(nearest / metres(point)))].concat()
        })
    };
    speakers.iter().map(|point| response(point).collect()).collect()
}
