//! Working memory that is cut from borrowed bytes, so that jobs on other threads need no allocator.

use core::ops::{Deref, DerefMut, Index, IndexMut, Range};

use zerocopy::{FromBytes, IntoBytes};

/// An item that any bytes may stand for.
pub(crate) trait Plain: FromBytes + IntoBytes + 'static {}

impl<T: FromBytes + IntoBytes + 'static> Plain for T {}

/// Bytes from which arrays are taken. Their contents are whatever the last use left.
pub(crate) struct Scratch<'a>(pub &'a mut [u8]);

impl<'a> Scratch<'a> {
    /// Takes an array off the front. Whoever lends the bytes has counted on it, so too few are a bug, and panic.
    pub fn take<T: Plain>(&mut self, count: usize) -> &'a mut [T] {
        let bytes = self.take_bytes(count * size_of::<T>(), align_of::<T>());
        <[T]>::mut_from_bytes(bytes).unwrap_or_default()
    }

    /// [`take`](Self::take) for a use that has another way if the bytes are too few.
    pub fn try_take<T: Plain>(&mut self, count: usize) -> Option<&'a mut [T]> {
        (count < self.0.len() / size_of::<T>()).then(|| self.take(count))
    }

    #[inline(never)]
    fn take_bytes(&mut self, len: usize, alignment: usize) -> &'a mut [u8] {
        let all = core::mem::take(&mut self.0);
        let (lead, taken);
        lead = all.as_ptr().addr().wrapping_neg() % alignment;
        (taken, self.0) = all[lead..].split_at_mut(len);
        taken
    }

    /// An empty list with room for `capacity` items.
    pub fn list<T: Plain>(&mut self, capacity: usize) -> List<'a, T> {
        List { items: self.take(capacity + 1), len: 0 }
    }

    /// The same bytes, for a use after which this has them all again.
    pub fn lend(&mut self) -> Scratch<'_> {
        Scratch(self.0)
    }
}

/// A list of fixed capacity. Filling it past that is a bug, and panics.
pub(crate) struct List<'a, T> {
    /// One more than the capacity, as a push always writes.
    items: &'a mut [T],
    len: usize,
}

impl<T: Copy> List<'_, T> {
    #[inline]
    pub fn capacity(&self) -> usize {
        self.items.len() - 1
    }

    /// How many more items fit.
    #[inline]
    pub fn room(&self) -> usize {
        self.capacity() - self.len
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.push_if(item, true);
    }

    /// For a condition that follows no pattern: the item is always stored, and only counted if it is wanted.
    #[inline(always)]
    pub fn push_if(&mut self, item: T, is_wanted: bool) {
        self.items[self.len] = item;
        self.len += usize::from(is_wanted);
    }

    /// A list on the room in this one, which then gets its items. A hot loop can keep its length in a register.
    #[inline(always)]
    pub fn append_with<R>(&mut self, fill: impl FnOnce(&mut List<T>) -> R) -> R {
        let mut more = List { items: &mut self.items[self.len..], len: 0 };
        let result = fill(&mut more);
        self.len += more.len;
        result
    }

    /// Keeps the items for which `keep` is true, as it leaves them, without a branch.
    #[inline(always)]
    pub fn retain(&mut self, mut keep: impl FnMut(&mut T) -> bool) {
        let (items, mut kept) = (&mut self.items[..self.len], 0);
        for at in 0..items.len() {
            let mut item = items[at];
            let is_kept = keep(&mut item);
            items[kept] = item;
            kept += usize::from(is_kept);
        }
        self.len = kept;
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        Some(self.items[self.len])
    }

    #[inline]
    pub fn clear(&mut self) {
        self.len = 0;
    }
}

impl<T> Default for List<'_, T> {
    fn default() -> Self {
        Self { items: &mut [], len: 0 }
    }
}

impl<T> Deref for List<'_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}

impl<T> DerefMut for List<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}

/// One thread's share of an array, under the indices that its items have in the whole.
pub(crate) struct Share<'a, T> {
    pub items: &'a mut [T],
    pub first: usize,
}

impl<'a, T> Share<'a, T> {
    pub fn indices(&self) -> Range<usize> {
        self.first..self.first + self.items.len()
    }

    /// Gives up the items before `end`.
    pub fn split_off(&mut self, end: usize) -> Self {
        let items = self.items.split_off_mut(..end - self.first).unwrap_or_default();
        Self { items, first: core::mem::replace(&mut self.first, end) }
    }

    pub fn lend(&mut self) -> Share<'_, T> {
        Share { items: self.items, first: self.first }
    }
}

impl<T> Index<usize> for Share<'_, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, at: usize) -> &T {
        &self.items[at.wrapping_sub(self.first)]
    }
}

impl<T> IndexMut<usize> for Share<'_, T> {
    #[inline(always)]
    fn index_mut(&mut self, at: usize) -> &mut T {
        &mut self.items[at.wrapping_sub(self.first)]
    }
}

impl<T> Index<Range<usize>> for Share<'_, T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, range: Range<usize>) -> &[T] {
        &self.items[range.start - self.first..range.end - self.first]
    }
}

impl<T> IndexMut<Range<usize>> for Share<'_, T> {
    #[inline(always)]
    fn index_mut(&mut self, range: Range<usize>) -> &mut [T] {
        &mut self.items[range.start - self.first..range.end - self.first]
    }
}
