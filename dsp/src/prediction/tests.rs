//! Predictions against physics, and against sound that is really played.

use realfft::RealFftPlanner;

use super::*;
use crate::{
    Canceller, Ears, Engine, Equaliser, FilterSet, Format, Head, HeadModel, Input, Output, Pose, Settings,
};

const RATE: u32 = 48_000;

fn kemar() -> Settings {
    Settings { head: HeadModel::Kemar, ..Settings::default() }
}

fn predict(settings: Settings) -> Prediction {
    Predictor::new(RATE).unwrap().predict(&settings).unwrap()
}

#[track_caller]
fn assert_near(actual: f32, expected: f32, within: f32) {
    assert!((actual - expected).abs() <= within, "{actual} is not within {within} of {expected}");
}

#[test]
fn with_no_canceller_only_the_heads_shadow_separates_the_ears() {
    let prediction = predict(Settings { canceller: Canceller::Off, ..kemar() });
    assert_near(prediction.plain_separation().mean_db(), 6.0, 0.5);
    assert_near(prediction.separation().mean_db(), prediction.plain_separation().mean_db(), 0.01);
    assert_near(prediction.boost_db(), 0.0, 0.01);
    assert_eq!(prediction.sweet_spot(), SweetSpot::default());
}

#[test]
fn the_prediction_is_what_impulses_played_to_the_ears_give() {
    let settings = Settings { input: Input::Binaural, listener_y: 0.15, yaw: -20.0, ..kemar() };
    let moved = Pose { y: 0.16, ..settings.pose() };
    let prediction = predict(settings);
    let fft = RealFftPlanner::new().plan_fft_forward(9_600);
    let power = Ears::from_fn(|input| {
        let mut played = [fft.make_input_vec(), fft.make_input_vec()];
        played[input][100] = 1.0;
        let (mut engine, _) = Engine::new(&Format::new(RATE, 2).unwrap());
        engine.process(&mut played.each_mut().map(Vec::as_mut_slice), |_| settings);
        let mut ears = prediction.listen([&played[0], &played[1]], |_| moved);
        Ears::from_fn(|ear| {
            let mut spectrum = fft.make_output_vec();
            fft.process(&mut ears[ear], &mut spectrum).unwrap();
            spectrum.iter().map(|bin| bin.norm_sqr()).collect()
        })
    });
    let heard = Separation::from_power_spectra(5.0, &power);
    assert_near(prediction.separation_at(moved).mean_db(), heard.mean_db(), 0.1);
}

#[test]
fn twice_as_far_from_a_loudspeaker_its_sound_is_half_as_strong_and_takes_twice_as_long() {
    // 3.43 m is 480 frames.
    let settings = Settings { speaker_distance: 3.43, ..kemar() };
    let (prediction, [x, y, _]) = (predict(settings), settings.speakers()[0]);
    let (mut click, silence) = (vec![0.0; 3_000], vec![0.0; 3_000]);
    click[200] = 1.0;
    let [near, far] = [Pose::default(), Pose { x: -x, y: -y, ..Pose::default() }].map(|pose| {
        let heard = prediction.listen([&click, &silence], |_| pose).left;
        let peak = (0..heard.len()).max_by(|&a, &b| heard[a].abs().total_cmp(&heard[b].abs())).unwrap();
        (peak as f32, heard.iter().map(|sample| sample * sample).sum::<f32>().sqrt())
    });
    assert_near(near.0, 680.0, 15.0);
    assert_near(far.0 - near.0, 480.0, 1.0);
    assert_near(far.1 / near.1, 0.5, 0.02);
}

#[test]
fn the_map_peaks_on_the_head_and_the_sweet_spot_ends_at_10_db() {
    let prediction = predict(kemar());
    let (map, spot) = (prediction.map(0.1, 11), prediction.sweet_spot());
    assert!(map.db.iter().all(|&db| db <= map.at(0.0, 0.0)));
    let moved = |x, y| prediction.separation_at(Pose { x, y, ..Pose::default() }).mean_db();
    assert_near(map.at(0.06, -0.02), moved(0.06, -0.02), 0.3);
    assert_near(moved(0.0, spot.width_m / 2.0), SweetSpot::LEAST_DB, 0.3);
    assert!(spot.length_m > 3.0 * spot.width_m, "{spot:?}");
}

