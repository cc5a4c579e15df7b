//! The installer for Windows.

use std::path::{self, Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::platform::Platform;
use crate::workspace::{VERSION, run};

pub fn pack(folder: &Path, platform: &Platform) -> Result<PathBuf> {
    let installer = folder.with_file_name(format!("earbeam-{VERSION}-{}-setup.exe", platform.name()));
    let icon = path::absolute("app/icon/earbeam.ico")?;
    let mut makensis = Command::new("makensis");
    makensis.args(["-V2", "-WX", "-INPUTCHARSET", "UTF8", &format!("-DVERSION={VERSION}")]);
    for (name, path) in [("FOLDER", folder), ("ICON", &icon), ("INSTALLER", &installer)] {
        makensis.arg(format!("-D{name}={}", path.display()));
    }
    run(makensis.arg("xtask/packaging/earbeam.nsi"))?;
    Ok(installer)
}
