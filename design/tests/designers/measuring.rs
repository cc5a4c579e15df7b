use std::f64::consts::PI;

use earbeam_design::{Error, Measured, Sweep, Warning, measure};

use crate::{Bank, RATE, decibels, energy, heard, noise};

pub fn sweep(speakers: usize) -> Vec<Vec<f32>> {
    let mut sweep = Sweep::new(speakers, RATE);
    sweep.seconds = 1.0;
    sweep.channels().unwrap()
}

/// Two loudspeakers, the right one further away and softer, each with an echo after 50 ms.
pub fn room() -> Bank {
    let path = |at: usize, gain: f32| {
        // A smooth pulse without DC, as a loudspeaker gives, that lies within the sweep's frequencies.
        let mut path = vec![0.0; 1_000];
        for (lag, shape) in [-0.125, -0.25, 0.125, 0.5, 0.125, -0.25, -0.125].into_iter().enumerate() {
            (path[at + lag], path[at + 800 + lag]) = (gain * shape, 0.3 * gain * shape);
        }
        path
    };
    vec![vec![path(10, 1.0), path(14, 0.4)], vec![path(47, 0.2), path(43, 0.6)]]
}

/// What a recorder at `rate`, whose clock is `ppm` fast, takes down after `lead_s` of waiting.
pub fn record(room: &Bank, rate: u32, ppm: f64, lead_s: f64, hiss: f32) -> Vec<Vec<f32>> {
    let step = f64::from(RATE) / f64::from(rate) / (1.0 + 1e-6 * ppm);
    let channel = |ear: usize| {
        let sound = heard(room, &sweep(room.len()), ear);
        let at = |time: f64| -> f64 {
            let term = |index: i64| {
                let (x, sample) = (PI * (index as f64 - time), *sound.get(usize::try_from(index).ok()?)?);
                (sample.abs() > 1e-9)
                    .then(|| sample * if x == 0.0 { 1.0 } else { x.sin() / x * (x / 32.0).cos().powi(4) })
            };
            (time as i64 - 15..time as i64 + 16).filter_map(term).sum()
        };
        let lead = lead_s * f64::from(RATE);
        let frames = ((sound.len() as f64 + lead) / step) as usize;
        noise(ear as u64)
            .take(frames)
            .enumerate()
            .map(|(n, noise)| at(n as f64 * step - lead) as f32 + hiss * noise)
            .collect()
    };
    (0..room[0].len()).map(channel).collect()
}

pub fn measured(recording: &[Vec<f32>], rate: u32, window_s: Option<f64>) -> Result<Measured, Error> {
    measure(recording, rate, &sweep(2), RATE, window_s, &mut |_| {})
}

/// The error of all the paths at once, after the best common gain and delay, from 100 Hz to 5 kHz.
pub fn mismatch_db(found: &Bank, room: &Bank) -> f64 {
    use realfft::num_complex::Complex64;
    let phasor = |hz: f64, samples: f64| Complex64::cis(-2.0 * PI * hz * samples / f64::from(RATE));
    let spectra = |bank: &Bank| -> Vec<(f64, Complex64)> {
        let at = |path: &[f32], hz| {
            path.iter().enumerate().map(|(n, &x)| f64::from(x) * phasor(hz, n as f64)).sum()
        };
        let grid = || (100..5_000).step_by(97).map(f64::from);
        bank.iter().flatten().flat_map(|path| grid().map(move |hz| (hz, at(path, hz)))).collect()
    };
    let (found, room) = (spectra(found), spectra(room));
    let power = |bins: &[(f64, Complex64)]| bins.iter().map(|bin| bin.1.norm_sqr()).sum::<f64>();
    let fit = |delay: f64| {
        found.iter().zip(&room).map(|(a, b)| (a.1.conj() * b.1 * phasor(a.0, delay)).re).sum::<f64>()
    };
    let mut best = 0.0;
    for step in [1.0, 0.02, 4e-4] {
        best =
            (-50..50).map(|n| best + step * f64::from(n)).max_by(|&a, &b| fit(a).total_cmp(&fit(b))).unwrap();
    }
    decibels(1.0 - fit(best).powi(2) / power(&found) / power(&room))
}

#[test]
fn the_loudspeakers_sound_in_turn_at_a_safe_level_and_without_clicks() {
    let channels = Sweep::new(3, 48_000).channels().unwrap();
    // Each sweep has a turn of 5.5 s, after 0.5 s of silence. The first loudspeaker closes.
    for (turn, speaker) in [0, 0, 1, 1, 2, 2, 0].into_iter().enumerate() {
        for (channel, samples) in channels.iter().enumerate() {
            let (sweep, pause) = samples[24_000 + turn * 264_000..][..264_000].split_at(192_000);
            let peak = sweep.iter().fold(0.0, |most, x| x.abs().max(most));
            assert!(if channel == speaker { (0.125..0.126).contains(&peak) } else { peak == 0.0 });
            assert!(sweep[1].abs() < 1e-4 && sweep[191_999].abs() < 1e-4 && energy(pause) == 0.0);
        }
    }
}

