//! The objects as they play, for a window to draw. The audio thread only stores to atomics.

use std::sync::atomic::Ordering::Relaxed;

use atomic_float::AtomicF32;
use earbeam_dsp::Direction;

/// One object at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sighting {
    /// Where it is.
    pub direction: Direction,
    /// 1 at the loudspeakers.
    pub distance: f32,
    /// From 0 for a point to 1 for all around.
    pub size: f32,
    /// Its recent peak.
    pub level: f32,
    /// Whether it is a channel of a bed.
    pub is_bed: bool,
}

/// Each object's last sighting.
#[derive(Debug)]
pub struct View(Vec<AtomicSighting>);

#[derive(Debug, Default)]
struct AtomicSighting {
    azimuth: AtomicF32,
    elevation: AtomicF32,
    distance: AtomicF32,
    size: AtomicF32,
    level: AtomicF32,
    is_bed: bool,
}

impl View {
    pub(super) fn new(are_beds: impl Iterator<Item = bool>) -> Self {
        Self(are_beds.map(|is_bed| AtomicSighting { is_bed, ..AtomicSighting::default() }).collect())
    }

    pub(super) fn show(&self, object: usize, sighting: Sighting) {
        let shown = &self.0[object];
        shown.azimuth.store(sighting.direction.azimuth, Relaxed);
        shown.elevation.store(sighting.direction.elevation, Relaxed);
        shown.distance.store(sighting.distance, Relaxed);
        shown.size.store(sighting.size, Relaxed);
        shown.level.store(sighting.level, Relaxed);
    }

    /// All objects, with the silent ones.
    pub fn objects(&self) -> impl Iterator<Item = Sighting> {
        self.0.iter().map(|shown| Sighting {
            direction: Direction::new(shown.azimuth.load(Relaxed), shown.elevation.load(Relaxed)),
            distance: shown.distance.load(Relaxed),
            size: shown.size.load(Relaxed),
            level: shown.level.load(Relaxed),
            is_bed: shown.is_bed,
        })
    }
}
