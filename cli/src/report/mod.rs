//! The commands that tell what reaches the ears: `report` and `demo`.

mod demo;
mod findings;
mod json;
mod moving;
mod picture;
mod predict;
mod text;

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, Subcommand, ValueHint};
use earbeam_dsp::Head;
use earbeam_files::{load_head, output};
use findings::Findings;
use predict::predict;

use crate::console::print;
use crate::options::SettingsOptions;
use crate::plot;

#[derive(Subcommand)]
pub enum Command {
    /// Render a sound that circles a swaying listener, and measure what reaches the ears
    Demo(demo::Demo),
    /// Predict the separation, colouration, boost and sweet spot that some settings give
    Report(Report),
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Demo(demo) => demo.run(),
            Self::Report(report) => report.run(),
        }
    }
}

#[derive(Args)]
pub struct Report {
    #[command(flatten)]
    settings: SettingsOptions,

    /// Who listens, in place of a typical person: a SOFA file, kemar or average
    #[arg(long, value_name = "FILE.sofa", value_hint = ValueHint::FilePath)]
    listener_head: Option<PathBuf>,

    /// Draw separation against frequency, and its map around the head
    #[arg(long, value_name = "FILE.svg|png", value_parser = plot::parse_path, value_hint = ValueHint::FilePath)]
    plot: Option<PathBuf>,

    /// Print everything, the maps included, as JSON
    #[arg(long)]
    json: bool,

    /// How far the map reaches from the head, each way
    #[arg(long, value_name = "CM", default_value_t = 30, value_parser = clap::value_parser!(u16).range(1..=200))]
    reach: u16,

    /// The sample rate that the filters play at
    #[arg(long, value_name = "HZ", default_value_t = 48_000)]
    rate: u32,
}

impl Report {
    fn run(self) -> Result<()> {
        let setup = self.settings.resolve()?;
        if let Some(plot) = &self.plot {
            output::refuse_overwrite(plot, setup.inputs().chain(self.listener_head.as_deref()))?;
        }
        let mut prediction = predict(&setup, self.rate)?;
        if let Some(name) = &self.listener_head {
            prediction = prediction.heard_by(&listener(name)?);
        }
        let findings = Findings::new(prediction, setup.settings, self.rate, self.listener_head.as_deref());
        let reach_m = f32::from(self.reach) / 100.0;
        if let Some(path) = &self.plot {
            picture::save(path, &findings, reach_m)?;
        }
        print(&if self.json { json::write(&findings, reach_m) } else { text::write(&findings) })
    }
}

fn listener(name: &Path) -> Result<Head> {
    Ok(match name.to_string_lossy().to_lowercase().as_str() {
        "kemar" => Head::kemar(),
        "average" => Head::average(),
        _ => load_head(name)?,
    })
}
