//! Earbeam's speed and memory, against two other convolvers, OpenAL Soft and LiteRT. `docs/speed.md` explains each line.

mod camera;
mod engine;
mod instances;
mod openal;
mod peers;
mod race;
mod scenes;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Parser, ValueEnum};
use earbeam_dsp::{Canceller, Layout, Output, Settings, Shadow};
use engine::Motion::{self, Eventful, Moving, Still};
use engine::{Case, PAUSE};
use peers::Peer;
use race::{LAP, Laps, Player, race};

/// The block of most lines, and a longer one.
const BLOCK: usize = 64;
const LONG_BLOCK: usize = 512;

/// Measures Earbeam's speed and memory
#[derive(Parser)]
struct Bench {
    /// What to measure; everything if absent
    lines: Vec<Line>,
    /// The runs that each best time is taken from
    #[arg(long, default_value_t = 20, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// Fail if a figure misses its target
    #[arg(long)]
    check: bool,
    /// The built Earbeam.clap, whose instances are measured as well as the engine's
    #[arg(long)]
    plugin: Option<PathBuf>,
    /// The folder with the face models
    #[arg(long, default_value = "target/bundled/earbeam-camera/models")]
    models: PathBuf,
    #[arg(skip)]
    missed: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Line {
    Still,
    Moving,
    Dearest,
    Extras,
    Cancellers,
    Silence,
    Rates,
    Objects,
    Scenes,
    Instances,
    Landmarks,
    Frame,
}

fn main() -> Result<()> {
    let mut bench = Bench::parse();
    let chosen = if bench.lines.is_empty() { Line::value_variants().to_vec() } else { bench.lines.clone() };
    for line in chosen {
        match line {
            Line::Still => bench.against_peers("still", Still, peers::still, [0.3, 0.7]),
            Line::Moving => bench.against_peers("moving", Moving, peers::moving, [0.45, f64::INFINITY]),
            Line::Extras => bench.extras(),
            Line::Dearest => bench.dearest(),
            Line::Cancellers => bench.cancellers(),
            Line::Silence => bench.silence(),
            Line::Rates => bench.rates(),
            Line::Objects => bench.objects()?,
            Line::Scenes => bench.scenes()?,
            Line::Instances => bench.instances()?,
            Line::Landmarks => bench.landmarks(),
            Line::Frame => bench.frame(),
        }
    }
    for miss in &bench.missed {
        println!("missed: {miss}");
    }
    ensure!(!bench.check || bench.missed.is_empty(), "not every target is met");
    Ok(())
}

fn earbeam(motion: Motion) -> Player {
    Case::new(motion).player()
}

impl Bench {
    /// Each player's share of one core, in per cent.
    fn per_cent<const N: usize>(&self, players: [Player; N], block: usize) -> [f64; N] {
        let laps = race(players, block, LAP, self.runs.into());
        std::array::from_fn(|player| 100.0 * laps[player].share_of_a_core())
    }

    fn figure(&mut self, name: &str, value: f64, unit: &str, most: f64) {
        println!("{name}: {value:.2} {unit}");
        if value > most {
            self.missed.push(format!("{name} should be at most {most} {unit}"));
        }
    }

    /// Earbeam over the fastest peer in its best configuration, with a target for each block.
    fn against_peers(
        &mut self,
        name: &str,
        motion: Motion,
        peers: fn(usize) -> Vec<Peer>,
        targets: [f64; 2],
    ) {
        for (block, most) in [BLOCK, LONG_BLOCK].into_iter().zip(targets) {
            let ours =
                [true, false].map(|may_use_avx512| Case { may_use_avx512, ..Case::new(motion) }.player());
            let (names, theirs): (Vec<_>, Vec<_>) = peers(block).into_iter().unzip();
            let laps = race(ours.into_iter().chain(theirs), block, LAP, self.runs.into());
            let per_cent: Vec<_> = laps.iter().map(|laps| 100.0 * laps.share_of_a_core()).collect();
            let [widest, narrower, theirs @ ..] = &per_cent[..] else { continue };
            let best = theirs.iter().zip(names).min_by(|(one, _), (other, _)| one.total_cmp(other));
            let Some((peer, peers_name)) = best else { continue };
            self.figure(&format!("{name}, blocks of {block}"), widest / peer, "of the peer's time", most);
            println!("  of one core, Earbeam {widest:.3} %, {peers_name} {peer:.3} %");
            if engine::has_avx512() {
                println!("  that is with AVX-512; with AVX2, {:.2} of the peer's time", narrower / peer);
            } else {
                println!("  this processor has no AVX-512, so that is with AVX2 at most");
            }
        }
        if motion == Moving {
            println!(
                "  Earbeam designs and plays four folded filters; the peer plays eight that it was given"
            );
        }
    }

