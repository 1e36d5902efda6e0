//! Handles: 32-bit names for glyphs that stay the same while slots move, and that rise with ids.
//!
//! A new glyph takes the next handle, so its id is its handle plus an offset. When the handles run out the
//! survivors are renumbered from 0, and only their ids need a table.

use hashbrown::HashTable;

use crate::error::{ErrorKind, Result};
use crate::platform::lanes::prefetch;
use crate::platform::memory::{Buffer, Heap};
use crate::rule::glyph::Id;

pub(super) type Handle = u32;

pub(super) struct Handles {
    slots: Buffer<u32>,
    /// One bit a handle: small enough to stay in cache, so that stale queue entries cost little.
    alive: Buffer<u64>,
    /// The ids of the first handles, which were renumbered.
    old_ids: Buffer<Id>,
    old_handles: HashTable<Handle, Heap>,
    /// A later glyph's id, less its handle.
    offset: Id,
}

fn hash(id: Id) -> u64 {
    let mixed = id.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mixed ^ mixed >> 32
}

impl Handles {
    pub fn new(heap: Heap) -> Self {
        let (slots, alive, old_ids) = (Buffer::new_in(heap), Buffer::new_in(heap), Buffer::new_in(heap));
        Self { slots, alive, old_ids, old_handles: HashTable::new_in(heap), offset: 0 }
    }

    pub fn bytes(handles: usize) -> u64 {
        4 * handles as u64 + 8 * handles.div_ceil(64) as u64
    }

    /// A bound for [`hold_old`](Self::hold_old): the hash table has a handle and a tag in each of a power
    /// of two of buckets, fills them to 7/8, and pads them by two groups of tags at most.
    pub fn old_bytes(live: usize) -> u64 {
        8 * live as u64 + 5 * (live as u64 * 8 / 7).next_power_of_two().max(16) + 32
    }

    pub fn hold(&mut self, handles: usize) -> Result<()> {
        self.slots.hold(handles)?;
        self.alive.hold(handles.div_ceil(64))
    }

    /// Takes the memory to renumber `live` glyphs.
    pub fn hold_old(&mut self, live: usize) -> Result<()> {
        self.old_ids.hold(live)?;
        let more = live.saturating_sub(self.old_handles.len());
        let rehash = |&handle: &Handle| hash(self.old_ids[handle as usize]);
        self.old_handles.try_reserve(more, rehash).map_err(|_| ErrorKind::OutOfMemory.into())
    }

    pub fn clear(&mut self) {
        self.truncate(0);
        self.old_ids.clear();
        self.old_handles.clear();
        self.offset = 0;
    }

    /// How many have been given out.
    #[inline]
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub fn push(&mut self, slot: usize) -> Handle {
        let handle = self.slots.len();
        if handle.is_multiple_of(64) {
            self.alive.push(0);
        }
        self.alive[handle / 64] |= 1 << (handle % 64);
        self.slots.push(slot as u32);
        handle as Handle
    }

    /// Takes back the latest handles.
    pub fn truncate(&mut self, len: usize) {
        (len..self.len().min(len.next_multiple_of(64))).for_each(|handle| self.kill(handle as Handle));
        self.slots.truncate(len);
        self.alive.truncate(len.div_ceil(64));
    }

    #[inline]
    pub fn kill(&mut self, handle: Handle) {
        self.alive[handle as usize / 64] &= !(1 << (handle % 64));
    }

    #[inline]
    pub fn is_alive(&self, handle: Handle) -> bool {
        self.alive[handle as usize / 64] >> (handle % 64) & 1 == 1
    }

    /// For a dead handle, where its glyph once was.
    #[inline]
    pub fn slot(&self, handle: Handle) -> usize {
        self.slots[handle as usize] as usize
    }

    #[inline]
    pub fn prefetch_slot(&self, handle: Handle) {
        prefetch(&self.slots[handle as usize]);
    }

    #[inline]
    pub fn moved(&mut self, handle: Handle, slot: usize) {
        self.slots[handle as usize] = slot as u32;
    }

    #[inline]
    pub fn id(&self, handle: Handle) -> Id {
        self.old_ids.get(handle as usize).copied().unwrap_or(self.offset + Id::from(handle))
    }

    pub fn find(&self, id: Id) -> Option<Handle> {
        let handle = match id.checked_sub(self.offset).filter(|&handle| handle >= self.old_ids.len() as Id) {
            Some(handle) => (handle < self.len() as Id).then_some(handle as Handle)?,
            None => *self.old_handles.find(hash(id), |&handle| self.id(handle) == id)?,
        };
        self.is_alive(handle).then_some(handle)
    }

    /// The first live handle from `from` on.
    pub fn next_alive(&self, mut from: usize) -> Option<Handle> {
        loop {
            match self.alive.get(from / 64)? >> (from % 64) {
                0 => from = (from / 64 + 1) * 64,
                bits => return Some(from as Handle + bits.trailing_zeros()),
            }
        }
    }

    /// Gives the live glyphs the first handles, in the same order, and tells each one's slot its new handle.
    pub fn renumber(&mut self, mut rename: impl FnMut(usize, Handle)) {
        let (mut live, mut from) = (0, 0);
        while let Some(handle) = self.next_alive(from) {
            // A handle only ever falls, so nothing is overwritten before it is read.
            let (id, slot) = (self.id(handle), self.slot(handle));
            match self.old_ids.get_mut(live) {
                Some(old) => *old = id,
                None => self.old_ids.push(id),
            }
            self.moved(live as Handle, slot);
            rename(slot, live as Handle);
            (live, from) = (live + 1, handle as usize + 1);
        }
        self.offset += (self.len() - live) as Id;
        self.alive.fill(u64::MAX);
        (self.len()..self.alive.len() * 64).for_each(|handle| self.kill(handle as Handle));
        self.truncate(live);
        self.old_ids.truncate(live);
        self.old_handles.clear();
        for (handle, &id) in (0..).zip(self.old_ids.iter()) {
            self.old_handles.insert_unique(hash(id), handle, |&other| hash(self.old_ids[other as usize]));
        }
    }
}
