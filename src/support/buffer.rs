//! Fallible allocation from a handle's own allocator.
//!
//! A call reserves all that it could need before it changes anything. Pushes after that stay within the
//! capacity, so they never reach the allocator, and running out of memory leaves no work half done.

use core::ops::{Deref, DerefMut};

use allocator_api2::alloc::{Allocator, Global};
use allocator_api2::vec::Vec;

use crate::error::{ErrorKind, Result};
use crate::huge_pages;

/// The allocator of one handle. It is a trait object so that the library is compiled once, not per allocator.
pub(crate) type DynAllocator = &'static (dyn Allocator + Sync);

/// The default allocator. Unlike `Global` itself, this has an address by which it can be known.
pub(crate) static GLOBAL: &Global = &Global;

/// Memory from a caller's allocator is the caller's to tune, so only this one's gets huge pages.
pub(crate) fn is_global(allocator: DynAllocator) -> bool {
    core::ptr::addr_eq(allocator, &GLOBAL)
}

/// An array on a [`DynAllocator`], and the storage of every arena. Only [`reserve`](Self::reserve) and
/// [`make_room`](Self::make_room) allocate. Filling it past what they took is a bug, and panics.
pub(crate) struct Buffer<T>(Vec<T, DynAllocator>);

impl<T> Buffer<T> {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self(Vec::new_in(allocator))
    }

    pub fn allocator(&self) -> DynAllocator {
        *self.0.allocator()
    }

    #[inline]
    pub fn capacity(&self) -> usize {
        self.0.capacity()
    }

    /// Makes the capacity at least `total`, and no more than that if it has to grow.
    #[inline]
    pub fn reserve(&mut self, total: usize) -> Result<()> {
        if self.try_reserve(total) { Ok(()) } else { Err(ErrorKind::OutOfMemory.into()) }
    }

    #[inline(never)]
    fn try_reserve(&mut self, total: usize) -> bool {
        let grows = total > self.capacity();
        let is_granted = self.0.try_reserve_exact(total.saturating_sub(self.len())).is_ok();
        if grows && is_global(self.allocator()) {
            huge_pages::advise(self.0.as_ptr().cast(), self.capacity() * size_of::<T>());
        }
        is_granted
    }

    /// Makes room for `more` items, in steps large enough to be called once an item.
    #[inline]
    pub fn make_room(&mut self, more: usize) -> Result<()> {
        let total = self.len().saturating_add(more);
        if total <= self.capacity() { Ok(()) } else { self.reserve(total.max(2 * self.capacity())) }
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        assert!(self.0.push_within_capacity(item).is_ok());
    }

    #[inline]
    pub fn extend(&mut self, items: impl IntoIterator<Item = T>) {
        items.into_iter().for_each(|item| self.push(item));
    }

    #[inline]
    pub fn resize(&mut self, len: usize, item: T)
    where
        T: Clone,
    {
        assert!(len.saturating_sub(self.len()) <= self.capacity() - self.len());
        self.0.resize(len, item);
    }

    /// Becomes a copy of `items`, in the memory that it has if that is enough.
    pub fn copy_from(&mut self, items: &[T]) -> Result<()>
    where
        T: Copy,
    {
        self.clear();
        self.reserve(items.len())?;
        self.0.extend_from_slice(items);
        Ok(())
    }

    /// Makes the length at least `len`, and takes the memory for that.
    pub fn fill_to(&mut self, len: usize, item: T) -> Result<()>
    where
        T: Clone,
    {
        self.reserve(len)?;
        self.resize(len.max(self.len()), item);
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.0.retain(keep);
    }

    #[inline]
    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    #[inline]
    pub fn clear(&mut self) {
        self.0.clear();
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
