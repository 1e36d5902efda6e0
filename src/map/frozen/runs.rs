//! The order in which every cluster's rows are one run, and a tree over it that answers for a run of any length,
//! and so for a hierarchy of any depth, in logarithmic time.

use core::ops::Range;

use super::tables::{AHEAD, Long, Tables, Word, fetch, point, real, unpack, word};
use crate::map::Bounds;

/// Rows in a block.
const BLOCK: u32 = 64;

/// A stored [`Extent`], then the latest *seam* inside: the merge that joins a row to the one before it.
pub(crate) type Block = [Long; 7];
const SEAM: usize = 6;

/// What some points cover, with enough to tell whether the short way round crosses the antimeridian.
#[derive(Clone, Copy)]
struct Extent {
    /// The least `x`, `y`, and `x` in the eastern hemisphere.
    low: [f64; 3],
    /// The greatest `x`, `y`, and `x` in the western hemisphere.
    high: [f64; 3],
}

impl Extent {
    const EMPTY: Self = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3] };

    #[inline]
    fn of(x: f64, y: f64) -> Self {
        let (east, west) = if x < 0.5 { (f64::INFINITY, x) } else { (x, f64::NEG_INFINITY) };
        Self { low: [x, y, east], high: [x, y, west] }
    }

    #[inline]
    fn read(block: &Block) -> Self {
        Self { low: [0, 1, 2].map(|i| real(block[i])), high: [3, 4, 5].map(|i| real(block[i])) }
    }

    #[inline]
    fn write(&self, block: &mut Block) {
        for i in 0..3 {
            (block[i], block[i + 3]) = (self.low[i].to_le_bytes(), self.high[i].to_le_bytes());
        }
    }

    #[inline]
    fn join(mut self, other: Self) -> Self {
        for i in 0..3 {
            self.low[i] = if other.low[i] < self.low[i] { other.low[i] } else { self.low[i] };
            self.high[i] = if other.high[i] > self.high[i] { other.high[i] } else { self.high[i] };
        }
        self
    }
}

fn seam(block: &Block) -> u64 {
    u64::from_le_bytes(block[SEAM])
}

/// With `b` blocks of rows, these are at `b..2b`, and each earlier block `i > 0` joins `2i` and `2i + 1`.
pub(crate) fn block_count(kept: u32) -> u32 {
    2 * kept.div_ceil(BLOCK)
}

/// Gives each leaf its place, from the root down: a light child's run follows its heavy sibling's.
pub(crate) fn place_leaves(tables: &Tables, starts: &mut [Word], blocks: &mut [Block]) {
    let mut empty = Block::default();
    Extent::EMPTY.write(&mut empty);
    blocks.fill(empty);
    let Some(root) = tables.node_count().checked_sub(1) else { return };
    let first_block = blocks.len() / 2;
    starts[tables.count_and_lead(root).1 as usize] = Word::default();
    for (merge, (merged, &children)) in tables.merged().iter().zip(tables.children).enumerate().rev() {
        let [soon, later] = [AHEAD / 2, AHEAD].map(|steps| merge.saturating_sub(steps));
        tables.fetch(unpack(tables.children[later]).1.max(tables.kept));
        fetch(starts, unpack(tables.merged()[soon][3]).1 as usize);
        fetch(starts, tables.count_and_lead(unpack(tables.children[soon]).1).1 as usize);
        let (count, lead) = unpack(merged[3]);
        let (light_count, light_lead) = tables.count_and_lead(unpack(children).1);
        let start = word(starts[lead as usize]) + count - light_count;
        starts[light_lead as usize] = start.to_le_bytes();
        let block = &mut blocks[first_block + (start / BLOCK) as usize];
        block[SEAM] = seam(block).max(u64::from(tables.kept) + merge as u64).to_le_bytes();
    }
}

