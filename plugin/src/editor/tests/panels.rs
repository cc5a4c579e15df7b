use std::fs;

use earbeam_dsp::{Canceller, HeadModel, Input, Kind, Setting};
use earbeam_files::Preset;

use super::*;
use crate::assets::Role;
use crate::testing::noise;

#[test]
fn a_value_can_be_typed_in_any_unit_stepped_or_abandoned() {
    let mut screen = Screen::new();
    screen.enter("Azimuth", "270");
    screen.enter("Listener Y", "12,5 cm");
    screen.enter("Width", "wide");
    assert_eq!(screen.gestures(), "begin azimuth, end azimuth, begin listener_y, end listener_y");

    screen.harness.get_by_role_and_label(Widget::TextInput, "Gain").focus();
    screen.settle();
    screen.harness.key_press(Key::ArrowDown);
    screen.harness.event(Event::Text("9".into()));
    screen.harness.key_press(Key::Escape);
    screen.settle();
    let now = screen.settings();
    assert_eq!((now.azimuth, now.listener_y, now.width, now.gain), (-90.0, 0.125, 60.0, -1.0));
}

#[test]
fn every_setting_has_a_control_on_some_tab() {
    let mut screen = Screen::new();
    let mut missing: Vec<_> = Setting::ALL.iter().map(|setting| setting.spec().label).collect();
    screen.studio.instance.params.store(Setting::Canceller, f32::from(Canceller::Filters as u8));
    screen.studio.instance.params.store(Setting::Input, f32::from(earbeam_dsp::Input::Ambisonic as u8));
    for (tab, fold) in
        [("Scene", "Height and tilt"), ("Playback", "Treble and shadow"), ("Tracker", "Network and objects")]
    {
        screen.click(tab);
        screen.harness.get_by_label(fold).scroll_to_me();
        screen.harness.run_steps(30);
        screen.click(fold);
        missing.retain(|label| match *label {
            "Output" => !screen.shows("Headphones"),
            "Shadow" => !screen.shows("One-pole"),
            "Ambisonic Format" => !screen.shows("FuMa"),
            "Head" => !screen.shows("KEMAR"),
            label => !screen.shows(label),
        });
    }
    assert_eq!(missing, [""; 0]);
}

#[test]
fn the_space_bar_presses_no_button() {
    let mut screen = Screen::new();
    screen.harness.get_by_label("Bypass").focus();
    screen.settle();
    for (key, gestures) in [(Key::Space, ""), (Key::Enter, "begin bypass, end bypass")] {
        screen.harness.key_press(key);
        screen.settle();
        assert_eq!(screen.gestures(), gestures);
    }
}

#[test]
fn a_dimmed_setting_changes_nothing_in_the_sound() {
    use Setting::{Canceller, Input, Output};
    let modes = [(Input, 1.0), (Input, 2.0), (Output, 1.0), (Canceller, 0.0), (Canceller, 4.0)];
    for (mode, choice) in modes {
        let mut screen = Screen::new();
        let instance = screen.studio.instance.clone();
        instance.params.store(mode, choice);
        instance.params.store(Setting::Azimuth, 70.0);
        screen.settle();
        let mut render = || {
            screen.studio.processor.reset();
            screen.studio.play(vec![noise(3_000, 1), noise(3_000, 2)], 512)
        };
        let (reference, before) = (render(), instance.params.settings());
        let model = &screen.editor().model;
        let dimmed = Setting::ALL.iter().filter(|&&setting| model.why_idle(setting).is_some());
        for &setting in dimmed.filter(|&&setting| setting != Setting::OscPort).collect::<Vec<_>>() {
            let other = if let Kind::Number(range) = setting.spec().kind {
                0.7 * range.max
            } else {
                1.0 - before.get(setting)
            };
            instance.params.store(setting, other);
            screen.studio.processor.reset();
            let output = screen.studio.play(vec![noise(3_000, 1), noise(3_000, 2)], 512);
            let mut differences =
                output.iter().flatten().zip(reference.iter().flatten()).map(|(one, other)| one - other);
            assert!(differences.all(|each| each.abs() < 1e-5), "{setting:?} acts with {mode:?} at {choice}");
            instance.params.store(setting, before.get(setting));
        }
    }
}

