use earbeam_dsp::{
    Canceller, Direction, Engine, Equaliser, FilterSet, Format, Head, HeadModel, Input, Loader, Output,
};

use crate::heads::sphere;
use crate::support::*;

fn loaded(rate: u32, load: impl FnOnce(&mut Loader)) -> Engine {
    let (mut engine, mut loader) = Engine::new(&Format::new(rate, 2).unwrap());
    load(&mut loader);
    engine.reset();
    engine
}

/// Each input to the loudspeakers with these gains, `delay` samples late.
fn wires(delay: usize, gains: [&[f32]; 2]) -> Vec<Vec<Vec<f32>>> {
    gains.map(|gains| gains.iter().map(|&gain| [vec![0.0; delay], vec![gain]].concat()).collect()).to_vec()
}

#[test]
fn a_filter_file_plays_as_it_is_and_its_delay_counts_as_latency_also_in_bypass() {
    let mut random = Random(7);
    let filters: Vec<Vec<_>> = (0..2).map(|_| (0..5).map(|_| random.noise(20_000)).collect()).collect();
    let mut engine = loaded(RATE, |loader| {
        loader.set_filters(Some(&FilterSet::new(RATE, 9_000, filters.clone()).unwrap()))
    });
    let (settings, own) = (with![binaural(); canceller = Canceller::Filters], engine.latency(&binaural()));
    assert_eq!(
        (engine.latency(&settings), engine.outputs(&settings), engine.outputs(&binaural())),
        (own + 9_000, 5, 2)
    );
    let length = engine.latency(&settings) + engine.tail(&settings);
    for (input, filters) in filters.iter().enumerate() {
        let reply = impulse(&mut engine, settings, 6, input, length);
        assert!(length >= own + 20_000 && energy(&reply[5]) == 0.0);
        assert!(
            reply
                .iter()
                .zip(filters)
                .all(|(reply, filter)| greatest_difference(&reply[own..], filter) < 1e-6)
        );
    }
    engine.set_bypass(true);
    assert_eq!(impulse(&mut engine, settings, 2, 1, length)[1][own + 9_000], 1.0);
}

#[test]
fn filters_at_another_rate_keep_their_level_and_their_timing() {
    for (from, delay, to) in
        [(44_100, 441, 96_000), (96_000, 960, RATE), (RATE, 0, 96_000), (44_100, 0, RATE)]
    {
        let filters = FilterSet::new(from, delay, wires(delay, [&[0.5, 0.0], &[0.0, 0.5]])).unwrap();
        let (mut engine, settings) = (
            loaded(to, |loader| loader.set_filters(Some(&filters))),
            with![binaural(); canceller = Canceller::Filters],
        );
        let reply = &impulse(&mut engine, settings, 2, 0, 4_096)[0];
        assert!(greatest_difference(&levels(&spectrum(reply), to, 100.0, 16_000.0), &[-6.02; 30]) < 0.02);
        assert_eq!(
            (0..4_096).max_by(|&a, &b| reply[a].total_cmp(&reply[b])),
            Some(engine.latency(&settings))
        );
    }
}

#[test]
fn a_source_uses_the_set_of_the_nearest_loudspeaker_and_changes_sets_without_a_click() {
    let only = |speaker: usize| {
        let gains = [0, 1, 2].map(|each| f32::from(each == speaker));
        wires(0, [&gains, &gains])
    };
    let mut filters = FilterSet::new(RATE, 0, only(0)).unwrap();
    filters.favour(Direction::new(60.0, 0.0), only(1)).unwrap();
    filters.favour(Direction::new(-110.0, 0.0), only(2)).unwrap();
    let (mut engine, mono) = (
        loaded(RATE, |loader| loader.set_filters(Some(&filters))),
        with![input = Input::Mono, canceller = Canceller::Filters],
    );
    for (settings, wanted) in
        [(with![mono; input = Input::Binaural], 0), (mono, 1), (with![mono; azimuth = 170.0], 2)]
    {
        let reply = impulse(&mut engine, settings, 3, 0, 2_000);
        assert!((0..3).all(|speaker| (energy(&reply[speaker]) > 1e-6) == (speaker == wanted)));
    }
    let output = play(
        &mut engine,
        vec![tone(200.0, 48_000); 3],
        |frame| with![mono; azimuth = -(frame as f32) / 1_000.0],
    );
    assert!(spurious_db(&output, 200.0, 1_000.0) < -70.0);
}

