//! Instances on real sockets. Every packet goes to a loopback port that the test has just opened.

use std::net::UdpSocket;
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{fs, thread};

use earbeam_files::config::Config;
use tempfile::TempDir;

use super::*;
use crate::calibration::Calibration;
use crate::control::Tracker;
use crate::follower::Follower;
use crate::hub::Hub;
use crate::packet::Sender;
use crate::status::State;

pub(crate) fn hub() -> (TempDir, Arc<Hub>) {
    let folder = tempfile::tempdir().unwrap();
    let hub = Hub::new(Config::in_folder(folder.path()));
    (folder, hub)
}

pub(super) fn take(port: u16) -> std::io::Result<UdpSocket> {
    UdpSocket::bind(("127.0.0.1", port))
}

pub(crate) fn free_port() -> u16 {
    take(0).unwrap().local_addr().unwrap().port()
}

pub(crate) fn listening(hub: &Arc<Hub>, port: u16) -> (Follower, Tracker) {
    let (mut follower, tracker) = Follower::on(hub.clone());
    follower.activate(true, port);
    assert!(!matches!(tracker.status().state, State::Busy { .. }));
    (follower, tracker)
}

pub(crate) fn send(port: u16, packet: &[u8]) {
    take(0).unwrap().send_to(packet, ("127.0.0.1", port)).unwrap();
}

#[track_caller]
pub(crate) fn soon(mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < Duration::from_secs(10), "it never happened");
        thread::sleep(Duration::from_millis(2));
    }
}

fn played(follower: &mut Follower, block: Block) -> Settings {
    let mut settings = Settings::default();
    follower.begin_block(&block, &mut []);
    let tracked = follower.apply(0, &mut settings);
    add_pose(&mut settings, tracked);
    settings
}

pub(crate) fn yaw(tracker: &Tracker) -> Option<f32> {
    tracker.status().pose.map(|pose| pose.yaw.round())
}

#[test]
fn twenty_instances_share_a_port_start_at_its_pose_and_the_last_frees_it() {
    let ((_folder, hub), port) = (hub(), free_port());
    let mut instances = vec![listening(&hub, port)];
    send(port, &osc("/yaw", &[40.0]));
    soon(|| yaw(&instances[0].1).is_some());
    instances.extend((1..20).map(|_| listening(&hub, port)));
    for (mut follower, _) in instances {
        assert!(take(port).is_err());
        assert_eq!(played(&mut follower, block(port)).yaw.round(), 40.0);
    }
    assert!(take(port).is_ok());
}

#[test]
fn the_pose_adds_to_the_settings_and_glides_out_when_tracking_goes_off() {
    let ((_folder, hub), port) = (hub(), free_port());
    let (mut follower, tracker) = listening(&hub, port);
    send(port, &osc("/ypr", &[40.0, 0.0, 0.0]));
    soon(|| yaw(&tracker).is_some());
    let mut settings = Settings::default();
    settings.yaw = 170.0;
    settings.listener_y = 0.3;
    follower.begin_block(&block(port), &mut []);
    let tracked = follower.apply(0, &mut settings);
    add_pose(&mut settings, tracked);
    assert_eq!((settings.yaw.round(), settings.listener_y), (-150.0, 0.3));

    let yaws: Vec<f32> =
        (0..200).map(|_| played(&mut follower, Block { tracking: false, ..block(port) }).yaw).collect();
    assert!(yaws[0] > 39.0 && yaws[199] == 0.0 && yaws.windows(2).all(|pair| pair[0] - pair[1] < 2.5));
    soon(|| tracker.status().state == State::Off && take(port).is_ok());
}

#[test]
fn a_change_of_port_on_the_audio_thread_moves_the_socket_without_allocating() {
    let ((_folder, hub), old) = (hub(), free_port());
    let (mut follower, tracker) = listening(&hub, old);
    let new = free_port();
    let busy_block = Block { object: 3, timeline: Timeline::Playing(0), ..block(new) };
    let allocations = allocation_counter::measure(|| {
        played(&mut follower, block(old));
        played(&mut follower, Block { recentre: true, ..busy_block });
        follower.reset();
    });
    assert_eq!(allocations, Default::default());
    soon(|| tracker.status().state == State::Listening { port: new } && take(old).is_ok());
}

#[test]
fn a_game_gets_a_moving_head_ahead_of_time_without_allocating_and_shares_the_plugins_centre() {
    let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
    let user = Config::in_folder(folder.path());
    let mut game = crate::HeadTracker::listen_as(&user, port);
    assert_eq!((game.pose(Duration::ZERO), game.is_live()), (None, false));
    let began = Instant::now();
    soon(|| {
        send(port, &osc("/yaw", &[20.0 * began.elapsed().as_secs_f32()]));
        thread::sleep(Duration::from_millis(10));
        let [now, later] = [0, 200].map(|ms| game.pose(Duration::from_millis(ms)).unwrap_or_default().yaw);
        (2.0..5.0).contains(&(later - now))
    });
    assert!(game.is_live() && game.status().starts_with("Receiving SPARTA"));
    assert_eq!(
        allocation_counter::measure(|| assert!(game.pose(Duration::ZERO).is_some())),
        Default::default()
    );
    let (_follower, plugin) = listening(&Hub::new(user), port);
    game.recentre();
    soon(|| yaw(&plugin) == Some(0.0));
}

#[test]
fn a_busy_port_is_reported_and_taken_when_it_comes_free() {
    let ((_folder, hub), other_program) = (hub(), take(0).unwrap());
    let port = other_program.local_addr().unwrap().port();
    let (mut follower, tracker) = Follower::on(hub);
    follower.activate(true, port);
    assert_eq!(tracker.status().state, State::Busy { port });
    drop(other_program);
    soon(|| tracker.status().state == State::Listening { port });
    send(port, &osc("/yaw", &[40.0]));
    soon(|| yaw(&tracker) == Some(40.0));
}

