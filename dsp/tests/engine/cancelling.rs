use std::f32::consts::TAU;

use earbeam_dsp::{Canceller, Direction, Engine, Format, Head, HeadModel, Input, Output, Settings, Shadow};

use crate::heads::{sphere, sphere_itd_s};
use crate::support::*;

const CANCELLERS: [Canceller; 3] = [Canceller::Feedforward, Canceller::Recursive, Canceller::Shuffler];

#[test]
fn on_its_own_design_bins_the_canceller_inverts_its_own_head_to_45_db_at_every_rate() {
    assert!((separation(RATE, with![binaural(); canceller = Canceller::Off], 5_000.0) - 6.0).abs() < 1.0);
    for rate in [8_000, 22_050, 32_000, 44_100, 48_000, 64_000, 88_200, 192_000, 384_000] {
        let found = separation(rate, binaural(), 5_000_f32.min(rate as f32 / 2.6));
        assert!(found > 45.0, "{found} dB at {rate} Hz");
    }
}

/// The engine is given the sphere's HRIRs. The ears here use none of its tables, only the sphere's formula.
#[test]
fn between_the_design_bins_a_sphere_that_is_known_by_formula_gets_35_db() {
    // 35 dB is an error of 0.15 dB or 1° in the far ear's path (Gardner 1997, table 3.2).
    const LEAST_DB: f32 = 35.0;
    let (mut engine, mut loader) = Engine::new(&Format::new(RATE, 2).unwrap());
    loader.set_head(Some(&Head::from_measurements(RATE as f32, &sphere(&[-30, 0, 30, 60], 15)).unwrap()));
    let reply = impulse(&mut engine, with![binaural(); head = HeadModel::File], 2, 0, RATE as usize / 10);
    let [left, right] = [0, 1].map(|speaker| spectrum(&reply[speaker]));
    // At 30° the far ear is 5 dB down and 261 µs late.
    let far = |hz: f32| {
        Complex32::from_polar(10_f32.powf(-0.25), -TAU * hz * sphere_itd_s(Direction::new(30.0, 0.0)))
    };
    // These bins are 10 Hz apart, and the engine's 46.875.
    for bin in 50..=500 {
        let far = far(10.0 * bin as f32);
        let separation_db =
            20.0 * ((left[bin] + far * right[bin]).norm() / (far * left[bin] + right[bin]).norm()).log10();
        assert!(separation_db > LEAST_DB, "{separation_db} dB at {bin}0 Hz");
    }
}

#[test]
fn the_sweet_spot_follows_the_head_in_all_six_degrees_of_freedom() {
    let mut random = Random(1);
    for _ in 0..20 {
        let mut any = |most: f32| random.between(-most, most);
        let seat = with![binaural(); listener_x = any(0.3), listener_y = any(0.5), listener_z = any(0.3), yaw = any(30.0),
            pitch = any(40.0), roll = any(20.0), head_size = 57.0 + any(8.0)];
        assert!(separation(RATE, seat, 5_000.0) > 38.0, "{seat:?}");
    }
}

#[test]
fn cancellation_goes_on_where_the_paths_differ_by_more_than_the_shift_covers() {
    // The paths differ by 2.8 ms, and the listener faces between the loudspeakers.
    assert!(separation(RATE, with![binaural(); listener_y = 1.15, yaw = -35.0], 5_000.0) > 30.0);
}

#[test]
fn centred_sound_keeps_its_bass_and_its_level_with_close_loudspeakers_too() {
    for speaker_angle in [5.0, 10.0, 30.0, 60.0] {
        let seat = with![binaural(); speaker_angle = speaker_angle];
        let [left, right] =
            [0, 1].map(|input| at_ears(&Head::kemar(), RATE, &seat, &filters(RATE, seat, input)));
        let centred: Vec<_> = left[0].iter().zip(&right[0]).map(|(a, b)| a + b).collect();
        let found = levels(&centred, RATE, 50.0, 5_000.0);
        assert!(greatest_difference(&found, &[0.0; 30]) < 2.5, "{speaker_angle}°: {found:?}");
    }
}

#[test]
fn nothing_crosses_over_half_an_octave_above_the_crossover_and_below_it_all_is_cancelled() {
    for canceller in CANCELLERS {
        for crossover in [1_000.0, 3_000.0, 10_000.0] {
            let seat = with![binaural(); canceller = canceller, crossover = crossover];
            let crossing = levels(&filters(RATE, seat, 0)[1], RATE, 1.8 * crossover, 20_000.0);
            assert!(crossing.iter().all(|&db| db < -40.0), "{canceller:?} at {crossover} Hz: {crossing:?}");
            let (found, least) = (
                separation(RATE, seat, 0.8 * crossover),
                if canceller == Canceller::Feedforward { 35.0 } else { 18.0 },
            );
            assert!(found > least, "{canceller:?} at {crossover} Hz: {found} dB");
        }
    }
}

#[test]
fn side_on_there_is_no_inverse_and_playback_is_ordinary() {
    for canceller in CANCELLERS {
        for seat in
            [with![binaural(); yaw = 90.0], with![binaural(); yaw = -86.0], with![binaural(); roll = 90.0]]
        {
            let [own, other] = filters(RATE, with![seat; canceller = canceller], 0);
            assert!(
                own.iter().all(|bin| (bin - 1.0).norm() < 1e-3) && other.iter().all(|bin| bin.norm() < 1e-3)
            );
        }
    }
}

