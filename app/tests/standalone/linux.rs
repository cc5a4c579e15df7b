//! With signals, and on a JACK server and a display of the test's own.

use std::env;
use std::f32::consts::TAU;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use jack::{AudioIn, AudioOut, Client, ClientOptions, Control};

use super::*;

#[test]
fn settings_from_flags_and_built_in_presets_are_remembered() {
    let user = User::new();
    assert!(
        user.start("--backend dummy --no-window --preset desk --preset wide-stereo --set gain=-3.25")
            .terminate()
    );
    let saved = fs::read_to_string(user.config()).unwrap();
    assert!(saved.contains("= -3.25") && saved.contains("= 120.0"), "{saved}");
}

#[test]
fn a_second_standalone_keeps_the_centre_that_the_first_was_given_and_takes_over_its_port() {
    let user = User::new();
    let start = || user.start("--backend dummy --no-window");
    let comes_to_save = |part: &str| {
        until("the centre is saved", || {
            user.send("/earbeam/recentre", Vec::new());
            let text = fs::read_to_string(user.config()).ok();
            text.filter(|text| text.contains(part))
        })
    };
    let (mut first, mut second) = (start(), start());
    user.send("/yaw", vec![OscType::Float(40.0)]);
    comes_to_save("angles = [40.0,");
    assert!(first.terminate());

    // Only a process that has heard the yaw can save it beside a new position.
    until("the second has the port", || UdpSocket::bind(format!("127.0.0.1:{}", user.port)).err());
    user.send("/xyz", vec![OscType::Float(0.25); 3]);
    assert!(comes_to_save("point = [0.25,").contains("angles = [40.0,"));
    assert!(second.terminate());
}

#[test]
#[ignore = "needs jackd"]
fn sound_passes_through_jack_within_full_scale_and_follows_the_head() {
    let server = format!("earbeam-{}", std::process::id());
    // SAFETY: the other tests read the environment only through `std`, which locks it.
    unsafe { env::set_var("JACK_DEFAULT_SERVER", &server) };
    let mut jackd = Command::new("jackd");
    jackd.args(["--no-realtime", "-t", "10000", "-n", &server, "-d", "dummy", "-r", "48000", "-p", "1024"]);
    let _server = Running::start(
        jackd.env("JACK_NO_AUDIO_RESERVATION", "1").stdout(Stdio::null()).stderr(Stdio::null()),
    );
    jack::set_logger(jack::LoggerType::None);
    let (client, _) = until("JACK runs", || Client::new("probe", ClientOptions::NO_START_SERVER).ok());

    let mut tone = client.register_port("tone", AudioOut::default()).unwrap();
    let ears = ["1", "2"].map(|name| client.register_port(name, AudioIn::default()).unwrap());
    let shared = Arc::new((AtomicF32::new(0.25), [AtomicF32::new(0.0), AtomicF32::new(0.0)]));
    let probe = shared.clone();
    let process = jack::contrib::ClosureProcessHandler::new(move |_, scope| {
        for (frame, sample) in tone.as_mut_slice(scope).iter_mut().enumerate() {
            *sample = probe.0.load(Relaxed) * (TAU * (frame % 64) as f32 / 64.0).sin();
        }
        for (port, peak) in ears.iter().zip(&probe.1) {
            peak.fetch_max(
                port.as_slice(scope).iter().fold(0.0, |most, sample| sample.abs().max(most)),
                Relaxed,
            );
        }
        Control::Continue
    });
    let probe = client.activate_async((), process).unwrap();
    let user = User::new();
    let mut app = Running::start(&mut user.app("--backend jack --no-window"));
    for (from, to) in
        [("probe:tone", "Earbeam:in_1"), ("Earbeam:out_1", "probe:1"), ("Earbeam:out_2", "probe:2")]
    {
        until("the ports exist", || probe.as_client().connect_ports_by_name(from, to).ok());
    }
    let peaks = || shared.1.each_ref().map(|peak| peak.swap(0.0, Relaxed));

    until("the left channel passes untouched", || {
        Some(peaks()).filter(|[left, right]| (left - 0.25).abs() < 0.002 && *right < 0.002)
    });
    // The source on that loudspeaker stops at +6 dB, while the loudspeaker, 36 cm away, is turned down by 11.8.
    until("leaning close to the loudspeaker turns it down", || {
        user.send_pose("0.9 0.52 0 0 0 0");
        Some(peaks()).filter(|[left, _]| (left - 0.25 * 2.0 * 0.3605 / 1.4).abs() < 0.002)
    });
    shared.0.store(8.0, Relaxed);
    let [left, right] = until("the loud tone arrives", || Some(peaks()).filter(|[left, _]| *left > 0.9));
    assert!(left <= 1.0 && right <= 1.0, "{left}, {right}");
    assert!(app.terminate());
}

