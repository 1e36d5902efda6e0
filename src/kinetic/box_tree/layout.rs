//! Where glyphs go and when they move: capacity, late inserts and tidying.

use core::ops::Range;

use super::BoxTree;
use super::calendar::Calendar;
use super::foresight::Foresight;
use super::front::Front;
use super::handles::Handles;
use super::hunt::Hunt;
use super::tree::{LEAF, Tree};
use crate::error::{ErrorKind, Result};
use crate::rule::glyph::MAX_GLYPHS;

/// While no event has been asked for, only blocks of these sizes are sorted: enough to keep queries quick,
/// and little beside the one sort of everything that is still to come.
const IDLE_BLOCKS: [usize; 2] = [1 << 15, 1 << 9];

/// How much of everything there is room for. Each has some to spare, which pays for the tidying that
/// recovers it.
#[derive(Clone, Copy, Default)]
pub(super) struct Capacity {
    pub live: usize,
    pub slots: usize,
    pub entries: usize,
}

impl Capacity {
    fn new(live: usize) -> Self {
        let slots = live + live / 16 + BoxTree::SPARE;
        Self { live, slots, entries: slots + live / 32 + BoxTree::SPARE }
    }

    /// Each glyph that is inserted brings about at most one more by merging.
    fn handles(&self) -> usize {
        2 * self.slots
    }

    /// The most slots in a block of late inserts.
    fn block(&self) -> usize {
        1 << (self.slots / 8).max(1).ilog2()
    }

    fn bytes(&self) -> u64 {
        let queue = Calendar::bytes(self.entries)
            + Front::bytes(self.entries)
            + Foresight::BYTES
            + Hunt::bytes(self.live);
        Tree::bytes(self.slots) + Handles::bytes(self.handles()) + queue + 16 * self.block() as u64
    }
}

impl BoxTree {
    pub(super) const SPARE: usize = 2 * LEAF;

    /// The most bytes that `reserve` asks for when nothing is held yet.
    pub fn reserved_bytes(live: usize) -> Result<usize> {
        usize::try_from(Capacity::new(live).bytes() + Handles::old_bytes(live))
            .map_err(|_| ErrorKind::TooMany.into())
    }

    /// Takes the memory for one batch of `live` glyphs.
    pub fn hold(&mut self, live: usize) -> Result<()> {
        if live > self.capacity.live {
            let capacity = Capacity::new(live);
            self.tree.hold(capacity.slots)?;
            self.handles.hold(capacity.handles())?;
            self.calendar.hold(capacity.entries)?;
            self.front.hold(capacity.entries)?;
            self.foresight.hold()?;
            self.hunt.hold(live)?;
            self.block_scratch.hold(2 * capacity.block())?;
            self.capacity = capacity;
        }
        Ok(())
    }

    /// Finds slots and handles for `count` more glyphs, and handles for every merge that may follow.
    pub(super) fn make_room(&mut self, count: usize) -> Result<()> {
        let live = self.live + count;
        if live > self.capacity.live {
            self.hold(live.max((self.capacity.live + self.capacity.live / 2).min(MAX_GLYPHS)))?;
        }
        if self.handles.len() + count + live > self.capacity.handles() {
            self.handles.hold_old(self.live)?;
            self.unschedule();
            self.handles.renumber(|slot, handle| self.tree.rename(slot, handle));
        }
        if self.tree.used + count > self.capacity.slots {
            self.tidy();
        }
        Ok(())
    }

    pub(super) fn unschedule(&mut self) {
        self.scheduled = false;
        self.held.clear();
    }

    /// Puts the live glyphs in the first slots, in k-d order.
    pub(super) fn tidy(&mut self) {
        self.unschedule();
        let used = self.tree.used;
        if self.sorted.min(self.live) == used {
            return;
        }
        self.tree.sort(0..used, self.calendar.scratch(used));
        self.tree.truncate(self.live);
        self.sorted = self.live;
        self.note_moves(0..self.live);
    }

    /// Takes in the glyphs appended from slot `start` on. Late inserts form sorted blocks of doubling size
    /// after the sorted slots, as the bits of a counter do, so a search meets only a few such blocks.
    pub(super) fn take_in(&mut self, start: usize) {
        let used = self.tree.used;
        if used - start > start.max(IDLE_BLOCKS[1]) {
            return self.tidy();
        }
        self.tree.refit(start..used);
        let mut end = used;
        while let Some(mut block) = (start ^ end).checked_ilog2().map(|bit| 1 << bit) {
            block = self.capacity.block().min(block);
            if !self.scheduled {
                block = IDLE_BLOCKS.into_iter().find(|&idle| idle <= block).unwrap_or(1);
            }
            if block <= LEAF {
                break;
            }
            end = end / block * block;
            self.sort_block(self.sorted.max(end - block)..end);
            end = start.max(end - block);
        }
    }

    fn sort_block(&mut self, slots: Range<usize>) {
        self.block_scratch.resize(2 * slots.len(), 0);
        let live = self.tree.sort(slots.clone(), &mut self.block_scratch);
        self.note_moves(slots.start..slots.start + live);
        self.tree.refit(slots);
    }

    fn note_moves(&mut self, slots: Range<usize>) {
        slots.for_each(|slot| self.handles.moved(self.tree.handle(slot), slot));
    }
}
