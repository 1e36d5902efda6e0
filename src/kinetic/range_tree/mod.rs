//! A kinetic range tree over growing squares, with a bound on every input. `docs/range-tree.md` explains it.
//!
//! A glyph enters the table first and the trees second. Each step into the trees takes its memory before it
//! changes anything, and the clock waits for the last step. So the trees come out the same whenever memory
//! runs out, and with them the choice among pairs that touch at once.

mod arena;
mod bucket;
#[cfg(feature = "_internals")]
mod check;
mod events;
mod forest;
mod order;
mod primary;
mod query;
mod route;
mod secondary;
mod table;
mod tournament;

use core::ops::ControlFlow;

use super::index::{Index, Pair, Rows, Tick, Visitor, Wanted};
use crate::error::{ErrorKind, Result};
use crate::rule::glyph::{Glyph, Id};
use crate::rule::space::{Probe, Space};
use crate::support::buffer::{Buffer, DynAllocator};

#[cfg(feature = "_internals")]
pub use check::RangeTreeCounts;
use forest::{Forest, Tree};
use order::Key;
use query::Query;
use table::Slot;

/// A build costs about as much as inserting one glyph in so many.
const BUILD_SHARE: usize = 6;
/// Steps that each new glyph and each search earns for telling near ties apart.
const NEAR_TIE_CREDIT: u64 = 128;

pub(super) struct RangeTree {
    forest: Forest,
    root: Option<Tree>,
    /// The table's slots from this one on are alive, and wait to enter the trees.
    placed: usize,
    credit: u64,
    scratch: Buffer<Key>,
    space: Space,
}

impl RangeTree {
    /// `space` has squares on a plane.
    #[inline(never)]
    pub fn new(allocator: DynAllocator, space: Space) -> Self {
        Self {
            forest: Forest::new(allocator),
            root: None,
            placed: 0,
            credit: 0,
            scratch: Buffer::new_in(allocator),
            space,
        }
    }

    /// Brings the waiting glyphs into the trees. It builds them anew if that is cheaper, or if most slots are
    /// dead: removals leave their buckets behind, and this keeps height and space to the live count.
    pub fn settle(&mut self, now: f64, tick: Tick<'_>) -> Result<()> {
        self.forest.time = self.forest.time.max(now);
        let table = &self.forest.table;
        let (waiting, live) = (table.len() - self.placed, table.live());
        if waiting > live / BUILD_SHARE || table.dead() > 2 * live + self.forest.capacity {
            self.forest.reserve_build(live, &mut self.scratch)?;
            self.root = Some(self.forest.build(&mut self.scratch, tick)?);
            self.placed = live;
        }
        while let Some(root) = self.root.filter(|_| self.placed < self.forest.table.len()) {
            self.root = Some(self.forest.insert(root, self.placed as Slot, &mut self.scratch)?);
            self.placed += 1;
        }
        Ok(())
    }

    fn withdraw(&mut self, slot: Slot) {
        if let Some(root) = self.root {
            self.forest.remove(root, slot);
        }
        self.forest.table.kill(slot);
    }

    fn earn(&mut self, times: usize) {
        self.credit = self.credit.saturating_add(NEAR_TIE_CREDIT * times as u64);
    }
}

impl Index for RangeTree {
    fn len(&self) -> usize {
        self.forest.table.live()
    }

    fn clear(&mut self) {
        self.forest.table.clear();
        (self.root, self.placed, self.credit, self.forest.time) = (None, 0, 0, 0.0);
    }

    fn reserve(&mut self, live: usize) -> Result<()> {
        self.forest.table.make_room(live.saturating_sub(self.len()))?;
        self.forest.reserve_build(live, &mut self.scratch)
    }

    fn insert(&mut self, glyphs: Rows<'_>, now: f64) -> Result<()> {
        self.settle(now, &mut |_| Ok(()))?;
        let (before, credit) = (self.placed, self.credit);
        self.append(glyphs)?;
        // Once a part of the batch is in the trees, the rest stays too. It waits there for the next call.
        if let Err(error) = self.settle(now, &mut |_| Ok(()))
            && self.placed == before
        {
            self.forest.table.truncate(before);
            self.credit = credit;
            return Err(error);
        }
        Ok(())
    }

    fn append(&mut self, glyphs: Rows<'_>) -> Result<()> {
        let table = &mut self.forest.table;
        let (before, count) = (table.len(), glyphs.len());
        table.make_room(count)?;
        for glyph in glyphs.take(count) {
            let glyph = glyph.inspect_err(|_| table.truncate(before))?;
            table.push(glyph);
        }
        self.earn(self.forest.table.len() - before);
        Ok(())
    }

    fn remove(&mut self, id: Id, now: f64) -> Result<Glyph> {
        let glyph = self.get(id).ok_or(ErrorKind::UnknownId)?;
        self.settle(now, &mut |_| Ok(()))?;
        // A build may have moved it.
        self.withdraw(self.forest.table.find(id).ok_or(ErrorKind::UnknownId)?);
        Ok(glyph)
    }

    fn next_pair(&mut self, Wanted { now, until, .. }: Wanted<'_>, tick: Tick<'_>) -> Result<Option<Pair>> {
        self.settle(now, tick)?;
        // Without a pair or a limit the clock stays, so the trees' time must too.
        let Some(root) = self.root.filter(|_| self.len() > 1 || until < f64::INFINITY) else {
            return Ok(None);
        };
        self.forest.table.make_room(1)?;
        self.earn(1);
        Ok(self.forest.first_pair(root, now, until, &mut self.credit).map(|pair| Pair {
            contact: pair.contact,
            glyphs: pair.slots.map(|slot| self.forest.table.glyph(slot)),
            places: pair.slots,
        }))
    }

    fn replace(&mut self, pair: &Pair, glyph: Glyph) {
        pair.places.into_iter().for_each(|slot| self.withdraw(slot));
        self.forest.table.push(glyph);
    }

    fn get(&self, id: Id) -> Option<Glyph> {
        self.forest.table.find(id).map(|slot| self.forest.table.glyph(slot))
    }

    fn next_glyph(&self, cursor: &mut usize) -> Option<Glyph> {
        let table = &self.forest.table;
        let slot = (*cursor..table.len()).find(|&slot| table.is_live(slot as Slot))?;
        *cursor = slot + 1;
        Some(table.glyph(slot as Slot))
    }

    fn query(&self, probe: &Probe, now: f64, visit: Visitor<'_>) -> ControlFlow<()> {
        let mut query = Query { forest: &self.forest, space: self.space, probe, now, visit };
        self.root.into_iter().try_for_each(|root| query.primary(root))?;
        (self.placed..self.forest.table.len()).try_for_each(|slot| query.offer(slot as Slot))
    }

    #[cfg(feature = "_internals")]
    fn check(&self, now: f64) {
        self.check_invariants(now);
    }
}
