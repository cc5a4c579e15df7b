//! The way of the sound for one set of switches: from the input's channels to the loudspeakers.
//!
//! A design takes one update's time, spread over its blocks. During the next, the old filters fade into the new.

use std::f32::consts::FRAC_1_SQRT_2;

use super::designer::{DIRECT_BUS, Designer, LOOP_BUS};
use super::field::{Decoding, Field};
use super::player::{Player, SETS};
use super::schedule::{Schedule, Step, Voice};
use super::switches::{Brief, Route, Switches};
use super::track::{Track, convolve};
use super::wiring::Wiring;
use crate::head::{HrtfTable, PreparedHead};
use crate::plumbing::convolver::{Convolver, Ramp, Stereo, silent_stereo};
use crate::plumbing::grid::{BLOCKS_PER_UPDATE, Grid};
use crate::speakers::pair::feedback::{Feedback, Glide};
use crate::{Format, Input, Loudspeakers, Settings};

/// What a chain needs for one block.
pub struct Block<'a> {
    pub grid: &'a Grid,
    pub format: &'a Format,
    pub player: Option<&'a Player>,
    /// The block's place among those of its update.
    pub phase: usize,
    /// What is designed for during this update.
    pub settings: &'a Settings,
    /// Whether that differs from the last update's.
    pub has_changed: bool,
    pub channels: &'a [Vec<f32>],
    /// The reverberator's output, while it is on.
    pub reverberation: Option<&'a Stereo>,
}

impl<'a> Block<'a> {
    /// One voice's sound: a channel as it is, or else what is mixed in `scratch`. It is added to `send` too.
    fn mix(
        &self,
        voice: Voice,
        input: Input,
        ears: &'a [Vec<f32>],
        gain: Ramp,
        send: &mut [f32],
        scratch: &'a mut [f32],
    ) -> &'a [f32] {
        let channels = match (voice, input) {
            (Voice::Ear(ear), Input::Binaural | Input::Ambisonic) => &ears[ear..=ear],
            (Voice::Ear(_), _) => &[],
            (Voice::Source(_), Input::Mono) => self.channels,
            (Voice::Source(source), _) => &self.channels[source..=source],
        };
        if let ([channel], Ramp::FULL, None) = (channels, gain, self.reverberation) {
            return channel;
        }
        scratch.fill(0.0);
        for channel in channels {
            gain.map(|gain| gain / channels.len() as f32).add(channel, scratch);
        }
        if let Some(reverberation) = self.reverberation {
            // Two ears' signals are together one source.
            let level = if input.is_for_the_ears() { FRAC_1_SQRT_2 } else { 1.0 };
            if !channels.is_empty() {
                Ramp::steady(level).add(scratch, send);
            }
            if let Voice::Ear(ear) = voice {
                gain.add(&reverberation[ear], scratch);
            }
        }
        scratch
    }
}

/// What chains add their sound to.
pub struct Buses {
    pub outputs: Vec<Stereo>,
    /// The ears' signals for each set of a filter file.
    pub sets: [Stereo; SETS],
    pub sends: Stereo,
}

/// The design under way.
struct Draft {
    brief: Brief,
    schedule: Schedule,
}

pub struct Chain {
    pub switches: Switches,
    /// Only for a format that can hold one.
    field: Option<Field>,
    tracks: Vec<Track>,
    convolver: Convolver,
    designer: Designer,
    feedback: Feedback,
    tunings: Glide,
    wiring: Wiring,
    playing: Option<Brief>,
    draft: Option<Draft>,
    is_gliding: bool,
    /// The blocks for which it stays awake with no sound. Asleep, it makes no filters and plays nothing.
    awake_for: usize,
    /// Whether it has played a block since it woke.
    has_played: bool,
    /// A chain that is being faded out keeps its filters, so that only one is ever being designed.
    pub is_leaving: bool,
    scratch: Stereo,
}

