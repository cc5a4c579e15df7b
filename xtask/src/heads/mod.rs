//! Makes the tables of the built-in heads, and checks them against real people.

mod average;
mod bands;
mod cases;
mod kemar;
mod people;
mod plant;
mod playback;
mod spread;
mod typical;

use std::path::{Path, PathBuf};

/// The commands that make or check a head's table.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Write dsp/data/kemar.bin from MIT's measurements
    PackKemar {
        /// MIT_KEMAR_normal_pinna.sofa, as Debian's package libmysofa1 has it
        #[arg(default_value = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa")]
        sofa: PathBuf,
    },
    /// Fit the average head to a folder of SOFA files, cross-validate it, and write dsp/data/average.csv
    FitAverage {
        /// A folder with one SOFA file for each person, all measured at 1 m
        folder: PathBuf,
    },
    /// Measure how people depart from the built-in average head, and write dsp/data/spread.bin
    FitSpread {
        /// A folder with one SOFA file for each person, all measured at 1 m
        folder: PathBuf,
    },
    /// Compare the separation that is predicted for a typical person with what real people get
    CheckTypical {
        /// A folder with one SOFA file for each person
        folder: PathBuf,
        /// Cases in place of the usual ones, each like "speaker_angle=15 yaw=20 then listener_y=0.02",
        /// where what follows "then" moves the head and not the filters
        cases: Vec<String>,
    },
}

/// Runs one of them.
pub fn run(command: Command) -> anyhow::Result<()> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../dsp/data");
    match command {
        Command::PackKemar { sofa } => kemar::pack(&sofa, &data.join("kemar.bin")),
        Command::FitAverage { folder } => average::run(&folder, &data.join("average.csv")),
        Command::FitSpread { folder } => spread::run(&folder, &data.join("spread.bin")),
        Command::CheckTypical { folder, cases } => typical::run(&folder, &cases),
    }
}
