use earbeam_design::{Band, Design, Figures, Method, Problem, peak_gain_db};

use crate::{Bank, RATE, decibels, energy, heard, noise, responses};

fn problem(responses: Bank, method: Method, taps: usize) -> Problem {
    let mut problem = Problem::new(RATE, responses);
    (problem.method, problem.taps, problem.delay) = (Some(method), Some(taps), Some(taps / 2));
    problem
}

fn solve(problem: &Problem) -> (Design, Figures) {
    let plan = problem.plan().unwrap();
    let design = plan.solve(&mut |done| assert!((0.0..=1.0).contains(&done), "{done}"));
    let figures = plan.assess(&design.filters);
    (design, figures)
}

/// The weighted error at each ear, for an input that one ear should hear.
fn errors(problem: &Problem, filters: &Bank, input: usize) -> Vec<Vec<f64>> {
    let error = |ear: usize| {
        let mut sound = heard(&problem.responses, &filters[input], ear);
        sound[problem.delay.unwrap()] -= f64::from(ear == input);
        sound.iter().map(|x| x * if ear == input { 1.0 } else { problem.cross_weight }).collect()
    };
    (0..filters.len()).map(error).collect()
}

fn error_db(problem: &Problem, filters: &Bank) -> f64 {
    let total: f64 = (0..filters.len()).map(|input| energy(&errors(problem, filters, input).concat())).sum();
    decibels(total / filters.len() as f64)
}

#[test]
fn the_names_of_the_methods_never_change() {
    let names: Vec<_> = Method::ALL.iter().map(|method| method.name()).collect();
    assert_eq!(names, ["least-squares", "minimax", "least-norm", "lms", "ftf", "fdaf", "critical-band"]);
}

#[test]
fn every_method_inverts_every_shape_at_any_level() {
    for (seed, (speakers, ears, level)) in
        (0..).zip([(1, 1, 1e-4), (2, 1, 1.0), (2, 2, 300.0), (3, 2, 1.0), (4, 4, 0.1)])
    {
        for &method in Method::ALL.iter().filter(|&&method| method != Method::Ftf || speakers == 1) {
            let mut problem = problem(responses(speakers, ears, seed), method, 128);
            problem.responses.iter_mut().flatten().flatten().for_each(|x| *x *= level);
            let (design, figures) = solve(&problem);
            let error_db = error_db(&problem, &design.filters);
            assert!(error_db < -30.0, "{method}, {speakers} by {ears}: {error_db:.1} dB");
            assert!(
                error_db < -100.0 || (figures.signal_to_error_db + error_db).abs() < 0.1,
                "{method}: {figures:?}"
            );
            assert!(
                figures.peak_gain_db + decibels((level * level).into()) < 15.0,
                "{method}, {speakers} by {ears}"
            );
            assert_eq!(design.learning.is_some(), method.is_adaptive());
        }
    }
}

#[test]
fn the_least_squares_error_is_orthogonal_to_every_shift_of_every_path() {
    for (seed, (speakers, ears)) in (0..).zip([(1, 2), (2, 2), (2, 4), (3, 4), (4, 4)]) {
        let mut problem = problem(responses(speakers, ears, seed), Method::LeastSquares, 20);
        problem.cross_weight = 7.0;
        let filters = solve(&problem).0.filters;
        for input in 0..ears {
            let errors = errors(&problem, &filters, input);
            for (paths, tap) in
                problem.responses.iter().flat_map(|paths| (0..20).map(move |tap| (paths, tap)))
            {
                let along = |ear: usize| -> f64 {
                    let weight = if ear == input { 1.0 } else { 7.0 };
                    paths[ear]
                        .iter()
                        .zip(&errors[ear][tap..])
                        .map(|(&path, error)| weight * f64::from(path) * error)
                        .sum()
                };
                assert!((0..ears).map(along).sum::<f64>().abs() < 1e-5, "{speakers} by {ears}");
            }
        }
    }
}

