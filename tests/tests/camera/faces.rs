//! Limits come from what a pose's error costs: 5 mm sideways leaves 24 dB, and 2 cm leaves 14.

use earbeam_camera::{FaceFollower, Models, Source, Video};
use earbeam_tests::RATE;
use earbeam_tests::litert::{self, LiteRt};
use earbeam_tests::movement::{after_rest, least_jerk, sway};
use earbeam_tests::signal::tones;
use earbeam_tests::wav::write_wav;
use glam::Vec3;

use super::*;

struct Errors {
    rms_mm: f32,
    most_mm: f32,
}

fn sideways_errors(rows: &[(f64, Pose)], truth: impl Fn(f64) -> Pose) -> Errors {
    let errors: Vec<f32> = rows.iter().map(|(time, pose)| 1e3 * (pose.y - truth(*time).y).abs()).collect();
    let rms_mm = (errors.iter().map(|error| error * error).sum::<f32>() / errors.len() as f32).sqrt();
    let most_mm = errors.into_iter().fold(0.0, f32::max);
    println!("{rms_mm:.1} mm rms, {most_mm:.1} mm at most, in {} rows", rows.len());
    Errors { rms_mm, most_mm }
}

#[test]
#[ignore = "needs the face models and EARBEAM_TEST_PYTHON"]
fn both_models_give_what_litert_gives() {
    let mut loaded = Models::load(&models()).unwrap();
    for (network, name) in loaded.networks().into_iter().zip(litert::MODELS) {
        let picture = litert::picture(network.side());
        let difference =
            LiteRt::start(&models().join(name), &picture).unwrap().difference(&network.run(&picture));
        assert!(difference < 1e-3, "{name}: {difference}");
    }
}

#[test]
#[ignore = "needs the face models and EARBEAM_TEST_DATA"]
fn every_axis_has_the_contracts_sign_and_the_file_plays_in_render() {
    let scan = Scan::load("james");
    let moved = Pose { x: 0.08, y: -0.06, z: 0.04, yaw: 15.0, pitch: 10.0, roll: -12.0 };
    let numbers = |pose: Pose| [1e2 * pose.x, 1e2 * pose.y, 1e2 * pose.z, pose.yaw, pose.pitch, pose.roll];
    let take = Take::of(Webcam::default(), 2.0, |time| {
        let [x, y, z, yaw, pitch, roll] = numbers(moved).map(|whole| whole * least_jerk(time - 0.7) as f32);
        vec![(&scan, Pose { x: x / 1e2, y: y / 1e2, z: z / 1e2, yaw, pitch, roll })]
    });
    let (rows, _) = take.follow();
    assert_eq!(rows.len(), frames(2.0));
    for (found, expected) in numbers(rows[rows.len() - 1].1).into_iter().zip(numbers(moved)) {
        assert!((0.4..1.6).contains(&(found / expected)), "{:?}", rows.last());
    }
    write_wav(&take.0.path().join("in.wav"), &vec![tones(&[500.0], 2 * RATE)]);
    let mut render = earbeam_tests::earbeam();
    render.current_dir(&take.0).args(["render", "in.wav", "out.wav", "--automation", "poses.csv"]);
    assert_eq!(earbeam_tests::run(&mut render), "");
}

#[test]
#[ignore = "needs the face models and EARBEAM_TEST_DATA"]
fn the_listener_is_kept_beside_a_neighbour_who_leans_in_and_is_waited_for_while_away() {
    let [listener, neighbour] = ["lee", "james"].map(Scan::load);
    let truth = |time: f64| Pose { y: 0.04 * (2.0 * (time - 0.6).max(0.0)).sin() as f32, ..Pose::default() };
    let is_away = |time: f64| (2.99..4.99).contains(&time);
    let take = Take::of(Webcam { position: Vec3::new(0.8, 0.0, 0.1), ..Webcam::default() }, 6.0, |time| {
        let beside = Pose { x: -0.1 + 0.2 * least_jerk(time - 1.0) as f32, y: -0.26, ..Pose::default() };
        let mut scene = vec![(&neighbour, beside)];
        scene.extend((!is_away(time)).then(|| (&listener, truth(time))));
        scene
    });
    let (rows, said) = take.follow();
    assert!(rows.iter().all(|(time, _)| !is_away(*time)) && rows.len() >= frames(3.9), "{}", rows.len());
    assert!(sideways_errors(&rows, truth).most_mm < 10.0);
    assert!(said.contains("No face"), "{said}");
}

