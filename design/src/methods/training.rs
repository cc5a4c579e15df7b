//! The signals that the adaptive methods learn from (Lim and Kyriakakis, figure 2).

use crate::bank::{Bank, Ear, Input, Speaker};
use crate::math::{Complex, Convolver, Noise, add_scaled, energy, spectrum, zero_phase_fir};
use crate::task::Task;

/// The resolution of the filters that shape the noise. It must resolve a band's lower skirt, which is 20 Hz wide at 100 Hz.
const SHAPER_BIN_HZ: usize = 6;
/// The fewest samples of noise that are made at once, so that short filters do not pay for many tiny transforms.
const LEAST_HOP: usize = 256;

/// Seeded noise in the task's band, as it leaves each path and each target.
///
/// The inputs are trained apart, each as if the others were silent, so that an ear's error belongs to one
/// input and can carry the cross weight. Outside the band the paths' signals get a faint noise that no
/// target has. A filter can only lose by passing it, so it acts as the task's penalty on their gain.
pub struct Training {
    noise: Noise,
    hop: usize,
    taps: usize,
    /// Shapes the training noise, and then each loudspeaker's faint noise. It is empty without a band.
    shapers: Vec<Convolver>,
    paths: Vec<Vec<Convolver>>,
    targets: Vec<Vec<Convolver>>,
    references: Bank<Ear, Speaker>,
    desired: Bank<Input, Ear>,
    /// The present round's samples in `desired`. In `references` they come `taps` later.
    round: std::ops::Range<usize>,
}

impl Training {
    pub fn new(task: &Task) -> Self {
        let shaper_taps = (task.rate as usize / SHAPER_BIN_HZ).next_power_of_two();
        let is_limited = task.band.limits(task.rate);
        let hop = task.span().max(if is_limited { shaper_taps } else { LEAST_HOP }).next_power_of_two();
        let mut shapers = Vec::new();
        if is_limited {
            let weight = energy(&task.weights(0));
            let inside = zero_phase_fir(shaper_taps, task.rate, |hz| task.shape(hz));
            let outside = zero_phase_fir(shaper_taps, task.rate, |hz| (task.penalty(hz) / weight).sqrt());
            shapers.push(Convolver::new(&inside, hop));
            shapers.extend((0..task.speakers()).map(|_| Convolver::new(&outside, hop)));
        }
        let target =
            |input| (0..task.ears()).map(|ear| Convolver::new(&task.wanted(input, ear), hop)).collect();
        let mut training = Self {
            noise: Noise::new(task.seed),
            hop,
            taps: task.taps,
            shapers,
            paths: task
                .paths
                .iter()
                .map(|ear| ear.iter().map(|path| Convolver::new(path, hop)).collect())
                .collect(),
            targets: (0..task.inputs()).map(target).collect(),
            references: Bank::from_fn(task.ears(), task.speakers(), |_, _| vec![0.0; task.taps]),
            desired: Bank::from_fn(task.inputs(), task.ears(), |_, _| Vec::new()),
            round: 0..0,
        };
        // The shapers fill up before training begins, so that no iterations are spent on their delay.
        if is_limited {
            training.sources();
        }
        training
    }

    /// Moves on to a round of the next `samples` samples.
    pub fn advance(&mut self, samples: usize) {
        self.round = self.round.end..self.round.end + samples;
        if self.round.end <= self.desired[0][0].len() {
            return;
        }
        for signal in self.references.iter_mut().chain(self.desired.iter_mut()).flatten() {
            signal.drain(..self.round.start);
        }
        self.round = 0..samples;
        while self.desired[0][0].len() < samples {
            self.extend();
        }
    }

    /// The noise after a path, the filtered reference: the `taps` samples before this round, then the round's.
    pub fn reference(&self, ear: usize, speaker: usize) -> &[f64] {
        &self.references[ear][speaker][self.round.start..self.round.end + self.taps]
    }

    /// What an ear should hear in this round.
    pub fn desired(&self, input: usize, ear: usize) -> &[f64] {
        &self.desired[input][ear][self.round.clone()]
    }

    /// The next hop of the training noise, followed by any faint noises.
    fn sources(&mut self) -> Vec<Vec<f64>> {
        if self.shapers.is_empty() {
            return vec![self.noise.take(self.hop)];
        }
        let shape =
            |shaper: &mut Convolver| shaper.process(&spectrum(&self.noise.take(self.hop), 2 * self.hop));
        self.shapers.iter_mut().map(shape).collect()
    }

    fn extend(&mut self) {
        let sources = self.sources();
        let noise: Vec<Complex> = spectrum(&sources[0], 2 * self.hop);
        for (paths, references) in self.paths.iter_mut().zip(self.references.iter_mut()) {
            for (speaker, (path, reference)) in paths.iter_mut().zip(references).enumerate() {
                let mut block = path.process(&noise);
                add_scaled(&mut block, 1.0, sources.get(1 + speaker).map_or(&[], Vec::as_slice));
                reference.extend(block);
            }
        }
        for (target, desired) in self.targets.iter_mut().flatten().zip(self.desired.iter_mut().flatten()) {
            desired.extend(target.process(&noise));
        }
    }
}
