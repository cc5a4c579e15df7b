//! The whole step on a JACK server of the test's own, with a simulated room between the outputs and the microphone.
#![cfg(target_os = "linux")]

use std::collections::VecDeque;
use std::f32::consts::TAU;
use std::net::UdpSocket;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use earbeam_dsp::{Head, Input, Pose, Setting, Settings};
use earbeam_files::Preset;
use earbeam_plugin::standalone::theme;
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use jack::{AudioIn, AudioOut, Client, ClientOptions, Control};

use super::*;
use crate::options::{Audio, Backend};
use crate::saved::Saved;
use crate::shared::Request;
use crate::source::Source;
use crate::supervisor::Supervisor;
use crate::testing::player;

const RATE: u32 = 32_000;
/// Tones that repeat in JACK's buffer of 1024 frames, one to each two thirds of an octave.
const TONES_HZ: [f32; 7] = [312.5, 500.0, 781.25, 1_250.0, 2_000.0, 3_125.0, 5_000.0];

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        Command::new("kill").arg(self.0.id().to_string()).status().unwrap();
        self.0.wait().unwrap();
    }
}

fn until<T>(what: &str, mut ready: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(result) = ready() {
            return result;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting until {what}");
        thread::sleep(Duration::from_millis(20));
    }
}

/// A large KEMAR between loudspeakers of which the right one is 1.5 dB low and 2 cm far, with a wall behind them.
struct Room {
    /// As `[loudspeaker][ear]`, each tap with its delay.
    paths: Vec<Vec<Vec<(usize, f32)>>>,
    played: [VecDeque<f32>; 2],
    /// The ear that the microphone is in.
    ear: usize,
    plays_tones: bool,
    /// The last buffer at each ear, and how many there have been.
    ears: [Vec<f32>; 2],
    buffers: usize,
}

impl Room {
    fn new(yaw: f32) -> Self {
        let mut places = Settings::default().speakers();
        places[1] = places[1].map(|metres| metres * 1.42 / 1.4);
        let responses = earbeam_design::free_field_responses(
            &Head::kemar().sized(61.0),
            Pose { yaw, ..Pose::default() },
            &places,
            RATE,
        );
        let taps = |response: &Vec<f32>, gain: f32| {
            let direct = response.iter().take(256).map(move |tap| gain * tap).enumerate();
            direct.chain([(400, 0.01)]).collect()
        };
        let paths = responses
            .iter()
            .zip([1.0, 0.84])
            .map(|(ears, gain)| ears.iter().map(|ear| taps(ear, gain)).collect());
        let played = [0, 1].map(|_| VecDeque::from(vec![0.0; 512]));
        Self {
            paths: paths.collect(),
            played,
            ear: 0,
            plays_tones: false,
            ears: Default::default(),
            buffers: 0,
        }
    }

    fn hear(&mut self, speakers: [&[f32]; 2]) {
        for heard in &mut self.ears {
            heard.clear();
        }
        for frame in 0..speakers[0].len() {
            for (played, samples) in self.played.iter_mut().zip(speakers) {
                played.pop_back();
                played.push_front(samples[frame]);
            }
            for (ear, heard) in self.ears.iter_mut().enumerate() {
                let from = |speaker: usize| {
                    self.paths[speaker][ear]
                        .iter()
                        .map(|&(delay, tap)| tap * self.played[speaker][delay])
                        .sum::<f32>()
                };
                heard.push(from(0) + from(1));
            }
        }
        self.buffers += 1;
    }
}

