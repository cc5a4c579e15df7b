//! Poses and objects over a real socket must sound as the same values do from parameters.

use std::path::Path;
use std::process::Command;
use std::thread;
use std::time::Duration;

use earbeam_tests::host::Plugin;
use earbeam_tests::osc::{free_port, is_free, message, send};
use earbeam_tests::signal::{difference_db, energy, noise, peak, tones};
use earbeam_tests::{RATE, alone, python, run, soon};

const SOURCE: &[(&str, &str)] = &[("Azimuth", "50")];
const SEAT: &[(&str, &str)] = &[
    ("Azimuth", "50"),
    ("Listener X", "0.2"),
    ("Listener Y", "-0.1"),
    ("Yaw", "40"),
    ("Pitch", "20"),
    ("Roll", "15"),
];

fn seat() -> Vec<u8> {
    message("/xyzypr", &[0.2, -0.1, 0.0, 40.0, -20.0, 15.0])
}

/// Waits until `plugin` plays, from its very first sample after a reset, what these settings do.
#[track_caller]
pub(crate) fn comes_to_sound_like(plugin: &mut Plugin, typed: &[(&str, &str)]) {
    let input = noise(2, RATE / 10);
    let reference = Plugin::playing(typed).play(&input);
    soon(&format!("it sounded like {typed:?}"), || {
        difference_db(&plugin.bounce(&input), &reference, 0) < -70.0
    });
}

pub(crate) fn press_recentre(plugin: &mut Plugin) {
    let press = [plugin.typed(600, "Recentre", "On"), plugin.typed(1_200, "Recentre", "Off")];
    plugin.play_in_blocks(&noise(2, 2_048), &press, |_| 512);
}

#[test]
fn two_instances_follow_one_tracker_and_glide_to_its_pose_while_playing() {
    alone(|_| {
        let port = free_port();
        let (mut one, mut other) = (Plugin::listening(port, SOURCE), Plugin::listening(port, SOURCE));
        let input = noise(2, RATE);
        one.play(&input);
        send(port, &seat());
        comes_to_sound_like(&mut other, SEAT);
        assert!(difference_db(&one.play(&input), &Plugin::playing(SEAT).play(&input), RATE * 3 / 4) < -70.0);
    });
}

#[test]
fn the_port_follows_its_parameter_a_loaded_state_and_the_tracking_switch() {
    alone(|_| {
        let first = free_port();
        let mut plugin = Plugin::listening(first, SOURCE);
        assert!(!is_free(first));
        let (state, second) = (plugin.save(), free_port());

        let change = plugin.typed(100, "OSC Port", &second.to_string());
        plugin.play_in_blocks(&noise(2, 512), &[change], |_| 512);
        // The new port is open before the old one closes.
        soon("the first port was freed", || is_free(first));
        send(second, &seat());
        comes_to_sound_like(&mut plugin, SEAT);

        assert!(plugin.load(&state));
        soon("the second port was freed", || is_free(second));
        assert!(!is_free(first));
        plugin.set(&[("Tracking", "Off")]);
        soon("the first port was freed again", || is_free(first));
        comes_to_sound_like(&mut plugin, SOURCE);
    });
}

#[test]
fn the_recentre_parameter_is_kept_for_the_user_and_not_in_the_project() {
    alone(|home| {
        let port = free_port();
        let mut plugin = Plugin::listening(port, SOURCE);
        let state = plugin.save();
        send(port, &seat());
        comes_to_sound_like(&mut plugin, SEAT);
        press_recentre(&mut plugin);
        comes_to_sound_like(&mut plugin, SOURCE);
        assert_eq!(plugin.save(), state);
        drop(plugin);
        assert!(cfg!(target_os = "macos") || home.join("earbeam/config.toml").exists());

        let mut plugin = Plugin::listening(port, SOURCE);
        send(port, &message("/xyzypr", &[0.2, -0.1, 0.0, 40.0, -20.0, 45.0]));
        comes_to_sound_like(&mut plugin, &[("Azimuth", "50"), ("Roll", "30")]);
    });
}

#[test]
fn bad_packets_and_a_flood_leave_the_sound_as_it_was() {
    alone(|_| {
        let port = free_port();
        let mut plugin = Plugin::listening(port, SOURCE);
        send(port, &seat());
        comes_to_sound_like(&mut plugin, SEAT);
        // macOS sends no datagram of more than 9216 bytes.
        let depth = if cfg!(target_os = "macos") { 450 } else { 3_200 };
        let nested = (0..depth).fold(message("/yaw", &[0.0]), |inner, _| {
            [b"#bundle\0\0\0\0\0\0\0\0\x01", &(inner.len() as u32).to_be_bytes()[..], &inner].concat()
        });
        send(port, &nested);
        let bad = [
            message("/yaw", &[f32::NAN]),
            message("/xyz", &[1e9; 3]),
            message("/ypr", &[0.0]),
            seat()[..20].to_vec(),
            vec![],
        ];
        let flood = std::net::UdpSocket::bind(("127.0.0.1", 0)).unwrap();
        for packet in bad.iter().cycle().take(100_000) {
            flood.send_to(packet, ("127.0.0.1", port)).unwrap();
        }
        comes_to_sound_like(&mut plugin, SEAT);
        // What came after the flood is heard, once there is room for it.
        let muted = |plugin: &mut Plugin| peak(&plugin.bounce(&noise(2, 1_024))[0]) == 0.0;
        plugin.set(&[("ADM Object", "1")]);
        soon("the object was muted", || {
            send(port, &message("/adm/obj/1/mute", &[1.0]));
            muted(&mut plugin)
        });
    });
}

