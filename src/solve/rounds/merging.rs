//! Carries out the merges of one bucket, and finds the pairs of each merged glyph.

use super::candidates::{Candidates, Round};
use super::due::{Due, Pair};
use super::queue::Gone;
use super::search::{Found, Query};
use super::strips::{EMPTY, Slot, Strips};
use super::work::{self, Budget, Work};
use crate::error::Result;
use crate::platform::lanes::{Kernel, Lanes};
use crate::rule;
use crate::rule::law::SizeLaw;
use crate::solve::output::Output;

/// The merges of the bucket before `round.first_bucket`.
pub(super) struct Merging<'a, 'o> {
    pub round: Round<'a>,
    pub law: &'a SizeLaw,
    pub strips: &'a mut Strips,
    pub gone: &'a mut Gone,
    pub due: &'a mut Due,
    pub candidates: &'a mut Candidates,
    pub budget: &'a mut Budget,
    pub output: &'a mut Output<'o>,
}

impl Kernel for Merging<'_, '_> {
    /// Whether the bucket was finished. If not, the room for late pairs ran out, or it is time to hand over.
    type Output = Result<bool>;

    #[inline(always)]
    fn run<L: Lanes>(mut self) -> Result<bool> {
        let times = [self.round.span.end, self.round.span.end_of(self.round.first_bucket - 1)];
        while let Some(pair) = self.due.pop(self.strips, self.gone, times[0]) {
            let complete = self.merge::<L>(pair, times)?;
            self.budget.add_merge();
            self.budget.spend(core::mem::take(&mut self.candidates.work));
            if !complete || self.budget.is_spent() || self.strips.sizes_have_spread() {
                return Ok(false);
            }
        }
        self.candidates.queue(self.strips, &self.round);
        Ok(true)
    }
}

impl Merging<'_, '_> {
    /// Merges a pair, and searches as far as the merged glyph reaches at the ends of the round and of the bucket.
    /// False if a pair that it found was lost.
    #[inline(always)]
    fn merge<L: Lanes>(&mut self, Pair { contact, slots: [a, b] }: Pair, times: [f64; 2]) -> Result<bool> {
        let (space, heavy, light) = (self.round.space, self.strips.glyph(a), self.strips.glyph(b));
        let merged = rule::grown(self.law, self.output.next_id(), space.merge(heavy, light));
        self.output.push(contact, [heavy.id, light.id], &merged)?;
        // The heavier glyph's slot is the nearer, unless the centre has crossed the edge of the world.
        let slots = if (merged.x - heavy.x).abs() > space.period / 2.0 { [b, a] } else { [a, b] };

        self.gone.note_merge(slots);
        let widened = self.strips.replace(slots, &merged);
        self.budget.spend(widened as Work);

        let (strips, round) = (&*self.strips, &self.round);
        let mut partners =
            Partners { slots, strips, round, due: self.due, candidates: self.candidates, complete: true };
        strips.search::<L, 2>(&Query::new(slots[0], &merged, times), space.period, &mut partners);
        let complete = partners.complete;
        // Only now, since a vector load that follows a narrow store to the same place is slow.
        self.strips.update_codes(slots, &merged);
        Ok(complete)
    }
}

/// Takes what the search from a merged glyph finds.
struct Partners<'a> {
    /// The merged glyph's slot, and that which it freed.
    slots: [Slot; 2],
    strips: &'a Strips,
    round: &'a Round<'a>,
    due: &'a mut Due,
    candidates: &'a mut Candidates,
    complete: bool,
}

impl Found<2> for Partners<'_> {
    #[inline(always)]
    fn found(&mut self, first: Slot, [in_round, in_bucket]: [u64; 2]) {
        let bit = |slot: Slot| 1u64.checked_shl(slot.0.wrapping_sub(first.0)).unwrap_or(0);
        let others = !(bit(self.slots[0]) | bit(self.slots[1]));
        self.candidates.work += work::GROUP;
        self.candidates.add(self.slots[0], first, in_round & others, self.strips, self.round);
        if in_bucket & others != 0 {
            self.add_late(first, in_bucket & others);
        }
    }
}

impl Partners<'_> {
    /// These may be the very next pairs, so they cannot wait among the candidates.
    #[inline(never)]
    fn add_late(&mut self, first: Slot, mut bits: u64) {
        let (own, Round { span, space, first_bucket, .. }) = (self.slots[0], self.round);
        while bits != 0 {
            let other = Slot(first.0 + bits.trailing_zeros());
            bits &= bits - 1;
            self.candidates.work += work::CANDIDATE;
            let contact = space.contact(self.strips.glyph(own), self.strips.glyph(other));
            if self.strips.glyph(other).id != EMPTY
                && contact <= span.end
                && span.bucket(contact) < *first_bucket
            {
                self.candidates.work += work::PAIR;
                self.complete &= self.due.add_late(contact, [own, other], self.strips);
            }
        }
    }
}
