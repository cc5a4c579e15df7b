//! Several processes on one port. Hubs share nothing but their folder, so each stands for a process.

use std::fs;
use std::path::Path;

use earbeam_files::config::Config;

use super::ports::{free_port, send, soon, take, yaw};
use super::*;
use crate::clock;
use crate::control::Tracker;
use crate::follower::Follower;
use crate::hub::Hub;
use crate::packet::Sender;
use crate::status::State;

struct Process {
    tracker: Tracker,
    _follower: Follower,
}

fn process(folder: &Path, port: u16) -> Process {
    let (mut follower, tracker) = Follower::on(Hub::new(Config::in_folder(folder)));
    follower.activate(true, port);
    Process { tracker, _follower: follower }
}

/// An owner and its guests, who have all heard a yaw of 10°.
fn processes<const N: usize>(folder: &Path, port: u16) -> [Process; N] {
    let all = [(); N].map(|()| process(folder, port));
    send(port, &osc("/yaw", &[10.0]));
    all_come_to(&all, |tracker| yaw(tracker) == Some(10.0));
    all
}

#[track_caller]
fn all_come_to(all: &[Process], holds: impl Fn(&Tracker) -> bool) {
    soon(|| all.iter().all(|each| holds(&each.tracker)));
}

#[test]
fn changes_that_are_made_at_once_in_different_processes_all_act_everywhere() {
    let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
    let all: [_; 3] = processes(folder.path(), port);
    all[1].tracker.calibrate(|calibration| calibration.scale = 0.4);
    all[1].tracker.calibrate(|calibration| calibration.invert[3] = true);
    all[2].tracker.recentre();
    assert_eq!(yaw(&all[2].tracker), Some(0.0));
    send(port, &osc("/yaw", &[40.0]));
    all_come_to(&all, |tracker| yaw(tracker) == Some(-30.0) && tracker.status().calibration.scale == 0.4);

    all[0].tracker.forget_centre();
    all_come_to(&all, |tracker| yaw(tracker) == Some(-40.0));
    send(port, &osc("/earbeam/recentre", &[]));
    send(port, &osc("/yaw", &[45.0]));
    all_come_to(&all, |tracker| yaw(tracker) == Some(-5.0));
}

#[test]
fn processes_that_keep_changing_one_thing_end_with_the_same_value() {
    let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
    let all: [_; 4] = processes(folder.path(), port);
    let mut random = Random(2);
    for _ in 0..200 {
        let changer = &all[(random.uniform() * all.len() as f64) as usize];
        changer.tracker.calibrate(|calibration| calibration.scale = 0.1 + random.uniform() as f32);
        std::thread::sleep(std::time::Duration::from_secs_f64(0.002 * random.exponential()));
    }
    all_come_to(&all, |tracker| tracker.status().calibration == all[0].tracker.status().calibration);
}

#[test]
fn a_change_that_is_made_just_before_closing_is_not_lost() {
    let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
    let [owner, guest, rest @ ..]: [_; 4] = processes(folder.path(), port);
    guest.tracker.recentre();
    drop(guest);
    owner.tracker.calibrate(|calibration| calibration.sender = Sender::OpenNx);
    drop(owner);
    all_come_to(&rest, |tracker| {
        yaw(tracker) == Some(0.0) && tracker.status().calibration.sender == Sender::OpenNx
    });
}

#[test]
fn a_late_process_prefers_the_same_sender_and_knows_how_long_the_tracker_has_been_lost() {
    let mut owner = after(&[]);
    for tick in 0..20 {
        owner.receive(&osc("/yaw", &[10.0]), 100.0 + f64::from(tick) / 100.0);
    }
    let (mut snapshot, mut late) = (owner.snapshot(), after(&[]));
    snapshot.shift(-90.0);
    late.catch_up(snapshot, 10.2);
    assert_eq!(late.status(0, 15.5).state, State::Lost { seconds: 5 });
    late.receive(&osc("/orientation", &[50.0, 0.0, 0.0]), 10.21);
    assert_pose(&late, [0.0, 0.0, 0.0, 10.0, 0.0, 0.0]);
}

