//! The ids of merges, which are not given out again for a billion merges, and the dense index behind each.
//!
//! An id is a slot of a table together with that slot's generation, as in an entity system: the table's length is a
//! power of two, an id's low bits are its slot, and a slot's next id is its last one plus that length. Free slots are
//! taken in turn, by a cursor that goes round the table.
//!
//! There are 3 × 2³⁰ ids, so a slot of a table of length `n` has 3 × 2³⁰ / `n` generations. It uses at most one in a
//! lap of the cursor. At least ⅜ of the slots are free, so a lap names at least ⅜ `n` merges, and an id comes back
//! after about 1.2 billion at the earliest, however long its own merge lasted.

use crate::error::{ErrorKind, Result};
use crate::rule::glyph::MAX_GLYPHS;
use crate::rule::ids::Node;
use crate::support::arena::{Arena, NONE};
use crate::support::buffer::{Buffer, DynAllocator};

/// The least id of a merge. Rows have those below.
pub(crate) const FIRST_MERGE: u32 = MAX_GLYPHS as u32;

#[derive(Clone, Copy)]
struct Slot {
    /// The id of its merge or, if it is free, the one that it will give next.
    id: u32,
    /// The dense index of its merge, or `NONE` if it is free.
    index: u32,
}

pub(crate) struct MergeIds {
    slots: Buffer<Slot>,
    cursor: usize,
    /// The node at each dense index.
    nodes: Arena<u32>,
}

impl MergeIds {
    pub fn new_in(allocator: DynAllocator) -> Self {
        Self { slots: Buffer::new_in(allocator), cursor: 0, nodes: Arena::new_in(allocator) }
    }

    /// Makes room for so many merges in all. Every id and index stays what it is.
    pub fn reserve(&mut self, merges: usize) -> Result<()> {
        if merges > MAX_GLYPHS / 8 * 5 {
            return Err(ErrorKind::TooMany.into());
        }
        self.nodes.make_room(merges.saturating_sub(self.nodes.in_use()))?;
        let length = (merges + (3 * merges).div_ceil(5)).next_power_of_two();
        if length > self.slots.len() { self.grow(length) } else { Ok(()) }
    }

    /// Each slot's coming generations become slots of their own, so no id is given out sooner than it would have been.
    fn grow(&mut self, length: usize) -> Result<()> {
        const FIRST: Slot = Slot { id: FIRST_MERGE, index: NONE };
        let mut slots = Buffer::new_in(self.slots.allocator());
        slots.fill_to(length, FIRST)?;
        let old = if self.slots.is_empty() { &[FIRST] } else { &self.slots[..] };
        for &(mut slot) in old {
            for _ in 0..length / old.len() {
                slots[slot.id as usize & (length - 1)] = slot;
                slot = Slot { id: following(slot.id, old.len()), index: NONE };
            }
        }
        self.slots = slots;
        Ok(())
    }

    /// Gives a merge an id, for which there is room.
    #[inline]
    pub fn name(&mut self, merge: Node) -> u32 {
        let length = self.slots.len();
        while self.slots[self.cursor].index != NONE {
            self.cursor = (self.cursor + 1) & (length - 1);
        }
        let slot = &mut self.slots[self.cursor];
        self.cursor = (self.cursor + 1) & (length - 1);
        // Callers know the greatest number as "no cluster".
        if slot.id == u32::MAX {
            slot.id = following(slot.id, length);
        }
        slot.index = self.nodes.add(merge.0);
        slot.id
    }

    /// Ends an id that is in use.
    #[inline]
    pub fn release(&mut self, id: u32) {
        let length = self.slots.len();
        let slot = &mut self.slots[id as usize & (length - 1)];
        self.nodes.free(slot.index);
        *slot = Slot { id: following(id, length), index: NONE };
    }

    /// Follows the merge of an id that is in use to another place.
    #[inline]
    pub fn relocate(&mut self, id: u32, to: Node) {
        let index = self.slots[id as usize & (self.slots.len() - 1)].index;
        self.nodes[index] = to.0;
    }

