//! The small things that a musician expects of any plugin.

use std::fs;

use earbeam_dsp::{Input, Setting};

use super::*;
use crate::testing::noise;

#[test]
fn the_wheel_moves_the_control_under_it_in_one_gesture_and_elsewhere_moves_none() {
    let mut screen = Screen::new();
    screen.turn_wheel(screen.track("Azimuth"), 3);
    screen.turn_wheel(screen.track("Reverb"), 4);
    screen.turn_wheel(screen.track("Listener X"), -2);
    assert_eq!(screen.gestures().matches("begin").count(), 3);
    let now = screen.settings();
    assert_eq!((now.azimuth, now.reverb, now.listener_x), (3.0, 8.0, -0.02));
    screen.turn_wheel(screen.track("Gain") - egui::vec2(120.0, 0.0), -3);
    assert_eq!(screen.gestures(), "");
}

#[test]
fn a_right_click_resets_copies_pastes_and_starts_typing() {
    let mut screen = Screen::new();
    screen.enter("Azimuth", "25");
    for (control, entry) in
        [("Azimuth", "Copy"), ("Yaw", "Paste 25.0°"), ("Azimuth", "Reset to 0.0°"), ("Gain", "Type a value")]
    {
        screen.right_click(screen.track(control));
        screen.click(entry);
    }
    screen.harness.event(Event::Text("-4".into()));
    screen.settle();
    screen.harness.key_press(Key::Enter);
    screen.settle();
    let now = screen.settings();
    assert_eq!((now.azimuth, now.yaw, now.gain), (0.0, 25.0, -4.0));

    screen.studio.instance.params.store(Setting::Input, f32::from(Input::Mono as u8));
    screen.right_click(screen.place("Input"));
    screen.click("Reset to Stereo");
    screen.right_click(screen.place("Facing"));
    screen.click("Reset Yaw");
    assert_eq!((screen.settings().input, screen.settings().yaw), (Input::Stereo, 0.0));
}

#[test]
fn nothing_that_is_typed_becomes_another_value_in_silence() {
    let mut screen = Screen::new();
    screen.enter("Head Size", "22.5");
    assert_eq!(screen.settings().head_size, 57.2);
    screen.enter("Head Size", "15");
    assert!(screen.settings().head_size == 57.2 && screen.shows("“15” is not the size of a head"));
    screen.enter("Gain", "40");
    assert!(screen.shows("so it is now 12.0 dB"));
    screen.enter("Width", "wide");
    assert!(screen.shows("not “wide”"));
    screen.click("Tracker");
    let port = screen.settings().osc_port;
    screen.enter("OSC Port", "90000");
    assert!(screen.settings().osc_port == port && screen.shows("not “90000”"));

    screen.click("Set up");
    screen.enter("Head", "23");
    assert_eq!(screen.settings().head_size, 58.4);
}

#[test]
fn the_set_up_saves_the_seat_and_not_where_the_listener_was_dragged() {
    let mut screen = Screen::new();
    let params = &screen.studio.instance.clone().params;
    for (setting, plain) in [(Setting::ListenerX, 0.4), (Setting::ListenerY, 0.1), (Setting::ListenerZ, -0.2)]
    {
        params.store(setting, plain);
    }
    screen.click_each(&["Set up", "Next", "Next", "Next", "Next"]);
    params.store(Setting::ListenerX, -0.3);
    screen.click("Finish");
    assert!(screen.shows("New instances will start"));
    assert_eq!(screen.studio.another().instance.params.settings().pose(), earbeam_dsp::Pose::default());
}

#[test]
fn a_double_click_on_a_folder_goes_down_one_level() {
    let mut screen = Screen::new();
    let top = screen.studio.folder.path().join("top");
    fs::create_dir_all(top.join("first/second/third")).unwrap();
    screen.click("File");
    screen.enter("Path", &top.display().to_string());
    screen.harness.run_steps(40);
    let row = screen.place("first/");
    for pressed in [true, false, true, false] {
        screen.button(row, pressed);
    }
    screen.settle();
    assert!(screen.shows("second/") && !screen.shows("third/"));
}

#[test]
fn the_preset_is_named_starred_once_changed_and_kept_by_the_project() {
    let mut screen = Screen::new();
    screen.click("Presets");
    screen.click("Wide stereo");
    screen.enter("Yaw", "10");
    assert!(screen.shows("Preset: Wide stereo"));
    screen.enter("Width", "100");
    let reopened = screen.studio.another();
    state::load(&reopened.instance, &state::of(&screen.studio.instance));
    assert!(Screen::of(reopened).shows("Preset: * Wide stereo"));
}

#[test]
fn presets_that_were_saved_or_loaded_are_in_the_menu_of_every_instance() {
    let mut screen = Screen::new();
    screen.enter("Azimuth", "25");
    screen.click("Presets");
    screen.click("Save as a preset…");
    screen.enter("Path", "Voix à gauche");
    let theirs = screen.studio.folder.path().join("theirs.toml");
    fs::write(&theirs, "azimuth = 40\nspeaker_angle = 10\n").unwrap();
    screen.click("Preset: Voix à gauche");
    screen.click("Load a preset…");
    screen.enter("Path", &theirs.display().to_string());

    let mut other = Screen::of(screen.studio.another());
    for (menu, entry, expected) in [
        ("Presets", "Voix à gauche", (25.0, 30.0)),
        ("Preset: Voix à gauche", "theirs", (40.0, 30.0)),
        ("Preset: theirs", "theirs with its room", (40.0, 10.0)),
    ] {
        other.click(menu);
        other.click(entry);
        assert_eq!((other.settings().azimuth, other.settings().speaker_angle), expected);
    }
}

#[test]
fn the_peak_figures_hold_the_input_and_the_output_until_they_are_clicked() {
    let mut screen = Screen::new();
    screen.studio.instance.params.store(Setting::Gain, 12.0);
    let mut click = noise(4_000, 1);
    click[1_000] = 0.5;
    screen.studio.play(vec![click, vec![0.0; 4_000]], 256);
    screen.settle();
    assert!(screen.shows("In peak: -6.0 dB") && screen.shows("Out peak: +6.0 dB"));
    screen.click("Out peak: +6.0 dB");
    assert!(screen.shows("In peak: -6.0 dB") && screen.shows("Out peak: –"));
}

#[test]
fn a_rate_at_which_the_sound_passes_through_is_announced_until_it_changes() {
    let mut screen = Screen::new();
    screen.studio.processor.pass_through(2, "It passes through.".into());
    screen.settle();
    assert!(screen.shows("It passes through."));
    screen.studio.processor.activate(crate::testing::stereo(), 2);
    screen.settle();
    assert!(!screen.shows("It passes through."));
}

#[test]
fn the_manual_opens_as_one_page_in_which_every_link_leads_somewhere() {
    let mut screen = Screen::new();
    assert!(screen.shows(env!("CARGO_PKG_VERSION")));
    screen.click("Manual");
    assert!(screen.shows("manual.html"));
    let page =
        fs::read_to_string(screen.studio.folder.path().join("manual.html")).unwrap().replace('\'', "\"");
    let anchors: Vec<_> = page.split("href=\"#").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    assert!(anchors.contains(&"trackers") && page.contains("<table>"));
    for anchor in anchors {
        assert!(page.contains(&format!("id=\"{anchor}\"")), "no heading {anchor}");
    }
}
