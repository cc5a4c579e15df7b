//! The built `earbeam-app`, run by a user of the test's own.

#[cfg(target_os = "linux")]
mod desktop;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(windows)]
mod windows;

use std::io::{BufRead, BufReader};
use std::net::UdpSocket;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use rosc::{OscMessage, OscPacket, OscType};
use tempfile::TempDir;

/// A program that is ended with the test.
struct Running(Child);

impl Running {
    fn start(command: &mut Command) -> Self {
        Self(command.spawn().unwrap_or_else(|cause| panic!("{command:?}: {cause}")))
    }

    /// Asks it to end, and tells whether it ended well.
    fn terminate(&mut self) -> bool {
        if cfg!(windows) {
            self.0.kill().ok();
        } else if self.0.try_wait().unwrap().is_none() {
            Command::new("sh").arg("-c").arg(format!("kill {}", self.0.id())).status().unwrap();
        }
        self.0.wait().unwrap().success()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.terminate();
    }
}

fn until<T>(what: &str, mut ready: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(result) = ready() {
            return result;
        }
        assert!(start.elapsed() < Duration::from_secs(60), "gave up waiting until {what}");
        thread::sleep(Duration::from_millis(100));
    }
}

/// A user with no settings, and a free port for the tracker.
struct User {
    home: TempDir,
    port: String,
}

impl User {
    fn new() -> Self {
        let port = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port().to_string();
        // On Linux the home is also in the address of the test's D-Bus, which takes only plain letters.
        let name = if cfg!(target_os = "linux") { "zoe" } else { "Zoë 李 " };
        Self { home: TempDir::with_prefix(name).unwrap(), port }
    }

    fn app(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_earbeam-app"));
        command.envs(["HOME", "XDG_CONFIG_HOME", "APPDATA"].map(|name| (name, self.home.path())));
        command.env_remove("DISPLAY").current_dir(&self.home);
        command.args(["--set", &format!("osc_port={}", self.port)]).args(words.split(' '));
        command
    }

    /// Starts the standalone, and waits until it plays.
    fn start(&self, words: &str) -> Running {
        let mut app = Running::start(self.app(words).stderr(Stdio::piped()));
        let mut lines = BufReader::new(app.0.stderr.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap().starts_with("Playing on")));
        app
    }

    fn send(&self, address: &str, args: Vec<OscType>) {
        let packet = rosc::encoder::encode(&OscPacket::Message(OscMessage { addr: address.into(), args }));
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        socket.send_to(&packet.unwrap(), format!("127.0.0.1:{}", self.port)).unwrap();
    }

    #[cfg(any(target_os = "linux", windows))]
    fn send_pose(&self, values: &str) {
        self.send("/xyzypr", values.split(' ').map(|value| OscType::Float(value.parse().unwrap())).collect());
    }

    fn config(&self) -> PathBuf {
        let folder =
            if cfg!(target_os = "macos") { "Library/Application Support/earbeam" } else { "earbeam" };
        self.home.path().join(folder).join("config.toml")
    }
}

#[test]
fn a_wrong_flag_setting_or_file_is_refused_by_name() {
    let user = User::new();
    for (words, code, named) in [
        ("--backend tape", 2, "tape"),
        ("--backend dummy --set azimut=3", 1, "azimuth"),
        ("--backend dummy --play nowhere.wav", 1, "nowhere.wav"),
        ("--backend dummy --set head=nobody.sofa", 1, "nobody.sofa"),
        ("--backend dummy --set canceller=filters", 1, "filters=FILE"),
    ] {
        let output = user.app(words).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{words}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(named), "{words}: {output:?}");
    }
}

#[test]
fn settings_that_could_not_be_saved_are_saved_once_the_file_allows_it() {
    let user = User::new();
    fs::create_dir_all(user.config().parent().unwrap()).unwrap();
    fs::write(user.config(), "[damaged").unwrap();
    let _app = user.start("--backend dummy --no-window --set gain=-3.25");
    until("a save has been tried", || user.config().with_extension("lock").exists().then_some(()));
    thread::sleep(Duration::from_millis(200));
    fs::remove_file(user.config()).unwrap();
    until("the gain is saved", || {
        fs::read_to_string(user.config()).ok().filter(|text| text.contains("-3.25"))
    });
}

#[test]
fn a_trackers_centre_is_kept() {
    let user = User::new();
    let _app = user.start("--backend dummy --no-window");
    until("the centre is saved", || {
        user.send("/yaw", vec![OscType::Float(40.0)]);
        user.send("/earbeam/recentre", Vec::new());
        fs::read_to_string(user.config()).ok().filter(|text| text.contains("angles = [40.0,"))
    });
}
