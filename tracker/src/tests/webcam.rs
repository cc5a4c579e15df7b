//! The webcam's poses, its seat, and its process.

use std::fs;

use earbeam_files::config::Config;

use super::*;
use crate::adjustment::Adjustment;
use crate::host::{Choice, Follower, Origin, Progress, Report, State, Turns, pose_packet};
use crate::hub::Hub;
use crate::tests::ports::{free_port, soon};

/// A listener in the seat, as a camera on top of the screen sees them.
const SEAT: [f32; 6] = [-0.65, 0.02, -0.03, 0.0, 0.0, 0.0];

fn from_seat(offset: [f32; 6]) -> Vec<u8> {
    pose_packet(Origin::Camera, std::array::from_fn(|axis| SEAT[axis] + offset[axis]), 0.03)
}

/// Sends 30 poses a second from `from` until `until` seconds.
fn film(receiver: &mut Receiver, from: u32, until: u32, offset: impl Fn(f32) -> [f32; 6]) {
    for frame in 30 * from..30 * until {
        receiver.receive(&from_seat(offset(frame as f32 / 30.0)), f64::from(frame) / 30.0);
    }
}

fn seated() -> Receiver {
    let mut receiver = after(&[]);
    film(&mut receiver, 0, 3, |_| [0.0; 6]);
    receiver
}

#[test]
fn the_seat_is_the_pose_that_is_kept_after_the_click_and_until_then_nothing_moves() {
    let mut receiver = after(&[]);
    let at_the_button = [0.05, -0.1, 0.0, -20.0, -10.0, 0.0];
    film(&mut receiver, 0, 2, |_| at_the_button);
    assert_pose(&receiver, [0.0; 6]);
    film(&mut receiver, 2, 4, |_| [0.0; 6]);
    film(&mut receiver, 4, 5, |_| [0.0, 0.1, 0.0, 15.0, 0.0, 0.0]);
    assert_pose(&receiver, [0.0, 0.1, 0.0, 15.0, 0.0, 0.0]);
}

