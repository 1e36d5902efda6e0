//! Fallible allocation from a handle's own allocator.
//!
//! A call reserves all that it could need before it changes anything. Pushes after that stay within the
//! capacity, so they never reach the allocator, and running out of memory leaves no work half done.

use core::mem::MaybeUninit;
use core::ops::{Deref, DerefMut};

use allocator_api2::alloc::Allocator;
use allocator_api2::vec::Vec;

use crate::error::{ErrorKind, Result};
use crate::platform::jobs::Threads;

/// The allocator of one handle. It is a trait object so that the library is compiled once, not per allocator.
pub(crate) type DynAllocator = &'static (dyn Allocator + Sync);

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
        self.0.try_reserve_exact(total.saturating_sub(self.len())).is_ok()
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

    /// [`resize`](Self::resize) for a large array. Most of what fresh memory costs is the first write to each
    /// page, so threads share that.
    #[inline]
    pub fn resize_on(&mut self, threads: Threads, len: usize, item: T)
    where
        T: Copy + Send + Sync,
    {
        const PAGE: usize = 4096;
        if threads.count() > 1 {
            let (more, per_page) = (len.saturating_sub(self.len()), PAGE / size_of::<T>());
            threads.for_each(self.0.spare_capacity_mut()[..more].chunks_mut(512 * per_page), |part| {
                part.iter_mut().step_by(per_page).for_each(|slot| *slot = MaybeUninit::new(item));
            });
        }
        self.resize(len, item);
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
