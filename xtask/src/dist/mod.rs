//! Packs everything that a user without Rust needs: an archive, and the system's own kind of installer.

mod archive;
mod deb;
mod nsis;
mod pkg;

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};

use crate::bundle::Bundles;
use crate::disk::{copy_into, remove};
use crate::platform::{Platform, System};
use crate::workspace::{VERSION, Workspace};
use crate::{mac, notices};

const FOR_ALL: [&str; 5] = ["README.md", "LICENSE-APACHE", "LICENSE-MIT", "docs", "files/presets"];
const FOR_LINUX: [&str; 3] =
    ["xtask/packaging/install.sh", "xtask/packaging/earbeam.desktop", "app/icon/earbeam.svg"];

/// Builds everything, and writes `target/dist/earbeam-VERSION-SYSTEM-PROCESSOR`, its archive and its installer.
pub fn run(workspace: &Workspace) -> Result<()> {
    let (platform, bundles) = build(workspace)?;
    let folder = workspace.target.join("dist").join(format!("earbeam-{VERSION}-{}", platform.name()));
    gather(bundles, &platform, &folder)?;
    fs::write(folder.join("THIRD-PARTY.txt"), notices::gather(workspace)?)?;

    let archive =
        if platform.system == System::Windows { archive::zip(&folder) } else { archive::tar(&folder) };
    println!("Wrote {}", archive?.display());

    let (tool, pack): (_, fn(&Path, &Platform) -> _) = match platform.system {
        System::Linux => ("dpkg-deb", deb::pack),
        System::Windows => ("makensis", nsis::pack),
        System::Mac => ("pkgbuild", pkg::pack),
    };
    if Command::new(tool).output().is_ok() {
        println!("Wrote {}", pack(&folder, &platform)?.display());
    } else {
        eprintln!("warning: there is an archive but no installer, since that needs the program {tool}");
    }
    Ok(())
}

/// For a Mac, the build is universal unless a target is named.
fn build(workspace: &Workspace) -> Result<(Platform, Bundles)> {
    let platform = workspace.platform.clone();
    if platform.system != System::Mac || platform.triple.is_some() {
        return Ok((platform, Bundles::build(workspace)?));
    }
    let platform = Platform { processor: "universal".into(), ..platform };
    let output = workspace.target.join("universal");
    let binaries = mac::universal(workspace, &output.join("release"))?;
    let bundles = Bundles::of(&binaries, &platform, &output.join("bundled"))?;
    Ok((platform, bundles))
}

fn gather(bundles: Bundles, platform: &Platform, folder: &Path) -> Result<()> {
    if let Some(cause) = bundles.no_models {
        bail!("an archive must have the webcam's face models: {cause}");
    }
    let command = bundles.camera.join(platform.program("earbeam"));
    let mut parts = vec![bundles.vst3, bundles.clap, bundles.camera, command];
    parts.extend(bundles.application.or(bundles.standalone));
    parts.extend(FOR_ALL.map(Into::into));
    if platform.system == System::Linux {
        parts.extend(FOR_LINUX.map(Into::into));
    }
    remove(folder)?;
    for part in parts {
        copy_into(&part, folder)?;
    }
    Ok(())
}
