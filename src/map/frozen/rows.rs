//! The rows that a build reads.

use zerocopy::little_endian::U32;

use super::tables::Tables;
use crate::error::{ErrorKind, Result};
use crate::map::options::Settings;
use crate::map::projection::project;
use crate::rule::glyph::{MAX_GLYPHS, Point};
use crate::rule::ids::Node;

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
    fn entries(&self) -> usize {
        if let Source::Map { tables, .. } = self.source { tables.kept as usize } else { self.count }
    }

    /// The source's tables, which tell each entry's row. Only a map's have records.
    pub fn tables(&self) -> Tables<'_> {
        match self.source {
            Source::Map { tables, .. } => tables,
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
    pub fn list_kept(&self, listed: &mut [U32]) -> usize {
        let tables = self.tables();
        let mut count = 0;
        for entry in 0..self.entries() as u32 {
            let row = tables.row(Node(entry)).index();
            if let Some(slot) = listed.get_mut(count) {
                *slot = entry.into();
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
