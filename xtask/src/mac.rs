//! What a Mac wants of a bundle: an `Info.plist`, a signature, and code for both of its processors.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use plist::{Dictionary, Value};

use crate::binaries::Binaries;
use crate::platform::Platform;
use crate::workspace::{VERSION, Workspace, run};

/// The window's toolkit and the camera's library both need it.
const OLDEST_SYSTEM: &str = "14.0";
/// What the command declares for itself, when a plugin starts it.
const COMMAND_PLIST: &[u8] = include_bytes!("../../cli/src/track/Info.plist");
const ICON: &[u8] = include_bytes!("../../app/icon/earbeam.icns");
const MICROPHONE: &str =
    "Earbeam plays the input that you choose, and can measure your ears and loudspeakers.";
const NETWORK: &str = "Earbeam can follow a head tracker on your phone or on another computer.";

pub fn describe_plugin(bundle: &Path, format: &str) -> Result<()> {
    describe(bundle, "BNDL", format, "Earbeam", Dictionary::new())
}

pub fn describe_application(bundle: &Path) -> Result<()> {
    fs::write(bundle.join("Contents/Resources/earbeam.icns"), ICON)?;
    let mut info: Dictionary =
        Value::from_reader_xml(COMMAND_PLIST)?.into_dictionary().context("no dictionary")?;
    info.extend([
        entry("CFBundleIconFile", "earbeam.icns"),
        entry("NSMicrophoneUsageDescription", MICROPHONE),
        entry("NSLocalNetworkUsageDescription", NETWORK),
        entry("LSApplicationCategoryType", "public.app-category.music"),
        entry("LSEnvironment", Dictionary::from_iter([entry("EARBEAM_FROM_DESKTOP", "1")])),
    ]);
    describe(bundle, "APPL", "app", "earbeam-app", info)
}

fn describe(bundle: &Path, kind: &str, name: &str, executable: &str, mut info: Dictionary) -> Result<()> {
    info.extend([
        entry("CFBundleIdentifier", format!("org.earbeam.{name}")),
        entry("CFBundleName", "Earbeam"),
        entry("CFBundleExecutable", executable),
        entry("CFBundlePackageType", kind),
        entry("CFBundleInfoDictionaryVersion", "6.0"),
        entry("CFBundleShortVersionString", VERSION),
        entry("CFBundleVersion", VERSION),
        entry("LSMinimumSystemVersion", OLDEST_SYSTEM),
        entry("NSHighResolutionCapable", true),
    ]);
    fs::write(bundle.join("Contents/PkgInfo"), format!("{kind}????"))?;
    Ok(Value::from(info).to_file_xml(bundle.join("Contents/Info.plist"))?)
}

pub fn entry(key: &str, value: impl Into<Value>) -> (String, Value) {
    (key.into(), value.into())
}

/// Signs with no certificate, which is the least that Apple's processors run.
pub fn sign(code: &Path) -> Result<()> {
    run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(code))
}

/// From the inside out, since a bundle's signature covers its resources.
pub fn sign_bundle(bundle: &Path) -> Result<()> {
    sign(&bundle.join("Contents/Resources/earbeam-camera/earbeam"))?;
    sign(bundle)
}

/// Builds for both processors, and joins each pair of binaries in `folder`.
pub fn universal(workspace: &Workspace, folder: &Path) -> Result<Binaries> {
    let build = |triple| {
        let workspace = Workspace { platform: Platform::of(Some(triple))?, ..workspace.clone() };
        Binaries::build(&workspace)
            .with_context(|| format!("a universal build needs `rustup target add {triple}`"))
    };
    let arm = build("aarch64-apple-darwin")?;
    let intel = build("x86_64-apple-darwin")?;
    fs::create_dir_all(folder)?;
    let join = |arm: PathBuf, intel: PathBuf| -> Result<PathBuf> {
        let joined = folder.join(arm.file_name().unwrap_or_default());
        run(Command::new("lipo").arg("-create").args([arm, intel]).arg("-output").arg(&joined))?;
        sign(&joined)?;
        Ok(joined)
    };
    Ok(Binaries {
        library: join(arm.library, intel.library)?,
        command: join(arm.command, intel.command)?,
        standalone: arm.standalone.zip(intel.standalone).map(|(arm, intel)| join(arm, intel)).transpose()?,
    })
}
