//! The built plugin, in hosts and with trackers that are not its own code.

#[cfg(target_os = "linux")]
mod ardour;
mod bouncing;
#[cfg(target_os = "linux")]
mod editor;
mod playing;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod resources;
mod scenes;
mod sharing;
mod trackers;
mod validation;
#[cfg(any(target_os = "linux", windows))]
mod vst3;
#[cfg(unix)]
mod webcam;
#[cfg(windows)]
mod windows;

use std::path::Path;

use earbeam_tests::RATE;
use earbeam_tests::signal::Audio;

/// Settings under which everything in the signal path has work to do.
const SCENE: &[(&str, &str)] = &[("Azimuth", "50"), ("Width", "90"), ("Listener Y", "0.25"), ("Yaw", "-15")];

fn write_wav(path: &Path, audio: &Audio) {
    let (channels, sample_rate) = (audio.len() as u16, RATE as u32);
    let spec = hound::WavSpec {
        channels,
        sample_rate,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    for frame in 0..audio[0].len() {
        audio.iter().for_each(|channel| writer.write_sample(channel[frame]).unwrap());
    }
    writer.finalize().unwrap();
}

fn read_wav(path: &Path) -> Audio {
    let reader = hound::WavReader::open(path).unwrap();
    let channels = usize::from(reader.spec().channels);
    let samples: Vec<f32> = reader.into_samples().map(Result::unwrap).collect();
    (0..channels).map(|channel| samples.iter().skip(channel).step_by(channels).copied().collect()).collect()
}