impl Chain {
    pub fn new(grid: &Grid, format: &Format, switches: Switches) -> Self {
        let most_speakers = format.outputs().min(Loudspeakers::MOST);
        // A pair has a second bus, for its loop.
        let buses = most_speakers.div_ceil(2).max(2);
        let sources = if format.is_field() { 2 } else { format.channels() };
        Self {
            switches,
            field: format.order().map(|order| Field::new(grid, order)),
            tracks: (0..Voice::Source(sources).index()).map(|_| Track::new(grid, buses)).collect(),
            convolver: Convolver::new(grid.block, grid.level),
            designer: Designer::new(grid, most_speakers, buses, format.order().is_some()),
            feedback: Feedback::new(grid),
            tunings: Glide::default(),
            wiring: Wiring::new(grid, most_speakers),
            playing: None,
            draft: None,
            is_gliding: false,
            awake_for: 0,
            has_played: false,
            is_leaving: false,
            scratch: silent_stereo(grid.block),
        }
    }

    pub fn is_asleep(&self) -> bool {
        self.awake_for == 0
    }

    /// Whether its sound goes past the first two channels, and so past the equaliser.
    pub fn is_wide(&self) -> bool {
        self.wiring.is_wide()
    }

    /// Forgets all sound and all filters.
    pub fn restart(&mut self, grid: &Grid, switches: Switches) {
        self.switches = switches;
        self.playing = None;
        self.draft = None;
        self.awake_for = 0;
        self.has_played = false;
        self.is_leaving = false;
        self.designer.restart(switches.route, switches.input == Input::Ambisonic);
        if let Some(field) = &mut self.field {
            field.restart();
        }
        self.wiring.restart(grid, &switches.speakers(&Settings::default()));
        self.feedback.clear();
        for track in &mut self.tracks {
            track.history.clear();
        }
    }

    /// Has it design in the usual steps for sound that will come in so many blocks, and not all at once then.
    pub fn get_ready(&mut self, blocks: usize) {
        self.awake_for = blocks + 1;
    }

    /// Adds a block, whose input is faded by `gain`, to the buses.
    pub fn process(&mut self, block: &Block<'_>, head: &PreparedHead, gain: Ramp, buses: &mut Buses) {
        if self.is_asleep() && gain.is_off() {
            return;
        }
        if let (Input::Ambisonic, Some(field), Some(decoder)) =
            (self.switches.input, &mut self.field, &head.decoder)
        {
            let decoding =
                Decoding { grid: block.grid, decoder, is_aligned: self.switches.has_aligned_treble() };
            field.process(&decoding, block.settings, block.phase, block.channels);
        }
        let head = &*head.table;
        self.listen(block, gain, &mut buses.sends);
        let was_asleep = self.is_asleep();
        let sounds = !self.feedback.is_silent() || self.tracks.iter().any(|track| !track.history.is_silent());
        self.awake_for = if sounds { 1 + self.wiring.blocks } else { self.awake_for.saturating_sub(1) };
        if self.is_asleep() {
            self.has_played = false;
            // What all voices share is kept up, so that waking has less to do.
            if block.phase == 0 && block.has_changed && !self.is_leaving {
                self.designer.design_plant(block.grid, head, &self.switches.brief(block.settings).room);
            }
            return;
        }
        if was_asleep {
            // One design at once is all that a block can afford, so it is the newest.
            self.begin(block);
            self.design(block, head, BLOCKS_PER_UPDATE);
            self.take_draft();
            self.is_gliding = false;
        } else if block.phase == 0 {
            self.take_draft();
            if !self.is_leaving && (block.has_changed || self.playing.is_none()) {
                self.begin(block);
            }
        }
        self.design(block, head, block.phase + 1);
        if self.playing.is_some() {
            self.play(block, buses);
        }
    }

    /// Mixes the channels into each voice's history, and into the reverberator's sends.
    fn listen(&mut self, block: &Block<'_>, gain: Ramp, sends: &mut Stereo) {
        let input = self.switches.input;
        let ears = match &self.field {
            Some(field) if input == Input::Ambisonic => &field.ears,
            _ => block.channels,
        };
        let voices = Voice::Source(input.sources(block.channels.len())).index();
        for (first, tracks) in (0..).step_by(2).zip(self.tracks[..voices].chunks_mut(2)) {
            let is_unused = first == 0 && !input.is_for_the_ears() && block.reverberation.is_none();
            if is_unused && tracks.iter().all(|track| track.history.is_silent()) {
                continue;
            }
            let ([one, other], [send, other_send]) = (&mut self.scratch, &mut *sends);
            let one = block.mix(Voice::at(first), input, ears, gain, send, one);
            match tracks {
                [left, right] => {
                    let other = block.mix(Voice::at(first + 1), input, ears, gain, other_send, other);
                    self.convolver.push_two([&mut left.history, &mut right.history], [one, other]);
                }
                _ => self.convolver.push(&mut tracks[0].history, one),
            }
        }
    }

