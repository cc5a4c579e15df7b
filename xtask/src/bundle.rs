//! Builds the plugins, the camera's folder and the standalone, and lays them out in `target/bundled`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::binaries::Binaries;
use crate::disk::{copy_as, copy_into, remove};
use crate::platform::{Platform, System};
use crate::workspace::Workspace;
use crate::{mac, models};

/// What a user installs.
pub struct Bundles {
    /// `Earbeam.vst3`
    pub vst3: PathBuf,
    /// `Earbeam.clap`
    pub clap: PathBuf,
    /// `earbeam-camera`, with the command and the face models. It belongs beside whatever is not a bundle.
    pub camera: PathBuf,
    /// `earbeam-app`
    pub standalone: Option<PathBuf>,
    /// `Earbeam.app`, which is the standalone as a Mac's user has it.
    pub application: Option<PathBuf>,
    /// Why the camera's folder has no models.
    pub no_models: Option<anyhow::Error>,
}

impl Bundles {
    pub fn build(workspace: &Workspace) -> Result<Self> {
        Self::of(&Binaries::build(workspace)?, &workspace.platform, &workspace.output().join("bundled"))
    }

    /// Fetches the models, and makes the bundles in `folder`.
    pub fn of(binaries: &Binaries, platform: &Platform, folder: &Path) -> Result<Self> {
        let no_models = models::provide(&folder.join("earbeam-camera").join("models")).err();
        let bundles = Self { no_models, ..Self::lay_out(binaries, platform, folder)? };
        if platform.system == System::Mac {
            mac::sign(&bundles.camera.join("earbeam"))?;
            for bundle in [&bundles.vst3, &bundles.clap].into_iter().chain(&bundles.application) {
                mac::sign_bundle(bundle)?;
            }
        }
        eprintln!("Made the bundles in {}", folder.display());
        Ok(bundles)
    }

    /// The part that needs no other program. The models are in `folder` already, if there are any.
    pub fn lay_out(binaries: &Binaries, platform: &Platform, folder: &Path) -> Result<Self> {
        let [vst3, clap, camera] =
            ["Earbeam.vst3", "Earbeam.clap", "earbeam-camera"].map(|name| folder.join(name));
        copy_into(&binaries.command, &camera)?;
        let fill = |bundle: &Path, binary: &Path, place: &str| {
            remove(bundle)?;
            copy_as(binary, &bundle.join(place))?;
            copy_into(&camera, &bundle.join("Contents").join("Resources")).map(drop)
        };
        fill(&vst3, &binaries.library, &platform.vst3_library())?;
        let standalone = binaries.standalone.as_ref().map(|built| copy_into(built, folder)).transpose()?;

        let mut application = None;
        if platform.system == System::Mac {
            fill(&clap, &binaries.library, &platform.vst3_library())?;
            mac::describe_plugin(&vst3, "vst3")?;
            mac::describe_plugin(&clap, "clap")?;
            if let Some(standalone) = &standalone {
                let bundle = application.insert(folder.join("Earbeam.app"));
                fill(bundle, standalone, "Contents/MacOS/earbeam-app")?;
                mac::describe_application(bundle)?;
            }
        } else {
            copy_as(&binaries.library, &clap)?;
        }
        Ok(Self { vst3, clap, camera, standalone, application, no_models: None })
    }

    /// Says last what a user would otherwise find out at the first click.
    pub fn warn_of_missing_models(&self) {
        if let Some(cause) = &self.no_models {
            eprintln!("warning: all is ready but the webcam, which needs its face models: {cause}");
        }
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use plist::Value;

    use super::*;
    use crate::disk::files_below;
    use crate::testing::for_a_mac;

    fn text(plist: &Path, key: &str) -> String {
        let plist = Value::from_file(plist).unwrap();
        plist.as_dictionary().unwrap().get(key).and_then(Value::as_string).expect(key).into()
    }

    #[test]
    fn each_bundle_for_a_mac_names_its_own_binary_and_has_the_camera_where_that_looks_for_it() {
        let folder = tempfile::tempdir().unwrap();
        let Bundles { vst3, clap, application, .. } = for_a_mac(folder.path());
        let mut identifiers = std::collections::BTreeSet::new();
        for (bundle, binary, kind) in [
            (vst3, "library", "BNDL"),
            (clap, "library", "BNDL"),
            (application.unwrap(), "earbeam-app", "APPL"),
        ] {
            let plist = bundle.join("Contents/Info.plist");
            let executable = bundle.join("Contents/MacOS").join(text(&plist, "CFBundleExecutable"));
            assert_eq!(fs::read_to_string(&executable).unwrap(), binary);
            let camera = executable.with_file_name("../Resources/earbeam-camera");
            assert_eq!(files_below(&camera).unwrap(), ["earbeam", "models/face"].map(PathBuf::from));
            assert_eq!(text(&plist, "CFBundlePackageType"), kind);
            assert_eq!(fs::read_to_string(bundle.join("Contents/PkgInfo")).unwrap(), format!("{kind}????"));
            assert!(identifiers.insert(text(&plist, "CFBundleIdentifier")));
        }
    }

    #[test]
    fn the_application_declares_the_camera_and_the_microphone_and_has_its_icon() {
        let folder = tempfile::tempdir().unwrap();
        let contents = for_a_mac(folder.path()).application.unwrap().join("Contents");
        let plist = contents.join("Info.plist");
        assert!(text(&plist, "NSCameraUsageDescription").contains("head"));
        assert!(text(&plist, "NSMicrophoneUsageDescription").contains("measure"));
        let icon = fs::read(contents.join("Resources").join(text(&plist, "CFBundleIconFile"))).unwrap();
        assert!(icon.starts_with(b"icns"));
    }
}
