//! The system's packages that the standalone is built with.

use std::process::Command;

use anyhow::{Result, ensure};

use crate::platform::{Platform, System};

/// Fails, naming the packages to install, where the standalone cannot be built. Windows and macOS need none.
pub fn check(platform: &Platform) -> Result<()> {
    if platform.system != System::Linux {
        return Ok(());
    }
    let pkg_config = std::env::var_os("PKG_CONFIG").unwrap_or_else(|| "pkg-config".into());
    check_packages(|query| {
        Command::new(&pkg_config).args(query).output().is_ok_and(|answer| answer.status.success())
    })
}

fn check_packages(pkg_config_accepts: impl Fn(&[&str]) -> bool) -> Result<()> {
    let needed: [(&[&str], _, _); 3] = [
        (&["--version"], "pkg-config", "pkgconf-pkg-config"),
        (&["--exists", "alsa"], "libasound2-dev", "alsa-lib-devel"),
        (&["--exists", "jack"], "libjack-jackd2-dev", "pipewire-jack-audio-connection-kit-devel"),
    ];
    let missing = needed.into_iter().filter(|(query, ..)| !pkg_config_accepts(query));
    let (debian, fedora): (Vec<_>, Vec<_>) = missing.map(|(_, debian, fedora)| (debian, fedora)).unzip();
    ensure!(
        debian.is_empty(),
        "the standalone needs packages that are missing. Install them and try again:\n  \
         Debian, Ubuntu: sudo apt install {}\n  Fedora:         sudo dnf install {}",
        debian.join(" "),
        fedora.join(" ")
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_missing_packages_are_named() {
        assert!(check_packages(|_| true).is_ok());
        let message = check_packages(|query| !query.contains(&"jack")).unwrap_err().to_string();
        assert!(message.contains("apt install libjack-jackd2-dev\n"), "{message}");
    }
}
