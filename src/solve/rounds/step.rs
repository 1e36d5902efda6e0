//! Merges pairs in no order of time.
//!
//! A pair's *time* is its contact, or the birth of its younger glyph if that is later. Its *moment* is its exact place in
//! the rule's order, which its [key](crate::rule::key) gives. A history is the rule's if and only if no two glyphs are
//! both still unmerged at their pair's moment. Every pair that could break this is kept in a list, and a *step* works
//! through it:
//!
//! 1. `settle_doubts`: where a pair comes before a merge that one of its glyphs has made, that merge is taken back, with
//!    all above it. The glyphs that this sets free search again.
//! 2. `choose` and `merge_chosen`: a pair merges if it is the earliest in the list for both its glyphs.
//! 3. `sift`: a pair is dropped if one of its glyphs has merged before its time, and otherwise becomes a *doubt*.
//! 4. `search_from_newborn`: each new glyph lists its pairs.
//!
//! So when the list runs empty, the history is the rule's, whatever the order of the work was. The choice is only a good
//! guess, and rough [priorities](super::priority) will do for it. What those cannot tell is left to the doubts, which are
//! settled exactly.

use zerocopy::{FromBytes, IntoBytes};

use super::glyphs::{Keys, Slot};
use super::pace::{Halt, cost};
use super::priority::{STAMP_BITS, is_first_of_its_time};
use super::worker::{Outcome, Worker};
use crate::platform::low_bits;
use crate::rule::key::Ancestry;
use crate::support::sort;

/// The most merges in one step.
pub(super) const MOST_MERGES: usize = 512;
/// The size of the table of marks. Glyphs that share a mark only hold each other up.
pub(super) const MARKS: usize = 1 << 13;

#[derive(Clone, Copy, FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct Pair {
    /// Roughly its moment. It may be too early, but its time is never too late.
    pub priority: u64,
    pub slots: [Slot; 2],
}

/// Whether all pairs of these glyphs are listed. As signed numbers, the slots of made glyphs are below all others.
#[inline(always)]
fn is_swept([p, q]: [Slot; 2], unswept: Slot) -> bool {
    (p.0 as i32).max(q.0 as i32) < unswept.0 as i32
}