#[test]
fn off_centre_the_sweet_spot_points_between_the_loudspeakers() {
    let map = predict(Settings { listener_y: 0.5, ..kemar() }).map(0.2, 9);
    assert!(map.at(0.15, -0.05) > map.at(0.15, 0.05) + 6.0);
}

#[test]
fn side_on_there_is_no_good_inverse() {
    let good =
        [0.0, 30.0, 90.0, -90.0, 180.0].map(|yaw| predict(Settings { yaw, ..kemar() }).has_good_inverse());
    assert_eq!(good, [true, true, false, false, true]);
}

#[test]
fn another_head_gets_less_than_the_one_that_the_filters_were_made_for() {
    let prediction = predict(kemar());
    let own = prediction.separation().mean_db();
    let other = prediction.heard_by(&Head::kemar().sized(62.0)).separation().mean_db();
    assert!(own > 40.0 && (10.0..25.0).contains(&other), "{own} and {other}");
}

#[test]
fn a_prediction_depends_on_neither_the_source_nor_the_one_before() {
    let mut predictor = Predictor::new(RATE).unwrap();
    let first = predictor.predict(&kemar()).unwrap();
    predictor.predict(&Settings { canceller: Canceller::Recursive, yaw: 50.0, ..Settings::default() });
    let source = Settings { input: Input::Mono, azimuth: 70.0, gain: -9.0, reverb: 50.0, ..kemar() };
    let again = predictor.predict(&source).unwrap();
    assert_eq!((first.separation(), first.boost_db()), (again.separation(), again.boost_db()));
}

#[test]
fn a_filter_files_gain_is_its_boost_and_only_two_loudspeakers_are_predicted() {
    let mut predictor = Predictor::new(RATE).unwrap();
    let settings = Settings { canceller: Canceller::Filters, ..kemar() };
    let mut with_speakers = |speakers: usize| {
        let from =
            |input| (0..speakers).map(|speaker| vec![if speaker == input { 2.0 } else { 0.0 }]).collect();
        predictor.set_filters(Some(&FilterSet::new(RATE, 0, vec![from(0), from(1)]).unwrap()));
        predictor.predict(&settings)
    };
    assert_near(with_speakers(2).unwrap().boost_db(), 6.02, 0.01);
    assert!(with_speakers(3).is_none());
    assert!(predictor.predict(&Settings { output: Output::Headphones, ..kemar() }).is_none());
}

#[test]
fn an_equaliser_adds_to_the_boost_and_leaves_the_ears_alone() {
    let mut predictor = Predictor::new(RATE).unwrap();
    let settings = Settings { canceller: Canceller::Off, ..kemar() };
    let before = predictor.predict(&settings).unwrap();
    let dull = (0..256).map(|tap| 0.7f32.powi(tap)).collect();
    predictor.set_equaliser(Some(&Equaliser::from_responses(RATE as f32, &[vec![dull]]).unwrap()));
    let after = predictor.predict(&settings).unwrap();
    assert!(after.boost_db() > before.boost_db() + 2.0, "{}", after.boost_db());
    assert_near(after.colouration_db(), before.colouration_db(), 0.01);
}

#[test]
fn every_figure_is_finite_at_any_rate_and_with_the_head_on_a_loudspeaker() {
    let [listener_x, listener_y, _] = kemar().speakers()[0];
    for rate in [8_000, 44_100, 192_000] {
        let prediction =
            Predictor::new(rate).unwrap().predict(&Settings { listener_x, listener_y, ..kemar() }).unwrap();
        let figures = [prediction.separation().mean_db(), prediction.colouration_db(), prediction.boost_db()];
        assert!(figures.iter().chain(&prediction.map(0.2, 3).db).all(|figure| figure.is_finite()));
    }
}

fn typical(settings: Settings) -> Prediction {
    predict(settings).typical().unwrap()
}

