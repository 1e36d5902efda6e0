//! Leaves of glyphs under an implicit 8-wide tree of boxes.
//!
//! A box always covers its glyphs, so the tree is correct in any order of slots. K-d order makes it fast.

use core::ops::Range;

use super::handles::Handle;
use super::order;
use super::seeker::Seeker;
use crate::error::Result;
use crate::platform::grid::item;
use crate::platform::lanes::{Kernel, Lanes, Unit, WIDTH, prefetch};
use crate::platform::memory::{Buffer, Heap};
use crate::platform::{greater, lesser};
use crate::rule::glyph::Glyph;

pub(super) const LEAF: usize = 16;
/// Enough for 2^31 slots.
pub(super) const MAX_LEVELS: usize = 9;

/// What a slot holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Resident {
    pub x: f64,
    pub y: f64,
    pub weight: f64,
    pub size: f64,
    pub handle: Handle,
}

impl Resident {
    /// An empty slot is infinitely far from everything, so searches need not test for it.
    pub const VACANT: Self = Self { x: 0.0, y: f64::INFINITY, weight: 0.0, size: 0.0, handle: 0 };

    #[inline]
    pub fn seeker(&self, cap: f64) -> Seeker {
        Seeker { x: self.x, y: self.y, size: self.size, cap }
    }

    /// With the handle for an id, which keeps the order.
    #[inline]
    pub fn as_glyph(&self) -> Glyph {
        Glyph { id: self.handle.into(), x: self.x, y: self.y, weight: self.weight, size: self.size }
    }

    /// The order that settles ties. Handles rise with ids.
    #[inline]
    pub fn key(&self) -> (f64, f64, f64, Handle) {
        (self.x, self.y, self.weight, self.handle)
    }
}

#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Leaf {
    pub x: [f64; LEAF],
    pub y: [f64; LEAF],
    pub size: [f64; LEAF],
    pub weight: [f64; LEAF],
    pub handle: [Handle; LEAF],
}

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

/// One child's share of a [`Node`], in the order of its fields.
type Extent = [f64; 5];

impl Leaf {
    pub const EMPTY: Self = Self {
        x: [0.0; LEAF],
        y: [Resident::VACANT.y; LEAF],
        size: [0.0; LEAF],
        weight: [0.0; LEAF],
        handle: [0; LEAF],
    };

    #[inline]
    pub fn set(&mut self, lane: usize, resident: &Resident) {
        (self.x[lane], self.y[lane], self.size[lane]) = (resident.x, resident.y, resident.size);
        (self.weight[lane], self.handle[lane]) = (resident.weight, resident.handle);
    }

    /// Eight extents that together make the leaf's.
    #[inline(always)]
    fn extents<L: Lanes>(&self) -> [L; 5] {
        let (above, below) = (L::splat(f64::INFINITY), L::splat(f64::NEG_INFINITY));
        let (mut min_x, mut max_x, mut min_y, mut max_y, mut size) =
            (above, below, above, below, L::splat(0.0));
        for part in 0..LEAF / WIDTH {
            let (x, y) = (load::<L>(&self.x, part), load::<L>(&self.y, part));
            let live = y.at_most(L::splat(f64::MAX));
            (min_x, max_x) = (min_x.min(x.or_else(live, above)), max_x.max(x.or_else(live, below)));
            (min_y, max_y) = (min_y.min(y), max_y.max(y.or_else(live, below)));
            size = size.max(load(&self.size, part));
        }
        [min_x, max_x, min_y, max_y, size]
    }
}

/// Eight slots of one of a leaf's columns.
#[inline(always)]
pub(super) fn load<L: Lanes>(column: &[f64; LEAF], part: usize) -> L {
    L::load(&column.as_chunks().0[part])
}

impl Node {
    const EMPTY: Self = Self {
        min_x: [f64::INFINITY; WIDTH],
        max_x: [f64::NEG_INFINITY; WIDTH],
        min_y: [f64::INFINITY; WIDTH],
        max_y: [f64::NEG_INFINITY; WIDTH],
        size: [0.0; WIDTH],
    };