#[test]
fn minimax_spreads_the_error_of_an_impossible_inverse_evenly() {
    // The path 1 - z⁻¹ passes no DC, so the n + 1 errors of n taps sum to 1. Equal ones are the smallest.
    let problem = problem(vec![vec![vec![1.0, -1.0]]], Method::Minimax, 49);
    let largest =
        errors(&problem, &solve(&problem).0.filters, 0)[0].iter().fold(0.0, |most, x| x.abs().max(most));
    assert!((0.019_999..0.020_02).contains(&largest), "{largest}");
}

#[test]
fn minimax_has_the_smaller_peak_error_and_least_squares_the_smaller_energy() {
    for seed in 0..8 {
        let [minimax, squares] = [Method::Minimax, Method::LeastSquares].map(|method| {
            let mut problem = problem(responses(2, 2, seed), method, 24);
            problem.cross_weight = 10.0;
            let errors = errors(&problem, &solve(&problem).0.filters, 1).concat();
            (errors.iter().fold(0.0, |most, x| x.abs().max(most)), energy(&errors))
        });
        assert!(minimax.0 < squares.0 && squares.1 < minimax.1, "{minimax:?}, {squares:?}");
    }
}

#[test]
fn the_adaptive_methods_settle_within_a_decibel_of_least_squares() {
    for (speakers, methods) in
        [(1, &[Method::Lms, Method::Ftf, Method::Fdaf][..]), (2, &[Method::Lms, Method::Fdaf])]
    {
        let error_of = |method| {
            let mut problem = problem(responses(speakers, speakers, 5), method, 16);
            problem.cross_weight = if speakers == 2 { 3.0 } else { 1.0 };
            error_db(&problem, &solve(&problem).0.filters)
        };
        let best = error_of(Method::LeastSquares);
        for &method in methods {
            assert!(
                (best..best + 1.0).contains(&error_of(method)),
                "{method}: {} against {best}",
                error_of(method)
            );
        }
    }
}

#[test]
fn training_follows_its_seed_and_its_budget_and_its_curve_falls() {
    for &method in Method::ALL.iter().filter(|method| method.is_adaptive()) {
        let train = |seed, iterations| {
            let mut problem = problem(responses(1, 1, 2), method, 64);
            (problem.seed, problem.iterations) = (seed, Some(iterations));
            solve(&problem)
        };
        let ((long, figures), (_, hasty)) = (train(1, 30_000), train(1, 60));
        assert_eq!(long, train(1, 30_000).0, "{method}");
        assert_ne!(long.filters, train(2, 30_000).0.filters, "{method}");
        assert!(figures.signal_to_error_db > hasty.signal_to_error_db + 10.0, "{method}");
        let curve = long.learning.unwrap().curve;
        let (first, last) = (curve[0], curve[curve.len() - 1]);
        assert!(
            curve.is_sorted_by_key(|point| point.0) && (30_000..30_200).contains(&last.0),
            "{method}: {last:?}"
        );
        assert!(last.1 < first.1 - 25.0, "{method}: {first:?} to {last:?}");
    }
}

#[test]
fn training_is_cut_short_if_it_is_far_from_least_squares_and_not_for_a_late_response_alone() {
    let outcome = |response: Vec<f32>, method: Method| {
        let mut problem = Problem::new(RATE, vec![vec![response]]);
        problem.taps = Some(64);
        let [(design, figures), (_, best)] = [method, Method::LeastSquares].map(|method| {
            problem.method = Some(method);
            solve(&problem)
        });
        (design.learning.unwrap().cut_short, best.signal_to_error_db - figures.signal_to_error_db)
    };
    for silence in [100, 2_000] {
        let (is_cut_short, lost_db) = outcome([vec![0.0; silence], vec![1.0, 0.95]].concat(), Method::Ftf);
        assert!(!is_cut_short && lost_db < 0.5, "{silence}: {lost_db} dB");
    }
    // Three zeros at 0.7 spread the eigenvalues by 45 dB, which LMS is slow to cross.
    let (is_cut_short, lost_db) = outcome(vec![1.0, 2.1, 1.47, 0.343], Method::Lms);
    assert!(is_cut_short && lost_db > 10.0, "{lost_db} dB");
}

