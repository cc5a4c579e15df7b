use std::f32::consts::FRAC_1_SQRT_2;

use rosc::OscType::{Bool, Double, Float, Int, Long};

use super::*;
use crate::calibration::Calibration;
use crate::packet::Sender;
use crate::status::State;

/// 30 cm forward, 10 cm left and 5 cm down; 90° to the left and looking 60° up.
const PLACE: [f64; 6] = [0.3, 0.1, -0.05, 0.0, 0.0, 0.0];
const TURN: [f64; 6] = [0.0, 0.0, 0.0, 90.0, 60.0, 0.0];
const BOTH: [f64; 6] = [0.3, 0.1, -0.05, 90.0, 60.0, 0.0];
const LEAN: [f64; 6] = [0.0, 0.0, 0.0, 0.0, 0.0, 60.0];
/// (cos 45° + k sin 45°)(cos 30° - j sin 30°), which is that turn, and the lean.
const COS: f32 = 0.866_025_4;
const TURNED: [f32; 4] =
    [FRAC_1_SQRT_2 * COS, FRAC_1_SQRT_2 * 0.5, -FRAC_1_SQRT_2 * 0.5, FRAC_1_SQRT_2 * COS];
const LEANT: [f32; 4] = [COS, 0.5, 0.0, 0.0];

fn named(address: &str, values: &[f32]) -> Vec<u8> {
    message(address, ["head".into()].into_iter().chain(values.iter().copied().map(Float)).collect())
}

#[test]
fn every_dialect_gives_the_same_position() {
    for packets in [
        vec![opentrack(PLACE)],
        vec![osc("/xyz", &[0.3, 0.1, -0.05])],
        vec![osc("/adm/lis/xyz", &[-0.1, 0.3, -0.05])],
        vec![osc("/adm/lis/x", &[-0.1]), osc("/adm/lis/y", &[0.3]), osc("/adm/lis/z", &[-0.05])],
        vec![named("/listener/location", &[0.3, 0.1, -0.05])],
        [("X", 0.3), ("Y", 0.1), ("Z", -0.05)]
            .map(|(axis, at)| osc(&format!("/RoomEncoder/listener{axis}"), &[at]))
            .into(),
    ] {
        assert_pose(&after(&packets), PLACE);
    }
}

#[test]
fn every_dialect_gives_the_same_rotation() {
    for (expected, [w, x, y, z]) in [(TURN, TURNED), (LEAN, LEANT)] {
        let [.., yaw, pitch, roll] = expected.map(|degrees| degrees as f32);
        for packets in [
            vec![opentrack(expected)],
            vec![osc("/bridge/quat", &[w, -y, -z, x])],
            vec![osc("/ypr", &[yaw, -pitch, roll])],
            vec![osc("/yaw", &[yaw]), osc("/pitch", &[-pitch]), osc("/roll", &[roll])],
            vec![osc("/quaternion", &[w, x, y, z])],
            vec![osc("/quat", &[-2.0 * w, -2.0 * x, -2.0 * y, -2.0 * z])],
            vec![osc("/qw", &[w]), osc("/qx", &[x]), osc("/qy", &[y]), osc("/qz", &[z])],
            vec![osc("/SceneRotator/ypr", &[-yaw, pitch, -roll])],
            vec![osc("/SceneRotator/quaternions", &[w, -x, -y, -z])],
            vec![osc("/adm/lis/ypr", &[yaw, pitch, roll])],
            vec![named("/listener/orientation", &[-yaw, pitch, roll].map(f32::to_radians))],
            vec![osc("/orientation", &[360.0 - yaw, pitch, roll])],
            vec![named("/VMC/Ext/Hmd/Pos/Local", &[0.0, 0.0, 0.0, y, -z, -x, w])],
            vec![osc("/Virtuoso/quat", &[w, x, y, z])],
            vec![osc("/head_pose", &[0.0, 0.0, 0.0, 0.0, -pitch, yaw, -roll])],
        ] {
            println!("{}", packets[0].escape_ascii());
            assert_pose(&after(&packets), expected);
        }
    }
}

