use glam::{DQuat, DVec3};

use super::*;
use crate::adjustment::Adjustment;
use crate::calibration::Calibration;
use crate::pose::pose_of;

fn calibrated(calibration: Calibration, packets: &[Vec<u8>]) -> Receiver {
    let mut receiver = after(packets);
    receiver.adjust(Adjustment::Calibration(calibration), 100.0);
    receiver
}

fn recentre() -> Vec<u8> {
    osc("/earbeam/recentre", &[])
}

#[test]
fn a_tilted_camera_mixes_no_axes_once_it_is_recentred() {
    let camera = DQuat::from_rotation_y(0.5) * DQuat::from_rotation_z(0.3) * DQuat::from_rotation_x(-0.2);
    let seen = |position: DVec3, yaw: f64| {
        let rotation = camera * DQuat::from_rotation_z(yaw.to_radians());
        opentrack(coordinates(pose_of(camera * position + DVec3::new(-0.6, 0.1, 0.3), rotation)))
    };
    let receiver = after(&[seen(DVec3::ZERO, 0.0), recentre(), seen(DVec3::new(0.2, 0.0, 0.0), 50.0)]);
    assert_pose(&receiver, [0.2, 0.0, 0.0, 50.0, 0.0, 0.0]);
}

#[test]
fn a_headbands_compass_does_not_turn_a_cameras_axes() {
    let seen = |y| opentrack([0.0, y, 0.0, 0.0, 0.0, 0.0]);
    let mut receiver = after(&[seen(0.1), osc("/orientation", &[120.0, 0.0, 0.0]), recentre()]);
    receiver.receive(&seen(0.3), 4.0);
    receiver.receive(&osc("/orientation", &[110.0, 0.0, 0.0]), 4.01);
    assert_pose(&receiver, [0.0, 0.2, 0.0, 10.0, 0.0, 0.0]);
}

#[test]
fn a_button_recentres_when_pressed_and_not_when_let_go_or_without_a_pose() {
    let button = |value| osc("/earbeam/recenter", &[value]);
    let receiver = after(&[osc("/yaw", &[20.0]), button(1.0), osc("/yaw", &[50.0]), button(0.0)]);
    assert_pose(&receiver, [0.0, 0.0, 0.0, 30.0, 0.0, 0.0]);
    assert!(!after(&[recentre()]).status(0, 0.0).recentred);
}

#[test]
fn each_switch_inverts_its_own_axis_and_keeps_the_centre() {
    let pose = [0.1, 0.2, 0.3, 10.0, 20.0, 30.0];
    for axis in 0..6 {
        let calibration =
            Calibration { invert: std::array::from_fn(|each| each == axis), ..Calibration::default() };
        let mut expected = pose;
        expected[axis] = -pose[axis];
        assert_pose(&calibrated(calibration, &[opentrack(pose)]), expected);
        assert_pose(&calibrated(calibration, &[opentrack(pose), recentre()]), [0.0; 6]);
    }
}

#[test]
fn the_scale_undoes_opentracks_curves_and_admits_centimetres() {
    let scaled = |scale| Calibration { scale, ..Calibration::default() };
    assert_pose(
        &calibrated(scaled(0.4), &[opentrack([0.0, 0.25, 0.0, 20.0, 0.0, 0.0])]),
        [0.0, 0.1, 0.0, 20.0, 0.0, 0.0],
    );
    let mut receiver = calibrated(scaled(0.01), &[]);
    receiver.receive(&osc("/xyz", &[0.0, 80.0, 0.0]), 101.0);
    assert_pose(&receiver, [0.0, 0.8, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(calibrated(scaled(f32::NAN), &[]).head.calibration().scale, 1.0);
}

#[test]
fn with_the_offset_a_turn_is_not_taken_for_a_slide() {
    let calibration = Calibration { offset_m: [-0.1, 0.0, 0.0], ..Calibration::default() };
    let eyes = |yaw: f64| {
        opentrack([0.1 * yaw.to_radians().cos() - 0.1, 0.1 * yaw.to_radians().sin(), 0.0, yaw, 0.0, 0.0])
    };
    let turned = [0.0, 0.0, 0.0, 60.0, 0.0, 0.0];
    assert_pose(&calibrated(calibration, &[eyes(60.0)]), turned);
    assert_pose(&calibrated(calibration, &[eyes(-20.0), recentre(), eyes(40.0)]), turned);
    // A tracker of rotation alone leaves the position to the settings.
    assert_pose(&calibrated(calibration, &[osc("/yaw", &[60.0])]), turned);
}
