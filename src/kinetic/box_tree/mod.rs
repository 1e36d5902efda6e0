//! The default index: a tree of boxes for searching, and a queue of each glyph's first contact.

mod calendar;
#[cfg(feature = "_internals")]
mod check;
mod foresight;
mod front;
mod handles;
mod hunt;
mod layout;
mod order;
mod query;
mod schedule;
mod search;
mod seeker;
#[cfg(test)]
mod tests;
mod tree;
mod wave;

use core::ops::ControlFlow;

use super::index::{Index, Pair, Rows};
use crate::error::{ErrorKind, Result};
use crate::kinetic::options::Options;
use crate::platform::memory::Buffer;
use crate::rule::glyph::{Glyph, Id};
use crate::rule::space::{Probe, Space};

use crate::platform::lanes::Unit;
use crate::rule::law::SizeLaw;
use calendar::{Calendar, Entry};
use foresight::Foresight;
use front::{Front, Ranked};
use handles::{Handle, Handles};
use hunt::Hunt;
use layout::Capacity;
use query::Query;
use schedule::Next;
use search::Defer;
use tree::{LEAF, Resident, Tree};

pub(super) struct BoxTree {
    space: Space,
    /// Only to foresee merged glyphs.
    law: SizeLaw,
    tree: Tree,
    handles: Handles,
    calendar: Calendar,
    front: Front,
    foresight: Foresight,
    hunt: Hunt,
    /// The entries of the pair last reported, which are out of the queue.
    held: heapless::Vec<Entry, 2>,
    block_scratch: Buffer<u64>,
    capacity: Capacity,
    live: usize,
    /// The slots before this are in k-d order.
    sorted: usize,
    /// Whether the queue is in use. While it is not, inserts and removals skip their searches.
    scheduled: bool,
    /// The glyphs with earlier handles were queued as one batch.
    batch_end: Handle,
    /// Contacts from here on are never asked for, so searches need not look so far.
    horizon: f64,
    work: u64,
    /// Once the work has passed this, no more searches are made.
    pub budget: u64,
}

/// Later than any contact in the numeric range.
const NO_HORIZON: f64 = 1e200;

impl BoxTree {
    #[inline(never)]
    pub fn empty(options: &Options, space: Space) -> Self {
        let heap = options.heap;
        Self {
            space,
            law: options.law.clone(),
            tree: Tree::new(heap, Unit::new(options.vector_path)),
            handles: Handles::new(heap),
            calendar: Calendar::new(heap),
            front: Front::new(heap),
            foresight: Foresight::new(heap),
            hunt: Hunt::new(heap),
            held: heapless::Vec::new(),
            block_scratch: Buffer::new_in(heap),
            capacity: Capacity::default(),
            live: 0,
            sorted: 0,
            scheduled: false,
            batch_end: 0,
            horizon: NO_HORIZON,
            work: 0,
            budget: u64::MAX,
        }
    }

    /// Whether the leaves and nodes that searches have looked at since the last clear have passed the budget.
    pub fn is_spent(&self) -> bool {
        self.work > self.budget
    }

    /// Promises, of an empty tree, that no pair will be asked for at this time or later.
    pub fn set_horizon(&mut self, horizon: f64) {
        self.horizon = horizon;
    }

    /// [`Index::next_pair`], or `None` once the budget is spent.
    #[inline(always)]
    pub fn next_pair_within(&mut self, until: f64) -> Option<Option<Pair>> {
        match self.next_entry(until) {
            Next::OverBudget => None,
            Next::NoneInTime => Some(None),
            Next::Pair(Entry { contact, owner, partner }) => Some(Some(Pair {
                contact: f64::from_bits(contact),
                glyphs: [self.glyph(&self.resident(owner)), self.glyph(&self.resident(partner))],
                places: [owner, partner],
            })),
        }
    }

    #[inline]
    fn glyph(&self, &Resident { x, y, weight, size, handle }: &Resident) -> Glyph {
        Glyph { id: self.handles.id(handle), x, y, weight, size }
    }

    #[inline]
    fn admit(&mut self, Glyph { x, y, weight, size, .. }: Glyph, slot: usize) -> Resident {
        Resident { x, y, weight, size, handle: self.handles.push(slot) }
    }
}

impl Index for BoxTree {
    #[inline]
    fn len(&self) -> usize {
        self.live
    }

    fn clear(&mut self) {
        self.unschedule();
        self.tree.truncate(0);
        self.handles.clear();
        (self.live, self.sorted, self.work) = (0, 0, 0);
    }