    /// Begins a design, unless what plays is right.
    fn begin(&mut self, block: &Block<'_>) {
        let brief = self.switches.brief(block.settings);
        let (scene, format) = (&brief.scene, block.format);
        let schedule = Schedule::new(
            scene.has_ear_signals(),
            scene.source_count(format),
            scene.kept_centre(format) > 0.0,
        );
        self.draft = (self.playing.as_ref() != Some(&brief)).then_some(Draft { brief, schedule });
    }

    /// Works on the draft until `blocks` of the update have done their share.
    fn design(&mut self, block: &Block<'_>, head: &HrtfTable, blocks: usize) {
        let Some(Draft { brief: Brief { scene, room }, schedule }) = &mut self.draft else { return };
        let (grid, designer) = (block.grid, &mut self.designer);
        for step in schedule.take_due(blocks) {
            match step {
                Step::Room => {
                    for track in &mut self.tracks {
                        track.draft.is_live = false;
                    }
                    designer.design_plant(grid, head, room);
                    designer.begin(scene.kept_centre(block.format) > 0.0);
                }
                Step::HearEars => designer.hear_ears(grid),
                Step::HearSource(index) => {
                    designer.hear_source(grid, head, &scene.source(block.format, index, &room.listener));
                }
                Step::KeepCentre => {
                    designer.keep_centre(grid, head, room, scene, scene.kept_centre(block.format))
                }
                Step::EarSpectra => designer.ear_spectra(grid, room, scene),
                Step::SourceSpectra(index) => {
                    let source = scene.source(block.format, index, &room.listener);
                    self.tracks[Voice::Source(index).index()].draft.point = Some(source.point);
                    designer.source_spectra(grid, head, room, &source);
                }
                Step::Taps(voice) => designer.taps(grid, voice),
                Step::Guard => designer.guard(grid),
                Step::Partitions(voice, first) => {
                    let draft = &mut self.tracks[voice.index()].draft;
                    designer.partitions(&mut self.convolver, voice, first, &mut draft.filters);
                    draft.is_live = true;
                }
            }
        }
    }

    /// Starts to play the draft, if there is one.
    fn take_draft(&mut self) {
        self.is_gliding = self.draft.is_some() && self.playing.is_some();
        let Some(draft) = self.draft.take() else { return };
        self.playing = Some(draft.brief);
        for track in &mut self.tracks {
            track.take_draft();
        }
        if self.switches.route.feedback().is_some() {
            self.tunings = self.designer.cancellers.pair.glide(self.tunings.to);
        }
    }

    fn play(&mut self, block: &Block<'_>, buses: &mut Buses) {
        let glide = if self.is_gliding { Ramp::within(block.phase, BLOCKS_PER_UPDATE) } else { Ramp::FULL };
        let Self { convolver, tracks, scratch, switches: Switches { route, .. }, .. } = self;
        if *route == Route::Player {
            for track in tracks {
                for ear in scratch.iter_mut() {
                    ear.fill(0.0);
                }
                track.convolve(convolver, glide, scratch);
                let own =
                    block.player.zip(track.playing.point).map_or(0, |(player, point)| player.set_for(point));
                track.share_out(own, !self.has_played, scratch, &mut buses.sets);
            }
        } else {
            self.wiring.carry(&mut buses.outputs, |speakers| match route.feedback() {
                Some(feedback) => {
                    convolve(convolver, tracks, DIRECT_BUS, glide, &mut speakers[0]);
                    for ear in scratch.iter_mut() {
                        ear.fill(0.0);
                    }
                    convolve(convolver, tracks, LOOP_BUS, glide, scratch);
                    self.feedback.process(feedback.topology, &self.tunings, glide, scratch, &mut speakers[0]);
                }
                None => {
                    for (bus, speakers) in speakers[..route.buses()].iter_mut().enumerate() {
                        convolve(convolver, tracks, bus, glide, speakers);
                    }
                }
            });
        }
        self.has_played = true;
    }
}
