//! An implicit tree of boxes over the leaves, with eight children a node.
//!
//! Node `i` of level 0 has the leaves `8i..8i + 8` as its children, and node `i` of a higher level has those nodes
//! of the level below. A box always covers its glyphs, so the tree is correct in any order of the slots.

use core::ops::Range;

use super::slots::{LEAF, Leaf, Slot, Slots};
use crate::error::Result;
use crate::platform::lanes::{Kernel, Lanes, Unit, WIDTH, prefetch};
use crate::rule::space::Space;
use crate::support::buffer::{Buffer, DynAllocator};

/// Enough for 2^31 slots.
pub(super) const MAX_LEVELS: usize = 9;

/// For each of eight children, the box of its centres and its largest size.
#[derive(Clone, PartialEq)]
#[repr(C, align(64))]
pub(super) struct Node {
    pub min_x: [f64; WIDTH],
    pub max_x: [f64; WIDTH],
    pub min_y: [f64; WIDTH],
    pub max_y: [f64; WIDTH],
    pub size: [f64; WIDTH],
}

impl Node {
    pub const EMPTY: Self = Self {
        min_x: [f64::INFINITY; WIDTH],
        max_x: [f64::NEG_INFINITY; WIDTH],
        min_y: [f64::INFINITY; WIDTH],
        max_y: [f64::NEG_INFINITY; WIDTH],
        size: [0.0; WIDTH],
    };

    /// Sets one child's box, given in the order of the fields, and says whether that changed it.
    #[inline(always)]
    fn set(&mut self, lane: usize, values: [f64; 5]) -> bool {
        let columns = [&mut self.min_x, &mut self.max_x, &mut self.min_y, &mut self.max_y, &mut self.size];
        let mut changes = 0;
        for (column, value) in columns.into_iter().zip(values) {
            changes |= core::mem::replace(&mut column[lane], value).to_bits() ^ value.to_bits();
        }
        changes != 0
    }

    #[inline]
    pub fn prefetch(&self, sizes: bool) {
        let size = if sizes { &self.size } else { &self.min_x };
        [&self.min_x, &self.max_x, &self.min_y, &self.max_y, size].into_iter().for_each(prefetch);
    }
}

pub(super) struct Tree {
    pub unit: Unit,
    pub space: Space,
    /// Whether the glyphs are squares of one size, among which the nearest touches first.
    pub equal_squares: bool,
    /// Whoever writes to these must refit the boxes over them.
    pub slots: Slots,
    /// Level 0, then each level above it.
    nodes: Buffer<Node>,
    level_starts: [usize; MAX_LEVELS],
    /// The levels in use. The last has one node.
    pub levels: usize,
}

/// How many nodes each level has over so many slots.
pub(super) fn level_lengths(slots: usize) -> impl Iterator<Item = usize> {
    let above = |&below: &usize| (below > 1).then(|| below.div_ceil(WIDTH));
    core::iter::successors((slots > 0).then(|| slots.div_ceil(LEAF * WIDTH)), above)
}

/// The node of a level that lies above a slot, and the lane of the child that holds the slot.
#[inline(always)]
pub(super) fn ancestor(slot: Slot, level: usize) -> (usize, usize) {
    let child = slot.leaf() >> (WIDTH.ilog2() as usize * level);
    (child / WIDTH, child % WIDTH)
}

/// The first or the second half of a leaf's column.
#[inline(always)]
pub(super) fn load<L: Lanes>(column: &[f64; LEAF], half: usize) -> L {
    L::load(&column.as_chunks().0[half])
}

impl Tree {
    pub fn new(allocator: DynAllocator, unit: Unit, space: Space, equal_squares: bool) -> Self {
        let (slots, nodes) = (Slots::new(allocator), Buffer::new_in(allocator));
        Self { unit, space, equal_squares, slots, nodes, level_starts: [0; MAX_LEVELS], levels: 0 }
    }

