//! Runs MediaPipe's two face models.
//!
//! LiteRT is C++, and no Rust runtime loads these files as they are. They use ten operators, which fold into
//! three kinds of layer.

mod flatbuffer;
mod layers;
mod plan;
mod tensor;
#[cfg(test)]
mod tests;
mod tflite;

use std::mem;

use fearless_simd::{Level, Simd, dispatch};

use self::layers::{Shortcut, max_pool};
use self::plan::{Layer, Plan};
use self::tensor::Chunk;
use self::tflite::Graph;

/// A model, and the memory that it runs in.
pub struct Network {
    plan: Plan,
    level: Level,
    /// Each step's place among `buffers`.
    buffer_of: Vec<usize>,
    buffers: Vec<Vec<Chunk>>,
    patches: Vec<f32>,
}

impl Network {
    /// `None` if the bytes are not a model of the kind that the face models are.
    pub(crate) fn from_tflite(bytes: &[u8]) -> Option<Self> {
        Self::of(&Graph::parse(bytes)?, Level::new())
    }

    fn of(graph: &Graph, level: Level) -> Option<Self> {
        let plan = Plan::of(graph)?;
        let buffer_of = plan.buffers();
        let mut buffers = vec![Vec::new(); plan.steps.len()];
        for (step, &buffer) in plan.steps.iter().zip(&buffer_of) {
            let length = buffers[buffer].len().max(step.shape.length());
            buffers[buffer].resize(length, Chunk::default());
        }
        Some(Self { plan, level, buffer_of, buffers, patches: Vec::new() })
    }

    /// The pixels along each side of the square picture that it takes.
    pub fn side(&self) -> usize {
        self.plan.picture.side
    }

    /// The model's outputs for a picture: rows of red, green and blue.
    ///
    /// # Panics
    ///
    /// If the picture is of another size.
    pub fn run(&mut self, picture: &[f32]) -> Vec<Vec<f32>> {
        assert_eq!(picture.len(), self.plan.picture.pixels() * self.plan.picture.channels);
        for step in 0..self.plan.steps.len() {
            let level = self.level;
            dispatch!(level, simd => self.take_step(simd, step, picture));
        }
        self.plan
            .outputs
            .iter()
            .map(|parts| parts.iter().flat_map(|&step| self.numbers(step)).collect())
            .collect()
    }

    #[inline(always)]
    fn take_step<S: Simd>(&mut self, simd: S, index: usize, picture: &[f32]) {
        let mut buffer = mem::take(&mut self.buffers[self.buffer_of[index]]);
        let mut patches = mem::take(&mut self.patches);
        let step = &self.plan.steps[index];
        let output = &mut buffer[..step.shape.length()];
        let input = step.input.map(|source| self.map(source));
        match &step.layer {
            Layer::Convolution(convolution) => {
                let shortcut = step.shortcut.map_or(Shortcut::NONE, |source| Shortcut {
                    map: self.map(source),
                    chunks: self.plan.steps[source].shape.chunks(),
                });
                convolution.run(
                    simd,
                    input.map_or(picture, bytemuck::cast_slice),
                    shortcut,
                    &mut patches,
                    output,
                );
            }
            Layer::Depthwise(depthwise) => depthwise.run(simd, input.unwrap_or_default(), output),
            Layer::MaxPool => max_pool(simd, input.unwrap_or_default(), 2 * step.shape.side, output),
        }
        self.buffers[self.buffer_of[index]] = buffer;
        self.patches = patches;
    }

    fn map(&self, step: usize) -> &[Chunk] {
        let shape = self.plan.steps[step].shape;
        &self.buffers[self.buffer_of[step]][..shape.length()]
    }

    /// A step's map without the channels that pad its pixels.
    fn numbers(&self, step: usize) -> impl Iterator<Item = f32> {
        let shape = self.plan.steps[step].shape;
        let pixels = self.map(step).chunks_exact(shape.chunks());
        pixels.flat_map(move |pixel| &bytemuck::cast_slice(pixel)[..shape.channels]).copied()
    }
}
