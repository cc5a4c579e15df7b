//! Surround buses, and projects that name a file.

use std::fs;

use earbeam_tests::host::{Plugin, edited};
use earbeam_tests::signal::{difference_db, noise, peak};
use earbeam_tests::{RATE, alone, test_data};
use serde_json::json;

use crate::SCENE;

#[test]
fn each_surround_channel_is_a_source_at_its_loudspeaker_and_only_two_outputs_sound() {
    const FIVE: [(i32, i32); 6] = [(30, 0), (-30, 0), (0, 0), (0, 0), (110, 0), (-110, 0)];
    const SEVEN: [(i32, i32); 8] =
        [(30, 0), (-30, 0), (0, 0), (0, 0), (135, 0), (-135, 0), (90, 0), (-90, 0)];
    const ABOVE: [(i32, i32); 4] = [(45, 45), (-45, 45), (135, 45), (-135, 45)];
    alone(|_| {
        let sound = noise(1, RATE / 8);
        let mut source = Plugin::new(&[("Input", "Mono"), ("Yaw", "20")]);
        source.select((1, 2));
        assert!(source.activate(RATE as f64));
        let mut bus = Plugin::new(&[("Input", "Surround"), ("Yaw", "20"), ("Azimuth", "10")]);
        for layout in [FIVE.to_vec(), SEVEN.to_vec(), [&SEVEN[..], &ABOVE].concat()] {
            bus.select((layout.len(), layout.len()));
            assert!(bus.activate(RATE as f64));
            for (channel, (azimuth, elevation)) in layout.iter().enumerate() {
                let mut input = vec![vec![0.0; RATE / 8]; layout.len()];
                input[channel].clone_from(&sound[0]);
                let output = bus.bounce(&input);
                source
                    .set(&[("Azimuth", &(azimuth + 10).to_string()), ("Elevation", &elevation.to_string())]);
                let difference = difference_db(&output, &source.bounce(&sound), 0);
                assert!(difference < -60.0, "channel {channel} of {}: {difference} dB", layout.len());
                assert!(output[2..].iter().all(|channel| peak(channel) == 0.0));
            }
        }
    });
}

#[test]
#[ignore = "needs EARBEAM_TEST_DATA"]
fn a_bounce_straight_after_loading_a_project_uses_its_sofa_head() {
    alone(|home| {
        let path = home.join("my héad.sofa");
        // A copy of a read-only file could not be removed on Windows.
        fs::write(&path, fs::read(test_data("people/subject_003.sofa")).unwrap()).unwrap();
        let project = edited(&Plugin::new(&[SCENE, &[("Head", "File")]].concat()).save(), |state| {
            state["fields"]["head"] = json!(json!(path).to_string());
        });
        let input = noise(2, RATE / 2);
        let average = Plugin::playing(SCENE).play(&input);

        // Hosts load a project before they activate, or after. Each instance here is the only one alive.
        let mut bounces = Vec::new();
        for is_active in [true, false] {
            let mut plugin = if is_active { Plugin::playing(&[]) } else { Plugin::new(&[]) };
            assert!(plugin.load(&project) && (is_active || plugin.activate(RATE as f64)));
            let first = plugin.play(&input);
            assert!(difference_db(&first, &plugin.bounce(&input), 0) < -100.0);
            assert!(difference_db(&first, &average, 0) > -20.0);
            bounces.push(first);
        }
        assert!(bounces[0] == bounces[1]);

        // A file that has moved is still named by the project, so that it is found again when it is back.
        fs::remove_file(&path).unwrap();
        let mut plugin = Plugin::playing(&[]);
        assert!(plugin.load(&project));
        assert!(difference_db(&plugin.play(&input), &average, 0) < -100.0);
        assert!(String::from_utf8_lossy(&plugin.save()).contains("my héad.sofa"));
    });
}
