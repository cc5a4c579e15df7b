use earbeam_dsp::{Direction, Format, Input, Setting};
use egui::vec2;

use super::views::shapes::towards;
use super::*;
use crate::testing::RATE;

/// The middle of the room, and the loudspeakers' distance in points.
fn plan(screen: &Screen) -> (Pos2, f32) {
    let centre = screen.place("Listener");
    (centre, centre.distance(screen.place("Source")))
}

#[test]
fn dragging_the_source_to_the_left_is_one_gesture_that_ends_at_90_degrees() {
    let mut screen = Screen::new();
    let (centre, radius) = plan(&screen);
    screen.drag(screen.place("Source"), centre - vec2(radius, 0.0));
    assert_eq!(screen.gestures(), "begin azimuth, end azimuth");
    assert_eq!((screen.settings().azimuth, screen.settings().distance), (90.0, 1.0));

    screen.drag(screen.place("Source"), centre + 0.5 * radius * towards(-135.0));
    assert_eq!(screen.gestures(), "begin azimuth, begin distance, end azimuth, end distance");
    assert_eq!((screen.settings().azimuth, screen.settings().distance), (-135.0, 0.5));
}

#[test]
fn the_loudspeakers_the_listener_the_width_and_the_height_go_where_they_are_dragged() {
    let mut screen = Screen::new();
    let (centre, radius) = plan(&screen);
    screen.drag(screen.place("Right source"), centre + radius * towards(-70.0));
    let speaker = screen.place("Right loudspeaker");
    screen.drag(speaker, centre + speaker.distance(centre) * towards(-12.0));
    screen.drag(screen.place("Facing"), centre + vec2(60.0, 0.0));
    screen.drag(centre, centre - radius / 1.4 * vec2(0.5, -0.25));
    let middle = screen.place("Listener height");
    screen.drag(screen.place("Source height"), middle + vec2(0.0, -50.0));

    let now = screen.settings();
    assert_eq!((now.width, now.speaker_angle, now.speaker_distance, now.yaw), (140.0, 12.0, 1.4, -90.0));
    assert_eq!((now.listener_x, now.listener_y), (-0.25, 0.5));
    assert!(now.elevation > 80.0, "{}", now.elevation);
}

#[test]
fn shift_is_ten_times_finer_arrow_keys_nudge_and_a_double_click_resets() {
    let mut screen = Screen::new();
    let (centre, radius) = plan(&screen);
    screen.harness.event(Event::ModifiersChanged(Modifiers::SHIFT));
    screen.drag(centre, centre - vec2(radius / 1.4, 0.0));
    screen.harness.event(Event::ModifiersChanged(Modifiers::NONE));
    assert_eq!(screen.settings().listener_y, 0.1);

    let listener = screen.place("Listener");
    for pressed in [true, false, true, false] {
        screen.button(listener, pressed);
    }
    assert_eq!(screen.settings().listener_y, 0.0);

    screen.harness.get_by_label("Source").focus();
    screen.settle();
    screen.harness.key_press(Key::ArrowLeft);
    screen.settle();
    assert!((0.5..3.0).contains(&screen.settings().azimuth), "{}", screen.settings().azimuth);
}

#[test]
fn each_of_sixteen_surround_channels_stands_at_its_azimuth() {
    let azimuths = (0..16).map(|channel| 20.0 * channel as f32 - 150.0);
    let directions = azimuths.clone().map(|azimuth| Direction::new(azimuth, 0.0)).collect();
    let mut studio = Studio::new();
    studio.instance.params.store(Setting::Input, f32::from(Input::Surround as u8));
    studio.processor.activate(Format::with_directions(RATE, directions).unwrap(), 16);
    let screen = Screen::of(studio);
    for (number, azimuth) in (1..).zip(azimuths) {
        let way = screen.place(&format!("Channel {number}")) - screen.place("Listener");
        assert!((way.normalized() - towards(azimuth)).length() < 0.01, "channel {number}");
    }
}

#[test]
fn closing_the_window_in_the_middle_of_a_drag_ends_the_gesture() {
    let mut screen = Screen::new();
    let (centre, radius) = plan(&screen);
    screen.pull(screen.place("Source"), centre + vec2(radius, 0.0));
    assert_eq!(screen.gestures(), "begin azimuth");
    screen.close();
    assert_eq!(screen.gestures(), "end azimuth");
}

#[test]
fn the_prediction_is_a_typical_persons_and_a_pose_with_no_good_inverse_says_so() {
    let mut screen = Screen::new();
    screen.wait_for("for a typical person");
    assert!(screen.shows("model head") && screen.shows("cm from side to side"));
    assert!(!screen.shows("No good inverse") && !screen.shows("Bypassed"));
    let editor = screen.editor();
    let outlook = editor.forecaster.outlook(&editor.model);
    let forecast = outlook.forecast().unwrap();
    assert!((15.0..20.0).contains(&forecast.with.mean_db()) && forecast.map.db.iter().all(|&db| db < 20.0));
    assert!(forecast.model_head.as_ref().unwrap().mean_db() > 45.0);
    screen.click("Bypass");
    assert!(screen.shows("Bypassed"));
    screen.studio.instance.params.store(Setting::Yaw, 90.0);
    screen.wait_for("No good inverse");
    screen.studio.instance.params.store(Setting::Output, 1.0);
    screen.wait_for("Headphones have no crosstalk");
}

#[test]
fn an_idle_window_asks_for_no_more_frames() {
    let mut screen = Screen::new();
    screen.wait_for("for a typical person");
    assert!(screen.harness.try_run().is_ok());
}
