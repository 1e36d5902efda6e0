//! The order in which every cluster's rows are one *run*, and a tree of blocks over it that answers for a run of any
//! length, and so for a hierarchy of any depth, in logarithmic time.
//!
//! The rows lie depth first, the heavier child first. Between each two neighbours stands their *join*: the merge that
//! first holds both. A cluster at a cut reaches as far to each side as the joins are below the cut.
//!
//! ```text
//!           6          place   0   1   2   3
//!         /   \        row     2   0   3   1
//!        5     4       join      5   6   4
//!       / \   / \
//!      2   0 3   1     At cut 6, only join 6 parts the rows: the clusters are 5 and 4.
//! ```
//!
//! With `b` lowest blocks, these are at `b..2b`, and each earlier block `i > 0` sums up `2i` and `2i + 1`.

use core::ops::Range;

use zerocopy::little_endian::U32;

use super::records::{BLOCK, Block, Extent};
use super::tables::Tables;
use crate::rule::ids::{Node, Row};

/// The rows of one run. Skipping takes constant time.
#[derive(Clone, Debug)]
pub(crate) struct RunRows<'a> {
    rows: core::slice::Iter<'a, U32>,
    /// A damaged table may name rows beyond this.
    last_row: u32,
}

impl Iterator for RunRows<'_> {
    type Item = Row;

    #[inline]
    fn next(&mut self) -> Option<Row> {
        self.nth(0)
    }

    #[inline]
    fn nth(&mut self, skipped: usize) -> Option<Row> {
        self.rows.nth(skipped).map(|row| Row(row.get().min(self.last_row)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.rows.size_hint()
    }
}

impl ExactSizeIterator for RunRows<'_> {}

impl<'a> Tables<'a> {
    /// The places of a node's rows.
    pub fn run(&self, node: Node) -> Range<usize> {
        let (count, lead) = self.count_and_lead(node);
        let start = self.starts.get(lead.index()).map_or(0, |start| start.get()).min(self.kept);
        start as usize..start.saturating_add(count).min(self.kept) as usize
    }

    /// The rows at some places.
    pub fn rows_at(&self, places: Range<usize>) -> RunRows<'a> {
        let rows = self.order.get(places).unwrap_or_default().iter();
        RunRows { rows, last_row: self.rows.saturating_sub(1) }
    }

    /// What a node's rows cover, in world units.
    pub fn extent(&self, node: Node) -> Extent {
        let run = self.run(node);
        let whole = run.start.div_ceil(BLOCK)..run.end / BLOCK;
        let head_end = (whole.start * BLOCK).min(run.end);
        let tail_start = (whole.end * BLOCK).max(head_end);
        let loose = self.rows_at(run.start..head_end).chain(self.rows_at(tail_start..run.end));
        let points = loose.map(|row| self.point(self.node(row.0).unwrap_or_default()));
        let mut extent = points.map(Extent::of).fold(Extent::EMPTY, Extent::union);
        self.cover(whole, &mut |block| extent = extent.union(block.extent()));
        extent
    }

    /// The ancestor of `node` that is alive at `cut`, or `node` itself if it is not made before then.
    pub fn ancestor(&self, node: Node, cut: Node) -> Node {
        let node = self.climb(node, cut);
        if self.parent(node).is_none_or(|parent| parent >= cut) {
            return node;
        }
        // Each step gained a row, so `node` spans a whole block. Its ancestor spans all the blocks around that
        // have no later join, and their latest join is an ancestor that lacks less than a block at either end.
        let inside = self.run(node).start / BLOCK + 1;
        let joined = |blocks: Range<usize>| self.latest_join(blocks) < cut;
        let before = longest(inside, &|length| joined(inside - length..inside));
        let after = longest(self.blocks.len(), &|length| joined(inside..inside + length));
        let latest = self.latest_join(inside - before..inside + after);
        self.climb(node.max(latest.min(Node(cut.0 - 1))), cut)
    }

    /// Follows parents made before `cut`, for two blocks' worth of steps at most.
    fn climb(&self, node: Node, cut: Node) -> Node {
        let step = |&node: &Node| self.parent(node).filter(|&parent| parent < cut);
        core::iter::successors(Some(node), step).take(2 * BLOCK + 1).last().unwrap_or(node)
    }

    fn latest_join(&self, blocks: Range<usize>) -> Node {
        let mut latest = Node(0);
        self.cover(blocks, &mut |block| latest = latest.max(block.latest_join()));
        latest
    }

    /// Visits logarithmically many blocks of the tree that together cover these lowest blocks.
    fn cover(&self, blocks: Range<usize>, visit: &mut dyn FnMut(&Block)) {
        let count = self.blocks.len() / 2;
        let (mut left, mut right) = (count + blocks.start, count + blocks.end.min(count));
        while left < right {
            if left % 2 == 1 {
                visit(&self.blocks[left]);
            }
            if right % 2 == 1 {
                visit(&self.blocks[right - 1]);
            }
            (left, right) = (left.div_ceil(2), right / 2);
        }
    }
}

/// The greatest length up to `limit` that `holds`, which is true of 0 and of all below one that holds.
fn longest(limit: usize, holds: &dyn Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, limit);
    while low < high {
        let middle = (low + high).div_ceil(2);
        if holds(middle) { low = middle } else { high = middle - 1 }
    }
    low
}
