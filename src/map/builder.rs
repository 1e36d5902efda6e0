//! The public face of a build.

use core::fmt;

use super::Map;
use super::frozen::build::Builder;
use super::input::Input;
use super::options::MapOptions;
use super::storage::Storage;
use crate::error::Result;
use crate::support::progress::Report;

/// Builds map after map, and keeps its working memory between them.
///
/// ```
/// use gsq::{Input, MapBuilder, MapOptions};
///
/// let (mut lon, lat) = ([0.0, 1.0], [0.0, 0.0]);
/// let mut builder = MapBuilder::new(MapOptions::new())?;
/// let mut map = builder.build(Input::new(&lon, &lat))?;
/// for _tick in 0..3 {
///     lon[0] += 0.25;
///     builder.rebuild(&mut map, Input::new(&lon, &lat))?;
/// }
/// assert_eq!(map.cluster(2)?.lon_lat(), (0.875, 0.0));
/// # Ok::<(), gsq::Error>(())
/// ```
pub struct MapBuilder {
    pub(crate) builder: Builder,
}

impl MapBuilder {
    /// A builder that has allocated nothing yet.
    ///
    /// # Errors
    /// If an option is invalid, or the chosen engine cannot honour the others.
    pub fn new(options: MapOptions) -> Result<Self> {
        Ok(Self { builder: Builder::new(options)? })
    }

    /// The most bytes that a first build of so many rows with the box tree asks of the allocator, all requests
    /// added up. The map keeps [`Map::bytes_for`] of them.
    ///
    /// # Errors
    /// If `rows` is above [`MAX_GLYPHS`](crate::MAX_GLYPHS), the bytes do not fit a `usize`, or the engine is another.
    pub fn bytes_for(&self, rows: usize) -> Result<usize> {
        self.builder.bytes_for(rows)
    }

    /// Builds a new map.
    ///
    /// # Errors
    /// As [`Map::build`].
    pub fn build(&mut self, mut input: Input<'_>) -> Result<Map<'static>> {
        let report = input.progress.take();
        self.build_with(&input, report)
    }

    pub(crate) fn build_with(&mut self, input: &Input<'_>, report: Option<Report>) -> Result<Map<'static>> {
        let frozen = self.builder.build(&input.rows, report)?;
        Ok(Map::new(self.builder.options().clone(), frozen))
    }

    /// Replaces `map` by a new one, and keeps the old one's memory for the next.
    ///
    /// With the box tree on one thread, nothing is allocated after the first rebuild unless rows are added.
    ///
    /// # Errors
    /// As [`Map::build`]. `map` is then unchanged.
    pub fn rebuild(&mut self, map: &mut Map<'_>, input: Input<'_>) -> Result<()> {
        self.builder.expect_reuse();
        let old = core::mem::replace(map, self.build(input)?);
        if let Storage::Frozen { frozen, .. } = old.view.storage {
            self.builder.recycle(frozen);
        }
        Ok(())
    }
}

impl Map<'_> {
    /// The most bytes that a built map of so many rows holds. Its saved form is no longer.
    ///
    /// # Errors
    /// If `rows` is above [`MAX_GLYPHS`](crate::MAX_GLYPHS), or the bytes do not fit a `usize`.
    pub fn bytes_for(rows: usize) -> Result<usize> {
        Builder::map_bytes(rows)
    }
}

impl fmt::Debug for MapBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MapBuilder").field("options", self.builder.options()).finish_non_exhaustive()
    }
}