#[test]
fn ftf_builds_the_papers_canceller_whose_direct_path_keeps_the_common_factor() {
    // With Hi = 1 and Hc = z⁻³ / 2, eq. 27 leaves 1 - z⁻⁶ / 4 at the near ear and nothing at the far one.
    let (near, far) = (vec![1.0, 0.0, 0.0, 0.0], vec![0.0, 0.0, 0.0, 0.5]);
    let problem = problem(vec![vec![near.clone(), far.clone()], vec![far, near]], Method::Ftf, 64);
    let filters = solve(&problem).0.filters;
    for input in 0..2 {
        let mut errors = errors(&problem, &filters, input);
        errors[input][32 + 6] += 0.25;
        assert!(energy(&errors.concat()) < 1e-8);
    }
    let off_centre = crate::methods::problem(responses(2, 2, 1), Method::Ftf, 128);
    assert!(solve(&off_centre).1.separation.unwrap().least_db > 40.0);
}

#[test]
fn a_target_reaches_the_ears_from_a_single_input() {
    for &method in Method::ALL.iter().filter(|&&method| method != Method::Ftf) {
        for silent_ear in [false, true] {
            let mut problem = problem(responses(2, 2, 3), method, 128);
            let target = [9, 10].map(|seed| {
                noise(seed).take(10).map(|x| x * f32::from(seed == 9 || !silent_ear)).collect::<Vec<_>>()
            });
            (problem.target, problem.cross_weight) = (Some(target.to_vec()), 2.0);
            let (design, figures) = solve(&problem);
            assert_eq!((design.filters.len(), figures.separation.is_some()), (1, silent_ear));
            for (ear, wanted) in target.iter().enumerate() {
                let mut sound = heard(&problem.responses, &design.filters[0], ear);
                sound[64..].iter_mut().zip(wanted).for_each(|(sound, &wanted)| *sound -= f64::from(wanted));
                assert!(decibels(energy(&sound) / energy(&target[0])) < -30.0, "{method}");
            }
        }
    }
}

/// Two loudspeakers so close together that the bass cannot be separated.
fn close_pair() -> Bank {
    let (near, far) = (vec![1.0, 0.0, 0.0], vec![0.0, 0.98, 0.0]);
    vec![vec![near.clone(), far.clone()], vec![far, near]]
}

#[test]
fn outside_the_band_the_gain_is_held_down() {
    for &method in Method::ALL.iter().filter(|method| ![Method::Minimax, Method::Ftf].contains(method)) {
        let mut problem = problem(close_pair(), method, 256);
        problem.band = Some(Band { low_hz: 600.0, high_hz: 5_000.0 });
        let figures = solve(&problem).1;
        // The exact inverse has 12.6 dB at 600 Hz, and 34 dB at both ends of the spectrum.
        assert!(figures.peak_gain_db < 12.6 + 4.5, "{method}: {}", figures.peak_gain_db);
        assert!(figures.separation.unwrap().mean_db > 25.0, "{method}: {:?}", figures.separation);
    }
}

#[test]
fn a_notch_just_above_the_band_is_left_alone_and_costs_the_bass_nothing() {
    // Two zeros close to the unit circle at 4.4 kHz.
    let notch = vec![1.0, -1.98 * (std::f32::consts::TAU * 4_400.0 / RATE as f32).cos(), 0.98];
    let mut problem = problem(vec![vec![notch]], Method::LeastSquares, 128);
    problem.band = Some(Band { low_hz: 200.0, high_hz: 4_000.0 });
    let figures = solve(&problem).1;
    // The inverse has 10 dB at the band's edge, and 34 dB in the notch.
    assert!(
        figures.peak_gain_db < 13.5 && figures.deviation_db < 0.05,
        "{} and {}",
        figures.peak_gain_db,
        figures.deviation_db
    );
}

