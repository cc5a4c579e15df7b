//! `earbeam report` and `earbeam demo`, run as a user runs them.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::tempdir;

fn earbeam(folder: &Path, words: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_earbeam")).current_dir(folder).args(words.split(' ')).output().unwrap()
}

fn printed(folder: &Path, words: &str) -> String {
    let output = earbeam(folder, words);
    assert!(output.status.success() && output.stderr.is_empty(), "{words}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn json(folder: &Path, words: &str) -> Value {
    serde_json::from_str(&printed(folder, &format!("report --json {words}"))).unwrap()
}

fn mean_db(report: &Value) -> f64 {
    report["separation"]["mean_db"].as_f64().unwrap()
}

/// A typical person's figure and the model head's, in the demo's row with this label.
fn demo_row(text: &str, label: &str) -> [f64; 2] {
    let row = &text[text.find(label).unwrap_or_else(|| panic!("no {label:?} in {text}"))..];
    [figure(row, label), figure(row, " dB")]
}

/// The first number after `label`.
fn figure(text: &str, label: &str) -> f64 {
    let rest = text.split_once(label).unwrap_or_else(|| panic!("no {label:?} in {text}")).1;
    rest.split_whitespace().find_map(|word| word.parse().ok()).unwrap()
}

#[test]
fn the_text_and_the_json_give_the_same_figures() {
    let here = Path::new(".");
    let (text, report) = (printed(here, "report --set max_boost=9"), json(here, "--set max_boost=9"));
    assert!(mean_db(&report) > 25.0 && report["boost_db"].as_f64().unwrap() < 9.5, "{text}");
    for (label, pointer, scale) in [
        ("Separation", "/typical/separation/mean_db", 1.0),
        ("Model head", "/separation/mean_db", 1.0),
        ("5 kHz;", "/typical/plain_separation/mean_db", 1.0),
        ("Colouration", "/colouration_db", 1.0),
        ("Boost", "/boost_db", 1.0),
        ("Sweet spot", "/typical/sweet_spot/width_m", 0.1),
        ("side to side and", "/typical/sweet_spot/length_m", 0.1),
    ] {
        let expected = report.pointer(pointer).and_then(Value::as_f64).unwrap() / (scale * scale);
        assert!((figure(&text, label) - expected).abs() <= 0.051 / scale, "{label} {expected}: {text}");
    }
}

#[test]
fn scripts_can_rely_on_the_jsons_keys_and_the_maps_axes() {
    let report = json(Path::new("."), "--set listener_y=0.2 --reach 15");
    let keys = "/version /rate_hz /settings/canceller /settings/listener_y /listener_head /colouration_db /boost_db \
        /has_good_inverse /separation/mean_db /separation/hz/25 /separation/left_db/25 /separation/right_db/25 \
        /plain_separation/mean_db /sweet_spot/least_db /sweet_spot/width_m /sweet_spot/length_m /sweet_spot/is_wider \
        /sweet_spot/is_longer /map/x_m/60 /map/y_m/60 /map/db/60/60";
    for key in keys.split_whitespace() {
        assert!(report.pointer(key).is_some(), "{key}");
    }
    let map = &report["map"];
    assert_eq!(
        [&map["x_m"][0], &map["y_m"][0], &map["y_m"][30]].map(|at| at.as_f64().unwrap()),
        [0.15, 0.35, 0.2]
    );
    assert!((map["db"][30][30].as_f64().unwrap() - mean_db(&report)).abs() < 2.0);
}

#[test]
fn with_a_built_in_head_the_report_leads_with_what_a_typical_person_gets() {
    for head in ["average", "kemar"] {
        let text = printed(Path::new("."), &format!("report --set head={head}"));
        assert!(text.contains("Predicted for a typical person"), "{text}");
        assert!((14.0..19.0).contains(&figure(&text, "Separation")), "{text}");
        assert!(figure(&text, "Untracked") < figure(&text, "Separation"), "{text}");
        assert!(figure(&text, "Model head") > 45.0, "{text}");
    }
}

#[test]
fn the_json_has_a_typical_persons_figures_in_the_same_form_as_the_model_heads() {
    let report = json(Path::new("."), "--reach 15");
    let typical = &report["typical"];
    for key in ["separation", "plain_separation", "sweet_spot", "map"] {
        let keys = |of: &Value| of[key].as_object().unwrap().keys().cloned().collect::<Vec<_>>();
        assert_eq!(keys(typical), keys(&report), "{key}");
    }
    assert!((typical["map"]["db"][30][30].as_f64().unwrap() - mean_db(typical)).abs() < 0.2);
    assert!(mean_db(&report) > mean_db(typical) + 25.0);
}

#[test]
fn a_listener_who_is_named_takes_the_typical_persons_place() {
    let here = Path::new(".");
    let (text, report) = (printed(here, "report --listener-head kemar"), json(here, "--listener-head kemar"));
    assert!(!text.contains("typical") && !text.contains("Model head"), "{text}");
    assert_eq!(report.get("typical"), Some(&Value::Null));
    assert!((figure(&text, "Separation") - mean_db(&report)).abs() <= 0.051, "{text}");
}

#[test]
fn the_flags_stay() {
    for (command, flags) in [
        ("report", "--preset --set --listener-head --plot --json --reach --rate"),
        ("demo", "--preset --set --still"),
    ] {
        let help = printed(Path::new("."), &format!("{command} --help"));
        assert!(flags.split(' ').all(|flag| help.contains(flag)), "{help}");
    }
}

#[test]
fn a_pose_with_no_inverse_says_so() {
    let hopeless = |words| printed(Path::new("."), words).contains("hardly tell the loudspeakers apart");
    assert!(hopeless("report --set yaw=90") && !hopeless("report"));
}

#[test]
fn plots_are_written_in_the_format_that_their_name_says() {
    let folder = tempdir().unwrap();
    printed(folder.path(), "report --plot a.svg");
    printed(folder.path(), "report --plot b.PNG --listener-head average");
    let svg = fs::read_to_string(folder.path().join("a.svg")).unwrap();
    assert!(svg.starts_with("<svg") && svg.contains(">Frequency (Hz)<") && !svg.contains("NaN"));
    assert!(svg.contains(">A typical person: 17.") && svg.contains(">The model head: 5"));
    let png = resvg::tiny_skia::Pixmap::load_png(folder.path().join("b.PNG")).unwrap();
    let yellow = png.pixels().iter().filter(|pixel| pixel.green() > 200 && pixel.blue() < 80).count();
    assert!(png.width() == 2_400 && yellow > 3_000, "{yellow} yellow pixels");
}

#[test]
fn refusals_name_their_cause_and_leave_no_file() {
    let folder = tempdir().unwrap();
    for (words, code, cause) in [
        ("report --plot a.jpg", 2, ".svg or .png"),
        ("report --plot nowhere/a.svg", 1, "nowhere"),
        ("report --plot a.svg --listener-head nobody.sofa", 1, "nobody.sofa"),
        ("report --plot a.svg --set output=headphones", 1, "headphones"),
        ("report --rate 100", 1, "8000"),
        ("report --reach 0", 2, "--reach"),
        ("demo --set speaker_angle=90", 1, "speaker_angle"),
    ] {
        let output = earbeam(folder.path(), words);
        assert_eq!(output.status.code(), Some(code), "{words}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{words}: {output:?}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
#[ignore = "needs EARBEAM_TEST_DATA"]
fn a_listener_gets_more_from_their_own_head_than_from_the_average() {
    let people = Path::new(&std::env::var_os("EARBEAM_TEST_DATA").unwrap()).join("people");
    let stranger = mean_db(&json(&people, "--listener-head subject_003.sofa"));
    let own = mean_db(&json(&people, "--listener-head subject_003.sofa --set head=subject_003.sofa"));
    assert!((10.0..25.0).contains(&stranger) && own > 35.0, "{stranger} and {own}");
}

#[test]
#[ignore = "needs EARBEAM_TEST_DATA"]
fn with_a_sofa_file_there_is_no_typical_person() {
    let people = Path::new(&std::env::var_os("EARBEAM_TEST_DATA").unwrap()).join("people");
    let folder = tempdir().unwrap();
    fs::copy(people.join("subject_003.sofa"), folder.path().join("me.sofa")).unwrap();
    assert!(json(folder.path(), "--set head=me.sofa")["typical"].is_null());
    for (command, label) in [("report", "Separation"), ("demo --still", "with Earbeam")] {
        let text = printed(folder.path(), &format!("{command} --set head=me.sofa"));
        assert!(!text.contains("typical") && figure(&text, label) > 35.0, "{text}");
    }
}

#[test]
fn the_demo_writes_a_circling_sound_and_measures_what_tracking_buys() {
    let folder = tempdir().unwrap();
    let text = printed(folder.path(), "demo");
    let [without, fixed, tracked] =
        ["without Earbeam", "no tracking", "with Earbeam  "].map(|label| demo_row(&text, label));
    assert!(without.iter().all(|db| (4.0..8.0).contains(db)) && fixed.iter().all(|&db| db < 12.0), "{text}");
    let [typical, model] = tracked;
    assert!((14.0..19.0).contains(&typical) && model > 30.0, "{text}");

    let mut wav = hound::WavReader::open(folder.path().join("earbeam-demo.wav")).unwrap();
    assert_eq!((wav.spec().channels, wav.duration()), (2, 16 * 48_000));
    let samples: Vec<f32> = wav.samples().map(Result::unwrap).collect();
    assert!(samples.iter().all(|sample| sample.abs() < 1.0));
    let left_over_right = |second: usize| {
        let around = &samples[(2 * second - 1) * 48_000..][..2 * 48_000];
        let [left, right] =
            [0, 1].map(|side| around[side..].iter().step_by(2).map(|it| it * it).sum::<f32>());
        left / right
    };
    assert!(left_over_right(2) > 1.5 && left_over_right(6) < 1.0 / 1.5);
}

#[test]
fn the_demo_measures_of_a_still_listener_what_the_report_predicts() {
    let folder = tempdir().unwrap();
    for settings in ["--set canceller=off", "--set canceller=shuffler --set shadow=one-pole"] {
        let text = printed(folder.path(), &format!("demo still.wav --still {settings}"));
        let ([typical, measured], report) = (demo_row(&text, "with Earbeam"), json(folder.path(), settings));
        assert!((measured - mean_db(&report)).abs() < 1.0, "{settings}: {text}");
        assert!((typical - mean_db(&report["typical"])).abs() <= 0.051, "{settings}: {text}");
    }
}
