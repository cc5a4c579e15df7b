//! The prediction for a command's settings and files.

use anyhow::{Context, Result, bail};
use earbeam_dsp::Output;
use earbeam_dsp::prediction::{Prediction, Predictor};

use crate::options::Setup;

pub fn predictor(setup: &Setup, rate: u32) -> Result<Predictor> {
    let mut predictor = Predictor::new(rate).context("--rate")?;
    predictor.set_head(setup.head.as_ref());
    setup.check_rate(rate)?;
    predictor.set_layout(setup.layout.as_ref());
    predictor.set_filters(setup.filters.as_ref());
    predictor.set_equaliser(setup.equaliser.as_ref());
    Ok(predictor)
}

pub fn predict(setup: &Setup, rate: u32) -> Result<Prediction> {
    if setup.settings.output == Output::Headphones {
        bail!("output: headphones have no crosstalk to report on; add --set output=speakers");
    }
    predictor(setup, rate)?
        .predict(&setup.settings)
        .context("filters: what reaches the ears can be predicted only for two loudspeakers, or for more if `layout` says where they stand")
}
