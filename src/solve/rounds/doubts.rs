//! The exact decisions: whether a pair comes before a merge that was made already, and taking that merge back.

use core::hint::select_unpredictable as select;

use super::glyphs::{Keys, Slot};
use super::pace::{Halt, cost};
use super::search::Query;
use super::step::Pair;
use super::worker::{Outcome, Worker};
use crate::platform::lanes::BLOCK;
use crate::platform::{greater, lesser};
use crate::rule::key::{Ancestry, Key};

impl Keys<'_> {
    #[inline]
    pub fn key_of(&self, slots: [Slot; 2]) -> Key<Slot> {
        self.key_of_pair(slots, self.contact(slots))
    }

    /// The first glyph of the first pair in a merge's key, by which the rule orders the merges of one time.
    #[inline]
    pub fn first_spot(&self, mut merge: Slot) -> [f64; 2] {
        while self.prefix(merge) != Slot::NONE {
            merge = self.prefix(merge);
        }
        let [p, q] = self.children(merge).map(|child| self.spot(child));
        let is_first = (p[0] < q[0]) | ((p[0] == q[0]) & (p[1] < q[1]));
        [lesser(p[0], q[0]), f64::from_bits(select(is_first, p[1].to_bits(), q[1].to_bits()))]
    }

    /// Whether two glyphs are both unmerged at their pair's moment.
    #[inline]
    pub fn is_due(&self, slots @ [p, q]: [Slot; 2]) -> bool {
        let parents = slots.map(|slot| self.glyphs.body(slot).parent);
        // A newborn glyph often finds a child or a grandchild that merged at the same time.
        let is_inside = |parent: Slot, other: Slot| parent == other || self.children(other).contains(&parent);
        let is_settled =
            |parent: Slot, other| parent == Slot::VOID || (parent.is_made() && is_inside(parent, other));
        if is_settled(parents[0], q) || is_settled(parents[1], p) {
            return false;
        }
        let key = self.key_of(slots);
        parents
            .into_iter()
            .all(|parent| parent == Slot::NONE || self.is_before(&key, &self.key_of_merge(parent)))
    }
}

impl Worker<'_> {
    /// Drops each doubtful pair, or clears the way for it.
    #[inline(never)]
    pub fn settle_doubts(&mut self) -> Outcome {
        if self.waiting.room() < self.doubts.len() {
            return Err(Halt::Crowded);
        }
        while let Some(slots) = self.doubts.pop() {
            self.tally.work += cost::DOUBT;
            self.check_work()?;
            if self.keys().is_due(slots) {
                self.clear_the_way(slots)?;
            }
        }
        self.search_from_revived()
    }

    /// Takes back what the glyphs of a due pair have done since, and lets the pair wait again.
    fn clear_the_way(&mut self, slots: [Slot; 2]) -> Outcome {
        let (bodies @ [p, q], priorities) = (slots.map(|slot| self.glyphs.body(slot)), self.round.priorities);
        let (contact, born) = (p.contact(q, self.round.space), self.glyphs.time_of(slots, 0.0));
        // A pair that has lost goes first among those of its time, or the same guess would be made again and again.
        let priority = if self.glyphs.either_parent(slots) == Slot::NONE {
            priorities.of(contact, born, bodies)
        } else {
            priorities.first_at(greater(contact, born))
        };
        self.waiting.push(Pair { priority, slots });
        slots.into_iter().try_for_each(|slot| self.revive(slot))
    }

    /// Takes back the merge that ended a glyph, if there is one, and all above it.
    fn revive(&mut self, slot: Slot) -> Outcome {
        let mut merge = self.glyphs.body(slot).parent;
        while merge != Slot::NONE {
            if self.revived.room() < 2 {
                return Err(Halt::Crowded);
            }
            for child in self.glyphs.birth(merge).children {
                let parent = &mut self.glyphs.body_mut(child).parent;
                if *parent != Slot::VOID {
                    *parent = Slot::NONE;
                    self.revived.push(child);
                }
            }
            self.grid.free(self.glyphs.lane(merge));
            merge = core::mem::replace(&mut self.glyphs.body_mut(merge).parent, Slot::VOID);
            self.tally.taken_back += 1;
        }
        Ok(())
    }

    fn search_from_revived(&mut self) -> Outcome {
        while let Some(from) = self.revived.pop() {
            let block = self.glyphs.home(from).0 / BLOCK as u32;
            let query = Query { from, block, skipped: [self.glyphs.lane(from); 3] };
            self.queries.push_if(query, self.glyphs.body(from).parent != Slot::VOID);
            if self.queries.room() == 0 || self.revived.is_empty() {
                self.search()?;
            }
        }
        Ok(())
    }
}
