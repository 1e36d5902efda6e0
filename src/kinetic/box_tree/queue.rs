//! The queue of first contacts, and the searches that fill it.
//!
//! One glyph *owns* each pair: the larger among the glyphs that were queued by one rebuild, and otherwise the
//! younger. Every live glyph has an entry that comes no later than any pair it owns. So the first entry whose two
//! glyphs both live is the next event. An entry whose partner has died is *stale*, and its owner searches again
//! only when that entry comes up.
//!
//! ```text
//! search --> buckets --> due --> the next pair
//!    |                    |  ties       ^
//!    +----- too late -----+--> tie heap-+
//! ```

use core::cmp::Reverse;

use super::batch::{self, BATCH, Request};
use super::buckets::{Buckets, CHUNK, Entry, buckets_for};
use super::search::{Cap, Found, Search};
use super::searcher::{NEVER, Searcher};
use super::slots::{Handle, Slot};
use super::store::{SPARE, Store};
use super::tie_heap::{Ranked, TieHeap};
use crate::error::Result;
use crate::kinetic::index::Tick;
use crate::support::buffer::{Buffer, DynAllocator};
use crate::support::sort;

pub(super) struct Queue {
    pub buckets: Buckets,
    /// The bucket that was opened last, sorted with its first entry at the end.
    pub due: Buffer<Entry>,
    pub ties: TieHeap,
    /// While the queue is stopped its entries mean nothing, and inserts skip their searches. A rebuild starts it.
    pub running: bool,
    /// The glyphs with earlier handles were queued by the last rebuild.
    first_late: Handle,
    /// The leaves and nodes that searches have looked at. Once that passes the budget, the queue stops.
    pub work: u64,
    pub budget: u64,
}

/// Room for a bucket of 32 times the average. What does not fit goes to the tie heap.
fn due_for(entries: usize) -> usize {
    (entries / buckets_for(entries) * 32).min(entries / 4).max(CHUNK)
}

impl Queue {
    pub fn new(allocator: DynAllocator) -> Self {
        let (buckets, due, ties) =
            (Buckets::new(allocator), Buffer::new_in(allocator), TieHeap::new(allocator));
        Self { buckets, due, ties, running: false, first_late: Handle(0), work: 0, budget: 0 }
    }

    pub fn bytes(entries: usize) -> u64 {
        Buckets::bytes(entries) + (due_for(entries) * size_of::<Entry>()) as u64 + TieHeap::bytes(entries)
    }

    pub fn reserve(&mut self, entries: usize) -> Result<()> {
        self.buckets.reserve(entries)?;
        self.due.reserve(due_for(entries))?;
        self.ties.reserve(entries)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.buckets.len + self.due.len() + self.ties.len()
    }

    #[inline]
    pub fn is_over_budget(&self) -> bool {
        self.work > self.budget
    }

    /// Stops the queue if it is nearly full or a rebuild would pay, and says whether it runs.
    #[inline]
    pub fn keeps_running(&mut self, store: &Store) -> bool {
        let is_full = self.len() + SPARE / 4 > store.capacity.entries;
        self.running &= !(is_full | store.is_sparse() | self.is_over_budget());
        self.running
    }

    /// Stops the queue, and lends its memory to a rebuild of the tree.
    pub fn rebuild_tree(&mut self, store: &mut Store, tick: Tick<'_>) -> Result<()> {
        self.running = false;
        store.rebuild(self.buckets.scratch(store.tree.slots.len()), tick)
    }

    /// Rebuilds the tree and queues every glyph anew, unless the budget runs out. Two glyphs or more are alive.
    #[cold]
    pub fn rebuild(&mut self, store: &mut Store, tick: Tick<'_>) -> Result<()> {
        self.rebuild_tree(store, tick)?;
        self.first_late = Handle(store.handles.len() as u32);
        let (low, high) = self.sample_contacts(store);
        self.buckets.reset(store.live, low, high);
        self.due.clear();
        self.ties.clear();
        for start in (0..store.live).step_by(BATCH) {
            self.search_batch(store, Slot::each(start..store.live.min(start + BATCH)));
            tick(BATCH)?;
            if self.is_over_budget() {
                return Ok(());
            }
        }
        self.running = true;
        Ok(())
    }

    /// A range for the buckets: from half the early first contacts to four times the late ones. By then so few
    /// glyphs are left that the queue is rebuilt.
    fn sample_contacts(&mut self, store: &Store) -> (u64, u64) {
        const SAMPLES: usize = 64;
        const DOUBLING: u64 = 1 << 52;
        let slots = Slot::each(0..store.live).step_by(store.live.div_ceil(SAMPLES).max(16));
        let mut sample: heapless::Vec<u64, SAMPLES> =
            slots.map(|slot| self.search(store, slot, Cap::All).contact.to_bits()).collect();
        sort::by_insertion(&mut sample, u64::lt);
        let low = sample.iter().copied().find(|&contact| contact > 0).unwrap_or(0);
        (low.saturating_sub(DOUBLING), sample[sample.len() * 15 / 16] + 2 * DOUBLING)
    }

