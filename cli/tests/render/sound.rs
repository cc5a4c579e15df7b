use earbeam_dsp::{Engine, FilterSet, Format, SPEED_OF_SOUND_M_S, Settings};
use earbeam_files::{audio, filters};

use crate::{RATE, Studio, tone};

fn energy(samples: &[f32]) -> f32 {
    samples.iter().map(|sample| sample * sample).sum()
}

fn error_db(samples: &[f32], wanted: &[f32]) -> f32 {
    let errors: Vec<f32> = samples.iter().zip(wanted).map(|(sample, wanted)| sample - wanted).collect();
    10.0 * (energy(&errors) / energy(wanted)).log10()
}

#[test]
fn the_defaults_give_back_the_input_on_time() {
    let input = [tone(440.0, 20_000), tone(3_000.0, 20_000)];
    let output = Studio::with(&input).render("");
    assert_eq!(output.len(), 2);
    for (output, input) in output.iter().zip(&input) {
        assert!(output.len() >= input.len() && error_db(output, input) < -60.0);
    }
}

#[test]
fn the_output_is_the_engines_from_the_first_sample_to_the_end_of_the_tail() {
    for frames in [1, 8_192, 8_193] {
        let mut channels = [vec![0.1; frames], Vec::new()];
        let output = Studio::with(&channels[..1]).render("--set azimuth=100 --set reverb=50");

        let mut settings = Settings::default();
        (settings.azimuth, settings.reverb) = (100.0, 50.0);
        let (mut engine, _) = Engine::new(&Format::new(RATE, 1).unwrap());
        let latency = engine.latency(&settings);
        channels.iter_mut().for_each(|channel| channel.resize(frames + latency + 5 * RATE as usize, 0.0));
        engine.process(&mut channels.each_mut().map(Vec::as_mut_slice), |_| settings);
        for (output, played) in output.iter().zip(&channels) {
            let (kept, lost) = played[latency..].split_at(output.len());
            assert!(error_db(output, kept) < -100.0, "{frames} frames");
            assert!(energy(lost) < 1e-6 * energy(kept), "{frames} frames");
        }
    }
}

#[test]
fn set_wins_over_presets_and_automation_over_both() {
    let studio = Studio::with(&[tone(500.0, 4_000)]);
    studio.write("a.toml", "azimuth = 10\ngain = -9\nelevation = 5\nprediction = 40\ntracking = 'off'");
    studio.write("b.toml", "gain = -3\nelevation = 6");
    studio.write("a.csv", "time,azimuth\n0,80");
    let layered = "--set azimuth=20 --set elevation=30 --preset a.toml --preset b.toml --preset headphones";
    assert_eq!(
        studio.render(&format!("{layered} --automation a.csv")),
        studio.render("--set azimuth=80 --set gain=-3 --set elevation=30 --set output=headphones")
    );
}

const FAR_PAIR: &str = r#"{"LoudspeakerLayout": {"Loudspeakers": [
    {"Azimuth": 30, "Elevation": 0, "Radius": 5, "Channel": 1},
    {"Azimuth": -30, "Elevation": 0, "Radius": 5, "Channel": 2}
]}}"#;

/// The time at which a ramp of `setting` takes a steady tone on the left through its level at `value`.
fn time_of(setting: &str, [from, value, to]: [f32; 3], options: &str) -> f32 {
    const PERIOD: usize = 24;
    let studio = Studio::with(&[tone(RATE as f32 / PERIOD as f32, RATE as usize)]);
    studio.write("far.json", FAR_PAIR);
    studio.write("a.csv", &format!("time,{setting}\n0.2,{from}\n0.8,{to}"));
    let wanted = energy(&studio.render(&format!("{options} --set {setting}={value}"))[0][12_000..][..PERIOD]);
    let moving = studio.render(&format!("{options} --automation a.csv")).remove(0);
    let levels: Vec<f32> = moving[12_000..].chunks(PERIOD).map(energy).collect();
    let period = levels.iter().position(|&level| (level > wanted) != (levels[0] > wanted)).unwrap();
    (12_000 + period * PERIOD) as f32 / RATE as f32
}

#[test]
fn movement_is_on_time_and_the_listeners_is_early_by_the_sounds_flight() {
    let far = "--set speaker_distance=5 --set canceller=off --set azimuth=0";
    let far_file = "--set layout=far.json --set canceller=off --set azimuth=0";
    let cases = [
        ("gain", [-12.0, -6.0, 0.0], far, 0.5),
        ("yaw", [-30.0, 0.0, 30.0], "--set speaker_distance=5 --set output=headphones", 0.5),
        ("yaw", [-30.0, 0.0, 30.0], far, 0.5 - 5.0 / SPEED_OF_SOUND_M_S),
        ("yaw", [-30.0, 0.0, 30.0], far_file, 0.5 - 5.0 / SPEED_OF_SOUND_M_S),
    ];
    for (setting, values, options, wanted_s) in cases {
        let time_s = time_of(setting, values, options);
        assert!((time_s - wanted_s).abs() < 0.003, "{setting} with {options}: {time_s} s");
    }
}

#[test]
fn automated_reverb_keeps_its_tail() {
    let studio = Studio::with(&[tone(500.0, 4_000)]);
    studio.write("a.csv", "time,reverb\n0,0\n0.02,40");
    assert_eq!(studio.render("--automation a.csv")[0].len(), studio.render("--set reverb=40")[0].len());
}

#[test]
fn a_filter_file_gives_a_channel_for_each_loudspeaker_without_its_delay() {
    let input = [tone(440.0, 9_000), vec![0.0; 9_000]];
    let studio = Studio::with(&input);
    let click = |gain: f32| (0..1_024).map(|tap| if tap == 700 { gain } else { 0.0 }).collect::<Vec<_>>();
    let set = FilterSet::new(
        RATE,
        700,
        vec![[0.0, 0.0, 1.0].map(click).to_vec(), [1.0, 0.0, 0.0].map(click).to_vec()],
    );
    filters::save(studio.path("room.wav"), &set.unwrap()).unwrap();
    let output = studio.render("--set input=binaural --set canceller=filters --set filters=room.wav");
    assert_eq!(output.len(), 3);
    assert!(error_db(&output[2], &input[0]) < -60.0 && energy(&output[0]) < 1e-6);
}

#[test]
fn passing_full_scale_is_told_and_not_clipped() {
    let studio =
        Studio::with(&[vec![0.0; 30_000], [vec![0.0; 24_000], vec![1.0], vec![0.0; 5_999]].concat()]);
    studio.render("");
    let outcome = studio.run("render in.wav out.wav --set gain=5.95");
    assert_eq!(outcome.status, Some(0));
    assert!(outcome.messages.contains("passes full scale by 6.0 dB at 0.50 s"), "{}", outcome.messages);
    assert!(audio::read(studio.path("out.wav")).unwrap().channels[1][24_000] > 1.9);
}

#[test]
fn an_empty_input_gives_an_empty_output_and_a_warning() {
    let studio = Studio::with(&[Vec::new()]);
    let outcome = studio.run("render in.wav Früh.wav");
    assert!(outcome.status == Some(0) && outcome.messages.contains("warning: in.wav: it holds no sound"));
    assert_eq!(audio::read(studio.path("Früh.wav")).unwrap().channels, [[], []]);
}
