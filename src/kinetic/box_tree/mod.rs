//! The default index: a tree of boxes for searching, and a queue of each glyph's first contact.
//! `docs/box-tree.md` explains it. Each part uses only those below it:
//!
//! ```text
//! which pair is next    script, scheduler, speculation, candidates
//! the queue             queue, tie_heap, buckets
//! searches              search, batch, query, searcher
//! the glyphs            store, handles, kd_order, tree, slots
//! ```

mod batch;
mod buckets;
mod candidates;
#[cfg(feature = "_internals")]
mod check;
mod handles;
mod kd_order;
mod query;
mod queue;
mod scheduler;
mod script;
mod search;
mod searcher;
mod slots;
mod speculation;
mod store;
mod tie_heap;
mod tree;

use core::ops::ControlFlow;

use super::index::{Index, Pair, Rows, Tick, Visitor, Wanted};
use super::options::Options;
use crate::error::{ErrorKind, Result};
use crate::platform::lanes::Unit;
use crate::rule::glyph::{Glyph, Id, MAX_GLYPHS};
use crate::rule::space::{Probe, Shape, Space};

use query::Query;
use scheduler::Scheduler;
use script::Script;
use slots::{Handle, Item};
use store::{Capacity, IDLE_BLOCKS, Store};
use tree::Tree;

pub(super) struct BoxTree {
    store: Store,
    scheduler: Scheduler,
    script: Script,
}

impl BoxTree {
    // Inlined, its parts would be copied on a stack that a microcontroller cannot spare.
    #[inline(never)]
    pub fn new(Options { allocator, law, vector_path, .. }: &Options, space: Space) -> Self {
        let equal_squares = law.is_constant() && space.shape == Shape::Square;
        let tree = Tree::new(*allocator, Unit::new(*vector_path), space, equal_squares);
        Self {
            store: Store::new(*allocator, tree),
            scheduler: Scheduler::new(*allocator),
            script: Script::new(*allocator),
        }
    }

    /// The most bytes that `reserve` asks for when nothing is held yet.
    pub fn reserved_bytes(live: usize) -> Result<usize> {
        let (capacity, old_ids) = (Capacity::new(live), live as u64 * size_of::<Id>() as u64);
        let bytes = Store::bytes(capacity) + Scheduler::bytes(capacity) + old_ids;
        usize::try_from(bytes).map_err(|_| ErrorKind::TooMany.into())
    }

    /// How many leaves and nodes the searches may look at until the next clear, which sets it to 0.
    pub fn budget(&mut self) -> &mut u64 {
        &mut self.scheduler.queue.budget
    }

    /// While this holds, `next_pair` finds nothing.
    pub fn is_over_budget(&self) -> bool {
        self.scheduler.queue.is_over_budget()
    }

    /// Takes all merges to come, in place of searching for them, until the next insert or removal. They number the live
    /// glyphs from 0 by rising id, and then the glyphs that they make.
    #[cfg(not(target_os = "none"))]
    pub fn follow(&mut self, merges: impl ExactSizeIterator<Item = [usize; 2]>) -> Result<()> {
        self.script.write(&self.store, merges)?;
        self.scheduler.queue.running = false;
        Ok(())
    }

    #[cfg(feature = "_internals")]
    pub fn scripted_merges(&self) -> usize {
        self.script.pairs.len()
    }

    fn grow_to(&mut self, live: usize) -> Result<()> {
        if live > self.store.capacity.live {
            // The store goes last, since it records the capacity.
            self.scheduler.reserve(Capacity::new(live))?;
            self.store.reserve(Capacity::new(live))?;
        }
        Ok(())
    }

    /// Finds slots and handles for `count` more glyphs, and handles for every merge that may follow.
    fn make_room(&mut self, count: usize) -> Result<()> {
        self.script.pairs.clear();
        let (live, held) = (self.store.live + count, self.store.capacity.live);
        if live > held {
            self.grow_to(live.max((held + held / 2).min(MAX_GLYPHS)))?;
        }
        let (store, queue) = (&mut self.store, &mut self.scheduler.queue);
        if store.handles.len() + count + live > store.capacity.handles {
            store.handles.old_ids.reserve(store.live)?;
            queue.running = false;
            let leaves = &mut store.tree.slots.leaves;
            store.handles.renumber(|slot, handle| leaves[slot.leaf()].handle[slot.lane()] = handle);
        }
        if store.tree.slots.len() + count > store.capacity.slots {
            queue.rebuild_tree(store, &mut |_| Ok(()))?;
        }
        Ok(())
    }
}

