//! A problem as the methods see it: checked, complete and at unit level.

use crate::Band;
use crate::bank::{Bank, Ear, Input, Speaker};
use crate::math::{bin_hz, onset, spectrum};

/// After so many tightenings, power outside the band costs as much as an error inside it.
pub const MOST_TIGHTENINGS: i32 = 5;

/// The RMS gain of some responses over a band.
pub fn mean_level<'a>(responses: impl Iterator<Item = &'a Vec<f64>>, band: Band, rate: f64) -> f64 {
    let (mut sum, mut count) = (0.0, 0.0_f64);
    for response in responses {
        let size = response.len().max(32_768).next_power_of_two();
        for (bin, value) in spectrum(response, size).iter().enumerate() {
            let weight = band.shape(bin_hz(bin, size, rate)).floor();
            sum += weight * value.norm_sqr();
            count += weight;
        }
    }
    (sum / count.max(1.0)).sqrt()
}

#[derive(Clone, Debug)]
pub struct Task {
    pub rate: f64,
    /// The plant: impulse responses, all of one length.
    pub paths: Bank<Ear, Speaker>,
    /// What each ear should get, before the delay. It is empty where that is nothing.
    pub targets: Bank<Input, Ear>,
    pub taps: usize,
    pub delay: usize,
    pub band: Band,
    pub cross_weight: f64,
    /// How many times the regularisation has been tightened, below the band and above it.
    pub tightened: [i32; 2],
    pub iterations: Option<usize>,
    pub seed: u64,
}

impl Task {
    pub fn ears(&self) -> usize {
        self.paths.len()
    }

    pub fn speakers(&self) -> usize {
        self.paths[0].len()
    }

    pub fn inputs(&self) -> usize {
        self.targets.len()
    }

    pub fn path_length(&self) -> usize {
        self.paths[0][0].len()
    }

    /// The samples at an ear that hold all of the sound and all of its target.
    pub fn span(&self) -> usize {
        let target = self.targets.signals().map(Vec::len).max().unwrap_or(0);
        (self.path_length() + self.taps - 1).max(self.delay + target)
    }

    /// The first sample at which any loudspeaker is heard.
    pub fn arrival(&self) -> usize {
        let loudest = |speaker: usize| -> Vec<f64> {
            let at = |time: usize| self.paths.iter().map(|ear| ear[speaker][time].abs()).fold(0.0, f64::max);
            (0..self.path_length()).map(at).collect()
        };
        (0..self.speakers()).map(|speaker| onset(&loudest(speaker))).min().unwrap_or(0)
    }

    /// The factor on the error at a frequency. Each tightening halves that side's skirt.
    pub fn shape(&self, hz: f64) -> f64 {
        self.band.shape_with(self.tightened.map(|times| Band::SKIRT.powf(0.5_f64.powi(times))), hz)
    }

    /// The Tikhonov regularisation: the cost of the filters' power at a frequency, where an error in the band
    /// costs 1. Each tightening makes it tenfold.
    pub fn penalty(&self, hz: f64) -> f64 {
        let [below, above] = self.tightened;
        let tightenings = if hz > self.band.high_hz { above } else { below };
        10_f64.powi(tightenings - MOST_TIGHTENINGS) * (1.0 - self.shape(hz)).powi(2)
    }

    /// The factor on each ear's error.
    pub fn weights(&self, input: usize) -> Vec<f64> {
        self.targets[input]
            .iter()
            .map(|target| if target.is_empty() { self.cross_weight } else { 1.0 })
            .collect()
    }

    /// A target with the delay in front.
    pub fn wanted(&self, input: usize, ear: usize) -> Vec<f64> {
        [&vec![0.0; self.delay][..], &self.targets[input][ear]].concat()
    }

    /// Filters of this task's shape that pass nothing.
    pub fn silent_filters(&self) -> Bank<Input, Speaker> {
        Bank::from_fn(self.inputs(), self.speakers(), |_, _| vec![0.0; self.taps])
    }

    /// Whether the second input's filters are the first's with the two loudspeakers exchanged.
    pub fn is_symmetric(&self) -> bool {
        is_mirrored(&self.paths) && is_mirrored(&self.targets)
    }
}

fn is_mirrored<Row, Column>(bank: &Bank<Row, Column>) -> bool {
    bank.len() == 2 && bank[0].len() == 2 && bank[0].iter().eq(bank[1].iter().rev())
}
