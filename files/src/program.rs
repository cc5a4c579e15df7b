//! Starting other programs from a DAW or a window.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{env, thread};

/// The folder with the command and its models.
const FOLDER: &str = "earbeam-camera";
const IN_BUNDLE: &str = "../Resources/earbeam-camera";
/// Names another program to run in the command's place.
const OVERRIDE: &str = "EARBEAM_COMMAND";

/// A call for which Windows opens no console.
pub fn unseen(program: impl AsRef<OsStr>) -> Command {
    #[cfg_attr(not(windows), expect(unused_mut))]
    let mut command = Command::new(program);
    #[cfg(windows)]
    {
        const CREATE_NO_WINDOW: u32 = 0x0800_0000;
        std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NO_WINDOW);
    }
    command
}

/// A call of the `earbeam` that came with this plugin or program: beside it, or among its bundle's resources.
pub fn earbeam() -> Result<Command, String> {
    if let Some(program) = env::var_os(OVERRIDE) {
        return Ok(unseen(program));
    }
    // A relative path would be looked up in whatever folder the host is in.
    let library = process_path::get_dylib_path().filter(|path| path.is_absolute());
    let linked = library.as_ref().and_then(|path| path.canonicalize().ok());
    let homes: Vec<PathBuf> = [library, linked, env::current_exe().ok()].into_iter().flatten().collect();
    let name = format!("earbeam{}", env::consts::EXE_SUFFIX);
    let places = homes.iter().flat_map(|home| [FOLDER, IN_BUNDLE].map(|place| home.with_file_name(place)));
    let found = places.map(|place| place.join(&name)).find(|program| program.is_file());
    found.map(unseen).ok_or_else(|| {
        let home = homes.first().cloned().unwrap_or_default();
        format!("The camera's program is missing. Put Earbeam's folder {FOLDER} beside {}.", home.display())
    })
}

/// Ends a process that ends with its standard input. It is killed after `timeout`, and given as long again to go.
pub fn dismiss(process: &mut Child, timeout: Duration) {
    process.stdin = None;
    let asked = Instant::now();
    while matches!(process.try_wait(), Ok(None)) && asked.elapsed() < 2 * timeout {
        if asked.elapsed() > timeout {
            process.kill().ok();
        }
        thread::sleep(Duration::from_millis(5));
    }
}
