//! A film through `earbeam track` and a socket into the built plugin, all in real time.

use std::net::UdpSocket;
use std::path::Path;
use std::process::Stdio;
use std::thread;
use std::time::{Duration, Instant};

use rosc::OscPacket;

use crate::RATE;
use crate::ears::{FOR_KEMAR, left_ear_tones};
use crate::host::Plugin;
use crate::osc::free_port;
use crate::signal::Audio;

const BLOCK: usize = 128;

/// What the loudspeakers play for tones that are meant for KEMAR's left ear alone, on the film's own clock.
///
/// The packets pass through a socket of the test's, since only their ages tell when the film began.
pub fn play(film: &Path, seconds: usize) -> Audio {
    let (port, relay) = (free_port(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let mut plugin = Plugin::listening(port, FOR_KEMAR);
    let input = left_ear_tones(seconds);
    let mut track = crate::earbeam();
    track.args(["track", "--fov", "60", "--send", &relay.local_addr().unwrap().port().to_string()]);
    let mut track = track.arg("--video").arg(film).stderr(Stdio::null()).spawn().unwrap();

    relay.set_read_timeout(Some(Duration::from_secs(10))).unwrap();
    let mut packet = [0; 128];
    let length = relay.peek(&mut packet).expect("a first pose");
    let Ok((_, OscPacket::Message(first))) = rosc::decoder::decode_udp(&packet[..length]) else {
        panic!("no OSC")
    };
    let age_s = first.args[6].clone().float().unwrap();
    let began = Instant::now() - Duration::from_secs_f32(age_s);
    relay.set_read_timeout(Some(Duration::from_secs(1))).unwrap();
    let played = thread::scope(|scope| {
        scope.spawn(|| {
            while let Ok(length) = relay.recv(&mut packet) {
                relay.send_to(&packet[..length], ("127.0.0.1", port)).unwrap();
            }
        });
        // A sound card asks for each block as the one before it starts to play.
        plugin.play_in_blocks(&input, &[], |frame| {
            let asked = Duration::from_secs_f64(frame.saturating_sub(BLOCK) as f64 / RATE as f64);
            thread::sleep(asked.saturating_sub(began.elapsed()));
            BLOCK
        })
    });
    assert!(track.wait().unwrap().success());
    played
}
