//! Takes the next pair from the queue in the rule's order, and queues each new glyph in the cheapest way.

use core::ops::ControlFlow;

use super::buckets::Entry;
use super::candidates::CandidateCache;
use super::query::Query;
use super::queue::Queue;
use super::search::Cap;
use super::slots::{Handle, Item, Slot};
use super::speculation::Speculation;
use super::store::{Capacity, Store};
use super::tie_heap::Ranked;
use crate::error::Result;
use crate::kinetic::index::{Successor, Tick, Wanted};
use crate::rule::order;
use crate::rule::space::Probe;
use crate::support::buffer::DynAllocator;

pub(super) struct Scheduler {
    pub queue: Queue,
    /// The entries that led to the pair last reported. They go back into the queue unless that pair merges.
    pub taken: heapless::Vec<Entry, 2>,
    speculation: Speculation,
    cache: CandidateCache,
}

impl Scheduler {
    pub fn new(allocator: DynAllocator) -> Self {
        let (speculation, cache) = (Speculation::new(allocator), CandidateCache::new(allocator));
        Self { queue: Queue::new(allocator), taken: heapless::Vec::new(), speculation, cache }
    }

    pub fn bytes(capacity: Capacity) -> u64 {
        Queue::bytes(capacity.entries) + Speculation::bytes() + CandidateCache::bytes(capacity.live)
    }

    pub fn reserve(&mut self, capacity: Capacity) -> Result<()> {
        self.queue.reserve(capacity.entries)?;
        self.speculation.reserve()?;
        self.cache.reserve(capacity.live)
    }

    /// The next pair, unless it comes after `until` or the budget runs out first.
    pub fn next_pair(
        &mut self,
        store: &mut Store,
        wanted: Wanted<'_>,
        tick: Tick<'_>,
    ) -> Result<Option<Entry>> {
        if store.live < 2 {
            return Ok(None);
        }
        self.put_back(store);
        let until = (wanted.until + 0.0).to_bits();
        while !self.queue.is_over_budget() {
            if !self.queue.keeps_running(store) {
                self.speculation.clear();
                self.cache.clear();
                self.queue.rebuild(store, tick)?;
                continue;
            }
            self.queue.ties.sort_if_mostly_new(tick)?;
            let tie = self.queue.ties.first();
            let tie_contact = tie.map_or(u64::MAX, |tie| tie.entry().contact);
            let pair = match (self.queue.due.last().copied(), tie) {
                (Some(entry), _) if entry.contact <= tie_contact.min(until) => {
                    self.take_due(store, entry, tie_contact, wanted.successor)
                }
                (_, Some(tie)) if tie_contact <= until => self.take_tie(store, tie),
                (None, None) if self.queue.open_bucket(store, tick)? => None,
                _ => break,
            };
            if pair.is_some() {
                return Ok(pair);
            }
        }
        Ok(None)
    }

    #[inline]
    fn put_back(&mut self, store: &Store) {
        while let Some(entry) = self.taken.pop() {
            if self.queue.running {
                self.queue.push_tie(store, entry);
            }
        }
    }

    /// Takes the first due entry. It is the next pair unless it is stale or ties.
    #[inline]
    fn take_due(
        &mut self,
        store: &Store,
        entry: Entry,
        tie_contact: u64,
        successor: Successor<'_>,
    ) -> Option<Entry> {
        let queue = &mut self.queue;
        let from_end = |count: usize| queue.due.get(queue.due.len().wrapping_sub(count));
        // Two glyphs that found each other have two entries for one pair, which is no tie.
        let mirror = Entry { owner: entry.partner, partner: entry.owner, ..entry };
        let second = from_end(2).copied().unwrap_or_default();
        let mutual = (second.contact == mirror.contact)
            & (second.owner == mirror.owner)
            & (second.partner == mirror.partner);
        let count = 1 + usize::from(mutual);
        if from_end(count + 1).map_or(u64::MAX, |next| next.contact).min(tie_contact) == entry.contact {
            while let Some(&tied) = queue.due.last().filter(|next| next.contact == entry.contact) {
                queue.due.pop();
                queue.push_tie(store, tied);
            }
            return None;
        }
        if !store.both_live(entry.owner, entry.partner) {
            queue.due.pop();
            queue.search_again(store, entry.owner);
            return None;
        }
        if self.speculation.ends_before(entry.contact) {
            queue.work += self.speculation.search(store, &queue.due, successor);
        }
        queue.due.truncate(queue.due.len() - count);
        self.taken.extend([entry, mirror]);
        self.taken.truncate(count);
        Some(entry)
    }

