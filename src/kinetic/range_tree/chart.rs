//! The range tree on one plane.
//!
//! A glyph enters the table first and the trees second. Each step into the trees takes its memory before it
//! changes anything, and the clock waits for the last step. So the trees come out the same whenever memory
//! runs out, and with them the choice among pairs that touch at once.

use core::ops::ControlFlow;

use super::forest::{Forest, Tree};
use super::order::Key;
use super::query::Query;
use super::table::Slot;
use crate::error::Result;
use crate::kinetic::index::{Rows, Tick, Visitor};
use crate::platform::lesser;
use crate::rule::glyph::Id;
use crate::rule::space::{Probe, Space};
use crate::support::buffer::{Buffer, DynAllocator};

/// A build costs about as much as inserting one glyph in so many.
const BUILD_SHARE: usize = 6;
/// Steps that each new glyph and each search earns for telling near ties apart.
const NEAR_TIE_CREDIT: u64 = 128;

pub(super) struct Chart {
    pub forest: Forest,
    pub root: Option<Tree>,
    /// The table's slots from this one on are alive, and wait to enter the trees.
    pub placed: usize,
    credit: u64,
    scratch: Buffer<Key>,
}

impl Chart {
    pub fn new(allocator: DynAllocator) -> Self {
        let (forest, scratch) = (Forest::new(allocator), Buffer::new_in(allocator));
        Self { forest, root: None, placed: 0, credit: 0, scratch }
    }

    pub fn clear(&mut self) {
        self.forest.table.clear();
        (self.root, self.placed, self.credit, self.forest.time) = (None, 0, 0, 0.0);
    }

    pub fn reserve(&mut self, live: usize) -> Result<()> {
        self.forest.table.make_room(live.saturating_sub(self.forest.table.live()))?;
        self.forest.reserve_build(live, &mut self.scratch)
    }

    /// Puts all the glyphs in the table, or none.
    pub fn append(&mut self, glyphs: Rows<'_>) -> Result<()> {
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

    /// How many glyphs have yet to enter the trees.
    pub fn waiting(&self) -> usize {
        self.forest.table.len() - self.placed
    }

    /// Undoes an append of `count` glyphs that are still waiting.
    pub fn take_back(&mut self, count: usize) {
        self.forest.table.truncate(self.forest.table.len() - count);
        self.credit -= NEAR_TIE_CREDIT * count as u64;
    }

    /// Brings the waiting glyphs into the trees. It builds them anew if that is cheaper, or if most slots are
    /// dead: removals leave their buckets behind, and this keeps height and space to the live count.
    pub fn settle(&mut self, now: f64, tick: Tick<'_>) -> Result<()> {
        self.forest.time = self.forest.time.max(now);
        let table = &self.forest.table;
        let (waiting, live) = (self.waiting(), table.live());
        if waiting > live / BUILD_SHARE || table.dead() > 2 * live + self.forest.capacity {
            self.forest.reserve_build(live, &mut self.scratch)?;
            self.root = Some(self.forest.build(&mut self.scratch, tick)?);
            self.placed = live;
        }
        while let Some(root) = self.root.filter(|_| self.waiting() > 0) {
            self.root = Some(self.forest.insert(root, self.placed as Slot, &mut self.scratch)?);
            self.placed += 1;
        }
        Ok(())
    }

    /// Takes out a glyph, when none is waiting.
    pub fn withdraw(&mut self, id: Id) {
        if let Some((root, slot)) = self.root.zip(self.forest.table.find(id)) {
            self.forest.remove(root, slot);
            self.forest.table.kill(slot);
        }
    }

    pub fn earn(&mut self, times: usize) {
        self.credit = self.credit.saturating_add(NEAR_TIE_CREDIT * times as u64);
    }

    /// When the first certificate of either kind fails.
    pub fn next_failure(&self) -> f64 {
        let summary = self.root.map(|root| self.forest.summary(root));
        summary.map_or(f64::INFINITY, |summary| lesser(summary.overtake, summary.contact))
    }

    /// The contact and the ids of [`Forest::first_pair`].
    pub fn first_pair(&mut self, now: f64, until: f64) -> Option<(f64, [Id; 2])> {
        let pair = self.forest.first_pair(self.root?, now, until, &mut self.credit)?;
        Some((pair.contact, pair.slots.map(|slot| self.forest.table.glyph(slot).id)))
    }

    pub fn query(&self, space: Space, probe: &Probe, now: f64, visit: Visitor<'_>) -> ControlFlow<()> {
        let mut query = Query { forest: &self.forest, space, probe, now, visit };
        self.root.into_iter().try_for_each(|root| query.primary(root))?;
        (self.placed..self.forest.table.len()).try_for_each(|slot| query.offer(slot as Slot))
    }
}
