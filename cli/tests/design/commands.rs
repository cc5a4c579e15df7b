use std::fs;

use earbeam_dsp::Pose;
use earbeam_files::{audio, filters};

use crate::{Bank, Desk, at_ears, kemar, least, mean, record, separations_db, thirds_db};

const RATE: u32 = 48_000;

fn pair() -> Bank {
    kemar(Pose { y: 0.1, ..Pose::default() }, &[30.0, -30.0], RATE)
}

#[test]
fn the_flags_never_change() {
    for (command, flags) in [
        ("sweep", "speakers layout rate output seconds level"),
        ("fit", "output pose plot preset set"),
        ("measure", "sweep output window channels swap-ears"),
        ("export", "output format rate headroom channels preset set"),
        (
            "design",
            "output method taps delay band pass-outside cross-weight max-boost favour directions target iterations \
             ears seed curve plot normalise rate preset set",
        ),
    ] {
        let help = Desk::new().run(&format!("{command} --help"));
        for flag in flags.split_whitespace() {
            assert!(help.split_whitespace().any(|word| word == format!("--{flag}")), "{command} --{flag}");
        }
    }
}

#[test]
fn the_walk_from_sweep_to_sound_brings_a_signal_to_one_ear_on_time_and_at_its_level() {
    let (desk, room) = (Desk::new(), pair());
    desk.run("sweep --speakers 2 --rate 48000 --seconds 1 --output sweep.wav");
    record(&desk, &room, RATE);
    assert!(!desk.run("measure heard.wav --sweep sweep.wav --output room").contains("warning"));
    let printed = desk.run("design room/speaker1.wav room/speaker2.wav --output filters.wav");
    assert!(
        ["(chosen)", "Separation", "Deviation", "Peak gain"].iter().all(|word| printed.contains(word)),
        "{printed}"
    );

    let mut click = vec![vec![0.0; 9_000]; 2];
    click[0][8_000] = 0.1;
    audio::write(desk.at("click.wav"), RATE, &click).unwrap();
    desk.run(
        "render click.wav out.wav --set input=binaural --set canceller=filters --set filters=filters.wav",
    );
    let [near, far] = [0, 1].map(|ear| at_ears(&room, &desk.read("out.wav"), 65_536).remove(ear));
    let [near_db, far_db] = [&near, &far].map(|bins| thirds_db(bins, RATE, 250.0, 5_000.0));
    assert!(mean(&near_db) - mean(&far_db) > 40.0, "{near_db:?} and {far_db:?}");
    assert!(near_db.iter().all(|level| (level + 20.0).abs() < 2.0), "{near_db:?}");
    let turns = (near[1_001] / near[1_000]).arg() / std::f64::consts::TAU;
    assert!((-turns * 65_536.0 - 8_000.0).abs() < 20.0, "{turns}");
}

#[test]
fn four_mono_files_are_the_four_paths_unless_they_are_said_to_be_loudspeakers() {
    let (desk, room) = (Desk::new(), pair());
    let stereo = desk.design(RATE, &room, "").concat();
    for (name, path) in ["ll", "lr", "rl", "rr"].into_iter().zip(room.concat()) {
        audio::write(desk.at(&format!("{name}.wav")), RATE, &[path]).unwrap();
    }
    desk.run("design ll.wav lr.wav rl.wav rr.wav --output out.wav");
    assert_eq!(desk.read("out.wav"), stereo);
    let printed = desk.run("design ll.wav lr.wav rl.wav rr.wav --ears 1 --output out.wav");
    assert!(
        printed.contains("4 loudspeakers to 1 ear") && printed.contains("cancel no crosstalk"),
        "{printed}"
    );
}

