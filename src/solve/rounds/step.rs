//! Merges pairs in no order of time.
//!
//! A pair's *moment* is its key: its contact, or the birth of its younger glyph if that is later. A history is the
//! rule's if and only if no two glyphs are both still unmerged at their pair's moment. Every pair that could break this
//! is kept in a list, and a *step* works through it:
//!
//! 1. Where a pair comes before a merge that one of its glyphs has made, that merge is taken back, with all above it.
//!    The glyphs that this sets free search again.
//! 2. A pair merges if it is the earliest in the list for both its glyphs.
//! 3. A pair is dropped if one of its glyphs has merged before its moment.
//! 4. Each new glyph searches for its pairs.
//!
//! So when the list runs empty, the history is the rule's, whatever the order of the work was. Step 2 is only a good
//! guess, and rough times will do for it. Step 3 leaves what rough times cannot tell to step 1, which is exact.

use core::hint::select_unpredictable as select;

use zerocopy::{FromBytes, IntoBytes};

use super::glyphs::{Birth, Body, Keys, Slot};
use super::pace::{Halt, MOST_GROWTH, cost};
use super::search::Query;
use super::worker::{Outcome, Worker};
use crate::platform::greater;
use crate::platform::lanes::BLOCK;
use crate::rule::key::{self, Ancestry};
use crate::support::sort;

/// The most merges in one step.
pub(super) const MOST_MERGES: usize = 512;
/// The size of the table of marks. Glyphs that share a mark only hold each other up.
pub(super) const MARKS: usize = 1 << 13;
/// The low bits of a priority, which order the pairs that a newborn glyph has all at once.
pub(super) const TIE_BITS: u32 = 10;
/// The bits of a mark above the priority. They fall with each step, so old marks seldom need wiping.
const STAMP_BITS: u32 = 8;
/// How many merges ahead the children's records are asked for.
const AHEAD: usize = 12;

#[derive(Clone, Copy, FromBytes, IntoBytes)]
#[repr(C)]
pub(super) struct Pair {
    /// Roughly its moment. It may be too early, but its time is never too late.
    pub priority: u64,
    pub slots: [Slot; 2],
}

