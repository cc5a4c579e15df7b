use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::status::State;
use crate::steering::{Lead, Steering};

const SEATED: [f64; 6] = [0.1, 0.2, 0.0, 30.0, 0.0, 0.0];
const ADDRESSES: [(&str, usize); 12] = [
    ("/xyzypr", 6),
    ("/xyzquat", 7),
    ("/xyz", 3),
    ("/yaw", 1),
    ("/qw", 1),
    ("/bridge/quat", 4),
    ("/SceneRotator/qz", 1),
    ("/adm/lis/xyz", 3),
    ("/adm/obj/*/xyz", 3),
    ("/adm/obj/1/aed", 3),
    ("/adm/obj/1/gain", 1),
    ("/earbeam/recentre", 0),
];

/// What the status says of a packet, having checked that it changed nothing.
#[track_caller]
fn refusal(packet: Vec<u8>) -> String {
    let receiver = after(&[opentrack(SEATED), packet]);
    assert_pose(&receiver, SEATED);
    let status = receiver.status(1, 2.5);
    assert_eq!((status.object, status.recentred), Default::default());
    let State::NotUnderstood { what } = status.state else { panic!("{}", status.state) };
    what
}

#[test]
fn nesting_as_deep_as_a_datagram_allows_does_not_overflow_a_small_stack() {
    let nested = |depth| (0..depth).fold(osc("/yaw", &[5.0]), |inner, _| bundle(&[inner]));
    let arrays = [b"/yaw\0\0\0\0,".as_slice(), &[b'['; 32_000], &[b']'; 32_000], &[0; 3]].concat();
    assert_pose(&after(&[nested(8)]), [0.0, 0.0, 0.0, 5.0, 0.0, 0.0]);
    let packets = [nested(9), nested(3_200), arrays];
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(|| packets.map(refusal));
    assert!(thread.unwrap().join().unwrap()[1].contains("nested too deeply"));
}

#[test]
fn nan_infinity_absurd_values_and_wrong_counts_change_nothing() {
    for (address, count) in ADDRESSES.into_iter().filter(|&(_, count)| count > 0) {
        for (index, bad) in
            (0..count).flat_map(|index| [f32::NAN, f32::INFINITY, -1e6].map(|bad| (index, bad)))
        {
            let mut values = vec![0.5; count];
            values[index] = bad;
            assert_eq!(refusal(osc(address, &values)), format!("{address} with wrong values"));
        }
        refusal(osc(address, &vec![0.5; count + 1]));
        refusal(message(address, vec!["0.5".into(); count]));
    }
    refusal(osc("/quaternion", &[0.0; 4]));
    refusal(osc("/xyz", &[26.0, 0.0, 0.0]));
    for (index, bad) in (0..6).flat_map(|index| [f64::NAN, 1e6].map(|bad| (index, bad))) {
        refusal(opentrack(std::array::from_fn(|each| if each == index { bad } else { 0.1 })));
    }
}

#[test]
fn a_packet_that_is_cut_short_or_runs_on_changes_nothing() {
    let whole = message("/xyzypr", vec![OscType::Double(0.25); 6]);
    for packet in [bundle(std::slice::from_ref(&whole)), whole, opentrack([0.25; 6])] {
        for length in 0..packet.len() {
            drop(refusal(packet[..length].to_vec()));
        }
        refusal([packet, vec![0; 4]].concat());
    }
}

#[test]
fn one_bad_message_spoils_its_bundle() {
    refusal(bundle(&[osc("/xyz", &[0.0; 3]), osc("/yaw", &[f32::NAN])]));
    refusal(bundle(&[osc("/xyz", &[0.0; 3]), b"junk".to_vec()]));
}

#[test]
fn an_address_is_shown_short_and_without_control_characters() {
    assert_eq!(refusal(osc("/a\n\u{1b}[2J", &[])), "/a??[2J");
    assert_eq!(refusal(osc(&"/long".repeat(5_000), &[])).chars().count(), 61);
}

#[test]
fn a_hundred_thousand_packets_a_second_are_followed() {
    let mut receiver = after(&[]);
    for tick in 1..=50_000 {
        let now = f64::from(tick) * 1e-5;
        receiver.receive(&opentrack([0.0, 0.2 * now, 0.0, 0.0, 0.0, 0.0]), now);
    }
    let [_, y, _] = receiver.head.forecast().position.unwrap().at(0.55, 0.5);
    assert!((y - 0.11).abs() < 2e-3, "{y}");
}

fn any_packet() -> impl Strategy<Value = Vec<u8>> {
    let value = prop_oneof![8 => -1.0_f32..1.0, 2 => -400.0_f32..400.0, 2 => Just(0.0), 1 => any::<u32>().prop_map(f32::from_bits)];
    let well_formed = (proptest::sample::select(&ADDRESSES), vec(value, 7));
    let message = well_formed.prop_map(|((address, count), values)| osc(address, &values[..count]));
    let packet =
        prop_oneof![3 => message.clone(), 1 => vec(message, 0..4).prop_map(|elements| bundle(&elements))];
    let damage = proptest::option::weighted(0.2, any::<(proptest::sample::Index, u8)>());
    (packet, damage).prop_map(|(mut packet, damage)| {
        if let Some((index, byte)) = damage {
            *index.get_mut(&mut packet) = byte;
        }
        packet
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default() })]

    #[test]
    fn random_bytes_change_nothing(bytes in prop_oneof![vec(any::<u8>(), 48), vec(any::<u8>(), 0..300)]) {
        refusal(bytes);
    }

    #[test]
    fn any_packets_at_any_pace_give_a_finite_pose_in_the_room(
        packets in vec((any_packet(), prop_oneof![Just(0.0), 0.0..0.01, 0.0..0.4]), 1..200),
    ) {
        let (mut receiver, mut steering, mut now) = (after(&[]), Steering::default(), 0.0);
        for (packet, pause) in packets {
            receiver.receive(&packet, now);
            steering.begin_block(now, pause);
            let pose = coordinates(steering.pose(&receiver.head.forecast(), 0.0, Lead { known_s: 0.05, prediction_s: 0.15 }));
            prop_assert!(pose.iter().all(|value| value.abs() <= 180.001), "{pose:?}");
            prop_assert!((0.0..=1.0).contains(&receiver.status(1, now).object.level()));
            now += pause;
        }
    }
}
