//! Builds, tests, measures and installs Earbeam.

mod binaries;
mod bundle;
mod disk;
mod dist;
mod heads;
mod install;
mod libraries;
mod mac;
mod models;
mod notices;
mod platform;
#[cfg(test)]
mod testing;
mod workspace;

use anyhow::Result;
use clap::{Args, Parser};

use self::bundle::Bundles;
use self::workspace::{Workspace, run};

/// Builds, tests, measures and installs Earbeam. Everything is built in the release profile.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Build Earbeam.vst3, Earbeam.clap, the webcam's earbeam-camera and the standalone earbeam-app into target/bundled
    Bundle(Parts),
    /// Build the plugins and put them in your plugin folders
    Install {
        /// Use the folders of all users, which needs an administrator's rights
        #[arg(long)]
        system: bool,
    },
    /// Build the command and the plugins, then run every test
    Test {
        /// Also build and test the standalone, which needs the audio libraries
        #[arg(long)]
        standalone: bool,
        /// Test for another system, such as x86_64-pc-windows-gnu, by the runner that cargo has for it
        #[arg(long, value_name = "TRIPLE")]
        target: Option<String>,
        /// For each test program: part of a test's name, or options such as --include-ignored
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Make this system's installer and archive, with the plugins, programs, face models and manual, in target/dist
    Dist(Parts),
    /// Measure speed and memory, against two other convolvers and LiteRT
    Bench {
        /// For the benchmark: the lines to measure (all if absent), or options such as --check
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    #[command(flatten)]
    Heads(heads::Command),
}

#[derive(Args)]
struct Parts {
    /// Leave out the standalone
    #[arg(long)]
    no_standalone: bool,
    /// Build for another system, such as x86_64-pc-windows-gnu
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
}

impl Parts {
    fn workspace(&self) -> Result<Workspace> {
        Workspace::enter(self.target.as_deref(), !self.no_standalone)
    }
}

fn main() -> Result<()> {
    match Command::parse() {
        Command::Bundle(parts) => bundle(parts.workspace()?),
        Command::Install { system } => install::run(&Workspace::enter(None, false)?, system),
        Command::Test { standalone, target, arguments } => {
            test(&Workspace::enter(target.as_deref(), standalone)?, &arguments)
        }
        Command::Dist(parts) => dist::run(&parts.workspace()?),
        Command::Bench { arguments } => bench(&Workspace::enter(None, false)?, &arguments),
        Command::Heads(command) => heads::run(command),
    }
}

/// Where the standalone cannot be built, the plugins still are.
fn bundle(mut workspace: Workspace) -> Result<()> {
    let missing = libraries::check(&workspace.platform).err().filter(|_| workspace.has_standalone);
    workspace.has_standalone &= missing.is_none();
    let bundles = Bundles::build(&workspace)?;
    if let Some(missing) = missing {
        eprintln!("The plugins are ready, but {missing}");
    }
    bundles.warn_of_missing_models();
    Ok(())
}

fn test(workspace: &Workspace, arguments: &[String]) -> Result<()> {
    Bundles::build(workspace)?;
    run(workspace.cargo("test").args(["--no-fail-fast", "--"]).args(arguments))
}

fn bench(workspace: &Workspace, arguments: &[String]) -> Result<()> {
    let plugins = Bundles::build(workspace)?;
    run(workspace.cargo("build").args(["--bin", "earbeam-bench", "--features", "earbeam-bench/peers"]))?;
    run(std::process::Command::new(workspace.program("earbeam-bench"))
        .arg("--plugin")
        .arg(plugins.clap)
        .arg("--models")
        .arg(plugins.camera.join("models"))
        .args(arguments))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_of_the_test_programs_pass_through_with_or_without_two_dashes() {
        for words in ["xtask test --include-ignored sofa", "xtask test -- --include-ignored sofa"] {
            let Command::Test { standalone, arguments, .. } = Command::parse_from(words.split(' ')) else {
                panic!("{words} is another command");
            };
            assert_eq!((standalone, arguments.join(" ").as_str()), (false, "--include-ignored sofa"));
        }
    }
}
