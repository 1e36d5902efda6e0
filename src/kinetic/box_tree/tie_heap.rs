//! The near part of the queue: entries that tie, or that came too late for their bucket.
//!
//! A great many ties can arrive at once, and sorting them is faster than sifting each through a heap. So one
//! array holds a sorted part, which is popped from its end, and a binary heap for those that arrive a few at a time:
//!
//! ```text
//! | sorted, falling | gap | binary heap | just added |
//!                   ^     ^             ^
//!          sorted_end     heap_start    heap_end
//! ```

use super::buckets::Entry;
use super::slots::{Handle, Item};
use crate::error::Result;
use crate::kinetic::index::Tick;
use crate::platform::jobs::JOB;
use crate::rule::order;
use crate::support::buffer::{Buffer, DynAllocator};
use crate::support::sort;

/// An entry with the start of the rule's order copied in, since its glyphs may die while it waits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ranked {
    /// The contact. For a stacked glyph, whose contact is 0, the key of its weight, which has the top bit set.
    contact_or_weight: u64,
    /// The key of the centre of the pair's first glyph.
    centre: [u64; 2],
    owner: Handle,
    partner: Handle,
}

impl Ranked {
    #[inline]
    pub fn pair(contact: u64, owner: &Item, partner: &Item) -> Self {
        let [x, y, _] = order::key(&owner.glyph()).min(order::key(&partner.glyph()));
        Self { contact_or_weight: contact, centre: [x, y], owner: owner.handle, partner: partner.handle }
    }

    /// A glyph that may share its centre with others. Each glyph of such a stack has one of these entries, so the
    /// first two in order come up together, and none of them needs a search.
    #[inline]
    pub fn stacked(item: &Item) -> Self {
        let [x, y, weight] = order::key(&item.glyph());
        Self { contact_or_weight: weight, centre: [x, y], owner: item.handle, partner: item.handle }
    }

    /// A stacked glyph is its own partner.
    #[inline]
    pub fn entry(&self) -> Entry {
        let contact = if self.contact_or_weight >> 63 == 0 { self.contact_or_weight } else { 0 };
        Entry { contact, owner: self.owner, partner: self.partner }
    }

    /// Whether both have one contact and one first centre.
    pub fn ties_with(&self, other: &Self) -> bool {
        (self.entry().contact, self.centre) == (other.entry().contact, other.centre)
    }

    /// A total order. Its fields are joined into wide integers, which compare with fewer branches.
    #[inline]
    fn rank(&self) -> (u128, u128, Handle, Handle) {
        let (wide, [x, y]) = (|high: u64, low: u64| u128::from(high) << 64 | u128::from(low), self.centre);
        (wide(self.entry().contact, x), wide(y, self.contact_or_weight), self.owner, self.partner)
    }
}

pub(super) struct TieHeap {
    entries: Buffer<Ranked>,
    sorted_end: usize,
    heap_start: usize,
    heap_end: usize,
}

/// The spare eighth pays for closing the gap.
fn room_for(entries: usize) -> usize {
    entries + entries / 8
}

impl TieHeap {
    pub fn new(allocator: DynAllocator) -> Self {
        Self { entries: Buffer::new_in(allocator), sorted_end: 0, heap_start: 0, heap_end: 0 }
    }

    pub fn bytes(entries: usize) -> u64 {
        room_for(entries) as u64 * size_of::<Ranked>() as u64
    }

    pub fn reserve(&mut self, entries: usize) -> Result<()> {
        self.entries.reserve(room_for(entries))
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        (self.sorted_end, self.heap_start, self.heap_end) = (0, 0, 0);
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.sorted_end + self.entries.len() - self.heap_start
    }

    #[inline]
    pub fn push(&mut self, entry: Ranked) {
        if self.entries.len() == self.entries.capacity() {
            self.close_gap();
        }
        self.entries.push(entry);
    }