    fn dearest(&mut self) {
        let laps = race([earbeam(Moving), earbeam(Eventful)], BLOCK, BLOCK, self.runs.into());
        let [Laps(moving), Laps(eventful)] = &laps[..] else { return };
        let mean_s = moving.iter().sum::<f64>() / moving.len() as f64;
        let dearest = |blocks: &[f64]| blocks.iter().copied().fold(0.0, f64::max) / mean_s;
        let (waking, switching) = eventful.split_at((PAUSE.end + LAP) / BLOCK);
        self.figure("dearest block", dearest(eventful), "times the mean moving one", 3.0);
        println!(
            "  while moving {:.2}, on waking {:.2}, in a switch {:.2}; the mean is {:.1} µs",
            dearest(moving),
            dearest(waking),
            dearest(switching),
            1e6 * mean_s
        );
    }

    /// What a setting costs over the default.
    fn extras(&mut self) {
        let mut line = |name, motion, most, change: fn(&mut Settings)| {
            let [with, without] =
                self.per_cent([Case::new(motion).with(change).player(), earbeam(motion)], BLOCK);
            self.figure(name, with / without, "times the default's time", most);
        };
        line("a quad, moving", Moving, 2.2, |settings| settings.layout = Layout::Quad);
        line("recursive, still", Still, 3.0, |settings| settings.canceller = Canceller::Recursive);
        line("shuffler, still", Still, 3.0, |settings| settings.canceller = Canceller::Shuffler);
        line("reverb, still", Still, 3.5, |settings| settings.reverb = 30.0);
    }

    fn cancellers(&self) {
        println!("per cent of one core:       still  moving");
        let row = |name: &str, change: &dyn Fn(&mut Settings)| {
            let players = [Still, Moving].map(|motion| Case::new(motion).with(change).player());
            let [still, moving] = self.per_cent(players, BLOCK);
            println!("  {name:<23}{still:>8.3}{moving:>8.3}");
        };
        row("feedforward", &|_| ());
        row("feedforward and reverb", &|settings| settings.reverb = 30.0);
        row("feedforward in a quad", &|settings| settings.layout = Layout::Quad);
        for (name, canceller) in [("recursive", Canceller::Recursive), ("shuffler", Canceller::Shuffler)] {
            for (model, shadow) in
                [("measured", Shadow::Measured), ("one-pole", Shadow::OnePole), ("delay", Shadow::Delay)]
            {
                row(&format!("{name}, {model}"), &|settings| {
                    settings.canceller = canceller;
                    settings.shadow = shadow;
                });
            }
        }
        row("filters", &|settings| settings.canceller = Canceller::Filters);
        row("off", &|settings| settings.canceller = Canceller::Off);
        row("headphones", &|settings| settings.output = Output::Headphones);
    }

    fn silence(&mut self) {
        for (name, motion) in [("silence, still", Still), ("silence, moving", Moving)] {
            let [silent, sounding] = self.per_cent([after_sound(earbeam(motion)), earbeam(motion)], BLOCK);
            self.figure(name, silent / sounding, "of the time for sound", 0.2);
        }
    }

    fn rates(&mut self) {
        for (name, motion) in [("192 kHz, still", Still), ("192 kHz, moving", Moving)] {
            let [high, usual] =
                self.per_cent([Case { rate: 192_000, ..Case::new(motion) }.player(), earbeam(motion)], BLOCK);
            self.figure(name, high / usual, "times the time at 48 kHz", 5.0);
        }
    }

