//! The papers' experiments, on public measurements. Each name says how much of the printed figures is reached.
//! With `--nocapture` these print the manual's table.

use std::path::PathBuf;

use earbeam_files::{audio, sofa};
use realfft::num_complex::Complex64;

use crate::{Bank, Desk, at_ears, least, level_db, mean, record, separations_db, spectrum, thirds_db};

const RATE: u32 = 44_100;
const SIZE: usize = 16_384;

fn data(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("EARBEAM_TEST_DATA").expect("EARBEAM_TEST_DATA names the data's folder"))
        .join(name)
}

fn measured(folder: &str, azimuths: &[i32]) -> Bank {
    azimuths
        .iter()
        .map(|azimuth| audio::read(data(&format!("{folder}/az{azimuth:+04}.wav"))).unwrap().channels)
        .collect()
}

/// 128 taps of MIT's raw KEMAR responses, from shortly before the sound arrives.
fn compact_kemar(azimuths: &[f32]) -> Bank {
    let all = sofa::read(data("kemar.sofa")).unwrap().measurements;
    let ears = |&azimuth: &f32| {
        let off = |each: &&earbeam_dsp::Measurement| {
            earbeam_dsp::wrap_degrees(each.direction.azimuth - azimuth).abs() + each.direction.elevation.abs()
        };
        let found = all.iter().min_by(|a, b| off(a).total_cmp(&off(b))).unwrap();
        (0..2).map(|ear| found.responses[ear][26..154].to_vec()).collect()
    };
    azimuths.iter().map(ears).collect()
}

/// The error of a spectrum against a wanted signal that comes `delay` samples late.
fn error(heard: &[Complex64], wanted: &[f32], delay: usize) -> Vec<Complex64> {
    let wanted = spectrum(&[&vec![0.0; delay], wanted].concat(), 2 * (heard.len() - 1));
    heard.iter().zip(wanted).map(|(heard, wanted)| heard - wanted).collect()
}

/// Over the bins from 20 Hz to 20 kHz.
struct Separation {
    least_db: f64,
    mean_db: f64,
}

#[test]
#[ignore = "needs EARBEAM_TEST_DATA"]
fn raos_mean_separations_are_reached_by_minimax_and_their_least_only_by_weighted_least_squares() {
    // Taps, angle, and the least and mean separation of minimax in their tables 1 and 2.
    for (taps, angle, [least_db, mean_db]) in
        [(256, 5, [13.1, 53.4]), (256, 30, [22.8, 51.7]), (128, 5, [9.6, 34.0]), (128, 30, [5.0, 39.7])]
    {
        let printed = Separation { least_db, mean_db };
        let responses = measured("cipic-kemar", &[angle, -angle]);
        let [minimax, plain, weighted] =
            [("minimax", 70), ("least-squares", 1), ("least-squares", 100)].map(|(method, weight)| {
                let options =
                    format!("--method {method} --cross-weight {weight} --taps {taps} --delay {}", taps / 2);
                let ears = at_ears(&responses, &Desk::new().design(RATE, &responses, &options)[0], SIZE);
                let audible = 20 * SIZE / RATE as usize + 1..=20_000 * SIZE / RATE as usize;
                let separations: Vec<_> =
                    audible.clone().map(|bin| 20.0 * (ears[0][bin] / ears[1][bin]).norm().log10()).collect();
                let deviation =
                    mean(&audible.map(|bin| 20.0 * ears[0][bin].norm().log10().abs()).collect::<Vec<_>>());
                let figures = Separation { least_db: least(&separations), mean_db: mean(&separations) };
                println!(
                    "{taps} taps, ±{angle}°, {method}, weight {weight}: {:.1} / {:.1} / {deviation:.1} dB",
                    figures.least_db, figures.mean_db
                );
                figures
            });
        assert!(minimax.mean_db >= printed.mean_db);
        // They too found the least separation higher with minimax than with least squares.
        assert!(minimax.least_db > plain.least_db);
        assert!(weighted.least_db >= printed.least_db && weighted.mean_db >= printed.mean_db);
    }
}

#[test]
#[ignore = "needs EARBEAM_TEST_DATA"]
fn mouchtaris_quotient_is_reached_by_ftf_in_the_papers_iterations_and_by_lms_in_four_times_as_many() {
    let (desk, kemar) = (Desk::new(), compact_kemar(&[30.0, -30.0, 0.0]));
    let (path, target) = (vec![kemar[0][..1].to_vec()], &kemar[2][0]);
    audio::write(desk.at("target.wav"), RATE, &[target]).unwrap();
    for (method, iterations, printed_db) in
        [("lms", 5_000, None), ("lms", 20_000, Some(30.3)), ("ftf", 500, Some(31.5))]
    {
        let options =
            format!("--method {method} --iterations {iterations} --taps 200 --delay 70 --target target.wav");
        let heard = at_ears(&path, &desk.design(RATE, &path, &options)[0], SIZE);
        let [wanted, missed] = [spectrum(target, SIZE), error(&heard[0], target, 70)]
            .map(|bins| level_db(&bins, RATE, 0.0, 22_050.0));
        println!(
            "quotient filter, {method}, {iterations} iterations: {:.1} dB signal to error",
            wanted - missed
        );
        assert!(printed_db.is_none_or(|printed_db| wanted - missed > printed_db));
    }
}

