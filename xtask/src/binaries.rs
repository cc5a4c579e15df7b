//! What the compiler makes.

use std::path::PathBuf;

use anyhow::Result;

use crate::libraries;
use crate::workspace::{Workspace, run};

pub struct Binaries {
    pub library: PathBuf,
    pub command: PathBuf,
    pub standalone: Option<PathBuf>,
}

impl Binaries {
    pub fn build(workspace: &Workspace) -> Result<Self> {
        let mut build = workspace.cargo("build");
        build.args(["--lib", "--bin", "earbeam"]);
        if workspace.has_standalone {
            libraries::check(&workspace.platform)?;
            build.args(["--bin", "earbeam-app"]);
        }
        run(&mut build)?;
        Ok(Self {
            library: workspace.output().join("release").join(workspace.platform.library()),
            command: workspace.program("earbeam"),
            standalone: workspace.has_standalone.then(|| workspace.program("earbeam-app")),
        })
    }
}
