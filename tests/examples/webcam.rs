//! Measures separation at the ears of a moving listener whom a simulated webcam films, through `earbeam track`
//! and the built CLAP in real time. It takes three minutes, and wants an idle machine and `EARBEAM_TEST_DATA`.
//!
//! `cargo xtask bundle && cargo run --release -p earbeam-tests --example webcam`

use earbeam_tests::ears::{FOR_KEMAR, left_ear_tones, separation_db};
use earbeam_tests::film::{Scan, Webcam};
use earbeam_tests::host::Plugin;
use earbeam_tests::movement::{Movement, after_rest, reach, still, sway};
use earbeam_tests::{chain, set_home};

const SECONDS: usize = 14;
const REST_S: f64 = 1.0;

fn main() {
    let home = tempfile::tempdir().unwrap();
    // SAFETY: there is no other thread yet.
    unsafe { set_home(home.path()) };
    let untracked = Plugin::playing(FOR_KEMAR).play(&left_ear_tones(SECONDS));
    let (scans, film) = (["lee", "james"].map(Scan::load), home.path().join("film.y4m"));
    println!("| Head | First face | Second face | No tracker |\n| --- | --- | --- | --- |");
    for (doing, movement) in [("sways", sway as Movement), ("reaches", reach), ("is still", still)] {
        let movement = after_rest(REST_S, movement);
        let [first, second] = scans.each_ref().map(|scan| {
            Webcam::default().film(&film, SECONDS as f64, |time| vec![(scan, movement(time))]);
            separation_db(&chain::play(&film, SECONDS), REST_S, movement)
        });
        let without = separation_db(&untracked, REST_S, movement);
        println!("| {doing} | {first:.1} dB | {second:.1} dB | {without:.1} dB |");
    }
}
