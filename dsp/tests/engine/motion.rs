//! The first test's spurious sound is worked out from theory. The other limits on it are what the engine reaches,
//! with a margin: they show that it has not become worse, and not that nothing can be heard.

use earbeam_dsp::{Canceller, HeadModel, Input, Output, SPEED_OF_SOUND_M_S, Settings, Shadow};

use crate::support::*;

fn moving(hz: f32, seconds: f32, settings: impl Fn(f32) -> Settings) -> Vec<Vec<f32>> {
    let tone = tone(hz.into(), (seconds * RATE as f32) as usize);
    play(&mut engine(RATE, 2), vec![tone.clone(), vec![0.0; tone.len()]], |frame| {
        settings(frame as f32 / RATE as f32)
    })
}

fn assert_clean(name: &str, most_db: f32, settings: impl Fn(f32) -> Settings) {
    let found = spurious_db(&moving(1_000.0, 4.0, settings), 1_000.0, 100.0);
    assert!(found < most_db, "{name}: {found} dB");
}

/// A delay that grows steadily shifts a tone by Doppler's frequency. Fading in a straight line from one filter to the
/// next interpolates that linearly, and so leaves an image at each multiple k of the rate of updates. The spectrum of
/// a triangle gives its amplitude: (shift / (k × that rate))².
#[test]
fn a_sliding_listeners_spurious_sound_is_just_that_of_linear_interpolation() {
    const UPDATES_HZ: f32 = RATE as f32 / 256.0;
    for (hz, metres_a_second) in [(2_000.0, 0.4), (4_000.0, 0.2), (4_000.0, 0.5)] {
        // The source is on the left loudspeaker, which approaches at half the listener's speed: the sine of 30°.
        let shift_hz = hz * 0.5 * metres_a_second / SPEED_OF_SOUND_M_S;
        let image_power = |k: u8| (shift_hz / (f32::from(k) * UPDATES_HZ)).powi(4);
        let wanted_db = 10.0 * (2.0 * (1..=5).map(image_power).sum::<f32>()).log10();
        let output = moving(hz, 1.0, |time| with![listener_y = metres_a_second * (time - 0.6)]);
        let found_db = spurious_db(&output, hz, 100.0);
        assert!((found_db - wanted_db).abs() < 1.0, "{found_db} dB against {wanted_db} at {hz} Hz");
    }
}

#[test]
fn a_moving_sources_spurious_sound_stays_70_to_85_db_down() {
    let mono = with![Settings::default(); input = Input::Mono];
    assert_clean("circling across 180°", -85.0, |time| with![mono; azimuth = 90.0 * time]);
    let stepped = |time: f32| (time * RATE as f32 / 1_024.0).floor() * 1_024.0 / RATE as f32;
    assert_clean("in steps of 1024 samples", -85.0, |time| with![mono; azimuth = 90.0 * stepped(time)]);
    assert_clean(
        "passing overhead",
        -75.0,
        |time| with![mono; azimuth = if time < 2.0 { 40.0 } else { -140.0 }, elevation = 90.0 - 40.0 * (time - 2.0).abs()],
    );
    assert_clean(
        "through the head",
        -70.0,
        |time| with![mono; azimuth = 90.0, distance = 0.2, listener_y = 0.28 + 0.2 * (time - 2.0)],
    );
    assert_clean(
        "gain and size",
        -85.0,
        |time| with![mono; gain = -6.0 * stepped(time), head_size = 49.0 + 4.0 * time],
    );
}

#[test]
fn spurious_sound_stays_90_db_down_in_a_sway_and_55_in_a_whole_turn_with_any_canceller() {
    for (canceller, shadow) in [
        (Canceller::Feedforward, Shadow::Measured),
        (Canceller::Recursive, Shadow::Measured),
        (Canceller::Recursive, Shadow::OnePole),
        (Canceller::Shuffler, Shadow::Delay),
    ] {
        let (seat, name) =
            (with![binaural(); canceller = canceller, shadow = shadow], format!("{canceller:?}, {shadow:?}"));
        assert_clean(
            &name,
            -90.0,
            |time| with![seat; listener_y = 0.1 * (2.5 * time).sin(), yaw = 25.0 * (2.0 * time).sin()],
        );
        assert_clean(&name, -55.0, |time| with![seat; yaw = 90.0 * time - 90.0]);
    }
}

