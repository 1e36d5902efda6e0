//! The near part of the event queue: entries that tie, or that came too late for the calendar.

use super::calendar::Entry;
use super::handles::Handle;
use super::tree::Resident;
use crate::error::Result;
use crate::platform::memory::{Buffer, Heap};

/// An entry with what settles ties copied in, since its glyphs may die while it waits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ranked {
    /// The contact, or with [`STACKED`] set, the owner's weight.
    key: u64,
    /// The position of the pair's first glyph, as bits that sort as the numbers do.
    spot: [u64; 2],
    owner: Handle,
    partner: Handle,
}

/// Marks a glyph that may share its spot. Each glyph of a stack has such an entry, so the two lightest
/// come up together, and none of them needs a search.
const STACKED: u64 = 1 << 63;

#[inline]
fn spot(glyph: &Resident) -> [u64; 2] {
    let sortable = |bits: u64| bits ^ ((bits as i64 >> 63) as u64 | 1 << 63);
    [sortable(glyph.x.to_bits()), sortable(glyph.y.to_bits())]
}

impl Ranked {
    #[inline]
    pub fn pair(contact: u64, owner: &Resident, partner: &Resident) -> Self {
        Self {
            key: contact,
            spot: spot(owner).min(spot(partner)),
            owner: owner.handle,
            partner: partner.handle,
        }
    }

    pub fn stacked(glyph: &Resident) -> Self {
        Self {
            key: glyph.weight.to_bits() | STACKED,
            spot: spot(glyph),
            owner: glyph.handle,
            partner: glyph.handle,
        }
    }

    /// A stacked glyph is its own partner, at contact 0.
    #[inline]
    pub fn entry(&self) -> Entry {
        Entry {
            contact: if self.key & STACKED == 0 { self.key } else { 0 },
            owner: self.owner,
            partner: self.partner,
        }
    }

    /// Whether both have one contact and one first spot.
    pub fn ties_with(&self, other: &Self) -> bool {
        (self.entry().contact, self.spot) == (other.entry().contact, other.spot)
    }

    /// Two wide integers compare without the branches of five narrow ones.
    #[inline]
    fn rank(&self) -> (u128, u128, Handle) {
        let wide = |high: u64, low: u64| u128::from(high) << 64 | u128::from(low);
        (wide(self.entry().contact, self.spot[0]), wide(self.spot[1], self.key), self.owner)
    }
}

/// A falling run, a gap and a binary heap in one array. A great many ties arrive at once, and sorting them
/// is several times faster than sifting each through a heap.
pub(super) struct Front {
    entries: Buffer<Ranked>,
    run: usize,
    heap: usize,
    /// Entries from here on have been added and not yet settled.
    settled: usize,
}

impl Front {
    pub fn new(heap: Heap) -> Self {
        Self { entries: Buffer::new_in(heap), run: 0, heap: 0, settled: 0 }
    }

    /// The spare eighth pays for closing the gap.
    fn room(entries: usize) -> usize {
        entries + entries / 8
    }

    pub fn bytes(entries: usize) -> u64 {
        Self::room(entries) as u64 * size_of::<Ranked>() as u64
    }

    pub fn hold(&mut self, entries: usize) -> Result<()> {
        self.entries.hold(Self::room(entries))
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        (self.run, self.heap, self.settled) = (0, 0, 0);
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.run + self.entries.len() - self.heap
    }

    #[inline]
    pub fn add(&mut self, entry: Ranked) {
        if self.entries.len() == self.entries.capacity() {
            self.close_gap();
        }
        self.entries.push(entry);
    }

    #[cold]
    fn close_gap(&mut self) {
        self.entries.copy_within(self.heap.., self.run);
        self.entries.truncate(self.len());
        (self.settled, self.heap) = (self.settled - (self.heap - self.run), self.run);
    }

    /// Orders what has been added.
    fn settle(&mut self) {
        const FEW: usize = 32;
        if self.entries.len() - self.settled > FEW.max(self.len() / 2) {
            self.close_gap();
            self.entries.sort_unstable_by_key(|entry| core::cmp::Reverse(entry.rank()));
            (self.run, self.heap) = (self.entries.len(), self.entries.len());
        } else {
            let heap = &mut self.entries[self.heap..];
            (self.settled - self.heap..heap.len()).for_each(|at| sift_up(heap, at, heap[at]));
        }
        self.settled = self.entries.len();
    }

    /// Where the first entry is.
    #[inline]
    fn first_at(&mut self) -> Option<usize> {
        if self.settled < self.entries.len() {
            self.settle();
        }
        match (self.run.checked_sub(1), self.entries.get(self.heap)) {
            (Some(last), Some(top)) if self.entries[last].rank() <= top.rank() => Some(last),
            (last, None) => last,
            _ => Some(self.heap),
        }
    }

    #[inline]
    pub fn first(&mut self) -> Option<Ranked> {
        self.first_at().map(|at| self.entries[at])
    }

    pub fn pop(&mut self) {
        let Some(at) = self.first_at() else { return };
        if at < self.run {
            self.run = at;
            return;
        }
        let Some(last) = self.entries.pop() else { return };
        self.settled -= 1;
        let heap = &mut self.entries[self.heap..];
        if heap.is_empty() {
            return;
        }
        let mut hole = 0;
        while let Some([left, right]) = heap.get(2 * hole + 1..2 * hole + 3) {
            let child = 2 * hole + 1 + usize::from(right.rank() < left.rank());
            (heap[hole], hole) = (heap[child], child);
        }
        if let Some(&only) = heap.get(2 * hole + 1) {
            (heap[hole], hole) = (only, 2 * hole + 1);
        }
        sift_up(heap, hole, last);
    }

    #[cfg(feature = "_internals")]
    pub fn for_each(&self, visit: impl FnMut(Entry)) {
        let (run, heap) = (&self.entries[..self.run], &self.entries[self.heap..self.settled]);
        assert!(run.is_sorted_by(|a, b| a.rank() >= b.rank()));
        assert!((1..heap.len()).all(|at| heap[(at - 1) / 2].rank() <= heap[at].rank()));
        run.iter().chain(&self.entries[self.heap..]).map(Ranked::entry).for_each(visit);
    }
}

fn sift_up(heap: &mut [Ranked], mut hole: usize, entry: Ranked) {
    while hole > 0 && entry.rank() < heap[(hole - 1) / 2].rank() {
        (heap[hole], hole) = (heap[(hole - 1) / 2], (hole - 1) / 2);
    }
    heap[hole] = entry;
}
