//! The installer for macOS.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use plist::{Dictionary, Value};

use crate::disk::copy_into;
use crate::mac::entry;
use crate::platform::Platform;
use crate::workspace::{VERSION, run};

const SCRIPTS: &str = "xtask/packaging/macos";
const SUPPORT: &str = "Library/Application Support/Earbeam";
/// Each part of the archive, and the folder that it goes to.
const PLACES: [(&str, &str); 9] = [
    ("Earbeam.app", "Applications"),
    ("Earbeam.vst3", "Library/Audio/Plug-Ins/VST3"),
    ("Earbeam.clap", "Library/Audio/Plug-Ins/CLAP"),
    ("earbeam-camera", SUPPORT),
    ("presets", SUPPORT),
    ("docs", SUPPORT),
    ("LICENSE-APACHE", SUPPORT),
    ("LICENSE-MIT", SUPPORT),
    ("THIRD-PARTY.txt", SUPPORT),
];

pub fn pack(folder: &Path, _: &Platform) -> Result<PathBuf> {
    let scratch = tempfile::tempdir()?;
    let (root, components) = (scratch.path().join("root"), scratch.path().join("components.plist"));
    lay_out(folder, &root)?.to_file_xml(&components)?;
    let package = folder.with_added_extension("pkg");
    let mut pkgbuild = Command::new("pkgbuild");
    pkgbuild.args(["--identifier", "org.earbeam.earbeam", "--version", VERSION, "--install-location", "/"]);
    pkgbuild.args(["--scripts", SCRIPTS]);
    run(pkgbuild.arg("--root").arg(root).arg("--component-plist").arg(components).arg(&package))?;
    Ok(package)
}

/// Puts each part under `root` where it is to be on the disk, and gives the list of the bundles.
fn lay_out(folder: &Path, root: &Path) -> Result<Value> {
    let mut bundles = Vec::new();
    for (part, place) in PLACES.into_iter().filter(|(part, _)| folder.join(part).exists()) {
        if copy_into(&folder.join(part), &root.join(place))?.join("Contents").is_dir() {
            bundles.push(Value::from(Dictionary::from_iter([
                entry("RootRelativeBundlePath", format!("{place}/{part}")),
                // Or else the installer would update any copy that it finds, such as one in Downloads.
                entry("BundleIsRelocatable", false),
                entry("BundleIsVersionChecked", false),
                entry("BundleOverwriteAction", "upgrade"),
            ])));
        }
    }
    Ok(bundles.into())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use crate::testing::for_a_mac;

    #[test]
    fn each_bundle_goes_to_its_folder_and_stays_there_and_the_command_is_on_the_path() {
        let scratch = tempfile::tempdir().unwrap();
        let (made, root) = (for_a_mac(scratch.path()), scratch.path().join("root"));
        let listed = lay_out(made.vst3.parent().unwrap(), &root).unwrap();
        let listed = listed.as_array().unwrap().iter().map(|bundle| bundle.as_dictionary().unwrap());
        let fixed = listed.filter(|bundle| bundle["BundleIsRelocatable"].as_boolean() == Some(false));
        let places: Vec<_> =
            fixed.map(|bundle| bundle["RootRelativeBundlePath"].as_string().unwrap()).collect();
        assert_eq!(
            places,
            [
                "Applications/Earbeam.app",
                "Library/Audio/Plug-Ins/VST3/Earbeam.vst3",
                "Library/Audio/Plug-Ins/CLAP/Earbeam.clap"
            ]
        );
        assert!(places.iter().all(|place| root.join(place).join("Contents/Info.plist").is_file()));
        let postinstall = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(SCRIPTS).join("postinstall");
        run(Command::new(postinstall).args(["Earbeam.pkg", "/"]).arg(&root)).unwrap();
        let command =
            root.join(root.join("usr/local/bin/earbeam").read_link().unwrap().strip_prefix("/").unwrap());
        assert!(command.is_file() && command.with_file_name("models").is_dir());
    }
}
