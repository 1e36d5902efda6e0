//! For each handle, its glyph's id and slot, and whether it lives.
//!
//! A new glyph takes the next handle, so its id is its handle plus an offset. When the handles run out the
//! survivors are renumbered from 0, and only their ids need a table.

use super::slots::{Handle, Slot};
use crate::error::Result;
use crate::platform::lanes::prefetch;
use crate::rule::glyph::Id;
use crate::support::buffer::{Buffer, DynAllocator};

pub(super) struct Handles {
    slots: Buffer<Slot>,
    /// One bit a handle: small enough to stay in cache, so that the queue's dead entries cost little.
    alive: Buffer<u64>,
    /// The ids of the first handles, which were renumbered. They rise.
    pub old_ids: Buffer<Id>,
    /// A later glyph's id, less its handle.
    offset: Id,
}

impl Handles {
    pub fn new(allocator: DynAllocator) -> Self {
        let (slots, alive, old_ids) =
            (Buffer::new_in(allocator), Buffer::new_in(allocator), Buffer::new_in(allocator));
        Self { slots, alive, old_ids, offset: 0 }
    }

    pub fn bytes(handles: usize) -> u64 {
        4 * handles as u64 + 8 * handles.div_ceil(64) as u64
    }

    pub fn reserve(&mut self, handles: usize) -> Result<()> {
        self.slots.reserve(handles)?;
        self.alive.reserve(handles.div_ceil(64))
    }

    pub fn clear(&mut self) {
        self.slots.clear();
        self.alive.clear();
        self.old_ids.clear();
        self.offset = 0;
    }

    /// How many have been given out.
    #[inline]
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub fn push(&mut self, slot: Slot) -> Handle {
        let index = self.len();
        if index.is_multiple_of(64) {
            self.alive.push(0);
        }
        self.alive[index / 64] |= 1 << (index % 64);
        self.slots.push(slot);
        Handle(index as u32)
    }

    #[inline]
    pub fn kill(&mut self, Handle(index): Handle) {
        self.alive[index as usize / 64] &= !(1 << (index % 64));
    }

    #[inline]
    pub fn is_alive(&self, Handle(index): Handle) -> bool {
        self.alive[index as usize / 64] >> (index % 64) & 1 == 1
    }

    #[inline]
    pub fn slot(&self, handle: Handle) -> Slot {
        self.slots[handle.0 as usize]
    }

    #[inline]
    pub fn prefetch_slot(&self, handle: Handle) {
        prefetch(&self.slots[handle.0 as usize]);
    }

    #[inline]
    pub fn set_slot(&mut self, handle: Handle, slot: Slot) {
        self.slots[handle.0 as usize] = slot;
    }

    #[inline]
    pub fn id(&self, Handle(index): Handle) -> Id {
        self.old_ids.get(index as usize).copied().unwrap_or(self.offset + Id::from(index))
    }

    /// The handle of a live glyph.
    pub fn find(&self, id: Id) -> Option<Handle> {
        let index = match id.checked_sub(self.offset).filter(|&index| index >= self.old_ids.len() as Id) {
            Some(index) => (index < self.len() as Id).then_some(index as u32)?,
            None => self.old_ids.binary_search(&id).ok()? as u32,
        };
        Some(Handle(index)).filter(|&handle| self.is_alive(handle))
    }

    /// The next live handle of a walk whose `cursor` starts at 0.
    pub fn next_alive(&self, cursor: &mut usize) -> Option<Handle> {
        loop {
            let bits = self.alive.get(*cursor / 64)? >> (*cursor % 64);
            if bits != 0 {
                *cursor += bits.trailing_zeros() as usize + 1;
                return Some(Handle(*cursor as u32 - 1));
            }
            *cursor = (*cursor / 64 + 1) * 64;
        }
    }

    /// Gives the live glyphs the first handles, in the same order. `old_ids` must have room for them all.
    pub fn renumber(&mut self, mut rename: impl FnMut(Slot, Handle)) {
        let (mut live, mut cursor) = (0, 0);
        while let Some(handle) = self.next_alive(&mut cursor) {
            // A handle only ever falls, so nothing is overwritten before it is read.
            let (id, slot) = (self.id(handle), self.slot(handle));
            match self.old_ids.get_mut(live) {
                Some(old) => *old = id,
                None => self.old_ids.push(id),
            }
            self.slots[live] = slot;
            rename(slot, Handle(live as u32));
            live += 1;
        }
        self.offset += (self.len() - live) as Id;
        self.slots.truncate(live);
        self.old_ids.truncate(live);
        self.alive.clear();
        self.alive.extend((0..live).step_by(64).map(|first| u64::MAX >> (first + 64).saturating_sub(live)));
    }
}