#[test]
fn a_layouts_sweep_leaves_its_lfe_silent_and_one_channel_of_its_recording_can_be_measured() {
    let desk = Desk::new();
    desk.run("sweep --layout 5.1 --rate 16000 --seconds 1 --output sweep.wav");
    let is_silent: Vec<_> =
        desk.read("sweep.wav").iter().map(|channel| channel.iter().all(|&x| x == 0.0)).collect();
    assert_eq!(is_silent, [false, false, false, true, false, false]);
    record(&desk, &kemar(Pose::default(), &[30.0, -30.0, 0.0, 0.0, 110.0, -110.0], 16_000), 16_000);
    assert!(!desk.run("measure heard.wav --sweep sweep.wav --output both").contains("warning"));
    assert!(desk.run("measure heard.wav --sweep sweep.wav --channels 2 --output right").contains("one ear"));
    assert!(desk.read("right/speaker5.wav").len() == 1 && !desk.at("right/speaker6.wav").exists());
}

#[test]
fn a_warning_gives_a_channel_its_number_in_the_recording_however_the_ears_are_chosen() {
    let desk = Desk::new();
    desk.run("sweep --rate 16000 --seconds 1 --output sweep.wav");
    record(&desk, &kemar(Pose::default(), &[30.0, -30.0], 16_000), 16_000);
    let heard = desk.read("heard.wav");
    let clipped = heard[0].iter().map(|sample| sample.clamp(-0.05, 0.05)).collect();
    audio::write(desk.at("heard.wav"), 16_000, &[heard[1].clone(), clipped]).unwrap();
    for options in ["", "--swap-ears", "--channels 2,1", "--channels 2"] {
        let printed = desk.run(&format!("measure heard.wav --sweep sweep.wav --output room {options}"));
        assert!(printed.contains("channel 2 of the recording is clipped"), "{options}: {printed}");
    }
}

#[test]
fn ears_on_the_middle_tracks_are_swapped_and_a_refusal_names_the_files_own_channel() {
    let desk = Desk::new();
    desk.run("sweep --seconds 1 --output sweep.wav");
    record(&desk, &pair(), RATE);
    desk.run("measure heard.wav --sweep sweep.wav --output right");
    let heard = desk.read("heard.wav");
    let unused = vec![0.0; heard[0].len()];
    audio::write(desk.at("four.wav"), RATE, &[&unused, &heard[1], &heard[0], &unused]).unwrap();
    desk.run("measure four.wav --sweep sweep.wav --output swapped --swap-ears");
    assert_eq!(desk.read("swapped/speaker1.wav"), desk.read("right/speaker1.wav"));
    let refusal = desk.call("measure four.wav --sweep sweep.wav --output none --channels 3,4".split(' '));
    assert!(String::from_utf8_lossy(&refusal.stderr).contains("channel 4 is silent"), "{refusal:?}");
}

#[test]
fn a_head_and_a_geometry_stand_in_for_responses() {
    let desk = Desk::new();
    desk.run("design -o out.wav --rate 44100 --set head=kemar --set speaker_distance=1.5 --set speaker_angle=20 --set yaw=25 --set listener_y=0.2");
    let set = filters::load(desk.at("out.wav")).unwrap();
    let separation = |pose| {
        mean(&separations_db(
            &kemar(pose, &[20.0, -20.0], 44_100),
            &set.filters().to_vec(),
            44_100,
            250.0,
            5e3,
        ))
    };
    assert!(
        separation(Pose { y: 0.2, yaw: 25.0, ..Pose::default() }) > 40.0
            && separation(Pose::default()) < 10.0
    );
}

#[test]
fn an_adaptive_design_writes_its_curve_and_its_plot() {
    let desk = Desk::new();
    let filters = desk.design(
        RATE,
        &pair(),
        "--iterations 200000 --taps 512 --band 200:8000 --curve curve.csv --plot plot.svg",
    );
    let weakest = least(&separations_db(&pair(), &filters, RATE, 250.0, 5e3));
    assert!(weakest > 20.0, "{weakest}");
    let curve = fs::read_to_string(desk.at("curve.csv")).unwrap();
    assert!(
        curve.starts_with("iteration,error_db\n") && curve.lines().last().unwrap().starts_with("200000,-")
    );
    assert!(fs::read_to_string(desk.at("plot.svg")).unwrap().contains("Learning"));
}

