use std::fs;
use std::path::Path;

use super::ports::{free_port, hub, listening, send, soon};
use super::*;
use crate::follower::Follower;
use crate::recorder::Recording;

/// Plays blocks of 4800 frames, each with its timeline and its yaw, into a recording.
fn record(path: &Path, blocks: &[(Timeline, f32)]) -> Recording {
    let (_folder, hub) = hub();
    let (mut follower, tracker) = Follower::on(hub);
    let block = Block { tracking: false, frames: 4_800, lag: 2_592, ..block(0) };
    follower.begin_block(&block, &mut []);
    tracker.start_recording(path);
    for &(timeline, yaw) in blocks {
        let mut settings = Settings::default();
        settings.yaw = yaw;
        follower.begin_block(&Block { timeline, ..block }, &mut []);
        let tracked = follower.apply(0, &mut settings);
        add_pose(&mut settings, tracked);
    }
    drop(follower);
    tracker.status().recording
}

/// Each row's time and yaw.
fn rows(path: &Path) -> Vec<(f32, f32)> {
    let text = fs::read_to_string(path).unwrap();
    let cell = |line: &str, column| line.split(',').nth(column).unwrap().parse().unwrap();
    text.lines().skip(1).map(|line| (cell(line, 0), cell(line, 4))).collect()
}

fn playing(tenths: i64, yaw: f32) -> (Timeline, f32) {
    (Timeline::Playing(4_800 * tenths), yaw)
}

#[test]
fn rows_stand_where_the_pose_is_heard_and_a_rest_takes_two() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("head.csv");
    let blocks =
        [(Timeline::Stopped, 9.0), playing(20, 1.0), playing(21, 1.0), playing(22, 1.0), playing(23, 2.0)];
    assert_eq!(record(&path, &blocks), Recording::Saved { path: path.clone() });
    assert_eq!(rows(&path), [(2.05, 1.0), (2.25, 1.0), (2.35, 2.0)]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn without_a_timeline_a_recording_counts_from_its_start() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("head.csv");
    record(&path, &[(Timeline::Absent, 1.0), (Timeline::Absent, 2.0)]);
    assert_eq!(rows(&path), [(0.05, 1.0), (0.15, 2.0)]);
}

#[test]
fn each_pass_of_a_loop_gets_a_file_that_did_not_exist() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name);
    fs::write(file("head-2.csv"), "an earlier take").unwrap();
    record(&file("head.csv"), &[playing(5, 1.0), playing(0, 2.0), playing(5, 3.0), playing(0, 4.0)]);
    assert_eq!(rows(&file("head.csv")), [(0.55, 1.0)]);
    assert_eq!(fs::read_to_string(file("head-2.csv")).unwrap(), "an earlier take");
    assert_eq!(rows(&file("head-3.csv")), [(0.05, 2.0), (0.55, 3.0)]);
    assert_eq!(rows(&file("head-4.csv")), [(0.05, 4.0)]);
}

#[test]
fn an_empty_recording_replaces_nothing_and_a_bad_path_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("head.csv");
    fs::write(&path, "an earlier take").unwrap();
    assert_eq!(record(&path, &[(Timeline::Stopped, 0.0)]), Recording::Idle);
    assert_eq!(fs::read_to_string(&path).unwrap(), "an earlier take");
    for bad in [folder.path().join("absent/head.csv"), folder.path().to_owned()] {
        let message = record(&bad, &[playing(0, 1.0)]).to_string();
        assert!(message.starts_with(&format!("{} cannot be written", bad.display())), "{message}");
    }
}

#[test]
fn the_command_reads_back_the_pose_that_was_played() {
    let (folder, hub) = hub();
    let (path, port) = (folder.path().join("head.csv"), free_port());
    let (mut follower, tracker) = listening(&hub, port);
    tracker.start_recording(&path);
    let play = |hop: i64| {
        // The head turns through 180°, where its yaw wraps.
        if hop % 100 == 0 {
            let yaw = 160.0 + hop as f32 / 5.0;
            send(port, &osc("/xyzypr", &[0.1, yaw / 1e3, 0.0, yaw, 5.0, -5.0]));
            soon(|| tracker.status().pose.is_some_and(|pose| pose.y == yaw / 1e3));
        }
        let mut settings = Settings::default();
        follower.begin_block(&Block { timeline: Timeline::Playing(256 * hop), ..block(port) }, &mut []);
        let tracked = follower.apply(0, &mut settings);
        add_pose(&mut settings, tracked);
        settings.pose()
    };
    let played: Vec<Pose> = (0..400).map(play).collect();
    tracker.stop_recording();

    let automation = earbeam_files::Automation::load(&path).unwrap();
    assert!(automation.warnings().is_empty());
    let Block { lag, latency, .. } = block(port);
    for (hop, pose) in played.into_iter().enumerate() {
        let mut settings = Settings::default();
        automation.apply(&mut settings, |_| (256 * hop + lag - latency) as f64 / 48_000.0);
        let (read, played) = (settings.pose().sees([1.0; 3]), pose.sees([1.0; 3]));
        assert!(glam::Vec3::from(read).distance(played.into()) < 1e-3, "{:?}, not {pose:?}", settings.pose());
    }
}
