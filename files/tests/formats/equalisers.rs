//! Responses and corrections for `equalise`, judged by what the engine then plays.

use std::f64::consts::TAU;
use std::path::Path;

use earbeam_dsp::{Engine, Format, Settings};
use earbeam_files::{audio, load_equaliser};
use proptest::prelude::*;

use crate::{Scratch, assert_says, encodings, seeded};

/// The gain in dB of each side at these frequencies.
fn gains_db<const N: usize>(path: &Path, frequencies: [f64; N]) -> [[f64; N]; 2] {
    let (mut engine, mut loader) = Engine::new(&Format::new(48_000, 2).unwrap());
    loader.set_equaliser(Some(&load_equaliser(path).unwrap()));
    let [mut left, mut right] =
        [(); 2].map(|()| (0..6_000).map(|frame| f32::from(frame == 0)).collect::<Vec<_>>());
    engine.process(&mut [&mut left, &mut right], |_| Settings::default());
    let gain_db = |reply: &[f32], hz: f64| {
        let part = |wave: fn(f64) -> f64| -> f64 {
            (0..)
                .zip(reply)
                .map(|(frame, &it)| f64::from(it) * wave(TAU * hz * f64::from(frame) / 48e3))
                .sum()
        };
        20.0 * part(f64::cos).hypot(part(f64::sin)).log10()
    };
    [left, right].map(|reply| frequencies.map(|hz| gain_db(&reply, hz)))
}

#[track_caller]
fn assert_near<const N: usize>(found: [f64; N], wanted: [f64; N], what: &str) {
    assert!(
        found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 0.15),
        "{found:.2?} for {what}"
    );
}

/// A table with 6 dB too much around 1 kHz.
fn table(header: &str, row: impl Fn(f64, f64) -> String) -> String {
    let rows = (0..240).map(|step| 20.0 * 2_f64.powf(f64::from(step) / 24.0));
    rows.fold(header.to_owned(), |text, hz| text + &row(hz, 6.0 * (-(hz / 1e3).log2().powi(2)).exp()) + "\n")
}

#[test]
fn a_measured_curve_is_inverted_as_each_program_and_each_country_writes_it() {
    let scratch = Scratch::new();
    let rew = "* Measurement data measured by REW V5.31\n* Dated: 3 Mar 2026 10:15:00\n* Freq(Hz) SPL(dB) Phase(degrees)\n";
    let texts = [
        table(rew, |hz, db| format!("{hz:.3} {:.3} -12.5", 75.0 + db)),
        table(rew, |hz, db| format!("{hz:.3}, {:.3}, 0", 75.0 + db)),
        table(rew, |hz, db| format!("{hz:.3} {:.3} 0,0", 75.0 + db).replace('.', ",")),
        table("Hz;dB\n", |hz, db| format!("{hz:.2};{db:.2}").replace('.', ",")),
        table("frequency,raw\n", |hz, db| format!("{hz:.2},{db:.2}")),
        table("frequency,raw,target\n", |hz, db| format!("{hz:.2},{:.2},{:.2}", db + hz.log2(), hz.log2())),
        table("frequency,raw,error,equalization\n", |hz, db| format!("{hz:.2},1,{db:.2},{:.2}", -db)),
    ];
    let saved = texts.iter().map(|text| text.clone().into_bytes()).chain(encodings(&texts[0]));
    for bytes in saved {
        let [[low, middle, high], _] = gains_db(&scratch.file("curve.txt", &bytes), [125.0, 1e3, 8e3]);
        assert_near([middle - low, middle - high], [-6.0; 2], &String::from_utf8_lossy(&bytes[..200]));
    }
}

#[test]
fn a_table_with_a_long_remark_in_russian_is_read_wherever_its_letters_fall() {
    let scratch = Scratch::new();
    // Each letter has two bytes, so one of the two indents has a letter across any place in the remark.
    for indent in ["*", "* "] {
        let text =
            table(&format!("{indent}{}\n", "спектр".repeat(100)), |hz, db| format!("{hz:.2} {db:.2}"));
        let [[low, middle], _] = gains_db(&scratch.file("curve.txt", text), [125.0, 1e3]);
        assert_near([middle - low], [-6.0], indent);
    }
}

