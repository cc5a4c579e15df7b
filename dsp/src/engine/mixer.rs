//! One block through the whole of Gardner's figure 3.37, and the fades with which any part of it is replaced.

use super::chain::{Block, Buses, Chain};
use super::fade::{Crossfade, Fade};
use super::gain::Gain;
use super::limiter::Limiter;
use super::loader::Files;
use super::player::Player;
use super::smoother::Smoother;
use super::switches::{Loaded, Route, Switches};
use crate::head::PreparedHead;
use crate::plumbing::convolver::{Ramp, Stereo, silent_stereo};
use crate::plumbing::delay::Delay;
use crate::plumbing::grid::{BLOCKS_PER_UPDATE, Grid};
use crate::plumbing::maths::lerp;
use crate::scene::reverb::Reverb;
use crate::{FilterSet, Format, Head, HeadModel, Pose, Setting, Settings};

/// The equaliser is for two loudspeakers, and on two of more it would spoil the cancellation. So what plays on the
/// first two channels alone is mixed before it, and anything wider after it.
#[derive(Clone, Copy, PartialEq)]
enum Pass {
    BeforeEqualiser,
    AfterEqualiser,
}

impl Pass {
    fn of(is_wide: bool) -> Self {
        if is_wide { Self::AfterEqualiser } else { Self::BeforeEqualiser }
    }
}

pub struct Mixer {
    pub grid: Grid,
    pub format: Format,
    pub files: Files,
    pub bypassed: bool,
    /// Whether no settings have come since the reset.
    fresh: bool,
    smoother: Smoother,
    /// What is heard at the end of this update, and what is designed for during it.
    heard: Settings,
    designed: Settings,
    has_changed: bool,
    /// Whether a file has come, or a switch has had to wait.
    may_differ: bool,
    /// The reverberation's amplitude over this update.
    wetness: Ramp,
    gain: Gain,
    pub limiter: Limiter,
    average: PreparedHead,
    kemar: PreparedHead,
    heads_loaded: u32,
    /// It is the chains' input that fades, so that the new one needs no warming up and the old one rings out.
    playing: Box<Chain>,
    leaving: Box<Chain>,
    fade: Crossfade,
    reverb: Reverb,
    reverberation: Stereo,
    buses: Buses,
    /// Whether the last block may have had sound on more than two outputs.
    was_wide: bool,
    dry: Vec<Delay>,
    bypass: Fade,
}

impl Mixer {
    pub fn new(grid: Grid, format: &Format, files: Files) -> Self {
        let (settings, channels, pair) = (Settings::default(), format.channels(), silent_stereo(grid.block));
        let switches =
            Switches::new(&settings, format, Loaded { heads: 0, has_filters: false, layout: None });
        let outputs =
            vec![pair.clone(); channels.max(FilterSet::MAX_SPEAKERS).max(format.outputs()).div_ceil(2)];
        Self {
            format: format.clone(),
            files,
            bypassed: false,
            fresh: true,
            smoother: Smoother::resting_at(settings, Pose::default()),
            heard: settings,
            designed: settings,
            has_changed: true,
            may_differ: false,
            wetness: Ramp::OFF,
            gain: Gain::resting_at(0.0),
            limiter: Limiter::new(&grid),
            average: Head::average().prepared(&grid, format.order()),
            kemar: Head::kemar().prepared(&grid, format.order()),
            heads_loaded: 0,
            playing: Box::new(Chain::new(&grid, format, switches)),
            leaving: Box::new(Chain::new(&grid, format, switches)),
            fade: Crossfade::OVER,
            reverb: Reverb::new(&grid),
            buses: Buses { outputs, sets: std::array::from_fn(|_| pair.clone()), sends: pair.clone() },
            reverberation: pair,
            was_wide: false,
            dry: (0..channels).map(|_| Delay::new(grid.delay)).collect(),
            bypass: Fade::OFF,
            grid,
        }
    }

