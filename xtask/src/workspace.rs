//! The checkout, and cargo's calls in it.

use std::env;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use cargo_metadata::MetadataCommand;

use crate::platform::Platform;

/// All of its packages have this one.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
/// The feature that brings in the sound cards' libraries.
pub const STANDALONE_FEATURE: &str = "earbeam-app/standalone";

/// The checkout, whose root is the current folder, and what it is being built for.
#[derive(Clone)]
pub struct Workspace {
    /// Where cargo builds: `target`, unless the user has moved it.
    pub target: PathBuf,
    pub platform: Platform,
    pub has_standalone: bool,
}

impl Workspace {
    /// Makes the checkout's root the current folder.
    pub fn enter(triple: Option<&str>, has_standalone: bool) -> Result<Self> {
        let metadata = MetadataCommand::new().no_deps().exec().context("cannot read the workspace")?;
        env::set_current_dir(&metadata.workspace_root)?;
        Ok(Self { target: metadata.target_directory.into(), platform: Platform::of(triple)?, has_standalone })
    }

    /// A call of cargo on the whole workspace. Cargo chooses a dependency's features from the selected
    /// packages, so selecting all of them every time, and narrowing by target, compiles each dependency once.
    pub fn cargo(&self, verb: &str) -> Command {
        let mut command = cargo();
        command.args([verb, "--release", "--workspace"]);
        if let Some(triple) = &self.platform.triple {
            command.args(["--target", triple]);
        }
        if self.has_standalone {
            command.args(["--features", STANDALONE_FEATURE]);
        }
        command
    }

    /// The folder that holds this platform's `release` and `bundled`.
    pub fn output(&self) -> PathBuf {
        self.target.join(self.platform.triple.as_deref().unwrap_or_default())
    }

    /// Where a program is once it has been built.
    pub fn program(&self, name: &str) -> PathBuf {
        self.output().join("release").join(self.platform.program(name))
    }
}

/// The cargo that started this program.
pub fn cargo() -> Command {
    Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// Runs a program to its end, which must be a success.
pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed ({status})");
    Ok(())
}

/// Runs a program that must succeed, and returns what it printed.
pub fn ask(command: &mut Command) -> Result<String> {
    let answer = command.output().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(answer.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&answer.stderr));
    Ok(String::from_utf8(answer.stdout)?.trim().into())
}
