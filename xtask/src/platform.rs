//! The system and processor that a build is for, and what files are called there.

use std::env::consts;

use anyhow::{Result, bail};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum System {
    Linux,
    Windows,
    Mac,
}

#[derive(Clone, Debug)]
pub struct Platform {
    pub system: System,
    /// As Rust names it, or `universal`.
    pub processor: String,
    /// What cargo is given as `--target`. This machine needs none.
    pub triple: Option<String>,
}

impl Platform {
    /// The platform of one of Rust's targets, or else this machine's.
    pub fn of(triple: Option<&str>) -> Result<Self> {
        let system = match triple.unwrap_or(consts::OS) {
            name if name.contains("linux") => System::Linux,
            name if name.contains("windows") => System::Windows,
            name if name.contains("macos") || name.contains("darwin") => System::Mac,
            name => bail!("Earbeam is built for Linux, Windows and macOS, and {name} is none of them"),
        };
        let processor = triple.and_then(|triple| triple.split('-').next()).unwrap_or(consts::ARCH);
        Ok(Self { system, processor: processor.into(), triple: triple.map(Into::into) })
    }

    /// As it stands in an archive's name.
    pub fn name(&self) -> String {
        let system = match self.system {
            System::Linux => "linux",
            System::Windows => "windows",
            System::Mac => "macos",
        };
        format!("{system}-{}", self.processor)
    }

    pub fn program(&self, name: &str) -> String {
        if self.system == System::Windows { format!("{name}.exe") } else { name.into() }
    }

    /// What cargo calls the plugin.
    pub fn library(&self) -> &'static str {
        match self.system {
            System::Linux => "libearbeam_plugin.so",
            System::Windows => "earbeam_plugin.dll",
            System::Mac => "libearbeam_plugin.dylib",
        }
    }

    /// Where hosts look for it inside `Earbeam.vst3`.
    pub fn vst3_library(&self) -> String {
        match (self.system, self.processor.as_str()) {
            (System::Mac, _) => "Contents/MacOS/Earbeam".into(),
            (System::Windows, "aarch64") => "Contents/arm64-win/Earbeam.vst3".into(),
            (System::Windows, "i686") => "Contents/x86-win/Earbeam.vst3".into(),
            (System::Windows, processor) => format!("Contents/{processor}-win/Earbeam.vst3"),
            (System::Linux, "x86" | "i686") => "Contents/i386-linux/Earbeam.so".into(),
            (System::Linux, processor) => format!("Contents/{processor}-linux/Earbeam.so"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vst3s_library_is_where_steinbergs_specification_has_it() {
        for (triple, place) in [
            ("x86_64-unknown-linux-gnu", "Contents/x86_64-linux/Earbeam.so"),
            ("aarch64-unknown-linux-gnu", "Contents/aarch64-linux/Earbeam.so"),
            ("x86_64-pc-windows-gnu", "Contents/x86_64-win/Earbeam.vst3"),
            ("aarch64-pc-windows-msvc", "Contents/arm64-win/Earbeam.vst3"),
            ("aarch64-apple-darwin", "Contents/MacOS/Earbeam"),
        ] {
            assert_eq!(Platform::of(Some(triple)).unwrap().vst3_library(), place);
        }
        assert!(Platform::of(Some("wasm32-wasip2")).is_err());
    }
}