    /// The dense index of an id, if it is in use.
    #[inline]
    pub fn index(&self, id: u32) -> Option<u32> {
        let slot = self.slots.get(id as usize & self.slots.len().wrapping_sub(1))?;
        (slot.id == id && slot.index != NONE).then_some(slot.index)
    }

    #[inline]
    pub fn node(&self, id: u32) -> Option<Node> {
        self.index(id).map(|index| Node(self.nodes[index]))
    }
}

/// What a snapshot needs. A copy only looks ids up, and never gives one out.
impl MergeIds {
    pub fn copy_from(&mut self, source: &Self) -> Result<()> {
        self.slots.copy_from(&source.slots)?;
        self.nodes.copy_from(&source.nodes)
    }

    /// Whether every id lies in the same slot in both.
    pub fn is_laid_out_as(&self, other: &Self) -> bool {
        self.slots.len() == other.slots.len()
    }

    /// Takes over one id that is in use in `source`, which is [laid out](Self::is_laid_out_as) alike.
    pub fn copy_id(&mut self, source: &Self, id: u32) -> Result<()> {
        let at = id as usize & (source.slots.len() - 1);
        let slot = source.slots[at];
        self.nodes.fill_to(source.nodes.places().len(), NONE)?;
        (self.slots[at], self.nodes[slot.index]) = (slot, source.nodes[slot.index]);
        Ok(())
    }

    /// Ends an id that is in use in a copy.
    pub fn forget(&mut self, id: u32) {
        let at = id as usize & (self.slots.len() - 1);
        self.slots[at].index = NONE;
    }
}

/// The next generation of an id in a table of this length.
fn following(id: u32, length: usize) -> u32 {
    id.checked_add(length as u32).unwrap_or_else(|| FIRST_MERGE + id.wrapping_add(length as u32))
}

#[cfg(feature = "_internals")]
impl MergeIds {
    /// Panics unless so many ids are in use, each in its own slot.
    pub fn check(&self, merges: usize) {
        let length = self.slots.len();
        assert!(self.slots.iter().enumerate().all(|(at, slot)| slot.id as usize % length == at));
        assert_eq!(self.slots.iter().filter(|slot| slot.index != NONE).count(), merges);
        assert!(self.nodes.in_use() == merges && 8 * merges <= 5 * length);
    }
}

#[cfg(test)]
mod tests {
    use allocator_api2::alloc::Global;

    use super::*;

    #[test]
    fn an_id_comes_back_only_after_a_billion_merges() {
        // The fullest table there can be: all but one of its merges last for ever.
        let (mut ids, merges) = (MergeIds::new_in(&Global), 640);
        ids.reserve(merges).unwrap();
        assert_eq!(ids.slots.len(), 1024);
        let first = (0..merges).map(|_| ids.name(Node(0))).last().unwrap();
        ids.release(first);
        let mut in_a_lap = 0;
        loop {
            let id = ids.name(Node(0));
            ids.release(id);
            in_a_lap += 1;
            if id % 1024 == first % 1024 {
                break assert_eq!(id, following(first, 1024));
            }
        }
        let generations =
            core::iter::successors(Some(following(first, 1024)), |&id| Some(following(id, 1024)));
        let laps = generations.take_while(|&id| id != first).count() as u64;
        assert!(laps * in_a_lap > 1_200_000_000, "{laps} laps of {in_a_lap}");
    }

    #[test]
    fn ids_wrap_round_past_no_cluster_and_survive_growth() {
        let mut ids = MergeIds::new_in(&Global);
        ids.reserve(2).unwrap();
        (u32::MAX - 3..=u32::MAX).for_each(|id| ids.slots[id as usize % 4].id = id);
        let (kept, ended) = (ids.name(Node(7)), ids.name(Node(8)));
        ids.release(ended);
        ids.reserve(100).unwrap();
        let mut seen = alloc::collections::BTreeSet::from([kept, ended, u32::MAX]);
        for _ in 0..2000 {
            let id = ids.name(Node(9));
            assert!(id >= FIRST_MERGE && seen.insert(id) && ids.index(id) == Some(1));
            ids.release(id);
        }
        assert_eq!((ids.node(kept), ids.node(ended), ids.node(u32::MAX)), (Some(Node(7)), None, None));
    }
}
