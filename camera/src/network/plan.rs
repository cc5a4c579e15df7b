//! From a graph to a list of steps, with each convolution's shortcut and rectifier folded into it.

use std::array;
use std::collections::BTreeMap;

use super::layers::{Convolution, Depthwise};
use super::tensor::{Chunk, LANES, Shape, Window};
use super::tflite::{Graph, Operator};

pub(super) enum Layer {
    Convolution(Convolution),
    Depthwise(Depthwise),
    MaxPool,
}

/// Steps name each other by their place in the plan.
pub(super) struct Step {
    pub layer: Layer,
    /// `None` is the picture, whose pixels are not padded to whole chunks.
    pub input: Option<usize>,
    pub shortcut: Option<usize>,
    pub shape: Shape,
}

pub(super) struct Plan {
    pub picture: Shape,
    pub steps: Vec<Step>,
    /// For each output, the steps whose maps it strings together.
    pub outputs: Vec<Vec<usize>>,
}

impl Plan {
    /// `None` for a graph that is not built as the face models are.
    pub(super) fn of(graph: &Graph) -> Option<Self> {
        let mut planner = Planner { graph, steps: Vec::new(), planned: BTreeMap::new() };
        let outputs = graph.outputs.iter().map(|&output| match &graph.tensors[output].operator {
            Operator::Concatenation(parts) => parts.iter().map(|&part| planner.step_of(part)).collect(),
            _ => Some(vec![planner.step_of(output)?]),
        });
        let outputs = outputs.collect::<Option<_>>()?;
        Some(Self { picture: planner.shape(graph.input)?, steps: planner.steps, outputs })
    }

    /// A buffer for each step. One is used again once its map has been read for the last time, so that the
    /// few of them stay in the cache.
    pub(super) fn buffers(&self) -> Vec<usize> {
        let is_needed = |step: usize, from: usize| {
            let reads = |later: &Step| later.input == Some(step) || later.shortcut == Some(step);
            self.steps[from..].iter().any(reads) || self.outputs.iter().flatten().any(|&part| part == step)
        };
        let mut buffers: Vec<usize> = Vec::new();
        for step in 0..self.steps.len() {
            let is_taken =
                |buffer| (0..step).any(|earlier| buffers[earlier] == buffer && is_needed(earlier, step));
            let free = (0..step).find(|&buffer| !is_taken(buffer));
            buffers.push(free.unwrap_or(step));
        }
        buffers
    }
}

struct Planner<'a> {
    graph: &'a Graph,
    steps: Vec<Step>,
    /// The step of each tensor that has one.
    planned: BTreeMap<usize, usize>,
}

impl Planner<'_> {
    /// Plans a tensor, after all that it needs.
    fn step_of(&mut self, tensor: usize) -> Option<usize> {
        if let Some(&step) = self.planned.get(&tensor) {
            return Some(step);
        }
        let graph = self.graph;
        let step = match graph.tensors[tensor].operator {
            Operator::Same(source) => return self.step_of(source),
            Operator::Relu(input) => self.convolution(input, &|_| 0.0)?,
            Operator::Prelu { input, slopes } => {
                let slopes = graph.constant(slopes)?;
                self.convolution(input, &|channel| slopes[channel])?
            }
            Operator::Convolution { .. } | Operator::Add(..) => self.convolution(tensor, &|_| 1.0)?,
            Operator::Depthwise { .. } => self.depthwise(tensor)?,
            Operator::MaxPool(input) => {
                let input = Some(self.step_of(input)?);
                Step { layer: Layer::MaxPool, input, shortcut: None, shape: self.shape(tensor)? }
            }
            Operator::Input | Operator::Constant(_) | Operator::Concatenation(_) => return None,
        };
        self.planned.insert(tensor, self.steps.len());
        self.steps.push(step);
        Some(self.steps.len() - 1)
    }

    /// A convolution, or the sum of a shortcut and a convolution.
    fn convolution(&mut self, tensor: usize, slope: &dyn Fn(usize) -> f32) -> Option<Step> {
        let graph = self.graph;
        let (shortcut, tensor) = match graph.tensors[tensor].operator {
            Operator::Add(shortcut, convolution) => (Some(self.step_of(shortcut)?), convolution),
            _ => (None, tensor),
        };
        let Operator::Convolution { input, weights, bias, stride } = graph.tensors[tensor].operator else {
            return None;
        };
        let (window, shape) = (self.window(input, weights, stride, tensor)?, self.shape(tensor)?);
        let inputs = self.shape(input)?.channels;
        let (input, pitch) = if input == graph.input {
            (None, inputs)
        } else {
            (Some(self.step_of(input)?), inputs.next_multiple_of(LANES))
        };
        let taps = window.side * window.side;
        let depth = (taps - 1) * pitch + inputs;

        let (given, bias) = (graph.constant(weights)?, graph.constant(bias)?);
        let mut weights = vec![Chunk::default(); shape.chunks() * depth];
        for (index, &weight) in given.iter().enumerate() {
            let (output, tap, input) = (index / (taps * inputs), index / inputs % taps, index % inputs);
            weights[output / LANES * depth + tap * pitch + input].0[output % LANES] = weight;
        }
        let bias = Chunk::pack(shape.channels, |channel| bias[channel]);
        let slopes = Chunk::pack(shape.channels, slope);
        let layer = Layer::Convolution(Convolution { window, pitch, depth, weights, bias, slopes });
        Some(Step { layer, input, shortcut, shape })
    }

    fn depthwise(&mut self, tensor: usize) -> Option<Step> {
        let graph = self.graph;
        let Operator::Depthwise { input, weights, bias, stride } = graph.tensors[tensor].operator else {
            return None;
        };
        let window = self.window(input, weights, stride, tensor).filter(|window| window.side == 3)?;
        let (shape, given, bias) = (self.shape(tensor)?, graph.constant(weights)?, graph.constant(bias)?);
        let taps: [_; 9] = array::from_fn(|tap| {
            Chunk::pack(shape.channels, |channel| given[tap * shape.channels + channel])
        });
        let kernel =
            |chunk: usize| array::from_fn(|row| array::from_fn(|column| taps[3 * row + column][chunk]));
        let weights = (0..shape.chunks()).map(kernel).collect();
        let bias = Chunk::pack(shape.channels, |channel| bias[channel]);
        let layer = Layer::Depthwise(Depthwise { window, weights, bias });
        Some(Step { layer, input: Some(self.step_of(input)?), shortcut: None, shape })
    }

    fn window(&self, input: usize, weights: usize, stride: usize, output: usize) -> Option<Window> {
        let side = self.shape(weights)?.side;
        Some(Window {
            side,
            stride,
            input_side: self.shape(input)?.side,
            output_side: self.shape(output)?.side,
        })
    }

    fn shape(&self, tensor: usize) -> Option<Shape> {
        let &[_, rows, columns, channels] = self.graph.tensors[tensor].shape.as_slice() else { return None };
        (rows == columns).then_some(Shape { side: rows, channels })
    }
}
