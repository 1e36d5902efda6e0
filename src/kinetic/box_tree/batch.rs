//! The batched search: the first contacts of a few dozen glyphs at once.
//!
//! A single search is a chain of cache misses and of branches that cannot be predicted. Here each stage does one
//! kind of step for all the requests and has no such branch, so the processor overlaps the steps and their misses:
//!
//! 1. Scan each request's own leaf.
//! 2. List the sibling leaves that may hold a better score, and scan them. That rules out most boxes further up.
//! 3. List the open boxes of all higher levels, expand them into leaves, and scan those.
//!
//! A score is a contact. Among equal squares it is a distance, which needs no size and no division. A batch gives
//! up on near ties and on long searches, and leaves them to the single search.

use core::hint::select_unpredictable;

use super::search::Found;
use super::searcher::{NEVER, Searcher, least_of};
use super::slots::Slot;
use super::tree::{Tree, ancestor};
use crate::platform::lanes::{Kernel, Lanes, Mask, WIDTH};

/// The most requests in a batch. A microcontroller has no cache misses to overlap, and little RAM.
pub(super) const BATCH: usize = if cfg!(target_os = "none") { 8 } else { 48 };
/// Room in a list of visits. Its indices are bytes, which wrap, so this divides 256.
const LIST: usize = if cfg!(target_os = "none") { 64 } else { 256 };
/// A request that needs more visits than this is given up.
const MAX_VISITS: u32 = 40;
/// Scores further apart than this factor, or than so many steps of a double, give different contacts.
const TIE_FACTOR: f64 = 1.0 + 4.0 * f64::EPSILON;
const TIE_STEPS: u64 = 16;
/// A tree of more slots outgrows a core's own cache, so that prefetching pays.
const CACHED_SLOTS: usize = 1 << 15;

/// A search to be made, and then its result.
#[derive(Clone, Copy, Default)]
pub(super) struct Request {
    pub searcher: Searcher,
    /// Slots to pass over. The search starts from the first.
    pub skip: [Slot; 2],
    /// Its `contact` is a score until the batch ends.
    best: Found,
    given_up: bool,
}

impl Request {
    /// What a single search would have found, unless the batch gave up.
    #[inline]
    pub fn found(&self) -> Option<Found> {
        (!self.given_up & (self.best.visits <= MAX_VISITS)).then_some(self.best)
    }

    /// Improves the score with a leaf. A near tie gives the request up, unless a clearly better score follows.
    #[inline(always)]
    fn scan<L: Lanes, const EQUAL_SQUARES: bool>(&mut self, tree: &Tree, index: usize) {
        let skipped = |slot: Slot| Mask::from(slot.leaf() == index) << slot.lane();
        let (leaf, wanted) = (&tree.slots.leaves[index], !(skipped(self.skip[0]) | skipped(self.skip[1])));
        let scores: [L; 2] = match EQUAL_SQUARES {
            true => self.searcher.distances(leaf),
            false => self.searcher.contacts(tree.space, leaf, 0),
        };
        let (score, lanes) = least_of(scores, wanted, TIE_FACTOR);
        let (score, best) = (score.to_bits(), self.best.contact.to_bits());
        let tied = select_unpredictable(score < best, lanes & (lanes - 1) != 0, self.given_up);
        self.given_up = tied | (score.abs_diff(best) <= TIE_STEPS);
        let slot = Slot::new(index, lanes.trailing_zeros() as usize);
        self.best.slot = select_unpredictable(score < best, slot, self.best.slot);
        self.best.contact = f64::from_bits(score.min(best));
        self.best.visits += 1;
    }

    /// The children of a node that may hold a better score.
    #[inline(always)]
    fn open<L: Lanes, const EQUAL_SQUARES: bool>(&self, tree: &Tree, level: usize, index: usize) -> u8 {
        let bounds: L = match EQUAL_SQUARES {
            true => self.searcher.box_distances(tree.node(level, index)),
            false => self.searcher.bounds(tree.space, tree.node(level, index)),
        };
        bounds.at_most(L::splat(self.best.contact * TIE_FACTOR)) as u8
    }

    /// Turns a distance into a contact. Distances ignore the seam of a wrapping world, so a glyph that is nearer
    /// to the seam than to its partner is given up.
    #[inline]
    fn finish_distance(&mut self, period: f64) {
        let (Searcher { x, size, .. }, distance) = (self.searcher, self.best.contact);
        let clear = distance * TIE_FACTOR + period * (TIE_FACTOR - 1.0);
        self.given_up |=
            (distance == NEVER) | (period < f64::INFINITY) & ((x <= clear) | (period - x <= clear));
        self.best.contact = 2.0 * distance / (size + size);
    }
}

/// The children of one node that one request has yet to visit.
#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
struct Visit {
    open: u8,
    request: u8,
    level: u16,
    node: u32,
}

/// A ring of visits. To save a branch, a visit is always written, and the tail moves on only if it is wanted.
struct List<'a> {
    visits: &'a mut [Visit; LIST],
    head: u8,
    tail: u8,
}