    fn reserve(&mut self, live: usize) -> Result<()> {
        self.hold(live)?;
        self.handles.hold_old(live)
    }

    fn insert(&mut self, glyphs: Rows<'_>, _: f64) -> Result<()> {
        let count = glyphs.len();
        self.make_room(count)?;
        let (start, first) = (self.tree.used, self.handles.len());
        for glyph in glyphs.take(count) {
            let glyph = glyph.inspect_err(|_| {
                self.tree.retract(start);
                self.handles.truncate(first);
            })?;
            let resident = self.admit(glyph, self.tree.used);
            self.tree.push(resident);
        }
        let count = self.tree.used - start;
        self.live += count;
        // Past this, one sort and one batch of searches are the cheaper way.
        if self.tree.used - self.sorted > self.sorted / 4 + Self::SPARE {
            self.unschedule();
        }
        if count > 1 {
            self.mark_covered(start);
        }
        self.take_in(start);
        for handle in first..first + count {
            if !self.stays_scheduled() {
                break;
            }
            let resident = self.resident(handle as Handle);
            self.foresight.note(&resident);
            self.hunt.note(self.space, &resident);
            self.enqueue(self.handles.slot(handle as Handle), Defer::Never);
        }
        Ok(())
    }

    fn remove(&mut self, id: Id, _: f64) -> Result<Glyph> {
        let handle = self.handles.find(id).ok_or(ErrorKind::UnknownId)?;
        let (glyph, slot) = (self.glyph(&self.resident(handle)), self.handles.slot(handle));
        self.handles.kill(handle);
        self.tree.vacate(slot);
        self.tree.refit(slot..slot + 1);
        self.live -= 1;
        Ok(glyph)
    }

    #[inline]
    fn next_pair(&mut self, _: f64, until: f64) -> Result<Option<Pair>> {
        Ok(self.next_pair_within(until).flatten())
    }

    #[inline(never)]
    fn replace(&mut self, pair: &Pair, merged: Glyph, _: f64) {
        // The merged glyph lies nearer the heavier of the two, so that one's boxes fit it better.
        // But across the seam it would stretch them over the whole world, and into every search's way.
        let heavier = usize::from(pair.glyphs[1].weight > pair.glyphs[0].weight);
        let host = heavier ^ usize::from((pair.glyphs[heavier].x - merged.x).abs() > 0.5 * self.space.period);
        let (kept, freed) = (self.handles.slot(pair.places[host]), self.handles.slot(pair.places[1 - host]));
        pair.places.into_iter().for_each(|handle| self.handles.kill(handle));
        let resident = self.admit(merged, kept);
        self.tree.vacate(freed);
        self.tree.set(kept, resident);
        if self.horizon < NO_HORIZON {
            // A tile stops before its glyphs have moved far, so tight boxes would not repay their upkeep.
            self.tree.widen(kept / LEAF, &resident);
        } else {
            if freed / LEAF != kept / LEAF {
                self.tree.refit_leaf(freed / LEAF);
            }
            self.tree.refit_leaf(kept / LEAF);
        }
        let outlook = self.foresight.take(pair.places, &resident, self.tree.unit, self.space);
        self.foresight.note(&resident);
        self.held.clear();
        self.live -= 1;
        match outlook {
            _ if pair.contact == 0.0 => self.front.add(Ranked::stacked(&resident)),
            Some((contact, partner)) if contact > 0.0 => {
                self.queue(Entry { contact: contact.to_bits(), owner: resident.handle, partner });
            }
            _ => return self.enqueue_merged(kept, pair.places),
        }
        self.hunt.note(self.space, &resident);
    }

    fn get(&self, id: Id) -> Option<Glyph> {
        self.handles.find(id).map(|handle| self.glyph(&self.resident(handle)))
    }

    fn next_glyph(&self, cursor: &mut usize) -> Option<Glyph> {
        let handle = self.handles.next_alive(*cursor)?;
        *cursor = handle as usize + 1;
        Some(self.glyph(&self.resident(handle)))
    }

    fn query(
        &self,
        probe: &Probe,
        now: f64,
        visit: &mut dyn FnMut(Glyph) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        Query { tree: &self.tree, space: self.space, probe, now }
            .run(&mut 0, &mut |resident| visit(self.glyph(&resident)))
    }

    #[cfg(feature = "_internals")]
    fn check(&self, _: f64) {
        self.check_all();
    }
}
