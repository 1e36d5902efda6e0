//! The candidate cache: spares a large glyph its long searches while it merges with one small glyph after another.
//!
//! Such a glyph has many others at nearly the same contact, all round its edge, so the boxes rule out little. One
//! search collects the nearest few dozen as candidates. All other glyphs were then at least so far away, and the
//! large one moves and grows little with each merge. So for a while its next partner is provably a candidate.

use super::buckets::Entry;
use super::search::{Cap, Search};
use super::searcher::{NEVER, ScanList};
use super::slots::{Handle, Item, LEAF, Slot, Slots};
use super::store::Store;
use crate::error::Result;
use crate::rule::space::Space;
use crate::support::buffer::DynAllocator;
use crate::support::sort;

/// A search collects from half this many candidates to all of them.
const COLLECTED: usize = 6 * LEAF;
/// Glyphs that are made later may join them.
const ROOM: usize = COLLECTED + LEAF;
/// A search of more visits is long.
const LONG: u32 = 16;
/// So many long searches in a row fill the cache, and it has paid once it has spared so many.
const STREAK: u32 = 4;

/// In a small tree no search is long.
fn room_for(live: usize) -> usize {
    if live < 1024 { 0 } else { ROOM }
}

pub(super) struct CandidateCache {
    /// The glyph that the cache serves. Each of its merges passes the cache on to the merged glyph.
    owner: Option<Handle>,
    /// The owner when the cache was filled, and the least contact that it then had with any glyph outside it.
    origin: Item,
    beyond: f64,
    candidates: Slots,
    /// The candidate that was found last, and how many have been found since the cache was filled.
    last: Option<Slot>,
    hits: u32,
    streak: Streak,
}

/// Long searches in a row, by glyphs that were each merged from the one before.
struct Streak {
    glyph: Option<Handle>,
    length: u32,
    /// The length that fills the cache. It doubles each time that this has not paid.
    needed: u32,
}

impl Streak {
    const NONE: Self = Self { glyph: None, length: 0, needed: STREAK };
}

fn is_among(glyph: Option<Handle>, pair: [Handle; 2]) -> bool {
    glyph.is_some_and(|glyph| pair.contains(&glyph))
}

impl CandidateCache {
    pub fn new(allocator: DynAllocator) -> Self {
        let (origin, candidates) = (Item::default(), Slots::new(allocator));
        Self { owner: None, origin, beyond: 0.0, candidates, last: None, hits: 0, streak: Streak::NONE }
    }

    pub fn bytes(live: usize) -> u64 {
        Slots::bytes(room_for(live))
    }

    pub fn reserve(&mut self, live: usize) -> Result<()> {
        self.candidates.leaves.reserve(room_for(live) / LEAF)
    }

    pub fn clear(&mut self) {
        (self.owner, self.streak) = (None, Streak::NONE);
    }

    /// Must see every glyph that is inserted or made by a merge.
    #[inline]
    pub fn note(&mut self, space: Space, item: &Item) {
        let is_other = self.owner.is_some_and(|owner| owner != item.handle);
        if is_other && space.contact(&self.origin.glyph(), &item.glyph()) < self.beyond {
            if self.candidates.len() < ROOM { self.candidates.push(item) } else { self.owner = None }
        }
    }

    /// Learns how long the search was for the glyph that a pair has become.
    pub fn note_search(&mut self, pair: [Handle; 2], merged: Handle, visits: u32) {
        if visits > LONG {
            let Streak { glyph, length, .. } = &mut self.streak;
            *length = if is_among(*glyph, pair) { length.saturating_add(1) } else { 1 };
            *glyph = Some(merged);
        }
    }

