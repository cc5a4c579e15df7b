//! What the unit tests share.

use std::fs;
use std::path::Path;

use crate::binaries::Binaries;
use crate::bundle::Bundles;
use crate::platform::Platform;

/// Bundles for a Mac, in which each binary holds only its name.
pub fn for_a_mac(folder: &Path) -> Bundles {
    let binary = |name: &str| {
        fs::write(folder.join(name), name).unwrap();
        folder.join(name)
    };
    let binaries = Binaries {
        library: binary("library"),
        command: binary("earbeam"),
        standalone: Some(binary("earbeam-app")),
    };
    let models = folder.join("bundled/earbeam-camera/models");
    fs::create_dir_all(&models).unwrap();
    fs::write(models.join("face"), "").unwrap();
    let platform = Platform::of(Some("aarch64-apple-darwin")).unwrap();
    Bundles::lay_out(&binaries, &platform, &folder.join("bundled")).unwrap()
}