#[test]
fn whole_poses_come_as_any_type_of_number_and_in_bundles() {
    let [w, x, y, z] = TURNED;
    let halves =
        [osc("/xyz", &[0.3, 0.1, -0.05]), osc("/other", &[1.0]), bundle(&[osc("/ypr", &[90.0, -60.0, 0.0])])];
    for packet in [
        message("/xyzypr", vec![Double(0.3), Float(0.1), Double(-0.05), Int(90), Long(-60), Int(0)]),
        osc("/xyzquat", &[0.3, 0.1, -0.05, w, x, y, z]),
        named("/VMC/Ext/Hmd/Pos", &[-0.1, -0.05, 0.3, y, -z, -x, w]),
        bundle(&halves),
    ] {
        assert_pose(&after(&[packet]), BOTH);
    }
}

#[test]
fn the_senders_name_decides_what_ypr_and_quaternion_mean() {
    let [w, x, y, z] = TURNED;
    for (sender, angles, quaternion) in [
        (Sender::Sparta, [10.0, -20.0, 30.0], [w, x, y, z]),
        (Sender::Binauraliser, [-10.0, 20.0, -30.0], [w, -x, -y, -z]),
        (Sender::Bridgehead, [-10.0, 20.0, 30.0], [w, -y, x, z]),
        (Sender::AxRotate, [10.0, 20.0, -30.0], [w, x, y, z]),
        (Sender::OpenNx, [10.0, -20.0, -30.0], [w, x, y, z]),
    ] {
        let mut receiver = after(&[]);
        receiver.head.calibrate(Calibration { sender, ..Calibration::default() }, None, 0.0);
        receiver.receive(&osc("/ypr", &angles), 1.0);
        assert_pose(&receiver, [0.0, 0.0, 0.0, 10.0, 20.0, 30.0]);
        receiver.receive(&osc("/quaternion", &quaternion), 2.0);
        assert_pose(&receiver, TURN);
    }
}

#[test]
fn only_whole_addresses_match_and_the_stranger_is_named() {
    for address in
        ["/ypr/", "/x/ypr", "/yprs", "/YPR", "/SceneRotator/ypr/x", "/adm/obj/one/aed", "/adm/obj/1/aed/x"]
    {
        let status = after(&[osc(address, &[1.0, 2.0, 3.0])]).status(1, 1.0);
        assert_eq!((status.pose, status.state), (None, State::NotUnderstood { what: address.into() }));
    }
}

#[test]
fn an_opentrack_packet_may_begin_like_osc_and_osc_may_have_its_length() {
    let mut packet = opentrack(PLACE);
    packet[0] = b'/';
    assert_pose(&after(&[packet]), PLACE);
    let packet = message("/adm/lis/ypr", [90.0, 60.0, 0.0].map(Double).into());
    assert_eq!(packet.len(), 48);
    assert_pose(&after(&[packet]), TURN);
}

#[test]
fn a_sender_of_rotation_alone_takes_that_half_from_a_webcam_until_it_stops() {
    let mut receiver = after(&[]);
    for tick in 0..200 {
        let now = f64::from(tick) / 100.0;
        receiver.receive(&opentrack([0.3, 0.1, -0.05, 5.0, 5.0, 5.0]), now);
        match tick {
            51..=150 => assert_pose(&receiver, BOTH),
            ..=50 | 170.. => assert_pose(&receiver, [0.3, 0.1, -0.05, 5.0, 5.0, 5.0]),
            _ => {}
        }
        if (50..150).contains(&tick) {
            receiver.receive(&osc("/ypr", &[90.0, -60.0, 0.0]), now + 0.005);
        }
    }
}

