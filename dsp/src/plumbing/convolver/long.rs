//! Convolution with long filters and no added latency, in partitions that grow along the filter.
//!
//! A stage with partitions of P samples plays the taps from 2P on. It has P samples of time to work on a
//! partition after gathering it, and spreads that work over them, so no block is much dearer than the next.

use std::sync::Arc;

use rustfft::num_complex::Complex32;

use super::{Convolver, Filter, History, Ramp, Stereo, is_silent, silent_stereo};
use crate::plumbing::simd::Level;

/// Each stage's partitions, in blocks.
const PERIODS: [usize; 3] = [1, 8, 64];

struct StageFilters {
    period: usize,
    partitions: usize,
    /// For each pair of outputs, a filter from each input; none where all its taps are 0.
    filters: Vec<Vec<Option<Filter>>>,
}

/// A matrix of filters, prepared for one length of block.
pub struct LongFilters {
    block: usize,
    inputs: usize,
    outputs: usize,
    pub taps: usize,
    /// The centre of gravity of the taps' energy.
    pub centre: f32,
    stages: Vec<StageFilters>,
}

fn centre_of_energy(matrix: &[Vec<Vec<f32>>]) -> f32 {
    let (mut moment, mut energy) = (0.0, f64::MIN_POSITIVE);
    for (at, &tap) in matrix.iter().flatten().flat_map(|taps| taps.iter().enumerate()) {
        moment += at as f64 * f64::from(tap).powi(2);
        energy += f64::from(tap).powi(2);
    }
    (moment / energy) as f32
}

impl LongFilters {
    /// From `[input][output][tap]`.
    pub fn new(block: usize, matrix: &[Vec<Vec<f32>>]) -> Self {
        let taps = matrix.iter().flatten().map(Vec::len).max().unwrap_or(0);
        let outputs = matrix.iter().map(Vec::len).max().unwrap_or(0);
        let mut stages = Vec::new();
        let mut start = 0;
        for (index, period) in PERIODS.into_iter().enumerate() {
            let end = PERIODS.get(index + 1).map_or(taps, |next| taps.min(2 * next * block));
            if end <= start {
                break;
            }
            let size = period * block;
            let partitions = (end - start).div_ceil(size);
            let mut convolver = Convolver::new(size, Level::new());
            let mut filter = |outputs: &[Vec<f32>], pair: usize| {
                let tap = |output: usize, at: usize| {
                    outputs.get(output).and_then(|taps| taps.get(at)).map_or(0.0, |&tap| tap)
                };
                let joined = |at: usize| Complex32::new(tap(2 * pair, at), tap(2 * pair + 1, at));
                let taps: Vec<_> = (start..start + partitions * size).map(joined).collect();
                taps.iter().any(|&tap| tap != Complex32::ZERO).then(|| {
                    let mut filter = Filter::new(size, partitions);
                    convolver.prepare(&mut filter, 0..partitions, &taps, 1.0);
                    filter
                })
            };
            let filters = (0..outputs.div_ceil(2))
                .map(|pair| matrix.iter().map(|outputs| filter(outputs, pair)).collect());
            stages.push(StageFilters { period, partitions, filters: filters.collect() });
            start = end;
        }
        Self { block, inputs: matrix.len(), outputs, taps, centre: centre_of_energy(matrix), stages }
    }
}

/// A piece of a stage's work on one partition.
enum Job {
    Transform { input: usize },
    Filter { pair: usize, input: usize },
    TransformBack { pair: usize },
}

impl Job {
    /// Each input's FFT comes first, then for each pair of outputs its filters and its inverse FFT.
    fn at(index: usize, inputs: usize) -> Self {
        let Some(index) = index.checked_sub(inputs) else { return Self::Transform { input: index } };
        let (pair, input) = (index / (inputs + 1), index % (inputs + 1));
        if input < inputs { Self::Filter { pair, input } } else { Self::TransformBack { pair } }
    }
}

struct Stage {
    convolver: Convolver,
    histories: Vec<History>,
    gathering: Vec<Vec<f32>>,
    gathered: Vec<Vec<f32>>,
    computing: Vec<Stereo>,
    playing: Vec<Stereo>,
    jobs_done: usize,
}

impl Stage {
    fn new(block: usize, inputs: usize, filters: &StageFilters) -> Self {
        let size = filters.period * block;
        let gathering = vec![vec![0.0; size]; inputs];
        let playing = vec![silent_stereo(size); filters.filters.len()];
        Self {
            convolver: Convolver::new(size, Level::new()),
            histories: (0..inputs).map(|_| History::new(size, filters.partitions)).collect(),
            gathered: gathering.clone(),
            computing: playing.clone(),
            gathering,
            playing,
            jobs_done: 0,
        }
    }

