//! What an adaptive method reports of its training.

/// The course of an adaptation. In a symmetric problem it is that of the first input, whose filters are then mirrored.
/// For [`Method::CriticalBand`](crate::Method::CriticalBand) it is that of the bands, to which the filters are then fitted.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Learning {
    /// Samples of training so far, and the error since the point before, in dB relative to the wanted signal.
    pub curve: Vec<(usize, f64)>,
    /// Whether training was left to converge, but was stopped at its limit with the error still falling.
    pub cut_short: bool,
}
