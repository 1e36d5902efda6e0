//! Starts as the box tree, and hands its glyphs to the range tree once its searches have cost too much.

use core::ops::ControlFlow;

use super::box_tree::BoxTree;
use super::index::{Index, Pair, Rows};
use super::range_tree::RangeTree;
use crate::error::Result;
use crate::kinetic::options::Options;
use crate::rule::glyph::{Glyph, Id};
use crate::rule::space::{Probe, Space};

/// Nodes and leaves that the box tree may visit for each inserted glyph, and again for each request for a
/// pair. A whole run on real data takes a tenth of that, and all of it costs less than the range tree would.
/// The fuzzer gets little, so that it sees the change of trees often and at any moment.
const ALLOWANCE: u64 = if cfg!(fuzzing) { 6 } else { 96 };

pub(super) struct Adaptive {
    boxes: BoxTree,
    ranges: RangeTree,
    handed_over: bool,
}

impl Adaptive {
    pub fn empty(options: &Options, space: Space) -> Self {
        let mut boxes = BoxTree::empty(options, space);
        boxes.budget = 0;
        Self { boxes, ranges: RangeTree::empty(options.heap, space), handed_over: false }
    }

    /// The range tree, once it has the glyphs.
    #[cfg(feature = "_internals")]
    pub fn range_tree(&self) -> Option<&RangeTree> {
        self.handed_over.then_some(&self.ranges)
    }

    #[cfg(feature = "_internals")]
    pub fn set_bucket_capacity(&mut self, capacity: usize) {
        self.ranges.set_bucket_capacity(capacity);
    }

    /// Every change starts with this, so a call that fails afterwards has only done what the next would.
    #[inline]
    fn hand_over_if_spent(&mut self, now: f64) -> Result<()> {
        if self.boxes.is_spent() { self.hand_over(now) } else { Ok(()) }
    }

    /// Moves all the glyphs or none. After a failure the budget stays spent, so the next call tries again.
    #[cold]
    fn hand_over(&mut self, now: f64) -> Result<()> {
        self.ranges.take_over(&self.boxes, now)?;
        self.boxes.clear();
        self.handed_over = true;
        Ok(())
    }

    fn holder(&self) -> &dyn Index {
        if self.handed_over { &self.ranges } else { &self.boxes }
    }

    fn holder_mut(&mut self) -> &mut dyn Index {
        if self.handed_over { &mut self.ranges } else { &mut self.boxes }
    }
}

impl Index for Adaptive {
    #[inline]
    fn len(&self) -> usize {
        // The other tree is empty.
        self.boxes.len() + self.ranges.len()
    }

    fn clear(&mut self) {
        self.holder_mut().clear();
        (self.boxes.budget, self.handed_over) = (0, false);
    }

    fn reserve(&mut self, live: usize) -> Result<()> {
        self.holder_mut().reserve(live)
    }

    fn insert(&mut self, glyphs: Rows<'_>, now: f64) -> Result<()> {
        self.hand_over_if_spent(now)?;
        // The allowance comes first, since the insert's own searches draw on it.
        let allowance = ALLOWANCE * glyphs.len() as u64;
        self.boxes.budget += allowance;
        self.holder_mut().insert(glyphs, now).inspect_err(|_| self.boxes.budget -= allowance)
    }

    fn remove(&mut self, id: Id, now: f64) -> Result<Glyph> {
        self.hand_over_if_spent(now)?;
        self.holder_mut().remove(id, now)
    }

    #[inline]
    fn next_pair(&mut self, now: f64, until: f64) -> Result<Option<Pair>> {
        self.hand_over_if_spent(now)?;
        if !self.handed_over {
            if let Some(pair) = self.boxes.next_pair_within(until) {
                self.boxes.budget += ALLOWANCE;
                return Ok(pair);
            }
            self.hand_over(now)?;
        }
        self.ranges.next_pair(now, until)
    }

    #[inline]
    fn replace(&mut self, pair: &Pair, merged: Glyph, now: f64) {
        if self.handed_over {
            self.ranges.replace(pair, merged, now);
        } else {
            self.boxes.replace(pair, merged, now);
        }
    }

    fn get(&self, id: Id) -> Option<Glyph> {
        self.holder().get(id)
    }

    fn next_glyph(&self, cursor: &mut usize) -> Option<Glyph> {
        self.holder().next_glyph(cursor)
    }

    fn query(
        &self,
        probe: &Probe,
        now: f64,
        visit: &mut dyn FnMut(Glyph) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.holder().query(probe, now, visit)
    }

    #[cfg(feature = "_internals")]
    fn check(&self, now: f64) {
        assert_eq!(self.len(), self.holder().len(), "one tree has all the glyphs");
        self.holder().check(now);
    }
}
