//! WAV files for the command and for Ardour.

use std::path::Path;

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

use crate::RATE;
use crate::signal::Audio;

/// Writes 32-bit floats.
pub fn write_wav(path: &Path, audio: &Audio) {
    let (channels, sample_rate) = (audio.len() as u16, RATE as u32);
    let spec = WavSpec { channels, sample_rate, bits_per_sample: 32, sample_format: SampleFormat::Float };
    let mut writer = WavWriter::create(path, spec).unwrap();
    for frame in 0..audio[0].len() {
        for channel in audio {
            writer.write_sample(channel[frame]).unwrap();
        }
    }
    writer.finalize().unwrap();
}

/// Reads 32-bit floats.
pub fn read_wav(path: &Path) -> Audio {
    let reader = WavReader::open(path).unwrap();
    let channels = usize::from(reader.spec().channels);
    let samples: Vec<f32> = reader.into_samples().map(Result::unwrap).collect();
    (0..channels).map(|channel| samples.iter().skip(channel).step_by(channels).copied().collect()).collect()
}
