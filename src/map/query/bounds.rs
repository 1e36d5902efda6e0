//! The narrowest box round a cluster's rows.
//!
//! On a world that wraps, that box leaves out the widest gap between the rows' longitudes. A gap of half the world
//! holds the antimeridian or the prime meridian, and a node's extent tells of both. Only rows that span more have
//! to be read. They are not sorted, which would need memory: each falls into a bucket that keeps its least and
//! greatest `x`, and a gap as wide as a bucket then lies between two buckets.

use crate::error::Result;
use crate::map::frozen::records::Extent;
use crate::map::hierarchy::Hierarchy;
use crate::map::storage::Tree;
use crate::map::{Bounds, ClusterId, View, unproject};
use crate::rule::ids::Node;

/// The buckets that one pass over the rows fills.
const BUCKETS: usize = 128;
/// A cluster of up to so many rows gets as many passes as it needs. Their cost can grow with the square of it.
const EXACT_ROWS: u32 = 1 << 16;
/// A larger one gets so many, which find every gap of 1/1024 of the world.
const MOST_PASSES: usize = 8;

/// From `west` eastward to `east`, across the antimeridian if `west` is the greater.
#[derive(Clone, Copy)]
struct Span {
    west: f64,
    east: f64,
}

impl Span {
    /// The share of the world that it leaves out.
    fn gap(self) -> f64 {
        if self.west > self.east { self.west - self.east } else { 1.0 - (self.east - self.west) }
    }

    fn or_narrower(self, other: Self) -> Self {
        if other.gap() > self.gap() { other } else { self }
    }

    /// Looks for a wider gap between buckets, with the world cut into `passes` times [`BUCKETS`] of them.
    fn narrowed(mut self, tree: &Tree, node: Node, passes: usize) -> Self {
        let (total, mut previous) = (passes * BUCKETS, None);
        for first in (0..total).step_by(BUCKETS) {
            let mut buckets = [(f64::INFINITY, f64::NEG_INFINITY); BUCKETS];
            tree.for_each_row(node, |_, point| {
                let index = ((point.x * total as f64) as usize).min(total - 1);
                if let Some((least, greatest)) = buckets.get_mut(index.wrapping_sub(first)) {
                    (*least, *greatest) = (least.min(point.x), greatest.max(point.x));
                }
            });
            for &(least, greatest) in buckets.iter().filter(|(least, greatest)| least <= greatest) {
                if let Some(east) = previous.replace(greatest) {
                    self = self.or_narrower(Self { west: least, east });
                }
            }
        }
        self
    }

    fn narrowest(tree: &Tree, node: Node, Extent { low, high }: Extent) -> Self {
        let mut span = Self { west: low[0], east: high[0] };
        if low[2].is_finite() && high[2].is_finite() {
            span = span.or_narrower(Self { west: low[2], east: high[2] });
        }
        if span.gap() >= 0.5 {
            return span;
        }
        span = span.narrowed(tree, node, 1);
        // Some gap is as wide as the mean one, and none that is narrower than the best so far matters.
        let count = tree.marker(node).count;
        let least_gap = span.gap().max(1.0 / f64::from(count));
        let needed = libm::ceil(1.0 / (least_gap * BUCKETS as f64)) as usize;
        let passes = if count <= EXACT_ROWS { needed } else { needed.min(MOST_PASSES) };
        if passes > 1 { span.narrowed(tree, node, passes) } else { span }
    }
}

impl View<'_> {
    /// The narrowest box round a cluster's rows, which crosses the antimeridian where that makes it narrower.
    ///
    /// It takes logarithmic time, but reads the rows of a live map, and those that span over half the world.
    /// For a cluster of over 65,536 rows whose longitudes leave no gap as wide as 0.36 degrees, the box may be up to
    /// that much wider than the narrowest.
    ///
    /// # Errors
    /// If the map has no such cluster.
    pub fn bounds(&self, id: ClusterId) -> Result<Bounds> {
        let tree = self.tree();
        let world = self.world_bounds(&tree, tree.node(id)?);
        if self.settings().planar {
            return Ok(world);
        }
        let ((west, north), (east, south)) =
            (unproject(world.min_x, world.min_y), unproject(world.max_x, world.max_y));
        Ok(Bounds::new(west, south, east, north))
    }

    /// [`bounds`](Self::bounds) in world units.
    pub(super) fn world_bounds(&self, tree: &Tree, node: Node) -> Bounds {
        let extent @ Extent { low: [min_x, min_y, _], high: [max_x, max_y, _] } = tree.extent(node);
        if !self.settings().wraps {
            return Bounds::new(min_x, min_y, max_x, max_y);
        }
        let Span { west, east } = Span::narrowest(tree, node, extent);
        Bounds::new(west, min_y, east, max_y)
    }
}
