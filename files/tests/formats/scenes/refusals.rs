use earbeam_files::audio::Reader;
use earbeam_files::scene::Content;
use proptest::prelude::*;

use super::master::*;
use crate::{Scratch, seeded};

fn sound() -> Vec<Vec<f32>> {
    vec![vec![0.25; 600]; 3]
}

fn good() -> String {
    object(
        1,
        &(block(0.0, 0.005, &polar(10.0, 0.0))
            + &block(0.005, 0.01, &(cartesian([0.5; 3]) + "<width>0.3</width>"))),
    )
}

#[test]
fn damaged_and_absurd_metadata_is_refused_with_its_cause() {
    let group = |id: usize, inner: &[usize]| {
        let inner: String =
            inner.iter().map(|inner| format!("<audioObjectIDRef>AO_{inner}</audioObjectIDRef>")).collect();
        format!(r#"<audioObject audioObjectID="AO_{id}">{inner}</audioObject>"#)
    };
    let pack = r#"<audioPackFormat audioPackFormatID="AP_1"><audioPackFormatIDRef>AP_1</audioPackFormatIDRef></audioPackFormat>"#;
    let uid = "<audioTrackUIDRef>ATU_00000001</audioTrackUIDRef>";
    let cases = [
        (axml(&"<a>".repeat(100_000)), "nested more than 64 deep"),
        (r#"<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>"#.into(), "defines entities"),
        (axml(&(good() + &group(1, &[2]) + &group(2, &[1]))), "refers to itself in a circle"),
        (axml(&(good() + pack)), "refers to itself in a circle"),
        (axml(&(0..5_000).map(|id| group(id, &[id + 1])).collect::<String>()), "more than 64 references"),
        (axml(&good().replace(uid, &uid.repeat(5_000))), "more than 4096 objects"),
        (axml(&"<a/>".repeat(2_000_000)), "more than 128 MB"),
        (axml(&"a".repeat(17 << 20)), "longer than 16 MB"),
        (axml(&good())[..700].into(), "XML is"),
        (
            axml(&good().replace(">10<", ">NaN<")),
            r#"position is given as "NaN", where a number is wanted, in the block "AB_"#,
        ),
        (axml(&good().replace("00:00:00.01000", "soon")), r#"duration is given as "soon""#),
        (axml(&good().replace(r#""0003""#, r#""0002""#)), "only matrix channels"),
    ];
    let scratch = Scratch::new();
    let refusal =
        |bytes| Reader::open(scratch.file("a.wav", bytes)).unwrap().content(None).unwrap_err().to_string();
    for (text, cause) in cases {
        let said = refusal(master(&sound(), text));
        assert!(said.contains("a.wav: ") && said.contains(cause), "{said}");
    }
    assert!(refusal(wav(&sound(), &[], &[(b"axml", axml(&good()).as_bytes())])).contains("no chna"));
    assert!(refusal(wav(&sound(), &[], &[(b"chna", &chna(&["00031001".into()]))])).contains("no axml chunk"));
    assert!(
        refusal(master(&sound(), "\u{feff}".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()))
            .contains("UTF-16")
    );

    // Sixty groups that each name the next twice would be 2⁶⁰ paths.
    let doubling: String = (941..1_001).skip(1).map(|id| group(id, &[id + 1, id + 1])).collect();
    expect(
        &field(&scratch.file("a.wav", master(&sound(), axml(&(doubling + &good())))), None),
        0,
        [10.0, 0.0],
        0.25,
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_changed_master_is_refused_or_plays_finite_sound(
        changes in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(&b"0129.-e<>\"/S\xFF"[..])), 1..4),
    ) {
        let mut text = axml(&good()).into_bytes();
        for (place, byte) in changes {
            *place.get_mut(&mut text) = byte;
        }
        let scratch = Scratch::new();
        let path = scratch.file("a.wav", master(&sound(), text));
        if let Ok(Content::Master(_)) = Reader::open(&path).unwrap().content(None) {
            prop_assert!(field(&path, None).concat().iter().all(|sample| sample.abs() < 20.0));
        }
    }
}