#[test]
fn a_hand_over_that_loses_packets_does_not_break_the_movement_and_a_new_owner_erases_nothing() {
    let sway = |time: f64| 0.1 * (2.5 * time).sin();
    let (mut owner, mut guest) = (after(&[]), after(&[]));
    for tick in 1..=203 {
        let now = f64::from(tick) / 100.0;
        let packet = opentrack([0.0, sway(now), 0.0, 0.0, 0.0, 0.0]);
        owner.receive(&packet, now);
        if tick <= 200 {
            guest.receive(&packet, now);
        }
    }
    guest.receive(&osc("/adm/obj/1/azim", &[30.0]), 2.0);
    let before = guest.head.forecast().position.unwrap();
    guest.catch_up(owner.snapshot(), 2.035);
    guest.catch_up(after(&[]).snapshot(), 2.035);
    let forecast = guest.head.forecast().position.unwrap();
    assert_eq!(forecast.run, before.run);
    assert!((forecast.at(2.09, 2.035)[1] - sway(2.09)).abs() < 1e-3);
    assert_eq!(settings_of(&guest, 1).azimuth, 30.0);
}

#[test]
fn a_port_outlives_each_of_its_owners_and_is_never_called_busy() {
    let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
    let mut all = Vec::from(processes::<5>(folder.path(), port));
    for degrees in [20.0, 30.0, 40.0, 50.0] {
        all.remove(0);
        let began = clock::now();
        soon(|| take(port).is_err());
        send(port, &osc("/yaw", &[degrees]));
        all_come_to(&all, |tracker| {
            // A machine that stalls for longer than a hand-over may take does show it.
            let is_busy = matches!(tracker.status().state, State::Busy { .. } | State::Refused { .. });
            assert!(!is_busy || clock::now() - began > 0.25);
            yaw(tracker) == Some(degrees)
        });
    }
    all.clear();
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn processes_that_start_together_find_each_other() {
    let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
    let all = std::thread::scope(|scope| {
        [(); 8].map(|()| scope.spawn(|| process(folder.path(), port))).map(|thread| thread.join().unwrap())
    });
    send(port, &osc("/yaw", &[10.0]));
    all_come_to(&all, |tracker| yaw(tracker) == Some(10.0) && tracker.status().config_error.is_none());
}

#[test]
fn a_folder_can_be_deleted_file_by_file_and_is_made_again_later() {
    let (home, port) = (tempfile::tempdir().unwrap(), free_port());
    let folder = home.path().join("not/yet/there");
    let _first: [_; 2] = processes(&folder, port);
    let began = clock::now();
    for file in fs::read_dir(&folder).unwrap() {
        // The owner takes the second file down itself, once it misses the first.
        fs::remove_file(file.unwrap().path()).ok();
    }
    std::thread::sleep(std::time::Duration::from_millis(300));
    // The owner does not wait for ever, so a machine that stalls proves nothing.
    assert!(fs::remove_dir(&folder).is_ok() || clock::now() - began > 2.0);
    let late = process(&folder, port);
    soon(|| yaw(&late.tracker) == Some(10.0));
}

#[test]
fn without_a_folder_to_write_in_the_first_process_tracks_alone_and_both_say_why() {
    let (home, port) = (tempfile::tempdir().unwrap(), free_port());
    // Not even an administrator can make a folder inside a file.
    fs::write(home.path().join("file"), "").unwrap();
    let folder = home.path().join("file/earbeam");
    let [first] = processes(&folder, port);
    let second = process(&folder, port);
    assert_eq!(second.tracker.status().state, State::Busy { port });
    for each in [&first, &second] {
        let complaint = each.tracker.status().config_error.unwrap();
        assert!(complaint.contains("cannot share") && complaint.contains("file"), "{complaint}");
    }

    fs::remove_file(home.path().join("file")).unwrap();
    all_come_to(&[first, second], |tracker| {
        yaw(tracker) == Some(10.0) && tracker.status().config_error.is_none()
    });
}

#[test]
#[cfg(target_os = "linux")]
fn a_guest_can_allow_and_forbid_other_machines_for_its_owner() {
    let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
    let all: [_; 2] = processes(folder.path(), port);
    let is_wide_open =
        || fs::read_to_string("/proc/net/udp").unwrap().contains(&format!(": 00000000:{port:04X} "));
    for allowed in [true, false] {
        all[1].tracker.allow_other_machines(allowed);
        soon(|| is_wide_open() == allowed && all[0].tracker.status().other_machines == allowed);
    }
    all[1].tracker.recentre();
    all_come_to(&all, |tracker| yaw(tracker) == Some(0.0));
}