impl List<'_> {
    /// Keeps the visit if it has an open child. A request that finds the list full is given up.
    #[inline(always)]
    fn push(&mut self, visit: Visit, request: &mut Request) {
        if usize::from(self.tail.wrapping_sub(self.head)) == LIST - 2 {
            request.best.visits += (MAX_VISITS + 1) * u32::from(visit.open != 0);
            return;
        }
        self.visits[usize::from(self.tail) % LIST] = visit;
        self.tail = self.tail.wrapping_add(u8::from(visit.open != 0));
    }

    /// The next visit and one of its children. The other children go to the back.
    #[inline(always)]
    fn pop(&mut self, requests: &[Request]) -> Option<(Visit, usize)> {
        if self.head == self.tail {
            return None;
        }
        let visit = self.visits[usize::from(self.head) % LIST];
        let goes_on = requests[usize::from(visit.request)].best.visits <= MAX_VISITS;
        let open = visit.open & visit.open.wrapping_sub(1);
        self.visits[usize::from(self.tail) % LIST] = Visit { open, ..visit };
        self.head = self.head.wrapping_add(1);
        self.tail = self.tail.wrapping_add(u8::from((open != 0) & goes_on));
        Some((visit, visit.node as usize * WIDTH + visit.open.trailing_zeros() as usize))
    }

    /// Prefetches the first and the last open child of each visit. Few have more.
    #[inline(always)]
    fn prefetch(&self, tree: &Tree) {
        if tree.slots.len() <= CACHED_SLOTS {
            return;
        }
        for at in 0..self.tail.wrapping_sub(self.head) {
            let Visit { open, level, node, .. } = self.visits[usize::from(self.head.wrapping_add(at)) % LIST];
            for lane in [open.trailing_zeros(), open.ilog2()] {
                let child = node as usize * WIDTH + lane as usize;
                match level.checked_sub(1) {
                    Some(below) => tree.node(below.into(), child).prefetch(!tree.equal_squares),
                    None => tree.slots.leaves[child].prefetch(!tree.equal_squares),
                }
            }
        }
    }
}

/// Carries out up to [`BATCH`] requests, and returns how many leaves and nodes it looked at.
pub(super) fn search(tree: &Tree, requests: &mut [Request]) -> u64 {
    for request in requests.iter_mut() {
        let start = request.skip[0];
        (request.best, request.given_up) = (Found { contact: NEVER, slot: start, visits: 0 }, false);
        if tree.slots.len() > CACHED_SLOTS {
            tree.slots.leaves[start.leaf()].prefetch(!tree.equal_squares);
            // A merge will refit this node, sizes and all.
            tree.node(0, start.leaf() / WIDTH).prefetch(true);
        }
    }
    if tree.equal_squares {
        tree.unit.run(Stages::<true> { tree, requests });
        requests.iter_mut().for_each(|request| request.finish_distance(tree.space.period));
    } else {
        tree.unit.run(Stages::<false> { tree, requests });
    }
    requests.iter().map(|request| u64::from(request.best.visits.min(MAX_VISITS)) + tree.levels as u64).sum()
}

struct Stages<'a, const EQUAL_SQUARES: bool> {
    tree: &'a Tree,
    requests: &'a mut [Request],
}

impl<const EQUAL_SQUARES: bool> Kernel for Stages<'_, EQUAL_SQUARES> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self { tree, requests } = self;
        let [leaves, nodes] = &mut [[Visit::default(); LIST]; 2];
        let [mut leaves, mut nodes] = [leaves, nodes].map(|visits| List { visits, head: 0, tail: 0 });
        for request in requests.iter_mut() {
            request.scan::<L, EQUAL_SQUARES>(tree, request.skip[0].leaf());
        }
        for level in 0..tree.levels {
            for (at, request) in requests.iter_mut().enumerate() {
                let (node, own) = ancestor(request.skip[0], level);
                let open = request.open::<L, EQUAL_SQUARES>(tree, level, node) & !(1 << own);
                let visit = Visit { node: node as u32, level: level as u16, request: at as u8, open };
                if level == 0 { leaves.push(visit, request) } else { nodes.push(visit, request) }
            }
            // The lists are worked off twice: after the lowest level, and after the root.
            if level > 0 && level + 1 < tree.levels {
                continue;
            }
            nodes.prefetch(tree);
            while let Some((visit, child)) = nodes.pop(requests) {
                let (request, level) = (&mut requests[usize::from(visit.request)], visit.level - 1);
                let open = request.open::<L, EQUAL_SQUARES>(tree, level.into(), child);
                request.best.visits += 1;
                let below = Visit { node: child as u32, level, ..visit };
                leaves.push(Visit { open: select_unpredictable(level == 0, open, 0), ..below }, request);
                nodes.push(Visit { open: select_unpredictable(level == 0, 0, open), ..below }, request);
            }
            leaves.prefetch(tree);
            while let Some((visit, leaf)) = leaves.pop(requests) {
                requests[usize::from(visit.request)].scan::<L, EQUAL_SQUARES>(tree, leaf);
            }
        }
    }
}