impl Index for BoxTree {
    fn len(&self) -> usize {
        self.store.live
    }

    fn clear(&mut self) {
        self.store.clear();
        self.script.pairs.clear();
        let queue = &mut self.scheduler.queue;
        (queue.running, queue.work, queue.budget) = (false, 0, 0);
    }

    fn reserve(&mut self, live: usize) -> Result<()> {
        self.grow_to(live)?;
        self.store.handles.old_ids.reserve(live)
    }

    fn insert(&mut self, glyphs: Rows<'_>, _: f64) -> Result<()> {
        self.make_room(glyphs.len())?;
        let Self { store, scheduler, .. } = self;
        let (start, first) = (store.tree.slots.len(), store.handles.len());
        store.append(glyphs)?;
        let count = store.handles.len() - first;
        scheduler.queue.running &= !store.has_outgrown_its_order();
        if count > 1 {
            scheduler.mark_stacked(store, start);
        }
        if count > start.max(IDLE_BLOCKS[1]) {
            scheduler.queue.rebuild_tree(store, &mut |_| Ok(()))?;
        } else {
            store.sort_appended(start, !scheduler.queue.running)?;
        }
        for index in first..first + count {
            if !scheduler.queue.keeps_running(store) {
                break;
            }
            scheduler.add_inserted(store, Handle(index as u32));
        }
        Ok(())
    }

    fn append(&mut self, glyphs: Rows<'_>) -> Result<()> {
        self.make_room(glyphs.len())?;
        self.scheduler.queue.running = false;
        self.store.append(glyphs)
    }

    fn remove(&mut self, id: Id, _: f64) -> Result<Glyph> {
        let handle = self.store.handles.find(id).ok_or(ErrorKind::UnknownId)?;
        let glyph = self.store.glyph(handle);
        self.store.remove(handle);
        self.script.pairs.clear();
        Ok(glyph)
    }

    #[inline]
    fn next_pair(&mut self, wanted: Wanted<'_>, tick: Tick<'_>) -> Result<Option<Pair>> {
        if let Some(&pair) = self.script.pairs.last() {
            // Nothing is searched for, but queries still need a dense tree.
            if self.store.is_sparse() {
                self.scheduler.queue.rebuild_tree(&mut self.store, tick)?;
            }
            let glyphs = pair.map(|handle| self.store.glyph(handle));
            let contact = self.store.tree.space.contact(&glyphs[0], &glyphs[1]);
            let handles = pair.map(|handle| handle.0);
            return Ok((contact <= wanted.until).then_some(Pair { contact, glyphs, handles }));
        }
        Ok(self.scheduler.next_pair(&mut self.store, wanted, tick)?.map(|entry| Pair {
            contact: f64::from_bits(entry.contact),
            glyphs: [self.store.glyph(entry.owner), self.store.glyph(entry.partner)],
            handles: [entry.owner.0, entry.partner.0],
        }))
    }

    fn replace(&mut self, pair: &Pair, glyph: Glyph) {
        let item = self.store.replace(pair, glyph);
        if !self.script.pairs.is_empty() {
            return self.script.advance(&self.store);
        }
        self.scheduler.add_merged(&self.store, pair.handles.map(Handle), pair.contact == 0.0, &item);
    }

    fn get(&self, id: Id) -> Option<Glyph> {
        self.store.handles.find(id).map(|handle| self.store.glyph(handle))
    }

    fn next_glyph(&self, cursor: &mut usize) -> Option<Glyph> {
        self.store.handles.next_alive(cursor).map(|handle| self.store.glyph(handle))
    }

    fn query(&self, probe: &Probe, now: f64, visit: Visitor<'_>) -> ControlFlow<()> {
        let visit = &mut |item: Item| visit(Glyph { id: self.store.handles.id(item.handle), ..item.glyph() });
        Query { tree: &self.store.tree, probe, now, visit, work: &mut 0 }.run()
    }

    #[cfg(feature = "_internals")]
    fn check(&self, _: f64) {
        check::check(&self.store, &self.scheduler);
    }
}