#[test]
fn a_quaternion_that_comes_in_parts_takes_none_from_a_sender_that_is_passed_over() {
    let mut receiver = after(&[]);
    for tick in 0..20 {
        let now = f64::from(tick) / 100.0;
        // With w at 1, a z of 1 is a quarter turn to the left.
        receiver.receive(&osc("/qz", &[1.0]), now);
        assert_pose(&receiver, [0.0, 0.0, 0.0, 90.0, 0.0, 0.0]);
        if tick >= 10 {
            receiver.receive(&osc("/Virtuoso/quat", &LEANT), now + 0.005);
        }
    }
}

fn source(packets: &[Vec<u8>], object: u16) -> [f32; 3] {
    let settings = settings_of(&after(packets), object);
    [settings.azimuth, settings.elevation, settings.distance].map(|value| (value * 100.0).round() / 100.0)
}

#[test]
fn an_object_is_placed_by_angles_or_by_coordinates_and_clamped() {
    assert_eq!(source(&[osc("/adm/obj/7/aed", &[30.0, 10.0, 0.5])], 7), [30.0, 10.0, 0.5]);
    assert_eq!(source(&[osc("/adm/obj/7/aed", &[30.0, 10.0, 0.5])], 8), [0.0, 0.0, 1.0]);
    assert_eq!(source(&[osc("/adm/obj/7/aed", &[270.0, 100.0, 3.0])], 7), [-90.0, 90.0, 1.0]);
    assert_eq!(source(&[osc("/adm/obj/7/xyz", &[-0.3, 0.0, 0.3])], 7), [90.0, 45.0, 0.42]);
    assert_eq!(source(&[osc("/adm/obj/7/xy", &[0.0, -5.0])], 7), [180.0, 0.0, 1.0]);
    assert_eq!(source(&[osc("/adm/obj/7/xyz", &[0.0; 3])], 7), [0.0, 0.0, 0.1]);
    assert_eq!(source(&[osc("/adm/obj/7/azim", &[0.0]), osc("/adm/obj/7/x", &[1.0])], 7), [-45.0, 0.0, 1.41]);
}

/// The level of an object in the centre seat, where a source's follows 1/r up to +6 dB.
fn level_db(packets: &[Vec<u8>], own_gain: f32) -> f32 {
    let (object, mut settings) = (after(packets).status(1, 0.0).object, Settings::default());
    settings.gain = own_gain;
    object.apply(&mut settings);
    let Settings { gain, distance, .. } = settings.limited();
    gain - own_gain + 20.0 * (object.level() * distance.recip().min(2.0)).log10()
}

#[test]
fn the_reference_volume_is_a_sphere_for_angles_and_a_cube_for_coordinates_at_any_gain() {
    let object = |property: &str, values: &[f32]| osc(&format!("/adm/obj/1/{property}"), values);
    for (packets, expected_db) in [
        (vec![object("dist", &[0.0])], 0.0),
        (vec![object("aed", &[30.0, 0.0, 0.6])], 0.0),
        (vec![object("xyz", &[-1.0, 1.0, 1.0])], 0.0),
        (vec![object("xyz", &[-1.0, 1.0, 1.0]), object("azim", &[10.0])], 0.0),
        (vec![object("xy", &[-1.0, 1.0]), object("dref", &[0.5])], -6.02),
        (vec![object("xy", &[-1.0, 1.0]), object("dref", &[0.01])], -40.0),
        (vec![object("dist", &[1.0]), object("dref", &[0.01])], -40.0),
        (vec![object("dist", &[0.5]), object("dref", &[7.0]), object("dmax", &[20.0])], 0.0),
        (vec![object("dist", &[0.5]), object("dref", &[-1.0]), object("dmax", &[14.0])], -13.98),
        (vec![object("dref", &[0.1]), object("azim", &[10.0])], 0.0),
    ] {
        for own_gain in [-24.0, -21.0, 0.0, 10.0, 12.0] {
            let level_db = level_db(&packets, own_gain);
            assert!((level_db - expected_db).abs() < 0.01, "{level_db}, not {expected_db}, at {own_gain}");
        }
    }
    assert!(level_db(&[object("dist", &[1.0]), object("dref", &[1e-44])], 0.0) < -100.0);
}