    /// Whether that changed anything.
    #[inline(always)]
    fn set(&mut self, lane: usize, extent: Extent) -> bool {
        let columns = [&mut self.min_x, &mut self.max_x, &mut self.min_y, &mut self.max_y, &mut self.size];
        let mut changes = 0;
        for (column, value) in columns.into_iter().zip(extent) {
            changes |= core::mem::replace(&mut column[lane], value).to_bits() ^ value.to_bits();
        }
        changes != 0
    }
}

pub(super) struct Tree {
    pub unit: Unit,
    pub leaves: Buffer<Leaf>,
    /// Level 0, over the leaves, then each level above. Lanes without a child are empty.
    nodes: Buffer<Node>,
    level_starts: [usize; MAX_LEVELS],
    /// The levels in use. The last has one node.
    pub levels: usize,
    /// Slots from here on have never been filled.
    pub used: usize,
}

/// How many nodes each level has over so many leaves.
fn level_lengths(leaves: usize) -> impl Iterator<Item = usize> {
    let above = |&below: &usize| (below > 1).then(|| below.div_ceil(WIDTH));
    core::iter::successors((leaves > 0).then(|| leaves.div_ceil(WIDTH)), above)
}

impl Tree {
    pub fn new(heap: Heap, unit: Unit) -> Self {
        let (leaves, nodes) = (Buffer::new_in(heap), Buffer::new_in(heap));
        Self { unit, leaves, nodes, level_starts: [0; MAX_LEVELS], levels: 0, used: 0 }
    }

    pub fn bytes(slots: usize) -> u64 {
        let leaves = slots.div_ceil(LEAF);
        let nodes: usize = level_lengths(leaves).sum();
        leaves as u64 * size_of::<Leaf>() as u64 + nodes as u64 * size_of::<Node>() as u64
    }

