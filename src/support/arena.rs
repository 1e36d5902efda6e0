//! An array whose places are given out and taken back one at a time.

use core::ops::{Index, IndexMut};

use crate::error::{ErrorKind, Result};
use crate::support::buffer::{Buffer, DynAllocator};

/// No place.
pub(crate) const NONE: u32 = u32::MAX;

/// An item with a field that can link the free places.
pub(crate) trait Linked {
    fn link(&mut self) -> &mut u32;
}

impl Linked for u32 {
    fn link(&mut self) -> &mut u32 {
        self
    }
}

pub(crate) struct Arena<T> {
    items: Buffer<T>,
    first_free: u32,
    free_count: usize,
}

impl<T: Linked> Arena<T> {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self { items: Buffer::new_in(allocator), first_free: NONE, free_count: 0 }
    }

    /// Every place, the free ones too.
    #[inline]
    pub fn places(&self) -> &[T] {
        &self.items
    }

    pub fn free_count(&self) -> usize {
        self.free_count
    }

    pub fn in_use(&self) -> usize {
        self.items.len() - self.free_count
    }

    /// Makes room for `more` calls of [`add`](Self::add).
    #[inline]
    pub fn make_room(&mut self, more: usize) -> Result<()> {
        let total = self.items.len() - self.free_count + more;
        if total <= self.items.capacity() { Ok(()) } else { self.grow(total) }
    }

    /// Arenas are most of a live map's memory, so they grow by a sixteenth and do not double.
    #[cold]
    fn grow(&mut self, total: usize) -> Result<()> {
        let total = total.max(self.items.capacity() + self.items.capacity() / 16 + 4);
        if total >= NONE as usize { Err(ErrorKind::TooMany.into()) } else { self.items.reserve(total) }
    }

    /// Takes the place that was freed last, or else the next new one.
    #[inline]
    pub fn add(&mut self, item: T) -> u32 {
        let place = self.first_free;
        if place == NONE {
            self.items.push(item);
            return self.items.len() as u32 - 1;
        }
        self.first_free = *self[place].link();
        self.free_count -= 1;
        self[place] = item;
        place
    }

    #[inline]
    pub fn free(&mut self, place: u32) {
        *self[place].link() = core::mem::replace(&mut self.first_free, place);
        self.free_count += 1;
    }
}

impl<T> Index<u32> for Arena<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, place: u32) -> &T {
        &self.items[place as usize]
    }
}

impl<T> IndexMut<u32> for Arena<T> {
    #[inline(always)]
    fn index_mut(&mut self, place: u32) -> &mut T {
        &mut self.items[place as usize]
    }
}

impl<T: Linked + Copy> Arena<T> {
    /// Becomes a copy of `source`, in the memory that it has if that is enough.
    pub fn copy_from(&mut self, source: &Self) -> Result<()> {
        (self.first_free, self.free_count) = (source.first_free, source.free_count);
        self.items.copy_from(&source.items)
    }

    /// Makes sure of so many places. The new ones hold `item`, and count as in use.
    pub fn fill_to(&mut self, places: usize, item: T) -> Result<()> {
        if places > self.items.capacity() {
            self.grow(places)?;
        }
        self.items.fill_to(places, item)
    }
}