    /// The latest block of each output.
    pub fn outputs(&self) -> &[Vec<f32>] {
        self.buses.outputs.as_flattened()
    }

    /// The filter file that these settings play.
    pub fn player(&self, settings: &Settings) -> Option<&Player> {
        self.files.player.playing.as_deref().filter(|_| Route::new(settings, 2, true) == Route::Player)
    }

    pub fn reset(&mut self) {
        self.fresh = true;
        for chain in [&mut self.playing, &mut self.leaving] {
            chain.restart(&self.grid, chain.switches);
        }
        self.reverb.clear();
        self.limiter.clear();
        for delay in &mut self.dry {
            delay.clear();
        }
        for bus in self.buses.outputs.iter_mut().chain([&mut self.buses.sends]).flatten() {
            bus.fill(0.0);
        }
        self.receive_at_once();
        for player in self.files.player.both() {
            player.convolver.clear();
            for delay in &mut player.dry {
                delay.clear();
            }
        }
        for equaliser in self.files.equaliser.both() {
            equaliser.clear();
        }
    }

    fn receive_at_once(&mut self) {
        self.heads_loaded = self.heads_loaded.wrapping_add(self.files.head.receive().into());
        self.files.player.receive();
        self.files.equaliser.receive();
        self.files.layout.receive();
        for fade in [&mut self.fade, &mut self.files.player.fade, &mut self.files.equaliser.fade] {
            *fade = Crossfade::OVER;
        }
    }

    /// The switches that these settings come to, with what has been loaded.
    pub fn switches(&self, settings: &Settings) -> Switches {
        let Files { player, layout, .. } = &self.files;
        let loaded = Loaded {
            heads: self.heads_loaded,
            has_filters: player.playing.is_some(),
            layout: layout.playing.as_ref(),
        };
        Switches::new(settings, &self.format, loaded)
    }

    /// Starts an update.
    pub fn update(&mut self, settings: Settings, tracked: Pose) {
        if std::mem::take(&mut self.fresh) {
            return self.start_at(settings, tracked);
        }
        self.heard = self.designed;
        self.designed = self.smoother.push(settings, tracked);
        self.has_changed = self.designed != self.heard;
        self.wetness = Ramp { from: self.wetness.to, to: self.heard.reverb / 100.0 };
        let may_switch = !self.gain.is_above(Setting::Gain.limit(settings.gain));
        if may_switch {
            self.take_new_files();
        }
        // Working the switches out is slow beside a block at rest, so it is done only when they may differ.
        let may_differ = self.may_differ || self.has_changed;
        let is_switching = may_differ && self.switches(&self.designed) != self.playing.switches;
        self.may_differ = is_switching;
        if is_switching && may_switch && self.is_between_switches() {
            self.switch_chains(self.switches(&self.designed));
        }
        let is_fading =
            [self.fade, self.files.player.fade, self.files.equaliser.fade] != [Crossfade::OVER; 3];
        self.gain.update(self.heard.gain, is_switching || is_fading);
    }

    fn start_at(&mut self, settings: Settings, tracked: Pose) {
        self.receive_at_once();
        self.smoother = Smoother::resting_at(settings, tracked);
        self.designed = self.smoother.push(settings, tracked);
        self.heard = self.designed;
        self.has_changed = true;
        self.wetness = Ramp::steady(self.heard.reverb / 100.0);
        self.gain = Gain::resting_at(self.heard.gain);
        self.bypass = if self.bypassed { Fade::ON } else { Fade::OFF };
        let switches = self.switches(&self.designed);
        self.playing.restart(&self.grid, switches);
    }

    fn is_between_switches(&self) -> bool {
        self.fade == Crossfade::OVER && self.leaving.is_asleep()
    }

