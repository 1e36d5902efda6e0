//! The speculative search: one batch for the glyphs that the next merges are expected to make.
//!
//! Merged glyphs come one at a time, so each would need a single search. But the due entries tell which pairs are
//! likely to merge next, and the rule tells what they will become. A result from ahead of time still holds when its
//! merge comes, unless a glyph that is newer than the batch is as near. A partner that has died since only makes
//! the entry stale, as any entry may be.

use super::batch::{self, BATCH, Request};
use super::buckets::Entry;
use super::searcher::{ScanList, Searcher};
use super::slots::{Handle, Item, LEAF, Slots};
use super::store::Store;
use super::tree::Tree;
use crate::error::Result;
use crate::kinetic::index::Successor;
use crate::support::buffer::{Buffer, DynAllocator};

/// Room for the glyphs that are newer than the batch: those expected, and some that no entry told of.
const NEWER: usize = (BATCH / LEAF + 1) * LEAF;

/// A pair, and the first contact and partner of its merged glyph, unless the batch gave up.
type Expected = (Entry, Option<(f64, Handle)>);

pub(super) struct Speculation {
    /// The next pair is at the end.
    expected: Buffer<Expected>,
    /// Once this is full, some may be missing, and no result is used.
    newer: Slots,
}

impl Speculation {
    pub fn new(allocator: DynAllocator) -> Self {
        Self { expected: Buffer::new_in(allocator), newer: Slots::new(allocator) }
    }

    pub fn bytes() -> u64 {
        (BATCH * size_of::<Expected>()) as u64 + Slots::bytes(NEWER)
    }

    pub fn reserve(&mut self) -> Result<()> {
        self.expected.reserve(BATCH)?;
        self.newer.leaves.reserve(NEWER / LEAF)
    }

    pub fn clear(&mut self) {
        self.expected.clear();
    }

    /// Drops the pairs that come before `contact`, and says whether that leaves none.
    #[inline]
    pub fn ends_before(&mut self, contact: u64) -> bool {
        while self.expected.last().is_some_and(|(entry, _)| entry.contact < contact) {
            self.expected.pop();
        }
        self.expected.is_empty()
    }

    /// Searches for the merged glyphs of the next due pairs, and returns the work that it took.
    #[inline(never)]
    pub fn search(&mut self, store: &Store, due: &[Entry], successor: Successor<'_>) -> u64 {
        let (mut pairs, mut count, mut previous) = ([Entry::default(); BATCH], 0, 0);
        for &entry in due.iter().rev() {
            // The second of two equal contacts is the same pair seen from its other glyph, or a tie.
            pairs[count] = entry;
            count += usize::from(store.both_live(entry.owner, entry.partner) & (entry.contact != previous));
            previous = entry.contact;
            if count == BATCH {
                break;
            }
        }
        let (tree, requests) = (&store.tree, &mut [Request::default(); BATCH][..count]);
        // Three loops, so that the cache misses of each step overlap.
        for (request, entry) in requests.iter_mut().zip(&pairs) {
            request.skip = [store.handles.slot(entry.owner), store.handles.slot(entry.partner)];
        }
        requests.iter().flat_map(|request| request.skip).for_each(|slot| tree.slots.prefetch(slot));
        for request in requests.iter_mut() {
            let pair = request.skip.map(|slot| store.glyph(tree.slots.get(slot).handle));
            request.searcher = Searcher::new(&Item::new(successor(&pair), Handle(0)), false);
        }
        let work = batch::search(tree, requests);
        for (&entry, request) in pairs.iter().zip(requests).rev() {
            let result = request.found().map(|found| (found.contact, tree.slots.get(found.slot).handle));
            self.expected.push((entry, result));
        }
        self.newer.truncate(0);
        work
    }

    /// The entry of the glyph that this pair has become, if it was found ahead of time and still holds.
    #[inline]
    pub fn take(&mut self, tree: &Tree, pair: [Handle; 2], item: &Item) -> Option<Entry> {
        let &(_, result) = self.expected.last().filter(|(entry, _)| [entry.owner, entry.partner] == pair)?;
        self.expected.pop();
        let (limit, partner) = result.filter(|&(contact, _)| contact > 0.0 && self.newer.len() < NEWER)?;
        let as_near = tree.unit.run(ScanList { list: &self.newer, item, space: tree.space, limit });
        as_near.is_none().then_some(Entry { contact: limit.to_bits(), owner: item.handle, partner })
    }

    /// Must see every glyph that is inserted or made by a merge.
    #[inline]
    pub fn note(&mut self, item: &Item) {
        if self.newer.len() < NEWER {
            self.newer.push(item);
        }
    }
}