    /// Works on the gathered partition until `blocks` of the period's work is done.
    fn work(&mut self, filters: &StageFilters, blocks: usize) {
        let inputs = self.histories.len();
        let jobs = inputs + filters.filters.len() * (inputs + 1);
        let due = (jobs * blocks).div_ceil(filters.period);
        for index in std::mem::replace(&mut self.jobs_done, due)..due {
            match Job::at(index, inputs) {
                Job::Transform { input } => {
                    self.convolver.push(&mut self.histories[input], &self.gathered[input]);
                }
                Job::Filter { pair, input } => {
                    if let Some(filter) = &filters.filters[pair][input] {
                        self.convolver.add(&self.histories[input], filter);
                    }
                }
                Job::TransformBack { pair } => {
                    for output in self.computing[pair].iter_mut() {
                        output.fill(0.0);
                    }
                    self.convolver.finish(Ramp::FULL, &mut self.computing[pair]);
                }
            }
        }
    }

    fn clear(&mut self) {
        self.convolver.clear();
        for history in &mut self.histories {
            history.clear();
        }
        let outputs = self.computing.iter_mut().chain(&mut self.playing).flatten();
        for each in self.gathering.iter_mut().chain(&mut self.gathered).chain(outputs) {
            each.fill(0.0);
        }
    }
}

/// Plays [`LongFilters`]. Only `new` allocates.
pub struct LongConvolver {
    filters: Arc<LongFilters>,
    stages: Vec<Stage>,
    /// The next block of each input, to be filled before `process`, which empties it.
    pub inputs: Vec<Vec<f32>>,
    blocks: usize,
    /// Blocks until the last sound has left every stage.
    ringing: usize,
}

impl LongConvolver {
    pub fn new(filters: Arc<LongFilters>) -> Self {
        let stages =
            filters.stages.iter().map(|stage| Stage::new(filters.block, filters.inputs, stage)).collect();
        Self {
            inputs: vec![vec![0.0; filters.block]; filters.inputs],
            stages,
            filters,
            blocks: 0,
            ringing: 0,
        }
    }

    pub fn taps(&self) -> usize {
        self.filters.taps
    }

    pub fn is_silent(&self) -> bool {
        self.ringing == 0
    }

    pub fn clear(&mut self) {
        if !self.is_silent() {
            for stage in &mut self.stages {
                stage.clear();
            }
        }
        self.blocks = 0;
        self.ringing = 0;
    }

    /// Adds a block to each pair of `outputs`.
    pub fn process(&mut self, outputs: &mut [Stereo]) {
        let block = self.filters.block;
        if !self.inputs.iter().all(|input| is_silent(input)) {
            self.ringing = self.filters.stages.last().map_or(0, |last| (last.partitions + 5) * last.period);
        } else if self.is_silent() {
            return;
        }
        for (stage, filters) in self.stages.iter_mut().zip(&self.filters.stages) {
            let phase = self.blocks % filters.period;
            let now = phase * block..(phase + 1) * block;
            if phase == 0 {
                std::mem::swap(&mut stage.gathering, &mut stage.gathered);
                std::mem::swap(&mut stage.computing, &mut stage.playing);
                stage.jobs_done = 0;
            }
            // The first stage has no time to wait: it gathers, works and plays in one block.
            let at_once = filters.period == 1;
            let gathering = if at_once { &mut stage.gathered } else { &mut stage.gathering };
            for (gathering, input) in gathering.iter_mut().zip(&self.inputs) {
                gathering[now.clone()].copy_from_slice(input);
            }
            stage.work(filters, phase + 1);
            let playing = if at_once { &stage.computing } else { &stage.playing };
            for (output, playing) in
                outputs.iter_mut().flatten().zip(playing.iter().flatten()).take(self.filters.outputs)
            {
                Ramp::FULL.add(&playing[now.clone()], output);
            }
        }
        for input in &mut self.inputs {
            input.fill(0.0);
        }
        self.blocks = self.blocks.wrapping_add(1);
        self.ringing = self.ringing.saturating_sub(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{convolve, error_db, noise};

    #[test]
    fn filters_of_any_length_match_direct_convolution_before_and_after_a_long_silence() {
        for taps in [1, 16, 256, 257, 2_048, 2_049, 5_000] {
            let matrix: Vec<Vec<_>> =
                (0..2).map(|input| (0..3).map(|output| noise(3 * input + output, taps)).collect()).collect();
            let mut inputs = [7, 8].map(|seed| noise(seed, 24_000));
            for input in inputs.iter_mut() {
                input[1_500..17_003].fill(0.0);
            }
            let mut convolver = LongConvolver::new(Arc::new(LongFilters::new(16, &matrix)));
            let mut outputs = vec![Vec::new(); 3];
            for start in (0..24_000).step_by(16) {
                for (to, from) in convolver.inputs.iter_mut().zip(&inputs) {
                    to.copy_from_slice(&from[start..start + 16]);
                }
                let mut pairs = vec![silent_stereo(16); 2];
                convolver.process(&mut pairs);
                for (output, block) in outputs.iter_mut().zip(pairs.iter().flatten()) {
                    output.extend(block);
                }
            }
            for (index, output) in outputs.iter().enumerate() {
                let [first, second] = [0, 1].map(|input| convolve(&inputs[input], &matrix[input][index]));
                let wanted: Vec<_> = first.iter().zip(second).map(|(a, b)| a + b).collect();
                assert!(error_db(output, &wanted) < -120.0, "{taps} taps");
            }
        }
    }
}
