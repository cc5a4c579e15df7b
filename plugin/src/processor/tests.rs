use std::net::UdpSocket;

use earbeam_dsp::{Canceller, Direction, Input, Kind, Layout, Loudspeaker, Loudspeakers, Setting};

use super::*;
use crate::assets::Role;
use crate::test_sound::TestSound;
use crate::testing::{Studio, free_port, level_db, noise, stereo};

fn music(frames: usize) -> Vec<Vec<f32>> {
    vec![noise(frames, 1), noise(frames, 2)]
}

#[test]
fn nothing_that_a_host_a_tracker_or_the_editor_does_makes_the_audio_thread_allocate() {
    let mut studio = Studio::new();
    let (instance, port) = (studio.instance.clone(), free_port());
    instance.params.store(Setting::OscPort, port.into());
    instance.params.store(Setting::Tracking, 1.0);
    studio.processor.activate(stereo(), 2);
    let (sender, filters) = (UdpSocket::bind("127.0.0.1:0").unwrap(), studio.filter_file("filters.wav", 2));
    let settings: Vec<_> =
        Setting::ALL.iter().copied().filter(|&setting| setting != Setting::OscPort).collect();
    let [mut left, mut right] = [noise(700, 1), noise(700, 2)];

    for (round, chance) in noise(600, 3).into_iter().map(|each| 0.5 + 5.0 * each).enumerate() {
        let yaw = rosc::OscMessage { addr: "/yaw".into(), args: vec![rosc::OscType::Float(chance * 20.0)] };
        sender
            .send_to(&rosc::encoder::encode(&rosc::OscPacket::Message(yaw)).unwrap(), ("127.0.0.1", port))
            .unwrap();
        if round % 50 == 0 {
            instance.assets.restore(Role::Filters, Some(filters.clone()).filter(|_| round % 100 == 0));
            instance.was_loaded.set(true);
        }
        instance
            .test_sound
            .set([None, Some(TestSound::LeftEar), None, Some(TestSound::Speaker(1))][round / 40 % 4]);
        let setting = settings[round % settings.len()];
        let plain = match setting.spec().kind {
            Kind::Number(range) => range.min + chance * (range.max - range.min),
            Kind::Choice(choices) => (chance * choices.len() as f32).floor(),
            Kind::Path => 0.0,
        };
        let frames = (chance * 690.0) as usize * usize::from(round % 17 != 0);
        let count = allocation_counter::measure(|| {
            instance.params.store(setting, plain);
            instance.params.store(Id::Bypass, f32::from(round % 90 > 80));
            instance.params.store(Id::Recentre, f32::from(round % 70 > 60));
            if round % 130 == 0 {
                studio.processor.reset();
            }
            let block = &mut [&mut left[..frames], &mut right[..frames]];
            assert!(studio.processor.process(block, Timeline::Playing(round as i64 * 700)).is_some());
        });
        assert_eq!(count, Default::default(), "in round {round}, which set {setting:?} to {plain}");
        [left, right] = [noise(700, round as u32), noise(700, !(round as u32))];
    }
}

#[test]
fn the_same_timed_changes_give_the_same_samples_at_any_block_size() {
    let render = |block| {
        let mut studio = Studio::new();
        let pieces = [40.0, -100.0, 170.0].map(|azimuth| {
            studio.instance.params.store(Setting::Azimuth, azimuth);
            studio.play(music(3_001), block)
        });
        pieces.concat()
    };
    assert!(render(1) == render(512) && render(37) == render(512));
}

#[test]
fn bypass_gives_the_input_as_late_as_the_latency() {
    let mut studio = Studio::new();
    studio.instance.params.store(Setting::Azimuth, 120.0);
    studio.instance.params.store(Id::Bypass, 1.0);
    let (input, output) = (music(12_000), studio.play(music(12_000), 256));
    let latency = studio.instance.meters.latency();
    assert_eq!(output[0][8_000..], input[0][8_000 - latency..12_000 - latency]);
}