/// Joins the room to the server, with the tones as a source of their own.
fn join(room: &Arc<Mutex<Room>>) -> impl Sized + use<> {
    let client = |name| until("JACK runs", || Client::new(name, ClientOptions::NO_START_SERVER).ok()).0;
    let (air, source) = (client("room"), client("source"));
    let speakers = ["left", "right"].map(|name| air.register_port(name, AudioIn::default()).unwrap());
    let mut microphone = air.register_port("microphone", AudioOut::default()).unwrap();
    let (shared, mut hiss) = (room.clone(), 1_u32);
    let hear = jack::contrib::ClosureProcessHandler::new(move |_, scope| {
        let mut room = lock(&shared);
        room.hear(speakers.each_ref().map(|port| port.as_slice(scope)));
        for (sample, heard) in microphone.as_mut_slice(scope).iter_mut().zip(&room.ears[room.ear]) {
            hiss = hiss.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            *sample = [0.9, -0.5][room.ear] * heard + 2e-4 * (hiss as f32 / u32::MAX as f32 - 0.5);
        }
        Control::Continue
    });
    let (mut tones, shared) = (source.register_port("tones", AudioOut::default()).unwrap(), room.clone());
    let sound = jack::contrib::ClosureProcessHandler::new(move |_, scope| {
        let level = if lock(&shared).plays_tones { 0.01 } else { 0.0 };
        for (frame, sample) in tones.as_mut_slice(scope).iter_mut().enumerate() {
            *sample = TONES_HZ.iter().map(|hz| level * (TAU * hz * frame as f32 / RATE as f32).sin()).sum();
        }
        Control::Continue
    });
    let clients = (air.activate_async((), hear).unwrap(), source.activate_async((), sound).unwrap());
    for (from, to) in
        [("source:tones", "Earbeam:in_1"), ("Earbeam:out_1", "room:left"), ("Earbeam:out_2", "room:right")]
    {
        until("the ports exist", || clients.0.as_client().connect_ports_by_name(from, to).ok());
    }
    clients
}

/// Waits for half a second of sound, and gives the last buffer at each ear.
fn listen(room: &Mutex<Room>) -> [Vec<f32>; 2] {
    let start = lock(room).buffers;
    until("the room has sounded", || {
        Some(lock(room)).filter(|room| room.buffers > start + 16).map(|room| room.ears.clone())
    })
}

/// How much louder the left ear hears the tones that are meant for it than the right ear does.
fn separation_db(room: &Mutex<Room>) -> f32 {
    lock(room).plays_tones = true;
    let ears = listen(room);
    lock(room).plays_tones = false;
    let level_db = |ear: &[f32], hz: f32| {
        let part = |wave: fn(f32) -> f32| {
            (0..).zip(ear).map(|(frame, x)| x * wave(TAU * hz * frame as f32 / RATE as f32)).sum::<f32>()
        };
        20.0 * part(f32::sin).hypot(part(f32::cos)).log10()
    };
    TONES_HZ.iter().map(|&hz| level_db(&ears[0], hz) - level_db(&ears[1], hz)).sum::<f32>()
        / TONES_HZ.len() as f32
}

/// Does `work` while a tracker sends the sideways place and the yaw that `pose` gives for each time.
fn while_tracked(instance: &Controls, pose: fn(f32) -> [f32; 2], work: impl FnOnce()) {
    let port = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    instance.set(Setting::OscPort, port.into());
    instance.set(Setting::Tracking, 1.0);
    let (_tracking, stopped) = mpsc::channel::<()>();
    thread::spawn(move || {
        let (socket, start) = (UdpSocket::bind("127.0.0.1:0").unwrap(), Instant::now());
        while stopped.recv_timeout(Duration::from_millis(20)) == Err(mpsc::RecvTimeoutError::Timeout) {
            let [y, yaw] = pose(start.elapsed().as_secs_f32());
            let args = [0.0, y, 0.0, yaw, 0.0, 0.0].map(rosc::OscType::Float).into();
            let packet = rosc::OscPacket::Message(rosc::OscMessage { addr: "/xyzypr".into(), args });
            socket.send_to(&rosc::encoder::encode(&packet).unwrap(), ("127.0.0.1", port)).unwrap();
        }
    });
    until("the tracker is heard", || instance.pose().1.then_some(()));
    work();
    instance.set(Setting::Tracking, 0.0);
    until("the tracker is off", || (instance.pose() == (Pose::default(), false)).then_some(()));
}

struct Screen<'a>(Harness<'a, Option<PathBuf>>);

impl Screen<'_> {
    fn wait_for(&mut self, text: &str) {
        until(text, || {
            self.0.step();
            self.0.query_all_by_label_contains(text).next().map(drop)
        });
    }

    fn click(&mut self, label: &str) {
        self.wait_for(label);
        self.0.get_by_label(label).click();
        self.0.run_steps(2);
    }
}

