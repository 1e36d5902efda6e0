//! The pairs of the present bucket, in the rule's order.
//!
//! Those that were queued in time are sorted once, into a list. A merge can make more that belong in this bucket or
//! before it, and those few go to a priority queue. The next pair is the lesser of the two fronts.

use core::cmp::Ordering;

use super::queue::{CHUNK, Gone, Member, Pool, Span};
use super::sort::{Order, Sorter};
use super::strips::{Slot, Strips};
use super::workers::Worker;
use crate::error::Result;
use crate::rule::glyph::{Glyph, Id};
use crate::rule::order;
use crate::rule::space::Space;
use crate::solve::output::Output;
use crate::support::buffer::{Buffer, DynAllocator};
use crate::support::heap::PriorityQueue;

/// How many pairs ahead their memory is fetched.
const AHEAD: usize = 12;

/// Two slots, the heavier glyph's first.
#[derive(Clone, Copy, Default)]
pub(super) struct Pair {
    pub contact: f64,
    pub slots: [Slot; 2],
}

/// A pair that was found after its bucket was sorted. It keeps its glyphs, so that its rank outlasts them.
#[derive(Clone, Copy)]
pub(super) struct Late {
    pair: Pair,
    glyphs: [Glyph; 2],
}

impl PartialEq for Late {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Late {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let tie = || order::tied_pairs(self.glyphs.each_ref(), other.glyphs.each_ref());
        Some(self.pair.contact.total_cmp(&other.pair.contact).then_with(tie))
    }
}

/// The rule's order of pairs whose glyphs are alive.
struct PairOrder<'a>(&'a [Glyph]);

impl PairOrder<'_> {
    #[inline]
    fn glyphs(&self, pair: &Pair) -> [&Glyph; 2] {
        [&self.0[pair.slots[0].index()], &self.0[pair.slots[1].index()]]
    }
}

impl Order<Pair> for PairOrder<'_> {
    const KEYS: usize = 3;

    #[inline]
    fn key(&self, pair: &Pair, level: usize) -> f64 {
        if level == 0 {
            return pair.contact;
        }
        let first = order::sorted(self.glyphs(pair))[0];
        if level == 1 { first.x } else { first.y }
    }

    #[inline]
    fn compare(&self, a: &Pair, b: &Pair) -> Ordering {
        a.contact.total_cmp(&b.contact).then_with(|| order::tied_pairs(self.glyphs(a), self.glyphs(b)))
    }
}

pub(super) struct Due {
    pub list: Buffer<Pair>,
    next: usize,
    /// A listed pair is dead once one of its slots holds this id or a greater one.
    first_made: Id,
    pub sorter: Sorter<Pair>,
    pub late: PriorityQueue<Late>,
}

impl Due {
    pub fn new_in(allocator: DynAllocator) -> Self {
        let (list, late) = (Buffer::new_in(allocator), PriorityQueue::new_in(allocator));
        Self { list, next: 0, first_made: 0, sorter: Sorter::new_in(allocator), late }
    }

    /// Empties a bucket into the list, which has room for it, without the pairs that are known to be dead.
    pub fn take(&mut self, bucket: usize, pool: &mut Pool, workers: &[Worker], gone: &Gone) {
        self.list.clear();
        let mut add = |pairs: &[[Member; 2]]| {
            let (mut alive, mut len) = ([[Member::default(); 2]; CHUNK], 0);
            for &[a, b] in pairs {
                alive[len % CHUNK] = [a, b];
                len += usize::from(!(gone.holds(a) | gone.holds(b)));
            }
            self.list
                .extend(alive[..len].iter().map(|[a, b]| Pair { contact: 0.0, slots: [a.slot(), b.slot()] }));
        };
        while let Some(pairs) = pool.take(bucket) {
            add(pairs);
        }
        for chunk in workers.iter().map(|worker| &worker.candidates.chunks[bucket]) {
            add(&chunk.pairs[..chunk.len]);
        }
    }

