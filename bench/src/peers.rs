//! The same convolutions by `sofar` and `fft-convolver`, each used in the quickest way that it offers.

use std::array::from_fn;

use earbeam_dsp::Head;
use fft_convolver::{FFTConvolver, TwoStageFFTConvolver};
use sofar::filter::Filter;
use sofar::render::{FadeCurve, FilterTransition, PreparedFilter, Renderer, RendererPlan};

use crate::race::{LAP, Player, RATE, response};

/// The partitions that are tried.
const PARTITIONS: [usize; 6] = [32, 64, 128, 256, 512, 1_024];
/// The length of a source's head-related responses.
const SOURCE_TAPS: usize = 512;
/// The frames between two new filters, and of the fade from one to the next.
const UPDATE: usize = 256;

/// A peer in one of its configurations.
pub type Peer = (String, Player);

/// Every way in which the peers can play a 2×2 matrix of fixed filters as long as Earbeam's, in these blocks.
pub fn still(block: usize) -> Vec<Peer> {
    let mut peers = Vec::new();
    for partition in PARTITIONS {
        if partition <= block {
            peers.push((format!("sofar in partitions of {partition}"), sofar_still(partition)));
        }
        let uniform = four_convolvers(|taps| {
            let mut convolver = FFTConvolver::default();
            convolver.init(partition, taps).expect("a valid partition");
            move |input: &[f32], output: &mut [f32]| convolver.process(input, output).expect("equal lengths")
        });
        peers.push((format!("fft-convolver in partitions of {partition}"), uniform));
        if partition > block {
            let staged = four_convolvers(|taps| {
                let mut convolver = TwoStageFFTConvolver::default();
                convolver.init(block, partition, taps).expect("valid partitions");
                move |input: &[f32], output: &mut [f32]| {
                    convolver.process(input, output).expect("equal lengths")
                }
            });
            peers.push((format!("fft-convolver in partitions of {block} and {partition}"), staged));
        }
    }
    peers
}

/// The same for moving sources and a moving listener. A partition cannot be longer than the time between two filters.
pub fn moving(block: usize) -> Vec<Peer> {
    let usable = PARTITIONS.into_iter().filter(|&partition| partition <= block.min(UPDATE));
    usable.map(|partition| (format!("sofar in partitions of {partition}"), sofar_moving(partition))).collect()
}

fn four_convolvers<C: FnMut(&[f32], &mut [f32]) + 'static>(convolver: impl Fn(&[f32]) -> C) -> Player {
    let mut paths: [[C; 2]; 2] =
        from_fn(|input| from_fn(|output| convolver(&response(2 * input + output, Head::taps(RATE)))));
    let mut scratch = vec![0.0; LAP];
    Player::new(move |_, input, output| {
        for (speaker, output) in output.into_iter().enumerate() {
            let scratch = &mut scratch[..output.len()];
            paths[0][speaker](input[0], output);
            paths[1][speaker](input[1], scratch);
            for (sum, sample) in output.iter_mut().zip(scratch) {
                *sum += *sample;
            }
        }
    })
}

/// The same matrix as two of `sofar`'s renderers, each of which transforms its input once for both outputs.
fn sofar_still(partition: usize) -> Player {
    let mut matrix = Matrix::new(Head::taps(RATE), partition, FilterTransition::Immediate);
    Player::new(move |_, input, output| matrix.process(input, output))
}

/// Two sources into the matrix, all four renderers always fading to a filter that was prepared beforehand.
fn sofar_moving(partition: usize) -> Player {
    let fade = FilterTransition::Crossfade { duration_samples: UPDATE, curve: FadeCurve::Linear };
    let (mut sources, mut canceller) =
        (Matrix::new(SOURCE_TAPS, partition, fade), Matrix::new(Head::taps(RATE), partition, fade));
    let mut ears = [[0.0; UPDATE]; 2];
    Player::new(move |frame, input, mut output| {
        let frames = input[0].len();
        for start in (0..frames).step_by(UPDATE) {
            let part = start..frames.min(start + UPDATE);
            if (frame + start).is_multiple_of(UPDATE) {
                sources.change_filters();
                canceller.change_filters();
            }
            let mut ears = ears.each_mut().map(|ear| &mut ear[..part.len()]);
            sources
                .process(input.map(|channel| &channel[part.clone()]), ears.each_mut().map(|ear| &mut **ear));
            canceller
                .process(ears.map(|ear| &*ear), output.each_mut().map(|channel| &mut channel[part.clone()]));
        }
    })
}

/// From one input to both outputs.
struct Column {
    renderer: Renderer,
    /// The prepared filters that it is not playing.
    spare: Vec<PreparedFilter>,
}

struct Matrix([Column; 2]);

impl Matrix {
    fn new(taps: usize, partition: usize, transition: FilterTransition) -> Self {
        let plan = RendererPlan::builder(taps).with_sample_rate(RATE as f32).with_partition_len(partition);
        let plan = plan.build().expect("a valid plan");
        let mut matrix = Self(from_fn(|input| {
            let renderer =
                Renderer::builder(&plan).with_filter_transition(transition).build().expect("a valid fade");
            let prepare = |_| {
                let [left, right] = from_fn(|output| response(2 * input + output, taps).into());
                let filter = Filter { left, right, ldelay: 0.0, rdelay: 0.0 };
                plan.filter_transform().prepare(&filter).expect("the plan's length")
            };
            Column { renderer, spare: (0..2).map(prepare).collect() }
        }));
        matrix.change_filters();
        matrix
    }

    /// Two filters take turns, so that the peer allocates nothing and finds them in the cache.
    fn change_filters(&mut self) {
        for Column { renderer, spare } in &mut self.0 {
            spare.extend(renderer.take_retired_filter());
            let next = spare.pop().expect("the last fade has ended");
            spare.extend(renderer.set_prepared_filter(next).expect("the plan's filter"));
        }
    }

    fn process(&mut self, input: [&[f32]; 2], [left, right]: [&mut [f32]; 2]) {
        let [first, second] = &mut self.0;
        first.renderer.process_block(input[0], left, right).expect("whole partitions");
        second.renderer.process_block_add(input[1], left, right).expect("whole partitions");
    }
}