#[test]
fn each_state_of_the_tracker_is_shown_in_words() {
    let mut screen = Screen::new();
    screen.click("Tracker");
    for (state, words) in [
        (State::Off, "Tracking off"),
        (State::Listening { port: 9_123 }, "No tracker yet"),
        (State::Busy { port: 9_123 }, "Port busy"),
        (State::Failed { port: 9_123, cause: "no network".into() }, "Cannot listen"),
        (State::Receiving { dialects: "opentrack".into(), rate_hz: 30.0 }, "Tracker live"),
        (State::Frozen { dialects: "opentrack".into() }, "Tracker frozen"),
        (State::Lost { seconds: 4 }, "Tracker lost"),
        (State::NotUnderstood { what: "/head/pos".into() }, "Not understood"),
    ] {
        screen.set_status(|status| status.state = state.clone());
        assert!(screen.shows(words) && screen.shows(&state.to_string()), "{state:?}");
    }
}

#[test]
fn a_file_that_is_refused_says_why_in_place_and_a_good_one_is_switched_to() {
    let mut screen = Screen::new();
    let bad = screen.studio.folder.path().join("holiday.sofa");
    fs::write(&bad, "no head").unwrap();
    screen.click("File");
    screen.enter("Path", &format!("\"{}\"", bad.display()));
    screen.wait_for("holiday.sofa: ");
    assert!(screen.shows("A built-in head plays instead."));
    assert_eq!(screen.settings().head, HeadModel::Average);
    screen.click("Playback");
    screen.click("Dismiss");
    assert!(!screen.shows("holiday.sofa"));

    let good = screen.studio.filter_file("room.wav", 2);
    screen.click("Canceller");
    screen.click("Filters");
    screen.enter("Path", &good.display().to_string());
    screen.studio.instance.assets.wait();
    screen.settle();
    assert_eq!(screen.settings().canceller, Canceller::Filters);
    assert_eq!(screen.studio.instance.assets.slots().get(Role::Filters).path, Some(good));
}

#[test]
fn a_sound_preset_leaves_the_room_alone_unless_asked_and_a_room_preset_sets_it() {
    let mut screen = Screen::new();
    let path = screen.studio.folder.path().join("theirs.toml");
    fs::write(&path, "input = 'mono'\nazimuth = 40\nspeaker_angle = 10\nhead_size = 50\n").unwrap();
    for (menu, with_room, angle, size) in
        [("Presets", false, 30.0, 57.0), ("Preset: theirs", true, 10.0, 50.0)]
    {
        screen.click(menu);
        screen.click("Load a preset…");
        if with_room {
            screen.click("With its room, head and files");
        }
        screen.enter("Path", &path.display().to_string());
        let now = screen.settings();
        assert_eq!(
            (now.input, now.azimuth, now.speaker_angle, now.head_size),
            (Input::Mono, 40.0, angle, size)
        );
    }
    screen.click("Preset: theirs");
    screen.click("Laptop");
    assert_eq!((screen.settings().azimuth, screen.settings().speaker_distance), (40.0, 0.5));
}

#[test]
fn a_saved_preset_is_the_commands_and_replaces_a_file_only_when_told_twice() {
    let mut screen = Screen::new();
    let path = screen.studio.folder.path().join("mine.toml");
    fs::write(&path, "azimuth = 'left'").unwrap();
    screen.enter("Azimuth", "25");
    screen.click("Presets");
    screen.click("Load a preset…");
    screen.enter("Path", &path.display().to_string());
    assert!(screen.shows("mine.toml, line 1"));
    screen.click("Cancel");

    screen.click("Presets");
    screen.click("Save as a preset…");
    screen.enter("Path", &path.with_extension("").display().to_string());
    assert!(screen.shows("mine.toml exists already") && Preset::load(&path).is_err());
    screen.click("Replace");
    let saved = Preset::load(&path).unwrap();
    assert!(saved.values().any(|value| value == (Setting::Azimuth, 25.0)));
    assert!(!saved.holds(Setting::SpeakerAngle) && !saved.holds(Setting::OscPort));
}

#[test]
fn the_limiter_shows_what_it_takes_off_and_one_click_leaves_it_idle() {
    let mut screen = Screen::new();
    assert!(!screen.shows("Limiter: "));
    screen.studio.instance.params.store(Setting::Limiter, 1.0);
    let loud = || vec![(0..4_800).map(|frame| 2.0 * (0.1 * frame as f32).sin()).collect::<Vec<_>>(); 2];
    screen.studio.play(loud(), 512);
    screen.harness.step();
    assert!(screen.shows("Limiter: -6.0 dB"));
    screen.click("Set Gain to -6.1 dB");
    assert_eq!((screen.settings().gain, screen.shows("Set Gain")), (-6.1, false));
}
