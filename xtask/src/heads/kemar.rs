//! Packs KEMAR's measurements without loss, in the form that dsp/src/head/kemar.rs describes.

use std::path::Path;

use anyhow::{Result, ensure};

pub fn pack(sofa: &Path, table: &Path) -> Result<()> {
    let head = earbeam_files::sofa::read(sofa)?;
    let mut bytes = Vec::new();
    for measurement in &head.measurements {
        let samples: Vec<_> = measurement.responses.left.iter().map(|sample| sample * 32_768.0).collect();
        let as_recorded = head.rate == 44_100.0
            && samples.len() == 512
            && samples.iter().all(|sample| sample.fract() == 0.0);
        ensure!(as_recorded, "{}: these are not MIT's 512 16-bit samples at 44.1 kHz", sofa.display());
        let angles =
            [measurement.direction.azimuth, measurement.direction.elevation].map(|degrees| 100.0 * degrees);
        for number in angles.into_iter().chain(samples).map(|number| number.round() as i32) {
            push_varint(&mut bytes, number);
        }
    }
    earbeam_files::output::write(table, &bytes)?;
    println!("Packed {} directions into {} kB", head.measurements.len(), bytes.len() / 1_000);
    Ok(())
}

/// ZigZag, then LEB128, as in Protocol Buffers.
fn push_varint(bytes: &mut Vec<u8>, number: i32) {
    let mut zigzag = ((number << 1) ^ (number >> 31)) as u32;
    while zigzag >= 0x80 {
        bytes.push(zigzag as u8 | 0x80);
        zigzag >>= 7;
    }
    bytes.push(zigzag as u8);
}
