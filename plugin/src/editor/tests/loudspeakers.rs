use earbeam_dsp::{Canceller, Layout, Loudspeakers, Setting};

use super::views::shapes::towards;
use super::*;
use crate::test_sound::TestSound;
use crate::testing::{level_db, noise, stereo};

fn on_a_bus_of(outputs: usize, layout: Layout) -> Screen {
    let mut studio = Studio::new();
    studio.instance.params.store(Setting::Layout, f32::from(layout as u8));
    studio.processor.activate(stereo(), outputs);
    let mut screen = Screen::of(studio);
    screen.click("Playback");
    screen
}

fn speakers(instance: &Instance) -> Loudspeakers {
    instance.params.settings().loudspeakers(instance.assets.slots().layout.as_ref())
}

/// Each one's channel from 1, azimuth and distance.
fn places(screen: &Screen) -> Vec<(usize, f32, f32)> {
    let all = speakers(&screen.studio.instance);
    all.iter().map(|each| (each.channel + 1, each.direction.azimuth, each.distance_m)).collect()
}

#[test]
fn a_loudspeaker_is_dragged_typed_added_and_removed_and_each_step_is_undone() {
    let mut screen = on_a_bus_of(6, Layout::Lcr);
    let (lcr, centre, speaker) = (places(&screen), screen.place("Listener"), screen.place("Loudspeaker 2"));
    screen.drag(speaker, centre + speaker.distance(centre) * towards(-50.0));
    screen.enter("Distance of loudspeaker 1", "90 cm");
    screen.click("Add");
    screen.click("Remove loudspeaker 3");
    screen.enter("Channel of loudspeaker 1", "2");
    assert_eq!(places(&screen), [(2, 30.0, 0.9), (1, -50.0, 1.4), (4, 170.0, 1.233)]);
    assert_eq!(screen.settings().layout, Layout::File);

    screen.enter("Distance of loudspeaker 2", "30");
    assert!(screen.shows("30 m away") && places(&screen)[1].2 == 1.4);
    for _ in 0..5 {
        screen.click("Undo");
    }
    assert_eq!((screen.settings().layout, places(&screen)), (Layout::Lcr, lcr));
}

#[test]
fn the_layout_is_kept_in_the_project_the_set_up_and_a_preset_with_its_room() {
    let mut screen = on_a_bus_of(4, Layout::Quad);
    screen.enter("Elevation of loudspeaker 4", "25.5");
    screen.studio.processor.reset();
    let input = [vec![noise(3_000, 1), noise(3_000, 2)], vec![vec![0.0; 3_000]; 2]].concat();
    let (own, played) = (speakers(&screen.studio.instance), screen.studio.play(input.clone(), 256));

    let mut reopened = Studio::new();
    state::load(&reopened.instance, &state::of(&screen.studio.instance));
    reopened.processor.activate(stereo(), 4);
    assert!(reopened.play(input, 100) == played);

    screen.harness.get_by_label("Make default").scroll_to_me();
    screen.harness.run_steps(30);
    screen.click("Make default");
    assert_eq!(speakers(&screen.studio.another().instance), own);

    let (path, mut other) = (screen.studio.folder.path().join("room.toml"), Screen::new());
    presets::save(&mut screen.editor().model, &path, true).unwrap();
    presets::load(&mut other.editor().model, &path, true).unwrap();
    assert_eq!(speakers(&other.studio.instance), own);
}

#[test]
fn a_test_noise_comes_from_one_loudspeaker_alone_and_stops_with_its_tab() {
    let mut screen = on_a_bus_of(6, Layout::FiveOne);
    screen.click("Play loudspeaker 4");
    assert_eq!(screen.studio.instance.test_sound.get(), Some(TestSound::Speaker(4)));
    let played = screen.studio.play(vec![noise(96_000, 1); 6], 256);
    let sounding: Vec<_> = (0..6).filter(|&channel| level_db(&played[channel][48_000..]) > -100.0).collect();
    assert_eq!(sounding, [4]);
    screen.click("Scene");
    assert_eq!(screen.studio.instance.test_sound.get(), None);
}

#[test]
fn a_narrow_bus_and_a_canceller_for_pairs_get_a_notice_and_the_map_follows_the_layout() {
    let narrow = on_a_bus_of(2, Layout::Quad);
    assert!(narrow.shows("needs 4 output channels and there are 2") && narrow.shows("Left loudspeaker"));

    let mut screen = on_a_bus_of(4, Layout::Quad);
    screen.studio.instance.params.store(Setting::Canceller, f32::from(Canceller::Recursive as u8));
    screen.studio.instance.params.store(Setting::Yaw, 90.0);
    screen.wait_for("for a typical person");
    assert!(screen.shows("so Feedforward plays"));
    let editor = screen.editor();
    let mut outlook = || editor.forecaster.outlook(&editor.model);
    wait_until("the turned head", || {
        outlook().forecast().is_some_and(|forecast| forecast.without.mean_db() <= 3.0)
    });
    assert!(outlook().forecast().unwrap().with.mean_db() > 15.0);
}

#[test]
fn the_set_up_takes_a_distance_to_each_loudspeaker() {
    let mut screen = Screen::new();
    screen.click("Set up");
    // A triangle of 3, 4 and 5, with its right angle at the listener.
    for (field, typed) in [("Left", "90"), ("Right", "120"), ("Spacing", "150")] {
        screen.enter(field, typed);
    }
    assert_eq!(places(&screen), [(1, 45.0, 0.9), (2, -45.0, 1.2)]);
    screen.enter("Left", "120");
    assert_eq!((screen.settings().layout, screen.settings().speaker_distance), (Layout::Pair, 1.2));

    let mut screen = on_a_bus_of(6, Layout::FiveOne);
    screen.click("Set up");
    screen.enter("Channel 5", "190");
    assert_eq!((places(&screen)[3], screen.settings().speaker_distance), ((5, 110.0, 1.9), 1.5));
    screen.click("Next");
    screen.click("6: 110° right");
    assert_eq!(screen.studio.instance.test_sound.get(), Some(TestSound::Speaker(5)));
}
