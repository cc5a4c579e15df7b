//! Times several players on the same sound, in a way that other load on the machine hardly changes.
//!
//! A run is cut into laps of a few milliseconds' work at most. The players take turns at whole runs, each lap
//! keeps its best time, and a player's time is the sum of those. An interruption spoils one lap of one run.

use std::hint::black_box;
use std::time::Instant;

/// The frames of a run at 48 kHz: a whole number of every block, lap and design interval.
pub const RUN: usize = 24 * LAP;
/// The frames of a lap: enough that reading the clock costs nothing.
pub const LAP: usize = 4_096;
pub const RATE: u32 = 48_000;

/// Plays one block: its first frame in the run, its input, and its output.
pub type Play = Box<dyn FnMut(usize, [&[f32]; 2], [&mut [f32]; 2])>;

/// Something to be timed.
pub struct Player {
    pub play: Play,
    pub rate: u32,
    /// The input's level.
    pub level: f32,
}

impl Player {
    pub fn new(play: impl FnMut(usize, [&[f32]; 2], [&mut [f32]; 2]) + 'static) -> Self {
        Self { play: Box::new(play), rate: RATE, level: 0.1 }
    }
}

/// Each lap's best time, in seconds.
pub struct Laps(pub Vec<f64>);

impl Laps {
    /// The time taken over the sound's own length.
    pub fn share_of_a_core(&self) -> f64 {
        self.0.iter().sum::<f64>() * f64::from(RATE) / RUN as f64
    }
}

/// The frames of a run at this rate.
pub fn frames(rate: u32) -> usize {
    RUN * (rate / RATE) as usize
}

/// Uniform noise, the same for the same seed.
pub fn noise(seed: usize, frames: usize, level: f32) -> Vec<f32> {
    let mut state = (seed as u32).wrapping_mul(0x9e37_79b9);
    let mut next = || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        level * (state as f32 / 2f32.powi(31) - 1.0)
    };
    (0..frames).map(|_| next()).collect()
}

/// A filter with no zeros to skip and no denormals to slow it.
pub fn response(seed: usize, taps: usize) -> Vec<f32> {
    noise(10 + seed, taps, 1.0 / (taps as f32).sqrt())
}

/// Times `runs` runs of each player, after one that lets it settle.
pub fn race(players: impl IntoIterator<Item = Player>, block: usize, lap: usize, runs: usize) -> Vec<Laps> {
    let entry = |player: Player| {
        let input = [1, 2].map(|seed| noise(seed, LAP, player.level));
        (Laps(vec![f64::INFINITY; frames(player.rate) / lap]), player, input)
    };
    let mut entries: Vec<_> = players.into_iter().map(entry).collect();
    let mut output = [vec![0.0; block], vec![0.0; block]];
    for run in 0..=runs {
        for (laps, player, input) in &mut entries {
            for (index, best) in laps.0.iter_mut().enumerate() {
                let started = Instant::now();
                for frame in (index * lap..(index + 1) * lap).step_by(block) {
                    let input = input.each_ref().map(|channel| &channel[frame % LAP..][..block]);
                    (player.play)(frame, input, output.each_mut().map(Vec::as_mut_slice));
                    black_box(&mut output);
                }
                if run > 0 {
                    *best = best.min(started.elapsed().as_secs_f64());
                }
            }
            let sounds = output.iter().flatten().any(|sample| sample.is_normal());
            assert_eq!(sounds, player.level > 0.0, "a player's output does not follow its input");
        }
    }
    entries.into_iter().map(|(laps, ..)| laps).collect()
}
