//! The far part of the queue: entries wait unsorted in buckets, by contact.
//!
//! A bucket is a linked list of chunks from one pool, newest first. Only its newest chunk may be partly filled.

use zerocopy::{FromBytes, IntoBytes};

use super::slots::Handle;
use crate::error::Result;
use crate::platform::lanes::prefetch;
use crate::support::buffer::{Buffer, DynAllocator};

/// The entries of a chunk.
pub(super) const CHUNK: usize = 16;
/// Each bucket wastes up to a chunk, which a microcontroller cannot spare.
const ENTRIES_PER_BUCKET: usize = if cfg!(target_os = "none") { 256 } else { 48 };
const MAX_BUCKETS: usize = 1024;
const NO_CHUNK: u32 = u32::MAX;

/// What its owner found when it last searched. The bits of contacts sort as the contacts do.
#[derive(Clone, Copy, Debug, Default, PartialEq, FromBytes, IntoBytes)]
#[repr(C, align(8))]
pub(super) struct Entry {
    pub contact: u64,
    pub owner: Handle,
    pub partner: Handle,
}

pub(super) struct Buckets {
    pool: Buffer<Entry>,
    /// For each chunk, the one filled before it in its bucket, or the next free one.
    links: Buffer<u32>,
    free: u32,
    /// For each bucket, where in the pool its newest entry ends; 0 if it has none.
    ends: Buffer<u32>,
    /// So many buckets have been opened, and take no more entries.
    opened: usize,
    /// Bucket `b` starts at contact `low + (b << shift)`. The first and the last have no outer limit.
    low: u64,
    shift: u32,
    pub len: usize,
}

pub(super) fn buckets_for(entries: usize) -> usize {
    (entries / ENTRIES_PER_BUCKET).clamp(4, MAX_BUCKETS)
}

fn chunks_for(entries: usize) -> usize {
    entries.div_ceil(CHUNK) + buckets_for(entries) + 1
}

impl Buckets {
    pub fn new(allocator: DynAllocator) -> Self {
        let (pool, links, ends) =
            (Buffer::new_in(allocator), Buffer::new_in(allocator), Buffer::new_in(allocator));
        Self { pool, links, free: NO_CHUNK, ends, opened: 0, low: 0, shift: 0, len: 0 }
    }

    pub fn bytes(entries: usize) -> u64 {
        chunks_for(entries) as u64 * (size_of::<[Entry; CHUNK]>() as u64 + 4)
            + 4 * buckets_for(entries) as u64
    }

    pub fn reserve(&mut self, entries: usize) -> Result<()> {
        self.pool.reserve(chunks_for(entries) * CHUNK)?;
        self.links.reserve(chunks_for(entries))?;
        self.ends.reserve(buckets_for(entries))
    }

    /// Lends the pool out as two words for each of `slots`. The buckets must be reset before their next use.
    pub fn scratch(&mut self, slots: usize) -> &mut [u64] {
        self.pool.resize(slots.max(self.pool.len()), Entry::default());
        <[u64]>::mut_from_bytes(self.pool.as_mut_bytes()).expect("an entry is two aligned words")
    }

    /// Empties the buckets and spreads them for `entries` contacts, most of them in `low..high`.
    pub fn reset(&mut self, entries: usize, low: u64, high: u64) {
        let buckets = buckets_for(entries);
        self.shift = u64::BITS - (high.saturating_sub(low) / buckets as u64).leading_zeros();
        self.links.clear();
        self.ends.clear();
        self.ends.resize(buckets, 0);
        (self.low, self.free, self.opened, self.len) = (low, NO_CHUNK, 0, 0);
    }

    /// False if the entry comes too late: its bucket has been opened.
    #[inline(always)]
    pub fn push(&mut self, entry: Entry) -> bool {
        let last = self.ends.len() as u64 - 1;
        let bucket = (entry.contact.saturating_sub(self.low) >> self.shift).min(last) as usize;
        if bucket < self.opened {
            return false;
        }
        let mut end = self.ends[bucket] as usize;
        if end.is_multiple_of(CHUNK) {
            end = CHUNK * self.new_chunk(((end / CHUNK) as u32).wrapping_sub(1));
        }
        self.pool[end] = entry;
        self.ends[bucket] = end as u32 + 1;
        self.len += 1;
        true
    }

    #[inline(never)]
    fn new_chunk(&mut self, before: u32) -> usize {
        if self.free == NO_CHUNK {
            self.free = self.links.len() as u32;
            self.links.push(NO_CHUNK);
            self.pool.resize(self.pool.len().max(self.links.len() * CHUNK), Entry::default());
        }
        let chunk = self.free as usize;
        self.free = core::mem::replace(&mut self.links[chunk], before);
        chunk
    }

    /// Opens the next bucket that has entries, if there is one.
    pub fn open_next(&mut self) -> bool {
        let empty = self.ends[self.opened..].iter().position(|&end| end != 0);
        empty.inspect(|empty| self.opened += empty + 1).is_some()
    }

    /// Takes a chunk of entries out of the bucket that was opened last.
    pub fn pop_chunk(&mut self) -> Option<impl Iterator<Item = Entry> + use<>> {
        let end = self.ends[self.opened - 1] as usize;
        let chunk = end.checked_sub(1)? / CHUNK;
        let before = core::mem::replace(&mut self.links[chunk], self.free);
        self.ends[self.opened - 1] = before.wrapping_add(1) * CHUNK as u32;
        self.free = chunk as u32;
        self.len -= end - chunk * CHUNK;
        let chunks = self.pool.as_chunks::<CHUNK>().0;
        if let Some(ahead) = self.links.get(before as usize).and_then(|&ahead| chunks.get(ahead as usize)) {
            ahead.iter().step_by(4).for_each(prefetch);
        }
        Some(chunks[chunk].into_iter().take(end - chunk * CHUNK))
    }

    #[cfg(feature = "_internals")]
    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        let older =
            |&end: &usize| Some(self.links[end.checked_sub(1)? / CHUNK].wrapping_add(1) as usize * CHUNK);
        let ends = self.ends.iter().flat_map(move |&end| core::iter::successors(Some(end as usize), older));
        ends.flat_map(|end| &self.pool[end.saturating_sub(1) / CHUNK * CHUNK..end]).copied()
    }
}
