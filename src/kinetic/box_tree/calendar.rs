//! The far part of the event queue: entries wait unsorted in buckets of contacts, and a bucket is sorted
//! when its turn comes. Knowing the next entries in advance is what lets their glyphs be searched for in waves.

use core::hint::select_unpredictable;

use super::handles::Handle;
use crate::error::Result;
use crate::platform::lanes::prefetch;
use crate::platform::memory::{Buffer, Heap};

/// Entries to a chunk of the pool.
const CHUNK: usize = 16;
/// Each bucket wastes up to a chunk, which a microcontroller cannot spare.
const ENTRIES_PER_BUCKET: usize = if cfg!(target_os = "none") { 256 } else { 48 };
const MAX_BUCKETS: usize = 1024;
/// A sorted bucket may be this many times the average.
const RUN_FACTOR: usize = 32;
const NO_CHUNK: u32 = u32::MAX;

/// A glyph's first contact when it last searched. The bits of contacts sort as the contacts do.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    pub contact: u64,
    pub owner: Handle,
    pub partner: Handle,
}

/// An entry as plain words, so that an idle pool can serve as a sort's scratch.
type Words = [u64; 2];

impl From<Words> for Entry {
    #[inline]
    fn from([contact, pair]: Words) -> Self {
        Self { contact, owner: pair as Handle, partner: (pair >> 32) as Handle }
    }
}

impl From<Entry> for Words {
    #[inline]
    fn from(entry: Entry) -> Self {
        [entry.contact, u64::from(entry.partner) << 32 | u64::from(entry.owner)]
    }
}

pub(super) struct Calendar {
    pool: Buffer<Words>,
    /// For each chunk, the one filled before it in its bucket, or the next free one.
    links: Buffer<u32>,
    free: u32,
    /// For each bucket, where in the pool its newest entry ends; 0 if it has none.
    ends: Buffer<u32>,
    /// The buckets before this have been taken out.
    next: usize,
    /// Bucket `b` starts at contact `low + (b << shift)`. The first and the last have no outer limit.
    low: u64,
    shift: u32,
    /// The bucket whose turn it is, in order, and how much of it has been popped.
    run: Buffer<Entry>,
    popped: usize,
    unsorted: Buffer<Entry>,
    counts: Buffer<u32>,
    orphans: Buffer<Handle>,
    len: usize,
}

fn buckets_for(entries: usize) -> usize {
    (entries / ENTRIES_PER_BUCKET).clamp(4, MAX_BUCKETS)
}

fn chunks_for(entries: usize) -> usize {
    entries.div_ceil(CHUNK) + buckets_for(entries) + 1
}

fn run_for(entries: usize) -> usize {
    (entries / buckets_for(entries) * RUN_FACTOR).min(entries / 4).max(CHUNK)
}

impl Calendar {
    pub fn new(heap: Heap) -> Self {
        Self {
            pool: Buffer::new_in(heap),
            links: Buffer::new_in(heap),
            free: NO_CHUNK,
            ends: Buffer::new_in(heap),
            next: 0,
            low: 0,
            shift: 0,
            run: Buffer::new_in(heap),
            popped: 0,
            unsorted: Buffer::new_in(heap),
            counts: Buffer::new_in(heap),
            orphans: Buffer::new_in(heap),
            len: 0,
        }
    }

    pub fn bytes(entries: usize) -> u64 {
        let (chunks, run) = (chunks_for(entries) as u64, run_for(entries) as u64);
        (chunks * CHUNK as u64 + 2 * run) * size_of::<Entry>() as u64
            + 4 * (chunks + buckets_for(entries) as u64 + 2 * run)
    }

    pub fn hold(&mut self, entries: usize) -> Result<()> {
        self.pool.hold(chunks_for(entries) * CHUNK)?;
        self.links.hold(chunks_for(entries))?;
        self.ends.hold(buckets_for(entries))?;
        self.run.hold(run_for(entries))?;
        self.counts.hold(run_for(entries))?;
        self.orphans.hold(run_for(entries))?;
        // Last, since its capacity is what admits a bucket to the others.
        self.unsorted.hold(run_for(entries))
    }

