use earbeam_dsp::{Setting, Settings};
use earbeam_files::{Automation, Result};

use crate::{Scratch, assert_says, encodings};

const CLEAN: &str = "time,azimuth,listener_y,crossover\n0,-30,0.25,1000\n1.5,30,-0.5,6000\n61.25,90,0,2000\n";

fn load(bytes: impl AsRef<[u8]>) -> Result<Automation> {
    Automation::load(Scratch::new().file("moves.csv", bytes))
}

fn at(automation: &Automation, time_s: f64) -> Settings {
    let mut settings = Settings::default();
    automation.apply(&mut settings, |_| time_s);
    settings
}

fn azimuths<const N: usize>(rows: &str, times_s: [f64; N]) -> [f32; N] {
    let automation = load(format!("time,azimuth\n{rows}")).unwrap();
    times_s.map(|time_s| at(&automation, time_s).azimuth.round())
}

#[track_caller]
fn assert_clean(bytes: impl AsRef<[u8]>) {
    let text = String::from_utf8_lossy(bytes.as_ref()).into_owned();
    let (clean, read) =
        (load(CLEAN).unwrap(), load(bytes).unwrap_or_else(|error| panic!("{error} in {text}")));
    for time_s in [-1.0, 0.0, 0.7, 1.5, 30.0, 61.0, 99.0] {
        for &setting in Setting::ALL {
            let (read, clean) = (at(&read, time_s).get(setting), at(&clean, time_s).get(setting));
            assert!(
                (read - clean).abs() < 1e-3,
                "{setting:?} at {time_s} s is {read}, not {clean}, in {text}"
            );
        }
    }
}

#[test]
fn values_are_linear_between_rows_and_the_ends_hold() {
    assert_eq!(
        azimuths("1,10\n3,50\n4,-50", [0.0, 1.0, 1.5, 3.5, 4.0, 9.0]),
        [10.0, 10.0, 20.0, 0.0, -50.0, -50.0]
    );
    let settings = at(&load(CLEAN).unwrap(), 0.75);
    assert_eq!((settings.listener_y, settings.crossover, settings.width), (-0.125, 3_500.0, 60.0));
}

#[test]
fn a_quick_step_of_over_half_a_turn_has_wrapped_and_a_slow_one_is_a_turn() {
    assert_eq!(azimuths("0,170\n0.4,-170", [0.1, 0.3]), [175.0, -175.0]);
    assert_eq!(azimuths("0,350\n0.4,10", [0.1, 0.3]), [-5.0, 5.0]);
    assert_eq!(azimuths("0.2,170\n0.7,-170", [0.45]), [0.0]);
    assert_eq!(azimuths("0,0\n4,360", [1.0, 3.0, 4.0]), [90.0, -90.0, 0.0]);
    assert_eq!(azimuths("0,0\n3600,129600000", [3_599.002_5]), [90.0]);
    assert_eq!(at(&load("time,crossover\n0,1000\n0.1,3000").unwrap(), 0.05).crossover, 2_000.0);
}

#[test]
fn two_rows_at_one_time_are_a_jump() {
    assert_eq!(azimuths("0,0\n1,20\n1,90\n2,70", [0.5, 1.0, 1.5]), [10.0, 90.0, 80.0]);
}

#[test]
fn every_encoding_and_line_ending_gives_the_same() {
    for bytes in encodings(&CLEAN.replace("azimuth", "azimuth (°)")) {
        assert_clean(bytes);
    }
}