impl Worker<'_> {
    pub fn step(&mut self) -> Outcome {
        self.settle_doubts()?;
        self.is_careful |= self.guesses_badly();
        if self.is_careful {
            self.choose_in_order()
        } else {
            self.choose()
        }
        self.merge_chosen()?;
        self.sift()?;
        self.search_from_newborn()?;
        self.check_work()
    }

    /// Moves the pairs that are the earliest for both their glyphs to `chosen`.
    #[inline(never)]
    fn choose(&mut self) {
        let stamp = self.begin_choice();
        let (marks, unswept) = (&mut *self.marks, self.unswept);
        for pair in &*self.waiting {
            for at in pair.slots.map(|slot| slot.index() % MARKS) {
                marks[at] = marks[at].min(stamp | pair.priority);
            }
        }
        self.chosen.append_with(|chosen| {
            self.waiting.retain(|&mut pair| {
                let earliest = pair.slots.map(|slot| marks[slot.index() % MARKS]);
                let is_earliest = earliest[0].min(earliest[1]) == stamp | pair.priority;
                let is_chosen = is_earliest & is_swept(pair.slots, unswept) & (chosen.room() > 0);
                chosen.push_if(pair, is_chosen);
                !is_chosen
            });
        });
    }

    /// Goes through the pairs in the rule's order, and chooses each whose glyphs no earlier one has taken. That costs
    /// a sort, but gets ties right, and takes every other pair of a chain in which each is later than the last.
    #[cold]
    fn choose_in_order(&mut self) {
        let (stamp, mut waiting) = (self.begin_choice(), core::mem::take(&mut self.waiting));
        self.sort_pairs(&mut waiting);
        self.tally.work += waiting.len() as u64 * cost::SORTING;
        waiting.retain(|&mut pair| {
            let marks = pair.slots.map(|slot| slot.index() % MARKS);
            let is_free = marks.iter().all(|&at| self.marks[at] != stamp);
            marks.into_iter().filter(|_| is_free).for_each(|at| self.marks[at] = stamp);
            let is_chosen = is_free && is_swept(pair.slots, self.unswept) && self.chosen.room() > 0;
            self.chosen.push_if(pair, is_chosen);
            !is_chosen
        });
        (self.waiting, self.tally.in_order) = (waiting, self.tally.in_order + self.chosen.len());
    }

    /// Sorts by time, and ties by where their keys begin, but for those that had lost and go first. The priorities serve
    /// as the sort's keys in between.
    ///
    /// The very first pair is found exactly. No listed pair can take it back, so the steps cannot go round in a circle.
    fn sort_pairs(&self, pairs: &mut [Pair]) {
        let keys = self.keys();
        let by_priority = |pairs: &mut [Pair]| sort::by_key(pairs, |pair| pair.priority);
        for pair in &mut *pairs {
            let time = self.glyphs.time_of(pair.slots, keys.contact(pair.slots));
            pair.priority = time.to_bits() << 1 | u64::from(!is_first_of_its_time(pair.priority));
        }
        by_priority(pairs);
        let earliest = pairs.iter().take_while(|pair| pair.priority >> 1 == pairs[0].priority >> 1).count();
        for ties in pairs.chunk_by_mut(|p, q| p.priority == q.priority) {
            let priority = self.round.priorities.last_at(f64::from_bits(ties[0].priority >> 1));
            if ties.len() > 1 {
                ties.iter_mut().for_each(|pair| pair.priority = self.rank_among_ties(&keys, pair.slots));
                by_priority(ties);
            }
            ties.iter_mut().for_each(|pair| pair.priority = priority);
        }
        let keyed = pairs[..earliest].iter().map(|pair| keys.key_of(pair.slots)).enumerate();
        if let Some((first, _)) = keyed.reduce(|p, q| if keys.is_before(&q.1, &p.1) { q } else { p }) {
            pairs.swap(0, first);
        }
    }

    /// The rule takes ties by `(x, y)` of their first glyphs, and a newborn's pairs right after its birth, by contact.
    fn rank_among_ties(&self, keys: &Keys, slots: [Slot; 2]) -> u64 {
        let own = keys.key_of(slots);
        let mut root = own;
        while root.prefix != Slot::NONE {
            root = keys.key_of_merge(root.prefix);
        }
        let [p, q] = root.pair.map(|slot| keys.spot(slot).map(|value| self.round.long_code(value)));
        let ([x, y], [next_x, next_y]) = (p.min(q), p.max(q));
        let second =
            next_x.wrapping_sub(x) / 8 % 32 * 32 + next_y.wrapping_sub(y).wrapping_add(256) / 16 % 32;
        let last = if own.prefix == Slot::NONE {
            second
        } else {
            low_bits(own.contact / self.round.end.time * 1023.0, 10)
        };
        (((x << 22) | (y % (1 << 22))) << 10) | last
    }

    /// Returns this step's stamp, which goes above a priority in a mark. Stamps fall, so old marks seldom need wiping.
    fn begin_choice(&mut self) -> u64 {
        if self.steps.is_multiple_of(1 << STAMP_BITS) {
            // Nothing reaches the greatest priority, so this is no step's mark.
            self.marks.fill(u64::MAX);
        }
        self.chosen.clear();
        self.tally.weighed += self.waiting.len();
        self.tally.work += self.waiting.len() as u64 * cost::WEIGHING;
        self.steps += 1;
        !(self.steps - 1) << (u64::BITS - STAMP_BITS)
    }

    /// Drops the waiting pairs that have lost a glyph in time, and doubts those that may have lost it too late.
    #[inline(never)]
    fn sift(&mut self) -> Outcome {
        if self.doubts.room() < self.waiting.len() {
            return Err(Halt::Crowded);
        }
        let (round, glyphs) = (self.round, self.glyphs.lend());
        self.doubts.append_with(|doubts| {
            self.waiting.retain(|&mut pair| {
                let parent = glyphs.either_parent(pair.slots);
                let may_be_earlier = pair.priority <= round.priorities.last_at(glyphs.birth(parent).time);
                doubts.push_if(pair.slots, (parent != Slot::NONE) & may_be_earlier);
                parent == Slot::NONE
            });
        });
        Ok(())
    }

    fn search_from_newborn(&mut self) -> Outcome {
        self.batch_end = Slot(self.free.start);
        let outcome = self.search();
        self.batch_end = Slot::NONE;
        outcome
    }
}
