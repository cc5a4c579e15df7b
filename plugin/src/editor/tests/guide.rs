use earbeam_dsp::{Pose, Setting};

use super::*;
use crate::editor::extension::Fitting;
use crate::test_sound::TestSound;

#[test]
fn the_set_up_goes_from_a_tape_measure_to_the_default_for_new_and_open_instances() {
    let mut screen = Screen::new();
    let (instance, open) = (screen.studio.instance.clone(), screen.studio.another());
    open.instance.params.store(Setting::Azimuth, 77.0);
    screen.click("Set up");
    screen.enter("Spacing", "300");
    screen.enter("Left", "60");
    screen.enter("Right", "60");
    assert!(screen.shows("too far apart") && screen.settings().speaker_distance == 1.4);
    screen.click("Inches");
    screen.enter("Spacing", "16");
    screen.enter("Head", "23");
    screen.click("Next");

    screen.click("Play left");
    assert_eq!(instance.test_sound.get(), Some(TestSound::Speaker(0)));
    screen.click("Next");
    assert_eq!(instance.test_sound.get(), None);

    screen.set_status(|status| status.pose = Some(Pose::default()));
    screen.click("Check: Turn left");
    screen.set_status(|status| status.pose = Some(Pose { yaw: 20.0, ..Pose::default() }));
    assert!(screen.shows("Correct"));
    screen.click("Check: Lean left");
    screen.set_status(|status| status.pose = Some(Pose { y: -0.1, ..Pose::default() }));
    assert!(screen.shows("Reversed") && screen.shows("Invert: Lean left"));
    screen.click("Next");

    screen.click("Right ear");
    assert_eq!(instance.test_sound.get(), Some(TestSound::RightEar));
    screen.enter("Centring", "1.5");
    screen.click("Next");
    screen.click("Give to all open");
    assert!(screen.shows("1 other instance"));
    screen.click("Finish");
    assert!(screen.shows("New instances will start") && screen.shows("Scene"));

    // Half of 16 inches, at 60 cm.
    let angle = (100.0 * (0.2032_f32 / 0.6).asin().to_degrees()).round() / 100.0;
    for each in [&instance, &open.instance, &screen.studio.another().instance] {
        let now = each.params.settings();
        assert_eq!(
            (now.speaker_angle, now.speaker_distance, now.head_size, now.listener_y),
            (angle, 0.6, 58.4, 0.015)
        );
    }
    assert_eq!(open.instance.params.settings().azimuth, 77.0);
    assert!(Screen::of(open).gestures().contains("begin speaker_angle, end speaker_angle"));
}

#[test]
fn a_test_sound_stops_when_the_set_up_or_the_window_closes() {
    let mut screen = Screen::new();
    for closes_window in [false, true] {
        screen.click_each(&["Set up", "Next", "Play right"]);
        assert_eq!(screen.studio.instance.test_sound.get(), Some(TestSound::Speaker(1)));
        if closes_window {
            screen.close()
        } else {
            screen.click("Set up")
        }
        assert_eq!(screen.studio.instance.test_sound.get(), None);
    }
}

/// A standalone whose microphone is open while its step is shown, and that has a fit when it is given one.
#[derive(Default)]
struct Standalone {
    is_listening: crate::flag::Flag,
    fit: Mutex<Option<Fitting>>,
}

impl Extension for Standalone {
    fn bar(&self, _: &mut Ui) {}

    fn panel(&self, _: &mut Ui) {}

    fn problem(&self) -> Option<String> {
        None
    }

    fn fitting(&self, _: &mut Ui) -> Fitting {
        self.is_listening.set(true);
        lock(&self.fit).take().unwrap_or(Fitting::Waiting)
    }

    fn end_fitting(&self) {
        self.is_listening.set(false);
    }
}

#[test]
fn the_standalones_fit_can_be_compared_is_shown_as_measured_and_becomes_the_default() {
    let standalone = Arc::new(Standalone::default());
    let mut screen = Screen::extended(Studio::new(), Some(standalone.clone()));
    screen.click_each(&["Set up", "Next", "Next", "Next"]);
    assert!(!standalone.is_listening.get());
    screen.click("Next");
    assert!(standalone.is_listening.get() && !screen.shows("Before"));

    let path =
        std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../files/tests/samples/ears-v1.fit.toml");
    *lock(&standalone.fit) = Some(Fitting::Done { path, speakers: screen.settings().loudspeakers(None) });
    screen.wait_for("for your measured ears");
    screen.click("Before");
    screen.wait_for("for a typical person");
    screen.click("After");
    screen.click("Next");
    assert!(!standalone.is_listening.get());
    screen.click("Finish");

    let plugin = screen.studio.another();
    assert_eq!(plugin.instance.params.settings().head, earbeam_dsp::HeadModel::File);
    assert!(plugin.instance.set_up().head_file.unwrap().ends_with("ears-v1.fit.toml"));
}
