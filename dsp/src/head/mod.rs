//! Heads: the head-related transfer function (HRTF) of each ear for any direction (Gardner 1997, section 3.2).
//!
//! `hrir_set` checks the measured impulse responses (HRIRs) and takes out their arrival times, `diffuse_field` equalises
//! them, `gaps` fills in what was not measured and `mesh` triangulates the result. An `hrtf_table` of their
//! spectra is then made for each engine's frequencies, and looked up on the audio thread.

mod arrival;
mod average;
mod data;
pub mod decoder;
mod diffuse_field;
pub mod fit;
mod gaps;
mod hrir_set;
mod hrtf_table;
mod kemar;
mod mesh;
mod nearness;
mod point;
mod size;
pub mod terms;
mod trims;

use std::fmt;
use std::sync::{Arc, LazyLock};

use data::{HeadData, Measured};
use decoder::Decoder;
use fit::Fit;
use hrir_set::HrirSet;
pub use hrir_set::Measurement;
pub use hrtf_table::{Hrtf, HrtfTable, INSIDE_M, Place};
use rustfft::num_complex::Complex32;

use crate::plumbing::cache::Cache;
use crate::plumbing::grid::Grid;
use crate::plumbing::simd::bin;
use crate::{Ears, Error, Setting, Settings};

static KEMAR: LazyLock<Arc<Measured>> = LazyLock::new(|| {
    Measured::new(HrirSet::new(kemar::RATE, &kemar::measurements()).expect("KEMAR is a usable head"))
});

struct Shared {
    data: HeadData,
    tables: Cache<HrtfTable>,
    decoders: Cache<Decoder>,
}

/// A head as one engine uses it.
#[derive(Clone)]
pub struct PreparedHead {
    pub table: Arc<HrtfTable>,
    /// If the engine's input can be a sound field.
    pub decoder: Option<Arc<Decoder>>,
}

/// A head's responses for every direction. Clones share their data, also between engines.
#[derive(Clone)]
pub struct Head {
    shared: Arc<Shared>,
    circumference_cm: f32,
}

impl fmt::Debug for Head {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let directions = self.shared.data.measured.hrirs.points.len();
        formatter.debug_struct("Head").field("directions", &directions).finish_non_exhaustive()
    }
}

impl Head {
    fn new(data: HeadData) -> Self {
        let shared = Shared { data, tables: Cache::default(), decoders: Cache::default() };
        Self { shared: Arc::new(shared), circumference_cm: Settings::default().head_size }
    }

    /// The KEMAR dummy head, measured by Bill Gardner and Keith Martin, MIT Media Lab, 1994.
    pub fn kemar() -> Self {
        static HEAD: LazyLock<Head> = LazyLock::new(|| Head::new(HeadData::as_measured(KEMAR.clone())));
        HEAD.clone()
    }

    /// KEMAR's near ear, with the far ear of the average person in the CIPIC database.
    pub fn average() -> Self {
        static HEAD: LazyLock<Head> = LazyLock::new(|| Head::new(HeadData::average(KEMAR.clone())));
        HEAD.clone()
    }

    /// The average head, corrected for one person and their loudspeakers.
    #[doc(hidden)]
    pub fn fitted(fit: Fit) -> Result<Self, Error> {
        fit.check().map_err(|cause| Error::Head(cause.to_owned()))?;
        let fixed_size = Some(fit.head_size);
        Ok(Self::new(HeadData { fixed_size, fit: Some(Arc::new(fit)), ..HeadData::average(KEMAR.clone()) }))
    }

    /// What it was fitted with, if it was.
    #[doc(hidden)]
    pub fn fit(&self) -> Option<&Fit> {
        self.shared.data.fit.as_deref()
    }

    /// Equalises, levels and interpolates measurements on any grid. Of several distances, it takes
    /// the one with the most directions.
    ///
    /// It refuses what is no head in free field: too few directions, silence, a room, mirrored ears, or
    /// ears with no delay between them.
    pub fn from_measurements(rate: f32, measurements: &[Measurement]) -> Result<Self, Error> {
        let measured = Measured::new(HrirSet::new(rate, measurements).map_err(Error::Head)?);
        let fixed_size = Some(Settings::default().head_size);
        Ok(Self::new(HeadData { fixed_size, ..HeadData::as_measured(measured) }))
    }

    /// The same head at another circumference. One made from measurements stays as it is.
    #[must_use]
    pub fn sized(&self, circumference_cm: f32) -> Self {
        Self { shared: self.shared.clone(), circumference_cm: Setting::HeadSize.limit(circumference_cm) }
    }

    /// The ears' spectra for a source at `point` in the head's own frame, relative to the sound at the
    /// middle of the head with the head absent, so without the air's delay and gain.
    ///
    /// They are on the bins of an FFT of [`Head::taps`] points, from 0 Hz to half the rate.
    pub fn spectra(&self, point: [f32; 3], rate: u32) -> Ears<Vec<Complex32>> {
        let grid = Grid::new(rate);
        let mut response = Hrtf::new(&grid);
        let place = Place { point: point.into(), head_size: self.circumference_cm, late_s: 0.0 };
        self.table(&grid).look_up(&grid, place, grid.chunks(), &mut response);
        Ears::from_fn(|ear| (0..=grid.taps / 2).map(|index| bin(&response.spectra[ear], index)).collect())
    }

    /// The length of the engine's filters at this rate.
    pub fn taps(rate: u32) -> usize {
        Grid::taps(rate)
    }

    pub(crate) fn prepared(&self, grid: &Grid, order: Option<usize>) -> PreparedHead {
        let table = self.table(grid);
        let decoder = |order: usize| {
            // An order, which is at most 7, fits in three bits.
            let key = (grid.rate as u32) << 3 | order as u32;
            self.shared.decoders.get(key, || Decoder::new(grid, &table, order))
        };
        PreparedHead { decoder: order.map(decoder), table }
    }

    pub(crate) fn table(&self, grid: &Grid) -> Arc<HrtfTable> {
        self.shared.tables.get(grid.bin_hz.to_bits(), || HrtfTable::new(&self.shared.data, grid.bin_hz))
    }
}
