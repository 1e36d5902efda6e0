//! The rows that a build reads.

use core::ops::Range;

use super::frozen::tables::Tables;
use crate::error::{ErrorKind, Result};
use crate::map::options::{MapOptions, Settings};
use crate::map::projection::{checked_x, project};
use crate::platform::lanes::{Unit, WIDTH};
use crate::rule::glyph::{MAX_GLYPHS, Point};
use crate::rule::ids::{Node, Row};
use crate::rule::space::Space;

/// So many rows are projected together.
const BATCH: usize = if cfg!(target_os = "none") { WIDTH } else { 8 * WIDTH };

pub(crate) struct Rows<'a> {
    pub count: usize,
    pub source: Source<'a>,
    pub mask: Mask<'a>,
}

pub(crate) enum Source<'a> {
    Columns {
        x: &'a [f64],
        y: &'a [f64],
        weights: Option<&'a [f64]>,
    },
    Function(&'a (dyn Fn(usize) -> Point + Sync)),
    /// Rising rows, with points that are in world units.
    Listed(&'a [(Row, Point)]),
    /// The leaves of another map.
    Map {
        tables: Tables<'a>,
        planar: bool,
    },
}

pub(crate) enum Mask<'a> {
    All,
    Column(&'a [bool]),
    Function(&'a (dyn Fn(usize) -> bool + Sync)),
}

impl Rows<'_> {
    pub fn check(&self, settings: &Settings) -> Result<()> {
        let columns_agree = match self.source {
            Source::Columns { y, weights, .. } => {
                y.len() == self.count && weights.is_none_or(|weights| weights.len() == self.count)
            }
            Source::Map { planar, .. } if planar != settings.planar => {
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
    pub fn entries(&self) -> usize {
        match self.source {
            Source::Map { tables, .. } => tables.kept as usize,
            Source::Listed(rows) => rows.len(),
            _ => self.count,
        }
    }

    #[inline]
    fn row(&self, entry: usize) -> Row {
        match &self.source {
            Source::Map { tables, .. } => tables.row(Node(entry as u32)),
            Source::Listed(rows) => rows[entry].0,
            _ => Row(entry as u32),
        }
    }

    #[inline(always)]
    fn given(&self, entry: usize) -> Point {
        match &self.source {
            Source::Columns { x, y, weights } => {
                Point { x: x[entry], y: y[entry], weight: weights.map_or(1.0, |weights| weights[entry]) }
            }
            Source::Function(point) => point(entry),
            Source::Listed(rows) => rows[entry].1,
            Source::Map { tables, .. } => tables.point(Node(entry as u32)),
        }
    }

    #[inline]
    fn keeps(&self, entry: usize) -> bool {
        match self.mask {
            Mask::All => true,
            Mask::Column(mask) => mask[self.row(entry).index()],
            Mask::Function(keeps) => keeps(self.row(entry).index()),
        }
    }

    pub fn count_kept(&self, entries: Range<usize>) -> usize {
        match self.mask {
            Mask::All => entries.len(),
            Mask::Column(mask) if mask.len() == self.entries() => {
                mask[entries].iter().filter(|&&kept| kept).count()
            }
            _ => entries.filter(|&entry| self.keeps(entry)).count(),
        }
    }

    /// Hands over all kept rows in order, checked and in world units. [`check`](Self::check) must have passed.
    pub fn read(&self, options: &MapOptions, space: Space, each: &mut dyn FnMut(Row, Point)) -> Result<()> {
        self.read_entries(0..self.entries(), options, space, each)
    }

    /// Hands over the kept ones of some entries, checked and in world units, up to the first that is bad.
    #[inline]
    pub fn read_entries(
        &self,
        mut entries: Range<usize>,
        options: &MapOptions,
        space: Space,
        mut each: impl FnMut(Row, Point),
    ) -> Result<()> {
        let in_degrees =
            !options.settings.planar && matches!(self.source, Source::Columns { .. } | Source::Function(_));
        let unit = Unit::new(options.vector_path);
        let (mut kept, [mut xs, mut ys, mut weights]) = ([0; BATCH], [[0.0; BATCH]; 3]);
        while !entries.is_empty() {
            let count = self.list_kept(&mut entries, &mut kept);
            for (at, &entry) in kept[..count].iter().enumerate() {
                Point { x: xs[at], y: ys[at], weight: weights[at] } = self.given(entry);
            }
            let mut world_ys: [[f64; WIDTH]; BATCH / WIDTH] = zerocopy::transmute!(ys);
            if in_degrees {
                unit.run(&mut world_ys);
            }
            for (at, &y) in world_ys.as_flattened()[..count].iter().enumerate() {
                let (row, x) =
                    (self.row(kept[at]), if in_degrees { checked_x(xs[at], ys[at]) } else { Ok(xs[at]) });
                let point = x.and_then(|x| space.admit(Point { x, y, weight: weights[at] }));
                each(row, point.map_err(|error| error.at_row(row.index()))?);
            }
        }
        Ok(())
    }

    /// Takes entries until a batch of them are kept, and counts those. A mask follows no pattern, so this does not
    /// branch on it.
    #[inline]
    fn list_kept(&self, entries: &mut Range<usize>, kept: &mut [usize; BATCH]) -> usize {
        let mut count = 0;
        while count < BATCH
            && let Some(entry) = entries.next()
        {
            kept[count] = entry;
            count += usize::from(self.keeps(entry));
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