    /// Lends out two words for each of `slots`. The calendar must be reset before it is used again.
    pub fn scratch(&mut self, slots: usize) -> &mut [u64] {
        self.pool.resize(slots.max(self.pool.len()), [0; 2]);
        self.pool.as_flattened_mut()
    }

    /// Empties the calendar and spreads its buckets for `entries` contacts, most of them in `low..high`.
    pub fn reset(&mut self, entries: usize, low: u64, high: u64) {
        let buckets = buckets_for(entries);
        self.shift = u64::BITS - (high.saturating_sub(low) / buckets as u64).leading_zeros();
        self.links.clear();
        self.ends.clear();
        self.ends.resize(buckets, 0);
        self.run.clear();
        (self.low, self.free, self.next, self.popped, self.len) = (low, NO_CHUNK, 0, 0, 0);
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len + self.run.len() - self.popped
    }

    /// False if the entry is `wanted` and its bucket has been taken out already. Which entries are wanted
    /// follows no pattern, so the others take the same steps and are written to nowhere.
    #[inline]
    pub fn push(&mut self, entry: Entry, wanted: bool) -> bool {
        let bucket =
            (entry.contact.saturating_sub(self.low) >> self.shift).min(self.ends.len() as u64 - 1) as usize;
        if select_unpredictable(wanted, bucket, usize::MAX) < self.next {
            return false;
        }
        let mut end = self.ends[bucket] as usize;
        if (end | usize::from(!wanted)).is_multiple_of(CHUNK) {
            end = self.new_chunk(end);
        }
        if let Some(slot) = self.pool.get_mut(end) {
            *select_unpredictable(wanted, slot, &mut [0; 2]) = entry.into();
        }
        self.ends[bucket] = end as u32 + u32::from(wanted);
        self.len += usize::from(wanted);
        true
    }

    /// The start of a chunk that follows the one which ends at `end`.
    fn new_chunk(&mut self, end: usize) -> usize {
        let (before, mut chunk) = (((end / CHUNK) as u32).wrapping_sub(1), self.free as usize);
        if self.free == NO_CHUNK {
            chunk = self.links.len();
            self.links.push(before);
            self.pool.resize(self.pool.len().max((chunk + 1) * CHUNK), [0; 2]);
        } else {
            self.free = core::mem::replace(&mut self.links[chunk], before);
        }
        chunk * CHUNK
    }

    /// What is left of the sorted bucket.
    #[inline]
    pub fn run(&self) -> &[Entry] {
        &self.run[self.popped..]
    }

    #[inline]
    pub fn pop(&mut self, count: usize) {
        self.popped += count;
    }

    /// Takes out the next bucket, once the run is used up. Entries whose glyphs both live become the run.
    /// The live owners of the others are left to [`next_orphan`](Self::next_orphan).
    pub fn turn(&mut self, is_alive: impl Fn(Handle) -> bool) -> Turn {
        let Some(skipped) = self.ends[self.next..].iter().position(|&end| end != 0) else {
            return Turn::Empty;
        };
        self.next += skipped + 1;
        self.run.clear();
        self.popped = 0;
        self.unsorted.clear();
        self.orphans.clear();
        while let Some(chunk) = self.newest_chunk() {
            let (mut whole, mut orphaned) = (self.unsorted.len(), self.orphans.len());
            if whole.max(orphaned) + CHUNK > self.unsorted.capacity() {
                return Turn::Crowded;
            }
            let later = self.links[chunk.start / CHUNK] as usize;
            let later = self.links.get(later).map_or(later, |&after| after as usize);
            self.pool.iter().skip(later.saturating_mul(CHUNK)).take(CHUNK).step_by(4).for_each(prefetch);
            self.unsorted.resize(whole + CHUNK, Entry::default());
            self.orphans.resize(orphaned + CHUNK, 0);
            for entry in self.pool[chunk.clone()].iter().map(|&words| Entry::from(words)) {
                // Writing each to both lists saves two branches that cannot be predicted.
                (self.unsorted[whole], self.orphans[orphaned]) = (entry, entry.owner);
                let (owner, partner) = (is_alive(entry.owner), is_alive(entry.partner));
                whole += usize::from(owner & partner);
                orphaned += usize::from(owner & !partner);
            }
            self.unsorted.truncate(whole);
            self.orphans.truncate(orphaned);
            self.release(chunk);
        }
        self.sort_run();
        Turn::Sorted
    }