    #[cold]
    fn close_gap(&mut self) {
        self.entries.copy_within(self.heap_start.., self.sorted_end);
        self.entries.truncate(self.len());
        self.heap_end -= self.heap_start - self.sorted_end;
        self.heap_start = self.sorted_end;
    }

    /// Sorts everything if most of it has just been added. After an error the order is lost.
    #[inline]
    pub fn sort_if_mostly_new(&mut self, tick: Tick<'_>) -> Result<()> {
        const FEW: usize = 32;
        if self.entries.len() - self.heap_end > FEW.max(self.len() / 2) {
            self.close_gap();
            let len = self.entries.len();
            (self.sorted_end, self.heap_start, self.heap_end) = (len, len, len);
            sort_falling(&mut self.entries, len / 8, tick)?;
        }
        Ok(())
    }

    fn sift_added(&mut self) {
        let heap = &mut self.entries[self.heap_start..];
        (self.heap_end - self.heap_start..heap.len()).for_each(|at| sift_up(heap, at, heap[at]));
        self.heap_end = self.entries.len();
    }

    /// Where the first entry is: at the end of the sorted part, or on top of the heap.
    #[inline]
    fn first_at(&mut self) -> Option<usize> {
        if self.heap_end < self.entries.len() {
            self.sift_added();
        }
        match (self.sorted_end.checked_sub(1), self.entries.get(self.heap_start)) {
            (Some(last), Some(top)) if self.entries[last].rank() <= top.rank() => Some(last),
            (last, None) => last,
            _ => Some(self.heap_start),
        }
    }

    #[inline]
    pub fn first(&mut self) -> Option<Ranked> {
        self.first_at().map(|at| self.entries[at])
    }

    pub fn pop(&mut self) {
        if self.first_at().is_some_and(|at| at < self.sorted_end) {
            self.sorted_end -= 1;
        } else if let Some(last) = self.entries.pop() {
            self.heap_end -= 1;
            replace_top(&mut self.entries[self.heap_start..], last);
        }
    }

    #[cfg(feature = "_internals")]
    pub fn checked_entries(&self) -> impl Iterator<Item = Entry> {
        let (sorted, heap) =
            (&self.entries[..self.sorted_end], &self.entries[self.heap_start..self.heap_end]);
        assert!(sorted.is_sorted_by(|p, q| p.rank() >= q.rank()));
        assert!((1..heap.len()).all(|at| heap[(at - 1) / 2].rank() <= heap[at].rank()));
        sorted.iter().chain(&self.entries[self.heap_start..]).map(Ranked::entry)
    }
}

/// Halves the entries until they are in parts of at most `longest`, and sorts those, so that it can tick in between.
fn sort_falling(entries: &mut [Ranked], longest: usize, tick: Tick<'_>) -> Result<()> {
    let (len, before) = (entries.len(), |p: &Ranked, q: &Ranked| p.rank() > q.rank());
    if len <= longest.max(JOB) {
        sort::by(entries, before);
        return tick(len);
    }
    sort::select(entries, len / 2, before);
    let (first, second) = entries.split_at_mut(len / 2);
    tick(len)?;
    sort_falling(first, longest, tick)?;
    sort_falling(second, longest, tick)
}

/// Moves the hole at the top down to the bottom, and lets `entry` rise from there. It seldom rises far.
fn replace_top(heap: &mut [Ranked], entry: Ranked) {
    let mut hole = 0;
    while let Some(left) = heap.get(2 * hole + 1) {
        let right_first = heap.get(2 * hole + 2).is_some_and(|right| right.rank() < left.rank());
        let child = 2 * hole + 1 + usize::from(right_first);
        (heap[hole], hole) = (heap[child], child);
    }
    if !heap.is_empty() {
        sift_up(heap, hole, entry);
    }
}

fn sift_up(heap: &mut [Ranked], mut hole: usize, entry: Ranked) {
    while hole > 0 && entry.rank() < heap[(hole - 1) / 2].rank() {
        (heap[hole], hole) = (heap[(hole - 1) / 2], (hole - 1) / 2);
    }
    heap[hole] = entry;
}