    pub fn hold(&mut self, slots: usize) -> Result<()> {
        let leaves = slots.div_ceil(LEAF);
        let nodes = level_lengths(leaves).sum();
        self.leaves.hold(leaves)?;
        if nodes > self.nodes.len() {
            self.nodes.hold(nodes)?;
            self.nodes.clear();
            self.nodes.resize(nodes, Node::EMPTY);
            let mut start = 0;
            for (level_start, length) in self.level_starts.iter_mut().zip(level_lengths(leaves)) {
                (*level_start, start) = (start, start + length);
            }
            self.refit(0..self.used);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn node(&self, level: usize, index: usize) -> &Node {
        &self.nodes[self.level_starts[level] + index]
    }

    #[inline]
    pub fn get(&self, slot: usize) -> Resident {
        let (leaf, at) = (&self.leaves[slot / LEAF], slot % LEAF);
        Resident {
            x: leaf.x[at],
            y: leaf.y[at],
            weight: leaf.weight[at],
            size: leaf.size[at],
            handle: leaf.handle[at],
        }
    }

    #[inline]
    pub fn handle(&self, slot: usize) -> Handle {
        self.leaves[slot / LEAF].handle[slot % LEAF]
    }

    pub fn rename(&mut self, slot: usize, handle: Handle) {
        self.leaves[slot / LEAF].handle[slot % LEAF] = handle;
    }

    #[inline]
    pub fn is_live(&self, slot: usize) -> bool {
        self.leaves[slot / LEAF].y[slot % LEAF] != Resident::VACANT.y
    }

    /// Like every write to a slot, this leaves the boxes to a later refit.
    #[inline]
    pub fn set(&mut self, slot: usize, resident: Resident) {
        self.leaves[slot / LEAF].set(slot % LEAF, &resident);
    }

    #[inline]
    pub fn vacate(&mut self, slot: usize) {
        let (leaf, at) = (&mut self.leaves[slot / LEAF], slot % LEAF);
        (leaf.y[at], leaf.size[at]) = (Resident::VACANT.y, Resident::VACANT.size);
    }

    #[inline]
    pub fn push(&mut self, resident: Resident) {
        if self.used.is_multiple_of(LEAF) {
            self.leaves.push(Leaf::EMPTY);
        }
        self.set(self.used, resident);
        self.used += 1;
    }

    /// Drops the slots from `used` on, and refits.
    pub fn truncate(&mut self, used: usize) {
        for (level, length) in level_lengths(self.leaves.len()).enumerate() {
            self.nodes[self.level_starts[level]..][..length].fill(Node::EMPTY);
        }
        self.retract(used);
        self.refit(0..used);
    }

    /// Drops the slots from `used` on, which the boxes have not seen.
    pub fn retract(&mut self, used: usize) {
        (used..self.used.min(used.next_multiple_of(LEAF))).for_each(|slot| self.vacate(slot));
        self.leaves.truncate(used.div_ceil(LEAF));
        self.used = used;
    }

    /// Puts the live glyphs of a range in k-d order at its start, and says how many they are.
    /// `scratch` has two words a slot.
    pub fn sort(&mut self, slots: Range<usize>, scratch: &mut [u64]) -> usize {
        let (keys, spare) = scratch.split_at_mut(slots.len());
        let mut live = 0;
        for slot in slots.clone() {
            keys[live] = slot as u64;
            live += usize::from(self.is_live(slot));
        }
        let leaves = &mut self.leaves[..];
        let (keys, spare) = (&mut keys[..live], &mut spare[..live]);
        order::sort(keys, spare, &|slot: usize| {
            (leaves[slot / LEAF].x[slot % LEAF], leaves[slot / LEAF].y[slot % LEAF])
        });

        let mut columns = Permutation { leaves, start: slots.start, keys, spare };
        columns.apply(|leaf| &mut leaf.x, f64::to_bits, f64::from_bits);
        columns.apply(|leaf| &mut leaf.y, f64::to_bits, f64::from_bits);
        columns.apply(|leaf| &mut leaf.size, f64::to_bits, f64::from_bits);
        columns.apply(|leaf| &mut leaf.weight, f64::to_bits, f64::from_bits);
        columns.apply(|leaf| &mut leaf.handle, u64::from, |word| word as Handle);
        (slots.start + live..slots.end).for_each(|slot| self.vacate(slot));
        live
    }

    /// Makes the boxes over a range of slots tight, also where the tree has grown.
    #[inline(never)]
    pub fn refit(&mut self, slots: Range<usize>) {
        let levels = level_lengths(self.leaves.len()).count();
        if core::mem::replace(&mut self.levels, levels) < levels {
            // A new root has yet to learn of the old one.
            self.unit.run(Refit { tree: self, leaf: 0, to_the_root: true });
        }
        (slots.start / LEAF..slots.end.div_ceil(LEAF)).for_each(|leaf| self.refit_leaf(leaf));
    }

    /// Makes the boxes over one leaf tight.
    #[inline]
    pub fn refit_leaf(&mut self, leaf: usize) {
        self.unit.run(Refit { tree: self, leaf, to_the_root: false });
    }

    /// Makes the boxes over a leaf take in a glyph, and leaves them as loose as they were.
    #[inline]
    pub fn widen(&mut self, mut child: usize, &Resident { x, y, size, .. }: &Resident) {
        for &start in &self.level_starts[..self.levels] {
            let (node, lane) = (&mut self.nodes[start + child / WIDTH], child % WIDTH);
            let [min_x, min_y] = [lesser(node.min_x[lane], x), lesser(node.min_y[lane], y)];
            let [max_x, max_y] = [greater(node.max_x[lane], x), greater(node.max_y[lane], y)];
            if !node.set(lane, [min_x, max_x, min_y, max_y, greater(node.size[lane], size)]) {
                break;
            }
            child /= WIDTH;
        }
    }

    /// Whether the tree outgrows a core's own cache.
    #[inline]
    pub fn is_large(&self) -> bool {
        self.used > 1 << 15
    }

    #[inline]
    pub fn prefetch_leaf(&self, index: usize, sizes: bool) {
        let leaf = &self.leaves[index];
        let size = if sizes { &leaf.size } else { &leaf.x };
        for column in [&leaf.x, &leaf.y, size] {
            column.iter().step_by(WIDTH).for_each(prefetch);
        }
        prefetch(&leaf.handle);
    }

    #[inline]
    pub fn prefetch_node(&self, level: usize, index: usize, sizes: bool) {
        let node = self.node(level, index);
        let size = if sizes { &node.size } else { &node.min_x };
        [&node.min_x, &node.max_x, &node.min_y, &node.max_y, size].into_iter().for_each(prefetch);
    }

    /// Fetches what [`get`](Self::get) reads.
    #[inline]
    pub fn prefetch(&self, slot: usize) {
        let (leaf, at) = (&self.leaves[slot / LEAF], slot % LEAF);
        [&leaf.x[at], &leaf.y[at], &leaf.size[at], &leaf.weight[at]].into_iter().for_each(prefetch);
        prefetch(&leaf.handle);
    }

    /// Panics unless every box is tight.
    #[cfg(feature = "_internals")]
    pub fn check(&self) {
        assert_eq!(self.leaves.len(), self.used.div_ceil(LEAF));
        assert_eq!(self.levels, level_lengths(self.leaves.len()).count());
        assert!((self.used..self.leaves.len() * LEAF).all(|slot| !self.is_live(slot)));
        for (level, length) in level_lengths(self.leaves.len()).enumerate() {
            let span = LEAF * WIDTH.pow(level as u32);
            for index in 0..length {
                let mut node = Node::EMPTY;
                let slots = index * span * WIDTH..self.used.min((index + 1) * span * WIDTH);
                for slot in slots.filter(|&slot| self.is_live(slot)) {
                    let (Resident { x, y, size, .. }, lane) = (self.get(slot), slot / span % WIDTH);
                    let (x, y) = (
                        [node.min_x[lane].min(x), node.max_x[lane].max(x)],
                        [node.min_y[lane].min(y), node.max_y[lane].max(y)],
                    );
                    node.set(lane, [x[0], x[1], y[0], y[1], node.size[lane].max(size)]);
                }
                assert!(node == *self.node(level, index), "a box on level {level} is not tight");
            }
        }
    }
}

/// Reorders slots one column at a time, which needs a word of scratch a slot and not a second set of leaves.
struct Permutation<'a> {
    leaves: &'a mut [Leaf],
    start: usize,
    keys: &'a [u64],
    spare: &'a mut [u64],
}

impl Permutation<'_> {
    fn apply<T: Copy>(
        &mut self,
        column: impl Fn(&mut Leaf) -> &mut [T; LEAF],
        pack: impl Fn(T) -> u64,
        unpack: impl Fn(u64) -> T,
    ) {
        for (word, slot) in self.spare.iter_mut().zip(self.keys.iter().map(|&key| item(key))) {
            *word = pack(column(&mut self.leaves[slot / LEAF])[slot % LEAF]);
        }
        for (slot, &word) in (self.start..).zip(self.spare.iter()) {
            column(&mut self.leaves[slot / LEAF])[slot % LEAF] = unpack(word);
        }
    }
}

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
        let mut lanes = tree.leaves[child].extents::<L>();
        for &start in &tree.level_starts[..tree.levels] {
            let [min_x, max_x, min_y, max_y, size] = lanes;
            let extent = [min_x.least(), max_x.greatest(), min_y.least(), max_y.greatest(), size.greatest()];
            let node = &mut tree.nodes[start + child / WIDTH];
            if !(node.set(child % WIDTH, extent) | to_the_root) {
                break;
            }
            let Node { min_x, max_x, min_y, max_y, size } = node;
            lanes = [L::load(min_x), L::load(max_x), L::load(min_y), L::load(max_y), L::load(size)];
            child /= WIDTH;
        }
    }
}
