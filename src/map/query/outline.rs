//! The convex hull of a cluster's rows.
//!
//! The rows are gathered in the result's own memory. Whenever that is full it is cut down to its hull, so a cluster
//! of any size needs room for little more than its outline.

use alloc::vec::Vec;
use core::cmp::Ordering;

use super::workspace::{Attempt, fill};
use crate::error::Result;
use crate::map::hierarchy::Hierarchy;
use crate::map::{ClusterId, View, unproject};
use crate::rule::ids::Node;
use crate::support::sort;

/// A corner of an [outline](View::outline).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Vertex {
    /// In world units. East of the antimeridian, an outline that crosses it goes on above 1.
    pub x: f64,
    /// Grows southward on the unit square.
    pub y: f64,
    /// The row that lies there; the lowest of several.
    pub row: u32,
}

impl Vertex {
    /// In degrees, on a map that is not planar. The longitude may be above 180.
    pub fn lon_lat(&self) -> (f64, f64) {
        unproject(self.x, self.y)
    }

    /// By `x`, and then by `y`.
    fn order(&self, other: &Self) -> Ordering {
        self.x.total_cmp(&other.x).then(self.y.total_cmp(&other.y))
    }

    fn is_at(&self, other: &Self) -> bool {
        (self.x, self.y) == (other.x, other.y)
    }
}

/// Positive if the path from `a` over `b` to `c` turns left, with `y` growing upward.
fn turn(a: &Vertex, b: &Vertex, c: &Vertex) -> f64 {
    (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)
}

/// Moves the hull of `points` to their front, counter-clockwise from the least, and returns its length.
///
/// This is Andrew's monotone chain, in place. The points are ordered as a path: those below the line from the least
/// to the greatest from left to right, and then those above it from right to left. One scan drops each point at
/// which that path does not turn left.
fn hull(points: &mut [Vertex]) -> usize {
    let Some(&first) = points.iter().min_by(|a, b| a.order(b)) else { return 0 };
    let last = *points.iter().max_by(|a, b| a.order(b)).unwrap_or(&first);
    let mut below = 0;
    for index in 0..points.len() {
        if turn(&first, &last, &points[index]) <= 0.0 {
            points.swap(below, index);
            below += 1;
        }
    }
    for (chain, is_back) in [(0..below, false), (below..points.len(), true)] {
        sort::by(&mut points[chain], |a, b| {
            if is_back { b.order(a) } else { a.order(b) }.then(a.row.cmp(&b.row)).is_lt()
        });
    }

    // The way back must not take off the lower chain, which ends at `floor`.
    let (mut length, mut floor) = (0usize, 1);
    for index in 0..=points.len() {
        let point = points.get(index).copied().unwrap_or(first);
        if index == below {
            floor = length.max(1);
        }
        if length > 0 && point.is_at(&points[length - 1]) {
            continue;
        }
        while length > floor && turn(&points[length - 2], &points[length - 1], &point) <= 0.0 {
            length -= 1;
        }
        if index < points.len() {
            points[length] = point;
            length += 1;
        }
    }
    length
}

impl View<'_> {
    /// Sets `vertices` to the convex hull of a cluster's rows, in time linear in them. It runs counter-clockwise as
    /// drawn (with `y` up on a planar map) from the westmost, and is not closed. Rows on one spot give one vertex,
    /// and rows on a line two. It crosses the antimeridian where the [`bounds`](Self::bounds) do.
    ///
    /// # Errors
    /// If the map has no such cluster, or `vertices` cannot grow.
    pub fn outline(&self, id: ClusterId, vertices: &mut Vec<Vertex>) -> Result<()> {
        let (most, work) = self.outliner(id)?;
        fill(vertices, most, work)
    }

    /// A length that is enough for an outline, and the work that puts it into a slice.
    pub(crate) fn outliner(
        &self,
        id: ClusterId,
    ) -> Result<(usize, impl FnMut(&mut [Vertex]) -> Attempt + '_)> {
        let tree = self.tree();
        let node = tree.node(id)?;
        let count = (tree.marker(node).count as usize).min(tree.kept_count());
        let west = self.world_bounds(&tree, node).min_x;
        Ok((count, move |vertices: &mut [Vertex]| self.outline_in(node, count, west, vertices)))
    }

    fn outline_in(&self, node: Node, count: usize, west: f64, vertices: &mut [Vertex]) -> Attempt {
        let up = if self.settings().planar { 1.0 } else { -1.0 };
        let (mut length, mut fits) = (0, true);
        self.tree().for_each_row(node, |row, point| {
            if fits && length == vertices.len() {
                length = hull(vertices);
                // With little room left, the same points would be sorted again for every few rows.
                fits = length < vertices.len() - vertices.len() / 8;
            }
            if fits {
                let x = if point.x < west { point.x + 1.0 } else { point.x };
                vertices[length] = Vertex { x, y: up * point.y, row: row.0 };
                length += 1;
            }
        });
        if !fits {
            return Attempt::Needs(count);
        }
        length = hull(&mut vertices[..length]);
        vertices[..length].iter_mut().for_each(|vertex| vertex.y *= up);
        Attempt::Holds(length)
    }
}
