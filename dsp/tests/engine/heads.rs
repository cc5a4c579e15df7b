use earbeam_dsp::{Direction, Ears, Head, Measurement, SPEED_OF_SOUND_M_S};

use crate::support::*;

/// Woodworth's delay between the ears of a sphere 17.5 cm across (Gardner 1997, eq. 3.1).
pub fn sphere_itd_s(direction: Direction) -> f32 {
    let lateral = direction.at(1.0)[1].clamp(-1.0, 1.0).asin();
    0.0875 / SPEED_OF_SOUND_M_S * (lateral + lateral.sin())
}

/// A head with that delay and 10 dB between the ears at the side, heard through a loudspeaker that rings.
pub fn sphere(elevations: &[i32], step: usize) -> Vec<Measurement> {
    let measurement = |direction: Direction| {
        let (side, itd_s) = (direction.at(1.0)[1], sphere_itd_s(direction));
        let response =
            |gain: f32| (0..64).map(|tap| gain * 0.7_f32.powi(tap) * (0.5 * tap as f32).cos()).collect();
        let responses =
            Ears { left: response(10_f32.powf(side / 4.0)), right: response(10_f32.powf(-side / 4.0)) };
        Measurement {
            direction,
            distance_m: 1.4,
            responses,
            delays_s: Ears { left: 0.004 - itd_s / 2.0, right: 0.004 + itd_s / 2.0 },
        }
    };
    let ring = |&elevation: &i32| {
        (0..360)
            .step_by(step)
            .map(move |azimuth| measurement(Direction::new(azimuth as f32, elevation as f32)))
    };
    elevations.iter().flat_map(ring).collect()
}

fn changed(change: impl Fn(&mut Measurement)) -> Vec<Measurement> {
    let mut measurements = sphere(&[-30, 0, 30, 60], 15);
    measurements.iter_mut().for_each(change);
    measurements
}

fn both(measurement: &mut Measurement, change: impl Fn(&mut Vec<f32>)) {
    change(&mut measurement.responses.left);
    change(&mut measurement.responses.right);
}

/// Interaural time difference in µs and level difference in dB.
fn cues(head: &Head, point: [f32; 3]) -> (f32, f32) {
    let ears = head.spectra(point, RATE);
    (
        lead_us([&ears.left, &ears.right]),
        level(&ears.left, 500.0, 5_000.0) - level(&ears.right, 500.0, 5_000.0),
    )
}

#[test]
fn kemar_has_the_delays_of_the_thesis_full_bass_and_a_gain_of_1_over_all_directions() {
    let head = Head::kemar();
    // Figure 3.9 has 0.25 ms at 1.5 kHz and half as much again in the bass.
    assert!((250.0..380.0).contains(&cues(&head, Direction::new(30.0, 0.0).at(1.4)).0));
    assert!((680.0..730.0).contains(&cues(&head, [0.0, 1.4, 0.0]).0));
    for head in [head, Head::average()] {
        let mut power = vec![Complex32::ZERO; 513];
        for step in 0..400 {
            let direction =
                Direction::new(137.508 * step as f32, (step as f32 / 200.0 - 1.0).asin().to_degrees());
            let ear = head.spectra(direction.at(1.4), RATE).left;
            assert!(ear[1].norm().log10().abs() < 0.05);
            power.iter_mut().zip(ear).for_each(|(sum, bin)| *sum += bin.norm_sqr() / 400.0);
        }
        let found = levels(&power.iter().map(|power| power.sqrt()).collect::<Vec<_>>(), RATE, 50.0, 12_500.0);
        assert!(greatest_difference(&found, &[0.0; 30]) < 1.6, "{found:?}");
    }
}

#[test]
fn a_head_is_the_same_at_every_rate() {
    let at = |rate: u32| levels(&Head::average().spectra([1.0, 0.6, 0.2], rate).right, rate, 500.0, 3_150.0);
    for rate in [8_000, 11_025, 44_100, 96_000, 384_000] {
        assert!(greatest_difference(&at(rate), &at(RATE)) < 0.4, "{rate} Hz");
    }
}

#[test]
fn there_is_no_step_anywhere_on_the_sphere_also_where_nothing_was_measured() {
    for head in [Head::kemar(), Head::average()] {
        for azimuth in [0.0, 47.0, 90.0] {
            let ear = |step: i32| head.spectra(Direction::new(azimuth, step as f32 / 4.0).at(1.4), RATE).left;
            let steps: Vec<_> = (0..=1_440).map(ear).collect();
            for (step, pair) in steps.windows(2).enumerate() {
                let change =
                    pair[0][..130].iter().zip(&pair[1]).map(|(a, b)| (a - b).norm()).fold(0.0, f32::max);
                assert!(change < 0.4, "{change} at {azimuth}°, {}° up", step / 4);
            }
        }
    }
}

#[test]
fn the_average_head_keeps_kemars_near_ear_and_a_larger_head_has_a_longer_delay() {
    for point in [[0.8, 0.6, 0.0], [-0.8, 0.6, 0.0], [0.0, 0.6, 0.8]] {
        let [average, kemar] = [Head::average(), Head::kemar()]
            .map(|head| levels(&head.spectra(point, RATE).left, RATE, 250.0, 16_000.0));
        assert!(greatest_difference(&average, &kemar) < 0.3);
    }
    let [small, large] = [50.0, 65.0].map(|size| cues(&Head::average().sized(size), [0.0, 2.0, 0.0]).0);
    assert!((large / small - 1.3).abs() < 0.05);
}

