use earbeam_dsp::{Canceller, Setting, Settings};

use super::*;
use crate::assets::Role;
use crate::set_up::SetUp;

/// All that a project keeps, as text.
fn project(screen: &Screen) -> String {
    serde_json::to_string(&state::of(&screen.studio.instance)).unwrap()
}

fn choose_filters(screen: &mut Screen) {
    let path = screen.studio.filter_file("room.wav", 2);
    screen.click_each(&["Playback", "Canceller", "Filters"]);
    screen.enter("Path", &path.display().to_string());
    screen.studio.instance.assets.wait();
    screen.settle();
}

#[test]
fn each_act_is_one_step_back_and_one_step_forward_even_in_another_window() {
    let acts: [fn(&mut Screen); 9] = [
        |screen| screen.enter("Gain", "-7"),
        |screen| screen.drag(screen.place("Source"), screen.place("Listener") + egui::vec2(60.0, 40.0)),
        |screen| screen.turn_wheel(screen.track("Width"), 5),
        |screen| screen.click_each(&["Presets", "Laptop"]),
        |screen| screen.click("KEMAR"),
        choose_filters,
        |screen| screen.click("Remove Filters"),
        |screen| screen.click_each(&["Preset: Laptop", "Wide stereo"]),
        |screen| screen.click("Bypass"),
    ];
    let mut screen = Screen::new();
    let mut projects = vec![project(&screen)];
    for act in acts {
        act(&mut screen);
        screen.studio.instance.assets.wait();
        screen.settle();
        assert!(projects.last() != Some(&project(&screen)), "act {} changed nothing", projects.len());
        projects.push(project(&screen));
    }
    screen.close();
    let mut screen = Screen::of(screen.studio);
    for before in projects.iter().rev().skip(1) {
        screen.click("Undo");
        assert_eq!(project(&screen), *before);
    }
    assert!(screen.gestures().contains("begin gain, end gain"));
    for after in &projects[1..] {
        // Elsewhere a plugin leaves these keys to the host.
        if cfg!(target_os = "linux") {
            screen.harness.key_press_modifiers(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
            screen.settle();
        } else {
            screen.click("Redo");
        }
        assert_eq!(project(&screen), *after);
    }
}

#[test]
fn undo_leaves_alone_what_the_host_has_moved_and_a_new_edit_ends_redo() {
    let mut screen = Screen::new();
    screen.enter("Gain", "-7");
    screen.studio.instance.params.store(Setting::Azimuth, 80.0);
    screen.click("Undo");
    assert_eq!((screen.settings().gain, screen.settings().azimuth), (0.0, 80.0));
    screen.enter("Width", "100");
    screen.click("Redo");
    assert_eq!((screen.settings().gain, screen.settings().width), (0.0, 100.0));
}

#[test]
fn an_edit_can_be_undone_after_the_host_has_ended_a_bypass() {
    let mut screen = Screen::new();
    screen.click("Bypass");
    screen.studio.instance.params.store(Id::Bypass, 0.0);
    screen.enter("Gain", "-7");
    screen.click("Undo");
    assert_eq!(screen.settings().gain, 0.0);
}

#[test]
fn the_laptop_preset_clears_the_set_ups_banner_warns_and_gives_the_room_back() {
    let mut screen = Screen::new();
    screen.click("Playback");
    screen.enter("Speaker Angle", "21");
    screen.click("Make default");
    assert!(screen.shows("New instances will start"));
    screen.click("Presets");
    screen.click("Laptop");
    assert!(!screen.shows("New instances will start") && screen.shows("Undo brings yours back"));
    screen.click("Undo");
    assert_eq!((screen.settings().speaker_angle, screen.settings().speaker_distance), (21.0, 1.4));
    assert!(!screen.shows("Undo brings yours back") && !screen.shows("Laptop"));

    screen.click("Give to all open");
    screen.enter("Max Boost", "9");
    assert!(!screen.shows("No other Earbeam"));
}

#[test]
fn the_default_set_up_the_other_instances_and_the_trackers_calibration_are_undone_too() {
    let mut screen = Screen::new();
    let (instance, other) = (screen.studio.instance.clone(), screen.studio.another());
    instance.params.store(Setting::Tracking, 1.0);
    screen.studio.processor.activate(crate::testing::stereo(), 2);
    screen.set_status(|status| *status = instance.tracker.status());
    let now = || {
        let (saved, given) = (SetUp::read(&instance.config).unwrap(), other.instance.params.settings());
        (saved.is_empty(), given.speaker_angle, instance.tracker.status().calibration.scale)
    };
    screen.click("Playback");
    screen.enter("Speaker Angle", "21");
    screen.click_each(&["Make default", "Give to all open", "Tracker"]);
    screen.enter("Scale", "2");
    assert_eq!(now(), (false, 21.0, 2.0));
    for expected in [(false, 21.0, 1.0), (false, 30.0, 1.0), (true, 30.0, 1.0)] {
        screen.click("Undo");
        assert_eq!(now(), expected);
    }
}

#[test]
fn a_and_b_keep_their_own_settings_and_files_and_going_to_and_fro_is_no_step() {
    let mut screen = Screen::new();
    screen.enter("Azimuth", "40");
    screen.click("B");
    assert_eq!(screen.settings().azimuth, 40.0);
    choose_filters(&mut screen);
    screen.enter("Max Boost", "9");
    let filters = |screen: &Screen| screen.studio.instance.assets.slots().get(Role::Filters).is_playing();
    for _ in 0..3 {
        screen.click("A");
        assert_eq!((screen.settings().canceller, filters(&screen)), (Canceller::Feedforward, false));
        screen.click("B");
        assert_eq!((screen.settings().canceller, filters(&screen)), (Canceller::Filters, true));
        screen.click("Bypass");
        screen.click("Bypass");
    }
    screen.click("Undo");
    assert_eq!((screen.settings().max_boost, filters(&screen)), (Settings::default().max_boost, true));

    screen.right_click(screen.place("B"));
    screen.click("Copy B to A");
    screen.click("A");
    assert_eq!((screen.settings().canceller, screen.settings().azimuth), (Canceller::Filters, 40.0));
}