    /// One change of each kind at a time: the next waits until what it would replace has rung out.
    fn take_new_files(&mut self) {
        if self.is_between_switches() {
            let has_head = self.files.head.receive();
            self.heads_loaded = self.heads_loaded.wrapping_add(has_head.into());
            self.may_differ |= self.files.layout.receive() || has_head;
        }
        let Files { player, equaliser, .. } = &mut self.files;
        if player.fade == Crossfade::OVER
            && player.leaving.as_ref().is_none_or(|player| player.convolver.is_silent())
            && player.receive()
        {
            let [new, old] =
                [&player.playing, &player.leaving].map(|each| each.as_ref().map_or(0, |each| each.transit));
            self.may_differ = true;
            player.fade = Crossfade::starting(old.saturating_sub(new));
        }
        if equaliser.fade == Crossfade::OVER
            && equaliser.leaving.as_ref().is_none_or(|equaliser| equaliser.is_silent())
        {
            equaliser.receive();
        }
    }

    fn switch_chains(&mut self, new: Switches) {
        std::mem::swap(&mut self.playing, &mut self.leaving);
        self.leaving.is_leaving = true;
        self.playing.restart(&self.grid, new);
        let sounding = self.files.player.both().filter(|player| !player.convolver.is_silent());
        let transit = sounding.map(|player| player.transit).max().unwrap_or(0);
        let wait = if new.route == Route::Player { 0 } else { transit };
        self.fade = Crossfade::starting(wait).after(BLOCKS_PER_UPDATE);
        self.playing.get_ready(wait + BLOCKS_PER_UPDATE);
        if self.leaving.switches.route != Route::Player {
            for delay in self.files.player.both().flat_map(|player| &mut player.dry) {
                delay.clear();
            }
        }
    }

    /// Makes the next block of `outputs`. `channels` are used up.
    pub fn process(&mut self, phase: usize, channels: &mut [Vec<f32>]) {
        let progress = Ramp::within(phase, BLOCKS_PER_UPDATE);
        let may_bypass = self.bypassed || self.bypass != Fade::OFF;
        let has_player = self.files.player.both().next().is_some();
        let is_wide = self.playing.is_wide() || self.leaving.is_wide() || has_player || may_bypass;
        let was_wide = std::mem::replace(&mut self.was_wide, is_wide);
        let pairs = if is_wide || was_wide { self.buses.outputs.len() } else { 1 };
        for bus in self.buses.outputs[..pairs].iter_mut().flatten() {
            bus.fill(0.0);
        }
        let reverberates =
            self.reverberate(progress.map(|share| lerp(self.wetness.from, self.wetness.to, share)));
        let (chains, players) = (self.fade.step(), self.files.player.fade.step());
        self.run_chains(Pass::BeforeEqualiser, chains, phase, channels, reverberates);
        if has_player {
            self.run_players(Pass::BeforeEqualiser, players);
        }
        self.equalise();
        if is_wide {
            self.run_chains(Pass::AfterEqualiser, chains, phase, channels, reverberates);
            self.run_players(Pass::AfterEqualiser, players);
        }
        if has_player {
            for ear in self.buses.sets.iter_mut().flatten() {
                ear.fill(0.0);
            }
        }

        let (bypass, gain) = (self.bypass.step(self.bypassed), self.gain.over(progress));
        let outputs = self.buses.outputs[..pairs].as_flattened_mut();
        if gain != Ramp::FULL {
            for bus in outputs.iter_mut() {
                gain.apply(bus);
            }
        }
        self.limiter.process(self.designed.limiter && !bypass.rest().is_off(), gain.to, outputs);
        if !bypass.is_off() {
            for bus in outputs.iter_mut() {
                bypass.rest().apply(bus);
            }
        }
        self.add_dry(bypass, channels);
    }