#[test]
fn filters_have_the_gains_that_define_them() {
    let scratch = Scratch::new();
    // A shelf has half its gain at its middle, a Butterworth filter -3 dB, and a peak half at its band's edges.
    for (text, wanted) in [
        (
            "Preamp: -4.5 dB\nFilter 1: ON PK Fc 1000 Hz Gain 6.0 dB Q 4\nFilter 2: OFF PK Fc 99 Hz Gain 9 dB Q 1",
            [-4.5, 1.5, -4.5],
        ),
        (
            "Filter Settings file\nNotes: a: b\nFilter  1: ON  PK  Fc 1.000 Hz  Gain -6,0 dB  Q 4,0\nFilter  2: ON  None",
            [0.0, -6.0, 0.0],
        ),
        ("Filter: ON LSC Fc 1000 Hz Gain 8 dB Q 0.7", [8.0, 4.0, 0.0]),
        ("Filter: ON HS Fc 1 kHz Gain -8 dB", [0.0, -4.0, -8.0]),
        ("Filter: ON HP Fc 125 Hz\nFilter: ON AP Fc 900 Hz Q 1", [-3.0, 0.0, 0.0]),
        ("Filter: ON PK Fc 353.55 Hz Gain -6 dB BW Oct 3", [-3.0, -3.0, -0.05]),
        ("GraphicEQ: 20 -2; 250 -2; 4000 -10; 20000 -10", [-2.0, -6.0, -10.0]),
    ] {
        let [left, right] = gains_db(&scratch.file("ParametricEQ.txt", text), [125.0, 1e3, 8e3]);
        assert_near(left, wanted, text);
        assert_near(right, wanted, text);
    }
    let sides = gains_db(&scratch.file("sides.txt", "Channel: R\nPreamp: -3 dB"), [1e3]);
    assert_near([sides[0][0], sides[1][0]], [0.0, -3.0], "one side");
}

#[test]
fn a_peak_of_20_db_boosts_by_at_most_12_and_keeps_its_shape() {
    let scratch = Scratch::new();
    let path = scratch.file("ParametricEQ.txt", "Filter: ON PK Fc 1000 Hz Gain 20 dB Q 20");
    let [[low, peak], _] = gains_db(&path, [125.0, 1e3]);
    assert!(peak <= 12.0 && peak - low > 18.0, "{peak} dB over {low}");
}

#[test]
fn autoeqs_wav_is_applied_a_measured_one_is_inverted_and_a_name_decides() {
    let scratch = Scratch::new();
    // From 0 Hz to a quarter of the rate, this falls from 1.5 to the root of 1.25. Its peak is -0.2 dB.
    let taps = vec![0.6515, 0.32575, 0.0, 0.0];
    for (name, channels, sign) in [
        ("HD 650 minimum phase 48000Hz.wav", 1, 1.0),
        ("renamed.wav", 2, 1.0),
        ("measured.wav", 1, -1.0),
        ("mine.correction.wav", 1, 1.0),
        ("mine.response.wav", 2, -1.0),
    ] {
        audio::write(scratch.path(name), 48_000, &vec![taps.clone(); channels]).unwrap();
        let [[low, high], _] = gains_db(&scratch.path(name), [200.0, 12e3]);
        assert_near([low - high], [sign * 20.0 * (1.5 / 1.25_f64.sqrt()).log10()], name);
    }
}

#[test]
fn what_cannot_be_followed_is_refused_with_its_line() {
    let scratch = Scratch::new();
    for (text, words) in [
        ("Preamp: 0 dB\nFilter 1: ON PK Fc 100 Hz Q 1", "line 2: the filter has no Gain"),
        ("Filter: ON XY Fc 100 Hz", "no kind of filter called \"XY\""),
        ("Filter: ON PK Fc 100 Hz Gain 3 dB Q 0", "impossible"),
        (
            "Device: A\nPreamp: 1 dB\nDevice: B\nPreamp: 2 dB",
            "line 3: the file has filters for several devices",
        ),
        ("Include: other.txt", "is not followed"),
        ("20 1\n30 loud\n", "line 2: \"loud\" is not a level"),
        ("20,1\n\"1,000.00\",2\n", "is not a frequency"),
        ("20;1\n1.000,5;2\n", "line 2: \"1.000,5\" is not a frequency"),
        ("Dear diary", "neither a table"),
        (&"Preamp: 0 dB\n".repeat(1_001), "limit of 1000 filters"),
    ] {
        assert_says(load_equaliser(scratch.file("eq.txt", text)).unwrap_err(), words);
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn no_list_of_filters_boosts_by_more_than_its_limit(
        filters in prop::collection::vec(("PK|LSC|HS|LP|HPQ|NO|BP", 1.0..30e3, -40.0..40.0, 0.01..50.0), 1..12),
        hz in 20.0..20e3,
    ) {
        let line = |(kind, hz, db, q): &(String, f64, f64, f64)| format!("Filter: ON {kind} Fc {hz:.1} Hz Gain {db} dB Q {q}\n");
        let scratch = Scratch::new();
        let [[gain_db], _] = gains_db(&scratch.file("eq.txt", filters.iter().map(line).collect::<String>()), [hz]);
        prop_assert!(gain_db < 13.0, "{gain_db} dB");
    }
}
