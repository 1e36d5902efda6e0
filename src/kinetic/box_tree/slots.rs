//! Glyphs in leaves of 16, column by column, so that one vector step reads eight of them.

use core::ops::Range;

use zerocopy::{FromBytes, IntoBytes};

use crate::platform::lanes::{WIDTH, prefetch};
use crate::rule::glyph::Glyph;
use crate::support::buffer::{Buffer, DynAllocator};

/// The slots of a leaf.
pub(super) const LEAF: usize = 2 * WIDTH;

/// Where a glyph is stored. Sorting changes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot(pub u32);

impl Slot {
    #[inline]
    pub fn new(leaf: usize, lane: usize) -> Self {
        Self((leaf * LEAF + lane) as u32)
    }

    pub fn each(range: Range<usize>) -> impl Iterator<Item = Self> {
        range.map(|index| Self(index as u32))
    }

    #[inline]
    pub fn leaf(self) -> usize {
        self.0 as usize / LEAF
    }

    #[inline]
    pub fn lane(self) -> usize {
        self.0 as usize % LEAF
    }
}

/// A 32-bit name for a glyph, which sorting does not change. Handles rise with ids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, FromBytes, IntoBytes)]
pub(super) struct Handle(pub u32);

/// What a slot holds: a glyph under its handle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Item {
    pub x: f64,
    pub y: f64,
    pub weight: f64,
    pub size: f64,
    pub handle: Handle,
}

impl Item {
    #[inline]
    pub fn new(Glyph { x, y, weight, size, .. }: Glyph, handle: Handle) -> Self {
        Self { x, y, weight, size, handle }
    }

    /// The glyph with its handle for an id, which the rule orders just as it would the true id.
    #[inline]
    pub fn glyph(&self) -> Glyph {
        Glyph { id: self.handle.0.into(), x: self.x, y: self.y, weight: self.weight, size: self.size }
    }
}

/// The `y` of an empty slot. It is infinitely far from everything, so searches need not test for it.
const VACANT: f64 = f64::INFINITY;

#[repr(C, align(64))]
pub(super) struct Leaf {
    pub x: [f64; LEAF],
    pub y: [f64; LEAF],
    pub size: [f64; LEAF],
    pub weight: [f64; LEAF],
    pub handle: [Handle; LEAF],
}

/// The fields of a [`Leaf`].
pub(super) const COLUMNS: usize = 5;

impl Leaf {
    /// The bits of one field of a lane.
    #[inline]
    pub fn word(&self, column: usize, lane: usize) -> u64 {
        let numbers = [&self.x, &self.y, &self.size, &self.weight];
        numbers.get(column).map_or(self.handle[lane].0.into(), |numbers| numbers[lane].to_bits())
    }

    #[inline]
    pub fn prefetch_word(&self, column: usize, lane: usize) {
        match [&self.x, &self.y, &self.size, &self.weight].get(column) {
            Some(numbers) => prefetch(&numbers[lane]),
            None => prefetch(&self.handle[lane]),
        }
    }

    #[inline]
    pub fn set_word(&mut self, column: usize, lane: usize, word: u64) {
        match [&mut self.x, &mut self.y, &mut self.size, &mut self.weight].get_mut(column) {
            Some(numbers) => numbers[lane] = f64::from_bits(word),
            None => self.handle[lane] = Handle(word as u32),
        }
    }

    /// Prefetches what a search reads.
    #[inline]
    pub fn prefetch(&self, sizes: bool) {
        for column in [&self.x, &self.y, if sizes { &self.size } else { &self.x }] {
            column.iter().step_by(WIDTH).for_each(prefetch);
        }
        prefetch(&self.handle);
    }
}

/// A list of slots, some of them empty.
pub(super) struct Slots {
    pub leaves: Buffer<Leaf>,
    len: usize,
}

impl Slots {
    pub fn new(allocator: DynAllocator) -> Self {
        Self { leaves: Buffer::new_in(allocator), len: 0 }
    }

    pub fn bytes(slots: usize) -> u64 {
        slots.div_ceil(LEAF) as u64 * size_of::<Leaf>() as u64
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn get(&self, slot: Slot) -> Item {
        let (Leaf { x, y, size, weight, handle }, at) = (&self.leaves[slot.leaf()], slot.lane());
        Item { x: x[at], y: y[at], weight: weight[at], size: size[at], handle: handle[at] }
    }

    /// Prefetches what [`get`](Self::get) reads.
    #[inline]
    pub fn prefetch(&self, slot: Slot) {
        let (leaf, at) = (&self.leaves[slot.leaf()], slot.lane());
        [&leaf.x[at], &leaf.y[at], &leaf.size[at], &leaf.weight[at]].into_iter().for_each(prefetch);
        prefetch(&leaf.handle);
    }

    #[inline]
    pub fn is_live(&self, slot: Slot) -> bool {
        self.get(slot).y != VACANT
    }

    #[inline]
    pub fn set(&mut self, slot: Slot, item: &Item) {
        let (leaf, at) = (&mut self.leaves[slot.leaf()], slot.lane());
        (leaf.x[at], leaf.y[at], leaf.size[at]) = (item.x, item.y, item.size);
        (leaf.weight[at], leaf.handle[at]) = (item.weight, item.handle);
    }

    #[inline]
    pub fn vacate(&mut self, slot: Slot) {
        let (leaf, at) = (&mut self.leaves[slot.leaf()], slot.lane());
        (leaf.y[at], leaf.size[at]) = (VACANT, 0.0);
    }

    #[inline]
    pub fn push(&mut self, item: &Item) {
        if self.len.is_multiple_of(LEAF) {
            let (zeros, handle) = ([0.0; LEAF], [Handle(0); LEAF]);
            self.leaves.push(Leaf { x: zeros, y: [VACANT; LEAF], size: zeros, weight: zeros, handle });
        }
        self.set(Slot(self.len as u32), item);
        self.len += 1;
    }

    pub fn truncate(&mut self, len: usize) {
        Slot::each(len..self.len.min(len.next_multiple_of(LEAF))).for_each(|slot| self.vacate(slot));
        self.leaves.truncate(len.div_ceil(LEAF));
        self.len = len;
    }
}
