//! What the tests need to drive the built bundles from outside. `cargo xtask test` builds those first.

pub mod chain;
pub mod ears;
pub mod film;
pub mod host;
pub mod litert;
pub mod movement;
pub mod osc;
#[cfg(target_os = "linux")]
pub mod screen;
pub mod signal;
#[cfg(any(target_os = "linux", windows))]
pub mod vst3;
pub mod wav;
#[cfg(windows)]
pub mod win32;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, thread};

/// The sample rate of every test that is not about sample rates.
pub const RATE: usize = 48_000;

/// Something that the build has made, by its path under `target/`.
pub fn built(name: &str) -> PathBuf {
    let program = env::current_exe().unwrap();
    // This program is in target/PROFILE/deps or target/PROFILE/examples.
    let path = program.ancestors().nth(3).unwrap().join(name);
    assert!(path.exists(), "{} has not been built: run `cargo xtask test`", path.display());
    path
}

/// A call of the built `earbeam`.
pub fn earbeam() -> Command {
    Command::new(built(&format!("release/earbeam{}", env::consts::EXE_SUFFIX)))
}

/// The variables that decide where the user's configuration is, on any system.
pub fn home_variables(home: &Path) -> [(&'static str, &Path); 3] {
    ["HOME", "XDG_CONFIG_HOME", "APPDATA"].map(|name| (name, home))
}

/// Makes `home` the folder of this process's user.
///
/// # Safety
/// No other thread may be using the environment.
pub unsafe fn set_home(home: &Path) {
    for (name, folder) in home_variables(home) {
        // SAFETY: the caller vouches for it.
        unsafe { env::set_var(name, folder) };
    }
}

/// A call of the Python that has `.ci/requirements.txt`.
pub fn python() -> Command {
    Command::new(env::var_os("EARBEAM_TEST_PYTHON").unwrap_or_else(|| "python3".into()))
}

/// A file of other people's measurements.
pub fn test_data(name: &str) -> PathBuf {
    Path::new(&env::var_os("EARBEAM_TEST_DATA").expect("EARBEAM_TEST_DATA is not set")).join(name)
}

/// Runs the calling test in a process of its own, and gives it an empty home folder. So the user's
/// configuration is safe, threads and memory can be counted, and a crash fails one test. A panic fails it
/// even if the plugin catches it.
pub fn alone(test: impl FnOnce(&Path)) {
    if let Some(home) = env::var_os("EARBEAM_TEST_HOME") {
        return test(Path::new(&home));
    }
    let home = tempfile::TempDir::with_prefix("Zoë 李 ").unwrap();
    let said = run(this_test().env("EARBEAM_TEST_HOME", home.path()).envs(home_variables(home.path())));
    print!("{said}");
    assert!(said.contains("1 passed") && !said.contains("panicked"));
}

/// A call of the running test, by itself.
pub fn this_test() -> Command {
    let mut program = Command::new(env::current_exe().unwrap());
    program.args([thread::current().name().unwrap(), "--exact", "--include-ignored", "--nocapture"]);
    program
}

/// Runs a program that must succeed, and returns all that it printed.
pub fn run(program: &mut Command) -> String {
    let output = program.output().unwrap_or_else(|error| panic!("{program:?}: {error}"));
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{:?}: {}\n{said}", program.get_program(), output.status);
    said
}

/// Waits for something that another thread is doing.
#[track_caller]
pub fn soon(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < Duration::from_secs(20), "it never happened that {what}");
        thread::sleep(Duration::from_millis(5));
    }
}