#[test]
fn facing_away_the_loudspeakers_change_roles() {
    for (canceller, least) in CANCELLERS.into_iter().zip([45.0, 20.0, 12.0]) {
        let found = separation(RATE, with![binaural(); canceller = canceller, yaw = 180.0], 5_000.0);
        assert!(found > least, "{canceller:?}: {found} dB");
    }
}

#[test]
fn a_finer_shadow_cancels_better_at_any_rate() {
    for (canceller, rate) in
        [(Canceller::Recursive, 44_100), (Canceller::Shuffler, RATE), (Canceller::Recursive, 384_000)]
    {
        for (shadow, least) in [(Shadow::Delay, 12.0), (Shadow::OnePole, 16.0), (Shadow::Measured, 24.0)] {
            let found = separation(rate, with![binaural(); canceller = canceller, shadow = shadow], 5_000.0);
            assert!(found > least, "{canceller:?}, {shadow:?}, {rate} Hz: {found} dB");
        }
    }
}

#[test]
fn the_shuffler_follows_a_slide_and_only_the_recursive_canceller_follows_a_turn() {
    let found = |canceller, listener_y, yaw| {
        separation(
            RATE,
            with![binaural(); canceller = canceller, listener_y = listener_y, yaw = yaw],
            5_000.0,
        )
    };
    assert!(found(Canceller::Shuffler, 0.2, -7.0) > 22.0);
    assert!(found(Canceller::Recursive, 0.0, 40.0) > 20.0 && found(Canceller::Shuffler, 0.0, 40.0) < 12.0);
}

/// The greatest gain in dB for any input, on a grid eight times as fine as the design's, and the tail after 0.15 s.
fn peak_and_tail_db(engine: &mut earbeam_dsp::Engine, settings: Settings) -> (f32, f32) {
    let replies = [0, 1].map(|input| impulse(engine, settings, 2, input, 8_192));
    let [[a, c], [b, d]] = replies.each_ref().map(|reply| [spectrum(&reply[0]), spectrum(&reply[1])]);
    let peak = |bin: usize| {
        let mean = [&a, &b, &c, &d].iter().map(|each| each[bin].norm_sqr()).sum::<f32>() / 2.0;
        mean + (mean * mean - (a[bin] * d[bin] - b[bin] * c[bin]).norm_sqr()).max(0.0).sqrt()
    };
    assert!(replies.iter().flatten().flatten().all(|sample| sample.is_finite()), "{settings:?}");
    let tail: f32 = replies.iter().flatten().map(|reply| energy(&reply[7_200..])).sum();
    (10.0 * (0..a.len() * 9 / 10).map(peak).fold(0.0, f32::max).log10(), 10.0 * tail.log10())
}

#[test]
fn in_any_seat_the_gain_is_held_to_max_boost_and_feedback_dies_away() {
    let (mut random, mut engine) = (Random(2), engine(RATE, 2));
    for case in 0..1800 {
        let (input, canceller) = ([Input::Binaural, Input::Mono][case % 2], CANCELLERS[case % 3]);
        let mut settings = with![random.settings(); input = input, canceller = canceller, output = Output::Speakers, reverb = 0.0, gain = 0.0, limiter = false];
        if case % 5 < 3 {
            settings = with![settings; listener_x = settings.listener_x / 5.0, listener_y = settings.listener_y / 5.0];
        }
        let (peak, tail) = peak_and_tail_db(&mut engine, settings);
        // A source gets 6 dB more, and is the mean of two channels, which loses 3.
        let excess = peak - settings.max_boost - if input == Input::Mono { 3.02 } else { 0.0 };
        assert!(excess < 0.5 && tail < -70.0, "{excess} dB over, with a tail at {tail} dB: {settings:?}");
    }
}

#[test]
fn feedback_loops_bring_binaural_input_to_the_ears_at_its_own_level_with_its_bass() {
    for (head, model) in [(Head::kemar(), HeadModel::Kemar), (Head::average(), HeadModel::Average)] {
        for (canceller, speaker_angle, crossover) in [
            (Canceller::Recursive, 30.0, 6_000.0),
            (Canceller::Recursive, 60.0, 6_000.0),
            (Canceller::Recursive, 30.0, 12_000.0),
            (Canceller::Shuffler, 10.0, 6_000.0),
            (Canceller::Shuffler, 45.0, 2_000.0),
        ] {
            let seat = with![binaural(); head = model, canceller = canceller, speaker_angle = speaker_angle, crossover = crossover];
            let [left, right] = [0, 1].map(|input| at_ears(&head, RATE, &seat, &filters(RATE, seat, input)));
            let centred: Vec<_> = left[0].iter().zip(&right[0]).map(|(a, b)| a + b).collect();
            let (middle, bass) = (level(&left[0], 400.0, 1_600.0), level(&centred, 50.0, 160.0));
            assert!(
                middle.abs() < 2.5 && bass.abs() < 2.5,
                "{middle} dB, and {bass} dB in the bass: {seat:?}"
            );
        }
    }
}
