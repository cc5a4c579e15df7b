//! The messages' format, which other versions rely on.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::receiver::Snapshot;

#[test]
fn the_first_versions_messages_are_read_whole_and_later_additions_are_passed_over() {
    assert_eq!(handshake("abc"), b"Earbeam 1 abc\n");
    let sample = include_str!("welcome-1.toml");
    let snapshot: Snapshot = toml::from_str(sample).unwrap();
    assert_eq!(toml::Table::try_from(snapshot).unwrap(), sample.parse().unwrap());

    let mut bytes = [
        framed(1, &[0; 12]),
        framed(2, format!("new_key = 1\n{sample}").as_bytes()),
        framed(3, b""),
        framed(200, b"a new kind"),
        framed(4, b"scale = 0.5"),
        framed(5, b"angles = [20.0, 0.0, 0.0]"),
        framed(6, b""),
    ]
    .concat();
    let mut next = || Message::take_from(&mut bytes).unwrap().unwrap();
    assert!(matches!(next(), Message::Packet { bytes, .. } if bytes.len() == 4));
    assert!(matches!([next(), next(), next()], [Message::Welcome(_), Message::Full, Message::Unknown]));
    assert!(matches!(next(), Message::Adjusted(Adjustment::Calibration(new)) if new.scale == 0.5));
    assert!(matches!(next(), Message::Adjusted(Adjustment::Centre(Some(new))) if new.angles[0] == 20.0));
    assert!(matches!(next(), Message::Adjusted(Adjustment::Centre(None))));
}

#[test]
fn a_welcome_with_every_object_fits_in_a_message() {
    let mut receiver = Receiver::new(9_000);
    receiver.receive(&osc("/adm/obj/*/xyz", &[-1.234_567e-5, -1.234_567e-5, -1.234_567e-5]), 1.0);
    for property in ["gain", "dRef", "dMax"] {
        receiver.receive(&osc(&format!("/adm/obj/*/{property}"), &[1.234_567e-5]), 1.0);
    }
    let length = Message::Welcome(Box::new(receiver.snapshot())).encode().len();
    assert!((10_000..MAX_BODY_BYTES / 2).contains(&length), "{length}");
}

/// The sample welcome with some of its numbers replaced.
fn damaged_welcome() -> impl Strategy<Value = String> {
    let wild = prop::sample::select(&["nan", "inf", "-inf", "1e300", "-1e30", "-1.0", "1e-40", "0.0"][..]);
    vec(prop::option::weighted(0.1, wild), 200).prop_map(|replacements| {
        let pieces = include_str!("welcome-1.toml").split_inclusive([' ', ',', '[', ']', '\n']);
        let mut replacements = replacements.into_iter();
        let mut text = String::new();
        for piece in pieces {
            let (word, separator) = piece.split_at(piece.len() - 1);
            let is_float = word.contains('.') && word.parse::<f64>().is_ok();
            text += if is_float { replacements.next().flatten().unwrap_or(word) } else { word };
            text += separator;
        }
        text
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_numbers_in_a_welcome_leave_a_finite_pose_and_source(text in damaged_welcome()) {
        let Some(Message::Welcome(snapshot)) = Message::take_from(&mut framed(2, text.as_bytes())).unwrap() else {
            panic!("{text}")
        };
        let mut receiver = Receiver::new(9_000);
        receiver.catch_up(*snapshot, 1.0);
        receiver.receive(&osc("/xyz", &[0.1; 3]), 1.01);
        receiver.receive(&osc("/adm/obj/7/mute", &[0.0]), 1.02);
        let (status, mut settings) = (receiver.status(7, 1.02), earbeam_dsp::Settings::default());
        status.apply(&mut settings);
        prop_assert_eq!(settings.limited(), settings);
        prop_assert!((0.0..=1.0).contains(&status.object.level()));
        prop_assert!(receiver.head.forecast().position.unwrap().at(1.05, 1.02).iter().all(|metres| metres.is_finite()));
    }
}
