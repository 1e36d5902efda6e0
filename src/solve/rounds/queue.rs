//! The pairs of a round, in buckets by contact.
//!
//! Each worker fills a chunk of its own for every bucket, and copies it to a shared pool when it is full. So workers
//! seldom meet, and the buckets share one fixed amount of memory however unevenly they fill.

use spin::mutex::SpinMutex;

use super::strips::Slot;
use crate::error::Result;
use crate::platform::lanes::{prefetch, prefetch_at};
use crate::platform::{greater, lesser, rounded};
use crate::rule::glyph::{Glyph, Id};
use crate::support::buffer::{Buffer, DynAllocator};

/// The pairs in a chunk.
pub(super) const CHUNK: usize = 32;
const NO_CHUNK: u32 = u32::MAX;

/// The times that a round covers, cut into equal buckets.
#[derive(Clone, Copy)]
pub(super) struct Span {
    start: f64,
    pub end: f64,
    pub buckets: usize,
    buckets_in_a_unit: f64,
    /// Glyphs from this id on were made in this round.
    pub first_made: Id,
}

impl Span {
    pub fn new(start: f64, end: f64, live: usize, first_made: Id) -> Self {
        let buckets = Self::buckets_for(live);
        Self { start, end, buckets, buckets_in_a_unit: (buckets - 1) as f64 / (end - start), first_made }
    }

    /// Few enough that the chunks being filled stay in the cache.
    pub fn buckets_for(live: usize) -> usize {
        (live / 512).clamp(8, 384)
    }

    /// Never falls as the contact rises. Contacts before the start are in the first bucket.
    #[inline]
    pub fn bucket(&self, contact: f64) -> usize {
        let since = greater(lesser(contact, self.end) - self.start, 0.0);
        rounded(since * self.buckets_in_a_unit) as u32 as usize
    }

    /// No contact in the bucket is later, but for rounding.
    pub fn end_of(&self, bucket: usize) -> f64 {
        lesser(self.start + (bucket as f64 + 0.5) / self.buckets_in_a_unit, self.end)
    }
}

/// One glyph of a queued pair: its slot, and in the lowest bit whether it was made in this round.
#[derive(Clone, Copy, Default)]
pub(super) struct Member(u32);

impl Member {
    #[inline]
    pub fn new(slot: Slot, glyph: &Glyph, span: &Span) -> Self {
        Self(2 * slot.0 + u32::from(glyph.id >= span.first_made))
    }

    #[inline]
    pub fn slot(self) -> Slot {
        Slot(self.0 / 2)
    }
}

/// A bit for each [`Member`] that is known to have merged. Most pairs are dead before their turn, and these bits show
/// that without a look at the glyphs, which are seldom in the cache.
pub(super) struct Gone(pub Buffer<u32>);

impl Gone {
    #[inline]
    pub fn holds(&self, member: Member) -> bool {
        self.0[member.0 as usize / 32] >> (member.0 % 32) & 1 == 1
    }

    #[inline]
    pub fn prefetch(&self, slot: Slot) {
        prefetch_at(self.0.as_ptr().wrapping_add(slot.block()));
    }

    /// The kept slot holds a glyph of this round from now on, and the freed slot none.
    #[inline]
    pub fn note_merge(&mut self, [kept, freed]: [Slot; 2]) {
        self.0[kept.block()] |= 0b01 << (2 * kept.lane());
        self.0[freed.block()] |= 0b11 << (2 * freed.lane());
    }
}

/// The pairs of one bucket that a worker has not yet given to the pool.
#[derive(Clone, Copy, Default)]
pub(super) struct Chunk {
    pub pairs: [[Member; 2]; CHUNK],
    pub len: usize,
}

#[derive(Clone, Copy)]
struct FullChunk {
    pairs: [[Member; 2]; CHUNK],
    next: u32,
}

/// The full chunks, in a linked list for each bucket.
pub(super) struct Pool {
    chunks: Buffer<FullChunk>,
    /// Each bucket's first chunk, and how many it has.
    lists: Buffer<(u32, u32)>,
    free: u32,
    /// How many chunks this run may use. The capacity may be more, from an earlier run.
    limit: usize,
    /// Whether pairs were lost for lack of room, so that the round cannot go on.
    pub overflowed: bool,
}

pub(super) type SharedPool = SpinMutex<Pool>;

impl Pool {
    pub fn new_in(allocator: DynAllocator) -> Self {
        let (chunks, lists) = (Buffer::new_in(allocator), Buffer::new_in(allocator));
        Self { chunks, lists, free: NO_CHUNK, limit: 0, overflowed: false }
    }

    pub fn bytes_for(pairs: usize, buckets: usize) -> usize {
        (pairs / CHUNK).saturating_mul(size_of::<FullChunk>()).saturating_add(8 * buckets)
    }

    /// Empties the pool, and makes room for so many pairs.
    pub fn reset(&mut self, pairs: usize, buckets: usize) -> Result<()> {
        (self.free, self.limit, self.overflowed) = (NO_CHUNK, pairs / CHUNK, false);
        self.chunks.clear();
        self.chunks.reserve(self.limit)?;
        self.lists.clear();
        self.lists.fill_to(buckets, (NO_CHUNK, 0))
    }

    pub fn add(&mut self, bucket: usize, pairs: &[[Member; 2]; CHUNK]) {
        let (first, count) = &mut self.lists[bucket];
        let chunk = FullChunk { pairs: *pairs, next: *first };
        if self.free != NO_CHUNK {
            *first = self.free;
            self.free = core::mem::replace(&mut self.chunks[*first as usize], chunk).next;
        } else if self.chunks.len() < self.limit {
            *first = self.chunks.len() as u32;
            self.chunks.push(chunk);
        } else {
            self.overflowed = true;
            return;
        }
        *count += 1;
    }

    pub fn pairs_in(&self, bucket: usize) -> usize {
        self.lists[bucket].1 as usize * CHUNK
    }

    /// Whether a bucket other than the first has nearly all the room. The first also has all earlier contacts.
    pub fn is_filled_by_one_bucket(&self) -> bool {
        self.lists[1..].iter().any(|&(_, chunks)| chunks as usize > self.limit / 8 * 7)
    }

    /// Takes one chunk out of a bucket.
    pub fn take(&mut self, bucket: usize) -> Option<&[[Member; 2]; CHUNK]> {
        let taken = self.lists[bucket].0;
        let next = core::mem::replace(&mut self.chunks.get_mut(taken as usize)?.next, self.free);
        (self.lists[bucket].0, self.free) = (next, taken);
        if let Some(next) = self.chunks.get(next as usize) {
            next.pairs.iter().step_by(8).for_each(prefetch);
            prefetch(&next.next);
        }
        Some(&self.chunks[taken as usize].pairs)
    }
}