    /// Delays the input by the latency, and adds what Bypass lets through of it.
    fn add_dry(&mut self, bypass: Ramp, channels: &mut [Vec<f32>]) {
        let player =
            self.files.player.playing.as_mut().filter(|_| self.playing.switches.route == Route::Player);
        if player.is_none() && bypass.is_off() {
            for (delay, channel) in self.dry.iter_mut().zip(channels) {
                delay.feed(channel);
            }
            return;
        }
        for delays in [&mut self.dry].into_iter().chain(player.map(|player| &mut player.dry)) {
            for (delay, channel) in delays.iter_mut().zip(&mut *channels) {
                delay.process(channel);
            }
        }
        if !bypass.is_off() {
            // A single channel goes to both sides.
            let dry = channels.iter().cycle().take(channels.len().max(2));
            for (dry, bus) in dry.zip(self.buses.outputs.as_flattened_mut()) {
                bypass.add(dry, bus);
            }
        }
    }

    /// Makes a block of `reverberation`, and tells whether there is any.
    fn reverberate(&mut self, wetness: Ramp) -> bool {
        if wetness.is_off() {
            return false;
        }
        if wetness.from == 0.0 {
            self.reverb.clear();
            for send in self.buses.sends.iter_mut() {
                send.fill(0.0);
            }
        }
        // It hears the block before, which is part of the time until it starts.
        std::mem::swap(&mut self.reverberation, &mut self.buses.sends);
        self.reverb.process(&mut self.reverberation);
        for ear in self.reverberation.iter_mut() {
            wetness.apply(ear);
        }
        for send in self.buses.sends.iter_mut() {
            send.fill(0.0);
        }
        true
    }

    fn run_chains(
        &mut self,
        pass: Pass,
        [coming, going]: [Ramp; 2],
        phase: usize,
        channels: &[Vec<f32>],
        reverberates: bool,
    ) {
        let block = Block {
            grid: &self.grid,
            format: &self.format,
            player: self.files.player.playing.as_deref(),
            phase,
            settings: &self.designed,
            has_changed: self.has_changed,
            channels,
            reverberation: reverberates.then_some(&self.reverberation),
        };
        let chains = [(&mut self.playing, coming), (&mut self.leaving, going)];
        for (chain, gain) in chains.into_iter().filter(|(chain, _)| Pass::of(chain.is_wide()) == pass) {
            let file = if chain.switches.head_file == self.heads_loaded {
                &self.files.head.playing
            } else {
                &self.files.head.leaving
            };
            let head = match (chain.switches.head, file) {
                (HeadModel::Kemar, _) => &self.kemar,
                (HeadModel::File, Some(head)) => head,
                _ => &self.average,
            };
            chain.process(&block, head, gain, &mut self.buses);
        }
    }

    fn equalise(&mut self) {
        let equaliser = &mut self.files.equaliser;
        let [coming, going] = equaliser.fade.step();
        if equaliser.playing.is_none() && equaliser.leaving.is_none() {
            return;
        }
        let mut unequalised = Ramp::OFF;
        for (convolver, gain) in [(&mut equaliser.playing, coming), (&mut equaliser.leaving, going)] {
            let Some(convolver) = convolver else {
                unequalised = gain;
                continue;
            };
            for (bus, input) in self.buses.outputs[0].iter().zip(&mut convolver.inputs) {
                gain.add(bus, input);
            }
        }
        for bus in &mut self.buses.outputs[0] {
            unequalised.apply(bus);
        }
        for convolver in equaliser.both() {
            convolver.process(&mut self.buses.outputs);
        }
    }

    fn run_players(&mut self, pass: Pass, [coming, going]: [Ramp; 2]) {
        let feeds = |chain: &Chain| chain.switches.route == Route::Player && !chain.is_asleep();
        let fed = feeds(&self.playing) || feeds(&self.leaving);
        for (player, gain) in
            [(&mut self.files.player.playing, coming), (&mut self.files.player.leaving, going)]
        {
            let Some(player) = player else { continue };
            let sounds = (fed && !gain.is_off()) || !player.convolver.is_silent();
            if sounds && Pass::of(player.speakers > 2) == pass {
                player.process(&self.buses.sets, gain, &mut self.buses.outputs);
            }
        }
    }
}