#[test]
fn filters_that_cannot_be_played_are_refused_with_the_cause() {
    for (filters, cause) in [
        (vec![vec![vec![1.0]; 2]; 3], "3 inputs"),
        (vec![vec![vec![1.0]; 9]; 2], "9 loudspeakers"),
        (vec![vec![vec![0.0; 131_073]]], "131073 taps"),
        (vec![vec![vec![1.0], vec![1.0, 0.0]]], "differ"),
        (vec![vec![vec![f32::NAN]]], "not finite"),
        (vec![vec![vec![1_000.0]]], "60 dB"),
    ] {
        let message = FilterSet::new(RATE, 0, filters).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_equaliser_flattens_a_resonance_adds_no_latency_and_fills_a_notch_by_12_db_at_most() {
    let resonance: Vec<_> = (0..400)
        .map(|tap| f32::from(tap == 0) + 0.3 * 0.95_f32.powi(tap) * (0.4 * tap as f32).cos())
        .collect();
    let notch = vec![1.0, -2.0 * 0.8_f32.cos(), 1.0];
    let equaliser = Equaliser::from_responses(RATE as f32, &[vec![resonance.clone()], vec![notch]]).unwrap();
    let (mut engine, settings) = (
        loaded(RATE, |loader| loader.set_equaliser(Some(&equaliser))),
        with![binaural(); output = Output::Headphones],
    );
    let (latency, padded) = (engine.latency(&settings), [resonance, vec![0.0; 7_792]].concat());
    let left = play(&mut engine, vec![padded, vec![0.0; 8_192]], |_| settings).remove(0);
    let flat = levels(&spectrum(&left), RATE, 100.0, 10_000.0);
    assert!(greatest_difference(&flat, &[mean(&flat); 30]) < 0.5, "{flat:?}");
    assert!(energy(&left[..latency]) < 1e-10 && left[latency].powi(2) > 0.9 * energy(&left));
    let peak = spectrum(&impulse(&mut engine, settings, 2, 1, 8_192)[1])
        .iter()
        .map(|bin| bin.norm())
        .fold(0.0, f32::max);
    assert!((20.0 * peak.log10() - 12.0).abs() < 0.1);
    for (responses, cause) in [
        (vec![vec![vec![0.0; 9]]], "silent"),
        (vec![vec![vec![1.0]]; 3], "3 channels"),
        (vec![vec![tone(440.0, 480_000)]], "recording"),
    ] {
        assert!(Equaliser::from_responses(RATE as f32, &responses).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn files_that_arrive_while_sound_plays_fade_in_and_out_without_a_click() {
    let heads = [30, 45].map(|step| Head::from_measurements(RATE as f32, &sphere(&[0], step)).unwrap());
    let filters = [(100, 1.0), (3_000, -0.5)].map(|(delay, gain)| {
        FilterSet::new(RATE, delay, wires(delay, [&[gain, 0.0], &[0.0, gain]])).unwrap()
    });
    let equaliser = Equaliser::from_responses(RATE as f32, &[vec![vec![1.0, -0.9]]]).unwrap();
    let settings = with![head = HeadModel::File, canceller = Canceller::Filters, azimuth = 50.0];
    let (mut engine, mut loader) = Engine::new(&Format::new(RATE, 2).unwrap());
    let mut output = vec![Vec::new()];
    for choice in [None, Some(0), Some(1), None, Some(0)] {
        let load = |loader: &mut Loader| {
            loader.set_head(choice.map(|index| &heads[index]));
            loader.set_filters(choice.map(|index| &filters[index]));
            loader.set_equaliser(choice.map(|_| &equaliser));
        };
        load(&mut loader);
        let [found, wanted] = [&mut engine, &mut loaded(RATE, load)]
            .map(|engine| play(engine, vec![tone(200.0, 24_000); 2], |_| settings));
        assert!(greatest_difference(&found[0][20_000..], &wanted[0][20_000..]) < 1e-5);
        output[0].extend(&found[0]);
    }
    assert!(spurious_db(&output, 200.0, 1_000.0) < -80.0);
}

#[test]
fn a_curve_needs_more_than_one_frequency_and_in_rising_order() {
    for hz in [vec![1_000.0], vec![2_000.0, 1_000.0]] {
        let flat = [(); 2].map(|()| vec![0.0; hz.len()]);
        let refusal = earbeam_dsp::Equaliser::correcting(hz, flat).err().unwrap();
        assert!(refusal.to_string().contains("rising frequencies"), "{refusal}");
    }
}
