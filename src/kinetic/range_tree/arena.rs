//! Storage for nodes or buckets, which reuses the places of those that are freed.

use core::ops::{Index, IndexMut};

use crate::error::{ErrorKind, Result};
use crate::support::buffer::{Buffer, DynAllocator};

/// Places take 31 bits, which leaves one to tell a bucket from a node.
pub(super) const MAX_PLACES: u32 = 1 << 31;

pub(super) struct Arena<T> {
    items: Buffer<T>,
    /// Has room for every place, so that freeing never allocates.
    free: Buffer<u32>,
}

impl<T> Arena<T> {
    pub fn new(allocator: DynAllocator) -> Self {
        Self { items: Buffer::new_in(allocator), free: Buffer::new_in(allocator) }
    }

    /// Places in use.
    pub fn len(&self) -> usize {
        self.items.len() - self.free.len()
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.free.clear();
    }

    /// Makes room for `total` places in use.
    pub fn reserve(&mut self, total: usize) -> Result<()> {
        if total <= self.items.capacity().min(self.free.capacity()) {
            return Ok(());
        }
        if total > MAX_PLACES as usize {
            return Err(ErrorKind::OutOfMemory.into());
        }
        // Doubling would waste too much of what is by far the engine's largest block.
        let total = (total + total / 4).min(MAX_PLACES as usize);
        self.items.reserve(total)?;
        self.free.reserve(total)
    }

    pub fn add(&mut self, item: T) -> u32 {
        if let Some(place) = self.free.pop() {
            self[place] = item;
            return place;
        }
        debug_assert!(self.items.len() < self.items.capacity(), "room is made first");
        self.items.push(item);
        self.items.len() as u32 - 1
    }

    pub fn free(&mut self, place: u32) {
        self.free.push(place);
    }
}

impl<T> Index<u32> for Arena<T> {
    type Output = T;

    #[inline]
    fn index(&self, place: u32) -> &T {
        &self.items[place as usize]
    }
}

impl<T> IndexMut<u32> for Arena<T> {
    #[inline]
    fn index_mut(&mut self, place: u32) -> &mut T {
        &mut self.items[place as usize]
    }
}