    pub fn bytes(slots: usize) -> u64 {
        Slots::bytes(slots) + level_lengths(slots).sum::<usize>() as u64 * size_of::<Node>() as u64
    }

    pub fn reserve(&mut self, slots: usize) -> Result<()> {
        let nodes = level_lengths(slots).sum();
        self.slots.leaves.reserve(slots.div_ceil(LEAF))?;
        if nodes > self.nodes.len() {
            self.nodes.reserve(nodes)?;
            self.nodes.clear();
            self.nodes.resize(nodes, Node::EMPTY);
            let mut start = 0;
            for (level_start, length) in self.level_starts.iter_mut().zip(level_lengths(slots)) {
                (*level_start, start) = (start, start + length);
            }
            self.refit(0..self.slots.len());
        }
        Ok(())
    }

    #[inline(always)]
    pub fn node(&self, level: usize, index: usize) -> &Node {
        &self.nodes[self.level_starts[level] + index]
    }

    /// Drops the slots from `len` on, and makes every box anew.
    pub fn truncate(&mut self, len: usize) {
        for (level, length) in level_lengths(self.slots.len()).enumerate() {
            self.nodes[self.level_starts[level]..][..length].fill(Node::EMPTY);
        }
        self.slots.truncate(len);
        self.refit(0..len);
    }

    /// Makes the boxes over a range of slots tight, also where the tree has grown.
    pub fn refit(&mut self, slots: Range<usize>) {
        let levels = level_lengths(self.slots.len()).count();
        if core::mem::replace(&mut self.levels, levels) < levels {
            // The old root's box has not changed, but the new levels above it must still get it.
            self.unit.run(Refit { tree: self, leaf: 0, to_the_root: true });
        }
        (slots.start / LEAF..slots.end.div_ceil(LEAF)).for_each(|leaf| self.refit_leaf(leaf));
    }

    #[inline]
    pub fn refit_leaf(&mut self, leaf: usize) {
        self.unit.run(Refit { tree: self, leaf, to_the_root: false });
    }
}

/// Makes the boxes over one leaf tight, from the bottom up.
struct Refit<'a> {
    tree: &'a mut Tree,
    leaf: usize,
    /// Whether to go on above a box that has not changed.
    to_the_root: bool,
}

impl Kernel for Refit<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self { tree, leaf: mut child, to_the_root } = self;
        let mut boxes = boxes_of::<L>(&tree.slots.leaves[child]);
        for &start in &tree.level_starts[..tree.levels] {
            let [min_x, max_x, min_y, max_y, size] = boxes;
            let joined = [min_x.least(), max_x.greatest(), min_y.least(), max_y.greatest(), size.greatest()];
            let node = &mut tree.nodes[start + child / WIDTH];
            if !(node.set(child % WIDTH, joined) | to_the_root) {
                break;
            }
            let Node { min_x, max_x, min_y, max_y, size } = node;
            boxes = [L::load(min_x), L::load(max_x), L::load(min_y), L::load(max_y), L::load(size)];
            child /= WIDTH;
        }
    }
}

/// Eight boxes, of two slots each, that together cover a leaf.
#[inline(always)]
fn boxes_of<L: Lanes>(leaf: &Leaf) -> [L; 5] {
    let (above, below) = (L::splat(f64::INFINITY), L::splat(f64::NEG_INFINITY));
    let (mut min_x, mut max_x, mut min_y, mut max_y, mut size) = (above, below, above, below, L::splat(0.0));
    for half in 0..2 {
        let (x, y) = (load::<L>(&leaf.x, half), load::<L>(&leaf.y, half));
        let live = y.at_most(L::splat(f64::MAX));
        (min_x, max_x) = (min_x.min(x.or_else(live, above)), max_x.max(x.or_else(live, below)));
        (min_y, max_y) = (min_y.min(y), max_y.max(y.or_else(live, below)));
        size = size.max(load(&leaf.size, half));
    }
    [min_x, max_x, min_y, max_y, size]
}
