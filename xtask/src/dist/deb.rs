//! The package for Debian and Ubuntu. It holds what the archive's `install.sh` installs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::disk::files_below;
use crate::platform::Platform;
use crate::workspace::{VERSION, ask, run};

pub fn pack(folder: &Path, platform: &Platform) -> Result<PathBuf> {
    let scratch = tempfile::tempdir()?;
    let root = scratch.path().join("root");
    let mut install = Command::new(folder.join("install.sh"));
    ask(install.arg("--system").env("DESTDIR", &root).env("PREFIX", "/usr"))?;

    let architecture = match platform.processor.as_str() {
        "x86_64" => "amd64",
        "aarch64" => "arm64",
        other => other,
    };
    let mut bytes = 0;
    for file in files_below(&root)? {
        bytes += root.join(file).symlink_metadata()?.len();
    }
    let glibc = ask(Command::new("getconf").arg("GNU_LIBC_VERSION"))?;
    let control = include_str!("../../packaging/control")
        .replace("@VERSION@", VERSION)
        .replace("@ARCHITECTURE@", architecture)
        .replace("@KILOBYTES@", &bytes.div_ceil(1_024).to_string())
        .replace("@GLIBC@", glibc.trim_start_matches("glibc "));
    fs::create_dir(root.join("DEBIAN"))?;
    fs::write(root.join("DEBIAN/control"), control)?;
    run(Command::new("chmod").args(["-R", "u=rwX,go=rX"]).arg(&root))?;

    let package = folder.with_file_name(format!("earbeam_{VERSION}_{architecture}.deb"));
    // Ubuntu's default compression is one that Debian 11 cannot read.
    ask(Command::new("dpkg-deb")
        .args(["--root-owner-group", "-Zxz", "-z2", "--build"])
        .arg(root)
        .arg(&package))?;
    Ok(package)
}