    /// Makes the next bucket due, once the last is used up. False if there is none.
    ///
    /// Entries of dead owners are dropped, and the owners of stale ones search again, in batches. Which is which
    /// cannot be predicted, so each entry is written to both lists, and a list grows only if it belongs there.
    #[inline(never)]
    pub fn open_bucket(&mut self, store: &Store, tick: Tick<'_>) -> Result<bool> {
        if !self.buckets.open_next() {
            return Ok(false);
        }
        let (handles, room) = (&store.handles, due_for(store.capacity.entries));
        let (mut stale, mut count) = ([Handle(0); BATCH + CHUNK], 0);
        while let Some(chunk) = self.buckets.pop_chunk() {
            tick(CHUNK)?;
            if self.due.len() + CHUNK > room {
                chunk.for_each(|entry| self.push_tie(store, entry));
                continue;
            }
            for entry in chunk {
                let (owner, partner) = (handles.is_alive(entry.owner), handles.is_alive(entry.partner));
                self.due.push(entry);
                self.due.truncate(self.due.len() - usize::from(!(owner & partner)));
                stale[count] = entry.owner;
                count += usize::from(owner & !partner);
            }
            while count >= BATCH {
                count -= BATCH;
                self.search_batch(store, stale[count..][..BATCH].iter().map(|&owner| handles.slot(owner)));
            }
        }
        if count > 0 {
            self.search_batch(store, stale[..count].iter().map(|&owner| handles.slot(owner)));
        }
        sort::by_key(&mut self.due, |entry| {
            Reverse(
                u128::from(entry.contact) << 64
                    | u128::from(entry.owner.0) << 32
                    | u128::from(entry.partner.0),
            )
        });
        Ok(true)
    }

    #[inline]
    pub fn push(&mut self, store: &Store, entry: Entry) {
        if entry.contact == 0 || (entry.contact < NEVER.to_bits() && !self.buckets.push(entry)) {
            self.push_tie(store, entry);
        }
    }

    /// Puts an entry in the tie heap. A stale one has no rank, so its owner searches again at once.
    pub fn push_tie(&mut self, store: &Store, entry: Entry) {
        if !store.both_live(entry.owner, entry.partner) {
            return self.search_again(store, entry.owner);
        }
        let (owner, partner) = (store.item(entry.owner), store.item(entry.partner));
        self.ties.push(match entry.contact {
            0 => Ranked::stacked(&owner),
            contact => Ranked::pair(contact, &owner, &partner),
        });
    }

    /// Queues a glyph that has just been inserted or made by a merge, and says how long its search was.
    pub fn add(&mut self, store: &Store, handle: Handle) -> u32 {
        let found = self.search(store, store.handles.slot(handle), Cap::None);
        self.push_found(store, handle, found);
        if found.contact == 0.0 {
            // It may have landed on a glyph that stood alone.
            self.ties.push(Ranked::stacked(&store.tree.slots.get(found.slot)));
        }
        found.visits
    }

    /// Gives a glyph, if it lives, a new entry for one that has left the queue.
    pub fn search_again(&mut self, store: &Store, owner: Handle) {
        if self.is_over_budget() {
            self.running = false;
        } else if store.handles.is_alive(owner) {
            let cap = if owner < self.first_late { Cap::All } else { Cap::Younger };
            let found = self.search(store, store.handles.slot(owner), cap);
            self.push_found(store, owner, found);
        }
    }

    /// [`search_again`](Self::search_again) for up to a batch of live glyphs.
    fn search_batch(&mut self, store: &Store, slots: impl Iterator<Item = Slot>) {
        let (tree, mut requests, mut count) = (&store.tree, [Request::default(); BATCH], 0);
        for (request, slot) in requests.iter_mut().zip(slots) {
            tree.slots.prefetch(slot);
            (request.skip, count) = ([slot; 2], count + 1);
        }
        // A loop of its own, so that the cache misses overlap.
        for request in &mut requests[..count] {
            let own = tree.slots.get(request.skip[0]);
            request.searcher = Searcher::new(&own, own.handle < self.first_late);
        }
        self.work += batch::search(tree, &mut requests[..count]);
        for request in &requests[..count] {
            let own = tree.slots.get(request.skip[0]);
            // A batch has no `Cap::Younger`, so it may have found a partner that should have been capped.
            let needs_no_cap = |found: &Found| {
                let other = tree.slots.get(found.slot);
                tree.equal_squares
                    || (other.size <= own.size)
                        | (other.handle <= own.handle)
                        | (own.handle < self.first_late)
            };
            match request.found().filter(needs_no_cap) {
                Some(found) => self.push_found(store, own.handle, found),
                None => self.search_again(store, own.handle),
            }
        }
    }

    #[inline]
    pub fn search(&mut self, store: &Store, slot: Slot, cap: Cap) -> Found {
        let found = Search::new(&store.tree, slot, cap).find();
        self.work += u64::from(found.visits);
        found
    }

    #[inline]
    fn push_found(&mut self, store: &Store, owner: Handle, found: Found) {
        let partner = store.tree.slots.get(found.slot).handle;
        self.push(store, Entry { contact: found.contact.to_bits(), owner, partner });
    }
}
