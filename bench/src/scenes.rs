//! Many sources, a sound field, and an ADM master.

use std::fmt::Write;
use std::sync::Arc;

use anyhow::{Result, bail};
use earbeam_dsp::sources::{Source, Stage};
use earbeam_dsp::{Direction, Engine, Format, Input, Settings};
use earbeam_files::audio::{self, Reader};
use earbeam_files::scene::{Content, Performer};

use crate::engine::Motion;
use crate::race::{LAP, Player, RATE, RUN, noise};

pub const BLOCK: usize = 256;
/// How far away the sources are.
pub const DISTANCE_M: f32 = 2.0;
/// A master's tracks, and those of its 7.1.2 bed.
const TRACKS: usize = 128;
const BED: usize = 10;
/// Sources that are so far apart never line up.
const GOLDEN_ANGLE_DEGREES: f32 = 137.5;

/// Where a source is: each circles the listener at a height and a pace of its own.
pub fn orbit(source: usize, frame: usize) -> Direction {
    let turns = (1 + source % 3) as f32 * frame as f32 / RUN as f32;
    Direction::new(GOLDEN_ANGLE_DEGREES * source as f32 + 360.0 * turns, 9.0 * (source % 8) as f32 - 10.0)
}

/// A head that sways and turns.
fn swaying(frame: usize) -> Settings {
    let sway = (std::f32::consts::TAU * frame as f32 / RUN as f32).sin();
    let mut settings = Settings::default();
    settings.input = Input::Ambisonic;
    settings.yaw = 25.0 * sway;
    settings.listener_y = 0.05 * sway;
    settings
}

/// So many sources for a still head, of which the first `sounding` make a sound.
pub fn sources(count: usize, sounding: usize, motion: Motion) -> Result<Player> {
    let (mut stage, _) = Stage::new(RATE, 2, count)?;
    let mut sources: Vec<Source> =
        (0..count).map(|index| Source::at(orbit(index, 0).at(DISTANCE_M))).collect();
    let sounds: Vec<_> =
        (0..count).map(|index| noise(index, BLOCK, if index < sounding { 0.1 } else { 0.0 })).collect();
    Ok(Player::new(move |frame, _, mut output| {
        for (index, source) in sources.iter_mut().enumerate().filter(|_| motion != Motion::Still) {
            source.position = orbit(index, frame).at(DISTANCE_M);
        }
        let sounds: Vec<&[f32]> = sounds.iter().map(Vec::as_slice).collect();
        stage.process(&Settings::default(), &sources, &sounds, &mut output);
    }))
}

pub fn third_order() -> Result<Player> {
    let (mut engine, _) = Engine::new(&Format::ambisonic(RATE, 3)?);
    let mut field = [[0.0; BLOCK]; 16];
    Ok(Player::new(move |frame, input, output| {
        let mut field = field.each_mut().map(|channel| &mut channel[..input[0].len()]);
        for (channel, input) in field.iter_mut().zip(input.iter().cycle()) {
            channel.copy_from_slice(input);
        }
        engine.process(&mut field, |offset| swaying(frame + offset));
        for (output, played) in output.into_iter().zip(field) {
            output.copy_from_slice(played);
        }
    }))
}

/// A bed and 118 objects that all sound, and get a new place in the room every 512 frames. Its file is read as it plays.
pub fn master() -> Result<Player> {
    let file = tempfile::NamedTempFile::new()?.into_temp_path();
    let mut tracks: Vec<_> = (0..TRACKS).map(|track| noise(track, LAP, 0.01).repeat(RUN / LAP)).collect();
    audio::write(&file, RATE, &tracks)?;
    std::fs::write(&file, [std::fs::read(&file)?, metadata()?].concat())?;
    let mut reader = Reader::open(&file)?;
    let Content::Master(master) = reader.content(None)? else { bail!("the master is not taken as one") };
    let master = Arc::new(master);
    let (mut engine, _) = Engine::new(&master.format(RATE)?);
    let mut performer = Performer::new(master.clone(), RATE, 0.0);
    let mut field = [[0.0; BLOCK]; 64];
    Ok(Player::new(move |frame, _, output| {
        if frame == 0
            && let Ok(again) = Reader::open(&file)
        {
            reader = again;
            performer = Performer::new(master.clone(), RATE, 0.0);
        }
        let frames = reader.read(&mut tracks, BLOCK).unwrap_or(0);
        performer.play(&tracks, frames, &mut field, |offset| swaying(frame + offset));
        let mut field = field.each_mut().map(|channel| &mut channel[..]);
        engine.process(&mut field, |offset| swaying(frame + offset));
        for (output, played) in output.into_iter().zip(field) {
            output.copy_from_slice(played);
        }
    }))
}

/// The `chna` and `axml` chunks.
fn metadata() -> Result<Vec<u8>> {
    const STEP: usize = 512;
    let (mut chna, mut axml) = (vec![0; 4], "<audioFormatExtended>".to_owned());
    for track in 1..=TRACKS {
        let id = format!("{:08x}", track + if track <= BED { 0x1_0000 } else { 0x3_1000 });
        chna.extend([&[track as u8, 0], format!("ATU_{track:08x}AT_{id}_01AP_{id}\0").as_bytes()].concat());
        if track <= BED {
            continue;
        }
        write!(axml, r#"<audioChannelFormat audioChannelFormatID="AC_{id}">"#)?;
        for frame in (0..RUN).step_by(STEP) {
            write!(axml, r#"<audioBlockFormat rtime="{frame}S{RATE}" duration="{STEP}S{RATE}">"#)?;
            for (axis, value) in ["Y", "X", "Z"].into_iter().zip(orbit(track, frame).at(1.0)) {
                write!(axml, r#"<position coordinate="{axis}">{value}</position>"#)?;
            }
            axml += "</audioBlockFormat>";
        }
        axml += "</audioChannelFormat>";
    }
    axml += "</audioFormatExtended>";
    let chunk = |name: &[u8], bytes: &[u8]| [name, &(bytes.len() as u32).to_le_bytes(), bytes].concat();
    Ok([chunk(b"chna", &chna), chunk(b"axml", axml.as_bytes())].concat())
}
