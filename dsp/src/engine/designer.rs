//! Takes the steps of a design: from a brief to spectra, to taps, to a convolver's filters.

use super::schedule::{HALF, Voice};
use super::switches::Route;
use crate::head::{Hrtf, HrtfTable, decoder};
use crate::plumbing::convolver::window::{Spectra, Window};
use crate::plumbing::convolver::{Convolver, Filter};
use crate::plumbing::grid::Grid;
use crate::plumbing::simd::*;
use crate::scene::{MOST_LEVEL, Scene, Source};
use crate::speakers::array::Array;
use crate::speakers::canceller::Canceller;
use crate::speakers::centre::{self, Centre};
use crate::speakers::guard::Guard;
use crate::speakers::pair::{Pair, feedback};
use crate::speakers::room::{MOST_ADVANCE_S, Room};

/// How much sooner than the middle of the head an ear can be reached, with room for a fractional delay to ring.
const EAR_S: f32 = 0.65e-3;

/// A feedback canceller's two buses: the filters that play on the loudspeakers, and those that feed its loop.
pub const DIRECT_BUS: usize = 0;
pub const LOOP_BUS: usize = 1;

/// One voice's filters on their way, with an entry for each bus.
struct Slot {
    spectra: Vec<Spectra>,
    taps: Vec<Buffer>,
}

/// What the guard is to do with the latest spectra.
#[derive(Clone, Copy)]
struct Limit {
    voices: usize,
    most_gain: f32,
}

/// For filters that play on the loudspeakers, and for those that feed a loop.
struct Windows {
    direct: Window,
    looped: Window,
}

impl Windows {
    /// For sound that has had so much of the modelling delay already.
    fn new(grid: &Grid, spent: usize) -> Self {
        let delay = grid.delay - spent;
        Self {
            direct: Window::new(grid, delay, MOST_ADVANCE_S + EAR_S),
            looped: Window::new(grid, delay - feedback::fixed_delay(grid), 1.5 * EAR_S),
        }
    }
}

pub struct Cancellers {
    pub pair: Pair,
    /// Only on a bus with room for one, which no other is routed to.
    array: Option<Array>,
}

impl Cancellers {
    fn on(&mut self, route: Route) -> Option<&mut dyn Canceller> {
        match route {
            Route::Pair(_) => Some(&mut self.pair),
            Route::Array(_) => Some(self.array.as_mut()?),
            Route::Ears | Route::Player => None,
        }
    }
}

pub struct Designer {
    route: Route,
    /// What the canceller was last designed for.
    room: Option<Room>,
    pub cancellers: Cancellers,
    /// Of a source that goes to the ears as it is.
    hrtf: Hrtf,
    centre: Centre,
    /// Whether the design under way has a filter in `centre`.
    keeps_centre: bool,
    slots: [Slot; 2],
    windows: Windows,
    /// Those for the ears' signals of a field, and whether one plays.
    field_windows: Option<Box<Windows>>,
    plays_field: bool,
    guard: Guard,
    limit: Option<Limit>,
    /// What the guard leaves of the taps.
    factor: f32,
}

impl Designer {
    pub fn new(grid: &Grid, most_speakers: usize, buses: usize, may_play_field: bool) -> Self {
        let slot = |_| Slot {
            spectra: vec![[grid.spectrum(), grid.spectrum()]; buses],
            taps: (0..buses).map(|_| Buffer::new(grid.taps)).collect(),
        };
        Self {
            route: Route::Ears,
            room: None,
            cancellers: Cancellers {
                pair: Pair::new(grid),
                array: (most_speakers > 2).then(|| Array::new(grid, most_speakers)),
            },
            hrtf: Hrtf::new(grid),
            centre: Centre::new(grid),
            keeps_centre: false,
            slots: [0, 1].map(slot),
            windows: Windows::new(grid, 0),
            field_windows: may_play_field.then(|| Box::new(Windows::new(grid, decoder::delay(grid)))),
            plays_field: false,
            guard: Guard::new(grid),
            limit: None,
            factor: 1.0,
        }
    }

    pub fn restart(&mut self, route: Route, plays_field: bool) {
        self.route = route;
        self.plays_field = plays_field;
        self.room = None;
        // An odd loudspeaker shares its bus with silence.
        if let Route::Array(speakers) = route {
            for slot in &mut self.slots {
                slot.spectra[(speakers - 1) / 2][1].fill(Bins::default());
            }
        }
    }

    /// Designs all that the voices share, unless the room is as it was.
    pub fn design_plant(&mut self, grid: &Grid, head: &HrtfTable, room: &Room) {
        if self.room.replace(*room).as_ref() == Some(room) {
            return;
        }
        match (self.route, &mut self.cancellers.array) {
            (Route::Pair(feedback), _) => self.cancellers.pair.design_plant(grid, head, room, feedback),
            (Route::Array(_), Some(array)) => array.design_plant(grid, head, room),
            _ => {}
        }
    }

    /// Begins a design, with or without a filter that keeps the centre.
    pub fn begin(&mut self, keeps_centre: bool) {
        self.keeps_centre = keeps_centre;
        if keeps_centre {
            self.centre.clear();
        }
    }

    /// Listens to both ears' own signals as they would be with no such filter.
    pub fn hear_ears(&mut self, grid: &Grid) {
        let scratch = self.slots.each_mut().map(|slot| slot.spectra.as_mut_slice());
        match self.cancellers.on(self.route) {
            Some(canceller) => canceller.hear_ears(grid, scratch, &mut self.centre.heard),
            None => self.centre.heard.add_flat(),
        }
    }

