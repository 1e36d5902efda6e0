//! The rows that a map is built from.

use core::fmt;
use core::ops::ControlFlow;

use super::frozen::tables::{Tables, Word};
use super::options::Settings;
use super::{Map, project};
use crate::error::{ErrorKind, Result};
use crate::rule::glyph::{MAX_GLYPHS, Point};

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
    pub(crate) rows: Rows<'a>,
    pub(crate) progress: Option<&'a mut dyn FnMut(f64) -> ControlFlow<()>>,
}

pub(crate) struct Rows<'a> {
    pub count: usize,
    pub source: Source<'a>,
    mask: Mask<'a>,
}

pub(crate) enum Source<'a> {
    Columns { x: &'a [f64], y: &'a [f64], weights: Option<&'a [f64]> },
    Function(&'a (dyn Fn(usize) -> Point + Sync)),
    Map(&'a Map<'a>),
}

enum Mask<'a> {
    All,
    Column(&'a [bool]),
    Function(&'a (dyn Fn(usize) -> bool + Sync)),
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
        Self::of(map.row_count(), Source::Map(map))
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

    fn of(count: usize, source: Source<'a>) -> Self {
        Self { rows: Rows { count, source, mask: Mask::All }, progress: None }
    }
}

impl Rows<'_> {
    pub fn check(&self, settings: &Settings) -> Result<()> {
        let columns_agree = match self.source {
            Source::Columns { y, weights, .. } => {
                y.len() == self.count && weights.is_none_or(|weights| weights.len() == self.count)
            }
            Source::Map(map) if map.settings().planar != settings.planar => {
                return Err(ErrorKind::Planar.into());
            }
            _ => true,
        };
        if !columns_agree || matches!(self.mask, Mask::Column(mask) if mask.len() != self.count) {
            return Err(ErrorKind::LengthMismatch.into());
        }
        if self.count > MAX_GLYPHS { Err(ErrorKind::TooMany.into()) } else { Ok(()) }
    }

    /// How many rows the source has a point for. Its `entry`-th point need not be row `entry`.
    fn entries(&self) -> usize {
        if let Source::Map(map) = self.source { map.kept_count() } else { self.count }
    }

    /// The source's tables, which tell each entry's row. Only a map's have records.
    pub fn tables(&self) -> Tables<'_> {
        match self.source {
            Source::Map(map) => map.tables(),
            _ => Tables { rows: self.count as u32, kept: self.count as u32, ..Tables::default() },
        }
    }

    pub fn kept_count(&self) -> usize {
        match self.mask {
            Mask::All => self.entries(),
            Mask::Column(mask) if mask.len() == self.entries() => mask.iter().filter(|&&kept| kept).count(),
            _ => self.list_kept(&mut []),
        }
    }

    /// Counts the entries that the mask keeps, and lists as many as fit. A mask follows no pattern, so this does
    /// not branch on it.
    pub fn list_kept(&self, listed: &mut [Word]) -> usize {
        let tables = self.tables();
        let mut count = 0;
        for entry in 0..self.entries() as u32 {
            let row = tables.row(entry) as usize;
            if let Some(slot) = listed.get_mut(count) {
                *slot = entry.to_le_bytes();
            }
            count += usize::from(match self.mask {
                Mask::All => true,
                Mask::Column(mask) => mask[row],
                Mask::Function(keeps) => keeps(row),
            });
        }
        count
    }
}

/// A caller's point in world units.
#[inline]
pub(crate) fn in_world(point: Point, planar: bool) -> Result<Point> {
    if planar {
        return Ok(point);
    }
    let (x, y) = project(point.x, point.y)?;
    Ok(Point { x, y, ..point })
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input").field("rows", &self.rows.count).finish_non_exhaustive()
    }
}