    fn objects(&mut self) -> Result<()> {
        match openal::sources(64) {
            Ok((version, peer)) => {
                let [ours, theirs] = self.per_cent([scenes::sources(64, 64, Moving)?, peer], scenes::BLOCK);
                self.figure("64 moving sources", ours / theirs, "of OpenAL Soft's time", 0.6);
                println!("  of one core, Earbeam {ours:.2} %, OpenAL {version} {theirs:.2} %");
            }
            Err(cause) => println!("OpenAL Soft was not measured: {cause:#}"),
        }
        let players = [
            scenes::sources(1, 1, Moving)?,
            scenes::sources(64, 64, Moving)?,
            scenes::sources(256, 256, Moving)?,
            scenes::sources(64, 64, Still)?,
            scenes::sources(64, 1, Moving)?,
        ];
        let [one, many, most, still, silent] = self.per_cent(players, scenes::BLOCK);
        self.figure("256 moving sources", most / many, "times the time for 64", 4.0);
        let [moving, still, silent] = [many, still, silent].map(|all| (all - one) / 63.0);
        println!(
            "  of one core, one source {one:.2} %; each further one {moving:.4} % moving, {still:.4} % still, {silent:.4} % silent"
        );
        Ok(())
    }

    fn scenes(&mut self) -> Result<()> {
        let [field, stereo] = self.per_cent([scenes::third_order()?, earbeam(Moving)], BLOCK);
        self.figure("third order, moving", field / stereo, "times the time for moving stereo", 4.0);
        let [master] = self.per_cent([scenes::master()?], scenes::BLOCK);
        self.figure("a master with 118 moving objects", master, "% of a core", 25.0);
        Ok(())
    }

    fn instances(&mut self) -> Result<()> {
        let plugins = self.plugin.as_deref().map(instances::plugins).transpose()?;
        for (name, cost) in [("plugin", plugins), ("engine", Some(instances::engines()?))] {
            let Some(cost) = cost else { continue };
            self.figure(&format!("each further {name}"), cost.further_ms, "ms to create and activate", 50.0);
            match cost.further_mb {
                Some(mb) => self.figure(&format!("each further {name}"), mb, "MB", 2.0),
                None => println!("  its memory is measured only on Linux"),
            }
            // The heads' tables are built once in a process, and earlier lines may have done that for the engine.
            if name == "plugin" {
                println!("  the first takes {:.0} ms", cost.first_ms);
            }
        }
        Ok(())
    }

    fn landmarks(&mut self) {
        match camera::against_litert(&self.models, self.runs.into()) {
            Ok([detector, landmarks]) => {
                self.figure("landmarks", landmarks.ours_s / landmarks.litert_s, "times LiteRT's time", 2.0);
                self.figure(
                    "landmarks",
                    1e3 * landmarks.difference,
                    "thousandths from LiteRT's outputs",
                    1.0,
                );
                for (name, race) in [("landmarks", landmarks), ("detector", detector)] {
                    let [ours, litert] = [race.ours_s, race.litert_s].map(|seconds| 1e3 * seconds);
                    println!(
                        "  {name}: Earbeam {ours:.2} ms, LiteRT {litert:.2} ms, {:.5} apart",
                        race.difference
                    );
                }
            }
            Err(cause) => self.missed.push(format!("landmarks were not measured: {cause:#}")),
        }
    }

    fn frame(&mut self) {
        match camera::shares_of_a_core(&self.models, self.runs.into()) {
            Ok([swaying, empty]) => {
                self.figure("a frame with a swaying head", 100.0 * swaying, "% of a core at 30 Hz", 15.0);
                self.figure("a frame with nobody", 100.0 * empty, "% of a core at 30 Hz", 15.0);
            }
            Err(cause) => self.missed.push(format!("frames were not measured: {cause:#}")),
        }
    }
}

/// The player with silent input, once it has had some sound to leave a tail.
fn after_sound(mut player: Player) -> Player {
    let sound = race::noise(1, LAP, player.level);
    let mut output = [[0.0; LAP]; 2];
    (player.play)(race::RUN - LAP, [&sound, &sound], output.each_mut().map(|channel| &mut channel[..]));
    Player { level: 0.0, ..player }
}
