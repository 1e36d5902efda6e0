//! The index that the options chose.

use core::ops::ControlFlow;

use super::adaptive::Adaptive;
use super::box_tree::BoxTree;
use super::index::{Index, Pair, Rows};
use super::range_tree::RangeTree;
use crate::error::Result;
use crate::kinetic::options::{EngineKind, Options};
use crate::rule::glyph::{Glyph, Id};
use crate::rule::space::{Probe, Space};

/// An enum and not a trait object: it needs no allocation, and the box tree's calls can be inlined.
#[allow(clippy::large_enum_variant)]
pub(super) enum Chosen {
    Boxes(BoxTree),
    Ranges(RangeTree),
    Adaptive(Adaptive),
}

/// Evaluates `$call` with `$index` bound to whichever index `$chosen` holds.
macro_rules! with {
    ($chosen:expr, $index:ident => $call:expr) => {
        match $chosen {
            Chosen::Boxes($index) => $call,
            Chosen::Ranges($index) => $call,
            Chosen::Adaptive($index) => $call,
        }
    };
}

impl Chosen {
    // To spare a device's stack, as with `Engine::new`.
    #[cfg_attr(target_os = "none", inline(always))]
    pub fn new(options: &Options, space: Space) -> Self {
        match options.engine {
            EngineKind::BoxTree => Self::Boxes(BoxTree::empty(options, space)),
            EngineKind::Adaptive => Self::Adaptive(Adaptive::empty(options, space)),
            EngineKind::RangeTree => Self::Ranges(RangeTree::empty(options.heap, space)),
        }
    }
}

#[cfg(feature = "_internals")]
impl super::Engine {
    pub(crate) fn set_bucket_capacity(&mut self, capacity: usize) {
        match &mut self.index {
            Chosen::Boxes(_) => {}
            Chosen::Ranges(ranges) => ranges.set_bucket_capacity(capacity),
            Chosen::Adaptive(adaptive) => adaptive.set_bucket_capacity(capacity),
        }
    }

    pub(crate) fn range_tree_counts(&self) -> Option<super::RangeTreeCounts> {
        match &self.index {
            Chosen::Boxes(_) => None,
            Chosen::Ranges(ranges) => Some(ranges.counts()),
            Chosen::Adaptive(adaptive) => adaptive.range_tree().map(RangeTree::counts),
        }
    }
}

impl Index for Chosen {
    #[inline]
    fn len(&self) -> usize {
        with!(self, index => index.len())
    }

    fn clear(&mut self) {
        with!(self, index => index.clear())
    }

    fn reserve(&mut self, live: usize) -> Result<()> {
        with!(self, index => index.reserve(live))
    }

    fn insert(&mut self, glyphs: Rows<'_>, now: f64) -> Result<()> {
        with!(self, index => index.insert(glyphs, now))
    }

    fn remove(&mut self, id: Id, now: f64) -> Result<Glyph> {
        with!(self, index => index.remove(id, now))
    }

    #[inline]
    fn next_pair(&mut self, now: f64, until: f64) -> Result<Option<Pair>> {
        with!(self, index => index.next_pair(now, until))
    }

    #[inline]
    fn replace(&mut self, pair: &Pair, merged: Glyph, now: f64) {
        with!(self, index => index.replace(pair, merged, now))
    }

    fn get(&self, id: Id) -> Option<Glyph> {
        with!(self, index => index.get(id))
    }

    fn next_glyph(&self, cursor: &mut usize) -> Option<Glyph> {
        with!(self, index => index.next_glyph(cursor))
    }

    fn query(
        &self,
        probe: &Probe,
        now: f64,
        visit: &mut dyn FnMut(Glyph) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        with!(self, index => index.query(probe, now, visit))
    }

    #[cfg(feature = "_internals")]
    fn check(&self, now: f64) {
        with!(self, index => index.check(now))
    }
}