#[test]
fn the_ipv6_loopback_address_is_heard_where_there_is_one() {
    let ((_folder, hub), port) = (hub(), free_port());
    let (_follower, tracker) = listening(&hub, port);
    if let Ok(sender) = UdpSocket::bind(("::1", 0)) {
        sender.send_to(&osc("/yaw", &[40.0]), ("::1", port)).unwrap();
        soon(|| yaw(&tracker) == Some(40.0));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn other_machines_are_heard_only_while_the_user_allows_it() {
    let ((folder, hub), port) = (hub(), free_port());
    let is_wide_open = || {
        let sockets = fs::read_to_string("/proc/net/udp").unwrap();
        sockets.contains(&format!(": 00000000:{port:04X} "))
    };
    let (follower, tracker) = listening(&hub, port);
    assert!(!is_wide_open());
    tracker.allow_other_machines(true);
    soon(is_wide_open);
    drop(follower);

    let (_follower, tracker) = listening(&Hub::new(Config::in_folder(folder.path())), port);
    assert!(tracker.status().other_machines);
    soon(is_wide_open);
    tracker.allow_other_machines(false);
    soon(|| !is_wide_open());
}

#[test]
fn calibration_is_shared_on_its_port_and_kept_for_the_next_process() {
    let ((folder, hub), port) = (hub(), free_port());
    let ((mut follower, tracker), second) = (listening(&hub, port), listening(&hub, port));
    send(port, &osc("/yaw", &[40.0]));
    soon(|| yaw(&tracker).is_some());
    tracker.calibrate(|calibration| calibration.scale = 0.4);
    // A parameter that is already on when playing starts was not pressed.
    played(&mut follower, Block { recentre: true, ..block(port) });
    thread::sleep(Duration::from_millis(30));
    assert!(!tracker.status().recentred);
    played(&mut follower, block(port));
    played(&mut follower, Block { recentre: true, ..block(port) });
    soon(|| yaw(&second.1) == Some(0.0));
    drop((follower, second));

    let hub = Hub::new(Config::in_folder(folder.path()));
    let (_follower, tracker) = listening(&hub, port);
    send(port, &osc("/yaw", &[50.0]));
    soon(|| yaw(&tracker) == Some(10.0));
    assert_eq!(tracker.status().calibration.scale, 0.4);
    assert_eq!(listening(&hub, free_port()).1.status().calibration, Calibration::default());
    tracker.forget_centre();
    assert_eq!(yaw(&tracker), Some(50.0));
}

#[test]
fn the_first_versions_configuration_is_still_read_and_a_damaged_one_is_reported() {
    let ((folder, hub), port) = (hub(), free_port());
    let path = folder.path().join("config.toml");
    fs::write(&path, include_str!("config-1.toml").replace("9000", &port.to_string())).unwrap();
    let (follower, tracker) = listening(&hub, port);
    let invert = [false, false, false, false, true, false];
    let expected = Calibration {
        sender: Sender::Bridgehead,
        invert,
        scale: 0.4,
        offset_m: [-0.085, 0.0, -0.02],
        ..Calibration::default()
    };
    assert_eq!(tracker.status().calibration, expected);
    send(port, &osc("/adm/lis/ypr", &[50.0, 0.0, 0.0]));
    soon(|| yaw(&tracker) == Some(30.0));
    drop(follower);

    fs::write(&path, "[tracker").unwrap();
    let (_follower, tracker) = listening(&hub, port);
    assert!(tracker.status().config_error.unwrap().contains("config.toml"));
    assert_eq!(tracker.status().state, State::Listening { port });
}

#[test]
fn an_instance_follows_its_own_object_and_a_mute_fades() {
    let ((_folder, hub), port) = (hub(), free_port());
    let (mut follower, tracker) = listening(&hub, port);
    send(port, &bundle(&[osc("/adm/obj/1/azim", &[30.0]), osc("/adm/obj/2/azim", &[-60.0])]));
    for (object, azimuth) in [(1, 30.0), (0, 0.0), (2, -60.0)] {
        soon(|| played(&mut follower, Block { object, ..block(port) }).azimuth == azimuth);
    }
    send(port, &osc("/adm/obj/2/mute", &[1.0]));
    soon(|| tracker.status().object.level() == 0.0);
    for (bypassed, end) in [(false, 0.0), (true, 1.0)] {
        let mut input = [1.0; 1_024];
        follower.begin_block(&Block { object: 2, frames: 1_024, bypassed, ..block(port) }, &mut [&mut input]);
        assert!((input[480] - 0.5).abs() < 0.01 && input[1_000] == end);
    }
}

#[test]
fn what_could_not_be_saved_is_saved_once_the_file_allows_it() {
    let ((folder, hub), port) = (hub(), free_port());
    let (_follower, tracker) = listening(&hub, port);
    let path = folder.path().join("config.toml");
    fs::write(&path, "[damaged").unwrap();
    tracker.choose_webcam(crate::host::Choice { on: false, camera: Some("Brio".into()) });
    send(port, &osc("/yaw", &[40.0]));
    soon(|| yaw(&tracker).is_some());
    tracker.recentre();
    // Time for the centre's first save to fail as well.
    thread::sleep(Duration::from_millis(600));
    assert!(hub.config_error().is_some());

    fs::remove_file(&path).unwrap();
    soon(|| fs::read_to_string(&path).is_ok_and(|text| text.contains("Brio") && text.contains("[40.0,")));
    soon(|| hub.config_error().is_none());
}
