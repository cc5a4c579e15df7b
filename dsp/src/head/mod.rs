//! Heads: the head-related transfer function (HRTF) of each ear for any direction (Gardner 1997, section 3.2).
//!
//! `hrir_set` checks the measured impulse responses (HRIRs) and takes out their arrival times, `diffuse_field` equalises
//! them, `gaps` fills in what was not measured and `mesh` triangulates the result. An `hrtf_table` of their
//! spectra is then made for each engine's frequencies, and looked up on the audio thread.

mod arrival;
mod average;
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

use average::Interaural;
use decoder::Decoder;
use diffuse_field::DiffuseField;
use fit::Fit;
use gaps::Guess;
use hrir_set::HrirSet;
pub use hrtf_table::{Hrtf, HrtfTable, INSIDE_M, Place};
use mesh::Mesh;
use rustfft::num_complex::Complex32;

use crate::plumbing::cache::Cache;
use crate::plumbing::grid::Grid;
use crate::plumbing::simd::bin;
use crate::{Direction, Ears, Error, Setting, Settings};

/// The responses of both ears to a source in one place.
#[derive(Clone, Debug, PartialEq)]
pub struct Measurement {
    /// Where the source was, seen from the head.
    pub direction: Direction,
    /// How far away it was.
    pub distance_m: f32,
    /// The impulse responses, at any level and of any length.
    pub responses: Ears<Vec<f32>>,
    /// Seconds to be added in front of each response.
    pub delays_s: Ears<f32>,
}

/// All that is known of a head, at no particular sample rate.
struct HeadData {
    hrirs: HrirSet,
    diffuse_field: DiffuseField,
    guesses: Vec<Guess>,
    /// Over the measured directions, then the guesses'.
    mesh: Mesh,
}

struct Shared {
    data: Arc<HeadData>,
    /// Takes the place of the measurements' own ITD and ILD.
    interaural: Option<Interaural>,
    /// Corrects the result for one person.
    fit: Option<Arc<Fit>>,
    /// The circumference that it keeps whatever `head_size` is, if it is someone's own.
    fixed_size: Option<f32>,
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
        let directions = self.shared.data.hrirs.points.len();
        formatter.debug_struct("Head").field("directions", &directions).finish_non_exhaustive()
    }
}

impl Head {
    fn new(shared: Shared) -> Self {
        Self { shared: Arc::new(shared), circumference_cm: Settings::default().head_size }
    }

    /// The KEMAR dummy head, measured by Bill Gardner and Keith Martin, MIT Media Lab, 1994.
    pub fn kemar() -> Self {
        static KEMAR: LazyLock<Head> = LazyLock::new(|| {
            let hrirs = HrirSet::new(kemar::RATE, &kemar::measurements()).expect("KEMAR is a usable head");
            Head::new(Shared::plain(HeadData::new(hrirs)))
        });
        KEMAR.clone()
    }

    /// KEMAR's near ear, with the far ear of the average person in the CIPIC database.
    pub fn average() -> Self {
        static AVERAGE: LazyLock<Head> = LazyLock::new(|| Head::new(Shared::average()));
        AVERAGE.clone()
    }

    /// The average head, corrected for one person and their loudspeakers.
    #[doc(hidden)]
    pub fn fitted(fit: Fit) -> Result<Self, Error> {
        fit.check().map_err(|cause| Error::Head(cause.to_owned()))?;
        Ok(Self::new(Shared {
            fixed_size: Some(fit.head_size),
            fit: Some(Arc::new(fit)),
            ..Shared::average()
        }))
    }

    /// What it was fitted with, if it was.
    #[doc(hidden)]
    pub fn fit(&self) -> Option<&Fit> {
        self.shared.fit.as_deref()
    }

    /// Equalises, levels and interpolates measurements on any grid. Of several distances, it takes
    /// the one with the most directions.
    ///
    /// It refuses what is no head in free field: too few directions, silence, a room, mirrored ears, or
    /// ears with no delay between them.
    pub fn from_measurements(rate: f32, measurements: &[Measurement]) -> Result<Self, Error> {
        let data = HeadData::new(HrirSet::new(rate, measurements).map_err(Error::Head)?);
        Ok(Self::new(Shared { fixed_size: Some(Settings::default().head_size), ..Shared::plain(data) }))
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
        self.shared.tables.get(grid.bin_hz.to_bits(), || HrtfTable::new(&self.shared, grid.bin_hz))
    }
}

impl Shared {
    fn plain(data: Arc<HeadData>) -> Self {
        Self {
            data,
            interaural: None,
            fit: None,
            fixed_size: None,
            tables: Cache::default(),
            decoders: Cache::default(),
        }
    }

    fn average() -> Self {
        Self { interaural: Some(Interaural::fitted()), ..Self::plain(Head::kemar().shared.data.clone()) }
    }
}

impl HeadData {
    fn new(mut hrirs: HrirSet) -> Arc<Self> {
        let diffuse_field = DiffuseField::new(&hrirs);
        gaps::mirror(&mut hrirs.points);
        let guesses = gaps::guesses(&hrirs.points);
        let measured = hrirs.points.iter().map(|point| point.direction);
        let mesh =
            Mesh::new(&measured.chain(guesses.iter().map(|guess| guess.direction)).collect::<Vec<_>>());
        Arc::new(Self { hrirs, diffuse_field, guesses, mesh })
    }
}