#[test]
#[ignore = "needs the face models and EARBEAM_TEST_DATA"]
fn the_last_frames_of_somebody_who_turns_away_and_hurries_off_give_no_wrong_pose() {
    for (name, side) in [("lee", 1.0), ("james", -1.0)] {
        let scan = Scan::load(name);
        let truth = |time: f64| {
            let [gone, turned] = [least_jerk((time - 0.7) / 1.2), least_jerk((time - 0.6) / 0.7)];
            Pose { y: side * 0.8 * gone as f32, yaw: side * 60.0 * turned as f32, ..Pose::default() }
        };
        let (rows, _) = Take::of(Webcam::default(), 2.0, |time| vec![(&scan, truth(time))]).follow();
        assert!(rows.len() > frames(0.8) && sideways_errors(&rows, truth).most_mm < 20.0, "{name}");
    }
}

#[test]
#[ignore = "needs the face models and EARBEAM_TEST_DATA"]
fn a_listener_on_a_sofa_two_metres_off_is_found() {
    let (scan, truth) = (Scan::load("james"), after_rest(1.0, sway));
    let webcam = Webcam { position: Vec3::new(2.2, 0.0, 0.1), ..Webcam::default() };
    let (rows, _) = Take::of(webcam, 4.0, |time| vec![(&scan, truth(time))]).follow();
    assert!(rows.len() > frames(3.7) && sideways_errors(&rows, truth).rms_mm < 10.0, "{}", rows.len());
}

#[test]
#[ignore = "needs the face models and EARBEAM_TEST_DATA"]
fn a_dark_picture_is_named_and_gives_a_file_with_no_rows() {
    let scan = Scan::load("lee");
    let take =
        Take::of(Webcam { light: 0.004, ..Webcam::default() }, 2.0, |_| vec![(&scan, Pose::default())]);
    let (rows, said) = take.follow();
    assert!(rows.is_empty() && said.contains("too dark") && said.contains("no rows"), "{said}");
}

/// The small face is the other, narrowed by 0.93.
#[test]
#[ignore = "needs the face models and EARBEAM_TEST_DATA"]
fn the_distance_between_the_pupils_gives_a_small_face_the_scale_of_a_large_one() {
    let [large, small] = [("lee", 1.0), ("lee_small", 0.93)].map(|(name, width)| {
        let scan = Scan::load(name);
        let lean = |time: f64| Pose { y: (0.2 * least_jerk(time - 1.0) - 0.1) as f32, ..Pose::default() };
        let take = Take::of(Webcam::default(), 2.1, |time| vec![(&scan, lean(time))]);
        let mut follower = FaceFollower::new(Models::load(&models()).unwrap(), Some(60.0));
        let mut video = Video::open(take.0.path().join("film.y4m")).unwrap();
        let frames = std::iter::from_fn(|| video.next_frame().unwrap());
        let sightings: Vec<_> = frames.map(|frame| follower.follow(&frame).unwrap()).collect();
        let last = &sightings[sightings.len() - 1];
        let leaned_m = last.pose.y - sightings[0].pose.y;
        (leaned_m, leaned_m * width / last.pupils_m.unwrap())
    });
    println!("{:.3} of the large face's, and {:.3} once calibrated", small.0 / large.0, small.1 / large.1);
    assert!(small.0 / large.0 > 1.05 && (small.1 / large.1 - 1.0).abs() < 0.025);
}
