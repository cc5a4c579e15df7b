//! On Windows.

use std::env;
use std::f32::consts::TAU;
use std::io::{Read, Seek, SeekFrom};

use super::*;

#[test]
fn it_opens_no_console() {
    const WINDOWS_GUI: u8 = 2;
    let program = fs::read(env!("CARGO_BIN_EXE_earbeam-app")).unwrap();
    // The PE format has its header's place at 60, and the subsystem 92 bytes into that.
    let header = u32::from_le_bytes(program[60..64].try_into().unwrap()) as usize;
    assert_eq!(program[header + 92], WINDOWS_GUI);
}

/// The peak of each channel in the last tenth of a second that the sound card was given.
fn peaks() -> Option<[f32; 2]> {
    const FRAME_BYTES: u64 = 8;
    let mut card = fs::File::open(env::var_os("EARBEAM_TEST_CARD").unwrap()).ok()?;
    let first = (card.metadata().ok()?.len() / FRAME_BYTES).checked_sub(4_800)?;
    let mut bytes = vec![0; 4_800 * FRAME_BYTES as usize];
    card.seek(SeekFrom::Start(first * FRAME_BYTES)).and_then(|_| card.read_exact(&mut bytes)).ok()?;
    let samples = bytes.as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample).abs());
    Some([0, 1].map(|channel| samples.clone().skip(channel).step_by(2).fold(0.0, f32::max)))
}

#[test]
#[ignore = "needs Wine, with a sound card that writes to the file EARBEAM_TEST_CARD"]
fn a_song_plays_through_wasapi_and_follows_the_head() {
    let user = User::new();
    let tone = (0..480_000).map(|frame| 0.25 * (TAU * (frame % 64) as f32 / 64.0).sin()).collect();
    earbeam_files::audio::write(user.home.path().join("été.wav"), 48_000, &[tone, vec![0.0; 480_000]])
        .unwrap();
    let _app = user.start("--backend system --no-window été.wav");
    until("the left channel passes untouched", || {
        peaks().filter(|[left, right]| (left - 0.25).abs() < 0.002 && *right < 0.002)
    });
    // The source on that loudspeaker stops at +6 dB, while the loudspeaker, 36 cm away, is turned down by 11.8.
    until("leaning close to the loudspeaker turns it down", || {
        user.send_pose("0.9 0.52 0 0 0 0");
        peaks().filter(|[left, _]| (left - 0.25 * 2.0 * 0.3605 / 1.4).abs() < 0.002)
    });
}