    /// The entry of the glyph that a pair has become, if the cache serves that glyph and can prove it.
    pub fn take(&mut self, store: &Store, pair: [Handle; 2], item: &Item, work: &mut u64) -> Option<Entry> {
        let Streak { glyph, length, needed } = self.streak;
        if !is_among(self.owner, pair) {
            if !is_among(glyph, pair) || length < needed || room_for(store.capacity.live) == 0 {
                return None;
            }
            *work += u64::from(self.fill(store, item));
        }
        let entry = self.nearest(store, item);
        self.owner = entry.map(|entry| entry.owner);
        if entry.is_none() {
            let paid = self.hits >= STREAK;
            let (length, needed) = if paid { (STREAK, STREAK) } else { (0, needed.saturating_mul(2)) };
            self.streak = Streak { glyph: Some(pair[0]), length, needed };
        }
        entry
    }

    /// Collects the glyphs nearest to `item`, and says how long the search was.
    #[inline(never)]
    fn fill(&mut self, store: &Store, item: &Item) -> u32 {
        let (tree, mut beyond) = (&store.tree, NEVER.to_bits());
        let mut nearest = heapless::Vec::<(u64, Slot), COLLECTED>::new();
        let mut collector = |slot| {
            let _ = nearest
                .push((tree.space.contact(&item.glyph(), &tree.slots.get(slot).glyph()).to_bits(), slot));
            // A full list drops its further half, and the search narrows to what is left.
            if nearest.is_full() {
                sort::select(&mut nearest, COLLECTED / 2, |p, q| p.0 < q.0);
                beyond = beyond.min(nearest[COLLECTED / 2].0);
                nearest.truncate(COLLECTED / 2);
            }
            f64::from_bits(beyond)
        };
        let found =
            Search::new(tree, store.handles.slot(item.handle), Cap::None).collecting(&mut collector).find();
        (self.origin, self.beyond, self.last, self.hits) = (*item, f64::from_bits(beyond), None, 0);
        self.candidates.truncate(0);
        for candidate in nearest.iter().filter(|near| near.0 < beyond).map(|near| tree.slots.get(near.1)) {
            self.candidates.push(&candidate);
            store.handles.prefetch_slot(candidate.handle);
        }
        found.visits
    }

    /// The owner's entry, if its first contact is provably with a candidate and ties with no other.
    fn nearest(&mut self, store: &Store, item: &Item) -> Option<Entry> {
        let (space, limit) = (store.tree.space, self.proven_until(store.tree.space, item));
        let is_dead = |list: &Slots, slot| !store.handles.is_alive(list.get(slot).handle);
        // Candidates leave the cache when they are found dead. The last one found nearly always is.
        let mut dead = self.last.filter(|&slot| is_dead(&self.candidates, slot));
        loop {
            dead.into_iter().for_each(|slot| self.candidates.vacate(slot));
            let (contact, slot) =
                store.tree.unit.run(ScanList { list: &self.candidates, item, space, limit })?;
            let slot = slot.filter(|_| contact > 0.0)?;
            if !is_dead(&self.candidates, slot) {
                (self.last, self.hits) = (Some(slot), self.hits + 1);
                let partner = self.candidates.get(slot).handle;
                return Some(Entry { contact: contact.to_bits(), owner: item.handle, partner });
            }
            dead = Some(slot);
        }
    }

    /// A time before which only candidates can touch the owner as it is `now`.
    ///
    /// Another glyph of size `s` was at least `beyond * (origin.size + s) / 2` away, and the owner has come at most
    /// `moved` nearer. The contact that follows is least either for a huge `s` or for `s = 0`.
    fn proven_until(&self, space: Space, now: &Item) -> f64 {
        const ROUNDING: f64 = 16.0 * f64::EPSILON;
        let moved = space.length(space.across(now.x, self.origin.x), (now.y - self.origin.y).abs());
        let error = ROUNDING * (moved + if space.wraps() { space.period } else { 0.0 });
        let beyond = self.beyond * (1.0 - ROUNDING);
        beyond.min((beyond * self.origin.size - 2.0 * (moved + error)) / now.size)
    }
}
