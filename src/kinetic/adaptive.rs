//! Which tree holds the glyphs. The adaptive engine starts in the box tree, and hands its glyphs over to the range
//! tree once its searches have passed a budget. The other two engines stay in one tree.

use super::box_tree::BoxTree;
use super::index::{Index, Pair, Rows, Tick, Wanted};
use super::options::{EngineKind, HAS_RANGE_TREE, Options};
use super::range_tree::RangeTree;
use crate::error::{ErrorKind, Result};
use crate::rule::glyph::{Glyph, Id};
use crate::rule::space::Space;

/// Nodes and leaves that the box tree may visit for each inserted glyph, and again for each request for a
/// pair. A whole run on real data takes a tenth of that, and all of it costs less than the range tree would.
/// The fuzzer gets little, so that it sees the change of trees often and at any moment.
const ALLOWANCE: u64 = if cfg!(fuzzing) { 6 } else { 96 };

/// Both trees, one of them empty. An empty tree allocates nothing.
pub(super) struct Trees {
    kind: EngineKind,
    boxes: BoxTree,
    pub ranges: RangeTree,
    handed_over: bool,
}

impl Trees {
    // To spare a device's stack, as with `Engine::new`.
    #[cfg_attr(target_os = "none", inline(always))]
    pub fn new(options: &Options, space: Space) -> Self {
        let (boxes, ranges) = (BoxTree::new(options, space), RangeTree::new(options.allocator, space));
        Self { kind: options.engine, boxes, ranges, handed_over: false }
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
        self.handed_over = false;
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
            if !HAS_RANGE_TREE || pair.is_some() || !self.boxes.is_over_budget() {
                self.allow(1);
                return Ok(pair);
            }
            self.hand_over_if_due(wanted.now, tick)?;
        }
        self.ranges.next_pair(wanted, tick)
    }

    #[inline]
    fn allow(&mut self, calls: usize) {
        let each = if self.kind == EngineKind::Adaptive { ALLOWANCE } else { u64::MAX };
        *self.boxes.budget() = self.boxes.budget().saturating_add(each.saturating_mul(calls as u64));
    }

    /// Moves all the glyphs or none. After a failure the box tree stays over budget, so the next call tries
    /// again. Every change starts with this, so a call that fails afterwards has only done what the next would.
    fn hand_over_if_due(&mut self, now: f64, tick: Tick<'_>) -> Result<()> {
        if HAS_RANGE_TREE && self.boxes.is_over_budget() {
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