    /// One more of the glyphs that the last turn found in need of a new search.
    #[inline]
    pub fn next_orphan(&mut self) -> Option<Handle> {
        self.orphans.pop()
    }

    /// One more entry of a crowded bucket.
    pub fn spill(&mut self) -> Option<Entry> {
        if self.unsorted.is_empty() {
            let chunk = self.newest_chunk()?;
            self.unsorted.extend(self.pool[chunk.clone()].iter().map(|&words| Entry::from(words)));
            self.release(chunk);
        }
        self.unsorted.pop()
    }

    fn newest_chunk(&self) -> Option<core::ops::Range<usize>> {
        let end = self.ends[self.next - 1] as usize;
        Some(end.checked_sub(1)? / CHUNK * CHUNK..end)
    }

    fn release(&mut self, entries: core::ops::Range<usize>) {
        let chunk = entries.start / CHUNK;
        let before = core::mem::replace(&mut self.links[chunk], self.free);
        self.ends[self.next - 1] = before.wrapping_add(1) * CHUNK as u32;
        self.free = chunk as u32;
        self.len -= entries.len();
    }

    /// A counting pass on the leading bits leaves little for insertion to do, unless the contacts bunch up.
    fn sort_run(&mut self) {
        const BUNCH: u32 = 24;
        let entries = &self.unsorted[..];
        let (low, high) =
            entries.iter().fold((u64::MAX, 0), |(low, high), e| (e.contact.min(low), e.contact.max(high)));
        let Some(span) = high.checked_sub(low) else { return };
        let cells = (4 * entries.len()).min(self.counts.capacity());
        let shift = u64::BITS - (span / cells as u64).leading_zeros();
        let cell = |entry: &Entry| ((entry.contact - low) >> shift) as usize;
        self.counts.clear();
        self.counts.resize((span >> shift) as usize + 1, 0);
        entries.iter().for_each(|entry| self.counts[cell(entry)] += 1);
        let (mut total, mut most) = (0, 0);
        for count in self.counts.iter_mut() {
            most = most.max(*count);
            total += core::mem::replace(count, total);
        }
        self.run.resize(entries.len(), Entry::default());
        for entry in entries {
            let start = &mut self.counts[cell(entry)];
            self.run[*start as usize] = *entry;
            *start += 1;
        }
        if most > BUNCH {
            return self.run.sort_unstable_by_key(|entry| (entry.contact, entry.owner, entry.partner));
        }
        for sorted in 1..self.run.len() {
            let (entry, mut at) = (self.run[sorted], sorted);
            while at > 0 && self.run[at - 1].contact > entry.contact {
                self.run[at] = self.run[at - 1];
                at -= 1;
            }
            self.run[at] = entry;
        }
    }

    #[cfg(feature = "_internals")]
    pub fn for_each(&self, mut visit: impl FnMut(Entry)) {
        assert!(self.run().is_sorted_by_key(|entry| entry.contact));
        self.run().iter().copied().for_each(&mut visit);
        for mut end in self.ends.iter().map(|&end| end as usize) {
            while let Some(last) = end.checked_sub(1) {
                self.pool[last / CHUNK * CHUNK..end].iter().for_each(|&words| visit(words.into()));
                end = self.links[last / CHUNK].wrapping_add(1) as usize * CHUNK;
            }
        }
    }
}

pub(super) enum Turn {
    Sorted,
    /// Too large to sort: [`Calendar::spill`] must be called until it has handed all of it over.
    Crowded,
    Empty,
}
