//! Where an impulse response peaks, and where it begins.

/// A reflection may be louder than the direct sound, but it is not this much later.
pub const LOUDEST_WITHIN_S: f64 = 0.03;
/// A response has begun when it reaches this share of its peak, -20 dB.
pub const ONSET_SHARE: f64 = 0.1;

/// The sample with the largest magnitude.
#[derive(Clone, Copy, Default)]
pub struct Peak {
    pub index: usize,
    pub value: f64,
}

impl Peak {
    pub fn magnitude(self) -> f64 {
        self.value.abs()
    }
}

pub fn peak(samples: &[f64]) -> Peak {
    let mut peak = Peak::default();
    for (index, &value) in samples.iter().enumerate() {
        if value.abs() > peak.magnitude() {
            peak = Peak { index, value };
        }
    }
    peak
}

/// The first sample that reaches [`ONSET_SHARE`] of the peak.
pub fn onset(samples: &[f64]) -> usize {
    let threshold = ONSET_SHARE * peak(samples).magnitude();
    samples.iter().position(|x| x.abs() >= threshold).unwrap_or(0)
}