#[test]
fn the_click_of_a_switch_or_a_typed_value_stays_55_db_down_and_leaves_no_trace() {
    let start = with![azimuth = 70.0, listener_y = 0.1];
    let looping = with![start; canceller = Canceller::Recursive];
    for (before, after) in [
        (start, looping),
        (looping, with![start; canceller = Canceller::Shuffler]),
        (looping, with![looping; shadow = Shadow::Delay]),
        (looping, with![looping; crossover = 1_000.0, max_boost = 3.0]),
        (looping, with![looping; yaw = 179.0]),
        (start, with![start; canceller = Canceller::Off]),
        (start, with![start; input = Input::Binaural]),
        (start, with![start; head = HeadModel::Average, hf_power = false]),
        (start, with![start; output = Output::Headphones]),
        (start, with![start; azimuth = -100.0, gain = 12.0]),
        (start, with![start; listener_y = -1.0, yaw = 120.0]),
        (with![start; reverb = 100.0], start),
    ] {
        let output = moving(200.0, 1.0, |time| if time < 0.6 { before } else { after });
        let found = spurious_db(&output, 200.0, 1_000.0);
        assert!(found < -55.0, "{found} dB: {after:?}");
        // Afterwards it is as if it had always been so.
        for (found, wanted) in output.iter().zip(moving(200.0, 1.0, |_| after)) {
            assert!(greatest_difference(&found[44_000..], &wanted[44_000..]) < 1e-4, "{after:?}");
        }
    }
}

#[test]
fn a_setting_is_heard_after_the_stated_lag() {
    let mut engine = engine(RATE, 2);
    let (lag, plain) = (engine.lag(), with![binaural(); canceller = Canceller::Off]);
    let output =
        play(&mut engine, vec![vec![1.0; 24_000]; 2], |frame| with![plain; gain = -(frame as f32) / 1_000.0]);
    let heard_frame = -20.0 * output[0][12_000].log10() * 1_000.0;
    assert!((12_000.0 - heard_frame - lag as f32).abs() < 3.0 && lag < RATE as usize / 25);
}

#[test]
fn the_same_timed_settings_give_the_same_samples_at_any_block_size_and_after_a_reset() {
    let mut random = Random(3);
    let events: Vec<_> = (0..20).map(|_| random.settings()).collect();
    let mut input = vec![random.noise(60_000), random.noise(60_000)];
    input.iter_mut().for_each(|channel| channel[20_000..31_000].fill(0.0));
    let mut engine = engine(RATE, 2);
    let wanted = play(&mut engine, input.clone(), |frame| events[frame / 3_000]);
    for longest in [1.9, 100.0, 5_000.0] {
        engine.reset();
        let (mut found, mut start) = (input.clone(), 0);
        while start < 60_000 {
            let end = (start + random.between(0.0, longest) as usize).min(60_000);
            let mut block: Vec<_> = found.iter_mut().map(|channel| &mut channel[start..end]).collect();
            engine.process(&mut block, |frame| events[(start + frame) / 3_000]);
            start = end;
        }
        assert!(found == wanted, "blocks of up to {longest}");
    }
}

#[test]
fn bypass_fades_to_the_input_with_the_same_latency() {
    let (mut engine, settings, input) =
        (engine(RATE, 6), with![input = Input::Surround, gain = -6.0], tone(200.0, 24_000));
    let mut output = play(&mut engine, vec![input.clone(); 6], |_| settings);
    engine.set_bypass(true);
    for (output, bypassed) in output.iter_mut().zip(play(&mut engine, vec![input.clone(); 6], |_| settings)) {
        assert!(greatest_difference(&bypassed[4_800 + engine.latency(&settings)..], &input[4_800..]) < 1e-12);
        output.extend(bypassed);
    }
    assert!(spurious_db(&output, 200.0, 1_000.0) < -80.0);
    engine.set_bypass(false);
    assert_eq!(energy(&play(&mut engine, vec![input; 6], |_| settings)[5][4_800..]), 0.0);
}