#[test]
fn blocks_before_activation_or_of_the_wrong_shape_are_silent() {
    let folder = tempfile::tempdir().unwrap();
    let mut processor = Processor::new(Config::in_folder(folder.path()));
    processor.reset();
    let mut only = [1.0; 8];
    assert_eq!(processor.process(&mut [&mut only], Timeline::Absent), None);
    assert_eq!(only, [0.0; 8]);

    let mut studio = Studio::new();
    let (mut long, mut short) = ([1.0; 8], [1.0; 4]);
    assert_eq!(studio.processor.process(&mut [&mut long, &mut short], Timeline::Absent), None);
    assert_eq!(studio.processor.process(&mut [], Timeline::Absent), None);
    assert_eq!((long, short), ([0.0; 8], [0.0; 4]));
}

#[test]
fn after_a_panic_it_is_silent_until_the_host_activates_it_again() {
    let mut studio = Studio::new();
    studio.processor.guarded(|_, _, _| panic!("a fault on the audio thread"));
    assert_eq!(peak(&studio.play(music(2_000), 256)[0]), 0.0);
    studio.processor.activate(stereo(), 2);
    assert!(peak(&studio.play(music(2_000), 256)[0]) > 0.05);
}

#[test]
fn a_panic_is_also_over_once_the_host_has_tried_a_rate_at_which_the_sound_passes_through() {
    let mut studio = Studio::new();
    studio.processor.guarded(|_, _, _| panic!("a fault on the audio thread"));
    studio.processor.pass_through(2, "It passes through.".into());
    assert!(!studio.instance.has_failed.get());
    studio.processor.activate(stereo(), 2);
    assert!(peak(&studio.play(music(2_000), 256)[0]) > 0.05);
}

#[test]
fn a_filter_file_feeds_the_last_loudspeaker_of_a_wider_bus() {
    let mut studio = Studio::new();
    studio.instance.assets.restore(Role::Filters, Some(studio.filter_file("eight.wav", 8)));
    studio.instance.params.store(Setting::Canceller, f32::from(Canceller::Filters as u8));
    studio.instance.params.store(Setting::Input, f32::from(Input::Binaural as u8));
    studio.processor.activate(stereo(), 8);
    let mut bus = music(4_000);
    bus.resize(8, vec![0.0; 4_000]);
    let sounding: Vec<_> = studio.play(bus, 256).iter().map(|channel| level_db(channel) > -60.0).collect();
    assert_eq!(sounding, [false, false, false, false, false, false, false, true]);
    assert_eq!(studio.instance.meters.speakers(), 8);
}

#[test]
fn the_highest_peak_counts_a_loudspeaker_on_the_last_channel_of_a_wide_bus() {
    let mut studio = Studio::new();
    let speaker = |azimuth, channel| Loudspeaker::new(Direction::new(azimuth, 0.0), 1.4, channel);
    studio
        .instance
        .assets
        .set_layout(Some(Loudspeakers::new(&[speaker(30.0, 0), speaker(-30.0, 24)]).unwrap()));
    studio.instance.params.store(Setting::Layout, f32::from(Layout::File as u8));
    studio.processor.activate(stereo(), 25);
    let mut bus = vec![vec![0.0; 4_000]; 25];
    bus[1][1_000] = 2.0;
    let played = studio.play(bus, 256);
    assert!(peak(&played[24]) > 1.0 && peak(&played[0]) < 1.0);
    assert_eq!(studio.instance.meters.output.highest(), peak(&played[24]));
}

#[test]
fn a_test_sound_replaces_the_music_starts_quietly_and_stays_soft() {
    let mut studio = Studio::new();
    studio.instance.params.store(Setting::Gain, 12.0);
    studio.instance.test_sound.set(Some(TestSound::Speaker(1)));
    let start = studio.play(vec![vec![0.0; 4_800]; 2], 256);
    let later = studio.play(music(144_000), 256);
    assert!(level_db(&start[1]) < -70.0, "{}", level_db(&start[1]));
    assert!((-38.0..-28.0).contains(&level_db(&later[1][96_000..])), "{}", level_db(&later[1][96_000..]));
    assert_eq!(peak(&later[0]), 0.0);

    studio.instance.test_sound.set(Some(TestSound::LeftEar));
    assert!(
        studio
            .play(music(144_000), 256)
            .iter()
            .all(|channel| (0.01..0.4).contains(&peak(&channel[96_000..])))
    );
    studio.instance.test_sound.set(None);
    assert!(level_db(&studio.play(music(24_000), 256)[0][12_000..]) > -16.0);
}
