//! A TensorFlow Lite model as a graph. The numbers of fields and operators are those of its `schema.fbs`.

use super::flatbuffer::Table;

const FLOAT16: u8 = 1;

// Each field is named for its table, and then as in the schema.
const MODEL_OPERATOR_CODES: usize = 1;
const MODEL_SUBGRAPHS: usize = 2;
const MODEL_BUFFERS: usize = 4;
const SUBGRAPH_TENSORS: usize = 0;
const SUBGRAPH_INPUTS: usize = 1;
const SUBGRAPH_OUTPUTS: usize = 2;
const SUBGRAPH_OPERATORS: usize = 3;
const TENSOR_SHAPE: usize = 0;
const TENSOR_TYPE: usize = 1;
const TENSOR_BUFFER: usize = 2;
const BUFFER_DATA: usize = 0;
const OPERATOR_OPCODE_INDEX: usize = 0;
const OPERATOR_INPUTS: usize = 1;
const OPERATOR_OUTPUTS: usize = 2;
const OPERATOR_BUILTIN_OPTIONS: usize = 4;
const CODE_DEPRECATED_BUILTIN_CODE: usize = 0;
const CONVOLUTION_STRIDE_W: usize = 1;

/// What computes a tensor. Its operands are tensors, by their place in the graph.
#[derive(Clone, Debug)]
pub(super) enum Operator {
    Input,
    Constant(Vec<f32>),
    Convolution {
        input: usize,
        weights: usize,
        bias: usize,
        stride: usize,
    },
    Depthwise {
        input: usize,
        weights: usize,
        bias: usize,
        stride: usize,
    },
    /// Over two by two pixels.
    MaxPool(usize),
    Add(usize, usize),
    Relu(usize),
    Prelu {
        input: usize,
        slopes: usize,
    },
    /// The same numbers in the same order, perhaps with channels of zeros after them.
    Same(usize),
    Concatenation(Vec<usize>),
}

pub(super) struct Tensor {
    /// Of a picture: 1, rows, columns, channels. Of weights: outputs, rows, columns, inputs.
    pub shape: Vec<usize>,
    pub operator: Operator,
}

pub(super) struct Graph {
    pub tensors: Vec<Tensor>,
    pub input: usize,
    pub outputs: Vec<usize>,
}

impl Graph {
    /// `None` for a model with an operator that the face models do not have.
    pub(super) fn parse(bytes: &[u8]) -> Option<Self> {
        let model = Table::root(bytes)?;
        let codes = model.tables(MODEL_OPERATOR_CODES)?;
        let buffers = model.tables(MODEL_BUFFERS)?;
        let subgraph = *model.tables(MODEL_SUBGRAPHS)?.first()?;
        let tensors =
            subgraph.tables(SUBGRAPH_TENSORS)?.into_iter().map(|tensor| read_tensor(tensor, &buffers));
        let mut tensors = tensors.collect::<Option<Vec<_>>>()?;
        for operator in subgraph.tables(SUBGRAPH_OPERATORS)? {
            // A field that has its default of 0 is left out.
            let code = codes.get(operator.number(OPERATOR_OPCODE_INDEX).unwrap_or(0))?;
            let code = code.byte(CODE_DEPRECATED_BUILTIN_CODE).unwrap_or(0);
            let output = *operator.numbers(OPERATOR_OUTPUTS)?.first()?;
            tensors.get_mut(output)?.operator = read_operator(code, operator)?;
        }
        Some(Self {
            tensors,
            input: *subgraph.numbers(SUBGRAPH_INPUTS)?.first()?,
            outputs: subgraph.numbers(SUBGRAPH_OUTPUTS)?,
        })
    }

    /// The numbers of a tensor that does not depend on the input.
    pub(super) fn constant(&self, tensor: usize) -> Option<&[f32]> {
        match &self.tensors[tensor].operator {
            Operator::Constant(values) => Some(values),
            Operator::Same(source) => self.constant(*source),
            _ => None,
        }
    }
}

fn read_tensor(tensor: Table, buffers: &[Table]) -> Option<Tensor> {
    let data = buffers.get(tensor.number(TENSOR_BUFFER).unwrap_or(0))?.bytes(BUFFER_DATA);
    let operator = match data.filter(|_| tensor.byte(TENSOR_TYPE) == Some(FLOAT16)) {
        Some(data) => Operator::Constant(data.as_chunks().0.iter().copied().map(from_half).collect()),
        None => Operator::Input,
    };
    Some(Tensor { shape: tensor.numbers(TENSOR_SHAPE).unwrap_or_default(), operator })
}

fn read_operator(code: u8, operator: Table) -> Option<Operator> {
    const ADD: u8 = 0;
    const CONCATENATION: u8 = 2;
    const CONV_2D: u8 = 3;
    const DEPTHWISE_CONV_2D: u8 = 4;
    const DEQUANTIZE: u8 = 6;
    const MAX_POOL_2D: u8 = 17;
    const RELU: u8 = 19;
    const RESHAPE: u8 = 22;
    const PAD: u8 = 34;
    const PRELU: u8 = 54;

    let stride = || operator.table(OPERATOR_BUILTIN_OPTIONS)?.number(CONVOLUTION_STRIDE_W);
    Some(match (code, operator.numbers(OPERATOR_INPUTS)?.as_slice()) {
        (CONV_2D, &[input, weights, bias]) => {
            Operator::Convolution { input, weights, bias, stride: stride()? }
        }
        (DEPTHWISE_CONV_2D, &[input, weights, bias]) => {
            Operator::Depthwise { input, weights, bias, stride: stride()? }
        }
        (MAX_POOL_2D, &[input]) => Operator::MaxPool(input),
        (ADD, &[one, other]) => Operator::Add(one, other),
        (RELU, &[input]) => Operator::Relu(input),
        (PRELU, &[input, slopes]) => Operator::Prelu { input, slopes },
        (DEQUANTIZE | RESHAPE | PAD, &[input, ..]) => Operator::Same(input),
        (CONCATENATION, parts) => Operator::Concatenation(parts.to_vec()),
        _ => return None,
    })
}

/// A finite number of 16 bits. In the place of a float's bits, only its exponent's bias is wrong: 15, not 127.
fn from_half(bytes: [u8; 2]) -> f32 {
    let bits = u32::from(u16::from_le_bytes(bytes));
    let (sign, magnitude) = (bits & 0x8000, bits & 0x7fff);
    f32::from_bits(sign << 16 | magnitude << 13) * 2_f32.powi(127 - 15)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_have_the_values_that_ieee_754_gives_them() {
        for (bits, value) in [(0x3c00, 1.0), (0xc000, -2.0), (0x7bff, 65_504.0), (0x0001, 2_f32.powi(-24))] {
            assert_eq!(from_half(u16::to_le_bytes(bits)), value);
        }
    }
}
