//! A SOFA file's impulse responses, from whichever type of data it holds.

use std::io;

use earbeam_dsp::Format;

use super::container::{Container, MAX_VALUES, Variable};
use super::rows::{MAX_MEASUREMENTS, Rows, Shape};
use super::spectra;
use crate::error::invalid;

const MAX_DELAY_S: f32 = 1.0;
/// How much of a recursive filter's response is kept.
const RECURSIVE_RESPONSE_S: f32 = 0.012;
/// The most samples times sections that are run, which is a few seconds' work.
const MAX_SECTION_STEPS: usize = 1 << 29;

/// Impulse responses, each with the delay that goes in front of it.
pub(super) struct Data {
    pub rate: f32,
    pub shape: Shape,
    pub responses: Vec<Vec<f32>>,
    pub delays_s: Vec<f32>,
}

impl Data {
    pub(super) fn read(file: &Container) -> io::Result<Self> {
        let (rate, Rows { shape, rows }) = if file.has("Data.IR")? {
            (stated_rate(file)?, Rows::read(file, "Data.IR", MAX_VALUES)?)
        } else if file.has("Data.Real")? {
            let [real, imaginary] =
                ["Data.Real", "Data.Imag"].map(|name| Rows::read(file, name, MAX_VALUES / 2));
            let (rate, rows) =
                spectra::responses(&file.required("N", spectra::MAX_BINS)?.values, real?, imaginary?)?;
            (checked(rate)?, rows)
        } else if file.has("Data.SOS")? {
            let rate = stated_rate(file)?;
            (rate, run_sections(Rows::read(file, "Data.SOS", MAX_VALUES / 2)?, rate)?)
        } else {
            return Err(invalid(
                "this is no SOFA file of responses: it has no Data.IR, Data.Real or Data.SOS",
            ));
        };
        let delays_s = match file.variable("Data.Delay", 2 * MAX_MEASUREMENTS)? {
            Some(delays) => delays_s(&delays, shape, rate)?,
            None => vec![0.0; rows.len()],
        };
        Ok(Self { rate, shape, responses: rows, delays_s })
    }
}

fn stated_rate(file: &Container) -> io::Result<f32> {
    let rates = file.required("Data.SamplingRate", MAX_MEASUREMENTS)?.values;
    if rates.iter().any(|&rate| rate != rates[0]) {
        return Err(invalid("its measurements have different sample rates"));
    }
    checked(rates[0])
}

fn checked(rate: f32) -> io::Result<f32> {
    let actual = rate as u32;
    if Format::RATES.contains(&actual) { Ok(rate) } else { Err(invalid(earbeam_dsp::Error::Rate { actual })) }
}

/// A delay for each row. A dimension of length 1 stands for all.
fn delays_s(delays: &Variable, shape: Shape, rate: f32) -> io::Result<Vec<f32>> {
    let whole = [shape.measurements, shape.receivers, shape.emitters];
    let lengths = match delays.shape[..] {
        _ if delays.values.iter().all(|&delay| delay == 0.0) => [1, 1, 1],
        [] => [1, 1, 1],
        [r] => [1, r, 1],
        [m, r] => [m, r, 1],
        [m, r, e] => [m, r, e],
        _ => [0; 3],
    };
    if lengths.iter().zip(whole).any(|(&length, whole)| length != 1 && length != whole) {
        return Err(delays.misshapen("a delay for each receiver, or for each measurement and receiver"));
    }
    if delays.values.iter().any(|delay| delay.abs() > MAX_DELAY_S * rate) {
        return Err(invalid(format!("Data.Delay is longer than the limit of {MAX_DELAY_S} s")));
    }
    let rows = (0..whole.iter().product()).map(|row: usize| {
        let measurement = (row / (shape.receivers * shape.emitters)) % lengths[0];
        let receiver = (row / shape.emitters % shape.receivers) % lengths[1];
        let emitter = (row % shape.emitters) % lengths[2];
        delays.values[(measurement * lengths[1] + receiver) * lengths[2] + emitter] / rate
    });
    Ok(rows.collect())
}

/// The impulse responses of cascades of second-order sections, each `b0 b1 b2 a0 a1 a2`.
fn run_sections(Rows { shape, rows }: Rows, rate: f32) -> io::Result<Rows> {
    let length = (RECURSIVE_RESPONSE_S * rate) as usize;
    if shape.length % 6 != 0 {
        return Err(invalid("Data.SOS does not hold six coefficients for each section"));
    }
    if rows.len() * length > MAX_VALUES.min(MAX_SECTION_STEPS / (shape.length / 6)) {
        return Err(invalid("Data.SOS holds too many filters"));
    }
    let rows = rows.iter().map(|sections| {
        let mut response = vec![0.0_f64; length];
        response[0] = 1.0;
        for section in sections.as_chunks::<6>().0 {
            let [b0, b1, b2, _, a1, a2] = section.map(|each| f64::from(each) / f64::from(section[3]));
            let mut state = [0.0; 2];
            for sample in &mut response {
                let output = b0 * *sample + state[0];
                state = [b1 * *sample - a1 * output + state[1], b2 * *sample - a2 * output];
                *sample = output;
            }
        }
        let response: Vec<f32> = response.into_iter().map(|sample| sample as f32).collect();
        let stable = response.iter().all(|sample| sample.is_finite());
        if stable { Ok(response) } else { Err(invalid("Data.SOS holds a filter that is unstable")) }
    });
    Ok(Rows { shape: Shape { length, ..shape }, rows: rows.collect::<io::Result<_>>()? })
}
