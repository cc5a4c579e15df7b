use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use earbeam_dsp::{
    Canceller, Direction, Engine, Equaliser, FilterSet, Format, Head, HeadModel, Input, Loudspeaker,
    Loudspeakers, Output, Setting, Settings, Shadow,
};

use crate::heads::sphere;
use crate::support::*;

thread_local! {
    #[cfg_attr(windows, allow(clippy::missing_const_for_thread_local, reason = "it is const"))]
    static CALLS: Cell<usize> = const { Cell::new(0) };
}

/// Counts each thread's allocations and frees.
struct Counting;

// SAFETY: every call is passed on to the system's allocator as it is.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the caller's promise is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        CALLS.set(CALLS.get() + 1);
        // SAFETY: the caller's promise is the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// How often some work allocates or frees.
pub fn allocations(work: impl FnOnce()) -> usize {
    let before = CALLS.get();
    work();
    CALLS.get() - before
}

#[test]
fn through_a_storm_of_settings_and_files_nothing_is_allocated_or_freed_and_the_sound_stays_bounded() {
    let mut random = Random(4);
    for (rate, channels) in [(8_000, 1), (44_100, 2), (RATE, 12), (192_000, 2)] {
        let (mut engine, mut loader) = Engine::new(&Format::new(rate, channels).unwrap().with_outputs(8));
        for round in 0..200 {
            // The engine is left with the only copy of each, so it is the one that could free it.
            match round % 40 {
                3 => loader.set_head(Some(&Head::from_measurements(RATE as f32, &sphere(&[0], 45)).unwrap())),
                13 | 17 => loader.set_filters(Some(
                    &FilterSet::new(RATE, 50, vec![vec![random.noise(100); 1 + round % 8]; 2]).unwrap(),
                )),
                23 => loader.set_equaliser(Some(
                    &Equaliser::from_responses(RATE as f32, &[vec![vec![1.0, 0.5]]]).unwrap(),
                )),
                27 => {
                    let speaker = |channel| {
                        Loudspeaker::new(
                            Direction::new(50.0 * channel as f32, 0.0),
                            random.between(0.2, 10.0),
                            channel,
                        )
                    };
                    loader.set_layout(Some(
                        &Loudspeakers::new(&(0..2 + round / 40).map(speaker).collect::<Vec<_>>()).unwrap(),
                    ));
                }
                33 => loader.set_filters(None),
                _ => {}
            }
            let (settings, frames) = (
                with![random.settings(); gain = 0.0, max_boost = 12.0],
                random.between(0.0, 0.08 * rate as f32) as usize,
            );
            let mut buffers: Vec<_> = (0..channels.max(8)).map(|_| random.noise(frames)).collect();
            let mut block: Vec<_> = buffers.iter_mut().map(Vec::as_mut_slice).collect();
            let before = CALLS.get();
            if round % 47 == 46 {
                engine.reset();
            }
            engine.set_bypass(round % 23 == 22);
            engine.process(&mut block, |_| settings);
            assert_eq!(CALLS.get(), before);
            // Each channel is at most 0.1, and may get 18 dB, and 12 more from the equaliser.
            let loudest =
                buffers.iter().flatten().map(|sample| sample.abs()).max_by(f32::total_cmp).unwrap_or(0.0);
            assert!(loudest < 3.2 * channels as f32, "{loudest} at {rate} Hz in round {round}: {settings:?}");
        }
    }
}

#[test]
fn nan_infinity_absurd_and_denormal_samples_count_as_silence() {
    for canceller in [Canceller::Feedforward, Canceller::Recursive] {
        let (settings, mut clean) =
            (with![canceller = canceller, azimuth = 50.0, reverb = 50.0], Random(5).noise(6_000));
        let mut spoiled = clean.clone();
        for (place, bad) in
            [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, 1e-40].into_iter().enumerate()
        {
            (clean[100 * place], spoiled[100 * place]) = (0.0, bad);
        }
        let [clean, spoiled] =
            [clean, spoiled].map(|input| play(&mut engine(RATE, 2), vec![input; 2], |_| settings));
        assert!(clean == spoiled);
    }
}

#[test]
fn settings_that_are_not_numbers_play_as_their_defaults() {
    let broken = with![Settings::default(); azimuth = f32::NAN, distance = f32::INFINITY, speaker_distance = f32::NAN, head = HeadModel::File];
    assert_eq!(broken.limited().get(Setting::Distance), 1.0);
    let [found, wanted] =
        [broken, Settings::default()].map(|settings| impulse(&mut engine(RATE, 2), settings, 2, 0, 4_000));
    assert!(found == wanted);
}

#[test]
fn after_the_stated_tail_there_is_true_silence_and_never_a_denormal() {
    for settings in [
        binaural(),
        with![canceller = Canceller::Recursive],
        with![canceller = Canceller::Shuffler, reverb = 100.0],
    ] {
        let mut engine = engine(RATE, 2);
        let end = engine.latency(&settings) + engine.tail(&settings);
        let reply = impulse(&mut engine, settings, 2, 0, end + 12_000);
        assert!(reply.iter().flatten().all(|sample| !sample.is_subnormal()));
        assert!(
            reply.iter().all(|reply| energy(&reply[end..]) < 1e-11 && energy(&reply[end + 6_000..]) == 0.0)
        );
    }
}

#[test]
fn too_few_channels_or_uneven_ones_do_no_harm() {
    let mut engine = engine(RATE, 6);
    engine.process(&mut [], |_| kemar());
    let (mut short, mut long) = ([0.5; 1_000], [0.5; 2_000]);
    engine.process(&mut [&mut short, &mut long], |_| kemar());
    assert!((short[999] - 0.5).abs() < 1e-4 && long[1_000..] == [0.5; 1_000]);
}

#[test]
fn feedback_stays_bounded_while_the_pose_jumps_about() {
    let mut random = Random(8);
    for (case, rate) in
        [8_000, 44_100, RATE, 192_000].into_iter().flat_map(|rate| (0..6).map(move |case| (case, rate)))
    {
        let (canceller, shadow) = (
            [Canceller::Recursive, Canceller::Shuffler][case % 2],
            [Shadow::Measured, Shadow::OnePole, Shadow::Delay][case % 3],
        );
        let (input, mut settings) =
            (vec![random.noise(3 * rate as usize), random.noise(3 * rate as usize)], kemar());
        let output = play(&mut engine(rate, 2), input, |_| {
            if random.between(0.0, 1.0) < 0.2 {
                settings = with![random.settings(); input = Input::Binaural, canceller = canceller, shadow = shadow, output = Output::Speakers,
                    head = [HeadModel::Kemar, HeadModel::Average][rate as usize / 8_000 % 2], hf_power = true, gain = 0.0, reverb = 0.0, max_boost = 12.0, listener_y = random.between(-0.3, 0.3)];
            }
            settings
        });
        let loudest = output.iter().flatten().map(|sample| sample.abs()).max_by(f32::total_cmp).unwrap();
        assert!(loudest < 1.2, "{loudest}: {canceller:?}, {shadow:?}, {rate} Hz");
    }
}