#[test]
fn faint_responses_are_used_as_given_with_a_warning_or_normalised() {
    let (desk, mut faint) = (Desk::new(), pair());
    faint.iter_mut().flatten().flatten().for_each(|x| *x *= 1e-3);
    let names = desk.put(RATE, &faint);
    assert!(desk.run(&format!("design {names} -o out.wav")).contains("--normalise"));
    let heard = at_ears(&faint, &desk.read("out.wav")[..2], 16_384);
    assert!(mean(&thirds_db(&heard[0], RATE, 250.0, 5e3)).abs() < 0.1);
    assert!(!desk.run(&format!("design {names} -o out.wav --normalise")).contains("warning"));
    assert!(filters::load(desk.at("out.wav")).is_ok());
}

#[test]
fn a_refusal_names_the_file_or_flag_and_writes_nothing() {
    let desk = Desk::new();
    desk.put(RATE, &pair());
    audio::write(desk.at("slow.wav"), 44_100, &pair()[0]).unwrap();
    audio::write(desk.at("mono.wav"), RATE, &pair()[0][..1]).unwrap();
    audio::write(desk.at("silent.wav"), RATE, &[[0.0; 99]; 2]).unwrap();
    audio::write(desk.at("nan.wav"), RATE, &[[0.5, f32::NAN]; 2]).unwrap();
    fs::write(desk.at("preset.toml"), "gain = -3").unwrap();
    fs::write(desk.at("room.json"), include_str!("../../../files/tests/samples/layout.json")).unwrap();
    desk.run("sweep --seconds 1 -o sweep.wav");
    let count = || fs::read_dir(desk.at("")).unwrap().count();
    let before = count();
    for (line, status, words) in [
        ("design 1.wav slow.wav -o out.wav", 1, "slow.wav: its sample rate is 44100"),
        ("design 1.wav mono.wav -o out.wav", 1, "mono.wav: its number of channels"),
        ("design 1.wav silent.wav -o out.wav", 1, "silent.wav: it is silent"),
        ("design 1.wav nan.wav -o out.wav", 1, "NaN"),
        ("design 1.wav 2.wav -o out.wav --target mono.wav", 1, "mono.wav: its number of channels"),
        ("design sweep.wav -o out.wav", 1, "earbeam measure"),
        ("design 1.wav 2.wav -o 2.wav", 1, "overwrite"),
        ("design 1.wav 2.wav -o preset.wav", 1, "preset.toml"),
        ("design 1.wav 2.wav -o out.wav --plot missing/plot.svg", 1, "no folder"),
        ("design 1.wav 2.wav -o out.wav --method minimax --taps 32768", 1, "least-squares"),
        ("design 1.wav 2.wav -o out.wav --method minimax --band 200:900", 1, "--band"),
        ("design 1.wav 2.wav -o out.wav --method least-norm --curve curve.csv", 1, "--curve"),
        ("design 1.wav 2.wav -o out.wav --favour 3", 1, "--favour"),
        ("design 1.wav 2.wav 1.wav -o out.wav --favour all", 1, "--directions"),
        ("design 1.wav 2.wav -o out.wav --band 200", 2, "150:4000"),
        ("design 1.wav 2.wav -o out.wav --set yaw=3", 2, "--set"),
        ("design -o out.wav --rate 5", 1, "--rate"),
        ("sweep --speakers 17 -o out.wav", 1, "--speakers"),
        ("sweep --layout room.json -o room.json", 1, "overwrite"),
        ("sweep --level 0 -o out.wav", 1, "--level"),
        ("measure 1.wav --sweep sweep.wav -o room", 1, "record them all"),
        ("measure sweep.wav --sweep 1.wav -o room", 1, "1.wav: it has sweeps for 0"),
        ("measure sweep.wav --sweep sweep.wav -o room", 1, "the sweep itself"),
        ("export mono.wav -o folder", 1, "mono.wav"),
        ("export -o 1.wav", 1, "must be a folder"),
    ] {
        let output = desk.call(line.split_whitespace());
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(status) && message.contains(words), "{line}: {message}");
        assert_eq!(count(), before, "{line}");
    }
}