    /// Takes the first entry of the tie heap. Unless it is stale, it names the first glyph of the next pair.
    fn take_tie(&mut self, store: &Store, first: Ranked) -> Option<Entry> {
        self.queue.ties.pop();
        let entry = first.entry();
        if !store.both_live(entry.owner, entry.partner) {
            self.queue.search_again(store, entry.owner);
            return None;
        }
        if entry.contact == 0 {
            return self.take_stacked(store, first);
        }
        self.taken.extend([entry]);
        if !self.queue.ties.first().is_some_and(|second| second.ties_with(&first)) {
            return Some(entry);
        }
        // Several entries name that glyph, and the heap does not order their second glyphs. A search from it does.
        let in_order = order::glyphs(&store.item(entry.owner).glyph(), &store.item(entry.partner).glyph());
        let owner = if in_order.is_lt() { entry.owner } else { entry.partner };
        let found = self.queue.search(store, store.handles.slot(owner), Cap::None);
        let partner = store.tree.slots.get(found.slot).handle;
        if entry.owner != owner && entry.owner != partner {
            self.put_back(store);
        }
        Some(Entry { owner, partner, ..entry })
    }

    /// Pairs the first glyph of a stack with the second. If it is alone by now, it searches again.
    fn take_stacked(&mut self, store: &Store, first: Ranked) -> Option<Entry> {
        let entry = first.entry();
        while let Some(second) = self.queue.ties.first().filter(|second| second.ties_with(&first)) {
            self.queue.ties.pop();
            let second = second.entry();
            if second.owner != entry.owner && store.handles.is_alive(second.owner) {
                self.taken.extend([entry, second]);
                return Some(Entry { partner: second.owner, ..entry });
            }
        }
        self.queue.search_again(store, entry.owner);
        None
    }

    /// Queues the glyph that the pair last reported has become.
    #[inline]
    pub fn add_merged(&mut self, store: &Store, pair: [Handle; 2], stacked: bool, item: &Item) {
        self.taken.clear();
        let speculated = self.speculation.take(&store.tree, pair, item);
        if stacked {
            self.queue.ties.push(Ranked::stacked(item));
        } else if let Some(entry) =
            speculated.or_else(|| self.cache.take(store, pair, item, &mut self.queue.work))
        {
            self.queue.push(store, entry);
        } else {
            let visits = self.queue.add(store, item.handle);
            self.cache.note_search(pair, item.handle, visits);
        }
        self.note(store, item);
    }

    pub fn add_inserted(&mut self, store: &Store, handle: Handle) {
        self.note(store, &store.item(handle));
        self.queue.add(store, handle);
    }

    #[inline]
    fn note(&mut self, store: &Store, item: &Item) {
        self.speculation.note(item);
        self.cache.note(store.tree.space, item);
    }

    /// Marks as stacked each older glyph on whose centre a new one, from slot `start` on, has landed. If several
    /// land there at once, their own searches might find only each other.
    pub fn mark_stacked(&mut self, store: &Store, start: usize) {
        let (tree, queue) = (&store.tree, &mut self.queue);
        let first_new = tree.slots.get(Slot(start as u32)).handle;
        for Item { x, y, .. } in Slot::each(start..tree.slots.len()).map(|slot| tree.slots.get(slot)) {
            if !queue.keeps_running(store) {
                return;
            }
            let visit = &mut |item: Item| {
                if item.handle >= first_new {
                    return ControlFlow::Continue(());
                }
                queue.ties.push(Ranked::stacked(&item));
                ControlFlow::Break(())
            };
            let _ = Query { tree, probe: &Probe { x, y, side: 0.0 }, now: 0.0, visit, work: &mut queue.work }
                .run();
        }
    }
}
