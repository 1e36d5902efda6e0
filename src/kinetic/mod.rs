//! Holds glyphs that come and go, and knows which two touch next.
//!
//! The glyphs start in the box tree, which is fast on real data and counts its work. An input built against it would
//! take quadratic time, so once the work passes a budget, squares are handed over to the range tree, which has the
//! paper's bound. Circles have no such structure, and stop with an error.

mod box_tree;
pub(crate) mod index;
pub(crate) mod options;
mod range_tree;

use crate::error::{ErrorKind, Result};
use crate::rule::glyph::{Glyph, Id};
use crate::rule::space::Space;

use box_tree::BoxTree;
use index::{Index, Pair, Rows, Tick, Wanted};
use options::{EngineKind, HAS_RANGE_TREE, Options};
use range_tree::RangeTree;
#[cfg(feature = "_internals")]
pub use range_tree::RangeTreeCounts;

/// How many nodes and leaves the box tree's searches may visit.
#[derive(Clone, Copy)]
struct Budget {
    first: u64,
    /// For each inserted glyph, and again for each request for a pair. A run on real data takes about 10.
    each: u64,
}

impl Budget {
    /// All of it costs less than the range tree would. The fuzzer gets little, so that it sees the change of trees
    /// often and at any moment.
    const ADAPTIVE: Self = Self { first: 0, each: if cfg!(fuzzing) { 6 } else { 96 } };
    /// A hand-over gives up the rule's choice among ties and the bound on memory, and circles stop. So the default waits
    /// longer. The first part takes a fraction of a second, and sees any few thousand glyphs through.
    const DEFAULT: Self = Self { first: 1 << 25, each: 256 };
}

/// Both trees, one of them empty. An empty tree allocates nothing.
pub(crate) struct Trees {
    kind: EngineKind,
    budget: Budget,
    suits_ranges: bool,
    boxes: BoxTree,
    ranges: RangeTree,
    handed_over: bool,
}

impl Trees {
    // To spare a device's stack, as with `Engine::new`.
    #[cfg_attr(target_os = "none", inline(always))]
    pub fn new(options: &Options, space: Space) -> Self {
        let (boxes, ranges) = (BoxTree::new(options, space), RangeTree::new(options.allocator, space));
        let (kind, suits_ranges) = (options.engine, options.suits_range_tree());
        let budget = if kind == EngineKind::Adaptive { Budget::ADAPTIVE } else { Budget::DEFAULT };
        let mut trees = Self { kind, budget, suits_ranges, boxes, ranges, handed_over: false };
        trees.clear();
        trees
    }

    /// The most bytes that the box tree asks for to hold so many glyphs.
    pub fn reserved_bytes(live: usize) -> Result<usize> {
        BoxTree::reserved_bytes(live)
    }

    /// Every use of the range tree asks this first, so a build without it keeps none of its code.
    #[inline]
    pub fn is_in_ranges(&self) -> bool {
        HAS_RANGE_TREE && (self.handed_over || self.kind == EngineKind::RangeTree)
    }

    #[inline]
    pub fn index(&self) -> &dyn Index {
        if self.is_in_ranges() { &self.ranges } else { &self.boxes }
    }

    #[inline]
    pub fn index_mut(&mut self) -> &mut dyn Index {
        if self.is_in_ranges() { &mut self.ranges } else { &mut self.boxes }
    }

    pub fn clear(&mut self) {
        self.index_mut().clear();
        (*self.boxes.budget(), self.handed_over) = (self.budget.first, false);
    }

    /// [`Index::insert`], or [`Index::append`] if the glyphs can `wait`.
    pub fn insert(&mut self, glyphs: Rows<'_>, now: f64, wait: bool) -> Result<()> {
        self.hand_over_if_due(now, &mut |_| Ok(()))?;
        // The allowance comes first, since the insert's own searches draw on it.
        let before = *self.boxes.budget();
        self.allow(glyphs.len());
        let result =
            if wait { self.index_mut().append(glyphs) } else { self.index_mut().insert(glyphs, now) };
        result.inspect_err(|_| *self.boxes.budget() = before)
    }

    pub fn remove(&mut self, id: Id, now: f64) -> Result<Glyph> {
        self.hand_over_if_due(now, &mut |_| Ok(()))?;
        self.index_mut().remove(id, now)
    }

    #[inline]
    pub fn next_pair(&mut self, wanted: Wanted<'_>, tick: Tick<'_>) -> Result<Option<Pair>> {
        if !self.is_in_ranges() {
            let pair = self.boxes.next_pair(wanted, tick)?;
            if pair.is_some() || !self.boxes.is_over_budget() {
                self.allow(1);
                return Ok(pair);
            }
            if !self.can_hand_over() {
                return Err(ErrorKind::TooSlow.into());
            }
            self.hand_over_if_due(wanted.now, tick)?;
        }
        self.ranges.next_pair(wanted, tick)
    }

    /// See [`BoxTree::follow`]. The glyphs are in the box tree.
    #[cfg(not(target_os = "none"))]
    pub fn follow(&mut self, merges: &mut dyn ExactSizeIterator<Item = [usize; 2]>) -> Result<()> {
        self.boxes.follow(merges)
    }

    #[inline]
    fn allow(&mut self, calls: usize) {
        *self.boxes.budget() = self.boxes.budget().saturating_add(self.budget.each * calls as u64);
    }

    /// The constant lets a build without the range tree drop the hand-over's code.
    #[inline]
    fn can_hand_over(&self) -> bool {
        HAS_RANGE_TREE && self.suits_ranges
    }

    /// Moves all the glyphs or none. After a failure the box tree stays over budget, so the next call tries
    /// again. Every change starts with this, so a call that fails afterwards has only done what the next would.
    fn hand_over_if_due(&mut self, now: f64, tick: Tick<'_>) -> Result<()> {
        if self.can_hand_over() && self.boxes.is_over_budget() {
            // The box tree's walk goes by rising id, as an insert needs.
            let mut cursor = 0;
            let next = |_| self.boxes.next_glyph(&mut cursor).ok_or(ErrorKind::UnknownId.into());
            self.ranges.append(&mut (0..self.boxes.len()).map(next))?;
            self.ranges.settle(now, tick).inspect_err(|_| self.ranges.clear())?;
            self.boxes.clear();
            self.handed_over = true;
        }
        Ok(())
    }
}

#[cfg(feature = "_internals")]
impl Trees {
    pub fn set_bucket_capacity(&mut self, capacity: usize) {
        self.ranges.set_bucket_capacity(capacity);
    }

    pub fn range_tree_counts(&self) -> Option<RangeTreeCounts> {
        self.is_in_ranges().then(|| self.ranges.counts())
    }

    pub fn scripted_merges(&self) -> usize {
        self.boxes.scripted_merges()
    }
}
