//! What a producer hears in a CLAP host.

use earbeam_dsp::Pose;
use earbeam_tests::ears::{Listener, TONES_HZ};
use earbeam_tests::host::{MAX_BLOCK, Plugin};
use earbeam_tests::signal::{Audio, Random, difference_db, noise, tones};
use earbeam_tests::wav::{read_wav, write_wav};
use earbeam_tests::{RATE, alone, run};

use crate::SCENE;

fn without_latency(plugin: &mut Plugin, input: &Audio) -> Audio {
    let latency = plugin.latency();
    plugin.play(input).into_iter().map(|channel| channel[latency..].to_vec()).collect()
}

#[test]
fn the_defaults_and_the_bypass_pass_the_input_through_at_the_reported_latency() {
    alone(|_| {
        let input = noise(2, RATE / 2);
        for typed in [vec![], [SCENE, &[("Bypass", "On")]].concat()] {
            let mut plugin = Plugin::playing(&typed);
            assert!((1..=RATE * 6 / 1_000).contains(&plugin.latency()));
            let difference = difference_db(&input, &without_latency(&mut plugin, &input), RATE / 4);
            assert!(difference < -70.0, "{typed:?}: {difference} dB");
        }
    });
}

#[test]
fn at_the_ears_the_source_follows_a_lane_on_azimuth() {
    alone(|_| {
        let mut plugin = Plugin::playing(&[("Input", "Mono"), ("Head", "KEMAR"), ("Azimuth", "-60")]);
        let azimuth = |seconds: f64| 60.0 * seconds - 60.0;
        let point = |frame| plugin.typed(frame, "Azimuth", &azimuth(frame as f64 / RATE as f64).to_string());
        let lane: Vec<_> = (0..2 * RATE).step_by(100).map(point).collect();
        let output = plugin.play_in_blocks(&vec![tones(&TONES_HZ[..1], 2 * RATE); 2], &lane, |_| 512);
        let listener = Listener::kemar();
        for seconds in [0.2, 0.6, 1.0, 1.4, 1.8] {
            let heard =
                listener.locates(listener.hears(&output, Pose::default(), TONES_HZ[0], seconds), TONES_HZ[0]);
            // A lane may act up to 40 ms late, which here is 2.4°.
            assert!((f64::from(heard) - azimuth(seconds - 0.02)).abs() < 3.0, "{heard}° at {seconds} s");
        }
    });
}

#[test]
fn every_block_size_gives_the_same_samples_under_automation() {
    alone(|_| {
        for canceller in ["Feedforward", "Recursive", "Shuffler"] {
            let play = |block: &mut dyn FnMut(usize) -> usize| {
                let mut plugin =
                    Plugin::playing(&[SCENE, &[("Canceller", canceller), ("Reverb", "30")]].concat());
                let lane = [
                    (0, "Azimuth", "10"),
                    (1_000, "Yaw", "20"),
                    (4_096, "Azimuth", "-100"),
                    (9_001, "Gain", "-6"),
                ];
                let lane = lane.map(|(frame, name, text)| plugin.typed(frame, name, text));
                plugin.play_in_blocks(&noise(2, RATE / 3), &lane, block)
            };
            let reference = play(&mut |_| 512);
            for frames in [1, 37, 2_048, MAX_BLOCK] {
                assert!(play(&mut |_| frames) == reference, "{canceller} in blocks of {frames}");
            }
            let mut random = Random(2);
            assert!(
                play(&mut |_| random.below(4) * random.below(300)) == reference,
                "{canceller} in random blocks"
            );
        }
    });
}

#[test]
fn state_loaded_into_a_running_instance_plays_as_it_was_saved() {
    alone(|_| {
        let input = noise(2, RATE);
        let mut saved = Plugin::playing(&[SCENE, &[("Head", "KEMAR"), ("Crossover", "4000")]].concat());
        let (reference, state) = (saved.play(&input), saved.save());
        let mut running = Plugin::playing(&[("Input", "Mono"), ("Gain", "-10")]);
        assert!(difference_db(&running.play(&input), &reference, 0) > -10.0);
        assert!(running.load(&state));
        assert!(difference_db(&running.play(&input), &reference, RATE / 2) < -80.0);
        assert_eq!(running.save(), state);
    });
}

#[test]
fn the_plugin_and_the_command_make_the_same_sound() {
    alone(|home| {
        let input = noise(2, RATE / 2);
        write_wav(&home.join("in.wav"), &input);
        let mut render = earbeam_tests::earbeam();
        render.current_dir(home).args(["render", "in.wav", "out.wav"]);
        for (name, value) in SCENE {
            render.args(["--set", &format!("{}={value}", name.to_lowercase().replace(' ', "_"))]);
        }
        run(&mut render);
        let played = without_latency(&mut Plugin::playing(SCENE), &input);
        assert!(difference_db(&read_wav(&home.join("out.wav")), &played, 0) < -80.0);
    });
}