#[test]
fn what_spreadsheets_and_scripts_do_to_a_table_changes_nothing() {
    let (header, rows) = CLEAN.split_once('\n').unwrap();
    let lines: Vec<&str> = rows.lines().collect();
    let each_line = |change: fn(&str) -> String| CLEAN.lines().map(change).collect::<Vec<_>>().join("\n");
    let variants = [
        CLEAN.replace(',', ";").replace('.', ","),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        CLEAN.replace(',', "\t").replace('.', ","),
        CLEAN.replace(',', " , "),
        format!("# {}", CLEAN.replace(',', "   ")),
        CLEAN.replace('-', "−"),
        format!("Azimuth over time, take 2\n\"an open quote,,,\n,,,\n{CLEAN}"),
        CLEAN.replace('\n', "\n\n,,,\n"),
        format!("{CLEAN}{CLEAN}# the end, at last\n"),
        format!("TIME,Azimuth,Listener Y,CrossOver\n{rows}"),
        format!("Time (s),Azimuth [deg],listener_y/m,crossover_hz\n{rows}"),
        format!("{header}\n-,-,-,-{}{rows}", "\n".repeat(300_000)),
        format!("{header}\ns,°,(m),Hz\n{rows}"),
        format!("{header}\n{}\n{}\n{}\n{1}", lines[2], lines[0], lines[1]),
        each_line(|line| format!("\"{}\"", line.replace(',', "\",\"").replace('.', ","))),
        each_line(|line| format!(",{line},\"a note,\nin two lines\",")),
        CLEAN.replace("\n0,", "\n0:00,").replace("1.5", "0:01.5").replace("61.25", "0:01:01.25"),
        CLEAN.replace(",6000", ",\"6,000\"").replace(",30,", ",30°,").replace("1000", "1 kHz"),
        CLEAN.replace(',', ";").replace('.', ",").replace("6000", "6.000").replace("1,5", "1,500"),
        CLEAN.replace("1.5,30,-0.5,6000", "0.75,0,,\n1.5,30,,6000\n1.5,,-0.5\n2,,,"),
        "time in ms,azimuth (rad),listener_y (cm),crossover (kHz)\n\
         0,-0.5235988,25,1\n1500,0.5235988,-50,6\n6.125e4,1.5707963,0,2"
            .to_owned(),
    ];
    for text in variants {
        assert_clean(text);
    }
}

#[test]
fn an_extra_column_is_reported() {
    let automation = load("time,azimuth,x,notes\n0,1,2,door").unwrap();
    assert_eq!(automation.settings().collect::<Vec<_>>(), [Setting::Azimuth]);
    assert_says(&automation.warnings()[0], "\"x\" (did you mean listener_x?), \"notes\"");
}

#[test]
fn what_is_wrong_or_ambiguous_gets_its_line_and_cause() {
    let cases = [
        ("", "moves.csv: there is no header"),
        ("0,10\n1,20", "there is no header"),
        ("azimuth,gain\n1,2", "line 1: the header has no time column"),
        ("time,azimuth\n", "line 1: there are no values"),
        ("time,notes\n0,a", "line 1: no column names a setting"),
        (
            "Take 2\n\ntime,gain,azimth\n0,1,2",
            "line 3: there is no setting \"azimth\"; did you mean azimuth?",
        ),
        ("time,yaw,Yaw\n0,1,2", "line 1: yaw: it has two columns"),
        ("time,canceller\n0,off", "canceller: only numbers can move"),
        ("time,prediction\n0,20", "prediction: only the plugin has a head tracker"),
        ("time,distance (m)\n0,1", "distance: it is a multiple of speaker_distance"),
        ("time (beats),yaw\n0,1", "time: it is in s"),
        ("time,gain\n0,0\n\n\n1,13", "line 5: gain: \"13\" is out of range; it goes from -24 to 12 dB"),
        ("time,gain\n0,#DIV/0!", "line 2: gain: \"#DIV/0!\" is not a number"),
        ("time,gain\n0,NaN", "line 2: gain: \"NaN\" is not a number"),
        ("time,yaw\n0,1e99", "line 2: yaw: \"1e99\" is too large"),
        ("time,yaw\n,5", "line 2: time: the cell is empty"),
        ("time,yaw\n0:75,5", "line 2: time: \"0:75\" is not seconds, m:ss or h:mm:ss"),
        ("time,yaw\n00:00:01:12,5", "is not seconds, m:ss or h:mm:ss"),
        ("time,yaw\n0,5,10", "line 2: the row has 3 cells and the header 2"),
        ("time,yaw\n0,0\n1;10", "line 3: time: \"1;10\" is not a number"),
        ("time,yaw\n\"1,500\",5", "line 2: time: \"1,500\" may mean 1.5 or 1500"),
        ("time,yaw\n1,10\n0,0\n1,20", "line 4: yaw: it is 20 at 1 s here and 10 on line 2"),
        ("time,yaw,notes\n0,0,\"open\n1,10,b\n", "line 2: a quotation mark opens here"),
        ("PK\x03\x04", "save it as CSV"),
    ];
    for (text, words) in cases {
        assert_says(load(text).unwrap_err(), words);
    }
    let endless = format!("time,yaw\n0,0\n1,1{}", ",\"\n\"".repeat(70_000));
    assert_says(load(endless).unwrap_err(), "line 3: a quotation mark opens here");
    assert_says(load(",".repeat(70_000)).unwrap_err(), "line 1: the line is longer than the limit of 64 kB");
}