#[test]
fn a_typical_person_gets_what_real_people_were_measured_to_get() {
    // The means of 22 people at 1 m, from the table in docs/figures.md.
    for (head, speaker_angle, with_db, without_db) in [
        (HeadModel::Average, 30.0, 17.4, 5.3),
        (HeadModel::Average, 15.0, 15.8, 2.5),
        (HeadModel::Kemar, 30.0, 15.4, 5.3),
        (HeadModel::Kemar, 15.0, 14.1, 2.5),
    ] {
        let typical = typical(Settings { head, speaker_angle, speaker_distance: 1.0, ..Settings::default() });
        assert_near(typical.separation().mean_db(), with_db, 1.5);
        assert_near(typical.plain_separation().mean_db(), without_db, 1.5);
    }
}

#[test]
fn with_no_canceller_a_typical_person_gets_plain_stereo() {
    let typical = typical(Settings { canceller: Canceller::Off, ..Settings::default() });
    assert_near(typical.separation().mean_db(), typical.plain_separation().mean_db(), 0.01);
    assert_eq!(typical.sweet_spot(), SweetSpot::default());
}

#[test]
fn far_from_the_seat_it_no_longer_matters_whose_head_it_is() {
    let model = predict(Settings::default());
    let [exact, typical] = [&model, &model.typical().unwrap()].map(|each| each.map(0.1, 11));
    assert!(exact.at(0.0, 0.0) > typical.at(0.0, 0.0) + 25.0);
    assert_near(typical.at(0.0, 0.1), exact.at(0.0, 0.1), 1.5);
}

#[test]
fn a_typical_persons_map_and_sweet_spot_agree_with_their_separation() {
    let typical = typical(Settings::default());
    let (map, spot) = (typical.map(0.1, 11), typical.sweet_spot());
    let moved = |x, y| typical.separation_at(Pose { x, y, ..Pose::default() }).mean_db();
    assert_near(map.at(0.0, 0.0), typical.separation().mean_db(), 0.1);
    assert_near(map.at(0.06, -0.02), moved(0.06, -0.02), 0.1);
    assert_near(moved(0.0, spot.width_m / 2.0), SweetSpot::LEAST_DB, 0.1);
}

#[test]
fn a_typical_person_gets_as_much_turned_to_the_left_as_to_the_right() {
    let [left, right] =
        [25.0, -25.0].map(|yaw| typical(Settings { yaw, ..Settings::default() }).separation());
    for (left, right) in left.bands().iter().zip(right.bands()) {
        assert_near(left.db.left, right.db.right, 0.5);
    }
}

#[test]
fn a_typical_person_has_the_head_size_that_is_set() {
    let sized = |head_size| typical(Settings { head_size, ..Settings::default() }).separation().mean_db();
    assert_near(sized(50.0), sized(57.0), 1.5);
    assert_near(sized(64.0), sized(57.0), 1.5);
}

#[test]
fn only_filters_for_a_built_in_head_have_a_typical_listener() {
    let mut predictor = Predictor::new(RATE).unwrap();
    let from_file = Settings { head: HeadModel::File, ..Settings::default() };
    assert!(predictor.predict(&from_file).unwrap().typical().is_some(), "no file is loaded yet");
    predictor.set_head(Some(&Head::kemar()));
    assert!(predictor.predict(&from_file).unwrap().typical().is_none());
    assert!(predictor.predict(&kemar()).unwrap().typical().is_some());
}

#[test]
fn the_listener_who_was_named_last_is_the_one_who_listens() {
    let model = predict(kemar());
    let typical = model.typical().unwrap();
    assert_eq!(typical.clone().heard_by(&Head::kemar()).separation(), model.separation());
    assert_eq!(
        model.heard_by(&Head::kemar().sized(62.0)).typical().unwrap().separation(),
        typical.separation()
    );
}

#[test]
fn a_typical_persons_figures_are_finite_at_any_rate_on_a_loudspeaker_and_between_the_two() {
    let [x, y, _] = kemar().speakers()[0];
    for (rate, listener_y) in [(8_000, y), (44_100, 0.0), (192_000, y)] {
        let settings = Settings { listener_x: x, listener_y, ..Settings::default() };
        let typical = Predictor::new(rate).unwrap().predict(&settings).unwrap().typical().unwrap();
        assert!(typical.separation().bands().iter().all(|band| band.mean_db().is_finite()));
        assert!(typical.map(0.2, 3).db.iter().all(|db| db.is_finite()));
    }
}
