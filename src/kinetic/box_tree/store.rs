//! The live glyphs: which slot each one gets, and when they are sorted again.
//!
//! ```text
//! | sorted by the last rebuild, with holes where glyphs have died | block | block | unsorted |
//! ```
//!
//! Later inserts are appended. They form sorted blocks whose sizes are the bits of their count, so a search meets
//! only a few blocks, and a glyph is sorted only a few times.

use core::ops::Range;

use super::handles::Handles;
use super::kd_order;
use super::slots::{Handle, Item, LEAF, Slot};
use super::tree::Tree;
use crate::error::Result;
use crate::kinetic::index::{Pair, Rows, Tick};
use crate::rule::glyph::Glyph;
use crate::support::buffer::{Buffer, DynAllocator};

/// Slack in every limit, so that a small tree is not rebuilt at each change.
pub(super) const SPARE: usize = 2 * LEAF;
/// While the queue is stopped, only blocks of these sizes are sorted: enough to keep queries quick, and little
/// beside the rebuild that is still to come.
pub(super) const IDLE_BLOCKS: [usize; 2] = [1 << 15, 1 << 9];

/// How much of everything there is room for. What each has to spare pays for the rebuild that recovers it.
#[derive(Clone, Copy, Default)]
pub(super) struct Capacity {
    pub live: usize,
    pub slots: usize,
    pub handles: usize,
    pub entries: usize,
    /// The most slots in a block.
    pub block: usize,
}

impl Capacity {
    pub fn new(live: usize) -> Self {
        let slots = live + live / 16 + SPARE;
        // Each glyph that is inserted brings about at most one more by merging.
        let handles = 2 * slots;
        Self { live, slots, handles, entries: slots + live / 32 + SPARE, block: 1 << (slots / 8).ilog2() }
    }
}

pub(super) struct Store {
    pub tree: Tree,
    pub handles: Handles,
    pub capacity: Capacity,
    pub live: usize,
    /// The slots before this were sorted by the last rebuild.
    sorted: usize,
    block_scratch: Buffer<u64>,
}

impl Store {
    pub fn new(allocator: DynAllocator, tree: Tree) -> Self {
        let (handles, block_scratch) = (Handles::new(allocator), Buffer::new_in(allocator));
        Self { tree, handles, capacity: Capacity::default(), live: 0, sorted: 0, block_scratch }
    }

    pub fn bytes(capacity: Capacity) -> u64 {
        Tree::bytes(capacity.slots) + Handles::bytes(capacity.handles) + 16 * capacity.block as u64
    }

    pub fn reserve(&mut self, capacity: Capacity) -> Result<()> {
        self.tree.reserve(capacity.slots)?;
        self.handles.reserve(capacity.handles)?;
        self.block_scratch.reserve(2 * capacity.block)?;
        self.capacity = capacity;
        Ok(())
    }

    pub fn clear(&mut self) {
        self.tree.truncate(0);
        self.handles.clear();
        (self.live, self.sorted) = (0, 0);
    }

    #[inline]
    pub fn item(&self, handle: Handle) -> Item {
        self.tree.slots.get(self.handles.slot(handle))
    }

    #[inline]
    pub fn glyph(&self, handle: Handle) -> Glyph {
        Glyph { id: self.handles.id(handle), ..self.item(handle).glyph() }
    }

    #[inline]
    pub fn both_live(&self, a: Handle, b: Handle) -> bool {
        self.handles.is_alive(a) & self.handles.is_alive(b)
    }

    /// Gives all the glyphs the next slots and handles, or none of them.
    pub fn append(&mut self, glyphs: Rows<'_>) -> Result<()> {
        let slots = &mut self.tree.slots;
        let (start, count) = (slots.len(), glyphs.len());
        for (handle, glyph) in (self.handles.len() as u32..).zip(glyphs.take(count)) {
            let glyph = glyph.inspect_err(|_| slots.truncate(start))?;
            slots.push(&Item::new(glyph, Handle(handle)));
        }
        Slot::each(start..slots.len()).for_each(|slot| _ = self.handles.push(slot));
        let end = slots.len();
        self.live += end - start;
        self.tree.refit(start..end);
        Ok(())
    }