#[test]
fn least_norm_uses_its_boost_and_never_passes_it() {
    let level_db = decibels((1.0 + 0.98 * 0.98) / 2.0);
    for (boost_db, cross_weight) in [(3.0, 1.0), (12.0, 1.0), (20.0, 1.0), (12.0, 30.0)] {
        let mut problem = problem(close_pair(), Method::LeastNorm, 1_024);
        (problem.max_boost_db, problem.cross_weight) = (Some(boost_db), cross_weight);
        let excess = peak_gain_db(&solve(&problem).0.filters) + level_db - boost_db;
        assert!((-1.0..0.01).contains(&excess), "{boost_db} dB, weight {cross_weight}: {excess}");
    }
}

#[test]
fn passing_the_outside_of_the_band_keeps_the_level_at_every_frequency() {
    let mut problem = problem(responses(2, 2, 1), Method::LeastNorm, 1_024);
    problem.band = Some(Band { low_hz: 300.0, high_hz: 3_000.0 });
    assert!(solve(&problem).1.levels.iter().any(|level| level.direct_db < -60.0));
    problem.pass_outside = true;
    let figures = solve(&problem).1;
    assert!(
        figures.levels.iter().all(|level| level.direct_db.abs() < 4.0)
            && figures.separation.unwrap().least_db > 40.0
    );
}

#[test]
fn favouring_moves_the_sound_to_one_loudspeaker_and_the_ears_hear_no_change() {
    let mut problem = problem(responses(6, 2, 4), Method::LeastNorm, 256);
    // The loudspeaker that will be favoured is wired in reverse.
    problem.responses[4].iter_mut().flatten().for_each(|x| *x = -*x);
    let share = |filters: &Bank| {
        filters.iter().map(|input| energy(&input[4])).sum::<f64>() / energy(&filters.concat().concat())
    };
    let plain = solve(&problem).0.filters;
    problem.favour = Some(4);
    let favoured = solve(&problem).0.filters;
    assert!(share(&plain) < 0.25 && share(&favoured) > 0.55, "{} and {}", share(&plain), share(&favoured));
    for ear in 0..2 {
        let [a, b] = [&plain, &favoured].map(|filters| heard(&problem.responses, &filters[0], ear));
        assert!(a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-5));
    }
}

#[test]
fn with_no_options_the_choice_suits_the_responses() {
    let choose = |responses: Bank| {
        let plan = Problem::new(RATE, responses).plan().unwrap();
        let figures = plan.assess(&plan.solve(&mut |_| {}).filters);
        assert!(figures.separation.unwrap().mean_db > 20.0 && figures.peak_gain_db < 16.0, "{figures:?}");
        (plan.method(), plan.taps(), plan.delay(), plan.latency())
    };
    assert_eq!(choose(responses(2, 2, 1)), (Method::LeastSquares, 512, 260, 260));
    assert_eq!(choose(close_pair()).0, Method::LeastNorm);

    let (mut room, mut late) = (responses(2, 2, 1), responses(2, 2, 1));
    for (seed, path) in (0..).zip(room.iter_mut().flatten()) {
        path.extend(noise(seed).zip(0..2_000).map(|(x, at)| 0.02 * x * 0.998_f32.powi(at)));
    }
    assert!(matches!(choose(room), (Method::LeastNorm, 4_096.., ..)));
    late.iter_mut().flatten().for_each(|path| drop(path.splice(..0, [0.0; 5_000])));
    assert_eq!(choose(late), (Method::LeastSquares, 512, 5_260, 256));
}

#[test]
fn the_smallest_and_the_most_hopeless_problems_give_finite_filters() {
    let twins = vec![responses(1, 2, 1).remove(0); 2];
    for &method in Method::ALL {
        for (responses, taps) in [(vec![vec![vec![0.5]]], 1), (vec![vec![vec![0.5]]], 2), (twins.clone(), 9)]
        {
            let mut problem = problem(responses, method, taps);
            problem.iterations = method.is_adaptive().then_some(2_000);
            let (design, figures) = solve(&problem);
            assert!(
                design.filters.concat().concat().iter().all(|tap| tap.abs() < 1e3),
                "{method}, {taps} taps"
            );
            assert!(figures.deviation_db.is_finite(), "{method}, {taps} taps");
        }
    }
}