#[test]
fn the_level_difference_of_a_close_source_grows_as_around_a_sphere() {
    // Duda and Martens's bass at 2 and 16 radii: 2 / (1 - c) + ln(1 - c) / c for the near ear, and -c for the far one.
    let bass_db = |metres: f32| {
        let ears = Head::kemar().spectra([0.0, metres, 0.0], RATE);
        20.0 * (ears.left[0] / ears.right[0]).norm().log10()
    };
    assert!(bass_db(1.4).abs() < 0.01 && (bass_db(0.175) - (13.98 - 1.63)).abs() < 0.1);
}

#[test]
fn a_measured_head_is_the_same_whatever_its_level_polarity_lead_and_other_distances() {
    let point = Direction::new(52.0, 10.0).at(1.4);
    let spectra = |measurements: &[Measurement]| {
        Head::from_measurements(RATE as f32, measurements).unwrap().sized(50.0).spectra(point, RATE)
    };
    let wanted = spectra(&changed(|_| {}));
    let close =
        sphere(&[0], 30).into_iter().map(|measurement| Measurement { distance_m: 0.3, ..measurement });
    for measurements in [
        changed(|each| both(each, |response| response.iter_mut().for_each(|sample| *sample *= -1e-20))),
        changed(|each| both(each, |response| response.iter_mut().for_each(|sample| *sample *= 1e25))),
        changed(|each| {
            both(each, |response| *response = [vec![0.0; 2_000], response.clone(), vec![0.0; 8_000]].concat())
        }),
        close.chain(changed(|_| {})).chain(changed(|_| {})).collect(),
    ] {
        let found = spectra(&measurements);
        assert!(
            (0..2).all(|ear| found[ear][..300].iter().zip(&wanted[ear]).all(|(a, b)| (a - b).norm() < 0.05))
        );
    }
    // The loudspeaker's ringing is gone.
    let flat = levels(&wanted.left, RATE, 250.0, 16_000.0);
    assert!(greatest_difference(&flat, &[mean(&flat); 30]) < 0.5);
}

#[test]
fn any_grid_gives_the_right_cues_all_round() {
    let one_side = changed(|_| {}).into_iter().filter(|each| each.direction.azimuth <= 180.0).collect();
    let in_front = sphere(&[0], 5).into_iter().filter(|each| each.direction.at(1.0)[0] > -0.01).collect();
    let dense = sphere(&(-90..=90).step_by(3).collect::<Vec<_>>(), 3);
    for measurements in [sphere(&[0], 1), sphere(&[-45, 0, 45], 30), one_side, in_front, dense] {
        let head = Head::from_measurements(RATE as f32, &measurements).unwrap();
        for direction in [(0.0, 0.0), (40.0, 0.0), (-100.0, 0.0), (90.0, 60.0), (-135.0, -50.0), (0.0, 90.0)]
            .map(|(a, e)| Direction::new(a, e))
        {
            let (itd_us, ild_db) = cues(&head, direction.at(1.4));
            assert!((itd_us - 1e6 * sphere_itd_s(direction)).abs() < 45.0, "{itd_us} µs at {direction:?}");
            assert!((ild_db - 10.0 * direction.at(1.0)[1]).abs() < 0.8, "{ild_db} dB at {direction:?}");
        }
    }
}

#[test]
fn what_is_no_head_is_refused_with_the_cause() {
    let room: Vec<_> = Random(6)
        .noise(9_600)
        .iter()
        .enumerate()
        .map(|(tap, noise)| noise * (-(tap as f32) / 2_000.0).exp())
        .collect();
    for (measurements, cause) in [
        (Vec::new(), "silent"),
        (changed(|each| each.responses.right.fill(0.0)), "silent"),
        (
            changed(|each| each.responses.right.iter_mut().for_each(|sample| *sample *= 1e-4)),
            "all but silent",
        ),
        (changed(|each| each.responses.left[3] = f32::NAN), "not finite"),
        (changed(|each| each.direction = Direction::default()), "only 1 direction"),
        (changed(|each| each.direction.azimuth = each.direction.azimuth.to_radians()), "degrees"),
        (changed(|each| each.direction.azimuth *= -1.0), "mirrored"),
        (changed(|each| each.delays_s = Ears::default()), "no delay"),
        (changed(|each| each.delays_s.left *= 1e30), "which no head is"),
        (changed(|each| both(each, |response| response.extend(&room))), "room"),
    ] {
        let message = Head::from_measurements(RATE as f32, &measurements).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(Head::from_measurements(48.0, &changed(|_| {})).unwrap_err().to_string().contains("sample rate"));
}

#[test]
fn one_damaged_direction_cannot_blast_the_listener() {
    let mut measurements = sphere(&[-30, 0, 30, 60], 3);
    both(&mut measurements[120], |response| response.iter_mut().for_each(|sample| *sample *= 1e6));
    let ears = Head::from_measurements(RATE as f32, &measurements).unwrap().spectra([1.4, 0.0, 0.0], RATE);
    assert!(ears.left.iter().all(|bin| bin.norm() < 8.01));
}