#[test]
#[ignore = "needs Xvfb, xwd and xdotool"]
fn the_window_shows_the_tracked_head_and_keeps_its_size() {
    let mut xvfb = Command::new("Xvfb");
    let mut server = Running::start(
        xvfb.args(["-displayfd", "1", "-noreset", "-screen", "0", "1280x800x24"]).stdout(Stdio::piped()),
    );
    let display =
        format!(":{}", BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap());
    let tool = |words: &str| {
        let (program, rest) = words.split_once(' ').unwrap();
        Command::new(program).args(rest.split(' ')).env("DISPLAY", &display).output().unwrap().stdout
    };
    // The mean column of the tracked head's teal in the room. A dump's header gives the size of its pixels
    // and rows, and it ends with them, blue first.
    let head = || {
        let dump = tool("xwd -root -silent");
        let word = |at: usize| u32::from_be_bytes(dump[at..at + 4].try_into().unwrap()) as usize;
        let (pixel_bytes, row_bytes) = (word(44) / 8, word(48));
        let rows = dump[dump.len() - 800 * row_bytes..].chunks(row_bytes).take(410).skip(80);
        let pixels = rows.flat_map(|row| row.chunks(pixel_bytes).take(460).enumerate());
        let is_teal =
            |pixel: &[u8]| pixel.iter().zip([0xc4, 0xd8, 0x4f]).all(|(has, teal)| has.abs_diff(teal) < 12);
        let columns: Vec<_> = pixels.filter(|(_, pixel)| is_teal(pixel)).map(|(column, _)| column).collect();
        columns.iter().sum::<usize>().checked_div(columns.len())
    };
    let user = User::new();
    let mut app = Running::start(user.app("--backend dummy").env("DISPLAY", &display));
    for (pose, columns) in [("0 0.8 0 0 0 0", 110..190), ("0 -0.8 0 0 0 0", 280..360)] {
        until("the head is drawn where the tracker says", || {
            user.send_pose(pose);
            head().filter(|column| columns.contains(column))
        });
    }
    tool("xdotool search --name ^Earbeam$ windowsize 1000 640");
    let config = user.config();
    until("the size is saved", || fs::read_to_string(&config).ok().filter(|text| text.contains("1000.0")));
    assert!(app.terminate());

    let _again = Running::start(user.app("--backend dummy").env("DISPLAY", &display));
    let geometry = || String::from_utf8(tool("xdotool search --name ^Earbeam$ getwindowgeometry")).ok();
    until("it opens at that size", || geometry().filter(|text| text.contains("1000x640")));
}

#[test]
fn the_thread_that_plays_on_alsa_is_real_time_if_the_user_may_have_one() {
    let user = User::new();
    // A pipe is a device that makes the thread wait.
    let pipe = user.home.path().join("card");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let _reader = fs::File::options().read(true).write(true).open(&pipe).unwrap();
    let device = format!("pcm.card {{ type file; slave.pcm null; file \"{}\" }}", pipe.display());
    fs::write(user.home.path().join(".asoundrc"), device).unwrap();
    let is_allowed = Command::new("chrt").args(["--fifo", "10", "true"]).output().unwrap().status.success();

    let mut app = user.start("--no-window --output-device card");
    let threads = format!("/proc/{}/task", app.0.id());
    let is_real_time = |thread: fs::DirEntry| {
        let policy = Command::new("chrt").arg("--pid").arg(thread.file_name()).output().unwrap().stdout;
        String::from_utf8_lossy(&policy).contains("SCHED_FIFO")
    };
    let count = || fs::read_dir(&threads).unwrap().flatten().map(is_real_time).filter(|&is| is).count();
    until("just that thread is real-time", || (count() == usize::from(is_allowed)).then_some(()));
    app.0.kill().unwrap();
}
