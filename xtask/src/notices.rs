//! Gathers the licences and credits of the data, fonts and libraries in the built programs.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use cargo_metadata::{CargoOpt, MetadataCommand, Package};

use crate::disk::files_in;
use crate::workspace::{STANDALONE_FEATURE, Workspace, ask, cargo};

/// It holds the only work of others in the checkout that is compiled in.
const HEADS_CREDITS: &str = "dsp/data/CREDITS.md";

/// The text of `THIRD-PARTY.txt`.
pub fn gather(workspace: &Workspace) -> Result<String> {
    let mut text = String::from(
        "Earbeam is under the MIT licence or the Apache licence 2.0, as you choose.\n\
         It contains the following work of others. The face models have their licence beside them, in\n\
         earbeam-camera/models.\n",
    );
    section(&mut text, "Measured heads", &read(Path::new(HEADS_CREDITS))?);

    let mut list = String::from(
        "The licence files that these packages carry follow the list. One that carries none is under the\n\
         standard text of the licence named, which also follows, with its authors holding the copyright.\n\n",
    );
    let mut holders = BTreeMap::<String, Vec<String>>::new();
    for package in linked_packages(workspace)? {
        let name = format!("{} {}", package.name, package.version);
        let licence = package.license.as_deref().with_context(|| format!("{name} states no licence"))?;
        writeln!(list, "{name}: {licence}")?;
        for origin in package.authors.iter().chain(&package.repository) {
            writeln!(list, "    {origin}")?;
        }
        for path in notice_files(&package)? {
            holders.entry(read(&path)?).or_default().push(name.clone());
        }
    }
    section(&mut text, "Libraries and fonts, with the addresses of their source code", &list);
    let mut licences: Vec<_> = holders.into_iter().map(|(licence, names)| (names, licence)).collect();
    licences.sort();
    for (names, licence) in licences {
        section(&mut text, &names.join("\n"), &licence);
    }
    Ok(text)
}

fn section(text: &mut String, title: &str, body: &str) {
    let rule = "=".repeat(80);
    text.push_str(&format!("\n{rule}\n{title}\n{rule}\n\n{}\n", body.trim_end()));
}

/// The packages of others that are linked into the command, the plugins and the standalone on its platform.
fn linked_packages(workspace: &Workspace) -> Result<Vec<Package>> {
    let mut tree = cargo();
    tree.args(["tree", "-p", "earbeam", "-p", "earbeam-plugin", "--edges", "normal,no-proc-macro"]);
    tree.args(["--prefix", "none", "--format", "{p}"]);
    if let Some(triple) = &workspace.platform.triple {
        tree.args(["--target", triple]);
    }
    if workspace.has_standalone {
        tree.args(["-p", "earbeam-app", "--features", STANDALONE_FEATURE]);
    }
    let tree = ask(&mut tree)?;
    let linked: BTreeSet<_> = tree.lines().map(|line| line.split(" (").next().unwrap_or(line)).collect();

    let mut packages = MetadataCommand::new().features(CargoOpt::AllFeatures).exec()?.packages;
    packages.retain(|each| {
        each.source.is_some() && linked.contains(&*format!("{} v{}", each.name, each.version))
    });
    Ok(packages)
}

/// A package's licence files, and those of the fonts that it embeds.
fn notice_files(package: &Package) -> Result<Vec<PathBuf>> {
    let root = package.manifest_path.parent().context("a manifest has no folder")?.as_std_path();
    let is_notice =
        |name: &str| ["licen", "copying", "copyright", "notice"].iter().any(|it| name.starts_with(it));
    let mut files = files_in(root, is_notice)?;
    if root.join("fonts").is_dir() {
        files.extend(files_in(&root.join("fonts"), |name| name.ends_with(".txt"))?);
    }
    Ok(files)
}

fn read(path: &Path) -> Result<String> {
    let bytes = fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    Ok(String::from_utf8_lossy(&bytes).replace("\r\n", "\n").trim_end().into())
}
