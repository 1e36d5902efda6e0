//! The exact decisions: whether a pair comes before a merge that was made already, and taking that merge back.

use super::glyphs::{Keys, Slot};
use super::pace::{Halt, cost};
use super::search::Query;
use super::step::Pair;
use super::worker::{Outcome, Worker};
use crate::platform::lanes::BLOCK;
use crate::rule::key::{Ancestry, Key};

impl Keys<'_> {
    #[inline]
    pub fn key_of(&self, slots: [Slot; 2]) -> Key<Slot> {
        self.key_of_pair(slots, self.contact(slots))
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
        while let Some(Pair { slots, .. }) = self.doubts.pop() {
            if self.clear_the_way(slots)? {
                // It goes first, or a pair that rough times cannot tell from it might be chosen again and again.
                self.waiting.push(Pair { priority: 0, slots });
            }
        }
        self.search_from_revived()
    }

    /// If a pair is due, takes back what its glyphs have done since.
    #[inline]
    fn clear_the_way(&mut self, slots: [Slot; 2]) -> Result<bool, Halt> {
        self.tally.work += cost::DOUBT;
        self.check_work()?;
        let is_due = self.keys().is_due(slots);
        if is_due {
            slots.into_iter().try_for_each(|slot| self.revive(slot))?;
        }
        Ok(is_due)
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
            self.grid.free(self.lane(merge));
            merge = core::mem::replace(&mut self.glyphs.body_mut(merge).parent, Slot::VOID);
            self.tally.taken_back += 1;
        }
        Ok(())
    }

    fn search_from_revived(&mut self) -> Outcome {
        while let Some(from) = self.revived.pop() {
            let block = self.glyphs.home(from).0 / BLOCK as u32;
            let query = Query { from, block, skipped: [self.lane(from); 3] };
            self.queries.push_if(query, self.glyphs.body(from).parent != Slot::VOID);
            if self.queries.room() == 0 || self.revived.is_empty() {
                self.search()?;
            }
        }
        Ok(())
    }
}
