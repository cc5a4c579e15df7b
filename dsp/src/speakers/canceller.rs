//! What the engine asks of a crosstalk canceller, whatever its number of loudspeakers.

use super::centre::AtEars;
use super::room::Room;
use crate::head::HrtfTable;
use crate::plumbing::convolver::window::Spectra;
use crate::plumbing::grid::Grid;
use crate::plumbing::simd::Bins;
use crate::scene::Source;

/// Designs each input's filters, as a pair of spectra for each bus.
///
/// A `centre_filter` is that of `keep_centre`. The three `hear` methods find what it must undo, and take `scratch`
/// spectra to work in.
pub trait Canceller {
    /// The filters for the left and the right ear's own signal.
    fn ears(&mut self, grid: &Grid, centre_filter: Option<&[Bins]>, filters: [&mut [Spectra]; 2]);

    /// The filters for a source. Tells whether they come near enough to `max_boost` to need the guard.
    fn source(
        &mut self,
        grid: &Grid,
        head: &HrtfTable,
        source: &Source,
        centre_filter: Option<&[Bins]>,
        filters: &mut [Spectra],
    ) -> bool;

    /// Adds to `heard` what the ears get of both their own signals, before any limit.
    fn hear_ears(&mut self, grid: &Grid, scratch: [&mut [Spectra]; 2], heard: &mut AtEars);

    /// The same for a source.
    fn hear_source(
        &mut self,
        grid: &Grid,
        head: &HrtfTable,
        source: &Source,
        scratch: &mut [Spectra],
        heard: &mut AtEars,
    );

    /// Adds to `plain` what the ears get of plain stereo, when its loudspeakers only reach the head together.
    fn hear_plain(&self, grid: &Grid, room: &Room, plain: &mut AtEars);
}
