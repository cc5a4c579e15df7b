use earbeam_files::audio::Reader;
use earbeam_files::scene::Content;

use super::master::*;
use crate::Scratch;

fn steady(tracks: usize) -> Vec<Vec<f32>> {
    vec![vec![0.25; 9_600]; tracks]
}

/// Track n sounds only in frame 100 n.
fn clicks(tracks: usize) -> Vec<Vec<f32>> {
    (1..=tracks)
        .map(|track| (0..2_000).map(|frame| if frame == 100 * track { 0.25 } else { 0.0 }).collect())
        .collect()
}

fn still(track: usize, azimuth: f32) -> String {
    object(track, &format!("<audioBlockFormat>{}</audioBlockFormat>", polar(azimuth, 0.0)))
}

#[test]
fn an_object_holds_glides_jumps_and_is_silent_outside_its_blocks_to_the_sample() {
    let blocks = [
        block(0.01, 0.03, &polar(30.0, 0.0)),
        block(0.04, 0.04, &(polar(90.0, 0.0) + r#"<gain gainUnit="dB">-6.0206</gain>"#)),
        block(0.08, 0.02, &(polar(-120.0, 45.0) + "<jumpPosition>1</jumpPosition>")),
        block(0.15, 0.02, &polar(0.0, -30.0)),
    ];
    let field =
        field(&Scratch::new().file("a.wav", master(&steady(1), axml(&object(1, &blocks.concat())))), None);
    expect(&field, 480, [30.0, 0.0], 0.25);
    expect(&field, 2_880, [60.0, 0.0], 0.1875);
    expect(&field, 3_840, [-120.0, 45.0], 0.25);
    expect(&field, 7_200, [0.0, -30.0], 0.25);
    assert_eq!([479, 4_800, 7_199, 8_160].map(|frame| field[0][frame]), [0.0; 4]);
    assert!(field[0][4_799] > 0.24 && field[0][8_159] > 0.24);
}

#[test]
fn a_master_with_rounded_times_and_a_name_in_latin_1_has_no_holes() {
    let jump =
        cartesian([-1.0, 0.0, 0.0]) + r#"<jumpPosition interpolationLength="0.005208">1</jumpPosition>"#;
    let blocks: String = (0..60).map(|index| block(f64::from(index) * 0.003_366, 0.003_33, &jump)).collect();
    let text =
        axml(&object(1, &blocks)).replace("AP_0003", "ap_0003").replace(r#"Name="1""#, r#"Name="R&B ~""#);
    let bytes: Vec<u8> =
        text.bytes().map(|byte| if byte == b'~' { 0xE9 } else { byte }).chain([0; 9]).collect();
    let field = field(&Scratch::new().file("a.wav", master(&steady(1), bytes)), None);
    for frame in 0..9_600 {
        expect(&field, frame, [70.0, 0.0], 0.25);
    }
}

#[test]
fn programmes_are_chosen_by_number_name_or_id_and_alternatives_do_not_play_together() {
    let programme = |id, name, objects: &[u8]| {
        let objects: String =
            objects.iter().map(|each| format!("<audioObjectIDRef>AO_100{each}</audioObjectIDRef>")).collect();
        format!(
            r#"<audioProgramme audioProgrammeID="APR_{id}" audioProgrammeName="{name}" start="01:00:00.0"><audioContentIDRef>ACO_{id}</audioContentIDRef></audioProgramme>
            <audioContent audioContentID="ACO_{id}">{objects}</audioContent>"#
        )
    };
    let other = "<audioComplementaryObjectIDRef>AO_1002</audioComplementaryObjectIDRef></audioObject>";
    let elements = [
        programme("100b", "Français", &[2, 3]),
        programme("100A", "English", &[1, 2, 3]),
        still(1, 10.0).replace("</audioObject>", other),
        still(2, 20.0),
        still(3, 30.0).replace("</audioObject>", "<gain>0.5</gain></audioObject>"),
    ];
    let scratch = Scratch::new();
    let path = scratch.file("a.wav", master(&clicks(3), axml(&elements.concat())));
    let levels = |programme| [100, 200, 300].map(|frame| (field(&path, programme)[0][frame] * 8.0).round());
    assert_eq!(levels(None), [2.0, 0.0, 1.0]);
    for name in ["2", "français", "apr_100B"] {
        assert_eq!(levels(Some(name)), [0.0, 2.0, 1.0]);
    }
    let refusal = Reader::open(&path).unwrap().content(Some("3")).unwrap_err();
    assert_eq!(refusal.cause(), r#"it has no programme "3"; it has 1 "English", 2 "Français""#);
}

#[test]
fn beds_go_by_their_labels_and_what_is_ignored_is_said_once() {
    let bed = |track, label: &str, point| {
        let block = format!(
            "<audioBlockFormat><speakerLabel>{label}</speakerLabel>{}</audioBlockFormat>",
            cartesian(point)
        );
        object(track, &block).replace(r#"typeLabel="0003""#, r#"typeDefinition="DirectSpeakers""#)
    };
    let odd = polar(5.0, 0.0) + "<diffuse>1</diffuse><channelLock>0</channelLock>";
    let elements = [
        bed(1, "RC_Rss", [1.0, 0.0, 0.0]),
        bed(2, "RC_LFE", [-1.0, 1.0, -1.0]),
        bed(3, "mine", [-1.0, -1.0, 1.0]),
        object(4, &(block(0.0, 1.0, &odd) + &block(1.0, 1.0, &odd))),
    ];
    let scratch = Scratch::new();
    let path = scratch.file("a.wav", master(&clicks(4), axml(&elements.concat())));
    for (frame, place) in [(100, [-90.0, 0.0]), (200, [0.0, 0.0]), (300, [110.0, 30.0]), (400, [5.0, 0.0])] {
        expect(&field(&path, None), frame, place, 0.25);
    }
    assert_eq!(read(&path, None).remark().unwrap(), "ignored: diffuseness");
}

#[test]
fn common_definitions_need_no_axml_and_plain_stereo_stays_plain() {
    let scratch = Scratch::new();
    let file = |ids: &[&str]| {
        let ids: Vec<String> = ids.iter().map(|&id| id.into()).collect();
        scratch.file("a.wav", wav(&clicks(ids.len()), &[], &[(b"chna", &chna(&ids))]))
    };
    let content = |ids| Reader::open(file(ids)).unwrap().content(None).unwrap();
    assert_eq!(content(&["00010001", "00010002"]), Content::Channels);
    assert_eq!(content(&["00050001", "00050002"]), Content::Binaural);
    expect(&field(&file(&["00010002", "00010001"]), None), 100, [-30.0, 0.0], 0.25);
    // X in N3D, and W with FuMa's weight.
    let harmonics = field(&file(&["00040104", "00040201"]), None);
    assert!(
        (harmonics[3][100] - 0.25 / 3_f32.sqrt()).abs() < 1e-6
            && (harmonics[0][200] - 0.25 * 2_f32.sqrt()).abs() < 1e-6
    );
    let isrc = scratch
        .file("b.wav", wav(&clicks(2), &[], &[(b"axml", b"<ebuCoreMain><identifier/></ebuCoreMain>")]));
    assert_eq!(Reader::open(isrc).unwrap().content(None), Ok(Content::Channels));
}

#[test]
fn no_file_turns_a_track_up_by_more_than_24_db() {
    let loud = object(1, &block(0.0, 1.0, &(polar(0.0, 0.0) + "<gain>1e6</gain>")));
    expect(&field(&Scratch::new().file("a.wav", master(&steady(1), axml(&loud))), None), 50, [0.0, 0.0], 4.0);
}

#[test]
fn an_odd_axml_without_its_pad_byte_plays_and_a_damaged_one_that_is_no_adm_is_left_alone() {
    let (scratch, mut text) = (Scratch::new(), axml(&still(1, 40.0)));
    text += &" ".repeat(1 - text.len() % 2);
    let mut bytes = master(&clicks(1), text);
    bytes.remove(bytes.windows(5).position(|bytes| bytes == b"\0chna").unwrap());
    expect(&field(&scratch.file("a.wav", bytes), None), 100, [40.0, 0.0], 0.25);
    let other = scratch.file("b.wav", wav(&clicks(6), &[], &[(b"axml", b"<a><b></a>")]));
    assert_eq!(Reader::open(other).unwrap().content(None), Ok(Content::Channels));
}
