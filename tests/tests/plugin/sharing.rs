//! One tracker for all of a user's instances, in whatever processes they are.

use std::io::{self, BufRead, BufReader, Write};
use std::net::UdpSocket;
use std::path::Path;
use std::process::{Child, ChildStdout, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, fs, thread};

use earbeam_tests::host::Plugin;
use earbeam_tests::osc::{free_port, is_free, message, send};
use earbeam_tests::{alone, set_home, soon, this_test};

use crate::trackers::{self, press_recentre};

/// Tells a copy of this program to be a [`Host`], and on which port.
const HOST_PORT: &str = "EARBEAM_TEST_HOST_PORT";
const DONE: &str = "the host has done it";
/// Sources on the loudspeakers would be played the same whichever way the head faced.
const SOURCE: (&str, &str) = ("Azimuth", "50");

/// Another process of the same user, with one instance of the built plugin.
struct Host {
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl Host {
    /// Returns when its instance is active.
    fn start(port: u16) -> Self {
        let mut program = this_test();
        program.env(HOST_PORT, port.to_string()).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = program.spawn().unwrap();
        let answers = BufReader::new(process.stdout.take().unwrap());
        let mut host = Self { process, answers };
        host.wait("start");
        host
    }

    #[track_caller]
    fn comes_to_sound_like(&mut self, typed: &[(&str, &str)]) {
        self.ask(&serde_json::to_string(typed).unwrap());
    }

    fn recentre(&mut self) {
        self.ask("recentre");
    }

    /// As a DAW that is quit.
    fn close(mut self) {
        drop(self.process.stdin.take());
        assert!(self.process.wait().unwrap().success());
    }

    /// As a DAW that crashes.
    fn kill(self) {
        drop(self);
    }

    #[track_caller]
    fn ask(&mut self, request: &str) {
        writeln!(self.process.stdin.as_mut().unwrap(), "{request}").unwrap();
        self.wait(request);
    }

    #[track_caller]
    fn wait(&mut self, request: &str) {
        let mut lines = (&mut self.answers).lines().map_while(Result::ok);
        assert!(lines.any(|line| line.ends_with(DONE)), "the other process failed at {request}");
    }

    /// What the other process does.
    fn obey(port: u16) {
        let mut plugin = listening(port);
        println!("{DONE}");
        for request in io::stdin().lines().map(Result::unwrap) {
            if request == "recentre" {
                press_recentre(&mut plugin);
            } else {
                comes_to_sound_like(&mut plugin, &serde_json::from_str::<Vec<_>>(&request).unwrap());
            }
            println!("{DONE}");
        }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

/// Runs a test that starts hosts, with an empty home folder and a free port.
fn with_hosts(test: impl FnOnce(&Path, u16)) {
    match env::var(HOST_PORT) {
        Ok(port) => Host::obey(port.parse().unwrap()),
        Err(_) => alone(|home| test(home, free_port())),
    }
}

fn listening(port: u16) -> Plugin {
    Plugin::listening(port, &[SOURCE, ("ADM Object", "1")])
}

#[track_caller]
fn comes_to_sound_like(plugin: &mut Plugin, typed: &[(&str, &str)]) {
    trackers::comes_to_sound_like(plugin, &[&[SOURCE], typed].concat());
}

/// Turns the head as soon as an instance has the port, and waits for `plugin` to follow.
#[track_caller]
fn turn(plugin: &mut Plugin, port: u16, sent_yaw: f32, typed: &[(&str, &str)]) {
    soon("an instance had the port", || !is_free(port));
    // As a tracker does, it keeps sending. Under Wine the first poses may go to a process that has been killed.
    let (has_followed, waiting) = mpsc::channel::<()>();
    let tracker = thread::spawn(move || {
        send(port, &message("/yaw", &[sent_yaw]));
        while waiting.recv_timeout(Duration::from_millis(200)) == Err(RecvTimeoutError::Timeout) {
            send(port, &message("/yaw", &[sent_yaw]));
        }
    });
    comes_to_sound_like(plugin, typed);
    drop(has_followed);
    tracker.join().unwrap();
}

/// The names of the files in a folder and all below it, but for the configuration's own.
fn files_in(folder: &Path) -> Vec<String> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.path().is_dir() {
            names.extend(files_in(&entry.path()));
        } else if !name.starts_with("config.") {
            names.push(name);
        }
    }
    names
}

#[test]
fn three_processes_follow_one_tracker() {
    with_hosts(|_, port| {
        let mut hosts = [Host::start(port), Host::start(port), Host::start(port)];
        send(port, &message("/xyzypr", &[0.2, -0.1, 0.0, 40.0, 0.0, 0.0]));
        for host in &mut hosts {
            host.comes_to_sound_like(&[("Listener X", "0.2"), ("Listener Y", "-0.1"), ("Yaw", "40")]);
        }
    });
}

#[test]
fn a_process_that_comes_late_gets_the_pose_the_centre_and_the_objects() {
    with_hosts(|_, port| {
        let mut first = Host::start(port);
        send(port, &message("/yaw", &[10.0]));
        send(port, &message("/earbeam/recentre", &[]));
        send(port, &message("/yaw", &[50.0]));
        send(port, &message("/adm/obj/1/azim", &[-70.0]));
        let scene = [("Yaw", "40"), ("Azimuth", "-70")];
        first.comes_to_sound_like(&scene);
        Host::start(port).comes_to_sound_like(&scene);
    });
}

#[test]
fn recentring_in_any_process_acts_in_all() {
    with_hosts(|_, port| {
        let mut hosts = [Host::start(port), Host::start(port), Host::start(port)];
        for (presser, sent_yaw) in [(1, 30.0), (0, 60.0), (2, 90.0)] {
            send(port, &message("/yaw", &[sent_yaw]));
            for host in &mut hosts {
                host.comes_to_sound_like(&[("Yaw", "30")]);
            }
            hosts[presser].recentre();
            for host in &mut hosts {
                host.comes_to_sound_like(&[]);
            }
        }
    });
}

/// Ends two of three processes in turn, and then the last.
fn hand_over(end: fn(Host)) {
    with_hosts(|home, port| {
        let (mut first, mut second) = (Host::start(port), Host::start(port));
        let mut third = listening(port);
        send(port, &message("/adm/obj/1/azim", &[-70.0]));
        send(port, &message("/yaw", &[10.0]));
        first.comes_to_sound_like(&[("Azimuth", "-70"), ("Yaw", "10")]);
        first.recentre();
        second.comes_to_sound_like(&[("Azimuth", "-70")]);
        comes_to_sound_like(&mut third, &[("Azimuth", "-70")]);

        end(first);
        turn(&mut third, port, 50.0, &[("Azimuth", "-70"), ("Yaw", "40")]);
        second.comes_to_sound_like(&[("Azimuth", "-70"), ("Yaw", "40")]);
        end(second);
        turn(&mut third, port, 30.0, &[("Azimuth", "-70"), ("Yaw", "20")]);

        drop(third);
        assert!(is_free(port));
        assert_eq!(files_in(home), [""; 0]);
        // The centre was saved, whoever was killed before saving it.
        turn(&mut listening(port), port, 70.0, &[("Yaw", "60")]);
    });
}

#[test]
fn the_others_carry_on_when_a_process_closes_and_the_last_leaves_nothing() {
    hand_over(Host::close);
}

#[test]
fn the_others_carry_on_when_a_process_is_killed_and_the_last_leaves_nothing() {
    hand_over(Host::kill);
}

#[test]
fn what_a_killed_process_leaves_behind_misleads_nobody() {
    with_hosts(|home, port| {
        Host::start(port).kill();
        soon("the system freed the port", || is_free(port));
        let other_program = UdpSocket::bind(("127.0.0.1", port)).unwrap();
        let (mut host, mut plugin) = (Host::start(port), listening(port));
        host.comes_to_sound_like(&[]);
        other_program.set_nonblocking(true).unwrap();
        assert!(other_program.recv(&mut [0; 64]).is_err(), "the other program was sent a packet");

        drop(other_program);
        turn(&mut plugin, port, 40.0, &[("Yaw", "40")]);
        host.comes_to_sound_like(&[("Yaw", "40")]);
        host.close();
        drop(plugin);
        assert_eq!(files_in(home), [""; 0]);
    });
}

#[test]
fn another_users_instance_does_not_follow_until_the_port_is_free() {
    with_hosts(|_, port| {
        let mut first = Host::start(port);
        let other_home = tempfile::tempdir().unwrap();
        // SAFETY: the test runs alone in this process, which has not loaded the plugin yet.
        unsafe { set_home(other_home.path()) };
        let mut stranger = listening(port);
        send(port, &message("/yaw", &[40.0]));
        first.comes_to_sound_like(&[("Yaw", "40")]);
        comes_to_sound_like(&mut stranger, &[]);
        first.close();
        turn(&mut stranger, port, 20.0, &[("Yaw", "20")]);
    });
}

/// A DAW loads VST3 and CLAP from two files, so the two share no variable.
#[test]
#[cfg(not(target_os = "macos"))]
fn two_copies_of_the_library_in_one_process_follow_one_tracker() {
    use clack_extensions::state::PluginState;
    use clack_host::prelude::*;

    alone(|home| {
        let (port, copy) = (free_port(), home.join("Copy.clap"));
        fs::copy(earbeam_tests::built("bundled/Earbeam.clap"), &copy).unwrap();
        // SAFETY: the library is this workspace's own plugin.
        let entry = unsafe { PluginEntry::load(&copy) }.unwrap();
        let host = HostInfo::new("Earbeam's tests", "Earbeam", "", "1").unwrap();
        let mut first =
            PluginInstance::<()>::new(|_| (), |_| (), &entry, c"org.earbeam.earbeam", &host).unwrap();
        let state = Plugin::new(&[("OSC Port", &port.to_string()), ("Tracking", "On")]).save();
        let handle = first.plugin_handle();
        handle.get_extension::<PluginState>().unwrap().load(&handle, &mut state.as_slice()).unwrap();
        let audio =
            PluginAudioConfiguration { sample_rate: 48_000.0, min_frames_count: 1, max_frames_count: 512 };
        let processor = first.activate(|_, _| (), audio).unwrap();
        assert!(!is_free(port));

        let mut second = listening(port);
        turn(&mut second, port, 40.0, &[("Yaw", "40")]);
        first.deactivate(processor);
        drop((first, entry));
        turn(&mut second, port, 20.0, &[("Yaw", "20")]);
    });
}