#[test]
#[ignore = "needs jackd"]
fn one_microphone_in_each_ear_in_turn_raises_the_separation_in_a_room_on_jack() {
    let name = format!("earbeam-fit-{}", std::process::id());
    // SAFETY: the other tests read the environment only through `std`, which locks it.
    unsafe { std::env::set_var("JACK_DEFAULT_SERVER", &name) };
    // In synchronous mode the server waits for a slow client, so that a busy machine loses no samples.
    let mut jackd = Command::new("jackd");
    jackd.args(format!("--no-realtime --sync -t 10000 -n {name} -d dummy -r {RATE} -p 1024").split(' '));
    let _server = Server(
        jackd
            .env("JACK_NO_AUDIO_RESERVATION", "1")
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap(),
    );
    jack::set_logger(jack::LoggerType::None);
    drop(until("JACK runs", || Client::new("probe", ClientOptions::NO_START_SERVER).ok()));

    let folder = tempfile::tempdir().unwrap();
    let player = player(&folder);
    let instance = player.controls();
    instance.set(Setting::Input, f32::from(Input::Binaural as u8));
    let audio = Audio { backend: Backend::Jack, ..Audio::default() };
    let request = Request { audio: audio.clone(), remembered: audio, source: Source::Input };
    let (shared, renderer) =
        (Shared::new(request, Arc::new(AtomicBool::new(false))), Arc::new(Renderer::new(player)));
    let mut supervisor =
        Supervisor::new(instance.clone(), renderer.clone(), shared.clone(), Saved::default());
    assert_eq!(supervisor.tick().device_problem, None);
    let room = Arc::new(Mutex::new(Room::new(0.0)));
    let _clients = join(&room);
    let before_db = separation_db(&room);

    let fitter = Fitter::new(instance.clone(), renderer, shared);
    let show = |ui: &mut Ui, fit: &mut Option<PathBuf>| {
        if let Fitting::Done { path, .. } = fitter.show(ui) {
            *fit = Some(path);
        }
    };
    let mut screen = Screen(Harness::builder().with_context_setup(theme::install).build_ui_state(show, None));
    until("the microphones are listed", || lock(&lock(&fitter.open).as_ref()?.state).microphones.clone());
    screen.0.step();
    screen.0.get_by_role(egui::accesskit::Role::ComboBox).click();
    screen.click("room:microphone");

    screen.click("Sweep left ear");
    until("a sweep sounds", || lock(&room).ears[0].iter().any(|sample| sample.abs() > 0.01).then_some(()));
    screen.click("Stop");
    screen.wait_for("Sweep left ear");
    assert!(listen(&room)[0].iter().all(|&sample| sample == 0.0));

    while_tracked(
        &instance,
        |time| [0.02 * time.sin(), 0.0],
        || {
            screen.click("Sweep left ear");
            screen.wait_for("Your head moved");
        },
    );

    // Measures both ears, plays the fit, and gives the separation.
    let mut measure = || {
        *screen.0.state_mut() = None;
        lock(&room).ear = 0;
        screen.click("Sweep left ear");
        screen.wait_for("Sweep right ear");
        lock(&room).ear = 1;
        screen.click("Sweep right ear");
        screen.wait_for("dB after");
        let mut preset = Preset::default();
        preset.set_path(Setting::Head, screen.0.state().clone().unwrap());
        instance.apply(&preset).unwrap();
        separation_db(&room)
    };
    let after_db = measure();
    println!("{before_db:.1} dB before, {after_db:.1} dB after");
    assert!(after_db > before_db + 6.0 && after_db > 25.0);

    // A further pose, which the tracker tells.
    *lock(&room) = Room::new(30.0);
    while_tracked(
        &instance,
        |time| [0.0, 30.0 + 0.01 * time.sin()],
        || {
            listen(&room);
            let (before_db, after_db) = (separation_db(&room), measure());
            println!("turned: {before_db:.1} dB before, {after_db:.1} dB after");
            assert!(after_db > before_db + 3.0);
        },
    );
    fitter.end();
    let patches = earbeam_files::fit::load(screen.0.state().as_ref().unwrap()).unwrap().patches;
    let azimuths: Vec<_> = patches.iter().map(|patch| patch.direction.azimuth.round()).collect();
    assert_eq!(azimuths, [30.0, -30.0, 30.0, -30.0, 0.0, -60.0, 0.0, -60.0]);
}