    /// The same for a source.
    pub fn hear_source(&mut self, grid: &Grid, head: &HrtfTable, source: &Source) {
        let (scratch, heard) = (&mut self.slots[0].spectra, &mut self.centre.heard);
        match self.cancellers.on(self.route) {
            Some(canceller) => canceller.hear_source(grid, head, source, scratch, heard),
            None => {
                head.look_up(grid, source.place, grid.chunks(), &mut self.hrtf);
                heard.add_paths(grid, &self.hrtf.spectra, source.level);
            }
        }
    }

    /// Designs the filter that takes what was heard a `share` of the way to plain stereo.
    pub fn keep_centre(&mut self, grid: &Grid, head: &HrtfTable, room: &Room, scene: &Scene, share: f32) {
        let plain = &mut self.centre.plain;
        match self.cancellers.on(self.route) {
            Some(canceller) => canceller.hear_plain(grid, room, plain),
            // A filter file brings the ears' signals to the ears, and plain stereo comes from the loudspeakers.
            None if self.route == Route::Player => {
                for flight in room.stereo_pair().map(|speaker| room.flight(grid, head, speaker)) {
                    head.look_up(grid, flight.place, grid.chunks(), &mut self.hrtf);
                    plain.add_paths(grid, &self.hrtf.spectra, flight.gain.recip());
                }
            }
            None => plain.add_flat(),
        }
        // A canceller holds its filters to `max_boost` with this one in them.
        let ceiling = if self.route.cancels() { centre::MOST_GAIN } else { room.ceiling() };
        self.centre.design(share, scene.level(), ceiling.min(centre::MOST_GAIN));
    }

    pub fn ear_spectra(&mut self, grid: &Grid, room: &Room, scene: &Scene) {
        // Reverberation has no centre to keep.
        let centre_filter = (self.keeps_centre && scene.is_binaural()).then(|| self.centre.filter());
        let filters = self.slots.each_mut().map(|slot| slot.spectra.as_mut_slice());
        match self.cancellers.on(self.route) {
            Some(canceller) => canceller.ears(grid, centre_filter, filters),
            None => {
                for (ear, spectra) in filters.into_iter().enumerate() {
                    spectra[0][ear].fill(Bins { re: Reals([1.0; LANES]), ..Bins::default() });
                    spectra[0][1 - ear].fill(Bins::default());
                    centre::apply(grid, centre_filter, &mut spectra[0]);
                }
            }
        }
        self.limit = self.route.cancels().then(|| Limit { voices: 2, most_gain: room.ceiling() });
    }

    pub fn source_spectra(&mut self, grid: &Grid, head: &HrtfTable, room: &Room, source: &Source) {
        let centre_filter = self.keeps_centre.then(|| self.centre.filter());
        let spectra = &mut self.slots[0].spectra;
        let is_loud = match self.cancellers.on(self.route) {
            Some(canceller) => canceller.source(grid, head, source, centre_filter, spectra),
            None => {
                head.look_up(grid, source.place, grid.chunks(), &mut self.hrtf);
                let chunks = spectra[0].iter_mut().flatten().zip(self.hrtf.spectra.iter().flatten());
                dispatch!(grid.level, simd => {
                    for (to, from) in chunks {
                        *to = from.load(simd).scale(source.level).stored();
                    }
                });
                centre::apply(grid, centre_filter, &mut spectra[0]);
                false
            }
        };
        self.limit = is_loud.then(|| Limit { voices: 1, most_gain: MOST_LEVEL * room.ceiling() });
    }

    pub fn taps(&mut self, grid: &Grid, voice: Voice) {
        let Slot { spectra, taps } = &mut self.slots[voice.slot()];
        let windows =
            self.field_windows.as_deref_mut().filter(|_| self.plays_field).unwrap_or(&mut self.windows);
        for bus in 0..self.route.buses() {
            let feeds_loop = bus == LOOP_BUS && self.route.feedback().is_some();
            let window = if feeds_loop { &mut windows.looped } else { &mut windows.direct };
            window.taps(grid, &spectra[bus], &mut taps[bus]);
        }
    }

    pub fn guard(&mut self, grid: &Grid) {
        self.factor = 1.0;
        let Some(Limit { voices, most_gain }) = self.limit else { return };
        let has_loop = self.route.feedback().is_some();
        for bus in 0..self.route.buses() {
            self.guard.add(grid, &self.slots.each_ref().map(|slot| &*slot.taps[bus])[..voices]);
            // A loop plays on the same loudspeakers as the first bus, and the two may add in phase.
            if has_loop || bus + 1 == self.route.buses() {
                let loop_peaks = (has_loop && bus == LOOP_BUS).then(|| self.cancellers.pair.loop_peaks());
                self.guard.end_path(grid, loop_peaks);
            }
        }
        self.factor = self.guard.factor(grid, most_gain);
    }

    pub fn partitions(&self, convolver: &mut Convolver, voice: Voice, first: usize, filters: &mut [Filter]) {
        for (filter, taps) in filters[..self.route.buses()].iter_mut().zip(&self.slots[voice.slot()].taps) {
            convolver.prepare(filter, first..first + HALF, taps, self.factor);
        }
    }
}
