//! Puts the plugins where hosts look for them.

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::bundle::Bundles;
use crate::disk::copy_into;
use crate::platform::System;
use crate::workspace::Workspace;

/// Builds the plugins and installs them for this user, or for all.
pub fn run(workspace: &Workspace, for_all: bool) -> Result<()> {
    let variable = |name: &str| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let [vst3, clap] = folders(workspace.platform.system, for_all, variable)?;
    let plugins = Bundles::build(workspace)?;
    let mut parts = vec![(&plugins.vst3, &vst3), (&plugins.clap, &clap)];
    if plugins.clap.is_file() {
        parts.push((&plugins.camera, &clap));
    }
    for (part, folder) in parts {
        let installed = copy_into(part, folder).context(
            "Earbeam was not installed. Close any DAW, and check that you may write to the folder",
        )?;
        println!("Installed {}", installed.display());
    }
    println!("Restart your DAW, or have it scan for plugins.");
    plugins.warn_of_missing_models();
    Ok(())
}

/// The folders for VST3 and for CLAP plugins, as each format's specification lists them.
fn folders(
    system: System,
    for_all: bool,
    variable: impl Fn(&str) -> Option<PathBuf>,
) -> Result<[PathBuf; 2]> {
    let folder = |name| variable(name).with_context(|| format!("the variable {name} is not set"));
    let (parent, names) = match (system, for_all) {
        (System::Windows, false) => {
            (folder("LOCALAPPDATA")?.join("Programs").join("Common"), ["VST3", "CLAP"])
        }
        (System::Windows, true) => (folder("COMMONPROGRAMFILES")?, ["VST3", "CLAP"]),
        (System::Mac, false) => (folder("HOME")?.join("Library/Audio/Plug-Ins"), ["VST3", "CLAP"]),
        (System::Mac, true) => ("/Library/Audio/Plug-Ins".into(), ["VST3", "CLAP"]),
        (System::Linux, false) => (folder("HOME")?, [".vst3", ".clap"]),
        (System::Linux, true) => ("/usr/lib".into(), ["vst3", "clap"]),
    };
    Ok(names.map(|name| parent.join(name)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_has_its_own_folders() {
        for (system, for_all, expected) in [
            (System::Linux, false, ["HOME/.vst3", "HOME/.clap"]),
            (System::Linux, true, ["/usr/lib/vst3", "/usr/lib/clap"]),
            (System::Mac, false, ["HOME/Library/Audio/Plug-Ins/VST3", "HOME/Library/Audio/Plug-Ins/CLAP"]),
            (System::Mac, true, ["/Library/Audio/Plug-Ins/VST3", "/Library/Audio/Plug-Ins/CLAP"]),
            (
                System::Windows,
                false,
                ["LOCALAPPDATA/Programs/Common/VST3", "LOCALAPPDATA/Programs/Common/CLAP"],
            ),
            (System::Windows, true, ["COMMONPROGRAMFILES/VST3", "COMMONPROGRAMFILES/CLAP"]),
        ] {
            assert_eq!(
                folders(system, for_all, |name| Some(name.into())).unwrap(),
                expected.map(PathBuf::from)
            );
        }
        assert!(folders(System::Linux, false, |_| None).unwrap_err().to_string().contains("HOME"));
    }
}