#[test]
fn a_listener_who_never_rests_is_centred_on_their_mean_place() {
    let mut receiver = after(&[]);
    film(&mut receiver, 0, 9, |time| [0.0, 0.1 * (time * std::f32::consts::PI).sin(), 0.0, 0.0, 0.0, 0.0]);
    film(&mut receiver, 9, 10, |_| [0.0, 0.05, 0.0, 0.0, 0.0, 0.0]);
    assert_pose(&receiver, [0.0, 0.05, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn the_webcam_and_another_tracker_each_keep_their_own_calibration_and_centre() {
    let mut receiver = seated();
    let mut calibration = receiver.head.calibration();
    calibration.scale = 100.0;
    calibration.invert[3] = true;
    calibration.webcam.size_by_pupils(54.0, 60.0);
    receiver.adjust(Adjustment::Calibration(calibration), 3.0);
    receiver.receive(&osc("/ypr", &[30.0, 0.0, 0.0]), 4.0);
    receiver.recentre(4.0);
    receiver.receive(&osc("/ypr", &[40.0, 0.0, 0.0]), 4.1);
    assert_pose(&receiver, [0.0, 0.0, 0.0, -10.0, 0.0, 0.0]);
    film(&mut receiver, 5, 6, |_| [0.0, 0.1, 0.0, 15.0, 0.0, 0.0]);
    assert_pose(&receiver, [0.0, 0.09, 0.0, 15.0, 0.0, 0.0]);

    calibration = receiver.head.calibration();
    calibration.webcam.is_mirrored = true;
    receiver.adjust(Adjustment::Calibration(calibration), 6.0);
    assert_pose(&receiver, [0.0, -0.09, 0.0, -15.0, 0.0, 0.0]);
}

#[test]
fn another_camera_must_find_the_seat_again_and_its_reports_are_no_poses() {
    let report = |name: &str| Report { camera: Some(name.into()), ..Report::default() }.packet();
    let mut receiver = after(&[report("Laptop")]);
    assert_eq!(receiver.status(0, 1.0).state, State::Listening { port: 9_000 });
    film(&mut receiver, 1, 4, |_| [0.0; 6]);
    for (name, has_centre) in [("Laptop", true), ("USB", false)] {
        receiver.receive(&report(name), 4.0);
        assert_eq!(receiver.head.calibration().webcam.has_centre(), has_centre);
    }
    assert!(
        receiver.status(0, 4.1).webcam.report.is_some() && receiver.status(0, 5.0).webcam.report.is_none()
    );
}

#[test]
fn switching_the_webcam_off_returns_the_sound_to_the_seat() {
    let mut receiver = seated();
    film(&mut receiver, 3, 4, |_| [0.0, 0.1, 0.0, 0.0, 0.0, 0.0]);
    receiver.forget_webcam(5.0);
    let status = receiver.status(0, 5.0);
    assert_eq!((status.pose, status.state), (None, State::Listening { port: 9_000 }));
}

#[test]
fn a_pose_may_have_an_age_of_up_to_a_second() {
    let pose = [0.1, 0.2, 0.3, 10.0, 20.0, 30.0];
    for age in [&[][..], &[0.0], &[1.0]] {
        assert_pose(&after(&[osc("/earbeam/pose", &[&pose, age].concat())]), pose.map(f64::from));
    }
    for age in [&[-0.1][..], &[1.1], &[f32::NAN], &[0.0, 0.0]] {
        assert!(after(&[osc("/earbeam/pose", &[&pose, age].concat())]).head.forecast().last().is_none());
    }
}

#[test]
fn turns_find_the_ears_behind_a_point_that_swings_round_the_neck() {
    // The point is 3 cm in front of the neck's axis, and the ears are 1 cm in front of that.
    let mut turns = Turns::default();
    let pose = |step: u8| {
        let yaw = 30.0 * (2.0 * f32::from(step) / 30.0).sin();
        Pose { y: 0.03 * yaw.to_radians().sin(), yaw, ..Pose::default() }
    };
    let outcome =
        (0..=255).map(|step| turns.observe(pose(step))).find(|now| !matches!(now, Progress::Turning(_)));
    assert!(
        matches!(outcome, Some(Progress::Found { forward_m }) if (forward_m + 0.02).abs() < 1e-4),
        "{outcome:?}"
    );
}

#[test]
fn turns_teach_nothing_while_the_body_sways() {
    let mut turns = Turns::default();
    let pose = |step: u8| {
        let time = f32::from(step) / 30.0;
        Pose { y: 0.04 * (5.0 * time).sin(), yaw: 30.0 * (2.0 * time).sin(), ..Pose::default() }
    };
    let outcome =
        (0..=255).map(|step| turns.observe(pose(step))).find(|now| !matches!(now, Progress::Turning(_)));
    assert_eq!(outcome, Some(Progress::BodyMoved));
}

#[test]
fn a_choice_reaches_the_users_other_processes_and_a_missing_program_is_named() {
    let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
    let [(mut first, chooser), (mut second, other)] =
        [(); 2].map(|()| Follower::on(Hub::new(Config::in_folder(folder.path()))));
    first.activate(true, port);
    second.activate(true, port);
    chooser.choose_webcam(Choice { on: true, camera: None });
    soon(|| other.status().webcam.choice.on);
    assert_eq!(other.status().webcam.problem, None);
    other.note_listener();
    soon(|| other.status().webcam.problem.is_some_and(|problem| problem.contains("earbeam-camera")));
}

#[test]
fn a_webcam_saved_in_version_1_is_read_as_it_was() {
    let (folder, port) = (tempfile::tempdir().unwrap(), free_port());
    let user = Config::in_folder(folder.path());
    fs::write(user.path(), include_str!("webcam-1.toml").replace("9000", &port.to_string())).unwrap();
    let (mut follower, tracker) = Follower::new(&user);
    follower.activate(true, port);
    let status = tracker.status();
    assert_eq!(status.webcam.choice, Choice { on: true, camera: Some("HD Pro Webcam C920".into()) });
    let webcam = status.calibration.webcam;
    assert_eq!((webcam.pupils_mm, webcam.scale, webcam.ears_forward_m), (Some(58.0), 0.9, Some(0.008)));
    assert_eq!((webcam.is_mirrored, webcam.centre.unwrap().point), (true, [-0.65, 0.02, -0.03]));
}
