//! Measures separation at the ears of a moving listener, with the built CLAP playing in real time and a
//! simulated tracker on a real socket. It takes two minutes and wants an idle machine.
//!
//! `cargo xtask bundle && cargo run --release -p earbeam-tests --example tracking`
//!
//! With `-- --guest`, another process has the port, and the plugin hears the tracker through that.

use std::io::Read;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, io, thread};

use earbeam_dsp::Pose;
use earbeam_tests::ears::{FOR_KEMAR, left_ear_tones, separation_db};
use earbeam_tests::host::Plugin;
use earbeam_tests::movement::{Movement, reach, still, sway};
use earbeam_tests::osc::{free_port, message, send};
use earbeam_tests::signal::{Audio, Random};
use earbeam_tests::{RATE, set_home};

const SECONDS: usize = 9;

#[derive(Clone, Copy)]
struct Tracker {
    hz: f64,
    late_ms: f64,
    /// In mm, and 0.3° for each.
    noise: f64,
}

/// Starts a copy of this program, which has `port` until its input is closed.
fn start_owner(port: u16) -> Child {
    let mut program = Command::new(env::current_exe().unwrap());
    program.args(["--own", &port.to_string()]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut owner = program.spawn().unwrap();
    owner.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    owner
}

fn own(port: u16) {
    let _plugin = Plugin::listening(port, &[]);
    println!();
    io::read_to_string(io::stdin()).unwrap();
}

/// What the loudspeakers play while tones are meant for the left ear alone.
fn perform(movement: Movement, tracker: Tracker, prediction_ms: f64) -> Audio {
    let port = free_port();
    let owner = env::args().any(|word| word == "--guest").then(|| start_owner(port));
    let mut plugin =
        Plugin::listening(port, &[FOR_KEMAR, &[("Prediction", &prediction_ms.to_string())]].concat());
    let input = left_ear_tones(SECONDS);
    let began = Instant::now();
    let wait_for = |seconds| thread::sleep(Duration::from_secs_f64(seconds).saturating_sub(began.elapsed()));
    let played = thread::scope(|scope| {
        scope.spawn(|| {
            let mut random = Random(1);
            for time in (0..SECONDS * tracker.hz as usize).map(|frame| frame as f64 / tracker.hz) {
                let Pose { x, y, z, yaw, pitch, roll } = movement(time - tracker.late_ms / 1e3);
                let mut values = [x, y, z, yaw, -pitch, roll];
                for (value, size) in values.iter_mut().zip([1e-3, 1e-3, 1e-3, 0.3, 0.3, 0.3]) {
                    *value += (tracker.noise * size * random.normal()) as f32;
                }
                wait_for(time);
                send(port, &message("/xyzypr", &values));
            }
        });
        plugin.play_in_blocks(&input, &[], |frame| {
            wait_for(frame as f64 / RATE as f64);
            128
        })
    });
    if let Some(mut owner) = owner {
        owner.wait().unwrap();
    }
    played
}

fn main() {
    if let Some(port) = env::args().skip_while(|word| word != "--own").nth(1) {
        return own(port.parse().unwrap());
    }
    let home = tempfile::tempdir().unwrap();
    // SAFETY: there is no other thread yet.
    unsafe { set_home(home.path()) };
    println!("| Tracker | Head | `prediction` = its delay | `prediction` = 0 |\n| --- | --- | --- | --- |");
    for (name, tracker) in [
        ("100 Hz, 10 ms late", Tracker { hz: 100.0, late_ms: 10.0, noise: 0.0 }),
        ("30 Hz, 60 ms late, noisy", Tracker { hz: 30.0, late_ms: 60.0, noise: 1.0 }),
    ] {
        for (doing, movement) in [("sways", sway as Movement), ("reaches", reach), ("is still", still)] {
            let [with, without] = [tracker.late_ms, 0.0]
                .map(|ms| separation_db(&perform(movement, tracker, ms), 1.0, movement));
            println!("| {name} | {doing} | {with:.1} dB | {without:.1} dB |");
        }
    }
}
