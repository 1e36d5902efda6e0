//! The narrowest box round a cluster's rows.
//!
//! On a world that wraps, that box leaves out the widest gap between the rows' longitudes. A gap of half the world
//! holds the antimeridian or the prime meridian, and a node's extent tells of both. Only rows that span more have
//! to be read. They are not sorted: each falls into a bucket that keeps its least and greatest `x`, and a gap as
//! wide as a bucket then lies between two buckets.

use alloc::vec::Vec;

use crate::error::Result;
use crate::map::frozen::records::Extent;
use crate::map::hierarchy::Hierarchy;
use crate::map::storage::Tree;
use crate::map::{Bounds, ClusterId, View, unproject};
use crate::rule::ids::Node;

/// The buckets that the stack holds. For more, the rows are read in several passes.
const BUCKETS: usize = 128;
/// Past this many rows read in all those passes, the buckets go on the heap if it has room.
const MOST_READS: usize = 1 << 22;

/// The least and the greatest `x` in it.
type Bucket = (f64, f64);
const EMPTY: Bucket = (f64::INFINITY, f64::NEG_INFINITY);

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

    /// Looks for a wider gap between buckets, with the world cut into `total` of them.
    fn narrowed(mut self, tree: &Tree, node: Node, total: usize, buckets: &mut [Bucket]) -> Self {
        let mut previous = None;
        for first in (0..total).step_by(buckets.len()) {
            buckets.fill(EMPTY);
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
        let mut buckets = [EMPTY; BUCKETS];
        span = span.narrowed(tree, node, BUCKETS, &mut buckets);
        // Some gap is as wide as the mean one, and none that is narrower than the best so far matters.
        let count = (tree.marker(node).count as usize).min(tree.kept_count());
        let total = (libm::ceil(1.0 / span.gap()) as usize).min(count);
        if total <= BUCKETS {
            return span;
        }
        let mut on_heap = Vec::new();
        if (total / BUCKETS).saturating_mul(count) > MOST_READS && on_heap.try_reserve_exact(total).is_ok() {
            on_heap.resize(total, EMPTY);
            return span.narrowed(tree, node, total, &mut on_heap);
        }
        span.narrowed(tree, node, total, &mut buckets)
    }
}

impl View<'_> {
    /// The narrowest box round a cluster's rows, which crosses the antimeridian where that makes it narrower.
    ///
    /// It takes logarithmic time, but reads the rows of a live map, and those that span over half the world.
    /// For over 20,000 rows that leave no wide gap round the world, it may borrow up to 16 bytes a row from the global
    /// allocator. If that has none, it reads the rows many times instead.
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
