//! The rows that a map is built from.

use core::fmt;
use core::ops::ControlFlow;

use super::Map;
use super::rows::{Mask, Rows, Source};
use crate::rule::glyph::Point;
use crate::rule::ids::Row;
use crate::support::progress::Report;

/// The rows of one build, with an optional mask and progress callback.
///
/// ```
/// use gsq::{Input, Map, MapOptions};
///
/// let (lon, lat, people) = ([4.89, 4.48, f64::NAN], [52.37, 51.92, 0.0], [930e3, 670e3, 1.0]);
/// let input = Input::weighted(&lon, &lat, &people).keep(&[true, true, false]);
/// let map = Map::build(MapOptions::new(), input)?;
/// assert_eq!((map.row_count(), map.kept_count()), (3, 2));
/// # Ok::<(), gsq::Error>(())
/// ```
pub struct Input<'a> {
    pub(super) rows: Rows<'a>,
    pub(crate) progress: Option<Report<'a>>,
}

impl<'a> Input<'a> {
    /// Rows of weight 1, from longitudes and latitudes in degrees, or from a planar map's `x` and `y`.
    pub fn new(x: &'a [f64], y: &'a [f64]) -> Self {
        Self::of(x.len(), Source::Columns { x, y, weights: None })
    }

    /// As [`new`](Self::new), with a weight for each row.
    pub fn weighted(x: &'a [f64], y: &'a [f64], weights: &'a [f64]) -> Self {
        Self::of(x.len(), Source::Columns { x, y, weights: Some(weights) })
    }

    /// The rows `point(0)` to `point(count - 1)`, for data in any other layout.
    pub fn from_fn(count: usize, point: &'a (dyn Fn(usize) -> Point + Sync)) -> Self {
        Self::of(count, Source::Function(point))
    }

    /// The rows that another map holds, under the same numbers. Both maps must be planar, or neither.
    pub fn from_map(map: &'a Map<'a>) -> Self {
        Self::of(
            map.row_count(),
            Source::Map { tables: map.frozen().tables(), planar: map.settings().planar },
        )
    }

    /// Leaves out each row whose entry is false. Such a row keeps its number, and is never read or checked.
    #[must_use]
    pub fn keep(mut self, mask: &'a [bool]) -> Self {
        self.rows.mask = Mask::Column(mask);
        self
    }

    /// As [`keep`](Self::keep), with a function that gives the same answer each time for a row.
    #[must_use]
    pub fn keep_if(mut self, keeps: &'a (dyn Fn(usize) -> bool + Sync)) -> Self {
        self.rows.mask = Mask::Function(keeps);
        self
    }

    /// Reports the share done, rising from 0 to 1, on the caller's thread. A break cancels the build.
    #[must_use]
    pub fn progress(self, callback: &'a mut dyn FnMut(f64) -> ControlFlow<()>) -> Self {
        Self { progress: Some(callback), ..self }
    }

    /// Some of `count` rows, rising and in world units.
    pub(crate) fn listed(count: usize, rows: &'a [(Row, Point)]) -> Self {
        Self::of(count, Source::Listed(rows))
    }

    fn of(count: usize, source: Source<'a>) -> Self {
        Self { rows: Rows { count, source, mask: Mask::All }, progress: None }
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("rows", &self.rows.count).finish_non_exhaustive()
    }
}