/// Lists the rows by their places, and completes the blocks.
pub(crate) fn list_rows(tables: &Tables, order: &mut [Word], blocks: &mut [Block]) {
    let first_block = blocks.len() / 2;
    for (leaf, (&start, stored)) in tables.starts.iter().zip(tables.records).enumerate() {
        let later = tables.starts.get(leaf + AHEAD).map_or(0, |&start| word(start));
        fetch(order, later as usize);
        fetch(blocks, first_block + (later / BLOCK) as usize);
        let (start, position) = (word(start), point(stored));
        order[start as usize] = unpack(stored[3]).0.to_le_bytes();
        let block = &mut blocks[first_block + (start / BLOCK) as usize];
        Extent::read(block).join(Extent::of(position.x, position.y)).write(block);
    }
    for i in (1..first_block).rev() {
        let (left, right) = (blocks[2 * i], blocks[2 * i + 1]);
        Extent::read(&left).join(Extent::read(&right)).write(&mut blocks[i]);
        blocks[i][SEAM] = seam(&left).max(seam(&right)).to_le_bytes();
    }
}

impl Tables<'_> {
    /// Where a node's rows lie in `order`.
    #[inline(never)]
    pub fn run(&self, node: u32) -> Range<usize> {
        let (count, lead) = self.count_and_lead(node);
        let start = self.starts.get(lead as usize).map_or(0, |&start| word(start)).min(self.kept);
        start as usize..start.saturating_add(count).min(self.kept) as usize
    }

    /// The box around a node's rows, in world units.
    pub fn bounds(&self, node: u32, wraps: bool) -> Bounds {
        let (run, size) = (self.run(node), BLOCK as usize);
        let whole = run.start.div_ceil(size)..run.end / size;
        let mut extent = Extent::EMPTY;
        self.cover(whole.clone(), &mut |block| extent = extent.join(Extent::read(block)));
        let head_end = (whole.start * size).min(run.end);
        for place in (run.start..head_end).chain((whole.end * size).max(head_end)..run.end) {
            let point = self.point(self.node(word(self.order[place])).unwrap_or(0));
            extent = extent.join(Extent::of(point.x, point.y));
        }
        let Extent { low: [min_x, min_y, east], high: [max_x, max_y, west] } = extent;
        let crosses = wraps && east.is_finite() && west.is_finite() && 1.0 - (east - west) < max_x - min_x;
        if crosses { Bounds::new(east, min_y, west, max_y) } else { Bounds::new(min_x, min_y, max_x, max_y) }
    }

    /// The ancestor of `node` that is alive just before node `cut` is made.
    #[inline(never)]
    pub fn ancestor(&self, node: u32, cut: u32) -> u32 {
        let node = self.climb(node, cut);
        if self.parent(node).is_none_or(|parent| parent >= cut) {
            return node;
        }
        // Each step gained a row, so `node` spans a whole block. Its ancestor spans all the blocks around that
        // have no later seam, and their latest seam is an ancestor that lacks less than a block at either end.
        let inside = self.run(node).start / BLOCK as usize + 1;
        let joined = |blocks: Range<usize>| self.latest_seam(blocks) < u64::from(cut);
        let before = longest(inside, &|length| joined(inside - length..inside));
        let after = longest(self.blocks.len(), &|length| joined(inside..inside + length));
        self.climb(
            node.max(self.latest_seam(inside - before..inside + after).min(u64::from(cut - 1)) as u32),
            cut,
        )
    }

    /// Follows parents made before `cut`, for two blocks' worth of steps at most.
    #[inline(never)]
    fn climb(&self, node: u32, cut: u32) -> u32 {
        let step = |&node: &u32| self.parent(node).filter(|&parent| parent < cut);
        core::iter::successors(Some(node), step).take(2 * BLOCK as usize + 1).last().unwrap_or(node)
    }

    fn latest_seam(&self, blocks: Range<usize>) -> u64 {
        let mut latest = 0;
        self.cover(blocks, &mut |block| latest = seam(block).max(latest));
        latest
    }

    /// Visits logarithmically many blocks of the tree that together cover these blocks of rows.
    #[inline(never)]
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