#[test]
fn a_query_is_no_zero() {
    let packets = [osc("/adm/obj/1/azim", &[30.0]), osc("/adm/obj/1/azim", &[]), osc("/adm/lis/xyz", &[])];
    assert_eq!((source(&packets, 1)[0], after(&packets).head.forecast().last()), (30.0, None));
}

#[test]
fn an_objects_gain_stops_at_one_and_outlasts_a_mute() {
    let level = |packets: &[Vec<u8>]| after(packets).status(1, 0.0).object.level();
    let mute = |on| message("/adm/obj/1/mute", vec![on]);
    assert_eq!(level(&[osc("/adm/obj/1/gain", &[8.0])]), 1.0);
    assert_eq!(level(&[osc("/adm/obj/1/gain", &[-1.0])]), 0.0);
    assert_eq!(level(&[osc("/adm/obj/1/gain", &[0.5]), mute(Int(1))]), 0.0);
    assert_eq!(level(&[osc("/adm/obj/1/gain", &[0.5]), mute(Int(1)), mute(Bool(false))]), 0.5);
}

#[test]
fn a_pattern_moves_the_objects_that_it_matches() {
    for (pattern, expected) in [
        ("*", (1..=128).collect()),
        ("[2-4]", vec![2, 3, 4]),
        ("[!1-8]", vec![9]),
        ("{2,12}", vec![2, 12]),
        ("1?7", vec![107, 117, 127]),
        ("*11*", [11].into_iter().chain(110..=119).collect()),
        ("128", vec![128]),
        ("129", vec![]),
        ("0", vec![]),
    ] {
        let receiver = after(&[osc(&format!("/adm/obj/{pattern}/azim"), &[30.0])]);
        let moved: Vec<u16> =
            (0..200).filter(|&object| settings_of(&receiver, object).azimuth != 0.0).collect();
        assert_eq!(moved, expected, "{pattern}");
    }
}

#[test]
#[ignore = "needs EARBEAM_TEST_DATA"]
fn every_reference_packet_gives_its_pose_or_source() {
    let path =
        std::path::Path::new(&std::env::var_os("EARBEAM_TEST_DATA").unwrap()).join("tracker-packets.json");
    let vectors: Vec<serde_json::Value> = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert!(vectors.len() >= 38);
    for vector in vectors {
        println!("{}: {}", vector["sender"], vector["what"]);
        let hex = vector["hex"].as_str().unwrap();
        let receiver = after(&[(0..hex.len())
            .step_by(2)
            .map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap())
            .collect()]);
        let (pose, source) = (&vector["pose"], &vector["source"]);
        if pose.is_null() {
            assert_eq!(receiver.head.forecast().last(), None);
        } else {
            assert_pose(
                &receiver,
                ["x", "y", "z", "yaw", "pitch", "roll"].map(|name| pose[name].as_f64().unwrap_or(0.0)),
            );
        }
        let Some(object) = source["object"].as_u64() else { continue };
        let Settings { azimuth, elevation, distance, .. } = settings_of(&receiver, object as u16);
        let [x, y, z] = earbeam_dsp::Direction::new(azimuth, elevation).at(distance);
        let mut receiver = receiver;
        let muted = receiver.status(object as u16, 0.0).object.level() == 0.0;
        receiver.receive(&osc("/adm/obj/*/mute", &[0.0]), 2.0);
        let gain = receiver.status(object as u16, 0.0).object.level();
        let names = ["azimuth", "elevation", "distance", "x", "y", "z", "gain"];
        for (name, value) in names.into_iter().zip([azimuth, elevation, distance, x, y, z, gain]) {
            assert!(
                source[name].as_f64().is_none_or(|expected| (f64::from(value) - expected).abs() < 1e-3),
                "{name}"
            );
        }
        assert_eq!(muted, source["mute"] == true);
    }
}
