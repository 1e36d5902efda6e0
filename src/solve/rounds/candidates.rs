//! Turns what searches find into queued pairs, by their exact contacts.
//!
//! Whether a search finds anything, and whether that touches in time, is as good as random. So masks are collected
//! and then worked off together, in loops that store every item and only count those that they keep.

use super::queue::{CHUNK, Chunk, Member, SharedPool, Span};
use super::strips::{EMPTY, Slot, Strips};
use super::work::{self, Work};
use crate::error::Result;
use crate::rule::space::Space;
use crate::support::buffer::{Buffer, DynAllocator};

/// How many masks are collected.
const MASKS: usize = 128;

/// The slots that may touch the glyph in `slot`, as a mask of the 64 from `first`.
#[derive(Clone, Copy, Default)]
struct Mask {
    bits: u64,
    slot: Slot,
    first: Slot,
}

/// What is needed to queue a pair.
#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    pub span: &'a Span,
    pub space: Space,
    pub pool: &'a SharedPool,
    /// Earlier buckets have been taken, and pairs are no longer queued there.
    pub first_bucket: usize,
}

/// One worker's candidates.
pub(super) struct Candidates {
    masks: [Mask; MASKS],
    len: usize,
    /// One for each bucket.
    pub chunks: Buffer<Chunk>,
    pub work: Work,
}

impl Candidates {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self { masks: [Mask::default(); MASKS], len: 0, chunks: Buffer::new_in(allocator), work: 0 }
    }

    pub fn reset(&mut self, buckets: usize) -> Result<()> {
        (self.len, self.work) = (0, 0);
        self.chunks.fill_to(buckets, Chunk::default())?;
        self.chunks[..buckets].iter_mut().for_each(|chunk| chunk.len = 0);
        Ok(())
    }

    #[inline(always)]
    pub fn add(&mut self, slot: Slot, first: Slot, bits: u64, strips: &Strips, round: &Round) {
        self.masks[self.len % MASKS] = Mask { bits, slot, first };
        self.len += usize::from(bits != 0);
        if self.len == MASKS {
            self.queue(strips, round);
        }
    }

    /// Adds a mask for each of some consecutive slots.
    #[inline(always)]
    pub fn add_block(&mut self, [start, first]: [Slot; 2], masks: &[u32], strips: &Strips, round: &Round) {
        if self.len + masks.len() >= MASKS {
            self.queue(strips, round);
        }
        let mut len = self.len;
        for (slot, &bits) in (start.0..).zip(masks) {
            self.masks[len % MASKS] = Mask { bits: bits.into(), slot: Slot(slot), first };
            len += usize::from(bits != 0);
        }
        self.len = len;
    }

    /// Queues every candidate that touches within the round. Each pass takes one bit from every mask.
    #[inline(never)]
    pub fn queue(&mut self, strips: &Strips, round: &Round) {
        let (glyphs, chunks, span, space) = (&*strips.glyphs, &mut *self.chunks, *round.span, round.space);
        let other = |mask: &Mask| Slot(mask.first.0 + mask.bits.trailing_zeros());
        while self.len > 0 {
            let count = core::mem::take(&mut self.len).min(MASKS);
            self.work += count as Work * work::CANDIDATE;
            // A sweep has just read the glyphs. Merges are all over the plane.
            if round.first_bucket > 0 {
                self.masks[..count].iter().for_each(|mask| strips.prefetch_glyph(other(mask)));
            }
            let mut left = 0;
            for index in 0..count {
                let mask = self.masks[index];
                let (a, b) = (mask.slot, other(&mask));
                let bits = mask.bits & (mask.bits - 1);
                self.masks[left % MASKS] = Mask { bits, ..mask };
                left += usize::from(bits != 0);

                let (p, q) = (&glyphs[a.index()], &glyphs[b.index()]);
                let contact = space.contact(p, q);
                let bucket = span.bucket(contact);
                let is_pair = (a != b) & (p.id != EMPTY) & (q.id != EMPTY);
                let chunk = &mut chunks[bucket];
                chunk.pairs[chunk.len % CHUNK] = [Member::new(a, p, &span), Member::new(b, q, &span)];
                chunk.len += usize::from(is_pair & (contact <= span.end) & (bucket >= round.first_bucket));
                if chunk.len == CHUNK {
                    round.pool.lock().add(bucket, &chunk.pairs);
                    chunk.len = 0;
                }
            }
            self.len = left;
        }
    }
}