/// The level on headphones of a source straight ahead, after each of some messages to its ADM object.
fn levels_db(own_gain: &str, messages: &[(&str, &[f32])]) -> Vec<f64> {
    let port = free_port();
    let typed = [("ADM Object", "1"), ("Input", "Mono"), ("Output", "Headphones"), ("Gain", own_gain)];
    let mut plugin = Plugin::listening(port, &typed);
    let mut level_db = || 10.0 * energy(&plugin.bounce(&noise(2, RATE / 4)).concat()).log10();
    let unmoved_db = level_db();
    let mut levels = Vec::new();
    for (property, values) in messages {
        // Packets are heard in order, so once the mute has come and gone, the message has acted.
        send(port, &message("/adm/obj/1/mute", &[1.0]));
        soon("the object was muted", || level_db() == f64::NEG_INFINITY);
        send(port, &message(&format!("/adm/obj/1/{property}"), values));
        send(port, &message("/adm/obj/1/mute", &[0.0]));
        soon("the object sounded again", || level_db().is_finite());
        levels.push(level_db() - unmoved_db);
    }
    levels
}

#[test]
fn an_adm_object_keeps_its_level_inside_its_reference_distance_and_falls_as_one_over_r_beyond() {
    alone(|_| {
        let steps: [((&str, &[f32]), f64); 10] = [
            (("dist", &[0.7]), 0.0),
            (("dist", &[0.5]), 0.0),
            (("dist", &[0.25]), 0.0),
            (("dRef", &[0.25]), 0.0),
            (("dist", &[0.5]), -6.0),
            (("dist", &[1.0]), -12.0),
            (("dref", &[0.05]), -26.0),
            // With no reference volume, the loudspeakers' circle has the level of the input.
            (("dRef", &[0.0]), 0.0),
            (("dist", &[0.5]), 6.0),
            (("dMax", &[5.6]), -6.0),
        ];
        for own_gain in ["0", "-24", "12"] {
            let levels = levels_db(own_gain, &steps.map(|(message, _)| message));
            println!("at a gain of {own_gain} dB: {levels:.2?}");
            for (level_db, (message, expected_db)) in levels.into_iter().zip(steps) {
                assert!((level_db - expected_db).abs() < 0.1, "{message:?} gave {level_db} dB");
            }
        }
    });
}

#[test]
fn an_adm_object_that_jumps_inside_its_reference_distance_makes_no_burst() {
    alone(|_| {
        let port = free_port();
        let typed = [("ADM Object", "1"), ("Input", "Mono"), ("Output", "Headphones")];
        let mut plugin = Plugin::listening(port, &typed);
        // A whole number of periods, so that it can be played again and again.
        let tone = vec![tones(&[500.0], RATE / 10); 2];
        plugin.play(&tone);
        let steady = peak(&plugin.play(&tone)[0]);
        for distance in [0.0, 1.0, 0.5, 1.0] {
            send(port, &message("/adm/obj/1/dist", &[distance]));
            let mut loudest = 0.0_f32;
            for _ in 0..10 {
                loudest = loudest.max(peak(&plugin.play(&tone)[0]));
                thread::sleep(Duration::from_millis(10));
            }
            let rise_db = 20.0 * (loudest / steady).log10();
            println!("to {distance}: {rise_db:.2} dB");
            assert!(rise_db < 3.0);
        }
    });
}

#[test]
#[ignore = "needs oscsend"]
fn oscsend_moves_the_head() {
    alone(|_| {
        let port = free_port();
        let mut plugin = Plugin::listening(port, SOURCE);
        let oscsend = |words: &str| {
            run(Command::new("oscsend").args(["localhost", &port.to_string()]).args(words.split(' ')))
        };
        oscsend("/xyz ddd 0.2 -0.1 0");
        oscsend("/ypr iii 40 -20 15");
        comes_to_sound_like(&mut plugin, SEAT);
        oscsend("/earbeam/recentre");
        comes_to_sound_like(&mut plugin, SOURCE);
    });
}

#[test]
#[ignore = "needs EARBEAM_TEST_PYTHON with adm-osc"]
fn the_adm_osc_package_moves_the_listener_and_two_objects() {
    alone(|_| {
        let port = free_port();
        let mut plugins =
            ["1", "2"].map(|object| Plugin::listening(port, &[("ADM Object", object), ("Gain", "5")]));
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/plugin/adm_scene.py");
        run(python().arg(script).arg(port.to_string()));
        let listener =
            [("Listener X", "0.2"), ("Listener Y", "-0.1"), ("Yaw", "40"), ("Pitch", "20"), ("Roll", "15")];
        // Inside the reference distance, the gain takes back what nearness adds.
        let gains = [-20.0 + 20.0 * 0.8_f32.log10(), 5.0 + 20.0 * 0.7_f32.log10()].map(|db| db.to_string());
        let objects = [
            [("Azimuth", "70"), ("Elevation", "10"), ("Distance", "0.8"), ("Gain", &gains[0])],
            [("Azimuth", "-90"), ("Elevation", "0"), ("Distance", "0.7"), ("Gain", &gains[1])],
        ];
        for (plugin, object) in plugins.iter_mut().zip(objects) {
            comes_to_sound_like(plugin, &[&listener[..], &object].concat());
        }
    });
}
