//! The commands that measure loudspeakers, fit a head, and design and export filters.

mod destination;
mod export;
mod filters;
mod fit;
mod measure;
mod responses;
mod results;
mod wording;

use anyhow::Result;
use clap::Subcommand;

#[derive(Subcommand)]
pub enum Command {
    /// Write the signal that measures your loudspeakers and room
    Sweep(measure::SweepOptions),
    /// Turn a recording of the sweep at the ears into a response for each loudspeaker
    Measure(measure::MeasureOptions),
    /// Fit the head and the loudspeakers to a measurement, for a canceller that follows you
    Fit(fit::Options),
    /// Design filters from measured responses, or from a head and a geometry
    Design(Box<filters::Options>),
    /// Write filters for CamillaDSP, Equalizer APO, BruteFIR and PipeWire
    Export(export::Options),
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Sweep(options) => options.run(),
            Self::Measure(options) => options.run(),
            Self::Fit(options) => options.run(),
            Self::Design(options) => options.run(),
            Self::Export(options) => options.run(),
        }
    }
}