    /// Puts the list in the rule's order.
    ///
    /// A slot may have had several glyphs in this round, so a contact may differ from that which was queued. The pair
    /// of the present glyphs was queued in its own right, and this one is dropped if it belongs in another bucket.
    pub fn sort(
        &mut self,
        bucket: usize,
        span: &Span,
        space: Space,
        strips: &Strips,
        output: &mut Output,
    ) -> Result<()> {
        let (order, list, mut len) = (PairOrder(&strips.glyphs), &mut *self.list, 0);
        list.iter().take(2 * AHEAD).for_each(|pair| prefetch_glyphs(strips, pair));
        for index in 0..list.len() {
            if let Some(later) = list.get(index + 2 * AHEAD) {
                prefetch_glyphs(strips, later);
            }
            let ([a, b], [p, q]) = (list[index].slots, order.glyphs(&list[index]));
            let contact = space.contact(p, q);
            let slots = core::hint::select_unpredictable(order::outweighs(q, p), [b, a], [a, b]);
            list[len] = Pair { contact, slots };
            len += usize::from((span.bucket(contact) == bucket) & (contact <= span.end));
            if index % 4096 == 4095 {
                output.tick(4096)?;
            }
        }
        self.list.truncate(len);
        self.late.clear();
        (self.next, self.first_made) = (0, output.next_id());
        self.sorter.sort(&mut self.list, &order, &mut |items| output.tick(items))
    }

    /// Adds a pair of live glyphs. False if there is no room.
    pub fn add_late(&mut self, contact: f64, [a, b]: [Slot; 2], strips: &Strips) -> bool {
        let slots = if order::outweighs(strips.glyph(b), strips.glyph(a)) { [b, a] } else { [a, b] };
        let fits = !self.late.is_full();
        if fits {
            self.late
                .push(Late { pair: Pair { contact, slots }, glyphs: slots.map(|slot| *strips.glyph(slot)) });
        }
        fits
    }

    /// Takes the least pair whose glyphs are both alive.
    #[inline(always)]
    pub fn pop(&mut self, strips: &Strips, gone: &Gone, time: f64) -> Option<Pair> {
        while let Some(&pair) = self.list.get(self.next) {
            let [p, q] = [strips.glyph(pair.slots[0]), strips.glyph(pair.slots[1])];
            let is_alive = p.id.max(q.id) < self.first_made;
            if is_alive
                && self.late.peek().is_some_and(|late| late.pair.contact <= pair.contact)
                && let Some(late) = self.pop_late(strips, Some(&Late { pair, glyphs: [*p, *q] }))
            {
                return Some(late);
            }
            self.advance(strips, gone, time);
            if is_alive {
                return Some(pair);
            }
        }
        self.pop_late(strips, None)
    }

    #[inline(always)]
    fn advance(&mut self, strips: &Strips, gone: &Gone, time: f64) {
        self.next += 1;
        if let Some(later) = self.list.get(self.next + AHEAD) {
            prefetch_glyphs(strips, later);
            strips.prefetch_links(later.slots[0]);
            gone.prefetch(later.slots[0]);
            gone.prefetch(later.slots[1]);
        }
        if let Some(soon) = self.list.get(self.next + AHEAD / 2) {
            strips.prefetch_groups(soon.slots[0], time);
        }
    }

    /// Takes the least late pair that is alive, unless it comes after `listed`.
    #[inline(never)]
    fn pop_late(&mut self, strips: &Strips, listed: Option<&Late>) -> Option<Pair> {
        while listed.is_none_or(|listed| self.late.peek().is_some_and(|late| late < listed)) {
            let Late { pair, glyphs } = self.late.pop()?;
            if (0..2).all(|side| strips.glyph(pair.slots[side]).id == glyphs[side].id) {
                return Some(pair);
            }
        }
        None
    }
}

#[inline(always)]
fn prefetch_glyphs(strips: &Strips, pair: &Pair) {
    strips.prefetch_glyph(pair.slots[0]);
    strips.prefetch_glyph(pair.slots[1]);
}
