use std::f32::consts::TAU;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;

use earbeam_dsp::Settings;
use earbeam_files::audio;
use earbeam_plugin::standalone::lock;
use tempfile::TempDir;

use super::*;
use crate::testing::{RATE, stereo};

fn file(folder: &TempDir, name: &str, rate: u32, channels: &[Vec<f32>]) -> PathBuf {
    audio::write(folder.path().join(name), rate, channels).unwrap();
    folder.path().join(name)
}

/// Each frame's value is its number.
fn count(frames: std::ops::Range<u32>) -> Vec<f32> {
    frames.map(|frame| frame as f32).collect()
}

/// The next frames of each channel, once they have been decoded.
fn hear<const N: usize>(playback: &mut Playback, frames: usize) -> [Vec<f32>; N] {
    playback.wait_for(N * frames);
    let mut channels = [(); N].map(|()| vec![0.0; frames]);
    let mut slices = channels.each_mut().map(Vec::as_mut_slice);
    assert_eq!(
        allocation_counter::measure(|| playback.play(&mut slices, &Settings::default())),
        Default::default()
    );
    channels
}

#[test]
fn a_file_at_another_rate_keeps_its_pitch_level_and_sides_and_starts_again_without_a_seam() {
    let folder = TempDir::new().unwrap();
    let tone = (0..4_410).map(|frame| 0.5 * (TAU * (frame * 10 % 441) as f32 / 441.0).sin()).collect();
    let list = Playlist::of(&[file(&folder, "tone.wav", 44_100, &[vec![0.0; 4_410], tone])]).unwrap();
    let (_session, mut playback, format) = Session::start(&list, Cue::default(), RATE, false).unwrap();
    let [left, right] = hear(&mut playback, 20_000);
    assert_eq!(format, stereo());
    assert!(left.iter().all(|sample| sample.abs() < 1e-6));
    // 1 kHz at 48 kHz: a quarter of a cycle later, the squares add up to the amplitude's.
    assert!((2_000..19_000).all(|frame| (right[frame].hypot(right[frame + 12]) - 0.5).abs() < 1e-3));
}

#[test]
fn tracks_follow_with_no_gap_past_a_bad_file_and_the_position_follows_them() {
    let folder = TempDir::new().unwrap();
    file(&folder, "1.wav", RATE, &[count(0..30_001)]);
    std::fs::write(folder.path().join("2.flac"), "").unwrap();
    file(&folder, "3.wav", RATE, &[count(30_001..60_000)]);
    let list = Playlist::of(&[folder.path().into()]).unwrap();
    let (session, mut playback, _) =
        Session::start(&list, Cue { seconds: 0.5, ..Cue::start_of(0) }, RATE, false).unwrap();
    assert_eq!(hear(&mut playback, 18_001), [count(24_000..42_001)]);
    let playing = Playing {
        at: Cue { seconds: 0.25, ..Cue::start_of(2) },
        length_s: Some(29_999.0 / 48e3),
        title: "3.wav".into(),
        programmes: Vec::new(),
    };
    assert_eq!(session.transport.playing(), Some(playing));
    assert!(lock(&session.transport.remark).as_ref().unwrap().contains("2.flac: the file is empty"));
}

#[test]
fn a_pause_fades_holds_its_place_and_loses_nothing() {
    let folder = TempDir::new().unwrap();
    let list = Playlist::of(&[file(&folder, "a.wav", RATE, &[count(0..48_000)])]).unwrap();
    let (session, mut playback, _) = Session::start(&list, Cue::default(), RATE, false).unwrap();
    hear::<1>(&mut playback, 10_000);
    session.transport.is_paused.set(true);
    let [fading] = hear(&mut playback, 5_000);
    assert!(
        fading[0] > 9_900.0 && fading[360] > 4_000.0 && fading[720..].iter().all(|&sample| sample == 0.0)
    );
    let held = session.transport.played.load(Relaxed) as u32;
    assert_eq!(hear(&mut playback, 1_000), [vec![0.0; 1_000]]);
    session.transport.is_paused.set(false);
    assert_eq!(hear::<1>(&mut playback, 2_000)[0][1_000..], count(held + 1_000..held + 2_000));
}

#[test]
fn a_track_of_another_format_is_cued_once_the_one_before_has_been_heard_to_its_end() {
    let folder = TempDir::new().unwrap();
    let mono = file(&folder, "mono.wav", RATE, &[count(0..1_500)]);
    let list = Playlist::of(&[mono, file(&folder, "stereo.wav", RATE, &[count(0..9), count(0..9)])]).unwrap();
    let (mut session, mut playback, _) = Session::start(&list, Cue::default(), RATE, false).unwrap();
    assert_eq!(hear(&mut playback, 1_499), [count(0..1_499)]);
    assert!(session.outcome().is_none());
    let next = loop {
        hear::<1>(&mut playback, 1);
        if let Some(outcome) = session.outcome() {
            break outcome;
        }
    };
    assert_eq!(next, Ok(Cue::start_of(1)));
}

#[test]
fn a_playback_that_is_taken_away_leaves_the_place_where_it_was() {
    let folder = TempDir::new().unwrap();
    let list = Playlist::of(&[file(&folder, "a.wav", RATE, &[count(0..480_000)])]).unwrap();
    let (mut session, mut playback, _) = Session::start(&list, Cue::default(), RATE, false).unwrap();
    hear::<1>(&mut playback, 24_000);
    drop(playback);
    while session.decoder.is_some() {
        assert_eq!(session.outcome(), None);
    }
    assert_eq!(session.transport.playing().unwrap().at, Cue { seconds: 0.5, ..Cue::start_of(0) });
}

#[test]
fn a_masters_chosen_programme_plays_into_a_field_and_shows_its_object() {
    let list =
        Playlist::of(&[concat!(env!("CARGO_MANIFEST_DIR"), "/../files/tests/samples/master.wav").into()])
            .unwrap();
    let (session, mut playback, format) =
        Session::start(&list, Cue { programme: 1, ..Cue::default() }, RATE, false).unwrap();
    playback.wait_for(2_000);
    let mut field = [[0.0; 1_000]; 64];
    let mut channels = field.each_mut().map(|channel| &mut channel[..]);
    assert_eq!(
        allocation_counter::measure(|| playback.play(&mut channels, &Settings::default())),
        Default::default()
    );
    assert_eq!(format.channels(), 64);
    assert!((field[0][3] - 0.25).abs() < 1e-4 && (field[1][3] + 0.25).abs() < 1e-4);
    let object = playback.view().unwrap().objects().next().unwrap();
    assert!(object.direction.azimuth == -90.0 && object.level > 0.24);
    assert_eq!(session.transport.playing().unwrap().programmes, ["Left", "Right"]);
    assert_eq!(lock(&session.transport.remark).as_deref(), Some("master.wav: ignored: divergence."));
}