#[test]
#[ignore = "needs EARBEAM_TEST_DATA"]
fn mouchtaris_canceller_has_the_papers_30_db_on_average_though_not_at_every_frequency() {
    let desk = Desk::new();
    for (name, pair) in
        [("MIT", compact_kemar(&[30.0, -30.0])), ("CIPIC", measured("cipic-kemar", &[30, -30]))]
    {
        let ears = at_ears(&pair, &desk.design(RATE, &pair, "--method ftf --taps 349 --delay 140")[0], SIZE);
        let crosstalk = thirds_db(&ears[1], RATE, 1_000.0, 12_500.0);
        let highest = crosstalk.iter().copied().fold(f64::MIN, f64::max);
        println!(
            "ftf canceller, {name}: crosstalk {:.1} dB on average, {highest:.1} dB at most",
            mean(&crosstalk)
        );
        assert!(mean(&crosstalk) < -30.0);
    }
}

#[test]
#[ignore = "needs EARBEAM_TEST_DATA"]
fn lims_20_db_for_lms_and_40_db_for_fdaf_hold_in_every_third_octave_from_250_hz_to_8_khz() {
    // They print no figure for critical bands, so that method is held to the one of fdaf.
    let responses = measured("cipic-kemar", &[30, -30]);
    for (method, printed) in [("lms", 20.0), ("fdaf", 40.0), ("critical-band", 40.0)] {
        let weakest = [1, 2].map(|seed| {
            let options = format!("--method {method} --taps 512 --delay 256 --band 200:10000 --seed {seed}");
            least(&separations_db(
                &responses,
                &Desk::new().design(RATE, &responses, &options),
                RATE,
                250.0,
                8_000.0,
            ))
        });
        println!("{method}: {weakest:.1?} dB in the weakest third octave, with two seeds");
        assert!(least(&weakest) > printed);
    }
}

#[test]
#[ignore = "needs EARBEAM_TEST_DATA"]
fn a_favoured_loudspeaker_of_eight_carries_most_of_the_energy_and_the_ears_error_stays_under_minus_60_db() {
    // The paper prints only the votes of listeners, who heard no difference in the seat.
    let room = measured("rooms/bbc", &[30, -30, 60, -60, 110, -110, 135, -135]);
    let shares = ["", "--favour 3"].map(|favour| {
        let options =
            format!("--method least-norm --taps 32768 --delay 16384 --band 150:4000 --max-boost 30 {favour}");
        let filters = Desk::new().design(48_000, &room, &options);
        let ears = at_ears(&room, &filters[0], 65_536);
        let error_db = mean(&thirds_db(&error(&ears[0], &[1.0], 16_384), 48_000, 200.0, 3_150.0));
        let energy = |speaker: usize| {
            filters[0][speaker].iter().zip(&filters[1][speaker]).map(|(a, b)| (a + b).powi(2)).sum::<f32>()
        };
        let share = energy(2) / (0..8).map(energy).sum::<f32>();
        println!(
            "least-norm {favour}: error {error_db:.0} dB, {:.0}% of the energy from loudspeaker 3",
            100.0 * share
        );
        assert!(error_db < -60.0);
        share
    });
    assert!(shares[0] < 0.3 && shares[1] > 0.6);
}

#[test]
#[ignore = "needs EARBEAM_TEST_DATA"]
fn real_rooms_that_are_measured_and_inverted_give_25_db_and_less_with_each_shorter_window() {
    for (folder, rate) in [("rooms/bbc", 48_000), ("rooms/surrey-a", 16_000)] {
        let (desk, room) = (Desk::new(), measured(folder, &[30, -30]));
        desk.run(&format!("sweep --rate {rate} --output sweep.wav"));
        record(&desk, &room, rate);
        let separations = ["", "--window 50", "--window 5"].map(|window| {
            assert!(
                !desk
                    .run(&format!("measure heard.wav --sweep sweep.wav --output room {window}"))
                    .contains("warning")
            );
            let found = vec![desk.read("room/speaker1.wav"), desk.read("room/speaker2.wav")];
            let filters = desk.design(rate, &found, "--band 100:6000 --pass-outside");
            let separation = mean(&separations_db(&room, &filters, rate, 250.0, 5_000.0));
            println!(
                "{folder} {window}: {} samples, {} taps, {separation:.1} dB",
                found[0][0].len(),
                filters[0][0].len()
            );
            separation
        });
        assert!(separations[0] > 25.0 && separations.is_sorted_by(|a, b| a > b));
    }
}

#[test]
#[ignore = "needs EARBEAM_TEST_DATA"]
fn a_sofa_file_gives_the_responses_from_the_directions_that_are_asked_for() {
    let (desk, file) = (Desk::new(), data("kemar.sofa"));
    let all = sofa::read(&file).unwrap().measurements;
    let ears = |azimuth: f32| {
        let is_it = |each: &&earbeam_dsp::Measurement| {
            (each.direction.azimuth - azimuth).hypot(each.direction.elevation) < 0.1
        };
        let found = &all.iter().find(is_it).unwrap().responses;
        vec![found.left.clone(), found.right.clone()]
    };
    for (option, azimuth) in [("", 30.0), ("--directions 10,-10", 10.0)] {
        let expected = desk.design(RATE, &vec![ears(azimuth), ears(-azimuth)], "").concat();
        assert!(
            !desk.run(&format!("design {} {option} --output out.wav", file.display())).contains("warning")
        );
        assert_eq!(desk.read("out.wav"), expected);
    }
}
