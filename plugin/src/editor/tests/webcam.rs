use earbeam_dsp::Pose;
use earbeam_tracker::host::{Origin, Report, Sight, pose_packet};

use super::*;

impl Screen {
    /// Shows the instance's own status, with a report from a camera.
    fn sees(&mut self, sight: Sight, message: &str, pose: Pose) {
        let mut now = self.studio.instance.tracker.status();
        now.webcam.report =
            Some(Report { sight, message: message.into(), pupils_mm: Some(64.0), ..Report::default() });
        now.pose = Some(pose);
        self.set_status(|status| *status = now);
    }

    /// An editor in the set-up's step for the tracker, with the webcam chosen.
    fn with_webcam() -> Self {
        let mut screen = Self::new();
        screen.click_each(&["Set up", "Next", "Next", "Use the webcam"]);
        wait_until("the port", || screen.studio.instance.tracker.status().state != State::Off);
        screen
    }

    /// Sends the instance a pose from the camera, and has that taken as the centre.
    fn seat(&mut self) {
        let tracker = &self.studio.instance.tracker;
        let packet = pose_packet(Origin::Camera, [-0.6; 6], 0.0);
        let socket = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
        wait_until("a centre", || {
            socket.send_to(&packet, ("127.0.0.1", self.settings().osc_port)).unwrap();
            std::thread::sleep(Duration::from_millis(5));
            tracker.recentre();
            tracker.status().calibration.webcam.has_centre()
        });
    }
}

#[test]
fn one_click_chooses_the_webcam_for_the_user_and_nothing_that_a_project_keeps_says_so() {
    let mut screen = Screen::with_webcam();
    assert!(screen.settings().tracking);
    assert!(screen.studio.another().instance.tracker.status().webcam.choice.on);
    let project = state::of(&screen.studio.instance);
    let stranger = Studio::new();
    state::load(&stranger.instance, &project);
    assert!(!stranger.instance.tracker.status().webcam.choice.on);

    screen.sees(Sight::Dark, "The picture is too dark.", Pose::default());
    assert!(screen.shows("Webcam: dark") && screen.shows("The picture is too dark."));
    screen.click("Stop the webcam");
    assert!(!screen.studio.instance.tracker.status().webcam.choice.on);
    screen.click("Undo");
    assert!(screen.studio.instance.tracker.status().webcam.choice.on);
}

#[test]
fn the_scroll_bar_of_a_long_step_covers_none_of_its_controls() {
    let mut screen = Screen::with_webcam();
    screen.seat();
    screen.sees(Sight::Following, &"A long message. ".repeat(20), Pose::default());
    // The bar slides in.
    screen.harness.run_steps(30);
    let bar = screen.harness.get_by_role(Widget::ScrollBar).rect();
    assert!(screen.harness.get_by_label("Learn").rect().right() <= bar.left());
}

#[test]
fn the_set_up_sizes_the_face_and_learns_the_ears_from_four_turns() {
    let mut screen = Screen::with_webcam();
    let tracker = screen.studio.instance.tracker.clone();
    screen.sees(Sight::Following, "", Pose::default());
    assert!(screen.shows("keep still"));
    screen.seat();
    screen.sees(Sight::Following, "", Pose::default());
    assert!(screen.shows("Webcam live"));

    for (typed, scale) in [("57.6", 0.9), ("6,4 cm", 1.0), ("7.04", 1.1), ("200", 1.1)] {
        screen.enter("Pupils", typed);
        assert!((tracker.status().calibration.webcam.scale - scale).abs() < 1e-4, "{typed}");
    }
    assert!(screen.shows("45 to 80 mm"));

    // The tracked point is 3 cm in front of the neck, and so 2 cm in front of the ears.
    screen.click("Learn");
    for step in 0..=33 {
        let yaw = 30.0 * (step as f32 * std::f32::consts::TAU / 16.0).sin();
        screen.sees(Sight::Following, "", Pose { y: 0.03 * yaw.to_radians().sin(), yaw, ..Pose::default() });
    }
    assert!(screen.shows("Learnt"));
    assert!((tracker.status().calibration.webcam.ears_forward_m.unwrap() + 0.02).abs() < 1e-4);

    screen.click("Recentre");
    assert!(!tracker.status().calibration.webcam.has_centre());
}