#[test]
fn delays_and_levels_survive_any_start_rate_and_drift() {
    for (rate, ppm, lead_s) in
        [(RATE, 0.0, 0.0), (RATE, 50.0, 3.217), (22_050, -50.0, -0.3), (12_000, 400.0, 9.0)]
    {
        let found = measured(&record(&room(), rate, ppm, lead_s, 1e-5), rate, None).unwrap();
        assert!((found.drift_ppm - ppm).abs() < 0.05, "{} for {ppm}", found.drift_ppm);
        let mismatch_db = mismatch_db(&found.responses, &room());
        assert!(
            mismatch_db < if rate < RATE { -25.0 } else { -50.0 },
            "{rate} Hz, {ppm} ppm: {mismatch_db} dB"
        );
        assert_eq!(found.warnings, [], "{rate} Hz");
        assert!(found.responses.iter().flatten().all(|path| path.len() == found.responses[0][0].len()));
    }
}

#[test]
fn a_window_drops_the_echo_and_keeps_the_direct_sound() {
    let found = measured(&record(&room(), RATE, 0.0, 1.0, 1e-5), RATE, Some(0.01)).unwrap().responses;
    let mut direct = room();
    direct.iter_mut().flatten().for_each(|path| path.truncate(400));
    assert!(found[0][0].len() < 240 && mismatch_db(&found, &direct) < -50.0);
}

#[test]
fn a_knock_hum_and_distortion_do_not_spoil_the_measurement() {
    let mut recording = record(&room(), RATE, 20.0, 4.0, 1e-5);
    for channel in &mut recording {
        channel.iter_mut().enumerate().for_each(|(n, x)| {
            *x += 0.3 * *x * *x + 1e-3 * (std::f32::consts::TAU * (n % 320) as f32 / 320.0).sin()
        });
        channel[20_000..20_200].iter_mut().zip(noise(7)).for_each(|(x, knock)| *x += 0.9 * knock);
    }
    let found = measured(&recording, RATE, None).unwrap();
    let (mismatch_db, length) = (mismatch_db(&found.responses, &room()), found.responses[0][0].len());
    assert!(mismatch_db < -40.0 && length < 8_000, "{mismatch_db} dB, {length} samples");
}

#[test]
fn clipping_noise_swapped_ears_and_mono_are_each_warned_of() {
    let clean = record(&room(), RATE, 0.0, 1.0, 1e-5);
    let warnings = |recording: &[Vec<f32>]| measured(recording, RATE, None).unwrap().warnings;
    for ceiling in [1.0, 0.3] {
        let clip =
            |channel: &Vec<f32>| channel.iter().map(|x| ceiling * (7.0 * x).clamp(-1.0, 1.0)).collect();
        assert_eq!(warnings(&clean.iter().map(clip).collect::<Vec<_>>()), [Warning::Clipped(0)]);
    }
    assert_eq!(warnings(&[clean[1].clone(), clean[0].clone()]), [Warning::SwappedEars]);
    assert_eq!(warnings(&[clean[0].clone(), clean[0].clone()]), [Warning::SameEars]);

    let noisy = measured(&record(&room(), RATE, 0.0, 1.0, 0.02), RATE, None).unwrap();
    assert_eq!(noisy.warnings, [Warning::Noisy]);
    assert!((10.0..20.0).contains(&noisy.signal_to_noise_db) && energy(&noisy.responses[0][0]) > 0.5);
}

#[test]
fn a_recording_without_the_whole_sweep_is_refused_with_the_cause() {
    let cause = |recording: &[Vec<f32>]| match measured(recording, RATE, None) {
        Err(Error::Recording(cause)) => cause,
        other => panic!("{:?}", other.map(|found| found.warnings)),
    };
    let whole = record(&room(), RATE, 0.0, 6.0, 1e-5);
    let part = |range: std::ops::Range<f64>| -> Vec<Vec<f32>> {
        whole
            .iter()
            .map(|channel| channel[(range.start * 16e3) as usize..(range.end * 16e3) as usize].to_vec())
            .collect()
    };
    assert!(cause(&part(6.0..12.0)).contains("record them all"));
    assert!(cause(&part(6.0..13.5)).contains("record them all"));
    assert!(cause(&[whole[0].clone(), vec![0.0; whole[0].len()]]).contains("channel 2 is silent"));
    assert!(cause(&[1, 2].map(|seed| noise(seed).take(300_000).collect())).contains("is not heard"));

    let mut one_dead = room();
    one_dead[1].iter_mut().for_each(|path| path.fill(0.0));
    assert!(cause(&record(&one_dead, RATE, 0.0, 1.0, 1e-5)).contains("loudspeaker 2 is not heard"));
    assert!(matches!(measure(&sweep(2), RATE, &whole, RATE, None, &mut |_| {}), Err(Error::Sweep(_))));
}