    pub fn remove(&mut self, handle: Handle) {
        let slot = self.handles.slot(handle);
        self.handles.kill(handle);
        self.tree.slots.vacate(slot);
        self.tree.refit_leaf(slot.leaf());
        self.live -= 1;
    }

    /// Puts a merged glyph in the slot of one of its pair.
    #[inline]
    pub fn replace(&mut self, pair: &Pair, merged: Glyph) -> Item {
        // It lies nearer the heavier of the two, so that one's boxes fit it better. But from across the seam of a
        // wrapping world it would stretch them over the whole width, and into every search's way.
        let heavier = usize::from(pair.glyphs[1].weight > pair.glyphs[0].weight);
        let crossed = (pair.glyphs[heavier].x - merged.x).abs() > 0.5 * self.tree.space.period;
        let (handles, kept) = (pair.handles.map(Handle), heavier ^ usize::from(crossed));
        let (kept, freed) = (self.handles.slot(handles[kept]), self.handles.slot(handles[1 - kept]));
        handles.into_iter().for_each(|handle| self.handles.kill(handle));
        let item = Item::new(merged, self.handles.push(kept));
        self.tree.slots.vacate(freed);
        self.tree.slots.set(kept, &item);
        if freed.leaf() != kept.leaf() {
            self.tree.refit_leaf(freed.leaf());
        }
        self.tree.refit_leaf(kept.leaf());
        self.live -= 1;
        item
    }

    /// Whether so much has been appended that one rebuild is cheaper than a search for each new glyph.
    pub fn has_outgrown_its_order(&self) -> bool {
        self.tree.slots.len() - self.sorted > self.sorted / 4 + SPARE
    }

    /// Whether so many slots are empty that they slow the searches down.
    #[inline]
    pub fn is_sparse(&self) -> bool {
        self.live + SPARE < self.tree.slots.len().div_ceil(4)
    }

    /// Puts the live glyphs in the first slots, in k-d order. `scratch` has two words a slot.
    pub fn rebuild(&mut self, scratch: &mut [u64], tick: Tick<'_>) -> Result<()> {
        let len = self.tree.slots.len();
        if self.sorted.min(self.live) < len {
            sort(&mut self.tree, &mut self.handles, 0..len, scratch, tick)?;
            self.tree.truncate(self.live);
            self.sorted = self.live;
        }
        Ok(())
    }

    /// Sorts each block that the slots from `start` on have completed.
    pub fn sort_appended(&mut self, start: usize, idle: bool) -> Result<()> {
        let mut end = self.tree.slots.len();
        // The highest bit in which the two differ is the largest block that ends between them.
        while let Some(bit) = (start ^ end).checked_ilog2() {
            let mut block = self.capacity.block.min(1 << bit);
            if idle {
                block = IDLE_BLOCKS.into_iter().find(|&size| size <= block).unwrap_or(1);
            }
            if block <= LEAF {
                break;
            }
            end = end / block * block;
            let slots = self.sorted.max(end - block)..end;
            self.block_scratch.resize(2 * slots.len(), 0);
            sort(&mut self.tree, &mut self.handles, slots.clone(), &mut self.block_scratch, &mut |_| Ok(()))?;
            self.tree.refit(slots);
            end = start.max(end - block);
        }
        Ok(())
    }
}

/// Sorts a range of slots, and tells the handles where their glyphs went.
fn sort(
    tree: &mut Tree,
    handles: &mut Handles,
    slots: Range<usize>,
    scratch: &mut [u64],
    tick: Tick<'_>,
) -> Result<()> {
    let live = kd_order::sort(&mut tree.slots, slots.clone(), scratch, tick)?;
    for slot in Slot::each(slots.start..slots.start + live) {
        handles.set_slot(tree.slots.get(slot).handle, slot);
    }
    tick(live / 8)
}