/// A time as a priority, rounded down.
#[inline(always)]
pub(super) fn rough(time: f64) -> u64 {
    time.to_bits() >> (STAMP_BITS + TIE_BITS - 1) << TIE_BITS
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

    /// Sorts by time, and ties by where their keys begin. The priorities serve as the sort's keys in between.
    fn sort_pairs(&self, pairs: &mut [Pair]) {
        let keys = self.keys();
        let by_priority = |pairs: &mut [Pair]| sort::by_key(pairs, |pair| pair.priority);
        for pair in &mut *pairs {
            pair.priority = self.glyphs.time_of(pair.slots, keys.contact(pair.slots)).to_bits();
        }
        by_priority(pairs);
        for ties in pairs.chunk_by_mut(|p, q| p.priority == q.priority) {
            let time = f64::from_bits(ties[0].priority);
            if ties.len() > 1 {
                ties.iter_mut().for_each(|pair| pair.priority = self.rank_among_ties(&keys, pair.slots));
                by_priority(ties);
            }
            ties.iter_mut().for_each(|pair| pair.priority = rough(time));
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
        let last = if own.prefix == Slot::NONE { second } else { self.round.tie_break(own.contact) };
        (((x << 22) | (y % (1 << 22))) << TIE_BITS) | last
    }

    /// Returns this step's stamp for its marks.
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

    /// Makes a glyph of each chosen pair, and queues its search.
    #[inline(never)]
    fn merge_chosen(&mut self) -> Outcome {
        if self.free.len() < self.chosen.len() {
            return Err(Halt::Full);
        } else if self.doubts.room() < self.chosen.len() {
            return Err(Halt::Crowded);
        }
        let first = self.free.start;
        for at in 0..self.chosen.len() + AHEAD {
            if let Some(later) = self.chosen.get(at) {
                later.slots.into_iter().for_each(|slot| self.known.prefetch(self.glyphs.recorded(slot)));
            }
            let Some(&pair) = self.chosen.get(at.wrapping_sub(AHEAD)) else { continue };
            if self.glyphs.either_parent(pair.slots) == Slot::NONE {
                self.merge(pair.slots, Slot(self.free.start));
                self.free.start += 1;
            } else {
                // A pair of the same priority has taken one of the two, or one was taken back.
                self.doubts.push(pair);
            }
        }
        (first..self.free.start).try_for_each(|slot| self.enter(Slot(slot)))?;
        self.tally.made += self.queries.len();
        self.tally.work += self.queries.len() as u64 * cost::MERGE;
        if self.tally.largest > MOST_GROWTH * self.round.largest { Err(Halt::Outgrown) } else { Ok(()) }
    }

    #[inline(always)]
    fn merge(&mut self, mut slots: [Slot; 2], made: Slot) {
        let (rule, keys) = (self.round.rule, self.keys());
        let contact = keys.contact(slots);
        let key = keys.key_of_pair(slots, contact);
        if key.prefix != Slot::NONE {
            // Sorting by this key will take that many steps, so they are counted while the round can still give up.
            key::length(&keys, &key);
            // Of two equal glyphs the older leads, so it gets the lower id.
            if contact == 0.0 && keys.later_born(slots) == slots[0] {
                slots.reverse();
            }
        }
        let bodies = slots.map(|slot| self.glyphs.body(slot));
        let bulks = [self.glyphs.bulk(slots[0], &self.known), self.glyphs.bulk(slots[1], &self.known)];
        let pair = [bodies[0].glyph(0, bulks[0].weight), bodies[1].glyph(1, bulks[1].weight)];
        let leader = rule.placement.leader(pair.each_ref(), |at| self.known.weight(bulks[at].lead));
        let point = rule.placement.merge(rule.space, &pair[leader], &pair[1 - leader]);
        let names = [0, 1].map(|at| select(slots[at].is_made(), slots[at].0, bodies[at].tag));
        self.glyphs.births[made.index()] = Birth {
            time: key.time,
            weight: point.weight,
            children: [slots[leader], slots[1 - leader]],
            names: [names[leader], names[1 - leader]],
            count: bulks[0].count + bulks[1].count,
            lead: bulks[leader].lead.0,
            prefix: key.prefix,
            home: Slot::NONE,
        };
        let size = rule.law.size(point.weight);
        self.glyphs.bodies[1][made.index()] =
            Body { x: point.x, y: point.y, size, tag: 0, parent: Slot::NONE };
        slots.into_iter().for_each(|slot| self.glyphs.body_mut(slot).parent = made);
    }

    /// Gives a new glyph its home and its lane.
    #[inline(always)]
    fn enter(&mut self, slot: Slot) -> Outcome {
        let (body, children) =
            (self.glyphs.bodies[1][slot.index()], self.glyphs.births[slot.index()].children);
        // The centre lies between the children's, and so in the strip of one of them.
        let homes = children.map(|child| self.glyphs.home(child));
        let strip = &self.grid.strips[self.grid.blocks[homes[0].index() / BLOCK].strip as usize];
        let home = select((strip.bottom <= body.y) & (body.y < strip.top), homes[0], homes[1]);
        let block = self.grid.block_for(body.x, home.index() / BLOCK);
        let codes = [self.round.code(body.x), self.round.code(body.y)];
        let lane = self.grid.enter(block, slot, &body, codes).ok_or(Halt::Crowded)?;
        (self.glyphs.births[slot.index()].home, self.glyphs.bodies[1][slot.index()].tag) = (home, lane);
        self.tally.largest = greater(self.tally.largest, body.size);
        let skipped = [lane, self.lane(children[0]), self.lane(children[1])];
        self.queries.push(Query { from: slot, block: block as u32, skipped });
        Ok(())
    }

    /// Drops the waiting pairs that have lost a glyph in time, and doubts those that may have lost it too late.
    #[inline(never)]
    fn sift(&mut self) -> Outcome {
        if self.doubts.room() < self.waiting.len() {
            return Err(Halt::Crowded);
        }
        let glyphs = &self.glyphs;
        self.doubts.append_with(|doubts| {
            self.waiting.retain(|&mut pair| {
                let parent = glyphs.either_parent(pair.slots);
                let may_be_earlier =
                    pair.priority >> TIE_BITS <= rough(glyphs.birth(parent).time) >> TIE_BITS;
                doubts.push_if(pair, (parent != Slot::NONE) & may_be_earlier);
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
