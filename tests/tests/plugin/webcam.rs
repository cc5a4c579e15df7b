//! The built plugin with a film in the place of a camera.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use earbeam_dsp::Pose;
use earbeam_tests::ears::separation_db;
use earbeam_tests::film::{Scan, Webcam};
use earbeam_tests::host::Plugin;
use earbeam_tests::movement::{after_rest, still, sway};
use earbeam_tests::osc::free_port;
use earbeam_tests::signal::noise;
use earbeam_tests::{RATE, alone, built, chain, run, soon, this_test};

/// Tells a copy of this program to play until it is ended, and on which port.
const PLAY_ON: &str = "EARBEAM_TEST_PLAY_ON";

#[test]
#[ignore = "needs the face models and EARBEAM_TEST_DATA"]
fn a_film_of_a_swaying_head_reaches_the_plugin_in_real_time_and_the_sound_follows_it() {
    alone(|home| {
        let (scan, film, movement) = (Scan::load("james"), home.join("film.y4m"), after_rest(1.0, sway));
        Webcam::default().film(&film, 7.0, |time| vec![(&scan, movement(time))]);
        let speakers = chain::play(&film, 7);
        // This runs beside other tests, so it asks only whom the sound was for. The example `webcam` measures.
        let late = |time: f64| movement(time - 0.25);
        let [moving, late, seated] = [&movement as &dyn Fn(f64) -> Pose, &late, &still]
            .map(|head| separation_db(&speakers, 2.0, head));
        println!(
            "{moving:.1} dB for the head, {late:.1} dB a quarter of a second behind it, {seated:.1} dB in the seat"
        );
        assert!(moving > seated + 6.0 && moving > late + 3.0);
    });
}

/// Takes the command's place: it notes its number, and runs the command on a blank video.
struct Camera(PathBuf);

impl Camera {
    fn stand_in(home: &Path) -> Self {
        let (script, video, log) = (home.join("camera.sh"), home.join("blank.y4m"), home.join("started"));
        fs::write(&video, [b"YUV4MPEG2 W8 H8 F5:1 Cmono\nFRAME\n".as_slice(), &[128; 64]].concat()).unwrap();
        let command = built("bundled/earbeam-camera/earbeam");
        let text = format!("#!/bin/sh\necho $$ >> {log:?}\nexec {command:?} \"$@\" --video {video:?}\n");
        fs::write(&script, text).unwrap();
        fs::set_permissions(&script, fs::Permissions::from_mode(0o755)).unwrap();
        // SAFETY: this process runs one test, which has not loaded the plugin yet.
        unsafe { env::set_var("EARBEAM_COMMAND", script) };
        Self(log)
    }

    fn starts(&self) -> Vec<String> {
        fs::read_to_string(&self.0).unwrap_or_default().lines().map(Into::into).collect()
    }

    /// Whether each process that was started still runs. One whose parent has gone may wait to be reaped.
    fn running(&self) -> Vec<bool> {
        let runs = |number: &String| {
            let state = Command::new("ps").args(["-o", "stat=", "-p", number]).output().unwrap().stdout;
            state.trim_ascii().first().is_some_and(|letter| *letter != b'Z')
        };
        self.starts().iter().map(runs).collect()
    }
}

fn choose(home: &Path, on: bool) {
    let folder =
        home.join(if cfg!(target_os = "macos") { "Library/Application Support/earbeam" } else { "earbeam" });
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("config.toml"), format!("[webcam]\non = {on}\n")).unwrap();
}

/// Plays as a sound card would, until something holds.
#[track_caller]
fn play_until(plugin: &mut Plugin, what: &str, mut holds: impl FnMut(Duration) -> bool) {
    let (block, began, mut played) = (noise(2, RATE / 20), Instant::now(), Duration::ZERO);
    while !holds(played) {
        assert!(played < Duration::from_secs(30), "it never happened that {what}");
        plugin.play(&block);
        played += Duration::from_millis(50);
        thread::sleep(played.saturating_sub(began.elapsed()));
    }
}

#[test]
fn only_the_users_choice_and_playing_in_earnest_start_the_camera_and_it_goes_off_with_the_last_instance() {
    alone(|home| {
        let (camera, port) = (Camera::stand_in(home), free_port());
        choose(home, true);
        let mut scanned = Plugin::listening(port, &[]);
        let project = scanned.save();
        scanned.play(&noise(2, 10 * RATE));
        thread::sleep(Duration::from_millis(500));
        drop(scanned);

        choose(home, false);
        let [mut first, mut second] = [(); 2].map(|()| Plugin::listening(port, &[]));
        assert!(first.load(&project));
        play_until(&mut first, "three seconds passed", |played| played.as_secs() == 3);
        assert!(camera.starts().is_empty());

        choose(home, true);
        play_until(&mut first, "the camera started", |_| camera.running() == [true]);
        choose(home, false);
        soon("the camera stopped", || camera.running() == [false]);
        choose(home, true);
        play_until(&mut second, "it started again", |played| {
            played.as_secs() >= 5 && camera.running() == [false, true]
        });
        drop(first);
        assert_eq!(camera.running(), [false, true]);
        drop(second);
        assert_eq!(camera.running(), [false, false]);
    });
}

#[test]
fn the_camera_goes_off_when_its_host_crashes_and_another_host_takes_it_over() {
    alone(|home| {
        if let Ok(port) = env::var(PLAY_ON) {
            return play_until(&mut Plugin::listening(port.parse().unwrap(), &[]), "it was ended", |_| false);
        }
        let (camera, port) = (Camera::stand_in(home), free_port());
        choose(home, true);
        let mut host = this_test().env(PLAY_ON, port.to_string()).stdout(Stdio::null()).spawn().unwrap();
        soon("the other host started the camera", || camera.running() == [true]);
        let mut plugin = Plugin::listening(port, &[]);
        play_until(&mut plugin, "three seconds passed", |played| played.as_secs() == 3);
        assert_eq!(camera.running(), [true]);

        host.kill().unwrap();
        host.wait().unwrap();
        play_until(&mut plugin, "this host took over", |_| camera.running() == [false, true]);
        run(Command::new("sh").args(["-c", &format!("kill -9 {}", camera.starts()[1])]));
        play_until(&mut plugin, "the camera came back", |_| camera.running() == [false, false, true]);
    });
}
